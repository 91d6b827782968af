"""The sign of the pulse, which alone tells a file in reversed polarity from a seabed of gas."""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array
from seabedava.picking.arrival_model import ArrivalModel
from seabedava.picking.tracking import Track, is_near
from seabedava.progress import Monitor
from seabedava.seabed.direct_wave import DirectWave
from seabedava.seabed.multiple import Multiple, observe_multiple
from seabedava.support.robust import spread_out
from seabedava.survey.line import Line

_LIKE_THE_PULSE = 0.35  # mismatch
_IN_PHASE = 0.8  # cosine
_WIDE_RAD, _WIDE_TRACES = np.radians(55), 1500
_MAIN_LOBE, _SIDE_LOBE = 0.55, 0.3  # of the pulse's peak

TURNED_OVER = "The traces have the opposite polarity to the signature, and were turned over."
NEGATIVE_FIRST = (
    "The file has reversed polarity: a rise in pressure is a negative number, as many recorders write it. That was "
    "allowed for, and needs no action."
)
_TAKEN_AS_REVERSED = (
    "The seabed has the opposite polarity to the signature, and no direct wave or clear multiple settles why. Gas "
    "would give a strong multiple, so the file was taken as reversed and turned over. Check the recording's polarity."
)
_UNCHECKED = (
    "The seabed has the opposite polarity to the signature. That is either gas or a file in reversed polarity, and "
    "the records hold no direct wave or multiple to tell which. Check the recording's polarity; if it is reversed, "
    "change the sign of the signature."
)


@dataclass(frozen=True)
class Polarity:
    sign: float  # that the modelled pulse needs
    doubt: str | None = None


def find_polarity(
    line: Line,
    sounding: ArrivalModel,
    track: Track,
    usable: Array,
    direct: DirectWave | None,
    multiple: Multiple | None,
    monitor: Monitor,
) -> Polarity:
    """Whatever the seabed, the direct wave is the pulse itself, and the multiple −R² times it.

    Nothing overlaps the direct wave, so it has the first word. A deeper reflection can land on the multiple.
    """
    if direct is not None and direct.polarity and np.median(direct.mismatch[:4]) < _LIKE_THE_PULSE:
        return Polarity(direct.polarity)
    near = is_near(track.rays, usable)
    hard = 1.0 if np.median(track.match.scale[near].real) >= 0 else -1.0  # the sign that leaves most of it hard
    by_multiple = _sign_of(multiple)
    if by_multiple == -hard:  # a deeper reflection has another moveout, and does not keep it up over wide angles
        rows = np.flatnonzero(usable & (near | (track.rays.incidence_rad < _WIDE_RAD)))
        wide = observe_multiple(line, sounding, track, rows[spread_out(len(rows), _WIDE_TRACES)], monitor)
        by_multiple *= _sign_of(wide) == by_multiple
    if sign := by_multiple or (direct.polarity if direct else 0.0):
        return Polarity(sign)
    if hard > 0 or line.signature is None:
        return Polarity(hard)
    end_s = line.first_sample_s[near] + line.sample_count * line.sample_interval_s
    holds_multiple = np.median(end_s - 2 * track.time_s[near]) > sounding.frame.reach_s
    return Polarity(hard, _TAKEN_AS_REVERSED) if holds_multiple else Polarity(1.0, _UNCHECKED)


def _sign_of(multiple: Multiple | None) -> float:
    """Zero if it is not clear."""
    if multiple is None or abs(np.cos(multiple.phase_rad)) < _IN_PHASE:
        return 0.0
    strong = np.abs(multiple.match.scale) >= np.median(np.abs(multiple.match.scale))
    return (1.0 if multiple.has_its_sign else -1.0) * bool(np.median(multiple.match.mismatch[strong]) < _LIKE_THE_PULSE)


def starts_negative(sounding: ArrivalModel) -> bool:
    """Every marine source begins with a rise in pressure. False if the pulse has no clear beginning."""
    pulse = np.fft.fftshift(np.fft.irfft(sounding.pulse, 8 * sounding.frame.size))
    pulse /= np.abs(pulse).max() + 1e-300
    first = int(np.argmax(np.abs(pulse) > _MAIN_LOBE))
    return bool(pulse[first] < 0 and pulse[:first].max(initial=0) < _SIDE_LOBE)
