"""Arranges the AVA panel, and turns its clicks and keys into changes of the document."""

from functools import partial

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QLabel, QMenu, QSizePolicy, QSplitter, QTabWidget, QToolButton

from seabedava.bin_fit import preset_of, with_angles
from seabedava.inversion.settings import ANGLE_PRESETS_DEG
from seabedava.seabed.edits import Place, Reject, Restore
from seabedava.settings import changed
from seabedava_gui.document import Change, Document
from seabedava_gui.panels.ava import wording
from seabedava_gui.panels.ava.curve_view import CurveView
from seabedava_gui.panels.ava.fitter import Fitter
from seabedava_gui.panels.ava.method_choice import MethodChoice
from seabedava_gui.panels.ava.settings import SettingsTab
from seabedava_gui.panels.ava.solver import ConvergenceTab, LCurveTab
from seabedava_gui.panels.ava.tab import Tab
from seabedava_gui.panels.ava.tour import tour
from seabedava_gui.panels.ava.trial import TrialTab
from seabedava_gui.panels.ava.two_step import TwoStepTab
from seabedava_gui.panels.ava.uncertainty import BudgetTab, SpreadTab
from seabedava_gui.panels.ava.verdict import Verdict
from seabedava_gui.panels.ava.wavelet import WaveletTab
from seabedava_gui.panels.panel import Panel, Tour
from seabedava_gui.plots.items import FramedPlot
from seabedava_gui.results import LineState
from seabedava_gui.widgets import action, column, holding, label, row, tip

_FADE_AFTER_MS = 250  # most fits come sooner, and fading for each would flicker
_STALE_OPACITY = 0.35
_OUT_OF_DATE = (LineState.OUT_OF_DATE, LineState.RUNNING, LineState.FAILED)


def _tool(does: QAction) -> QToolButton:
    made = QToolButton()
    made.setDefaultAction(does)
    return made


class AvaPanel(Panel):
    needs_result = True

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.fitter, self.curves, self.verdict = Fitter(document, self), CurveView(), Verdict()
        self.spread, self.budget, self.wavelet = SpreadTab(), BudgetTab(), WaveletTab()
        self.l_curve, self.convergence, self.trial = LCurveTab(), ConvergenceTab(), TrialTab()
        self.method, self.two_step = MethodChoice(document), TwoStepTab()
        self.settings, self.tabs = SettingsTab(document), QTabWidget()
        self.staleness, self.trace_text, self.trace_reasons = label(role="caution"), label(), label(role="hint")
        self.is_faded = False
        self._fade_timer = QTimer(self, singleShot=True, interval=_FADE_AFTER_MS)
        self._make_actions()
        self._lay_out()
        self._connect()

    @property
    def is_current(self) -> bool:
        """Whether the fit that is drawn is that of the document as it stands. The other presets may yet follow."""
        return self.fitter.fit is not None and not self.fitter.is_behind and self.document.state not in _OUT_OF_DATE

    def refresh(self, change: Change) -> None:
        self.fitter.follow()
        if change & Change.PROJECT:
            self.settings.follow()
            self._show_angles()
            self._show_method()
        self._show_selected()
        self._show_staleness()

    def tour(self) -> Tour:
        return tour(self)

    def set_angles(self, low_deg: float, high_deg: float) -> None:
        inversion = with_angles(self.document.processing.inversion, low_deg, high_deg)
        self.document.change_processing(f"use angles {low_deg:g}–{high_deg:g}°", inversion=inversion)
        self._show_angles()

    def _make_actions(self) -> None:
        document = self.document
        self.previous_bin = action(self, "◀", lambda: document.step(bins=-1), "Left", "The previous bin")
        self.next_bin = action(self, "▶", lambda: document.step(bins=1), "Right", "The next bin")
        action(self, "Next trace", lambda: self._step_trace(1), "Up")
        action(self, "Previous trace", lambda: self._step_trace(-1), "Down")
        self.presets = {}
        for name, (low, high) in ANGLE_PRESETS_DEG.items():
            text, hint = f"{name.title()} {low:g}–{high:g}°", f"Invert every line from {low:g}° to {high:g}°"
            self.presets[name] = action(self, text, partial(self.set_angles, low, high), name[0].upper(), hint)
            self.presets[name].setCheckable(True)
        self.show_trace = action(
            self,
            "Show trace",
            lambda: document.panel_wanted.emit("gather"),
            "G",
            "See the selected trace in its gather",
        )
        self.toggle_trace = action(
            self,
            "Leave out",
            lambda: self._toggle(document.selection.row),
            "X",
            "Leave the selected trace out, or restore it",
        )

    def _lay_out(self) -> None:
        solver = self.l_curve, self.two_step, self.convergence
        for tab in (self.spread, self.budget, *solver, self.wavelet, self.trial, self.settings):
            self.tabs.setTabToolTip(self.tabs.addTab(tab, tab.title), tip(tab.hint))
        self.tabs.tabBar().setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for text in (self.staleness, self.trace_text, self.trace_reasons):
            text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.staleness.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        stepping = label("Bin"), _tool(self.previous_bin), _tool(self.next_bin)
        top = row(*stepping, label("   Angles"), *map(_tool, self.presets.values()), self.staleness)
        top.setStretchFactor(self.staleness, 1)
        about = column(self.trace_text, self.trace_reasons)
        about.setSpacing(0)
        bottom = row(about, _tool(self.show_trace), _tool(self.toggle_trace))
        bottom.setStretch(0, 1)
        left, right = column(top, self.curves, bottom), column(self.method, self.verdict, self.tabs)
        left.setStretch(1, 1)
        right.setStretch(2, 1)
        splitter = QSplitter(childrenCollapsible=False, handleWidth=8)
        splitter.addWidget(holding(left))
        splitter.addWidget(holding(right))
        splitter.setSizes([6500, 5000])
        self.content.setLayout(row(splitter, margin=6))

    def _connect(self) -> None:
        self._fade_timer.timeout.connect(lambda: self._fade(True))
        self.fitter.fitted.connect(self._on_fitted)
        self.fitter.compared.connect(self._on_compared)
        self.tabs.currentChanged.connect(self._show_tab)
        self.trial.tried.connect(self._show_trial)
        self.l_curve.damping_chosen.connect(self._set_damping)
        self.two_step.near_angle_chosen.connect(self.method.near_angle.setValue)
        self.curves.angles_dragged.connect(self.set_angles)
        for plot in (self.curves.plot, self.curves.residuals):
            plot.clicked.connect(partial(self._on_click, plot))
            plot.menu_opening.connect(partial(self._on_menu, plot))

    def _on_fitted(self) -> None:
        fit, request = self.fitter.fit, self.fitter.answered
        if fit is not None and request is not None:
            result, found = request.result, fit.row
            traces, bins = (
                wording.counted(int(found.traces_used), "trace"),
                wording.counted(int(found.bins_pooled), "bin"),
            )
            title = f"CDP {result.geometry.bins.cdp[fit.index]}: {traces} from {bins}"
            self.curves.show_fit(fit, title, result.calibration.has_scale, np.nanmax(result.picks.angle_deg, initial=0))
            self.verdict.show_fit(fit, {})
            self._show_tab()
        self._show_selected()
        self._show_staleness()
        if self.isVisible():
            self.fitter.follow()

    def _on_compared(self) -> None:
        if self.fitter.fit is not None:
            self.curves.show_others(self.fitter.others)
            self.verdict.show_fit(self.fitter.fit, self.fitter.others)

    def _show_tab(self) -> None:
        tab, fitter = self.tabs.currentWidget(), self.fitter
        if isinstance(tab, Tab) and fitter.fit is not None and fitter.answered is not None:
            tab.show_fit(fitter.fit, fitter.answered.result)
            self._fade(self.is_faded)  # the tab may only now have been built
        self._show_trial()

    def _show_trial(self) -> None:
        trial = self.trial.trial if self.tabs.currentWidget() is self.trial else None
        self.curves.show_trial(trial.rpp if trial else None)

    def _show_angles(self) -> None:
        settings = self.document.processing.inversion
        self.curves.show_angles(settings.min_angle_deg, settings.max_angle_deg)
        for name, preset in self.presets.items():
            preset.setChecked(name == preset_of(settings))

    def _show_method(self) -> None:
        """A tab that the method has no use for is hidden."""
        settings = self.document.processing.inversion
        self.method.follow()
        is_used = {
            self.l_curve: settings.method == "gauss-newton",
            self.two_step: settings.is_two_step,
            self.convergence: settings.method != "two-step",
        }
        for tab, used in is_used.items():
            self.tabs.setTabVisible(self.tabs.indexOf(tab), used)

    def _show_selected(self) -> None:
        result, fit, selection = self.document.result, self.fitter.fit, self.document.selection
        if result is None:
            return
        geometry, selected = result.geometry, selection.row
        found = [] if fit is None or self._shows_another_line() else np.flatnonzero(fit.traces.row == selected).tolist()
        at = found[0] if found else None
        self.curves.show_selected(at)
        facts, reasons = "", ""
        if fit is not None and at is not None:
            facts = f": {wording.trace_facts(fit.traces, at, result.calibration.has_scale)}"
            reasons = wording.trace_reasons(fit.traces, at)
        self.trace_text.setText(f"Shot {geometry.shot[selected]}, channel {geometry.channel[selected]}{facts}")
        self.trace_reasons.setText(reasons or "Click a point for its trace. Drag ◆ to set the angles of all lines.")
        self.trace_reasons.setToolTip(tip(self.trace_reasons.text()))
        self.toggle_trace.setText(self._toggle_text(selected))
        self.toggle_trace.setEnabled(self._can_toggle(selected))
        self.previous_bin.setEnabled(selection.bin > 0)
        self.next_bin.setEnabled(selection.bin < len(geometry.bins.cdp) - 1)

    def _shows_another_line(self) -> bool:
        request, result = self.fitter.answered, self.document.result
        if request is None or result is None or self.fitter.fit is None:
            return True
        return request.result.geometry is not result.geometry

    def _show_staleness(self) -> None:
        if self.is_current:
            self._fade_timer.stop()
            self._fade(False)
            self.staleness.clear()
            return
        state, failed = self.document.state, self.fitter.problem and not self.fitter.is_behind
        lasting = "Out of date: the line is running" if state is LineState.RUNNING else "Out of date: run the line (F5)"
        self.staleness.setText(
            "This bin could not be fitted" if failed else lasting if state in _OUT_OF_DATE else "Fitting…"
        )
        self.staleness.setToolTip(tip(self.fitter.problem) if failed else "")
        if failed or state in _OUT_OF_DATE or self._shows_another_line():
            self._fade(True)
        elif not self._fade_timer.isActive():
            self._fade_timer.start()

    def _fade(self, is_faded: bool) -> None:
        if not (is_faded or self.is_faded):
            return
        self.is_faded = is_faded
        for plot in self.findChildren(FramedPlot):
            plot.view.childGroup.setOpacity(_STALE_OPACITY if is_faded else 1)
        for part in (self.verdict, *self.findChildren(Tab)):
            for text in part.findChildren(QLabel):
                text.setEnabled(not is_faded)
        self.trace_text.setEnabled(not is_faded)

    def _set_damping(self, damping: float | None) -> None:
        text = "take λ from the corner" if damping is None else f"set λ to {damping:g}"
        self.document.change_processing(text, inversion=changed(self.document.processing.inversion, damping=damping))

    def _trace_at(self, plot: FramedPlot, x: float, y: float) -> int | None:
        return None if self._shows_another_line() else self.curves.trace_at(plot, x, y)

    def _on_click(self, plot: FramedPlot, x: float, y: float) -> None:
        if (trace := self._trace_at(plot, x, y)) is not None:
            self.document.select_trace(trace)

    def _on_menu(self, plot: FramedPlot, menu: QMenu, x: float, y: float) -> None:
        if (trace := self._trace_at(plot, x, y)) is None:
            return
        toggle = menu.addAction(f"{self._toggle_text(trace)} {self._place(trace)}", lambda: self._toggle(trace))
        toggle.setEnabled(self._can_toggle(trace))
        menu.addAction("Show trace", lambda: self._see(trace))

    def _see(self, trace: int) -> None:
        self.document.select_trace(trace)
        self.show_trace.trigger()

    def _step_trace(self, step: int) -> None:
        """Among the bin's own, by angle."""
        fit, selection = self.fitter.fit, self.document.selection
        if fit is None or fit.index != selection.bin or self._shows_another_line():
            return
        if (own := fit.traces.row[fit.traces.is_own]).size:
            at = np.clip((own == selection.row).argmax() + step, 0, own.size - 1)
            self.document.select_trace(int(own[at]))

    def _place(self, trace: int) -> Place:
        geometry = self.document.geometry
        assert geometry is not None
        return Place.of_trace(int(geometry.shot[trace]), int(geometry.channel[trace]))

    def _is_usable(self, trace: int) -> bool:
        return (result := self.document.result) is not None and bool(result.picks.usable[trace])

    def _toggle_text(self, trace: int) -> str:
        return "Leave out" if self._is_usable(trace) else "Restore"

    def _can_toggle(self, trace: int) -> bool:
        """A trace without a pick cannot be restored."""
        return (result := self.document.result) is not None and bool(np.isfinite(result.picks.time_s[trace]))

    def _toggle(self, trace: int) -> None:
        if self._can_toggle(trace):
            place = self._place(trace)
            edit = Reject(place=place) if self._is_usable(trace) else Restore(place=place)
            self.document.add_edit(edit, f"{self._toggle_text(trace).lower()} {place}")
