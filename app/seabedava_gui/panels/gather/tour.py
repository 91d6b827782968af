"""The gather viewer's part of the self-test."""

from typing import TYPE_CHECKING

import numpy as np

from seabedava.processing.sorting import Sort
from seabedava_gui.panels.panel import Tour, expect
from seabedava_gui.plots.seismic import Drawing

if TYPE_CHECKING:
    from seabedava_gui.panels.gather.panel import GatherPanel


def tour(panel: "GatherPanel") -> Tour:
    start = panel.document.selection
    yield from _shots(panel)
    yield from _other_sorts(panel)
    panel.controls.sorts[Sort.SHOT].trigger()
    panel.controls.look.drawing.setCurrentText(Drawing.DENSITY)
    panel.controls.look.colour_map.setCurrentIndex(0)
    panel.document.select_trace(start.row)
    yield ""


def _shots(panel: "GatherPanel") -> Tour:
    controls, plot = panel.controls, panel.plot
    controls.sorts[Sort.SHOT].trigger()
    yield "gather-shot"
    expect(len(plot.marks["Used"].data), "the shot's picks are marked")
    shot, zoom = controls.number.value(), plot.view.viewRange()
    controls.next.trigger()
    yield ""
    expect(controls.number.value() != shot and plot.view.viewRange() == zoom, "the next shot keeps the zoom")
    plot.clicked.emit(5, zoom[1][0])
    expect(panel.section and panel.section.rows[5] == panel.document.selection.row, "a click selects its trace")
    plot.hovered.emit(5, np.mean(zoom[1]))
    expect("amplitude" in panel.readout.text(), "the read-out gives the amplitude")
    controls.look.drawing.setCurrentText(Drawing.WIGGLE)
    controls.raw.click()
    controls.spectrum.click()
    yield "gather-raw-spectrum"
    expect(panel.section and panel.section.is_raw, "the recorded traces are shown")
    expect(panel.spectrum.plot.spectra, "the box has a spectrum")
    plot.left.emit()
    controls.raw.click()
    controls.spectrum.click()


def _other_sorts(panel: "GatherPanel") -> Tour:
    controls, result = panel.controls, panel.document.result
    controls.sorts[Sort.MIDPOINT].trigger()
    yield ""
    fold = len(panel.section.rows) if panel.section else 0
    controls.pool.click()
    yield ""
    expect(panel.section and len(panel.section.rows) > fold > 0, "pooling adds the neighbouring bins")
    controls.pool.click()
    controls.sorts[Sort.ANGLE].trigger()
    controls.flatten.click()
    controls.look.drawing.setCurrentText(Drawing.AREA)
    yield "gather-angle-flattened"
    expect(result and panel.section and (np.diff(result.picks.angle_deg[panel.section.rows]) >= 0).all(), "angles rise")
    expect(np.allclose(panel.plot.marks["Used"].data["y"], 0), "flattening brings the picks to zero")
    controls.flatten.click()
    controls.look.drawing.setCurrentText(Drawing.DENSITY)
    controls.look.colour_map.setCurrentIndex(1)
    controls.sorts[Sort.OFFSET].trigger()
    yield "gather-common-offset"
    expect(panel.section and len(set(panel.section.recorded.channel)) == 1, "a common-offset gather is one channel")
