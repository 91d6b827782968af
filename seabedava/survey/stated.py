"""What a file's trace headers state about the survey, as far as it is plausible."""

from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any

import numpy as np
from pydantic import TypeAdapter, ValidationError

from seabedava.arrays import Array
from seabedava.errors import InputError
from seabedava.formats.segy import TraceFile
from seabedava.formats.trace_headers import depth_factor
from seabedava.settings import Settings
from seabedava.survey.acquisition import Layout, Source, Streamer, Water
from seabedava.survey.binning import build_geometry
from seabedava.survey.records import Records, medians
from seabedava.survey.seawater import Seawater
from seabedava.survey.spread import Spread, find_spread

Values = dict[str, float]


@dataclass(frozen=True)
class Stated:
    values: dict[str, Values]  # by the survey's tables and keys, and "seawater" for the water depth
    spread: Spread | None  # a row per record; None if the headers give no offsets
    geometry_problem: str | None  # why the line needs a layout, if it does


def stated_by(file: TraceFile, records: Records) -> Stated:
    headers = {name: column[records.trace_index] for name, column in file.headers.items()}
    unit_m = records.offset_step_m
    step_m = unit_m * depth_factor(headers["depth_scalar"])
    spread, problem = None, None
    try:
        spread = find_spread(records, None, [])
        build_geometry(file, None, [], records.epsg)
    except InputError as error:
        problem = str(error)
    values = {
        "water": _plausible(Water, velocity_m_s=_usual(unit_m * headers["water_velocity"])),
        "source": _plausible(Source, depth_m=_usual(step_m * headers["source_depth"])),
        # An elevation below the sea is negative, but many crews write the depth there.
        "streamer": _plausible(Streamer, depth_m=_usual(np.abs(step_m * headers["group_elevation"]))),
        "layout": _plausible(Layout, shot_interval_m=_shot_interval_m(records), **_spread_values(records, spread)),
        "seawater": _plausible(Seawater, depth_m=_usual(step_m * headers["water_depth"])),
    }
    return Stated(values, spread, problem)


def is_allowed(model: type[Settings], name: str, value: object) -> bool:
    """Whether one field may take a value, whatever the others hold."""
    try:
        _validator(model, name).validate_python(value)
    except ValidationError:
        return False
    return True


@cache
def _validator(model: type[Settings], name: str) -> TypeAdapter[Any]:
    field = model.model_fields[name]
    kind: Any = Annotated[field.annotation, field]
    return TypeAdapter(kind, config={"allow_inf_nan": False})


def _plausible(model: type[Settings], **values: float | None) -> Values:
    return {name: value for name, value in values.items() if value is not None and is_allowed(model, name, value)}


def _usual(values: Array) -> float | None:
    """The median, if most traces state one. Zero means "not set"."""
    return round(float(np.median(values[values != 0])), 2) if np.mean(values != 0) > 0.5 else None


def _spread_values(records: Records, spread: Spread | None) -> Values:
    if spread is None:
        return {}
    known = np.isfinite(spread.offset_m)
    channels, index = np.unique(records.channel[known], return_inverse=True)
    offset_m = medians(index, spread.offset_m[known])
    values = {"near_offset_m": round(float(offset_m.min()), 2), "near_channel": int(channels[offset_m.argmin()])}
    return values | ({"group_interval_m": round(spread.group_interval_m, 4)} if spread.group_interval_m else {})


def _shot_interval_m(records: Records) -> float | None:
    known = np.isfinite(records.source_xy_m)
    shots, first = np.unique(records.shot[known], return_index=True)
    steps_m = np.abs(np.diff(records.source_xy_m[known][first])) / np.diff(shots)
    return _usual(steps_m) if steps_m.size else None
