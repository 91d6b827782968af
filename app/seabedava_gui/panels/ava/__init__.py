"""One bin's Rpp against angle, its fit, and all that says how far to trust it."""

from seabedava_gui.panels.ava.panel import AvaPanel

__all__ = ["AvaPanel"]
