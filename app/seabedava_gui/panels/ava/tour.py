"""The panel's part of the self-test."""

from typing import TYPE_CHECKING

import numpy as np

from seabedava.bin_fit import BinFit
from seabedava.inversion.settings import ANGLE_PRESETS_DEG
from seabedava_gui.panels.ava.wording import VP
from seabedava_gui.panels.panel import Tour, TourFailed, expect

if TYPE_CHECKING:
    from seabedava_gui.panels.ava.panel import AvaPanel


def tour(panel: "AvaPanel") -> Tour:
    document = panel.document
    project, steps = document.project, document.undo_stack.index()
    panel.next_bin.trigger()
    yield "ava"
    expect(_fit(panel).is_solved and _fit(panel).index == document.selection.bin, "the selected bin is fitted")
    expect(panel.fitter.others and len(panel.spread.dots.data), "the narrow fit and the realisations are drawn")
    yield from _edits(panel)
    yield from _diagnostics(panel)
    yield from _methods(panel)
    document.undo_stack.setIndex(steps)
    panel.tabs.setCurrentIndex(0)
    panel.previous_bin.trigger()
    yield ""
    expect(document.project == project and panel.is_current, "the project is as it was")


def _fit(panel: "AvaPanel") -> BinFit:
    if panel.fitter.fit is None or not panel.is_current:
        raise TourFailed("expected that the fit follows the document")
    return panel.fitter.fit


def _edits(panel: "AvaPanel") -> Tour:
    wide = _fit(panel)
    traces = wide.traces
    at = np.flatnonzero((traces.status == "used") & traces.is_own)[1]
    panel.curves.plot.clicked.emit(traces.angle_deg[at], traces.rpp[at])
    expect(panel.document.selection.row == traces.row[at], "a click on a point selects its trace")
    panel.toggle_trace.trigger()
    yield ""
    expect(_fit(panel).traces.status[at] == "rejected", "the trace is left out")
    panel.toggle_trace.trigger()
    panel.presets["narrow"].trigger()
    yield "ava-narrow"
    narrow = _fit(panel).row
    expect(narrow.max_angle_deg <= ANGLE_PRESETS_DEG["narrow"][1], "the narrow preset limits the angles")
    expect(narrow.high95[VP] - narrow.low95[VP] > wide.row.high95[VP] - wide.row.low95[VP], "narrow angles widen Vp")
    panel.presets["wide"].trigger()
    yield ""


def _diagnostics(panel: "AvaPanel") -> Tour:
    panel.tabs.setCurrentWidget(panel.budget)
    yield "ava-errors"
    expect("Density:" in panel.budget.advice.text(), "the budget names each property's main error")
    panel.tabs.setCurrentWidget(panel.l_curve)
    yield ""
    x, y = panel.l_curve.curve.getData()
    panel.l_curve.plot.clicked.emit(x[len(x) // 2], y[len(y) // 2])
    yield "ava-l-curve"
    expect(_fit(panel).settings.damping is not None, "a click on the L-curve sets λ")
    panel.l_curve.to_corner.click()
    panel.tabs.setCurrentWidget(panel.convergence)
    yield "ava-convergence"
    expect(_fit(panel).settings.damping is None, "λ returns to the corner")
    panel.tabs.setCurrentWidget(panel.wavelet)
    yield "ava-wavelet"
    expect("Amplitude scale: from" in panel.wavelet.facts.text(), "the calibration is stated")
    panel.tabs.setCurrentWidget(panel.trial)
    panel.trial.sliders[VP].setValue(panel.trial.sliders[VP].value() + 300)
    yield "ava-trial"
    expect(panel.trial.trial and not panel.trial.trial.is_plausible, "a much faster trial seabed is ruled out")
    panel.trial.reset.click()
    panel.tabs.setCurrentWidget(panel.settings)
    yield "ava-settings"
    expect(panel.settings.inversion.value() == panel.document.processing.inversion, "the form shows the settings")


def _methods(panel: "AvaPanel") -> Tour:
    best, choice = _fit(panel).row, panel.method.method
    choice.setCurrentIndex(choice.findData("two-step-refined"))
    panel.tabs.setCurrentWidget(panel.two_step)
    yield ""
    panel.two_step.effects[0].clicked.emit(25.2, best.value[VP])
    yield "ava-two-step"
    expect(_fit(panel).settings.near_angle_deg == 25, "a click sets the near range")
    expect(abs(_fit(panel).row.value[VP] / best.value[VP] - 1) < 0.005, "the refined two-step finds the best fit")
