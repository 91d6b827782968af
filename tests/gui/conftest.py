"""The window's tests run offscreen at 1366 × 768, on a small simulated line, with a state folder of their own."""

import pytest
from PySide6.QtCore import QPointF, Qt

from seabedava.imaging import scene_finding
from seabedava.pipeline import open_record
from seabedava_gui import dialogs, theme
from seabedava_gui.document import Document
from seabedava_gui.panels.importer import seabed_row
from seabedava_gui.state import STATE_VARIABLE


@pytest.fixture(autouse=True)
def state_folder(tmp_path, monkeypatch):
    monkeypatch.setenv(STATE_VARIABLE, str(tmp_path / "state"))
    return tmp_path / "state"


@pytest.fixture(autouse=True)
def _short_debounce(monkeypatch):
    monkeypatch.setattr(seabed_row, "_DEBOUNCE_S", 0.02)


@pytest.fixture(autouse=True, scope="session")
def _themed(qapp):
    theme.apply(qapp, "light")


@pytest.fixture
def told(monkeypatch):
    """Messages that would have opened a dialog."""
    messages = []
    monkeypatch.setattr(dialogs, "tell", lambda parent, text, **_: messages.append(text))
    return messages


@pytest.fixture
def settle(qtbot):
    def wait(document):
        qtbot.waitUntil(lambda: document.results.is_settled, timeout=60_000)

    return wait


@pytest.fixture
def document(small_project, small_result, settle):
    """With the small line open and run."""
    made = Document()
    made.reset(small_project, {small_result.record.name: small_result}, None)
    settle(made)
    yield made
    made.results.cancel()  # or its timer would start an update during the next test
    made.jobs.shut_down()


@pytest.fixture(scope="session")
def small_scene(small_project):
    return scene_finding.find_scene(open_record(small_project.lines[0]), small_project.processing.flow)


@pytest.fixture
def known_scene(small_scene, monkeypatch):
    """The small line's scene is found once, and not by every test."""
    monkeypatch.setattr(scene_finding, "find_scene", lambda *_: small_scene)


@pytest.fixture
def shown(qtbot):
    """Show a panel at the size that it has in the window."""

    def show(widget):
        qtbot.addWidget(widget)
        widget.resize(1190, 620)
        widget.show()
        qtbot.waitExposed(widget)
        widget.activateWindow()
        qtbot.waitUntil(widget.isActiveWindow)
        qtbot.wait(20)
        return widget

    return show


@pytest.fixture
def mouse(qtbot):
    """Real mouse events at places given in a plot's units."""

    class Mouse:
        @staticmethod
        def pixel(plot, x, y):
            return plot.mapFromScene(plot.view.mapViewToScene(QPointF(float(x), float(y))))

        def click(self, plot, x, y, button=Qt.MouseButton.LeftButton, modifier=Qt.KeyboardModifier.NoModifier):
            qtbot.mouseMove(plot.viewport(), self.pixel(plot, x, y))
            qtbot.mouseClick(plot.viewport(), button, modifier, self.pixel(plot, x, y))

        def drag(self, plot, start, end, modifier=Qt.KeyboardModifier.NoModifier):
            first, last = self.pixel(plot, *start), self.pixel(plot, *end)
            qtbot.mouseMove(plot.viewport(), first)
            qtbot.wait(20)
            qtbot.mousePress(plot.viewport(), Qt.MouseButton.LeftButton, modifier, first)
            for step in range(1, 5):
                qtbot.wait(20)  # pyqtgraph drops moves that come faster than 100 a second
                qtbot.mouseMove(plot.viewport(), first + (last - first) * step / 4)
            qtbot.mouseRelease(plot.viewport(), Qt.MouseButton.LeftButton, modifier, last)

    return Mouse()
