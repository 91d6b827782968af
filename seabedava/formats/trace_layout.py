"""How a SEG-Y or SU file is laid out, worked out from its content. Counts in its headers are only hints."""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any, BinaryIO, Literal

import numpy as np

from seabedava.errors import InputError
from seabedava.formats.reading import TRACE_HEADER_BYTES, Reading
from seabedava.formats.samples import FORMAT_CODES, ByteOrder, size_of

TEXT_HEADER_BYTES = 3200
FILE_HEADER_BYTES = 3600
MAX_TRACES = 10_000_000
MAX_SAMPLES = 1_000_000

_ORDERS: tuple[ByteOrder, ...] = ("big", "little")
_ASSIGNED_BYTES = 180  # of a trace header in every revision; the rest may hold anything
_MOST_TEXT_BLOCKS = 1000
_WRAPS = 16  # a count too large for its 16 bits may have been written without its upper ones
_LEGIBLE = {
    encoding: bytes(range(32, 127)).decode().encode(encoding) + b"\0\n\r\x25" for encoding in ("ascii", "cp037")
}


@dataclass(frozen=True)
class TraceLayout:
    kind: Literal["SEG-Y", "SU"]
    byte_order: ByteOrder
    sample_format: str
    sample_count: int  # of the first trace; others may differ
    first_trace_byte: int
    end_byte: int  # of the traces
    extensions: int = 0  # the most that follow a trace header
    revision: int = 0
    interval_us: float = 0.0  # of the file header; 0 if it gives none
    in_feet: bool = False
    sorting_code: int = 0
    gain_recovery_code: int = 0

    def trace_bytes(self, sample_count: int | None = None, extensions: int | None = None) -> int:
        headers = 1 + (self.extensions if extensions is None else extensions)
        return TRACE_HEADER_BYTES * headers + (sample_count or self.sample_count) * size_of(self.sample_format)

    def field(self, data: bytes, byte: int, code: str) -> Any:
        return _field(data, byte, code, self.byte_order)


def _field(data: bytes, byte: int, code: str, order: ByteOrder) -> Any:
    """By the standard's byte number, which counts from 1. Zero if the data end before it."""
    code = (">" if order == "big" else "<") + code
    return struct.unpack_from(code, data, byte - 1)[0] if len(data) >= byte - 1 + struct.calcsize(code) else 0


def read_at(file: BinaryIO, byte: int, count: int = TRACE_HEADER_BYTES) -> bytes:
    file.seek(byte)
    return file.read(count)


def is_alike(header: bytes, other: bytes) -> bool:
    """Whether some bytes are a trace header like a known one. Samples, text and padding are not."""
    if min(len(header), len(other)) < TRACE_HEADER_BYTES or 0 not in other:
        return False
    new, known = (np.frombuffer(one, np.uint8, _ASSIGNED_BYTES) for one in (header, other))
    same, has_interval = new == known, any(other[116:118]) and header[116:118] == other[116:118]
    return bool(same.mean() > 0.6 and (has_interval or 2 * same[known != 0].sum() >= max(np.count_nonzero(known), 1)))


def detect_layout(path: Path, file: BinaryIO, reading: Reading, warnings: list[str]) -> TraceLayout:
    """Of all readings that the headers suggest, the one that the file bears out best."""
    size, start = path.stat().st_size, read_at(file, 0, FILE_HEADER_BYTES)
    orders = [order for order in _ORDERS if reading.byte_order in ("auto", order)]
    stated = [one for order in orders if (one := _stated_layout(start, order, size, reading))]
    candidates = [one for layout in stated for one in _segy_candidates(file, start, layout, reading)]
    if reading.file_format != "segy":
        # A count such as 1028 reads the same in both orders. Header numbers are small only in the right one.
        orders.sort(key=lambda order: sum(_field(start, at, "i", order).bit_length() for at in (1, 5, 9, 13, 21, 37)))
        kind = "ieee32" if reading.sample_format == "auto" else reading.sample_format
        counts = {order: reading.samples or _field(start, 115, "H", order) for order in orders}
        candidates += [TraceLayout("SU", order, kind, count, 0, size) for order, count in counts.items() if count]
    evidence = {one: _evidence(file, one, start, reading) for one in candidates}
    strongest = max(evidence.values(), default=0)
    if not strongest:
        raise InputError(f"{path}: {_why_not(start, size, stated, reading)}")
    best = [one for one, strength in evidence.items() if strength == strongest]
    # A stride of several traces also lands on headers, and so does a start some traces late.
    layout = min(best, key=lambda one: (one.trace_bytes(), one.first_trace_byte)) if strongest > 3 else best[0]
    if strongest <= 3 and (other := next((one for one in best if _only_count_differs(one, layout)), None)):
        raise InputError(
            f"{path}: its headers give {layout.sample_count} and {other.sample_count} samples a trace, and both fit "
            "its size. Set samples under [segy] in the survey file."
        )
    _check_limits(path, layout)
    warnings += _guesses(start, layout, reading) if layout.kind == "SEG-Y" else []
    return layout


def _only_count_differs(one: TraceLayout, other: TraceLayout) -> bool:
    return one != other and replace(one, sample_count=other.sample_count) == other


def _stated_layout(start: bytes, order: ByteOrder, size: int, reading: Reading) -> TraceLayout | None:
    # A format code read in the wrong order is a multiple of 256, so at most one order gives a known code.
    kind = (
        FORMAT_CODES.get(_field(start, 3225, "h", order)) if reading.sample_format == "auto" else reading.sample_format
    )
    if len(start) < FILE_HEADER_BYTES or kind is None or reading.file_format == "su":
        return None
    major = start[3500] or start[3501]  # writers disagree on which byte holds it
    revision, interval_us = major if major <= 2 else 0, float(_field(start, 3217, "H", order))
    if revision == 2 and 0.01 < (exact_us := _field(start, 3273, "d", order)) < 1e6:
        interval_us = exact_us
    return TraceLayout(
        kind="SEG-Y",
        byte_order=order,
        sample_format=kind,
        sample_count=_field(start, 3221, "H", order),
        first_trace_byte=FILE_HEADER_BYTES + TEXT_HEADER_BYTES * max(_field(start, 3505, "h", order), 0),
        end_byte=size,
        revision=revision,
        interval_us=interval_us,
        in_feet=_field(start, 3255, "h", order) == 2,
        sorting_code=_field(start, 3229, "h", order),
        gain_recovery_code=_field(start, 3253, "h", order),
    )


def _segy_candidates(file: BinaryIO, start: bytes, stated: TraceLayout, reading: Reading) -> Iterator[TraceLayout]:
    """What is stated comes first, so that it wins a tie."""
    is_second = stated.revision == 2
    starts = [stated.field(start, 3521, "Q") * is_second, stated.first_trace_byte, *_ends_of_text(file)]
    # Revision 2.0 gives the count of extensions four bytes, and 2.1 the first two of them.
    extensions = [*(stated.field(start, 3507, code) * is_second for code in "Hi"), 0]
    if reading.extended_text_headers is not None:
        starts = [FILE_HEADER_BYTES + TEXT_HEADER_BYTES * reading.extended_text_headers]
    if reading.trace_header_extensions is not None:
        extensions = [reading.trace_header_extensions]
    trailer_bytes = TEXT_HEADER_BYTES * max(stated.field(start, 3529, "i"), 0) * is_second
    ends = [end for end in (stated.end_byte - trailer_bytes, stated.end_byte) if end > FILE_HEADER_BYTES]
    for first, extended, end in product(*map(dict.fromkeys, (starts, extensions, ends))):
        if FILE_HEADER_BYTES <= first < end and 0 <= extended < 256:
            header = read_at(file, first, 2 * TRACE_HEADER_BYTES)
            counts = [stated.field(start, 3269, "i") * is_second, stated.sample_count, stated.field(header, 115, "H")]
            counts += [stated.field(header, TRACE_HEADER_BYTES + 137, "I") * bool(extended)]
            counts += [(stated.sample_count or counts[2]) + 65536 * wraps for wraps in range(1, _WRAPS)]
            for count in [reading.samples] if reading.samples else dict.fromkeys(one for one in counts if one > 0):
                yield replace(stated, first_trace_byte=first, end_byte=end, extensions=extended, sample_count=count)


def _ends_of_text(file: BinaryIO) -> Iterator[int]:
    """Where the traces could begin if the extended text headers are not counted: after each legible block."""
    yield FILE_HEADER_BYTES
    is_legible = True
    for end in range(FILE_HEADER_BYTES, _MOST_TEXT_BLOCKS * TEXT_HEADER_BYTES, TEXT_HEADER_BYTES):
        block = read_at(file, end, TEXT_HEADER_BYTES)
        if len(block) < TEXT_HEADER_BYTES:
            return
        if any(re.search(r"\(\(\s*seg:\s*endtext\s*\)\)", block.decode(code), re.I) for code in ("latin-1", "cp037")):
            yield end + TEXT_HEADER_BYTES
            return
        is_legible &= any(len(block.translate(None, letters)) < 32 for letters in _LEGIBLE.values())
        if is_legible and end < FILE_HEADER_BYTES + 32 * TEXT_HEADER_BYTES:
            yield end + TEXT_HEADER_BYTES
        elif not is_legible and _field(read_at(file, 3504, 2), 1, "h", "big") != -1:
            return


def _evidence(file: BinaryIO, layout: TraceLayout, start: bytes, reading: Reading) -> int:
    """8 if a second header stands where it should, 4 more if it has that count, 2 if the traces fill the file."""
    first, step = layout.first_trace_byte, layout.trace_bytes()
    if first + step > layout.end_byte:
        return 0
    headers = [read_at(file, first + index * step) for index in range(3)]
    has_count = [layout.field(header, 115, "H") == layout.sample_count % 65536 for header in headers]
    repeats = is_alike(headers[1], headers[0])
    # One of the first headers may be damaged.
    repeats |= has_count[2] and any(has_count[at] and is_alike(headers[2], headers[at]) for at in (0, 1))
    fills, counted = (layout.end_byte - first) % step == 0, any(has_count[:2])
    if layout.kind == "SU":
        repeats |= first + step == layout.end_byte and headers[0].count(0) > 120
        return 8 * repeats + 4 * (repeats and counted) + 2 * fills if repeats or reading.file_format == "su" else 0
    if repeats:
        return 8 + 4 * counted + 2 * fills
    stated = layout.field(start, 3221, "H"), layout.field(start, 3269, "i"), reading.samples
    # Counts that agree prove little in a file with room for a second header, which is not there.
    is_short = layout.end_byte - first - step < TRACE_HEADER_BYTES
    agree = has_count[0] and layout.sample_count in stated
    return 2 * (fills and (has_count[0] or layout.sample_count in stated)) + (agree and (fills or is_short))


def _why_not(start: bytes, size: int, stated: list[TraceLayout], reading: Reading) -> str:
    check = "Check that it is the right file and was copied in full"
    if size == 0:
        return f"the file is empty. {check}."
    if not stated:
        order = next((order for order in _ORDERS if 0 <= _field(start, 3225, "h", order) < 256), _ORDERS[0])
        if 0 in start[3200:3260] and _field(start, 3221, "H", order) and _field(start, 3217, "H", order):
            return (
                f"its sample format code, {_field(start, 3225, 'h', order)} in bytes 3225–3226, is not one that can be "
                "read. If it is SEG-Y, set sample_format under [segy] in the survey file."
            )
        return f"this is neither SEG-Y nor SU. {check}."
    layout, count = stated[0], reading.samples or stated[0].sample_count
    if count == 0 and size > FILE_HEADER_BYTES + TRACE_HEADER_BYTES:
        return "no header gives the number of samples in a trace. Set samples under [segy] in the survey file."
    if size < FILE_HEADER_BYTES + layout.trace_bytes(count, 0):
        return f"the file holds headers but no whole trace. {check}."
    return (
        f"traces of {count} samples of {layout.sample_format}, as stated, do not fit the file. {check}, or set samples "
        "or sample_format under [segy] in the survey file."
    )


def _check_limits(path: Path, layout: TraceLayout) -> None:
    count = (layout.end_byte - layout.first_trace_byte) // layout.trace_bytes()
    if count > MAX_TRACES:
        raise InputError(f"{path}: {count:,} traces are more than the limit of {MAX_TRACES:,}. Split it into lines.")
    if layout.sample_count > MAX_SAMPLES:
        raise InputError(
            f"{path}: {layout.sample_count:,} samples a trace are more than the limit of {MAX_SAMPLES:,}. "
            "Export it again with shorter records."
        )


def _guesses(start: bytes, layout: TraceLayout, reading: Reading) -> list[str]:
    guesses, counted = [], layout.field(start, 3505, "h")
    blocks = (layout.first_trace_byte - FILE_HEADER_BYTES) // TEXT_HEADER_BYTES
    # Before revision 1 these bytes are unassigned, so junk in them deserves no word.
    if reading.extended_text_headers is None and counted not in (-1, blocks) and (blocks or layout.revision):
        guesses.append(
            f"The file header counts {counted} extended text headers, but there are {blocks}, and those are skipped. "
            "To overrule that, set extended_text_headers under [segy]."
        )
    counts = layout.field(start, 3221, "H"), layout.field(start, 3269, "i") * (layout.revision == 2)
    if reading.samples is None and layout.sample_count not in counts:
        guesses.append(
            f"The file header gives {counts[0]} samples a trace, but the first has {layout.sample_count}, and the file "
            "is read so. To overrule that, set samples under [segy]."
        )
    return guesses
