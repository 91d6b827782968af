"""From a file's headers and the survey's layout to a geometry with midpoint bins."""

from dataclasses import replace

import numpy as np

from seabedava.arrays import Array
from seabedava.errors import InputError
from seabedava.formats.kinds import unusable_kind, wrong_scalar
from seabedava.formats.segy import TraceFile
from seabedava.survey.acquisition import Layout
from seabedava.survey.geometry import Bins, Geometry
from seabedava.survey.placement import Placement, place
from seabedava.survey.records import Records, medians, read_records, shot_order
from seabedava.survey.spread import Spread, find_spread

MAX_BINS = 1_000_000
MAX_GAP_BINS = 2_000


def build_geometry(file: TraceFile, layout: Layout | None, warnings: list[str], epsg: int | None = None) -> Geometry:
    """What is doubtful but usable is added to `warnings`."""
    try:
        geometry = _geometry(file, layout, warnings, epsg)
    except InputError as error:
        # No layout would help data of the wrong kind, so that is the thing to say.
        if cause := unusable_kind(file) or (None if layout else wrong_scalar(file)):
            raise InputError(f"{file.path}: {cause}") from error
        raise
    if scalar := wrong_scalar(file):
        warnings.append(scalar)
    return geometry


def _geometry(file: TraceFile, layout: Layout | None, warnings: list[str], epsg: int | None) -> Geometry:
    records = read_records(file, warnings, epsg)
    records, spread, shot_index = _sorted(
        records, find_spread(records, layout, warnings), file.reading.shot_order, warnings
    )
    placement = place(records, shot_index, spread, layout, epsg, warnings)
    spacing_m = _spacing_m(spread, placement)
    if shot_index[-1] == 0:
        first_m, bin_index = float(placement.midpoint_m.mean()), np.zeros_like(shot_index)
    else:
        _refuse_junk(records, placement, spacing_m)
        first_m, bin_index = _grid(placement.midpoint_m, spacing_m)
    return Geometry(
        trace_index=records.trace_index,
        shot=records.shot,
        channel=records.channel,
        shot_index=shot_index,
        channel_index=_channel_index(records.channel, spread.offset_m),
        offset_m=spread.offset_m,
        source_m=placement.source_m - first_m,
        midpoint_m=placement.midpoint_m - first_m,
        bin_index=bin_index,
        bins=_bins(records.shot, placement, bin_index, first_m, spacing_m),
        origin=spread.origin,
        epsg=placement.epsg,
    )


def _sorted(records: Records, spread: Spread, stated_order: str, warnings: list[str]) -> tuple[Records, Spread, Array]:
    """The traces that have an offset, by shot and then by offset, and the shot index of each."""
    known = np.flatnonzero(np.isfinite(spread.offset_m))
    if (lost := np.flatnonzero(np.isnan(spread.offset_m))).size:
        warnings.append(
            f"Traces without coordinates are left out: {lost.size}, the first being "
            f"shot {records.shot[lost[0]]}, channel {records.channel[lost[0]]}."
        )
    shot_index = shot_order(records.take(known), stated_order, warnings)
    order = np.lexsort((spread.offset_m[known], shot_index))
    rows = known[order]
    return records.take(rows), replace(spread, offset_m=spread.offset_m[rows]), shot_index[order]


def _channel_index(channel: Array, offset_m: Array) -> Array:
    _, index = np.unique(channel, return_inverse=True)
    return np.asarray(np.argsort(np.argsort(medians(index, offset_m), kind="stable"))[index])


def _spacing_m(spread: Spread, placement: Placement) -> float:
    if spread.group_interval_m is not None:
        return spread.group_interval_m / 2
    steps_m = np.diff(np.unique(placement.source_m))  # a single channel has one midpoint a shot
    return float(np.median(steps_m)) if steps_m.size else 1.0


def _refuse_junk(records: Records, placement: Placement, spacing_m: float) -> None:
    order = np.argsort(placement.midpoint_m)
    gaps_m = np.diff(placement.midpoint_m[order])
    if gaps_m.max() > MAX_GAP_BINS * spacing_m or gaps_m.sum() > MAX_BINS * spacing_m:
        before, after = records.shot[order[gaps_m.argmax() :][:2]]
        raise InputError(
            f"{records.path}: the midpoints stretch over {gaps_m.sum():,.0f} m in bins of {spacing_m:g} m, with a gap "
            f"of {gaps_m.max():,.0f} m between shots {before} and {after}. Mend their numbers or coordinates, "
            "split the file there, or name a navigation table in the survey file's [layout]."
        )


def _grid(midpoint_m: Array, spacing_m: float) -> tuple[float, Array]:
    """The centre of the first bin, and the bin of each midpoint."""
    # The midpoints of a regular spread share one phase of the grid; the circular mean finds it despite jitter.
    steps = (midpoint_m - midpoint_m.min()) / spacing_m
    mean = np.exp(2j * np.pi * steps).mean()
    phase = float(np.angle(mean)) / (2 * np.pi) if abs(mean) > 0.2 else 0.0
    # Slightly less than a half, so that rounding errors do not share out the midpoints on an edge at random.
    index = np.floor(steps - phase + 0.49).astype(np.int64)
    return float(midpoint_m.min() + (phase + index.min()) * spacing_m), index - index.min()


def _bins(shot: Array, placement: Placement, bin_index: Array, first_m: float, spacing_m: float) -> Bins:
    fold = np.bincount(bin_index)
    distance_m = spacing_m * np.arange(fold.size)
    xy_m = _centres_xy_m(placement, bin_index, fold, first_m + distance_m)
    source_m, rows = np.unique(placement.source_m, return_index=True)
    nearest = np.searchsorted((source_m[:-1] + source_m[1:]) / 2, first_m + distance_m)
    return Bins(np.arange(1, fold.size + 1), shot[rows[nearest]], xy_m.real, xy_m.imag, distance_m, fold, spacing_m)


def _centres_xy_m(placement: Placement, bin_index: Array, fold: Array, centre_m: Array) -> Array:
    if placement.track is None:
        return np.full(fold.size, complex(np.nan, np.nan))
    xy_m = placement.track.position_xy_m(centre_m)
    if placement.aside_xy_m is not None:  # a feathered streamer puts the midpoints beside the track
        total = np.bincount(bin_index, placement.aside_xy_m.real) + 1j * np.bincount(
            bin_index, placement.aside_xy_m.imag
        )
        live = fold > 0
        xy_m += np.interp(centre_m, centre_m[live], total[live] / fold[live])
    return xy_m
