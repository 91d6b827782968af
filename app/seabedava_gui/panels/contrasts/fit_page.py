"""The page on which curves are opened, inverted, looked through and exported."""

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QComboBox, QSizePolicy, QStackedLayout, QTabWidget, QWidget

from seabedava.arrays import Array, take
from seabedava.contrasts import example
from seabedava.contrasts.detail import fitted_curves
from seabedava.contrasts.results import MEANINGS, TERM_TITLES, Contrasts, Flag
from seabedava.contrasts.settings import METHODS, ContrastSettings, UpperLayer
from seabedava.contrasts.tables import summary
from seabedava.errors import InputError
from seabedava.qc.flags import spoken
from seabedava_gui import dialogs
from seabedava_gui.document import Document
from seabedava_gui.forms import SettingsForm
from seabedava_gui.jobs import in_plain_words
from seabedava_gui.panels.contrasts.plots import AlongPlot, ConvergencePlot, FitPlot, MethodsPlot
from seabedava_gui.panels.contrasts.study import Outcome, Study
from seabedava_gui.panels.contrasts.wording import METHOD_TITLES, with_titles
from seabedava_gui.widgets import STRETCH, action, button, column, holding, label, row, set_role, tip

_SIDE_WIDTH_PX = 262
_COLUMNS = "A table of cdp, angle_deg and rpp, and optionally rpp_sd, ps_angle_deg, rps, rps_sd and offset_m"
_EXAMPLE = "Example: shale over a sand with gas in its middle. Dashed lines are the true contrasts."


class FitPage(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.study = study = Study.of(document)
        self.upper, self.method = SettingsForm(UpperLayer), QComboBox()
        self.settings = SettingsForm(
            ContrastSettings, [one for one in ContrastSettings.model_fields if one != "method"]
        )
        self.method.addItems([METHOD_TITLES[name] for name in METHODS])
        self.method.setToolTip(tip(ContrastSettings.model_fields["method"].description or ""))
        self.method.setAccessibleName("Method")
        self.open = button("Open curves…", self._ask_to_open, _COLUMNS, "primary")
        self.example = button("Example", study.open_example, _EXAMPLE)
        self.export = button("Export contrasts…", self._ask_to_export, "Write a row for each cdp, as CSV")
        self.retry = button("Invert", study.run, "Invert the curves with these settings")
        self.previous = button("◀", lambda: study.select(study.row - 1), "The previous cdp (Left)")
        self.next = button("▶", lambda: study.select(study.row + 1), "The next cdp (Right)")
        action(self, "Previous cdp", self.previous.click, "Left")
        action(self, "Next cdp", self.next.click, "Right")
        self.source, self.state = label(role="hint", wrap=True), label(wrap=True)
        self.answer, self.doubts, self._why_empty = label(wrap=True), label(wrap=True), label(wrap=True)
        self.pp, self.ps, self.convergence = FitPlot(False), FitPlot(True), ConvergencePlot()
        self.along, self.methods = [AlongPlot(term) for term in range(3)], [MethodsPlot(term) for term in range(3)]
        self.tabs, self._pages = QTabWidget(), QStackedLayout()
        self._drawn: Outcome | None = None
        self._lay_out()
        self._connect(document)
        self._show_choices()
        self._draw()

    def _lay_out(self) -> None:
        side = holding(
            column(
                row(self.open, self.example),
                self.source,
                label("Layer above the interface", "heading"),
                self.upper,
                label("Inversion", "heading"),
                self.method,
                self.settings,
                STRETCH,
                row(self.export, self.retry),
            )
        )
        side.setFixedWidth(_SIDE_WIDTH_PX)
        for stepper in (self.previous, self.next):
            stepper.setFixedWidth(30)
        for text in (self.answer, self.doubts, self.state, self.source):
            text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.doubts.setFixedHeight(2 * self.doubts.fontMetrics().lineSpacing() + 2)
        self.doubts.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._why_empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        heading, compared = row(self.previous, self.next, self.answer), row(*self.methods)
        heading.setStretch(2, 1)
        for at, share in enumerate((3, 2, 2)):
            compared.setStretch(at, share)
        self.tabs.addTab(holding(row(*self.along)), "Along the line")
        self.tabs.addTab(holding(compared), "All methods at this cdp")
        results = column(heading, self.doubts, row(self.pp, self.ps, self.convergence), self.tabs, self.state)
        results.setStretch(2, 1)
        results.setStretch(3, 1)
        self._pages.addWidget(holding(column(self._why_empty, margin=40)))
        self._pages.addWidget(holding(results))
        self.setLayout(row(side, self._pages, margin=6))

    def _connect(self, document: Document) -> None:
        self.study.opened.connect(self._show_choices)
        self.study.changed.connect(self._draw)
        document.jobs.busy_changed.connect(self._show_state)  # the status bar's Cancel tells nobody else
        self.upper.touched.connect(self._choose)
        self.settings.touched.connect(self._choose)
        self.method.currentIndexChanged.connect(self._take_method)
        for along, methods in zip(self.along, self.methods, strict=True):
            along.clicked.connect(self._select_cdp)
            methods.clicked.connect(self._select_method)

    def _choose(self) -> None:
        upper, settings = self.upper.value(), self.settings.value()
        self.study.choose(
            upper if isinstance(upper, UpperLayer) else None,
            settings if isinstance(settings, ContrastSettings) else None,
        )

    def _select_cdp(self, x: float, _: float) -> None:
        if self.study.outcome:
            self.study.select(int(np.abs(self.study.outcome.found.cdp - x).argmin()))

    def _select_method(self, _: float, y: float) -> None:
        self.method.setCurrentIndex(int(np.clip(round(y), 0, len(METHODS) - 1)))

    def _take_method(self, index: int) -> None:
        self.settings.set_values({"method": METHODS[index]})
        self._choose()

    def _ask_to_open(self) -> None:
        if path := dialogs.file_to_open(self, "Open PP and PS curves", dialogs.TABLE_FILES):
            self.study.open(path)

    def _ask_to_export(self) -> None:
        stem = "example" if self.study.is_example else self.study.table.path.stem
        if path := dialogs.file_to_save(self, "Export the contrasts", "CSV tables (*.csv)", f"{stem}-contrasts.csv"):
            try:
                self.study.export(path)
            except InputError as error:
                dialogs.tell(self, in_plain_words(error))

    def _show_choices(self) -> None:
        study = self.study
        self.upper.set_values(dict(study.upper or dict.fromkeys(UpperLayer.model_fields)))
        study.settings = study.settings or ContrastSettings()  # a wrong entry is lost with the panel that held it
        self.settings.set_values(dict(study.settings))
        with QSignalBlocker(self.method):
            self.method.setCurrentIndex(METHODS.index(study.settings.method))
        self.source.setText(
            study.sent.caption if study.sent else _EXAMPLE if study.is_example else study.table.path.name
        )
        self.source.setToolTip("" if study.is_example else tip(str(study.table.path)))
        for plot in self.along:
            plot.is_zoomed = False

    def _draw(self) -> None:
        study, done = self.study, self.study.outcome
        if done is not None:
            truth = example.TRUE_CONTRASTS if study.is_example else None
            if done is not self._drawn:
                for along in self.along:
                    along.show_line(done.found, truth)
            self._draw_cdp(done, None if truth is None else truth[study.row])
        self._drawn = done
        self._show_state()

    def _draw_cdp(self, done: Outcome, truth: Array | None) -> None:
        at, comparison = self.study.row, self.study.comparison
        curves, found = take(done.curves, slice(at, at + 1)), take(done.found, slice(at, at + 1))
        used, fit = fitted_curves(curves, done.upper, done.settings, found)
        for plot, noise_sd in zip((self.pp, self.ps), found.noise_sd[0], strict=True):
            plot.show_fit(curves, used, fit, noise_sd)
        for along in self.along:
            along.selected.setValue(float(found.cdp[0]))
        if comparison is not None:
            self.convergence.show_paths(comparison)
            for methods in self.methods:
                methods.show_methods(comparison, METHODS.index(done.settings.method), truth)
        self.answer.setText(_answer(found))
        short, whole = _doubts(found)
        self.doubts.setText(short)
        self.doubts.setToolTip(tip(whole))
        set_role(self.doubts, {"good": "hint", "suspect": "caution"}.get(found.quality[0], "problem"))
        self.previous.setEnabled(at > 0)
        self.next.setEnabled(at < len(done.found.cdp) - 1)

    def _show_state(self, *_: object) -> None:
        study, done = self.study, self.study.outcome
        self._pages.setCurrentIndex(int(done is not None))
        for plot in (self.pp, self.ps, *self.along):
            plot.fade(not study.is_current)
        for plot in (self.convergence, *self.methods):
            plot.fade(not study.is_current or study.comparison is None)
        for text in (self.answer, self.doubts, self.export):
            text.setEnabled(study.is_current)
        can_run = bool(study.upper and study.settings)
        self.retry.setVisible(can_run and not (study.is_current or study.is_running or study.problem))
        if done is not None and study.is_current:
            state, role = (
                ". ".join([summary(done.found)[0], *done.warnings[:1]]),
                "caution" if done.warnings else "hint",
            )
        else:
            waiting = "Inverting…" if study.is_running else "Out of date. Press Invert."
            needed = "Mend the setting that is marked." if study.upper else "Give the layer above: Vp, Vs and density."
            state, role = study.problem or (waiting if can_run else needed), "problem" if study.problem else "caution"
        for text in (self.state, self._why_empty):
            text.setText(with_titles(state))
            set_role(text, role)
        self.state.setToolTip(tip(with_titles("\n".join(done.warnings))) if done and done.warnings else "")


def _answer(found: Contrasts) -> str:
    terms = zip(TERM_TITLES, found.value[0], found.low95[0], found.high95[0], strict=True)
    said = [
        f"{name} {value:+z.3f} ({low:z.3f} to {high:z.3f})" for name, value, low, high in terms if np.isfinite(value)
    ]
    return f"CDP {found.cdp[0]}:  {'   '.join(said) or 'no contrasts'}".replace("-", "−")


def _doubts(found: Contrasts) -> tuple[str, str]:
    """For the label, and for its tooltip."""
    flags = Flag(int(found.flags[0]))
    if not flags:
        good = "Good. Contrasts are difference over mean, with 95 % intervals. "
        good += f"The condition number is {found.condition_number[0]:,.0f}."
        return good, good
    meanings = [MEANINGS[flag] for flag in flags]
    return f"{found.quality[0].title()}: {', '.join(map(spoken, flags))}. {meanings[0]}", "\n".join(meanings)
