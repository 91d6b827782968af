"""Short stretches of the line, stacked channel by channel, on which the pulse and the tow depths are fitted."""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array, take
from seabedava.physics.arrival import Rays
from seabedava.picking.arrival_model import ArrivalModel
from seabedava.picking.matching import dot, match
from seabedava.picking.tracking import Track, is_near
from seabedava.qc.windows import Frame, Windows
from seabedava.support.robust import spread_out
from seabedava.survey.geometry import Geometry

STRETCH_BINS = 8
_MOST_STRETCHES = 32
_WIDEST_ANGLE_RAD = np.radians(60)
NEARING_CRITICAL = 1.7  # a reflection this much stronger than at near angles begins to change its shape
_SAME_SHAPE = 0.003  # energy of the difference between two pulses


@dataclass(frozen=True)
class Stacks:
    """A row for each channel of each stretch, aligned on time zero and scaled to its first fit."""

    spectra: Array
    stretch: Array
    is_near: Array
    along_m: Array
    down_m: Array
    turn_rad: Array
    incidence_rad: Array
    channel_index: Array

    @property
    def rays(self) -> Rays:
        return Rays(self.along_m, self.down_m, self.turn_rad, self.incidence_rad, self.channel_index)


def stretch_of_traces(geometry: Geometry, near: Array) -> Array:
    """Each trace's stretch, or −1. Stretches are spread over the part of the line that has near traces."""
    stretch = geometry.bin_index // STRETCH_BINS
    candidates = np.unique(stretch[near])
    return np.where(np.isin(stretch, candidates[spread_out(len(candidates), _MOST_STRETCHES)]), stretch, -1)


def stack_stretches(geometry: Geometry, frame: Frame, windows: Windows, track: Track, usable: Array) -> Stacks:
    """Only up to where each stretch nears its critical angle."""
    near = is_near(track.rays, usable)
    stretch = stretch_of_traces(geometry, near)
    rows = np.flatnonzero(usable & (stretch >= 0) & (near | (track.rays.incidence_rad <= _WIDEST_ANGLE_RAD)))
    keys, group = np.unique(stretch[rows] * geometry.channel_count + geometry.channel_index[rows], return_inverse=True)
    scale = track.match.scale[rows]
    power = np.abs(scale) ** 2 + 1e-300
    total = np.bincount(group, power)

    def average(values: Array) -> Array:
        return np.bincount(group, power * values[rows]) / total

    spectra = np.zeros((len(keys), len(frame.frequency_hz)), np.complex64)
    aligned = frame.advance(windows.spectra[rows], track.match.lag_s[rows])
    np.add.at(spectra, group, (aligned * (scale.conj() / total[group])[:, None]).astype(np.complex64))
    rays = track.rays
    stacks = Stacks(
        spectra,
        keys // geometry.channel_count,
        average(near) > 0.5,
        average(rays.along_m),
        average(rays.down_m),
        average(rays.turn_rad),
        average(rays.incidence_rad),
        keys % geometry.channel_count,
    )
    size = np.sqrt(total / np.bincount(group))
    keep = np.zeros(len(keys), bool)
    for one in np.unique(stacks.stretch[stacks.is_near]):
        own = stacks.stretch == one
        rising = size[own] > NEARING_CRITICAL * np.median(size[own & stacks.is_near])
        keep[own] = stacks.is_near[own] | (np.cumsum(rising) == 0)
    return take(stacks, keep)


def alike_stretches(stacks: Stacks, sounding: ArrivalModel, pulse_is_known: bool) -> list[Array]:
    """Groups of stretches whose near pulses have one shape, with the likeliest to be a plain seabed first.

    That is the group most like a known pulse, or else the largest: a veneer's pulse changes with its thickness.
    """
    near = take(stacks, stacks.is_near)
    still = np.zeros(len(near.stretch))
    fit = match(sounding.frame, near.spectra, sounding.arrivals(near.rays), near.incidence_rad, still, still)
    left = np.unique(near.stretch)
    relative = fit.residual / (np.abs(fit.scale)[:, None] + 1e-30)
    shapes = np.array([relative[near.stretch == one].mean(axis=0) for one in left])
    apart = dot(shapes[:, None] - shapes, shapes[:, None] - shapes)
    noise = np.median(np.sort(apart, axis=1)[:, 1]) if len(left) > 2 else 0.0
    alike = (apart <= _SAME_SHAPE + 4 * noise) | np.eye(len(left), dtype=bool)
    groups, free = [], np.ones(len(left), bool)
    while free.any():
        merit = -dot(shapes, shapes) if pulse_is_known else (alike & free).sum(axis=1) - np.median(apart, axis=1)
        members = alike[np.flatnonzero(free)[merit[free].argmax()]] & free
        groups.append(left[members])
        free &= ~members
    return groups
