"""A genetic algorithm on genes from 0 to 1, in parts that are crossed and mutated apart."""

from collections.abc import Callable, Sequence

import numpy as np

from seabedava.arrays import Array
from seabedava.column import Evolution

_STEPS = 0.01, 0.5  # a mutation's size is drawn between these, evenly in its logarithm


def evolve(
    parts: Sequence[Array],
    misfits_of: Callable[[Sequence[Array]], Array],
    settings: Evolution,
    random: np.random.Generator,
    on_generation: Callable[[float], None],
) -> tuple[list[Array], Array]:
    """From the first generation's parts, each (individuals, genes): the best one's, and the least misfit of each."""
    misfits, least = misfits_of(parts), []
    for generation in range(settings.generations):
        if generation:
            chosen = survivors(misfits, random)
            parents = [part[chosen] for part in parts]
            parts = [
                _mutated(_crossed(part, settings.crossover, random), settings.mutation, random) for part in parents
            ]
            for part, parent in zip(parts, parents, strict=True):
                part[0] = parent[0]
            is_new = np.any([(part != parent).any(axis=1) for part, parent in zip(parts, parents, strict=True)], axis=0)
            misfits = misfits[chosen]
            if is_new.any():
                misfits[is_new] = misfits_of([part[is_new] for part in parts])
        least.append(float(misfits.min()))
        on_generation(least[-1])
    return [part[misfits.argmin()] for part in parts], np.array(least)


def survivors(misfits: Array, random: np.random.Generator) -> Array:
    """Stochastic remainder selection, after Vardy (2015): all that beat the mean, and the rest drawn from all.

    The best comes first, and is kept as it is. The others are in random order, so that neighbours can be paired.
    """
    better = np.flatnonzero(misfits < misfits.mean())[: len(misfits) - 1]
    others = np.append(better, random.integers(len(misfits), size=len(misfits) - 1 - len(better)))
    return np.append(misfits.argmin(), random.permutation(others))


def _crossed(genes: Array, chance: float, random: np.random.Generator) -> Array:
    """A pair blends all its genes beyond a random cut, and may swap them wholly or overshoot a little."""
    genes, pairs = genes.copy(), (len(genes) - 1) // 2
    one, other = genes[1 : 1 + 2 * pairs : 2], genes[2 : 2 + 2 * pairs : 2]
    is_beyond = np.arange(genes.shape[1]) >= random.integers(genes.shape[1], size=(pairs, 1))
    passed = (other - one) * is_beyond * (random.random((pairs, 1)) < chance) * random.uniform(0.25, 1.25, (pairs, 1))
    one += passed
    other -= passed
    return np.clip(genes, 0, 1)


def _mutated(genes: Array, chance: float, random: np.random.Generator) -> Array:
    size = np.exp(random.uniform(np.log(_STEPS[0]), np.log(_STEPS[1]), (len(genes), 1)))
    return np.asarray(
        np.clip(genes + size * random.normal(size=genes.shape) * (random.random(genes.shape) < chance), 0, 1)
    )
