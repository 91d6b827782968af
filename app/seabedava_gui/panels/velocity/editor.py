"""Changes to the picks of the place on show. The first makes all of the line's picks the user's own."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal

from seabedava.errors import InputError
from seabedava.imaging.velocity_view import picks_at, with_pick, without_pick, without_place
from seabedava.processing.velocities import Velocities, VelocityFunction
from seabedava_gui.document import Document


class Editor(QObject):
    changed = Signal()  # anything here that is drawn

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self.saved, self._cdp, self._last_ms = Velocities.constant(1500), 1, 0.0
        self._trial: Velocities | None = None  # during a drag
        self.selected: int | None = None
        self.refusal = ""

    @property
    def velocities(self) -> Velocities:
        return self._trial or self.saved

    @property
    def function(self) -> VelocityFunction:
        return picks_at(self.velocities, self._cdp)

    @property
    def is_picked(self) -> bool:
        """Or else the place's picks are read off the field."""
        return any(one.cdp == self._cdp for one in self.velocities.functions)

    def follow(self, velocities: Velocities, cdp: int, last_ms: float) -> None:
        if (velocities, cdp) != (self.saved, self._cdp):
            self._trial, self.selected, self.refusal = None, None, ""
        self.saved, self._cdp, self._last_ms = velocities, cdp, last_ms

    def select(self, index: int | None) -> None:
        self.selected, self.refusal = index, ""
        self.changed.emit()

    def try_out(self, index: int, time_ms: float, velocity_m_s: float) -> None:
        """While a pick is where it cannot be, the last possible picks stay on show."""
        try:
            self._trial, self.refusal = self._with(time_ms, velocity_m_s, index), ""
            self.selected = self.function.times_ms.index(time_ms)
        except InputError as error:
            self.refusal = str(error)
        self.changed.emit()

    def drop_trial(self) -> None:
        if self._trial is not None:
            self._trial, self.refusal = None, ""
            self.changed.emit()

    def put(self, time_ms: float, velocity_m_s: float, index: int | None = None) -> None:
        """A new pick, or that index moved."""
        what = "add a velocity pick" if index is None else "move a velocity pick"
        is_done = self._commit(lambda: self._with(time_ms, velocity_m_s, index), what)
        self.selected = self.function.times_ms.index(time_ms) if is_done else index
        self.changed.emit()

    def delete(self) -> None:
        if (index := self.selected) is not None:
            self._commit(
                lambda: without_pick(self.saved, picks_at(self.saved, self._cdp), index), "delete a velocity pick"
            )
            self.changed.emit()

    def clear_place(self) -> None:
        self._commit(lambda: without_place(self.saved, self._cdp), "delete the velocity picks")
        self.changed.emit()

    def _with(self, time_ms: float, velocity_m_s: float, index: int | None) -> Velocities:
        start = picks_at(self.saved, self._cdp)
        return self.saved.with_function(with_pick(start, time_ms, velocity_m_s, self._last_ms, index))

    def _commit(self, make: Callable[[], Velocities], what: str) -> bool:
        document, self._trial = self._document, None
        try:
            velocities = make()
        except InputError as error:
            self.refusal = f"Not changed. {error}"
            return False
        self.refusal = ""
        if velocities != self.saved:
            were_automatic = document.record is not None and not document.record.velocities
            self.follow(velocities, self._cdp, self._last_ms)
            document.set_velocities(velocities.functions, f"{what} at CDP {self._cdp}")
            if were_automatic:
                document.notice.emit("The line's picks are now your own, and are saved with the project.")
        return True
