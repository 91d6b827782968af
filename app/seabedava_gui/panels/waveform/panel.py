"""Arranges the settings and the column's views, and keeps them at the selected place."""

from enum import IntEnum
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QSizePolicy, QStackedWidget, QTabBar

from seabedava.column import Column, WaveformSettings
from seabedava.qc.flags import RowFlag, has
from seabedava.waveform.inversion import origin_of, usual_settings
from seabedava.waveform.panel_view import Verdict, bed_label, verdict_of
from seabedava_gui.document import Change, Document
from seabedava_gui.panels.panel import Panel, Tour
from seabedava_gui.panels.waveform import kept_runs, outlets
from seabedava_gui.panels.waveform.findings import Findings, Headline
from seabedava_gui.panels.waveform.gathers import GatherTrio
from seabedava_gui.panels.waveform.inverter import Inverter
from seabedava_gui.panels.waveform.launcher import Launcher
from seabedava_gui.panels.waveform.logs import Logs
from seabedava_gui.panels.waveform.misfits import Misfits
from seabedava_gui.panels.waveform.settings import SettingsEditor
from seabedava_gui.panels.waveform.tour import tour
from seabedava_gui.widgets import STRETCH, action, button, column, holding, label, row, tip

_SIDE_WIDTH_PX = 300
_STATES = {"good": "fits", "suspect": "suspect", "poor": "does not fit", "stale": "out of date"}
_NO_COLUMN = (
    "There is no column here yet.\n\nThe waveforms of the traces about this midpoint give Vp, density and Vs layer by "
    "layer, and show weak and gassy beds. Set the depth and the layers' thickness, and press Invert."
)
_UNFINISHED = "The inversion here was stopped. Resume goes on from the runs that had ended."
_AT_WORK = "The column will be shown when the runs have ended. Misfit follows the search."


class View(IntEnum):
    COLUMN = 0
    GATHERS = 1
    MISFIT = 2
    MORE_SETTINGS = 3


class WaveformPanel(Panel):
    needs_result = True

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.inverter, self.settings = Inverter.of(document), SettingsEditor(self)
        self.launcher, self.headline, self.findings = Launcher(document, self.inverter), Headline(), Findings()
        self.logs, self.gathers, self.misfits = Logs(), GatherTrio(), Misfits()
        self.place, self.places, self.nothing = label(role="heading"), QComboBox(), label(wrap=True)
        self.views = QTabBar(drawBase=False, expanding=False, usesScrollButtons=False)
        self.export = button("Export layers…", self._export, "layers.csv, with its description. Not if out of date.")
        self.delete = button("Delete", self._delete, "Take the column out of the project, or give up unfinished work")
        self.column: Column | None = None  # the one on show
        self._drawn: tuple[Column, Verdict] | None = None
        self._unfinished: dict[int, WaveformSettings] = {}
        self._origin, self._was_at_work = "", False
        self._settings_from: object = None
        self._pictures = QStackedWidget()
        self._lay_out()
        self._connect()

    def refresh(self, change: Change) -> None:
        document, record = self.document, self.document.record
        assert record is not None
        if change != Change.SELECTION:
            self._origin = origin_of(record, document.processing)
            self._unfinished = kept_runs.unfinished(self._origin)
            self._list_places()
        is_at_work = self.launcher.is_at_work
        self.column = None if is_at_work else self._column_here()
        self._take_settings()
        self._draw_place()
        self._draw_column()
        if is_at_work and not self._was_at_work:
            self.misfits.show_fit(None)
            self.views.setCurrentIndex(View.MISFIT)
        elif self._was_at_work and self.column and self.views.currentIndex() == View.MISFIT:
            self.views.setCurrentIndex(View.COLUMN)
        self._was_at_work = is_at_work
        self._draw_search()
        self._show_view()
        self._offer()

    def tour(self) -> Tour:
        return tour(self)

    @property
    def _cdp(self) -> int:
        return self.document.selection.bin + 1

    def _lay_out(self) -> None:
        for view in View:
            self.views.addTab(view.name.capitalize().replace("_", " "))
        self.nothing.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.places.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.places.setToolTip(tip("Go to a place on this line that has a column, or unfinished work"))
        for page in (self.logs, self.gathers, self.misfits, self.settings.page):
            self._pictures.addWidget(page)
        self._pictures.addWidget(holding(column(self.nothing, margin=120)))
        preset = row(label("Preset"), self.settings.preset)
        preset.setStretch(1, 1)
        side = column(self.place, self.places, self.settings.front, preset, self.launcher, self.findings, STRETCH)
        side.setStretchFactor(self.findings, 1)
        left = holding(side)
        left.setFixedWidth(_SIDE_WIDTH_PX)
        main = column(row(self.views, STRETCH, self.delete, self.export), self.headline, self._pictures)
        main.setStretchFactor(self._pictures, 1)
        self.content.setLayout(row(left, main, margin=6))

    def _connect(self) -> None:
        inverter, settings = self.inverter, self.settings
        inverter.changed.connect(self._redraw)
        inverter.advanced.connect(self._draw_search)
        settings.edited.connect(self._on_edit)
        settings.scheduler.setText(inverter.scheduler)
        settings.scheduler.textChanged.connect(lambda text: setattr(inverter, "scheduler", text.strip()))
        self.views.currentChanged.connect(self._show_view)
        self.places.activated.connect(lambda at: self.document.select_bin(self.places.itemData(at) - 1))
        for keys, bins in (("Left", -1), ("Right", 1)):
            action(self.content, "Another bin", partial(self.document.step, bins=bins), keys)

    def _redraw(self) -> None:
        self._on_change(Change.RESULT)

    def _column_here(self) -> Column | None:
        """A change of the layout may leave one beyond the line's end. It is shown there, so that it can be deleted."""
        document = self.document
        is_last = document.geometry is not None and self._cdp == len(document.geometry.bins.cdp)
        columns = document.project.columns_of(document.selection.line or "")
        return next((one for one in columns if one.cdp == self._cdp or (is_last and one.cdp > self._cdp)), None)

    def _take_settings(self) -> None:
        """Those of the work or the column at this place, or else the last typed, or else the line's usual ones."""
        record, result, work = self.document.record, self.document.result, self.inverter.work
        assert record is not None
        assert result is not None
        own = self._unfinished.get(self._cdp) or (self.column.settings if self.column else None)
        if work and self.launcher.is_at_work:
            own = work.check.request.settings
        if (source := (record.path, own, own and self._cdp)) != self._settings_from:
            self._settings_from = source
            self.settings.set_value(own or self.inverter.drafts.get(record.path) or usual_settings(result))
        self.settings.set_enabled(not self.launcher.is_at_work)

    def _list_places(self) -> None:
        project, about = self.document.project, {}
        for one in project.columns_of(self.document.selection.line or ""):
            beds = dict.fromkeys(bed_label(bed).partition(",")[0] for bed in one.beds)
            about[one.cdp] = ", ".join([_STATES[verdict_of(one, project).state], *beds])
        about |= {cdp: f"{about[cdp]}; unfinished" if cdp in about else "unfinished" for cdp in self._unfinished}
        if (work := self.inverter.work) and work.line == self.document.selection.line:
            about[work.cdp] = "under way"
        self.places.clear()
        self.places.setPlaceholderText(f"Columns on this line: {len(about) or 'none'}")
        for cdp in sorted(about):
            self.places.addItem(f"CDP {cdp}: {about[cdp]}", cdp)
        self.places.setEnabled(bool(about))

    def _draw_place(self) -> None:
        result, index = self.document.result, self.document.selection.bin
        assert result is not None
        bins = result.geometry.bins
        place = f"CDP {self._cdp} at {bins.distance_m[index]:.0f} m" if len(bins.cdp) > 1 else f"Shot {bins.shot[0]}"
        self.place.setText(place + ", a thin layer" * bool(has(result.profile.flags[index], RowFlag.THIN_LAYER)))
        self.places.setCurrentIndex(self.places.findData(self._cdp))

    def _draw_column(self) -> None:
        shown, project = self.column, self.document.project
        verdict = verdict_of(shown, project) if shown else None
        for widget in (self.headline, self.findings):
            widget.setVisible(shown is not None)
        self.export.setEnabled(verdict is not None and verdict.state != "stale")
        self.delete.setEnabled(bool(shown or (self._cdp in self._unfinished and not self.launcher.is_at_work)))
        drawn, self._drawn = self._drawn, (shown, verdict) if shown and verdict else None
        if shown and verdict and drawn != self._drawn:
            self.headline.show_verdict(shown.cdp, verdict)
            self.findings.show_column(shown, verdict)
            self.logs.show_column(shown, verdict.state)
            self.gathers.show_column(shown, project.line(shown.line).survey.water.velocity_m_s)
            self.misfits.show_fit(shown.fit)
            self.misfits.show_search(shown.fit.misfit_by_generation, shown.settings)

    def _draw_search(self) -> None:
        if (work := self.inverter.work) and self._was_at_work and self.isVisible():
            self.misfits.show_search(work.misfits, work.check.request.settings)

    def _show_view(self) -> None:
        view, is_at_work = self.views.currentIndex(), self.launcher.is_at_work
        has_picture = self.column or view == View.MORE_SETTINGS or (is_at_work and view == View.MISFIT)
        self.nothing.setText(_AT_WORK if is_at_work else _UNFINISHED if self._cdp in self._unfinished else _NO_COLUMN)
        self._pictures.setCurrentIndex(view if has_picture else len(View))

    def _offer(self) -> None:
        settings, shown = self.settings.value(), self.column
        is_done = shown is not None and (shown.settings, shown.origin) == (settings, self._origin)
        self.launcher.refresh(settings, is_done, settings is not None and self._unfinished.get(self._cdp) == settings)

    def _on_edit(self) -> None:
        if (record := self.document.record) and (settings := self.settings.value()):
            self.inverter.drafts[record.path] = settings
        if self.isVisible() and self.content.isVisible():  # leaving the panel also enters what was typed
            self._offer()
        else:
            self._redraw()

    def _export(self) -> None:
        if self.column:
            outlets.ask_to_export(self, self.document, self.column)

    def _delete(self) -> None:
        if self._cdp in self._unfinished:
            kept_runs.forget(self._origin, self._cdp)
            self.document.notice.emit(f"The unfinished inversion at CDP {self._cdp} was given up.")
            self._redraw()
        elif self.column:
            outlets.delete(self.document, self.column)
