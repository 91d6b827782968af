"""Where the traces lie in a SEG-Y or SU file, worked out from its content."""

import struct
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO, Literal

from seabedava.errors import InputError

TEXT_HEADER_BYTES = 3200
FILE_HEADER_BYTES = 3600
TRACE_HEADER_BYTES = 240
MAX_TRACES = 20_000_000
IBM_FLOAT = 1
IEEE_FLOAT = 5

# By SEG-Y format code: the name, and the bytes in a sample.
SAMPLE_FORMATS = {
    1: ("ibm32", 4),
    2: ("int32", 4),
    3: ("int16", 2),
    4: ("fixed32", 4),
    5: ("ieee32", 4),
    6: ("ieee64", 8),
    7: ("int24", 3),
    8: ("int8", 1),
    9: ("int64", 8),
    10: ("uint32", 4),
    11: ("uint16", 2),
    12: ("uint64", 8),
    15: ("uint24", 3),
    16: ("uint8", 1),
}
_UNSUPPORTED_FORMATS = (4, 7, 15)  # segyio would take them for IBM floats
_EXPORT = "Export it again as SEG-Y revision 1 with 32-bit floats and traces of one length."

ByteOrder = Literal["big", "little"]
_ORDERS: tuple[ByteOrder, ...] = ("big", "little")


@dataclass(frozen=True)
class TraceLayout:
    kind: Literal["SEG-Y", "SU"]
    byte_order: ByteOrder
    format_code: int
    sample_count: int
    first_trace_byte: int
    file_bytes: int
    revision: int = 0
    interval_us: float = 0.0  # of the file header; 0 if it gives none
    in_feet: bool = False

    @property
    def sample_format(self) -> str:
        return SAMPLE_FORMATS[self.format_code][0]

    @property
    def trace_bytes(self) -> int:
        return TRACE_HEADER_BYTES + self.sample_count * SAMPLE_FORMATS[self.format_code][1]

    @property
    def trace_count(self) -> int:
        return max(self.file_bytes - self.first_trace_byte, 0) // self.trace_bytes

    @property
    def fills_file(self) -> bool:
        whole = self.trace_byte(self.trace_count) == self.file_bytes
        return whole and self.sample_count > 0 and self.trace_count > 0

    def trace_byte(self, index: int) -> int:
        """Where a trace's header starts."""
        return self.first_trace_byte + index * self.trace_bytes


def detect_layout(path: Path, file: BinaryIO) -> TraceLayout:
    """The one reading that accounts for every byte of the file."""
    size = path.stat().st_size
    start = file.read(FILE_HEADER_BYTES)
    segy = _segy_layout(start, size)
    if segy is None or not segy.fills_file:
        su = _su_layout(file, start, size)
        if su is not None:
            return _within_limit(path, su)
    if segy is None:
        cause = "the file is empty" if size == 0 else "this is neither SEG-Y nor a whole SU file"
        raise InputError(f"{path}: {cause}. Check that it is the right file and was copied in full.")
    if (cause_of_refusal := _unsupported(segy, start)) is not None:
        raise InputError(f"{path}: {cause_of_refusal}. {_EXPORT}")
    return _within_limit(path, segy)


def _within_limit(path: Path, layout: TraceLayout) -> TraceLayout:
    if layout.trace_count > MAX_TRACES:
        raise InputError(f"{path}: {layout.trace_count:,} traces are more than the limit of {MAX_TRACES:,}. Split it.")
    return layout


def _field(data: bytes, byte: int, code: str, order: ByteOrder) -> Any:
    """A header field, by the standard's byte number, which counts from 1."""
    return struct.unpack_from((">" if order == "big" else "<") + code, data, byte - 1)[0]


def _segy_layout(start: bytes, size: int) -> TraceLayout | None:
    if len(start) < FILE_HEADER_BYTES:
        return None
    # A format code read in the wrong order is a multiple of 256, so at most one order gives a known code.
    order = next((order for order in _ORDERS if _field(start, 3225, "h", order) in SAMPLE_FORMATS), None)
    if order is None:
        return None
    major = start[3500] or start[3501]  # writers disagree on which byte holds it
    revision = major if major <= 2 else 0
    exact_interval_us = _field(start, 3273, "d", order) if revision == 2 else 0.0
    return TraceLayout(
        kind="SEG-Y",
        byte_order=order,
        format_code=_field(start, 3225, "h", order),
        sample_count=_field(start, 3221, "H", order),
        first_trace_byte=FILE_HEADER_BYTES + TEXT_HEADER_BYTES * max(_field(start, 3505, "h", order), 0),
        file_bytes=size,
        revision=revision,
        interval_us=exact_interval_us if 0.01 < exact_interval_us < 1e6 else _field(start, 3217, "H", order),
        in_feet=_field(start, 3255, "h", order) == 2,
    )


def _unsupported(layout: TraceLayout, start: bytes) -> str | None:
    """Why segyio would refuse or misread this file, if it would."""
    if layout.format_code in _UNSUPPORTED_FORMATS:
        return f"samples in format {layout.format_code} ({layout.sample_format}) are not supported"
    if _field(start, 3505, "h", layout.byte_order) < 0:
        return "extended text headers with no count (bytes 3505–3506) are not supported"
    if layout.revision == 2 and any(start[3506:3510]):
        return "trace header extensions (bytes 3507–3510) are not supported"
    if layout.sample_count == 0:
        return "the file header gives no number of samples (bytes 3221–3222)"
    if layout.trace_count == 0:
        return "the file holds no whole trace, so it is cut off or its header is wrong"
    if not layout.fills_file:
        return (
            f"the file does not hold a whole number of traces of {layout.sample_count} samples, "
            "so it is cut off, its traces differ in length or its header is wrong"
        )
    return None


def _su_layout(file: BinaryIO, start: bytes, size: int) -> TraceLayout | None:
    if len(start) < TRACE_HEADER_BYTES:
        return None
    layouts = [TraceLayout("SU", order, IEEE_FLOAT, _field(start, 115, "H", order), 0, size) for order in _ORDERS]
    fitting = [layout for layout in layouts if layout.fills_file and _repeats_count(file, layout, start)]
    # A count such as 1028 reads the same in both orders. Header numbers are small only in the right one.
    return min(fitting, key=lambda layout: _header_bits(start, layout.byte_order), default=None)


def _repeats_count(file: BinaryIO, layout: TraceLayout, start: bytes) -> bool:
    """SU has no file header, so the only mark of it is the same sample count at the head of each trace."""
    for index in (min(1, layout.trace_count - 1), layout.trace_count - 1):
        file.seek(layout.trace_byte(index) + 114)
        if file.read(2) != start[114:116]:
            return False
    return 0 in start[:TRACE_HEADER_BYTES]  # text repeats itself too, but has no zero byte


def _header_bits(start: bytes, order: ByteOrder) -> int:
    return sum(_field(start, byte, "i", order).bit_length() for byte in (1, 5, 9, 13, 17, 21, 25, 37))
