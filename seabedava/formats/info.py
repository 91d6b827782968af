"""What a SEG-Y or SU file holds, and what is odd about it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from seabedava.arrays import Array
from seabedava.formats.kinds import is_geographic, is_midpoint_gather, seems_in_feet, unusable_kind, wrong_scalar
from seabedava.formats.reading import AS_STATED, Reading
from seabedava.formats.segy import TraceFile
from seabedava.formats.trace_headers import COORDINATE_UNITS, is_seismic, shot_numbers
from seabedava.progress import SILENT, Monitor

_SAME = 1e-4  # the two ends of a recorder's range differ by one step
_FEWEST_AT_LIMIT, _FEWEST_STEPS = 5, 100


@dataclass(frozen=True)
class FileInfo:
    """The fields are the keys of `seabedava info --json`, and hold plain Python values."""

    file_format: str
    traces: int
    samples: int
    sample_interval_us: float | None  # None if the headers give none or disagree
    first_sample_ms: float  # of the first trace
    sample_format: str
    byte_order: str
    shots: int
    channels: int  # the most seismic traces in one shot
    auxiliary_traces: int
    amplitude_min: float | None
    amplitude_max: float | None
    warnings: tuple[str, ...]
    text_header: str


def describe(path: Path, stats: bool, monitor: Monitor = SILENT, reading: Reading = AS_STATED) -> FileInfo:
    """Reads the headers, one gather and, for `stats`, every sample."""
    return describe_file(TraceFile(path, monitor, reading), stats, monitor)


def describe_file(file: TraceFile, stats: bool = False, monitor: Monitor = SILENT) -> FileInfo:
    seismic = is_seismic(file.headers)
    _, traces_per_shot = np.unique(shot_numbers(file.headers)[seismic], return_counts=True)
    warnings = [*file.warnings, *_oddities(file)]
    low, high = _amplitude_range(file, monitor, warnings) if stats else (None, None)
    return FileInfo(
        file_format=file.layout.kind,
        traces=file.trace_count,
        samples=file.sample_count,
        sample_interval_us=file.sample_interval_us,
        first_sample_ms=round(1000 * float(file.first_sample_s[0]), 6),
        sample_format=file.layout.sample_format,
        byte_order=file.layout.byte_order,
        shots=traces_per_shot.size,
        channels=int(traces_per_shot.max(initial=0)),
        auxiliary_traces=int((~seismic).sum()),
        amplitude_min=low,
        amplitude_max=high,
        warnings=tuple(warnings),
        text_header=file.text_header,
    )


def _oddities(file: TraceFile) -> list[str]:
    found = []
    delay_ms = 1000 * file.first_sample_s
    if delay_ms.min() != delay_ms.max():
        found.append(
            f"The recording delay changes from trace to trace, from {delay_ms.min():g} to {delay_ms.max():g} ms."
        )
    if is_geographic(file):
        code = np.median(file.headers["coordinate_units"])
        unit = next((name for name, own in COORDINATE_UNITS.items() if own == code), "degrees").replace("-", " ")
        found.append(
            f"Bytes 89–90 say that the coordinates are longitudes and latitudes, in {unit}. They will be projected."
        )
    elif scalar := wrong_scalar(file):
        found.append(scalar)
    if file.layout.in_feet:
        found.append("Lengths are stated to be in feet, and will be turned into metres.")
    elif seems_in_feet(file):
        found.append(
            "The offsets seem to be in feet: the strongest arrival covers about 4900 of them a second. If so, set "
            'length_unit = "feet" under [segy] in the survey file.'
        )
    if is_midpoint_gather(file):
        found.append("The traces share one midpoint: this is a midpoint gather.")
    if kind := unusable_kind(file):
        found.append(kind)
    elif not any(file.headers[name].any() for name in ("offset", "group_x", "group_y")):
        found.append("The headers hold neither offsets nor group coordinates, so the survey file needs a [layout].")
    return found


def _amplitude_range(file: TraceFile, monitor: Monitor, warnings: list[str]) -> tuple[float | None, float | None]:
    low, high, broken, extremes = np.inf, -np.inf, 0, []
    for first in range(0, file.trace_count, file.block_traces):
        monitor.report("Reading samples", first / file.trace_count)
        samples = file.read(slice(first, first + file.block_traces))
        finite = np.isfinite(samples)
        broken += int((~finite.all(axis=1)).sum())
        extremes.append(_extremes(np.where(finite, samples, 0)))
        low = min(low, float(samples.min(where=finite, initial=np.inf)))
        high = max(high, float(samples.max(where=finite, initial=-np.inf)))
    monitor.report("Reading samples", 1.0)
    if broken:
        warnings.append(f"Samples that are NaN or infinite stand in {broken} of the traces.")
    warnings += _about_limit(*np.concatenate(extremes).T)
    return (low, high) if low <= high else (None, None)


def _extremes(samples: Array) -> Array:
    """For each trace: its largest size, how many samples have it, and the least step between two samples."""
    size, step = np.abs(samples), np.abs(np.diff(samples.astype(float), axis=1))
    top = size.max(axis=1)
    count = (size >= (1 - _SAME) * top[:, None]).sum(axis=1)
    count[count == samples.shape[1]] = 0  # a level trace
    return np.column_stack([top, count, step.min(axis=1, where=step > 0, initial=np.inf)])


def _about_limit(top: Array, count: Array, step: Array) -> list[str]:
    """One sample a trace at the same peak is a normalisation, and a peak of a few steps is repeated by chance."""
    at_limit = top >= (1 - _SAME) * top.max()
    samples, traces = int(count[at_limit].sum()), int(at_limit.sum())
    is_repeated = samples >= _FEWEST_AT_LIMIT and samples > 1.1 * traces
    if not is_repeated or top.max() < _FEWEST_STEPS * step.min():
        return []
    return [
        f"{samples} samples in {traces} of the traces stand at {top.max():g}, the largest size in the file. That seems "
        "to be the recorder's limit, so they are clipped."
    ]
