"""The compiled sum of the migration. Importing this loads numba."""

import math

import numpy as np

from seabedava.arrays import Array
from seabedava.compiled import compiled

_FADE = 0.2  # of the aperture, and of the sine of the steepest dip


@compiled
def summed(
    integrals: Array,
    first: int,
    half_velocity_m_s: Array,
    time_s: Array,
    step_s: float,
    spacing_m: float,
    aperture_m: float,
    max_sine: float,
    anti_alias: bool,
) -> Array:
    """The image from trace `first` on, with a row for each row of velocities. `step_s` is that of the integrals."""
    image = np.zeros(half_velocity_m_s.shape, np.float32)
    count, length = integrals.shape
    both = np.empty(length)
    for row in range(len(image)):
        slowness = 1 / half_velocity_m_s[row]
        for apart in range(min(int(aperture_m / spacing_m), count - 1) + 1):
            left, right, away_m = first + row - apart, first + row + apart, apart * spacing_m
            # The two sides lie on one curve, so they are added first.
            both[:] = 0
            if left >= 0:
                both += integrals[left]
            if apart and right < count:
                both += integrals[right]
            share = min((1 - away_m / aperture_m) / _FADE, 1.0) * spacing_m / math.sqrt(2 * math.pi)
            for at in range(len(time_s)):
                level_s = away_m * slowness[at]
                travel_s = math.sqrt(time_s[at] ** 2 + level_s**2)
                if time_s[at] <= 0 or level_s >= max_sine * travel_s:
                    continue
                per_s = 1 / travel_s
                sine, position = level_s * per_s, (travel_s - time_s[0]) / step_s
                width = max(int(anti_alias * spacing_m * sine * slowness[at] / step_s + 0.5), 1)
                index = int(position)
                if index < width or index + width + 1 >= length:
                    continue
                early = both[index - width] - 2 * both[index] + both[index + width]
                late = both[index + 1 - width] - 2 * both[index + 1] + both[index + 1 + width]
                weight = min((1 - sine / max_sine) / _FADE, 1.0) * time_s[at] * per_s * slowness[at] * math.sqrt(per_s)
                image[row, at] += share * weight * (early + (position - index) * (late - early)) / (width * width)
    return image
