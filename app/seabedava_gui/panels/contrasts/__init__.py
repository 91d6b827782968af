"""A buried interface: its contrasts from PP and PS curves, and what a linear method can resolve."""

from seabedava_gui.panels.contrasts.panel import ContrastsPanel

__all__ = ["ContrastsPanel"]
