"""Every question and file chooser. Call them through the module, so that a test can answer in the user's place."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QInputDialog, QMessageBox, QWidget

from seabedava_gui.state import preferences

DATA_FILES = "SEG-Y and SU (*.sgy *.segy *.seg *.su *.SGY *.SEGY *.SEG *.SU);;All files (*)"
PROJECT_FILES = "SeabedAVA projects (*.seabedava)"
TABLE_FILES = "Tables (*.csv *.txt *.dat);;All files (*)"
_TABLES = "*.csv *.txt *.dat *.CSV *.TXT *.DAT"
FILES_BY_SETTING = {
    "signature": f"Tables, SEG-Y and SU ({_TABLES} *.sgy *.segy *.seg *.su *.SGY *.SEGY *.SEG *.SU);;All files (*)",
    "navigation": f"Tables and P1/90 ({_TABLES} *.p190 *.p1 *.190 *.uko *.nav *.P190 *.P1 *.UKO);;All files (*)",
}
SETTINGS_FILES = "Settings (*.toml);;All files (*)"


def _box(parent: QWidget, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(icon, "SeabedAVA", text, parent=parent.window())
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return box


def tell(parent: QWidget, text: str, is_problem: bool = True) -> None:
    """Returns at once. A message that is already showing is not shown twice."""
    if any(box.isVisible() and box.text() == text for box in parent.window().findChildren(QMessageBox)):
        return
    box = _box(parent, QMessageBox.Icon.Warning if is_problem else QMessageBox.Icon.Information, text)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def ask(parent: QWidget, text: str, answers: Sequence[str]) -> str | None:
    """The answer chosen, or None for Cancel. The first is the default."""
    box = _box(parent, QMessageBox.Icon.Question, text)
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.AcceptRole) for answer in answers]
    box.addButton(QMessageBox.StandardButton.Cancel)
    box.setDefaultButton(buttons[0])
    box.exec()
    box.deleteLater()
    return next((answer for answer, one in zip(answers, buttons, strict=True) if one is box.clickedButton()), None)


def ask_for_text(parent: QWidget, what: str, suggestion: str) -> str:
    """Empty for Cancel."""
    text, accepted = QInputDialog.getText(parent, "SeabedAVA", f"{what}:", text=suggestion)
    return text.strip() if accepted else ""


def files_to_open(parent: QWidget, title: str, kinds: str) -> list[Path]:
    names, _ = QFileDialog.getOpenFileNames(parent, title, str(_last_folder()), kinds)
    return [_remembered(Path(name)) for name in names]


def file_to_open(parent: QWidget, title: str, kinds: str) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, str(_last_folder()), kinds)
    return _remembered(Path(name)) if name else None


def file_to_save(parent: QWidget, title: str, kinds: str, suggestion: str) -> Path | None:
    """A name typed without an extension gets the suggestion's, before any question about overwriting."""
    dialog = QFileDialog(parent, title, str(_last_folder()), kinds, acceptMode=QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(Path(suggestion).suffix)
    dialog.selectFile(suggestion)
    accepted = dialog.exec()
    dialog.deleteLater()
    return _remembered(Path(dialog.selectedFiles()[0])) if accepted else None


def _last_folder() -> Path:
    return Path(str(preferences().value("folder", Path.home())))


def _remembered(path: Path) -> Path:
    preferences().setValue("folder", str(path.parent))
    return path
