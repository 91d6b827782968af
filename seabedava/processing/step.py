"""What a flow step is: settings, a declared effect on amplitudes, and a function from gather to gather."""

from abc import abstractmethod
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import ClassVar, Self

import numpy as np
import scipy.fft
from pydantic import Field

from seabedava.arrays import Array
from seabedava.errors import InputError
from seabedava.processing.scene import Scene
from seabedava.settings import Settings
from seabedava.survey.line import Line


class Effect(Enum):
    """What a step does to amplitudes, which decides how the Rpp branch treats it."""

    LINEAR_FILTER = "linear filter"  # applied to the data and the modelled wavelet alike
    KNOWN_GAIN = "known gain"  # never applied before measuring
    EDIT = "edit"  # removes samples or reverses traces, and changes the size of nothing that it keeps
    IMAGING_ONLY = "imaging only"  # never applied before measuring

    @property
    def is_seen_by_rpp(self) -> bool:
        return self in (Effect.LINEAR_FILTER, Effect.EDIT)

    @property
    def on_amplitudes(self) -> str:
        """In plain words, for users."""
        return {
            Effect.LINEAR_FILTER: "Scales amplitudes by frequency",
            Effect.KNOWN_GAIN: "Scales amplitudes by a known gain",
            Effect.EDIT: "Zeroes or reverses; the rest keeps its size",
            Effect.IMAGING_ONLY: "Does not preserve amplitudes",
        }[self]

    @property
    def on_rpp(self) -> str:
        return {
            Effect.LINEAR_FILTER: "Rpp sees it, and the wavelet gets it too",
            Effect.EDIT: "Rpp sees it, and skips what it removes",
        }.get(self, "Picture only: Rpp never sees it")


class Domain(Enum):
    """What the traces are at a place in the flow, in the order that they go through."""

    RECORDED = "recorded traces"
    FLATTENED = "traces after NMO"
    STACKED = "a stack"
    MIGRATED = "a migrated section"


@dataclass(frozen=True)
class Gather:
    """Traces in memory. Every array has a row per trace."""

    samples: Array
    sample_interval_s: float
    first_sample_s: Array
    offset_m: Array
    shot: Array
    channel: Array
    water_velocity_m_s: float
    cdp: Array = field(default_factory=lambda: np.zeros(0, int))
    scene: Scene | None = None
    delay_s: float = 0.0  # from the time of an arrival to the middle of its pulse; known only with a scene
    kept_delay_s: float = 0.0  # what NMO leaves of that, so that a minimum-phase pulse starts at its reflector

    @classmethod
    def read(cls, line: Line, rows: slice | Array) -> Self:
        return cls(
            samples=line.read(rows),
            sample_interval_s=line.sample_interval_s,
            first_sample_s=line.first_sample_s[rows],
            offset_m=line.geometry.offset_m[rows],
            shot=line.geometry.shot[rows],
            channel=line.geometry.channel[rows],
            water_velocity_m_s=line.survey.water.velocity_m_s,
            cdp=line.geometry.bins.cdp[line.geometry.bin_index[rows]],
        )

    @property
    def needed_scene(self) -> Scene:
        if self.scene is None:
            raise ValueError("this step needs a gather that was read with its scene")
        return self.scene

    @property
    def time_s(self) -> Array:
        """The time of every sample since the shot."""
        return np.asarray(self.first_sample_s[:, None] + self.sample_interval_s * np.arange(self.samples.shape[1]))

    def scaled(self, factor: Array) -> Self:
        """A new gather. A factor of zero gives zero even where a sample is NaN or infinite."""
        samples = np.multiply(self.samples, factor, out=np.zeros_like(self.samples), where=factor != 0)
        return replace(self, samples=samples)


class Step(Settings):
    """A step narrows `kind` to a Literal. Unless it is for imaging only, it derives from one of the bases below."""

    effect: ClassVar[Effect]
    purpose: ClassVar[str] = ""  # a sentence for the user who is choosing a step
    takes: ClassVar[tuple[Domain, ...]] = (Domain.RECORDED,)
    gives: ClassVar[Domain | None] = None  # if it differs from what it takes

    kind: str
    enabled: bool = Field(default=True, title="Enabled", description="A step that is off stays in the flow, unused.")

    @classmethod
    def display_name(cls) -> str:
        """The model's title, or else its kind in words."""
        return cls.model_config.get("title") or str(cls.model_fields["kind"].default).replace("_", " ").capitalize()

    @classmethod
    def on_amplitudes(cls) -> str:
        return cls.effect.on_amplitudes

    @property
    def reach_shots(self) -> int:
        """How many traces on each side, along a channel, have a say in a trace."""
        return 0

    @abstractmethod
    def apply(self, gather: Gather) -> Gather:
        """A gather with new samples. The one given is not changed."""

    def check(self, line: Line) -> None:
        """Raises `InputError` if a setting does not suit the line."""

    def objection(self, line: Line) -> str:
        """What `check` says, for showing at the step: no file name, and titles for keys. Empty if it suits."""
        try:
            self.check(line)
        except InputError as error:
            text = str(error).removeprefix(str(self._unsuited(line, "")))
            for name, setting in type(self).model_fields.items():
                if "_" in name:
                    text = text.replace(name, setting.title or name)
            return text[:1].upper() + text[1:]
        return ""

    def _unsuited(self, line: Line, cause_and_remedy: str) -> InputError:
        return InputError(f"{line.path}: in the flow's {self.kind} step, {cause_and_remedy}")


class LinearFilter(Step):
    """Defined by its response alone, so that the picture and the Rpp branch cannot get different filters."""

    effect: ClassVar[Effect] = Effect.LINEAR_FILTER
    takes = tuple(Domain)

    @abstractmethod
    def response(self, frequency_hz: Array) -> Array:
        """What the spectrum is multiplied by, in the convention of numpy's FFT."""

    @abstractmethod
    def ringing_s(self) -> float:
        """How long the impulse response takes to die away."""

    def apply(self, gather: Gather) -> Gather:
        count = gather.samples.shape[1]
        # Padding keeps the end of a trace from wrapping round to its start.
        padding = int(min(self.ringing_s() / gather.sample_interval_s, 4 * count))
        length = scipy.fft.next_fast_len(count + padding, real=True)
        return filtered(gather, self.response(scipy.fft.rfftfreq(length, gather.sample_interval_s)), length)


def filtered(gather: Gather, response: Array, length: int) -> Gather:
    """By a response at the frequencies of an FFT of this length."""
    samples, count = gather.samples, gather.samples.shape[1]
    with np.errstate(invalid="ignore"):  # a trace with infinite samples becomes NaN, and spoils no other
        # The padding eases from the last sample to the first. Swell that was cut off with a step would ring.
        ease = np.sin(0.5 * np.pi * np.minimum(np.linspace(0, 4, length - count, dtype=samples.dtype), 1)) ** 2
        spectrum = scipy.fft.rfft(np.hstack([samples, samples[:, -1:] * (1 - ease) + samples[:, :1] * ease]))
        spectrum *= response.astype(spectrum.dtype)
    return replace(gather, samples=scipy.fft.irfft(spectrum, length)[:, :count].copy())


class KnownGain(Step):
    effect: ClassVar[Effect] = Effect.KNOWN_GAIN
    takes = tuple(Domain)

    @abstractmethod
    def gain(self, gather: Gather) -> Array:
        """The factor of every sample. It may depend on times and offsets, but not on the samples."""

    def apply(self, gather: Gather) -> Gather:
        return gather.scaled(self.gain(gather))


class Edit(Step):
    """The Rpp branch reads the traces as recorded, and asks an edit what it would have done to them."""

    effect: ClassVar[Effect] = Effect.EDIT

    def polarity(self, shot: Array, channel: Array) -> Array:
        """For each trace +1, −1 if it is reversed, or 0 if it is killed."""
        return np.ones(np.shape(shot), dtype=np.int8)

    def muted_before_s(self, offset_m: Array) -> Array:
        """For each trace, the time from which the samples keep their size."""
        return np.full(np.shape(offset_m), -np.inf)


class SceneStep(Step):
    """It needs to know the line as a whole, so a flow leaves it out for a gather that has no scene."""

    effect: ClassVar[Effect] = Effect.IMAGING_ONLY


class Branch(SceneStep):
    """It makes something of its own from the traces at its place in the flow, and hands them on as they are."""

    @classmethod
    def on_amplitudes(cls) -> str:
        return "Hands the traces on unchanged"

    def apply(self, gather: Gather) -> Gather:
        return gather
