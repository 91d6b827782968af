"""Which horizon is chosen, and every edit of the line's horizons. Each edit is an undo step."""

from itertools import count

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QComboBox, QSizePolicy, QWidget

from seabedava.project import Horizon
from seabedava.settings import changed
from seabedava_gui import dialogs
from seabedava_gui.document import Document
from seabedava_gui.forms import SettingsForm
from seabedava_gui.widgets import action, button, column, row, tip

_NEW = "New horizon"


class HorizonBar(QWidget):
    chosen = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._name: str | None = (
            None  # "" while the next mark starts a new horizon; if it names none, the last is meant
        )
        self.names = QComboBox()
        self.names.setToolTip(tip("The horizon that is marked and measured"))
        self.names.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        hint = "Click a reflector of the stack, and it is tracked both ways. Click again where it is lost (M)"
        self.marking = button("Mark", self.chosen.emit, hint)
        self.marking.setCheckable(True)
        action(self, "Mark a horizon", self.marking.click, "M")
        self.rename = button("Rename…", self._rename, "Give this horizon another name")
        self.remove = button("Remove", self._remove, "Remove this horizon. A right click on the section removes a mark")
        self.form = SettingsForm(Horizon, ["q"])
        top = row(self.names, self.marking)
        top.setStretch(0, 1)
        self.setLayout(column(top, row(self.form, self.rename, self.remove)))
        self.names.activated.connect(self._choose)
        self.form.edited.connect(self._set_q)

    @property
    def horizons(self) -> tuple[Horizon, ...]:
        return self._document.record.horizons if self._document.record else ()

    @property
    def horizon(self) -> Horizon | None:
        if self._name == "" or not self.horizons:
            return None
        return next((one for one in self.horizons if one.name == self._name), self.horizons[-1])

    def refresh(self) -> None:
        horizon, names = self.horizon, [*(one.name for one in self.horizons), _NEW]
        with QSignalBlocker(self.names):
            if names != [self.names.itemText(at) for at in range(self.names.count())]:
                self.names.clear()
                self.names.addItems(names)
            self.names.setCurrentIndex(self.horizons.index(horizon) if horizon else len(names) - 1)
        for widget in (self.form, self.rename, self.remove):
            widget.setEnabled(horizon is not None)
        if horizon:
            self.form.set_value(horizon)

    def mark(self, cdp: int, time_ms: float) -> None:
        if horizon := self.horizon:
            self._replace(horizon.with_mark(cdp, time_ms), f"mark {horizon.name}")
            return
        taken = {one.name for one in self.horizons}
        self._name = name = next(name for number in count(1) if (name := f"Horizon {number}") not in taken)
        self._store((*self.horizons, Horizon(name=name, cdps=(cdp,), times_ms=(time_ms,))), f"add {name}")

    def unmark(self, cdp: int) -> None:
        """The mark that is nearest along the line. A horizon goes with its last one."""
        if (horizon := self.horizon) is None or len(horizon.cdps) == 1:
            self._remove()
            return
        marks = dict(zip(horizon.cdps, horizon.times_ms, strict=True))
        del marks[min(marks, key=lambda one: abs(one - cdp))]
        fewer = changed(horizon, cdps=tuple(marks), times_ms=tuple(marks.values()))
        self._replace(fewer, f"remove a mark of {horizon.name}")

    def _choose(self, index: int) -> None:
        self._name = self.horizons[index].name if index < len(self.horizons) else ""
        self.marking.setChecked(self.marking.isChecked() or not self._name)
        self.chosen.emit()

    def _set_q(self, edited: Horizon) -> None:
        if horizon := self.horizon:
            self._replace(changed(horizon, q=edited.q), f"change the Q of {horizon.name}")

    def _rename(self) -> None:
        horizon = self.horizon
        if not horizon or (name := dialogs.ask_for_text(self, "The horizon's name", horizon.name)) in (
            "",
            horizon.name,
        ):
            return
        if name in (one.name for one in self.horizons):
            dialogs.tell(self, f"This line has a horizon named {name} already. Choose another name.")
        else:
            self._replace(changed(horizon, name=name), f"rename {horizon.name}")

    def _remove(self) -> None:
        if horizon := self.horizon:
            self._store(tuple(one for one in self.horizons if one is not horizon), f"remove {horizon.name}")

    def _replace(self, new: Horizon, text: str) -> None:
        old, self._name = self.horizon, new.name
        self._store(tuple(new if one is old else one for one in self.horizons), text)

    def _store(self, horizons: tuple[Horizon, ...], text: str) -> None:
        if (record := self._document.record) is not None:
            self._document.change_project(self._document.project.with_line(changed(record, horizons=horizons)), text)
            self._document.notice.emit(f"Done: {text}. Ctrl+Z undoes it.")
