"""Source positions from a navigation table."""

from pathlib import Path

import numpy as np

from seabedava.arrays import Array
from seabedava.errors import InputError
from seabedava.formats.tables import read_table

_MIN_SHOT_INTERVAL_M = 0.01


def navigated_xy_m(path: Path, shot: Array, warnings: list[str]) -> Array:
    """x + iy for each of the shot numbers, interpolated between the table's rows."""
    fixed_shot, fixed_xy_m = _read_fixes(path)
    outside = shot[(shot < fixed_shot[0]) | (shot > fixed_shot[-1])]
    if outside.size:
        raise InputError(
            f"{path}: the navigation runs from shot {fixed_shot[0]:.0f} to {fixed_shot[-1]:.0f}, but the line has "
            f"shot {outside[0]}. Add the missing rows, with the shot numbers of the trace headers (bytes 9–12)."
        )
    if (between := np.setdiff1d(shot, fixed_shot)).size:
        warnings.append(f"{path.name} lacks {between.size} of the shots, such as {between[0]}; they are interpolated.")
    return np.asarray(np.interp(shot, fixed_shot, fixed_xy_m))


def _read_fixes(path: Path) -> tuple[Array, Array]:
    table = read_table(path, ("shot", "x_m", "y_m"))
    rows = np.column_stack([table["shot"], table["x_m"], table["y_m"]])
    rows = np.unique(rows[np.isfinite(rows).all(axis=1)], axis=0)
    if rows.size == 0:
        raise InputError(f"{path}: no row has all of shot, x_m and y_m. Fill in the positions.")
    shot, xy_m = rows[:, 0], rows[:, 1] + 1j * rows[:, 2]
    if (repeated := shot[1:][np.diff(shot) == 0]).size:
        raise InputError(f"{path}: shot {repeated[0]:.0f} has two different positions. Keep one row for each shot.")
    if shot.size > 1 and abs(xy_m - xy_m[0]).max() < _MIN_SHOT_INTERVAL_M * np.ptp(shot):
        raise InputError(
            f"{path}: the positions hardly move from shot to shot, as if they were degrees. "
            "Give x_m and y_m as easting and northing in metres."
        )
    return shot, xy_m
