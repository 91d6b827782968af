"""The paper's two stages: Vp alone, and then the elastic column in ranges that this Vp preconditions."""

from collections.abc import Callable, Sequence

import numpy as np

from seabedava.arrays import Array
from seabedava.physics.sediment import poisson_ratio
from seabedava.waveform.genetic import evolve
from seabedava.waveform.ground import possible, shear_m_s, usual_column
from seabedava.waveform.layers import DENSITY, VP, VS
from seabedava.waveform.problem import Problem
from seabedava.waveform.view import Judge

_SHORT_SHARE = 0.3  # of the window's width, which the short wavelengths span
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
    if settings.algorithm == "conventional":
        shapes = [np.eye(len(problem.thickness_m))]
        first = [random.random((count, len(shapes[0])))]
    else:
        shapes = [_between_knots(problem.middle_m, one) for one in wavelengths_m(problem)]
        shapes[1] = _SHORT_SHARE * shapes[1]
        first = [_wandering(count, len(shapes[0]), random), random.triangular(0, 0.5, 1, (count, len(shapes[1])))]

    def columns(parts: Sequence[Array]) -> Array:
        share = 0.5 + sum((genes - 0.5) @ shape for genes, shape in zip(parts, shapes, strict=True))
        vp_m_s = window.low_m_s + np.clip(share, 0, 1) * (window.high_m_s - window.low_m_s)
        if not settings.uniform_ground:
            return usual_column(vp_m_s, problem.middle_m, problem.medium.water_m_s)
        return np.stack([vp_m_s, shear_m_s(vp_m_s, _UNIFORM_POISSON), np.full_like(vp_m_s, _UNIFORM_KG_M3)], axis=-2)

    best, least = evolve(
        first, lambda parts: judge.misfits(columns(parts), settings.misfit), settings.stage_one, random, on_generation
    )
    return columns(best), least


def _between_knots(depth_m: Array, apart_m: float) -> Array:
    """(knots, layers): what each knot adds to each layer, along straight lines."""
    place = (depth_m - depth_m[0]) / apart_m
    return np.asarray(np.maximum(1 - np.abs(place - np.arange(np.ceil(place[-1] - 1e-9) + 1)[:, None]), 0))


def _wandering(count: int, knots: int, random: np.random.Generator) -> Array:
    """Each knot is anywhere in the window with equal chance, and likely near the one above."""
    steps = np.hstack([random.random((count, 1)), random.normal(0, 0.15, (count, knots - 1))])
    return np.asarray(1 - np.abs(np.cumsum(steps, axis=1) % 2 - 1))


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
