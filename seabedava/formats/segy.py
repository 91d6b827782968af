"""The one adapter over segyio: SEG-Y and SU files, read a few traces at a time."""

from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import segyio

from seabedava.arrays import Array
from seabedava.errors import InputError
from seabedava.formats import trace_headers
from seabedava.formats.text import unreadable
from seabedava.formats.trace_layout import IBM_FLOAT, TEXT_HEADER_BYTES, TRACE_HEADER_BYTES, TraceLayout, detect_layout
from seabedava.progress import SILENT, Monitor

_BLOCK_SAMPLES = 1 << 20  # segyio holds the GIL while it reads, so each call stays short
_CARD_WIDTH = 80


class TraceFile:
    """A file's headers in memory and its samples on disk.

    Each read opens the file anew, so threads may share one instance and nothing needs closing.
    """

    def __init__(self, path: Path, monitor: Monitor = SILENT) -> None:
        self.path = path
        warnings: list[str] = []
        try:
            with path.open("rb", buffering=0) as file:
                self.layout = detect_layout(path, file)
                self.text_header = _text_header(file, self.layout)
                self.headers = trace_headers.read_headers(file, self.layout, monitor)
                _check_ibm_floats(file, self.layout, warnings)
        except OSError as error:
            raise unreadable(path, error) from error
        _check_sample_counts(self.headers, self.layout, warnings)
        self.trace_count = self.layout.trace_count
        self.sample_count = self.layout.sample_count
        # None if the headers give none or disagree; a warning then says which.
        self.sample_interval_us = trace_headers.sample_interval_us(self.headers, self.layout, warnings)
        self.first_sample_s = trace_headers.first_sample_s(self.headers, self.layout, warnings)
        self._weights = trace_headers.trace_weights(self.headers, warnings)
        self.warnings = tuple(warnings)

    @property
    def block_traces(self) -> int:
        """How many traces make a read that is both efficient and brief."""
        return max(1, _BLOCK_SAMPLES // self.sample_count)

    def read(self, traces: slice | Array) -> Array:
        """A fresh float32 array of (traces, samples), in the order asked for and with any weighting applied."""
        index = np.arange(*traces.indices(self.trace_count)) if isinstance(traces, slice) else np.asarray(traces)
        if index.size and not 0 <= index.min() <= index.max() < self.trace_count:
            raise IndexError(f"trace numbers must lie from 0 to {self.trace_count - 1}")
        samples = np.empty((index.size, self.sample_count), dtype=np.float32)
        try:
            with self._open() as file, np.errstate(over="ignore", invalid="ignore"):
                for rows in _runs(index, self.block_traces):
                    samples[rows] = file.trace.raw[int(index[rows[0]]) : int(index[rows[-1]]) + 1]
                if self._weights is not None:
                    samples *= self._weights[index, None]
        except (OSError, RuntimeError, ValueError) as error:
            raise InputError(
                f"{self.path}: the traces cannot be read ({error}). "
                "Check that the file is still there and unchanged, and open it again."
            ) from error
        return samples

    def _open(self) -> Any:
        if self.path.stat().st_size != self.layout.file_bytes:
            raise OSError("its size has changed")
        opener = segyio.su.open if self.layout.kind == "SU" else segyio.open
        return opener(str(self.path), ignore_geometry=True, endian=self.layout.byte_order)


def _runs(index: Array, longest: int) -> list[Array]:
    """Positions in `index`, grouped so that each group names consecutive traces of the file."""
    order = np.argsort(index, kind="stable")
    runs = np.split(order, np.flatnonzero(np.diff(index[order]) != 1) + 1)
    return [run[first : first + longest] for run in runs for first in range(0, run.size, longest)]


def _text_header(file: BinaryIO, layout: TraceLayout) -> str:
    """Decoded here because segyio takes every text header for EBCDIC."""
    if layout.kind == "SU":
        return ""
    file.seek(0)
    data = file.read(TEXT_HEADER_BYTES)
    readings = (data.decode("latin-1"), data.decode("cp037"))
    text = max(readings, key=lambda text: sum(c == " " or (c.isascii() and c.isalnum()) for c in text))
    text = "".join(c if c.isprintable() else " " for c in text)
    cards = (text[start : start + _CARD_WIDTH].rstrip() for start in range(0, len(text), _CARD_WIDTH))
    return "\n".join(cards).rstrip()


def _check_sample_counts(headers: trace_headers.Headers, layout: TraceLayout, warnings: list[str]) -> None:
    if (headers["sample_count"] != layout.sample_count).any():
        warnings.append(
            "Some trace headers give no number of samples, or another; "
            f"the {layout.sample_count} that fits the file's size is used."
        )


def _check_ibm_floats(file: BinaryIO, layout: TraceLayout, warnings: list[str]) -> None:
    """An IBM fraction starts with a non-zero hex digit. In IEEE floats that digit is zero one time in sixteen."""
    if layout.format_code != IBM_FLOAT:
        return
    data = bytearray()
    for index in range(0, layout.trace_count, max(1, layout.trace_count // 16)):
        file.seek(layout.trace_byte(index) + TRACE_HEADER_BYTES)
        data += file.read(4 * layout.sample_count)
    words = np.frombuffer(data, dtype=">u4" if layout.byte_order == "big" else "<u4")
    words = words[(words & 0x00FFFFFF) != 0]
    if words.size >= 100 and np.mean((words & 0x00F00000) == 0) > 0.02:
        warnings.append(
            "The header says IBM floats, but the samples look like IEEE floats. "
            "If they are, the amplitudes are wrong: set the format code (bytes 3225–3226) to 5."
        )
