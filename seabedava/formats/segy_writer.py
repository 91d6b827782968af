"""Writes shot records, midpoint gathers and sections as SEG-Y, big-endian, with IEEE floats."""

import math
import struct
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import segyio

from seabedava.arrays import Array

_COORDINATE_SCALAR = -100  # coordinates are stored in centimetres
_LARGEST_SHORT = 2**15 - 1
_LARGEST_COORDINATE_M = (2**31 - 1) / -_COORDINATE_SCALAR
_IEEE_FLOAT = 5
_EXACT_BYTE = 3269  # revision 2's samples, interval, original interval and samples, fold, and mark of the byte order
_EXACT_FIELDS = struct.Struct(">iddiii")
_STACKED, _BY_MIDPOINT = 4, 2


@dataclass(frozen=True)
class ShotRecord:
    """One shot. Its channels are numbered from 1, in the order given."""

    shot: int
    source_x_m: float
    source_y_m: float
    group_x_m: Array
    group_y_m: Array
    traces: Array  # (channels, samples)


@dataclass(frozen=True)
class RecordShape:
    shots: int
    channels: int
    samples: int
    sample_interval_s: float

    def __post_init__(self) -> None:
        if not math.isclose(self.sample_interval_us, 1e6 * self.sample_interval_s):
            raise ValueError(f"SEG-Y needs a sample interval of whole microseconds, not {self.sample_interval_s} s")
        if not all(0 < value <= _LARGEST_SHORT for value in (self.channels, self.samples, self.sample_interval_us)):
            raise ValueError(f"SEG-Y holds 1 to {_LARGEST_SHORT} channels, samples, and microseconds a sample")

    @property
    def sample_interval_us(self) -> int:
        return round(1e6 * self.sample_interval_s)


def write_shots(path: Path, records: Iterable[ShotRecord], shape: RecordShape, text: Sequence[str] = ()) -> None:
    """Write the records one at a time. `text` goes in the textual header, a line each.

    The file grows in place: write it inside `output.staged_files` to have it whole or not at all.
    """
    layout = _layout(shape.shots * shape.channels, shape.samples, shape.sample_interval_us)
    with segyio.create(str(path), layout) as file:
        file.text[0] = _text_header(text)
        file.bin.update(_binary_header(shape.channels, shape.sample_interval_us))
        for index, record in zip(range(shape.shots), records, strict=True):
            _write_record(file, index * shape.channels, record, shape)


@dataclass(frozen=True)
class MidpointTraces:
    """A row for each trace. Coordinates are those of the bin, and NaN if there are none."""

    samples: Array
    cdp: Array
    x_m: Array
    y_m: Array
    fold: Array  # the traces that each is made from
    offset: Array  # in metres, or an angle in degrees
    shot: Array  # 0 where a trace is made from several
    channel: Array


@dataclass(frozen=True)
class MidpointShape:
    traces: int
    most_in_a_bin: int
    samples: int
    sample_interval_s: float
    first_sample_ms: int
    is_section: bool


def is_fractional(sample_interval_s: float) -> bool:
    """Whether it is no whole number of microseconds, which is all that the usual fields hold."""
    return not math.isclose(round(1e6 * sample_interval_s), 1e6 * sample_interval_s)


def write_midpoints(path: Path, parts: Iterable[MidpointTraces], shape: MidpointShape, text: Sequence[str]) -> None:
    """Like `write_shots`. A fractional interval makes it revision 2, which holds it."""
    exact_us, field, written, in_bin, last_cdp = 1e6 * shape.sample_interval_s, segyio.BinField, 0, 0, None
    interval_us = round(exact_us)
    needs_revision_2 = is_fractional(shape.sample_interval_s) or shape.samples > _LARGEST_SHORT
    with segyio.create(str(path), _layout(shape.traces, shape.samples, interval_us)) as file:
        file.text[0] = _text_header(text, 1 + needs_revision_2)
        sorting = _STACKED if shape.is_section else _BY_MIDPOINT
        own = {field.SortingCode: sorting, field.SEGYRevision: 1 + needs_revision_2}
        file.bin.update(_binary_header(min(shape.most_in_a_bin, _LARGEST_SHORT), interval_us) | own)
        for part in parts:
            for row, trace in enumerate(np.ascontiguousarray(part.samples, np.float32)):
                in_bin, last_cdp = (in_bin + 1 if part.cdp[row] == last_cdp else 1), part.cdp[row]
                file.header[written] = _midpoint_header(written, in_bin, part, row, shape, interval_us)
                file.trace[written] = trace
                written += 1
    if written != shape.traces:
        raise ValueError(f"{shape.traces} traces were announced, and {written} given")
    if needs_revision_2:
        with path.open("r+b") as raw:
            raw.seek(_EXACT_BYTE - 1)
            raw.write(_EXACT_FIELDS.pack(shape.samples, exact_us, exact_us, shape.samples, 0, 0x01020304))


def _midpoint_header(
    trace: int, in_bin: int, part: MidpointTraces, row: int, shape: MidpointShape, interval_us: int
) -> dict[int, int]:
    field = segyio.TraceField
    x_m, y_m = (float(np.nan_to_num(values[row])) for values in (part.x_m, part.y_m))
    # A grid that puts its zone's number before the easting leaves no room for centimetres.
    scalar = next((one for one in (-100, -10) if max(abs(x_m), abs(y_m)) * -one < 2**31 - 1), 1)
    x, y = round(x_m * abs(scalar)), round(y_m * abs(scalar))
    # Interpretation packages look for a section's position where revision 0 had it.
    ends = {field.SourceX: x, field.SourceY: y, field.GroupX: x, field.GroupY: y} if shape.is_section else {}
    return ends | {
        field.TRACE_SEQUENCE_LINE: trace + 1,
        field.TRACE_SEQUENCE_FILE: trace + 1,
        field.FieldRecord: int(part.shot[row]),
        field.TraceNumber: int(part.channel[row]),
        field.CDP: int(part.cdp[row]),
        field.CDP_TRACE: in_bin,
        field.TraceIdentificationCode: 1 if part.samples[row].any() else 2,  # seismic data, or dead
        field.NStackedTraces: min(int(part.fold[row]), _LARGEST_SHORT),
        field.offset: round(float(part.offset[row])),
        field.SourceGroupScalar: scalar,
        field.CDP_X: x,
        field.CDP_Y: y,
        field.CoordinateUnits: 1,
        field.DelayRecordingTime: shape.first_sample_ms,
        field.TRACE_SAMPLE_COUNT: shape.samples if shape.samples < 2**16 else 0,
        field.TRACE_SAMPLE_INTERVAL: interval_us,
    }


def _layout(traces: int, samples: int, interval_us: int) -> segyio.spec:
    layout = segyio.spec()
    layout.format = _IEEE_FLOAT
    layout.samples = np.arange(samples) * interval_us / 1000
    layout.tracecount = traces
    return layout


def _text_header(text: Sequence[str], revision: int = 1) -> bytes:
    lines = {number: line[:76] for number, line in enumerate(text[:38], start=1)}
    header: str = segyio.tools.create_text_header(
        lines | {39: ("SEG Y REV1", "SEG-Y_REV2.0")[revision - 1], 40: "END TEXTUAL HEADER"}
    )
    return header.encode("ascii", "replace")


def _binary_header(ensemble: int, interval_us: int) -> dict[int, int]:
    field = segyio.BinField
    return {
        field.Traces: ensemble,
        field.AuxTraces: 0,
        # segyio truncates the interval that it derives from the sample times.
        field.Interval: interval_us,
        field.IntervalOriginal: interval_us,
        field.SortingCode: 1,  # as recorded
        field.MeasurementSystem: 1,  # metres
        field.SEGYRevision: 1,
        field.TraceFlag: 1,  # all traces have one length
    }


def _write_record(file: segyio.SegyFile, first_trace: int, record: ShotRecord, shape: RecordShape) -> None:
    if record.traces.shape != (shape.channels, shape.samples):
        raise ValueError(f"shot {record.shot} is not {shape.channels} channels of {shape.samples} samples")
    for channel, trace in enumerate(np.ascontiguousarray(record.traces, np.float32)):
        file.header[first_trace + channel] = _trace_header(first_trace + channel, channel, record, shape)
        file.trace[first_trace + channel] = trace


def _trace_header(trace: int, channel: int, record: ShotRecord, shape: RecordShape) -> dict[int, int]:
    field = segyio.TraceField
    x_m, y_m = float(record.group_x_m[channel]), float(record.group_y_m[channel])
    return {
        field.TRACE_SEQUENCE_LINE: trace + 1,
        field.TRACE_SEQUENCE_FILE: trace + 1,
        field.FieldRecord: record.shot,
        field.TraceNumber: channel + 1,
        field.TraceIdentificationCode: 1,  # seismic data
        field.offset: round(math.hypot(x_m - record.source_x_m, y_m - record.source_y_m)),
        field.SourceGroupScalar: _COORDINATE_SCALAR,
        field.SourceX: _stored(record.source_x_m),
        field.SourceY: _stored(record.source_y_m),
        field.GroupX: _stored(x_m),
        field.GroupY: _stored(y_m),
        field.CoordinateUnits: 1,  # a length
        field.TRACE_SAMPLE_COUNT: shape.samples,
        field.TRACE_SAMPLE_INTERVAL: shape.sample_interval_us,
    }


def _stored(coordinate_m: float) -> int:
    if abs(coordinate_m) > _LARGEST_COORDINATE_M:
        raise ValueError(f"a coordinate of {coordinate_m} m does not fit a SEG-Y header in centimetres")
    return round(coordinate_m * -_COORDINATE_SCALAR)
