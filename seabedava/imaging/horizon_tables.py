"""A screened horizon as it leaves: to the methods of a buried interface, and to a table."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from seabedava.arrays import Array
from seabedava.contrasts import tables
from seabedava.contrasts.horizon_flags import HORIZON_FLAG_MEANINGS, HorizonFlag
from seabedava.contrasts.results import Contrasts
from seabedava.contrasts.settings import ContrastSettings, UpperLayer
from seabedava.errors import InputError
from seabedava.formats.described_table import Legend, export_table
from seabedava.imaging.files import origin_of
from seabedava.imaging.horizon_amplitudes import CORRECTED, NOT_CORRECTED
from seabedava.imaging.screening import Screening
from seabedava.imaging.sections import Sections
from seabedava.project import LineRecord
from seabedava.qc.flags import names
from seabedava.survey.geometry import Geometry

_LEGEND = Legend(
    {
        "cdp": "The midpoint bin's number, from 1.",
        "angle_deg": "Of incidence at the horizon, from the velocities.",
        "rpp": "The reflection coefficient, with the corrections that are listed here.",
        "rpp_sd": "Its scatter, widened so that a whole curve is no surer than what is not corrected allows.",
        "distance_m": "Of the bin, along the line.",
        "x_m": "The bin's easting.",
        "y_m": "The bin's northing.",
        "time_ms": "The horizon's two-way time at zero offset, from the stack.",
        "intercept": "The bin's A of Rpp = A + B sin² θ, fitted to its near angles.",
        "intercept_lo95": "Lower end of its 95 % interval.",
        "intercept_hi95": "Upper end of its 95 % interval.",
        "gradient": "The bin's B.",
        "gradient_sd": "Its standard deviation.",
        "finding": "possible gas, no sign of gas, or unclear. It is a screen, and no proof.",
        "flags": "Reasons for doubt, joined by semicolons. With any but the last two listed, the numbers mean little.",
    },
    HORIZON_FLAG_MEANINGS,
    lambda name: 2 if name.endswith(("_deg", "_m", "_ms")) else 5,
)


def origin_of_horizon(record: LineRecord, sections: Sections, screening: Screening) -> dict[str, object]:
    return {
        **origin_of(record, sections.flow, sections.warnings),
        "horizon": screening.horizon.model_dump(mode="json"),
        "corrected": CORRECTED,
        "not_corrected": NOT_CORRECTED,
    }


def curve_table(screening: Screening, record: LineRecord) -> tables.CurveTable:
    """Without the flagged bins, since the methods would take their curves at face value. Raises `InputError`."""
    if not screening.is_usable.any():
        raise InputError(
            f"Every bin of {screening.horizon.name} is flagged, so its curves are not those of one thick interface. "
            "Select a bin to read why, or mark another reflector."
        )
    points = _points(screening, screening.curves.present & screening.is_usable[:, None])
    return tables.CurveTable(record.path, record.checksums["data"], points)


def write_curves(path: Path, screening: Screening, geometry: Geometry, origin: Mapping[str, object]) -> None:
    """As `seabedava contrasts` reads them, each point with its bin's place and finding."""
    present, bins, index = screening.curves.present, geometry.bins, screening.curves.cdp - 1
    by_bin = {
        "distance_m": bins.distance_m[index],
        "x_m": bins.x_m[index],
        "y_m": bins.y_m[index],
        "time_ms": 1000 * screening.time_s,
        "intercept": screening.intercept,
        "intercept_lo95": screening.low95,
        "intercept_hi95": screening.high95,
        "gradient": screening.gradient,
        "gradient_sd": screening.gradient_sd,
        "finding": screening.finding,
        "flags": names(screening.flags, HorizonFlag),
    }
    row = np.nonzero(present)[0]
    export_table(path, _points(screening, present) | {name: one[row] for name, one in by_bin.items()}, _LEGEND, origin)


def write_contrasts(
    path: Path, found: Contrasts, upper: UpperLayer, settings: ContrastSettings, origin: Mapping[str, object]
) -> None:
    """Those of a horizon, whose curves came from no file."""
    used = {"upper": upper.model_dump(), **settings.model_dump()}
    export_table(path, tables.contrast_columns(found), tables.LEGEND, {"settings": used, "curves": origin})


def _points(screening: Screening, kept: Array) -> dict[str, Array]:
    curves = screening.curves
    cdp = np.broadcast_to(curves.cdp[:, None], kept.shape)
    grids = {"cdp": cdp, "angle_deg": curves.angle_deg, "rpp": curves.amplitude, "rpp_sd": curves.sd}
    return {name: grid[kept] for name, grid in grids.items()}
