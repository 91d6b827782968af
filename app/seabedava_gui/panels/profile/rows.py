"""A line's profile laid out for showing, so that curves, map, read-out and table all say the same."""

import math
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from seabedava.arrays import Array
from seabedava.inversion.covariance import ERROR_SOURCES
from seabedava.pipeline import LineResult
from seabedava.seabed.depth_error import DEPTH_ERROR_SOURCES, depth_errors_m, depth_interval_m
from seabedava.seabed.edits import reviewed_bins
from seabedava.seabed.flags import ROW_FLAG_MEANINGS, RowFlag, has
from seabedava.seabed.profile import Profile
from seabedava_gui.theme import colours

_FEWEST_GOOD_SHARE = 0.1  # below it, the good rows do not speak for the line


@dataclass(frozen=True)
class Quantity:
    name: str
    unit: str
    meaning: str
    column: int | None  # of a profile's values; the depth is none of them
    decimals: int = 0
    per_unit: float = 1  # SI units in one of `unit`

    def text(self, value: float) -> str:
        return f"{value:.{self.decimals}f}"

    def ends(self, low: float, high: float) -> tuple[str, str]:
        """Rounded outwards."""
        steps = 10**self.decimals
        return self.text(math.floor(low * steps + 1e-3) / steps), self.text(math.ceil(high * steps - 1e-3) / steps)


DEPTH = Quantity("Depth", "m", "Water depth from the picks, not corrected for tide", None, 1)
VP = Quantity("Vp", "m/s", "P velocity of the seabed", 0)
VS = Quantity("Vs", "m/s", "S velocity of the seabed, or its upper bound where the data do not resolve it", 1)
DENSITY = Quantity("Density", "kg/m³", "Bulk density of the seabed", 2)
IMPEDANCE = Quantity("Impedance", "10⁶ kg/(m² s)", "Vp times density", 3, 2, 1e6)
QUANTITIES = (DEPTH, VP, VS, DENSITY, IMPEDANCE)


class Verdict(IntEnum):
    """In rising order of what must not be overlooked."""

    GOOD = 0
    SUSPECT = 1
    REJECTED = 2
    OUT_OF_DATE = 3

    @property
    def words(self) -> str:
        return self.name.lower().replace("_", " ")


@dataclass(frozen=True)
class Series:
    """A quantity for each bin, in its unit."""

    value: Array
    low: Array
    high: Array
    is_bound: Array  # only `high` may be shown

    @property
    def shown(self) -> Array:
        return np.where(self.is_bound, self.high, self.value)


def series_of(profile: Profile, quantity: Quantity) -> Series:
    value, low, high = (
        one[:, quantity.column] / quantity.per_unit for one in (profile.value, profile.low95, profile.high95)
    )
    return Series(value, low, high, np.isfinite(value) & ~profile.vs_resolved & (quantity is VS))


def round_step(least: float) -> float:
    """For the ticks of an axis."""
    power = 10.0 ** math.floor(math.log10(max(least, 1e-9)))
    return next((step * power for step in (1, 2, 5) if step * power >= least), 10 * power)


def spoken(name: str) -> str:
    return name.replace("_", " ")


@dataclass(frozen=True, eq=False)
class Rows:
    result: LineResult
    stale: Array

    def still_hold(self, result: LineResult, stale: Array) -> bool:
        return result is self.result and np.array_equal(stale, self.stale)

    @cached_property
    def verdict(self) -> Array:
        quality = self.result.profile.quality
        judged = Verdict.SUSPECT * (quality == "suspect") + Verdict.REJECTED * (quality == "rejected")
        return np.where(self.stale, Verdict.OUT_OF_DATE, judged)

    @cached_property
    def reviewed(self) -> Array:
        return reviewed_bins(self.result.record.edits, self.result.geometry)

    @cached_property
    def telling(self) -> Array:
        """The rows that an axis or a colour bar should suit. Going stale does not move them."""
        quality = self.result.profile.quality
        good, solved = quality == "good", quality != "rejected"
        chosen: Array = good if good.sum() > _FEWEST_GOOD_SHARE * solved.sum() else solved
        return chosen if chosen.any() else ~chosen

    @cached_property
    def is_well_covered(self) -> Array:
        """Rows with enough angles, which are what the seabed makes them and not what the end of a line does."""
        return ~has(self.result.profile.flags, RowFlag.NARROW_ANGLES | RowFlag.LOW_FOLD)

    def series(self, quantity: Quantity) -> Series:
        if quantity is not DEPTH:
            return series_of(self.result.profile, quantity)
        depth_m = self.result.water_depth_m
        return Series(depth_m, *depth_interval_m(depth_m, self._depth_errors_m), np.zeros(len(depth_m), bool))

    def main_error(self, quantity: Quantity, index: int) -> str:
        """Empty for the impedance, which has no budget of its own."""
        if quantity.column is None:
            return spoken(DEPTH_ERROR_SOURCES[self._depth_errors_m[index].argmax()])
        shares = self.result.profile.variance_shares[index]
        return spoken(ERROR_SOURCES[shares[quantity.column].argmax()]) if quantity.column < len(shares) else ""

    def place(self, index: int) -> str:
        bins = self.result.geometry.bins
        if len(bins.cdp) == 1:
            return f"Shot {bins.shot[index]}"
        return f"CDP {bins.cdp[index]} at {bins.distance_m[index]:.0f} m"

    def remarks(self, index: int) -> list[str]:
        """Why a row is in doubt, in plain words."""
        remarks = [ROW_FLAG_MEANINGS[flag] for flag in RowFlag(int(self.result.profile.flags[index]))]
        if self.stale[index]:
            remarks.insert(0, "These numbers are from before the last change, and may no longer hold.")
        return remarks + ["The interpreter has looked here and accepted it."] * bool(self.reviewed[index])

    def value_in_words(self, quantity: Quantity, index: int) -> str:
        series = self.series(quantity)
        if not np.isfinite(series.value[index]):
            return f"{quantity.name} is not known here."
        low, high = quantity.ends(series.low[index], series.high[index])
        if series.is_bound[index]:
            return f"{quantity.name} is not resolved; it is below {high} {quantity.unit}."
        return f"{quantity.name} in {quantity.unit}: {quantity.text(series.value[index])} ({low}–{high})"

    def verdict_in_words(self, index: int) -> str:
        heading = f"{self.place(index)}: {Verdict(self.verdict[index]).words}"
        return "\n".join([heading, *(f"• {remark}" for remark in self.remarks(index))])

    @cached_property
    def _depth_errors_m(self) -> Array:
        result = self.result
        return depth_errors_m(result.geometry, result.calibration, result.picks, result.water_depth_m)


def verdict_colour(verdict: Verdict) -> str:
    use = colours()
    return (use.primary, use.suspect, use.rejected, use.faint)[verdict]
