"""The rows that an export writes, as text under readable headings."""

import csv
import io
from collections.abc import Sequence

import numpy as np

from seabedava.handover.columns import profile_columns
from seabedava.handover.legend import decimals_of
from seabedava.handover.rows import rows_of
from seabedava_gui.panels.profile.rows import Rows, Verdict, spoken

_FIRST = ("cdp", "distance_m", "quality", "water_depth_m")
_LAST = ("shot", "x_m", "y_m", "line")
_UNITS = {"_kg_m2_s": "kg/(m² s)", "_kg_m3": "kg/m³", "_m_s": "m/s", "_m": "m", "_deg": "°"}
_NAMES = {"cdp": "CDP", "x": "Easting", "y": "Northing", "min_angle": "Smallest angle", "max_angle": "Largest angle"}


def heading(column: str) -> str:
    """On two lines, the second with the unit."""
    ending = next((ending for ending in _UNITS if column.endswith(ending)), "")
    name = column.removesuffix(ending)
    name = _NAMES.get(name) or spoken(name).capitalize().replace("lo95", "low").replace("hi95", "high")
    level = "95 %, " if "95" in column else ""
    return f"{name}\n({level}{_UNITS[ending]})" if ending else name.replace(" ", "\n", 1)


class Cells:
    def __init__(self, rows: Rows) -> None:
        self.rows, self._columns = rows, profile_columns(rows_of(rows.result))
        self.names = [*_FIRST, *(name for name in self._columns if name not in _FIRST + _LAST), *_LAST]

    def is_number(self, name: str) -> bool:
        return self._columns[name].dtype.kind in "fiu"

    def is_unresolved(self, row: int, name: str) -> bool:
        return name.startswith("vs_") and not self._columns["vs_resolved"][row]

    def text(self, row: int, name: str) -> str:
        value = self._columns[name][row]
        if name == "quality" and self.rows.stale[row]:
            return Verdict.OUT_OF_DATE.words
        if isinstance(value, np.floating):
            number = f"{value:z.{decimals_of(name)}f}" if np.isfinite(value) else ""
            if number and self.is_unresolved(row, name):
                return {"vs_m_s": "unresolved", "vs_hi95_m_s": f"< {number}"}.get(name, "")
            return number
        if isinstance(value, np.bool_):
            return "yes" if value else "no"
        return str(value) if name == "line" else spoken(str(value)).replace(";", ", ")

    def for_spreadsheet(self, rows: Sequence[int]) -> str:
        text = io.StringIO()
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        writer.writerow(heading(name).replace("\n", " ") for name in self.names)
        writer.writerows([_inert(self.text(row, name), name) for name in self.names] for row in rows)
        return text.getvalue()


def _inert(text: str, column: str) -> str:
    """A spreadsheet would run a line's name such as =A1 as a formula."""
    return f"'{text}" if column == "line" and text.startswith(("=", "+", "-", "@")) else text
