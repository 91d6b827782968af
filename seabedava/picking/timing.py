"""What the wavelet and the multiple each say of the time from the shot to the middle of an arrival."""

import numpy as np
from scipy import fft

from seabedava.arrays import Array, take
from seabedava.physics.arrival import ghost_paths_m
from seabedava.picking.arrival_model import ArrivalModel
from seabedava.picking.first_breaks import lead_s
from seabedava.picking.matching import Aperture, dot
from seabedava.picking.tracking import Track, is_near, is_steep
from seabedava.picking.wavelet import signature_model
from seabedava.progress import Monitor
from seabedava.qc.depth_checks import DELAY, Observation
from seabedava.qc.windows import Windows, cut_windows
from seabedava.support.robust import spread_out
from seabedava.survey.line import Line

MULTIPLE_SD_PERIODS = 0.05

_LATENCY_PERIODS, _LATENCY_SD_PERIODS = 0.25, 0.4  # from a ray's time to a first break: the source and the recorder
_SIGNATURE_SD_PERIODS = _ZERO_PHASE_SD_PERIODS = 0.15
_SYMMETRIC = 0.985, 0.997  # correlation of an arrival with its mirror image: from causal to zero-phase
_FEWEST_TRACES = 3
_MULTIPLE_TRACES, _MULTIPLE_WIDEST_RAD = 240, np.radians(28)
_MULTIPLE_REACH_PERIODS = 1.2
_OPPOSITE_RAD = 0.8  # within which a phase counts as opposite
_CHANCE_CORRELATION = 0.55  # that other reflections reach with the primary, at some lag and on many traces


def by_wavelet(line: Line, model: ArrivalModel, track: Track, rows: Array) -> Observation:
    """Before any check: the signature's own delay, or else that of a wavelet which begins soon after the shot."""
    frame, rays = model.frame, take(track.rays, rows)
    own_lead_s = lead_s(frame, arrivals := model.arrivals(rays))
    if given := signature_model(line, frame):
        # By their first breaks, as the wavelet of the data may hold a brighter bed that lies just under the seabed.
        late_s = given.delay_s + float(np.median(own_lead_s - lead_s(frame, given.arrivals(rays)))) - model.delay_s
        return Observation(np.eye(3)[DELAY], late_s, _SIGNATURE_SD_PERIODS * frame.period_s)
    ghosts_s = (rays.path_m - ghost_paths_m(rays, model.spread, -1, -1)) / model.spread.water_velocity_m_s
    causal_s = float(np.median(own_lead_s - ghosts_s)) + _LATENCY_PERIODS * frame.period_s
    mirrored = np.abs(fft.irfft(arrivals**2, 8 * frame.size).T / fft.irfft(np.abs(arrivals) ** 2, 8 * frame.size)[:, 0])
    share = float(np.interp(np.median(mirrored.max(axis=0)), _SYMMETRIC, (0, 1)))
    sd_periods = np.hypot((1 - share) * _LATENCY_SD_PERIODS, _ZERO_PHASE_SD_PERIODS + 0.2 * share)
    return Observation(np.eye(3)[DELAY], (1 - share) * causal_s - model.delay_s, sd_periods * frame.period_s)


def by_multiple(
    line: Line, model: ArrivalModel, track: Track, windows: Windows, late_s: float, monitor: Monitor
) -> tuple[Observation, float] | None:
    """And how clear it is, from 0 to 1. It is sought where it would lie if the delay were so much longer.

    Each trace's primary is correlated with its own multiple, so no wavelet or ghost needs to be known.
    """
    frame, geometry, velocity_m_s = model.frame, line.geometry, model.spread.water_velocity_m_s
    rows = np.flatnonzero(is_steep(track.rays, track.is_clear, _MULTIPLE_WIDEST_RAD) & np.isnan(windows.spike_s))
    rays = track.bathymetry.rays(geometry, rows, bounces=2)
    rows = rows[model.time_s(rays) + 1.5 * frame.reach_s < line.last_sample_s[rows]]
    if rows.size < _FEWEST_TRACES:
        return None
    # Layers move the multiple more than the first break, and over gas it keeps the sign of its primary.
    sign, mismatch = np.sign(track.match.scale.real), track.match.mismatch
    rows = rows[sign[rows] == (np.sign(sign[is_near(track.rays, track.is_clear)].sum()) or 1)]
    rows = rows[np.argsort(mismatch[rows], kind="stable")[: max(len(rows) // 2, 4 * _FEWEST_TRACES)]]
    rows = np.sort(rows)[spread_out(len(rows), _MULTIPLE_TRACES)]
    if rows.size < _FEWEST_TRACES:
        return None
    once, twice = take(track.rays, rows), track.bathymetry.rays(geometry, rows, bounces=2)
    ratio = 2 * np.cos(twice.incidence_rad) / np.cos(once.incidence_rad)  # of their times' changes with depth
    period_s = (twice.path_m - once.path_m) / velocity_m_s - (ratio - 1) * late_s
    middle_s = track.time_s[rows]
    later = cut_windows(line, frame, rows, middle_s + period_s, monitor, "Checking the multiple")
    aperture = Aperture(frame, once.incidence_rad)
    primary = frame.advance(windows.spectra[rows], middle_s - windows.centre_s[rows])
    primary /= np.abs(primary).max(axis=1, keepdims=True) + 1e-30
    multiple = frame.advance(later.spectra, middle_s + period_s - later.centre_s)
    multiple /= np.abs(multiple).max(axis=1, keepdims=True) + 1e-30
    trials_s = np.linspace(-_MULTIPLE_REACH_PERIODS, _MULTIPLE_REACH_PERIODS, 25) * frame.period_s
    shapes = aperture.samples(np.stack([primary, 1j * primary]))

    def correlation(longer_s: Array) -> Array:
        """Complex, for each of these changes of the delay."""
        trials = aperture.samples(frame.advance(multiple, -longer_s[:, None] * (ratio - 1)))
        sizes = np.sqrt(dot(trials, trials) * dot(shapes[0], shapes[0])) + 1e-30
        return np.asarray(np.mean((dot(trials, shapes[0]) + 1j * dot(trials, shapes[1])) / sizes, axis=1))

    at = int(np.abs(correlation(trials_s)).argmax())
    finer_s = trials_s[at] + np.linspace(-1, 1, 15) * (trials_s[1] - trials_s[0])
    best = np.abs(finer := correlation(finer_s)).argmax()
    phase_rad, strength = float(np.angle(-finer[best])), float(np.abs(finer[best]))
    if at in (0, len(trials_s) - 1) or abs(phase_rad) > _OPPOSITE_RAD or strength < _CHANCE_CORRELATION:
        return None
    # Its phase times it better than its envelope, but takes in what layers and a rough sea do to it.
    lever = float(np.mean(ratio - 1))
    by_phase_s = phase_rad / (2 * np.pi) * frame.period_s / lever
    sd_s = float(np.hypot(np.hypot(MULTIPLE_SD_PERIODS, 0.3 * (1 - strength)) * frame.period_s, by_phase_s))
    sine = (np.sin(twice.incidence_rad) - ratio * np.sin(once.incidence_rad)) / velocity_m_s
    design = np.array([lever, -sine.mean(), np.mean(twice.path_m - ratio * once.path_m) / velocity_m_s]) / lever
    observation = Observation(design, late_s + finer_s[best] + 0.5 * by_phase_s, sd_s)
    return observation, (strength - _CHANCE_CORRELATION) / (1 - _CHANCE_CORRELATION)
