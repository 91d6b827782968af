"""The stack or the migration under the seabed's profile, and a horizon on it screened for gas."""

from seabedava_gui.panels.section.panel import SectionPanel

__all__ = ["SectionPanel"]
