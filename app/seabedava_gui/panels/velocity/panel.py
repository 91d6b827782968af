"""The semblance and the gather of the selected place, its picks, and the velocities along the line."""

from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QWidget

from seabedava.imaging.flow_view import objection_to
from seabedava.imaging.velocity_view import Midpoint, doubt_about, read_angle_pool, read_midpoint, steps_seen
from seabedava.processing.scene import Scene
from seabedava.processing.step import Gather
from seabedava.progress import Monitor
from seabedava.survey.line import Line
from seabedava_gui import dialogs
from seabedava_gui.document import Change, Document
from seabedava_gui.panels.panel import Panel, Tour
from seabedava_gui.panels.velocity.controls import Controls
from seabedava_gui.panels.velocity.editor import Editor
from seabedava_gui.panels.velocity.field import FieldPlot
from seabedava_gui.panels.velocity.files import export_velocities, import_velocities
from seabedava_gui.panels.velocity.gather import GatherPlot, View
from seabedava_gui.panels.velocity.semblance import SemblancePlot
from seabedava_gui.panels.velocity.table import PickTable
from seabedava_gui.panels.velocity.tour import tour
from seabedava_gui.trace_loading import MOST_SAMPLES_AT_ONCE, load
from seabedava_gui.waiting import Waiting
from seabedava_gui.widgets import action, button, column, holding, label, row, set_role

_SIDE_CHARACTERS = 34
_ROOM_FOR_INTERVALS = 1.3  # of the fastest pick
_KEY = "● RMS pick    ■ interpolated    ╌ Dix interval    ✕ seabed multiple    Pale: beyond the picks, only carried on"


class VelocityPanel(Panel):
    needs_traces = True

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.midpoint: Midpoint | None = None
        self._angle_pool: Gather | None = None
        self._scene: Scene | None = None
        self._asked: tuple[object, ...] = ()
        self._held: tuple[object, ...] = ()  # what `_asked` knows by its id
        self._is_empty, self._is_zooming, self._needs_frame = False, False, True
        self.editor, self.controls = Editor(document, self), Controls(self.content, document)
        self.semblance, self.gather = SemblancePlot(self.editor), GatherPlot(self.editor, self.controls.look.look)
        self.field, self.table = FieldPlot(document), PickTable(self.editor)
        self.whose, self.origin = label(role="heading"), label(role="hint", wrap=True)
        self.message, self.warnings = label(wrap=True), label(role="caution", wrap=True)
        self.delete = button("Delete pick", self.editor.delete, "The selected one (Delete)")
        self.clear = button("Clear place", self.editor.clear_place, "Delete all its picks, and interpolate across it")
        self.again = button("Pick again", self._pick_again, "Drop the line's own picks for automatic ones")
        self.load = button("Import…", self._import, "A table of cdp, time_ms and velocity_m_s, in place of all picks")
        self.save = button("Export…", self._export, "The picks of the whole line, with their interval velocities")
        self.place_waiting = Waiting(document, self._place_pictures())
        self.waiting = Waiting(document, self._pictures())
        self._lay_out()
        self._connect()

    def refresh(self, change: Change) -> None:
        document, flow, line = self.document, self.document.processing.flow, self.document.line
        if line is None or document.record is None:
            return
        if Change.LINE in change:
            self._asked, self.midpoint, self._needs_frame = (), None, True
        is_own, wants_angles = bool(document.record.velocities), self.controls.view is View.ANGLES
        self.whose.setText("Your own picks" if is_own else "Automatic picks")
        self.again.setEnabled(is_own)
        self.controls.place.setText(f"CDP {document.selection.bin + 1}")
        self.semblance.is_adding = self.controls.adding.isChecked()
        steps = steps_seen(flow, wants_angles)
        objection = objection_to(steps, line)
        scene = self._scene = None if objection else document.imaging.scene()
        self.save.setEnabled(scene is not None)
        if scene is None:
            self._asked, self.midpoint = (), None
            if objection:
                self.waiting.say(f"{objection} The steps are in the Flow panel.", is_problem=True)
            else:
                self.waiting.wait_for_imaging("Finding the seabed and picking velocities…")
            return
        self.waiting.show_pictures()
        self.warnings.setText(" ".join(scene.warnings))
        self.warnings.setVisible(bool(scene.warnings))
        self.field.draw(scene, line.sample_interval_s, self.controls.intervals.isChecked())
        plain = document.imaging.plain_scene()
        asked = id(plain), steps, document.selection.bin, id(scene) if wants_angles else None
        if plain is not None and asked != self._asked:
            self._asked, self._held = asked, (plain, scene)
            self._read(line, plain, scene if wants_angles else None)
        self._follow_picks()

    def tour(self) -> Tour:
        return tour(self)

    def frame(self) -> None:
        """The whole record, and the velocities about the picks."""
        if self.midpoint is not None:
            slowest_m_s, fastest_m_s = self.midpoint.velocities_m_s
            picked_m_s = [one for function in self.editor.velocities.functions for one in function.velocities_m_s]
            x_range = min(slowest_m_s, 0.98 * min(picked_m_s)), min(fastest_m_s, _ROOM_FOR_INTERVALS * max(picked_m_s))
            x_range = x_range[0], max(x_range[1], 1.02 * max(picked_m_s), 1.05 * x_range[0])
            self.semblance.view.setRange(xRange=x_range, yRange=self.midpoint.times_ms, padding=0)

    def _read(self, line: Line, plain: Scene, scene_for_angles: Scene | None) -> None:
        flow, index = self.document.processing.flow, self.document.selection.bin

        def work(_: Monitor) -> tuple[Midpoint | None, Gather | None]:
            pool = None if scene_for_angles is None else read_angle_pool(line, scene_for_angles, flow, index)
            return read_midpoint(line, plain, flow, index), pool

        self._is_empty = False
        load(self, MOST_SAMPLES_AT_ONCE + 1, work, partial(self._take, self._asked))

    def _take(self, asked: tuple[object, ...], read: tuple[Midpoint | None, Gather | None]) -> None:
        if asked != self._asked:
            return
        if read[0] is None or self.midpoint is None or read[0].cdp != self.midpoint.cdp:
            self.semblance.view.abandon()
        (self.midpoint, self._angle_pool), self._is_empty = read, read[0] is None
        if self.midpoint is not None:
            self.semblance.set_midpoint(self.midpoint)
        self._follow_picks()

    def _follow_picks(self) -> None:
        """The place on show is the last that was read, so its picks never lie on another's semblance."""
        if (midpoint := self.midpoint) is None or self._scene is None:
            empty = "No trace of this place is live. Go to another with ← or →, or click on the line below."
            self.place_waiting.say(empty if self._is_empty else "Working out the semblance…")
            return
        if self._scene.velocities != self.editor.saved:
            self.semblance.view.abandon()  # an undo has taken the dragged pick away
        self.editor.follow(self._scene.velocities, midpoint.cdp, midpoint.times_ms[1])
        self.place_waiting.show_pictures()
        self._draw_picks()
        if self._needs_frame:
            self._needs_frame = False
            self.frame()

    def _draw_picks(self) -> None:
        if (midpoint := self.midpoint) is None:
            return
        editor = self.editor
        self.semblance.draw_picks(midpoint)
        self.gather.draw(self.controls.view, midpoint, self._angle_pool, self.document.processing.flow)
        self.table.draw()
        between = "has no picks: these are interpolated. Change one to pick here."
        self.origin.setText(f"CDP {midpoint.cdp} {'is picked. Drag a pick, or type.' if editor.is_picked else between}")
        self.message.setText(editor.refusal or doubt_about(editor.function))
        self.message.setVisible(bool(self.message.text()))
        set_role(self.message, "problem" if editor.refusal else "caution")
        self.delete.setEnabled(editor.selected is not None)
        self.clear.setEnabled(editor.is_picked)

    def _place_pictures(self) -> QWidget:
        side = holding(column(self.origin, self.table, self.message, row(self.delete, self.clear)))
        side.setFixedWidth(_SIDE_CHARACTERS * self.fontMetrics().horizontalAdvance("0"))
        for plot in (self.semblance, self.gather):  # so that equal times are level
            plot.item.getAxis("bottom").setHeight(2 * self.fontMetrics().height() + 8)
        return holding(row(self.semblance, self.gather, side))

    def _pictures(self) -> QWidget:
        pictures = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        pictures.addWidget(self.place_waiting)
        pictures.addWidget(self.field)
        pictures.setSizes([420, 150])
        layout = column(pictures, self.warnings)
        layout.setStretch(0, 1)
        return holding(layout)

    def _lay_out(self) -> None:
        whole_line = row(label(_KEY, "hint", wrap=True), self.whose, self.again, self.load, self.save)
        whole_line.setStretch(0, 1)
        layout = column(self.controls.laid_out(), self.waiting, whole_line, margin=6)
        layout.setStretch(1, 1)
        self.content.setLayout(layout)

    def _connect(self) -> None:
        self.document.imaging.changed.connect(self._follow)
        self.controls.changed.connect(self._follow)
        self.controls.place_wanted.connect(self._go_to_place)
        self.controls.look.changed.connect(self.gather.set_look)
        self.editor.changed.connect(self._draw_picks)
        for plot in (self.semblance, self.gather):
            plot.view.sigYRangeChanged.connect(self._zoom_alike)
        action(self.content, "Zoom to the picks", self.frame, "Z")
        action(self.content, "Give up the drag", self.semblance.view.abandon, "Esc")
        delete = action(self, "Delete the pick", self.delete.click, "Delete")
        delete.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)  # not from the list of lines

    def _follow(self) -> None:
        self._on_change(Change.SELECTION)

    def _zoom_alike(self, leader: Any, times_ms: tuple[float, float]) -> None:
        if not self._is_zooming:
            self._is_zooming = True
            (self.gather if leader is self.semblance.view else self.semblance).view.setYRange(*times_ms, padding=0)
            self._is_zooming = False

    def _go_to_place(self, by: int) -> None:
        if self._scene is not None:
            here, count = self.document.selection.bin + 1, len(self._scene.seabed_s)
            places = [one.cdp for one in self._scene.velocities.functions[::by] if one.cdp <= count]
            if (cdp := next((one for one in places if (one - here) * by > 0), None)) is None:
                self.document.notice.emit("No picked place lies further that way. Shift with an arrow goes bin by bin.")
            else:
                self.document.select_bin(cdp - 1)

    def _pick_again(self) -> None:
        self.document.set_velocities((), "go back to automatic velocities")
        self.document.notice.emit("The line is back on automatic picks. Ctrl+Z brings yours back.")

    def _import(self) -> None:
        import_velocities(self, self.document, dialogs.file_to_open(self, "Import velocities", dialogs.TABLE_FILES))

    def _export(self) -> None:
        path = dialogs.file_to_save(self, "Export the velocities", "CSV (*.csv)", "velocities.csv")
        export_velocities(self, self.document, path)
