"""Keeps the forecasts in step with the plan, away from the main thread."""

from collections.abc import Callable

import shiboken6
from PySide6.QtCore import QObject, Signal

from seabedava.planner.forecast import Forecast, forecast
from seabedava.planner.lengths import Lengths, try_lengths
from seabedava.planner.plan import Plan
from seabedava.planner.remedies import Remedy, try_remedies
from seabedava.progress import Monitor
from seabedava_gui.jobs import Jobs


class Forecaster(QObject):
    """The planned length comes first, then the others, and then any remedies. Each is None until it holds."""

    advanced = Signal()

    def __init__(self, jobs: Jobs, parent: QObject) -> None:
        super().__init__(parent)
        self.plan: Plan | None = None
        self.planned: Forecast | None = None
        self.lengths: Lengths | None = None
        self.remedies: tuple[Remedy, ...] | None = None
        self.problem = ""
        self._jobs, self._key = jobs, f"planner {id(self)}"

    def follow(self, plan: Plan | None) -> None:
        if plan != self.plan:
            self._jobs.cancel(self._key)
            self.plan, self.planned, self.lengths, self.remedies, self.problem = plan, None, None, None, ""
        self.resume()

    def resume(self) -> None:
        """Also after opening another project, which cancels every job."""
        plan, lengths = self.plan, self.lengths
        if plan is not None and not self.problem and not self._jobs.is_running(self._key):
            if self.planned is None:
                self._start("planned", lambda _: forecast(plan))
            elif lengths is None:
                self._start("lengths", lambda monitor: try_lengths(plan, monitor))
            elif self.remedies is None and lengths.needed is None:
                self._start("remedies", lambda monitor: try_remedies(lengths, monitor))
        self.advanced.emit()

    def _start(self, name: str, work: Callable[[Monitor], object]) -> None:
        self._jobs.start(
            self._key, work, lambda result: self._take(name, result), on_error=lambda text: self._take("problem", text)
        )

    def _take(self, name: str, result: object) -> None:
        if shiboken6.isValid(self):
            setattr(self, name, result)
            self.resume()
