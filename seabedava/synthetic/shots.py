"""A line's noise-free shots, one after another, in memory that does not grow with the line."""

from collections.abc import Iterator

import numpy as np

from seabedava.arrays import Array
from seabedava.synthetic.geometry import Bins
from seabedava.synthetic.spec import Zone
from seabedava.synthetic.wavefield import Wavefield

_BLOCK_BINS = 96  # modelled together, to share the work that does not depend on the water depth


def clean_shots(wavefield: Wavefield, bins: Bins, zones: tuple[Zone, ...]) -> Iterator[Array]:
    """(channels, samples) of each shot. A trace is taken from the gather of its own midpoint bin."""
    upcoming = _bin_gathers(wavefield, bins, zones)
    held: dict[int, Array] = {}
    for shot_bins in bins.of_trace:
        first, last = shot_bins.min(), shot_bins.max()
        while last not in held:
            index, gather = next(upcoming)
            held[index] = gather
        held = {index: gather for index, gather in held.items() if index >= first}
        yield np.stack([held[index][channel] for channel, index in enumerate(shot_bins)])


def _bin_gathers(wavefield: Wavefield, bins: Bins, zones: tuple[Zone, ...]) -> Iterator[tuple[int, Array]]:
    for number, zone in enumerate(zones):
        reflectivity = wavefield.reflectivity(zone)
        members = np.flatnonzero((bins.zone == number) & (bins.fold > 0))
        for start in range(0, members.size, _BLOCK_BINS):
            block = members[start : start + _BLOCK_BINS]
            yield from zip(block.tolist(), wavefield.gathers(reflectivity, bins.water_depth_m[block]), strict=True)
