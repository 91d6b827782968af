"""The gather viewer."""

from seabedava_gui.panels.gather.panel import GatherPanel

__all__ = ["GatherPanel"]
