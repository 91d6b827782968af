"""A sequence of steps, and the part of it that the Rpp branch may see."""

from typing import Annotated, get_args

import numpy as np
from pydantic import Field

from seabedava.arrays import Array
from seabedava.processing.bandpass import BandPass
from seabedava.processing.mute import Mute
from seabedava.processing.spreading import Spreading
from seabedava.processing.step import Edit, Gather, LinearFilter, Step
from seabedava.processing.trace_edit import TraceEdit
from seabedava.settings import Settings
from seabedava.survey.line import Line

AnyStep = Annotated[BandPass | TraceEdit | Mute | Spreading, Field(discriminator="kind")]
STEP_TYPES: tuple[type[Step], ...] = get_args(get_args(AnyStep)[0])


class Flow(Settings):
    """`apply` makes the picture. The Rpp branch reads the recorded traces and uses only the methods after it."""

    steps: tuple[AnyStep, ...] = Field(default=(), title="Steps", description="Applied in this order.")

    def check(self, line: Line) -> None:
        """Raises `InputError` if an enabled step does not suit the line."""
        for step in self._enabled():
            step.check(line)

    def apply(self, gather: Gather) -> Gather:
        for step in self._enabled():
            gather = step.apply(gather)
        return gather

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
