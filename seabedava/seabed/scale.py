"""The line's one scale from recorded amplitude to Rpp, by every means at hand."""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array
from seabedava.physics.reflection import fluid_solid_rpp
from seabedava.seabed.amplitudes import Amplitudes
from seabedava.seabed.multiple import Multiple
from seabedava.seabed.robust import weighted_median
from seabedava.survey.acquisition import KnownSeabed, Water

SIGNATURE_SD = 0.03  # of a calibrated signature together with the hydrophones' sensitivity

_SEA_SURFACE_SD = 0.02  # a real sea does not reflect with exactly −1
INDEPENDENT_STRETCHES = 3  # what lies under the multiple in one stretch lies under the next
_USELESS_SD = 0.5
_CONFLICT_SDS = 3.0


@dataclass(frozen=True)
class Scale:
    """Matched scales at near angles are `value` times Rpp."""

    value: float
    relative_sd: float
    origin: str


def scale_from_multiple(multiple: Multiple, expected: Array, group: Array) -> Scale | None:
    """With A₁ = K R(θ₁) and A₂ = −K R(θ₂)², K = A₁² / |A₂| at near angles.

    `expected` is A₁² for each of the multiple's traces. Each group gives one value, weighted by its
    strength against its residuals, so ground that buries the multiple has no say.
    """
    fit = multiple.match
    weight = 1 / (fit.sd**2 + np.median(fit.sd) ** 2 + 1e-300)
    values, variances = [], []
    for one in np.unique(group):
        own = group == one
        shared = max(multiple.distortion(own), 0.0) if own.sum() > 1 else float(fit.mismatch[own][0])
        power = np.abs(fit.scale[own]) ** 2
        noise = np.maximum(fit.sd[own] ** 2 - shared * power * fit.variance_factor[own], 0)
        strength = (weight[own] * (power - 1.5 * noise)).sum()
        if strength > 4 * (weight[own] * noise).sum():
            values.append(0.5 * np.log((weight[own] * expected[own] ** 2).sum() / strength))
            variances.append((weight[own] * noise).mean() / strength + shared + 0.005**2)
    if not values:
        return None
    value, sd = _robust_mean(np.array(values), np.array(variances))
    sd = float(np.hypot(sd, _SEA_SURFACE_SD))
    return Scale(float(np.exp(value)), sd, "multiple") if sd < _USELESS_SD else None


def _robust_mean(values: Array, variances: Array) -> tuple[float, float]:
    centre = weighted_median(values, 1 / variances)
    weight = 1 / (variances + (values - centre) ** 2 / 2)
    centre = float(np.average(values, weights=weight))
    spread = np.average(variances + (values - centre) ** 2, weights=weight)
    return centre, float(np.sqrt(spread / min(len(values), INDEPENDENT_STRETCHES)))


def scale_from_known_seabed(known: KnownSeabed, water: Water, near: Amplitudes, angle_rad: Array) -> Scale | None:
    """From near traces at the place. None if its reflection has the other sign, or next to no strength."""
    vp_ratio = np.array(known.vp_m_s / water.velocity_m_s + 0j)
    # Shear lowers near angles a little: take a usual Vs, and count all of its effect as error.
    rpp, stiffer = (
        fluid_solid_rpp(
            angle_rad, vp_ratio, share * vp_ratio, np.array(known.density_kg_m3 / water.density_kg_m3)
        ).real.mean()
        for share in (0.12, 0.2)
    )
    observed = float(near.value.mean())
    if abs(rpp) < 0.02 or observed / rpp <= 0:
        return None
    errors = [
        known.impedance_sd_percent / 100 * (1 - rpp**2) / (2 * rpp),
        stiffer / rpp - 1,
        float(near.value.std()) / observed / np.sqrt(len(near.value)),
        np.sqrt(max(float(np.median(near.distortion)), 0.0)),
    ]
    return Scale(observed / rpp, float(np.linalg.norm(errors)), "known seabed")


def combined(scales: list[Scale]) -> tuple[Scale, str | None]:
    """Their weighted mean, and a warning if they disagree; the error then spans the disagreement."""
    logarithm, weight = np.log([one.value for one in scales]), np.array([one.relative_sd**-2 for one in scales])
    centre, sd = float(np.average(logarithm, weights=weight)), float(weight.sum() ** -0.5)
    chi2 = float((weight * (logarithm - centre) ** 2).sum())
    origin = " and ".join(one.origin for one in scales)
    if chi2 <= _CONFLICT_SDS**2:
        return Scale(float(np.exp(centre)), sd * max(1.0, chi2) ** 0.5, origin), None
    warning = (
        f"The amplitude scales from the {origin} differ by a factor of {np.exp(np.ptp(logarithm)):.2f}. Check the "
        "signature's units and the known seabed, and that no gain was applied to the traces."
    )
    return Scale(float(np.exp(centre)), float(min(np.abs(logarithm - centre).max() / 1.5, 1.0)), origin), warning
