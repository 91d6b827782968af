"""The amplitudes that every method takes, wherever they come from."""

from dataclasses import dataclass, replace

import numpy as np

from seabedava.arrays import Array


@dataclass(frozen=True)
class InterfaceCurves:
    """(cdps, points), PP before PS and each by rising angle. A point whose amplitude is NaN is absent."""

    cdp: Array
    flags: Array  # for each cdp, what was found wrong on the way here
    angle_deg: Array  # of the incident P wave, for PS too
    amplitude: Array  # Rpp, or Rps with Aki and Richards' sign
    sd: Array  # NaN where it is not stated
    is_ps: Array

    @property
    def present(self) -> Array:
        present: Array = np.isfinite(self.amplitude)
        return present

    @property
    def waves(self) -> Array:
        """(2, cdps, points): the PP points, and the PS points."""
        return np.stack([self.present & ~self.is_ps, self.present & self.is_ps])

    def only(self, kept: Array) -> "InterfaceCurves":
        """With no more columns than these points need."""
        kept = kept & self.present
        return self.at(np.argsort(~kept, axis=1, kind="stable")[:, : max(kept.sum(axis=1).max(initial=0), 1)], kept)

    def at(self, columns: Array, kept: Array | bool = True) -> "InterfaceCurves":
        values = np.where(kept, self.angle_deg, 0), np.where(kept, self.amplitude, np.nan), self.sd, self.is_ps
        angle_deg, amplitude, sd, is_ps = (np.take_along_axis(one, columns, axis=1) for one in values)
        return replace(self, angle_deg=angle_deg, amplitude=amplitude, sd=sd, is_ps=is_ps)


def from_points(
    cdp: Array, angle_deg: Array, amplitude: Array, sd: Array | float = np.nan, is_ps: Array | bool = False
) -> InterfaceCurves:
    """From points in any order; the arguments broadcast. A cdp with no usable point still gets its row."""
    cdp, angle_deg, amplitude, sd, is_ps = (
        one.ravel() for one in np.broadcast_arrays(cdp, angle_deg, amplitude, sd, is_ps)
    )
    cdps, row = np.unique(cdp, return_inverse=True)
    order = np.lexsort((angle_deg, is_ps, row))
    order = order[np.isfinite(amplitude + angle_deg)[order]]
    row = row[order]
    column = np.arange(len(row)) - np.searchsorted(row, row)

    def spread(values: Array, filler: float | bool) -> Array:
        grid = np.full((len(cdps), column.max(initial=0) + 1), filler)
        grid[row, column] = values[order]
        return grid

    grids = spread(angle_deg, 0.0), spread(amplitude, np.nan), spread(sd, np.nan), spread(is_ps, False)
    return InterfaceCurves(cdps, np.zeros(len(cdps), np.int64), *grids)
