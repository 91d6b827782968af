"""The strips above and below the panels: what is out of date, what is running, and where the selection is."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QFrame, QProgressBar, QSpinBox, QStatusBar

from seabedava_gui.document import Change, Document
from seabedava_gui.form_words import outside_the_form
from seabedava_gui.results import LineState
from seabedava_gui.widgets import button, holding, label, row, tip

_NOTICE_MS = 8000
_PLACES = {"Shot": "shot", "Channel": "channel", "CDP": "midpoint bin"}


class Banner(QFrame):
    """Shown for as long as the results on screen will stay behind the project, or the line's run has failed."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._text = document, label(wrap=True)
        self.setProperty("role", "banner")
        self._text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.run = button("Run this line", document.run, "F5", "primary")
        layout = row(self._text, self.run, margin=4)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.hide()
        document.changed.connect(self._refresh)

    def _refresh(self, change: Change) -> None:
        if change != Change.SELECTION:
            document, record = self._document, self._document.record
            problem = document.results.problems.get(document.selection.line or "", "")
            texts = {
                LineState.OUT_OF_DATE: "These results are out of date: the flow, the survey or a setting has changed.",
                LineState.FAILED: outside_the_form(problem, list(record.files.values()) if record else []),
            }
            self._text.setText(texts.get(document.state, ""))
            # With neither traces nor a result, every panel shows the problem itself.
            self.setVisible(document.state in texts and (document.result is not None or document.line is not None))


class StatusBar(QStatusBar):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._has_place = document, False
        self._stage, self._bar = label(), QProgressBar(maximum=1000, textVisible=False)
        self._bar.setFixedSize(140, 12)
        self.cancel = button("Cancel", document.results.cancel, "Stop, and keep what was there before")
        self.cancel.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._job = holding(row(self._stage, self._bar, self.cancel))
        self.places = {name: QSpinBox() for name in _PLACES}
        self._place = holding(row(*(part for name, box in self.places.items() for part in (label(name, "hint"), box))))
        for name, box in self.places.items():
            box.setToolTip(tip(f"The selected {_PLACES[name]}, which all panels share"))
            box.setKeyboardTracking(False)
            box.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
            box.editingFinished.connect(box.clearFocus)  # or it would swallow the panels' keys
            box.valueChanged.connect(lambda number, name=name: self._go_to(name, number))
        self.setMinimumHeight(self.cancel.sizeHint().height() + 6)
        for widget in (self._job, self._place):
            self.addPermanentWidget(widget)
            widget.hide()
        document.jobs.busy_changed.connect(self._job.setVisible)
        document.jobs.progressed.connect(self._progress)
        document.notice.connect(lambda text: self.showMessage(text, _NOTICE_MS))
        document.changed.connect(self._refresh)

    def show_place(self, shown: bool) -> None:
        """The selection means something only beside the workbench."""
        self._has_place = shown
        self._refresh(Change.EVERYTHING)

    def _progress(self, stage: str, fraction: float) -> None:
        self._stage.setText(stage[-70:])
        self._bar.setValue(round(1000 * fraction))

    def _refresh(self, change: Change) -> None:
        geometry, selection = self._document.geometry, self._document.selection
        self._place.setVisible(geometry is not None and self._has_place)
        if geometry is None:
            return
        columns = (geometry.shot, selection.row), (geometry.channel, selection.row), (geometry.bins.cdp, selection.bin)
        for box, (numbers, at) in zip(self.places.values(), columns, strict=True):
            with QSignalBlocker(box):
                if Change.LINE in change or box.maximum() < numbers[at]:
                    box.setRange(int(numbers.min()), int(numbers.max()))
                box.setValue(int(numbers[at]))

    def _go_to(self, name: str, number: int) -> None:
        document, geometry = self._document, self._document.geometry
        if geometry is not None and name == "CDP":
            document.select_bin(number - int(geometry.bins.cdp[0]))
        elif geometry is not None:
            shot, channel = (self.places[part].value() for part in ("Shot", "Channel"))
            document.select_trace(geometry.nearest_row(shot, channel, away_from=document.selection.row))
        self._refresh(Change.SELECTION)
