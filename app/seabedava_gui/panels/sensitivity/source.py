"""What the panel can analyse."""

from enum import IntEnum


class Source(IntEnum):
    TYPED = 0
    BIN = 1
    SOLIDS = 2


SOURCE_NAMES = ("A typed seabed", "The selected bin", "Two solids, Vp/Vs = 2")
