"""An editor for some of the project's engineering settings."""

from collections.abc import Sequence

from seabedava.project import EngineeringSettings
from seabedava.settings import changed
from seabedava_gui.document import Document
from seabedava_gui.forms import SettingsForm


class Assumptions(SettingsForm):
    def __init__(self, document: Document, names: Sequence[str]) -> None:
        super().__init__(EngineeringSettings, names)
        self._document, self._followed = document, document.project.engineering
        self.set_value(self._followed)
        self.edited.connect(self._apply)
        document.changed.connect(self._follow)

    def _follow(self) -> None:
        """Only a real change, or a factor that waits for its exponent would be wiped."""
        if self._followed != self._document.project.engineering:
            self._followed = self._document.project.engineering
            self.set_value(self._followed)

    def _apply(self, settings: EngineeringSettings) -> None:
        project = changed(self._document.project, engineering=settings)
        self._document.change_project(project, "change the engineering settings")
