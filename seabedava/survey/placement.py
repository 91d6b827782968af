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


def place(records: Records, shot_index: Array, spread: Spread, layout: Layout | None, warnings: list[str]) -> Placement:
    """For records sorted by shot and then by offset."""
    nearest = np.flatnonzero(np.diff(shot_index, prepend=-1))  # each shot's first row
    if spread.origin == "coordinates":
        return _from_coordinates(records, shot_index, nearest, warnings)
    shots = records.shot[nearest]
    xy_m = _shot_positions(records, nearest, layout, warnings)
    track = None
    if xy_m is not None:
        _warn_of_jump(shots, xy_m, warnings)
        track, shot_m = Track.through(xy_m)
    else:
        shot_m = _from_shot_interval(records, shots, layout, warnings)
    source_m = shot_m[shot_index]
    return Placement(source_m, source_m - spread.offset_m / 2, track)  # the streamer trails behind the source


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
    return Placement(source_m, midpoint_m, track, midpoint - track.position_xy_m(midpoint_m))


def _moves(xy_m: Array) -> bool:
    return bool((xy_m != xy_m[0]).any())


def _shot_positions(records: Records, nearest: Array, layout: Layout | None, warnings: list[str]) -> Array | None:
    """From the navigation table or else the headers; None if they show no track."""
    if layout is not None and layout.navigation is not None:
        xy_m = navigated_xy_m(layout.navigation, records.shot[nearest], warnings)
    else:
        xy_m = records.source_xy_m[nearest]
    known = np.flatnonzero(np.isfinite(xy_m))
    if known.size == 1 == nearest.size:
        warnings.append("One shot's position shows no heading, so its midpoints get no coordinates.")
    if known.size == 0 or not _moves(xy_m[known]):
        return None
    if known[0] > 0 or known[-1] < nearest.size - 1:
        warnings.append("The first or last shots have no source coordinates, so the coordinates are not used.")
        return None
    if known.size < nearest.size:
        warnings.append(f"{nearest.size - known.size} of the shots have no source coordinates; they are interpolated.")
    return np.asarray(np.interp(np.arange(nearest.size), known, xy_m[known]))


def _from_shot_interval(records: Records, shots: Array, layout: Layout | None, warnings: list[str]) -> Array:
    if records.geographic:
        warnings.append("The coordinates are latitude and longitude, which are not supported, so they are not used.")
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
