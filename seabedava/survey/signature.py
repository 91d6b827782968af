"""The source's signature, as given in a table or as a trace in SEG-Y or SU."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from seabedava.arrays import Array
from seabedava.errors import InputError
from seabedava.formats.segy import TraceFile
from seabedava.formats.tables import read_table
from seabedava.formats.text import is_text

_MIN_SAMPLES, _MAX_SAMPLES = 4, 20_000
_MAX_TIME_MS = 10_000
_AMPLITUDES = 1e-30, 1e30  # what 32-bit samples can be compared with
_TIME_TOLERANCE = 0.2  # of an interval: room for rounded times, but not for a missing row
_MIN_INTERVAL_MS = 0.005


@dataclass(frozen=True)
class Signature:
    """Evenly sampled, at an interval that may differ from that of the traces."""

    time_s: Array
    amplitude: Array

    @property
    def sample_interval_s(self) -> float:
        return float(self.time_s[1] - self.time_s[0])


def read_signature(path: Path, warnings: list[str] | None = None) -> Signature:
    time_ms, amplitude = (
        _from_table(path) if is_text(path) else _from_traces(path, [] if warnings is None else warnings)
    )
    if np.isnan(time_ms).any() or np.isnan(amplitude).any():
        raise InputError(f"{path}: the signature has empty cells. Give every row a time_ms and an amplitude.")
    if time_ms.size > _MAX_SAMPLES or np.abs(time_ms).max() > _MAX_TIME_MS:
        raise InputError(
            f"{path}: the signature has {time_ms.size:,} samples, up to {np.abs(time_ms).max():g} ms, but the limits "
            f"are {_MAX_SAMPLES:,} and {_MAX_TIME_MS:,} ms. Give only the pulse and its bubbles, with times in ms."
        )
    if (peak := np.abs(amplitude).max()) and not _AMPLITUDES[0] < peak < _AMPLITUDES[1]:
        raise InputError(f"{path}: the signature's peak of {peak:g} cannot be right. Give it in the traces' units.")
    if time_ms.size < _MIN_SAMPLES or np.ptp(amplitude) == 0:
        raise InputError(f"{path}: the signature holds no pulse. Give at least {_MIN_SAMPLES} samples that vary.")
    return Signature(_even_times_ms(path, time_ms) / 1000, amplitude)


def _from_table(path: Path) -> tuple[Array, Array]:
    table = read_table(path, ("time_ms", "amplitude"))
    order = np.argsort(table["time_ms"], kind="stable")
    return table["time_ms"][order], table["amplitude"][order]


def _from_traces(path: Path, warnings: list[str]) -> tuple[Array, Array]:
    file = TraceFile(path)
    if file.sample_interval_us is None:
        raise InputError(f"{path}: its headers do not settle the sample interval. Give the signature as a table.")
    warnings += [f"{path.name}: {text.partition(' To overrule')[0]}" for text in file.warnings]
    if file.trace_count > 1:
        warnings.append(f"{path.name} holds {file.trace_count} traces, and the first is taken as the signature.")
    time_ms = 1000 * file.first_sample_s[0] + np.arange(file.sample_count) * file.sample_interval_us / 1000
    amplitude = file.read(slice(0, 1))[0].astype(float)
    return time_ms, np.where(np.isfinite(amplitude), amplitude, np.nan)


def _even_times_ms(path: Path, time_ms: Array) -> Array:
    even_ms, interval_ms = np.linspace(time_ms[0], time_ms[-1], time_ms.size, retstep=True)
    if interval_ms == 0 or np.abs(time_ms - even_ms).max() > _TIME_TOLERANCE * interval_ms:
        steps_ms = np.diff(time_ms)
        worst = np.abs(steps_ms - np.median(steps_ms)).argmax()
        raise InputError(
            f"{path}: the signature is not evenly sampled: time_ms goes from {time_ms[worst]:g} to "
            f"{time_ms[worst + 1]:g}. Give one row for each sample, at a constant interval."
        )
    if interval_ms < _MIN_INTERVAL_MS:
        raise InputError(f"{path}: time_ms steps by only {interval_ms:g}. If these are seconds, multiply them by 1000.")
    return np.asarray(even_ms)
