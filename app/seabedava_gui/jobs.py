"""The one owner of threads: progress, cancel, and results dropped when newer work has taken their place."""

import logging
import time
from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, QThread, Signal

from seabedava.errors import Cancelled, InputError
from seabedava.progress import Monitor
from seabedava_gui.state import log_path

Result = TypeVar("Result")

_PROGRESS_EVERY_S = 0.05


def in_plain_words(error: BaseException) -> str:
    """What to tell the user. It is logged too, with its traceback if it is a fault of ours."""
    if isinstance(error, InputError):
        logging.warning("%s", error)
        return str(error)
    logging.error("Unexpected error", exc_info=error)
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Your edits are safe. Close other programs, and try again."
    return (
        f"Something went wrong inside SeabedAVA ({type(error).__name__}: {error}). Your edits are safe. "
        f"If it happens again, save the project and send this log with it: {log_path()}"
    )


class _Job(QThread):
    progressed = Signal(str, float)

    def __init__(self, work: Callable[[Monitor], Any], is_long: bool, parent: QObject) -> None:
        super().__init__(parent)
        self.is_long = is_long
        self.monitor = Monitor(self._report)
        self.result: Any = None
        self.problem: str | None = None
        self._work, self._reported_s = work, 0.0

    def run(self) -> None:
        try:
            self.result = self._work(self.monitor)
        except Cancelled:
            pass
        except Exception as error:
            self.problem = in_plain_words(error)

    def _report(self, stage: str, fraction: float) -> None:
        if time.monotonic() - self._reported_s > _PROGRESS_EVERY_S:
            self._reported_s = time.monotonic()
            self.progressed.emit(stage, fraction)


class Jobs(QObject):
    """Work runs in a thread and must touch no widget. Its callbacks run on the main thread."""

    progressed = Signal(str, float)  # of a job with a title
    busy_changed = Signal(bool)  # whether any such job is running
    failed = Signal(str)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._wanted: dict[str, _Job] = {}
        self._titles: dict[_Job, str] = {}
        self._callbacks: dict[_Job, tuple[Callable[[Any], object], Callable[[str], object]]] = {}

    def start(
        self,
        key: str,
        work: Callable[[Monitor], Result],
        on_done: Callable[[Result], object],
        title: str = "",
        on_error: Callable[[str], object] | None = None,
        is_long: bool = False,
    ) -> None:
        """Takes the place of any job with this key. A job with a title gets the progress row and its Cancel.

        A long one leaves both to any other, so that cancelling a moment's work does not end an hour's.
        """
        self.cancel(key)
        job = self._wanted[key] = _Job(work, is_long, self)
        self._callbacks[job] = on_done, on_error or self.failed.emit
        job.finished.connect(self._finish, Qt.ConnectionType.QueuedConnection)
        if title:
            self._titles[job] = title
            job.progressed.connect(self._progress, Qt.ConnectionType.QueuedConnection)
            self.busy_changed.emit(True)
            self.progressed.emit(title, 0.0)
        job.start()

    def is_running(self, key: str) -> bool:
        return key in self._wanted

    @property
    def is_idle(self) -> bool:
        """No thread is left, not even one that was cancelled."""
        return not self._callbacks

    def cancel(self, key: str) -> None:
        if job := self._wanted.pop(key, None):
            job.monitor.cancel.set()

    def cancel_titled(self) -> None:
        for key in self._in_the_progress_row():
            self.cancel(key)

    def cancel_all(self) -> None:
        for key in list(self._wanted):
            self.cancel(key)

    @property
    def has_long_work(self) -> bool:
        return any(job.is_long for job in self._wanted.values())

    def shut_down(self) -> None:
        self.cancel_all()
        for job in self._callbacks:
            job.wait()

    def _in_the_progress_row(self) -> dict[str, _Job]:
        titled = {key: job for key, job in self._wanted.items() if job in self._titles}
        return {key: job for key, job in titled.items() if not job.is_long} or titled

    def _progress(self, stage: str, fraction: float) -> None:
        job = self.sender()
        if isinstance(job, _Job) and job in self._in_the_progress_row().values():
            self.progressed.emit(f"{self._titles[job]}: {stage.lower()}", fraction)

    def _finish(self) -> None:
        job = self.sender()
        if not isinstance(job, _Job):
            return
        job.wait()
        job.deleteLater()
        on_done, on_error = self._callbacks.pop(job)
        key = next((key for key, wanted in self._wanted.items() if wanted is job), None)
        titled = self._titles.pop(job, None)
        try:
            if key is not None:
                del self._wanted[key]
                on_done(job.result) if job.problem is None else on_error(job.problem)
        finally:
            if titled and all(other.is_long for other in self._titles):
                self.busy_changed.emit(bool(self._titles))
