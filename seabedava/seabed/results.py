"""What the measurement of a line yields."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seabedava.arrays import Array
from seabedava.picking.arrival_model import ArrivalModel
from seabedava.picking.bathymetry import Bathymetry
from seabedava.picking.depth import depth_places_m
from seabedava.picking.tracking import Track
from seabedava.qc.flags import TraceFlag, has
from seabedava.seabed.amplitudes import Amplitudes, onset_s
from seabedava.seabed.response import SCALE, Response
from seabedava.seabed.sensitivity import AmplitudeSensitivity
from seabedava.survey.geometry import Geometry


@dataclass(frozen=True)
class Calibration:
    """Line-wide, and held fixed under edits, so that an edit changes only its own bins. Errors are one sigma."""

    sounding: ArrivalModel
    bathymetry: Bathymetry
    pulse_angle_deg: float | None  # at which the wavelet was taken from the data; None for a given signature
    pulse_is_doubtful: bool
    misses_wide_angles: bool  # the modelled pulse does not have their shape
    tow_modes_m: Array
    velocity_sd_m_s: float
    shot_strength: Array
    shot_sd: float  # relative; what is left of the shots' differences in a bin
    response: Response
    scale_origin: str  # empty if the line has no scale; amplitudes are then only brought to a handy size
    has_conflict: bool
    warnings: tuple[str, ...]
    has_gain: bool = False  # one that the survey file does not state; the line then has no scale
    depth_checks: tuple[str, ...] = ()  # the values of `Check` that bear out the seabed

    @property
    def has_scale(self) -> bool:
        return bool(self.scale_origin)

    @cached_property
    def sensitivity(self) -> AmplitudeSensitivity:
        return AmplitudeSensitivity(self.sounding, self.tow_modes_m, self.pulse_angle_deg)

    @property
    def tow_depths_m(self) -> Array:
        """Of the source and then each channel, by both the pulse's shape and the amplitudes."""
        spread = self.sounding.spread
        by_shape = np.append(spread.source_depth_m, spread.receiver_depth_m)
        depths_m: Array = by_shape + self.tow_modes_m @ self.response.unknowns[:SCALE]
        return depths_m

    @property
    def tow_sd_m(self) -> Array:
        sd_m: Array = np.linalg.norm(self.tow_modes_m @ self.response.errors[:SCALE, :SCALE], axis=1)
        return sd_m

    @property
    def scale_sd(self) -> float:
        """Relative, of Rpp on the nearest channels."""
        modes = self.response.relative_modes(
            self.sensitivity, np.zeros((1, 3)), np.arange(3) % len(self.response.channel_gain)
        )
        return float(np.linalg.norm(np.concatenate(list(modes.values()), axis=2).mean(axis=1)))

    def gain(self, shot_index: Array, channel_index: Array, angle_deg: Array) -> Array:
        """From Rpp to these traces' matched scales."""
        gain: Array = self.shot_strength[shot_index] * self.response.gain(self.sensitivity, angle_deg, channel_index)
        return gain


@dataclass(frozen=True)
class Picks(Amplitudes):
    """A row for each trace of the geometry."""

    time_s: Array  # onset of the reflection without ghosts
    time_sd_s: Array
    angle_deg: Array
    depth_m: Array  # of the seabed under its bin, as this pick has it; NaN where no pick is near
    depth_sd_m: Array  # (traces, `DEPTH_ERROR_SOURCES`)
    flags: Array
    usable: Array  # apart from the angle range


def make_picks(
    geometry: Geometry,
    calibration: Calibration,
    track: Track,
    raw: Amplitudes,
    depth_sd_m: Array,
    flags: Array,
    usable: Array,
) -> Picks:
    distance_m = depth_places_m(geometry, track)[geometry.bin_index]
    angle_deg, (time_s, time_sd_s) = np.degrees(track.rays.incidence_rad), onset_s(calibration.sounding, track, raw)
    return Picks(
        **vars(raw.divided(calibration.gain(geometry.shot_index, geometry.channel_index, angle_deg))),
        time_s=np.where(has(flags, TraceFlag.DEAD | TraceFlag.KILLED | TraceFlag.OFF_RECORD), np.nan, time_s),
        time_sd_s=time_sd_s,
        angle_deg=angle_deg,
        depth_m=np.where(track.bathymetry.covers(distance_m) | usable, track.bathymetry.depth_m(distance_m), np.nan),
        depth_sd_m=depth_sd_m,
        flags=flags,
        usable=usable,
    )


def water_depth(geometry: Geometry, picks: Picks) -> tuple[Array, Array]:
    """For each bin the depth in m and its errors: the median over its traces, of which the nearer count for more.

    NaN without any.
    """
    rows = np.flatnonzero(np.isfinite(picks.depth_m) & ~has(picks.flags, TraceFlag.MANUAL_REJECT))
    rows = rows[np.lexsort((picks.depth_m[rows], geometry.bin_index[rows]))]
    bins, first = np.unique(geometry.bin_index[rows], return_index=True)
    weight = np.round(1000 * np.cos(np.radians(picks.angle_deg[rows])) ** 4 * picks.usable[rows]) + 1
    total, count = np.cumsum(weight), len(geometry.bins.cdp)
    depth_m, sd_m = np.full(count, np.nan), np.full((count, picks.depth_sd_m.shape[1]), np.nan)
    if rows.size:
        middle = rows[np.searchsorted(total, total[first] - weight[first] + 0.5 * np.add.reduceat(weight, first))]
        depth_m[bins], sd_m[bins] = picks.depth_m[middle], picks.depth_sd_m[middle]
    return depth_m, sd_m
