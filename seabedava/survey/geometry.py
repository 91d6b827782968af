"""Where each trace was recorded, and the midpoint bin that it falls in."""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array


@dataclass(frozen=True)
class Bins:
    """A row per midpoint bin, contiguous along the line, empty bins included."""

    cdp: Array  # from 1
    shot: Array  # the file's number for the shot fired nearest to the bin
    x_m: Array  # NaN without coordinates
    y_m: Array
    distance_m: Array
    fold: Array
    spacing_m: float  # half the group interval


@dataclass(frozen=True)
class Geometry:
    """A row per seismic trace, sorted by shot in order of acquisition and then by increasing offset.

    Distances run along the line in the direction of shooting, from 0 at the centre of the first bin.
    A lone shot record has one bin, which holds all its traces.
    """

    trace_index: Array  # in the file, from 0
    shot: Array  # the file's numbers
    channel: Array
    shot_index: Array  # from 0
    channel_index: Array  # from 0, by increasing median offset
    offset_m: Array
    source_m: Array
    midpoint_m: Array
    bin_index: Array  # from 0
    bins: Bins
    origin: str  # of the offsets: "coordinates", "offsets" or "layout"
    epsg: int | None = None  # the grid that the input's latitudes and longitudes were projected onto, if it had those

    @property
    def shot_count(self) -> int:
        return int(self.shot_index[-1]) + 1

    @property
    def channel_count(self) -> int:
        return int(self.channel_index.max()) + 1

    def shot_rows(self, shot_index: int) -> slice:
        first, end = np.searchsorted(self.shot_index, (shot_index, shot_index + 1))
        return slice(int(first), int(end))

    def nearest_row(self, shot: int, channel: int, away_from: int) -> int:
        """The trace nearest to these numbers of the file. Over a gap in them, it lies onward from row `away_from`."""
        rows = np.arange(len(self.shot))
        for numbers, wanted in ((self.shot, shot), (self.channel, channel)):
            onward = rows[(numbers[rows] - wanted) * np.sign(wanted - numbers[away_from]) >= 0]
            rows = onward if onward.size else rows
            away = np.abs(numbers[rows] - wanted)
            rows = rows[away == away.min()]
        return int(rows[0])
