"""Edits the project's flow, and shows what it does to the selected shot."""

from functools import partial

import shiboken6
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QPushButton, QRadioButton, QToolButton, QWidget

from seabedava.errors import InputError
from seabedava.gathers import useful_window_s
from seabedava.pipeline import ready_flow
from seabedava.processing import flow as flows
from seabedava.processing.comparison import Comparison, compare
from seabedava.processing.flow_file import read_flow, write_flow
from seabedava.processing.sorting import Sort, gather_rows
from seabedava.processing.step import Gather
from seabedava.survey.line import Line
from seabedava_gui import dialogs
from seabedava_gui.document import Change, Document
from seabedava_gui.jobs import in_plain_words
from seabedava_gui.panels.flow.preview import Preview
from seabedava_gui.panels.flow.steps import StepList
from seabedava_gui.panels.flow.tour import tour
from seabedava_gui.panels.panel import Panel, Tour
from seabedava_gui.plots.look_controls import LookControls
from seabedava_gui.trace_loading import load
from seabedava_gui.widgets import STRETCH, action, button, column, holding, label, row, tip

_SIDE_CHARACTERS = 42


class FlowPanel(Panel):
    needs_traces = True

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.steps = StepList(document)
        self.look = LookControls(self.content)
        self.preview = Preview(self.look.look)
        self.add = self._add_button()
        self.ready = button(
            "Ready flow",
            self.take_ready_flow,
            "Replace the flow with one for a well-site survey, fitted to this line: swell noise off, and spreading "
            "made up for",
        )
        self.load = button("Load…", self._load, "Replace the flow with one from a settings file")
        self.save = button("Save…", self._save, "Write the flow to a file, for another project or for seabedava run")
        self.one_step = _radio("Selected step", "Compare across the selected step, with the steps ahead of it applied")
        self.whole_flow = _radio("Whole flow", "Compare the recorded shot with the outcome of every step")
        self.one_step.setChecked(True)
        self.shot = label()
        self._asked: tuple[object, ...] = ()
        self._zoomed_for: Line | None = None
        self._lay_out()
        self.steps.selection_changed.connect(self._compare)
        self.one_step.toggled.connect(self._compare)
        self.look.changed.connect(self.preview.set_look)
        for plot in self.preview.plots:
            plot.clicked.connect(self._select_trace)

    def refresh(self, change: Change) -> None:
        if Change.LINE in change:
            self._asked = ()
        if change & (Change.PROJECT | Change.LINE):
            self.steps.follow()
        self._compare()

    def tour(self) -> Tour:
        return tour(self)

    def take_ready_flow(self) -> None:
        document = self.document

        def take(flow: flows.Flow) -> None:
            if shiboken6.isValid(self) and document.line is line:
                self._replace(flow, "take the ready flow", "the ready flow")

        if (line := self.document.line) is not None:
            document.jobs.start("ready flow", lambda _: ready_flow(line), take)

    def _add_button(self) -> QPushButton:
        made = QPushButton("Add step", autoDefault=False)
        made.setToolTip(tip("Add a step at the end of the flow"))
        menu = QMenu(made, toolTipsVisible=True)
        for kind in flows.STEP_TYPES:
            reach = "Rpp sees it" if kind.effect.is_seen_by_rpp else "picture only"
            entry = menu.addAction(f"{kind.display_name()}\t{reach}", partial(self.steps.add, kind))
            entry.setToolTip(tip(f"{kind.purpose} {kind.effect.on_amplitudes}. {kind.effect.on_rpp}.".strip()))
        made.setMenu(menu)
        return made

    def _lay_out(self) -> None:
        heading = row(label("Steps, for every line", "heading"), STRETCH, self.add)
        side = holding(column(heading, self.steps, row(self.ready, STRETCH, self.load, self.save)))
        side.setFixedWidth(_SIDE_CHARACTERS * self.fontMetrics().horizontalAdvance("0"))
        self.look.gain.setMaximumWidth(110)
        shots = self._stepper("◀", -1, "Left", "Previous shot"), self.shot, self._stepper("▶", 1, "Right", "Next shot")
        display = self.look.drawing, label("Gain"), self.look.gain, self.look.gain_text
        top = row(self.one_step, self.whole_flow, STRETCH, *shots, STRETCH, *display)
        self.content.setLayout(row(side, column(top, self.preview), margin=6))
        action(self.content, "Zoom to the seabed", self._zoom_to_seabed, "Z")

    def _stepper(self, text: str, by: int, key: str, hint: str) -> QWidget:
        made = QToolButton()
        made.setDefaultAction(action(self.content, text, lambda: self.document.step(shots=by), key, hint))
        return made

    def _compare(self) -> None:
        document, card = self.document, self.steps.selected
        if (line := document.line) is None:
            return
        geometry, flow, index = line.geometry, document.processing.flow, self.steps.selected_index
        self.one_step.setText(f"Step {self.steps.cards.index(card) + 1} alone" if card else "Selected step")
        if self.whole_flow.isChecked():
            index = None
        elif index is None and card is not None:  # a step that is not yet in the flow changes nothing
            index = len(flow.steps)
        shot_index = int(geometry.shot_index[document.selection.row])
        if (asked := (flow, index, shot_index)) == self._asked:
            return
        self._asked, rows = asked, geometry.shot_rows(shot_index)
        self.shot.setText(f"Shot {geometry.shot[rows.start]}")
        samples = (rows.stop - rows.start) * line.sample_count
        load(self, samples, lambda _: compare(flow, Gather.read(line, rows), index), partial(self._show, line))

    def _show(self, line: Line, comparison: Comparison) -> None:
        if line is not self.document.line:
            return
        self.preview.set_comparison(comparison)
        if line is not self._zoomed_for:
            self._zoomed_for = line
            self._zoom_to_seabed()

    def _zoom_to_seabed(self) -> None:
        document, line, comparison = self.document, self.document.line, self.preview.comparison
        if line is not None and comparison is not None:
            rows = gather_rows(line.geometry, Sort.SHOT, line.geometry.shot_index[document.selection.row])
            top_s, bottom_s = useful_window_s(line, document.result, rows, comparison.after)
            self.preview.before.show_times(1000 * top_s, 1000 * bottom_s)

    def _select_trace(self, x: float, _time_ms: float) -> None:
        if (geometry := self.document.geometry) is not None:
            rows = geometry.shot_rows(geometry.shot_index[self.document.selection.row])
            if 0 <= round(x) < rows.stop - rows.start:
                self.document.select_trace(rows.start + round(x))

    def _replace(self, flow: flows.Flow, undo_text: str, name: str) -> None:
        is_same = flow == self.document.processing.flow
        self.document.change_processing(undo_text, flow=flow)
        self.document.notice.emit(f"This is {name} already." if is_same else f"Took {name}. Ctrl+Z undoes it.")

    def _load(self) -> None:
        if path := dialogs.file_to_open(self, "Load a flow", dialogs.SETTINGS_FILES):
            try:
                self._replace(read_flow(path), "load a flow", f"the flow of {path.name}")
            except InputError as error:
                dialogs.tell(self, in_plain_words(error))

    def _save(self) -> None:
        if path := dialogs.file_to_save(self, "Save the flow", dialogs.SETTINGS_FILES, "flow.toml"):
            try:
                write_flow(self.document.processing.flow, path)
                self.document.notice.emit(f"Saved the flow as {path.name}.")
            except InputError as error:
                dialogs.tell(self, in_plain_words(error))


def _radio(text: str, hint: str) -> QRadioButton:
    made = QRadioButton(text)
    made.setToolTip(tip(hint))
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return made
