"""The doubts about a horizon's curves, which go with them into a table."""

from enum import IntFlag, auto


class HorizonFlag(IntFlag):
    ON_MULTIPLE = auto()
    FAINT = auto()
    NOT_FLAT = auto()
    TURNED = auto()
    NARROW_ANGLES = auto()
    BELOW_MULTIPLE = auto()
    DOUBTFUL_SCALE = auto()


HORIZON_FLAG_MEANINGS = {
    HorizonFlag.ON_MULTIPLE: "The horizon lies on a multiple of the seabed, whose reversed pulse looks like gas.",
    HorizonFlag.FAINT: "The reflection is under 0.01, or does not stand out of the noise in the gathers.",
    HorizonFlag.NOT_FLAT: "The velocities do not flatten it: pick one at this time. It may be a multiple.",
    HorizonFlag.TURNED: "The pulse is turned, by a thin bed or a wrong Q, so even the sign is in doubt. A thin bed "
    "with gas can do this.",
    HorizonFlag.NARROW_ANGLES: "The angles start late or span little, so zero angle and the gradient are guesses.",
    HorizonFlag.BELOW_MULTIPLE: "It lies below the first multiple, so it may be a peg-leg of a reflector above.",
    HorizonFlag.DOUBTFUL_SCALE: "The line's calibration is at odds with itself, so the size may be off by more.",
}
CAUTIONS = HorizonFlag.BELOW_MULTIPLE | HorizonFlag.DOUBTFUL_SCALE  # the others leave a curve without meaning
