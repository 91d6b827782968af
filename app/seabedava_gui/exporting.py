"""Tables for the engineers. A row that is out of date is never written."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from seabedava import export
from seabedava.errors import InputError
from seabedava.formats.described_table import description_path
from seabedava.handover.delivery import prepare
from seabedava.pipeline import LineResult
from seabedava.progress import Monitor
from seabedava_gui import dialogs
from seabedava_gui.document import Document
from seabedava_gui.jobs import in_plain_words
from seabedava_gui.results import LineState

THIS_LINE, ALL_LINES = "This line", "All lines"
UPDATE_FIRST, LEAVE_OUT = "Update, then export", "Export only the others"

_MOST_NAMED = 6


@dataclass(frozen=True)
class _Table:
    name: str
    kind: export.Format
    verdicts: Callable[[LineResult], list[str]]  # one for each row


def export_profile(parent: QWidget, document: Document) -> None:
    _export(parent, document, _Table("profile", "csv", lambda one: one.profile.quality.tolist()))


def export_picks(parent: QWidget, document: Document) -> None:
    _export(parent, document, _Table("picks", "picks", lambda one: one.status.tolist()))


def _export(parent: QWidget, document: Document, table: _Table) -> None:
    names = _ask_which_lines(parent, document, table)
    names = names and _ask_about_lines_behind(parent, document, names)
    if names and (path := _ask_for_file(parent, document, table, names)):
        _Export(document, table, names, path).start()


def _ask_which_lines(parent: QWidget, document: Document, table: _Table) -> list[str]:
    names, current = [line.name for line in document.project.lines], document.selection.line
    if current is None:
        dialogs.tell(parent, "There is nothing to export yet. Add a line with File ▸ Add lines.", is_problem=False)
        return []
    if len(names) == 1:
        return names
    question = f"Export the {table.name} of line {current}, or of all {len(names)} lines in one table?"
    return {THIS_LINE: [current], ALL_LINES: names}.get(dialogs.ask(parent, question, [THIS_LINE, ALL_LINES]) or "", [])


def _ask_about_lines_behind(parent: QWidget, document: Document, names: list[str]) -> list[str]:
    behind = _behind(document, names)
    if not behind:
        return names
    others = [name for name in names if name not in behind]
    reasons = [_why_behind(document, name) for name in behind[:_MOST_NAMED]]
    if len(behind) > _MOST_NAMED:
        reasons.append(f"Of the other lines, {len(behind) - _MOST_NAMED} more are not up to date.")
    question = "\n".join([*reasons, "", "Only results that are up to date can be exported."])
    answer = dialogs.ask(parent, question, [UPDATE_FIRST, LEAVE_OUT] if others else [UPDATE_FIRST])
    return {UPDATE_FIRST: names, LEAVE_OUT: others}.get(answer or "", [])


def _behind(document: Document, names: list[str]) -> list[str]:
    results = document.results
    return [name for name in names if results.result(name) is None or results.stale(name).any()]


def _why_behind(document: Document, name: str) -> str:
    results = document.results
    if results.state(name) is LineState.FAILED:
        return f"Line {name} could not be run."
    if results.result(name) is None:
        return f"Line {name} has not been run."
    stale = results.stale(name)
    return f"Line {name} is out of date in {stale.sum()} of its {len(stale)} rows."


def _ask_for_file(parent: QWidget, document: Document, table: _Table, names: list[str]) -> Path | None:
    stem = "".join(letter if letter.isalnum() or letter in "-_" else "_" for letter in names[0])
    suggestion = f"{stem}-{table.name}.csv" if len(names) == 1 else f"{table.name}.csv"
    path = dialogs.file_to_save(parent, f"Export the {table.name}", "CSV tables (*.csv)", suggestion)
    if path is None:
        return None
    try:
        document.project.refuse_to_overwrite(path, description_path(path))
        if document.path and document.path.resolve() in (path.resolve(), description_path(path).resolve()):
            raise InputError(f"{path}: this would replace the project's own file. Choose another name.")
    except InputError as error:
        dialogs.tell(parent, in_plain_words(error))
        return None
    return path


class _Export(QObject):
    """Waits for the lines that must be run, and then writes."""

    def __init__(self, document: Document, table: _Table, names: list[str], path: Path) -> None:
        super().__init__(document)
        self._document, self._table, self._names, self._path = document, table, names, path
        self._complete = document.results.complete  # replaced when another project is opened

    def start(self) -> None:
        self._document.results.run(_behind(self._document, self._names))
        self._document.changed.connect(self._go_on)
        self._go_on()

    def _go_on(self) -> None:
        document, results = self._document, self._document.results
        is_there = results.complete is self._complete and set(self._names) <= {
            line.name for line in document.project.lines
        }
        behind = _behind(document, self._names) if is_there else []
        if any(results.state(name) in (LineState.RUNNING, LineState.UPDATING) for name in behind):
            return
        document.changed.disconnect(self._go_on)
        self.deleteLater()
        if is_there and not behind:
            _write(document, self._table, self._names, self._path)
        else:
            reason = _why_behind(document, behind[0]) if behind else "Its lines are no longer open."
            document.jobs.failed.emit(
                f"{self._path.name} was not written. {reason} Export again when that is put right."
            )


def _write(document: Document, table: _Table, names: list[str], path: Path) -> None:
    # Accepting a stretch makes no row stale, so the record of a complete result may lack that edit.
    results = [
        replace(document.results.complete[name], record=document.project.line(name), processing=document.processing)
        for name in names
    ]

    project = document.project

    def write(_: Monitor) -> str:
        export.export(prepare(project, dict(zip(names, results, strict=True)), names), table.kind, path)
        counts = Counter(verdict for result in results for verdict in table.verdicts(result))
        verdicts = ", ".join(f"{count:,} {verdict}" for verdict, count in counts.most_common())
        return f"Exported the {table.name} to {path} (rows: {verdicts})."

    document.notice.emit(f"Writing {path.name}…")
    document.jobs.start(f"export {path}", write, document.notice.emit)
