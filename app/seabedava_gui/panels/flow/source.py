"""Gets the preview its pictures: a shot at once, and what the imaging steps need as it becomes ready."""

from functools import partial

from seabedava.gathers import useful_window_s
from seabedava.imaging.flow_view import Across, FlowView, Stretch, objection_to, on_midpoint, on_section, on_shot
from seabedava.processing.angle_gathers import AngleGathers
from seabedava.processing.scene import Scene
from seabedava.processing.sorting import Sort, gather_rows
from seabedava.processing.step import Gather
from seabedava.processing.velocity_analysis import VelocityAnalysis
from seabedava.progress import Monitor
from seabedava.survey.line import Line
from seabedava_gui.panels.flow.preview import Preview
from seabedava_gui.panels.panel import Panel
from seabedava_gui.trace_loading import MOST_SAMPLES_AT_ONCE, load
from seabedava_gui.waiting import Waiting
from seabedava_gui.widgets import label


class PreviewSource:
    def __init__(self, panel: Panel, preview: Preview) -> None:
        self._panel, self._document, self._preview = panel, panel.document, preview
        self.waiting, self.place, self.note = Waiting(panel.document, preview), label(), label(role="hint", wrap=True)
        self.is_by_shot = True
        self._asked: tuple[object, ...] = ()
        self._held: tuple[object, ...] = ()  # what `_asked` knows by its id
        self._stretch: Stretch | None = None
        self._zoomed_for: tuple[Line, tuple[Across, Across]] | None = None
        for side, plot in zip((0, 1, 0), preview.plots, strict=True):
            plot.clicked.connect(partial(self._select, side))

    def forget(self) -> None:
        self._asked, self._stretch = (), None

    def show(self, stretch: Stretch) -> None:
        document, imaging, source = self._document, self._document.imaging, stretch.source
        if (line := document.line) is None:
            return
        geometry, selection, self.is_by_shot = line.geometry, document.selection, source is Across.CHANNEL
        shot, cdp = geometry.shot[selection.row], geometry.bins.cdp[selection.bin]
        self.place.setText(f"Shot {shot}" if self.is_by_shot else f"CDP {cdp}")
        objection = objection_to(stretch.whole, line)
        self.note.setText("" if objection else self._about(stretch))
        self.note.setVisible(bool(self.note.text()))
        if objection:
            self.forget()
            self.waiting.say(objection, is_problem=True)
            return
        scene = imaging.scene() if stretch.needs_scene else None
        sections = imaging.bare_stack() if scene is not None and stretch.needs_stack else None
        if (stretch.needs_scene and scene is None) or (stretch.needs_stack and sections is None):
            self.forget()
            self.waiting.wait_for_imaging("Stacking the line…" if scene else "Finding the seabed and the velocities…")
            return
        index = {Across.CHANNEL: int(geometry.shot_index[selection.row]), Across.OFFSET: selection.bin}.get(source, 0)
        if (asked := (stretch, index, id(scene), id(sections))) != self._asked:
            self._asked, self._held = asked, (scene, sections)
            self._load(line, scene, sections.stack if sections else None, stretch, index)

    def zoom_to_seabed(self) -> None:
        document, line, view = self._document, self._document.line, self._preview.comparison
        if line is None or view is None:
            return
        if view.axes[1] is Across.CHANNEL:
            rows = gather_rows(line.geometry, Sort.SHOT, line.geometry.shot_index[document.selection.row])
            top_s, bottom_s = useful_window_s(line, document.result, rows, view.after)
        else:
            top_s, bottom_s = view.after.needed_scene.time_s(line.sample_interval_s)[[0, -1]]
        self._preview.show_times(1000 * top_s, 1000 * bottom_s)

    def _load(self, line: Line, scene: Scene | None, stack: Gather | None, stretch: Stretch, index: int) -> None:
        def work(monitor: Monitor) -> FlowView | None:
            if stack is not None and stretch.source is Across.CDP:
                return on_section(stack, stretch, monitor)
            if scene is not None and stretch.source is Across.OFFSET:
                return on_midpoint(line, scene, stretch, index, stack)
            return on_shot(line, scene, stretch, index)

        is_quick = scene is None
        if not is_quick and (stretch != self._stretch or stretch.source is Across.CDP):
            self.waiting.say("Working out the pictures…")  # those on show are of something else
        self._stretch = stretch
        samples = line.geometry.channel_count * line.sample_count if is_quick else MOST_SAMPLES_AT_ONCE + 1
        load(self._panel, samples, work, partial(self._draw, line, self._asked))

    def _draw(self, line: Line, asked: tuple[object, ...], view: FlowView | None) -> None:
        if line is not self._document.line or asked != self._asked:
            return
        if view is None:
            self.waiting.say("This bin has no traces. Go to another with ← or →.")
            return
        self.waiting.show_pictures()
        self._preview.set_comparison(view)
        if self._zoomed_for is None or self._zoomed_for[0] is not line or self._zoomed_for[1] != view.axes:
            self._zoomed_for = line, view.axes
            self.zoom_to_seabed()

    def _about(self, stretch: Stretch) -> str:
        record, kinds = self._document.record, [type(step) for step in stretch.across.steps]
        if kinds == [VelocityAnalysis]:
            whose = "This line has its own velocities, so it picks none." if record and record.velocities else ""
            return f"This step changes no trace. The Velocity panel shows its semblance and picks. {whose}"
        if kinds == [AngleGathers]:
            return "The angle gather is made on the side: the next step gets the traces as they were."
        if stretch.needs_scene and stretch.source is Across.CHANNEL:
            return "As for the sections, faulty traces are left out and reversed ones are turned over."
        return ""

    def _select(self, side: int, x: float, _time_ms: float) -> None:
        document, geometry, view = self._document, self._document.geometry, self._preview.comparison
        if geometry is None or view is None or not 0 <= round(x) < len(view.names(side)):
            return
        if view.axes[side] is Across.CDP:
            document.select_bin(round(x))
        elif view.axes[side] is not Across.ANGLE:
            own = (geometry.shot == view.before.shot[round(x)]) & (geometry.channel == view.before.channel[round(x)])
            document.select_trace(int(own.argmax()))
