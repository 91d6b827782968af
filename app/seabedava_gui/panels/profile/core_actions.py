"""What the user can do with cores and CPTs. Each is one step that can be undone."""

from collections.abc import Collection, Sequence
from pathlib import Path

from PySide6.QtWidgets import QWidget

from seabedava.errors import InputError
from seabedava.handover.cores import calibrated_at, known_seabed_of, read_cores, with_cores, without_known_seabed
from seabedava.project import MEASURED_QUANTITIES, Core
from seabedava_gui import dialogs
from seabedava_gui.document import Document
from seabedava_gui.jobs import in_plain_words

COLUMNS_IN_WORDS = (
    "The table has a row for each measurement, under these headings:\n"
    "•  name\n"
    "•  x_m and y_m, in the lines' own grid; or line and cdp\n"
    "•  depth_m below the seabed, if you have it\n"
    f"•  any of {', '.join(MEASURED_QUANTITIES)}"
)


def load(parent: QWidget, document: Document, path: Path | None = None) -> None:
    """They are added to those of the project, in place of any of the same names."""
    title = "Load cores and CPTs: a table of name, x_m, y_m, and vp_m_s, density_kg_m3 or the like"
    if (path := path or dialogs.file_to_open(parent, title, dialogs.TABLE_FILES)) is None:
        return
    try:
        cores = read_cores(path)
    except InputError as error:
        dialogs.tell(parent, f"{in_plain_words(error)}\n\n{COLUMNS_IN_WORDS}")
        return
    names, before = {core.name for core in cores}, document.project.cores
    if _change(parent, document, [*(core for core in before if core.name not in names), *cores], "load cores"):
        replaced = len(names & {core.name for core in before})
        # Columns under other headings are passed over, so say which were read.
        read = [name for name in MEASURED_QUANTITIES if any(getattr(core, name) is not None for core in cores)]
        document.notice.emit(
            f"Loaded {len(names)} {'core or CPT' if len(names) == 1 else 'cores and CPTs'} with {', '.join(read)}"
            + f"; {replaced} took the place of earlier ones" * bool(replaced)
            + "."
        )


def remove(parent: QWidget, document: Document, names: Collection[str]) -> None:
    text = f"remove {next(iter(names))}" if len(names) == 1 else "remove cores"
    if _change(parent, document, [core for core in document.project.cores if core.name not in names], text):
        document.notice.emit(f"Done: {text}. Ctrl+Z undoes it.")


def calibrate(parent: QWidget, document: Document, name: str) -> None:
    """The current line, which is then run."""
    line, geometry = document.selection.line, document.geometry
    if line is None or geometry is None:
        return
    try:
        project = calibrated_at(document.project, line, geometry.bins, name)
    except InputError as error:
        dialogs.tell(parent, in_plain_words(error))
        return
    known = known_seabed_of(document.project, line)
    if known is not None and known.core is None:
        question = f"The survey of line {line} already gives a known seabed, at CDP {known.cdp}. A line has only one."
        if dialogs.ask(parent, question, ["Use the core instead"]) is None:
            return
    document.change_project(project, f"calibrate at {name}")
    document.run()


def take_back(document: Document) -> None:
    if (line := document.selection.line) is not None:
        document.change_project(without_known_seabed(document.project, line), "take back the calibration point")
        document.run()


def _change(parent: QWidget, document: Document, cores: Sequence[Core], text: str) -> bool:
    before = document.project
    after = with_cores(before, cores)
    if losing := [old.name for old, new in zip(before.lines, after.lines, strict=True) if old != new]:
        question = (
            f"This removes or changes the core that sets the scale of line {', '.join(losing)}. "
            "The line will be run again without a calibration point."
        )
        if dialogs.ask(parent, question, ["Go on"]) is None:
            return False
    document.change_project(after, text)
    if losing:
        document.results.run(losing)
    return True
