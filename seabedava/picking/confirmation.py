"""A tracked horizon against moveout, direct wave and multiple: its timing, and the odds that it is the seabed."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from seabedava.arrays import Array
from seabedava.picking.arrival_model import ArrivalModel
from seabedava.picking.direct_wave import DirectWaveTimes, EarlyArrivals, by_direct_wave, early_arrivals
from seabedava.picking.first_breaks import envelope_of, seabed_break_s
from seabedava.picking.moveout import Moveout, observe_moveout, offset_sd_m, prior_equations, velocity_sd
from seabedava.picking.stacker import DIRECT_WAVE_PERIODS, FEWEST_TRACES
from seabedava.picking.timing import by_multiple, by_wavelet
from seabedava.picking.tracking import NEAR_ANGLE_RAD, Track, is_near, is_steep
from seabedava.progress import Monitor
from seabedava.qc.depth_checks import DELAY, NO_EQUATIONS, VELOCITY, Check, Observation, Timing, fit_timing
from seabedava.qc.flags import TraceFlag, has
from seabedava.qc.windows import Windows
from seabedava.support.robust import spread_out
from seabedava.survey.acquisition import Survey
from seabedava.survey.geometry import Geometry
from seabedava.survey.line import Line

_SURE_LOG_ODDS = 3.0  # twenty to one
_CONFLICT_SDS = 2.5
_SUSPECT_SDS, _BURIED_SDS = 1.25, 2.0  # of the signs of a hidden seabed: for a doubt, and for no depth
_UNQUIET_SDS = 1.7  # ringing ahead of the true seabed is common, so it is not enough alone
_SAMPLE_TRACES = 32
_WIDE_RAD = np.radians(70)  # where no head wave comes first, the moveout is plainest out to here
_FOLLOWED_SHARE = 0.5  # of the near traces, that must show the arrival
_CRITICAL_RISE = 1.7  # towards the critical angle the reflection grows and turns, which delays a pick
_ANY_WATER = 0.03  # no error in the water velocity is larger
_FREE_VELOCITY_SD = 0.1
_SHALLOW_WAVELENGTHS = 5.0  # a bed is seldom the first to show if it lies deeper than this, and never at twice it
_WEAK_RPP, _WEAK_RPP_SD = 0.15, 0.25  # of soft clay, and the error of its logarithm from the direct wave at a known tow
_USUAL_RPP_RANGE = 0.15  # within which the direct wave follows its law, and a weak reflection is just soft ground
_USUAL_MISMATCH = 0.3  # of a real direct wave; more counts for little, as layers in the wavelet raise it too
_QUIET_SHARE = 0.3  # of the seabed's strength, that an arrival ahead of it may reach and not be the direct wave


class Doubt(Enum):
    NOT_FOLLOWED = auto()
    STRAIGHT = auto()
    BURIED = auto()
    WRONG_VELOCITY = auto()
    UNCONFIRMED = auto()


@dataclass(frozen=True)
class Confirmation:
    timing: Timing
    disagreement_s: float  # between the checks
    shift_s: float  # of the delay from the wavelet's own
    moveout_velocity: tuple[float, float]  # ln of it over the stated one, and its error, with no prior to speak of
    is_velocity_replaced: bool
    velocity_sd: float  # relative, of the one that is used
    geometry_misfit: float  # χ² of the checks against the stated offsets, times and velocity
    checks: tuple[Check, ...]  # those that bear it out
    is_shallow: bool  # enough for a seabed above it to be lost in the direct wave
    is_first: bool  # nothing suggests a seabed above it
    may_be_a_bed: bool  # its moveout or the direct wave does
    doubt: Doubt | None


def confirm(
    line: Line, model: ArrivalModel, track: Track, windows: Windows, flags: Array, live: Array, monitor: Monitor
) -> Confirmation:
    monitor.report("Checking the seabed", 0.0)
    water, offset_m = line.survey.water, offset_sd_m(line.geometry)
    direct = by_direct_wave(early := early_arrivals(line, model, track, monitor), model)
    observations, log_odds = _timed_arrivals(line, model, track, windows, direct, monitor)
    moveout, wide = _moveouts(line.geometry, model, track)
    equations, stated_sd = moveout.equations if moveout else NO_EQUATIONS, water.velocity_sd_m_s / water.velocity_m_s
    stated, free = (
        fit_timing(observations, equations, prior_equations(offset_m, sd)) for sd in (stated_sd, _FREE_VELOCITY_SD)
    )
    velocity = float(free.unknowns[VELOCITY]), free.sd(VELOCITY)
    is_replaced = bool(_CONFLICT_SDS * np.hypot(velocity[1], stated_sd) < abs(velocity[0]) < _ANY_WATER)
    timing = free if is_replaced else stated
    if tried := [one for one in (moveout, wide) if one]:
        sds = np.array([np.hypot(free.sd(DELAY), 0.1 * model.frame.period_s), offset_m, _ANY_WATER / 2])
        log_odds[Check.MOVEOUT] = max(one.log_odds(timing.unknowns * (1, 1, 0), sds) for one in tried)
    is_off = abs(velocity[0]) > max(_ANY_WATER, _CONFLICT_SDS * velocity[1])
    checks = tuple(one for one in Check if log_odds.get(one, 0) > 1 and not (one is Check.MOVEOUT and is_off))
    fastest = velocity
    if wide and line.geometry.shot_count > 1:  # a lone record's wide angles tell more of its slope
        far = fit_timing(observations, wide.equations, prior_equations(offset_m, _FREE_VELOCITY_SD))
        fastest = max(velocity, (float(far.unknowns[VELOCITY]), far.sd(VELOCITY)), key=lambda one: one[0] / one[1])
    shallowness = min(_SHALLOW_WAVELENGTHS / _wavelengths(model, track), 1)
    is_shallow, timed = shallowness > 0.5, direct if Check.DIRECT_WAVE in checks else None
    unquiet_sds = _unquiet_sds(model, track, windows, has(flags, TraceFlag.CLIPPED))
    hidden_sds = is_shallow * _burial_sds(line.survey, early, timed, fastest)
    burial_sds = hidden_sds + is_shallow * unquiet_sds
    # In deeper water a multiple shows that it is the seabed, and a wrong moveout is then the geometry's fault.
    is_wrong = is_off and (shallowness == 1 or Check.MULTIPLE not in log_odds)
    return Confirmation(
        timing,
        # What the wavelet suggests is no check, and needs no covering once the multiple has spoken.
        float(timing.disagreement_s[Check.MULTIPLE in log_odds :].max()),
        float(timing.unknowns[DELAY]) - observations[0].late_s,
        velocity,
        is_replaced,
        float(np.hypot(velocity[1], velocity[0] / 2)) if is_replaced else velocity_sd(stated, stated_sd),
        stated.misfit + 2 * _SURE_LOG_ODDS * (log_odds.get(Check.DIRECT_WAVE, 0) < 0),
        checks,
        is_shallow,
        burial_sds < _SUSPECT_SDS,
        hidden_sds > _SUSPECT_SDS,
        _doubt(track, live, log_odds, burial_sds * shallowness**2, is_wrong),
    )


def _timed_arrivals(
    line: Line, model: ArrivalModel, track: Track, windows: Windows, direct: DirectWaveTimes | None, monitor: Monitor
) -> tuple[list[Observation], dict[Check, float]]:
    """The wavelet's own delay comes first."""
    near = np.flatnonzero(is_near(track.rays, track.is_clear))
    observations, log_odds = [by_wavelet(line, model, track, near[spread_out(len(near), _SAMPLE_TRACES)])], {}
    if direct:
        is_water = bool(abs(direct.slope) < _ANY_WATER + 2 * direct.slope_sd)
        log_odds[Check.DIRECT_WAVE] = _SURE_LOG_ODDS if is_water else -_SURE_LOG_ODDS
        observations += [direct.observation] * is_water
    first_s, last_s = observations[0].late_s, observations[-1].late_s
    delays_s = [first_s, last_s] if abs(first_s - last_s) > 0.8 * model.frame.period_s else [(first_s + last_s) / 2]
    found = filter(None, (by_multiple(line, model, track, windows, late_s, monitor) for late_s in delays_s))
    if multiple := max(found, key=lambda one: one[1], default=None):
        observations.append(multiple[0])
        log_odds[Check.MULTIPLE] = 2 * _SURE_LOG_ODDS * multiple[1]
    return observations, log_odds


def _moveouts(geometry: Geometry, model: ArrivalModel, track: Track) -> tuple[Moveout | None, Moveout | None]:
    """Of the picks that can be timed well, and of all out to a wide angle."""
    wavelength_m, size = model.frame.period_s * model.spread.water_velocity_m_s, np.abs(track.match.scale)
    is_apart = track.rays.path_m - geometry.offset_m > DIRECT_WAVE_PERIODS * wavelength_m
    is_turned = size > _CRITICAL_RISE * np.median(size[is_near(track.rays, track.is_clear)])
    plain, wide = is_steep(track.rays, track.is_clear) & ~is_turned, is_steep(track.rays, track.is_clear, _WIDE_RAD)
    return (
        observe_moveout(geometry, model, track.time_s, track.match.mismatch, plain & is_apart),
        observe_moveout(geometry, model, track.time_s, track.match.mismatch, wide & is_apart),
    )


def _wavelengths(model: ArrivalModel, track: Track) -> float:
    """Of depth."""
    return float(np.median(track.bathymetry.normal_depth_m)) / (model.frame.period_s * model.spread.water_velocity_m_s)


def _burial_sds(
    survey: Survey, early: EarlyArrivals, direct: DirectWaveTimes | None, velocity: tuple[float, float]
) -> float:
    """How strongly the record suggests that the true seabed is lost in the direct wave.

    That is then misshapen, or too strong for this reflection, and the ground above gives the latter another moveout.
    """
    sds = max(abs(velocity[0]) / velocity[1] - 2 * velocity[1] / _FREE_VELOCITY_SD, 0)
    if velocity[0] < _ANY_WATER:  # the stated velocity may be out by so much, and little ground is slower than water
        sds = min(sds, 1) * (abs(velocity[0]) > _ANY_WATER / 2)
    if direct is None:
        return sds + _CONFLICT_SDS * min(float(np.median(early.share_of_seabed[:FEWEST_TRACES])) / _QUIET_SHARE, 2) ** 2
    tow = (survey.source, survey.streamer)
    rpp_sd = np.linalg.norm([_WEAK_RPP_SD, *(1.5 * one.depth_error_m / one.depth_m for one in tow)])
    too_strong = max(float(np.log(_WEAK_RPP / (direct.least_rpp + 1e-9))), 0) / rpp_sd
    misshapen, uneven = np.clip([direct.mismatch / _USUAL_MISMATCH - 1, direct.rpp_range / _USUAL_RPP_RANGE - 1], 0, 1)
    return sds + float(too_strong * max(misshapen, uneven) + misshapen)


def _unquiet_sds(model: ArrivalModel, track: Track, windows: Windows, is_clipped: Array) -> float:
    """The seabed's reflection has a first break on the near traces, as little comes just ahead of it.

    A clipped one says nothing, as all that comes ahead of it seems strong.
    """
    near = np.flatnonzero(is_near(track.rays, track.is_clear))
    near = near[spread_out(len(near), _SAMPLE_TRACES)]
    envelope = envelope_of(model.frame, windows.spectra[near])
    break_s = seabed_break_s(model.frame, envelope, (track.time_s - windows.centre_s)[near])
    return _UNQUIET_SDS * float((np.isnan(break_s) & ~is_clipped[near]).mean())


def _doubt(track: Track, live: Array, log_odds: dict[Check, float], burial_sds: float, is_off: bool) -> Doubt | None:
    if track.is_clear[is_steep(track.rays, live, NEAR_ANGLE_RAD)].mean() < _FOLLOWED_SHARE:
        return Doubt.NOT_FOLLOWED
    if burial_sds > _BURIED_SDS:
        return Doubt.BURIED
    if is_off:
        return Doubt.WRONG_VELOCITY
    if log_odds.get(Check.MOVEOUT, 0) < -_SURE_LOG_ODDS and Check.MULTIPLE not in log_odds:
        return Doubt.STRAIGHT
    return Doubt.UNCONFIRMED if sum(max(one, -_SURE_LOG_ODDS) for one in log_odds.values()) < _SURE_LOG_ODDS else None
