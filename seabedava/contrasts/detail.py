"""One cdp looked at closely: its fitted curves, every method's answer, and the way of each optimiser."""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array
from seabedava.contrasts.curves import InterfaceCurves, from_points
from seabedava.contrasts.linear import fit_linear
from seabedava.contrasts.methods import has_enough, in_use, invert_contrasts
from seabedava.contrasts.results import Contrasts
from seabedava.contrasts.search import search, working_sd
from seabedava.contrasts.settings import METHODS, OPTIMISERS, ContrastSettings, Method, UpperLayer
from seabedava.contrasts.zoeppritz_fit import Problems, Steps, as_model
from seabedava.inversion.optimisers import Optimiser, iterate
from seabedava.progress import SILENT, Monitor
from seabedava.settings import changed

_MOST_STEPS = 60
_CURVE_POINTS = 200


@dataclass(frozen=True)
class Comparison:
    by_method: dict[Method, Contrasts]  # of one row each
    rms_misfit: dict[Optimiser, Array]  # at the start and after each trial step; empty if nothing can be fitted


def fitted_curves(
    curves: InterfaceCurves, upper: UpperLayer, settings: ContrastSettings, found: Contrasts
) -> tuple[InterfaceCurves, InterfaceCurves]:
    """For one cdp and its row: the points that were used, and the fit as curves to draw."""
    used = in_use(curves, settings)
    if found.quality[0] == "rejected":
        return (used.only(np.array(False)),) * 2
    if not settings.optimiser:
        used = used.only(used.angle_deg <= found.max_angle_deg)
        fitted = fit_linear(used, upper, settings).fitted
        return used, from_points(used.cdp, used.angle_deg, fitted, is_ps=used.is_ps)
    parts = []
    for is_ps in np.unique(used.is_ps):
        angle_deg, amplitude = (values[used.is_ps == is_ps] for values in (used.angle_deg, used.amplitude))
        dense = np.linspace(0, angle_deg.max(), _CURVE_POINTS)
        parts.append((dense, np.interp(dense, angle_deg, amplitude), np.full(_CURVE_POINTS, is_ps)))
    dense, amplitude, kinds = map(np.concatenate, zip(*parts, strict=True))
    fine = from_points(used.cdp, dense, amplitude, is_ps=kinds)
    residual, _ = Problems(fine, upper, found.postcritical == "magnitude").linearised(as_model(found.value.T))
    return used, from_points(used.cdp, dense, amplitude - residual[0], is_ps=kinds)


def compare(
    curves: InterfaceCurves, upper: UpperLayer, settings: ContrastSettings, monitor: Monitor = SILENT
) -> Comparison:
    """For one cdp."""
    by_method = {name: invert_contrasts(curves, upper, changed(settings, method=name), monitor) for name in METHODS}
    exact = changed(settings, method="gauss-newton")
    used = in_use(curves, exact)
    return Comparison(by_method, convergence(used, upper) if has_enough(used, exact)[0] else {})


def convergence(curves: InterfaceCurves, upper: UpperLayer) -> dict[Optimiser, Array]:
    """Lume and Innanen's equation 20 for one cdp. All start from no contrast, unless that ends in a worse minimum."""
    best = search(curves, upper, "gauss-newton").best()
    problems = best.problems(curves, upper)
    residual, _ = problems.linearised(best.model.T)
    equations = problems.equations(working_sd(curves, residual))
    *_, (_, from_nothing) = iterate(equations, np.zeros((3, 1)), 0.0, Steps(), _MOST_STEPS)
    start = best.start.T * (from_nothing > equations(best.model.T)[0] + 1)
    misfits = {}
    for name in OPTIMISERS:
        path = np.hstack([model for model, _ in iterate(equations, start, 0.0, Steps(), _MOST_STEPS, name)])
        residuals, _ = problems.of(np.zeros(path.shape[1], int)).linearised(path)
        misfits[name] = np.sqrt((residuals**2).sum(axis=1) / curves.present.sum())
    return misfits
