"""The intervals against the streamer's length, and the shortest streamer that gives the wanted precision."""

from dataclasses import dataclass

import numpy as np

from seabedava.planner.forecast import Forecast, forecast
from seabedava.planner.ideal_line import IdealLine
from seabedava.planner.plan import Plan
from seabedava.planner.recording import Recording, angles_deg, channels_within
from seabedava.progress import SILENT, Monitor

_SHARES_OF_THE_ANGLES = (0.45, 0.62, 0.77, 0.9, 1.0)
_BEYOND = (1.3, 2.0)  # channels beyond the range add no angles, but the streamer's sag is spread over more of them
_FINEST = 0.02  # of the length; the forecast is no surer than that
_STAGE = "Trying streamer lengths"


@dataclass(frozen=True)
class Lengths:
    planned: Forecast
    tried: tuple[Forecast, ...]  # by increasing length, the planned one among them
    needed: Forecast | None  # the shortest that is enough
    full: Forecast  # of the streamer that just reaches the largest usable angle

    @property
    def best(self) -> Forecast:
        return min(self.tried, key=lambda one: one.shortfall)


def full_length(plan: Plan) -> Plan:
    """With the streamer that just reaches the largest angle, or where the direct wave takes over."""
    whole = plan.with_channels(channels_within(plan, plan.max_angle_deg))
    line = IdealLine(Recording.of(whole, whole.channels))
    overlapped = line.recording.channels[~line.is_clear]
    return plan.with_channels(int(overlapped[0])) if overlapped.size else whole


def try_lengths(plan: Plan, monitor: Monitor = SILENT) -> Lengths:
    full = full_length(plan)
    near_deg, far_deg = angles_deg(plan, np.array([0, full.channels - 1]))
    counts = {channels_within(plan, near_deg + share * (far_deg - near_deg)) for share in _SHARES_OF_THE_ANGLES}
    counts |= {round(factor * full.channels) for factor in _BEYOND}
    tried = {plan.channels: forecast(plan)}

    def attempt(count: int) -> Forecast:
        monitor.report(_STAGE, min(len(tried) / (len(counts) + 4), 1.0))
        other = plan.with_channels(count)
        return tried.get(other.channels) or tried.setdefault(other.channels, forecast(other))

    for count in sorted(counts):
        attempt(count)
    enough = _first_of_the_enough(tried, plan.channels)
    if enough is not None:
        short = max((count for count in tried if count < enough), default=0)
        while enough - short > max(1, _FINEST * enough):
            middle = (short + enough) // 2
            short, enough = (short, middle) if attempt(middle).is_enough else (middle, enough)
    whole = attempt(full.channels)
    ordered = tuple(tried[count] for count in sorted(tried))
    return Lengths(tried[plan.channels], ordered, None if enough is None else tried[enough], whole)


def _first_of_the_enough(tried: dict[int, Forecast], planned: int) -> int | None:
    """The start of the run of sufficient lengths that holds the planned one or follows it, or else of the last.

    Intervals do not narrow quite evenly, and a lone short length that passes is no advice.
    """
    counts = sorted(tried)
    enough = [count for count in counts if tried[count].is_enough]
    if not enough:
        return None
    at = counts.index(next((count for count in enough if count >= planned), enough[-1]))
    while at and tried[counts[at - 1]].is_enough:
        at -= 1
    return counts[at]
