"""The paper's two stages: Vp alone, and then the elastic column in ranges that this Vp preconditions."""

from collections.abc import Callable, Sequence

import numpy as np

from seabedava.arrays import Array
from seabedava.physics.sediment import poisson_ratio
from seabedava.waveform.genetic import evolve
from seabedava.waveform.ground import SLOWEST_SATURATED, possible, shear_m_s, usual_column
from seabedava.waveform.layers import DENSITY, VP, VS
from seabedava.waveform.problem import Problem
from seabedava.waveform.view import Judge

_LONG_SHARE, _SHORT_SHARE = 0.15, 0.6  # of the window's width, which a knot spans
_DENSITY_POWER = 1.65  # of Vp, from mud to sand among Hamilton's classes
_SHORT_BAND = 4.0  # the short part holds nothing longer than this many long wavelengths
_SHORT_START = 0.1  # most layers differ little from the next
_UNIFORM_KG_M3, _UNIFORM_POISSON = 1500.0, 0.48
# The paper's w₀, as shares: of impedance, of 0.5 less Poisson's ratio, and of density.
_HALF_WIDTHS = np.array([0.12, 0.6, 0.12])[:, None]
_LEAST_WIDTH = 0.25  # where Vp is straight the ranges narrow to this, and not to nothing


def wavelengths_m(problem: Problem) -> tuple[float, float]:
    """The long and the short one. Neither is less than a layer."""
    settings, quarter_m = problem.settings, 0.25 * problem.medium.water_m_s / problem.high_hz
    return max(settings.long_m or problem.wavelength_m, settings.layer_m), max(
        settings.short_m or quarter_m, settings.layer_m
    )


def stage_one(
    problem: Problem, judge: Judge, random: np.random.Generator, on_generation: Callable[[float], None]
) -> tuple[Array, Array]:
    """The best column, and the least misfit of each generation."""
    settings, window, count = problem.settings, problem.window, problem.settings.stage_one.individuals
    decomposed = _Decomposed(problem) if settings.algorithm == "decomposed" else None
    first = decomposed.drawn(count, random) if decomposed else [random.random((count, len(problem.thickness_m)))]

    def columns(parts: Sequence[Array]) -> Array:
        share = decomposed.share(*parts) if decomposed else parts[0]
        return _ground_of(problem, window.low_m_s + share * (window.high_m_s - window.low_m_s))

    best, least = evolve(
        first, lambda parts: judge.misfits(columns(parts), settings.misfit), settings.stage_one, random, on_generation
    )
    return columns(best), least


def _ground_of(problem: Problem, vp_m_s: Array) -> Array:
    """Density is the usual one at the top, and follows Vp from there."""
    if problem.settings.uniform_ground:
        return np.stack([vp_m_s, shear_m_s(vp_m_s, _UNIFORM_POISSON), np.full_like(vp_m_s, _UNIFORM_KG_M3)], axis=-2)
    depth_m, slowest_m_s = problem.middle_m, SLOWEST_SATURATED * problem.medium.water_m_s
    columns, saturated_m_s = (
        usual_column(vp_m_s[..., :1] + 0 * vp_m_s, depth_m, problem.medium.water_m_s),
        np.maximum(vp_m_s, slowest_m_s),
    )
    columns[..., VP, :] = vp_m_s
    columns[..., DENSITY, :] *= (saturated_m_s / saturated_m_s[..., :1]) ** _DENSITY_POWER
    return possible(columns)


class _Decomposed:
    """Vp as a long part by depth, and a short part by vertical time.

    The short part makes the reflections. Held in time, they stay in place on the near offsets while the long part
    changes their moveout, so each part can improve without undoing the other.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, depth_m, (long_m, short_m) = problem, problem.middle_m, wavelengths_m(problem)
        slope = (depth_m - depth_m[0]) / (depth_m[-1] - depth_m[0])
        self._long = np.vstack([1 - slope, slope, _LONG_SHARE * _between_knots(depth_m, long_m)])
        short = _between_knots(depth_m, short_m)
        self._short = _SHORT_SHARE * (short - smoothed(short, depth_m, _SHORT_BAND * long_m))
        self._time_s = self._times_s(np.full(len(depth_m), 0.5))

    def drawn(self, count: int, random: np.random.Generator) -> list[Array]:
        long = np.hstack([random.random((count, 2)), random.triangular(0, 0.5, 1, (count, len(self._long) - 2))])
        return [long, random.normal(0.5, _SHORT_START, (count, len(self._short))).clip(0, 1)]

    def share(self, long: Array, short: Array) -> Array:
        """Of the way from the window's low edge to its high one."""
        trend, ripple = 0.5 + (long - 0.5) @ self._long, (short - 0.5) @ self._short
        pairs = zip(np.atleast_2d(self._times_s(trend.clip(0, 1))), np.atleast_2d(ripple), strict=True)
        placed = np.array([np.interp(time_s, self._time_s, one) for time_s, one in pairs])
        return np.asarray(np.clip(trend + placed.reshape(trend.shape), 0, 1))

    def _times_s(self, share: Array) -> Array:
        window = self._problem.window
        across_s = self._problem.thickness_m / (window.low_m_s + share * (window.high_m_s - window.low_m_s))
        return np.asarray(np.cumsum(across_s, axis=-1) - across_s / 2)


def _between_knots(depth_m: Array, apart_m: float) -> Array:
    """(knots, layers): what each knot adds to each layer, along straight lines."""
    place = (depth_m - depth_m[0]) / apart_m
    return np.asarray(np.maximum(1 - np.abs(place - np.arange(np.ceil(place[-1] - 1e-9) + 1)[:, None]), 0))


def smoothed(values: Array, depth_m: Array, wavelength_m: float) -> Array:
    weights = np.exp(-2 * ((depth_m - depth_m[:, None]) / wavelength_m) ** 2)
    return np.asarray(values @ (weights / weights.sum(axis=0)))


def elastic_ranges(problem: Problem, vp_m_s: Array) -> tuple[Array, Array]:
    """Centres and half-widths (3, layers) of impedance, 0.5 less Poisson's ratio, and density.

    The paper's equations 3 and 4: F(smooth Vp) ± w₀P, with P the size of Vp's second derivative, scaled to 1.
    """
    depth_m = problem.middle_m
    usual = usual_column(smoothed(vp_m_s, depth_m, wavelengths_m(problem)[0]), depth_m, problem.medium.water_m_s)
    centres = np.array([vp_m_s * usual[DENSITY], 0.5 - poisson_ratio(usual[VP], usual[VS]), usual[DENSITY]])
    bend = np.pad(np.abs(np.diff(np.diff(vp_m_s) / np.diff(depth_m))) / problem.thickness_m[1:-1], 1, "edge")
    share = np.maximum(bend / (bend.max() + 1e-12), _LEAST_WIDTH)
    share[0] = 1  # the seabed is the sharpest bend of all
    return centres, centres * _HALF_WIDTHS * share


def stage_two(
    problem: Problem, judge: Judge, vp_m_s: Array, random: np.random.Generator, on_generation: Callable[[float], None]
) -> tuple[Array, Array]:
    """On the waveform, as the phase is blind to the amplitudes that tell of density."""
    settings, (centres, half_widths) = problem.settings, elastic_ranges(problem, vp_m_s)
    shape = settings.stage_two.individuals, len(vp_m_s)
    spread = random.random((shape[0], 1))
    first = [0.5 + spread * (random.random(shape) - 0.5) for _ in range(3 if settings.frees_density else 2)]
    if settings.frees_density:
        # Impedance starts out with density, so that the first generation keeps the travel times of stage 1.
        first[0] = first[2] + 0.2 * (first[0] - first[2])
    for part in first:
        part[0] = 0.5

    def columns(parts: Sequence[Array]) -> Array:
        genes = np.stack([*parts, np.full_like(parts[0], 0.5)][:3], axis=-2)
        impedance, slack, density_kg_m3 = np.moveaxis(centres + half_widths * (2 * genes - 1), -2, 0)
        vp_m_s = impedance / density_kg_m3
        return possible(np.stack([vp_m_s, shear_m_s(vp_m_s, 0.5 - np.minimum(slack, 0.4)), density_kg_m3], axis=-2))

    best, least = evolve(
        first, lambda parts: judge.misfits(columns(parts), "waveform"), settings.stage_two, random, on_generation
    )
    return columns(best), least
