"""The open project, its undo stack, its results, the one selection, and a signal that says what changed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Flag, auto
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from seabedava.arrays import Array
from seabedava.pipeline import LineResult
from seabedava.processing.velocities import VelocityFunction
from seabedava.project import LineRecord, Processing, Project
from seabedava.project_file import Opened, read_project, save_project
from seabedava.seabed.edits import Edit
from seabedava.settings import changed
from seabedava.survey.geometry import Geometry
from seabedava.survey.line import Line
from seabedava_gui.imaging import Imaging
from seabedava_gui.jobs import Jobs
from seabedava_gui.results import LineState, Results


class Change(Flag):
    PROJECT = auto()  # lines, settings or edits
    LINE = auto()  # another line is current, or its traces have just been opened
    RESULT = auto()  # of any line, or what is stale in it
    SELECTION = auto()
    EVERYTHING = PROJECT | LINE | RESULT | SELECTION


@dataclass(frozen=True)
class Selection:
    line: str | None = None
    row: int = 0  # a trace, as a row of the geometry
    bin: int = 0  # the index of that trace's bin, or of an empty one near it


class _Step(QUndoCommand):
    """Projects are frozen, so a step is simply the one before and the one after.

    It only names the project that is due. PySide can crash on an exception in a method that Qt calls, so the work
    is done when the stack has moved.
    """

    def __init__(self, document: "Document", after: Project, text: str) -> None:
        super().__init__(text.replace("&", "&&"))
        self._document, self._before, self._after = document, document.project, after
        self._text, self._was_undone = text, False

    def redo(self) -> None:
        self._document._due = self._after, f"Redone: {self._text}." * self._was_undone

    def undo(self) -> None:
        self._document._due, self._was_undone = (self._before, f"Undone: {self._text}."), True


class Document(QObject):
    changed = Signal(Change)
    notice = Signal(str)  # a short message for the status bar
    panel_wanted = Signal(str)  # bring the panel of this name to the front

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.project = Project()
        self.path: Path | None = None
        self.selection = Selection()
        self.undo_stack = QUndoStack(self)
        self.undo_stack.indexChanged.connect(self._take_step)
        self._due: tuple[Project, str] | None = None
        self.jobs = Jobs(self)
        self.results = Results(self.jobs, self)
        self.results.changed.connect(self._on_results)
        self.imaging = Imaging(self)
        self._placed_in: Geometry | None = None

    @property
    def processing(self) -> Processing:
        return self.project.processing

    @property
    def record(self) -> LineRecord | None:
        """Of the current line, as are the properties that follow."""
        return None if self.selection.line is None else self.project.line(self.selection.line)

    @property
    def line(self) -> Line | None:
        """The traces. None while they are being opened, or if the file is not there."""
        return self.results.line(self.selection.line)

    @property
    def result(self) -> LineResult | None:
        """Its picks follow an edit within moments. Rows of its profile may lag: see `stale`."""
        return self.results.result(self.selection.line)

    @property
    def stale(self) -> Array:
        """For each bin of `result`, whether its row may no longer hold."""
        return self.results.stale(self.selection.line)

    @property
    def state(self) -> LineState:
        return self.results.state(self.selection.line)

    @property
    def geometry(self) -> Geometry | None:
        """The same for `line` and `result`, whenever both are there."""
        source = self.result or self.line
        return source.geometry if source else None

    def select_line(self, name: str | None) -> None:
        if name != self.selection.line:
            self.selection, self._placed_in = Selection(name), None
            self.results.open(name)
            self._place_selection()
            self.changed.emit(Change.LINE | Change.RESULT | Change.SELECTION)

    def select_trace(self, row: int) -> None:
        if (geometry := self.geometry) is not None:
            row = int(np.clip(row, 0, len(geometry.shot) - 1))
            self._select(replace(self.selection, row=row, bin=int(geometry.bin_index[row])))

    def select_bin(self, index: int) -> None:
        """With it goes its trace that is nearest in channel to the one selected."""
        if (geometry := self.geometry) is not None:
            self._select(self._in_bin(geometry, index))

    def step(self, shots: int = 0, channels: int = 0, bins: int = 0) -> None:
        if (geometry := self.geometry) is None:
            return
        if bins:
            self.select_bin(self.selection.bin + bins)
            return
        row = self.selection.row
        rows = geometry.shot_rows(int(np.clip(geometry.shot_index[row] + shots, 0, geometry.shot_count - 1)))
        same = rows.start + int(np.abs(geometry.channel_index[rows] - geometry.channel_index[row]).argmin())
        self.select_trace(int(np.clip(same + channels, rows.start, rows.stop - 1)))

    def change_project(self, project: Project, text: str) -> None:
        """One undoable step. `text` completes "Undo …"."""
        if project != self.project:
            self.undo_stack.push(_Step(self, project, text))

    def change_processing(self, text: str, **parts: object) -> None:
        """`parts` are new values for any of flow, rpp and inversion."""
        self.change_project(changed(self.project, processing=changed(self.processing, **parts)), text)

    def add_edit(self, edit: Edit, text: str) -> None:
        if (record := self.record) is not None:
            self.change_project(self.project.with_line(changed(record, edits=(*record.edits, edit))), text)
            self.notice.emit(f"Done: {text}. Ctrl+Z undoes it.")

    def set_velocities(self, functions: tuple[VelocityFunction, ...], text: str) -> None:
        """The current line's own. With none, it goes back to automatic picks."""
        if (record := self.record) is not None:
            self.change_project(self.project.with_line(changed(record, velocities=functions)), text)

    def put_lines(self, records: Sequence[LineRecord], text: str, processing: Processing | None = None) -> None:
        """Add lines, or replace those of the same names, and go to the first."""
        project = changed(self.project, processing=processing or self.processing)
        for record in records:
            project = project.with_line(record)
        self.change_project(project, text)
        self.select_line(records[0].name)

    def rename_line(self, old: str, new: str) -> None:
        if old in self.results.complete:
            self.results.complete[new] = self.results.complete[old]
        selection = self.selection
        self.change_project(self.project.with_line_renamed(old, new), f"rename line {old}")
        if selection.line == old:
            self.select_line(new)
            self.select_trace(selection.row)

    def remove_line(self, name: str) -> None:
        lines = tuple(line for line in self.project.lines if line.name != name)
        columns = tuple(one for one in self.project.columns if one.line != name)
        self.change_project(changed(self.project, lines=lines, columns=columns), f"remove line {name}")

    def renew_calibration(self) -> None:
        """Calibrate the current line again, without the traces that its edits have set aside."""
        if (record := self.record) is not None:
            self.change_project(
                self.project.with_line(changed(record, calibration_edits=record.edits)), "renew calibration"
            )
            self.run()

    def run(self) -> None:
        if self.selection.line is not None:
            self.results.run([self.selection.line])

    def run_all(self) -> None:
        self.results.run([line.name for line in self.project.lines])

    def open(self, path: Path) -> Opened:
        """Raises `InputError`, and then nothing has changed. The caller tells the user of damaged results."""
        opened = read_project(path)
        self.reset(opened.project, opened.results, path)
        return opened

    def reset(self, project: Project, results: dict[str, LineResult], path: Path | None, is_saved: bool = True) -> None:
        self.jobs.cancel_all()
        self.path, self.selection, self._placed_in = path, Selection(), None
        self.results.reset(results)
        self.imaging.reset()
        self.undo_stack.clear()
        if not is_saved:
            self.undo_stack.resetClean()
        self._become(project)

    def save(self, path: Path) -> None:
        """Raises `InputError`, and then any earlier file is as it was."""
        save_project(path, self.project, self.results.complete)
        self.path = path
        self.undo_stack.setClean()

    def _take_step(self) -> None:
        if self._due is not None:
            (project, notice), self._due = self._due, None
            self._become(project)
            if notice:
                self.notice.emit(notice)

    def _become(self, project: Project) -> None:
        line = self.line
        self.project, names = project, [line.name for line in project.lines]
        if self.selection.line not in names:
            self.selection, self._placed_in = Selection(next(iter(names), None)), None
        self.results.follow(project, self.selection.line)
        moved = self._place_selection() or self.line is not line or self.geometry is None
        self.changed.emit(Change.EVERYTHING if moved else Change.PROJECT | Change.RESULT)

    def _on_results(self, opened: bool) -> None:
        moved = self._place_selection()
        self.changed.emit(Change.EVERYTHING & ~Change.PROJECT if opened or moved else Change.RESULT)

    def _place_selection(self) -> bool:
        """A line is first shown at its middle. Whether the selection had to move."""
        geometry, before = self.geometry, self._placed_in
        self._placed_in = geometry
        if geometry is None or geometry is before:
            return False
        if before is None or not np.array_equal(before.bin_index, geometry.bin_index):
            self.selection = Selection(self.selection.line)
            self.selection = self._in_bin(geometry, len(geometry.bins.cdp) // 2)
            return True
        return False

    def _in_bin(self, geometry: Geometry, index: int) -> Selection:
        index = int(np.clip(index, 0, len(geometry.bins.cdp) - 1))
        away = np.abs(geometry.bin_index - index)
        rows = np.flatnonzero(away == away.min())
        row = rows[np.abs(geometry.channel_index[rows] - geometry.channel_index[self.selection.row]).argmin()]
        return replace(self.selection, row=int(row), bin=index)

    def _select(self, selection: Selection) -> None:
        if selection != self.selection:
            self.selection = selection
            self.changed.emit(Change.SELECTION)
