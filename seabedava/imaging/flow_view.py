"""The flow editor's pictures: the traces before and after some steps, in the sort that those steps work on."""

from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from seabedava.arrays import Array
from seabedava.imaging.traces import Traces
from seabedava.processing.angle_gathers import AngleGathers
from seabedava.processing.comparison import compare
from seabedava.processing.flow import Flow
from seabedava.processing.migration import Migration
from seabedava.processing.nmo import Nmo
from seabedava.processing.scene import Scene
from seabedava.processing.spreading import Spreading
from seabedava.processing.stack import Stack
from seabedava.processing.step import Gather, KnownGain, SceneStep, Step
from seabedava.progress import SILENT, Monitor
from seabedava.settings import changed
from seabedava.survey.line import Line


class Across(Enum):
    """What a picture's traces are named by."""

    CHANNEL = "Channel"
    OFFSET = "Offset (m)"
    ANGLE = "Angle (°)"
    CDP = "CDP"


@dataclass(frozen=True)
class FlowView:
    before: Gather
    after: Gather
    difference: Gather | None  # before minus after, unless the samples have moved to other times or traces
    keeps_scale: bool
    axes: tuple[Across, Across] = Across.CHANNEL, Across.CHANNEL
    angles_deg: Array | None = None

    def names(self, side: int) -> Array:
        """Of the traces before (0) or after (1)."""
        gather, axis = (self.before, self.after)[side], self.axes[side]
        if axis is Across.ANGLE and self.angles_deg is not None:
            return self.angles_deg
        return {Across.CHANNEL: gather.channel, Across.OFFSET: gather.offset_m}.get(axis, gather.cdp)


@dataclass(frozen=True)
class Stretch:
    """The enabled steps that are compared across, and those that both sides have been through."""

    ahead: Flow
    across: Flow

    @classmethod
    def of(cls, flow: Flow, start: int, stop: int) -> "Stretch":
        ahead, across = (
            changed(flow, steps=steps).split()[0] for steps in (flow.steps[:start], flow.steps[start:stop])
        )
        return cls(ahead, across)

    @classmethod
    def up_to_moveout(cls, flow: Flow) -> "Stretch":
        """As much of a flow as leaves a shot at its recorded times."""
        ahead = flow.split(Nmo, Stack, Migration)[0]
        return cls(Flow(), changed(ahead, steps=tuple(one for one in ahead.steps if not isinstance(one, AngleGathers))))

    @property
    def whole(self) -> Flow:
        return changed(self.ahead, steps=self.ahead.steps + self.across.steps)

    @property
    def needs_scene(self) -> bool:
        steps = self.whole.steps
        return any(isinstance(one, SceneStep) or (isinstance(one, Spreading) and one.by_velocities) for one in steps)

    @property
    def needs_stack(self) -> bool:
        return self.whole.first(Stack) is not None

    @property
    def source(self) -> Across:
        """A shot, a midpoint or the whole line."""
        if self.ahead.first(Stack):
            return Across.CDP
        return Across.OFFSET if self.across.first(Stack) or self.across.first(AngleGathers) else Across.CHANNEL

    @property
    def keeps_scale(self) -> bool:
        return self.across.first(KnownGain) is None  # type: ignore[type-abstract]


def objection_to(flow: Flow, line: Line, must_stack: bool = False) -> str:
    """Why these steps cannot be applied to the line, in the forms' words. Empty if they can."""
    misplaced = flow.misplaced()
    for at, step in enumerate(flow.steps):
        if step.enabled and (why := step.objection(line)):
            return f"The {step.display_name()} step does not suit this line. {why}"
        if at in misplaced:
            return f"The {step.display_name()} step is out of place. {misplaced[at]}"
    if must_stack and flow.first(Stack) is None:
        return "The flow makes no section. Choose Add step ▸ All the imaging steps, or switch NMO and Stack on."
    return ""


def on_shot(line: Line, scene: Scene | None, stretch: Stretch, shot_index: int) -> FlowView:
    """With a scene, faulty traces are left out and neighbouring shots have their say, as for the sections."""
    shot = line.geometry.shot_rows(shot_index)
    if scene is None:
        plain = compare(stretch.across, stretch.ahead.apply(Gather.read(line, shot)))
        return FlowView(plain.before, plain.after, plain.difference, plain.keeps_scale)
    traces, rows = Traces(line, scene), np.arange(shot.start, shot.stop)
    before, after = traces.through(stretch.ahead, rows), traces.through(stretch.whole, rows)
    return FlowView(before, after, None if stretch.across.first(Nmo) else _less(before, after), stretch.keeps_scale)


def on_midpoint(line: Line, scene: Scene, stretch: Stretch, bin_index: int, stack: Gather | None) -> FlowView | None:
    """Across the stack if that is given, or else across the angle gathers. None for a bin without traces."""
    traces, step = Traces(line, scene), stretch.across.first(AngleGathers) or AngleGathers()
    if (pool := traces.pool(stretch.ahead, bin_index, step.pooled_bins if stack is None else 1)) is None:
        return None
    if stack is not None:
        return FlowView(pool, stack, None, True, (Across.OFFSET, Across.CDP))
    cdp = int(line.geometry.bins.cdp[bin_index])
    samples, none = step.by_angle(pool, cdp), np.zeros(len(step.angles_deg), int)
    after = replace(
        pool,
        samples=samples,
        first_sample_s=none + scene.first_s,
        offset_m=none,
        shot=none,
        channel=none,
        cdp=none + cdp,
        delay_s=pool.kept_delay_s,
    )
    return FlowView(pool, after, None, True, (Across.OFFSET, Across.ANGLE), step.angles_deg)


def on_section(stack: Gather, stretch: Stretch, monitor: Monitor = SILENT) -> FlowView:
    """`stack` is as the stack step leaves it."""

    def through(steps: tuple[Step, ...], section: Gather) -> Gather:
        for step in steps:
            section = step.apply(section, monitor) if isinstance(step, Migration) else step.apply(section)
        return section

    before = through(stretch.ahead.split(Stack)[1].steps[1:], stack)
    after = through(stretch.across.steps, before)
    return FlowView(before, after, _less(before, after), stretch.keeps_scale, (Across.CDP, Across.CDP))


def _less(before: Gather, after: Gather) -> Gather:
    with np.errstate(invalid="ignore", over="ignore"):
        return replace(before, samples=before.samples - after.samples)
