"""The one reader of SEG-Y and SU. It keeps the headers in memory, and reads samples a few traces at a time.

segyio misreads or refuses too many real files to be used here: see docs/input.md. The tests use it as an oracle.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from io import FileIO
from itertools import pairwise
from pathlib import Path
from typing import BinaryIO

import numpy as np

from seabedava.arrays import Array
from seabedava.errors import InputError
from seabedava.formats import trace_headers
from seabedava.formats.reading import AS_STATED, TRACE_HEADER_BYTES, Reading
from seabedava.formats.samples import decoded, kind_of_floats, size_of
from seabedava.formats.text import unreadable
from seabedava.formats.trace_index import Headers, TraceIndex, index_traces
from seabedava.formats.trace_layout import FILE_HEADER_BYTES, TEXT_HEADER_BYTES, TraceLayout, detect_layout, read_at
from seabedava.progress import SILENT, Monitor

_BLOCK_SAMPLES, _CACHED_SAMPLES = 1 << 20, 1 << 16
_CARD_WIDTH = 80
_MOST_TEXT_SHOWN = 10  # extended headers
_SNIFFED_TRACES, _SNIFFED_SAMPLES = 32, 4096
_FLOATS = {"ibm32": "IBM", "ieee32": "IEEE"}


@dataclass(frozen=True)
class _Part:
    """One file on the disk."""

    path: Path
    file_bytes: int
    layout: TraceLayout
    first_byte: Array
    sample_count: Array
    headers: Headers
    text_header: str
    interval_us: float | None
    first_sample_s: Array
    weights: Array
    warnings: list[str]


class TraceFile:
    """The traces of one file, or of several that make one line, in their order.

    Each read opens the file anew, so threads may share one instance and nothing needs closing.
    """

    def __init__(
        self, path: Path, monitor: Monitor = SILENT, reading: Reading = AS_STATED, more: Sequence[Path] = ()
    ) -> None:
        self._parts = parts = [_open(one, reading, monitor) for one in (path, *more)]
        first = parts[0]
        for part in parts[1:]:
            if (part.interval_us, part.layout.in_feet) != (first.interval_us, first.layout.in_feet):
                raise InputError(
                    f"{part.path}: its sample interval or unit of length is not that of {first.path.name}, so they "
                    "cannot be one line. Give them as separate lines."
                )
        self.more = tuple(more)
        self.path, self.reading, self.layout, self.text_header = path, reading, first.layout, first.text_header
        self.headers = {name: np.concatenate([part.headers[name] for part in parts]) for name in first.headers}
        self._first_of_part = np.cumsum([0, *(len(part.first_byte) for part in parts)])
        self.trace_count = int(self._first_of_part[-1])
        self.recorded_samples = np.concatenate([part.sample_count for part in parts])  # zeros fill the rest
        self.sample_count = int(self.recorded_samples.max())
        # None if the headers give none or disagree; a warning then says which.
        self.sample_interval_us = first.interval_us
        self.first_sample_s = np.concatenate([part.first_sample_s for part in parts])
        self.warnings = tuple(f"{part.path.name}: {text}" if more else text for part in parts for text in part.warnings)

    @property
    def block_traces(self) -> int:
        """How many traces make a read that is both efficient and brief."""
        return max(1, _BLOCK_SAMPLES // self.sample_count)

    def interval_us(self) -> float:
        """Raises `InputError` if the headers do not settle it."""
        if self.sample_interval_us is None:
            raise InputError(f"{self.path}: {next(text for text in self.warnings if 'sample interval' in text)}")
        return self.sample_interval_us

    def read(self, traces: slice | Array) -> Array:
        """A fresh float32 array of (traces, samples), in the order asked for and with any weighting applied."""
        index = np.arange(*traces.indices(self.trace_count)) if isinstance(traces, slice) else np.asarray(traces)
        if index.size and not 0 <= index.min() <= index.max() < self.trace_count:
            raise IndexError(f"trace numbers must lie from 0 to {self.trace_count - 1}")
        samples = np.empty((index.size, self.sample_count), dtype=np.float32)
        owner = np.searchsorted(self._first_of_part, index, side="right") - 1
        edges = [*np.flatnonzero(np.diff(owner, prepend=-1)).tolist(), index.size]
        for first, end in pairwise(edges):
            _read(self._parts[owner[first]], index[first:end] - self._first_of_part[owner[first]], samples[first:end])
        return samples


def _read(part: _Part, index: Array, samples: Array) -> None:
    """Into `samples`, a few traces at a time so that they stay in the processor's cache."""
    layout, step = part.layout, max(1, _CACHED_SAMPLES // samples.shape[1])
    size = size_of(layout.sample_format)
    first_byte, byte_count, weights = part.first_byte[index], size * part.sample_count[index], part.weights[index, None]
    try:
        with part.path.open("rb", buffering=0) as file, np.errstate(over="ignore", invalid="ignore"):
            if part.path.stat().st_size != part.file_bytes:
                raise OSError("its size has changed")
            for rows in (slice(at, at + step) for at in range(0, index.size, step)):
                data = _bytes_of(file, first_byte[rows].tolist(), byte_count[rows].tolist(), size * samples.shape[1])
                samples[rows] = decoded(data, layout.sample_format, layout.byte_order)
                # Even a weight of 1 quietens signalling NaNs, of which every later cast would warn.
                if layout.sample_format.startswith("ieee") or (weights[rows] != 1).any():
                    samples[rows] *= weights[rows]
    except OSError as error:
        raise InputError(
            f"{part.path}: the traces cannot be read ({error}). "
            "Check that the file is still there and unchanged, and open it again."
        ) from error


def _bytes_of(file: FileIO, first_byte: list[int], byte_count: list[int], width: int) -> Array:
    """(traces, width). Whole traces that follow each other in the file, forwards or backwards, take one read."""
    count, stride = len(first_byte), width + TRACE_HEADER_BYTES
    start = min(first_byte)
    in_turn = list(range(start, start + count * stride, stride))
    if min(byte_count) == width and in_turn in (first_byte, first_byte[::-1]):
        data = np.empty((count, stride), np.uint8)
        _fill(file, start, data.reshape(-1)[:-TRACE_HEADER_BYTES])
        return data[:: 1 if first_byte[0] == start else -1, :width]
    data = np.zeros((count, width), np.uint8)
    for row, byte, own in zip(data, first_byte, byte_count, strict=True):
        _fill(file, byte, row[:own])
    return data


def _fill(file: FileIO, byte: int, data: Array) -> None:
    file.seek(byte)
    if file.readinto(data.data) != data.size:
        raise OSError("it ends early")


def _open(path: Path, reading: Reading, monitor: Monitor) -> _Part:
    warnings: list[str] = []
    try:
        with path.open("rb", buffering=0) as file:
            layout = detect_layout(path, file, reading, warnings)
            index = index_traces(file, layout, reading, monitor, warnings)
            text = _text_header(file, layout)
            if reading.sample_format == "auto":
                layout = _with_true_floats(file, layout, index, warnings)
        file_bytes = path.stat().st_size
    except OSError as error:
        raise unreadable(path, error) from error
    if reading.length_unit != "auto":
        layout = replace(layout, in_feet=reading.length_unit == "feet")
    headers = trace_headers.overruled(index, reading)
    interval_us = reading.sample_interval_us or trace_headers.sample_interval_us(headers, layout, warnings)
    if reading.first_sample_ms is None:
        first_sample_s = trace_headers.first_sample_s(headers, layout, warnings)
    else:
        first_sample_s = np.full(len(index.first_byte), reading.first_sample_ms / 1000)
    weights = trace_headers.trace_weights(headers, warnings)
    where = index.first_byte, index.sample_count
    part = _Part(path, file_bytes, layout, *where, headers, text, interval_us, first_sample_s, weights, warnings)
    return part if reading.fields.weighting else _without_junk_weights(part)


def _without_junk_weights(part: _Part) -> _Part:
    seismic = np.flatnonzero(trace_headers.is_seismic(part.headers))
    if np.unique(part.weights[seismic]).size < 2:
        return part
    # At random, since an even step may meet the same channel every time.
    rows = np.random.default_rng(0).choice(seismic, min(_SNIFFED_TRACES, seismic.size), replace=False)
    unweighted = replace(part, weights=np.ones_like(part.weights))
    _read(unweighted, rows, stored := np.empty((rows.size, part.sample_count[rows].max()), np.float32))
    if not trace_headers.are_weights_junk(np.abs(stored).max(axis=1), part.weights[rows]):
        return part
    warning = (
        "The trace weighting factor (bytes 169–170) would set the traces' sizes over a thousand times further apart, "
        'so it is taken as junk, and is not applied. To overrule that, set weighting = "169" under [segy.fields].'
    )
    return replace(unweighted, warnings=[*part.warnings, warning])


def _text_header(file: BinaryIO, layout: TraceLayout) -> str:
    """With the first extended ones. Each block may be ASCII or EBCDIC, in cards or in lines."""
    if layout.kind == "SU":
        return ""
    extended = range(FILE_HEADER_BYTES, layout.first_trace_byte - TEXT_HEADER_BYTES + 1, TEXT_HEADER_BYTES)
    lines = []
    for byte in (0, *extended[:_MOST_TEXT_SHOWN]):
        data = read_at(file, byte, TEXT_HEADER_BYTES)
        readings = data.decode("latin-1"), data.decode("cp037")
        text = max(readings, key=lambda text: sum(c == " " or (c.isascii() and c.isalnum()) for c in text))
        for line in text.replace("\r", "").split("\n"):
            line = "".join(c if c.isprintable() else " " for c in line)
            lines += [line[at : at + _CARD_WIDTH].rstrip() for at in range(0, len(line), _CARD_WIDTH)]
    return "\n".join(filter(None, lines))


def _with_true_floats(file: BinaryIO, layout: TraceLayout, index: TraceIndex, warnings: list[str]) -> TraceLayout:
    if layout.sample_format not in _FLOATS:
        return layout
    rows = np.unique(np.linspace(0, len(index.first_byte) - 1, _SNIFFED_TRACES).astype(int))
    counts = np.minimum(index.sample_count[rows], _SNIFFED_SAMPLES)
    data = b"".join(read_at(file, byte, 4 * count) for byte, count in zip(index.first_byte[rows], counts, strict=True))
    seen = kind_of_floats(data, layout.byte_order) or layout.sample_format
    if seen != layout.sample_format:
        warnings.append(
            f"The samples should be {_FLOATS[layout.sample_format]} floats, but their bits are those of "
            f"{_FLOATS[seen]} floats, and they are read so. To overrule that, set sample_format under [segy]."
        )
    return replace(layout, sample_format=seen)
