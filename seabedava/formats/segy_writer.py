"""Writes shot records as SEG-Y revision 1, big-endian, with IEEE floats."""

import math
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
    with segyio.create(str(path), _layout(shape)) as file:
        file.text[0] = _text_header(text)
        file.bin.update(_binary_header(shape))
        for index, record in zip(range(shape.shots), records, strict=True):
            _write_record(file, index * shape.channels, record, shape)


def _layout(shape: RecordShape) -> segyio.spec:
    layout = segyio.spec()
    layout.format = _IEEE_FLOAT
    layout.samples = np.arange(shape.samples) * shape.sample_interval_us / 1000
    layout.tracecount = shape.shots * shape.channels
    return layout


def _text_header(text: Sequence[str]) -> bytes:
    lines = {number: line[:76] for number, line in enumerate(text[:38], start=1)}
    header: str = segyio.tools.create_text_header(lines | {39: "SEG Y REV1", 40: "END TEXTUAL HEADER"})
    return header.encode("ascii", "replace")


def _binary_header(shape: RecordShape) -> dict[int, int]:
    field = segyio.BinField
    return {
        field.Traces: shape.channels,
        field.AuxTraces: 0,
        # segyio truncates the interval that it derives from the sample times.
        field.Interval: shape.sample_interval_us,
        field.IntervalOriginal: shape.sample_interval_us,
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
