"""What one step, or a whole flow, does to a gather."""

from dataclasses import dataclass, replace

import numpy as np

from seabedava.processing.flow import Flow
from seabedava.processing.step import Gather


@dataclass(frozen=True)
class Comparison:
    before: Gather
    after: Gather
    difference: Gather  # before minus after: what was taken out
    keeps_scale: bool  # no gain lies between the two, so one scale suits both


def compare(flow: Flow, gather: Gather, step_index: int | None = None) -> Comparison:
    """Across one step, with those ahead of it applied to both sides; without an index, across the whole flow."""
    ahead, across = flow.steps[: step_index or 0], flow.steps[step_index:][: None if step_index is None else 1]
    before = Flow(steps=ahead).apply(gather)
    after = Flow(steps=across).apply(before)
    with np.errstate(invalid="ignore", over="ignore"):
        difference = replace(before, samples=before.samples - after.samples)
    return Comparison(before, after, difference, all(step.effect.is_seen_by_rpp for step in across if step.enabled))
