"""The numbers of the report: a line's stretches, the bins that show its fits, and what was left out."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from seabedava.arrays import Array
from seabedava.handover.columns import engineering_columns
from seabedava.handover.legend import interval_names
from seabedava.handover.rows import Rows
from seabedava.physics.sediment import SEDIMENT_CLASSES
from seabedava.pipeline import LineResult
from seabedava.project import EngineeringSettings
from seabedava.qc.flags import RowFlag, TraceFlag, has

STATES = ("good", "suspect", "stale", "rejected")
CLASS_NAMES = tuple(one.name for one in SEDIMENT_CLASSES)
_FROM_VS = ("vs_m_s", "gmax_mpa", "shear_strength_kpa")
_QUANTITIES = ("water_depth_m", "vp_m_s", "density_kg_m3", "unit_weight_kn_m3", "porosity_percent", *_FROM_VS)
_ALIKE = [0, 2, 3]  # Vp, density and impedance


@dataclass(frozen=True)
class Shown:
    """A line's rows as the report shows them."""

    rows: Rows
    state: Array  # one of `STATES`
    values: dict[str, Array]  # (rows, [value, low, high]); only the high end where it is a bound
    classes: Array  # (rows, [coarsest, finest]), as places in `CLASS_NAMES`; NaN if none fits


@dataclass(frozen=True)
class Stretch:
    rows: slice
    state: str
    flags: RowFlag  # of any of its rows
    reviewed: bool
    values: dict[str, Array]  # the median, the lowest low end and the highest high end; NaN unless every row has it
    depth_range_m: tuple[float, float]
    sediment_class: str


@dataclass(frozen=True)
class TraceDoubt:
    flag: TraceFlag
    flagged: int
    rejected: int
    channels: Array  # those with the flag on most of their traces
    shots: Array


def shown(rows: Rows, settings: EngineeringSettings) -> Shown:
    columns, profile = engineering_columns(rows, settings), rows.profile
    values = {name: np.column_stack([columns[part] for part in (name, *interval_names(name))]) for name in _QUANTITIES}
    values["vs_m_s"][~profile.vs_resolved, :2] = np.nan
    is_stale = has(profile.flags, RowFlag.STALE) & (profile.quality != "rejected")
    ranges = [text.split(" to ") for text in columns["sediment_class"].tolist()]
    classes = [[CLASS_NAMES.index(ends[at]) if ends[0] else np.nan for at in (0, -1)] for ends in ranges]
    return Shown(rows, np.where(is_stale, "stale", profile.quality), values, np.array(classes, float))


def runs(labels: Array) -> list[slice]:
    """Of equal neighbours."""
    starts = [0, *(np.flatnonzero(labels[1:] != labels[:-1]) + 1).tolist(), len(labels)]
    return [slice(first, end) for first, end in pairwise(starts) if end > first]


def edges_m(rows: Rows, by_bin: Rows, average_m: float | None) -> Array:
    """Where each row begins along the line, and where the last one ends."""
    distance_m, half_m = by_bin.bins.distance_m, by_bin.bins.spacing_m / 2
    first = np.arange(len(distance_m))
    if average_m is not None and rows.bins_averaged is not None:
        first = np.flatnonzero(np.diff(np.floor((distance_m + 1e-6) / average_m), prepend=-1))
    return np.append(distance_m[first] - half_m, distance_m[-1] + half_m)


def stretches(line: Shown) -> list[Stretch]:
    """Runs of one state in which each row's Vp, density and impedance lie within every other row's intervals.

    Suspect values jump about within their intervals, so there it is enough that the intervals overlap.
    """
    profile, found = line.rows.profile, []
    value, low, high = (part[:, _ALIKE] for part in (profile.value, profile.low95, profile.high95))
    is_accepted = line.rows.reviewed & (line.state == "suspect")
    for run in runs(np.where(is_accepted, "accepted", line.state)):
        first = run.start
        least, most = (low, high) if line.state[first] == "suspect" else (value, value)
        for row in range(run.start + 1, run.stop):
            before = slice(first, row)
            is_outside = (most[row] < low[before]) | (least[row] > high[before])
            if (is_outside | (most[before] < low[row]) | (least[before] > high[row])).any():
                found.append(_stretch(line, before))
                first = row
        found.append(_stretch(line, slice(first, run.stop)))
    return found


def _stretch(line: Shown, rows: slice) -> Stretch:
    values = {
        name: np.array([np.median(of[rows, 0]), of[rows, 1].min(), of[rows, 2].max()])
        for name, of in line.values.items()
    }
    depth_m, classes = line.values["water_depth_m"][rows, 0], line.classes[rows]
    ends = np.unique([np.fmin.reduce(classes[:, 0]), np.fmax.reduce(classes[:, 1])])
    return Stretch(
        rows=rows,
        state=str(line.state[rows.start]),
        flags=RowFlag(int(np.bitwise_or.reduce(line.rows.profile.flags[rows]))),
        reviewed=bool(line.rows.reviewed[rows].all()),
        values=values,
        depth_range_m=(float(np.fmin.reduce(depth_m)), float(np.fmax.reduce(depth_m))),
        sediment_class=" to ".join(CLASS_NAMES[int(end)] for end in ends[np.isfinite(ends)]),
    )


def sample_bins(result: LineResult, found: list[Stretch], count: int = 3) -> list[int]:
    """From the longest good stretches and the longest suspect one, each at its median misfit and so not its best."""
    profile, quality = result.profile, result.profile.quality
    picked: dict[str, list[int]] = {"good": [], "suspect": []}
    for stretch in sorted(found, key=lambda one: one.rows.start - one.rows.stop):
        rows = np.arange(stretch.rows.start, stretch.rows.stop)
        row = int(rows[np.argsort(profile.misfit[rows], kind="stable")[len(rows) // 2]])
        picked.get(quality[row], []).append(row)
    good = picked["good"][: count - bool(picked["suspect"])]
    return sorted(good) + sorted(picked["suspect"][: 1 if good else count])


def trace_doubts(result: LineResult) -> list[TraceDoubt]:
    geometry, rejected = result.geometry, result.status == "rejected"
    raised = {flag: has(result.picks.flags, flag) for flag in TraceFlag}
    return [
        TraceDoubt(
            flag,
            int(held.sum()),
            int((held & rejected).sum()),
            _mostly(geometry.channel, held),
            _mostly(geometry.shot, held),
        )
        for flag, held in raised.items()
        if held.any()
    ]


def _mostly(numbers: Array, held: Array) -> Array:
    distinct, index = np.unique(numbers, return_inverse=True)
    found: Array = distinct[np.bincount(index, held) > 0.5 * np.bincount(index)]
    return found
