"""Time until the window is painted: the build in dist/ against the source."""

import os
import runpy
import shutil
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from seabedava_gui.state import STATE_VARIABLE
from tests.benchmarks.timing import report

ROOT = Path(__file__).resolve().parents[2]


def run():
    build = shutil.which("seabedava-gui", path=ROOT / "dist" / "SeabedAVA")
    if not build:
        sys.exit("There is no build to time. Make it with: python run.py build")
    laptop = runpy.run_path(str(ROOT / "packaging" / "laptop.py"))
    with ExitStack() as stack:
        state = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
        environment = os.environ | {STATE_VARIABLE: state}
        if sys.platform == "linux" and not environment.get("DISPLAY"):
            if shutil.which("Xvfb"):
                environment["DISPLAY"] = stack.enter_context(laptop["virtual_display"]())
            else:
                environment["QT_QPA_PLATFORM"] = "offscreen"

        def to_window_s(command):
            with laptop["shown_window"](command, environment) as seconds:
                return seconds

        commands = [build], [sys.executable, "-m", "seabedava_gui"]
        build_s, source_s = np.min([[to_window_s(command) for command in commands] for _ in range(7)], axis=0)
    times = f"{build_s:.2f} s against {source_s:.2f} s"
    return [report("the build's start-up over the source's", build_s / source_s, "times", at_most=1.5, beside=times)]
