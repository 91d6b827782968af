"""One bin in full: its traces, its fit with a smooth curve and band, trial seabeds, and the wavelet behind them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from seabedava.arrays import Array, take
from seabedava.inversion import lcurve
from seabedava.inversion.covariance import shared_errors, whitening
from seabedava.inversion.forward import ForwardModel
from seabedava.inversion.near_range import NearRangeStudy, study_near_range
from seabedava.inversion.parameters import Bounds, to_parameters, to_properties
from seabedava.inversion.settings import ANGLE_PRESETS_DEG, InversionSettings
from seabedava.physics.arrival import plane_wave_response
from seabedava.pipeline import LineResult
from seabedava.qc.flags import TraceFlag, has
from seabedava.seabed.profile import Fits, Profile
from seabedava.seabed.results import Calibration
from seabedava.settings import changed

ANGLES_DEG = np.arange(0, 85.1, 0.5)  # of every smooth curve
SDS_95 = 1.96

_BAND_REALISATIONS = 400
_CHI2_95_OF_THREE = 7.81
_SETTLED_CHI2 = 0.1
_SMALLEST_SD = 1e-6
_WAVELET_OVERSAMPLING = 4
_MANUAL = TraceFlag.MANUAL_PICK | TraceFlag.MANUAL_REJECT | TraceFlag.MANUAL_RESTORE


@dataclass(frozen=True)
class BinTraces:
    """A row for each trace of the bin and of the neighbours that it may be pooled with, by rising angle."""

    row: Array  # of the geometry
    angle_deg: Array
    rpp: Array  # NaN where there is no pick
    error95: Array  # half the interval, from noise and interference; the calibration's errors are shared by all
    residual: Array  # observed less fitted
    status: Array  # used, outside, rejected, or apart: usable, but in a neighbour that was not pooled
    flags: Array
    is_manual: Array
    is_own: Array


@dataclass(frozen=True)
class Trial:
    rpp: Array  # at `ANGLES_DEG`
    misfit: float  # NaN where the bin has no fit to compare with
    is_plausible: bool  # within the joint 95 % region about the best fit


@dataclass(frozen=True)
class BinFit:
    """Seabeds are Vp, Vs and density in SI units. Curves are at `ANGLES_DEG`, and NaN if the bin is rejected."""

    index: int
    settings: InversionSettings
    fits: Fits  # of this bin alone
    smooth: ForwardModel
    rpp: Array
    low95: Array
    high95: Array
    traces: BinTraces
    distrusts_wide_angles: bool  # the fit then gives them far larger errors than their traces' own

    @cached_property
    def row(self) -> Profile:
        """Its row of the profile, without the axis of bins."""
        return Profile(**{name: column[0] for name, column in vars(self.fits.profile).items()})

    @property
    def is_solved(self) -> bool:
        return bool(np.isfinite(self.row.value).all())

    @property
    def corner_damping(self) -> float:
        return float(lcurve.corner(self.fits.estimates.l_curve)[0])

    def on_l_curve(self, damping: float) -> tuple[float, float]:
        """The residual norm and step norm at this λ, or at the nearer end of the curve."""
        dampings, *norms = np.log(self.fits.estimates.l_curve[0])
        residual, step = (float(np.exp(np.interp(np.log(damping), dampings, norm))) for norm in norms)
        return residual, step

    def trial(self, seabed: Array) -> Trial:
        rpp = _predict(self.smooth, seabed[:, None])[0]
        if not self.is_solved:
            return Trial(rpp, np.nan, False)
        excess = self._excess_chi2(seabed[:, None])
        # Where the scatter is above the stated errors the inversion widens them, and so does this test.
        limit = _CHI2_95_OF_THREE * max(float(self.fits.estimates.best_misfit[0]) ** 2, 1)
        return Trial(rpp, float(self._misfit(excess)[0]), bool(excess[0] < limit))

    @cached_property
    def misfit_history(self) -> Array:
        """Of the method's run, from its start."""
        return self._misfit(self._excess_chi2(self.fits.estimates.history[0].T))

    @property
    def iterations_needed(self) -> int | None:
        """Until the method's run fits as well as the best fit. None if it never does."""
        there = np.flatnonzero(self._excess_chi2(self.fits.estimates.history[0].T) < _SETTLED_CHI2)
        return int(there[0]) if there.size else None

    @cached_property
    def near_range_study(self) -> NearRangeStudy:
        return study_near_range(self.fits.curves, self.fits.model, self.fits.estimates.whitening, self.settings)

    @cached_property
    def _whitening(self) -> Array:
        curves, best = self.fits.curves, to_parameters(self.fits.estimates.best[0, :3, None])
        whiten: Array = whitening(np.maximum(curves.rpp_sd, _SMALLEST_SD), shared_errors(curves, self.fits.model, best))
        return whiten

    def _excess_chi2(self, seabeds: Array) -> Array:
        """Of seabeds (3, count) over the best fit's, with every source of error."""
        curves = self.fits.curves
        predicted = _predict(self.fits.model, np.column_stack([self.fits.estimates.best[0, :3], seabeds]))
        chi2 = ((np.where(curves.present, curves.rpp - predicted, 0) @ self._whitening[0].T) ** 2).sum(axis=1)
        excess: Array = chi2[1:] - chi2[0]
        return excess

    def _misfit(self, excess_chi2: Array) -> Array:
        """Anchored at the best fit's own, so that the best fit as a trial gives the number in the profile."""
        freedom = max(int(self.fits.curves.present.sum()) - 3, 1)
        misfit: Array = np.sqrt(np.maximum(self.fits.estimates.best_misfit[0] ** 2 + excess_chi2 / freedom, 0))
        return misfit


def fit_bin(result: LineResult, index: int, settings: InversionSettings) -> BinFit:
    """The same numbers as the bin's row of a profile with these settings. The data file is not read."""
    bins = np.array([index])
    fits = result.inversion.fits(result.picks, bins, settings)
    smooth = result.inversion.model(ANGLES_DEG[None], bins)
    rpp, low, high = np.full((3, len(ANGLES_DEG)), np.nan)
    if np.isfinite(best := fits.profile.value[0, :3]).all():
        curves = _predict(smooth, np.column_stack([best, fits.estimates.realisations[0, :, :_BAND_REALISATIONS]]))
        rpp, (low, high) = curves[0], np.quantile(curves[1:], [0.025, 0.975], axis=0)
    traces = _traces(result, index, settings, fits)
    low, high = np.minimum(low, rpp), np.maximum(high, rpp)
    return BinFit(index, settings, fits, smooth, rpp, low, high, traces, result.calibration.misses_wide_angles)


def with_angles(settings: InversionSettings, low_deg: float, high_deg: float) -> InversionSettings:
    return changed(settings, min_angle_deg=low_deg, max_angle_deg=high_deg)


def preset_of(settings: InversionSettings) -> str | None:
    """The name of the angle range, if it has one."""
    ends = settings.min_angle_deg, settings.max_angle_deg
    return next((name for name, preset in ANGLE_PRESETS_DEG.items() if preset == ends), None)


def fit_other_presets(result: LineResult, index: int, settings: InversionSettings) -> dict[str, BinFit]:
    """The narrow and the wide fit, but for one that the settings already give."""
    others = {name: ends for name, ends in ANGLE_PRESETS_DEG.items() if name != preset_of(settings)}
    return {name: fit_bin(result, index, with_angles(settings, *ends)) for name, ends in others.items()}


def seabed_limits(settings: InversionSettings, vp_m_s: float) -> tuple[Array, Array]:
    """The lowest and highest Vp, Vs and density that the search allows. Vp sets the ceiling of Vs."""
    low, high = Bounds.of(settings).around(to_parameters(np.array([[vp_m_s], [1.0], [1.0]])))
    return to_properties(low[:, 0]), to_properties(high[:, 0])


def _predict(model: ForwardModel, seabeds: Array) -> Array:
    """Rpp (seabeds, angles) for seabeds (3, count)."""
    rpp: Array = model.predict(to_parameters(seabeds)[:, None])[0].astype(float)
    return rpp


def _traces(result: LineResult, index: int, settings: InversionSettings, fits: Fits) -> BinTraces:
    geometry, reach = result.geometry, result.processing.rpp.pooled_bins // 2
    rows = np.flatnonzero(np.abs(geometry.bin_index - index) <= reach)
    rows = rows[np.argsort(result.picks.angle_deg[rows], kind="stable")]
    picks, away = take(result.picks, rows), geometry.bin_index[rows] - index
    status = replace(result, picks=picks, processing=changed(result.processing, inversion=settings)).status
    reaching = np.isin(geometry.channel_index[rows], result.inversion.channels(settings))
    status = np.where((status == "used") & ~reaching, "outside", status)
    if fits.pooled_neighbours is not None:
        status = np.where((status != "rejected") & ~fits.pooled_neighbours[0, away + reach], "apart", status)
    rpp = np.where(np.isfinite(picks.time_s + picks.angle_deg), picks.value, np.nan)
    fitted = np.full(len(rows), np.nan)
    if rows.size and np.isfinite(best := fits.profile.value[0, :3]).all():
        model = result.inversion.model(np.nan_to_num(picks.angle_deg)[None], np.array([index]))
        fitted = _predict(model, best[:, None])[0]
    return BinTraces(
        row=rows,
        angle_deg=picks.angle_deg,
        rpp=rpp,
        error95=SDS_95 * np.hypot(picks.noise_sd, picks.interference_sd),
        residual=rpp - fitted,
        status=status,
        flags=picks.flags,
        is_manual=has(picks.flags, _MANUAL),
        is_own=away == 0,
    )


@dataclass(frozen=True)
class Wavelet:
    """The source's pulse and then its vertical arrival with both ghosts, filtered as the traces are for measuring.

    Each is scaled to a peak of one.
    """

    time_ms: Array  # from the middle of the pulse
    amplitude: Array  # (2, times)
    frequency_hz: Array
    level_db: Array  # (2, frequencies)


def wavelet_of(calibration: Calibration) -> Wavelet:
    sounding = calibration.sounding
    frame, count = sounding.frame, _WAVELET_OVERSAMPLING * sounding.frame.size
    ghosts = plane_wave_response(np.zeros(1), frame.frequency_hz, sounding.spread)
    spectra = np.stack([sounding.pulse, sounding.pulse * ghosts])
    samples, size = np.fft.fftshift(np.fft.irfft(spectra, count), axes=1), np.abs(spectra)
    return Wavelet(
        time_ms=(np.arange(count) - count // 2) * (1000 * frame.interval_s / _WAVELET_OVERSAMPLING),
        amplitude=samples / np.abs(samples).max(axis=1, keepdims=True),
        frequency_hz=frame.frequency_hz,
        level_db=20 * np.log10(np.maximum(size / size.max(axis=1, keepdims=True), 1e-6)),
    )
