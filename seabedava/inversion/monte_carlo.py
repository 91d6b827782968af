"""Monte Carlo realisations: the fitted curve with fresh errors, inverted again.

A thousand realisations visit the same seabeds over and over, so the exact curve is tabulated around the fit,
whitened by the full covariance. Unit noise on the whitened curve is then one draw of every error source.
"""

import numpy as np

from seabedava.arrays import Array
from seabedava.inversion.best_fit import BestFit
from seabedava.inversion.covariance import Curves
from seabedava.inversion.forward import ForwardModel
from seabedava.inversion.optimisers import damped_step, iterate, normal_equations
from seabedava.inversion.parameters import Bounds
from seabedava.inversion.settings import InversionSettings

_VP_NODES = 20
_VS_NODES = 8
_SHAPES = 6  # the curves of all seabeds near a fit are sums of this many shapes
_ITERATIONS = 4


class _Axis:
    """Nodes from bound to bound, dense within a standard deviation of the fit and sparser away from it."""

    def __init__(self, centre: Array, sd: Array, low: float, high: float, count: int) -> None:
        centre, scale = centre[:, None], np.clip(sd, 1e-4 * (high - low), 0.2 * (high - low))[:, None]
        first, last = np.arcsinh((low - centre) / scale), np.arcsinh((high - centre) / scale)
        step = (last - first) / (count - 1)
        self.nodes: Array = np.clip(centre + scale * np.sinh(first + step * np.arange(count)), low, high)
        self._mapping = np.array([centre, scale, first, step], np.float32)

    def cell(self, values: Array) -> Array:
        centre, scale, first, step = self._mapping
        position = (np.arcsinh((values - centre) / scale) - first) / step
        cells: Array = np.clip(position, 0, self.nodes.shape[1] - 2).astype(np.intp)
        return cells


class CurveTable:
    """The change of the whitened curve from the fit: bilinear in Vp² and Vs², and linear in ln impedance."""

    def __init__(self, model: ForwardModel, fit: BestFit, bounds: Bounds) -> None:
        sd = np.sqrt(np.diagonal(fit.covariance, axis1=1, axis2=2))
        self._vp = _Axis(fit.parameters[:, 0], sd[:, 0], bounds.low[0], bounds.high[0], _VP_NODES)
        self._vs = _Axis(fit.parameters[:, 1], sd[:, 1], bounds.low[1], bounds.high[1], _VS_NODES)
        ln_impedance = fit.parameters[:, 0] + fit.parameters[:, 2]
        self._ln_impedance = ln_impedance[:, None].astype(np.float32)
        rpp, slope = model.predict_grid(self._vp.nodes, self._vs.nodes, ln_impedance)
        whiten = fit.whitening.mT.astype(rpp.dtype)
        flat = (len(rpp), _VP_NODES * _VS_NODES, -1)
        change = ((rpp - fit.predicted[:, None, None].astype(rpp.dtype)).reshape(flat) @ whiten).astype(np.float32)
        slope = (slope.reshape(flat) @ whiten).astype(np.float32)
        self.rivals, self.rival_excess_chi2 = self._best_at_nodes(change, slope, fit, bounds)
        shapes = _principal_shapes(change, fit)
        self.shapes = shapes.shape[2]
        self._cells = self._coefficients(*((table @ shapes).reshape(*rpp.shape[:3], -1) for table in (change, slope)))
        self._first_cell = np.arange(len(rpp))[:, None] * ((_VP_NODES - 1) * (_VS_NODES - 1))
        # Interpolation is exact only at the nodes. Taking out its error at the fit keeps the realisations centred.
        self._at_fit = self._interpolate(fit.parameters.T[..., None].astype(np.float32))[0]

    def _best_at_nodes(self, change: Array, slope: Array, fit: BestFit, bounds: Bounds) -> tuple[Array, Array]:
        """For each node, the model (curves, nodes, 3) whose density best fits the observed curve, and its excess χ²."""
        ln_vp, vs2 = np.repeat(self._vp.nodes, _VS_NODES, axis=1), np.tile(self._vs.nodes, _VP_NODES)
        residual = fit.whitened_residual[:, None].astype(np.float32) - change
        along, norm = np.vecdot(residual, slope), np.vecdot(slope, slope) + 1e-20
        models = bounds.clip(np.stack([ln_vp, vs2, self._ln_impedance - ln_vp + along / norm]))
        step = (models[0] + models[2] - self._ln_impedance).astype(np.float32)
        residual -= step[..., None] * slope
        excess = np.vecdot(residual, residual) - np.vecdot(fit.whitened_residual, fit.whitened_residual)[:, None]
        return np.moveaxis(models, 0, -1), np.where(models[1] < vs2, np.inf, excess)

    def _coefficients(self, change: Array, slope: Array) -> Array:
        """A column for each cell: its corner, then for each shape the seven terms that `_interpolate` names."""
        vp2 = np.exp(2 * self._vp.nodes)
        width_vp, width_vs = np.diff(vp2)[:, :, None, None], np.diff(self._vs.nodes)[:, None, :, None]

        def linear_terms(grid: Array) -> list[Array]:
            by_vp, by_vs = np.diff(grid, axis=1)[:, :, :-1] / width_vp, np.diff(grid, axis=2)[:, :-1] / width_vs
            return [grid[:, :-1, :-1], by_vp, by_vs]

        twist = np.diff(np.diff(change, axis=1), axis=2) / (width_vp * width_vs)
        corners = np.broadcast_arrays(vp2[:, :-1, None, None], self._vs.nodes[:, None, :-1, None])
        cells = np.concatenate([*corners, *linear_terms(change), twist, *linear_terms(slope)], axis=-1)
        return np.ascontiguousarray(cells.reshape(-1, cells.shape[-1]).T, dtype=np.float32)

    def equations(self, parameters: Array, noise: Array) -> Array:
        """Normal equations of parameters (3, curves, realisations) against noise (shapes, curves, realisations)."""
        change, jacobian = self._interpolate(parameters)
        return normal_equations(noise + self._at_fit - change, jacobian, "scr,scr->cr")

    def _interpolate(self, parameters: Array) -> tuple[Array, list[Array]]:
        ln_vp, vs2, ln_density = parameters
        index = self._first_cell + self._vp.cell(ln_vp) * (_VS_NODES - 1) + self._vs.cell(vs2)
        cells = self._cells.take(index, axis=1, mode="clip")
        vp2 = np.exp(2 * ln_vp)
        d_vp, d_vs, d_impedance = vp2 - cells[0], vs2 - cells[1], ln_vp + ln_density - self._ln_impedance
        base, by_vp, by_vs, twist, slope, slope_by_vp, slope_by_vs = cells[2:].reshape(7, -1, *index.shape)
        by_vp += d_impedance * slope_by_vp
        by_vs += d_impedance * slope_by_vs + d_vp * twist
        base += d_vp * by_vp + d_vs * by_vs + d_impedance * slope
        slope += d_vp * slope_by_vp + d_vs * slope_by_vs
        by_vp = (by_vp + d_vs * twist) * (2 * vp2) + slope
        return base, [by_vp, by_vs, slope]


def _principal_shapes(change: Array, fit: BestFit) -> Array:
    """Orthonormal columns (curves, points, shapes) that span the whitened table, above all near the fit."""
    rows = change / (1 + np.vecdot(change, change)[..., None])
    tangent = np.linalg.qr(fit.whitened_jacobian)[0]
    shapes: Array = np.linalg.eigh(rows.mT @ rows + 100 * tangent @ tangent.mT)[1][..., -_SHAPES:].astype(np.float32)
    return shapes


def draw_noise(curves: Curves, shapes: int, settings: InversionSettings) -> Array:
    """Unit noise (shapes, curves, realisations), with Student's tails where its size came from the scatter."""
    noise = np.empty((shapes, len(curves.keys), settings.realizations), np.float32)
    for row, key in enumerate(curves.keys):
        rng = np.random.default_rng([settings.seed, int(key)])
        noise[:, row] = rng.standard_normal((shapes, settings.realizations), np.float32)
        if not curves.sd_is_known[row]:
            freedom = max(curves.present[row].sum() - 3, 1)
            noise[:, row] *= np.sqrt(freedom / rng.chisquare(freedom, settings.realizations))
    return noise


def realise(table: CurveTable, noise: Array, fit: BestFit, bounds: Bounds) -> Array:
    """Parameters (3, curves, realisations) that fit each draw.

    Damped steps from the fit would barely move Vs. So the realisations start spread out, each at the undamped
    linear answer to its own draw, and λ is held under the data's weakest curvature.
    """
    centre = np.broadcast_to(fit.parameters.T[..., None], (3, *noise.shape[1:])).astype(np.float32)
    start = bounds.after(centre, damped_step(centre, table.equations(centre, noise), 0.0, bounds))
    damping = np.minimum(fit.damping, fit.l_curve[:, 0, 0])[:, None].astype(np.float32)
    *_, (parameters, _) = iterate(lambda trial: table.equations(trial, noise), start, damping, bounds, _ITERATIONS)
    return parameters
