"""A line's profile laid out for showing, so that curves, map, read-out and table all say the same."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np

from seabedava.arrays import Array
from seabedava.handover import rows as handover
from seabedava.handover.classes import class_ranges
from seabedava.handover.cores import CorePlace, cores_on, known_seabed_of
from seabedava.handover.engineering import engineering_properties, sediment_classes
from seabedava.inversion.covariance import ERROR_SOURCES
from seabedava.picking.depth import DEPTH_ERROR_SOURCES, depth_interval_m
from seabedava.pipeline import LineResult
from seabedava.project import Project
from seabedava.qc.flags import ROW_FLAG_MEANINGS, RowFlag, has
from seabedava.seabed.edits import reviewed_bins
from seabedava.seabed.profile import Profile
from seabedava.views.depth_words import DEPTH_ERROR_NAMES
from seabedava_gui.panels.profile.quantities import CLASS, DEPTH, ENGINEERING, VS, Quantity
from seabedava_gui.theme import colours

_FEWEST_GOOD_SHARE = 0.1  # below it, the good rows do not speak for the line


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
    is_bound: Array  # only `bound` may be shown
    bound: Array

    @property
    def shown(self) -> Array:
        """NaN where nothing is known."""
        return np.where(self.is_bound, self.bound, self.value)


def series_of(profile: Profile, quantity: Quantity) -> Series:
    value, low, high = (
        one[:, quantity.column] / quantity.per_unit for one in (profile.value, profile.low95, profile.high95)
    )
    return Series(value, low, high, np.isfinite(value) & ~profile.vs_resolved & (quantity is VS), high)


def round_step(least: float) -> float:
    """For the ticks of an axis."""
    power = 10.0 ** math.floor(math.log10(max(least, 1e-9)))
    return next((step * power for step in (1, 2, 5) if step * power >= least), 10 * power)


def spoken(name: str) -> str:
    return name.replace("_", " ")


def some_of(names: Sequence[str], most: int = 3) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)


@dataclass(frozen=True, eq=False)
class Rows:
    name: str  # a result may still bear the line's name before
    result: LineResult
    stale: Array
    project: Project

    def still_hold(self, result: LineResult, stale: Array, project: Project) -> bool:
        def inputs(one: Project) -> object:
            return one.engineering, one.cores, len(one.lines), known_seabed_of(one, self.name)

        return result is self.result and np.array_equal(stale, self.stale) and inputs(project) == inputs(self.project)

    @cached_property
    def handed_over(self) -> handover.Rows:
        return replace(handover.rows_of(self.result), line=self.name)

    @cached_property
    def classes(self) -> Array:
        return sediment_classes(self.handed_over)

    @cached_property
    def cores(self) -> list[CorePlace]:
        return cores_on(self.name, self.result.geometry.bins, self.project)

    @cached_property
    def calibrating(self) -> str | None:
        """The name of the core that is the line's known seabed."""
        known = known_seabed_of(self.project, self.name)
        return known.core if known else None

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
        if quantity.column is not None:
            return series_of(self.result.profile, quantity)
        if quantity is DEPTH:
            value = self.result.water_depth_m
            low, high = depth_interval_m(value, self.result.depth_errors_m)
        else:
            value, low, high = self._engineering[quantity.key].T
        bound = low if quantity.bound == "lower" else high
        is_bound = np.isfinite(bound) & ~self.result.profile.vs_resolved & bool(quantity.bound)
        if quantity.bound:
            low, high = (np.where(is_bound & np.isnan(end), quantity.limit, end) for end in (low, high))
        return Series(value, low, high, is_bound, bound)

    def main_error(self, quantity: Quantity, index: int) -> str:
        """Empty for the impedance and the engineering properties, which have no budget of their own."""
        if quantity in ENGINEERING:
            return ""
        if quantity.column is None:
            return DEPTH_ERROR_NAMES[DEPTH_ERROR_SOURCES[self.result.depth_errors_m[index].argmax()]]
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
        if not np.isfinite(series.shown[index]):
            return f"{quantity.name} is not known here."
        if quantity is CLASS:
            return f"{quantity.name}: {self.classes[index]}"
        ends = series.low[index], series.high[index]
        if series.is_bound[index]:
            return f"{quantity.title}: not resolved, but {quantity.bound_in_words(*ends)}"
        return f"{quantity.title}: {quantity.text(series.value[index])} ({'–'.join(quantity.ends(*ends))})"

    def verdict_in_words(self, index: int) -> str:
        heading = f"{self.place(index)}: {Verdict(self.verdict[index]).words}"
        return "\n".join([heading, *(f"• {remark}" for remark in self.remarks(index))])

    @cached_property
    def _engineering(self) -> dict[str, Array]:
        ranges = class_ranges(self.classes)
        properties = engineering_properties(self.handed_over, self.project.engineering)
        return properties | {CLASS.key: np.column_stack([ranges.mean(axis=1), ranges])}


def verdict_colour(verdict: Verdict) -> str:
    use = colours()
    return (use.primary, use.suspect, use.rejected, use.faint)[verdict]
