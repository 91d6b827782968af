"""The panel's tabs."""

from enum import IntEnum


class View(IntEnum):
    CURVES = 0
    ENGINEERING = 1
    TABLE = 2
    MAP = 3
    CORES = 4


KEYS_AND_HINTS = {
    View.CURVES: ("C", "Depth, velocities, density and impedance along this line"),
    View.ENGINEERING: ("G", "Unit weight, porosity, stiffness and sediment class along this line"),
    View.TABLE: ("T", "This line's rows, as they are exported"),
    View.MAP: ("M", "All lines on a large map"),
    View.CORES: ("O", "Load cores and CPTs, and compare the profile with them"),
}
