"""The spread that the times of the seabed, the direct wave and the multiple imply, under one suspicion at a time."""

from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np
from numpy.polynomial.legendre import legvander

from seabedava.arrays import Array, take

DIRECT, SEABED, MULTIPLE = 0, 1, 2  # by the number of bounces
USUAL_LATENESS_PERIODS = 0.8  # of the peak of a pulse's envelope

_LATENESS_SD_PERIODS = 0.3
_OWN_LATENESS_SD_PERIODS = (0.15, 0.05)  # the pulses of the direct wave and the multiple are not quite the seabed's
_INDEPENDENT_PICKS = (4, 12, 4)  # errors of shape run from trace to trace, so more picks than these tell no more
_PERIODS_PER_NOISE = 0.5  # a pick's error, were the noise as strong as the arrival
_DIP_SD, _BEND_SD = 0.05, 0.01
_FREE = 1e4
_STRETCH, _NEAR, _LATE, _SPEED, _DIRECT_LATE, _MULTIPLE_LATE, _DEPTH = range(7)  # the relief's other terms follow


class Suspect(Enum):
    NOTHING = auto()
    SHIFT = auto()  # of the whole record in time
    NEAR_OFFSET = auto()
    INTERVAL = auto()
    SCALE = auto()  # of all lengths, or of time
    BOTH = auto()  # near offset and interval


@dataclass(frozen=True)
class Arrivals:
    """A row per pick. Times are given as paths through the water."""

    bounces: Array
    path_m: Array
    noise: Array  # over the arrival's height
    behind_m: Array  # the stated distance from the nearest group
    source_m: Array


@dataclass(frozen=True)
class Setting:
    near_offset_m: float  # as stated
    velocity_m_s: float
    velocity_sd: float  # relative
    wavelength_m: float
    timing_sd_m: float
    degree: int  # of the polynomial that stands for the seabed's relief
    is_delayed: bool  # then a wrong sample interval shifts the record as well


@dataclass(frozen=True)
class SpreadFit:
    suspect: Suspect
    near_offset_m: float
    stretch: float  # true over stated group interval
    late_m: float  # of the whole record
    speed: float  # true over stated water velocity
    relief_m: Array  # Legendre terms of the depth
    ends_m: tuple[float, float]  # the midpoints that they span
    misfit: float = 0.0  # χ², priors included
    scatter_m: float = 0.0  # of the seabed's picks
    angle_error: float = 0.0  # relative, in the sine of a wide angle, were the stated offsets believed instead

    def offset_m(self, at: Arrivals) -> Array:
        return self.near_offset_m + self.stretch * at.behind_m

    def midpoint_m(self, at: Arrivals) -> Array:
        return at.source_m * (self.stretch if self.suspect is Suspect.SCALE else 1) - self.offset_m(at) / 2

    def depth_m(self, at: Arrivals) -> Array:
        place = np.interp(self.midpoint_m(at), self.ends_m, (-1, 1))
        return np.asarray(legvander(place, len(self.relief_m) - 1) @ self.relief_m)

    def path_m(self, at: Arrivals) -> Array:
        return np.asarray(np.hypot(self.offset_m(at), 2 * at.bounces * self.depth_m(at)) / self.speed + self.late_m)


def fit_spread(picks: Arrivals, setting: Setting, suspect: Suspect, near_m: float, stretch: float) -> SpreadFit:
    """The last two are first guesses, for whichever of them the suspicion sets free."""
    wavelength_m, seabed = setting.wavelength_m, take(picks, picks.bounces == SEABED)
    frees_near = suspect in (Suspect.NEAR_OFFSET, Suspect.BOTH)
    frees_stretch = suspect in (Suspect.INTERVAL, Suspect.SCALE, Suspect.BOTH)
    counts = np.maximum(np.bincount(picks.bounces, minlength=3), 1)
    weight = np.sqrt(np.minimum(np.array(_INDEPENDENT_PICKS) / counts, 1))[picks.bounces]
    sd_m = np.hypot(setting.timing_sd_m, _PERIODS_PER_NOISE * wavelength_m * picks.noise)
    own_m = wavelength_m * (picks.bounces[:, None] == (DIRECT, MULTIPLE)) * _OWN_LATENESS_SD_PERIODS
    relief_sd = np.array([_DIP_SD, *[_BEND_SD] * (setting.degree - 1)])

    def spread(values: Array) -> SpreadFit:
        """The values are in standard deviations of their priors, or in small steps where they have none."""
        factor = float(stretch * np.exp(np.clip(0.01 * values[_STRETCH], -9, 9))) if frees_stretch else 1.0
        stated_m = setting.near_offset_m * (factor if suspect is Suspect.SCALE else 1)
        near_offset_m = float(near_m + 0.1 * wavelength_m * values[_NEAR]) if frees_near else stated_m
        late_m = float(wavelength_m * (USUAL_LATENESS_PERIODS + _LATENESS_SD_PERIODS * values[_LATE]))
        speed = float(np.exp(np.clip(setting.velocity_sd * values[_SPEED], -9, 9)))
        fit = SpreadFit(suspect, near_offset_m, factor, late_m, speed, values, (0, 1))
        midpoint_m = fit.midpoint_m(seabed)
        first_m, last_m = midpoint_m.min(), midpoint_m.max() + 1e-6
        sizes_m = np.array([wavelength_m, *((last_m - first_m) / 2 * relief_sd)])
        return replace(fit, relief_m=values[_DEPTH:] * sizes_m, ends_m=(first_m, last_m))

    def residuals(values: Array) -> Array:
        sds = (picks.path_m - spread(values).path_m(picks) - own_m @ values[[_DIRECT_LATE, _MULTIPLE_LATE]]) / sd_m
        softened = sds / (1 + (sds / 2) ** 2) ** 0.25  # a stray pick counts by its size, not by its square
        return np.concatenate([weight * softened, values / prior_sd])

    prior_sd, start = np.ones(_DEPTH + 1 + setting.degree), np.zeros(_DEPTH + 1 + setting.degree)
    prior_sd[[_STRETCH, _NEAR, _DEPTH]] = _FREE
    if suspect is Suspect.SHIFT or (suspect is Suspect.SCALE and setting.is_delayed and abs(np.log(stretch)) > 0.2):
        prior_sd[_LATE] = _FREE
    offset_m = spread(start).offset_m(seabed)
    down_m = np.sqrt(np.maximum(seabed.path_m**2 - offset_m**2, wavelength_m**2))
    start[_DEPTH] = np.median(down_m[offset_m <= np.quantile(offset_m, 0.3)]) / 2 / wavelength_m
    from scipy.optimize import least_squares  # slow to import, and the window's start does not need it

    found = least_squares(residuals, start, method="lm", ftol=1e-3, max_nfev=25 * start.size)
    fit = spread(found.x)
    scatter_m = 1.5 * float(np.median(np.abs(seabed.path_m - fit.path_m(seabed))))
    return replace(fit, misfit=2 * found.cost, scatter_m=scatter_m, angle_error=_angle_error(fit, seabed, setting))


def _angle_error(fit: SpreadFit, seabed: Arrivals, setting: Setting) -> float:
    """At 45°, or at the widest angle if that is less. The depth would have come from the nearest trace."""
    offset_m, down_m = fit.offset_m(seabed), 2 * fit.depth_m(seabed)
    wide, nearest = np.abs(offset_m - down_m).argmin(), offset_m.argmin()
    stated_m = setting.near_offset_m + seabed.behind_m
    believed_m = np.sqrt(max(offset_m[nearest] ** 2 + down_m[wide] ** 2 - stated_m[nearest] ** 2, 0))
    believed, true = np.sin(np.arctan2([stated_m[wide], offset_m[wide]], [believed_m, down_m[wide]]))
    return abs(float(believed / (true or 1e-9) - 1))
