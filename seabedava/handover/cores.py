"""Points where the seabed was measured by a core or a CPT, and how the profile compares with them."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pydantic import ValidationError

from seabedava.arrays import Array
from seabedava.errors import InputError
from seabedava.formats.settings_file import explain
from seabedava.formats.tables import read_table
from seabedava.handover.columns import Columns, engineering_columns
from seabedava.handover.legend import interval_names
from seabedava.handover.rows import Rows
from seabedava.physics.sediment import GRAVITY_M_S2
from seabedava.project import MEASURED_QUANTITIES, Core, Project
from seabedava.settings import changed
from seabedava.survey.acquisition import KnownSeabed
from seabedava.survey.geometry import Bins

_MOST_CORES = 10_000
_TEXT = ("name", "line")
_DIFFERENCE_COLUMNS = (
    *("name", "line", "cdp", "off_line_m", "depth_m", "quantity", "measured", "estimate", "estimate_lo95"),
    *("estimate_hi95", "difference", "within_interval", "quality", "calibrates"),
)


@dataclass(frozen=True)
class CorePlace:
    """A core on or beside one line."""

    core: Core
    row: int  # of the nearest bin
    off_line_m: float  # from that bin


def read_cores(path: Path) -> tuple[Core, ...]:
    table = read_table(path, ("name",), [name for name in Core.model_fields if name != "name"], _TEXT)
    if len(table["name"]) > _MOST_CORES:
        raise InputError(f"{path}: it has over {_MOST_CORES} rows. Give one for each core or CPT, for the top of it.")
    cores = []
    for number, cells in enumerate(zip(*(column.tolist() for column in table.values()), strict=True), 1):
        given = {name: cell for name, cell in zip(table, cells, strict=True) if cell != "" and cell == cell}
        try:
            cores.append(Core(**given))
        except ValidationError as error:
            raise explain(error, Core, f"{path}, data row {number}") from error
    return tuple(cores)


def cores_on(line: str, bins: Bins, project: Project) -> list[CorePlace]:
    """Those that name a bin of the line, or lie within the project's reach of one."""
    places = []
    for core in project.cores:
        if core.line not in (None, line):
            continue
        if core.x_m is not None and core.y_m is not None and np.isfinite(bins.x_m).any():
            away_m = np.nan_to_num(np.hypot(bins.x_m - core.x_m, bins.y_m - core.y_m), nan=np.inf)
        elif core.line is not None or len(project.lines) == 1:
            away_m = np.where(bins.cdp == core.cdp, 0.0, np.inf)
        else:
            continue
        if away_m.min() <= project.engineering.core_reach_m:
            places.append(CorePlace(core, int(away_m.argmin()), float(away_m.min())))
    return places


def unplaced_cores(lines: Sequence[Rows], project: Project) -> list[str]:
    """The names of those that lie on none of these lines."""
    placed = {place.core for rows in lines for place in cores_on(rows.line, rows.bins, project)}
    return list(dict.fromkeys(core.name for core in project.cores if core not in placed))


def measured_values(core: Core) -> dict[str, float]:
    """By the profile's column names. Density and unit weight stand in for each other."""
    values: dict[str, float | None] = {name: getattr(core, name) for name in MEASURED_QUANTITIES}
    if core.density_kg_m3 is None and core.unit_weight_kn_m3 is not None:
        values["density_kg_m3"] = 1000 * core.unit_weight_kn_m3 / GRAVITY_M_S2
    if core.unit_weight_kn_m3 is None and core.density_kg_m3 is not None:
        values["unit_weight_kn_m3"] = core.density_kg_m3 * GRAVITY_M_S2 / 1000
    return {name: value for name, value in values.items() if value is not None}


def drawn_values(core: Core) -> dict[str, float]:
    """The measured ones, and the impedance if they give it."""
    values = measured_values(core)
    return values | ({"impedance_kg_m2_s": values["vp_m_s"] * values["density_kg_m3"]} if can_calibrate(core) else {})


def can_calibrate(core: Core) -> bool:
    return {"vp_m_s", "density_kg_m3"} <= measured_values(core).keys()


def known_seabed_of(project: Project, line: str) -> KnownSeabed | None:
    """None also if the line's survey gives one that lies on another line."""
    known = project.line(line).survey.known_seabed
    return known if known is not None and known.line in (None, line) else None


def differences(lines: Sequence[Rows], project: Project) -> Columns:
    """A row for each quantity that a core gives, on each line that passes it. The lines' rows are not averaged."""
    found = []
    for rows in lines:
        places = cores_on(rows.line, rows.bins, project)
        columns = engineering_columns(rows, project.engineering) if places else {}
        known = known_seabed_of(project, rows.line)
        for place in places:
            core, at = place.core, place.row
            where = core.name, rows.line, columns["cdp"][at], place.off_line_m, core.depth_m
            calibrates = known is not None and known.core == core.name
            for name in (name for name in MEASURED_QUANTITIES if getattr(core, name) is not None):
                compared = _compared(getattr(core, name), name, columns, at)
                found.append((*where, name, *compared, columns["quality"][at], calibrates))
    cells = zip(*found, strict=True) if found else [()] * len(_DIFFERENCE_COLUMNS)
    return {name: _as_array(name, column) for name, column in zip(_DIFFERENCE_COLUMNS, cells, strict=True)}


def _compared(measured: float, name: str, columns: Columns, at: int) -> tuple[object, ...]:
    value, low, high = (float(columns[part][at]) for part in (name, *interval_names(name)))
    if name == "vs_m_s" and not columns["vs_resolved"][at]:
        value = low = np.nan
    within = "" if np.isnan(low) and np.isnan(high) else "no" if measured < low or measured > high else "yes"
    return measured, value, low, high, value - measured, within


def _as_array(name: str, cells: Sequence[object]) -> Array:
    return np.array(cells, dtype=float if name == "depth_m" else None)


def calibrated_at(project: Project, line: str, bins: Bins, name: str) -> Project:
    """With the core of that name as the line's known seabed. Of several rows, the shallowest that will serve."""
    places = [place for place in cores_on(line, bins, project) if place.core.name == name]
    if not places:
        raise InputError(
            f"No core named {name} lies within {project.engineering.core_reach_m:g} m of line {line}. Check its name "
            "and position in the table of cores."
        )
    serving = [place for place in places if can_calibrate(place.core)]
    if not serving:
        raise InputError(
            f"{name} cannot set the scale, which needs its impedance. Give it both vp_m_s and density_kg_m3 or "
            "unit_weight_kn_m3 in the table of cores."
        )
    place, record = min(serving, key=lambda one: one.core.depth_m or 0), project.line(line)
    values = measured_values(place.core)
    known = KnownSeabed(
        cdp=int(bins.cdp[place.row]),
        line=line,
        core=name,
        vp_m_s=values["vp_m_s"],
        density_kg_m3=values["density_kg_m3"],
    )
    return project.with_line(changed(record, survey=changed(record.survey, known_seabed=known)))


def without_known_seabed(project: Project, line: str) -> Project:
    record = project.line(line)
    return project.with_line(changed(record, survey=changed(record.survey, known_seabed=None)))


def with_cores(project: Project, cores: Sequence[Core]) -> Project:
    """These in place of the project's. A line loses its calibration point if that core has gone, moved or changed."""

    def serving(cores: Sequence[Core], name: str | None) -> set[object]:
        return {
            (core.x_m, core.y_m, core.line, core.cdp, core.depth_m, core.vp_m_s, measured_values(core)["density_kg_m3"])
            for core in cores
            if core.name == name and can_calibrate(core)
        }

    for line in project.lines:
        known = known_seabed_of(project, line.name)
        if known is not None and not serving(project.cores, known.core) <= serving(cores, known.core):
            project = without_known_seabed(project, line.name)
    return changed(project, cores=tuple(cores))
