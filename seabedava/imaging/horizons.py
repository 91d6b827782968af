"""A horizon followed from its marks, by the likeness of each trace to those before it."""

import numpy as np
from scipy import fft

from seabedava.arrays import Array
from seabedava.imaging.sections import Sections
from seabedava.project import Horizon

_FINER_A_PERIOD = 24
_ALIKE = 0.75
_FADED = 0.2  # of the mark's own strength
_MOST_MISSES = 3
_MEMORY = 0.75


def track(horizon: Horizon, sections: Sections) -> Array:
    """For each bin of the stack its time, or NaN where the reflector was lost. The nearest mark's track counts.

    The pulse's phase is left free, so that the track holds where gas turns the polarity over.
    """
    count = len(sections.stack.samples)
    time_s, away = np.full(count, np.nan), np.full(count, np.inf)
    marks = [(cdp - 1, time_ms / 1000) for cdp, time_ms in zip(horizon.cdps, horizon.times_ms, strict=True)]
    marks = [mark for mark in marks if 0 <= mark[0] < count]
    stops = [-1, *(index for index, _ in marks), count]
    for at, (index, mark_s) in enumerate(marks):
        for onward in (range(index, stops[at], -1), range(index, stops[at + 2])):
            for steps, found_s in _followed(sections, onward, mark_s):
                if steps < away[onward[steps]]:
                    time_s[onward[steps]], away[onward[steps]] = found_s, steps
    return time_s


def _followed(sections: Sections, onward: range, time_s: float) -> list[tuple[int, float]]:
    period_s, found = sections.scene.period_s, []
    pilot, slope_s, misses, least = None, 0.0, 0, 0.0
    for steps, index in enumerate(onward):
        time_s += slope_s
        signal, lag_s = _analytic_about(sections, index, time_s)
        envelope = np.abs(signal) * (np.abs(lag_s) <= (0.6 if pilot is None else 0.4) * period_s)
        at = int(envelope.argmax())
        pulse = (
            signal[at - _FINER_A_PERIOD : at + _FINER_A_PERIOD + 1] / (envelope[at] + 1e-300) if envelope[at] else None
        )
        if pilot is None and pulse is not None:
            pilot, least = pulse, _FADED * envelope[at]
        if pilot is None:
            break
        if pulse is None or envelope[at] < least or abs(_likeness(pilot, pulse)) < _ALIKE:
            if (misses := misses + 1) > _MOST_MISSES:
                break
            continue
        pilot = _MEMORY * pilot + (1 - _MEMORY) * pulse * _likeness(pulse, pilot)
        slope_s += (1 - _MEMORY) * lag_s[at] * bool(steps) / (1 + misses)
        time_s, misses = time_s + lag_s[at], 0
        # The nearest peak or trough is sharper than the envelope's top.
        turn_rad = 0.5 * np.angle(signal[at] ** 2) if np.abs(np.angle(signal[at] ** 2)) < 0.5 * np.pi else 0.0
        found.append((steps, float(time_s - turn_rad / (2 * np.pi) * period_s)))
    return found


def _likeness(one: Array, other: Array) -> complex:
    return complex(np.vdot(one, other) / (np.linalg.norm(one) * np.linalg.norm(other)))


def _analytic_about(sections: Sections, index: int, time_s: float) -> tuple[Array, Array]:
    """Two periods on each side, on a fine grid, and the lags."""
    stack, period_s = sections.stack, sections.scene.period_s
    interval_s, half = stack.sample_interval_s, int(5 * period_s / stack.sample_interval_s) + 1
    middle = round((time_s - sections.scene.first_s) / interval_s)
    at = middle + np.arange(-half, half)
    is_inside = (at >= 0) & (at < stack.samples.shape[1])
    window = stack.samples[index, at * is_inside] * is_inside * np.hanning(2 * half) ** 0.25
    lag_s = np.arange(-2 * _FINER_A_PERIOD, 2 * _FINER_A_PERIOD + 1) * period_s / _FINER_A_PERIOD
    since_s = time_s + lag_s - sections.scene.first_s - at[0] * interval_s
    waves = np.exp(2j * np.pi * since_s[:, None] * fft.rfftfreq(2 * half, interval_s))
    return waves @ fft.rfft(window) / half, lag_s
