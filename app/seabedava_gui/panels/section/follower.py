"""Keeps the horizons' tracks, and the chosen one's amplitudes, in step with the project."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QObject, Signal

from seabedava.arrays import Array
from seabedava.imaging.horizons import track
from seabedava.imaging.screening import Screening, screen
from seabedava.imaging.sections import Sections
from seabedava.pipeline import needs_measuring
from seabedava.progress import Monitor
from seabedava.project import Horizon
from seabedava_gui.document import Document

_TRACK, _SCREEN = "section: track", "section: screen"


@dataclass
class _Asked:
    sources: tuple[object, ...]  # compared by identity, as they hold arrays
    settings: object
    value: Any = None
    problem: str = ""


class Follower(QObject):
    """Asking starts the work if need be, and `changed` follows. What it gives is never out of date.

    It belongs to the document, since a job may end after its panel was rebuilt for another theme.
    """

    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._asked: dict[str, _Asked] = {}
        self.why_not, self.can_retry = "", False  # about the last screening asked for

    @staticmethod
    def of(document: Document) -> "Follower":
        return document.findChild(Follower) or Follower(document)

    def tracks(self, sections: Sections, horizons: tuple[Horizon, ...]) -> dict[str, Array]:
        def work(monitor: Monitor) -> dict[str, Array]:
            return {one.name: track(one, sections, monitor) for one in horizons}

        marks = [(one.name, one.cdps, one.times_ms) for one in horizons]
        return (self._ask(_TRACK, _Asked((sections,), marks), work).value or {}) if horizons else {}

    def screening(self, sections: Sections, horizon: Horizon) -> Screening | None:
        document, self.can_retry = self._document, False
        line, record, result = document.line, document.record, document.result
        if line is None or record is None or result is None or needs_measuring(result, record, document.processing):
            self.why_not = "Amplitudes need the line's calibration. Run the line (F5)."
            return None
        wanted = _Asked((sections, result.calibration, result.picks, result.profile), horizon)
        asked = self._ask(_SCREEN, wanted, lambda monitor: screen(line, sections, result, horizon, monitor), "Horizon")
        self.can_retry = not (asked.value or asked.problem or document.jobs.is_running(_SCREEN))
        self.why_not = asked.problem or ("The measuring was cancelled." if self.can_retry else "Measuring…")
        found: Screening | None = asked.value
        return found

    def retry(self) -> None:
        self._asked.pop(_SCREEN, None)
        self.changed.emit()

    def _ask(self, key: str, wanted: _Asked, work: Callable[[Monitor], Any], title: str = "") -> _Asked:
        asked = self._asked.get(key)
        is_same = asked and all(one is other for one, other in zip(asked.sources, wanted.sources, strict=True))
        if asked and is_same and asked.settings == wanted.settings:
            return asked

        def keep(value: Any = None, problem: str = "") -> None:
            wanted.value, wanted.problem = value, problem
            self.changed.emit()

        self._asked[key] = wanted
        self._document.jobs.start(key, work, keep, title, lambda why: keep(problem=why))
        return wanted
