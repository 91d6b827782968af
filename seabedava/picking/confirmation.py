"""A tracked horizon against moveout, direct wave and multiple: its timing, and the odds that it is the seabed."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from seabedava.arrays import Array
from seabedava.picking.arrival_model import ArrivalModel
from seabedava.picking.moveout import observe_moveout, offset_sd_m, prior_equations, velocity_sd
from seabedava.picking.search import DIRECT_WAVE_PERIODS
from seabedava.picking.timing import by_direct_wave, by_multiple, by_wavelet
from seabedava.picking.tracking import NEAR_ANGLE_RAD, Track, is_near, is_steep
from seabedava.progress import Monitor
from seabedava.qc.depth_checks import VELOCITY, Check, Equations, Observation, Timing, fit_timing
from seabedava.qc.windows import Windows
from seabedava.support.robust import spread_out
from seabedava.survey.line import Line

SURE_LOG_ODDS = 3.0  # twenty to one

_WIDE_RAD = np.radians(70)  # where no head wave comes first, the moveout is plainest out to here
_FOLLOWED_SHARE = 0.5  # of the traces at steep angles, that must show the arrival
_TURNED_SINE, _CRITICAL_RISE = 0.5, 1.7  # past the critical angle the reflection grows and turns, which delays a pick
_WRONG_VELOCITY_SDS = 3.0
_ANY_WATER = 0.03  # no error in the water velocity is larger
_BURIED = 0.02  # a reflection this much faster may come from under a seabed that is lost in the direct wave
_SHALLOW_WAVELENGTHS = 5.0  # and no deeper, as the ground above it would show beds of its own
_FREE_VELOCITY_SD = 0.1


class Doubt(Enum):
    NOT_FOLLOWED = auto()
    STRAIGHT = auto()
    TOO_FAST = auto()
    TOO_SLOW = auto()
    UNCONFIRMED = auto()


@dataclass(frozen=True)
class Confirmation:
    timing: Timing
    disagreement_s: float  # between the checks
    log_odds: dict[Check, float]  # of the checks that could be made
    moveout_velocity: tuple[float, float]  # ln of it over the stated one, and its error, with no prior to speak of
    is_velocity_replaced: bool
    velocity_sd: float  # relative, of the one that is used
    geometry_misfit: float  # χ² of the checks against the stated offsets, times and velocity
    shift_s: float  # of the delay from the wavelet's own
    straight_slowness: float  # relative to the water's, were the picks on a straight line
    doubt: Doubt | None


def confirm(
    line: Line, model: ArrivalModel, track: Track, windows: Windows, live: Array, monitor: Monitor
) -> Confirmation:
    geometry, water, period_s = line.geometry, line.survey.water, model.frame.period_s
    near = np.flatnonzero(is_near(track.rays, track.is_clear))
    prior = by_wavelet(line, model, track, near[spread_out(len(near), 32)])
    observations, log_odds = [prior], {}
    if direct := by_direct_wave(line, model, track, monitor):
        is_water = bool(abs(direct.slope) < _ANY_WATER + 2 * direct.slope_sd)
        log_odds[Check.DIRECT_WAVE] = SURE_LOG_ODDS if is_water else -SURE_LOG_ODDS
        observations += [direct.observation] * is_water
    found = [by_multiple(line, model, track, windows, late_s, monitor) for late_s in _distinct(observations, period_s)]
    if multiple := max(filter(None, found), key=lambda one: one[1], default=None):
        log_odds[Check.MULTIPLE] = SURE_LOG_ODDS * 2 * multiple[1]
        observations.append(multiple[0])

    is_apart = track.rays.path_m - geometry.offset_m > DIRECT_WAVE_PERIODS * period_s * water.velocity_m_s
    size, offset_m = np.abs(track.match.scale), offset_sd_m(geometry)
    is_turned = np.abs(np.sin(np.angle(track.match.scale))) > _TURNED_SINE
    is_turned &= size > _CRITICAL_RISE * np.median(size[near])
    plain = is_steep(track.rays, track.is_clear) & is_apart & ~is_turned
    moveout = observe_moveout(geometry, model, track.time_s, track.match.mismatch, plain)
    equations = moveout.equations if moveout else Equations(np.zeros((0, 3)), np.zeros(0))
    free = fit_timing(observations, equations.joined(prior_equations(offset_m, _FREE_VELOCITY_SD)))
    velocity = float(free.unknowns[VELOCITY]), free.sd(VELOCITY)
    stated_sd = water.velocity_sd_m_s / water.velocity_m_s
    is_replaced = abs(velocity[0]) > _WRONG_VELOCITY_SDS * np.hypot(velocity[1], stated_sd)
    stated = fit_timing(observations, equations.joined(prior_equations(offset_m, stated_sd)))
    timing, sd = (
        (free, float(np.hypot(velocity[1], velocity[0] / 2)))
        if is_replaced
        else (stated, velocity_sd(stated, stated_sd))
    )
    misfit = stated.misfit - equations.least_misfit + 2 * SURE_LOG_ODDS * (log_odds.get(Check.DIRECT_WAVE, 0) < 0)

    wide = is_steep(track.rays, track.is_clear, _WIDE_RAD) & is_apart
    moveouts = [
        one for one in (moveout, observe_moveout(geometry, model, track.time_s, track.match.mismatch, wide)) if one
    ]
    if moveouts:
        sds = np.array([np.hypot(free.sd(0), 0.1 * period_s), offset_m, _ANY_WATER / 2])
        log_odds[Check.MOVEOUT] = max(one.log_odds(timing.unknowns * (1, 1, 0), sds) for one in moveouts)
    shift_s = float(timing.unknowns[0]) - prior.late_s
    slowness = moveout.straight_slowness if moveout else np.nan
    doubt = _doubt(model, track, live, log_odds, velocity)
    # What the wavelet suggests is no check, and needs no covering once the multiple has spoken.
    disagreement_s = float(timing.disagreement_s[bool(multiple) :].max())
    return Confirmation(
        timing, disagreement_s, log_odds, velocity, bool(is_replaced), sd, misfit, shift_s, slowness, doubt
    )


def _distinct(observations: list[Observation], period_s: float) -> list[float]:
    """The delays about which to seek the multiple."""
    first_s, last_s = observations[0].late_s, observations[-1].late_s
    return [first_s, last_s] if abs(first_s - last_s) > 0.8 * period_s else [(first_s + last_s) / 2]


def _doubt(
    model: ArrivalModel, track: Track, live: Array, log_odds: dict[Check, float], velocity: tuple[float, float]
) -> Doubt | None:
    if track.is_clear[is_steep(track.rays, live, NEAR_ANGLE_RAD)].mean() < _FOLLOWED_SHARE:
        return Doubt.NOT_FOLLOWED
    wavelength_m = model.frame.period_s * model.spread.water_velocity_m_s
    is_shallow = np.median(track.bathymetry.normal_depth_m) < _SHALLOW_WAVELENGTHS * wavelength_m
    if velocity[0] > (max(_BURIED, 2 * velocity[1]) if is_shallow else max(_ANY_WATER, 2.5 * velocity[1])):
        return Doubt.TOO_FAST
    if -velocity[0] > max(_ANY_WATER, 2.5 * velocity[1]):
        return Doubt.TOO_SLOW
    if log_odds.get(Check.MOVEOUT, 0) < -SURE_LOG_ODDS:
        return Doubt.STRAIGHT
    return Doubt.UNCONFIRMED if sum(log_odds.values()) < SURE_LOG_ODDS else None
