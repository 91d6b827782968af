"""RMS velocities: picked at some midpoints, and known everywhere by interpolation."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from seabedava.arrays import Array
from seabedava.settings import Settings

SLOWEST_M_S, FASTEST_M_S = 900.0, 7000.0


class VelocityFunction(Settings):
    """The picks of one midpoint. Velocity is linear in time between them, and constant beyond the first and last."""

    cdp: int = Field(ge=1)
    times_ms: tuple[float, ...] = Field(min_length=1)
    velocities_m_s: tuple[float, ...]

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if fault := fault_of(self.times_ms, self.velocities_m_s):
            raise ValueError(f"at cdp {self.cdp}, {fault}")
        return self

    def rms_m_s(self, time_s: Array) -> Array:
        return np.asarray(np.interp(1000 * time_s, self.times_ms, self.velocities_m_s))

    @property
    def intervals_m_s(self) -> Array:
        """Dix's velocity above each pick, from the one before."""
        return np.sqrt(dix_squared(np.array(self.times_ms), np.array(self.velocities_m_s)))

    def interval_m_s(self, time_s: Array) -> Array:
        """Below the last pick there is only its RMS velocity."""
        intervals_m_s: Array = np.append(self.intervals_m_s, self.velocities_m_s[-1])
        found: Array = intervals_m_s[np.searchsorted(self.times_ms, 1000 * time_s)]
        return found


def dix_squared(times: Array, rms_m_s: Array) -> Array:
    """v²ₙ = (V²ₙ tₙ − V²ₙ₋₁ tₙ₋₁) / (tₙ − tₙ₋₁), after Dix (1955). The first is its own RMS velocity's square."""
    return np.append(rms_m_s[:1] ** 2, np.diff(rms_m_s**2 * times) / np.diff(times))


def fault_of(times_ms: Iterable[float], velocities_m_s: Iterable[float]) -> str:
    """Why these cannot be the picks of a midpoint, with the remedy. Empty if they can."""
    times, rms = np.array(list(times_ms), float), np.array(list(velocities_m_s), float)
    if len(times) != len(rms) or not len(times):
        return "there must be at least one pick, and a velocity for each time"
    if times[0] < 0:
        return f"a pick lies at {times[0]:g} ms, before the shot. Give two-way times from 0"
    if (np.diff(times) <= 0).any():
        return f"the pick at {times[1:][np.diff(times) <= 0][0]:g} ms is no later than the one before. Remove one"
    if (is_wild := (rms < SLOWEST_M_S) | (rms > FASTEST_M_S)).any():
        wild = rms[is_wild][0]
        unit = "; this looks like km/s" if SLOWEST_M_S <= 1000 * wild <= FASTEST_M_S else ""
        return (
            f"the velocity at {times[is_wild][0]:g} ms is {wild:g}. Give RMS velocities in m/s, from "
            f"{SLOWEST_M_S:g} to {FASTEST_M_S:g}{unit}"
        )
    if (is_unreal := dix_squared(times, rms) <= 0).any():
        at = int(is_unreal.argmax())
        return (
            f"the velocity falls from {rms[at - 1]:g} m/s at {times[at - 1]:g} ms to {rms[at]:g} m/s at {times[at]:g} "
            f"ms, which gives no real Dix interval velocity. Raise the later one above "
            f"{np.ceil(rms[at - 1] * np.sqrt(times[at - 1] / times[at])):.0f} m/s, or remove one of the two"
        )
    return ""


@dataclass(frozen=True)
class Velocities:
    """Linear along the line between its functions, at equal times, and constant beyond the first and last."""

    functions: tuple[VelocityFunction, ...]  # by rising cdp

    @classmethod
    def constant(cls, velocity_m_s: float) -> Self:
        return cls((VelocityFunction(cdp=1, times_ms=(0.0,), velocities_m_s=(velocity_m_s,)),))

    def rms_m_s(self, cdp: Array, time_s: Array) -> Array:
        """(cdps, times), in single precision."""
        return self._between(cdp, time_s, is_interval=False)

    def interval_m_s(self, cdp: Array, time_s: Array) -> Array:
        return self._between(cdp, time_s, is_interval=True)

    def with_function(self, function: VelocityFunction) -> Self:
        """In place of the one at its cdp, if there is one."""
        return type(self)(tuple(sorted((*self.without(function.cdp).functions, function), key=lambda one: one.cdp)))

    def without(self, cdp: int) -> Self:
        return type(self)(tuple(one for one in self.functions if one.cdp != cdp))

    def _between(self, cdp: Array, time_s: Array, is_interval: bool) -> Array:
        distinct, row = np.unique(cdp, return_inverse=True)
        place = np.interp(distinct, [one.cdp for one in self.functions], np.arange(len(self.functions)))
        before = np.floor(place).astype(int)
        used, index = np.unique([before, np.minimum(before + 1, len(self.functions) - 1)], return_inverse=True)
        functions = (self.functions[at] for at in used)
        table = [one.interval_m_s(time_s) if is_interval else one.rms_m_s(time_s) for one in functions]
        low, high = np.array(table, np.float32).reshape(len(used), len(time_s))[index.reshape(2, -1)]
        between: Array = (low + (place - before).astype(np.float32)[:, None] * (high - low))[row]
        return between
