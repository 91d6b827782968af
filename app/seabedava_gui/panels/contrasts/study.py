"""The curves that are open, the user's choices, and the results that follow from them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject, Signal

from seabedava.arrays import take
from seabedava.contrasts import example, tables
from seabedava.contrasts.curves import InterfaceCurves
from seabedava.contrasts.detail import Comparison, compare
from seabedava.contrasts.methods import invert_contrasts
from seabedava.contrasts.results import Contrasts
from seabedava.contrasts.settings import ContrastSettings, UpperLayer
from seabedava.errors import InputError
from seabedava.formats.described_table import description_path
from seabedava.progress import Monitor
from seabedava.settings import changed
from seabedava_gui.document import Document

_READ, _INVERT, _COMPARE = "contrasts: read", "contrasts: invert", "contrasts: compare"


@dataclass(frozen=True)
class Outcome:
    table: tables.CurveTable
    upper: UpperLayer
    settings: ContrastSettings
    curves: InterfaceCurves
    warnings: list[str]
    found: Contrasts


@dataclass(frozen=True)
class Sent:
    """About curves that came from a horizon, and not from a file."""

    caption: str
    origin: Mapping[str, object]


class Study(QObject):
    """It belongs to the document, so that it outlives a panel that is rebuilt for another theme."""

    opened = Signal()  # other curves, with the choices that go with them
    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document, self._jobs = document, document.jobs
        self.table = example.example_table()
        self.upper: UpperLayer | None = example.UPPER
        self.settings: ContrastSettings | None = ContrastSettings()
        self.outcome: Outcome | None = None
        self.comparison: Comparison | None = None  # of the outcome's selected row
        self.row, self.problem = 0, ""
        self.sent: Sent | None = None
        self._own_upper: UpperLayer | None = None

    @staticmethod
    def of(document: Document) -> "Study":
        return document.findChild(Study) or Study(document)

    @property
    def is_example(self) -> bool:
        return not self.table.sha256

    @property
    def is_current(self) -> bool:
        done = self.outcome
        return done is not None and (done.upper, done.settings) == (self.upper, self.settings)

    @property
    def is_running(self) -> bool:
        return self._jobs.is_running(_INVERT)

    def open(self, path: Path) -> None:
        """The example's upper layer is not kept, since it would give wrong contrasts without a word."""
        self._jobs.start(
            _READ, lambda _: tables.read_curve_table(path), lambda table: self._take(table, self._own_upper), "Reading"
        )

    def open_example(self) -> None:
        self._take(example.example_table(), example.UPPER)

    def open_sent(self, table: tables.CurveTable, upper: UpperLayer, sent: Sent, cdp: int) -> None:
        """At the cdp that is nearest to this one."""
        self._jobs.cancel(_READ)
        self._take(table, upper, sent, int(np.abs(np.unique(table.columns["cdp"]) - cdp).argmin()))

    def choose(self, upper: UpperLayer | None, settings: ContrastSettings | None) -> None:
        """None for what is missing or wrong."""
        self.upper, self.settings = upper, settings
        if not (self.is_example or self.sent):
            self._own_upper = upper
        self.run()

    def select(self, row: int) -> None:
        if self.outcome and (row := int(np.clip(row, 0, len(self.outcome.found.cdp) - 1))) != self.row:
            self.row = row
            self._compare()

    def run(self) -> None:
        table, upper, settings = self.table, self.upper, self.settings
        self._jobs.cancel(_INVERT)
        self.problem = ""
        if upper and settings and not self.is_current:

            def work(monitor: Monitor) -> Outcome:
                curves, warnings = tables.curves_of(table, upper, settings)
                found = invert_contrasts(curves, upper, settings, monitor)
                tables.refuse_if_all_rejected(table.path, found)
                return Outcome(table, upper, settings, curves, warnings, found)

            self._jobs.start(_INVERT, work, self._on_inverted, "Buried interface", self._on_problem)
        elif self.is_current and self.comparison is None:
            self._compare()
        self.changed.emit()

    def export(self, path: Path) -> None:
        """Raises `InputError`."""
        done = self.outcome
        assert done is not None
        written = path, description_path(path)
        self._document.project.refuse_to_overwrite(*written)
        if {one.resolve() for one in written} & {
            one.resolve() for one in (done.table.path, self._document.path) if one
        }:
            raise InputError(f"{path}: writing this would replace the curves or the project. Choose another name.")
        if self.sent:
            from seabedava.imaging.horizon_tables import write_contrasts  # slow to import, and there already by now

            write_contrasts(path, done.found, done.upper, done.settings, self.sent.origin)
        else:
            tables.export_contrasts(path, done.found, done.table, done.upper, done.settings)
        self._document.notice.emit(f"Exported the contrasts to {path} ({tables.summary(done.found)[0]}).")

    def _take(self, table: tables.CurveTable, upper: UpperLayer | None, sent: Sent | None = None, row: int = 0) -> None:
        self._jobs.cancel(_COMPARE)
        self.sent = sent
        self.table, self.upper, self.outcome, self.comparison, self.row = table, upper, None, None, row
        self.settings = changed(self.settings or ContrastSettings(), depth_m=None, pp_sd=None, ps_sd=None)
        self.opened.emit()
        self.run()

    def _on_inverted(self, outcome: Outcome) -> None:
        self.outcome = outcome
        self._compare()

    def _on_problem(self, text: str) -> None:
        self.problem = text
        self.changed.emit()

    def _compare(self) -> None:
        done, self.comparison = self.outcome, None
        assert done is not None
        curves = take(done.curves, slice(self.row, self.row + 1))
        self._jobs.start(_COMPARE, partial(compare, curves, done.upper, done.settings), self._on_compared)
        self.changed.emit()

    def _on_compared(self, comparison: Comparison) -> None:
        self.comparison = comparison
        self.changed.emit()
