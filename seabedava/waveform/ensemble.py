"""From the runs to one column: its median and bands, its fit, and what stands against it."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntFlag, auto

import numpy as np

from seabedava.arrays import Array
from seabedava.column import Bands, Fit
from seabedava.physics.sediment import poisson_ratio
from seabedava.waveform.edges import with_moved_edges
from seabedava.waveform.ground import possible, shear_growth, usual_column
from seabedava.waveform.layers import DENSITY, VP, VS
from seabedava.waveform.local_fit import LocalFit, Model, Quality
from seabedava.waveform.prior import Prior
from seabedava.waveform.problem import ATTENUATION, Problem
from seabedava.waveform.run import Run
from seabedava.waveform.view import Judge, View

POOR_LEVEL = 1.3
_AS_GOOD = 20.0  # in the cost; the prior's many small hollows differ by less, and a skipped cycle by far more
_DRAWS = 4000
_OWN_SD = np.array([0.002, 0.25, 0.005])[:, None]  # of each layer's logarithms, for what the linearised fit cannot see
_UNKNOWN_VS_SD = 0.4
_CONFLICT_SDS = 4.0


class ColumnFlag(IntFlag):
    POOR_FIT = auto()
    RUNS_DISAGREE = auto()
    REPEATABILITY_ONLY = auto()
    UNCALIBRATED = auto()
    DOUBTFUL_WAVELET = auto()
    CALIBRATION_CONFLICT = auto()
    COARSE_SLICES = auto()
    WIDE_INTERVAL = auto()


FLAG_MEANINGS = {
    ColumnFlag.POOR_FIT: "The column does not fit the data, so it may be wrong well beyond its intervals. The ground "
    "may not be flat layers of this thickness, or the wavelet, the tow or the search window may be wrong.",
    ColumnFlag.RUNS_DISAGREE: "No second run found a column that fits as well, so a better one may have been missed. "
    "Ask for more runs.",
    ColumnFlag.REPEATABILITY_ONLY: "Without the polish the bands show only how well the runs repeat. They allow "
    "neither for noise nor for what the data cannot resolve.",
    ColumnFlag.UNCALIBRATED: "The amplitudes have no scale, so impedance and density rest on their change with angle "
    "alone. Give a calibrated signature or a point of known seabed.",
    ColumnFlag.DOUBTFUL_WAVELET: "The wavelet was taken from a seabed that is thinly layered, and may hold those "
    "layers. A measured signature would settle it.",
    ColumnFlag.CALIBRATION_CONFLICT: "To fit, the water, the tow depths or the source had to move far beyond their "
    "stated errors. Check the survey file.",
    ColumnFlag.COARSE_SLICES: "The column is too deep to be cut as finely as its band needs, so it may be wrong beyond "
    "its intervals. Ask for less depth, or lower the top of the band.",
    ColumnFlag.WIDE_INTERVAL: "This layer's Vp is known to no better than ±10 %.",
}


@dataclass(frozen=True)
class Ensemble:
    """The columns are by slice, and hold only those in the user's layers."""

    median: Array
    draws: Array
    best: Model
    runs_used: int
    quality: Quality
    flags: ColumnFlag

    def bands(self, problem: Problem) -> dict[str, Bands]:
        """By layer."""
        found, (middles, draws) = {}, (_properties(problem.by_layer(one)) for one in (self.median, self.draws))
        for (name, middle), drawn in zip(middles.items(), draws.values(), strict=True):
            low95, low66, high66, high95 = np.quantile(drawn, [0.025, 0.17, 0.83, 0.975], axis=0)
            lows, highs = np.minimum([low66, low95], middle), np.maximum([high66, high95], middle)
            found[name] = Bands(
                median=middle.tolist(),
                low66=lows[0].tolist(),
                high66=highs[0].tolist(),
                low95=lows[1].tolist(),
                high95=highs[1].tolist(),
            )
        return found


def _properties(columns: Array) -> dict[str, Array]:
    vp_m_s, vs_m_s, density_kg_m3 = (columns[..., at, :] for at in (VP, VS, DENSITY))
    return {
        "vp_m_s": vp_m_s,
        "vs_m_s": vs_m_s,
        "density_kg_m3": density_kg_m3,
        "impedance_kg_m2_s": vp_m_s * density_kg_m3,
        "poisson_ratio": poisson_ratio(vp_m_s, vs_m_s),
    }


def ensemble_of(problem: Problem, runs: Sequence[Run]) -> Ensemble:
    """Polished runs that fit about as well as the best each give draws from their own covariance."""
    settings, fit = problem.settings, LocalFit(View(problem), Prior(problem), lambda: None)
    models, flags = [Model(one.column, one.adjustments) for one in runs], ColumnFlag(0)
    qualities = [fit.quality(one) for one in models]
    if settings.polish:
        trust = max(one.trust for one in qualities)
        costs = np.array([one.cost for one in runs]) @ [trust, 1]
        used = [runs[at] for at in np.flatnonzero(costs <= costs.min() + _AS_GOOD).tolist()]
        random = np.random.default_rng([settings.seed, settings.runs, 1])
        draws = np.concatenate([_drawn(problem, one, _DRAWS // (2 * len(used)) + 1, random) for one in used])
        flags |= ColumnFlag.RUNS_DISAGREE if len(used) < 2 else 0
    else:
        costs, used = np.array([one.found for one in qualities]), list(runs)
        draws, flags = np.array([one.column for one in runs]), ColumnFlag.REPEATABILITY_ONLY
    best, quality = models[int(costs.argmin())], qualities[int(costs.argmin())]
    flags |= ColumnFlag.POOR_FIT if not quality.level <= POOR_LEVEL else 0
    flags |= (
        ColumnFlag.CALIBRATION_CONFLICT if np.abs(np.delete(best.adjustments, ATTENUATION)).max() > _CONFLICT_SDS else 0
    )
    own = slice(problem.slice_count)
    return Ensemble(
        np.median([one.column for one in used], axis=0)[:, own], draws[..., own], best, len(used), quality, flags
    )


def _drawn(problem: Problem, run: Run, pairs: int, random: np.random.Generator) -> Array:
    variances, axes = np.linalg.eigh(run.covariance)
    root = (axes * np.sqrt(np.maximum(variances, 0))) @ axes.T
    off = (random.normal(size=(pairs, len(root))) @ root).reshape(pairs, *run.column.shape)
    off += _OWN_SD * np.sqrt(problem.slices) * random.normal(size=off.shape)
    drawn = run.column * np.exp(np.clip([*off, *-off], -5, 5))
    # Vs leans on what is usual at the column's density. Where that is low, its Vp may be the better guide.
    by_vp_m_s = usual_column(run.column[VP], problem.middle_m, problem.medium.water_m_s)[VS]
    drawn[:, VS] *= np.where(drawn[:, VS] > run.column[VS], np.sqrt(np.maximum(by_vp_m_s / run.column[VS], 1)), 1)
    # It also takes Vs to grow with depth, which soft ground may not do.
    ignorance = np.minimum(off[:, VS].std(axis=0) / _UNKNOWN_VS_SD, 1)
    drawn[:, VS] /= np.where(drawn[:, VS] < run.column[VS], shear_growth(problem.middle_m) ** ignorance, 1)
    return possible(with_moved_edges(drawn, run.column, problem.medium.water_m_s, random))


def fit_of(problem: Problem, runs: Sequence[Run], ensemble: Ensemble) -> Fit:
    """Of the best run."""
    view, best, quality = View(problem, finer=2), ensemble.best, ensemble.quality
    searched = next(one.by_stage for one in runs if one.column is best.column)
    stages = view.traces(Judge(view).spectra(searched))
    modelled = view.traces(Judge(view, best.adjustments).spectra(best.column[None]))[0] * view.is_used
    observed = view.observed.real * view.is_used
    size, largest = np.abs(observed).sum(axis=1), np.abs(observed).max()
    named = {"Stage 1": stages[0], "Stage 2": stages[1], **({"Polished": modelled} if problem.settings.polish else {})}
    half_space = Model(np.repeat(best.column[:, :1], best.column.shape[1], axis=1), best.adjustments)
    bare = LocalFit(View(problem), Prior(problem), lambda: None).quality(half_space)
    return Fit(
        offset_m=problem.layout.offset_m.tolist(),
        start_ms=(1000 * problem.start_s).tolist(),
        interval_ms=1000 * view.interval_s,
        observed=(observed / largest).astype(float).round(5).tolist(),
        modelled=(modelled / largest).astype(float).round(5).tolist(),
        misfit_by_offset={
            name: (np.abs(one * view.is_used - observed).sum(axis=1) / size).tolist() for name, one in named.items()
        },
        noise_by_offset=(np.sqrt(2 / np.pi) * problem.noise * view.is_used.sum(axis=1) / size).tolist(),
        misfit_by_generation=tuple((one.first_misfits.tolist(), one.second_misfits.tolist()) for one in runs),
        residual_over_noise=float(np.sqrt(quality.found / quality.of_noise)),
        unexplained_percent=float(
            np.clip(
                100 * (quality.found - quality.of_noise) / max(bare.found - quality.of_noise, quality.of_noise), 0, 100
            )
        ),
    )
