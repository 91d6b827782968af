"""What each trace's window shows of an arrival, and the pick that it gives near a given time."""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array
from seabedava.picking.first_breaks import envelope_of, lead_s, seabed_break_s
from seabedava.picking.matching import coherence, peak_near
from seabedava.qc.windows import Frame

_CLEAR_COHERENCE = 0.6  # noise reaches it about once in ten periods


@dataclass(frozen=True)
class Attributes:
    """(traces, lags) of the windows."""

    envelope: Array
    coherence: Array
    lead_s: Array  # for each trace, from the modelled first break to the middle


def attributes_of(frame: Frame, spectra: Array, arrivals: Array) -> Attributes:
    return Attributes(envelope_of(frame, spectra), coherence(frame, spectra, arrivals), lead_s(frame, arrivals))


def pick_near(
    frame: Frame, attributes: Attributes, sought_s: Array, reach_periods: float, is_first: bool = False
) -> Array:
    """The lag by the first break or by the best coherence, whichever is nearer. NaN if neither is clear."""
    reach_s = reach_periods * frame.period_s
    lag_s, height = peak_near(frame, attributes.coherence, sought_s, reach_s)
    by_break_s = seabed_break_s(frame, attributes.envelope, sought_s, reach_s / 2) + attributes.lead_s
    by_break_s[np.abs(by_break_s - sought_s) > reach_s] = np.nan
    lag_s[(height < _CLEAR_COHERENCE) | (is_first & np.isfinite(by_break_s))] = np.nan
    return nearer(by_break_s, lag_s, sought_s)


def nearer(one_s: Array, other_s: Array, sought_s: Array) -> Array:
    return np.where((np.abs(other_s - sought_s) < np.abs(one_s - sought_s)) | np.isnan(one_s), other_s, one_s)


def size_at(frame: Frame, attributes: Attributes, lag_s: Array) -> float:
    """The median envelope at these lags."""
    rows = np.flatnonzero(np.isfinite(lag_s))
    at = np.clip(np.searchsorted(frame.lag_s, lag_s[rows]), 0, frame.size - 1)
    return float(np.median(attributes.envelope[rows, at])) + 1e-30
