"""Trace headers as columns, and the sampling and weights that they state."""

from typing import BinaryIO

import numpy as np

from seabedava.arrays import Array
from seabedava.formats.trace_layout import TRACE_HEADER_BYTES, TraceLayout
from seabedava.progress import Monitor

# By name: the first byte as the standard counts it, and the type.
FIELDS = {
    "field_record": (9, "i4"),
    "channel": (13, "i4"),
    "source_point": (17, "i4"),
    "trace_code": (29, "i2"),
    "offset": (37, "i4"),
    "group_elevation": (41, "i4"),
    "source_depth": (49, "i4"),
    "water_depth": (61, "i4"),
    "depth_scalar": (69, "i2"),
    "coordinate_scalar": (71, "i2"),
    "source_x": (73, "i4"),
    "source_y": (77, "i4"),
    "group_x": (81, "i4"),
    "group_y": (85, "i4"),
    "coordinate_units": (89, "i2"),
    "water_velocity": (91, "i2"),  # the standard's weathering velocity
    "delay_ms": (109, "i2"),
    "sample_count": (115, "u2"),
    "interval_us": (117, "u2"),
    "weighting": (169, "i2"),
    "time_scalar": (215, "i2"),
}
DEAD_CODE = 2
_SEISMIC_CODES = (0, 1, DEAD_CODE, 11)  # unset, seismic, dead, pressure sensor
_TIME_SCALARS = (0, 1, 10, 100, 1000, 10000)
_MAX_WEIGHTING = 64
_BLOCK_TRACES = 4096

Headers = dict[str, Array]


def read_headers(file: BinaryIO, layout: TraceLayout, monitor: Monitor) -> Headers:
    """Every column in one pass that skips the samples. segyio would make a pass for each column."""
    record = _record_type(layout)
    columns = {name: np.empty(layout.trace_count, dtype=kind) for name, (_, kind) in FIELDS.items()}
    starts = range(layout.first_trace_byte, layout.file_bytes, layout.trace_bytes)
    for first in range(0, layout.trace_count, _BLOCK_TRACES):
        monitor.report("Reading headers", first / layout.trace_count)
        data = bytearray()
        for start in starts[first : first + _BLOCK_TRACES]:
            file.seek(start)
            data += file.read(TRACE_HEADER_BYTES)
        block = np.frombuffer(data, dtype=record)
        for name, column in columns.items():
            column[first : first + _BLOCK_TRACES] = block[name]
    monitor.report("Reading headers", 1.0)
    return columns


def _record_type(layout: TraceLayout) -> np.dtype[np.void]:
    order = ">" if layout.byte_order == "big" else "<"
    formats = [order + kind for _, kind in FIELDS.values()]
    offsets = [byte - 1 for byte, _ in FIELDS.values()]
    return np.dtype({"names": list(FIELDS), "formats": formats, "offsets": offsets, "itemsize": TRACE_HEADER_BYTES})


def scalar_factor(scalar: Array) -> Array:
    """A SEG-Y scalar multiplies if positive and divides if negative; 0 stands for 1."""
    size = np.maximum(np.abs(scalar.astype(np.float64)), 1.0)
    return np.where(scalar < 0, 1 / size, size)


def is_seismic(headers: Headers) -> Array:
    """False for auxiliary traces, such as time breaks and near-field hydrophones."""
    return np.isin(headers["trace_code"], _SEISMIC_CODES)


def shot_numbers(headers: Headers) -> Array:
    """The field record number, or the source point number where only that tells the shots apart."""
    record, point = headers["field_record"], headers["source_point"]
    use_point = not record.any() and point.any()
    return (point if use_point else record).astype(np.int64)


def sample_interval_us(headers: Headers, layout: TraceLayout, warnings: list[str]) -> float | None:
    """The interval that the headers agree on, or None."""
    stated, in_file = headers["interval_us"], layout.interval_us
    values, counts = np.unique(stated[stated > 0], return_counts=True)
    usual = float(values[counts.argmax()]) if values.size else 0.0
    if not usual and not in_file:
        warnings.append("No header gives the sample interval (bytes 3217–3218 and 117–118).")
        return None
    # Trace headers hold whole microseconds, so they can only come near a fractional interval.
    if (usual and in_file and abs(usual - in_file) >= 1) or (values.size > 1 and not in_file):
        found = " and ".join(f"{value:g}" for value in sorted({*values[:3].tolist(), usual, in_file} - {0}))
        warnings.append(f"The headers disagree on the sample interval: {found} µs (bytes 3217–3218 and 117–118).")
        return None
    interval_us = float(in_file or usual)
    if (np.abs(stated - interval_us) >= 1).any() or (layout.kind == "SEG-Y" and not in_file):
        warnings.append(
            f"Some headers give no sample interval, or another; the {interval_us:g} µs of the rest is used."
        )
    return interval_us


def first_sample_s(headers: Headers, layout: TraceLayout, warnings: list[str]) -> Array:
    """The recording delay of each trace."""
    delay_s: Array = headers["delay_ms"] / 1000.0
    scalar = np.where(delay_s == 0, 0, headers["time_scalar"]).astype(np.int64)
    plausible = np.isin(np.abs(scalar), _TIME_SCALARS).all()
    if layout.revision > 0 and plausible:
        return np.asarray(delay_s * scalar_factor(scalar))
    # Before revision 1, and in SU, these bytes are unassigned: only what looks like a scalar deserves a word.
    if layout.revision > 0 or (layout.kind == "SEG-Y" and plausible and (np.abs(scalar) > 1).any()):
        warnings.append("The time scalar (bytes 215–216) is not valid in this file, so the delay is taken as ms.")
    return delay_s


def trace_weights(headers: Headers, warnings: list[str]) -> Array | None:
    """2⁻ᴺ for each trace, or None if there is nothing to apply."""
    power = headers["weighting"]
    junk = (power < 0) | (power > _MAX_WEIGHTING)
    if (junk & is_seismic(headers)).any():
        warnings.append(
            f"The trace weighting factor (bytes 169–170) holds junk, such as {power[junk][0]}: not applied."
        )
        return None
    return np.exp2(-np.where(junk, 0, power)).astype(np.float32) if power.any() else None
