"""The velocity panel's part of the self-test."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import numpy as np

from seabedava_gui.panels.panel import Tour, expect
from seabedava_gui.panels.velocity.files import export_velocities, import_velocities
from seabedava_gui.panels.velocity.gather import View

if TYPE_CHECKING:
    from seabedava_gui.panels.velocity.panel import VelocityPanel


def tour(panel: "VelocityPanel") -> Tour:
    document, editor, controls = panel.document, panel.editor, panel.controls
    project, undo_index = document.project, document.undo_stack.index()
    yield ""
    controls.on.click()
    yield "velocity"
    automatic, function, flat = editor.velocities, editor.function, panel.gather.samples
    expect(panel.semblance.isVisible() and editor.is_picked, "the arrow leads to a picked place")
    expect(panel.table.rowCount() == len(function.times_ms) > 1, "a reflector below the seabed is picked and listed")
    time_ms, velocity_m_s = function.times_ms[-1], function.velocities_m_s[-1]
    last = len(function.times_ms) - 1
    editor.try_out(last, time_ms, velocity_m_s + 100)
    expect(document.project == project and not np.array_equal(panel.gather.samples, flat), "the gather follows a drag")
    editor.put(time_ms, velocity_m_s + 100, last)
    expect(document.record and document.record.velocities == editor.velocities.functions, "the project has the picks")
    editor.put(time_ms + 5, 1000)
    controls.views[View.RECORDED].click()
    yield "velocity-refused"
    expect("no real Dix" in panel.message.text(), "a pick with no real interval velocity is refused")
    editor.select(last)
    panel.delete.click()
    expect(editor.function.times_ms == function.times_ms[:-1], "a pick can be deleted")
    panel.again.click()
    controls.views[View.ANGLES].click()
    controls.intervals.click()
    yield "velocity-angles"
    expect(editor.velocities == automatic, "picking again brings the automatic picks back")
    expect(len(panel.gather.samples) < len(flat) and panel.gather.samples.any(), "the angle gather is drawn")
    with TemporaryDirectory() as folder:
        export_velocities(panel, document, Path(folder, "velocities.csv"))
        import_velocities(panel, document, Path(folder, "velocities.csv"))
    expect(document.record and document.record.velocities == automatic.functions, "exported picks come back the same")
    document.undo_stack.setIndex(undo_index)
    controls.views[View.FLAT].click()
    controls.intervals.click()
    yield ""
    expect(document.project == project, "undo takes the picks out of the project")
