"""The matched filter: the least-squares scale, phase and time of a modelled arrival in a short window."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from seabedava.arrays import Array
from seabedava.qc.windows import Frame

PHASE_PER_SD = 3.0  # a wavelet's phase is this much less sure than its size, since it trades off with time

_UNTURNED_RAD = 0.4, 0.8  # interference turns it by the first, and beyond the second the cycle is in doubt
_FLAT_PERIODS = 0.6
_TAPER_PERIODS = 0.9
_REACH_PERIODS = 0.12  # how far a pick is expected to lie from its prediction
_QUIET_PERIODS = 1.0  # ahead of the seabed's reflection, where a later arrival has that one instead
_FAINTEST = 0.02  # of a window's strongest arrival; what is weaker is taken for its ringing


def dot(left: Array, right: Array) -> Array:
    product: Array = np.einsum("...i,...i->...", left, right)
    return product


class Aperture:
    """The samples about time zero that a fit sees. Ghosts draw in with angle, and so does the taper."""

    def __init__(self, frame: Frame, angle_rad: Array, flat_periods: float = _FLAT_PERIODS) -> None:
        reach = int(((flat_periods + _TAPER_PERIODS) * frame.period_s + frame.ghosts_s) / frame.interval_s)
        self.lag_s = np.arange(-reach, reach + 1) * frame.interval_s
        beyond_s = np.abs(self.lag_s) - flat_periods * frame.period_s - frame.ghosts_s * np.cos(angle_rad)[:, None]
        self.taper = np.cos(0.5 * np.pi * np.clip(beyond_s / (_TAPER_PERIODS * frame.period_s), 0, 1), dtype=np.float32)
        phase = 2 * np.pi * frame.frequency_hz[:, None] * self.lag_s
        synthesis = np.stack([np.cos(phase), -np.sin(phase)], axis=1) * (2 / frame.size)
        self._synthesis = synthesis.reshape(-1, len(self.lag_s)).astype(np.float32)
        self._by_time = (2j * np.pi * frame.frequency_hz).astype(np.complex64)

    def samples(self, spectra: Array) -> Array:
        """Tapered samples (..., traces, lags) of spectra (..., traces, frequencies)."""
        samples: Array = np.ascontiguousarray(spectra, np.complex64).view(np.float32) @ self._synthesis * self.taper
        return samples

    def free_shapes(self, spectra: Array) -> Array:
        """Orthonormal samples (3, traces, lags) of what a change of scale, phase and time does to an arrival."""
        shapes = self.samples(np.stack([spectra, 1j * spectra, self._by_time * spectra]))
        for index, shape in enumerate(shapes):
            shape -= project(shape, shapes[:index])
            shape /= np.sqrt(dot(shape, shape))[:, None] + 1e-30
        return shapes

    def slope(self, spectra: Array) -> Array:
        return self.samples(self._by_time * spectra)


def project(samples: Array, shapes: Array) -> Array:
    """The part of the samples that orthonormal shapes explain."""
    return sum((dot(samples, shape)[..., None] * shape for shape in shapes), np.zeros_like(samples))


@dataclass(frozen=True)
class Match:
    """A row for each trace. The window is about `scale` times the model, `lag_s` after its middle."""

    scale: Array  # complex: its angle is the pulse's phase rotation
    lag_s: Array
    residual: Array  # (traces, lags), in units in which the sum of squares is a squared scale
    variance_factor: Array  # turns that sum into the variance of the scale
    peak: Array  # the largest sample, with its sign
    period_s: Array  # the model's mean one, which grows with angle

    @property
    def sd(self) -> Array:
        sd: Array = np.sqrt(dot(self.residual, self.residual) * self.variance_factor)
        return sd

    @property
    def mismatch(self) -> Array:
        """Energy of the residual over that of the fitted pulse."""
        mismatch: Array = dot(self.residual, self.residual) / (np.abs(self.scale) ** 2 + 1e-30)
        return mismatch


def match(
    frame: Frame,
    spectra: Array,
    model: Array,
    angle_rad: Array,
    lag_s: Array,
    expected_lag_s: Array | None,
    statics_s: float = 0.0,
) -> Match:
    """Fit from `lag_s`. Phase and time are separate unknowns, so a rotated pulse is not taken for a late one.

    In noise the time is drawn towards `expected_lag_s`, and the less so the larger the scatter of the statics is.
    Without an expected lag, the time is held.
    """
    aperture = Aperture(frame, angle_rad)
    # Unit norms keep float32 in range, whatever the units of the file.
    model_size, data_size = (np.abs(values).max(axis=1, keepdims=True) + 1e-30 for values in (model, spectra))
    model, spectra = model / model_size, spectra / data_size
    plain, turned = aperture.samples(model), aperture.samples(1j * model)
    gram = dot(plain, plain) + 1e-20, dot(plain, turned), dot(turned, turned) + 1e-20

    def fit(samples: Array) -> tuple[Array, Array]:
        on_plain, on_turned = dot(samples, plain), dot(samples, turned)
        determinant = gram[0] * gram[2] - gram[1] ** 2 + 1e-30
        real = (gram[2] * on_plain - gram[1] * on_turned) / determinant
        imag = (gram[0] * on_turned - gram[1] * on_plain) / determinant
        return real + 1j * imag, samples - real[:, None] * plain - imag[:, None] * turned

    factor = _variance_factor(frame, aperture, model)
    for expected_s in [] if expected_lag_s is None else [expected_lag_s] * 2:
        scale, residual = fit(aperture.samples(frame.advance(spectra, lag_s)))
        _, slope = fit(aperture.slope(scale[:, None] * model))
        pull = dot(residual, residual) * factor / ((_REACH_PERIODS * frame.period_s) ** 2 + statics_s**2) + 1e-20
        step_s = (pull * (expected_s - lag_s) - dot(residual, slope)) / (dot(slope, slope) + pull)
        lag_s = lag_s + np.clip(step_s, -0.3 * frame.period_s, 0.3 * frame.period_s)
    samples = aperture.samples(frame.advance(spectra, lag_s))
    scale, residual = fit(samples)
    units = data_size.astype(float) / model_size
    peak = np.take_along_axis(samples, np.abs(samples).argmax(axis=1)[:, None], 1) * data_size
    period_s = (power := np.abs(model) ** 2).sum(axis=1) / (power @ frame.frequency_hz + 1e-30)
    return Match(scale * units[:, 0], lag_s, residual * units / np.sqrt(gram[0])[:, None], factor, peak[:, 0], period_s)


def phase_lag_s(fit: Match) -> Array:
    """The lag of each arrival, by its phase where that can be trusted.

    Where the wavelet's rotation is within its error there is none, and the phase then times it far better than the
    envelope. A true rotation leaves the time alone.
    """
    phase_rad, sd_rad = 0.5 * np.angle(fit.scale**2), PHASE_PER_SD * fit.sd / (np.abs(fit.scale) + 1e-300)
    is_unturned = np.abs(phase_rad) < np.clip(3 * sd_rad, *_UNTURNED_RAD)
    return np.asarray(fit.lag_s - is_unturned * phase_rad / (2 * np.pi) * fit.period_s)


def _variance_factor(frame: Frame, aperture: Aperture, model: Array) -> Array:
    """For noise that fills the band: what it does to the scale, over what it leaves in the residual."""
    power = frame.response(frame.frequency_hz) ** 2
    apart_s = aperture.lag_s[:, None] - aperture.lag_s
    correlation = (np.cos(2 * np.pi * apart_s[..., None] * frame.frequency_hz) @ power / power.sum()).astype(np.float32)
    shapes = aperture.free_shapes(model) * aperture.taper
    taken = dot(shapes @ correlation, shapes)
    factor: Array = taken[0] / np.maximum(
        dot(aperture.taper, aperture.taper) - taken.sum(axis=0), 0.5 * taken[0] + 1e-30
    )
    return factor


def correlation_envelope(frame: Frame, spectra: Array, model: Array) -> Array:
    """Envelope of the matched filter at every lag of the frame, as a scale of the model."""
    model_size = np.abs(model).max(axis=1, keepdims=True) + 1e-30
    model = model / model_size
    energy = (np.abs(model) ** 2).sum(axis=1, keepdims=True) + 1e-30
    envelope: Array = np.abs(frame.analytic(spectra * model.conj())) * (frame.size / 2 / energy / model_size)
    return envelope


def coherence(frame: Frame, spectra: Array, model: Array) -> Array:
    """From 0 to 1 at every lag of the frame: the share of the energy about and ahead of it that the model explains.

    Unlike the matched filter's output, it does not grow with the amplitude, so a stronger arrival that follows the
    seabed's does not draw the pick.
    """
    spectra, model = (one / (np.abs(one).max(axis=1, keepdims=True) + 1e-30) for one in (spectra, model))
    beyond_s = np.maximum(frame.lag_s, -frame.lag_s - _QUIET_PERIODS * frame.period_s) - frame.ghosts_s
    window = np.cos(0.5 * np.pi * np.clip((beyond_s / frame.period_s - _FLAT_PERIODS) / _TAPER_PERIODS, 0, 1)) ** 2
    power = fft.rfft(np.abs(frame.analytic(spectra)) ** 2)
    energy = fft.irfft(power * fft.rfft(fft.ifftshift(window)).conj().astype(np.complex64), frame.size)
    explained = np.abs(frame.analytic(spectra * model.conj())) ** 2 * frame.size
    own = (np.abs(model) ** 2).sum(axis=1, keepdims=True)
    share: Array = explained / (own * (energy + _FAINTEST**2 * energy.max(axis=1, keepdims=True)) + 1e-30)
    return np.minimum(share, 2).astype(np.float32)


def peak_near(frame: Frame, envelope: Array, lag_s: Array, reach_s: float) -> tuple[Array, Array]:
    """Lag and height of each envelope's highest point within reach. The lag is NaN where it only rises to an end."""
    within = np.abs(frame.lag_s - lag_s[:, None]) <= max(reach_s, frame.interval_s)
    at = np.clip(np.where(within, envelope, -1).argmax(axis=1), 1, frame.size - 2)
    before, top, after = np.take_along_axis(envelope, at[:, None] + np.array([-1, 0, 1]), 1).T
    is_peak = (top >= before) & (top > after) & within.any(axis=1)
    shift = 0.5 * (after - before) / np.where(is_peak, 2 * top - before - after, np.nan)
    return frame.lag_s[at] + shift * frame.interval_s, top
