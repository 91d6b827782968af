"""A first look at a file, before it has a survey: its shots by channel, and where the direct wave should be."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from scipy import fft

from seabedava.arrays import Array
from seabedava.errors import InputError
from seabedava.formats.info import FileInfo, describe_file
from seabedava.formats.kinds import unusable_kind
from seabedava.formats.reading import AS_STATED, STANDARD_FIELDS, Reading
from seabedava.formats.segy import TraceFile
from seabedava.formats.trace_headers import COORDINATE_UNITS, DEAD_CODE, is_seismic, shot_numbers
from seabedava.formats.trace_layout import FILE_HEADER_BYTES, TEXT_HEADER_BYTES
from seabedava.processing.band import find_band
from seabedava.processing.bandpass import BandPass
from seabedava.progress import SILENT, Monitor
from seabedava.support.robust import spread_out
from seabedava.survey.acquisition import Layout
from seabedava.survey.records import Records, read_records, shot_order
from seabedava.survey.spread import find_spread
from seabedava.survey.stated import Stated, stated_by

_MOST_TRACES = 1000  # in a shot; a file with no shot numbers would otherwise be read whole
_SECTION_SAMPLES, _SECTION_TRACES = 2_000_000, (100, 5000)  # on one page of a section
_LONGEST_AXIS = 6  # record lengths, for a section whose delay follows the seabed
_UNTIMED_STEP_S = 0.001  # with no sample interval, a picture's milliseconds count samples
_WIDEST_BAND = (0.01, 0.4)  # of the sampling rate
_ONSET = 0.7  # of a trace's peak
_FEWEST_ONSETS = 6
_CLEAR_TREND = 0.7  # of the pairs of channels, those in order less those out of order


@dataclass(frozen=True)
class ShotPicture:
    """For the eye only: swell and hiss are filtered out, and every trace is scaled to the same strength."""

    shot: int  # the first, in a section
    rows: Array  # among the file's seismic traces, by increasing channel; in a section, as in the file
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
    pages: list[Array]  # the shot numbers in each picture, in the file's order
    is_section: bool  # its shots have one trace each, so they are shown side by side
    band_hz: tuple[float, float] | None  # that of the pictures; None for an envelope, which a filter would distort
    records: Records | None  # None, like `stated`, if no survey could make the file usable
    stated: Stated | None
    problem: str | None  # and then this says why
    earliest_channel: int | None  # the end of the spread that the arrivals reach first, where that is clear
    warnings: tuple[str, ...]  # of reading the file, whatever the layout
    unusable: str | None  # what kind of data it is and what to ask for, if no survey could make it give Rpp

    @cached_property
    def has_track(self) -> bool:
        """Whether the headers show the source at more than one place."""
        xy_m = np.zeros(0) if self.records is None else self.records.source_xy_m[np.isfinite(self.records.source_xy_m)]
        return bool((xy_m != xy_m[:1]).any())

    @cached_property
    def detected(self) -> dict[str, str]:
        """What the reader took for each key of `Reading`, and where it found the shot number."""
        file, layout = self.file, self.file.layout
        units = {code: name for name, code in COORDINATE_UNITS.items()}
        is_geographic = self.records is not None and self.records.epsg is not None
        placed = (file.headers["source_x"] != 0) | (file.headers["group_x"] != 0)
        code = int(np.median(file.headers["coordinate_units"][placed])) if placed.any() else 0
        by_point = not np.array_equal(shot_numbers(file.headers), file.headers["field_record"])
        return {
            "shot": "{} {}".format(*STANDARD_FIELDS["source_point" if by_point else "field_record"]),
            "file_format": layout.kind,
            "byte_order": layout.byte_order,
            "sample_format": layout.sample_format,
            "samples": str(file.sample_count),
            "sample_interval_us": f"{file.sample_interval_us:g}" if file.sample_interval_us else "not known",
            "first_sample_ms": _span(1000 * file.first_sample_s),
            "extended_text_headers": str(max(layout.first_trace_byte - FILE_HEADER_BYTES, 0) // TEXT_HEADER_BYTES),
            "trace_header_extensions": str(layout.extensions),
            "length_unit": "feet" if layout.in_feet else "metres",
            "coordinate_units": units.get(code, "length") if is_geographic else "length" if placed.any() else "none",
            "coordinate_scalar": _span(file.headers["coordinate_scalar"]),
            "shot_order": self._shot_order(),
        }

    def picture(self, page: int) -> ShotPicture:
        return _picture(self.file, self.records, self.pages[page], self.band_hz)

    def _shot_order(self) -> str:
        if (records := self.records) is None or np.ptp(records.shot) == 0:
            return "none"
        first = np.unique(shot_order(records, self.file.reading.shot_order, []), return_index=True)[1]
        return "rising" if np.median(np.diff(records.shot[first])) >= 0 else "falling"

    def offsets_m(self, picture: ShotPicture, layout: Layout | None) -> Array | None:
        """By the layout or else the headers; None if they give none."""
        if self.records is None or self.stated is None or self.is_section:
            return None
        if layout is None:
            return None if self.stated.spread is None else self.stated.spread.offset_m[picture.rows]
        try:
            return find_spread(self.records.take(picture.rows), layout, []).offset_m
        except InputError:
            return None


def open_preview(
    path: Path, monitor: Monitor = SILENT, reading: Reading = AS_STATED, epsg: int | None = None
) -> Preview:
    """Raises `InputError` only if there is nothing at all to show. `epsg` is the grid for latitudes and longitudes."""
    file = TraceFile(path.absolute(), monitor, reading)
    info, records, stated, problem, warnings = describe_file(file), None, None, None, list[str]()
    try:
        records = read_records(file, warnings, epsg)
        stated = stated_by(file, records)
    except InputError as error:
        problem = str(error)
    try:
        file.interval_us()
    except InputError as error:
        problem = str(error)
    monitor.report("Drawing the traces", 1.0)
    pages, is_section = _pages(_shown(file, records)[1], file.sample_count)
    middle = pages[len(pages) // 2]
    # Strong swell could pass for the signal, so the worst of it goes before the band is sought.
    widest_hz = _WIDEST_BAND[0] / _step_s(file), _WIDEST_BAND[1] / _step_s(file)
    band_hz: tuple[float, float] | None = _band_hz(
        _picture(file, records, middle[: _SECTION_TRACES[0]], widest_hz), widest_hz
    )
    if (unusable := unusable_kind(file)) and file.read(np.array([file.trace_count // 2])).min() >= 0:
        band_hz = None
    earliest = None if is_section else _earliest_channel(_picture(file, records, middle, band_hz))
    said = tuple(one for one in (*info.warnings, *warnings) if one != unusable)
    return Preview(file, info, pages, is_section, band_hz, records, stated, problem, earliest, said, unusable)


def direct_wave_ms(offset_m: Array, velocity_m_s: float, source_depth_m: float, streamer_depth_m: float) -> Array:
    """t = √(x² + Δz²) / v, from the source to the centre of each group."""
    return np.asarray(1000 * np.hypot(offset_m, source_depth_m - streamer_depth_m) / velocity_m_s)


def _span(values: Array) -> str:
    low, high = float(values.min()), float(values.max())
    return f"{low:g}" if low == high else f"{low:g} to {high:g}"


def _step_s(file: TraceFile) -> float:
    return file.sample_interval_us / 1e6 if file.sample_interval_us else _UNTIMED_STEP_S


def _shown(file: TraceFile, records: Records | None) -> tuple[Array, Array, Array]:
    """The index, shot and channel of the seismic traces; of all, if none is marked so."""
    if records is not None:
        return records.trace_index, records.shot, records.channel
    seismic = is_seismic(file.headers)
    index = np.flatnonzero(seismic | ~seismic.any())
    return index, shot_numbers(file.headers)[index], file.headers["channel"][index]


def _pages(shot: Array, sample_count: int) -> tuple[list[Array], bool]:
    """And whether they make a section."""
    numbers, first, counts = np.unique(shot, return_index=True, return_counts=True)
    numbers, is_section = numbers[np.argsort(first)], bool(numbers.size > 1 and counts.mean() < 1.5)
    most = int(np.clip(_SECTION_SAMPLES // sample_count, *_SECTION_TRACES)) if is_section else 1
    return np.array_split(numbers, -(-numbers.size // most)), is_section


def _picture(file: TraceFile, records: Records | None, page: Array, band_hz: tuple[float, float] | None) -> ShotPicture:
    headers, step_s, (seismic, shots, channel) = file.headers, _step_s(file), _shown(file, records)
    rows = np.flatnonzero(np.isin(shots, page))
    if page.size == 1:
        rows = rows[np.argsort(channel[rows], kind="stable")]
    rows = rows[spread_out(rows.size, max(_MOST_TRACES, 2 * page.size))]
    traces = seismic[rows]
    samples = np.nan_to_num(file.read(traces), posinf=0, neginf=0)
    samples[headers["trace_code"][traces] == DEAD_CODE] = 0
    samples = _scaled(samples, np.abs(samples).max(axis=1))  # first, so that junk cannot overflow below
    samples = _filtered(samples, step_s, band_hz) if band_hz else samples - np.median(samples, axis=1, keepdims=True)
    samples = _scaled(samples, np.abs(samples).mean(axis=1))
    delay_s = file.first_sample_s[traces] * bool(file.sample_interval_us)
    samples, first_s = _on_one_time_axis(samples, delay_s, step_s)
    return ShotPicture(int(page[0]), rows, traces, channel[rows], samples, 1000 * first_s, 1000 * step_s)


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
    """One that holds every trace, except those whose delay is too far from the usual one to be true."""
    usual_s, count = float(np.sort(first_s)[first_s.size // 2]), samples.shape[1]
    if (first_s == usual_s).all():
        return samples, usual_s
    near_s = first_s[np.abs(first_s - usual_s) <= _LONGEST_AXIS / 2 * count * step_s]
    start_s, length = float(near_s.min()), count + round(float(np.ptp(near_s)) / step_s)
    at = np.arange(length) - np.round((first_s - start_s) / step_s).astype(np.int64)[:, None]
    return np.take_along_axis(samples, np.clip(at, 0, count - 1), axis=1) * ((at >= 0) & (at < count)), start_s


def _earliest_channel(picture: ShotPicture) -> int | None:
    """By Kendall's rank correlation between channel and the first strong arrival."""
    size = np.abs(picture.samples)
    onset = (size > _ONSET * size.max(axis=1, keepdims=True)).argmax(axis=1)[size.any(axis=1)]
    if onset.size < _FEWEST_ONSETS:
        return None
    earlier, later = np.triu_indices(onset.size, 1)
    trend = np.sign(onset[later] - onset[earlier]).mean()
    return int(picture.channel[0 if trend > 0 else -1]) if abs(trend) > _CLEAR_TREND else None
