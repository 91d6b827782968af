"""Amplitudes that are not those in the water: a gain or clipping."""

from dataclasses import replace

import numpy as np

from seabedava.arrays import Array
from seabedava.errors import InputError
from seabedava.picking.arrival_model import ArrivalModel
from seabedava.picking.tracking import Track
from seabedava.qc.clipping import about_clipping, clipped_at
from seabedava.qc.flags import TraceFlag, has
from seabedava.qc.gain_check import about_unchecked, gain_seen, levelling_seen
from seabedava.qc.levels import sample_levels
from seabedava.seabed.direct_wave import DirectWave
from seabedava.seabed.sounding_fit import SoundingFit
from seabedava.support.robust import spread_out
from seabedava.survey.line import Line

_SQUARED_OFF = 0.2  # of a trace's samples at its limit
_SAMPLE_TRACES = 96
_OUTCOME = "No properties are given. Picks and depths are, but check them on the gathers."


def unclipped_direct_wave(line: Line, sounding: ArrivalModel, direct: DirectWave | None) -> DirectWave | None:
    """Without the channels on which any shot's is clipped."""
    if direct is None:
        return None
    geometry = line.geometry
    rows = np.flatnonzero(np.isin(geometry.shot_index, direct.shots) & np.isin(geometry.channel_index, direct.channels))
    time_s = geometry.offset_m[rows] / sounding.spread.water_velocity_m_s + sounding.delay_s
    clipped = clipped_at(line, rows, time_s, 2 * sounding.frame.reach_s)
    keep = ~np.isin(direct.channels, geometry.channel_index[rows[clipped]])
    kept = replace(
        direct, channels=direct.channels[keep], strength=direct.strength[keep], mismatch=direct.mismatch[keep]
    )
    return kept if keep.any() else None


def find_gain(line: Line, fit: SoundingFit, track: Track, direct: DirectWave | None) -> tuple[str | None, list[str]]:
    """A warning, if a few shots show one; and another if they could not have shown it."""
    sounding = fit.sounding
    down_m = np.sqrt(np.maximum(track.rays.path_m**2 - line.geometry.offset_m**2, 0))
    levels = sample_levels(line, sounding.frame.period_s, down_m / sounding.spread.water_velocity_m_s)
    if levels is None:
        return None, []
    if np.median(levels.samples_at_peak) > _SQUARED_OFF * line.sample_count and np.median(levels.peak) > 0.5:
        raise InputError(f"{line.path}: even the noise is clipped, so no amplitude can be measured.")
    seen = levelling_seen(line, levels)
    if seen is None and not fit.geometry_conflict:  # with wrong offsets, arrivals would pass for noise
        seen = gain_seen(line, levels, track.expected_s + 2 * sounding.frame.reach_s, direct)
    return (f"{seen} {_OUTCOME}", []) if seen else (None, about_unchecked(line, levels))


def about_clipped_seabed(flags: Array) -> list[str]:
    count = int(has(flags, TraceFlag.CLIPPED).sum())
    seen = f"The seabed reflection is clipped on {count} of {len(flags)} traces, which were left out."
    return [about_clipping(seen)] if count else []


def why_unmeasurable(line: Line) -> list[str]:
    """What the amplitudes alone say of a line on which no seabed could be measured."""
    rows = spread_out(len(line.first_sample_s), _SAMPLE_TRACES)
    causes = []
    clipped = clipped_at(line, rows, line.first_sample_s[rows], line.sample_count * line.sample_interval_s)
    if clipped.mean() > 0.03:
        causes.append(about_clipping(f"About {100 * clipped.mean():.0f} % of the traces are clipped."))
    levels = sample_levels(line, 0.0, np.zeros(len(line.first_sample_s)))
    if seen := levels and levelling_seen(line, levels):
        causes.append(seen)
    if line.survey.applied_gain.is_stated:
        causes.append("A wrong law under [applied_gain] can also hide the seabed: try without it.")
    return causes
