"""The seabed along the line, on the map and as a table."""

from seabedava_gui.panels.profile.panel import ProfilePanel

__all__ = ["ProfilePanel"]
