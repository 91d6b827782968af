"""Drive the demo through every panel, as `seabedava-gui --self-test`."""

import sys
import time
import traceback
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QEventLoop, QTimer

from seabedava.project_file import SUFFIX
from seabedava.settings import changed
from seabedava_gui.exporting import show_export
from seabedava_gui.exporting.kinds import KINDS
from seabedava_gui.manual import ManualViewer
from seabedava_gui.panels.panel import Tour, expect
from seabedava_gui.panels.profile import core_actions
from seabedava_gui.panels.profile.tour import cores_table
from seabedava_gui.results import LineState
from seabedava_gui.window import Window
from seabedava_gui.workbench import PANEL_TITLES

_PATIENCE_S = 180
_SIZE = 1366, 768
_BEGINNINGS = {".csv": (b"line,", b"name,"), ".xlsx": (b"PK",), ".geojson": (b"{",), ".pdf": (b"%PDF",)}


def self_test(folder: Path, pictures: Path | None) -> int:
    """0 if all worked. `folder` is for scratch files."""
    window, problems = Window(), []

    def hook(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        problems.append("".join(traceback.format_exception(error)))

    sys.excepthook = hook
    window.document.jobs.failed.connect(problems.append)
    window.resize(*_SIZE)
    window.show()
    try:
        for name in _tour(window, folder):
            _settle(window)
            expect(not problems, "nothing fails")
            expect(
                (window.width(), window.height()) == _SIZE and not window.workbench.is_cramped(),
                "every panel fits a 1366 × 768 screen",
            )
            if name and pictures is not None:
                pictures.mkdir(parents=True, exist_ok=True)
                expect(window.grab().save(str(pictures / f"{name}.png")), f"{name}.png can be written in {pictures}")
            if name:
                print(f"ok {name}", flush=True)
    except Exception:
        problems.append(traceback.format_exc())
    window.document.undo_stack.setClean()
    window.close()
    print(
        "\n".join(["The self-test failed.", *problems]) if problems else "The self-test passed.",
        file=sys.stderr if problems else sys.stdout,
    )
    return 1 if problems else 0


def _tour(window: Window, folder: Path) -> Tour:
    document = window.document
    yield "start"
    window.start_page.demo.click()
    yield ""
    expect(document.state is LineState.DONE, "the demo runs")
    expect(document.result and (document.result.profile.quality == "good").mean() > 0.5, "most of its rows are good")
    project, middle = document.project, document.selection.bin
    yield from _pictured("importer", window.show_importer().tour())
    window.leave_importer()
    for name in PANEL_TITLES:
        document.select_bin(middle)
        document.panel_wanted.emit(name)
        yield ""
        yield from _pictured(name, window.workbench.panel(name).tour())
        document.run()
        yield ""
    expect(document.project == project, "the panels' edits were all undone")
    document.save(folder / f"demo{SUFFIX}")
    window.files.open(folder / f"demo{SUFFIX}")
    yield ""
    expect(document.project == project and document.state is LineState.DONE, "the project opens as it was saved")
    yield from _exports(window, folder)
    yield from _manual(window)
    window.set_theme("dark")
    yield "dark"


def _exports(window: Window, folder: Path) -> Tour:
    """Every format, which in a standalone build also shows that all their libraries are there."""
    document, cores = window.document, folder / "cores.csv"
    cores.write_text(cores_table(document.selection.bin + 1), "utf-8")
    core_actions.load(window, document, cores)
    document.change_project(changed(document.project, cores=document.project.cores[:1]), "keep the core on the line")
    for kind in KINDS:
        dialog, path = show_export(window, document), folder / kind.file_name
        dialog.choices.kinds[kind.code].click()
        if kind.code == "geojson":
            dialog.choices.grid.editor.setText("32631")
            expect("UTM zone 31N" in dialog.choices.grid.name.text(), "the grid is named")
        dialog.write(dialog.delivery(dialog.choices.names), path)
        yield ""
        expect(not dialog.isVisible(), f"{path.name} is written, and not: {dialog.message.text()}")
        expect(path.read_bytes().lstrip().startswith(_BEGINNINGS[path.suffix]), f"{path.name} is what its name says")
    expect(document.record and document.record.survey.position.epsg == 32631, "the project keeps the grid")
    document.undo_stack.setIndex(0)
    yield ""


def _manual(window: Window) -> Tour:
    window.menus.actions["Manual"].trigger()
    viewer = window.findChild(ManualViewer)
    expect(viewer and viewer.isVisible() and len(viewer.text.toPlainText()) > 500, "the manual opens at a page")
    if viewer:
        viewer.close()
    yield ""


def _pictured(name: str, tour: Tour) -> Tour:
    """Every panel gets a picture under its own name."""
    seen = False
    for step in tour:
        seen |= step == name
        yield step
    if not seen:
        yield name


def _settle(window: Window) -> None:
    """Until no job has been running for a few turns of the event loop."""
    deadline, quiet, loop = time.monotonic() + _PATIENCE_S, 0, QEventLoop()
    while quiet < 4:
        QTimer.singleShot(25, loop.quit)
        loop.exec()
        quiet = quiet + 1 if window.document.results.is_settled else 0
        expect(time.monotonic() < deadline, "the work ends")
