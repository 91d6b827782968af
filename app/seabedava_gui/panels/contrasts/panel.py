"""Arranges the two pages, and tours them."""

import tempfile
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QTabWidget

from seabedava.contrasts.example import TRUE_CONTRASTS
from seabedava_gui.document import Change, Document
from seabedava_gui.panels.contrasts.fit_page import FitPage
from seabedava_gui.panels.contrasts.linear_page import LinearPage
from seabedava_gui.panels.panel import Panel, Tour, expect
from seabedava_gui.widgets import row


class ContrastsPanel(Panel):
    needs_line = False

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.fit, self.tabs = FitPage(document), QTabWidget(documentMode=True)
        self.study = self.fit.study
        self.linear = LinearPage(self.study)
        self.tabs.addTab(self.fit, "Contrasts from PP and PS curves")
        self.tabs.addTab(self.linear, "What a linear method can resolve")
        self.tabs.currentChanged.connect(self._on_page)
        self.content.setLayout(row(self.tabs))

    def refresh(self, change: Change) -> None:
        """The curves are no part of the project, but opening a project cancels their jobs."""
        if change == Change.EVERYTHING and not (self.study.is_running or self.study.problem):
            self.study.run()

    def _on_page(self) -> None:
        if self.tabs.currentWidget() is self.linear:
            self.linear.draw()

    def tour(self) -> Tour:
        yield from self._tour_fit()
        self.tabs.setCurrentWidget(self.linear)
        expect("two terms are stable but three are not" in self.linear.verdict.text(), "three terms are unstable")
        yield "contrasts-linear"
        self.linear.ratio.setValue(80)
        expect(self.linear.kernel.resolution[1].values[1, 1] < 0.05, "truncation leaves no Vs at a Vp/Vs of 8")
        self.linear.ratio.setValue(20)
        self.tabs.setCurrentWidget(self.fit)

    def _tour_fit(self) -> Tour:
        page, study = self.fit, self.study
        yield ""
        done = study.outcome
        expect(
            done and np.abs(done.found.value - TRUE_CONTRASTS)[:, 0].max() < 0.02, "the example's contrasts come back"
        )
        study.select(10)
        page.next.click()
        yield "contrasts"
        expect("CDP 112" in page.answer.text() and study.comparison, "the next cdp is shown")
        page.tabs.setCurrentIndex(1)
        page.methods[0].clicked.emit(0, 5)
        expect(not page.export.isEnabled(), "stale contrasts cannot be exported")
        yield "contrasts-methods"
        expect("Density" not in page.answer.text(), "weighted stacking gives no density")
        with tempfile.TemporaryDirectory() as folder:
            study.export(path := Path(folder) / "contrasts.csv")
            expect(len(path.read_bytes().splitlines()) == len(TRUE_CONTRASTS) + 1, "each cdp is exported")
        page.methods[0].clicked.emit(0, 0)
        page.tabs.setCurrentIndex(0)
        yield ""
