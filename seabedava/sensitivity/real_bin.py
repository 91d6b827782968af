"""A bin of a line as a case: its own angles, wavefronts and errors, and the intervals that it really has."""

from dataclasses import dataclass, replace

import numpy as np

from seabedava.arrays import Array
from seabedava.errors import InputError
from seabedava.inversion.covariance import shared_errors, whitening
from seabedava.inversion.estimate import FEWEST_POINTS
from seabedava.inversion.forward import ForwardModel
from seabedava.inversion.parameters import to_parameters
from seabedava.inversion.settings import InversionSettings
from seabedava.pipeline import LineResult
from seabedava.qc.flags import REJECTING_ROW_FLAGS, ROW_FLAG_MEANINGS, RowFlag, spoken
from seabedava.seabed.profile import WRONG_MODEL, Fits, Profile
from seabedava.sensitivity.case import WIDE_DEG, Case, Medium
from seabedava.sensitivity.intervals import Intervals, expected_intervals
from seabedava.sensitivity.meaning import Meaning, critical_notes, listed, sentence
from seabedava.sensitivity.settings import HIGHEST_Q, LOWEST_Q, Q_TIMES_LOSS_DB, LabSettings
from seabedava.settings import changed

LARGEST_ANGLE_DEG = 85.0  # that the inversion takes

_LEAST_NOISE = 1e-5
_ONLY_IMPEDANCE = RowFlag.AT_BOUND | RowFlag.NEGATIVE_POLARITY


@dataclass(frozen=True)
class RealBin:
    cdp: int
    fitted: LabSettings  # its seabed, the project's losses and largest angle, and its median noise
    row: Profile  # of one row, as the project's settings give it
    angle_deg: Array
    model: ForwardModel
    noise_sd: Array
    shared: Array  # covariance of the errors that its angles share

    def case(self, settings: LabSettings) -> Case:
        """Other noise scales that of every angle alike, and leaves the shared errors as they are."""
        reach_deg, (p_loss, s_loss) = max(settings.max_angle_deg, WIDE_DEG), settings.losses_db
        used = slice(max(int((self.angle_deg <= reach_deg).sum()), FEWEST_POINTS))
        model = replace(self.model, p_loss_db_per_wavelength=p_loss, s_loss_db_per_wavelength=s_loss)
        if model.weights is None:
            model = replace(model, nodes_rad=model.nodes_rad[:, used])
        else:
            model = replace(model, weights=model.weights[:, used])
        noise_sd = self.noise_sd[used] * (settings.noise / self.fitted.noise)
        water = Medium(model.water_velocity_m_s, 0.0, model.water_density_kg_m3)
        return Case(settings, water, self.angle_deg[used], model, whitening(noise_sd, {"all": self.shared[used, used]}))

    def is_as_fitted(self, settings: LabSettings) -> bool:
        """Apart from the largest angle."""
        return changed(settings, max_angle_deg=self.fitted.max_angle_deg) == self.fitted

    def real_meaning(self, case: Case, row: Profile) -> Meaning:
        """From `row`, a real inversion to the case's largest angle."""
        flags, max_angle_deg = RowFlag(int(row.flags[0])), case.settings.max_angle_deg
        if flags & REJECTING_ROW_FLAGS:
            return Meaning(f"To {max_angle_deg:g}° CDP {self.cdp} cannot be inverted.", _why_rejected(flags))
        found = _intervals(row)
        verdict = sentence(found, min(max_angle_deg, float(np.ceil(row.max_angle_deg[0]))))
        if flags & WRONG_MODEL:
            verdict = f"The fit is in doubt ({_named(flags & WRONG_MODEL)}). If it holds: t{verdict[1:]}"
        evidence = (
            f"CDP {self.cdp}, inverted from {row.min_angle_deg[0]:.0f}° to {row.max_angle_deg[0]:.0f}° with all its "
            f"errors, has 95 % intervals of:{listed(found, is_estimate=False)}"
        )
        notes = [ROW_FLAG_MEANINGS[flag] for flag in flags & _ONLY_IMPEDANCE]
        return Meaning(verdict, evidence, (*notes, *critical_notes(case)))

    def supposed_meaning(self, case: Case) -> Meaning:
        """For a seabed or noise other than the bin's."""
        found = expected_intervals(case)
        verdict = sentence(found, min(case.settings.max_angle_deg, float(np.ceil(self.angle_deg[-1]))))
        evidence = f"The 95 % intervals to expect at CDP {self.cdp} are:{listed(found, is_estimate=True)}"
        own = f"The bin's own row has:{listed(_intervals(self.row), is_estimate=False)}"
        return Meaning(f"For these values, which are not the bin's: t{verdict[1:]}", evidence, (own,))


def real_bin(result: LineResult, index: int, settings: InversionSettings) -> RealBin:
    """Raises `InputError` for a bin with no fit. The data file is not read."""
    cdp, own = int(result.geometry.bins.cdp[index]), _fits(result, index, settings, settings.max_angle_deg)
    if (flags := RowFlag(int(own.profile.flags[0]))) & REJECTING_ROW_FLAGS:
        raise InputError(f"CDP {cdp} has no fit. {_why_rejected(flags)} Choose another bin, or a typed seabed.")
    fits = _fits(result, index, settings, LARGEST_ANGLE_DEG)
    curves, seabed = fits.curves, own.profile.value[0, :3]
    points = np.flatnonzero(curves.present[0])
    points = points[np.argsort(curves.angle_deg[0, points])]
    shared = np.sum(list(shared_errors(curves, fits.model, to_parameters(seabed[:, None])).values()), axis=0)[0]
    # The inversion widens the noise where the scatter about the fit is above it.
    noise_sd = np.maximum(curves.rpp_sd[0, points] * max(own.profile.misfit[0], 1), _LEAST_NOISE)
    model = result.inversion.model(curves.angle_deg[:, points], np.array([index]))
    fitted = _as_settings(seabed, model, settings.max_angle_deg, float(np.median(noise_sd)))
    return RealBin(cdp, fitted, own.profile, curves.angle_deg[0, points], model, noise_sd, shared[points][:, points])


def row_to(result: LineResult, index: int, settings: InversionSettings, max_angle_deg: float) -> Profile:
    """The bin's row, were the project's largest angle this one."""
    return _fits(result, index, settings, max_angle_deg).profile


def _fits(result: LineResult, index: int, settings: InversionSettings, max_angle_deg: float) -> Fits:
    # A range that ends before it starts holds no trace, and neither does this sliver.
    high_deg = min(max(max_angle_deg, settings.min_angle_deg + 1e-9), LARGEST_ANGLE_DEG)
    return result.inversion.fits(result.picks, np.array([index]), changed(settings, max_angle_deg=high_deg))


def _as_settings(seabed: Array, model: ForwardModel, max_angle_deg: float, noise: float) -> LabSettings:
    losses_db = np.array([model.p_loss_db_per_wavelength, model.s_loss_db_per_wavelength])
    qp, qs = np.clip(Q_TIMES_LOSS_DB / np.maximum(losses_db, 1e-9), LOWEST_Q, HIGHEST_Q).round(1).tolist()
    vp, vs, density = seabed.round().tolist()
    return LabSettings(
        vp_m_s=vp,
        vs_m_s=max(vs, 5),
        density_kg_m3=density,
        qp=qp,
        qs=qs,
        viscoelastic=bool(losses_db.any()),
        max_angle_deg=max(max_angle_deg, 3),
        noise=min(float(f"{noise:.2g}"), 0.5),
    )


def _intervals(row: Profile) -> Intervals:
    splits = not row.flags[0] & _ONLY_IMPEDANCE
    trusted = np.array([splits, row.vs_resolved[0], splits, True])
    return Intervals(row.value[0], row.low95[0], row.high95[0], trusted)


def _named(flags: RowFlag) -> str:
    return ", ".join(spoken(flag) for flag in flags)


def _why_rejected(flags: RowFlag) -> str:
    return " ".join(ROW_FLAG_MEANINGS[flag] for flag in flags & REJECTING_ROW_FLAGS)
