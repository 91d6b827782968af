"""From a rough column to the best one near it, and on to the slow beds that no small step leads to."""

from collections.abc import Callable
from itertools import product

import numpy as np

from seabedava.arrays import Array
from seabedava.waveform.ground import GASSY, SLOWEST_M_S, SLOWEST_SATURATED, possible, usual_column
from seabedava.waveform.layers import DENSITY, VP
from seabedava.waveform.local_fit import LocalFit, Model
from seabedava.waveform.prior import Prior
from seabedava.waveform.problem import WATER_DEPTH, Problem
from seabedava.waveform.stages import smoothed
from seabedava.waveform.view import Judge, View

# From low frequencies to high: the share of the band, the prior's gentleness, and the most iterations.
_LADDER = (0.25, 10.0, 8), (0.37, 10.0, 10), (0.55, 10.0, 10), (0.75, 5.0, 8), (1.0, 3.0, 10)
_LAST_ITERATIONS = 20
_TILT_SD = 0.01, 0.03  # of Vp, at the top and the base
_ROUGHNESS = 0.4, 1.0  # the search is gentler, so as not to freeze a wrong step
_FARTHEST_SDS = 3.0
_WATERY = 1.2  # of the water's density
_FITS = 1.1  # a residual within this of the expected error leaves nothing to look for
_SCAN_SHARE = 0.45
_SCAN_STEPS = 3  # the smooth background is scanned in layers of this many steps
_BED_SPEEDS, _BED_DENSITY = 14, 0.92
_BED_TRIALS, _BED_FINALISTS, _MOST_BEDS = 8, 3, 3
_HALFWAY = 3  # steps of the ladder that every trial takes
_WORTH_A_BED = 15.0  # in the cost


class Polish:
    def __init__(self, problem: Problem, check: Callable[[], None], threads: int = 1) -> None:
        self._problem, self._check, self._threads = problem, check, threads
        self._views = {share: View(problem, share) for share in (_SCAN_SHARE, *(step[0] for step in _LADDER))}
        self._prior = Prior(problem)
        self._whole = LocalFit(self._views[1.0], self._prior, check)

    def best(self, column: Array, random: np.random.Generator) -> Model:
        """The search's column may be a cycle out, so a smooth one near the window's centre is tried beside it."""
        problem, none = self._problem, np.zeros(self._problem.doubts.count)
        tilt = np.interp(problem.middle_m, problem.middle_m[[0, -1]], random.normal(0, _TILT_SD))
        smooth = usual_column(problem.window.centre_m_s * np.exp(tilt), problem.middle_m, problem.medium.water_m_s)
        starts = Model(column, problem.held_adjustments), Model(smooth, none)
        best = self._shifted(min(map(self.climbed, starts), key=self._cost))
        beds = np.zeros(column.shape[1], bool)
        for _ in range(_MOST_BEDS):
            if self.level(best) < _FITS and not (self._is_slow(best.column) & ~beds).any():
                break
            halfway = LocalFit(self._views[_LADDER[_HALFWAY - 1][0]], self._prior, self._check)
            trials = [self.climbed(one, 1, _HALFWAY) for one in self._with_beds(best, beds)]
            trials.sort(key=lambda one: float(halfway.costs(one).sum()))
            found = min((self.climbed(one, _HALFWAY) for one in trials[:_BED_FINALISTS]), key=self._cost)
            gain = self._whole.quality(found).trust * (self._cost(best) - self._cost(found))
            if gain > 0:
                best, beds = self._shifted(found), self._is_slow(found.column)
            if gain < _WORTH_A_BED:
                break
        return best

    def settled(self, model: Model, random: np.random.Generator) -> tuple[Model, Array]:
        """With its covariance. Each run expects other steps, so that no one choice of them decides the median."""
        prior = Prior(self._problem, float(np.exp(random.uniform(*np.log(_ROUGHNESS)))))
        fit = LocalFit(self._views[1.0], prior, self._check, self._whole.quality(model).trust)
        model = fit.improved(fit.improved(model, _LAST_ITERATIONS, 1.0), _LAST_ITERATIONS, is_last=True)
        return model, fit.covariance(model)

    def costs(self, model: Model) -> Array:
        return self._whole.costs(model)

    def level(self, model: Model) -> float:
        return self._whole.quality(model).level

    def _cost(self, model: Model) -> float:
        data, priors = self.costs(model)
        return float(data + priors)

    def climbed(self, model: Model, first: int = 0, end: int | None = None) -> Model:
        for share, gentleness, iterations in _LADDER[first:end]:
            model = LocalFit(self._views[share], self._prior, self._check).improved(model, iterations, gentleness)
        return model

    def _shifted(self, model: Model) -> Model:
        """The seabed may have slipped with slices much like water on top or the true top one missing."""
        problem, count = self._problem, model.column.shape[1]
        trials, watery = [model], int(np.argmax(model.column[DENSITY] > _WATERY * problem.medium.water_kg_m3))
        for layers in sorted({-1, 1, watery} - {0}):
            adjustments = model.adjustments.copy()
            adjustments[WATER_DEPTH] += layers * problem.slice_m / problem.doubts.water_depth_m
            if abs(adjustments[WATER_DEPTH]) < _FARTHEST_SDS:
                column = model.column[:, np.clip(np.arange(count) + layers, 0, count - 1)]
                trials.append(self.climbed(Model(column, adjustments), first=2))
        return min(trials, key=self._cost)

    def _is_slow(self, column: Array) -> Array:
        return np.asarray(column[VP] < GASSY * self._problem.medium.water_m_s)

    def _with_beds(self, model: Model, kept: Array) -> list[Model]:
        """The likeliest few of all slow beds, each set in the model's smooth background beside the beds it keeps."""
        problem, water_m_s = self._problem, self._problem.medium.water_m_s
        background = model.column.copy()
        background[VP] = np.where(
            background[VP] < SLOWEST_SATURATED * water_m_s,
            np.maximum(problem.window.centre_m_s, water_m_s),
            background[VP],
        )
        background = np.where(kept, model.column, smoothed(background, problem.middle_m, 2 * problem.wavelength_m))
        count, step = problem.slice_count, max(round(problem.wavelength_m / (6 * problem.slice_m)), 1)
        places = list(product(range(0, count + 1, step), step * np.array([1, 2, 3, 4, 6, 9])))
        speeds_m_s = np.geomspace(1.5 * SLOWEST_M_S, 0.87 * water_m_s, _BED_SPEEDS)
        judge, best = Judge(self._views[_SCAN_SHARE], model.adjustments, self._threads, self._check), []
        at, thickness_m = np.arange(len(kept)), problem.thickness_m
        is_edge = (at % (_SCAN_STEPS * step) == 0) | kept | np.roll(kept, 1)
        for top, thickness in places:
            columns = np.repeat(background[None], len(speeds_m_s), axis=0)
            columns[:, VP, top : top + thickness] = speeds_m_s[:, None]
            columns[:, DENSITY, top : top + thickness] *= _BED_DENSITY
            tops = np.flatnonzero(is_edge | (at == top) | (at == top + thickness))
            merged_m = np.add.reduceat(thickness_m, tops)
            merged = np.add.reduceat(columns * thickness_m, tops, axis=-1) / merged_m
            misfits = judge.misfits(possible(merged), "waveform", merged_m)
            best.append((misfits.min(), possible(columns[misfits.argmin()])))
        best.sort(key=lambda one: one[0])
        return [Model(column, model.adjustments) for _, column in best[:_BED_TRIALS]]
