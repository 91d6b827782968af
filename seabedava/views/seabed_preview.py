"""The seabed of a line that is not yet in a project, as a run with the default flow will find it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from seabedava.arrays import Array
from seabedava.formats.segy import TraceFile
from seabedava.parallel import blas
from seabedava.picking.depth import depth_places_m
from seabedava.picking.finder import Seabed
from seabedava.picking.line import pick_line
from seabedava.picking.messages import about_depth
from seabedava.pipeline import ready_flow
from seabedava.progress import SILENT, Monitor
from seabedava.survey.acquisition import Survey
from seabedava.survey.geometry import Geometry
from seabedava.survey.line import open_line


@dataclass(frozen=True)
class SeabedPreview:
    time_ms: Array  # the pick on each trace of one file, in the file's order; NaN where it is not clear
    depth_m: Array  # at each CDP of the whole line; NaN where no pick is near
    depth_errors_m: Array  # one sigma (CDPs, `DEPTH_ERROR_SOURCES`)
    checks: tuple[str, ...]
    warnings: tuple[str, ...]
    is_doubtful: bool

    @property
    def depth_in_words(self) -> str:
        if not np.isfinite(self.depth_m).any():
            return "not known at any CDP"
        return about_depth(self.depth_m, self.depth_errors_m, self.checks)


def preview_seabed(paths: Sequence[Path], survey: Survey, part: int = 0, monitor: Monitor = SILENT) -> SeabedPreview:
    """`paths` make one line, and the picks are those of `paths[part]`. Raises `InputError` if there is no seabed."""
    line = open_line(paths[0], survey, monitor, paths[1:])
    with blas().limit(limits=1):  # as in a run, which would otherwise round differently
        seabed = pick_line(line, ready_flow(line).for_measuring(), monitor=monitor)
    time_ms = np.full(line.file.trace_count, np.nan)
    time_ms[line.geometry.trace_index] = np.where(seabed.track.is_clear, 1000 * seabed.onset_s, np.nan)
    counts = [TraceFile(path, monitor, survey.segy).trace_count for path in paths[:-1][: part + 1]]
    return SeabedPreview(
        np.split(time_ms, np.cumsum(counts, dtype=int))[part],
        *_depths_m(line.geometry, seabed),
        tuple(map(str, seabed.checks)),
        seabed.warnings,
        seabed.is_doubtful,
    )


def _depths_m(geometry: Geometry, seabed: Seabed) -> tuple[Array, Array]:
    places_m, bathymetry = depth_places_m(geometry, seabed.track), seabed.track.bathymetry
    is_known = bathymetry.covers(places_m) & (geometry.bins.fold > 0)
    errors_m = np.full((len(places_m), seabed.depth_sd_m.shape[1]), np.nan)
    errors_m[geometry.bin_index] = seabed.depth_sd_m
    errors_m[~is_known] = np.nan
    return np.where(is_known, bathymetry.depth_m(places_m), np.nan), errors_m
