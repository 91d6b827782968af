"""What leaves the panel: SEG-Y files, the horizon's table, and its curves for the buried interface."""

from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from seabedava.errors import InputError
from seabedava.formats.described_table import description_path
from seabedava.imaging.files import PRODUCT_TITLES, Product, about_the_interval, export_segy
from seabedava.imaging.horizon_tables import curve_table, origin_of_horizon, write_curves
from seabedava.imaging.screening import Screening
from seabedava.imaging.sections import Sections
from seabedava_gui import dialogs
from seabedava_gui.document import Document
from seabedava_gui.jobs import in_plain_words
from seabedava_gui.widgets import button, tip


class Outlets:
    """It is given only what is up to date, so nothing stale can leave."""

    def __init__(self, document: Document, owner: QWidget) -> None:
        self._document, self._owner = document, owner
        self._sections: Sections | None = None
        self._screening: Screening | None = None
        hint = "Invert the horizon's curves for its contrasts, by the linear and the exact methods"
        self.send = button("Send to Buried interface", self._send, hint, "primary")
        self.export = QPushButton("Export")
        self.export.setToolTip(tip("Sections and gathers as SEG-Y, and the horizon's curves as CSV"))
        self.export.setMenu(menu := QMenu(self.export))
        self.products = {
            product: menu.addAction(f"{title} (SEG-Y)…", partial(self._ask_for_segy, product))
            for product, title in PRODUCT_TITLES.items()
        }
        self.curves = menu.addAction("The horizon's curves (CSV)…", self._ask_for_curves)

    def offer(self, sections: Sections | None, screening: Screening | None) -> None:
        self._sections, self._screening = sections, screening
        self.export.setEnabled(sections is not None)
        self.products["migrated"].setEnabled(sections is not None and sections.migrated is not None)
        for one in (self.curves, self.send):
            one.setEnabled(screening is not None)

    def write_segy(self, path: Path, product: Product) -> None:
        """In a job. Raises `InputError` first, if the file is one that must be kept."""
        document, sections = self._document, self._sections
        if sections is None or (line := document.line) is None:
            raise _out_of_date(path)
        self._refuse_to_overwrite(path)
        done = " ".join(
            [
                f"Exported the {PRODUCT_TITLES[product][0].lower()}{PRODUCT_TITLES[product][1:]} to {path}.",
                *about_the_interval(line),
            ]
        )
        document.jobs.start(
            f"section: export {path}",
            lambda monitor: export_segy(path, product, line, sections, monitor),
            lambda _: document.notice.emit(done),
            f"Writing {path.name}",
        )

    def write_curves(self, path: Path) -> None:
        """Raises `InputError`."""
        record, geometry, screening = self._document.record, self._document.geometry, self._screening
        if not (record and geometry and screening and self._sections):
            raise _out_of_date(path)
        self._refuse_to_overwrite(path, description_path(path))
        write_curves(path, screening, geometry, origin_of_horizon(record, self._sections, screening))
        self._document.notice.emit(f"Exported the curves of {screening.horizon.name} to {path}.")

    def _refuse_to_overwrite(self, *paths: Path) -> None:
        self._document.project.refuse_to_overwrite(*paths)
        if self._document.path and self._document.path.resolve() in (path.resolve() for path in paths):
            raise InputError(f"{paths[0]}: writing this would replace the project. Choose another name.")

    def _ask_for_segy(self, product: Product) -> None:
        name = _file_name(f"{self._document.selection.line}-{product}", ".sgy")
        if path := dialogs.file_to_save(self._owner, PRODUCT_TITLES[product], "SEG-Y (*.sgy *.segy)", name):
            try:
                self.write_segy(path, product)
            except InputError as error:
                dialogs.tell(self._owner, in_plain_words(error))

    def _ask_for_curves(self) -> None:
        name = _file_name(f"{self._document.selection.line}-{self._screening and self._screening.horizon.name}", ".csv")
        if path := dialogs.file_to_save(self._owner, "Export the horizon's curves", "CSV tables (*.csv)", name):
            try:
                self.write_curves(path)
            except InputError as error:
                dialogs.tell(self._owner, in_plain_words(error))

    def _send(self) -> None:
        from seabedava_gui.panels.contrasts.study import Sent, Study  # each panel is imported when first wanted

        document, record, screening = self._document, self._document.record, self._screening
        if not (record and screening and self._sections):
            return
        try:
            table = curve_table(screening, record)
        except InputError as error:
            dialogs.tell(self._owner, in_plain_words(error))
            return
        usable, cdps = np.flatnonzero(screening.is_usable), screening.curves.cdp
        row = int(usable[np.abs(cdps[usable] - document.selection.bin - 1).argmin()])
        flagged = len(cdps) - len(usable)
        caption = (
            f"{screening.horizon.name} of {record.name}, as sent{f', less {flagged} flagged' * bool(flagged)}. "
            f"The layer above is a guess from CDP {cdps[row]}: check it."
        )
        sent = Sent(caption, origin_of_horizon(record, self._sections, screening))
        Study.of(document).open_sent(table, screening.upper_layer(row), sent, int(cdps[row]))
        document.panel_wanted.emit("contrasts")


def _file_name(words: str, suffix: str) -> str:
    return "".join(letter if letter.isalnum() or letter in "-_" else "-" for letter in words) + suffix


def _out_of_date(path: Path) -> InputError:
    return InputError(f"{path}: the section changed while the name was chosen. Export again when it is ready.")
