"""Velocity analysis."""

from seabedava_gui.panels.velocity.panel import VelocityPanel

__all__ = ["VelocityPanel"]
