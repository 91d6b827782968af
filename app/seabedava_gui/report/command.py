"""`seabedava-gui PROJECT --report FILE.pdf`."""

import os
import sys
from pathlib import Path

from PySide6.QtGui import QGuiApplication

from seabedava.cli.console import progress, warn
from seabedava.cli.projects import open_saved
from seabedava.errors import InputError
from seabedava.handover.delivery import prepare, with_changed_files
from seabedava_gui.report import write_report
from seabedava_gui.report.columns import column_cautions, judged_columns


def report(project_file: Path, out: Path) -> int:
    """Gives the exit status."""
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")  # a console's code page may lack a letter of a file's name
    if sys.platform == "linux":  # elsewhere there is always a display, and only its platform finds the fonts
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    _application = QGuiApplication.instance() or QGuiApplication(sys.argv[:1])
    try:
        warnings = _write(project_file, out)
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    for warning in warnings:
        warn(warning)
    print(f"Wrote {out}")
    return 0


def _write(project_file: Path, out: Path) -> list[str]:
    project, results = open_saved(project_file)
    if out.resolve() == project_file.resolve():
        raise InputError(f"{out}: writing this would replace the project. Choose another name for the report.")
    project.refuse_to_overwrite(out)
    if out.suffix.lower() != ".pdf":  # which also spares the survey file and other projects
        raise InputError(f"{out}: the report is a PDF file. Give --report a name that ends in .pdf.")
    try:
        with progress() as monitor:
            delivery = prepare(with_changed_files(project, (), monitor), results)
            write_report(delivery, out, monitor)
    except InputError as error:
        raise InputError(f"No report of {project_file} was written. {error}") from error
    return [*delivery.warnings, *column_cautions(judged_columns(delivery))]
