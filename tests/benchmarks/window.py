"""How the window answers, on the paper's line and on one ten times as long."""

import os
import tempfile
import time

import numpy as np

from seabedava.seabed.edits import Place, Reject
from seabedava_gui.state import STATE_VARIABLE
from tests.benchmarks.line import run_line
from tests.benchmarks.timing import PAPER_SHOTS, as_process, paper_line, report

EMPTY_WINDOW = """
import os, pyqtgraph
application = pyqtgraph.mkQApp()
window = pyqtgraph.PlotWidget()
window.show()
application.processEvents()
os._exit(0)
"""
OUR_WINDOW = """
import os
from PySide6.QtWidgets import QApplication
def first_turn(application):
    application.processEvents()
    os._exit(0)
QApplication.exec = first_turn
from seabedava_gui.main import main
main()
"""


def run():
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as state:
        os.environ[STATE_VARIABLE] = state
        if not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
            os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
        empty_s, ours_s = np.min(
            [[as_process("-c", code)[0] for code in (EMPTY_WINDOW, OUR_WINDOW)] for _ in range(5)], axis=0
        )
        times = f"{ours_s:.2f} s against {empty_s:.2f} s"
        met = [report("start-up over an empty pyqtgraph window", ours_s / empty_s, "times", at_most=2, beside=times)]
        from seabedava_gui.main import start_application

        start_application()
        for shots in (PAPER_SHOTS, 10 * PAPER_SHOTS):
            print(f"{shots} shots")
            met += _on_line(paper_line(shots))
        return met


def _wait(done):
    """Turn the event loop until then. The longest gap between its turns, in ms."""
    from PySide6.QtCore import QEventLoop, Qt, QTimer

    loop, timer, turns = QEventLoop(), QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer), [time.perf_counter()]

    def turn():
        turns.append(time.perf_counter())
        if done():
            loop.quit()

    timer.timeout.connect(turn)
    timer.start()
    loop.exec()
    return 1000 * np.diff(turns).max()


def _pause(seconds):
    until = time.perf_counter() + seconds
    _wait(lambda: time.perf_counter() > until)


def _ms(act, done=lambda: True):
    """Until it is done and painted."""
    from PySide6.QtWidgets import QApplication

    start = time.perf_counter()
    act()
    if not done():
        _wait(done)
    QApplication.processEvents()
    QApplication.processEvents()
    return 1000 * (time.perf_counter() - start)


def _on_line(folder):
    from seabedava_gui.window import Window

    if not (folder / "out").exists():
        run_line(folder)
    window = Window()
    window.resize(1366, 768)
    window.show()
    document = window.document

    def settle():
        return _wait(lambda: document.results.is_settled)

    def show(name):
        document.panel_wanted.emit(name)
        _pause(0.3)
        settle()

    def edit():
        geometry, row = document.geometry, document.selection.row
        place = Place.of_trace(int(geometry.shot[row]), int(geometry.channel[row]))
        document.add_edit(Reject(place=place), "reject a trace")

    document.open(folder / "out" / "project.seabedava")
    show("gather")
    gather_ms = [_ms(lambda: document.step(shots=1)) for _ in range(30)]
    show("ava")
    edit_ms = []
    for _ in range(7):
        document.step(shots=3)
        settle()
        edit_ms.append(_ms(edit, lambda: window.workbench.panel("ava").is_current))
        settle()
    show("profile")
    document.renew_calibration()
    cancel_ms = []
    for after_s in (0.2, 1.0, 2.0, 3.0):
        document.run()
        _pause(after_s)
        cancel_ms.append(_ms(window.status.cancel.click, lambda: document.jobs.is_idle))
    document.run()
    stall_ms = settle()
    document.undo_stack.setClean()
    window.close()
    return [
        report("next gather drawn (median)", np.median(gather_ms), "ms", at_most=30),
        report("new fit after an edit (median)", np.median(edit_ms), "ms", at_most=200),
        report("longest stall during a full run", stall_ms, "ms", at_most=100),
        report("cancel (slowest of four)", max(cancel_ms), "ms", at_most=500),
    ]
