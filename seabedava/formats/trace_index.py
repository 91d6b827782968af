"""One pass over a file's trace headers, which skips the samples: where each trace lies, and what its header holds."""

from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import BinaryIO

import numpy as np

from seabedava.arrays import Array
from seabedava.formats.reading import TRACE_HEADER_BYTES, Place, Reading
from seabedava.formats.samples import decoded, size_of
from seabedava.formats.trace_layout import MAX_SAMPLES, MAX_TRACES, TraceLayout, is_alike, read_at
from seabedava.progress import Monitor

Headers = dict[str, Array]

# In the first extension of revision 2, as 64-bit floats that overrule the standard header unless they are zero.
_EXTENDED = {"source_x": 97, "source_y": 105, "group_x": 113, "group_y": 121, "offset": 129, "interval_us": 145}
_EXTENSION_NAMES = tuple("SEG00001".encode(encoding) for encoding in ("ascii", "cp037"))
_BLOCK_TRACES = 4096


@dataclass(frozen=True)
class TraceIndex:
    """A row for each whole trace."""

    first_byte: Array  # of its samples
    sample_count: Array
    headers: Headers
    extended: Headers  # the values of the first extension, if there is one


def index_traces(
    file: BinaryIO, layout: TraceLayout, reading: Reading, monitor: Monitor, warnings: list[str]
) -> TraceIndex:
    walk, places = _Walk(file, layout, reading.samples is not None), reading.fields.places()
    extended: dict[str, Place | None] = {
        name: (TRACE_HEADER_BYTES + byte, "ieee64") for name, byte in _EXTENDED.items() if walk.has_first_extension
    }
    headers, blocks = islice(walk, MAX_TRACES), []
    monitor.report("Reading headers", 0.0)
    while data := b"".join(islice(headers, _BLOCK_TRACES)):
        block = np.frombuffer(data, np.uint8).reshape(-1, walk.header_bytes)
        blocks.append([{name: _column(block, at, layout) for name, at in part.items()} for part in (places, extended)])
        monitor.report("Reading headers", walk.first_byte[-1] / layout.end_byte)
    monitor.report("Reading headers", 1.0)
    warnings += walk.warnings()
    joined = [
        {name: np.concatenate([one[name] for one in part]) for name in part[0]} for part in zip(*blocks, strict=True)
    ]
    return TraceIndex(np.array(walk.first_byte, np.int64), np.array(walk.sample_count, np.int64), *joined)


def _column(block: Array, place: Place | None, layout: TraceLayout) -> Array:
    if place is None:
        return np.zeros(len(block), np.int16)
    byte, kind = place
    values = decoded(np.ascontiguousarray(block[:, byte - 1 : byte - 1 + size_of(kind)]), kind, layout.byte_order)[:, 0]
    if values.dtype.kind == "f":
        return np.where(np.abs(values) < 1e15, values, 0).astype(float)  # NaN and junk mean "not set"
    return values.astype(values.dtype.newbyteorder("="))


class _Walk:
    """Yields each whole trace's header. A count of samples that differs is believed if the next header bears it out."""

    def __init__(self, file: BinaryIO, layout: TraceLayout, is_fixed: bool) -> None:
        self.first_byte, self.sample_count = array("q"), array("q")
        self._file, self._layout, self._is_fixed = file, layout, is_fixed
        first = [read_at(file, layout.first_trace_byte + at * layout.trace_bytes(), 480) for at in range(3)]
        self.has_first_extension = layout.extensions > 0 and first[0][472:] in _EXTENSION_NAMES
        self.header_bytes = TRACE_HEADER_BYTES * (1 + self.has_first_extension)
        self._known = next((first[at] for at in (0, 1) if is_alike(first[at + 1], first[at])), None)
        self._disbelieved: set[int] = set()
        self._unreadable: list[int] = []  # how many traces came before each
        self._left_over = 0
        self._varies = False

    def __iter__(self) -> Iterator[bytes]:
        layout, byte, sample_bytes = self._layout, self._layout.first_trace_byte, size_of(self._layout.sample_format)
        last = self._known
        while len(header := read_at(self._file, byte, self.header_bytes)) == self.header_bytes:
            if last is not None and header[114:118] != last[114:118] and not self._is_header(header, byte, last):
                if (byte := byte + layout.trace_bytes()) > layout.end_byte:
                    byte -= layout.trace_bytes()
                    break
                self._unreadable.append(len(self.first_byte))
                continue
            count, end = self._extent(byte, header)
            if end > layout.end_byte:
                break
            self.first_byte.append(end - count * sample_bytes)
            self.sample_count.append(count)
            byte, last = end, last and header
            yield header
        self._left_over = max(layout.end_byte - byte, 0)

    def _is_header(self, header: bytes, byte: int, last: bytes) -> bool:
        """Headers drift along a line, and jump where two files were joined, so no one of them is the pattern."""
        if is_alike(header, last) or is_alike(header, self._known or last):
            return True
        has_count = self._layout.field(header, 115, "H") == self._layout.sample_count % 65536
        return has_count and self._is_followed(byte + self._layout.trace_bytes(), header)

    def _extent(self, byte: int, header: bytes) -> tuple[int, int]:
        """The trace's number of samples, and where it ends."""
        layout, count = self._layout, self._layout.sample_count
        stated, extensions = int.from_bytes(header[114:116], layout.byte_order), layout.extensions
        if self.has_first_extension:
            stated = layout.field(header, TRACE_HEADER_BYTES + 137, "I") or stated
            extensions = min(layout.field(header, TRACE_HEADER_BYTES + 157, "H") or extensions, extensions)
        end = byte + layout.trace_bytes(count, extensions)
        if stated in (count, count % 65536) or self._is_fixed or (stated in self._disbelieved and not self._varies):
            return count, end
        # Two short traces may fill the room of one of the usual length, so the nearer header decides.
        if 0 < stated <= MAX_SAMPLES and (stated < count or not self._is_followed(end, header)):
            own_end = byte + layout.trace_bytes(stated, extensions)
            is_last = self._varies and own_end + TRACE_HEADER_BYTES > layout.end_byte
            if is_last or self._is_followed(own_end, header):
                self._varies = True
                return stated, own_end
        self._disbelieved.add(stated)
        return count, end

    def _is_followed(self, end: int, header: bytes) -> bool:
        return end == self._layout.end_byte or is_alike(read_at(self._file, end), header)

    def warnings(self) -> list[str]:
        found, count = [], len(self.first_byte)
        if self._disbelieved:
            found.append(
                f"Trace headers give {min(self._disbelieved)} samples, but they have {self._layout.sample_count}, "
                "and are read so. To overrule that, set samples under [segy]."
            )
        if self._varies:
            found.append(
                f"The traces differ in length, from {min(self.sample_count)} to {max(self.sample_count)} samples. "
                "The shorter ones are filled with zeros."
            )
        if self._unreadable:
            found.append(
                f"After trace {self._unreadable[0]}, the room of {len(self._unreadable)} more holds no readable "
                "header, and is left out. The file may be damaged: ask for another copy."
            )
        if self._left_over:
            found.append(
                f"The file is cut off, or has something after its traces: the last {self._left_over:,} bytes are no "
                f"whole trace. The {count:,} whole traces are read."
            )
        return found
