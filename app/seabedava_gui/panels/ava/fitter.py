"""Keeps the selected bin's fits in step with the document, away from the main thread."""

from dataclasses import dataclass, field

import shiboken6
from PySide6.QtCore import QObject, Signal

from seabedava.bin_fit import BinFit, fit_bin, fit_other_presets
from seabedava.inversion.settings import InversionSettings
from seabedava.pipeline import LineResult
from seabedava.progress import Monitor
from seabedava_gui.document import Document

_PAINT_S = 0.05


@dataclass(frozen=True)
class Request:
    """Equal requests give equal fits. `result` keeps the calibration alive, so that its id stays its own."""

    inputs: tuple[object, ...]
    index: int
    settings: InversionSettings
    result: LineResult = field(compare=False)


def _other_presets(request: Request, monitor: Monitor) -> dict[str, BinFit]:
    """After a pause, in which the main fit is painted and the next key may make this needless."""
    if monitor.cancel.wait(_PAINT_S):
        return {}
    return fit_other_presets(request.result, request.index, request.settings)


class Fitter(QObject):
    """A fit cannot be cut short, so one runs at a time, and a held key skips the bins that it passes meanwhile."""

    fitted = Signal()  # `fit` is new, or has given way to a `problem`
    compared = Signal()  # `others` have followed

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self.fit: BinFit | None = None
        self.others: dict[str, BinFit] = {}
        self.problem = ""
        self.answered: Request | None = None
        self._document = document
        # Of this fitter alone: a job may outlive the panel that a change of theme has replaced.
        self._fit_key, self._others_key = f"ava fit {id(self)}", f"ava presets {id(self)}"

    @property
    def is_behind(self) -> bool:
        return self.answered is None or self.answered != self._wanted() or self._picks_are_behind()

    def follow(self) -> None:
        jobs, wanted = self._document.jobs, self._wanted()
        if wanted is None or jobs.is_running(self._fit_key):
            return
        if jobs.is_running("edits") and self._picks_are_behind():
            return
        if wanted != self.answered:
            jobs.cancel(self._others_key)
            jobs.start(
                self._fit_key,
                lambda _: fit_bin(wanted.result, wanted.index, wanted.settings),
                lambda fit: self._on_fit(wanted, fit, ""),
                on_error=lambda problem: self._on_fit(wanted, None, problem),
            )
        elif self.fit is not None and not self.others and not jobs.is_running(self._others_key):
            jobs.start(self._others_key, lambda monitor: _other_presets(wanted, monitor), self._on_others)

    def _wanted(self) -> Request | None:
        document = self._document
        if (result := document.result) is None:
            return None
        inputs = id(result.calibration), result.record.edits, result.processing.rpp
        return Request(inputs, document.selection.bin, document.processing.inversion, result)

    def _picks_are_behind(self) -> bool:
        document = self._document
        result, record = document.result, document.record
        if result is None or record is None:
            return True
        return (result.record.edits, result.processing.rpp) != (record.edits, document.processing.rpp)

    def _on_fit(self, request: Request, fit: BinFit | None, problem: str) -> None:
        if not shiboken6.isValid(self):
            return
        if request.result.record.name == self._document.selection.line:
            self.fit, self.others, self.problem, self.answered = fit, {}, problem, request
            self.fitted.emit()
        else:
            self.follow()

    def _on_others(self, others: dict[str, BinFit]) -> None:
        if shiboken6.isValid(self):
            self.others = others
            self.compared.emit()
