"""The PDF report. It touches no widget, so it can be written by a background job."""

import datetime
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF
from PySide6.QtGui import QFontDatabase, QPageSize, QPainter, QPdfWriter

from seabedava import __version__
from seabedava.errors import InputError
from seabedava.formats.output import making_folder, replacing
from seabedava.handover.delivery import Delivery
from seabedava.progress import SILENT, Monitor
from seabedava_gui.report.canvas import ALARM, NOTE, RULE, Canvas, Style
from seabedava_gui.report.chart import add_maps
from seabedava_gui.report.columns import Judged, add_columns, column_cautions, judged_columns
from seabedava_gui.report.exclusions import add_exclusions
from seabedava_gui.report.guidance import add_limits, add_reading
from seabedava_gui.report.line import Line
from seabedava_gui.report.pages import BOTTOM, LEFT, TOP, WIDTH, Page, Pages
from seabedava_gui.report.record import add_origin, add_processing
from seabedava_gui.report.results import add_cores, add_line
from seabedava_gui.report.summary import TITLE, add_summary

_STAGE = "Writing the report"
_DOTS_A_POINT = 10


def write_report(delivery: Delivery, path: Path, monitor: Monitor = SILENT) -> None:
    """Whole or not at all. It needs a QGuiApplication, for the fonts, and no data file."""
    delivery.project.refuse_to_overwrite(path)
    if not QFontDatabase.families():
        raise InputError(f"{path}: this computer has no font to write the report in. Install one, such as DejaVu Sans.")
    date = datetime.date.today().isoformat()
    issued = f"SeabedAVA {__version__}  ·  {date}"
    columns = judged_columns(delivery)
    pages = _laid_out(delivery, columns, date, issued, monitor)
    has_stale = bool(delivery.stale_counts) or any(verdict.state == "stale" for _, verdict in columns)
    content = _pdf(pages, issued, "Contains results that are out of date" * has_stale, monitor)
    monitor.report(_STAGE, 1)
    with making_folder(path.parent), replacing(path) as file:
        file.write(content)


def _laid_out(delivery: Delivery, columns: Judged, date: str, issued: str, monitor: Monitor) -> list[Page]:
    lines, body, count = [], Pages(), len(delivery.results)
    for done, parts in enumerate(zip(delivery.results, delivery.by_bin, delivery.rows, strict=True)):
        monitor.report(_STAGE, 0.1 * done / count)
        lines.append(Line.of(delivery, *parts))
    add_reading(body, delivery)
    add_maps(body, delivery.project, lines)
    for done, line in enumerate(lines):
        monitor.report(_STAGE, 0.1 + 0.5 * done / count)
        add_line(body, line, delivery.average_m)
    add_columns(body, columns)
    if delivery.project.cores:
        add_cores(body, delivery)
    add_exclusions(body, delivery.project, lines)
    add_processing(body, lines)
    add_limits(body, delivery)
    add_origin(body, lines, date)
    front = Pages()
    for _ in range(2):  # its page numbers depend on its own length
        chapters, front = [(title, len(front.pages) + index + 1) for title, index in body.chapters], Pages()
        add_summary(front, delivery, lines, issued, chapters, column_cautions(columns))
    return front.pages + body.pages


def _pdf(pages: Sequence[Page], issued: str, alarm: str, monitor: Monitor) -> bytes:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(72 * _DOTS_A_POINT)
    writer.setTitle(TITLE)
    writer.setCreator(f"SeabedAVA {__version__}")
    with QPainter(writer) as painter:
        painter.scale(_DOTS_A_POINT, _DOTS_A_POINT)
        canvas = Canvas(painter)
        for index, page in enumerate(pages):
            monitor.report(_STAGE, 0.6 + 0.4 * index / len(pages))
            if index:
                writer.newPage()
                _header(canvas, page.chapter or "Summary")
            for drawing in page.drawings:
                drawing(canvas)
            canvas.text(LEFT, BOTTOM + 22, issued, NOTE)
            canvas.text(LEFT + WIDTH / 2, BOTTOM + 22, alarm, Style(7.5, ALARM, bold=True), 0.5)
            canvas.text(LEFT + WIDTH, BOTTOM + 22, f"Page {index + 1} of {len(pages)}", NOTE, 1)
    return bytes(buffer.data().data())


def _header(canvas: Canvas, chapter: str) -> None:
    canvas.text(LEFT, TOP - 26, TITLE, NOTE)
    canvas.text(LEFT + WIDTH, TOP - 26, NOTE.elided(chapter, 0.6 * WIDTH), NOTE, 1)
    canvas.line([LEFT, LEFT + WIDTH], [TOP - 18] * 2, RULE)
