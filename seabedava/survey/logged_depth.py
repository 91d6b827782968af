"""The water depth that the navigation or the trace headers give for each shot, usually from an echo sounder."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from seabedava.arrays import Array
from seabedava.formats.kinds import FOOT_M
from seabedava.formats.trace_headers import depth_factor
from seabedava.survey.line import Line
from seabedava.survey.navigation import navigated_depths_m

_DEEPEST_M = 11_000.0


class DepthLog(StrEnum):
    NAVIGATION = "navigation"
    HEADERS = "trace headers"


@dataclass(frozen=True)
class LoggedDepths:
    """A row for each shot that has one."""

    distance_m: Array  # of the source
    depth_m: Array
    origin: DepthLog


def logged_depths(line: Line) -> LoggedDepths | None:
    """The navigation comes first. None unless most shots have a depth. Zero means not set, and the sign is ignored."""
    geometry, layout, headers = line.geometry, line.survey.layout, line.file.headers
    rows = np.flatnonzero(np.diff(geometry.shot_index, prepend=-1))
    traces, unit_m = geometry.trace_index[rows], FOOT_M if line.file.layout.in_feet else 1.0
    logs = {DepthLog.HEADERS: unit_m * headers["water_depth"][traces] * depth_factor(headers["depth_scalar"][traces])}
    if layout is not None and layout.navigation is not None:
        logs = {DepthLog.NAVIGATION: navigated_depths_m(layout, line.path, geometry.shot[rows])} | logs
    for origin, depth_m in logs.items():
        is_set = (np.abs(depth_m) > 0) & (np.abs(depth_m) < _DEEPEST_M)
        if is_set.mean() >= 0.5:
            return LoggedDepths(geometry.source_m[rows][is_set], np.abs(depth_m[is_set]), origin)
    return None
