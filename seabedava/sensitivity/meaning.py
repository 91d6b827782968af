"""What an analysis means, in plain words."""

import math
from dataclasses import dataclass

from seabedava.sensitivity.case import Case
from seabedava.sensitivity.intervals import RESOLVED_WITHIN, Intervals, expected_intervals

NAMES = ("Vp", "Vs", "density", "impedance")
_UNITS = ("m/s", "m/s", "kg/m³")
_VP, _VS, _DENSITY, _IMPEDANCE = range(4)


@dataclass(frozen=True)
class Meaning:
    sentence: str
    evidence: str  # the intervals that it rests on
    notes: tuple[str, ...] = ()


def typed_meaning(case: Case) -> Meaning:
    found, settings = expected_intervals(case), case.settings
    evidence = (
        f"With noise of {settings.noise:g} on Rpp at every degree, the 95 % intervals to expect are:"
        f"{listed(found, is_estimate=True)}\nA real survey's errors of calibration widen them."
    )
    return Meaning(sentence(found, settings.max_angle_deg), evidence, critical_notes(case))


def sentence(found: Intervals, max_angle_deg: float) -> str:
    resolved, start = found.resolved, f"To {max_angle_deg:g}°"
    have, lack = ([NAMES[index] for index in range(3) if resolved[index] == wanted] for wanted in (True, False))
    if not lack:
        return f"{start} Vp, Vs and density are all resolved."
    if not have:
        return f"{start} only impedance is resolved." if resolved[_IMPEDANCE] else f"{start} nothing is resolved."
    if have == [NAMES[_DENSITY]] and resolved[_IMPEDANCE]:  # it is then no better known than Vp, but asks for less
        return f"{start} impedance is resolved and density roughly, but Vp and Vs are not."
    if len(have) == 1 and resolved[_IMPEDANCE]:
        have.insert(0, NAMES[_IMPEDANCE])
    return f"{start} {_subject(have)} resolved, but {_subject(lack)} not."


def _subject(names: list[str]) -> str:
    return f"{' and '.join(names)} {'is' if len(names) == 1 else 'are'}"


def listed(found: Intervals, is_estimate: bool) -> str:
    """A line each, with ends rounded outwards. A linear estimate of a wide interval is not worth its digits."""
    parts = []
    for index, name in enumerate(NAMES):
        low, high = math.floor(found.low95[index]), math.ceil(found.high95[index])
        if is_estimate and found.is_wide[index]:
            parts.append(f"{name} wider than ±{100 * RESOLVED_WITHIN[index]:.0f} %")
        elif index == _IMPEDANCE:
            parts.append(f"{name} ±{math.ceil(500 * (high - low) / found.value[index]) / 10:g} %")
        elif index == _VS and not found.resolved[_VS]:
            parts.append("Vs not fixed" if is_estimate and not found.resolved[_VP] else f"Vs under {high} m/s")
        else:
            parts.append(f"{name} {low}–{high} {_UNITS[index]}")
    return "".join(f"\n  {part[0].upper()}{part[1:]}" for part in parts)


def critical_notes(case: Case) -> tuple[str, ...]:
    """For a range that reaches a critical angle, or all but does."""
    settings = case.settings
    reached = [angle_deg for angle_deg in case.critical_deg if angle_deg < settings.max_angle_deg + 0.5]
    if not reached:
        return ()
    angles = " and, for S waves, ".join(f"{angle_deg:.1f}°" for angle_deg in reached)
    note = f"The angles reach the critical angle, {angles}. Past it the magnitude of Rpp is what is fitted."
    if not settings.viscoelastic and case.model.weights is None:
        note += (
            " Without loss the derivative is infinite at that angle, so the steps nearest to it rule the singular "
            "values, and one that falls on it is left out."
        )
    return (note,)
