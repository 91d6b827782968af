"""Light and dark. Colours are Okabe and Ito's, which stay apart for every common kind of colour blindness."""

from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from seabedava_gui.state import preferences

CHOICES = ("system", "light", "dark")


@dataclass(frozen=True)
class Colours:
    """By role. Meaning never rests on colour alone: pair it with a shape, a line style or a word."""

    window: str
    paper: str  # behind plots and fields
    ink: str
    faint: str  # secondary text, and whatever is outside the range or stale
    rule: str
    primary: str  # the result, the wide fit, good rows
    secondary: str  # the narrow fit, the direct wave
    tertiary: str  # a trial model, the multiple
    suspect: str
    rejected: str
    manual: str  # what the user did by hand, and the selection


LIGHT = Colours(
    "#f3f4f6",
    "#ffffff",
    "#1c2128",
    "#69727d",
    "#cfd4da",
    "#0072b2",
    "#009e73",
    "#7a5cc4",
    "#b87800",
    "#d55e00",
    "#cc4f97",
)
DARK = Colours(
    "#22262c",
    "#15181c",
    "#e4e7eb",
    "#949ca6",
    "#414852",
    "#56b4e9",
    "#2fc79a",
    "#b39df0",
    "#f0b429",
    "#f0793a",
    "#e58fc1",
)

_in_use = LIGHT


def colours() -> Colours:
    return _in_use


def translucent(colour: str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def chosen() -> str:
    choice = str(preferences().value("theme", "system"))
    return choice if choice in CHOICES else "system"


def apply(application: QApplication, choice: str) -> None:
    """Widgets follow at once. Plots take their colours when they are made."""
    global _in_use
    system_is_dark = application.styleHints().colorScheme() == Qt.ColorScheme.Dark
    _in_use = use = DARK if choice == "dark" or (choice == "system" and system_is_dark) else LIGHT
    application.setStyle("Fusion")
    palette, role = QPalette(QColor(use.window), QColor(use.window)), QPalette.ColorRole
    for colour, roles in (
        (use.paper, [role.Base, role.ToolTipBase, role.HighlightedText]),
        (use.window, [role.AlternateBase]),
        (use.ink, [role.Text, role.WindowText, role.ButtonText, role.ToolTipText]),
        (use.faint, [role.PlaceholderText]),
        (use.primary, [role.Highlight, role.Link, role.Accent]),
    ):
        for one in roles:
            palette.setColor(one, QColor(colour))
    for one in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, one, translucent(use.faint, 0.7))
    application.setPalette(palette)
    application.setStyleSheet(
        f"""
        QLabel[role="heading"] {{ font-weight: 600; }}
        QLabel[role="title"] {{ font-size: 17pt; font-weight: 600; }}
        QLabel[role="hint"] {{ color: {use.faint}; }}
        QLabel[role="problem"] {{ color: {use.rejected}; }}
        QLabel[role="caution"] {{ color: {use.suspect}; }}
        QLineEdit[role="problem"] {{ border: 1px solid {use.rejected}; border-radius: 2px; padding: 1px; }}
        QPushButton[role="primary"]:enabled {{ background: {use.primary}; color: {use.paper}; font-weight: 600;
            border: none; border-radius: 3px; padding: 5px 14px; }}
        QToolButton:checked, QPushButton:checked {{ background: {use.primary}; color: {use.paper};
            border: 1px solid {use.primary}; border-radius: 3px; padding: 3px 6px; }}
        QFrame[role="banner"] {{ background: {translucent(use.suspect, 0.22).name(QColor.NameFormat.HexArgb)}; }}
        {_dark_boxes(use) if use is DARK else ""}
        QToolTip {{ color: {use.ink}; background: {use.paper}; border: 1px solid {use.rule}; }}
        """
    )


def _dark_boxes(use: Colours) -> str:
    """Fusion outlines an empty box in a shade darker than the window, which cannot be seen on a dark one."""
    boxes = "QCheckBox::indicator:unchecked, QAbstractItemView::indicator:unchecked, QGroupBox::indicator:unchecked"
    outline = f"border: 1px solid {use.faint}; background: {use.paper}; border-radius:"
    return f"{boxes} {{ {outline} 2px; }} QRadioButton::indicator:unchecked {{ {outline} 6px; }}"
