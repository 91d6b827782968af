"""A survey's grid, by its EPSG code, and the way to and from latitude and longitude.

pyproj is slow to import, so it waits until it is needed.
"""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from seabedava.arrays import Array
from seabedava.errors import InputError

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

_OVERRUN_DEG = 3.0  # a survey keeps one grid where it runs over a zone's edge, but not by more than half a zone
_FINE_M = 5.0
_WGS84 = 4326
_WHERE_TO_LOOK = "The navigation report gives the grid's code, such as 32631 for WGS 84 / UTM zone 31N."


@dataclass(frozen=True)
class Geographic:
    longitude_deg: Array  # NaN where a point has no position
    latitude_deg: Array
    grid: str  # its code and name
    transformation: str
    warnings: list[str]


def grid_of(epsg: int) -> "CRS":
    """Raises `InputError` unless the code names a projected system."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        grid = CRS.from_epsg(epsg)
    except CRSError as error:
        raise InputError(f"EPSG:{epsg} is not a known coordinate system. {_WHERE_TO_LOOK}") from error
    if not grid.is_projected:
        raise InputError(
            f"EPSG:{epsg} ({grid.name}) is no projected grid, as eastings and northings need. {_WHERE_TO_LOOK}"
        )
    return grid.to_2d()


def grid_name(epsg: int) -> str:
    return f"EPSG:{epsg} ({grid_of(epsg).name})"


def to_wgs84(x_m: Array, y_m: Array, epsg: int) -> Geographic:
    """At least one point must have a position. Raises `InputError` if they lie far outside the grid's area."""
    from pyproj import Transformer

    grid, name, placed = grid_of(epsg), grid_name(epsg), np.isfinite(x_m + y_m)
    unit_m = grid.axis_info[0].unit_conversion_factor
    transformer = Transformer.from_crs(grid, _WGS84, always_xy=True)
    longitude_deg, latitude_deg = np.full((2, len(x_m)), np.nan)
    east, north = (values[placed].tolist() for values in (x_m / unit_m, y_m / unit_m))
    longitude_deg[placed], latitude_deg[placed] = transformer.transform(east, north)
    outside_deg = np.where(placed, _outside_deg(longitude_deg, latitude_deg, grid), 0)
    worst, warnings = outside_deg.argmax(), []
    if outside_deg[worst] > 0:
        area = re.split("[.;(]", grid.area_of_use.name)[0].strip() if grid.area_of_use else "unknown"
        outside = f"easting {x_m[worst]:.0f} m, northing {y_m[worst]:.0f} m lies outside the area of {name}: {area}"
        if outside_deg[worst] > _OVERRUN_DEG:
            raise InputError(
                f"The position {outside.rstrip('.')}. Check the code and the coordinates. {_WHERE_TO_LOOK}"
            )
        warnings.append(
            f"The position {outside.rstrip('.')}. It is only {outside_deg[worst]:.1f}° out; check the code."
        )
    used = transformer if transformer.accuracy >= 0 else _last_used(transformer)
    if not 0 <= used.accuracy <= _FINE_M:
        size = f"about {used.accuracy:g} m" if used.accuracy >= 0 else "an unknown amount, perhaps hundreds of metres"
        warnings.append(f"The change of datum from {name} to WGS 84 may be out by {size}. For siting, use x_m and y_m.")
    return Geographic(longitude_deg, latitude_deg, name, used.description, warnings)


def projected(path: Path, geographic_deg: Array, epsg: int | None, warnings: list[str]) -> tuple[Array, int]:
    """Longitude + i latitude as easting + i northing in metres, and the code of the grid.

    That is `epsg`, on whose datum they are then taken to be, or else the UTM zone of WGS 84 that they lie in.
    """
    from pyproj import Transformer

    placed = np.isfinite(geographic_deg) & (np.abs(geographic_deg.imag) <= 90) & (np.abs(geographic_deg.real) <= 360)
    if not placed.any():
        raise InputError(f"{path}: no latitude and longitude in it is on the globe. Check their unit and their order.")
    longitude_deg, latitude_deg = geographic_deg[placed].real, geographic_deg[placed].imag
    code = epsg
    if code is None or code == _WGS84:
        middle = np.argsort(latitude_deg)[latitude_deg.size // 2]
        code = (32601 if latitude_deg[middle] >= 0 else 32701) + int((longitude_deg[middle] + 180) % 360 // 6)
    try:
        grid = grid_of(code)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    if np.median(_outside_deg(longitude_deg, latitude_deg, grid)) > _OVERRUN_DEG:
        raise InputError(
            f"{path}: latitude {latitude_deg[0]:.3f}°, longitude {longitude_deg[0]:.3f}° lies outside the area of "
            f"{grid_name(code)}. Check their unit, and epsg under [position] in the survey file."
        )
    if code != epsg:
        warnings.append(
            f"The positions in {path.name} are latitude and longitude. They are taken as WGS 84, and projected onto "
            f"{grid_name(code)}. For another grid or datum, set epsg under [position]."
        )
    transformer = Transformer.from_crs(grid.geodetic_crs, grid, always_xy=True)
    east, north = np.array(transformer.transform(longitude_deg.tolist(), latitude_deg.tolist()))
    xy_m = np.full(geographic_deg.shape, complex(np.nan, np.nan))
    solved = np.isfinite(east) & np.isfinite(north)
    xy_m[placed] = np.where(solved, east, np.nan) + 1j * np.where(solved, north, np.nan)
    return xy_m * grid.axis_info[0].unit_conversion_factor, code


def _last_used(transformer: "Transformer") -> "Transformer":
    """Where a datum has several shifts, PROJ picks one for each point."""
    from pyproj.exceptions import ProjError

    try:
        return transformer.get_last_used_operation()
    except ProjError:
        return transformer


def _outside_deg(longitude_deg: Array, latitude_deg: Array, grid: "CRS") -> Array:
    """Infinite where the projection has no answer."""
    west, south, east, north = grid.area_of_use.bounds if grid.area_of_use else (-180, -90, 180, 90)
    solved = np.isfinite(longitude_deg) & np.isfinite(latitude_deg)
    half_width = (east - west if east > west else east - west + 360) / 2  # an area may span the 180th meridian
    from_middle = np.abs((np.where(solved, longitude_deg, 0) - west - half_width + 180) % 360 - 180)
    beyond = np.max([from_middle - half_width, south - latitude_deg, latitude_deg - north], axis=0)
    return np.where(solved, np.maximum(beyond, 0), np.inf)
