"""What stands between the settings and a column: the refusal or the estimate, Invert, the progress and Cancel."""

from PySide6.QtWidgets import QProgressBar, QWidget

from seabedava.column import WaveformSettings
from seabedava.waveform.tables import about_time
from seabedava_gui.document import Document
from seabedava_gui.form_words import outside_the_form
from seabedava_gui.panels.waveform.inverter import Check, Inverter
from seabedava_gui.results import LineState
from seabedava_gui.widgets import STRETCH, button, column, label, row, set_role


class Launcher(QWidget):
    def __init__(self, document: Document, inverter: Inverter) -> None:
        super().__init__()
        self._document, self._inverter = document, inverter
        self._check: Check | None = None
        self.message, self.bar = label(wrap=True), QProgressBar(maximum=1000, textVisible=False)
        self.bar.setFixedHeight(12)
        self.start = button("Invert", self._start, "The rest of the window stays usable meanwhile", "primary")
        self.cancel = button("Cancel", inverter.cancel, "Finished runs are kept, and Resume goes on from them")
        self.go_there = button("Go there", self._go_there, "Select the place that is being inverted")
        self.setLayout(column(self.message, self.bar, row(self.start, self.cancel, self.go_there, STRETCH)))
        inverter.advanced.connect(self._show_progress)

    @property
    def is_at_work(self) -> bool:
        """Whether the selected place is the one being inverted."""
        work, selection = self._inverter.work, self._document.selection
        return work is not None and (work.line, work.cdp) == (selection.line, selection.bin + 1)

    def refresh(self, settings: WaveformSettings | None, is_done: bool, is_begun: bool) -> None:
        """`is_done` and `is_begun` say that these very settings have been inverted here, wholly or in part."""
        is_working, self._check = self._inverter.work is not None, None
        for widget in (self.bar, self.cancel):
            widget.setVisible(is_working)
        self.go_there.setVisible(is_working and not self.is_at_work)
        self.start.setVisible(not is_working)
        if is_working:
            self._show_progress()
        elif settings is None:
            self._say("A setting is wrong or missing. Mend it here, or under More settings.", "problem")
        elif is_done:
            self._say("The column here was made with these settings. Change one to invert again.", "hint")
        elif why_not := self._why_not():
            self._say(why_not, "caution")
        else:
            self._check = self._inverter.check(settings)
            self._show_check(self._check)
        if self._check is None:
            self._inverter.stop_checking()
        self.start.setEnabled(bool(self._check and self._check.plan))
        self.start.setText("Resume" if is_begun else "Invert")

    def _why_not(self) -> str:
        document = self._document
        if document.line is None:
            problem = document.results.problems.get(document.selection.line or "")
            return self._in_form_words(problem) if problem else "Opening the line…"
        if document.state in (LineState.RUNNING, LineState.UPDATING):
            return "Waiting for the line's profile…"
        return "" if document.state is LineState.DONE else "The line's results are out of date. Run it first (F5)."

    def _show_check(self, check: Check) -> None:
        runs = check.request.settings.runs
        if check.problem:
            self._say(self._in_form_words(check.problem), "problem")
        elif check.plan is None:
            self._say("Checking the data here, and timing the work…", "hint")
        elif check.finished == runs:
            self._say("All the runs were done before, so this takes a moment.")
        else:
            kept = f"Runs done before: {check.finished} of {runs}. The rest" if check.finished else "This"
            text = f"{kept} will take about {about_time(*check.estimate_s)} on this computer."
            self._say(" ".join([text, *check.plan.warnings]))

    def _show_progress(self) -> None:
        if work := self._inverter.work:
            place = "" if self.is_at_work else f"CDP {work.cdp} of line {work.line} has to end first. "
            polish = " Each ends with a polish, which draws no curve." * work.check.request.settings.polish
            self._say(f"{place}{work.stage}.{polish * self.is_at_work}")
            self.bar.setValue(round(1000 * work.fraction))

    def _say(self, text: str, role: str = "") -> None:
        self.message.setText(text)
        set_role(self.message, role)

    def _in_form_words(self, problem: str) -> str:
        record = self._document.record
        return outside_the_form(problem, list(record.files.values()) if record else [])

    def _start(self) -> None:
        self.start.setFocus()  # which enters what is being typed, and may so call for another check
        if self._check and self._check.plan:
            self._inverter.start(self._check)

    def _go_there(self) -> None:
        if work := self._inverter.work:
            self._document.select_line(work.line)
            self._document.select_bin(work.cdp - 1)
