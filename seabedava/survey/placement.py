"""Each trace's source and midpoint along the line."""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array
from seabedava.errors import InputError
from seabedava.survey.acquisition import Layout
from seabedava.survey.navigation import navigated_xy_m
from seabedava.survey.records import Records
from seabedava.survey.spread import LAYOUT_KEYS, Spread
from seabedava.survey.track import Track

_JUMP_STEPS = 10  # a step between shots this many times the usual one deserves a warning


@dataclass(frozen=True)
class Placement:
    """A row per trace. Distances have any origin. Without coordinates there is no track."""

    source_m: Array
    midpoint_m: Array
    track: Track | None = None
    aside_xy_m: Array | None = None  # from the track to each midpoint, where groups have coordinates
    epsg: int | None = None  # the grid that latitudes and longitudes were projected onto


def place(
    records: Records, shot_index: Array, spread: Spread, layout: Layout | None, epsg: int | None, warnings: list[str]
) -> Placement:
    """For records sorted by shot and then by offset."""
    nearest = np.flatnonzero(np.diff(shot_index, prepend=-1))  # each shot's first row
    if spread.origin == "coordinates":
        return _from_coordinates(records, shot_index, nearest, warnings)
    shots = records.shot[nearest]
    xy_m, used_epsg, rounding_m = records.source_xy_m[nearest], records.epsg, records.coordinate_step_m
    if layout is not None and layout.navigation is not None:
        (xy_m, used_epsg), rounding_m = navigated_xy_m(layout, records, shots, epsg, warnings), 0.0
    track = None
    if (complete_m := _complete(xy_m, warnings)) is not None:
        _warn_of_jump(shots, complete_m, warnings)
        track, shot_m = Track.through(_unrounded(shots, complete_m, rounding_m))
    else:
        shot_m = _from_shot_interval(records, shots, layout)
    source_m = shot_m[shot_index]
    return Placement(source_m, source_m - spread.offset_m / 2, track, epsg=used_epsg)  # the streamer trails behind


def _from_coordinates(records: Records, shot_index: Array, nearest: Array, warnings: list[str]) -> Placement:
    source, group = records.source_xy_m, records.group_xy_m
    if _moves(source[nearest]):
        _warn_of_jump(records.shot[nearest], source[nearest], warnings)
        track, shot_m = Track.through(source[nearest])
    else:  # only the streamer shows the heading
        farthest = np.abs(group - source).argmax()
        track, _ = Track.through(np.array([group[farthest], source[farthest]]))
        shot_m = np.zeros(nearest.size)
    source_m = track.distance_m(source, shot_m[shot_index])
    midpoint = (source + group) / 2
    midpoint_m = track.distance_m(midpoint, source_m)
    return Placement(source_m, midpoint_m, track, midpoint - track.position_xy_m(midpoint_m), records.epsg)


def _moves(xy_m: Array) -> bool:
    return bool((xy_m != xy_m[0]).any())


def _unrounded(shots: Array, xy_m: Array, rounding_m: float) -> Array:
    """Evenly spaced along a straight line, if they are so to within their rounding."""
    kernel = np.column_stack([np.ones(shots.size), shots - shots[0]])
    even_m = xy_m[0] + kernel @ np.linalg.lstsq(kernel, xy_m - xy_m[0])[0]
    return np.asarray(even_m if np.abs(even_m - xy_m).max() < rounding_m < abs(even_m[-1] - even_m[0]) else xy_m)


def _complete(xy_m: Array, warnings: list[str]) -> Array | None:
    """The shots' positions with their gaps filled; None if they show no track."""
    known = np.flatnonzero(np.isfinite(xy_m))
    if known.size == 1 == xy_m.size:
        warnings.append("One shot's position shows no heading, so its midpoints get no coordinates.")
    if known.size == 0 or not _moves(xy_m[known]):
        return None
    if known[0] > 0 or known[-1] < xy_m.size - 1:
        warnings.append("The first or last shots have no source coordinates, so the coordinates are not used.")
        return None
    if known.size < xy_m.size:
        warnings.append(f"{xy_m.size - known.size} of the shots have no source coordinates; they are interpolated.")
    return np.asarray(np.interp(np.arange(xy_m.size), known, xy_m[known]))


def _from_shot_interval(records: Records, shots: Array, layout: Layout | None) -> Array:
    if shots.size == 1:
        return np.zeros(1)
    if layout is None or layout.shot_interval_m is None:
        table = "the survey file's [layout]" if layout else f"a [layout] table in the survey file, with {LAYOUT_KEYS}"
        raise InputError(
            f"{records.path}: nothing says where its {shots.size} shots were fired. "
            f"Add shot_interval_m or navigation to {table}."
        )
    return np.asarray(layout.shot_interval_m * np.abs(shots - shots[0]), dtype=np.float64)


def _warn_of_jump(shots: Array, xy_m: Array, warnings: list[str]) -> None:
    steps_m = np.abs(np.diff(xy_m))
    usual_m, worst = np.median(steps_m[steps_m > 0]), steps_m.argmax()
    if steps_m[worst] > _JUMP_STEPS * usual_m:
        warnings.append(
            f"The source jumps {steps_m[worst]:,.0f} m from shot {shots[worst]} to {shots[worst + 1]}, "
            f"where {usual_m:.1f} m is usual. Check the positions of those shots."
        )
