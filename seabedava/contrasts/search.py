"""From starting models to the minima of χ², with any of the three optimisers."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array, join, take
from seabedava.contrasts.curves import InterfaceCurves
from seabedava.contrasts.noise import LEAST_SD, deviance, point_sd
from seabedava.contrasts.settings import UpperLayer
from seabedava.contrasts.zoeppritz_fit import Problems, Steps, along, critical_share, curvature, in_axes
from seabedava.inversion.optimisers import NormalEquations, Optimiser, iterate, promised_gain

STEPS_A_ROUND: dict[Optimiser, int] = {"gauss-newton": 6, "levenberg-marquardt": 14, "steepest-descent": 8}
_MOST_ROUNDS = 30
_SETTLED_CHI2 = 1e-3
_SAME_MODEL = 2e-3
_SCANNED_POINTS = 24
_VP_CLASSES = (
    (0.25, 0.4, 0.55, 0.7, 0.82),
    (0.91, 0.97, 1.03, 1.08, 1.14),
    (1.21, 1.29, 1.38, 1.48, 1.6),
    (1.75, 1.95, 2.25, 2.7, 3.4),
)
_VS_VP_CLASSES = ((0.06, 0.15, 0.28), (0.42, 0.54, 0.66))
_NEAR_CRITICAL, _CLEAR_OF_CRITICAL = 0.93, 0.88
_HOPS_DEG = (-2.5, -1.0, -0.05, 0.05, 1.0, 2.5)


@dataclass(frozen=True)
class Minima:
    """A row for each start."""

    row: Array  # of the curves
    as_magnitude: Array
    start: Array  # (starts, 3), as is the model
    model: Array
    deviance: Array
    converged: Array

    def best(self) -> "Minima":
        """One for each row of the curves, in their order."""
        order = np.lexsort((self.deviance, self.row))
        return take(self, order[np.unique(self.row[order], return_index=True)[1]])

    def problems(self, curves: InterfaceCurves, upper: UpperLayer) -> Problems:
        return Problems(take(curves, self.row), upper, self.as_magnitude)


def search(curves: InterfaceCurves, upper: UpperLayer, optimiser: Optimiser) -> Minima:
    """From no contrast, and from the best of a scan in each class of lower layer."""
    rows = np.arange(len(curves.cdp))
    found = descend(curves, upper, optimiser, *_scan(curves, upper, rows, False), False)
    if (rows := _near_critical(curves, found.best()).row).size:
        found = join([found, descend(curves, upper, optimiser, *_scan(curves, upper, rows, True), True)])
        near = _from_near_angles(curves, upper, optimiser, take(found.best(), rows))
        for as_magnitude in (False, True):
            found = join([found, descend(curves, upper, optimiser, near.model, near.row, as_magnitude)])
            best = _near_critical(curves, take(found, found.as_magnitude == as_magnitude).best())
            found = join([found, descend(curves, upper, optimiser, *_hops(best), as_magnitude)])
    return found


def _near_critical(curves: InterfaceCurves, found: Minima) -> Minima:
    return take(found, critical_share(found.model.T, curves.angle_deg[found.row]).max(axis=1) > _NEAR_CRITICAL)


def _from_near_angles(curves: InterfaceCurves, upper: UpperLayer, optimiser: Optimiser, best: Minima) -> Minima:
    """Short of the critical angle χ² is smooth, so good data there lead straight to the right valley."""
    is_near = curves.present.copy()
    is_near[best.row] &= critical_share(best.model.T, curves.angle_deg[best.row]) < _CLEAR_OF_CRITICAL
    best = take(best, is_near[best.row].sum(axis=1) > 3)
    return descend(curves.only(is_near), upper, optimiser, best.model, best.row)


def _scan(curves: InterfaceCurves, upper: UpperLayer, rows: Array, as_magnitude: bool) -> tuple[Array, Array]:
    """Starts, and the row of each. The nearest angles give P impedance, which leaves Vp and Vs to be scanned."""
    curves = take(curves, rows)
    nearest = np.where(curves.waves[0], curves.amplitude, 0)[:, :3].sum(axis=1)
    intercept = np.clip(nearest / np.maximum(curves.waves[0, :, :3].sum(axis=1), 1), -0.9, 0.9)
    vp = np.log(_VP_CLASSES)[:, None, :, None]
    vs = vp + np.log(np.array(_VS_VP_CLASSES) / upper.vs_vp)[:, None, :]
    density = np.clip(2 * np.arctanh(intercept).reshape(-1, 1, 1, 1, 1) - vp, -0.5, 0.5)
    models = np.stack(np.broadcast_arrays(vp + density, vs + density, density), axis=-1)
    models = models.reshape(len(rows), len(_VP_CLASSES) * len(_VS_VP_CLASSES), -1, 3)
    last = curves.present.sum(axis=1) - 1
    few = curves.at(np.linspace(0, last, _SCANNED_POINTS, axis=1).round().astype(int))
    owner = np.arange(len(rows)).repeat(models[0].size // 3)
    residual, _ = Problems(take(few, owner), upper, np.full(len(owner), as_magnitude)).linearised(
        models.reshape(-1, 3).T
    )
    misfit = np.abs(residual).sum(axis=1).reshape(models.shape[:3])  # the cusp at a critical angle would rule squares
    starts = np.take_along_axis(models, misfit.argmin(axis=2)[..., None, None], axis=2)[:, :, 0]
    starts = np.take_along_axis(starts, misfit.min(axis=2).argsort(axis=1)[:, :4, None], axis=1)
    starts = np.concatenate([np.zeros((len(rows), 1, 3)), starts], axis=1)
    return starts.reshape(-1, 3), rows.repeat(starts.shape[1])


def _hops(best: Minima) -> tuple[Array, Array]:
    """χ² has a ridge wherever the critical angle passes a measured one. These starts lie beyond the nearest."""
    vp = best.model[:, 0] - best.model[:, 2]
    critical = np.arcsin(np.minimum(np.exp(-vp), 1))[:, None] + np.radians(_HOPS_DEG)
    change = -np.log(np.sin(np.maximum(critical, 0.02))) - vp[:, None]
    return (best.model[:, None] - change[..., None] * [0, 1, 1]).reshape(-1, 3), best.row.repeat(len(_HOPS_DEG))


def descend(
    curves: InterfaceCurves,
    upper: UpperLayer,
    optimiser: Optimiser,
    start: Array,
    row: Array,
    as_magnitude: bool = False,
) -> Minima:
    """To the minimum below each start. Between rounds the noise is estimated anew, and settled problems leave."""
    count = len(row)
    found = Minima(row, np.full(count, as_magnitude), start, start.copy(), np.zeros(count), np.zeros(count, bool))
    everything, active, is_kept = found.problems(curves, upper), np.arange(count), np.ones(count, bool)
    gained = np.full(count, np.inf)
    for turn in range(_MOST_ROUNDS + 1):
        problems, model = everything.of(active), found.model[active].T
        residual, jacobian = problems.linearised(model)
        sd = working_sd(problems.curves, residual)
        normal = problems.normal(model, residual, jacobian, sd)
        found.deviance[active] = deviance(problems.curves, residual)
        # On the cusp of a critical angle the gradient never vanishes, and a round that gains nothing must do.
        is_settled = np.minimum(promised_gain(model, normal, Steps()), gained[active]) < _SETTLED_CHI2
        found.converged[active] = is_settled
        is_kept[active] = is_settled | ~_is_repeated(found, is_kept)[active]
        going = ~is_settled & is_kept[active]
        if turn == _MOST_ROUNDS or not (active := active[going]).size:
            break
        equations = problems.of(going).equations(sd[going])
        model, chi2 = _round(equations, model[:, going], normal[:, going], optimiser, turn)
        found.model[active], gained[active] = model.T, np.where(turn, normal[0, going] - chi2, np.inf)
    return take(found, is_kept)


def working_sd(curves: InterfaceCurves, residual: Array) -> Array:
    """The noise, scaled to the residuals. The optimisers stop by χ², so they then go on as far as the data allow."""
    sd = point_sd(curves, residual)
    scale = np.sqrt(((residual / sd) ** 2).sum(axis=1) / curves.present.sum(axis=1))
    scaled: Array = sd * np.maximum(scale, 0.1 * LEAST_SD / sd.min(axis=1))[:, None]
    return scaled


def _is_repeated(found: Minima, is_kept: Array) -> Array:
    """Whether a start has come to where the next better one of its cdp is."""
    order = np.flatnonzero(is_kept)[np.lexsort((found.deviance[is_kept], found.row[is_kept]))]
    is_close = np.abs(np.diff(found.model[order], axis=0)).max(axis=1) < _SAME_MODEL
    repeated = np.zeros(len(is_kept), bool)
    repeated[order[1:]] = is_close & (np.diff(found.row[order]) == 0)
    return repeated


def _round(
    equations: NormalEquations, model: Array, normal: Array, optimiser: Optimiser, turn: int
) -> tuple[Array, Array]:
    steps = STEPS_A_ROUND[optimiser]
    if optimiser != "steepest-descent" or not turn:
        return deque(iterate(equations, model, 0.0, Steps(), steps, optimiser), maxlen=1)[0]
    # The valley can be thousands of times longer than wide. Later rounds descend along axes that make it round.
    values, vectors = np.linalg.eigh(curvature(normal))
    axes = vectors / np.sqrt(np.abs(values) + 1)[:, None, :]
    path = iterate(in_axes(equations, model, axes), 0 * model, 0.0, Steps(1e3), steps, optimiser)
    position, chi2 = deque(path, maxlen=1)[0]
    return along(model, axes, position), chi2
