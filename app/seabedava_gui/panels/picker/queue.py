"""The review queue, with the reasons for the doubt that is being looked at."""

import shiboken6
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem, QWidget

from seabedava.pipeline import LineResult
from seabedava.review import Doubt, review_queue
from seabedava.seabed.edits import Edit
from seabedava_gui.document import Document
from seabedava_gui.panels.picker.editor import Editor
from seabedava_gui.widgets import action, button, column, label, row, set_role, tip

_NEXT_HINT = "Go to the next doubtful place (N; Shift+N goes back)"


class ReviewQueue(QWidget):
    counted = Signal(int)
    current_changed = Signal()
    visited = Signal()  # the user has been taken to the current doubt

    def __init__(self, document: Document, editor: Editor, keys_of: QWidget) -> None:
        super().__init__()
        self.doubts: list[Doubt] = []
        self.current: Doubt | None = None
        self._document, self._editor = document, editor
        self._asked: tuple[LineResult, tuple[Edit, ...]] | None = None
        self._is_known = False
        self.list = QTreeWidget(columnCount=2)
        self.list.setHeaderHidden(True)
        self.list.setRootIsDecorated(False)
        self.list.setUniformRowHeights(True)
        self.list.header().setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.setMinimumHeight(60)
        self.list.setToolTip(tip("Doubtful places, worst first. Click one to go there."))
        self.list.itemClicked.connect(lambda item: self._visit(self.list.indexOfTopLevelItem(item)))
        self.heading, self.why = label(role="heading", wrap=True), label(wrap=True)
        self.effects = label(wrap=True)
        self.next = button("Next (N)", self.go_on, _NEXT_HINT, "primary")
        self.accept = button("Accept (A)", self._accept, "Record that you have looked here, and go on (A)")
        self.reject = button("Reject (R)", self._reject, "Leave out the traces of this place, and go on (R)")
        for one in (self.next, self.accept, self.reject):
            one.setMinimumWidth(60)
        layout = column(self.list, self.heading, self.why, self.effects, row(self.next, self.accept, self.reject))
        layout.setContentsMargins(6, 6, 6, 6)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        action(keys_of, "Next doubtful place", self.go_on, "N")
        action(keys_of, "Previous doubtful place", lambda: self.go_on(-1), "Shift+N")
        # A key that is held down must not sign off a whole line.
        action(keys_of, "Accept this doubtful place", self._accept, "A").setAutoRepeat(False)
        action(keys_of, "Reject this doubtful place", self._reject, "R").setAutoRepeat(False)

    def follow(self, result: LineResult, edits: tuple[Edit, ...], is_new_line: bool) -> None:
        if is_new_line:
            self._is_known, self.current = False, None
            self._list([])
        if is_new_line or self._asked is None or self._asked[0] is not result or self._asked[1] != edits:
            self._asked = result, edits
            self._document.jobs.start("picker queue", lambda _: review_queue(result, edits), self._arrived)
        self._explain()

    def go_on(self, step: int = 1) -> None:
        if self.doubts:
            self._visit((self.doubts.index(self.current) + step) % len(self.doubts) if self.current else 0)

    def _accept(self) -> None:
        if (doubt := self._decidable()) is not None:
            self._editor.accept(doubt.place)
            self._move_on_from(doubt)

    def _reject(self) -> None:
        if (doubt := self._decidable()) is not None and doubt.if_rejected:
            self._editor.reject(doubt.place)
            self._move_on_from(doubt)

    def _decidable(self) -> Doubt | None:
        """Only what the user can read is decided."""
        if self.current is None or not self.isVisible():
            self._document.notice.emit("Press N to go to a doubtful place first.")
            return None
        return self.current

    def _move_on_from(self, doubt: Doubt) -> None:
        index, self.current = self.doubts.index(doubt), None
        self._list([other for other in self.doubts if other is not doubt])
        if self.doubts:
            self._visit(index % len(self.doubts))

    def _visit(self, index: int) -> None:
        self.current = doubt = self.doubts[index]
        self._document.select_trace(doubt.row)
        self._document.select_bin(doubt.bin)
        self._mark_current()
        self.visited.emit()

    def _arrived(self, doubts: list[Doubt]) -> None:
        if shiboken6.isValid(self):
            # A doubt that has changed its extent is not the one that was read, so it must be visited again.
            was = self.current and (self.current.title, self.current.place)
            self._is_known = True
            self.current = next((doubt for doubt in doubts if (doubt.title, doubt.place) == was), None)
            self._list(doubts)

    def _list(self, doubts: list[Doubt]) -> None:
        before, self.doubts = self.doubts, doubts
        if [(one.title, one.where) for one in before] != [(one.title, one.where) for one in doubts]:
            self.list.clear()
            self.list.addTopLevelItems([QTreeWidgetItem([doubt.title, doubt.where]) for doubt in doubts])
        self.counted.emit(len(doubts))
        self._mark_current()

    def _mark_current(self) -> None:
        self.list.clearSelection()
        if self.current and (item := self.list.topLevelItem(self.doubts.index(self.current))):
            self.list.setCurrentItem(item)
            item.setSelected(True)
        self._explain()
        self.current_changed.emit()

    def _explain(self) -> None:
        doubt, stale = self.current, self._document.stale
        is_stale = bool(stale[doubt.bin] if doubt else stale.any())
        if doubt:
            heading, why = f"{doubt.title}: {doubt.where}", doubt.why
            rejecting = f"Rejecting {doubt.if_rejected}" if doubt.if_rejected else "There is nothing to reject."
            self.effects.setText(f"Accepting {doubt.if_accepted}\n{rejecting}")
        elif self.doubts:
            heading, why = f"{len(self.doubts)} to review", "Press N to go to the worst, and read why it is in doubt."
        elif self._is_known:
            heading, why = "Nothing left to review", "No doubtful place on this line awaits your decision."
        else:
            heading, why = "Looking for doubtful places…", ""
        self.heading.setText(heading + " (out of date)" * is_stale)
        set_role(self.heading, "caution" if is_stale else "heading")
        self.why.setText(why)
        self.effects.setVisible(doubt is not None)
        self.next.setEnabled(bool(self.doubts))
        self.accept.setEnabled(doubt is not None)
        self.reject.setEnabled(bool(doubt and doubt.if_rejected))
