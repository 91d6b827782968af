"""What a range of angles can resolve, for a typed model or the selected bin."""

from seabedava_gui.panels.sensitivity.panel import SensitivityPanel

__all__ = ["SensitivityPanel"]
