"""The selected bin in numbers and words."""

from collections.abc import Sequence
from html import escape

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QTextBrowser

from seabedava.picking.messages import confirmed_by
from seabedava.seabed.profile import Profile
from seabedava_gui.panels.profile.quantities import CLASS, ELASTIC, Quantity
from seabedava_gui.panels.profile.rows import (
    Rows,
    Series,
    Verdict,
    series_of,
    verdict_colour,
)
from seabedava_gui.theme import colours
from seabedava_gui.widgets import tip

_COLUMNS = (("left", 24), ("right", 22), ("right", 28), ("right", 26))  # fixed shares, so that stepping moves nothing
_DERIVED_COLUMNS = (("left", 42), ("right", 24), ("right", 34))


class Readout(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.document().setDocumentMargin(8)
        self.setToolTip(
            tip(
                "The selected bin; ← and → step along the line.\nThe main error is what adds most to the interval, "
                "and so what to improve first. The AVA panel has the whole budget."
            )
        )

    def show_bin(
        self, rows: Rows, index: int, quantities: Sequence[Quantity], other: Profile | None, other_name: str
    ) -> None:
        if quantities == ELASTIC:
            headings = _row([_small(words) for words in ("", "estimate", "95 % interval", "main error")])
            body = "".join(_quantity(rows, quantity, index, other, other_name) for quantity in quantities)
        else:
            headings = _row([_small(words) for words in ("", "estimate", "95 % interval")], columns=_DERIVED_COLUMNS)
            body = "".join(_derived(rows, quantity, index) for quantity in quantities)
        remarks = "".join(f"<div>{_small(f'• {escape(one)}', colours().ink)}</div>" for one in rows.remarks(index))
        confirmed = confirmed_by(rows.result.calibration.depth_checks, rows.result.is_repicked)
        if quantities == ELASTIC and confirmed:
            remarks += f"<div>{_small(f'Water depths on this line are {escape(confirmed)}.')}</div>"
        scrolled = self.verticalScrollBar().value()
        self.setHtml(
            f"{_title(rows, index)}{_small(_support(rows.result.profile, index))}"
            f"<table width='100%' cellspacing='0' cellpadding='2'"
            f" style='margin-top:4px; border-collapse:collapse'>{headings}{body}</table>{remarks}"
        )
        self.verticalScrollBar().setValue(scrolled)


def _small(text: str, colour: str = "") -> str:
    return f"<span style='font-size:8pt; color:{colour or colours().faint}'>{text}</span>"


def _row(cells: list[str], style: str = "", columns: Sequence[tuple[str, int]] = _COLUMNS) -> str:
    made = (
        f"<td align='{side}' width='{share}%' style='{style}'>{text}</td>"
        for (side, share), text in zip(columns, cells, strict=True)
    )
    return f"<tr>{''.join(made)}</tr>"


def _title(rows: Rows, index: int) -> str:
    verdict = Verdict(rows.verdict[index])
    return (
        f"<table width='100%' cellspacing='0' style='font-size:11pt; font-weight:600'><tr><td>{rows.place(index)}</td>"
        f"<td align='right' style='color:{verdict_colour(verdict)}'>{verdict.words}</td></tr></table>"
    )


def _support(profile: Profile, index: int) -> str:
    if not (traces := profile.traces_used[index]):
        return "No usable traces"
    angles = f"{profile.min_angle_deg[index]:.0f}–{profile.max_angle_deg[index]:.0f}°"
    misfit = f", misfit {profile.misfit[index]:.2f}" if np.isfinite(profile.value[index, 0]) else ""
    return f"{traces} {'trace' if traces == 1 else 'traces'} at {angles}{misfit}"


def _numbers(quantity: Quantity, series: Series, index: int) -> tuple[str, str]:
    """The estimate and the interval."""
    if not np.isfinite(series.shown[index]):
        return "–", ""
    low, high = quantity.ends(series.low[index], series.high[index])
    if series.is_bound[index]:
        return "<i>unresolved</i>", quantity.bound_in_words(series.low[index], series.high[index]).replace(
            " ", "&nbsp;"
        )
    return f"<b>{quantity.text(series.value[index])}</b>", f"{low}–{high}"


def _quantity(rows: Rows, quantity: Quantity, index: int, other: Profile | None, other_name: str) -> str:
    """On two lines: under the name its unit, and under the numbers those of the other range of angles."""
    estimate, interval = _numbers(quantity, rows.series(quantity), index)
    error = _small(rows.main_error(quantity, index) if interval else "")
    cells = [f"{quantity.name}<br>{_small(quantity.unit)}", estimate, interval, error]
    if other is not None and quantity.column is not None:
        for at, words in enumerate((*_numbers(quantity, series_of(other, quantity), index), f"← {other_name}"), 1):
            cells[at] += f"<br>{_small(words, colours().secondary)}"
    return _row(cells, _style(rows, index))


def _derived(rows: Rows, quantity: Quantity, index: int) -> str:
    name, style = f"{escape(quantity.name)} {_small(quantity.unit)}", _style(rows, index)
    if quantity is not CLASS:
        return _row([name, *_numbers(quantity, rows.series(quantity), index)], style, _DERIVED_COLUMNS)
    words = rows.classes[index] or ("–" if rows.result.profile.quality[index] == "rejected" else "none fits")
    return f"<tr><td style='{style}'>{name}</td><td colspan='2' align='right' style='{style}'>{words}</td></tr>"


def _style(rows: Rows, index: int) -> str:
    rule = f"border-top:1px solid {colours().rule};"
    return rule + f"color:{colours().faint}; font-style:italic" * bool(rows.stale[index])
