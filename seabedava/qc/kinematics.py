"""Do the arrivals of a few shots bear out the geometry? If not, which one mistake would explain them?"""

from dataclasses import dataclass, replace

import numpy as np

from seabedava.arrays import Array, join, take
from seabedava.processing.band import Band
from seabedava.qc.events import FEWEST_TRACES, Event, Peaks, find_events, find_peaks
from seabedava.qc.spread_fit import DIRECT, MULTIPLE, SEABED, Arrivals, Setting, SpreadFit, Suspect, fit_spread
from seabedava.support.robust import spread_out
from seabedava.survey.line import Line

_SHOTS = 6
_SHARE_OF_NOTCH = 0.75
_TIMING_SD_PERIODS = 0.025
_WORST_SCATTER_PERIODS = 0.25
_VELOCITY_SD = 0.008  # on top of the stated error: a wrong velocity is mended later, and is no fault of the geometry
_WIDEST_RAD = np.radians(60)  # beyond it head waves and deeper reflections run into the seabed's
_WEAKEST_SEABED = 0.08  # of the strongest arrival
_DIRECT_TRACES = 10
_DIRECT_REACH_PERIODS, _MULTIPLE_REACH_PERIODS = 8.0, 0.6
_LONGEST_DELAY_S = 8.0
# Steps in χ².
_CLOSE, _MULTIPLE_FOUND, _SECOND_MISTAKE, _CONTRADICTED, _NO_FIT = 5.0, 8.0, 9.0, 14.0, 60.0


@dataclass(frozen=True)
class Finding:
    """With no fits, the sample showed too little to judge by."""

    fits: tuple[SpreadFit, ...] = ()  # the one that explains the arrivals best, and any that do nearly as well
    setting: Setting | None = None
    has_direct_wave: bool = False
    is_mirrored: bool = False  # the fits count from the other end of the streamer
    is_flat: bool = False

    @property
    def is_as_stated(self) -> bool:
        return bool(self.fits) and self.fits[0].suspect is Suspect.NOTHING and not self.is_mirrored


@dataclass(frozen=True)
class _Shot:
    peaks: Peaks
    events: list[Event]
    traces: Arrivals  # a row for each trace of the peaks, with the seabed's pick


def examine(line: Line, band: Band) -> Finding:
    geometry, water, band = line.geometry, line.survey.water, _below_the_notch(line, band)
    sample, picked = _neighbouring_shots(line), []
    for peaks in (find_peaks(line, band, shot) for shot in sample):
        events = find_events(peaks, geometry.offset_m[peaks.rows], band.period_s)
        if seabed := _seabed(line, peaks, events, band.period_s):
            picked.append((peaks, events, seabed))
    if len(picked) < len(sample) / 2:
        return Finding()
    if np.mean([_is_flat(line, peaks, seabed, band.period_s) for peaks, _, seabed in picked]) > 0.5:
        return Finding(is_flat=True)
    near_m, far_m = (
        float(np.median(geometry.offset_m[geometry.channel_index == end])) for end in (0, geometry.channel_count - 1)
    )
    wavelength_m = water.velocity_m_s * band.period_s
    setting = Setting(
        near_offset_m=near_m,
        velocity_m_s=water.velocity_m_s,
        velocity_sd=float(np.hypot(water.velocity_sd_m_s / water.velocity_m_s, _VELOCITY_SD)),
        wavelength_m=wavelength_m,
        timing_sd_m=_TIMING_SD_PERIODS * wavelength_m,
        degree=max(2, len(picked)),
        is_delayed=bool(np.abs(line.first_sample_s).max() > band.period_s),
    )

    def judged(behind_m: Array, source_m: Array) -> Finding:
        shots = []
        for peaks, events, seabed in picked:
            rows, noise = peaks.rows, peaks.noise / (seabed.height + 1e-9)
            path_m = water.velocity_m_s * seabed.time_s
            shots.append(
                _Shot(peaks, events, Arrivals(0 * rows + SEABED, path_m, noise, behind_m[rows], source_m[rows]))
            )
        return _judge(shots, setting)

    found = judged(geometry.offset_m - near_m, geometry.midpoint_m + geometry.offset_m / 2)
    falls = np.median([seabed.time_s[seabed.seen[-1]] - seabed.time_s[seabed.seen[0]] for *_, seabed in picked]) < 0
    if falls:  # as it may on a steep seabed, so the channels as stated have the benefit of the doubt
        mirrored = judged(far_m - geometry.offset_m, geometry.source_m)
        lead = -_CONTRADICTED if found.is_as_stated else _SECOND_MISTAKE
        if mirrored.fits and (not found.fits or mirrored.fits[0].misfit < found.fits[0].misfit + lead):
            return replace(mirrored, is_mirrored=True)
    return found


def _below_the_notch(line: Line, band: Band) -> Band:
    """A long group takes the high frequencies from wide angles only, and that would move their envelopes."""
    notch_hz = line.survey.water.velocity_m_s / max(line.survey.streamer.group_length_m, 1e-3)
    high_hz = max(_SHARE_OF_NOTCH * notch_hz, 1.8 * band.low_hz)
    return band if high_hz >= band.high_hz else Band(band.low_hz, high_hz, max(band.period_s, 1.15 / high_hz))


def _neighbouring_shots(line: Line) -> Array:
    """From the middle of the line, and so close that their midpoints overlap, which tells dip from near offset."""
    count = line.geometry.shot_count
    span = min(count, max(line.geometry.channel_count // 2, 2 * _SHOTS))
    return (count - span) // 2 + spread_out(span, _SHOTS)


def _seabed(line: Line, peaks: Peaks, events: list[Event], period_s: float) -> Event | None:
    """The earliest reflection. The direct wave, its bubbles and head waves are straight."""
    along_m = line.geometry.offset_m[peaks.rows]
    events = [one for one in events if np.nanmax(one.time_s) > 3 * period_s]  # not the trigger's cross-feed
    if not events:
        return None
    strongest = max(events, key=lambda one: one.height.sum())
    if _is_flat(line, peaks, strongest, period_s):
        return strongest
    near = 0 if np.nanargmin(strongest.time_s) < np.nanargmax(strongest.time_s) else -1
    reflections = [
        one
        for one in events
        if _is_curved(one, along_m, period_s)
        and not _is_flat(line, peaks, one, period_s)
        and np.median(one.height[one.seen]) > _WEAKEST_SEABED
        and abs(one.seen[near] - near % len(along_m)) < 0.3 * len(along_m)
    ]
    first_s = min((one.curve_s[near] for one in reflections), default=0)
    earliest = [one for one in reflections if one.curve_s[near] < first_s + period_s]
    return max(earliest, key=lambda one: one.height.sum(), default=None)


def _is_curved(event: Event, along_m: Array, period_s: float) -> bool:
    at_m, time_s = along_m[event.seen], event.curve_s[event.seen]
    sag_s = np.interp(at_m, at_m[[0, -1]], time_s[[0, -1]]) - time_s
    return bool(sag_s.max() > 0.3 * period_s)


def _is_flat(line: Line, peaks: Peaks, event: Event, period_s: float) -> bool:
    time_s, along_m = event.time_s[event.seen], line.geometry.offset_m[peaks.rows]
    due_s = np.ptp(np.hypot(time_s.min(), along_m[event.seen] / line.survey.water.velocity_m_s))
    is_level = np.ptp(time_s) < period_s or not _is_curved(event, along_m, period_s)
    return bool(is_level and due_s > 2 * period_s and np.ptp(time_s) < min(0.3 * due_s, 0.15 * time_s.min()))


def _judge(shots: list[_Shot], setting: Setting) -> Finding:
    guesses = np.array([_hyperbola(shot.traces.behind_m, shot.traces.path_m) for shot in shots])
    if np.isnan(guesses).all():
        return Finding()
    near_m, stretch, down_m = np.nanmedian(guesses, axis=0)
    # A shot whose seabed is far from its neighbours' has had another reflection picked.
    shots = [one for one, own in zip(shots, guesses, strict=True) if abs(own[2] - down_m) < 0.2 * down_m]
    if not shots:
        return Finding()
    picks = join([_steep_enough(shot.traces, near_m, stretch, down_m) for shot in shots])
    free = fit_spread(picks, setting, Suspect.BOTH, near_m, stretch)
    if free.scatter_m > _WORST_SCATTER_PERIODS * setting.wavelength_m or _has_slower_arrival(shots, free, setting):
        return Finding()
    setting = replace(setting, timing_sd_m=max(setting.timing_sd_m, free.scatter_m))
    direct = _direct_wave(shots, free, setting)
    fits = _explanations(shots, join([picks, direct]) if direct else picks, free, setting)
    return Finding(fits, setting, direct is not None)


def _explanations(shots: list[_Shot], picks: Arrivals, start: SpreadFit, setting: Setting) -> tuple[SpreadFit, ...]:
    """A deeper reflection can pass for the multiple, which therefore may settle a doubt, but never raise one."""

    def fitted(suspect: Suspect, picks: Arrivals = picks, start: SpreadFit = start) -> SpreadFit:
        return fit_spread(picks, setting, suspect, start.near_offset_m, start.stretch)

    def weighed(fit: SpreadFit) -> SpreadFit:
        multiple = _multiple(shots, fit, setting)
        better = multiple and fitted(fit.suspect, join([picks, multiple]), fit)
        if better and better.misfit - _MULTIPLE_FOUND < fit.misfit:
            fit = replace(better, misfit=better.misfit - _MULTIPLE_FOUND)
        return replace(fit, misfit=fit.misfit + _SECOND_MISTAKE * (fit.suspect is Suspect.BOTH))

    stated = fitted(Suspect.NOTHING)
    if stated.misfit < _CONTRADICTED:
        return (stated,)
    others = [fitted(Suspect.BOTH), fitted(Suspect.SHIFT)]
    if stated.misfit - min(one.misfit for one in others) < _CLOSE:
        return (stated,) if stated.misfit < _NO_FIT else ()
    others += map(fitted, (Suspect.NEAR_OFFSET, Suspect.INTERVAL, Suspect.SCALE))
    possible = [weighed(one) for one in others if _is_possible(one, setting)]
    stated, possible = weighed(stated), sorted(possible, key=lambda one: one.misfit)
    if not possible or stated.misfit - possible[0].misfit < _CONTRADICTED:
        return (stated,) if stated.misfit < _NO_FIT else ()
    if possible[0].misfit > max(_NO_FIT, 0.1 * stated.misfit):
        return ()
    return tuple(one for one in possible if one.misfit < possible[0].misfit + _CLOSE)


def _is_possible(fit: SpreadFit, setting: Setting) -> bool:
    return fit.near_offset_m > -0.3 * setting.wavelength_m and abs(fit.late_m) < _LONGEST_DELAY_S * setting.velocity_m_s


def _hyperbola(behind_m: Array, path_m: Array) -> tuple[float, float, float]:
    """Near offset, stretch and twice the depth, were the seabed level."""
    seen = path_m > 0
    powers = np.vander(behind_m[seen], 3) / path_m[seen, None]
    size = np.linalg.norm(powers, axis=0) + 1e-30
    square, linear, constant = np.linalg.lstsq(powers / size, path_m[seen])[0] / size
    if square <= 0:
        return np.nan, np.nan, np.nan
    near_m = linear / (2 * np.sqrt(square))
    return near_m, np.sqrt(square), np.sqrt(max(constant - near_m**2, 0))


def _has_slower_arrival(shots: list[_Shot], fit: SpreadFit, setting: Setting) -> bool:
    """A reflection from below the seabed seems to call for shorter offsets, but then the water's own arrivals fit."""
    stretches = [
        [_hyperbola(shot.traces.behind_m, setting.velocity_m_s * event.time_s)[1] for event in shot.events]
        for shot in shots
    ]
    fitting = [any(abs(one - 1) < min(0.04, 0.4 * (1 - fit.stretch)) for one in own) for own in stretches]
    return bool(fit.stretch < 0.95 and np.mean(fitting) > 0.5)


def _steep_enough(traces: Arrivals, near_m: float, stretch: float, down_m: float) -> Arrivals:
    traces = take(traces, np.isfinite(traces.path_m))
    widest_m = max((down_m * np.tan(_WIDEST_RAD) - near_m) / stretch, np.sort(traces.behind_m)[:12].max())
    return take(traces, traces.behind_m <= widest_m)


def _direct_wave(shots: list[_Shot], fit: SpreadFit, setting: Setting) -> Arrivals | None:
    """The strongest straight arrival on the near traces that is well ahead of the seabed."""
    traces, peaks = join([shot.traces for shot in shots]), join([shot.peaks for shot in shots])
    near = traces.behind_m <= np.sort(traces.behind_m)[: _DIRECT_TRACES * len(shots)].max()
    latest_s = (fit.path_m(traces) - 2.5 * setting.wavelength_m) / setting.velocity_m_s
    peaks = replace(peaks, time_s=np.where(peaks.time_s < latest_s[:, None], peaks.time_s, np.inf))
    wanted = replace(traces, bounces=np.full_like(traces.bounces, DIRECT))
    return _strongest_along(take(peaks, near), take(wanted, near), fit, setting, _DIRECT_REACH_PERIODS)


def _multiple(shots: list[_Shot], fit: SpreadFit, setting: Setting) -> Arrivals | None:
    traces, peaks = join([shot.traces for shot in shots]), join([shot.peaks for shot in shots])
    steep = fit.offset_m(traces) < 3 * fit.depth_m(traces)
    wanted = replace(traces, bounces=np.full_like(traces.bounces, MULTIPLE))
    return _strongest_along(take(peaks, steep), take(wanted, steep), fit, setting, _MULTIPLE_REACH_PERIODS)


def _strongest_along(peaks: Peaks, at: Arrivals, fit: SpreadFit, setting: Setting, reach: float) -> Arrivals | None:
    """The peaks that share one lag of up to `reach` periods from the fit's times, if enough traces have one."""
    path_m = setting.velocity_m_s * peaks.time_s
    periods = (path_m - fit.path_m(at)[:, None]) / setting.wavelength_m
    meets = np.abs(periods - np.arange(-reach, reach + 0.01, 0.1)[:, None, None]) < 0.3
    enough = meets.any(axis=2).sum(axis=1) >= max(FEWEST_TRACES - 2, 0.3 * len(path_m))
    if not enough.any():
        return None
    best = meets[((meets * peaks.height).sum(axis=(1, 2)) * enough).argmax()]
    noise = peaks.noise / ((best * peaks.height).max(axis=1) + 1e-9)
    return take(replace(at, path_m=np.where(best, path_m, np.inf).min(axis=1), noise=noise), best.any(axis=1))
