"""Turns what the user does into edits, and says when one has not done what they meant."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from seabedava.arrays import Array
from seabedava.errors import InputError
from seabedava.pipeline import LineResult
from seabedava.seabed.edits import Accept, Edit, MovePick, Place, Reject, Restore, Retrack
from seabedava.seabed.repick import snap_s
from seabedava.settings import changed
from seabedava.views.picking import caution_after, guide_edit, snapped_guide_s
from seabedava_gui.document import Document

_SAME_ONSET_PERIODS = 0.1


def in_words(edit: Edit) -> str:
    """It completes "Undo …"."""
    if isinstance(edit, MovePick):
        return f"move the pick of {edit.place} to {edit.time_ms:.2f} ms"
    if isinstance(edit, Retrack):
        return f"re-track {edit.place}"
    return f"{edit.kind} {edit.place}"


class Editor:
    def __init__(self, document: Document, warn: Callable[[str], None]) -> None:
        self.snaps = True
        self._document, self._warn = document, warn
        self._awaited: MovePick | Retrack | Restore | None = None

    def landing_s(self, row: int, time_s: float) -> float:
        """Where a pick that is let go at this time will be."""
        line, result = self._document.line, self._document.result
        if not self.snaps or line is None or result is None:
            return time_s
        try:
            return snap_s(line, result.calibration, result.automatic, row, time_s)
        except InputError:
            return time_s  # the edit itself will report that the file has gone

    def move_pick(self, row: int, time_s: float) -> None:
        if (result := self._with_traces()) is None:
            return
        self._document.select_trace(row)
        time_ms, geometry = round(1000 * time_s, 4), result.geometry
        if time_ms <= 0:
            self._warn("A pick cannot lie before the shot. Nothing has changed.")
        else:
            self._add(MovePick(shot=int(geometry.shot[row]), channel=int(geometry.channel[row]), time_ms=time_ms))
            period_s = result.calibration.sounding.frame.period_s
            if self.snaps and abs(time_s - result.picks.time_s[row]) < _SAME_ONSET_PERIODS * period_s:
                self._warn("The pick snapped back to the same onset. Untick Snap to place it freely.")

    def retrack(self, near: Array, bins: Array, time_s: Array) -> None:
        if (result := self._with_traces()) is None:
            return
        if self.snaps and (line := self._document.line) is not None:
            with suppress(InputError):
                time_s = snapped_guide_s(line, result, near, bins, time_s)
        if (edit := guide_edit(result, near, bins, time_s)) is None:
            self._warn("The guide runs above the direct wave, where no seabed can be. Nothing has changed.")
        elif len(edit.cdps) < min(2, len(near)):
            self._warn("A guide needs two points, on different traces. Nothing has changed.")
        else:
            self._add(edit)

    def accept(self, place: Place) -> None:
        self._add(Accept(place=place))

    def reject(self, place: Place) -> None:
        if self._last_verdict(place)[1] == Reject(place=place):
            self._warn(f"You have already rejected {place}.")
        else:
            self._add(Reject(place=place))

    def restore(self, place: Place) -> None:
        """The user's own rejection is simply taken back, which spares what the automatic checks left out."""
        index, verdict = self._last_verdict(place)
        if verdict == Reject(place=place):
            self.withdraw(index, f"restore {place}")
        elif (result := self._document.result) and result.picks.usable[place.holds(result.geometry)].all():
            self._warn(f"Nothing is left out in {place}.")
        else:
            self._add(Restore(place=place))

    def withdraw(self, index: int, text: str = "") -> None:
        if (record := self._document.record) is not None:
            self._warn("")
            text = text or f"take back “{in_words(record.edits[index])}”"
            edited = changed(record, edits=record.edits[:index] + record.edits[index + 1 :])
            self._document.change_project(self._document.project.with_line(edited), text)
            self._document.notice.emit(f"Done: {text}. Ctrl+Z undoes it.")

    def follow(self, result: LineResult) -> None:
        """An edit's effect is known only once its traces have been measured again."""
        edit, record = self._awaited, self._document.record
        if edit is None or record is None or record.edits[-1:] != (edit,):
            self._awaited = None
        elif result.record.edits == record.edits:
            self._awaited = None
            if caution := caution_after(result, edit):
                self._warn(f"{caution} Ctrl+Z undoes it.")

    def _add(self, edit: Edit) -> None:
        self._awaited = edit if isinstance(edit, MovePick | Retrack | Restore) else None
        self._warn("")
        self._document.add_edit(edit, in_words(edit))

    def _last_verdict(self, place: Place) -> tuple[int, Edit | None]:
        """The latest edit that decides on all of this place, or restores any of it."""
        record, geometry = self._document.record, self._document.geometry
        if record is not None and geometry is not None:
            for index, edit in reversed(list(enumerate(record.edits))):
                if edit == Reject(place=place) or (
                    isinstance(edit, Restore) and np.any(edit.place.holds(geometry) & place.holds(geometry))
                ):
                    return index, edit
        return 0, None

    def _with_traces(self) -> LineResult | None:
        if self._document.line is None:
            self._warn("Picking needs the line's data file, which is not open. Nothing has changed.")
            return None
        return self._document.result
