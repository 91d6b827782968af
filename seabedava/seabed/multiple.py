"""The first seabed multiple on the near traces."""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array
from seabedava.picking.arrival_model import ArrivalModel
from seabedava.picking.matching import Match, dot, match, peak_near
from seabedava.picking.tracking import Track
from seabedava.progress import Monitor
from seabedava.qc.windows import cut_windows
from seabedava.survey.line import Line

_CLEAR_OF_NOISE = 4.0
_SEARCH_PERIODS = 1.5


@dataclass(frozen=True)
class Multiple:
    rows: Array
    angle_rad: Array
    match: Match
    phase_rad: float  # against the modelled pulse: π if that has the right sign, since the surface turns it over

    @property
    def is_in_phase(self) -> bool:
        """With the pulse or against it. If neither, it is some other arrival."""
        return bool(abs(np.cos(self.phase_rad)) > 0.5)

    @property
    def has_its_sign(self) -> bool:
        return self.is_in_phase and bool(np.cos(self.phase_rad) < 0)

    def least_distortion(self, group: Array) -> float:
        """Among the groups of traces where it is strong. Deeper reflections overlap it here and there."""
        groups = [own for own in group == np.unique(group)[:, None] if own.sum() > 2] or [group == group]
        strength = np.array([np.abs(self.match.scale[own]).mean() for own in groups])
        return min(
            self.distortion(own) for own, size in zip(groups, strength, strict=True) if size >= 0.3 * strength.max()
        )

    def distortion(self, among: Array) -> float:
        """Energy of what the chosen traces' residuals have in common, over that of their pulses."""
        scale = self.match.scale[among]
        shares = self.match.residual[among] * np.abs(scale)[:, None]
        power = np.abs(scale) ** 2
        common = dot(shares.sum(axis=0), shares.sum(axis=0)) - dot(shares, shares).sum()
        return float(common / (power.sum() ** 2 - (power**2).sum() + 1e-300))


def observe_multiple(
    line: Line, sounding: ArrivalModel, track: Track, rows: Array, monitor: Monitor
) -> Multiple | None:
    """Sought in the stack of all these traces, weighted by its expected strength. None if it does not stand out."""
    frame, geometry = sounding.frame, line.geometry
    last_s = line.last_sample_s[rows]
    rows = rows[sounding.time_s(track.bathymetry.rays(geometry, rows, 2)) + 1.5 * frame.reach_s < last_s]
    if not rows.size:
        return None
    rays = track.bathymetry.rays(geometry, rows, bounces=2)
    time_s, model = sounding.time_s(rays), sounding.arrivals(rays)
    windows = cut_windows(line, frame, rows, time_s, monitor, "Measuring the multiple")
    aligned = frame.advance(windows.spectra, time_s - windows.centre_s)
    strength = np.abs(track.match.scale[rows]) ** 2 * np.isnan(windows.spike_s)
    weighted = model.conj() * (strength / (strength.max() + 1e-300) / np.abs(model).max())[:, None]
    output = frame.analytic((aligned * weighted).sum(axis=0))
    lag_s, height = peak_near(frame, np.abs(output)[None], np.zeros(1), _SEARCH_PERIODS * frame.period_s)
    if np.isnan(lag_s[0]) or height[0] < _CLEAR_OF_NOISE * np.quantile(np.abs(output), 0.3):
        return None
    lags_s = np.full(len(rows), lag_s[0])
    fit = match(frame, aligned, model, rays.incidence_rad, lags_s, lags_s)
    return Multiple(rows, rays.incidence_rad, fit, float(np.angle(fit.scale @ strength)))
