"""Curves to contrasts by any of the six methods. Arrays in and out."""

from dataclasses import replace

import numpy as np

from seabedava.arrays import Array, join, put, take
from seabedava.contrasts.curves import InterfaceCurves
from seabedava.contrasts.exact import fit_exact
from seabedava.contrasts.kernels import HIGH_VP_VS
from seabedava.contrasts.linear import before_critical, fit_linear, with_bias
from seabedava.contrasts.results import UNRESOLVED, WIDEST_RESOLVED, Contrasts, Flag, rejected
from seabedava.contrasts.settings import ContrastSettings, UpperLayer
from seabedava.parallel import blocks, in_parallel
from seabedava.progress import SILENT, Monitor

_BLOCK_POINTS = 3000
_FEWEST_FOR_SCATTER = 4
_OFTEN = 0.2


def invert_contrasts(
    curves: InterfaceCurves, upper: UpperLayer, settings: ContrastSettings, monitor: Monitor = SILENT
) -> Contrasts:
    """A row for each cdp, whatever is wrong with it."""

    def rows_of(block: slice) -> Contrasts:
        return _invert(in_use(take(curves, block), settings), upper, settings)

    size = int(np.clip(_BLOCK_POINTS // curves.amplitude.shape[1], 1, 100))
    found = join(in_parallel(rows_of, blocks(len(curves.cdp), size), monitor, "Inverting"))
    has_ps = found.points_used[:, 1] > 0
    if np.count_nonzero(found.flags & Flag.PS_SIGN) > _OFTEN * has_ps.sum():  # one table has one convention
        return replace(found, flags=found.flags | int(Flag.PS_SIGN) * has_ps)
    return found


def in_use(curves: InterfaceCurves, settings: ContrastSettings) -> InterfaceCurves:
    """The points that these settings take, with the noise that they state."""
    sd = np.where(curves.sd > 0, curves.sd, np.nan)
    for wave, stated in zip(curves.waves, (settings.pp_sd, settings.ps_sd), strict=True):
        sd = np.where(wave, stated, sd) if stated else sd
    has_signal = (curves.waves & (curves.amplitude != 0)).any(axis=2, keepdims=True)  # zeros alone are a filler
    kept = (curves.waves & has_signal).any(axis=0) & (curves.angle_deg <= (settings.max_angle_deg or 90))
    return replace(curves, sd=sd).only(kept & (settings.uses_ps | ~curves.is_ps))


def has_enough(curves: InterfaceCurves, settings: ContrastSettings) -> Array:
    terms = 2 if settings.method in ("two-term", "weighted-stack") else 3
    is_new = np.diff(curves.angle_deg + 100 * curves.is_ps, axis=1, prepend=-1) != 0
    different = (curves.present & is_new & ~(curves.is_ps & (curves.angle_deg == 0))).sum(axis=1)
    is_stated = ~(curves.present & np.isnan(curves.sd)).any(axis=1)
    enough: Array = (different >= terms) & (is_stated | (curves.present.sum(axis=1) >= _FEWEST_FOR_SCATTER))
    return enough


def _invert(curves: InterfaceCurves, upper: UpperLayer, settings: ContrastSettings) -> Contrasts:
    found, rows = rejected(curves.cdp, curves.flags), np.flatnonzero(has_enough(curves, settings))
    if not rows.size:
        return found
    exact = fit_exact(take(curves, rows), upper, settings.optimiser or "gauss-newton")
    curves = replace(curves, flags=curves.flags.copy())
    curves.flags[rows] |= exact.flags & Flag.PS_SIGN  # for the linear methods too
    if settings.optimiser:
        return put(found, rows, _with_resolution(exact, upper, is_linear=False))
    curves = before_critical(take(curves, rows), exact)
    found = put(found, rows, rejected(curves.cdp, curves.flags))
    if not (enough := has_enough(curves, settings)).any():
        return found
    curves, exact = take(curves, enough), take(exact, enough)
    linear = with_bias(curves, fit_linear(curves, upper, settings), exact, settings.truncate)
    return put(found, rows[enough], _with_resolution(linear, upper, is_linear=True))


def _with_resolution(found: Contrasts, upper: UpperLayer, is_linear: bool) -> Contrasts:
    is_wide = found.high95 - found.low95 > WIDEST_RESOLVED
    is_blind = (found.points_used[:, 1] == 0) & (is_linear | is_wide[:, 1]) & (upper.vs_vp <= 1 / HIGH_VP_VS)
    return replace(found, flags=found.flags | is_wide @ np.array(UNRESOLVED) | int(Flag.HIGH_VP_VS) * is_blind)
