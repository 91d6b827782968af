"""Amplitude and phase against angle as one property varies: the paper's figures 1 to 3."""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array
from seabedava.sensitivity.case import Case, plane_rpp

VARIED = ("vp_m_s", "vs_m_s", "density_kg_m3", "qp", "qs")
ANGLES_DEG = np.arange(0, 89.1, 0.5)

_ELASTIC_FACTORS = np.array([0.9, 1.0, 1.1])
_Q_FACTORS = np.array([1 / 3, 1.0, 3.0])


@dataclass(frozen=True)
class Variation:
    """Plane waves. Curves are (elastic or viscoelastic, the three values, `ANGLES_DEG`)."""

    values: Array  # lower, as set, higher
    amplitude: Array
    phase_deg: Array  # with time as exp(−iωt)

    def largest_change(self, max_angle_deg: float, viscoelastic: bool) -> float:
        """Of the amplitude from that of the value as set."""
        curves = self.amplitude[int(viscoelastic)][:, max_angle_deg >= ANGLES_DEG]
        return float(np.abs(curves - curves[1]).max())


def vary(case: Case, name: str) -> Variation:
    """`name` is one of `VARIED`."""
    factors = _Q_FACTORS if name in ("qp", "qs") else _ELASTIC_FACTORS
    vp, vs, density, qp, qs = (
        getattr(case.settings, one) * (factors if one == name else np.ones(3))[:, None] for one in VARIED
    )
    has_loss = np.array([0, 1])[:, None, None]
    rpp = plane_rpp(case.upper, ANGLES_DEG, vp / (1 + 0.5j * has_loss / qp), vs / (1 + 0.5j * has_loss / qs), density)
    # Loss turns the phase backwards, so the cut lies at +90°, where neither polarity sits on it.
    return Variation(getattr(case.settings, name) * factors, np.abs(rpp), np.angle(1j * rpp, deg=True) - 90)
