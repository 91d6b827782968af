"""The amplitudes that a line is calibrated on: primary, multiple and direct wave, at a sample of its bins."""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array, take
from seabedava.picking.arrival_model import ArrivalModel
from seabedava.picking.tracking import Track, is_near
from seabedava.progress import Monitor
from seabedava.qc.clipping import clipped_at
from seabedava.seabed.amplitudes import Amplitudes, multiple_amplitudes
from seabedava.seabed.curves import is_layered
from seabedava.seabed.direct_wave import DirectWave
from seabedava.seabed.multiple import observe_multiple
from seabedava.seabed.pooling import Pooled, pool
from seabedava.seabed.scale import Scale, scale_from_multiple
from seabedava.support.robust import spread_out
from seabedava.survey.line import Line

_SAMPLE_BINS = 24
_REACH_BINS = 2


@dataclass(frozen=True)
class Evidence:
    """Matched scales over the shots' strengths. Both curves are pooled on the same bins and channels."""

    primary: Pooled
    multiple: Pooled | None
    direct: DirectWave | None
    is_near: Array  # (bins, channels)
    channels: Array
    channel_count: int
    depth_m: Array
    dip_rad: Array

    def multiple_scale(self, rough: Scale | None) -> Scale | None:
        if self.multiple is None:
            return None
        return scale_from_multiple(self.primary, self.multiple, self.is_near, rough)


def gather_evidence(
    line: Line,
    sounding: ArrivalModel,
    track: Track,
    even: Amplitudes,
    shot_strength: Array,
    inner: Array,
    direct: DirectWave | None,
    monitor: Monitor,
) -> Evidence:
    """From all along the line, and where there is a choice, from full bins over a plain, even seabed."""
    geometry, angle_deg, near = line.geometry, np.degrees(track.rays.incidence_rad), is_near(track.rays, inner)
    channels, bins = np.unique(geometry.channel_index[inner]), np.unique(geometry.bin_index[near])
    bins = bins[spread_out(len(bins), 4 * _SAMPLE_BINS)]
    primary = pool(geometry, even, angle_deg, inner, bins, channels, _REACH_BINS)
    points, chosen = primary.present.sum(axis=1), np.ones(len(bins), bool)
    for wanted in (
        ~is_layered(primary),
        points >= 0.7 * points.max(),
        primary.bins_pooled == primary.bins_pooled.max(),
    ):
        chosen = chosen & wanted if (chosen & wanted).any() else chosen
    chosen = np.flatnonzero(chosen)[spread_out(int(chosen.sum()), _SAMPLE_BINS)]
    bins, primary, pooled_multiple = bins[chosen], take(primary, chosen), None
    rows = np.flatnonzero(inner & np.isin(geometry.bin_index, bins[:, None] + np.arange(-_REACH_BINS, _REACH_BINS + 1)))
    near_deg = angle_deg[near].max() + 1e-6
    multiple_s = sounding.time_s(track.bathymetry.rays(geometry, rows, 2))
    rows = rows[~clipped_at(line, rows, multiple_s, 2 * sounding.frame.reach_s)]
    multiple = observe_multiple(line, sounding, track, rows, monitor) if rows.size else None
    if multiple is not None and multiple.has_its_sign:
        amplitudes, measured = multiple_amplitudes(geometry, multiple.rows, multiple.match)
        angle_deg[multiple.rows] = np.degrees(multiple.angle_rad)
        amplitudes = amplitudes.divided(shot_strength[geometry.shot_index])
        pooled_multiple = pool(geometry, amplitudes, angle_deg, measured, bins, channels, _REACH_BINS)
    distance_m = geometry.bins.distance_m[bins]
    return Evidence(
        primary,
        pooled_multiple,
        direct,
        primary.present & (primary.angle_deg <= near_deg),
        channels,
        geometry.channel_count,
        track.bathymetry.depth_m(distance_m),
        track.bathymetry.dip_at(distance_m),
    )
