"""Measured reflection coefficients against angle, with the seabed that was fitted to them."""

from functools import partial

import numpy as np
from PySide6.QtCore import QRectF

from seabedava.bin_fit import ANGLES_DEG, BinFit, fit_bin
from seabedava.qc.flags import RowFlag, spoken
from seabedava.report_facts import sample_bins
from seabedava_gui.report.axes import Axes, Scale, draw_key
from seabedava_gui.report.canvas import BAND, BLUE, GREY, INK, NOTE, STATE_INKS, WHITE, Canvas, Style
from seabedava_gui.report.line import Line
from seabedava_gui.report.pages import Pages
from seabedava_gui.report.profile import band_sample
from seabedava_gui.report.words import QUANTITIES


def add_fits(pages: Pages, line: Line) -> None:
    result = line.result
    fits = [fit_bin(result, row, result.processing.inversion) for row in sample_bins(result, line.stretches)]
    if fits:
        pages.heading("Sample fits")
        pages.caption(
            "The strength of the seabed's echo (Rpp) against angle. Each is the bin of median misfit in one of the "
            "longest stretches of its quality. A misfit of about 1 or less means that the seabed explains the data. "
            "Errors that the traces share can move them all to one side of the curve. Near the critical angle a "
            "curved wavefront can lift Rpp above 1."
        )
        pages.figure(200, partial(_draw_all, line, fits))


def _draw_all(line: Line, fits: list[BinFit], canvas: Canvas, box: QRectF) -> None:
    width = box.width() / max(len(fits), 2)
    for number, fit in enumerate(fits):
        inner = QRectF(box.left() + number * width + 33, box.top() + 34, width - 37, box.height() - 74)
        _draw_fit(canvas, inner, fit)
        _describe(canvas, inner, line, fit)
    key = [
        ("fitted curve, 95 % band", band_sample),
        ("trace used, 95 % error", lambda on, at: _mark(on, at.right() - 5, at.center().y(), "used", 4)),
        ("not used", lambda on, at: _mark(on, at.right() - 5, at.center().y(), "outside", 0)),
        ("rejected", lambda on, at: _mark(on, at.right() - 5, at.center().y(), "rejected", 0)),
    ]
    draw_key(canvas, box.left() + 33, box.bottom() - 6, key)


def _describe(canvas: Canvas, box: QRectF, line: Line, fit: BinFit) -> None:
    rows, state = line.by_bin.rows, line.by_bin.state[fit.index]
    where = f"{state.capitalize()}: cdp {rows.bins.cdp[fit.index]}, at {rows.bins.distance_m[fit.index]:.0f} m"
    canvas.text(box.left(), box.top() - 27, where, Style(8, STATE_INKS[state], bold=True))
    vp, density = QUANTITIES["vp_m_s"].text(fit.row.value[0]), QUANTITIES["density_kg_m3"].text(fit.row.value[2])
    flags = [spoken(flag) for flag in RowFlag(int(fit.row.flags))]
    for y, text in ((17, f"Vp {vp} m/s, {density} kg/m³"), (7, ", ".join([f"Misfit {fit.row.misfit:.2f}", *flags]))):
        if NOTE.width(text) > box.width():
            text = f"Misfit {fit.row.misfit:.2f}, flags as in the table"
        canvas.text(box.left(), box.top() - y, text, NOTE)


def _draw_fit(canvas: Canvas, box: QRectF, fit: BinFit) -> None:
    traces = fit.traces
    used, widest_deg = traces.status == "used", float(fit.row.max_angle_deg)
    across, reached = Scale(0, min(widest_deg + 6, 85)), widest_deg + 1 >= ANGLES_DEG
    values = np.r_[traces.rpp[used], fit.low95[reached], fit.high95[reached]]
    axes = Axes(box, across, Scale.around(values, 0.1))
    ticks = across.ticks(7), axes.up.ticks(6)
    axes.grid(canvas, *ticks)
    with canvas.within(box):
        x = axes.x(ANGLES_DEG[reached])
        canvas.shape(np.r_[x, x[::-1]], axes.y(np.r_[fit.low95[reached], fit.high95[reached][::-1]]), BAND)
        errors = np.abs(axes.y(traces.rpp + traces.error95) - axes.y(traces.rpp))
        for at in np.flatnonzero(np.isfinite(traces.rpp)):
            if box.contains(*(point := axes.point(traces.angle_deg[at], traces.rpp[at]))):
                _mark(canvas, *point, traces.status[at], float(np.fmin(errors[at], box.height())))
        canvas.line(x, axes.y(fit.rpp[reached]), BLUE, 1)
    axes.frame(canvas, *ticks)
    canvas.text(box.center().x(), box.bottom() + 19, "Angle of incidence (°)", NOTE, 0.5)
    canvas.text(box.left() - 27, box.center().y(), "Rpp", NOTE, 0.5, turned=True)


def _mark(canvas: Canvas, x: float, y: float, status: str, error: float) -> None:
    if status == "used":
        canvas.line([x, x], [y - error, y + error], GREY, 0.3)
        canvas.dot(x, y, 1.1, INK)
    elif status == "rejected":
        canvas.cross(x, y, GREY)
    else:
        canvas.dot(x, y, 1.2, WHITE, GREY)
