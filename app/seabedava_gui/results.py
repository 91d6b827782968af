"""Keeps each line's result in step with the project.

An edit or a setting of the inversion is followed at once, for the bins that it touches. Anything that would change
a line's calibration waits for the user to run it.
"""

from collections.abc import Sequence
from enum import StrEnum

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from seabedava.arrays import Array
from seabedava.pipeline import LineResult, needs_measuring, open_record, process_line, stale_bins, with_edits
from seabedava.progress import Monitor
from seabedava.project import LineRecord, Project
from seabedava.survey.line import Line
from seabedava_gui.jobs import Jobs

_HEAD_START_S = 0.08  # lets the window draw the rows as stale before it must share the interpreter
_SETTLE_MS = 250  # the selected bin is fitted first, and a run of quick edits is followed once


class LineState(StrEnum):
    NEW = "not run"
    RUNNING = "running"
    UPDATING = "updating"
    OUT_OF_DATE = "out of date"
    FAILED = "failed"
    DONE = "done"


def _same_traces(one: LineRecord, other: LineRecord) -> bool:
    return (one.checksums, _layout(one)) == (other.checksums, _layout(other))


def _layout(record: LineRecord) -> object:
    layout = record.survey.layout
    return layout and layout.model_dump(exclude={"navigation"}), record.survey.segy


def _ready_to_draw(result: LineResult) -> LineResult:
    """Work out in the job what a result keeps once it has been asked, so that the window need not."""
    _ = result.water_depth_m, result.status
    return result


class Results(QObject):
    changed = Signal(bool)  # True if a line's traces have just been opened

    def __init__(self, jobs: Jobs, parent: QObject) -> None:
        super().__init__(parent)
        self.complete: dict[str, LineResult] = {}
        self.problems: dict[str, str] = {}  # why a line could not be opened or run
        self._jobs, self._project = jobs, Project()
        self._edited: dict[str, LineResult] = {}  # with picks that are ahead of the profile
        self._stale: dict[str, Array] = {}
        self._opened: tuple[LineRecord, Line] | None = None
        self._current: str | None = None
        self._queue: list[str] = []
        self._running: str | None = None
        self._settle = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._settle.timeout.connect(self._update)

    def line(self, name: str | None) -> Line | None:
        if name is None or self._opened is None or not self._is_open(self._project.line(name)):
            return None
        return self._opened[1]

    def result(self, name: str | None) -> LineResult | None:
        if name not in self.complete or not _same_traces(self.complete[name].record, self._project.line(name)):
            return None
        return self._edited.get(name, self.complete[name])

    def stale(self, name: str | None) -> Array:
        if name is None or self.result(name) is None:
            return np.zeros(0, bool)
        if name not in self._stale:
            self._stale[name] = stale_bins(self.complete[name], self._project.line(name), self._project.processing)
        return self._stale[name]

    def state(self, name: str | None) -> LineState:
        if name is None:
            return LineState.NEW
        if name == self._running or name in self._queue:
            return LineState.UPDATING if self._can_update(name) else LineState.RUNNING
        if name in self.problems and (self.result(name) is None or self.stale(name).any()):
            return LineState.FAILED
        if self.result(name) is None:
            return LineState.NEW
        if not self.stale(name).any():
            return LineState.DONE
        pending = name == self._current and (self._settle.isActive() or self._jobs.is_running("edits"))
        return LineState.UPDATING if pending and self._can_update(name) else LineState.OUT_OF_DATE

    def is_waiting(self, name: str) -> bool:
        """For its turn to run."""
        return name in self._queue

    @property
    def is_settled(self) -> bool:
        return self._jobs.is_idle and not self._settle.isActive()

    def reset(self, results: dict[str, LineResult]) -> None:
        self.complete, self.problems, self._edited, self._opened = dict(results), {}, {}, None
        self._queue, self._running = [], None

    def follow(self, project: Project, current: str | None) -> None:
        """The project has changed. Results of removed lines are kept, for an undo."""
        before, self._project, self._stale = self._project, project, {}
        lines = {line.name: line for line in project.lines}
        self.problems = {
            line.name: self.problems[line.name]
            for line in before.lines
            if line.name in self.problems and lines.get(line.name) == line
        }
        self._queue = [name for name in self._queue if name in lines]
        if self._running is not None and (self._running not in lines or self._can_update(self._running)):
            # A measurement runs on, since it will serve whatever the edits; an update would only be done again.
            self._jobs.cancel("run")
            self._queue += [self._running] * (self._running in lines and self._running != current)
            self._running = None
            self._run_next()
        self.open(current)

    def open(self, name: str | None) -> None:
        """Make a line the current one."""
        self._current = name
        self._jobs.cancel("open")
        self._jobs.cancel("edits")
        if name is None:
            return
        record = self._project.line(name)
        if not self._is_open(record):
            self._jobs.start(
                "open",
                lambda monitor: open_record(record, monitor),
                lambda line: self._on_opened(record, line),
                f"Opening {name}",
                lambda problem: self._on_problem(name, problem, quietly=True),
            )
        self._follow_edits(record)

    def run(self, names: Sequence[str]) -> None:
        for name in names:
            self.problems.pop(name, None)
            if name not in self._queue and self.state(name) not in (LineState.DONE, LineState.RUNNING):
                self._queue.append(name)
        if self._current in names and self.line(self._current) is None and not self._jobs.is_running("open"):
            self.open(self._current)
        self._run_next()
        self.changed.emit(False)

    def cancel(self) -> None:
        self._queue, self._running = [], None
        self._settle.stop()
        self._jobs.cancel_titled()
        self.changed.emit(False)

    def _is_open(self, record: LineRecord) -> bool:
        opened = self._opened[0] if self._opened else None
        return opened is not None and (opened.name, opened.files, opened.survey, opened.checksums) == (
            record.name,
            record.files,
            record.survey,
            record.checksums,
        )

    def _can_update(self, name: str) -> bool:
        record = self._project.line(name)
        return name in self.complete and not needs_measuring(self.complete[name], record, self._project.processing)

    def _follow_edits(self, record: LineRecord) -> None:
        name, shown, line = record.name, self.result(record.name), self.line(record.name)
        if shown is None:
            return
        processing = self._project.processing if self._can_update(name) else shown.processing
        if (shown.record, shown.processing) == (record, processing):
            self._settle.start()
            return
        self._settle.stop()
        self._jobs.start(
            "edits",
            lambda monitor: _ready_to_draw(with_edits(shown, record, processing, line, monitor)),
            lambda edited: self._on_edited(name, edited),
            on_error=lambda problem: self._on_problem(name, problem),
        )

    def _update(self) -> None:
        name = self._current
        if name is not None and name not in self.problems and self._can_update(name) and self.stale(name).any():
            self._queue = [name, *(other for other in self._queue if other != name)]
            self._run_next()

    def _run_next(self) -> None:
        if self._running is not None or not self._queue:
            return
        name = self._running = self._queue.pop(0)
        record, processing, earlier = self._project.line(name), self._project.processing, self.complete.get(name)

        def work(monitor: Monitor) -> LineResult:
            monitor.cancel.wait(_HEAD_START_S)
            return _ready_to_draw(process_line(record, processing, earlier, monitor))

        self._jobs.start(
            "run",
            work,
            lambda result: self._on_run(name, result),
            f"Line {name}",
            lambda problem: self._on_run(name, problem),
        )

    def _on_opened(self, record: LineRecord, line: Line) -> None:
        self._opened = record, line
        self.changed.emit(True)

    def _on_edited(self, name: str, edited: LineResult) -> None:
        self._edited[name] = edited
        if not self.stale(name).any():  # no row is behind, as after an Accept
            self.complete[name] = self._edited.pop(name)
        self._settle.start()
        self.changed.emit(False)

    def _on_run(self, name: str, outcome: LineResult | str) -> None:
        self._running = None
        if isinstance(outcome, str):
            self._run_next()
            self._on_problem(name, outcome)
            return
        self.complete[name] = outcome
        self._edited.pop(name, None)
        self._stale.pop(name, None)
        if name == self._current:
            self._jobs.cancel("edits")
            self._follow_edits(self._project.line(name))
        self._run_next()
        self.changed.emit(False)

    def _on_problem(self, name: str, problem: str, quietly: bool = False) -> None:
        self.problems[name] = problem
        self.changed.emit(False)
        if not quietly:
            self._jobs.failed.emit(problem)
