"""Rows as named columns."""

import numpy as np

from seabedava.arrays import Array
from seabedava.handover.engineering import engineering_properties, sediment_classes
from seabedava.handover.legend import INVERTED_PROPERTIES, decimals_of, interval_names
from seabedava.handover.rows import Rows
from seabedava.inversion.covariance import ERROR_SOURCES
from seabedava.pipeline import LineResult
from seabedava.project import EngineeringSettings
from seabedava.qc.flags import RowFlag, TraceFlag, names
from seabedava.seabed.profile import Profile

Columns = dict[str, Array]


def _with_interval(name: str, value: Array, low: Array, high: Array) -> Columns:
    """The ends are rounded outwards, so that an interval never shrinks on its way into a table."""
    steps, (low_name, high_name) = 10.0 ** decimals_of(name), interval_names(name)
    return {
        name: value,
        low_name: np.floor(low * steps + 1e-3) / steps,
        high_name: np.ceil(high * steps - 1e-3) / steps,
    }


def property_columns(profile: Profile) -> Columns:
    columns: Columns = {}
    for index, name in enumerate(INVERTED_PROPERTIES):
        columns |= _with_interval(name, profile.value[:, index], profile.low95[:, index], profile.high95[:, index])
        if name == "vs_m_s":
            columns["vs_resolved"] = profile.vs_resolved
    return columns | {
        "traces_used": profile.traces_used,
        "min_angle_deg": profile.min_angle_deg,
        "max_angle_deg": profile.max_angle_deg,
        "misfit": profile.misfit,
        "quality": profile.quality,
        "flags": names(profile.flags, RowFlag),
    }


def profile_columns(rows: Rows) -> Columns:
    bins, profile = rows.bins, rows.profile
    main = np.array(ERROR_SOURCES)[np.nan_to_num(profile.variance_shares).argmax(axis=2)]
    main[np.isnan(profile.value[:, 0])] = ""
    return {
        "line": np.full(len(bins.cdp), rows.line),
        "cdp": bins.cdp,
        "shot": bins.shot,
        "x_m": bins.x_m,
        "y_m": bins.y_m,
        "distance_m": bins.distance_m,
        "water_depth_m": rows.depth_m[:, 0],
        **property_columns(profile),
        "bins_pooled": profile.bins_pooled,
        "water_depth_lo95_m": rows.depth_m[:, 1],
        "water_depth_hi95_m": rows.depth_m[:, 2],
        **{f"{name}_main_error": main[:, index] for index, name in enumerate(("vp", "vs", "density"))},
        "reviewed": rows.reviewed,
        **({} if rows.bins_averaged is None else {"bins_averaged": rows.bins_averaged}),
    }


def engineering_columns(rows: Rows, settings: EngineeringSettings) -> Columns:
    """The profile's, and then the engineering properties."""
    columns = profile_columns(rows) | {"sediment_class": sediment_classes(rows)}
    for name, values in engineering_properties(rows, settings).items():
        columns |= _with_interval(name, *values.T)
    return columns


def pick_columns(result: LineResult) -> Columns:
    geometry, picks = result.geometry, result.picks
    has_rpp = np.isfinite(picks.time_s) & result.calibration.has_scale
    return {
        "line": np.full(len(geometry.shot), result.record.name),
        "shot": geometry.shot,
        "channel": geometry.channel,
        "cdp": geometry.bins.cdp[geometry.bin_index],
        "offset_m": geometry.offset_m,
        "time_ms": 1000 * picks.time_s,
        "angle_deg": picks.angle_deg,
        "rpp": np.where(has_rpp, picks.value, np.nan),
        "rpp_sd": np.where(has_rpp, np.hypot(picks.noise_sd, picks.interference_sd), np.nan),
        "status": result.status,
        "flags": names(picks.flags, TraceFlag),
    }


def stacked(tables: list[Columns]) -> Columns:
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}
