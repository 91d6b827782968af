"""The review queue: a line's doubtful places, worst first, less those that the interpreter has decided.

A decision is an edit, so it can be undone and outlives a run. Each kind of doubt names its place by its own set
of ranges, and only an `Accept` with the same set settles it: accepting a stretch does not accept a bad channel.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array
from seabedava.pipeline import LineResult
from seabedava.qc.flags import EQUIPMENT_FLAGS, ROW_FLAG_MEANINGS, TRACE_FLAG_MEANINGS, RowFlag, TraceFlag, has
from seabedava.seabed.edits import Accept, Edit, Place, Reject, Restore
from seabedava.seabed.profile import in_range
from seabedava.support.robust import median, neighbours

_JUMP, _STRAYS, _SCATTERED = "Jump in depth", "Stray picks", "Scattered bad traces"
_START, _END = "Low fold at the start", "Low fold at the end"
_LINE_TITLES = {
    RowFlag.UNCALIBRATED: "No amplitude scale",
    RowFlag.GAIN_APPLIED: "Gain in the traces",
    RowFlag.CALIBRATION_CONFLICT: "Survey file in doubt",
    RowFlag.PEAK_RECIPE: "Peak recipe in use",
}
_WRONG_TITLES = {
    RowFlag.NO_SOLUTION: "No solution",
    RowFlag.CLIPPED_TRACES: "Clipped traces in use",
    RowFlag.POOR_FIT: "Poor fit",
    RowFlag.NOT_CONVERGED: "Not converged",
    RowFlag.LINEAR_BIAS: "Two-step is biased",
    RowFlag.THIN_LAYER: "Thin layer",
    RowFlag.NEGATIVE_POLARITY: "Negative polarity",
}
_WEAK_TITLES = {
    RowFlag.NO_DATA: "Too few angles",
    RowFlag.NO_NEAR_ANGLES: "No near angles",
    RowFlag.AT_BOUND: "Result at a bound",
    RowFlag.LOW_FOLD: "Low fold",
    RowFlag.NARROW_ANGLES: "Narrow angles",
    RowFlag.WIDE_INTERVAL: "Wide interval",
}
_FAULT_TITLES = {
    TraceFlag.REVERSED: "Reversed polarity",
    TraceFlag.MISFIRE: "Misfire",
    TraceFlag.CLIPPED: "Clipped",
    TraceFlag.MUTED: "Muted seabed",
    TraceFlag.NOISY: "Noisy",
    TraceFlag.WEAK: "Weak",
    TraceFlag.DEAD: "Dead",
}
# Numbers that may be wrong come first, then what has been left out, then numbers that are merely vague.
_WORST_FIRST = (
    *_LINE_TITLES.values(),
    _JUMP,
    *_WRONG_TITLES.values(),
    _STRAYS,
    *_FAULT_TITLES.values(),
    *_WEAK_TITLES.values(),
    _SCATTERED,
    _START,
    _END,
)

_BRIDGED_BINS = 2  # a flag that flickers along the line still makes one stretch
_JUMP_WAVELENGTHS = 0.2  # a slip of half a cycle is a quarter of one in depth
_FEWEST_STRAYS = 4
_INTERMITTENT_SHARE = 0.2


@dataclass(frozen=True)
class Doubt:
    title: str
    where: str
    place: Place
    row: int  # the trace to look at first
    bin: int
    why: str
    if_accepted: str
    if_rejected: str  # empty where there is nothing to reject
    size: float  # orders doubts of the same title


def review_queue(result: LineResult, edits: Sequence[Edit]) -> list[Doubt]:
    """`edits` may be newer than the result, so that a decision counts at once."""
    review = _Review(result, edits)
    doubts = [*review.line_wide(), *review.jumps(), *review.stretches(), *review.traces()]
    return sorted(doubts, key=lambda doubt: (_WORST_FIRST.index(doubt.title), -doubt.size))


def _runs(indices: Array, bridged: int = 0) -> list[Array]:
    """Sorted indices, cut wherever more than `bridged` are missing."""
    return np.split(indices, np.flatnonzero(np.diff(indices) > bridged + 1) + 1) if indices.size else []


def _ends(numbers: Array) -> tuple[int, int]:
    return int(numbers.min()), int(numbers.max())


def _ranges(place: Place) -> set[str]:
    return set(place.model_dump(exclude_none=True))


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


class _Review:
    def __init__(self, result: LineResult, edits: Sequence[Edit]) -> None:
        self._result, self._geometry, self._picks = result, result.geometry, result.picks
        self._used = result.picks.usable & in_range(result.picks, result.processing.inversion)
        self._accepted = [edit.place for edit in edits if isinstance(edit, Accept)]
        self._verdicts = [edit for edit in edits if isinstance(edit, Reject | Restore)]
        self._rejected, self._ruled_on = np.zeros((2, len(self._used)), bool)
        for edit in self._verdicts:
            held = edit.place.holds(self._geometry)
            self._rejected[held], self._ruled_on[held] = isinstance(edit, Reject), True

    def line_wide(self) -> Iterator[Doubt]:
        """What holds for every row is one doubt, or it would hide those of single stretches."""
        flags = [flag for flag in _LINE_TITLES if has(self._result.profile.flags, flag).any()]
        if flags and Place() not in self._accepted:
            why = " ".join(ROW_FLAG_MEANINGS[flag] for flag in flags)
            accepted = "takes this off the queue. Every row keeps its flag."
            yield self._doubt(_LINE_TITLES[flags[0]], Place(), why, accepted, can_reject=False)

    def jumps(self) -> Iterator[Doubt]:
        geometry, sounding = self._geometry, self._result.calibration.sounding
        if len(geometry.bins.cdp) < 2:
            return
        step_m = np.diff(np.where(self._by_bin(self._used) > 0, self._result.water_depth_m, np.nan))
        # The bathymetry is smoothed, which spreads a step over three bins.
        jump_m = np.abs(np.nansum(neighbours(step_m - median(neighbours(step_m, 10)), 1), axis=-1))
        least_m = _JUMP_WAVELENGTHS * sounding.frame.period_s * sounding.spread.water_velocity_m_s
        seen = self._by_bin(self._seen("shots", "cdps") | self._rejected) >= geometry.bins.fold
        for run in _runs(np.flatnonzero(jump_m > least_m), _BRIDGED_BINS):
            bins = np.arange(run[0], run[-1] + 2)
            if seen[bins].mean() < 0.5:
                cdps, size_m = _ends(geometry.bins.cdp[bins]), float(jump_m[run].max())
                place = Place(cdps=cdps, shots=_ends(geometry.shot[np.isin(geometry.bin_index, bins)]))
                why = (
                    f"The picked seabed steps by {size_m:.1f} m. If that is no scarp or pockmark, the picks have "
                    "slipped to another reflection: draw a guide along the seabed."
                )
                yield self._doubt(_JUMP, place, why, "keeps the step as real.", str(Place(cdps=cdps)), size_m)

    def stretches(self) -> Iterator[Doubt]:
        """Each bin goes by its worst flag, so that lesser ones that come and go do not split a stretch."""
        bins, flags = self._geometry.bins, self._result.profile.flags & ~sum(_LINE_TITLES)
        decided = (self._by_bin(self._rejected) == bins.fold) & (bins.fold > 0)
        for place in self._accepted + [edit.place for edit in self._verdicts if isinstance(edit, Reject)]:
            if place.cdps and _ranges(place) == {"cdps"}:
                inside = (bins.cdp >= min(place.cdps)) & (bins.cdp <= max(place.cdps))
                decided |= inside if place in self._accepted else inside & (bins.fold == 0)
        groups = self._ends_of_line(flags) | {
            title: has(flags, flag) for flag, title in (_WRONG_TITLES | _WEAK_TITLES).items()
        }
        left = ~decided
        for title, members in groups.items():
            for run in _runs(np.flatnonzero(members & left), _BRIDGED_BINS):
                left[run[0] : run[-1] + 1] = False
                yield self._stretch(title, run, flags[run])

    def traces(self) -> Iterator[Doubt]:
        """Whole channels and shots first, and then what they do not explain."""
        flags = self._picks.flags.copy()
        yield from self._equipment("channels", flags, 0.5)
        yield from self._equipment("shots", flags, 0.5)
        yield from self._equipment("channels", flags, _INTERMITTENT_SHARE)
        geometry = self._geometry
        lost = in_range(self._picks, self._result.processing.inversion) & ~self._picks.usable & ~self._ruled_on
        lost &= ~has(self._picks.flags & ~flags, EQUIPMENT_FLAGS) & ~has(flags, TraceFlag.KILLED)
        stray = lost & has(flags, TraceFlag.OFF_MOVEOUT | TraceFlag.OUTLIER) & ~self._seen("channels", "cdps")
        lone = stray | lost & has(flags, EQUIPMENT_FLAGS | TraceFlag.SPIKE)
        counts = self._by_bin(stray)
        for run in _runs(np.flatnonzero(counts), 2 * _BRIDGED_BINS):
            if counts[run].sum() >= _FEWEST_STRAYS:
                rows = np.flatnonzero(stray & np.isin(geometry.bin_index, run))
                lone[rows] = False
                cdps = _ends(geometry.bins.cdp[run])
                place = Place(cdps=cdps, channels=_ends(geometry.channel[rows]))
                yield self._left_out(_STRAYS, place, str(Place(cdps=cdps)), rows)
        if (rows := np.flatnonzero(lone & ~self._seen("shots", "channels"))).size:
            place = Place(shots=_ends(geometry.shot[rows]), channels=_ends(geometry.channel[rows]))
            yield self._left_out(_SCATTERED, place, counted(len(rows), "trace"), rows)

    def _ends_of_line(self, flags: Array) -> dict[str, Array]:
        """Bins that the spread never wholly passed over, and that suffer from nothing else."""
        fold = self._geometry.bins.fold
        is_full = fold >= 0.9 * np.quantile(fold, 0.9)
        only_weak = (flags != 0) & ~has(flags, RowFlag(sum(_WRONG_TITLES)))
        return {
            _START: only_weak & (np.cumsum(is_full) == 0),
            _END: only_weak & (np.cumsum(is_full[::-1])[::-1] == 0),
        }

    def _stretch(self, title: str, bins: Array, flags: Array) -> Doubt:
        if title in (_START, _END):
            why = "Only part of the spread passed over these bins, as at either end of any line, so angles are missing."
        else:
            titles = _WRONG_TITLES | _WEAK_TITLES
            worst, *others = (flag for flag in titles if has(flags, flag).any())
            worst = next((flag for flag in titles if titles[flag] == title), worst)
            also = ", ".join(titles[flag].lower() for flag in others if flag != worst)
            why = ROW_FLAG_MEANINGS[worst] + (f" Also: {also}." if also else "")
        place = Place(cdps=_ends(self._geometry.bins.cdp[bins]))
        accepted = f"marks {counted(np.ptp(bins) + 1, 'row')} of the profile as reviewed. Numbers and flags stay."
        return self._doubt(title, place, why, accepted, size=len(bins))

    def _equipment(self, part: str, flags: Array, least_share: float) -> Iterator[Doubt]:
        """Clears from `flags` the faults that it has accounted for."""
        geometry, of_shots = self._geometry, part == "shots"
        index, numbers = (
            (geometry.shot_index, geometry.shot) if of_shots else (geometry.channel_index, geometry.channel)
        )
        total, undecided = np.bincount(index), ~(self._seen(part) | self._ruled_on)
        for flag, title in _FAULT_TITLES.items():
            if flag == (TraceFlag.REVERSED if of_shots else TraceFlag.MISFIRE):
                continue
            faulty = has(flags, flag)
            is_bad = (np.bincount(index[faulty], minlength=len(total)) > least_share * total)[index]
            flags[is_bad] &= ~int(flag)
            for run in _runs(np.unique(index[is_bad & faulty & undecided])):
                held = np.isin(index, run)
                rows, place = np.flatnonzero(held & faulty), Place(**{part: _ends(numbers[held])})
                why = f"{TRACE_FLAG_MEANINGS[flag]} This holds for {len(rows)} of {counted(held.sum(), 'trace')}."
                kept = "turned over and in use" if flag is TraceFlag.REVERSED else "left out"
                accepted = f"agrees, and changes no number: they stay {kept}."
                yield self._doubt(title, place, why, accepted, size=len(rows), rows=rows)

    def _left_out(self, title: str, place: Place, where: str, rows: Array) -> Doubt:
        reasons = (TraceFlag.OFF_MOVEOUT, TraceFlag.OUTLIER, TraceFlag.SPIKE, *EQUIPMENT_FLAGS)
        counts = {flag: count for flag in reasons if (count := has(self._picks.flags[rows], flag).sum())}
        listed = ", ".join(f"{count} {str(flag.name).lower().replace('_', ' ')}" for flag, count in counts.items())
        commonest = TRACE_FLAG_MEANINGS[max(counts, key=lambda flag: counts[flag])]
        why = f"The checks left out {counted(len(rows), 'trace')}: {listed}. {commonest}"
        accepted = "agrees, and changes no number: they stay left out."
        return self._doubt(title, place, why, accepted, where, len(rows), rows, can_reject=title == _STRAYS)

    def _doubt(
        self,
        title: str,
        place: Place,
        why: str,
        accepted: str,
        where: str = "",
        size: float = 0,
        rows: Array | None = None,
        can_reject: bool = True,
    ) -> Doubt:
        """`rows` are the traces at fault, if not all in the place."""
        geometry, held = self._geometry, np.flatnonzero(place.holds(self._geometry))
        if rows is not None:
            row = int(rows[np.argsort(geometry.channel_index[rows], kind="stable")[self._first_look(place, rows)]])
            middle = int(geometry.bin_index[row])
        else:
            ends = np.searchsorted(geometry.bins.cdp, place.cdps or _ends(geometry.bins.cdp))
            middle = int(ends.sum()) // 2
            away = np.abs(geometry.bin_index - middle)
            nearest = np.flatnonzero(away == away.min())
            row = int(nearest[geometry.channel_index[nearest].argmin()])
        in_use = self._used[held].sum() or "none"
        rejected = f"leaves out the {counted(len(held), 'trace')} of {place} ({in_use} in use now)."
        return Doubt(title, where or str(place), place, row, middle, why, accepted, rejected * can_reject, size)

    @staticmethod
    def _first_look(place: Place, rows: Array) -> int:
        """A shot is shown at its nearest channel, and anything else at its middle."""
        return 0 if _ranges(place) == {"shots"} else len(rows) // 2

    def _seen(self, *ranges: str) -> Array:
        """Traces in an accepted place that is named by just these ranges."""
        seen = np.zeros(len(self._used), bool)
        for place in self._accepted:
            if _ranges(place) == set(ranges):
                seen |= place.holds(self._geometry)
        return seen

    def _by_bin(self, chosen: Array) -> Array:
        return np.bincount(self._geometry.bin_index[chosen], minlength=len(self._geometry.bins.cdp))
