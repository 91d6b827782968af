"""The errors of a block of curves, source by source."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from seabedava.arrays import Array, take
from seabedava.inversion.forward import ForwardModel

ERROR_SOURCES = (
    "noise",
    "interference",
    "scale",
    "gains",
    "tow_depths",
    "slope",
    "water_velocity",
    "attenuation",
    "model",
)


@dataclass(frozen=True)
class Curves:
    """Rpp against angle, as (curves, points). A point whose `rpp_sd` is infinite is absent.

    `rpp_sd` is the error that is independent from point to point. `modes` holds the errors that points share:
    for a name in `ERROR_SOURCES`, patterns (curves, points, patterns) of one standard deviation, each of which
    is drawn independently. `relative_modes` are the same as fractions of Rpp.
    """

    angle_deg: Array
    rpp: Array
    rpp_sd: Array
    keys: Array  # seeds each curve's draws, so that they do not depend on its neighbours
    sd_is_known: Array  # where not, `rpp_sd` only weights the points and the scatter about the fit is the error
    modes: Mapping[str, Array] = field(default_factory=dict)
    relative_modes: Mapping[str, Array] = field(default_factory=dict)
    water_velocity_sd: float = 0.0  # as a fraction
    p_loss_sd_db_per_wavelength: float = 0.0

    def of(self, rows: Array | slice) -> "Curves":
        modes, relative = ({name: m[rows] for name, m in kind.items()} for kind in (self.modes, self.relative_modes))
        return replace(take(self, rows), modes=modes, relative_modes=relative)

    @property
    def present(self) -> Array:
        present: Array = np.isfinite(self.rpp_sd)
        return present


def shared_errors(curves: Curves, model: ForwardModel, parameters: Array) -> dict[str, Array]:
    """Covariance (curves, points, points) of each source but the noise, for seabeds (3, curves).

    Relative errors scale the fitted curve. Scaling the observed one would pull the fit towards zero.
    """
    rpp, jacobian = model.predict_with_jacobian(parameters[..., None])
    rpp, (by_vp, _, by_density) = rpp[:, 0], jacobian[:, :, 0]
    modes = [*curves.modes.items(), *((name, rpp[..., None] * m) for name, m in curves.relative_modes.items())]
    if curves.water_velocity_sd:
        # Faster water lowers the contrast; it also deepens the seabed, which turns θ by −sin θ cos θ.
        change = (1 + np.cos(np.radians(curves.angle_deg)) ** 2) * by_vp - by_density
        modes.append(("water_velocity", curves.water_velocity_sd * change[..., None]))
    if curves.p_loss_sd_db_per_wavelength:
        less_loss = max(model.p_loss_db_per_wavelength - curves.p_loss_sd_db_per_wavelength, 0.05)
        step = less_loss - model.p_loss_db_per_wavelength or 1.0
        other = replace(model, p_loss_db_per_wavelength=model.p_loss_db_per_wavelength + step)
        change = (other.predict(parameters[..., None])[:, 0] - rpp) * (curves.p_loss_sd_db_per_wavelength / step)
        modes.append(("attenuation", change[..., None]))
    covariances: dict[str, Array] = {}
    for name, patterns in modes:
        masked = np.where(curves.present[..., None], patterns, 0.0).astype(float)
        covariances[name] = covariances.get(name, 0) + masked @ masked.mT
    return covariances


def diagonal(values: Array) -> Array:
    matrices: Array = values[..., None] * np.eye(values.shape[-1])
    return matrices


def whitening(noise_sd: Array, shared: Mapping[str, Array]) -> Array:
    """L⁻¹ for the covariance L Lᵀ of each curve, with rows of zeros for absent points."""
    if not shared:
        return diagonal(1 / noise_sd)
    present = np.isfinite(noise_sd)
    covariance = diagonal(np.where(present, noise_sd, 1) ** 2) + sum(shared.values())
    inverse: Array = np.linalg.inv(np.linalg.cholesky(covariance)) * present[..., None]
    return inverse


def variance_shares(noise_sd: Array, shared: Mapping[str, Array], gain: Array) -> Array:
    """Each source's share (curves, 3, sources) of each property's variance, for Δm = gain Δd."""
    covariances = {"noise": diagonal(np.where(np.isfinite(noise_sd), noise_sd, 0) ** 2), **shared}
    variances = np.zeros((len(gain), 3, len(ERROR_SOURCES)))
    for name, covariance in covariances.items():
        variances[..., ERROR_SOURCES.index(name)] = ((gain @ covariance) * gain).sum(axis=2)
    shares: Array = variances / (variances.sum(axis=2, keepdims=True) + 1e-300)
    return shares
