"""The wavelet that the seabed is picked with: the signature if it fits the near traces, or else their own."""

from dataclasses import replace

import numpy as np

from seabedava.arrays import Array
from seabedava.physics.arrival import Rays, perfect_reflection
from seabedava.picking.arrival_model import ArrivalModel, pulse_from_signature, stated_spread
from seabedava.picking.first_breaks import envelope_of, lead_s, seabed_break_s
from seabedava.picking.matching import Match, coherence, correlation_envelope, match, peak_near
from seabedava.picking.stacker import USUAL_DELAY_PERIODS
from seabedava.qc.windows import Frame
from seabedava.survey.line import Line

FITTING_MISMATCH = 0.15**2  # energy of the residual over that of the arrival, beyond which a wavelet does not fit

_REACH_PERIODS = 1.3  # about the search's time
_SPAN_PERIODS = (-2.6, -1.6, 1.4, 2.6)  # the wavelet is whole between the inner two, and zero beyond the outer
_GHOST_FLOOR = 0.01  # of the ghosts' greatest power, so that their notches are not divided by
_SAME_ARRIVAL_PERIODS = 0.25
_ITERATIONS = 3


def find_wavelet(line: Line, frame: Frame, spectra: Array, rays: Rays) -> ArrivalModel:
    """From windows of near traces, cut about the seabed. The delay is only a usual one."""
    spread = stated_spread(line.survey, line.geometry.channel_count)
    ghosts = perfect_reflection(rays, spread, frame.frequency_hz)
    model = ArrivalModel(frame, spread, _zero_phase(frame, spectra, ghosts), USUAL_DELAY_PERIODS * frame.period_s)
    if (given := signature_model(line, frame)) and _fits(_aligned(given, spectra, rays)):
        return given
    for _ in range(_ITERATIONS):
        model = replace(model, pulse=_stacked(frame, spectra, ghosts, _aligned(model, spectra, rays)))
    return model


def signature_model(line: Line, frame: Frame) -> ArrivalModel | None:
    spread = stated_spread(line.survey, line.geometry.channel_count)
    if line.signature is None:
        return None
    return ArrivalModel(frame, spread, *pulse_from_signature(line.signature, line.survey, frame))


def later_by_s(model: ArrivalModel, other: ArrivalModel, rays: Rays) -> tuple[float, float]:
    """How much later the other's middle lies than this one's: where it fits best, and where it stands for the seabed.

    They differ if this wavelet holds a brighter bed just under the seabed, and the first breaks then decide.
    """
    frame, own, others = model.frame, model.arrivals(rays), other.arrivals(rays)
    envelope = correlation_envelope(frame, own, others).sum(axis=0, keepdims=True)
    fits_s = float(np.nan_to_num(peak_near(frame, envelope, np.zeros(1), _REACH_PERIODS * frame.period_s)[0][0]))
    begins_s = float(np.median(lead_s(frame, others) - lead_s(frame, own)))
    return fits_s, fits_s if abs(fits_s - begins_s) < _SAME_ARRIVAL_PERIODS * frame.period_s else begins_s


def _fits(fit: Match) -> bool:
    """Somewhere on the line, as layers may distort the arrival elsewhere."""
    return bool(np.quantile(fit.mismatch, 0.25) < FITTING_MISMATCH)


def _aligned(model: ArrivalModel, spectra: Array, rays: Rays) -> Match:
    """By their first breaks, if the model is too unlike them for its own lag to be trusted."""
    frame, arrivals, middle_s = model.frame, model.arrivals(rays), np.zeros(len(spectra))
    lag_s, _ = peak_near(frame, coherence(frame, spectra, arrivals), middle_s, _REACH_PERIODS * frame.period_s)
    break_s = seabed_break_s(frame, envelope_of(frame, spectra), middle_s, 0.5 * _REACH_PERIODS * frame.period_s)
    lag_s = np.where(np.isfinite(break_s), break_s + lead_s(frame, arrivals), np.nan_to_num(lag_s))
    free, held = (match(frame, spectra, arrivals, rays.incidence_rad, lag_s, one) for one in (lag_s, None))
    return free if _fits(free) else held


def _zero_phase(frame: Frame, spectra: Array, ghosts: Array) -> Array:
    """A first wavelet, good enough to align envelopes with: the windows' amplitude spectrum without the ghosts."""
    reach_s = 1.5 * frame.period_s + frame.ghosts_s
    short = frame.analytic(spectra).real * np.exp(-0.5 * (frame.lag_s / reach_s) ** 4)
    observed, modelled = np.abs(frame.to_spectra(short)), np.abs(ghosts)
    level = np.median(observed / (observed.max(axis=1, keepdims=True) + 1e-30), axis=0)
    usual = np.median(modelled / modelled.max(axis=1, keepdims=True), axis=0)
    wavelet: Array = level * usual / (usual**2 + 0.1) + 0j
    return wavelet


def _stacked(frame: Frame, spectra: Array, ghosts: Array, fit: Match) -> Array:
    """W = Σ w conj(a G) D / Σ w |a G|², for traces D with scales a and ghosts G. The most alike count most."""
    turn = fit.scale / (np.abs(fit.scale) + 1e-300)
    weight = (fit.mismatch + np.quantile(fit.mismatch, 0.25) + 1e-6) ** -2.0
    common = np.sqrt(weight @ turn**2)
    common *= (1 if (turn * common.conj()).real.sum() >= 0 else -1) / (abs(common) + 1e-300)
    modelled = ghosts * (fit.scale * common.conj())[:, None]
    size = np.abs(modelled).max(axis=1, keepdims=True) + 1e-300
    power = weight @ np.abs(modelled / size) ** 2
    wavelet = weight @ (frame.advance(spectra, fit.lag_s) / size * (modelled / size).conj())
    wavelet /= power + _GHOST_FLOOR * power.max() + 1e-300
    taper = np.sin(0.5 * np.pi * np.interp(frame.lag_s / frame.period_s, _SPAN_PERIODS, (0, 1, 1, 0))) ** 2
    wavelet = frame.to_spectra(frame.analytic(wavelet).real * taper)
    return np.asarray(wavelet / (np.abs(wavelet).max() + 1e-300))
