"""The .seabedava file: a zip archive of JSON and numpy arrays. docs/project-file.md describes it."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from seabedava import __version__
from seabedava.column import Column
from seabedava.errors import InputError
from seabedava.formats.output import replacing
from seabedava.formats.text import unreadable
from seabedava.pipeline import LineResult
from seabedava.project import Project
from seabedava.project_file.archive import Archive, Members, link, split, write_members
from seabedava.project_file.decisions import DECISIONS, ColumnRequest
from seabedava.project_file.migrations import migrate_column, migrate_index, migrate_line_result
from seabedava.project_file.opened import LostColumn, Opened
from seabedava.project_file.results import COLUMN, LINE_RESULT
from seabedava.project_file.schema import Context, Damage, expect, expect_keys
from seabedava.settings import changed

__all__ = ["FORMAT", "SUFFIX", "DamageWarning", "Opened", "load_project", "read_project", "save_project"]

FORMAT = 3
SUFFIX = ".seabedava"

_INDEX = "project.json"


class DamageWarning(UserWarning):
    """A project was opened, but its file is damaged."""


def save_project(path: Path, project: Project, results: Mapping[str, LineResult], home: Path | None = None) -> None:
    """An earlier file goes only once the new one is on the disk. Paths are relative to `home`, or to the file."""
    context, names = Context((home or path.parent).resolve()), [line.name for line in project.lines]
    project = changed(project, columns=tuple(one for one in project.columns if one.line in names))
    members: Members = {}

    def added(stored: Any, name: str) -> dict[str, str]:
        members.update(split(stored, name))
        return link(f"{name}.json")

    lines = {
        name: added(LINE_RESULT.write(results[name], context), f"lines/{at}")
        for at, name in enumerate(names)
        if name in results
    }
    columns = [added(COLUMN.write(one, context), f"columns/{at}") for at, one in enumerate(project.columns)]
    index = {
        "format": FORMAT,
        "written_by": __version__,
        "decisions": DECISIONS.write(project, context),
        "results": {"lines": lines, "columns": columns},
    }
    with replacing(path) as file:
        write_members(file, {_INDEX: index} | members)  # the decisions first, to outlive a file that is cut short


def load_project(path: Path) -> tuple[Project, dict[str, LineResult]]:
    """The project and the results saved with it, by line name. The data files are not touched.

    Damaged results are left out, with a `DamageWarning`. Damaged decisions raise `InputError`.
    """
    opened = read_project(path)
    for text in opened.warnings:
        warnings.warn(text, DamageWarning, stacklevel=2)
    return opened.project, opened.results


def read_project(path: Path) -> Opened:
    """As `load_project`, for a caller that tells the user of any damage itself."""
    try:
        with path.open("rb") as file:
            return _read(path, Archive(file))
    except OSError as error:
        raise unreadable(path, error) from error
    except Damage as damage:
        raise InputError(
            f"{path}: this is not a SeabedAVA project, or its lines, edits and settings are damaged ({damage}). Open "
            "another copy, or make the project again from its data."
        ) from damage


def _read(path: Path, archive: Archive) -> Opened:
    folder, index = path.parent.resolve(), archive.json(_INDEX)
    written = _format_of(index, path)
    expect_keys(migrate_index(index, written, archive), ("format", "written_by", "decisions", "results"))
    decided = DECISIONS.read_fields(index["decisions"], Context(folder))
    requests = decided.pop("columns")
    project = DECISIONS.build(decided)
    line_links, column_links = _links_in(index["results"], len(requests))

    results, lost_lines = {}, {}
    for name, stored in line_links.items():
        try:
            results[name] = LINE_RESULT.read(migrate_line_result(archive.resolved(stored), written), Context(folder))
        except Damage as damage:
            lost_lines[name] = str(damage)
    columns, lost_columns = [], []
    for request, stored in zip(requests, column_links, strict=True):
        try:
            columns.append(_column(request, migrate_column(archive.resolved(stored), written), Context(folder)))
        except Damage as damage:
            lost_columns.append(LostColumn(request, str(damage)))
    project = changed(project, columns=tuple(columns))
    return Opened(path, project, results, lost_lines, tuple(lost_columns), archive.has_bad_directory)


def _format_of(index: Any, path: Path) -> int:
    written = index.get("format") if isinstance(index, dict) else None
    if type(written) is not int or written < 1:
        raise Damage(f"{_INDEX} gives no format")
    if written > FORMAT:
        raise InputError(
            f"{path}: this project was saved by a newer SeabedAVA ({index.get('written_by')}, format {written}); "
            f"this one reads up to format {FORMAT}. Update SeabedAVA to open it."
        )
    return written


def _links_in(results: Any, column_count: int) -> tuple[dict[str, Any], list[Any]]:
    expect_keys(results, ("lines", "columns"))
    lines, columns = results["lines"], results["columns"]
    is_sound = isinstance(lines, dict) and isinstance(columns, list) and len(columns) == column_count
    expect(is_sound, "the list of results does not fit them")
    return lines, columns


def _column(request: ColumnRequest | None, stored: Any, context: Context) -> Column:
    fields = COLUMN.read_fields(stored, context)
    if request is None:
        raise Damage("it has no settings")
    column: Column = COLUMN.build(fields | {"line": request.line, "cdp": request.cdp, "settings": request.settings})
    return column
