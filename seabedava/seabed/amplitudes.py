"""From a trace's complex scale to a signed size with its errors, and a pick."""

from dataclasses import dataclass, replace

import numpy as np

from seabedava.arrays import Array, take
from seabedava.physics.arrival import plane_wave_response
from seabedava.picking.arrival_model import ArrivalModel, middle_after_onset_s
from seabedava.picking.matching import PHASE_PER_SD, Match, dot
from seabedava.picking.tracking import Track, is_near
from seabedava.support.robust import mean, median, neighbours
from seabedava.survey.geometry import Geometry
from seabedava.survey.grid import from_grid, to_grid

_NOISE_BIAS = 1.5  # noise variances that a free phase and time add to a squared size
_FADED = 0.5
_TINY = 1e-100  # stands in for the zero of a dead trace, and leaves room for any ratio with it


@dataclass(frozen=True)
class Amplitudes:
    """A row for each trace. Sizes are in Rpp once they have been divided by the calibration."""

    value: Array
    noise_sd: Array
    interference_sd: Array  # from what neighbouring shots' residuals share, which pooling does not average out
    distortion: Array  # energy of that shared residual over the pulse's
    phase_rad: Array  # rotation of the pulse, apart from its sign

    def divided(self, gain: Array | float) -> "Amplitudes":
        return Amplitudes(
            self.value / gain, self.noise_sd / gain, self.interference_sd / gain, self.distortion, self.phase_rad
        )


def matched_amplitudes(geometry: Geometry, track: Track, usable: Array) -> Amplitudes:
    sizes = _sizes(geometry, track.match, usable)
    return replace(sizes, value=sizes.value * _sign(geometry, track, usable))


def multiple_amplitudes(geometry: Geometry, rows: Array, fit: Match) -> tuple[Amplitudes, Array]:
    """Sizes for all traces from a fit to some, and which those are."""
    measured = np.isin(np.arange(len(geometry.shot)), rows)
    return _sizes(geometry, take(fit, np.maximum(np.cumsum(measured) - 1, 0)), measured), measured


def _sizes(geometry: Geometry, fit: Match, usable: Array) -> Amplitudes:
    own = dot(fit.residual, fit.residual)
    shared, typical = _shared_and_typical(geometry, fit.residual, own, usable)
    # One residual holds few independent numbers, so the neighbours' count unless the trace is far worse.
    noise = np.maximum(np.maximum(typical - shared, 0.1 * typical), own - 2 * typical) * fit.variance_factor
    size = np.sqrt(np.maximum(np.abs(fit.scale) ** 2 - _NOISE_BIAS * noise, 0))
    return Amplitudes(
        value=size,
        noise_sd=np.sqrt(noise),
        interference_sd=np.sqrt(np.maximum(shared, 0) * fit.variance_factor),
        distortion=shared / (np.abs(fit.scale).astype(float) ** 2 + _TINY),
        phase_rad=0.5 * np.angle(fit.scale**2),
    )


def _shared_and_typical(geometry: Geometry, residual: Array, own: Array, usable: Array) -> tuple[Array, Array]:
    """The mean product of neighbouring residuals, and their mean energy. A lone record compares channels."""
    axis = 0 if geometry.shot_count >= 3 else 1
    index = to_grid(geometry, np.arange(len(own), dtype=float), usable)
    following = from_grid(geometry, neighbours(index, 1, axis)[..., 2])
    paired = usable & np.isfinite(following)
    product = dot(residual, residual[np.where(paired, following, 0).astype(int)])
    shared = from_grid(geometry, median(neighbours(to_grid(geometry, product, paired), 2, axis)[..., :4]))
    typical = from_grid(geometry, mean(neighbours(to_grid(geometry, own, usable), 2, axis)))
    return np.nan_to_num(shared), np.where(usable, typical, own)


def _sign(geometry: Geometry, track: Track, usable: Array) -> Array:
    """That of the bin's near traces. A phase that turns past the critical angle is no change of sign."""
    scale, near = track.match.scale, is_near(track.rays, usable)
    count = np.bincount(geometry.bin_index[near], minlength=len(geometry.bins.cdp))
    total = np.bincount(geometry.bin_index[near], scale.real[near], len(count))
    level = np.interp(geometry.bin_index, np.flatnonzero(count), total[count > 0] / count[count > 0])
    around = from_grid(geometry, median(neighbours(to_grid(geometry, scale.real, usable), 2, 1)))
    # Over ground slower than water the reflection fades away, and comes back reversed. Past a critical angle it
    # turns without ever fading.
    size = median(neighbours(to_grid(geometry, np.abs(scale) / (np.abs(level) + _TINY), usable), 1, 1))
    has_faded = from_grid(geometry, np.fmin.accumulate(size, axis=1)) < _FADED
    past_intromission = has_faded & (around < 0) & (scale.real < 0)
    return np.where((level < 0) | past_intromission, -1.0, 1.0)


def peak_amplitudes(sounding: ArrivalModel, track: Track, matched: Amplitudes) -> Amplitudes:
    """Aleardi and Tognarelli's recipe: the peak, with spreading removed, over the vertical wavelet's peak."""
    frame = sounding.frame
    wavelet = frame.analytic(
        sounding.pulse * plane_wave_response(np.zeros(1), frame.frequency_hz, sounding.spread)
    ).real
    size = np.abs(track.match.peak) * track.rays.path_m / np.abs(wavelet).max()
    return matched.divided(np.maximum(np.abs(matched.value), _TINY) / (size + _TINY))


def onset_s(sounding: ArrivalModel, track: Track, amplitudes: Amplitudes) -> tuple[Array, Array]:
    """When the reflection without ghosts begins, and that time's error, which is less where the phase has timed it."""
    phase_sd = PHASE_PER_SD * amplitudes.noise_sd / (np.abs(track.match.scale) + _TINY)
    by_phase = np.abs(amplitudes.phase_rad) < np.minimum(3 * phase_sd, 0.8)
    sd_rad = np.minimum(np.where(by_phase, phase_sd / PHASE_PER_SD, phase_sd), np.pi)
    return track.time_s - middle_after_onset_s(sounding, track.rays), sd_rad / (2 * np.pi) * sounding.frame.period_s
