"""A quick fit ahead of the runs. It places the seabed, and finds the offsets that waves from below the column spoil."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from seabedava.arrays import Array
from seabedava.waveform.ground import SLOWEST_SATURATED, usual_column
from seabedava.waveform.layers import VP
from seabedava.waveform.local_fit import Model
from seabedava.waveform.polish import Polish
from seabedava.waveform.problem import ATTENUATION, Problem

_FITS, _CLEARLY_BETTER = 1.15, 0.8
_SIZE_AND_TIME = 2  # the source's first modes


def piloted(problem: Problem, narrower: Iterable[Problem], check: Callable[[], None]) -> Problem:
    """The problem with its first adjustments, or a narrower one if that is clearly better fitted.

    Over thin layers the pick of the seabed is off by part of a period, and the search cannot mend that.
    """
    model, level = _quick_fit(problem, check)
    for narrow in narrower if level > _FITS else ():
        if len(narrow.start_s) == len(problem.start_s):
            continue
        near, near_level = _quick_fit(narrow, check)
        slowest_m_s = SLOWEST_SATURATED * min(narrow.medium.water_m_s, near.column[VP, 0])
        if near.column[VP, : narrow.slice_count].min() < slowest_m_s:
            break  # a slow bed defeats a quick fit too, but it needs the far offsets
        # The near offsets may also have led to a column that does fit the far ones.
        model, level = min((model, level), _quick_fit(problem, check, near), key=lambda fit: fit[1])
        if level < _FITS or near_level > _CLEARLY_BETTER * level:
            break
        problem, model, level = narrow, near, near_level
        if level < _FITS:
            break
    return replace(problem, first_adjustments=_lasting(problem, model))


def _lasting(problem: Problem, model: Model) -> Array:
    """The adjustments that the seabed's own reflection settles, and that hold for other offsets."""
    adjustments, count = np.zeros(problem.doubts.count), problem.doubts.first_source + _SIZE_AND_TIME
    adjustments[:count] = model.adjustments[:count]
    adjustments[ATTENUATION] = 0
    return adjustments


def _quick_fit(problem: Problem, check: Callable[[], None], start: Model | None = None) -> tuple[Model, float]:
    polish = Polish(problem, check)
    smooth = usual_column(problem.window.centre_m_s, problem.middle_m, problem.medium.water_m_s)
    start = start or Model(smooth, np.zeros(problem.doubts.count))
    model = polish.climbed(Model(start.column, _lasting(problem, start)))
    return model, polish.level(model)
