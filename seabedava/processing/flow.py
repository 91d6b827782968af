"""A sequence of steps, and the part of it that the Rpp branch may see."""

from typing import Annotated, TypeVar, get_args

import numpy as np
from pydantic import Field

from seabedava.arrays import Array
from seabedava.processing.angle_gathers import AngleGathers
from seabedava.processing.bandpass import BandPass
from seabedava.processing.deconvolution import Deconvolution
from seabedava.processing.designature import Designature
from seabedava.processing.migration import Migration
from seabedava.processing.mute import Mute
from seabedava.processing.nmo import Nmo
from seabedava.processing.spreading import Spreading
from seabedava.processing.stack import Stack
from seabedava.processing.step import Domain, Edit, Gather, LinearFilter, SceneStep, Step
from seabedava.processing.trace_edit import TraceEdit
from seabedava.processing.velocity_analysis import VelocityAnalysis
from seabedava.settings import Settings, changed
from seabedava.survey.line import Line

# In the order of Aleardi and Tognarelli's Table 2.
AnyStep = Annotated[
    BandPass
    | TraceEdit
    | Mute
    | Designature
    | VelocityAnalysis
    | Spreading
    | Deconvolution
    | AngleGathers
    | Nmo
    | Stack
    | Migration,
    Field(discriminator="kind"),
]
STEP_TYPES: tuple[type[Step], ...] = get_args(get_args(AnyStep)[0])
Kind = TypeVar("Kind", bound=Step)


class Flow(Settings):
    """`apply` makes the picture. The Rpp branch reads the recorded traces and uses only the methods after it."""

    steps: tuple[AnyStep, ...] = Field(default=(), title="Steps", description="Applied in this order.")

    def check(self, line: Line) -> None:
        """Raises `InputError` if an enabled step does not suit the line."""
        for step in self._enabled():
            step.check(line)

    def apply(self, gather: Gather) -> Gather:
        """A gather without a scene keeps its recorded times: the steps that need one are left out."""
        for step in self._enabled():
            if gather.scene is not None or not isinstance(step, SceneStep):
                gather = step.apply(gather)
        return gather

    @property
    def reach_shots(self) -> int:
        return sum(step.reach_shots for step in self._enabled())

    def first(self, kind: type[Kind]) -> Kind | None:
        """Of the enabled steps."""
        return next((step for step in self._enabled() if isinstance(step, kind)), None)

    def split(self, *kinds: type[Step]) -> tuple["Flow", "Flow"]:
        """The enabled steps before the first of any of these kinds, and those from it on."""
        steps = self._enabled()
        at = next((at for at, step in enumerate(steps) if isinstance(step, kinds)), len(steps))
        return changed(self, steps=tuple(steps[:at])), changed(self, steps=tuple(steps[at:]))

    def misplaced(self) -> dict[int, str]:
        """For the index of each enabled step that cannot stand where it does, why. It matters only to the sections."""
        found, domain, order = {}, Domain.RECORDED, list(Domain)
        for at, step in enumerate(self.steps):
            if not step.enabled:
                continue
            if domain in step.takes:
                domain = step.gives or domain
                continue
            needed = step.takes[-1]
            if order.index(needed) > order.index(domain):
                remedy = f"Put an enabled {_maker_of(needed)} step ahead of it."
            elif step.gives is not None:
                remedy = "The flow has such a step already: remove one."
            else:
                remedy = f"Move it ahead of the {_maker_of(order[order.index(needed) + 1])} step."
            found[at] = f"It works on {needed.value}, and here it gets {domain.value}. {remedy}"
        return found

    def place_for(self, kind: type[Step]) -> int:
        """Where a new step belongs: ahead of the first imaging step that Table 2 puts after it."""
        later = STEP_TYPES[STEP_TYPES.index(kind) + 1 :] if kind in STEP_TYPES else ()
        is_later = [isinstance(step, SceneStep) and type(step) in later for step in self.steps]
        return is_later.index(True) if any(is_later) else len(self.steps)

    def with_imaging(self) -> "Flow":
        """With each step from designature to migration that it lacks."""
        flow = self
        for kind in (Designature, VelocityAnalysis, Spreading, Deconvolution, AngleGathers, Nmo, Stack, Migration):
            if not any(isinstance(step, kind) for step in flow.steps):
                at, step = flow.place_for(kind), Spreading(by_velocities=True) if kind is Spreading else kind()
                ahead, behind = flow.steps[:at], flow.steps[at:]
                if kind in (Designature, VelocityAnalysis):
                    # A gain lifts the bubble against its pulse, and this one can use the velocities only after them.
                    gains = (changed(one, by_velocities=True) for one in ahead if isinstance(one, Spreading))
                    ahead, behind = tuple(one for one in ahead if not isinstance(one, Spreading)), (*gains, *behind)
                flow = changed(flow, steps=(*ahead, step, *behind))
        return flow

    def response(self, frequency_hz: Array) -> Array:
        """Of all linear filters together, in the convention of numpy's FFT."""
        response = np.ones(np.shape(frequency_hz))
        for step in self._enabled():
            if isinstance(step, LinearFilter):
                response = response * step.response(frequency_hz)
        return response

    def polarity(self, shot: Array, channel: Array) -> Array:
        """For each trace +1, −1 if it is reversed, or 0 if it is killed."""
        polarity = np.ones(np.shape(shot), dtype=np.int8)
        for step in self._edits():
            polarity *= step.polarity(shot, channel)
        return polarity

    def muted_before_s(self, offset_m: Array) -> Array:
        """For each trace, the end of the latest mute's taper; −inf without a mute."""
        time_s = np.full(np.shape(offset_m), -np.inf)
        for step in self._edits():
            time_s = np.maximum(time_s, step.muted_before_s(offset_m))
        return time_s

    def for_measuring(self) -> "Flow":
        """Only the steps that the Rpp branch sees. A change in any other leaves results as they are."""
        return Flow(steps=tuple(s for s in self.steps if s.enabled and s.effect.is_seen_by_rpp))

    def _enabled(self) -> list[Step]:
        return [step for step in self.steps if step.enabled]

    def _edits(self) -> list[Edit]:
        return [step for step in self._enabled() if isinstance(step, Edit)]


def _maker_of(domain: Domain) -> str:
    return next(kind.display_name() for kind in STEP_TYPES if kind.gives is domain)
