"""Small widgets in the application's style. Text is always shown as text, never read as markup."""

import html
from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QBoxLayout, QHBoxLayout, QLabel, QLayout, QPushButton, QVBoxLayout, QWidget

STRETCH = None  # in a row or a column


def tip(text: str) -> str:
    """For `setToolTip`, which would read a name such as <b> as markup. It also makes the tip wrap."""
    return f"<p style='white-space:pre-wrap'>{html.escape(text)}</p>"


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    """Roles: title, heading, hint, caution and problem."""
    made = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    made.setProperty("role", role)
    return made


def set_role(widget: QWidget, role: str) -> None:
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def button(text: str, on_click: Callable[[], object], hint: str = "", role: str = "") -> QPushButton:
    """The role "primary" marks the one thing to do next."""
    made = QPushButton(text, autoDefault=False)
    made.setProperty("role", role)
    made.setToolTip(tip(hint) if hint else "")
    made.clicked.connect(lambda: on_click())
    return made


def action(
    owner: QWidget,
    text: str,
    on_trigger: Callable[[], object],
    keys: str | QKeySequence.StandardKey = "",
    hint: str = "",
) -> QAction:
    """Its keys work anywhere in the window, for as long as the owner is visible."""
    made = QAction(text, owner)
    made.setShortcut(QKeySequence(keys))
    shown = made.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    made.setToolTip(tip((hint or made.iconText()) + (f" ({shown})" if shown else "")))
    made.triggered.connect(lambda: on_trigger())
    owner.addAction(made)
    return made


def row(*items: QWidget | QLayout | None, margin: int = 0) -> QBoxLayout:
    return _filled(QHBoxLayout(), items, margin)


def column(*items: QWidget | QLayout | None, margin: int = 0) -> QBoxLayout:
    return _filled(QVBoxLayout(), items, margin)


def holding(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def _filled(layout: QBoxLayout, items: tuple[QWidget | QLayout | None, ...], margin: int) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(6)
    for item in items:
        if item is None:
            layout.addStretch()
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item)
    return layout
