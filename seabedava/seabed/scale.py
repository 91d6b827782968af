"""The line's one scale from recorded amplitude to Rpp, by every means at hand."""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array
from seabedava.physics.reflection import fluid_solid_rpp
from seabedava.seabed.amplitudes import Amplitudes
from seabedava.seabed.pooling import Pooled
from seabedava.support.robust import weighted_median
from seabedava.survey.acquisition import KnownSeabed, Water

SIGNATURE_SD = 0.03  # of a calibrated signature together with the hydrophones' sensitivity

_SEA_SURFACE_SD = 0.02  # a real sea does not reflect with exactly −1
INDEPENDENT_STRETCHES = 3  # what lies under the multiple in one stretch lies under the next
_OVERLAP_SDS = 1.5  # most of an overlapping arrival goes into the fit, and not into its residual
_CLEAR = 8.0
_USELESS_SD = 0.5
_CONFLICT_SDS = 3.0


@dataclass(frozen=True)
class Scale:
    """Matched scales at near angles are `value` times Rpp."""

    value: float
    relative_sd: float
    origin: str


def overlap(multiple: Pooled, is_near: Array) -> Array:
    """For each bin, the relative error that other arrivals may put into its multiple.

    A deeper reflection can hide in it at near offsets, but has another moveout, and shows in the residuals further out.
    """
    shares = [
        (multiple.interference_sd**2).sum(axis=1, where=points) / ((multiple.rpp**2).sum(axis=1, where=points) + 1e-300)
        for points in (is_near, multiple.present)
    ]
    relative: Array = _OVERLAP_SDS * np.sqrt(np.maximum(*shares))
    return relative


def scale_from_multiple(primary: Pooled, multiple: Pooled, is_near: Array, rough: Scale | None) -> Scale | None:
    """With A₁ = K R(θ₁) and A₂ = −K R(θ₂)², K = A₁² / |A₂| at near angles.

    Each bin gives one value, weighted by its strength against its residuals, so ground that buries the multiple
    has no say. A `rough` scale only chooses between bins that disagree.
    """
    near = is_near & multiple.present
    # The nearest count most: there the two angles are alike, and no array has dimmed the primary.
    weight = near / (np.sin(np.radians(primary.angle_deg)) ** 2 + 0.03) ** 2
    size, expected = (weight * multiple.rpp).sum(axis=1), (weight * primary.rpp**2).sum(axis=1)
    noise = np.sqrt(((weight * np.where(near, multiple.noise_sd, 0)) ** 2).sum(axis=1))
    clear = (size > _CLEAR * noise) & (expected > 0)
    if not clear.any():
        return None
    variances = (noise[clear] / size[clear]) ** 2 + overlap(multiple, is_near)[clear] ** 2 + 0.005**2
    value, sd = _robust_mean(np.log(expected[clear] / size[clear]), variances, rough)
    sd = float(np.hypot(sd, _SEA_SURFACE_SD))
    return Scale(float(np.exp(value)), sd, "multiple") if sd < _USELESS_SD else None


def _robust_mean(values: Array, variances: Array, rough: Scale | None) -> tuple[float, float]:
    plausible = np.ones(len(values))
    if rough is not None:
        plausible = 1 / (1 + (values - np.log(rough.value)) ** 2 / (variances + (2 * rough.relative_sd) ** 2)) ** 3
    centre = weighted_median(values, plausible / variances)
    weight = plausible / (variances + (values - centre) ** 2 / 2)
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
        "signature's units, the known seabed and the tow depths, and that the traces have no gain. A deeper reflection "
        "may also overlap the multiple."
    )
    return Scale(float(np.exp(centre)), float(min(np.abs(logarithm - centre).max() / 1.5, 1.0)), origin), warning
