"""Source positions from a UKOOA P1/90 file."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from seabedava.arrays import Array
from seabedava.errors import InputError

_SOURCE = re.compile(r"S.{18}[ \d-]{5}\d[ \d.]{9}[NS ][ \d.]{10}[EW ]", re.I)
_ANGLE = re.compile(r"([ \d]+)([ \d]{2})([ \d]{2}\.\d\d)|([ \d]+\.\d{4,})")
_DEGREE_M = 111_200.0
_FOOT_M = 0.3048


@dataclass(frozen=True)
class SourceRecords:
    """A row for each. Positions are x + iy, and NaN where a record has none."""

    line: Array
    point: Array
    grid_m: Array
    geographic_deg: Array
    water_depth_m: Array


def is_p190(text: str) -> bool:
    return any(_SOURCE.match(line.ljust(46)) for line in text.split("\n", 5000)[:5000])


def read_p190(path: Path, text: str, warnings: list[str]) -> SourceRecords:
    rows = []
    for number, line in enumerate(text.split("\n"), 1):
        if line.startswith("S"):
            try:
                place = (
                    _number(line[46:55]) + 1j * _number(line[55:64]),
                    _degrees(line[35:46]) + 1j * _degrees(line[25:35]),
                )
                rows.append((line[1:13].strip(), int(line[19:25]), *place, _depth_m(line[64:70])))
            except ValueError as error:
                raise InputError(
                    f"{path}, line {number}: this is no P1/90 source record, which has the point in columns 20–25, "
                    "latitude and longitude in 26–46, and easting and northing in 47–64. Mend or remove it."
                ) from error
    if not rows:
        raise InputError(f"{path}: it has no source record, which starts with S. Export those as well.")
    names, points, grid, geographic_deg, depth_m = map(np.array, zip(*rows, strict=True))
    grid_m = grid * _grid_unit_m(path, grid, geographic_deg, warnings)
    return SourceRecords(names, points, grid_m, geographic_deg, depth_m)


def _depth_m(text: str) -> float:
    """Only a check rests on it, so junk here does not cost the position."""
    try:
        return _number(text)
    except ValueError:
        return np.nan


def _number(text: str) -> float:
    if not text.strip():
        return np.nan
    if not np.isfinite(number := float(text)):
        raise ValueError(text)
    return number


def _degrees(text: str) -> float:
    """Degrees, minutes and seconds, or decimal degrees; then the hemisphere."""
    if not text[:-1].strip():
        return np.nan
    if (found := _ANGLE.fullmatch(text[:-1])) is None:
        raise ValueError(text)
    parts = [float(part.replace(" ", "0")) for part in found.groups() if part is not None]
    return sum(part / 60**at for at, part in enumerate(parts)) * (-1 if text[-1] in "SWsw" else 1)


def _grid_unit_m(path: Path, grid: Array, geographic_deg: Array, warnings: list[str]) -> float:
    """Latitude and longitude show whether the grid is in feet, or was written without its decimal point."""
    known = np.isfinite(grid) & np.isfinite(geographic_deg)
    if known.sum() < 2:
        return 1.0
    grid, at_deg = grid[known], geographic_deg[known]
    east_deg = ((at_deg.real - at_deg.real[0] + 180) % 360 - 180) * np.cos(np.radians(at_deg.imag))
    away_m = _DEGREE_M * np.hypot(east_deg, at_deg.imag - at_deg.imag[0])
    if not (far := away_m > max(20, 0.5 * np.median(away_m))).any():
        return 1.0
    ratio = np.median(np.abs(grid - grid[0])[far] / away_m[far])
    for unit_m, name in ((_FOOT_M, "feet"), (0.1, "tenths of a metre")):
        if abs(ratio * unit_m - 1) < 0.05:
            warnings.append(f"{path.name}: by its latitudes and longitudes, its grid is in {name}, and is converted.")
            return unit_m
    return 1.0
