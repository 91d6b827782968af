"""A line's traces through the flow, ahead of the stack. Each comes out the same whichever others are asked for."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from seabedava.arrays import Array, join, take
from seabedava.parallel import blocks
from seabedava.processing.flow import Flow
from seabedava.processing.scene import Scene
from seabedava.processing.sorting import Sort, gather_rows
from seabedava.processing.step import Gather
from seabedava.survey.line import Line

_BLOCK_SAMPLES = 150_000  # they stay in the processor's cache from step to step
_RUN_SHOTS = 64


@dataclass(frozen=True)
class Traces:
    line: Line
    scene: Scene

    def read(self, rows: Array) -> Gather:
        """As recorded, but with faulty traces zeroed and reversed ones turned over."""
        gather = replace(Gather.read(self.line, rows), scene=self.scene, delay_s=self.scene.delay_s)
        factor = self.scene.polarity[rows] * np.isfinite(gather.samples).all(axis=1)
        return gather.scaled(factor[:, None].astype(np.float32))

    def through(self, flow: Flow, rows: Array) -> Gather:
        """In the order of the rows, of which there must be some. The flow must not stack."""
        parts = list(self.in_blocks(flow, rows))
        places = np.concatenate([places for places, _ in parts])
        return take(join([gather for _, gather in parts]), np.argsort(places))

    def pool(self, flow: Flow, bin_index: int, pooled_bins: int) -> Gather | None:
        """A bin's traces and its neighbours', by rising offset. None if they have none."""
        rows = gather_rows(self.line.geometry, Sort.MIDPOINT, bin_index, pooled_bins // 2)
        return self.through(flow, rows) if rows.size else None

    def in_blocks(self, flow: Flow, rows: Array) -> Iterator[tuple[Array, Gather]]:
        """Some channels at a time: their places among the rows, and their traces."""
        geometry, reach = self.line.geometry, flow.reach_shots
        shots, channels = geometry.shot_index[rows], geometry.channel_index[rows]
        first, end = np.searchsorted(geometry.shot_index, (shots.min() - reach, shots.max() + reach + 1))
        waiting: list[Array] = []
        for channel in (distinct := np.unique(channels)):
            own, near = shots[channels == channel], first + np.flatnonzero(geometry.channel_index[first:end] == channel)
            waiting.append(
                near[
                    np.abs(np.clip(geometry.shot_index[near], own.min(), own.max()) - geometry.shot_index[near])
                    <= reach
                ]
            )
            if sum(map(len, waiting)) * self.line.sample_count >= _BLOCK_SAMPLES or channel == distinct[-1]:
                needed, waiting = np.sort(np.concatenate(waiting)), []
                places = np.flatnonzero(np.isin(rows, needed))
                yield places, take(flow.apply(self.read(needed)), np.searchsorted(needed, rows[places]))

    def runs(self, rows: Array) -> list[Array]:
        """Rising rows in runs of shots, an even number of them: the shares of a whole line's work."""
        shots = self.line.geometry.shot_index[rows] - self.line.geometry.shot_index[rows[0]]
        count = 2 * int(np.ceil((shots[-1] + 1) / (2 * _RUN_SHOTS)))
        parts = blocks(shots[-1] + 1, int(np.ceil((shots[-1] + 1) / count)))
        runs = [rows[slice(*np.searchsorted(shots, (part.start, part.stop)))] for part in parts]
        return [run for run in runs if run.size]
