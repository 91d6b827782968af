"""The panel's part of the self-test."""

from typing import TYPE_CHECKING

from seabedava.planner.plan import Plan
from seabedava_gui.panels.panel import Tour, expect

if TYPE_CHECKING:
    from seabedava_gui.panels.planner.panel import PlannerPanel


def tour(panel: "PlannerPanel") -> Tour:
    state, before = panel.forecaster, panel.inputs.plan() or Plan()
    panel.fill.click()
    panel.inputs.put({"wanted_vp_percent": 8.0, "wanted_density_percent": 12.0})
    yield "planner"
    expect(state.plan and state.plan.calibrated_signature, "the plan is filled from the line")
    expect(state.lengths and state.lengths.needed, "some length gives a modest precision")
    expect(len(panel.vp.curve.getData()[0]) > 3 and panel.vp.needed.isVisible(), "the lengths are drawn")
    panel.vp.clicked.emit(panel.vp.needed.value() / 2, 0.0)
    yield "planner-short"
    expect("the streamer needs" in panel.verdict.text(), "half the needed length is not enough")
    panel.inputs.put({"water_depth_m": 12.0})
    panel.inputs.pages.setCurrentIndex(1)
    yield "planner-shallow"
    expect("no near angles" in panel.warnings.text(), "shallow water is warned of")
    expect("sparker" in panel.remedies.text(), "other changes are tried where no length will do")
    panel.inputs.pages.setCurrentIndex(0)
    panel.inputs.put(dict(before))
    yield ""
