"""Start-up."""

import argparse
import gc
import os
import signal
import sys
import tempfile
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

    from seabedava_gui.window import Window

_COLLECT_EVERY_MS = 500
_SWITCH_S = 0.0005  # how long the window waits for a worker to let go of the interpreter


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="seabedava-gui", description="The SeabedAVA application.")
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="a project, or SEG-Y and SU files to add")
    parser.add_argument("--survey", type=Path, metavar="TOML", help="the survey file of those SEG-Y or SU files")
    parser.add_argument("--demo", action="store_true", help="open the demo line")
    parser.add_argument("--report", type=Path, metavar="FILE.pdf", help="write the project's report, with no window")
    parser.add_argument("--self-test", action="store_true", help="drive the demo through every panel, and exit")
    parser.add_argument("--screenshots", type=Path, metavar="DIR", help="where the self-test saves its pictures")
    arguments = parser.parse_args()
    if arguments.screenshots and not arguments.self_test:
        parser.error("--screenshots goes with --self-test")
    if arguments.report and (len(arguments.files) != 1 or arguments.survey or arguments.demo or arguments.self_test):
        parser.error("--report goes with one project and nothing else: seabedava-gui PROJECT --report FILE.pdf")
    return arguments


def _has_no_display() -> bool:
    return sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")))


def start_application() -> "QApplication":
    from PySide6.QtCore import QTimer
    from PySide6.QtWidgets import QApplication

    from seabedava_gui import theme

    application = QApplication(sys.argv[:1])
    application.setApplicationName("SeabedAVA")
    theme.apply(application, theme.chosen())
    sys.setswitchinterval(_SWITCH_S)
    # A collection that began in a worker would free Qt objects there, which crashes. So only this thread collects.
    gc.disable()
    collector = QTimer(application, interval=_COLLECT_EVERY_MS)
    collector.timeout.connect(_collect)
    collector.start()
    QTimer.singleShot(0, _use_one_blas_thread)
    return application


def _use_one_blas_thread() -> None:
    """Its helpers spin for a while after each small product, which takes time from painting."""
    from seabedava.parallel import blas

    blas().limit(limits=1)


def _collect() -> None:
    young, middle, old = gc.get_count()
    if young > 2000:
        gc.collect(2 if old > 10 else 1 if middle > 5 else 0)


def report_errors_in(window: "Window") -> None:
    """A fault in a handler is told and logged, and the application goes on."""
    from seabedava_gui import dialogs
    from seabedava_gui.jobs import in_plain_words

    def hook(kind: type[BaseException], error: BaseException, traceback: TracebackType | None) -> None:
        dialogs.tell(window, in_plain_words(error))

    sys.excepthook = hook


def main() -> None:
    arguments = _arguments()
    if arguments.report:
        from seabedava_gui.report.command import report

        sys.exit(report(arguments.files[0], arguments.report))
    if _has_no_display():
        if not arguments.self_test:
            print(
                "Error: there is no display to open the window on. Use the seabedava command instead.", file=sys.stderr
            )
            sys.exit(2)
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from seabedava_gui.state import STATE_VARIABLE, start_log

    if arguments.self_test:
        from seabedava_gui.self_test import self_test

        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            os.environ[STATE_VARIABLE] = folder
            application = start_application()
            status = self_test(Path(folder), arguments.screenshots)
        sys.exit(status)
    start_log()
    application = start_application()
    from seabedava_gui.window import Window

    window = Window()
    gc.freeze()  # all that was imported is here to stay, and need not be searched again
    report_errors_in(window)
    signal.signal(signal.SIGINT, lambda *_: window.close())
    window.show()
    if arguments.demo:
        window.files.open_demo()
    window.open_paths([*arguments.files, *filter(None, [arguments.survey])])
    sys.exit(application.exec())
