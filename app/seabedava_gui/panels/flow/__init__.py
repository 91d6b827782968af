"""The flow editor."""

from seabedava_gui.panels.flow.panel import FlowPanel

__all__ = ["FlowPanel"]
