"""The thing analysed: an interface, the angles at which it is seen, and the errors of what is measured there."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from seabedava.arrays import Array
from seabedava.inversion.forward import ForwardModel
from seabedava.inversion.parameters import to_parameters
from seabedava.inversion.settings import ANGLE_PRESETS_DEG
from seabedava.physics.reflection import fluid_solid_rpp
from seabedava.physics.zoeppritz import solid_solid
from seabedava.sensitivity.settings import LabSettings

NARROW_DEG, WIDE_DEG = ANGLE_PRESETS_DEG["narrow"][1], ANGLE_PRESETS_DEG["wide"][1]

_SINGULAR_WITHIN_DEG = 0.01


class Medium(NamedTuple):
    """Above the interface. Water has no Vs."""

    vp_m_s: float
    vs_m_s: float
    density_kg_m3: float


PAPER_WATER = Medium(1500.0, 0.0, 1000.0)
# The paper's appendix gives only Vp/Vs. These are 5 % apart, so that 60° is well before the critical angle.
UPPER_SOLID = Medium(2000.0, 1000.0, 2000.0)
LOWER_SOLID = LabSettings(vp_m_s=2100, vs_m_s=1050, density_kg_m3=2100, qp=50, qs=50)


@dataclass(frozen=True)
class _UnderSolid(ForwardModel):
    """Plane waves, with a solid in the place of the water."""

    upper_vs_ratio: float = 0.5

    def predict(self, parameters: Array) -> Array:
        rpp = solid_solid(self.nodes_rad[:, None], self.upper_vs_ratio, *self._ratios(*parameters), False)[0, 0]
        magnitude: Array = np.abs(rpp) * self._sign(rpp, parameters[0])
        return magnitude

    def predict_with_jacobian(self, parameters: Array) -> tuple[Array, Array]:
        pp = solid_solid(self.nodes_rad[:, None], self.upper_vs_ratio, *self._ratios(*parameters))[0]
        rpp, jacobian = self._magnitudes(pp[0], pp[1:], parameters[0])
        jacobian[1] /= 2 * parameters[1][..., None]
        return rpp, jacobian


@dataclass(frozen=True)
class Case:
    """The angles rise, and reach on to the wide range where the settings stop short of it."""

    settings: LabSettings
    upper: Medium
    angle_deg: Array
    model: ForwardModel
    whitening: Array  # lower triangular, so that its first rows whiten the first angles alone

    @property
    def ranges_deg(self) -> tuple[float, float]:
        """The largest angles of a narrow and a wide range. One of them is that of the settings."""
        chosen = self.settings.max_angle_deg
        return (NARROW_DEG, chosen) if chosen > NARROW_DEG else (chosen, WIDE_DEG)

    @property
    def critical_deg(self) -> list[float]:
        return critical_angles_deg(self.settings, self.upper)

    def count(self, max_angle_deg: float) -> int:
        return int(np.searchsorted(self.angle_deg, max_angle_deg, side="right"))

    def rpp(self, seabeds: Array) -> Array:
        """What the inversion fits (seabeds, angles), for Vp, Vs and density (3, seabeds) in SI units."""
        rpp: Array = self.model.predict(to_parameters(seabeds)[:, None])[0]
        return rpp

    @cached_property
    def jacobian(self) -> Array:
        """(angles, 3), by Vp, Vs and density in km/s and g/cm³."""
        vp, vs, density = self.settings.seabed / 1000
        slopes = self.model.predict_with_jacobian(to_parameters(self.settings.seabed)[:, None, None])[1]
        jacobian: Array = slopes[:, 0, 0].T * np.array([1 / vp, 2 * vs, 1 / density])
        return jacobian

    @cached_property
    def weighted_jacobian(self) -> Array:
        """In standard deviations of the data."""
        weighted: Array = self.whitening @ self.jacobian
        return weighted


def critical_angles_deg(settings: LabSettings, upper: Medium) -> list[float]:
    """Of the P wave and then of the S wave, as far as there are any."""
    faster = [velocity for velocity in (settings.vp_m_s, settings.vs_m_s) if velocity > upper.vp_m_s]
    return [float(np.degrees(np.arcsin(upper.vp_m_s / velocity))) for velocity in faster]


def typed_case(settings: LabSettings, upper: Medium) -> Case:
    """Plane waves in steps of 1° from 0, with the same independent noise on each.

    An angle that falls on an elastic critical angle is left out, since the derivative there is infinite.
    """
    angle_deg = np.arange(np.floor(max(settings.max_angle_deg, WIDE_DEG)) + 1)
    for critical_deg in [] if settings.viscoelastic else critical_angles_deg(settings, upper):
        angle_deg = angle_deg[np.abs(angle_deg - critical_deg) > _SINGULAR_WITHIN_DEG]
    model = ForwardModel(np.radians(angle_deg)[None], None, upper.vp_m_s, upper.density_kg_m3, *settings.losses_db)
    if upper.vs_m_s:
        model = _UnderSolid(**vars(model), upper_vs_ratio=upper.vs_m_s / upper.vp_m_s)
    return Case(settings, upper, angle_deg, model, np.eye(len(angle_deg)) / settings.noise)


def plane_rpp(upper: Medium, angle_deg: Array, vp_m_s: Array, vs_m_s: Array, density_kg_m3: Array) -> Array:
    """Complex Rpp, for complex velocities. All arrays broadcast."""
    ratios = vp_m_s / upper.vp_m_s, vs_m_s / upper.vp_m_s, density_kg_m3 / upper.density_kg_m3
    if not upper.vs_m_s:
        return fluid_solid_rpp(np.radians(angle_deg), *ratios)
    rpp: Array = solid_solid(np.radians(angle_deg), upper.vs_m_s / upper.vp_m_s, *ratios, False)[0, 0]
    return rpp
