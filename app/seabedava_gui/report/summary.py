"""The title page: what was found, and what must be known before it is used."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import QRectF

from seabedava.handover.delivery import Delivery
from seabedava.qc.flags import RowFlag, has
from seabedava.report_facts import STATES, runs
from seabedava_gui.report.axes import draw_key, state_sample
from seabedava_gui.report.canvas import ALARM, BLUE, FAINT, GREY, NOTE, RULE, SMALL, Canvas, Style
from seabedava_gui.report.line import Line
from seabedava_gui.report.pages import Cell, Column, Pages, Row
from seabedava_gui.report.results import agreement, checks
from seabedava_gui.report.words import NOTHING, counted, length, lines_named, listed, share, short, span

TITLE = "Seabed properties from seismic reflections"
_MOST_WARNINGS = 4


def add_summary(
    pages: Pages,
    delivery: Delivery,
    lines: Sequence[Line],
    issued: str,
    chapters: Sequence[tuple[str, int]],
    more_cautions: Sequence[str],
) -> None:
    """`chapters` has the title and page number of each."""
    pages.turn()
    pages.text(TITLE, Style(22, BLUE, bold=True))
    pages.text(lines_named([line.name for line in lines], 4), Style(12), most=2)
    pages.text(issued, Style(9.5, GREY))
    pages.gap(8)
    pages.figure(54, partial(_draw_totals, lines))
    pages.gap(6)
    if cautions := [*_cautions(delivery, lines), *more_cautions]:
        pages.notice("Before you use these results", cautions, ALARM, "#fcefec")
    else:
        pages.notice("No warnings", ["The results are up to date, and no row is suspect or rejected."], BLUE, FAINT)
    pages.text(f"{agreement(delivery)} {_about_vs(lines)}".strip())
    if delivery.average_m is not None:
        pages.text(
            f"The profiles are averaged over {delivery.average_m:g} m. Counts, tables and map go by single bins."
        )
    titles = {f"Line {line.name}" for line in lines}
    numbers = [number for title, number in chapters if title in titles]
    _add_lines(pages, lines, numbers)
    entries: dict[str, int] = {}
    for title, number in chapters:
        entries.setdefault("Results, line by line" if title in titles else title, number)
    pages.heading("Contents")
    pages.figure(14 * ((len(entries) + 1) // 2), partial(_draw_contents, list(entries.items())))


def _cautions(delivery: Delivery, lines: Sequence[Line]) -> list[str]:
    texts = []
    if stale := delivery.stale_counts:
        texts.append(
            f"Out of date: {_rows_in(stale)}. The project or its files changed after these were worked out. Ask for a "
            "new run before relying on them."
        )
    if unreviewed := delivery.unreviewed_counts:
        texts.append(f"Suspect, and not reviewed by the interpreter: {_rows_in(unreviewed)}.")
    accepted = {one.name: ((one.by_bin.state == "suspect") & one.by_bin.rows.reviewed).sum() for one in lines}
    if any(accepted.values()):
        texts.append(f"Reviewed, but still suspect: {_rows_in(accepted)}.")
    soft = {one.name: has(one.by_bin.rows.profile.flags, RowFlag.NEGATIVE_POLARITY).sum() for one in lines}
    if any(soft.values()):
        texts.append(f"Seabed softer than water, as with gas: {_rows_in(soft)}.")
    if unscaled := [line.name for line in lines if not line.result.calibration.has_scale]:
        texts.append(f"{lines_named(unscaled)}: not calibrated, so there are water depths but no seabed properties.")
    if any((rejected := {one.name: one.count("rejected") * (one.name not in unscaled) for one in lines}).values()):
        texts.append(f"Rejected, and so without properties: {_rows_in(rejected)}.")
    if delivery.not_run:
        texts.append(f"{lines_named(delivery.not_run)}: not processed, and left out of this report.")
    inside, total = checks(delivery)
    if inside < total:
        texts.append(f"Outside the intervals: {total - inside} of {counted(total, 'measurement')} from cores and CPTs.")
    warnings = warnings_of(lines)
    texts += warnings[:_MOST_WARNINGS]
    if len(warnings) > _MOST_WARNINGS:
        texts.append(f"{counted(len(warnings) - _MOST_WARNINGS, 'more warning')}: see “Survey and processing”.")
    return texts


def warnings_of(lines: Sequence[Line]) -> list[str]:
    """Each once, with the lines that it is about."""
    about: dict[str, list[str]] = {}
    for line in lines:
        for text in line.warnings:
            about.setdefault(text, []).append(line.name)
    return [text if len(lines) == 1 else f"{lines_named(names, 4)}: {text}" for text, names in about.items()]


def _rows_in(counts: dict[str, int]) -> str:
    names = [short(name) for name, count in counts.items() if count]
    return f"{counted(sum(counts.values()), 'row')} of line{'s' * (len(names) > 1)} {listed(names, 4)}"


def _about_vs(lines: Sequence[Line]) -> str:
    resolved = np.concatenate([one.by_bin.rows.profile.vs_resolved[one.by_bin.state != "rejected"] for one in lines])
    if resolved.all():
        return ""
    where = f"In {share(int((~resolved).sum()), len(resolved))} of the rows with properties"
    return f"{where}, Vs and Gmax are known only as an upper bound."


def _draw_totals(lines: Sequence[Line], canvas: Canvas, box: QRectF) -> None:
    rows, good = sum(line.row_count for line in lines), sum(line.count("good") for line in lines)
    length_m = sum(line.length_m for line in lines)
    totals = [
        (str(len(lines)), "line" + "s" * (len(lines) > 1)),
        (length(length_m) if length_m else NOTHING, "in length"),
        (share(good, rows), f"good: {good} of {counted(rows, 'row')}"),
        (str(rows - good), "suspect, stale or rejected"),
    ]
    width = (box.width() + 8) / len(totals)
    for number, (value, meaning) in enumerate(totals):
        tile = QRectF(box.left() + number * width, box.top(), width - 8, box.height())
        canvas.box(tile, FAINT)
        canvas.text(tile.left() + 10, tile.top() + 20, value, Style(18, BLUE, bold=True))
        canvas.text(tile.left() + 10, tile.top() + 41, meaning, Style(8, GREY))


def _add_lines(pages: Pages, lines: Sequence[Line], numbers: Sequence[int]) -> None:
    pages.heading("Lines")
    pages.caption("The ranges are those of the estimates in the good rows. Each line's pages give their intervals.")
    columns = [Column("Line", 100), Column("Length", 44), Column("Quality along the line", 130)]
    columns += [Column("Water depth", 56, "m", 1), Column("Vp", 52, "m/s", 1), Column("Unit weight", 54, "kN/m³", 1)]
    pages.table([*columns, Column("Page", 30, "", 1)], list(map(_line_row, lines, numbers)))
    key = [(state, state_sample(state)) for state in STATES]
    if pages.room > 10:
        pages.figure(8, lambda canvas, box: draw_key(canvas, box.left() + 3, box.top() + 2, key))


def _line_row(line: Line, page: int) -> Row:
    def spread(name: str, decimals: int) -> str:
        values = line.by_bin.values[name][line.by_bin.state == "good", 0]
        return span(values.min(), values.max(), decimals) if values.size else NOTHING

    shares = ", ".join(f"{share(line.count(state), line.row_count)} {state}" for state in STATES if line.count(state))
    return [
        Cell(short(line.name), style=Style(8, bold=True)),
        length(line.length_m) if line.row_count > 1 else "one place",
        Cell("", shares, figure=partial(_draw_quality, line)),
        *(spread(*one) for one in (("water_depth_m", 1), ("vp_m_s", 0), ("unit_weight_kn_m3", 1))),
        str(page),
    ]


def _draw_quality(line: Line, canvas: Canvas, box: QRectF) -> None:
    state, step = line.by_bin.state, box.width() / line.row_count
    for run in runs(state):
        part = QRectF(box.left() + run.start * step, box.top(), (run.stop - run.start) * step, box.height())
        canvas.state(part, state[run.start])
    canvas.box(box, ink=GREY)


def _draw_contents(entries: Sequence[tuple[str, int]], canvas: Canvas, box: QRectF) -> None:
    each, width = (len(entries) + 1) // 2, box.width() / 2 - 12
    for at, (title, number) in enumerate(entries):
        x, y = box.left() + at // each * (width + 24), box.top() + at % each * 14 + 6
        canvas.text(x, y, title, SMALL)
        canvas.line([x + SMALL.width(title) + 4, x + width - 18], [y + 2.5] * 2, RULE, 0.6, (1, 3))
        canvas.text(x + width, y, str(number), NOTE, 1)
