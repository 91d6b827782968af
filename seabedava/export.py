"""Results as files. Each is written whole or not at all, and says where it came from and what its columns mean."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import numpy as np

from seabedava.arrays import Array
from seabedava.errors import InputError
from seabedava.formats.described_table import description, description_path, export_table, write_pair
from seabedava.formats.geojson import write_points
from seabedava.formats.output import making_folder, staged_files
from seabedava.formats.workbook import write_workbook
from seabedava.handover.book import sheets_of
from seabedava.handover.columns import engineering_columns, pick_columns, profile_columns, stacked
from seabedava.handover.cores import differences, unplaced_cores
from seabedava.handover.delivery import Delivery
from seabedava.handover.legend import DIFFERENCES_LEGEND, PICKS_LEGEND, PROFILE_LEGEND, READING_RULES, decimals_of
from seabedava.handover.origin import origin_of
from seabedava.handover.rows import Rows, rows_of
from seabedava.pipeline import LineResult
from seabedava.project import Project
from seabedava.project_file import SUFFIX, save_project
from seabedava.survey.projection import to_wgs84

Format = Literal["csv", "engineering", "xlsx", "geojson", "picks", "cores"]
_SUFFIXES = {"xlsx": ".xlsx", "geojson": ".geojson"}


def files_of(kind: Format, path: Path) -> list[Path]:
    """All that an export writes."""
    return [path] if kind in _SUFFIXES else [path, description_path(path)]


def export(delivery: Delivery, kind: Format, path: Path, epsg: int | None = None) -> list[str]:
    """Gives what the user should know beyond the delivery's own warnings. `epsg` goes over the surveys' own."""
    project = delivery.project
    project.refuse_to_overwrite(*files_of(kind, path))
    if path.suffix.lower() in {".csv", ".xlsx", ".geojson", ".pdf", SUFFIX} - {_SUFFIXES.get(kind, ".csv")}:
        raise InputError(f"{path}: its name would mislead. End it in {_SUFFIXES.get(kind, '.csv')} for this format.")
    match kind:
        case "csv":
            export_table(
                path, stacked([profile_columns(rows) for rows in delivery.rows]), PROFILE_LEGEND, delivery.origin
            )
        case "engineering":
            columns = stacked([engineering_columns(rows, project.engineering) for rows in delivery.rows])
            export_table(path, columns, PROFILE_LEGEND, delivery.origin)
        case "picks":
            export_table(path, stacked([pick_columns(one) for one in delivery.results]), PICKS_LEGEND, delivery.origin)
        case "cores":
            return _export_differences(delivery, path)
        case "xlsx":
            with making_folder(path.parent):
                write_workbook(path, sheets_of(delivery))
        case "geojson":
            return _export_points(delivery, path, epsg)
    return []


def lines_without_grid(delivery: Delivery) -> list[str]:
    """Those that have coordinates, but no EPSG code to put them on a map by."""
    return [rows.line for rows in delivery.by_bin if _has_positions(rows) and delivery.grid_of(rows.line) is None]


def _has_positions(rows: Rows) -> bool:
    return bool(np.isfinite(rows.bins.x_m).any())


def _export_points(delivery: Delivery, path: Path, epsg: int | None) -> list[str]:
    lines = [rows for rows in delivery.rows if _has_positions(rows)]
    if not lines:
        raise InputError("The lines have no coordinates to put on a map. Give the survey a navigation file.")
    warnings = [
        f"Line {rows.line} has no coordinates, and is left out." for rows in delivery.by_bin if not _has_positions(rows)
    ]
    positions: list[Array] = []
    grids = {}
    for rows in lines:
        code = delivery.grid_of(rows.line, epsg)
        if code is None:
            raise InputError(
                f"Line {rows.line} has no EPSG code, so its eastings and northings cannot be turned into WGS 84. Give "
                "the grid's code with --epsg, or as epsg under [position] in the survey file."
            )
        try:
            found = to_wgs84(rows.bins.x_m, rows.bins.y_m, code)
        except InputError as error:
            raise InputError(f"Line {rows.line}: {error}") from error
        positions.append(np.stack([found.longitude_deg, found.latitude_deg]))
        grids[rows.line] = {"grid": found.grid, "transformation": found.transformation}
        warnings += [warning for warning in found.warnings if warning not in warnings]
    columns = stacked([engineering_columns(rows, delivery.project.engineering) for rows in lines])
    origin = delivery.origin | {"grids": grids, "warnings": delivery.warnings + warnings, "reading": READING_RULES}
    longitude_deg, latitude_deg = np.concatenate(positions, axis=1)
    with making_folder(path.parent):
        write_points(
            path, longitude_deg, latitude_deg, columns, decimals_of, description(columns, PROFILE_LEGEND, origin)
        )
    return warnings


def _export_differences(delivery: Delivery, path: Path) -> list[str]:
    project, columns = delivery.project, differences(delivery.by_bin, delivery.project)
    reach = f"within {project.engineering.core_reach_m:g} m of these lines"
    if not len(columns["name"]):
        raise InputError(f"No core or CPT lies {reach}. Load a table of them, with positions in the lines' own grid.")
    export_table(path, columns, DIFFERENCES_LEGEND, delivery.origin)
    away = unplaced_cores(delivery.by_bin, project)
    return [f"Left out, as they do not lie {reach}: {', '.join(away)}."] if away else []


def export_run(folder: Path, project: Project, results: Sequence[LineResult]) -> None:
    """profile.csv, picks.csv and the project: all of them or none."""
    project.refuse_to_overwrite(*files_of("csv", folder / "profile.csv"), *files_of("picks", folder / "picks.csv"))
    origin, profiles = origin_of(results), [profile_columns(rows_of(result)) for result in results]
    with staged_files(folder) as stage:
        write_pair(stage / "profile.csv", stacked(profiles), PROFILE_LEGEND, origin)
        write_pair(stage / "picks.csv", stacked([pick_columns(result) for result in results]), PICKS_LEGEND, origin)
        save_project(stage / f"project{SUFFIX}", project, {result.record.name: result for result in results}, folder)
