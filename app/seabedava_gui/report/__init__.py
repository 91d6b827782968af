"""The PDF report. It touches no widget, so it can be written by a background job."""

from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice
from PySide6.QtGui import QPdfWriter, QTextDocument

from seabedava.formats.output import making_folder, replacing
from seabedava.handover.delivery import Delivery
from seabedava.progress import SILENT, Monitor
from seabedava.summary import line_summary


def write_report(delivery: Delivery, path: Path, monitor: Monitor = SILENT) -> None:
    delivery.project.refuse_to_overwrite(path)
    monitor.report("Writing the report", 0)
    lines = [text for result in delivery.results for text in (result.record.name, *line_summary(result))]
    buffer, document = QBuffer(), QTextDocument()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    document.setPlainText("\n".join([*delivery.warnings, *lines]))
    document.print_(QPdfWriter(buffer))
    with making_folder(path.parent), replacing(path) as file:
        file.write(buffer.data().data())
