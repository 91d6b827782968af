"""A first look at a file, before it has a survey: its shots by channel, and where the direct wave should be."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import fft

from seabedava.arrays import Array
from seabedava.errors import InputError
from seabedava.formats.info import FileInfo, describe_file
from seabedava.formats.reading import AS_STATED, Reading
from seabedava.formats.segy import TraceFile
from seabedava.formats.trace_headers import DEAD_CODE, is_seismic, shot_numbers
from seabedava.processing.bandpass import BandPass
from seabedava.progress import SILENT, Monitor
from seabedava.seabed.band import find_band
from seabedava.seabed.robust import spread_out
from seabedava.survey.acquisition import Layout
from seabedava.survey.records import Records, read_records
from seabedava.survey.spread import find_spread
from seabedava.survey.stated import Stated, stated_by

_MOST_TRACES = 1000  # in a shot; a file with no shot numbers would otherwise be read whole
_WIDEST_BAND = (0.01, 0.4)  # of the sampling rate
_ONSET = 0.7  # of a trace's peak
_FEWEST_ONSETS = 6
_CLEAR_TREND = 0.7  # of the pairs of channels, those in order less those out of order


@dataclass(frozen=True)
class ShotPicture:
    """For the eye only: swell and hiss are filtered out, and every trace is scaled to the same strength."""

    shot: int
    rows: Array  # among the file's seismic traces, by increasing channel
    trace_index: Array
    channel: Array
    samples: Array
    first_ms: float
    step_ms: float

    @property
    def last_ms(self) -> float:
        return self.first_ms + self.step_ms * (int(self.samples.shape[1]) - 1)

    @property
    def strong_until_ms(self) -> float:
        """Some way past the strongest arrival of most traces: the part of a long record that is worth a first look."""
        peak_ms = self.step_ms * float(np.quantile(np.abs(self.samples).argmax(axis=1), 0.9))
        return min(self.first_ms + max(1.5 * peak_ms, 100 * self.step_ms), self.last_ms)


@dataclass(frozen=True)
class Preview:
    file: TraceFile
    info: FileInfo
    shots: Array  # their numbers, in the file's order
    band_hz: tuple[float, float]  # that of the pictures
    records: Records | None  # None, like `stated`, if no survey could make the file usable
    stated: Stated | None
    problem: str | None  # and then this says why
    earliest_channel: int | None  # the end of the spread that the arrivals reach first, where that is clear

    def picture(self, shot_index: int) -> ShotPicture:
        return _picture(self.file, self.records, int(self.shots[shot_index]), self.band_hz)

    def offsets_m(self, picture: ShotPicture, layout: Layout | None) -> Array | None:
        """By the layout or else the headers; None if they give none."""
        if self.records is None or self.stated is None:
            return None
        if layout is None:
            return None if self.stated.spread is None else self.stated.spread.offset_m[picture.rows]
        try:
            return find_spread(self.records.take(picture.rows), layout, []).offset_m
        except InputError:
            return None


def open_preview(path: Path, monitor: Monitor = SILENT, reading: Reading = AS_STATED) -> Preview:
    """Raises `InputError` only if there is nothing at all to show."""
    file = TraceFile(path.absolute(), monitor, reading)
    records, stated, problem = None, None, None
    try:
        records = read_records(file, [])
        stated = stated_by(file, records)
    except InputError as error:
        problem = str(error)
    numbers, first = np.unique(shot_numbers(file.headers)[is_seismic(file.headers)], return_index=True)
    shots = numbers[np.argsort(first)]
    try:
        file.interval_us()
    except InputError as error:
        problem, shots = str(error), shots[:0]
    band_hz, earliest = (0.0, 0.0), None
    if shots.size and file.sample_interval_us:
        middle = int(shots[shots.size // 2])
        # Strong swell could pass for the signal, so the worst of it goes before the band is sought.
        widest_hz = _WIDEST_BAND[0] * 1e6 / file.sample_interval_us, _WIDEST_BAND[1] * 1e6 / file.sample_interval_us
        band_hz = _band_hz(_picture(file, records, middle, widest_hz), widest_hz)
        earliest = _earliest_channel(_picture(file, records, middle, band_hz))
    return Preview(file, describe_file(file), shots, band_hz, records, stated, problem, earliest)


def direct_wave_ms(offset_m: Array, velocity_m_s: float, source_depth_m: float, streamer_depth_m: float) -> Array:
    """t = √(x² + Δz²) / v, from the source to the centre of each group."""
    return np.asarray(1000 * np.hypot(offset_m, source_depth_m - streamer_depth_m) / velocity_m_s)


def _picture(file: TraceFile, records: Records | None, shot: int, band_hz: tuple[float, float]) -> ShotPicture:
    headers, step_s = file.headers, (file.sample_interval_us or 0) / 1e6
    seismic = np.flatnonzero(is_seismic(headers)) if records is None else records.trace_index
    shots = shot_numbers(headers)[seismic] if records is None else records.shot
    channel = headers["channel"][seismic] if records is None else records.channel
    rows = np.flatnonzero(shots == shot)
    rows = rows[np.argsort(channel[rows], kind="stable")][spread_out(rows.size, _MOST_TRACES)]
    traces = seismic[rows]
    samples = np.nan_to_num(file.read(traces), posinf=0, neginf=0)
    samples[headers["trace_code"][traces] == DEAD_CODE] = 0
    samples = _scaled(samples, np.abs(samples).max(axis=1))  # first, so that junk cannot overflow below
    samples = _filtered(samples, step_s, band_hz)
    samples = _scaled(samples, np.abs(samples).mean(axis=1))
    samples, first_s = _on_one_time_axis(samples, file.first_sample_s[traces], step_s)
    return ShotPicture(shot, rows, traces, channel[rows], samples, 1000 * first_s, 1000 * step_s)


def _scaled(samples: Array, size: Array) -> Array:
    return np.asarray(samples / np.where(size > 0, size, 1)[:, None], np.float32)


def _band_hz(picture: ShotPicture, widest_hz: tuple[float, float]) -> tuple[float, float]:
    band = find_band(picture.samples[np.ptp(picture.samples, axis=1) > 0], picture.step_ms / 1000)
    low_hz, high_hz = (0.7 * band.low_hz, band.high_hz) if band else widest_hz
    return float(f"{low_hz:.2g}"), float(f"{high_hz:.2g}")


def _filtered(samples: Array, step_s: float, band_hz: tuple[float, float]) -> Array:
    count = samples.shape[1]
    # Mirrored through its end points, a trace has no step there for the filter to ring on.
    padded = np.pad(samples, ((0, 0), (count // 2, count // 2)), mode="reflect", reflect_type="odd")
    length = fft.next_fast_len(padded.shape[1], real=True)
    response = BandPass.model_construct(low_hz=band_hz[0], high_hz=band_hz[1]).response(fft.rfftfreq(length, step_s))
    filtered: Array = fft.irfft(fft.rfft(padded, length) * response.astype(np.float32), length)
    return filtered[:, count // 2 : count // 2 + count]


def _on_one_time_axis(samples: Array, first_s: Array, step_s: float) -> tuple[Array, float]:
    """That of the usual recording delay; a trace with another is shifted to match."""
    usual_s, count = float(np.sort(first_s)[first_s.size // 2]), samples.shape[1]
    if (first_s == usual_s).all():
        return samples, usual_s
    at = np.arange(count) - np.round((first_s - usual_s) / step_s).astype(np.int64)[:, None]
    return np.take_along_axis(samples, np.clip(at, 0, count - 1), axis=1) * ((at >= 0) & (at < count)), usual_s


def _earliest_channel(picture: ShotPicture) -> int | None:
    """By Kendall's rank correlation between channel and the first strong arrival."""
    size = np.abs(picture.samples)
    onset = (size > _ONSET * size.max(axis=1, keepdims=True)).argmax(axis=1)[size.any(axis=1)]
    if onset.size < _FEWEST_ONSETS:
        return None
    earlier, later = np.triu_indices(onset.size, 1)
    trend = np.sign(onset[later] - onset[earlier]).mean()
    return int(picture.channel[0 if trend > 0 else -1]) if abs(trend) > _CLEAR_TREND else None
