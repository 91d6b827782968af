"""Numbers and names as they are printed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array
from seabedava.report_facts import runs
from seabedava.settings import unit_of

NOTHING = "–"
_LONGEST_NAME = 48


@dataclass(frozen=True)
class Quantity:
    column: str
    title: str
    decimals: int
    least_span: float  # of its axis; in decades if that is logarithmic
    is_log: bool = False

    @property
    def unit(self) -> str:
        return unit_of(self.column)

    def text(self, value: float, side: int = 0) -> str:
        """A low end (`side` −1) or a high one (+1) is rounded outwards."""
        if not math.isfinite(value):
            return NOTHING
        decimals = 0 if self.is_log and abs(value) >= 100 else self.decimals
        if side:
            value = side * math.ceil(side * value * 10**decimals - 1e-6) / 10**decimals
        return f"{value:z.{decimals}f}".replace("-", "−")

    def with_interval(self, value: float, low: float, high: float) -> tuple[str, str]:
        if math.isfinite(value):
            return self.text(value), f"{self.text(low, -1)}–{self.text(high, 1)}"
        return (f"< {self.text(high, 1)}", "bound") if math.isfinite(high) else (NOTHING, "")


QUANTITIES = {
    one.column: one
    for one in (
        Quantity("water_depth_m", "Water depth", 1, 2),
        Quantity("vp_m_s", "Vp", 0, 100),
        Quantity("vs_m_s", "Vs", 0, 0.7, is_log=True),
        Quantity("density_kg_m3", "Density", 0, 100),
        Quantity("unit_weight_kn_m3", "Unit weight", 1, 1),
        Quantity("porosity_percent", "Porosity", 0, 6),
        Quantity("gmax_mpa", "Gmax", 1, 1.2, is_log=True),
        Quantity("shear_strength_kpa", "Shear strength", 1, 1, is_log=True),
    )
}


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def share(part: int, whole: int) -> str:
    """Never 100 % or 0 % unless it is exactly that."""
    percent = round(100 * part / whole)
    return f"{min(max(percent, 1), 99) if 0 < part < whole else percent} %"


def length(metres: float) -> str:
    return f"{metres / 1000:.2f} km" if metres >= 1000 else f"{metres:.0f} m"


def span(low: float, high: float, decimals: int = 0) -> str:
    ends = dict.fromkeys(f"{end:z.{decimals}f}" for end in (low, high) if math.isfinite(end))
    return "–".join(ends) or NOTHING


def short(name: str) -> str:
    """A user's name, for a sentence or a narrow cell. The last chapter has it in full."""
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[:half]}…{name[1 - half :]}"


def listed(items: Sequence[str], most: int = 8) -> str:
    return ", ".join(items[:most]) + (f" and {len(items) - most} more" if len(items) > most else "")


def lines_named(names: Sequence[str], most: int = 8) -> str:
    return f"Line{'s' * (len(names) > 1)} {listed([short(name) for name in names], most)}"


def ranges(numbers: Array) -> str:
    """Rising whole numbers, as in "3–7, 12"."""
    return listed([span(numbers[run][0], numbers[run][-1]) for run in runs(numbers - np.arange(len(numbers)))], 12)
