"""Curves to try the methods on: a shale over a sand that holds gas in the middle of the line."""

from pathlib import Path

import numpy as np

from seabedava.contrasts.rays import incidence_deg
from seabedava.contrasts.settings import UpperLayer
from seabedava.contrasts.tables import CurveTable
from seabedava.contrasts.zoeppritz_fit import as_contrast, coefficients

UPPER = UpperLayer(vp_m_s=2400, vs_m_s=1150, density_kg_m3=2200)
_BRINE_SAND, _GAS_SAND = np.array([[2640, 1390, 2280], [2150, 1450, 2020]])
_CDPS = np.arange(101, 125)
_OFFSETS_M, _DEPTH_M = np.arange(0.0, 881, 40), 450.0
_NOISE = 0.004, 0.008

_GAS_SHARE = np.clip(2 - np.abs(_CDPS - _CDPS.mean()) / 3.5, 0, 1)[:, None]
_VP, _VS, _DENSITY = np.log(
    (_BRINE_SAND + _GAS_SHARE * (_GAS_SAND - _BRINE_SAND)) / [UPPER.vp_m_s, UPPER.vs_m_s, UPPER.density_kg_m3]
).T
_MODEL = np.stack([_VP + _DENSITY, _VS + _DENSITY, _DENSITY])
TRUE_CONTRASTS = as_contrast(_MODEL.T)


def example_table() -> CurveTable:
    columns = {"cdp": _CDPS[:, None], "offset_m": _OFFSETS_M}
    random = np.random.default_rng(0)
    for is_ps, (angle, amplitude) in enumerate((("angle_deg", "rpp"), ("ps_angle_deg", "rps"))):
        columns[angle] = incidence_deg(_OFFSETS_M, _DEPTH_M, UPPER.vs_vp if is_ps else 1)
        exact = coefficients(_MODEL, UPPER, columns[angle], np.array(bool(is_ps)))[0].real
        columns[amplitude] = random.normal(exact, _NOISE[is_ps])
    flat = (values.ravel() for values in np.broadcast_arrays(*columns.values()))
    return CurveTable(Path("the example"), "", dict(zip(columns, flat, strict=True)))
