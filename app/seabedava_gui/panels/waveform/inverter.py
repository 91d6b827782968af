"""Checks a place, runs its inversion, and puts the column into the project."""

from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from seabedava.column import Column, WaveformSettings
from seabedava.progress import Monitor
from seabedava.project import Core, LineRecord, Processing
from seabedava.settings import changed
from seabedava.waveform.cluster import cluster_executor
from seabedava.waveform.inversion import Plan, invert, make_plan
from seabedava_gui.document import Document
from seabedava_gui.panels.waveform import kept_runs

_CHECK, _RUN = "waveform: check", "waveform: run"
_SETTLE_S = 0.3  # places that are only stepped through are not checked
_LOOK_EVERY_MS = 250


@dataclass(frozen=True)
class Request:
    record: LineRecord
    processing: Processing
    cores: tuple[Core, ...]
    cdp: int
    settings: WaveformSettings


@dataclass
class Check:
    """Under way until it has a plan or a problem."""

    request: Request
    plan: Plan | None = None
    finished: int = 0  # runs
    estimate_s: tuple[float, float] = (0, 0)
    problem: str = ""


@dataclass
class Work:
    """An inversion under way. Workers write its progress, and the window only reads it."""

    line: str  # which follows a renaming
    check: Check
    misfits: list[tuple[list[float], list[float]]] = field(default_factory=list)  # by run, stage and generation
    stage: str = "Starting"
    fraction: float = 0.0

    @property
    def cdp(self) -> int:
        return self.check.request.cdp


class Inverter(QObject):
    """One inversion at a time, as it takes every core. It belongs to the document, and so outlives its panel."""

    changed = Signal()
    advanced = Signal()  # of the work

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.work: Work | None = None
        self.drafts: dict[Path, WaveformSettings] = {}  # as last typed, by the line's file
        self.scheduler = ""  # the address of a Dask scheduler that is to do the runs
        self._document = document
        self._check: Check | None = None
        self._stopped: Check | None = None  # its plan still serves, but not its count of runs
        self._names: set[str] = set()
        self._timer = QTimer(self, interval=_LOOK_EVERY_MS)
        self._timer.timeout.connect(self._look)
        document.changed.connect(self._follow)

    @staticmethod
    def of(document: Document) -> "Inverter":
        return document.findChild(Inverter) or Inverter(document)

    def check(self, settings: WaveformSettings) -> Check:
        """Of the selected place, whose line must be open and up to date. `changed` follows if it is under way."""
        document, earlier = self._document, self._check
        line, record, result = document.line, document.record, document.result
        assert line is not None
        assert record is not None
        assert result is not None
        request = Request(record, document.processing, document.project.cores, document.selection.bin + 1, settings)
        is_same = earlier is not None and earlier.request == request
        if earlier and is_same and (earlier.plan or earlier.problem or document.jobs.is_running(_CHECK)):
            return earlier
        check = self._check = Check(request)
        known = self._stopped.plan if self._stopped and self._stopped.request == request else None

        def work(monitor: Monitor) -> Check:
            monitor.cancel.wait(_SETTLE_S)
            monitor.report("Checking", 0.0)
            # A new name or new velocities make no row stale, so the result may lack them.
            current = replace(result, record=record, processing=request.processing)
            plan = known or make_plan(line, current, request.cdp, settings, request.cores, monitor)
            finished = plan.finished_runs(kept_runs.folder())
            return Check(request, plan, finished, plan.estimate_s(finished))

        document.jobs.start(_CHECK, work, self._keep, on_error=lambda why: self._keep(Check(request, problem=why)))
        return check

    def stop_checking(self) -> None:
        """Also forgets a problem, so that it is looked into again."""
        self._document.jobs.cancel(_CHECK)
        if self._check and self._check.problem:
            self._check = None

    def start(self, check: Check) -> None:
        plan, settings, scheduler = check.plan, check.request.settings, self.scheduler
        assert plan is not None
        work = self.work = Work(plan.line, check, [([], []) for _ in range(settings.runs)])
        self._names = {line.name for line in self._document.project.lines}

        def run(monitor: Monitor) -> Column:
            def report(stage: str, fraction: float) -> None:
                work.stage, work.fraction = stage, fraction
                monitor.report(stage, fraction)

            try:
                kept_runs.note_begun(plan.origin, plan.cdp, settings)
                with cluster_executor(scheduler) if scheduler else nullcontext() as executor:
                    return invert(
                        *(plan, kept_runs.folder(), executor, Monitor(report, monitor.cancel)),
                        lambda number, stage, misfit: work.misfits[number][stage].append(misfit),
                    )
            finally:
                kept_runs.prune()

        self._document.jobs.start(_RUN, run, self._take, f"CDP {plan.cdp}", self._fail, is_long=True)
        self._timer.start()
        self._document.notice.emit(f"The inversion at CDP {plan.cdp} has begun. You can work on meanwhile.")
        self.changed.emit()

    def cancel(self) -> None:
        self._document.jobs.cancel(_RUN)
        self._look()

    def _keep(self, check: Check) -> None:
        self._check = check
        self.changed.emit()

    def _follow(self) -> None:
        """The work keeps to its line under any name, and ends if that line's data leave the project."""
        if (work := self.work) is None:
            return
        lines, before = self._document.project.lines, self._names
        self._names = {line.name for line in lines}
        same = [line.name for line in lines if line.checksums == work.check.request.record.checksums]
        renamed = [name for name in same if name not in before and work.line not in self._names]
        if renamed:
            work.line = renamed[0]
        elif work.line not in same:
            self._document.jobs.cancel(_RUN)
        if not self._document.jobs.is_running(_RUN):
            self._look()

    def _look(self) -> None:
        """Another project and the status bar's Cancel also end the job, and tell nobody."""
        if self._document.jobs.is_running(_RUN):
            self.advanced.emit()
        elif work := self._end():
            self._document.notice.emit(f"The inversion at CDP {work.cdp} was stopped. Its finished runs are kept.")
            self.changed.emit()

    def _end(self) -> Work | None:
        work, self.work, self._check = self.work, None, None
        self._stopped = work.check if work else None
        self._timer.stop()
        return work

    def _take(self, column: Column) -> None:
        if work := self._end():
            kept_runs.forget(column.origin, column.cdp)
            project = self._document.project.with_column(changed(column, line=work.line))
            self._document.change_project(project, f"invert the waveforms at CDP {column.cdp}")
            self._document.notice.emit(f"The column at CDP {column.cdp} of line {work.line} is ready, in Waveform.")
            self.changed.emit()

    def _fail(self, problem: str) -> None:
        self._end()
        self.changed.emit()
        self._document.jobs.failed.emit(_without_options(problem))


def _without_options(problem: str) -> str:
    """The library speaks of the command's option."""
    for old, new in (
        ("leave --scheduler out", "leave the scheduler's address empty"),
        ("give the same command again, with or without --scheduler,", "press Resume, with or without a scheduler,"),
        ("--scheduler", "Scheduler"),
    ):
        problem = problem.replace(old, new)
    return problem
