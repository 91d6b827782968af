"""A horizon followed from its marks, by the likeness of each trace to those before it."""

import numpy as np
from scipy import fft

from seabedava.arrays import Array
from seabedava.imaging.sections import Sections
from seabedava.progress import SILENT, Monitor
from seabedava.project import Horizon

_FINER_A_PERIOD = 24
_ALIKE = 0.75
_FADED = 0.2  # of the mark's own strength
_MOST_MISSES = 3
_MEMORY = 0.75


def track(horizon: Horizon, sections: Sections, monitor: Monitor = SILENT) -> Array:
    """For each bin of the stack its time, or NaN where the reflector was lost. The nearest mark's track counts.

    The pulse's phase is left free, so that the track holds where gas turns the polarity over.
    """
    count = len(sections.stack.samples)
    time_s, away = np.full(count, np.nan), np.full(count, np.inf)
    marks = [(cdp - 1, time_ms / 1000) for cdp, time_ms in zip(horizon.cdps, horizon.times_ms, strict=True)]
    marks = [mark for mark in marks if 0 <= mark[0] < count]
    lens = _Lens(sections)
    stops = [-1, *(index for index, _ in marks), count]
    for at, (index, mark_s) in enumerate(marks):
        monitor.report("Tracking", at / len(marks))
        for onward in (range(index, stops[at], -1), range(index, stops[at + 2])):
            for steps, found_s in _followed(lens, onward, mark_s):
                if steps < away[onward[steps]]:
                    time_s[onward[steps]], away[onward[steps]] = found_s, steps
    return time_s


def _followed(lens: "_Lens", onward: range, time_s: float) -> list[tuple[int, float]]:
    period_s, lag_s, found = lens.period_s, lens.lag_s, []
    pilot, slope_s, misses, least = None, 0.0, 0, 0.0
    for steps, index in enumerate(onward):
        time_s += slope_s
        signal = lens.about(index, time_s)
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


class _Lens:
    """A trace's analytic signal for two periods on each side of a time, on a fine grid."""

    def __init__(self, sections: Sections) -> None:
        self._stack, self._first_s, self.period_s = sections.stack, sections.scene.first_s, sections.scene.period_s
        self.lag_s = np.arange(-2 * _FINER_A_PERIOD, 2 * _FINER_A_PERIOD + 1) * self.period_s / _FINER_A_PERIOD
        self._half = int(5 * self.period_s / self._stack.sample_interval_s) + 1
        self._taper = np.hanning(2 * self._half) ** 0.25
        self._turns = 2j * np.pi * fft.rfftfreq(2 * self._half, self._stack.sample_interval_s)
        self._waves = np.exp(self.lag_s[:, None] * self._turns) / self._half

    def about(self, index: int, time_s: float) -> Array:
        samples, interval_s = self._stack.samples, self._stack.sample_interval_s
        at = round((time_s - self._first_s) / interval_s) + np.arange(-self._half, self._half)
        is_inside = (at >= 0) & (at < samples.shape[1])
        spectrum = fft.rfft(samples[index, at * is_inside] * is_inside * self._taper)
        since_s = time_s - self._first_s - at[0] * interval_s
        signal: Array = (self._waves * (spectrum * np.exp(self._turns * since_s))).sum(axis=1)
        return signal
