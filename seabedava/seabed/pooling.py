"""Neighbouring bins pooled into one curve, a point for each channel, without crossing a change of seabed."""

from dataclasses import dataclass, replace

import numpy as np

from seabedava.arrays import Array
from seabedava.seabed.amplitudes import Amplitudes
from seabedava.support.robust import median
from seabedava.survey.geometry import Geometry

_STEP = 0.04  # a relative change of level between bins that counts as another seabed, beyond its noise
_SHAPE_SDS = 2.5
_REPEATABILITY = 0.03


@dataclass(frozen=True)
class Pooled:
    """(bins, channels). Where a channel has no trace, its noise is infinite and the rest is zero."""

    rpp: Array
    noise_sd: Array
    interference_sd: Array
    angle_deg: Array
    distortion: Array
    phase_rad: Array
    traces: Array
    own_traces: Array  # (bins)
    bins_pooled: Array  # (bins)
    alike: Array  # (bins, neighbours from −reach to reach): whose traces were taken

    def divided(self, gain: Array) -> "Pooled":
        return replace(
            self, rpp=self.rpp / gain, noise_sd=self.noise_sd / gain, interference_sd=self.interference_sd / gain
        )

    @property
    def present(self) -> Array:
        present: Array = self.traces > 0
        return present


def pool(
    geometry: Geometry, amplitudes: Amplitudes, angle_deg: Array, used: Array, bins: Array, channels: Array, reach: int
) -> Pooled:
    """Curves of the given bins, each from at most `reach` bins on either side. `channels` must hold all used."""
    steps = np.arange(-reach, reach + 1)
    needed, place = np.unique(bins[:, None] + steps, return_inverse=True)
    rows = np.flatnonzero(used & np.isin(geometry.bin_index, needed))
    cell = np.searchsorted(needed, geometry.bin_index[rows]) * len(channels) + np.searchsorted(
        channels, geometry.channel_index[rows]
    )
    weight = 1 / (amplitudes.noise_sd[rows] ** 2 + (0.003 * amplitudes.value[rows]) ** 2 + 1e-60)
    quantities = (amplitudes.value, amplitudes.interference_sd, angle_deg, amplitudes.distortion, amplitudes.phase_rad)
    terms = [np.ones(len(rows)), weight, *(weight * values[rows] for values in quantities)]
    sums = np.array([np.bincount(cell, term, len(needed) * len(channels)) for term in terms])
    sums = sums.reshape(len(terms), len(needed), len(channels))
    place = place.reshape(len(bins), -1)
    alike = _same_seabed(sums[1], sums[2], place)
    count, total, *weighted = (sums[:, place] * alike[..., None]).sum(axis=2)
    rpp, interference_sd, angle, distortion, phase_rad = np.array(weighted) / np.where(count > 0, total, 1)
    return Pooled(
        rpp=rpp,
        noise_sd=np.where(count > 0, np.maximum(total, 1e-300) ** -0.5, np.inf),
        interference_sd=interference_sd,
        angle_deg=angle,
        distortion=distortion,
        phase_rad=phase_rad,
        traces=count.astype(int),
        own_traces=sums[0, place[:, reach]].sum(axis=1).astype(int),
        bins_pooled=(alike & (sums[0].sum(axis=1)[place] > 0)).sum(axis=1),
        alike=alike,
    )


def _same_seabed(weight: Array, weighted_rpp: Array, place: Array) -> Array:
    """(bins, neighbours): whether each has the middle one's curve, and so has every bin between them."""
    curves = np.full((2, *weight.shape), np.nan)
    channels = np.arange(weight.shape[1])
    # Adjacent bins are recorded by different channels, so each curve is filled in between its own.
    for row in np.flatnonzero(weight.any(axis=1)):
        own = weight[row] > 0
        for curve, values in zip(
            curves, (weighted_rpp[row, own] / weight[row, own], 1 / weight[row, own]), strict=True
        ):
            curve[row] = np.interp(channels, channels[own], values, np.nan, np.nan)
    (rpp, variance), reach = curves[:, place], place.shape[1] // 2
    difference, level = rpp - rpp[:, reach, None], 0.5 * (np.abs(rpp) + np.abs(rpp[:, reach, None]))
    variance = variance + variance[:, reach, None] + (_REPEATABILITY * level) ** 2
    information = np.nansum(level**2 / variance, axis=2) + 1e-12
    step = np.nansum(difference * level / variance, axis=2) / information
    differs = (np.abs(step) > _STEP + 3 * np.sqrt(2 / information)) | (median(difference**2 / variance) > _SHAPE_SDS**2)
    before, after = np.cumsum(differs[:, reach::-1], axis=1)[:, :0:-1], np.cumsum(differs[:, reach:], axis=1)
    alike: Array = np.concatenate([before, after], axis=1) == 0
    return alike
