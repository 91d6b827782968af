from PySide6.QtCore import Qt, QUrl
from PySide6.QtWidgets import QWidget

from seabedava_gui.manual import show_manual


def test_links_search_and_back_move_through_the_manual(qtbot):
    qtbot.addWidget(window := QWidget())
    viewer = show_manual(window, "window#profile")
    assert viewer.text.verticalScrollBar().value() > 0
    viewer.text.anchorClicked.emit(QUrl("results.html#engineering-properties"))
    assert viewer.contents.currentItem().text() == "Reading the results"
    qtbot.mouseClick(viewer.back, Qt.MouseButton.LeftButton)
    assert viewer.page == "window"
    qtbot.keyClicks(viewer.search, "wrong utm zone")
    assert (viewer.page, viewer.text.textCursor().selectedText()) == ("handover", "wrong UTM zone")
    assert sum(not viewer.contents.item(at).isHidden() for at in range(viewer.contents.count())) == 1
    assert show_manual(window) is viewer
