"""The plan on the left; what it would give, in words and plots, on the right."""

from weakref import WeakKeyDictionary

from PySide6.QtWidgets import QGridLayout

from seabedava.errors import InputError
from seabedava.planner import wording
from seabedava.planner.forecast import DENSITY, VP
from seabedava.planner.from_line import plan_from_line
from seabedava.planner.plan import Plan
from seabedava_gui.document import Change, Document
from seabedava_gui.jobs import in_plain_words
from seabedava_gui.panels.panel import Panel, Tour
from seabedava_gui.panels.planner.forecaster import Forecaster
from seabedava_gui.panels.planner.inputs import PlanInputs, scrolling
from seabedava_gui.panels.planner.plots import CurvePlot, LengthPlot, RaySketch
from seabedava_gui.panels.planner.tour import tour
from seabedava_gui.widgets import STRETCH, button, column, holding, label, row, set_role, tip

_INPUTS_WIDTH, _WORDS_HEIGHT = 300, 170
_FILL_HINT = "Take the spread from the open line, and the depth, noise and seabed from the selected bin"

# A plan is no part of a project, but it outlives the panel that a change of theme replaces.
_last_plans: WeakKeyDictionary[Document, Plan] = WeakKeyDictionary()


class PlannerPanel(Panel):
    needs_line = False

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.inputs = PlanInputs(_last_plans.get(document, Plan()))
        self.fill = button("Fill from this line and bin", self._fill)
        self.origin = label(role="hint", wrap=True)
        self.outcome, self.verdict = label(role="heading", wrap=True), label(role="heading", wrap=True)
        self.details, self.remedies = label(wrap=True), label(wrap=True)
        self.warnings = label(role="caution", wrap=True)
        self.sketch, self.curve = RaySketch(), CurvePlot()
        self.vp, self.density = LengthPlot("Vp", VP), LengthPlot("Density", DENSITY)
        self.forecaster = Forecaster(document.jobs, self)
        self._drawn: dict[str, object] = {}
        self._lay_out()
        self.inputs.edited.connect(self._follow)
        self.forecaster.advanced.connect(self._show)
        for plot in (self.vp, self.density):
            plot.clicked.connect(self._plan_length)

    def _lay_out(self) -> None:
        left = holding(column(self.inputs, self.fill, self.origin, label(wording.CAVEAT, "hint", wrap=True)))
        left.setFixedWidth(_INPUTS_WIDTH)
        self.origin.hide()
        said = (self.outcome, self.verdict, self.warnings, self.remedies, self.details)
        words = scrolling(column(*said, STRETCH))
        words.setFixedHeight(_WORDS_HEIGHT)
        plots = QGridLayout()
        for at, plot in enumerate((self.vp, self.density, self.sketch, self.curve)):
            plots.addWidget(plot, *divmod(at, 2))
        plots.setRowStretch(0, 5)
        plots.setRowStretch(1, 4)
        whole = row(left, column(words, plots), margin=8)
        whole.setSpacing(14)
        self.content.setLayout(whole)

    def refresh(self, change: Change) -> None:
        has_result = self.document.result is not None
        self.fill.setEnabled(has_result)
        self.fill.setToolTip(tip(_FILL_HINT + ("" if has_result else ". Open a line and run it first.")))
        self.forecaster.follow(self.inputs.plan())

    def tour(self) -> Tour:
        return tour(self)

    def _follow(self) -> None:
        self.origin.hide()
        if (plan := self.inputs.plan()) is not None:
            _last_plans[self.document] = plan
        self.forecaster.follow(plan)

    def _plan_length(self, length_m: float, _: float) -> None:
        if (plan := self.inputs.plan()) is not None:
            longer = plan.with_channels(round(length_m / plan.group_interval_m))
            self.inputs.put({"streamer_length_m": longer.streamer_length_m})

    def _fill(self) -> None:
        if (result := self.document.result) is None:
            return
        try:
            plan, note = plan_from_line(result, self.document.selection.bin, _last_plans.get(self.document, Plan()))
        except InputError as error:
            note, role = in_plain_words(error), "problem"
        else:
            self.inputs.put(dict(plan))
            role = "hint"
        set_role(self.origin, role)
        self.origin.setText(note)
        self.origin.show()

    def _show(self) -> None:
        self._say()
        planned, lengths = self.forecaster.planned, self.forecaster.lengths
        if planned is not None and planned is not self._drawn.get("planned"):
            self.sketch.draw(planned)
            self.curve.draw(planned)
        if lengths is not None and lengths is not self._drawn.get("lengths"):
            self.vp.draw(lengths, lengths.planned.plan.wanted_vp_percent)
            self.density.draw(lengths, lengths.planned.plan.wanted_density_percent)
        self._drawn = {"planned": planned, "lengths": lengths}
        for plot, source in (
            (self.sketch, planned),
            (self.curve, planned),
            (self.vp, lengths),
            (self.density, lengths),
        ):
            plot.set_stale(source is None)

    def _say(self) -> None:
        state = self.forecaster
        planned, lengths = state.planned, state.lengths
        waiting = "Working out the forecast…" if state.plan else "Mend the value on the left to see a forecast."
        trying = "Trying other lengths…" if planned and not state.problem else ""
        texts = {
            self.outcome: state.problem or (wording.outcome(planned) if planned else waiting),
            self.verdict: wording.verdict(lengths) if lengths else trying,
            self.warnings: "\n".join(f"▲ {text}" for text in wording.warnings(planned)) if planned else "",
            self.remedies: self._remedies() if lengths and lengths.needed is None and not state.problem else "",
            self.details: f"{wording.limits(planned)} {wording.about_vs(planned)}".strip() if planned else "",
        }
        for widget, text in texts.items():
            widget.setText(text)
            widget.setVisible(bool(text))
        set_role(self.outcome, "problem" if state.problem else "heading")

    def _remedies(self) -> str:
        if (remedies := self.forecaster.remedies) is None:
            return "Trying what would help instead…"
        return "\n• ".join(["What would help instead:", *wording.remedy_lines(remedies)])
