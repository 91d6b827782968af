"""The flow as a column of cards. Every change goes through the document, and comes back from it."""

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QFrame, QScrollArea

from seabedava.processing.flow import Flow
from seabedava.processing.step import Step
from seabedava.settings import changed
from seabedava_gui.document import Document
from seabedava_gui.panels.flow.card import StepCard
from seabedava_gui.widgets import STRETCH, action, column, holding, label


class StepList(QScrollArea):
    selection_changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(widgetResizable=True)
        self._document = document
        self.cards: list[StepCard] = []
        self.selected: StepCard | None = None
        self._empty = label(
            "No steps: gathers are shown as recorded. Add a step, or take the ready flow.", "hint", True
        )
        self._column = column(self._empty, STRETCH)
        self.setWidget(holding(self._column))
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.verticalScrollBar().rangeChanged.connect(self._reveal)  # a card's height comes some turns after its text
        action(self, "Previous step", lambda: self._select_next(-1), "Up")
        action(self, "Next step", lambda: self._select_next(1), "Down")
        action(self, "Move earlier", lambda: self.selected.up.click() if self.selected else None, "Alt+Up")
        action(self, "Move later", lambda: self.selected.down.click() if self.selected else None, "Alt+Down")
        remove = action(self, "Remove", lambda: self.selected.remove.click() if self.selected else None, "Delete")
        remove.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)  # not from the list of lines

    @property
    def selected_steps(self) -> tuple[int, int]:
        """The start and the stop in the flow, which are equal for a card that is still being filled in."""
        if self.selected is None:
            return 0, 0
        start = sum(card.step is not None for card in self.cards[: self.cards.index(self.selected)])
        return start, start + (self.selected.step is not None)

    def follow(self) -> None:
        """Each step keeps its card: that of an equal step if there is one, or else one of its kind."""
        steps: tuple[Step, ...] = self._document.processing.flow.steps
        free = [card for card in self.cards if card.step is not None]
        found: dict[int, StepCard] = {}
        for exactly in (True, False):
            for at, step in enumerate(steps):
                card = next((one for one in free if (one.step == step if exactly else one.kind is type(step))), None)
                if at not in found and card is not None:
                    found[at] = card
                    free.remove(card)
        cards = [found.get(at) or self._new_card(type(step)) for at, step in enumerate(steps)]
        for card, step in zip(cards, steps, strict=True):
            if card.step != step:
                card.set_step(step)
        for at, card in enumerate(self.cards):
            if card.step is None:
                cards.insert(at, card)
        self._arrange(cards)

    def add(self, kind: type[Step]) -> None:
        """Where it belongs among the imaging steps. A step that needs settings waits as a card until they are given."""
        card, places = self._new_card(kind), [at for at, one in enumerate(self.cards) if one.step is not None]
        at = [*places, len(self.cards)][self._document.processing.flow.place_for(kind)]
        self._arrange([*self.cards[:at], card, *self.cards[at:]])
        if isinstance(step := card.form.value(), Step):
            self._edit(card, step)
        self.select(card)
        card.start_typing()

    def select(self, card: StepCard | None) -> None:
        self.selected = card
        for one in self.cards:
            one.set_open(one is card)
        QTimer.singleShot(0, self, self._reveal)  # once the opened card has its height
        self.selection_changed.emit()

    def _reveal(self) -> None:
        if self.selected is not None:
            self._column.activate()
            self.ensureWidgetVisible(self.selected, 0, 0)

    def _select_next(self, by: int) -> None:
        if self.selected is not None and 0 <= (at := self.cards.index(self.selected) + by) < len(self.cards):
            card = self.cards[at]
            card.setFocus()
            self.select(card)

    def _new_card(self, kind: type[Step]) -> StepCard:
        card = StepCard(kind)
        card.chosen.connect(lambda: self.select(card))
        card.edited.connect(lambda step: self._edit(card, step))
        card.switched.connect(lambda is_on: self._switch(card, is_on))
        card.moved.connect(lambda by: self._move(card, by))
        card.removed.connect(lambda: self._remove(card))
        return card

    def _arrange(self, cards: list[StepCard]) -> None:
        before, self.cards, line = self.cards, cards, self._document.line
        if self.selected not in cards:
            at = before.index(self.selected) if self.selected in before else 0
            self.selected = cards[min(at, len(cards) - 1)] if cards else None
        for card in before:
            if card not in cards:
                self._column.removeWidget(card)
                card.blockSignals(True)
                card.hide()
                card.deleteLater()
        in_flow = [card for card in cards if card.step is not None]
        misplaced = {in_flow[at]: why for at, why in _flow_of(cards).misplaced().items()}
        for at, card in enumerate(cards):
            if self._column.indexOf(card) != at:
                self._column.removeWidget(card)
                self._column.insertWidget(at, card)
                card.show()
            is_on = card.step is not None and card.step.enabled
            objection = card.step.objection(line) if card.step and is_on and line else ""
            card.set_place(at, len(cards), objection, misplaced.get(card, ""))
            card.set_open(card is self.selected)
        self._empty.setVisible(not cards)

    def _edit(self, card: StepCard, step: Step) -> None:
        verb = "add" if card.step is None else "change"
        card.set_step(step)
        self._commit(self.cards, verb, card)

    def _switch(self, card: StepCard, is_on: bool) -> None:
        if card.step is not None:
            card.set_step(changed(card.step, enabled=is_on))
            self._commit(self.cards, "switch on" if is_on else "switch off", card)

    def _move(self, card: StepCard, by: int) -> None:
        cards, at = list(self.cards), self.cards.index(card)
        if 0 <= at + by < len(cards):
            cards.insert(at + by, cards.pop(at))
            self._commit(cards, "move", card)
            self.select(card)

    def _remove(self, card: StepCard) -> None:
        self._commit([one for one in self.cards if one is not card], "remove", card)
        self.selection_changed.emit()
        if card.step is not None:
            self._document.notice.emit(f"Removed the {card.name_in_a_sentence} step. Ctrl+Z undoes it.")

    def _commit(self, cards: list[StepCard], verb: str, card: StepCard) -> None:
        self._arrange(cards)
        self._document.change_processing(f"{verb} the {card.name_in_a_sentence} step", flow=_flow_of(cards))


def _flow_of(cards: list[StepCard]) -> Flow:
    return changed(Flow(), steps=tuple(card.step for card in cards if card.step is not None))
