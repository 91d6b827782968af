"""From a file of shot records to a line of the project."""

from seabedava_gui.panels.importer.panel import ImporterPanel

__all__ = ["ImporterPanel"]
