"""A line's velocities from and to a table."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from seabedava.errors import InputError
from seabedava.formats.described_table import description_path
from seabedava.imaging.files import origin_of
from seabedava.processing.velocity_file import read_velocities, write_velocities
from seabedava_gui import dialogs
from seabedava_gui.document import Document
from seabedava_gui.jobs import in_plain_words


def import_velocities(parent: QWidget, document: Document, path: Path | None) -> None:
    """They take the place of all of the line's picks."""
    if path is None or (line := document.line) is None:
        return
    warnings: list[str] = []
    try:
        functions = read_velocities(path, line, warnings).functions
    except InputError as error:
        dialogs.tell(parent, in_plain_words(error))
        return
    document.set_velocities(functions, "import velocities")
    document.notice.emit(f"Took the velocities of {path.name}. Ctrl+Z undoes it.")
    if warnings:
        dialogs.tell(parent, "\n\n".join(warnings))


def export_velocities(parent: QWidget, document: Document, path: Path | None) -> None:
    if path is None or (record := document.record) is None:
        return
    try:
        if (scene := document.imaging.scene()) is None:
            raise InputError(
                f"{path}: not written, as the line's velocities are not ready. Export when they are shown."
            )
        document.project.refuse_to_overwrite(path, description_path(path))
        write_velocities(path, scene.velocities, origin_of(record, document.processing.flow, scene.warnings))
        document.notice.emit(f"Wrote the velocities to {path.name}.")
    except InputError as error:
        dialogs.tell(parent, in_plain_words(error))
