"""Waves from below the column overtake its own at far offsets, and no column can match them. This finds out where."""

from collections.abc import Callable

import numpy as np

from seabedava.waveform.ground import SLOWEST_SATURATED, usual_column
from seabedava.waveform.layers import VP
from seabedava.waveform.local_fit import Model
from seabedava.waveform.polish import Polish
from seabedava.waveform.problem import Problem

_FITS, _CLEARLY_BETTER = 1.15, 0.8


def is_spoiled(wide: Problem, narrow: Problem, check: Callable[[], None]) -> bool:
    """Whether a quick fit is poor on all offsets, and clearly better on the near ones.

    A slow bed also defeats a quick fit, but it needs the far offsets, so it keeps them.
    """
    if (level := _quick_fit(wide, check)[1]) < _FITS:
        return False
    near, near_level = _quick_fit(narrow, check)
    count = narrow.settings.layer_count
    slowest_m_s = SLOWEST_SATURATED * min(narrow.medium.water_m_s, near.column[VP, 0])
    if near.column[VP, :count].min() < slowest_m_s:
        return False
    # The near offsets may also have led to a column that does fit the far ones.
    level = min(level, _quick_fit(wide, check, near)[1])
    return level > _FITS and near_level < _CLEARLY_BETTER * level


def _quick_fit(problem: Problem, check: Callable[[], None], start: Model | None = None) -> tuple[Model, float]:
    """With its level. Of the start's adjustments only the water's and the tow's hold for other offsets."""
    polish, adjustments = Polish(problem, check), np.zeros(problem.doubts.count)
    column = usual_column(problem.window.centre_m_s, problem.middle_m, problem.medium.water_m_s)
    if start is not None:
        shared = slice(problem.doubts.first_source)
        column, adjustments[shared] = start.column, start.adjustments[shared]
    model = polish.climbed(Model(column, adjustments))
    return model, polish.level(model)
