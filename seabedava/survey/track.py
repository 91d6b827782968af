"""The vessel's track: positions to distances along the line, and back. A position is x + iy, in metres."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from seabedava.arrays import Array

# Long enough that navigation jitter adds no length, and short enough to follow a gentle curve.
_LEG_M = 100.0


@dataclass(frozen=True)
class Track:
    """Straight legs between knots, continued beyond both ends."""

    knot_xy_m: Array
    knot_m: Array

    @classmethod
    def through(cls, xy_m: Array) -> tuple[Self, Array]:
        """The track through points in their order, which must not all be the same, and the distance of each."""
        knots = _knots(xy_m)
        knot_m = np.concatenate([[0.0], np.cumsum(np.abs(np.diff(xy_m[knots])))])
        track = cls(xy_m[knots], knot_m)
        return track, track.distance_m(xy_m, np.interp(np.arange(xy_m.size), knots, knot_m))

    def position_xy_m(self, distance_m: Array) -> Array:
        leg = self._leg(distance_m)
        return np.asarray(self.knot_xy_m[leg] + (distance_m - self.knot_m[leg]) * self._heading(leg))

    def distance_m(self, xy_m: Array, near_m: Array) -> Array:
        """How far along the track each point lies. The search starts at `near_m`, so a track may cross itself."""
        for _ in range(3):
            near_m = near_m + ((xy_m - self.position_xy_m(near_m)) / self._heading(self._leg(near_m))).real
        return near_m

    def _leg(self, distance_m: Array) -> Array:
        return np.asarray(np.searchsorted(self.knot_m[1:-1], distance_m, side="right"))

    def _heading(self, leg: Array) -> Array:
        return np.asarray((np.diff(self.knot_xy_m) / np.diff(self.knot_m))[leg])


def _knots(xy_m: Array) -> list[int]:
    points = xy_m.tolist()
    knots = [0]
    for index, point in enumerate(points):
        if abs(point - points[knots[-1]]) >= _LEG_M:
            knots.append(index)
    if len(knots) == 1:
        return [0, int(np.abs(xy_m - xy_m[0]).argmax())]
    # The last leg is stretched to the last point, since a short one would have an uncertain heading.
    return [*knots[:-1], len(points) - 1] if points[-1] != points[knots[-2]] else knots
