"""What trace headers state: sampling, delay, weights and the kind of trace."""

import numpy as np

from seabedava.arrays import Array
from seabedava.formats.reading import Reading
from seabedava.formats.trace_index import Headers, TraceIndex
from seabedava.formats.trace_layout import TraceLayout

DEAD_CODE = 2
COORDINATE_UNITS = {"length": 1, "arc-seconds": 2, "degrees": 3, "dms": 4}

_SEISMIC_CODES = (0, 1, DEAD_CODE, 11)  # unset, seismic, dead, pressure sensor
_SCALARS = (0, 1, 10, 100, 1000, 10000)
_MAX_WEIGHTING = 64
_FEW = 0.1  # of the traces: if more state another interval, or a junk weight, it is no slip
_WIDEST_OCTAVES = 10  # by which weighting may spread the levels of a line's traces
_EARLIEST_S, _LATEST_S = -10, 60
_SET_INTERVAL = "Set sample_interval_us under [segy] in the survey file."


def overruled(index: TraceIndex, reading: Reading) -> Headers:
    """With the values of the first extension and of the user in place of the standard header's."""
    headers, count = dict(index.headers), len(index.first_byte)
    if reading.coordinate_scalar is not None:
        headers["coordinate_scalar"] = np.full(count, reading.coordinate_scalar)
    if reading.coordinate_units != "auto":
        headers["coordinate_units"] = np.full(count, COORDINATE_UNITS[reading.coordinate_units])
    for name, values in index.extended.items():
        if values.any() and getattr(reading.fields, name, None) is None:
            # The extension's coordinates take no scalar, and later code applies it to all.
            factor = scalar_factor(headers["coordinate_scalar"]) if name.endswith(("_x", "_y")) else 1
            headers[name] = np.where(values != 0, values / factor, headers[name])
    return headers


def scalar_factor(scalar: Array) -> Array:
    """A SEG-Y scalar multiplies if positive and divides if negative; 0 stands for 1."""
    size = np.maximum(np.abs(scalar.astype(np.float64)), 1.0)
    return np.where(scalar < 0, 1 / size, size)


def depth_factor(scalar: Array) -> Array:
    """Of the depths and elevations in bytes 41–68. Zero where their scalar is junk."""
    factor: Array = scalar_factor(scalar) * np.isin(np.abs(scalar), _SCALARS)
    return factor


def is_seismic(headers: Headers) -> Array:
    """False for auxiliary traces, such as time breaks and near-field hydrophones."""
    return np.isin(headers["trace_code"], _SEISMIC_CODES)


def shot_numbers(headers: Headers) -> Array:
    """The field record number, or the source point number where only that tells the shots apart."""
    record, point = headers["field_record"], headers["source_point"]
    use_point = not record.any() or (record.min() == record.max() and point.min() != point.max() and _repeats(headers))
    return (point if use_point else record).astype(np.int64)


def _repeats(headers: Headers) -> bool:
    return len(np.unique(headers["channel"])) < len(headers["channel"]) / 1.5


def sample_interval_us(headers: Headers, layout: TraceLayout, warnings: list[str]) -> float | None:
    """The interval that the headers agree on, or None."""
    stated, in_file = headers["interval_us"], layout.interval_us
    values, counts = np.unique(stated[stated > 0], return_counts=True)
    usual = float(values[counts.argmax()]) if values.size else 0.0
    if not usual and not in_file:
        warnings.append(f"No header gives the sample interval (bytes 3217–3218 and 117–118). {_SET_INTERVAL}")
        return None
    # Most fields hold whole microseconds, so they can only come near a fractional interval.
    others = counts[np.abs(values - usual) >= 1].sum()
    if (usual and in_file and abs(usual - in_file) >= 1) or others > max(_FEW * counts.sum(), bool(in_file)):
        found = " and ".join(f"{value:g}" for value in sorted({*values[:3].tolist(), usual, in_file} - {0}))
        warnings.append(
            f"The headers disagree on the sample interval: {found} µs (bytes 3217–3218 and 117–118). {_SET_INTERVAL}"
        )
        return None
    interval_us = usual if usual % 1 else in_file or usual
    if (np.abs(stated - interval_us) >= 1).any() or (layout.kind == "SEG-Y" and not in_file):
        warnings.append(
            f"Some headers give no sample interval, or another; the {interval_us:g} µs of the rest is used. "
            "To overrule that, set sample_interval_us under [segy]."
        )
    return interval_us


def first_sample_s(headers: Headers, layout: TraceLayout, warnings: list[str]) -> Array:
    """The recording delay of each trace."""
    delay_s = _scaled_delay_s(headers, layout, warnings)
    junk = (delay_s < _EARLIEST_S) | (delay_s > _LATEST_S)
    usual_s = 0.0 if junk.mean() > _FEW else np.sort(delay_s[~junk])[np.count_nonzero(~junk) // 2]
    if (junk & is_seismic(headers)).any():
        warnings.append(
            f"The recording delay (bytes 109–110) of {junk.sum()} of the traces is junk, such as "
            f"{1000 * delay_s[junk][0]:g} ms, and is taken as {1000 * usual_s:g} ms. To overrule that, set "
            "first_sample_ms under [segy]."
        )
    return np.where(junk, usual_s, delay_s)


def _scaled_delay_s(headers: Headers, layout: TraceLayout, warnings: list[str]) -> Array:
    delay_s: Array = headers["delay_ms"] / 1000.0
    scalar = np.where(delay_s == 0, 0, headers["time_scalar"]).astype(np.int64)
    valid = np.isin(np.abs(scalar), _SCALARS)
    plausible = valid.all()
    if layout.revision > 0 and plausible:
        return np.asarray(delay_s * scalar_factor(scalar))
    if layout.revision > 0 and (~valid).sum() <= _FEW * np.count_nonzero(delay_s):
        warnings.append(
            f"The time scalar (bytes 215–216) is junk in {(~valid).sum()} traces; that of the rest is used."
        )
        usual = np.sort(scalar[valid & (delay_s != 0)])
        return np.asarray(delay_s * scalar_factor(np.where(valid, scalar, usual[usual.size // 2])))
    # Before revision 1, and in SU, these bytes are unassigned: only what looks like a scalar deserves a word.
    if layout.revision > 0 or (layout.kind == "SEG-Y" and plausible and (np.abs(scalar) > 1).any()):
        warnings.append(
            "The time scalar (bytes 215–216) is not valid in this file, so the delay is taken as ms. To overrule that, "
            "set first_sample_ms under [segy]."
        )
    return delay_s


def trace_weights(headers: Headers, warnings: list[str]) -> Array:
    """2⁻ᴺ for each trace. NaN, which flags the trace, for a few whose N is junk among others that have a true one."""
    power, seismic = headers["weighting"], is_seismic(headers)
    junk = (power < 0) | (power > _MAX_WEIGHTING)
    weights: Array = np.exp2(-np.where(junk, 0, power).astype(np.float32))
    if not (junk := junk & seismic).any():
        return weights
    found = f"The trace weighting factor (bytes 169–170) holds junk, such as {power[junk][0]}"
    if junk.sum() > _FEW * seismic.sum() or (weights[seismic] == 1).all():
        warnings.append(f"{found}, and is not applied.")
        return np.ones_like(weights)
    warnings.append(f"{found}, in {junk.sum()} of the traces. Their size is unknown, so they are not used.")
    return np.where(junk, np.float32("nan"), weights)


def are_weights_junk(peaks: Array, weights: Array) -> bool:
    """True weights restore the levels of traces that were raised to fill their format. Junk tears them apart."""
    live = np.isfinite(peaks) & np.isfinite(weights) & (peaks > 0)
    if not live.any():
        return False
    stored = np.log2(peaks[live])
    before, after = (np.ptp(np.quantile(one, [0.1, 0.9])) for one in (stored, stored + np.log2(weights[live])))
    return bool(after > before + _WIDEST_OCTAVES)
