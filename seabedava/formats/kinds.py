"""What kind of data a file holds, as far as its headers and one gather show it. No survey is needed."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from seabedava.arrays import Array
from seabedava.formats.segy import TraceFile
from seabedava.formats.trace_headers import COORDINATE_UNITS, is_seismic, scalar_factor, shot_numbers

FOOT_M = 0.3048
_ASK = "Ask the contractor for the raw multichannel shot records, with their sign, and without gain, moveout or stack."
MOVEOUT_REMOVED = (
    "The reflections lie flat from the near to the far traces, so the moveout has been removed (NMO). That stretches "
    f"and mutes the wide angles, and Rpp cannot be measured. {_ASK}"
)

_WATER_M_S = 1500.0
_MOST_TRACES, _MOST_SAMPLES = 96, 16_384
_FEWEST_TRACES, _FEWEST_SAMPLES = 6, 32
_STACKED_SORTING = 4
_ALIKE = 0.5  # correlation between neighbours


@dataclass(frozen=True)
class _Gather:
    """Live traces in the order of their offsets, or else of their channels."""

    traces: Array
    offset_m: Array  # zeros if the headers give none
    first_sample_s: Array


def unusable_kind(file: TraceFile) -> str | None:
    """What was seen and what to ask for, if these cannot be raw shot records."""
    return lacks_offsets_or_sign(file) or (MOVEOUT_REMOVED if lies_flat(file) else None)


def lacks_offsets_or_sign(file: TraceFile) -> str | None:
    """The message for an envelope, a single channel or a stack."""
    if not is_seismic(file.headers).any():
        return None
    seen = []
    if _is_stack(file):
        seen.append("The file is a stack or a 3-D volume: its headers show no range of offsets at any one place.")
    elif _is_single_channel(file):
        seen.append("The file holds a single channel, so each place is seen at one angle only.")
    if _is_envelope(_gather(file).traces):
        seen.append("The samples do not swing below zero: they are an envelope, which has lost the sign and the phase.")
    return " ".join([*seen, "Such data cannot give Rpp against angle.", _ASK]) if seen else None


def is_midpoint_gather(file: TraceFile) -> bool:
    """Sources and groups move apart about one point."""
    rows = np.flatnonzero(is_seismic(file.headers))
    source, group = _points(file, rows)
    if rows.size < _FEWEST_TRACES or not (source.any() and group.any()):
        return False
    return _extent(source + group) < 0.1 * min(_extent(source), _extent(group))


def lies_flat(file: TraceFile) -> bool:
    """Whether a gather's events have next to none of the moveout that its header offsets call for."""
    gather, interval_s = _gather(file), (file.sample_interval_us or 0) / 1e6
    count, samples = gather.traces.shape
    if count < _FEWEST_TRACES or samples < _FEWEST_SAMPLES or not np.ptp(gather.offset_m) or not interval_s:
        return False
    sharp = np.diff(gather.traces, 2)  # rids them of swell
    # The root keeps one strong spike, such as the trigger's on every channel, from deciding.
    spectra = fft.rfft(np.sign(sharp) * np.sqrt(np.abs(sharp)), 2 * samples)
    spectra /= np.linalg.norm(spectra, axis=1, keepdims=True) + 1e-30
    likeness = fft.fftshift(fft.irfft(spectra[1:] * spectra[:-1].conj()), axes=1) * samples
    time_s = np.median(gather.first_sample_s + interval_s * np.abs(sharp).argmax(axis=1))
    due = np.diff(np.hypot(time_s, gather.offset_m / _WATER_M_S)) / interval_s
    # Further out, the multiples keep some moveout, and a mute has taken the seabed.
    telling = (due > 2) & (np.cumsum(due > 2) <= max(count // 4, _FEWEST_TRACES))
    lag = np.abs(likeness.argmax(axis=1) - samples)
    flat = (likeness.max(axis=1) > _ALIKE) & (lag <= np.minimum(0.15 * due, 1))
    return bool(telling.sum() >= _FEWEST_TRACES and flat[telling].mean() > 0.75 and np.median(lag[telling]) == 0)


def seems_in_feet(file: TraceFile) -> bool:
    """Whether the strongest arrival of the far traces runs out from the shot at the speed of sound in feet."""
    gather = _gather(file)
    far = slice(len(gather.traces) // 2, None)
    offset_m, energy = gather.offset_m[far], np.diff(gather.traces[far]) ** 2
    if offset_m.size < _FEWEST_TRACES or not np.ptp(offset_m) or not file.sample_interval_us:
        return False
    time_s = gather.first_sample_s[far] + energy.argmax(axis=1) * file.sample_interval_us / 1e6
    half = offset_m.size // 2
    slowness = np.median((time_s[-half:] - time_s[:half]) / (offset_m[-half:] - offset_m[:half] + 1e-9))
    ratios = np.array([slowness, np.median(time_s / (offset_m + 1e-9))]) * _WATER_M_S / FOOT_M
    return bool((np.abs(ratios - 1) < 0.2).all())


def scalar_for(file: TraceFile, ratio: float) -> int:
    """The coordinate scalar that would make the coordinates so many times as large."""
    factor = ratio * float(np.median(scalar_factor(file.headers["coordinate_scalar"])))
    return round(factor) if factor > 0.9 else -round(1 / factor)


def wrong_scalar(file: TraceFile) -> str | None:
    """What would fit, if the coordinates put the groups some power of ten further out than the offsets do."""
    rows = np.flatnonzero(is_seismic(file.headers) & (file.headers["offset"] != 0))
    source, group = _points(file, rows)
    offset = np.abs(file.headers["offset"][rows].astype(float))
    if not (source.any() and group.any() and np.ptp(offset)) or is_geographic(file):
        return None
    power = np.log10(np.quantile(offset / (np.abs(group - source) + 1e-9), [0.25, 0.5, 0.75]))
    if not 1 <= abs(tens := round(power[1])) <= 4 or np.abs(power - tens).max() > 0.05:
        return None
    return (
        f"The distances between the coordinates are {10.0**-tens:g} times the offsets in the same headers. If the "
        f"offsets are right, coordinate_scalar = {scalar_for(file, 10.0**tens)} under [segy] would fit."
    )


def is_geographic(file: TraceFile) -> bool:
    codes = [code for name, code in COORDINATE_UNITS.items() if name != "length"]
    return bool(np.isin(file.headers["coordinate_units"], codes).mean() > 0.5 and file.headers["source_x"].any())


def _points(file: TraceFile, rows: Array) -> tuple[Array, Array]:
    factor, headers = scalar_factor(file.headers["coordinate_scalar"][rows]), file.headers
    source, group = (factor * (headers[f"{at}_x"][rows] + 1j * headers[f"{at}_y"][rows]) for at in ("source", "group"))
    return source, group


def _extent(points: Array) -> float:
    return float(np.hypot(np.ptp(points.real), np.ptp(points.imag)))


def _offsets_m(file: TraceFile, rows: Array) -> Array:
    offset, (source, group) = np.abs(file.headers["offset"][rows].astype(float)), _points(file, rows)
    if not np.ptp(offset) and source.all() and group.all() and not is_geographic(file):
        offset = np.abs(group - source)
    return np.asarray(offset * (FOOT_M if file.layout.in_feet else 1.0))


def _has_spread(file: TraceFile, rows: Array) -> bool:
    """More than the wander of one towed hydrophone."""
    low, high = np.quantile(_offsets_m(file, rows), [0.05, 0.95])
    source, group = _points(file, rows)
    apart = np.abs(group - source) * bool(group.any() and source.any())
    return bool(high > 1.3 * low or np.quantile(apart, 0.95) > 1.3 * np.quantile(apart, 0.05))


def _is_stack(file: TraceFile) -> bool:
    rows = np.flatnonzero(is_seismic(file.headers))
    if rows.size < 2 or _has_spread(file, rows):
        return False
    shots, source = np.unique(shot_numbers(file.headers)[rows]).size, _points(file, rows)[0]
    # Raw records repeat their channel numbers from shot to shot, even where every trace has its own position.
    channels = np.unique(file.headers["channel"][rows]).size
    own_places = shots < rows.size and np.unique(source).size > 0.9 * rows.size and channels in (1, rows.size)
    is_shot_by_shot = 1 < channels < rows.size or (shots > 1 and rows.size > 2 * shots and np.unique(source).size == 1)
    return own_places or (file.layout.sorting_code == _STACKED_SORTING and not is_shot_by_shot)


def _is_single_channel(file: TraceFile) -> bool:
    rows = np.flatnonzero(is_seismic(file.headers))
    shots, channel = shot_numbers(file.headers)[rows], file.headers["channel"][rows]
    channels = np.unique(channel).size
    one_each = np.unique(shots).size == rows.size and channels in (1, rows.size)
    return bool((one_each or (channels == 1 and channel[0] and not np.ptp(shots))) and not _has_spread(file, rows))


def _is_envelope(traces: Array) -> bool:
    """A raw trace on a large bias has no negative sample either, but swings as far below its median as above."""
    if traces.shape[1] < _FEWEST_SAMPLES or not len(traces):
        return False
    low, middle, high = np.quantile(traces, [0, 0.5, 1], axis=1)
    one_sided = (low >= -0.02 * high) & ((middle - low < 0.25 * (high - middle)) | (low <= 0.02 * high))
    return bool(one_sided.mean() > 0.9 and (np.diff(traces) < 0).mean() > 0.05)


def _gather(file: TraceFile) -> _Gather:
    """The middle shot, or the first traces if no shot has several."""
    rows = np.flatnonzero(is_seismic(file.headers))
    if not rows.size:
        return _Gather(np.zeros((0, 2)), np.zeros(0), np.zeros(0))
    shots = shot_numbers(file.headers)[rows]
    own = rows[shots == shots[rows.size // 2]]
    rows = own if own.size >= _FEWEST_TRACES else rows[:_MOST_TRACES]
    rows = rows[np.lexsort((file.headers["channel"][rows], _offsets_m(file, rows)))]
    rows = rows[:: -(-rows.size // max(min(_MOST_TRACES, 2 * file.block_traces), 1))]
    traces = file.read(rows)[:, :_MOST_SAMPLES].astype(float)
    live = np.isfinite(traces).all(axis=1) & (traces != traces[:, :1]).any(axis=1)
    return _Gather(traces[live], _offsets_m(file, rows)[live], file.first_sample_s[rows][live])
