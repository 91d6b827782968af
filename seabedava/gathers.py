"""A gather as the interpreter sees it: read, processed, flattened, and with the times of the known arrivals."""

from dataclasses import dataclass, replace

import numpy as np

from seabedava.arrays import Array, join
from seabedava.picking.arrival_model import middle_after_onset_s
from seabedava.pipeline import LineResult
from seabedava.processing.alignment import Aligned, align
from seabedava.processing.flow import Flow
from seabedava.processing.step import Gather
from seabedava.progress import SILENT, Monitor
from seabedava.survey.line import Line

_BLOCK_SAMPLES = 1 << 20
_FLAT_PERIODS = (-4.0, 10.0)  # about the seabed: the noise ahead of it, the pulse, and any layer just under it


@dataclass(frozen=True)
class Section:
    rows: Array
    recorded: Gather
    processed: Gather
    is_raw: bool  # which of the two is in the picture
    zero_s: Array  # for each trace, the time since the shot that the picture calls zero
    picture: Aligned

    def sample_at(self, trace: int, picture_time_s: float) -> tuple[float, float] | None:
        """The nearest sample's time since the shot and its value, free of any interpolation. None off the record."""
        gather = self.recorded if self.is_raw else self.processed
        first_s, interval_s = float(gather.first_sample_s[trace]), gather.sample_interval_s
        at = round((picture_time_s + self.zero_s[trace] - first_s) / interval_s)
        if not 0 <= at < gather.samples.shape[1]:
            return None
        return first_s + at * interval_s, float(gather.samples[trace, at])


def read_section(
    line: Line, rows: Array, flow: Flow, is_raw: bool = False, zero_s: Array | None = None, monitor: Monitor = SILENT
) -> Section:
    """`zero_s` flattens it. A long gather is read in blocks, so that it can be cancelled."""
    size = max(1, _BLOCK_SAMPLES // line.sample_count)
    recorded, processed = [], []
    for start in range(0, max(len(rows), 1), size):
        monitor.report("Reading traces", start / max(len(rows), 1))
        recorded.append(Gather.read(line, rows[start : start + size]))
        processed.append(flow.apply(recorded[-1]))
    raw = join(recorded)
    flowed = replace(raw, samples=np.concatenate([part.samples for part in processed]))
    zero_s = np.zeros(len(rows)) if zero_s is None else zero_s
    return Section(rows, raw, flowed, is_raw, zero_s, align(raw if is_raw else flowed, zero_s))


def direct_wave_s(line: Line, rows: Array) -> Array:
    survey = line.survey
    path_m: Array = np.hypot(line.geometry.offset_m[rows], survey.streamer.depth_m - survey.source.depth_m)
    return path_m / survey.water.velocity_m_s


def angle_limit_s(line: Line, rows: Array, angle_deg: float) -> Array:
    """Where a level seabed's reflection would begin if it were met at this angle. Earlier picks have wider ones."""
    survey, offset_m = line.survey, line.geometry.offset_m[rows]
    down_m = offset_m / np.tan(np.radians(angle_deg)) - survey.source.depth_m - survey.streamer.depth_m
    return np.where(down_m > 0, np.hypot(offset_m, down_m) / survey.water.velocity_m_s, np.nan)


def modelled_onset_s(result: LineResult, rows: Array, bounces: int = 1) -> Array:
    """Of the seabed's reflection, or with two bounces of its first multiple, by the line's bathymetry."""
    sounding, rays = result.calibration.sounding, result.calibration.bathymetry.rays(result.geometry, rows, bounces)
    onset_s: Array = sounding.time_s(rays) - middle_after_onset_s(sounding, rays)
    return onset_s


def seabed_s(result: LineResult, rows: Array) -> Array:
    """To flatten on: the pick where it is sound, else the modelled time, so that a bad pick stands out."""
    time_s = result.picks.time_s[rows]
    return np.where(result.picks.usable[rows] & np.isfinite(time_s), time_s, modelled_onset_s(result, rows))


def flat_window_s(result: LineResult) -> tuple[float, float]:
    period_s = result.calibration.sounding.frame.period_s
    return _FLAT_PERIODS[0] * period_s, _FLAT_PERIODS[1] * period_s


def useful_window_s(line: Line, result: LineResult | None, rows: Array, gather: Gather) -> tuple[float, float]:
    """Times that hold the seabed on these rows and its nearest multiple; before a run, the gather's loudest part."""
    first_s = float(line.first_sample_s[rows].min())
    last_s = float(line.first_sample_s[rows].max()) + (line.sample_count - 1) * line.sample_interval_s
    if result is None:
        loudest_s = gather.first_sample_s + gather.sample_interval_s * np.abs(gather.samples).argmax(axis=1)
        top_s, bottom_s = first_s, 1.4 * np.quantile(np.append(loudest_s, direct_wave_s(line, rows).max()), 0.75)
        bottom_s = max(bottom_s, 1.3 * direct_wave_s(line, rows).max())
    else:
        primary_s, margin_s = modelled_onset_s(result, rows), flat_window_s(result)[1]
        bottom_s = max(primary_s.max(), modelled_onset_s(result, rows, 2).min()) + margin_s
        top_s = primary_s.min() - 0.4 * (bottom_s - primary_s.min())
    top_s, bottom_s = max(top_s, first_s), min(bottom_s, last_s)
    return (float(top_s), float(bottom_s)) if bottom_s > top_s else (first_s, last_s + line.sample_interval_s)
