"""The one reader of tables, as spreadsheets and other programs write them."""

import csv
import difflib
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from seabedava.arrays import Array
from seabedava.errors import InputError
from seabedava.formats.text import read_text

_DELIMITERS = (",", ";", "\t", "|", " ")
_MAX_TITLE_LINES = 200
_NO_VALUE = {"", "nan", "na", "n/a", "#n/a", "null"}
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_EITHER_MARK = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")  # 1,234 may be one and a bit, or over a thousand
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9][0-9]{0,2}([, '’][0-9]{3})+(\.[0-9]*)?"),
    ",": re.compile(r"[+-]?[1-9][0-9]{0,2}([. '’][0-9]{3})+(,[0-9]*)?"),
}
_TYPOGRAPHY = str.maketrans({"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\u200b": None})

_Row = tuple[int, list[str]]  # line number, and the cells of the wanted columns


@dataclass(frozen=True)
class _Header:
    line_index: int
    delimiter: str
    names: list[str]


def read_table(
    path: Path, required: Sequence[str], optional: Sequence[str] = (), text: Sequence[str] = ()
) -> dict[str, Array]:
    """Floats, NaN for an empty cell, but for the columns in `text`. An optional one that is absent has no entry."""
    lines = read_text(path).translate(_TYPOGRAPHY).split("\n")
    try:
        header = _find_header(path, lines, required)
        names = _wanted_names(path, header, required, optional)
        rows = list(_rows(path, lines, header, names))
    except csv.Error as error:
        raise InputError(f"{path}: this is not a table ({error}). Look for an unclosed quotation mark.") from error
    if rows and _are_units(rows[0][1], names):
        del rows[0]
    if not rows:
        raise InputError(f"{path}: the table has a header but no rows. Add the values under it.")
    numeric = [index for index, name in enumerate(names) if name not in text]
    numbers = [(line, [cells[index] for index in numeric]) for line, cells in rows] if text else rows
    mark = _decimal_mark(path, numbers, header.delimiter)
    return {
        name: _column(path, rows, index, name, mark) if index in numeric else np.array([row[index] for _, row in rows])
        for index, name in enumerate(names)
    }


def _split(lines: Sequence[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each record's cells, with the count of lines read so far."""
    if delimiter == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    return ((reader.line_num, [cell.strip() for cell in cells]) for cells in reader)


def _as_name(cell: str) -> str:
    """`Time (ms)` and `TIME_MS` both name time_ms."""
    return re.sub(r"[\W_]+", "_", cell.lower()).strip("_")


def _find_header(path: Path, lines: list[str], required: Sequence[str]) -> _Header:
    best: list[str] = []
    for index, line in enumerate(lines[:_MAX_TITLE_LINES]):
        for delimiter in _DELIMITERS:
            names = [_as_name(cell) for _, cells in _split([line.removeprefix("#")], delimiter) for cell in cells]
            if set(required) <= set(names) and not _is_title(lines, index, delimiter):
                return _Header(index, delimiter, names)
            if len(set(required) & set(names)) > len(set(required) & set(best)):
                best = names
    missing = [name for name in required if name not in best] or list(required)
    found = f" (it has {', '.join(filter(None, best))})" if best else ""
    raise InputError(
        f"{path}: the table has no column named {' or '.join(missing)}{found}. "
        f"Put a header row with {', '.join(required)} above the values."
    )


def _is_title(lines: list[str], index: int, delimiter: str) -> bool:
    """A sentence may mention every column's name. Unlike a header, it has no row of numbers under it."""
    below = next((line for line in lines[index + 1 : index + _MAX_TITLE_LINES] if line.strip()), "0")
    return delimiter == " " and not any(_NUMBER.fullmatch(word.strip('"').replace(",", ".")) for word in below.split())


def _wanted_names(path: Path, header: _Header, required: Sequence[str], optional: Sequence[str]) -> list[str]:
    others = [name for name in header.names if name not in (*required, *optional)]
    for name in optional:
        # Ignoring a misspelt optional column would change the result in silence.
        bare = {name.replace("_", ""), re.sub("(_deg|_m_s|_kg_m3)$", "", name).replace("_", "")}
        near = difflib.get_close_matches(name, others, 1, 0.9) or [
            one for one in others if one.replace("_", "") in bare
        ]
        if name not in header.names and near:
            raise InputError(f"{path}: the column {near[0]} looks like {name}. Rename it to that, or remove it.")
    names = [name for name in (*required, *optional) if name in header.names]
    for name in names:
        if header.names.count(name) > 1:
            raise InputError(f"{path}: two columns are named {name}. Remove or rename one.")
    return names


def _rows(path: Path, lines: list[str], header: _Header, names: list[str]) -> Iterator[_Row]:
    places = [header.names.index(name) for name in names]
    width = len(header.names)
    for count, cells in _split(lines[header.line_index + 1 :], header.delimiter):
        line = header.line_index + 1 + count
        if not any(cells) or cells[0].startswith("# "):
            continue
        if any(cells[width:]) or (header.delimiter == " " and len(cells) < width):
            raise InputError(
                f"{path}, line {line}: {len(cells)} values stand under {width} column names. "
                "Give each column one value; with decimal commas, separate the columns by semicolons."
            )
        cells += [""] * (width - len(cells))
        if cells[places[0]].lower() != names[0]:  # joined files repeat their header
            yield line, [cells[place] for place in places]


def _are_units(cells: list[str], names: list[str]) -> bool:
    """A row of units is skipped only if they are those in the columns' names."""
    units = [_as_name(cell.replace("°", "deg").replace("³", "3")).replace("degrees", "deg") for cell in cells]
    return any(units) and all(not unit or name.endswith(f"_{unit}") for unit, name in zip(units, names, strict=True))


def _decimal_mark(path: Path, rows: list[_Row], delimiter: str) -> str:
    """The first number that can be read in only one way settles it for the whole table."""
    doubtful = None
    for line, cells in rows:
        for cell in cells:
            marks = re.findall("[.,]", cell)
            if marks and not _EITHER_MARK.fullmatch(cell):
                last_is_decimal = marks.count(marks[-1]) == 1
                return "," if (marks[-1] == ",") == last_is_decimal else "."
            if marks and (marks[0] == ",") != (delimiter == ";"):
                doubtful = doubtful or (line, cell)
    if doubtful:
        raise InputError(
            f"{path}, line {doubtful[0]}: {doubtful[1]} may have a decimal mark or a thousands separator. "
            "Save the table with commas between columns, decimal points and no thousands separators."
        )
    return "," if delimiter == ";" else "."


def _column(path: Path, rows: list[_Row], index: int, name: str, mark: str) -> Array:
    values = [_number(cells[index], mark) for _, cells in rows]
    if None in values:
        line, cells = rows[values.index(None)]
        raise InputError(
            f"{path}, line {line}: {name} is “{cells[index][:40]}”, which is not a number. "
            f"Write it like 12{mark}5, with no unit, or leave the cell empty."
        )
    return np.array(values, dtype=np.float64)


def _number(cell: str, mark: str) -> float | None:
    if cell.lower() in _NO_VALUE:
        return math.nan
    if _GROUPED[mark].fullmatch(cell):
        cell = re.sub(f"[^0-9+{mark}-]", "", cell)
    if mark == ",":
        cell = "" if "." in cell else cell.replace(",", ".")
    return float(cell) if _NUMBER.fullmatch(cell) and math.isfinite(float(cell)) else None
