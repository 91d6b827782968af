"""The rows that an export writes, as text under readable headings."""

import csv
import io
from collections.abc import Sequence

import numpy as np

from seabedava.handover.columns import engineering_columns, profile_columns
from seabedava.handover.legend import decimals_of
from seabedava.settings import unit_ending, unit_of
from seabedava_gui.panels.profile.rows import Rows, Verdict, spoken

_FIRST = ("cdp", "distance_m", "quality", "water_depth_m")
_LAST = ("shot", "x_m", "y_m", "line")
_BOUNDED = ("vs_", "gmax_", "poisson_", "shear_strength_")  # they rest on Vs
_BOUND_SIGNS = {"vs_hi95_m_s": "<", "gmax_hi95_mpa": "<", "poisson_ratio_lo95": ">"}
_UNRESOLVED = ("vs_m_s", "gmax_mpa", "poisson_ratio", "shear_strength_kpa")
_NAMES = {"cdp": "CDP", "x": "Easting", "y": "Northing", "min_angle": "Smallest angle", "max_angle": "Largest angle"}


def heading(column: str) -> str:
    """On two lines, the second with the unit."""
    ending = unit_ending(column)
    name = column.removesuffix(ending)
    name = _NAMES.get(name) or spoken(name).capitalize().replace("lo95", "low").replace("hi95", "high")
    level = "95 %, " if "95" in column else ""
    return f"{name}\n({level}{unit_of(column)})" if ending else name.replace(" ", "\n", 1)


class Cells:
    def __init__(self, rows: Rows, with_engineering: bool) -> None:
        self.rows, self.with_engineering, settings = rows, with_engineering, rows.project.engineering
        self._columns = plain = profile_columns(rows.handed_over)
        if with_engineering:
            self._columns = engineering_columns(rows.handed_over, settings)
        added = [
            name
            for name in self._columns
            if name not in plain and (settings.strength_exponent or not name.startswith("shear_strength_"))
        ]
        self.names = [*_FIRST, *added, *(name for name in plain if name not in _FIRST + _LAST), *_LAST]

    def is_number(self, name: str) -> bool:
        return self._columns[name].dtype.kind in "fiu"

    def is_unresolved(self, row: int, name: str) -> bool:
        return name.startswith(_BOUNDED) and not self._columns["vs_resolved"][row]

    def text(self, row: int, name: str) -> str:
        value = self._columns[name][row]
        if name == "quality" and self.rows.stale[row]:
            return Verdict.OUT_OF_DATE.words
        if isinstance(value, np.floating):
            number = f"{value:z.{decimals_of(name)}f}" if np.isfinite(value) else ""
            if self.is_unresolved(row, name) and np.isfinite(self._columns["vs_m_s"][row]):
                return (
                    f"{_BOUND_SIGNS[name]} {number}" if name in _BOUND_SIGNS else "unresolved" * (name in _UNRESOLVED)
                )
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
