"""Kill or reverse chosen traces."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from seabedava.arrays import Array
from seabedava.processing.step import Edit, Gather
from seabedava.survey.line import Line


class TraceEdit(Edit):
    """Whole channels, whole shots, or, if both are given, those channels in those shots."""

    purpose = "Kills or reverses channels or shots, given as in 3, 7-9, on every line of the project."

    kind: Literal["trace_edit"] = "trace_edit"
    action: Literal["kill", "reverse"] = Field(
        default="kill", title="Action", description="Set the traces to zero, or reverse their polarity."
    )
    shots: tuple[int, ...] = Field(default=(), title="Shots", description="The file's numbers; every shot if empty.")
    channels: tuple[int, ...] = Field(
        default=(), title="Channels", description="The file's numbers; every channel if empty."
    )

    @model_validator(mode="after")
    def _something_is_chosen(self) -> Self:
        if not self.shots and not self.channels:
            raise ValueError("give shots, channels or both")
        return self

    def polarity(self, shot: Array, channel: Array) -> Array:
        chosen = (np.isin(shot, self.shots) | (not self.shots)) & (
            np.isin(channel, self.channels) | (not self.channels)
        )
        return np.where(chosen, 0 if self.action == "kill" else -1, 1).astype(np.int8)

    def apply(self, gather: Gather) -> Gather:
        return gather.scaled(self.polarity(gather.shot, gather.channel)[:, None])

    def check(self, line: Line) -> None:
        geometry = line.geometry
        for name, chosen, present in (
            ("shots", self.shots, geometry.shot),
            ("channels", self.channels, geometry.channel),
        ):
            if (absent := np.setdiff1d(chosen, present)).size:
                raise self._unsuited(
                    line,
                    f"{name} names {absent[0]}, which is not among the line's {name} "
                    f"({present.min()} to {present.max()}). Use the numbers in the file.",
                )
