"""The survey planner."""

from seabedava_gui.panels.planner.panel import PlannerPanel

__all__ = ["PlannerPanel"]
