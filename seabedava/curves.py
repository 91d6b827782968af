"""Rpp curves from any source to seabed properties, as plane waves without loss."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from seabedava.arrays import Array, join
from seabedava.formats.curve_checks import check_units, checked_cdps, point_faults, refuse_faults
from seabedava.formats.tables import read_table
from seabedava.inversion.covariance import Curves
from seabedava.inversion.forward import ForwardModel
from seabedava.inversion.settings import InversionSettings
from seabedava.parallel import blocks, in_parallel
from seabedava.progress import SILENT, Monitor
from seabedava.seabed.profile import Profile, fit_curves
from seabedava.survey.acquisition import Water

_MOST_POINTS = 180  # more are averaged in this many classes of angle
_BLOCK_CURVES = 96


@dataclass(frozen=True)
class CurvePoints:
    """A row for each point. `rpp_sd` is NaN where it is not given."""

    cdp: Array
    angle_deg: Array
    rpp: Array
    rpp_sd: Array


def read_curves(path: Path) -> CurvePoints:
    table = read_table(path, ("cdp", "angle_deg", "rpp"), ("rpp_sd",))
    cdp = checked_cdps(path, table["cdp"])
    refuse_faults(path, point_faults(table, "angle_deg", "rpp"))
    check_units(path, table, "angle_deg", "rpp")
    return CurvePoints(cdp, table["angle_deg"], table["rpp"], table.get("rpp_sd", np.full(len(cdp), np.nan)))


def invert_curves(
    points: CurvePoints, water: Water, settings: InversionSettings, monitor: Monitor = SILENT
) -> tuple[Array, Profile]:
    """The cdps in rising order, and a row for each."""
    cdps = np.unique(points.cdp)
    within = (points.angle_deg >= settings.min_angle_deg) & (points.angle_deg <= settings.max_angle_deg)
    is_filler = ~np.isin(points.cdp, points.cdp[np.nan_to_num(points.rpp) != 0])  # a curve of nothing but zeros
    rows = np.flatnonzero(within & np.isfinite(points.rpp) & ~is_filler)
    rows = rows[np.lexsort((points.angle_deg[rows], points.cdp[rows]))]
    own_rows = np.split(rows, np.searchsorted(points.cdp[rows], cdps[1:]))

    def rows_of(block: slice) -> Profile:
        curves, count = (
            _as_curves(points, own_rows[block], cdps[block]),
            np.array([len(own) for own in own_rows[block]]),
        )
        model = ForwardModel(np.radians(curves.angle_deg), None, water.velocity_m_s, water.density_kg_m3)
        return fit_curves(curves, model, settings, 0 * count, count, np.ones_like(count)).profile

    return cdps, join(in_parallel(rows_of, blocks(len(cdps), _BLOCK_CURVES), monitor, "Inverting"))


def _as_curves(points: CurvePoints, own_rows: list[Array], cdps: Array) -> Curves:
    width = min(max(max(len(own) for own in own_rows), 1), _MOST_POINTS)
    (angle_deg, rpp), sd = np.zeros((2, len(cdps), width)), np.full((len(cdps), width), np.inf)
    known = np.array([np.isfinite(points.rpp_sd[own]).all() for own in own_rows])
    for row, own in enumerate(own_rows):
        weight = np.maximum(points.rpp_sd[own], 1e-9) ** -2 if known[row] else np.ones(len(own))
        point = np.arange(len(own))
        if len(own) > _MOST_POINTS:
            point = np.unique((points.angle_deg[own] * (_MOST_POINTS / 90)).astype(int), return_inverse=True)[1]
        total = np.bincount(point, weight)
        for values, column in ((points.angle_deg, angle_deg), (points.rpp, rpp)):
            column[row, : len(total)] = np.bincount(point, weight * values[own]) / total
        sd[row, : len(total)] = total**-0.5
    return Curves(angle_deg, rpp, sd, cdps.astype(np.uint64), known)
