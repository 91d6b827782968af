"""Arranges the sensitivity panel, and turns its controls into a case for the view in front."""

from PySide6.QtWidgets import QComboBox, QScrollArea, QTabWidget

from seabedava.sensitivity.case import LOWER_SOLID, PAPER_WATER, UPPER_SOLID, Case, Medium, typed_case
from seabedava.sensitivity.meaning import Meaning, typed_meaning
from seabedava.sensitivity.real_bin import RealBin
from seabedava.sensitivity.settings import LabSettings
from seabedava.settings import changed
from seabedava_gui.document import Change, Document
from seabedava_gui.panels.panel import Panel, Tour
from seabedava_gui.panels.sensitivity.along_line import LineView
from seabedava_gui.panels.sensitivity.controls import Controls
from seabedava_gui.panels.sensitivity.curves import JacobianView, VariationView
from seabedava_gui.panels.sensitivity.errors import ErrorCurvesView, ErrorMapsView
from seabedava_gui.panels.sensitivity.follower import BinFollower
from seabedava_gui.panels.sensitivity.kernel import ResolutionView, SingularView
from seabedava_gui.panels.sensitivity.source import SOURCE_NAMES, Source
from seabedava_gui.panels.sensitivity.tour import tour
from seabedava_gui.panels.sensitivity.view import View
from seabedava_gui.results import LineState
from seabedava_gui.widgets import STRETCH, button, column, holding, label, row, set_role, tip

_SIDE_PX = 330
_OUT_OF_DATE = (LineState.OUT_OF_DATE, LineState.RUNNING, LineState.FAILED)
_STARTS = {Source.TYPED: LabSettings(), Source.BIN: LabSettings(), Source.SOLIDS: LOWER_SOLID}


class SensitivityPanel(Panel):
    """It changes nothing in the project."""

    needs_line = False

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.case: Case | None = None  # None while there is nothing to analyse, and the plots are faded
        self.follower, self.controls, self.sources = BinFollower(document, self), Controls(), QComboBox()
        self.variation, self.error_curves, self.error_maps = VariationView(), ErrorCurvesView(), ErrorMapsView()
        self.jacobian, self.singular, self.resolution = JacobianView(), SingularView(), ResolutionView()
        self.along_line, self.tabs = LineView(document), QTabWidget()
        self.about, self.sentence = label(role="hint", wrap=True), label(role="heading", wrap=True)
        self.evidence, self.notes = label(wrap=True), label(role="hint", wrap=True)
        self.reset = button("Reset", self._reset, "Back to the paper's model, or to the bin's own fit")
        self.previous_bin = button("◀", lambda: document.step(bins=-1), "The previous bin")
        self.next_bin = button("▶", lambda: document.step(bins=1), "The next bin")
        self._settings = dict(_STARTS)
        self._lay_out()
        self.controls.show_settings(self._settings[self.source])
        self.controls.touched.connect(self._analyse)
        self.sources.currentIndexChanged.connect(self._on_source)
        self.tabs.currentChanged.connect(self._on_view)
        self.follower.bin_arrived.connect(self._on_bin)
        self.follower.row_arrived.connect(self._analyse)
        self._bin: RealBin | None = None

    @property
    def source(self) -> Source:
        return Source(self.sources.currentIndex())

    @property
    def view(self) -> View:
        view = self.tabs.currentWidget()
        assert isinstance(view, View)
        return view

    def refresh(self, change: Change) -> None:
        self._analyse()
        if change & ~Change.SELECTION:
            self.along_line.follow()

    def tour(self) -> Tour:
        return tour(self)

    def _lay_out(self) -> None:
        self.sources.addItems(SOURCE_NAMES)
        self.sources.setAccessibleName("Analyse")
        self.sources.setToolTip(tip("What to analyse. Nothing here changes the project."))
        views = self.variation, self.error_curves, self.error_maps, self.jacobian, self.singular, self.resolution
        for view in (*views, self.along_line):
            self.tabs.setTabToolTip(self.tabs.addTab(view, view.title), tip(view.hint))
        for step in (self.previous_bin, self.next_bin):
            step.setFixedWidth(28)
        self.reset.setFixedWidth(56)
        font = self.sentence.font()
        font.setPointSizeF(1.2 * font.pointSizeF())
        self.sentence.setFont(font)
        top = row(self.sources, self.previous_bin, self.next_bin, self.reset)
        top.setStretch(0, 1)
        words = QScrollArea(widgetResizable=True)
        words.setFrameShape(QScrollArea.Shape.NoFrame)
        words.setWidget(holding(column(self.sentence, self.evidence, self.notes, STRETCH, self.about)))
        side = column(top, self.controls, words)
        side.insertSpacing(2, 6)
        side.setStretchFactor(words, 1)
        left = holding(side)
        left.setFixedWidth(_SIDE_PX)
        self.content.setLayout(row(left, self.tabs, margin=6))

    def _on_source(self) -> None:
        self.controls.show_settings(self._settings[self.source])
        self._analyse()

    def _on_view(self) -> None:
        self._draw()
        self.along_line.follow()

    def _on_bin(self) -> None:
        """The controls take the new bin's values, but keep an angle that the user chose."""
        if (found := self.follower.found) is not None:
            chosen_deg = self._settings[Source.BIN].max_angle_deg
            is_moved = self._bin is not None and chosen_deg != self._bin.fitted.max_angle_deg
            self._settings[Source.BIN] = changed(found.fitted, max_angle_deg=chosen_deg) if is_moved else found.fitted
            self._bin = found
        if self.source is Source.BIN:
            self._on_source()

    def _reset(self) -> None:
        is_real = self.source is Source.BIN and self._bin is not None
        self._settings[self.source] = self._bin.fitted if is_real and self._bin else _STARTS[self.source]
        self._on_source()

    def _analyse(self) -> None:
        for step in (self.previous_bin, self.next_bin):
            step.setVisible(self.source is Source.BIN)
        settings = self.controls.value()
        if not isinstance(settings, LabSettings):
            self._show(None, Meaning("These values cannot be analysed.", "Mend them, or press Reset."))
            return
        self._settings[self.source] = settings
        if self.source is Source.BIN:
            self._analyse_bin(settings)
            return
        upper = UPPER_SOLID if self.source is Source.SOLIDS else self._water()
        self.about.setText(_about(upper))
        case = typed_case(settings, upper)
        self._show(case, typed_meaning(case))

    def _analyse_bin(self, settings: LabSettings) -> None:
        document, follower = self.document, self.follower
        self.about.setText("The bin's own angles, wavefronts and errors. Noise is the median over its angles.")
        follower.follow()
        if document.result is None:
            self._show(None, Meaning("There is no bin to analyse.", "Add a line and run it, or choose a typed seabed."))
        elif document.state in _OUT_OF_DATE:
            self._show(None, Meaning("The line is out of date.", "Run it (F5), or choose a typed seabed."))
        elif follower.is_behind:
            self._show(None, Meaning("Fitting the bin…", ""), "hint")
        elif (found := follower.found) is None:
            self._show(None, Meaning("This bin cannot be analysed.", follower.problem))
        elif not found.is_as_fitted(settings):
            self._show(case := found.case(settings), found.supposed_meaning(case))
        elif (real := follower.row(settings.max_angle_deg)) is None:
            waiting = Meaning(f"Inverting CDP {found.cdp} to {settings.max_angle_deg:g}°…", "")
            self._show(found.case(settings), waiting, "hint")
        else:
            self._show(case := found.case(settings), found.real_meaning(case, real))

    def _water(self) -> Medium:
        if (record := self.document.record) is None:
            return PAPER_WATER
        return Medium(record.survey.water.velocity_m_s, 0.0, record.survey.water.density_kg_m3)

    def _show(self, case: Case | None, meaning: Meaning, role: str = "") -> None:
        self.case = case
        set_role(self.sentence, role or ("heading" if case else "caution"))
        self.sentence.setText(meaning.sentence)
        self.evidence.setText(meaning.evidence)
        self.notes.setText("\n".join(meaning.notes))
        self._draw()

    def _draw(self) -> None:
        if (view := self.view) is not self.along_line:
            if self.case is not None:
                view.show_case(self.case)
            view.fade(self.case is None)


def _about(upper: Medium) -> str:
    if upper.vs_m_s:
        return "The values are those of the lower solid. The upper has Vp {:g}, Vs {:g} m/s and {:g} kg/m³.".format(
            *upper
        )
    return (
        f"Plane waves at every degree from 0°, under water of {upper.vp_m_s:g} m/s and {upper.density_kg_m3:g} kg/m³."
    )
