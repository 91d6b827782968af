"""Channels of reversed polarity, found by correlating whole traces with their neighbours. It needs no picks."""

import numpy as np
from scipy import fft

from seabedava.arrays import Array
from seabedava.processing.band import Band, edge_taper
from seabedava.processing.flow import Flow
from seabedava.support.robust import spread_out
from seabedava.survey.line import Line, read_finite

_SHOTS = 6
_WINDOW_PERIODS, _SAMPLES_A_PERIOD, _MOST_WINDOWS = 6, 8, 10
_STATICS_PERIODS = 2.0  # between neighbours
_WIDEST_SINE = np.sin(np.radians(60))  # guided waves, which turn their phase from channel to channel, lie beyond it
_OVER_NOISE = 3.0  # the peak of a window that counts, over that of the trace's quietest
_ALIKE = 0.8  # a correlation that noise hardly reaches at any lag
_DECISIVE = 0.15  # by this much one sign must beat the other, for which half a period's lag nearly makes up
# In votes, of which a clear pair of neighbours gives two: turning channels needs clear votes at each end of their run.
_CHANGE_COST, _CHANNEL_COST = 1.4, 0.2


def reversed_traces(line: Line, band: Band, flow: Flow) -> Array:
    """For each trace, whether its channel has the opposite sign to most of the streamer."""
    geometry = line.geometry
    shots = []
    for shot in spread_out(geometry.shot_count, _SHOTS):
        rows = np.r_[geometry.shot_rows(shot)]
        shots.append((rows, *_filtered(line, band, flow, rows)))
    is_live = np.zeros(geometry.channel_count, bool)
    for rows, traces, _ in shots:
        is_live[geometry.channel_index[rows[traces.any(axis=1)]]] = True
    channels = np.flatnonzero(is_live)
    # A noisy channel has no say, so each is also compared with the next but one.
    votes = np.array([_votes(line, band, shots, channels, step) for step in (1, 2)])
    is_opposite = np.zeros(geometry.channel_count, bool)
    is_opposite[channels] = _signs(votes) < 0
    return np.asarray(is_opposite[geometry.channel_index])


def _filtered(line: Line, band: Band, flow: Flow, rows: Array) -> tuple[Array, float]:
    """With their sample interval. The spectrum is levelled over the band, which lowers the wavelet's side lobes."""
    geometry, interval_s, traces = line.geometry, line.sample_interval_s, read_finite(line, rows)
    traces = (traces - traces.mean(axis=1, keepdims=True)) * (np.ptp(traces, axis=1, keepdims=True) > 0)
    traces *= flow.polarity(geometry.shot[rows], geometry.channel[rows])[:, None]
    traces /= np.abs(traces).max(axis=1, keepdims=True) + np.float32(1e-30)
    length = fft.next_fast_len(line.sample_count, real=True)
    keep = fft.next_fast_len(int(_SAMPLES_A_PERIOD * length * interval_s / band.period_s), real=True)
    taper = edge_taper(line.sample_count, max(int(2 * band.period_s / interval_s), 1))
    spectra = fft.rfft(traces * taper, length) * band.response(fft.rfftfreq(length, interval_s)).astype(np.float32)
    return fft.irfft(spectra, keep), interval_s * length / keep


def _votes(line: Line, band: Band, shots: list[tuple[Array, Array, float]], channels: Array, step: int) -> Array:
    """For each channel against the one so many before it: from −1 if all windows have it opposed, to 1."""
    geometry, total, count = line.geometry, np.zeros(len(channels)), np.zeros(len(channels))
    for rows, traces, interval_s in shots:
        place = np.full(geometry.channel_count, -1)
        place[geometry.channel_index[rows]] = np.arange(len(rows))
        pairs = np.flatnonzero((place[channels[step:]] >= 0) & (place[channels[:-step]] >= 0))
        if not pairs.size:
            continue
        near, far = place[channels[pairs]], place[channels[pairs + step]]
        moveout_s = np.median(np.abs(np.diff(geometry.offset_m[rows]))) * step / line.survey.water.velocity_m_s
        slack = _STATICS_PERIODS * band.period_s / interval_s
        lags = np.arange(-round(slack), round(moveout_s / interval_s + slack) + 1)
        first_s = geometry.offset_m[rows[near]] / (_WIDEST_SINE * line.survey.water.velocity_m_s)
        first = (first_s - line.first_sample_s[rows[near]]) / interval_s
        best, worst = _correlations(traces[near] * (np.arange(traces.shape[1]) > first[:, None]), traces[far], lags)
        counts = np.maximum(best, -worst) > _ALIKE
        total[pairs + step] += (np.clip((best + worst) / _DECISIVE, -1, 1) * counts).sum(axis=1)
        count[pairs + step] += counts.sum(axis=1)
    # One arrival in every shot is not enough, as it may change its phase from one channel to the next.
    return np.asarray(total / (count + len(shots)))


def _correlations(near: Array, far: Array, lags: Array) -> tuple[Array, Array]:
    """The highest and the lowest (traces, windows), in windows about the strongest arrivals of the near traces."""
    length = _WINDOW_PERIODS * _SAMPLES_A_PERIOD
    near, far = (np.pad(one, ((0, 0), (length - lags[0], length + lags[-1]))) for one in (near, far))
    cells = np.abs(near[:, : near.shape[1] // length * length]).reshape(len(near), -1, length)
    peaks = cells.max(axis=2) * (np.count_nonzero(cells, axis=2) > length // 2)
    chosen = np.argsort(-peaks, axis=1)[:, :_MOST_WINDOWS]
    start = chosen * length + np.take_along_axis(cells.argmax(axis=2), chosen, 1) - length // 2
    start, each = np.clip(start, -lags[0], near.shape[1] - length - lags[-1]), np.arange(len(near))[:, None, None]
    taper, size = edge_taper(length, length // 4), fft.next_fast_len(length + len(lags), real=True)
    own = near[each, start[..., None] + np.arange(length)]
    other = far[each, start[..., None] + lags[0] + np.arange(length + len(lags) - 1)]
    cross = fft.irfft(fft.rfft(other, size) * fft.rfft(own * taper, size).conj(), size)[..., : len(lags)]
    energy = fft.irfft(fft.rfft(other**2, size) * fft.rfft(taper, size).conj(), size)[..., : len(lags)]
    energy = np.maximum(energy, 1e-4 * energy.max(axis=2, keepdims=True))
    correlation = cross / (np.sqrt(np.abs(energy) * (own**2 @ taper)[..., None]) + 1e-20)
    noise = np.where(peaks > 0, peaks, np.inf).min(axis=1, keepdims=True)
    correlation *= (np.take_along_axis(peaks, chosen, 1) > _OVER_NOISE * noise)[..., None]
    return correlation.max(axis=2), correlation.min(axis=2)


def _signs(votes: Array) -> Array:
    """The signs s that make Σ vote × s × s less the costs greatest, by Viterbi's algorithm on pairs of channels."""
    states = np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])  # the last channel's sign, and this one's
    (before, last), (also_last, own) = states.T[:, :, None], states.T[:, None, :]
    costs = np.where(last == also_last, _CHANGE_COST * (own != last) + _CHANNEL_COST * (own < 0), np.inf)
    total, choices = np.array([0, -np.inf, -np.inf, 0]), []
    for by_one, by_two in votes.T:
        reached = total[:, None] + by_one * last * own + by_two * before * own - costs
        total = reached.max(axis=0)
        choices.append(reached.argmax(axis=0))
    state, signs = int(total.argmax()), []
    for choice in reversed(choices):
        signs.append(states[state, 1])
        state = choice[state]
    return np.array(signs[::-1])
