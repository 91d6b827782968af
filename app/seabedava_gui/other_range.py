"""The profile over the other range of angles: computed when it is asked for, kept, and mended after an edit."""

import numpy as np
import shiboken6
from PySide6.QtCore import QObject, Signal

from seabedava.arrays import Array
from seabedava.comparison import at_other_angles, bins_behind, other_preset
from seabedava.inversion.settings import ANGLE_PRESETS_DEG
from seabedava.pipeline import LineResult
from seabedava.seabed.profile import Profile
from seabedava_gui.document import Document


class OtherRange(QObject):
    arrived = Signal()
    given_up = Signal()  # cancelled by the user, or failed

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self._job = f"other angles {id(self)}"  # two panels may each be waiting for one
        self._known: dict[str, LineResult] = {}
        self._awaited: str | None = None  # the line that the job is for
        document.jobs.busy_changed.connect(self._notice_cancel)

    @property
    def preset(self) -> str:
        return other_preset((self._document.result or self._document).processing.inversion)

    @property
    def name(self) -> str:
        """As in "narrow (0–30°)"."""
        return "{} ({:g}–{:g}°)".format(self.preset, *ANGLE_PRESETS_DEG[self.preset])

    def rows(self) -> tuple[Profile | None, Array]:
        """Of the current line, and for each bin whether it is up to date."""
        result, known = self._document.result, self._known.get(self._document.selection.line or "")
        if result is None or known is None:
            return None, np.zeros(0, bool)
        holds = ~bins_behind(known, result)
        return known.profile if holds.any() else None, holds & ~self._document.stale

    def keep_up(self) -> None:
        """A job that is under way for this line is left to finish, since most of its rows will still hold."""
        document, name = self._document, self._document.selection.line
        if self._notice_cancel() or name is None or name == self._awaited or document.result is None:
            return
        self.stop()
        result, known = document.results.complete[name], self._known.get(name)
        if bins_behind(known, result).any():
            self._awaited = name
            document.jobs.start(
                self._job,
                lambda monitor: at_other_angles(result, known, monitor),
                lambda other: self._on_done(name, other),
                f"Line {name}, {self.name}",
            )

    def stop(self) -> None:
        if self._awaited is not None:
            self._awaited = None
            self._document.jobs.cancel(self._job)

    def _on_done(self, name: str, other: LineResult) -> None:
        if shiboken6.isValid(self):
            self._known[name], self._awaited = other, None
            self.arrived.emit()

    def _notice_cancel(self) -> bool:
        """A cancelled job calls nobody back."""
        if has_gone := self._awaited is not None and not self._document.jobs.is_running(self._job):
            self._awaited = None
            self.given_up.emit()
        return has_gone
