"""For picking by hand: the traces around the seabed, a drawn guide as an edit, and what came of an edit."""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array
from seabedava.parallel import blocks
from seabedava.pipeline import LineResult
from seabedava.processing.flow import Flow
from seabedava.processing.step import Gather
from seabedava.progress import SILENT, Monitor
from seabedava.qc.flags import TraceFlag, has
from seabedava.seabed.edits import MovePick, Restore, Retrack
from seabedava.seabed.repick import depth_of_pick_m, snap_s
from seabedava.support.robust import spread_out
from seabedava.survey.line import Line

_BLOCK_TRACES = 48
_ABOVE_SHARE = 0.45  # of the picked time, so that the seabed is there even if its multiple was picked
_BELOW_PERIODS = 16
_SNAPPED_TRACES = 7


@dataclass(frozen=True)
class Section:
    """Traces on one time axis."""

    samples: Array
    first_s: float
    interval_s: float


def near_rows(result: LineResult) -> Array:
    """For each bin the trace that stands for it on the near-trace section, or −1 where no shot comes close.

    Each shot gives its trace on the nearest channel that mostly works, so a misfire still shows.
    """
    geometry = result.geometry
    share = np.bincount(geometry.channel_index, result.picks.usable) / np.maximum(
        np.bincount(geometry.channel_index), 1
    )
    live = np.flatnonzero((share >= 0.5 * share.max())[geometry.channel_index])
    rows = live[np.unique(geometry.shot_index[live], return_index=True)[1]]
    bins, first = np.unique(geometry.bin_index[rows], return_index=True)
    every = np.arange(len(geometry.bins.cdp))
    nearest = np.searchsorted(0.5 * (bins[1:] + bins[:-1]), every)
    reach = np.ceil(0.5 * np.median(np.diff(bins))) if len(bins) > 1 else 0
    return np.where(np.abs(bins[nearest] - every) <= reach, rows[first][nearest], -1)


def read_section(
    line: Line,
    flow: Flow,
    rows: Array,
    span_s: tuple[float, float],
    from_s: Array | None = None,
    monitor: Monitor = SILENT,
) -> Section:
    """After the flow, with zeros for a row of −1. Times count from the shot, or from each trace's `from_s`."""
    interval_s = line.sample_interval_s
    steps = np.arange(max(int((span_s[1] - span_s[0]) / interval_s), 1) + 1)
    start_s = span_s[0] + (0 if from_s is None else from_s) - line.first_sample_s[rows]
    samples, present = np.zeros((len(rows), len(steps)), np.float32), np.flatnonzero(rows >= 0)
    for part in blocks(len(present), _BLOCK_TRACES):
        monitor.report("Reading traces", part.start / len(present))
        columns = present[part]
        distinct, index = np.unique(rows[columns], return_inverse=True)
        traces = np.nan_to_num(flow.apply(Gather.read(line, distinct)).samples, posinf=0, neginf=0)
        for column, trace in zip(columns, traces[index], strict=True):
            samples[column] = np.interp(start_s[column] / interval_s + steps, np.arange(len(trace)), trace, 0, 0)
    return Section(samples, span_s[0], interval_s)


def seabed_span_s(result: LineResult, seabed_s: Array) -> tuple[float, float]:
    """The times worth reading around a seabed at these."""
    period_s = result.calibration.sounding.frame.period_s
    return _ABOVE_SHARE * float(seabed_s.min()), float(seabed_s.max()) + _BELOW_PERIODS * period_s


def snapped_guide_s(line: Line, result: LineResult, near: Array, bins: Array, time_s: Array) -> Array:
    """The guide moved as a whole to the onset of the arrival that it was drawn along, so that it keeps its shape."""
    order = np.argsort(bins)
    under = np.flatnonzero(near >= 0)
    under = under[(under >= np.round(bins.min())) & (under <= np.round(bins.max()))]
    under = under[spread_out(len(under), _SNAPPED_TRACES)]
    shifts_s = [
        shift_s
        for row, drawn_s in zip(near[under], np.interp(under, bins[order], time_s[order]), strict=True)
        if (shift_s := snap_s(line, result.calibration, result.automatic, int(row), float(drawn_s)) - drawn_s)
    ]
    return time_s + np.median(shifts_s) if len(shifts_s) > len(under) / 3 else time_s


def guide_edit(result: LineResult, near: Array, bins: Array, time_s: Array) -> Retrack | None:
    """From points drawn on the section of the `near` rows. None if any lies before the direct wave."""
    geometry, shown = result.geometry, np.flatnonzero(near >= 0)
    bins, first = np.unique(np.clip(np.round(bins), 0, len(near) - 1).astype(int), return_index=True)
    offset_m = np.interp(bins, shown, geometry.offset_m[near[shown]])
    depth_m = depth_of_pick_m(result.calibration, offset_m, np.maximum(time_s[first], 0))
    if np.isnan(depth_m).any():
        return None
    return Retrack(cdps=tuple(geometry.bins.cdp[bins].tolist()), depths_m=tuple(np.round(depth_m, 3).tolist()))


def caution_after(result: LineResult, edit: MovePick | Retrack | Restore) -> str:
    """What the interpreter may not expect of an edit that the result holds. Empty if it did as asked."""
    held = edit.place.holds(result.geometry)
    flags, usable = result.picks.flags[held], result.picks.usable[held]
    if isinstance(edit, Restore):
        if not usable.any():
            return "Nothing came back: these traces have no pick to measure."
        doubted = has(flags, TraceFlag.MANUAL_RESTORE) & ~result.automatic.usable[held]
        return f"Now in use again: {doubted.sum()} that the automatic checks had left out." * bool(doubted.any())
    astray = has(flags, TraceFlag.OFF_MOVEOUT) & ~usable
    if isinstance(edit, MovePick):
        if astray.any():
            return "There is no clear reflection at that time, so the trace is left out (off_moveout)."
        return "" if usable.all() else "The pick has moved, but the trace stays left out until you restore it."
    if astray.all() and astray.size:
        return "The guide follows no reflection, so all its traces are left out (off_moveout)."
    if (astray & result.automatic.usable[held]).sum() > 0.1 * len(astray):
        return f"The guide finds no reflection on {astray.sum()} of {len(astray)} traces: left out (off_moveout)."
    return ""
