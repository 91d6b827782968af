"""Points as GeoJSON (RFC 7946)."""

from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from seabedava.arrays import Array
from seabedava.formats.output import write_json

_DECIMALS_OF_DEGREES = 7  # a centimetre


def write_points(
    path: Path,
    longitude_deg: Array,
    latitude_deg: Array,
    columns: Mapping[str, Array],
    decimals_of: Callable[[str], int],
    about: Mapping[str, object],
) -> None:
    """A feature for each row that has a position. An empty cell is null, and `about` becomes a foreign member."""
    placed = np.isfinite(longitude_deg + latitude_deg)
    positions = np.column_stack([longitude_deg, latitude_deg])[placed].round(_DECIMALS_OF_DEGREES).tolist()
    cells = [
        (values.astype(float).round(decimals_of(name)) if values.dtype.kind == "f" else values)[placed].tolist()
        for name, values in columns.items()
    ]
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": position},
            "properties": dict(zip(columns, row, strict=True)),
        }
        for position, *row in zip(positions, *cells, strict=True)
    ]
    write_json(path, {"type": "FeatureCollection", "seabedava": about, "features": features}, indent=None)
