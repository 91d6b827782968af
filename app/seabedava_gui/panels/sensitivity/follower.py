"""Keeps the selected bin, and its real inversion to the slider's angle, in step with the document."""

from collections.abc import Callable

import shiboken6
from PySide6.QtCore import QObject, QTimer, Signal

from seabedava.seabed.profile import Profile
from seabedava.sensitivity.real_bin import RealBin, real_bin, row_to
from seabedava_gui.document import Document

_REST_MS = 120  # a job would slow the drawing while the slider still moves


class BinFollower(QObject):
    """A fit cannot be cut short, so one runs at a time."""

    bin_arrived = Signal()  # `found` is new, or has given way to a `problem`
    row_arrived = Signal()

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self.found: RealBin | None = None
        self.problem = ""
        self._document, self._key = document, f"sensitivity bin {id(self)}"
        self._answered: tuple[object, ...] | None = None
        self._kept_alive: object = None  # so that the id of its calibration stays its own
        self._rows: dict[float, Profile] = {}
        self._wanted_deg = 0.0
        self._rest = QTimer(self, singleShot=True, interval=_REST_MS)
        self._rest.timeout.connect(self._invert)

    @property
    def is_behind(self) -> bool:
        return self._answered != self._inputs()

    def follow(self) -> None:
        document, inputs = self._document, self._inputs()
        if (result := document.result) is None or not self.is_behind or document.jobs.is_running(self._key):
            return
        index, settings = document.selection.bin, document.processing.inversion

        def take(found: RealBin | None, problem: str) -> None:
            self.found, self.problem, self._answered, self._kept_alive = found, problem, inputs, result
            self._rows = {found.fitted.max_angle_deg: found.row} if found else {}
            self.bin_arrived.emit()

        document.jobs.start(
            self._key,
            lambda _: real_bin(result, index, settings),
            lambda found: self._if_alive(lambda: take(found, "")),
            on_error=lambda problem: self._if_alive(lambda: take(None, problem)),
        )

    def row(self, max_angle_deg: float) -> Profile | None:
        """None until `row_arrived`."""
        if max_angle_deg not in self._rows:
            self._wanted_deg = max_angle_deg
            self._rest.start()
        return self._rows.get(max_angle_deg)

    def _invert(self) -> None:
        document, angle_deg = self._document, self._wanted_deg
        if (result := document.result) is None or self.is_behind or document.jobs.is_running(self._key):
            return  # whatever ends next draws the panel, which asks again
        index, settings, rows = document.selection.bin, document.processing.inversion, self._rows

        def take(row: Profile) -> None:
            rows[angle_deg] = row
            self.row_arrived.emit()

        document.jobs.start(
            self._key,
            lambda _: row_to(result, index, settings, angle_deg),
            lambda row: self._if_alive(lambda: take(row)),
        )

    def _if_alive(self, act: Callable[[], None]) -> None:
        if shiboken6.isValid(self):
            act()

    def _inputs(self) -> tuple[object, ...] | None:
        document = self._document
        if (result := document.result) is None:
            return None
        made_from = id(result.calibration), result.record.edits, result.processing.rpp
        return *made_from, document.selection.bin, document.processing.inversion
