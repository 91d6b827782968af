"""A page for each column of a waveform inversion."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import QRectF

from seabedava.column import Column
from seabedava.handover.delivery import Delivery
from seabedava.report_facts import runs
from seabedava.waveform.panel_view import Log, State, Verdict, bed_label, logs_of, verdict_of
from seabedava.waveform.tables import summary
from seabedava_gui.report.axes import Axes, Scale, draw_key
from seabedava_gui.report.canvas import ALARM, BLUE, FAINT, INK, NOTE, SMALL, STATE_INKS, STATE_TINTS, Canvas, Style
from seabedava_gui.report.pages import Figure, Pages
from seabedava_gui.report.words import listed, short

_FIELDS = ("vp_m_s", "density_kg_m3", "impedance_kg_m2_s", "vs_m_s")
_INKS = {"good": BLUE, "poor": ALARM, "suspect": STATE_INKS["suspect"], "stale": STATE_INKS["stale"]}
_TINTS = {"good": FAINT, "poor": "#fcefec", "suspect": STATE_TINTS["suspect"], "stale": STATE_TINTS["stale"]}
_WINDOW, _BED = "#00805e", "#e2e2e2"
_OPACITY = "2e"  # of each band, in hexadecimal; the inner one lies on the outer
_DASH_DOT, _DOTS = (6, 2, 1, 2), (1, 2)
_LOWEST_PT, _HIGHEST_PT = 230.0, 430.0
_METHOD = (
    "By the waveform inversion of Provenzano, Vardy and Henstock (2018), which takes the ground as flat, uniform "
    "layers. Velocities are those at {:.0f} Hz. Where Vs is dotted it is not resolved, and is mostly what is usual "
    "for such ground. Seed {}."
)

Judged = Sequence[tuple[Column, Verdict]]


def judged_columns(delivery: Delivery) -> Judged:
    project = delivery.project
    return [(one, verdict_of(one, project)) for rows in delivery.by_bin for one in project.columns_of(rows.line)]


def column_cautions(columns: Judged) -> list[str]:
    """For the title page."""
    kinds = {
        "Columns that are out of date": [one for one, verdict in columns if verdict.state == "stale"],
        "Columns that do not fit the data": [one for one, verdict in columns if verdict.state == "poor"],
        "Suspect columns": [one for one, verdict in columns if verdict.state == "suspect"],
        "Columns with a weak or gassy bed": [
            one for one, _ in columns if any(bed.kind != "soft cover" for bed in one.beds)
        ],
    }
    return [f"{kind}: {listed([_place(one) for one in found], 4)}." for kind, found in kinds.items() if found]


def add_columns(pages: Pages, columns: Judged) -> None:
    for number, (column, verdict) in enumerate(columns):
        pages.turn() if number else pages.chapter("Below the seabed")
        pages.heading(f"The column at {_place(column)}")
        pages.notice(verdict.headline, verdict.warnings, _INKS[verdict.state], _TINTS[verdict.state])
        for sentence in summary(column):
            pages.text(f"{sentence}.", bullet=True)
        pages.gap(4)
        pages.caption(_METHOD.format(column.reference_hz, column.settings.seed))
        pages.figure(min(max(pages.room - 1, _LOWEST_PT), _HIGHEST_PT), partial(_draw, column, verdict.state))


def _place(column: Column) -> str:
    return f"cdp {column.cdp} of line {short(column.line)}"


def _draw(column: Column, state: State, canvas: Canvas, box: QRectF) -> None:
    logs, width, ink = logs_of(column), (box.width() - 24) / len(_FIELDS), _INKS[state]
    down = Scale(float(logs["vp_m_s"].depth_m[-1]), 0)
    for at, log in enumerate(logs[field] for field in _FIELDS):
        axes = Axes(
            QRectF(box.left() + 34 + at * width, box.top() + 4, width - 10, box.height() - 48), Scale(*log.limits), down
        )
        beds = [
            QRectF(
                axes.box.left(),
                float(axes.y(bed.top_m)),
                axes.box.width(),
                axes.box.height() * bed.thickness_m / down.start,
            )
            for bed in column.beds
        ]
        for bed_box in beds:
            canvas.box(bed_box, _BED)
        across, depths_m = axes.across.ticks(4), down.ticks(10)
        axes.grid(canvas, across, depths_m)
        with canvas.within(axes.box):
            _draw_log(canvas, axes, log, state)
        axes.frame(canvas, across, [] if at else depths_m)
        canvas.text(axes.box.center().x(), axes.box.bottom() + 20, log.title, SMALL, 0.5)
        for bed, bed_box in zip(column.beds, beds, strict=True):
            if log is logs["impedance_kg_m2_s"]:
                canvas.text(bed_box.right() - 2, bed_box.center().y(), bed_label(bed), Style(7, INK, bold=True), 1)
    canvas.text(box.left() + 5, box.center().y() - 20, "Depth below the seabed (m)", NOTE, 0.5, turned=True)
    key = [
        ("median", _line_sample(ink, 1.1, _dash(state))),
        ("66 %", _box_sample(_band(ink), _band(ink))),
        ("95 %", _box_sample(_band(ink))),
        ("search window", _line_sample(_WINDOW, 0.6, _DASH_DOT)),
        ("not resolved", _line_sample(ink, 0.7, _DOTS)),
        *[("marked bed", _box_sample(_BED))] * bool(column.beds),
    ]
    draw_key(canvas, box.left() + 34, box.bottom() - 6, key)


def _draw_log(canvas: Canvas, axes: Axes, log: Log, state: State) -> None:
    y, ink = axes.y(log.depth_m), _INKS[state]
    for low, high in (log.band95, log.band66):
        canvas.shape(axes.x(np.r_[low, high[::-1]]), np.r_[y, y[::-1]], _band(ink))
    for end in () if log.window is None else log.window:
        canvas.line(axes.x(end), y, _WINDOW, 0.6, _DASH_DOT)
    for run in runs(log.is_resolved):
        width, dash = (1.1, _dash(state)) if log.is_resolved[run.start] else (0.7, _DOTS)
        canvas.line(axes.x(log.median[run]), y[run], ink, width, dash)


def _band(ink: str) -> str:
    return f"#{_OPACITY}{ink[1:]}"


def _dash(state: State) -> Sequence[float]:
    return () if state == "good" else (3, 1.2)


def _line_sample(ink: str, width: float, dash: Sequence[float]) -> Figure:
    return lambda canvas, box: canvas.line([box.left(), box.right()], [box.center().y()] * 2, ink, width, dash)


def _box_sample(*fills: str) -> Figure:
    def sample(canvas: Canvas, box: QRectF) -> None:
        for fill in fills:
            canvas.box(box, fill)

    return sample
