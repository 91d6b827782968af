"""Why a trace or a row of the profile is in doubt. The meanings are shown to users as they stand here.

Project files hold the flags as bits: add new ones at the end.
"""

from enum import IntFlag, auto

import numpy as np

from seabedava.arrays import Array


class TraceFlag(IntFlag):
    DEAD = auto()
    WEAK = auto()
    REVERSED = auto()
    NOISY = auto()
    SPIKE = auto()
    MISFIRE = auto()
    CLIPPED = auto()
    KILLED = auto()
    MUTED = auto()
    OFF_RECORD = auto()
    DIRECT_WAVE = auto()
    OFF_MOVEOUT = auto()
    OUTLIER = auto()
    MANUAL_PICK = auto()
    MANUAL_REJECT = auto()
    MANUAL_RESTORE = auto()


class RowFlag(IntFlag):
    UNCALIBRATED = auto()
    NO_DATA = auto()
    NO_SOLUTION = auto()
    NEGATIVE_POLARITY = auto()
    THIN_LAYER = auto()
    NARROW_ANGLES = auto()
    LOW_FOLD = auto()
    POOR_FIT = auto()
    AT_BOUND = auto()
    WIDE_INTERVAL = auto()
    CALIBRATION_CONFLICT = auto()
    PEAK_RECIPE = auto()
    NOT_CONVERGED = auto()
    NO_NEAR_ANGLES = auto()
    LINEAR_BIAS = auto()
    STALE = auto()
    MIXED = auto()
    GAIN_APPLIED = auto()
    CLIPPED_TRACES = auto()


TRACE_FLAG_MEANINGS = {
    TraceFlag.DEAD: "The trace holds no signal, or samples that are not numbers.",
    TraceFlag.WEAK: "The channel is under half as strong as its neighbours.",
    TraceFlag.REVERSED: "The channel's polarity is opposite to its neighbours'. It is turned over and used.",
    TraceFlag.NOISY: "The noise is several times that of the neighbouring channels.",
    TraceFlag.SPIKE: "One sample is wild. The trace is left out if it lies near the seabed.",
    TraceFlag.MISFIRE: "The shot is much weaker than its neighbours, or fired early or late.",
    TraceFlag.CLIPPED: "The seabed reflection reaches the recorder's limit.",
    TraceFlag.KILLED: "A trace edit of the flow kills it.",
    TraceFlag.MUTED: "A mute of the flow reaches into the seabed reflection.",
    TraceFlag.OFF_RECORD: "The seabed reflection is not wholly within the record.",
    TraceFlag.DIRECT_WAVE: "The direct wave overlaps the seabed reflection.",
    TraceFlag.OFF_MOVEOUT: "The pick leaves the seabed's moveout, or jumps from its neighbours'.",
    TraceFlag.OUTLIER: "Rpp disagrees with both the neighbouring shots and the neighbouring channels.",
    TraceFlag.MANUAL_PICK: "The interpreter moved the pick, or had it tracked again along a guide.",
    TraceFlag.MANUAL_REJECT: "The interpreter left the trace out.",
    TraceFlag.MANUAL_RESTORE: "The interpreter took the trace back in.",
}

ROW_FLAG_MEANINGS = {
    RowFlag.UNCALIBRATED: "Amplitudes have no scale. Give a calibrated signature or a point of known seabed.",
    RowFlag.NO_DATA: "Fewer than four usable angles, which cannot fix three properties. More are needed in the range.",
    RowFlag.NO_SOLUTION: "No seabed could give these values, or the inversion failed on them.",
    RowFlag.NEGATIVE_POLARITY: "The seabed is softer than water, as with gas. Only the impedance is well fixed.",
    RowFlag.THIN_LAYER: "The pulse is distorted, as by a layer thinner than it. The values mix it with the next.",
    RowFlag.NARROW_ANGLES: "The angles do not span from under 30° to over 40°, so Vp and density trade off.",
    RowFlag.LOW_FOLD: "Fewer than eight angles, no trace of the bin's own, or an average of mostly rejected bins.",
    RowFlag.POOR_FIT: "No uniform seabed fits the curve within its errors.",
    RowFlag.AT_BOUND: "A bound of the search, and not the data, limits the result.",
    RowFlag.WIDE_INTERVAL: "The interval is wider than ±10 % for Vp or ±15 % for density.",
    RowFlag.CALIBRATION_CONFLICT: "The data contradict the survey file, or the picks are in doubt. See the warnings.",
    RowFlag.PEAK_RECIPE: "Measured by peak amplitude, for comparison. Ghosts and group bias it beyond its interval.",
    RowFlag.NOT_CONVERGED: "The method stopped short of the best fit. The interval holds both. Try another method.",
    RowFlag.NO_NEAR_ANGLES: "The two-step methods need two angles in the near range. Widen it, or use another method.",
    RowFlag.STALE: "The project was changed after this row was worked out, and it was exported without a new run.",
    RowFlag.MIXED: "An average over different ground: the mean lies outside the interval of some of its bins.",
    RowFlag.GAIN_APPLIED: "The traces hold a gain, such as AGC, so amplitudes are not Rpp. The warnings say which.",
    RowFlag.CLIPPED_TRACES: "Clipped traces were taken back in by hand. Their Rpp is too low.",
    RowFlag.LINEAR_BIAS: "The plain two-step is over 1 % off a far better fit. The interval holds both.",
}

# The trace is no fault of its own, so beyond the angle range it counts as outside and not as rejected.
PLACE_FLAGS = TraceFlag.OFF_RECORD | TraceFlag.DIRECT_WAVE | TraceFlag.OFF_MOVEOUT | TraceFlag.OUTLIER
EQUIPMENT_FLAGS = (
    TraceFlag.DEAD
    | TraceFlag.WEAK
    | TraceFlag.NOISY
    | TraceFlag.MISFIRE
    | TraceFlag.CLIPPED
    | TraceFlag.KILLED
    | TraceFlag.MUTED
)
REJECTING_ROW_FLAGS = (
    RowFlag.UNCALIBRATED | RowFlag.NO_DATA | RowFlag.NO_SOLUTION | RowFlag.NO_NEAR_ANGLES | RowFlag.GAIN_APPLIED
)


def bits(conditions: dict[TraceFlag, Array] | dict[RowFlag, Array]) -> Array:
    """The flags whose conditions hold, as integers."""
    combined: Array = sum((np.where(holds, int(flag), 0) for flag, holds in conditions.items()), np.zeros((), int))
    return combined


def has(flags: Array, any_of: IntFlag) -> Array:
    held: Array = flags & int(any_of) != 0
    return held


def names(flags: Array, kind: type[IntFlag]) -> Array:
    """Each row's flags in lower case, joined by semicolons."""
    distinct, index = np.unique(flags, return_inverse=True)
    texts = [";".join(str(flag.name).lower() for flag in kind(int(value))) for value in distinct]
    return np.array(texts, dtype=str)[index]


def spoken(flag: IntFlag) -> str:
    """One flag's name, for a sentence."""
    return str(flag.name).lower().replace("_", " ")
