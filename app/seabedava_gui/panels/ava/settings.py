"""The settings of the inversion and of Rpp, which all lines share."""

from PySide6.QtWidgets import QFrame, QScrollArea

from seabedava.inversion.settings import InversionSettings
from seabedava.seabed.settings import RppSettings
from seabedava_gui.document import Document
from seabedava_gui.forms import SettingsForm
from seabedava_gui.widgets import STRETCH, button, column, holding, label, row


class SettingsTab(QScrollArea):
    title = "Settings"
    hint = "Bins pooled, recipe, bounds, realisations and seed"

    def __init__(self, document: Document) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self._document = document
        self.inversion, self.rpp = SettingsForm(InversionSettings), SettingsForm(RppSettings)
        self.inversion.edited.connect(lambda new: document.change_processing("change the inversion", inversion=new))
        self.rpp.edited.connect(lambda new: document.change_processing("change how Rpp is measured", rpp=new))
        self.defaults = button("Restore defaults", self._restore, "Of both groups below. Ctrl+Z undoes it")
        top = row(label("These hold for every line.", "hint"), STRETCH, self.defaults)
        parts = top, label("Rpp", "heading"), self.rpp, label("Inversion", "heading"), self.inversion
        self.setWidget(holding(column(*parts, STRETCH, margin=8)))

    def follow(self) -> None:
        processing = self._document.processing
        self.inversion.set_value(processing.inversion)
        self.rpp.set_value(processing.rpp)
        self.defaults.setEnabled((processing.inversion, processing.rpp) != (InversionSettings(), RppSettings()))

    def _restore(self) -> None:
        self._document.change_processing(
            "restore the default settings", inversion=InversionSettings(), rpp=RppSettings()
        )
