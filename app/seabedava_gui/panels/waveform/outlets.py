"""What can be done with a column: export it, or take it out of the project."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from seabedava.column import Column
from seabedava.errors import InputError
from seabedava.formats.described_table import description_path
from seabedava.settings import changed
from seabedava.waveform.panel_view import is_out_of_date
from seabedava.waveform.tables import LAYERS, export_layers
from seabedava_gui import dialogs
from seabedava_gui.document import Document
from seabedava_gui.jobs import in_plain_words


def ask_to_export(parent: QWidget, document: Document, column: Column) -> None:
    if path := dialogs.file_to_save(parent, "Export the column's layers", "CSV tables (*.csv)", LAYERS):
        try:
            export(document, column, path)
        except InputError as error:
            dialogs.tell(parent, in_plain_words(error))


def export(document: Document, column: Column, path: Path) -> None:
    """Raises `InputError`. An out-of-date column stays, as its description would name inputs that it never saw."""
    project, paths = document.project, (path, description_path(path))
    if column not in project.columns or is_out_of_date(column, project):
        raise InputError(f"{path}: the column at CDP {column.cdp} is out of date. Invert again, and then export it.")
    project.refuse_to_overwrite(*paths)
    if document.path and document.path.resolve() in (one.resolve() for one in paths):
        raise InputError(f"{path}: writing this would replace the project. Choose another name.")
    export_layers(path, column, project.line(column.line))
    document.notice.emit(f"Exported the column at CDP {column.cdp} to {path}.")


def delete(document: Document, column: Column) -> None:
    others, text = (
        tuple(one for one in document.project.columns if one != column),
        f"delete the column at CDP {column.cdp}",
    )
    document.change_project(changed(document.project, columns=others), text)
    document.notice.emit(f"Done: {text}. Ctrl+Z undoes it.")
