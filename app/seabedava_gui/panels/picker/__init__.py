"""The seabed picker, its quality maps and the review queue."""

from seabedava_gui.panels.picker.panel import PickerPanel

__all__ = ["PickerPanel"]
