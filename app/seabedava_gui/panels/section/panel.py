"""Arranges the section and the horizon's side, and keeps them in step with the document."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QMenu, QSizePolicy, QStackedWidget

from seabedava.imaging.screening import Screening
from seabedava.imaging.sections import Sections
from seabedava_gui.document import Change, Document
from seabedava_gui.form_words import outside_the_form
from seabedava_gui.panels.panel import Panel, Tour
from seabedava_gui.panels.profile.rows import Rows
from seabedava_gui.panels.section.amplitudes import Amplitudes
from seabedava_gui.panels.section.follower import Follower
from seabedava_gui.panels.section.horizon_bar import HorizonBar
from seabedava_gui.panels.section.outlets import Outlets
from seabedava_gui.panels.section.strips import QUANTITIES
from seabedava_gui.panels.section.tour import tour
from seabedava_gui.panels.section.view import SectionView
from seabedava_gui.plots.look_controls import LookControls
from seabedava_gui.widgets import STRETCH, action, button, column, holding, label, row, set_role, tip

_SIDE_WIDTH_PX = 310
_CLIP_PERCENT = 95.0  # the seabed is far stronger than the beds below it
_HOW_TO_MARK = "Press Mark, and click a reflector below the seabed. Its amplitudes are then screened for gas."
_ABOUT_STACK = "Amplitudes are relative. The dotted line is the seabed's first multiple."
_ABOUT_MIGRATION = "Amplitudes are relative. Horizons keep the stack's times, so they leave a bed that dips."


class SectionPanel(Panel):
    needs_traces = True

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.view, self.looks, self.amplitudes = SectionView(), LookControls(self, _CLIP_PERCENT), Amplitudes()
        self.bar, self.outlets, self._follower = HorizonBar(document), Outlets(document, self), Follower.of(document)
        self.kind, self.quantity = QComboBox(), QComboBox()
        self.kind.addItems(["Stack", "Migration"])
        self.kind.setToolTip(tip("The stack, or its time migration if the flow has that step"))
        self.quantity.addItems([f"Seabed {one.name if one.name[0] == 'V' else one.name.lower()}" for one in QUANTITIES])
        self.quantity.setToolTip(tip("What the profile shows above the section"))
        self.state, self._place, self._why_no_section = label(), label(role="hint"), label(wrap=True)
        self.retry = button("Try again", self._retry, "Take up the work that was stopped")
        self.add_steps = button("Add the imaging steps", self._add_steps, "From designature to migration", "primary")
        self.sections: Sections | None = None  # None while what is drawn is out of date
        self.screening: Screening | None = None
        self._drawn: Sections | None = None
        self._faces, self._is_drawing = QStackedWidget(), False
        self._lay_out()
        self._connect()
        self.view.plot.set_look(self.looks.look)

    def _lay_out(self) -> None:
        looks = self.looks
        looks.gain.setFixedWidth(90)
        self.state.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._why_no_section.setAlignment(Qt.AlignmentFlag.AlignCenter)
        tools = row(
            *(self.kind, looks.drawing, looks.colour_map, label("Gain"), looks.gain, looks.gain_text),
            *(STRETCH, self.quantity, self.outlets.export),
        )
        self._faces.addWidget(holding(column(self._why_no_section, margin=40)))
        self._faces.addWidget(self.view)
        foot = row(self.state, self._place, self.retry, self.add_steps)
        foot.setStretch(0, 1)
        left = column(tools, self._faces, foot)
        left.setStretch(1, 1)
        side = holding(column(self.bar, self.amplitudes, self.outlets.send))
        side.setFixedWidth(_SIDE_WIDTH_PX)
        self.content.setLayout(row(left, side, margin=6))

    def _connect(self) -> None:
        document, plot = self.document, self.view.plot
        # The status bar's Cancel tells nobody but those who watch the jobs.
        for signal in (document.imaging.changed, document.jobs.busy_changed, self._follower.changed):
            signal.connect(self._redraw)
        self.bar.chosen.connect(self._on_choice)
        self.kind.currentIndexChanged.connect(self._on_kind)
        self.quantity.currentIndexChanged.connect(self._on_quantity)
        self.looks.changed.connect(plot.set_look)
        self.view.bin_clicked.connect(document.select_bin)
        plot.clicked.connect(self._on_click)
        plot.hovered.connect(self._on_hover)
        plot.menu_opening.connect(self._add_to_menu)
        for keys, bins in (("Left", -1), ("Right", 1)):
            action(self, "Another bin", partial(document.step, bins=bins), keys)

    def refresh(self, change: Change) -> None:
        if self._is_drawing:  # starting a job says that the jobs have changed
            return
        self._is_drawing = True
        try:
            self._draw()
        finally:
            self._is_drawing = False

    def tour(self) -> Tour:
        return tour(self)

    def _redraw(self, *_: object) -> None:
        self._on_change(Change.RESULT)

    def _draw(self) -> None:
        document, view = self.document, self.view
        assert document.line is not None
        self.sections = document.imaging.sections()
        self._drawn = drawn = self.sections or document.imaging.earlier_sections()
        self._faces.setCurrentIndex(int(drawn is not None))
        self.bar.refresh()
        self.bar.marking.setEnabled(self.sections is not None)
        if drawn is not None:
            self.kind.setEnabled(drawn.migrated is not None)
            if drawn.migrated is None:
                self.kind.setCurrentIndex(0)
            section = drawn.migrated if self.kind.currentIndex() and drawn.migrated else drawn.stack
            view.show_section(drawn, section, document.line.geometry)
            view.show_seabed(self._rows())
            view.show_horizons(
                self._follower.tracks(drawn, self.bar.horizons), self.bar.horizon, section is drawn.stack
            )
            view.plot.fade(self.sections is None)
            view.select(document.selection.bin)
        is_marking = self.bar.marking.isChecked()
        view.plot.viewport().setCursor(Qt.CursorShape.CrossCursor if is_marking else Qt.CursorShape.ArrowCursor)
        self.quantity.setEnabled(view.seabed.rows is not None)
        self._draw_amplitudes()
        self._draw_state()

    def _rows(self) -> Rows | None:
        document, rows = self.document, self.view.seabed.rows
        if (result := document.result) is None:
            return None
        if rows is not None and rows.still_hold(result, document.stale, document.project):
            return rows
        return Rows(document.selection.line or "", result, document.stale, document.project)

    def _draw_amplitudes(self) -> None:
        sections, horizon = self.sections, self.bar.horizon
        self.screening = self._follower.screening(sections, horizon) if sections and horizon else None
        self.view.show_screening(self.screening)
        self.outlets.offer(sections, self.screening)
        if self.screening is not None:
            self.amplitudes.show_bin(self.screening, self.document.selection.bin + 1)
        elif sections is None:
            self.amplitudes.show_nothing("A horizon is marked and measured when the section is ready.")
        elif horizon is None:
            is_marking = self.bar.marking.isChecked()
            self.amplitudes.show_nothing("Click a reflector below the seabed." if is_marking else _HOW_TO_MARK)
        else:
            self.amplitudes.show_nothing(self._follower.why_not)

    def _draw_state(self) -> None:
        imaging, flow, sections = self.document.imaging, self.document.processing.flow, self.sections
        if sections is None:
            text = whole = outside_the_form(imaging.problem) or "Making the section…"
            self._why_no_section.setText(text)
            text, role = f"Out of date. {text}" * bool(self._drawn), "problem" if imaging.problem else "caution"
        else:
            about, more = _ABOUT_MIGRATION if self.kind.currentIndex() else _ABOUT_STACK, len(sections.warnings) - 1
            text = f"({more + 1} notes) " * (more > 0) + (*sections.warnings, about)[0]
            whole, role = "\n".join([*sections.warnings, about]), "caution" if sections.warnings else "hint"
        self.state.setText(text)
        self.state.setToolTip(tip(whole))
        set_role(self.state, role)
        is_stopped = bool(self.bar.horizon) and self._follower.can_retry if sections else imaging.can_retry
        self.retry.setVisible(is_stopped)
        self.add_steps.setVisible(sections is None and bool(imaging.problem) and flow.with_imaging() != flow)

    def _retry(self) -> None:
        self._follower.retry() if self.sections else self.document.imaging.retry()

    def _add_steps(self) -> None:
        self.document.change_processing("add the imaging steps", flow=self.document.processing.flow.with_imaging())

    def _on_choice(self) -> None:
        """Marks are tracked on the stack, so they are made on it."""
        if self.bar.marking.isChecked():
            self.kind.setCurrentIndex(0)
        self._redraw()

    def _on_kind(self, index: int) -> None:
        if index:
            self.bar.marking.setChecked(False)
        self._redraw()

    def _on_quantity(self, index: int) -> None:
        self.view.seabed.choose(QUANTITIES[index])

    def _on_click(self, x: float, time_ms: float) -> None:
        self.document.select_bin(round(x))
        if self.sections is None or not self.bar.marking.isChecked():
            return
        scene, index = self.sections.scene, self.document.selection.bin
        first_ms = 1000 * (scene.seabed_s[index] + scene.reach_s)
        last_ms = 1000 * scene.time_s(self.sections.stack.sample_interval_s)[-1]
        if first_ms < time_ms < last_ms:
            self.bar.mark(index + 1, round(time_ms, 3))
        else:
            self.document.notice.emit(
                f"Not marked: a horizon lies below the seabed's pulse and within the record. Click between "
                f"{first_ms:.0f} and {last_ms:.0f} ms."
            )

    def _on_hover(self, x: float, time_ms: float) -> None:
        self._place.setText(f"CDP {round(x) + 1}, {time_ms:.1f} ms")

    def _add_to_menu(self, menu: QMenu, x: float, _: float) -> None:
        if self.bar.horizon is not None:
            menu.addAction("Remove the nearest mark", partial(self.bar.unmark, round(x) + 1))
