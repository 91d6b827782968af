"""From the move of a slider to the finished repaint, in each view of the sensitivity panel."""

import os
import tempfile

import numpy as np

from seabedava_gui.state import STATE_VARIABLE
from tests.benchmarks.line import run_line
from tests.benchmarks.timing import PAPER_SHOTS, paper_line, report
from tests.benchmarks.window import _ms, _pause, _wait

STEPS = (1, 1, 1, -1, -1, -1)


def run():
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as state:
        os.environ[STATE_VARIABLE] = state
        if not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
            os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
        folder = paper_line(PAPER_SHOTS)
        if not (folder / "out").exists():
            run_line(folder)
        return in_window(folder / "out" / "project.seabedava")


def in_window(project):
    from PySide6.QtWidgets import QApplication

    from seabedava_gui.main import start_application
    from seabedava_gui.window import Window

    if QApplication.instance() is None:
        start_application()
    window = Window()
    window.resize(1366, 768)
    window.show()
    document = window.document
    document.open(project)
    document.panel_wanted.emit("sensitivity")
    panel, met = window.workbench.panel("sensitivity"), []
    for source in range(panel.sources.count()):
        panel.sources.setCurrentIndex(source)
        print(panel.sources.currentText())
        for view in range(panel.tabs.count()):
            panel.tabs.setCurrentIndex(view)
            _pause(0.2)
            _wait(lambda: document.results.is_settled)
            assert panel.case is not None, panel.evidence.text()
            times_ms = [_moves_ms(panel, slider) for slider in panel.controls.sliders.values()]
            what, slowest = f"{panel.view.title} (median of the slowest slider)", np.median(times_ms, axis=1).max()
            met.append(report(what, slowest, "ms", at_most=50, beside=f"slowest move {np.max(times_ms):.0f} ms"))
    window.close()
    return met


def _moves_ms(panel, slider):
    times_ms = [_ms(lambda step=step: slider.setValue(slider.value() + step)) for step in STEPS]
    panel.reset.click()
    return times_ms


if __name__ == "__main__":
    run()
