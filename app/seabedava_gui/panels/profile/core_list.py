"""Each measured value beside the profile's, as the rows of a table."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt
from PySide6.QtGui import QColor

from seabedava.handover.cores import differences
from seabedava.handover.legend import DIFFERENCE_MEANINGS
from seabedava.project import Project
from seabedava_gui.overrides import called_by_qt
from seabedava_gui.panels.profile.quantities import QUANTITIES, Quantity
from seabedava_gui.panels.profile.rows import Rows, Verdict, verdict_colour
from seabedava_gui.panels.profile.table import Index, Role
from seabedava_gui.theme import colours
from seabedava_gui.widgets import tip

HEADINGS = {
    "name": "Name",
    "line": "Line",
    "cdp": "CDP",
    "off_line_m": "Off line\n(m)",
    "depth_m": "Depth\n(m)",
    "quantity": "Quantity",
    "measured": "Measured",
    "estimate": "Profile",
    "interval": "95 %\ninterval",
    "difference": "Profile less\nmeasured",
    "within_interval": "Within\ninterval",
    "quality": "Quality",
}
_MEANINGS = DIFFERENCE_MEANINGS | {"quantity": "What is compared.", "interval": "Of the profile's estimate."}
_WORDS = ("name", "line", "quantity", "within_interval", "quality")
_NO_PARENT = QModelIndex()


@dataclass(frozen=True)
class Listed:
    cells: dict[str, str]
    bin: int | None = None  # None for a core that lies on no line
    verdict: Verdict = Verdict.OUT_OF_DATE
    hint: str = "No line that has been run passes within its reach."


def listed(lines: Mapping[str, Rows], project: Project) -> list[Listed]:
    """Those that lie on no line come last."""
    columns = differences([rows.handed_over for rows in lines.values() if rows.cores], project)
    found = [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]
    away = [Listed({"name": name, "quantity": "on no line"}) for name in unplaced(lines, project)]
    return [_listed(one, lines[one["line"]]) for one in found] + away


def unplaced(lines: Mapping[str, Rows], project: Project) -> list[str]:
    placed = {place.core for rows in lines.values() for place in rows.cores}
    return list(dict.fromkeys(core.name for core in project.cores if core not in placed))


def _listed(found: dict[str, Any], rows: Rows) -> Listed:
    quantity = next(one for one in QUANTITIES if one.key == found["quantity"])
    index = int(found["cdp"] - rows.result.geometry.bins.cdp[0])
    verdict, is_known = Verdict(rows.verdict[index]), math.isfinite(found["estimate"])
    cells = {name: str(found[name]) for name in ("name", "line", "cdp", "within_interval")} | {
        "off_line_m": f"{found['off_line_m']:.0f}",
        "depth_m": f"{found['depth_m']:g}" * math.isfinite(found["depth_m"]),
        "quantity": quantity.title,
        "measured": f"{found['measured']:g}",
        "estimate": quantity.text(found["estimate"]) if is_known else "–",
        "interval": _interval(quantity, found["estimate_lo95"], found["estimate_hi95"]),
        "difference": f"{found['difference']:+z.{quantity.decimals}f}" * is_known,
        "quality": verdict.words,
    }
    hint = rows.verdict_in_words(index)
    if found["calibrates"]:
        cells["within_interval"] += " ★"
        hint += "\n★ This core sets the line's scale, so its agreement is no independent check."
    return Listed(cells, index, verdict, hint)


def _interval(quantity: Quantity, low: float, high: float) -> str:
    if math.isnan(high):
        return ""
    return quantity.bound_in_words(quantity.limit, high) if math.isnan(low) else "–".join(quantity.ends(low, high))


class CoreList(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[Listed] = []

    def set_rows(self, rows: list[Listed]) -> None:
        self.beginResetModel()
        self.rows = rows
        self.endResetModel()

    @called_by_qt
    def rowCount(self, parent: Index = _NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    @called_by_qt
    def columnCount(self, parent: Index = _NO_PARENT) -> int:
        return 0 if parent.isValid() else len(HEADINGS)

    @called_by_qt
    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation is Qt.Orientation.Vertical:
            return None
        name = list(HEADINGS)[section]
        if role == Role.ToolTipRole:
            return tip(_MEANINGS[name])
        return HEADINGS[name] if role == Role.DisplayRole else None

    @called_by_qt
    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        one, name = self.rows[index.row()], list(HEADINGS)[index.column()]
        match role:
            case Role.DisplayRole:
                return one.cells.get(name, "")
            case Role.ToolTipRole:
                return tip(one.hint)
            case Role.TextAlignmentRole:
                side = Qt.AlignmentFlag.AlignLeft if name in _WORDS else Qt.AlignmentFlag.AlignRight
                return side | Qt.AlignmentFlag.AlignVCenter
            case Role.ForegroundRole if name == "quality" or one.verdict is Verdict.OUT_OF_DATE:
                return QColor(verdict_colour(one.verdict))
            case Role.ForegroundRole if name == "within_interval" and one.cells[name].startswith("no"):
                return QColor(colours().rejected)
        return None
