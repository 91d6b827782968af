"""An xlsx workbook of tables, in which text is only ever text."""

import io
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from seabedava.arrays import Array
from seabedava.errors import InputError
from seabedava.formats.output import replacing

_MOST_ROWS = 1_048_575
_WIDEST_COLUMN = 110
_SHADES = {"suspect": "#FFF2CC", "rejected": "#E0E0E0"}


@dataclass(frozen=True)
class Sheet:
    columns: Mapping[str, Array]
    decimals_of: Callable[[str], int] = lambda _: 0
    notes: Mapping[str, str] = field(default_factory=dict)  # shown over a column's name
    frozen_columns: int = 0


def write_workbook(path: Path, sheets: Mapping[str, Sheet]) -> None:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for title, sheet in sheets.items():
            if any(len(values) > _MOST_ROWS for values in sheet.columns.values()):
                raise InputError(
                    f"{path}: a sheet holds {_MOST_ROWS} rows at most. Export fewer lines, or average them."
                )
            _fill(book, book.add_worksheet(title), sheet)
    with replacing(path) as file:
        file.write(content.getvalue())


def _fill(book: Any, page: Any, sheet: Sheet) -> None:
    heading = book.add_format({"bold": True, "bottom": 1, "bg_color": "#DDEBF7"})
    count = 0
    for at, (name, values) in enumerate(sheet.columns.items()):
        cells, decimals, count = values.tolist(), sheet.decimals_of(name), len(values)
        is_text = values.dtype.kind == "U"
        width = max([len(name) + 3, *(map(len, cells) if is_text else [10])]) + 1
        style = {"text_wrap": width > _WIDEST_COLUMN, "valign": "top"}
        if values.dtype.kind == "f":
            style["num_format"] = f"{0:.{decimals}f}"
        page.set_column(at, at, min(width, _WIDEST_COLUMN), book.add_format(style))
        page.write_string(0, at, name, heading)
        if name in sheet.notes:
            page.write_comment(0, at, sheet.notes[name], {"x_scale": 2.5})
        for row, cell in enumerate(cells, 1):
            _write_cell(page, row, at, cell, decimals)
    page.freeze_panes(1, sheet.frozen_columns)
    if "quality" in sheet.columns and count:
        _shade_by_quality(book, page, list(sheet.columns), count)


def _write_cell(page: Any, row: int, column: int, cell: object, decimals: int) -> None:
    if isinstance(cell, bool):
        page.write_boolean(row, column, cell)
    elif isinstance(cell, int | float):
        if math.isfinite(cell):
            page.write_number(row, column, round(cell, decimals))
    elif text := str(cell).encode("utf-8", errors="replace").decode():
        page.write_string(row, column, text)


def _shade_by_quality(book: Any, page: Any, names: list[str], count: int) -> None:
    from xlsxwriter.utility import xl_rowcol_to_cell

    quality = xl_rowcol_to_cell(1, names.index("quality"), col_abs=True)
    page.autofilter(0, 0, count, len(names) - 1)
    for word, colour in _SHADES.items():
        rule = {"type": "formula", "criteria": f'={quality}="{word}"', "format": book.add_format({"bg_color": colour})}
        page.conditional_format(1, 0, count, len(names) - 1, rule)
