"""Simulated lines with known truth: the demo, and test lines.

The wavefield is modelled here from the wave equation, and shares no code with the physics that measures it, so a
mistake in one cannot hide in the other.
"""

from seabedava.synthetic.line import SyntheticLine, write_line
from seabedava.synthetic.presets import DEMO, random_spec
from seabedava.synthetic.spec import Faults, LineSpec, Sediment, Zone

__all__ = ["DEMO", "Faults", "LineSpec", "Sediment", "SyntheticLine", "Zone", "random_spec", "write_line"]
