"""A first, rough seabed: the earliest onset that follows the moveout of a reflection in the water."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from seabedava.arrays import Array, join
from seabedava.parallel import blocks, in_parallel
from seabedava.picking.stacker import FEWEST_TRACES, Stacker, running_max
from seabedava.processing.band import Band, envelopes
from seabedava.progress import Monitor
from seabedava.support.robust import median, neighbours, spread_out
from seabedava.survey.line import Line, read_finite

_SAMPLES_A_PERIOD = 4
_CHANNELS_A_SHOT, _TRACES_A_LINE = 12, 200  # a short line has more of its channels searched
_SPACING_WAVELENGTHS, _FEWEST_SHOTS = 2.5, 64  # a long line has only so many of its shots searched
_DIP_SINES = np.array([0, -1, 1, -2, 2, -3, 3, -4, 4]) * 0.06
_DIP_COST = 0.25  # of the score, for a sine of one, so that a level seabed wins a tie
_RISE_PERIODS, _BEFORE_PERIODS = 1.0, 2.5  # an onset is compared with what lies between these two and their sum
_FULL_RISE = 5.0  # an envelope that rises by this factor is an onset beyond doubt
_SHARE_OF_LATER = 0.04  # ringing ahead of an arrival is about this strong, and soft mud over gas is three times it
_DOUBTFUL_SCORE, _SURE_SCORE = 0.15, 0.45
_BUBBLE_SHARE = 0.5  # of the direct wave's strength, at most
_STATICS_PERIODS = 1.0
_STRONGER = 2.0  # than all that comes between the direct wave and it
_STRAIGHTER = 0.15  # in the mean logarithm of the envelope; less is no difference
_STEADY, _ENDS_RINGING = 1.7, 2.5  # factors of the envelope
_CANDIDATES = 4
_STEEPEST_SLOPE, _JUMP_SHOTS, _GAP_SHOTS = 0.25, 5.0, 24  # a jump costs as much as this many shots' evidence


@dataclass(frozen=True)
class Guide:
    """The rough depth along the line, to within about a wavelength."""

    distance_m: Array
    depth_m: Array

    def depth_at(self, distance_m: Array) -> Array:
        return np.interp(distance_m, self.distance_m, self.depth_m)


@dataclass(frozen=True)
class Onsets:
    """Arrivals that may be the seabed: (shots, candidates), from the top down. With none, the score is zero."""

    distance_m: Array
    depth_m: Array
    dip_sine: Array  # positive where it deepens with distance
    score: Array  # from 0 to 1: the mean over the traces of how sharply the envelope rises


def find_onsets(line: Line, band: Band, monitor: Monitor) -> Onsets:
    geometry = line.geometry
    count = max(_CHANNELS_A_SHOT, _TRACES_A_LINE // geometry.shot_count)
    spans = np.array([(rows.start, rows.stop) for rows in map(geometry.shot_rows, range(geometry.shot_count))])
    step_m = np.ptp(geometry.source_m) / len(spans) + 1e-9
    stride = min(
        _SPACING_WAVELENGTHS * band.period_s * line.survey.water.velocity_m_s / step_m, len(spans) / _FEWEST_SHOTS
    )
    spans = spans[spread_out(len(spans), int(len(spans) / max(stride, 1)))]
    # Evenly in the logarithm of the channel's number, as the water may be of any depth.
    places = np.unique(np.r_[:FEWEST_TRACES, np.geomspace(1, np.diff(spans).max(), count).round() - 1].astype(int))
    rows, is_present = np.minimum(spans[:, :1] + places, spans[:, 1:] - 1), spans[:, :1] + places < spans[:, 1:]
    parts = blocks(len(rows), 8)
    return join(
        in_parallel(lambda at: _scan(line, band, rows[at], is_present[at]), parts, monitor, "Finding the seabed")
    )


def _scan(line: Line, band: Band, rows: Array, is_present: Array) -> Onsets:
    """Rows are (shots, traces)."""
    envelope, step_s = _envelopes(line, band, rows.ravel())
    period, is_live = band.period_s / step_s, is_present & envelope.any(axis=1).reshape(rows.shape)
    stacker, rise = Stacker(line, rows, is_live, step_s, period, envelope.shape[1]), _rise(envelope, period)
    scores = np.array([stacker.stack(rise, stacker.hyperbola(sine)) - _DIP_COST * abs(sine) for sine in _DIP_SINES])
    score, level, size = scores.max(axis=0), stacker.hyperbola(), np.log(envelope + 1e-30)
    is_onset = (score >= running_max(score, 1.5 * period)) & (score > _DOUBTFUL_SCORE)
    is_onset[:, 1:] &= score[:, 1:] > score[:, :-1]
    # The direct wave stacks better along a straight line. Where moveout cannot tell, a bubble of it is weaker than it.
    straight = stacker.strength(size, stacker.straight(level))
    dipping = np.maximum.reduce([stacker.strength(size, stacker.hyperbola(sine)) for sine in _DIP_SINES[[0, 3, 4]]])
    stands_out = stacker.strength(_over_earlier(envelope, 1.0, period), level) > 0
    is_onset &= (stacker.strength(size, level) > straight) | (stands_out & (dipping > straight - _STRAIGHTER))
    is_onset &= ~_is_ringing(stacker.stack(size, level), is_onset, period)
    # Nothing but such bubbles comes between the direct wave and the seabed, so it is stronger than all the rest.
    is_direct = stacker.first_sample + np.arange(envelope.shape[1]) < stacker.direct_wave_end + _RISE_PERIODS * period
    is_no_bubble = envelope > _BUBBLE_SHARE * (envelope * is_direct).max(axis=1, keepdims=True)
    over_earlier = running_max(_over_earlier(envelope, is_no_bubble & ~is_direct, period), _STATICS_PERIODS * period)
    is_first = stacker.stack(over_earlier, level) > np.log(_STRONGER)
    # A multiple stands for its primary, which may have no onset of its own behind a head wave.
    order = _multiple_order(stacker, size, is_no_bubble)
    primary = np.round(stacker.down[:, 0] / order - stacker.down[:, 0, :1]).astype(int).clip(min=0)
    is_onset &= np.take_along_axis(is_first & stacker.is_clear(level) & (order == 1), primary, axis=1)
    depth_m, dip_sine = stacker.down[:, 0] * stacker.step_m / 2 / order, _DIP_SINES[scores.argmax(axis=0)]
    at = np.argsort(np.where(is_onset, depth_m, np.inf), axis=1, kind="stable")[:, :_CANDIDATES]
    columns = stacker.centre_m[:, 0], depth_m, dip_sine, score * is_onset
    return Onsets(*(np.take_along_axis(one, at, axis=1) for one in columns))


def _over_earlier(size: Array, counts: Array | float, period: float) -> Array:
    """The logarithm of each sample over the largest that counts ahead of it, clipped so that no one trace decides."""
    earlier = np.maximum.accumulate(np.pad(size * counts, ((0, 0), (round(period), 0))), axis=1)
    return np.asarray(np.clip(np.log((size + 1e-30) / (earlier[:, : size.shape[1]] + 1e-30)), -1, 1))


def _multiple_order(stacker: Stacker, size: Array, is_no_bubble: Array) -> Array:
    """2 or 3 where a stronger arrival, which is no straight one, lies at that fraction of the depth. Otherwise 1."""
    own = stacker.strength(size, stacker.hyperbola())
    order = np.ones(own.shape)
    for bounces in (2, 3):
        primary = stacker.hyperbola(share_of_depth=1 / bounces)
        straight = stacker.strength(size, stacker.straight(primary)) - _STRAIGHTER
        is_strong = stacker.strength(size, primary) > np.maximum(own, straight)
        order[is_strong & (stacker.strength(is_no_bubble, primary) > 0.5)] = bounces
    return order


def _is_ringing(size: Array, is_onset: Array, period: float) -> Array:
    """A reflection dies away. Ringing holds its level for several periods, until a far stronger arrival ends it."""
    ringing = np.zeros(size.shape, bool)
    for shot, at in zip(*np.nonzero(is_onset), strict=True):
        own, later = (
            size[shot, max(at - round(period), 0) : at + round(period)].max(),
            size[shot, at + round(period / 2) :],
        )
        end = np.argmax((later < own - np.log(_STEADY)) | (later > own + np.log(_ENDS_RINGING))) if later.size else 0
        ringing[shot, at] = end > (_RISE_PERIODS + 1) * period and later[end] > own
    return ringing


def _envelopes(line: Line, band: Band, rows: Array) -> tuple[Array, float]:
    """And their sample interval. They are zero for a dead trace, and at both ends."""
    traces, interval_s = read_finite(line, rows), line.sample_interval_s
    traces /= np.abs(traces).max(axis=1, keepdims=True).max() + np.float32(1e-30)
    length = fft.next_fast_len(int(line.sample_count + 4 / band.low_hz / interval_s), real=True)
    keep = min(length, fft.next_fast_len(int(_SAMPLES_A_PERIOD * length * interval_s / band.period_s)))
    envelope = envelopes(traces, band.response(fft.rfftfreq(length, interval_s)), length, keep)
    envelope = envelope[:, : keep * line.sample_count // length] * (np.ptp(traces, axis=1, keepdims=True) > 0)
    envelope[:, [0, -1]] = 0
    return envelope, interval_s * length / keep


def _rise(envelope: Array, period: float) -> Array:
    """From 0 to 1: the logarithm of the envelope over the level ahead of it. `period` is in samples."""
    gap, span = round(_RISE_PERIODS * period), round(_BEFORE_PERIODS * period)
    energy = np.cumsum(np.pad(envelope.astype(float) ** 2, ((0, 0), (gap + span, 0))), axis=1)
    before = (energy[:, span:-gap] - energy[:, : -gap - span]).astype(np.float32) / span
    later = np.maximum.accumulate(envelope[:, ::-1], axis=1)[:, ::-1]
    noise = np.quantile(envelope[:, :: max(span // 2, 1)], 0.3, axis=1, keepdims=True)
    level = np.maximum(np.maximum(before, noise**2), (_SHARE_OF_LATER * later) ** 2) + 1e-30
    rise: Array = np.clip(np.log(envelope**2 / level + 1e-30) / np.float32(2 * np.log(_FULL_RISE)), 0, 1)
    return rise


def first_horizon(onsets: Onsets, wavelength_m: float) -> Array:
    """For each shot the candidate on the earliest continuous horizon, or −1, by Viterbi's algorithm."""
    chance = np.clip((onsets.score - _DOUBTFUL_SCORE) / (_SURE_SCORE - _DOUBTFUL_SCORE), 0, 1)
    passed = np.cumprod(np.pad(1 - 0.9 * chance, ((0, 0), (1, 0)), constant_values=1), axis=1)[:, :-1]
    shots, candidates = np.nonzero(chance > 0)
    total, earlier = (chance * passed)[shots, candidates], np.full(len(shots), -1)
    distance_m, depth_m = onsets.distance_m[shots, candidates], onsets.depth_m[shots, candidates]
    present = np.unique(shots)
    starts = np.searchsorted(shots, [*present, len(chance)])
    for number in range(1, len(present)):
        old, new = slice(starts[max(number - _GAP_SHOTS, 0)], starts[number]), slice(*starts[number : number + 2])
        allowed_m = wavelength_m / 2 + _STEEPEST_SLOPE * np.abs(distance_m[new, None] - distance_m[old])
        reached = total[old] - np.minimum(0.25 * ((depth_m[new, None] - depth_m[old]) / allowed_m) ** 2, _JUMP_SHOTS)
        earlier[new] = np.where(reached.max(axis=1) > 0, old.start + reached.argmax(axis=1), -1)
        total[new] += np.maximum(reached.max(axis=1), 0)
    chosen, at = np.full(len(chance), -1), int(total.argmax()) if total.size else -1
    while at >= 0:
        chosen[shots[at]], at = candidates[at], earlier[at]
    return chosen


def guide_along(onsets: Onsets, chosen: Array, ends_m: tuple[float, float]) -> Guide:
    """Through the chosen candidates, and on to the ends of the line at the dip that the shots there show."""
    shots = np.flatnonzero(chosen >= 0)
    distance_m, depth_m, sine = (
        one[shots, chosen[shots]] for one in (onsets.distance_m, onsets.depth_m, onsets.dip_sine)
    )
    order = np.argsort(distance_m, kind="stable")
    distance_m, sine = distance_m[order], sine[order]
    # Odd reflection at the ends lets the running median follow a slope right up to them.
    depth_m = median(neighbours(np.pad(depth_m[order], 2, mode="reflect", reflect_type="odd"), 2))[2:-2]
    first_m = depth_m[0] + np.median(sine[:9]) * (ends_m[0] - 1 - distance_m[0])
    last_m = depth_m[-1] + np.median(sine[-9:]) * (ends_m[1] + 1 - distance_m[-1])
    return Guide(np.r_[ends_m[0] - 1, distance_m, ends_m[1] + 1], np.maximum(np.r_[first_m, depth_m, last_m], 0))
