"""Levenberg and Marquardt's method on a column and its adjustments, with the noise level left unknown."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from seabedava.arrays import Array
from seabedava.waveform.ground import possible
from seabedava.waveform.layers import VS
from seabedava.waveform.prior import Prior
from seabedava.waveform.problem import ATTENUATION, ATTENUATION_SD, FIRST_TOW, WATER_DEPTH, WATER_VELOCITY
from seabedava.waveform.view import View
from seabedava.waveform.wavefield import Wavefield

_STEPS = np.array([2e-3, 2e-2, 5e-3])  # of the logarithms of Vp, Vs and density
_SEPARATE_TRACES = 4
_SMALL = 0.02  # of an adjustment
_LONGEST_STEP = np.array([0.15, 0.4, 0.15])[:, None]
_SETTLED, _AT_REST = 0.3, 0.01  # in the cost, which is half a χ²


@dataclass(frozen=True)
class Model:
    column: Array
    adjustments: Array


@dataclass(frozen=True)
class Quality:
    """Sums of squares of the weighted residual: as found, and as noise alone or the whole expected error gives."""

    found: float
    of_noise: float
    expected: float
    traces: int

    @property
    def level(self) -> float:
        """About 1 or less for a column that fits."""
        return float(np.sqrt(self.found / self.expected))

    @property
    def trust(self) -> float:
        """What is left beyond the noise is an error of the model, which many traces share and do not average out."""
        excess = max(self.found - self.of_noise, 0)
        return self.found / (self.found + excess * max(self.traces / _SEPARATE_TRACES - 1, 0))


@dataclass(frozen=True)
class _Modelled:
    model: Model
    wavefield: Wavefield
    source: Array
    reflection: Array
    spectra: Array


class LocalFit:
    """The cost is ½ n ln(Σ residual²) and that of the priors, for n a trusted share of the independent samples."""

    def __init__(self, view: View, prior: Prior, check: Callable[[], None], trust: float = 1.0) -> None:
        self.view, self._prior, self._check = view, prior, check
        self._problem, self.weight = view.problem, view.weight
        self.count = trust * view.independent_share * np.count_nonzero(self.weight)
        self._slow_changes: Array | None = None

    def improved(self, model: Model, iterations: int, gentleness: float = 0.0, is_last: bool = False) -> Model:
        """The last fit goes on along the valley of density's trend.

        S waves keep the times that they start with. They are so slow that their phase turns at the least change, and
        those faint ripples would stall the fit and pass for knowledge of Vs.
        """
        now, damping = self._modelled(model), 1e-5 if is_last else 1e-3
        layers = model.column.shape[1]
        for _ in range(iterations):
            self._check()
            evening = self._evening(now)
            residual, jacobian = self._residual(now, evening), self._jacobian(now, evening)
            squares, logs, adjustments = float(residual @ residual), np.log(now.model.column), now.model.adjustments
            gradient, precision = self._prior.near(logs, gentleness)
            normal = self._with_priors(jacobian, self.count / squares, precision)
            narrowing = self._narrowing(jacobian, normal, precision, self._prior.pull(logs, gentleness))
            downhill = jacobian @ residual * (self.count / squares) - np.append(gradient, adjustments + narrowing)
            for _ in range(5):
                step = np.linalg.solve(normal + np.diag(damping * self._damped(layers)), downhill)
                step /= max(1.0, float((np.abs(step[: 3 * layers]).reshape(3, -1) / _LONGEST_STEP).max()))
                column = possible(np.exp(logs + step[: 3 * layers].reshape(3, -1)))
                trial = self._modelled(Model(column, np.clip(adjustments + step[3 * layers :], -8, 8)), model)
                left, moved = self._residual(trial, evening), (np.log(column) - logs).ravel()
                gain = (
                    0.5 * self.count * np.log(squares / (left @ left))
                    - narrowing @ (trial.model.adjustments - adjustments)
                    - moved @ (gradient + 0.5 * precision @ moved)
                    + 0.5 * (adjustments @ adjustments - trial.model.adjustments @ trial.model.adjustments)
                )
                if gain > 0:
                    now, damping = trial, damping / 5
                    break
                damping = max(damping * 8, 1e-4 if is_last else 0.01)
            if not gain > (_AT_REST if is_last else _SETTLED):
                break
        return now.model

    def residual(self, model: Model) -> Array:
        """(traces, samples), weighted, and less what each trace's own gain and static explain."""
        now = self._modelled(model)
        return self._residual(now, self._evening(now)).reshape(self.weight.shape)

    def costs(self, model: Model) -> Array:
        """Of the data, and of the priors."""
        priors = self._prior.cost(np.log(model.column)) + 0.5 * model.adjustments @ model.adjustments
        return np.array([0.5 * self.count * np.log((self.residual(model) ** 2).sum()), priors])

    def covariance(self, model: Model) -> Array:
        """Of the column's logarithms, with all adjustments left free."""
        now, self._slow_changes = self._modelled(model), None
        evening, precision = self._evening(now), self._prior.for_intervals(np.log(model.column))
        weight = self.count / (self._residual(now, evening) ** 2).sum()
        normal = self._with_priors(self._jacobian(now, evening), weight, precision)
        return np.linalg.inv(normal)[: len(precision), : len(precision)]

    def quality(self, model: Model) -> "Quality":
        problem, used = self._problem, self.view.is_used.sum(axis=1)
        squares = float((self.residual(model) ** 2).sum())
        return Quality(squares, float(used @ (problem.noise / problem.error) ** 2), float(used.sum()), len(used))

    def _with_priors(self, jacobian: Array, weight: float, precision: Array) -> Array:
        normal, count = jacobian @ jacobian.T * weight, len(precision)
        normal[:count, :count] += precision
        normal[count:, count:] += np.eye(len(normal) - count)
        return np.asarray(normal)

    def _narrowing(self, jacobian: Array, normal: Array, precision: Array, pull: float) -> Array:
        """The gradient of Occam's factor by the adjustments.

        A louder source needs smaller steps, which the prior favours. But it also fixes each step more narrowly, and
        without the cost of that the source would grow and the seabed's contrast shrink. It never exceeds the prior's
        `pull`, or over smooth ground it would do the opposite.
        """
        count, doubts = len(precision), self._problem.doubts
        determined = min(count - np.trace(np.linalg.solve(normal[:count, :count], precision)), pull)
        modelled = jacobian[count + doubts.first_source] / doubts.source_modes[0, 0, 0].real
        return np.asarray(determined * (jacobian[count:] @ modelled) / (modelled @ modelled))

    def _damped(self, layers: int) -> Array:
        """At a damping of 1, steps of about a thousandth in Vp and density cost as much as they gain."""
        return np.append(np.repeat([1e6, 1e3, 1e6], layers), np.full(self._problem.doubts.count, 1e2))

    def _modelled(self, model: Model, timed: Model | None = None) -> _Modelled:
        layout, medium, source = self._problem.adjusted(model.adjustments)
        wavefield = Wavefield(self.view.grid, layout, medium, (timed or model).column[VS])
        reflection = wavefield.waves.reflection(model.column[None], self._problem.thickness_m)
        spectra = self.view.sounded(wavefield.spectra(reflection)[0], source)
        return _Modelled(model, wavefield, source, reflection, spectra)

    def _evening(self, now: _Modelled) -> Array:
        """(2, traces, samples): the directions of each trace's gain and static, as far as they are free."""
        doubts, omega = self._problem.doubts, self.view.grid.omega_rad_s
        shapes = self.view.traces(np.array([doubts.gain * now.spectra, 1j * omega * doubts.static_s * now.spectra]))
        shapes = shapes * self.weight
        squares = (shapes.astype(float) ** 2).sum(axis=2, keepdims=True) + 1e-30
        free = 1 - 1 / np.sqrt(1 + squares * self.view.independent_share)
        return np.asarray(shapes * np.sqrt(free / squares), np.float32)

    def _evened(self, traces: Array, evening: Array) -> Array:
        traces = traces * self.weight
        for shape in evening:
            traces -= shape * np.einsum("...ts,ts->...t", traces, shape)[..., None]
        return np.asarray(traces.reshape(*traces.shape[:-2], -1), float)

    def _residual(self, now: _Modelled, evening: Array) -> Array:
        return self._evened(self.view.observed.real - self.view.traces(now.spectra), evening)

    def _jacobian(self, now: _Modelled, evening: Array) -> Array:
        """(unknowns, samples)."""
        problem, view, column, waves = self._problem, self.view, now.model.column, now.wavefield.waves
        others = column * np.exp(np.diag(_STEPS))[:, :, None]
        by_layer = waves.changes(column, others, problem.thickness_m) / _STEPS.astype(np.float32)[:, None, None]
        by_depth = (-2j * problem.doubts.water_depth_m * waves.vertical_rad_m * now.reflection).astype(np.complex64)
        lossier = replace(waves, medium=replace(waves.medium, qp=waves.medium.qp * np.exp(ATTENUATION_SD * _SMALL)))
        by_q = (lossier.reflection(column[None], problem.thickness_m) - now.reflection) / np.float32(_SMALL)
        changes = np.vstack([*by_layer, by_depth, by_q])
        *spectra, by_depth, by_q = view.sounded(now.wavefield.changes(now.reflection, changes), now.source)
        if self._slow_changes is None:
            self._slow_changes = self._by_water_and_tow(now)
        by = {WATER_DEPTH: by_depth, WATER_VELOCITY: self._slow_changes[0], ATTENUATION: by_q}
        by_source = now.spectra * problem.doubts.source_modes[..., : view.count]
        spectra += [*(by[at] for at in range(FIRST_TOW)), *self._slow_changes[1:], *by_source]
        return self._evened(view.traces(np.array(spectra, np.complex64)), evening)

    def _by_water_and_tow(self, now: _Modelled) -> Array:
        """These need new wavefields. The seabed's own reflection rules them, so one set serves a whole fit."""
        layout, medium, _ = self._problem.adjusted(now.model.adjustments)
        nudged = now.model.adjustments + _SMALL * (np.arange(len(now.model.adjustments)) == WATER_VELOCITY)
        found = [(self._modelled(Model(now.model.column, nudged)).spectra - now.spectra) / _SMALL]
        step_m, spread, by_depth = 1e-3 * self._problem.wavelength_m, layout.spread, []
        for lower in (
            replace(spread, source_depth_m=spread.source_depth_m + step_m),
            replace(spread, receiver_depth_m=spread.receiver_depth_m + step_m),
        ):
            spectra = Wavefield(self.view.grid, replace(layout, spread=lower), medium).spectra(now.reflection)[0]
            by_depth.append((self.view.sounded(spectra, now.source) - now.spectra) / step_m)
        found += [mode[0] * by_depth[0] + mode[1:, None] * by_depth[1] for mode in self._problem.doubts.tow_modes_m.T]
        return np.array(found)
