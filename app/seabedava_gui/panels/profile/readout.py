"""The selected bin in numbers and words."""

from html import escape

import numpy as np
from PySide6.QtWidgets import QFrame, QTextBrowser

from seabedava.seabed.profile import Profile
from seabedava_gui.panels.profile.rows import (
    DEPTH,
    QUANTITIES,
    Quantity,
    Rows,
    Series,
    Verdict,
    series_of,
    verdict_colour,
)
from seabedava_gui.theme import colours
from seabedava_gui.widgets import tip


class Readout(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.document().setDocumentMargin(8)
        self.setToolTip(
            tip(
                "The selected bin; ← and → step along the line.\nThe main error is what adds most to the interval, "
                "and so what to improve first. The AVA panel has the whole budget."
            )
        )

    def show_bin(self, rows: Rows, index: int, other: Profile | None, other_name: str) -> None:
        verdict = Verdict(rows.verdict[index])
        body = "".join(_quantity(rows, quantity, index, other, other_name) for quantity in QUANTITIES)
        remarks = "".join(f"<p style='margin:3px 0 0 0'>{_small(escape(one), '')}</p>" for one in rows.remarks(index))
        scrolled = self.verticalScrollBar().value()
        self.setHtml(
            f"<table width='100%'><tr><td style='font-size:11pt'><b>{rows.place(index)}</b></td>"
            f"<td align='right' style='font-size:11pt; color:{verdict_colour(verdict)}'><b>{verdict.words}</b></td></tr>"
            f"</table>{_small(_support(rows.result.profile, index))}"
            f"<table width='100%' cellspacing='0' cellpadding='1' style='margin-top:4px'>"
            f"{_row('', _small('estimate'), _small('95 % interval'), _small('main error'))}{body}</table>{remarks}"
        )
        self.verticalScrollBar().setValue(scrolled)


def _small(text: str, colour: str | None = None) -> str:
    return f"<span style='font-size:8pt; color:{colours().faint if colour is None else colour or colours().ink}'>{text}</span>"


def _row(name: str, estimate: str, interval: str, error: str, style: str = "") -> str:
    cells = zip(("left", "right", "right", "right"), (name, estimate, interval, error), strict=True)
    return "<tr>" + "".join(f"<td align='{side}' style='{style}'>{text}</td>" for side, text in cells) + "</tr>"


def _support(profile: Profile, index: int) -> str:
    if not profile.traces_used[index]:
        return "No usable traces"
    words = (
        f"{profile.traces_used[index]} traces at {profile.min_angle_deg[index]:.0f}–{profile.max_angle_deg[index]:.0f}°"
    )
    return f"{words}, misfit {profile.misfit[index]:.2f}" if np.isfinite(profile.value[index, 0]) else words


def _numbers(quantity: Quantity, series: Series, index: int) -> tuple[str, str]:
    """The estimate and the interval."""
    if not np.isfinite(series.value[index]):
        return "–", ""
    low, high = quantity.ends(series.low[index], series.high[index])
    if series.is_bound[index]:
        return "<i style='font-size:8pt'>unresolved</i>", f"below&nbsp;{high}"
    return f"<b>{quantity.text(series.value[index])}</b>", f"<nobr>{low}–{high}</nobr>"


def _quantity(rows: Rows, quantity: Quantity, index: int, other: Profile | None, other_name: str) -> str:
    estimate, interval = _numbers(quantity, rows.series(quantity), index)
    error = _small(rows.main_error(quantity, index)) if interval else ""
    style = f"color:{colours().faint}; font-style:italic" if rows.stale[index] else ""
    made = _row(f"{quantity.name} {_small(quantity.unit.replace(' ', '&nbsp;'))}", estimate, interval, error, style)
    if other is None or quantity is DEPTH:
        return made
    numbers = _numbers(quantity, series_of(other, quantity), index)
    return made + _row(f"&nbsp;&nbsp;{other_name}", *numbers, "", f"font-size:8pt; color:{colours().secondary}")
