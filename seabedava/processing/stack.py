"""The stack."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from seabedava.arrays import Array
from seabedava.processing.step import Domain, Gather, SceneStep


class Stack(SceneStep):
    """At each time, the mean of a bin's samples that are not muted, so that the fold does not show."""

    purpose = "Averages the flattened traces of each midpoint bin into one, which makes the section."
    takes = (Domain.FLATTENED,)
    gives = Domain.STACKED

    kind: Literal["stack"] = "stack"

    def apply(self, gather: Gather) -> Gather:
        sums = Sums.over(gather.cdp.min(), gather.cdp.max(), gather.samples.shape[1])
        sums.add(gather)
        return sums.section(gather)


@dataclass
class Sums:
    """A stack in the making, for a run of bins."""

    first_cdp: int
    total: Array
    count: Array

    @classmethod
    def over(cls, first_cdp: int, last_cdp: int, sample_count: int) -> Self:
        shape = last_cdp - first_cdp + 1, sample_count
        return cls(int(first_cdp), np.zeros(shape, np.float32), np.zeros(shape, np.int32))

    def add(self, gather: Gather) -> None:
        for row, trace in zip(gather.cdp - self.first_cdp, gather.samples, strict=True):
            if np.isfinite(trace).all():
                self.total[row] += trace
                self.count[row] += trace != 0

    def merge(self, part: "Sums") -> None:
        rows = slice(part.first_cdp - self.first_cdp, part.first_cdp - self.first_cdp + len(part.total))
        self.total[rows] += part.total
        self.count[rows] += part.count

    def section(self, like: Gather) -> Gather:
        """A trace for every bin, on the time axis of `like`."""
        none = np.zeros(len(self.total), int)
        return replace(
            like,
            samples=self.total / np.maximum(self.count, 1).astype(np.float32),
            first_sample_s=none + like.first_sample_s[0],
            offset_m=none * 0.0,
            shot=none,
            channel=none,
            cdp=self.first_cdp + np.arange(len(none)),
        )
