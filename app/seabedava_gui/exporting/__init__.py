"""Handing results over: one dialog for every format."""

from seabedava_gui.exporting.dialog import ExportDialog, show_export

__all__ = ["ExportDialog", "show_export"]
