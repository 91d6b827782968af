"""Small SEG-Y and SU files, packed straight from the standard so that they owe nothing to the reader."""

import struct

import numpy as np

TRACE_FIELDS = {
    "shot": (9, "i"),
    "channel": (13, "i"),
    "code": (29, "h"),
    "offset": (37, "i"),
    "group_elevation": (41, "i"),
    "source_depth": (49, "i"),
    "water_depth": (61, "i"),
    "depth_scalar": (69, "h"),
    "scalar": (71, "h"),
    "sx": (73, "i"),
    "sy": (77, "i"),
    "gx": (81, "i"),
    "gy": (85, "i"),
    "units": (89, "h"),
    "velocity": (91, "h"),
    "delay": (109, "h"),
    "count": (115, "H"),
    "interval": (117, "H"),
    "weighting": (169, "h"),
    "time_scalar": (215, "h"),
}
FORMAT_CODES = {"ibm32": 1, "int32": 2, "int16": 3, "ieee32": 5, "ieee64": 6, "int24": 7, "int8": 8}


def ramp(traces, samples=8):
    """Every sample is different, and the first of each trace is the trace's index."""
    return (np.arange(traces)[:, None] + np.arange(samples) / 2048).astype(np.float32)


def encoded(samples, kind, order):
    """Bytes (traces, n)."""
    if kind == "ibm32":
        size = np.abs(samples).astype(float)
        power = np.floor(np.log2(np.where(size > 0, size, 1)) / 4).astype(np.int64) + 1
        fraction = np.minimum(np.round(size / 16.0**power * 2**24), 2**24 - 1).astype(np.int64)
        samples, kind = np.where(size > 0, (samples < 0) << 31 | (power + 64) << 24 | fraction, 0), "uint32"
    if kind == "int24":
        wide = samples.astype(order + "i4").view(np.uint8).reshape(*samples.shape, 4)
        return (wide[..., 1:] if order == ">" else wide[..., :3]).reshape(len(samples), -1)
    return samples.astype(np.dtype(kind.replace("ieee", "float")).newbyteorder(order)).view(np.uint8)


def write_traces(path, samples, order=">", su=False, binary=(), text=b"", kind="ieee32", **fields):
    """`binary` holds (byte, type, value) for the file header; a trace field is one value or one a trace."""
    fields = {"count": samples.shape[1], "interval": 1000, "code": 1} | fields
    start = bytearray(text.ljust(3600, b"\0"))
    for byte, code, value in (
        (3217, "H", 1000),
        (3221, "H", samples.shape[1] % 65536),
        (3225, "h", FORMAT_CODES[kind]),
        *binary,
    ):
        struct.pack_into(order + code, start, byte - 1, value)
    traces = np.hstack([np.zeros((len(samples), 240), np.uint8), encoded(samples, kind, order)])
    for name, values in fields.items():
        byte, code = TRACE_FIELDS[name]
        column = np.round(np.broadcast_to(values, len(samples))).astype(order + code)
        traces[:, byte - 1 : byte - 1 + column.itemsize] = column[:, None].view(np.uint8)
    path.write_bytes((b"" if su else start) + traces.tobytes())
    return path
