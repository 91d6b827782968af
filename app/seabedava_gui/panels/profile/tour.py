"""The profile panel's part of the self-test."""

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from seabedava_gui.panels.panel import Tour, expect
from seabedava_gui.panels.profile import core_actions
from seabedava_gui.panels.profile.quantities import CLASS, DEPTH, POROSITY, VP
from seabedava_gui.panels.profile.rows import Verdict
from seabedava_gui.panels.profile.views import View

if TYPE_CHECKING:
    from seabedava_gui.panels.profile.panel import ProfilePanel


def tour(panel: "ProfilePanel") -> Tour:
    document, start, colour_by = panel.document, panel.document.selection, panel.map.colour_by.currentText()
    yield from _curves(panel, start.bin)
    panel.views.setCurrentIndex(View.TABLE)
    panel.table.selectRow(start.bin + 2)
    expect(document.selection.bin == start.bin + 2, "the table moves the selection")
    yield "profile-table"
    panel.views.setCurrentIndex(View.MAP)
    panel.map.colour_by.setCurrentText("Quality")
    expect(len(panel.map.plot.marks[Verdict.GOOD].data), "the map shows good rows")
    yield "profile-map"
    panel.map.colour_by.setCurrentText(CLASS.name)
    yield from _cores(panel, start.bin)
    yield from _engineering(panel, start.bin)
    document.undo_stack.undo()
    expect(not panel.engineering.tracks[POROSITY].cores.pins, "an undo takes the cores away")
    panel.map.colour_by.setCurrentText(colour_by)
    panel.views.setCurrentIndex(View.CURVES)
    document.select_trace(start.row)


def cores_table(cdp: int) -> str:
    """Made-up values, for a project of one line."""
    return f"name,cdp,vp_m_s,density_kg_m3,porosity_percent\nVC-1,{cdp},1600,1800,52\nFar away,999999,1500,,\n"


def _curves(panel: "ProfilePanel", middle: int) -> Tour:
    panel.views.setCurrentIndex(View.CURVES)
    expect(panel.stack.tracks[VP].curves[Verdict.GOOD].is_drawn.any(), "Vp is drawn")
    yield "profile"
    panel.stack.bin_clicked.emit(middle + 1)
    expect(panel.rows.place(middle + 1) in panel.readout.toPlainText(), "the read-out follows a click")
    for _ in range(2):
        panel.switches[DEPTH].click()
        expect(panel.stack.tracks[DEPTH].isVisible() == panel.switches[DEPTH].isChecked(), "a track is switched")
    panel.compare.setChecked(True)
    yield ""
    expect(panel.stack.tracks[VP].other.is_drawn.any(), "the other range of angles is drawn")
    yield "profile-narrow-against-wide"
    panel.compare.setChecked(False)


def _cores(panel: "ProfilePanel", middle: int) -> Tour:
    panel.views.setCurrentIndex(View.CORES)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "cores.csv"
        path.write_text(cores_table(panel.rows.result.geometry.bins.cdp[middle]), "utf-8")
        core_actions.load(panel, panel.document, path)
    panel.cores.table.selectRow(0)
    expect(panel.document.selection.bin == middle, "a difference leads to its place")
    expect(panel.cores.calibrate.isEnabled(), "the core could set the scale")
    expect("Far away" in panel.cores.away.text(), "a core on no line is named")
    yield "profile-cores"


def _engineering(panel: "ProfilePanel", middle: int) -> Tour:
    panel.views.setCurrentIndex(View.ENGINEERING)
    track, editor = panel.engineering.tracks[POROSITY], panel.assumptions.editors["grain_density_kg_m3"]
    expect(track.cores.pins and track.curves[Verdict.GOOD].is_drawn.any(), "porosity is drawn, with the core")
    before = track.curves[Verdict.GOOD].value[middle]
    editor.setProperty("text", "2750")
    editor.metaObject().invokeMethod(editor, "editingFinished")
    expect(track.curves[Verdict.GOOD].value[middle] > before, "heavier grains raise the porosity")
    expect(not panel.document.stale.any(), "that makes nothing stale")
    panel.document.undo_stack.undo()
    yield "profile-engineering"
