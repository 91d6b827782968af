"""Edits the project's flow, and shows what it does at the selected place."""

from functools import partial

import shiboken6
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QPushButton, QRadioButton, QToolButton, QWidget

from seabedava.errors import InputError
from seabedava.imaging.flow_view import Stretch
from seabedava.pipeline import ready_flow
from seabedava.processing import flow as flows
from seabedava.processing.flow_file import read_flow, write_flow
from seabedava.processing.nmo import Nmo
from seabedava_gui import dialogs
from seabedava_gui.document import Change, Document
from seabedava_gui.jobs import in_plain_words
from seabedava_gui.panels.flow.preview import Preview
from seabedava_gui.panels.flow.source import PreviewSource
from seabedava_gui.panels.flow.steps import StepList
from seabedava_gui.panels.flow.tour import tour
from seabedava_gui.panels.panel import Panel, Tour
from seabedava_gui.plots.look_controls import LookControls
from seabedava_gui.widgets import STRETCH, action, button, column, holding, label, row, tip

_SIDE_CHARACTERS = 42


class FlowPanel(Panel):
    needs_traces = True

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.steps = StepList(document)
        self.look = LookControls(self.content)
        self.preview = Preview(self.look.look)
        self.source = PreviewSource(self, self.preview)
        self.add = self._add_button()
        self.ready = button(
            "Ready flow",
            self.take_ready_flow,
            "Replace the flow with one for a well-site survey, fitted to this line: swell noise off, and then the "
            "steps to a migrated section",
        )
        self.load = button("Load…", self._load, "Replace the flow with one from a settings file")
        self.save = button("Save…", self._save, "Write the flow to a file, for another project or for seabedava run")
        self.one_step = _radio("Selected step", "Compare across the selected step, with the steps ahead of it applied")
        self.whole_flow = _radio(
            "Whole flow", "Compare the shot before and after every step that leaves its times as they are"
        )
        self.one_step.setChecked(True)
        self._lay_out()
        self.steps.selection_changed.connect(self._follow)
        self.one_step.toggled.connect(self._follow)
        document.imaging.changed.connect(self._follow)
        self.look.changed.connect(self.preview.set_look)

    def refresh(self, change: Change) -> None:
        if Change.LINE in change:
            self.source.forget()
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

    def add_imaging(self) -> None:
        flow = self.document.processing.flow
        added = len(flow.with_imaging().steps) - len(flow.steps)
        self.document.change_processing("add the imaging steps", flow=flow.with_imaging())
        said = f"Added {added} imaging step{'s' * (added > 1)}. Ctrl+Z undoes it."
        self.document.notice.emit(said if added else "The flow has every imaging step already.")

    def _add_button(self) -> QPushButton:
        made = QPushButton("Add step", autoDefault=False)
        made.setToolTip(tip("Add a step where it belongs in the flow"))
        menu = QMenu(made, toolTipsVisible=True)
        for kind in flows.STEP_TYPES:
            reach = "Rpp sees it" if kind.effect.is_seen_by_rpp else "picture only"
            entry = menu.addAction(f"{kind.display_name()}\t{reach}", partial(self.steps.add, kind))
            entry.setToolTip(tip(f"{kind.purpose} {kind.on_amplitudes()}. {kind.effect.on_rpp}.".strip()))
        menu.addSeparator()
        entry = menu.addAction("All the imaging steps", self.add_imaging)
        entry.setToolTip(tip("Those from designature to migration that the flow lacks, each in its place"))
        made.setMenu(menu)
        return made

    def _lay_out(self) -> None:
        heading = row(label("Steps, for every line", "heading"), STRETCH, self.add)
        side = holding(column(heading, self.steps, row(self.ready, STRETCH, self.load, self.save)))
        side.setFixedWidth(_SIDE_CHARACTERS * self.fontMetrics().horizontalAdvance("0"))
        self.look.gain.setMaximumWidth(110)
        back, on = self._stepper("◀", -1, "Left", "Previous gather"), self._stepper("▶", 1, "Right", "Next gather")
        display = self.look.drawing, label("Gain"), self.look.gain, self.look.gain_text
        top = row(self.one_step, self.whole_flow, STRETCH, back, self.source.place, on, STRETCH, *display)
        pictures = column(top, self.source.waiting, self.source.note)
        pictures.setStretch(1, 1)
        self.content.setLayout(row(side, pictures, margin=6))
        action(self.content, "Zoom to the seabed", self.source.zoom_to_seabed, "Z")

    def _stepper(self, text: str, by: int, key: str, hint: str) -> QWidget:
        made = QToolButton()
        made.setDefaultAction(action(self.content, text, lambda: self._step(by), key, hint))
        return made

    def _follow(self) -> None:
        self._on_change(Change.SELECTION)

    def _compare(self) -> None:
        card, flow = self.steps.selected, self.document.processing.flow
        self.one_step.setText(f"Step {self.steps.cards.index(card) + 1} alone" if card else "Selected step")
        self.whole_flow.setText("All steps before NMO" if flow.first(Nmo) else "Whole flow")
        is_whole = self.whole_flow.isChecked()
        self.source.show(Stretch.up_to_moveout(flow) if is_whole else Stretch.of(flow, *self.steps.selected_steps))

    def _step(self, by: int) -> None:
        self.document.step(shots=by) if self.source.is_by_shot else self.document.step(bins=by)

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
