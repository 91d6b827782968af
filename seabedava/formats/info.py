"""What a SEG-Y or SU file holds, and what is odd about it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from seabedava.formats.reading import AS_STATED, Reading
from seabedava.formats.segy import TraceFile
from seabedava.formats.trace_headers import is_seismic, shot_numbers
from seabedava.progress import SILENT, Monitor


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
    """Reads the headers and, for `stats`, every sample."""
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
    if not any(file.headers[name].any() for name in ("offset", "group_x", "group_y")):
        found.append("The headers hold neither offsets nor group coordinates, so the survey file needs a [layout].")
    return found


def _amplitude_range(file: TraceFile, monitor: Monitor, warnings: list[str]) -> tuple[float | None, float | None]:
    low, high, broken = np.inf, -np.inf, 0
    for first in range(0, file.trace_count, file.block_traces):
        monitor.report("Reading samples", first / file.trace_count)
        samples = file.read(slice(first, first + file.block_traces))
        finite = np.isfinite(samples)
        broken += int((~finite.all(axis=1)).sum())
        low = min(low, float(samples.min(where=finite, initial=np.inf)))
        high = max(high, float(samples.max(where=finite, initial=-np.inf)))
    monitor.report("Reading samples", 1.0)
    if broken:
        warnings.append(f"Samples that are NaN or infinite stand in {broken} of the traces.")
    return (low, high) if low <= high else (None, None)
