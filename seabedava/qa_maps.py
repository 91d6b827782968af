"""A value for every trace of a line, and the two grids on which faults show: midpoint by angle, and shot by channel."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from seabedava.arrays import Array
from seabedava.inversion.parameters import to_parameters
from seabedava.parallel import blas, blocks
from seabedava.picking.arrival_model import middle_after_onset_s
from seabedava.pipeline import LineResult
from seabedava.progress import SILENT, Monitor
from seabedava.seabed.profile import in_range
from seabedava.survey.geometry import Geometry

NO_TRACE = -1

_BLOCK_BINS = 32
_MOST_CELLS = 400_000


class Quantity(StrEnum):
    RPP = "Rpp"
    RESIDUAL = "Residual"
    PICK_ERROR = "Pick error"
    OFF_MOVEOUT = "Pick minus moveout"


@dataclass(frozen=True)
class Prediction:
    """Rpp of each trace by the seabed fitted to its bin, and what that rests on. NaN where the bin has none."""

    rpp: Array
    result: LineResult


@dataclass(frozen=True)
class TraceValues:
    values: Array  # NaN where there is none
    label: str  # with its unit
    low: float  # a range that shows the traces in use well
    high: float
    is_signed: bool


def predict(result: LineResult, earlier: Prediction | None = None, monitor: Monitor = SILENT) -> Prediction:
    """Only bins whose seabed or angles differ from the earlier prediction's are worked out again."""
    geometry, seabed, angle_deg = result.geometry, result.profile.value, result.picks.angle_deg
    rpp, wanted = np.full(len(angle_deg), np.nan), np.isfinite(seabed).all(axis=1)
    if earlier is not None and earlier.result.inversion is result.inversion:
        same = (earlier.result.profile.value == seabed).all(axis=1)
        same[geometry.bin_index[earlier.result.picks.angle_deg != angle_deg]] = False
        rpp, wanted = np.where(same[geometry.bin_index], earlier.rpp, np.nan), wanted & ~same
    bins, rows = np.flatnonzero(wanted), _rows_by_bin(geometry)
    with blas().limit(limits=1):
        for part in blocks(len(bins), _BLOCK_BINS):
            monitor.report("Residuals", part.start / len(bins))
            held = rows[bins[part]]
            model = result.inversion.model(np.nan_to_num(angle_deg[held]), bins[part])
            curves = model.predict(to_parameters(seabed[bins[part], :3].T)[..., None])[:, 0]
            rpp[held[held != NO_TRACE]] = curves[held != NO_TRACE]
    return Prediction(rpp, result)


def _rows_by_bin(geometry: Geometry) -> Array:
    order = np.argsort(geometry.bin_index, kind="stable")
    bins = geometry.bin_index[order]
    rank = np.arange(len(order)) - np.searchsorted(bins, bins)
    rows = np.full((len(geometry.bins.cdp), rank.max() + 1), NO_TRACE)
    rows[bins, rank] = order
    return rows


def moveout_s(result: LineResult, rows: Array | slice = slice(None)) -> Array:
    """When the reflection off the calibration's smooth seabed begins. Edits do not move it."""
    calibration = result.calibration
    rays = calibration.bathymetry.rays(result.geometry, rows)
    onset_s: Array = calibration.sounding.time_s(rays) - middle_after_onset_s(calibration.sounding, rays)
    return onset_s


def trace_values(result: LineResult, quantity: Quantity, prediction: Prediction | None = None) -> TraceValues:
    """A prediction of this result spares making one for the residual."""
    picks = result.picks
    if quantity is Quantity.RPP:
        values, label = picks.value, "Rpp" if result.calibration.has_scale else "Relative amplitude"
    elif quantity is Quantity.RESIDUAL:
        values, label = picks.value - (prediction or predict(result)).rpp, "Rpp minus fit"
    elif quantity is Quantity.PICK_ERROR:
        values, label = 1000 * picks.time_sd_s, "Pick error, 1σ (ms)"
    else:
        values, label = 1000 * (picks.time_s - moveout_s(result)), "Off moveout (ms)"
    values = np.where(np.isfinite(picks.time_s), values, np.nan)
    typical = values[np.isfinite(values) & picks.usable & in_range(picks, result.processing.inversion)]
    low, high = (float(end) for end in np.percentile(typical, (0.5, 98))) if typical.size else (0.0, 1.0)
    if quantity in (Quantity.RESIDUAL, Quantity.OFF_MOVEOUT):
        reach = float(np.percentile(np.abs(typical), 98)) if typical.size else 0.0
        return TraceValues(values, label, -(reach or 1.0), reach or 1.0, True)
    return TraceValues(values, label, min(low, 0), high if high > min(low, 0) else 1.0, False)


def shot_grid(geometry: Geometry) -> Array:
    """The trace in each cell of (channels, shots)."""
    rows = np.full((geometry.channel_count, geometry.shot_count), NO_TRACE)
    rows[geometry.channel_index, geometry.shot_index] = np.arange(len(geometry.shot))
    return rows


def angle_grid(geometry: Geometry, angle_deg: Array) -> tuple[Array, float]:
    """The trace of the bin that is nearest in angle to each cell of (angles from 0, bins), and a cell's height."""
    bins, top_deg = len(geometry.bins.cdp), float(np.ceil(np.nan_to_num(angle_deg).max() + 1))
    count = int(np.clip(_MOST_CELLS // bins, top_deg, 5 * top_deg))
    step_deg = top_deg / count
    # One sorted key serves all bins, as no angle comes near the next bin's.
    keys = 1000.0 * geometry.bin_index + np.nan_to_num(angle_deg)
    order = np.argsort(keys)
    keys, cells = keys[order], (1000.0 * np.arange(bins)[:, None] + step_deg * (np.arange(count) + 0.5)).ravel()
    nearest = np.searchsorted(0.5 * (keys[1:] + keys[:-1]), cells)
    gaps_deg = np.diff(keys)[np.diff(keys) < 90]
    reach_deg = max(0.6 * float(np.quantile(gaps_deg, 0.98)), step_deg) if gaps_deg.size else 1.0
    rows = np.where(np.abs(keys[nearest] - cells) <= reach_deg, order[nearest], NO_TRACE)
    return np.ascontiguousarray(rows.reshape(bins, count).T), step_deg
