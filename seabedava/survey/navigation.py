"""Source positions from a navigation file: a table, or UKOOA P1/90."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from seabedava.arrays import Array
from seabedava.errors import InputError
from seabedava.formats.tables import read_table
from seabedava.formats.text import read_text
from seabedava.survey.acquisition import Layout
from seabedava.survey.p190 import SourceRecords, is_p190, read_p190
from seabedava.survey.projection import projected
from seabedava.survey.records import Records

_MIN_SHOT_INTERVAL_M = 0.01
_MOST_NAMED = 6
_LARGEST = 2**31  # of shot numbers and coordinates


@dataclass(frozen=True)
class _Fixes:
    shot: Array
    position: Array  # x + iy
    is_geographic: bool


def navigated_xy_m(
    layout: Layout, records: Records, shot: Array, epsg: int | None, warnings: list[str]
) -> tuple[Array, int | None]:
    """x + iy for each shot number, interpolated between the fixes; and the grid, if they had to be projected."""
    path = layout.navigation
    assert path is not None
    if is_p190(text := read_text(path)):
        fixes = _of_one_line(
            path, read_p190(path, text, warnings), layout.navigation_line, records.path, records.shot, warnings
        )
    else:
        fixes = _from_table(path)
    fixed_shot, fixed_xy_m, used_epsg = fixes.shot, fixes.position, None
    if (junk := np.abs([fixed_shot, fixed_xy_m.real, fixed_xy_m.imag]).max(axis=0) > _LARGEST).any():
        raise InputError(
            f"{path}: shot {fixed_shot[junk][0]:g} at {fixed_xy_m[junk][0].real:g}, {fixed_xy_m[junk][0].imag:g} "
            "cannot be right. Mend or remove that row."
        )
    if fixes.is_geographic:
        fixed_xy_m, used_epsg = projected(path, fixes.position, epsg, warnings)
    elif fixed_shot.size > 1 and abs(fixed_xy_m - fixed_xy_m[0]).max() < _MIN_SHOT_INTERVAL_M * np.ptp(fixed_shot):
        raise InputError(
            f"{path}: the positions hardly move from shot to shot, as if they were degrees. Give x_m and y_m as "
            "easting and northing in metres, or name the columns longitude_deg and latitude_deg."
        )
    outside = shot[(shot < fixed_shot[0]) | (shot > fixed_shot[-1])]
    if outside.size:
        raise InputError(
            f"{path}: the navigation runs from shot {fixed_shot[0]:.0f} to {fixed_shot[-1]:.0f}, but the line has "
            f'shot {outside[0]}. Add the missing rows. If it counts shot points and not records, set shot = "17" under '
            "[segy.fields] in the survey file."
        )
    if (between := np.setdiff1d(shot, fixed_shot)).size:
        warnings.append(f"{path.name} lacks {between.size} of the shots, such as {between[0]}; they are interpolated.")
    return np.asarray(np.interp(shot, fixed_shot, fixed_xy_m)), used_epsg


def navigated_depths_m(layout: Layout, data: Path, shots: Array) -> Array:
    """The water depth that the navigation gives for each shot number, or NaN."""
    path = layout.navigation
    assert path is not None
    if is_p190(text := read_text(path)):
        found = read_p190(path, text, [])
        own = found.line == _line_name(path, found, layout.navigation_line, data, shots, [])
        by_shot = dict(zip(found.point[own], found.water_depth_m[own], strict=True))
    else:
        table = read_table(path, ("shot",), ("water_depth_m",))
        by_shot = dict(zip(table["shot"], table.get("water_depth_m", ()), strict=False))
    return np.array([by_shot.get(shot, np.nan) for shot in shots], float)


def _from_table(path: Path) -> _Fixes:
    names = ("shot", "x_m", "y_m")
    try:
        table = read_table(path, names)
    except InputError as error:
        if "longitude" not in read_text(path)[:20_000].lower() or "no column" not in str(error):
            raise
        table = read_table(path, names := ("shot", "longitude_deg", "latitude_deg"))
    rows = np.column_stack([table[name] for name in names])
    rows = np.unique(rows[np.isfinite(rows).all(axis=1)], axis=0)
    if rows.size == 0:
        raise InputError(f"{path}: no row has all of {', '.join(names)}. Fill in the positions.")
    if (repeated := rows[1:, 0][np.diff(rows[:, 0]) == 0]).size:
        raise InputError(f"{path}: shot {repeated[0]:.0f} has two different positions. Keep one row for each shot.")
    return _Fixes(rows[:, 0], rows[:, 1] + 1j * rows[:, 2], "x_m" not in names)


def _of_one_line(
    path: Path, found: SourceRecords, wanted: str | None, data: Path, shots: Array, warnings: list[str]
) -> _Fixes:
    is_geographic = not np.isfinite(found.grid_m).any()
    position = found.geographic_deg if is_geographic else found.grid_m
    rows = np.flatnonzero(
        (found.line == _line_name(path, found, wanted, data, shots, warnings)) & np.isfinite(position)
    )
    if not rows.size:
        raise InputError(f"{path}: the line's source records have no positions. Export the navigation again.")
    points, last = np.unique(found.point[rows][::-1], return_index=True)
    if points.size < rows.size:
        warnings.append(f"{path.name} gives {rows.size - points.size} of its points again; the last position is used.")
    return _Fixes(points, position[rows][::-1][last], is_geographic)


def _line_name(
    path: Path, found: SourceRecords, wanted: str | None, data: Path, shots: Array, warnings: list[str]
) -> str:
    """The one that is asked for, or the only one, or the one in the data file's name, or the one with its shots."""
    names = list(dict.fromkeys(found.line.tolist()))
    if wanted in names or (wanted is None and len(names) == 1):
        return str(wanted or names[0])
    in_name = [name for name in names if name and name.casefold() in data.stem.casefold()]
    shots = np.unique(shots)
    covering = [name for name in names if np.isin(shots, found.point[found.line == name]).mean() > 0.5]
    chosen = [max(in_name, key=len)] if in_name else covering
    if wanted is not None or len(chosen) != 1:
        raise InputError(
            f"{path}: it holds the lines {', '.join(names[:_MOST_NAMED])}{' and more' * (len(names) > _MOST_NAMED)}. "
            f"Set navigation_line under [layout] in the survey file to the one of {data.name}."
        )
    warnings.append(
        f"{path.name} holds {len(names)} lines, and {chosen[0]} is used. To overrule that, set navigation_line."
    )
    return str(chosen[0])
