"""The map: one for each grid that the lines are in."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import QRectF

from seabedava.arrays import Array
from seabedava.errors import InputError
from seabedava.project import Core, Project
from seabedava.report_facts import STATES, runs
from seabedava.survey.projection import grid_name
from seabedava_gui.report.axes import Axes, Scale, core_sample, draw_key, round_step, tick_text
from seabedava_gui.report.canvas import CORE, GREY, INK, LABEL, SMALL, STATE_INKS, TICK, WHITE, Canvas, Style
from seabedava_gui.report.line import Line
from seabedava_gui.report.pages import Pages
from seabedava_gui.report.words import lines_named

_LEAST_SPAN_M = 200.0
_CLEAR_PT = 55.0  # around the lines, for their names, the scale and the arrow


def add_maps(pages: Pages, project: Project, lines: Sequence[Line]) -> None:
    grids: dict[int | None, list[Line]] = {}
    for line in lines:
        if len(_points(line)):
            grids.setdefault(project.line(line.name).survey.position.epsg, []).append(line)
    heights = [_height(placed) for placed in grids.values()]
    pages.chapter("Map", room=heights[0] + 100 if heights else 110)
    if away := [line.name for line in lines if not len(_points(line))]:
        pages.text(f"{lines_named(away)}: no coordinates, so places are given only along the line.")
    for (epsg, placed), height in zip(grids.items(), heights, strict=True):
        near = {place.core for line in placed for place in line.cores}
        cores = [core for core in project.cores if core in near or len(grids) == 1]
        pages.caption(f"Midpoints of the traces, in {_grid(epsg)}. The arrow points to grid north.")
        pages.figure(height, partial(_draw, placed, cores))


def _grid(epsg: int | None) -> str:
    if epsg is None:
        return "the survey's own coordinates, whose grid was not stated"
    try:
        return grid_name(epsg)
    except InputError:
        return f"the survey's own coordinates. Their stated code, EPSG:{epsg}, is not that of a projected grid"


def _points(line: Line) -> Array:
    bins = line.by_bin.rows.bins
    points: Array = np.column_stack([bins.x_m, bins.y_m])[np.isfinite(bins.x_m + bins.y_m)]
    return points


def _height(lines: Sequence[Line]) -> float:
    east_m, north_m = np.maximum(np.ptp(np.concatenate([_points(line) for line in lines]), axis=0), 1)
    return float(np.clip(2 * _CLEAR_PT + 50 + 360 * north_m / east_m, 270, 600 if len(lines) > 1 else 330))


def _draw(lines: Sequence[Line], cores: Sequence[Core], canvas: Canvas, outer: QRectF) -> None:
    box, points = outer.adjusted(26, 2, 0, -44), np.concatenate([_points(line) for line in lines])
    beside = [place.core for line in lines for place in line.cores]
    points = np.vstack([points, *([core.x_m, core.y_m] for core in beside if None not in (core.x_m, core.y_m))])
    size, middle = np.array([box.width(), box.height()]), (points.min(axis=0) + points.max(axis=0)) / 2
    m_per_pt = float((np.maximum(np.ptp(points, axis=0), _LEAST_SPAN_M) / (size - 2 * _CLEAR_PT)).max())
    across, up = (Scale(at - half, at + half) for at, half in zip(middle, m_per_pt * size / 2, strict=True))
    axes, step_m = Axes(box, across, up), round_step(55 * m_per_pt)
    east, north = ((step_m * np.arange(np.ceil(s.start / step_m), s.end / step_m)).tolist() for s in (across, up))
    axes.grid(canvas, east, north)
    axes.frame(canvas, east, [])
    for value in north:
        canvas.text(box.left() - 7, float(axes.y(value)), tick_text(value), TICK, 0.5, turned=True)
    canvas.text(box.center().x(), box.bottom() + 20, "Easting (m)", SMALL, 0.5)
    canvas.text(box.left() - 20, box.center().y(), "Northing (m)", SMALL, 0.5, turned=True)
    names = _Names(box, axes.x(points[:, 0]), axes.y(points[:, 1]), _furniture(canvas, box, step_m, m_per_pt))
    for line in lines:
        _draw_line(canvas, axes, line)
    for line in lines:
        names.put(canvas, line.name, LABEL, [axes.point(*_points(line)[end]) for end in (0, -1)])
    for name, point in _core_points(axes, lines, cores):
        canvas.core(*point)
        names.put(canvas, name, Style(7, CORE, bold=True), [point])
    key = [(state, partial(_track_sample, state)) for state in STATES]
    start = ("start of a line", lambda on, at: on.dot(at.right() - 5, at.center().y(), 2.6, WHITE, INK))
    draw_key(canvas, box.left(), outer.bottom() - 6, [*key, start, *[("core or CPT", core_sample)] * bool(cores)])


def _core_points(axes: Axes, lines: Sequence[Line], cores: Sequence[Core]) -> list[tuple[str, tuple[float, float]]]:
    found = [
        (core.name, axes.point(core.x_m, core.y_m)) for core in cores if core.x_m is not None and core.y_m is not None
    ]
    for line in lines:
        bins = line.by_bin.rows.bins
        by_cdp = [place for place in line.cores if None in (place.core.x_m, place.core.y_m)]
        found += [(place.core.name, axes.point(bins.x_m[place.row], bins.y_m[place.row])) for place in by_cdp]
    return [
        (name, point) for name, point in dict.fromkeys(found) if np.isfinite(point).all() and axes.box.contains(*point)
    ]


def _draw_line(canvas: Canvas, axes: Axes, line: Line) -> None:
    bins = line.by_bin.rows.bins
    placed = np.isfinite(bins.x_m + bins.y_m)
    x, y, state = axes.x(bins.x_m[placed]), axes.y(bins.y_m[placed]), line.by_bin.state[placed]
    edges = [np.convolve(np.pad(along, 1, "edge"), [0.5, 0.5], "valid") for along in (x, y)]
    for run in runs(state):
        _track(canvas, edges[0][run.start : run.stop + 1], edges[1][run.start : run.stop + 1], state[run.start])
    canvas.dot(x[0], y[0], 2.6, WHITE, INK)


def _track(canvas: Canvas, x: Array, y: Array, state: str) -> None:
    """Solid, hollow, barred or thin, which tells them apart without colour."""
    ink = STATE_INKS[state]
    canvas.line(x, y, ink, {"good": 2.6, "rejected": 0.7}.get(state, 4.2), (0.25, 0.35) * (state == "stale"))
    if state == "suspect":
        canvas.line(x, y, "#ffe2ad", 2.6)


def _track_sample(state: str, canvas: Canvas, box: QRectF) -> None:
    _track(canvas, np.array([box.left(), box.right()]), np.full(2, box.center().y()), state)


def _furniture(canvas: Canvas, box: QRectF, step_m: float, m_per_pt: float) -> list[QRectF]:
    """The scale bar and the north arrow, and the room that they take."""
    left, y, width = box.left() + 12, box.bottom() - 12, step_m / m_per_pt
    canvas.box(QRectF(left, y, width, 3), WHITE, INK)
    canvas.box(QRectF(left, y, width / 2, 3), INK)
    canvas.text(left, y - 6, "0", TICK, 0.5)
    canvas.text(left + width, y - 6, f"{step_m / 1000:g} km" if step_m >= 1000 else f"{step_m:g} m", TICK, 0.5)
    x, top = box.left() + 16, box.top() + 19
    canvas.shape([x, x + 5, x, x - 5], [top, top + 20, top + 15, top + 20], INK)
    canvas.text(x, top - 7, "N", LABEL, 0.5)
    return [QRectF(left - 4, y - 12, width + 22, 18), QRectF(x - 8, top - 14, 16, 36)]


class _Names:
    """Puts each name where it covers no other, and the least of the lines."""

    def __init__(self, box: QRectF, x: Array, y: Array, taken: list[QRectF]) -> None:
        self._box, self._x, self._y, self._taken = box, x, y, taken

    def put(self, canvas: Canvas, name: str, style: Style, points: Sequence[tuple[float, float]]) -> None:
        text = style.elided(name, 110)
        width = style.width(text)
        options = [
            (QRectF(x + east * away + (east - 1) * width / 2, y + south * (away + 4) - 4.5, width, 9), (x, y), away)
            for away in (6, 16, 28, 42)
            for x, y in points
            for east, south in ((-1, 0), (1, 0), (0, -1), (0, 1), (-1, -1), (1, 1), (1, -1), (-1, 1))
        ]
        free = [one for one in options if self._box.contains(one[0]) and not any(map(one[0].intersects, self._taken))]
        if not free:
            return
        spot, (x, y), away = min(free, key=lambda one: 30 * self._covers_a_line(one[0]) + one[2])
        self._taken.append(spot.adjusted(-2, 0, 2, 0))
        if away > 6:
            end = np.clip([x, y], [spot.left(), spot.top()], [spot.right(), spot.bottom()])
            canvas.line([x, end[0]], [y, end[1]], GREY, 0.3)
        canvas.box(spot, "#ccffffff")
        canvas.text(spot.left(), spot.center().y(), text, style)

    def _covers_a_line(self, spot: QRectF) -> bool:
        middle = spot.center()
        return bool(((abs(self._x - middle.x()) < spot.width() / 2 + 2) & (abs(self._y - middle.y()) < 6.5)).any())
