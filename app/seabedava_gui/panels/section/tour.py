"""The panel's part of the self-test."""

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from seabedava.imaging.screening import Finding
from seabedava_gui.panels.panel import Tour, expect

if TYPE_CHECKING:
    from seabedava_gui.panels.section.panel import SectionPanel


def tour(panel: "SectionPanel") -> Tour:
    document, index = panel.document, panel.document.selection.bin
    steps = document.undo_stack.index()
    yield ""
    sections = panel.sections
    expect(sections and sections.migrated, f"the line is stacked and migrated, and not: {document.imaging.problem}")
    assert sections is not None
    panel.kind.setCurrentIndex(1)
    yield "section-migrated"
    scene, stack = sections.scene, sections.stack
    time_s, seabed_s = scene.time_s(stack.sample_interval_s), scene.seabed_s[index]
    is_buried = (time_s > seabed_s + 2 * scene.reach_s) & (time_s < 2 * seabed_s - scene.reach_s)
    panel.bar.marking.click()
    panel.view.plot.clicked.emit(index, 1000 * time_s[np.argmax(stack.samples[index] * is_buried)])
    panel.bar.marking.click()
    yield ""
    found = panel.screening
    expect(found and (found.finding == Finding.NO_SIGN).sum() > 20, "the hard reflector is tracked and shows no gas")
    assert found is not None
    document.select_bin(int(found.curves.cdp[found.finding == Finding.NO_SIGN][20]) - 1)
    yield "section"
    expect("harder" in panel.amplitudes.verdict.text(), "the selected bin has its verdict")
    panel.amplitudes.setCurrentIndex(1)
    yield "section-corrections"
    panel.amplitudes.setCurrentIndex(0)
    with tempfile.TemporaryDirectory() as folder:
        panel.outlets.write_curves(curves := Path(folder) / "curves.csv")
        panel.outlets.write_segy(segy := Path(folder) / "migrated.sgy", "migrated")
        yield ""
        expect(curves.read_bytes().lstrip(b"\xef\xbb\xbf").startswith(b"cdp,angle_deg,rpp"), "the curves are exported")
        expect(segy.stat().st_size > 4 * stack.samples.size, "the section is exported")
    yield from _sent(panel)
    document.undo_stack.setIndex(steps)
    yield ""
    expect(panel.bar.horizon is None and panel.screening is None, "undo removes the horizon")


def _sent(panel: "SectionPanel") -> Tour:
    from seabedava_gui.panels.contrasts.study import Study

    study = Study.of(panel.document)
    panel.outlets.send.click()
    yield "section-sent"
    expect(study.sent and study.outcome and study.outcome.found.value[study.row, 0] > 0, "its impedance rises")
    study.open_example()
    panel.document.panel_wanted.emit("section")
