"""Automatic picks: coherent events, less the multiples, joined by interval velocities that ground can have."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from seabedava.arrays import Array, take
from seabedava.processing.scene import Scene
from seabedava.processing.velocities import Velocities, VelocityFunction, fault_of
from seabedava.processing.velocity_analysis import Semblance

_LEAST_COHERENCE = 0.3
_CHANCE = 9.0  # noise on n traces reaches about this over n, somewhere in a panel
_WEAKEST = 0.003  # of the strongest event, for data without noise
_TAIL, _TAIL_PERIODS = 0.25, 3.0  # an event this weak, so soon after another, may be its tail
_MOST_EVENTS = 40
_INTERVALS_M_S = 1000.0, 5500.0
_SLOWEST_DEEP = 0.98
_LEAST_GAP_PERIODS = 2.0  # closer picks give Dix velocities that mean nothing
_MULTIPLE_PERIODS, _MULTIPLE_VELOCITY = 0.5, 0.02
_BEND = 3.0  # the cost, in coherence, of an interval velocity that changes by a factor of e
_LEAST_MOVEOUT_PERIODS = 0.5
_OUTLIER = 0.03


@dataclass(frozen=True)
class _Events:
    time_s: Array
    velocity_m_s: Array
    coherence: Array
    strength: Array

    @property
    def moment(self) -> Array:
        """V² t, which like the time adds up along a ray."""
        moment: Array = self.velocity_m_s**2 * self.time_s
        return moment


def pick(semblance: Semblance, scene: Scene, cdp: int, water_m_s: float) -> VelocityFunction:
    """The first pick is the seabed, at the water's velocity."""
    seabed_s, period_s = float(scene.seabed_s[cdp - 1]), scene.period_s
    events = _events(semblance, period_s)
    events = take(events, events.time_s > seabed_s + _LEAST_GAP_PERIODS * period_s)
    near = np.abs(semblance.time_s - seabed_s) <= period_s
    seabed = seabed_s, water_m_s, 0.0, semblance.strength[:, near].max(initial=0)
    events = _Events(*(np.append(first, rest) for first, rest in zip(seabed, vars(events).values(), strict=True)))
    events = take(events, ~_is_multiple(events, period_s))
    chosen = take(events, _best_chain(events, period_s))
    return VelocityFunction(
        cdp=cdp,
        times_ms=tuple((1000 * chosen.time_s).round(2).tolist()),
        velocities_m_s=tuple(chosen.velocity_m_s.round(1).tolist()),
    )


def _events(semblance: Semblance, period_s: float) -> _Events:
    """Peaks of the stack's strength that are coherent beyond chance, by rising time."""
    is_clear = semblance.coherence > np.clip(_CHANCE / np.maximum(semblance.count, 1), _LEAST_COHERENCE, 0.85)
    score = semblance.strength * semblance.coherence
    around = score
    for axis, reach in enumerate((4, round(period_s / (semblance.time_s[1] - semblance.time_s[0])))):
        padded = np.pad(around, [(reach, reach) if one == axis else (0, 0) for one in range(2)])
        around = sliding_window_view(padded, 2 * reach + 1, axis).max(axis=-1)
    is_peak = is_clear & (score == around) & (semblance.strength > _WEAKEST * semblance.strength.max())
    is_peak[[0, -1]] = False
    trial, at = np.nonzero(is_peak)
    best = np.argsort(-(semblance.coherence * np.sqrt(semblance.strength))[trial, at])[:_MOST_EVENTS]
    trial, at = trial[best], at[best]
    refined = [
        _refined(semblance, semblance.time_s[j], semblance.velocity_m_s[i], period_s)
        for i, j in zip(trial, at, strict=True)
    ]
    time_s, velocity_m_s = np.reshape(refined, (-1, 2)).T
    events = _Events(time_s, velocity_m_s, semblance.coherence[trial, at], semblance.strength[trial, at])
    events = take(events, np.argsort(time_s)[: np.isfinite(time_s).sum()])
    since_s = events.time_s[:, None] - events.time_s
    is_tail = (np.abs(since_s) < _TAIL_PERIODS * period_s) & (events.strength[:, None] < _TAIL * events.strength)
    return take(events, ~is_tail.any(axis=1))


def _refined(semblance: Semblance, time_s: float, velocity_m_s: float, period_s: float) -> tuple[float, float]:
    """The strongest stack of one set of traces. NaN if these have too little moveout to tell velocities apart."""
    traces, start = semblance.traces, (time_s, velocity_m_s)
    farthest_m = min(traces.offset_m.max(), time_s * velocity_m_s * np.sqrt(traces.stretch**2 - 1))
    if np.hypot(time_s, farthest_m / velocity_m_s) - time_s < _LEAST_MOVEOUT_PERIODS * period_s:
        return np.nan, np.nan
    steps = np.linspace(-1, 1, 13)
    for span in (1.0, 0.25):
        times_s, trials_m_s = np.meshgrid(
            time_s + span * 0.4 * period_s * steps, velocity_m_s * (1 + span * 0.02 * steps)
        )
        best = traces.sums(times_s.ravel(), trials_m_s.ravel(), start)[0].argmax()
        time_s, velocity_m_s = times_s.ravel()[best], trials_m_s.ravel()[best]
    return time_s, velocity_m_s


def _is_multiple(events: _Events, period_s: float) -> Array:
    """Two stronger events, joined at the sea surface or at a third above both, predict its time and its velocity."""
    found = np.zeros(len(events.time_s), bool)
    for at in range(1, len(found)):
        parents = np.flatnonzero(events.strength[:at] > events.strength[at])
        parents = np.union1d(parents, [0])
        one, other, top = np.meshgrid(parents, parents, np.append(parents[~found[parents]], -1), indexing="ij")
        time_s, moment = (
            values[one] + values[other] - np.where(top < 0, 0, values[top]) for values in (events.time_s, events.moment)
        )
        weakest = np.minimum(events.strength[one], events.strength[other])
        # One between beds takes three reflections, and is far weaker than any of them.
        is_possible = (top < 0) | ((top < np.minimum(one, other)) & (events.strength[at] < 0.2 * weakest))
        is_in_time = is_possible & (np.abs(time_s - events.time_s[at]) < _MULTIPLE_PERIODS * period_s)
        ratio = np.sqrt(np.abs(moment[is_in_time] / time_s[is_in_time])) / events.velocity_m_s[at]
        found[at] = (np.abs(ratio - 1) < _MULTIPLE_VELOCITY).any()
    # Under a veneer the seabed's time is unsure by a period, and so is each bounce in the water.
    bounces = np.maximum(np.round(events.time_s / events.time_s[0]), 2)
    is_in_water = np.abs(events.velocity_m_s / events.velocity_m_s[0] - 1) < _MULTIPLE_VELOCITY
    found[1:] |= (is_in_water & (np.abs(events.time_s - bounces * events.time_s[0]) < period_s))[1:]
    return found


def _best_chain(events: _Events, period_s: float) -> Array:
    """From the seabed down: the most coherence for the least change of interval velocity, above all downward."""
    count = len(events.time_s)
    gap_s = events.time_s - events.time_s[:, None]
    squared = (events.moment - events.moment[:, None]) / np.where(gap_s > 0, gap_s, np.inf)
    is_possible = (gap_s >= _LEAST_GAP_PERIODS * period_s) & (np.clip(squared, *np.square(_INTERVALS_M_S)) == squared)
    # Among the multiples, what implies ground slower than water is one of them.
    is_possible &= (events.time_s < 2 * events.time_s[0]) | (squared > (_SLOWEST_DEEP * events.velocity_m_s[0]) ** 2)
    log_interval = 0.5 * np.log(np.where(is_possible, squared, 1))
    log_interval[0, 0] = np.log(events.velocity_m_s[0])
    # total[i, j] is for the best chain that ends with the events i and j.
    total, before = np.full((count, count), -np.inf), np.zeros((count, count), int)
    total[0, 0] = 0
    for upper, lower in np.argwhere(is_possible):
        change = log_interval[upper, lower] - log_interval[:, upper]
        chains = total[:, upper] - _BEND * np.where(change < 0, -change, 0.25 * change)
        before[upper, lower], total[upper, lower] = chains.argmax(), chains.max() + events.coherence[lower]
    upper, lower = np.unravel_index(total.argmax(), total.shape)
    chain = [lower]
    while lower:
        upper, lower = before[upper, lower], upper
        chain.append(lower)
    return np.array(chain[::-1])


def without_outliers(functions: Sequence[VelocityFunction]) -> Velocities:
    """A pick goes if the nearest places that reach its time agree with each other and not with it."""
    kept = []
    for at, function in enumerate(functions):
        times_ms, rms_m_s = np.array(function.times_ms), np.array(function.velocities_m_s)
        nearest = np.argsort(np.abs(np.arange(len(functions)) - at), kind="stable")[1:5]
        others = [functions[one] for one in nearest]
        is_wild = np.zeros(len(times_ms), bool)
        for index in range(1, len(times_ms)):
            time_s = np.array(times_ms[index] / 1000)
            beside = np.array([one.rms_m_s(time_s) for one in others if one.times_ms[-1] >= 0.9 * times_ms[index]])
            if len(beside) >= 2:
                middle = np.median(beside)
                is_wild[index] = abs(rms_m_s[index] - middle) > _OUTLIER * middle + 3 * np.median(
                    np.abs(beside - middle)
                )
        times, values = tuple(times_ms[~is_wild].tolist()), tuple(rms_m_s[~is_wild].tolist())
        kept.append(
            function
            if fault_of(times, values)
            else VelocityFunction(cdp=function.cdp, times_ms=times, velocities_m_s=values)
        )
    # A place where nothing was picked says nothing about the ground, and would hold the water's velocity.
    return Velocities(tuple([one for one in kept if len(one.times_ms) > 1] or kept))
