"""The manual in a window of its own, so that it needs neither a browser nor a network."""

import re

from PySide6.QtCore import QSignalBlocker, Qt, QUrl
from PySide6.QtGui import QImage, QTextCursor, QTextDocument
from PySide6.QtWidgets import QLineEdit, QListWidget, QTextBrowser, QWidget

from seabedava import manual
from seabedava_gui.theme import colours
from seabedava_gui.widgets import action, button, column, holding, row

_PICTURE_PX = 760


def show_manual(window: QWidget, page: str = manual.INDEX) -> "ManualViewer":
    """`page` is a page's name, or that and a heading, as in "window#ava"."""
    viewer = window.findChild(ManualViewer) or ManualViewer(window)
    viewer.show()
    viewer.go_to(page)
    viewer.raise_()
    viewer.activateWindow()
    return viewer


class ManualViewer(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("SeabedAVA manual")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.visited: list[str] = []
        self.search, self.contents, self.text = QLineEdit(), QListWidget(), QTextBrowser()
        self.search.setPlaceholderText("Search; Enter for the next")
        self.search.setClearButtonEnabled(True)
        self.contents.addItems([page.title for page in manual.pages().values()])
        self.contents.setSpacing(2)
        self.text.setOpenLinks(False)
        self.text.document().setDocumentMargin(16)
        self.back = button("Back", self._go_back, "To the page before (Alt+Left)")
        side = holding(column(self.search, self.contents, self.back))
        side.setFixedWidth(220)
        self.setLayout(row(side, self.text, margin=6))
        self.resize(1080, min(760, self.screen().availableGeometry().height() - 60))
        self.contents.currentRowChanged.connect(lambda at: self.go_to(list(manual.pages())[at]))
        self.text.anchorClicked.connect(self._follow)
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self._find_next)
        action(self, "Back", self._go_back, "Alt+Left")
        action(self, "Search", self.search.setFocus, "Ctrl+F")
        action(self, "Close", self.close, "Esc")

    @property
    def page(self) -> str:
        return self.visited[-1].partition("#")[0]

    def go_to(self, place: str) -> None:
        name, _, heading = place.partition("#")
        self.visited.append(place)
        self._show(manual.pages()[name].body)
        if heading:
            self.text.scrollToAnchor(heading)
        elif self.search.text():
            self.text.find(self.search.text())
        with QSignalBlocker(self.contents):
            self.contents.setCurrentRow(list(manual.pages()).index(name))
        self.back.setEnabled(len(self.visited) > 1)

    def _show(self, body: str) -> None:
        """Pictures are shrunk here, since Qt's text would do it without smoothing."""
        ratio = self.devicePixelRatioF()
        for source in re.findall(r'<img src="([^"]+)"', body):
            picture = QImage(str(manual.folder() / source))
            width_px = round(min(picture.width(), _PICTURE_PX) * ratio)
            picture = picture.scaledToWidth(width_px, Qt.TransformationMode.SmoothTransformation)
            picture.setDevicePixelRatio(ratio)
            self.text.document().addResource(QTextDocument.ResourceType.ImageResource, QUrl(source), picture)
        self.text.setHtml(_for_qt(body))

    def _follow(self, link: QUrl) -> None:
        if (name := link.path().removesuffix(".html") or self.page) in manual.pages():
            self.go_to(f"{name}#{link.fragment()}")

    def _go_back(self) -> None:
        if len(self.visited) > 1:
            self.visited.pop()
            self.go_to(self.visited.pop())

    def _matching(self) -> list[str]:
        words = self.search.text().casefold()
        return [name for name, page in manual.pages().items() if words in " ".join(page.text.casefold().split())]

    def _filter(self) -> None:
        matching = self._matching()
        for at, name in enumerate(manual.pages()):
            self.contents.item(at).setHidden(name not in matching)
        self.text.moveCursor(QTextCursor.MoveOperation.Start)
        self._find_next()

    def _find_next(self) -> None:
        """On this page, and then on the next that has it."""
        if self.search.text() and not self.text.find(self.search.text()) and (matching := self._matching()):
            self.go_to(matching[(matching.index(self.page) + 1) % len(matching) if self.page in matching else 0])


def _for_qt(body: str) -> str:
    """Qt's rich text knows only a part of HTML."""
    use = colours()
    body = re.sub(r'<(h\d) id="([^"]*)">(.*?)</h', r'<\1><a name="\2">\3</a></h', body)
    body = body.replace("<table>", '<table border="1" cellspacing="0" cellpadding="4">')
    style = (
        f"table {{ border-collapse: collapse; border-color: {use.rule}; margin: 6px 0; }} th {{ text-align: left; }} "
        f"a {{ color: {use.primary}; }} p, li {{ line-height: 115%; }}"
    )
    body = body.replace("<p><img ", '<p style="line-height: 100%"><img ')
    return f"<style>{style}</style>{body}"
