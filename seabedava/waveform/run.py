"""One independent run: both stages of the search, and the polish. It follows from the problem and its number alone."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array
from seabedava.parallel import blas
from seabedava.waveform.polish import Polish
from seabedava.waveform.problem import Problem
from seabedava.waveform.stages import stage_one, stage_two
from seabedava.waveform.view import Judge, View

SEARCH_SHARE = 0.5  # of the band, for stages that a polish follows: it skips fewer cycles, at a third of the cost


@dataclass(frozen=True)
class Run:
    """Without a polish the adjustments are the search's, and the cost and the covariance are empty."""

    by_stage: Array  # the best column of each of the two
    first_misfits: Array  # the least of each generation
    second_misfits: Array
    column: Array
    adjustments: Array
    cost: Array  # of the data, and of the priors
    covariance: Array  # of the column's logarithms


def _nothing(*_: object) -> None:
    """For a run that nobody watches."""


def search_view(problem: Problem) -> View:
    return View(problem.unsliced(), SEARCH_SHARE if problem.settings.polish else 1.0)


def one_run(
    problem: Problem,
    number: int,
    threads: int = 1,
    check: Callable[[], None] = _nothing,
    on_generation: Callable[[int, int, float], None] = _nothing,
) -> Run:
    """`check` raises to stop it. `on_generation` gets the run's number, the stage's index and the least misfit."""
    blas().limit(limits=1)  # its threads would round differently; a worker keeps this limit
    random = np.random.default_rng([problem.settings.seed, number])
    view = search_view(problem)
    judge, whole = Judge(view, threads=threads, check=check), view.problem
    first, first_misfits = stage_one(whole, judge, random, lambda misfit: on_generation(number, 0, misfit))
    second, second_misfits = stage_two(whole, judge, first[0], random, lambda misfit: on_generation(number, 1, misfit))
    first, second = problem.sliced(first), problem.sliced(second)
    searched = np.array([first, second]), first_misfits, second_misfits
    if not problem.settings.polish:
        return Run(*searched, second, problem.held_adjustments, np.zeros(0), np.zeros((0, 0)))
    polish = Polish(problem, check, threads)
    best = polish.best(second, random)
    final, covariance = polish.settled(best, random)
    return Run(*searched, final.column, final.adjustments, polish.costs(best), covariance)
