"""What an interpreter changes by hand. Edits are records laid over the automatic result, in their order."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from seabedava.arrays import Array
from seabedava.settings import Settings
from seabedava.survey.geometry import Geometry


class Place(Settings):
    """The traces within all the ranges given. Ranges include both ends, and go by the file's numbers."""

    shots: tuple[int, int] | None = None
    channels: tuple[int, int] | None = None
    cdps: tuple[int, int] | None = None

    @classmethod
    def of_trace(cls, shot: int, channel: int) -> Self:
        return cls(shots=(shot, shot), channels=(channel, channel))

    def holds(self, geometry: Geometry) -> Array:
        held = np.ones(len(geometry.shot), bool)
        cdp = geometry.bins.cdp[geometry.bin_index] if self.cdps else None
        for ends, numbers in ((self.shots, geometry.shot), (self.channels, geometry.channel), (self.cdps, cdp)):
            if ends is not None and numbers is not None:
                held &= (numbers >= min(ends)) & (numbers <= max(ends))
        return held

    def __str__(self) -> str:
        named = {"shot": self.shots, "channel": self.channels, "cdp": self.cdps}
        parts = [
            f"{name} {ends[0]}" if ends[0] == ends[1] else f"{name}s {min(ends)}–{max(ends)}"
            for name, ends in named.items()
            if ends is not None
        ]
        return ", ".join(parts) or "the whole line"


class Reject(Settings):
    kind: Literal["reject"] = "reject"
    place: Place


class Restore(Settings):
    """Use these traces again, whoever left them out."""

    kind: Literal["restore"] = "restore"
    place: Place


class Accept(Settings):
    """The interpreter has looked here. It changes no number and lifts no flag."""

    kind: Literal["accept"] = "accept"
    place: Place


class MovePick(Settings):
    kind: Literal["pick"] = "pick"
    shot: int
    channel: int
    time_ms: float = Field(gt=0)

    @property
    def place(self) -> Place:
        return Place.of_trace(self.shot, self.channel)


class Retrack(Settings):
    """Pick a stretch again near a drawn guide."""

    kind: Literal["retrack"] = "retrack"
    cdps: tuple[int, ...] = Field(min_length=1)
    depths_m: tuple[Annotated[float, Field(gt=0)], ...]

    @model_validator(mode="after")
    def _is_a_line(self) -> Self:
        if len(self.cdps) != len(self.depths_m) or list(self.cdps) != sorted(set(self.cdps)):
            raise ValueError("a guide needs one depth for each cdp, in rising order of cdp")
        return self

    @property
    def place(self) -> Place:
        return Place(cdps=(self.cdps[0], self.cdps[-1]))


Edit = Annotated[Reject | Restore | Accept | MovePick | Retrack, Field(discriminator="kind")]


def set_aside(edits: tuple[Edit, ...], geometry: Geometry) -> Array:
    """Traces whose automatic pick the interpreter has overruled, and that a calibration should not rest on."""
    aside = np.zeros(len(geometry.shot), bool)
    for edit in edits:
        if isinstance(edit, Reject | MovePick | Restore):
            aside[edit.place.holds(geometry)] = not isinstance(edit, Restore)
    return aside


def drawn_depths_m(edits: tuple[Edit, ...], geometry: Geometry) -> Array:
    """For each trace the depth of the last guide that was drawn over it, or NaN."""
    depth_m = np.full(len(geometry.shot), np.nan)
    for edit in edits:
        if isinstance(edit, Retrack):
            drawn_m = np.interp(geometry.bins.cdp[geometry.bin_index], edit.cdps, edit.depths_m)
            depth_m = np.where(edit.place.holds(geometry), drawn_m, depth_m)
    return depth_m


def reviewed_bins(edits: tuple[Edit, ...], geometry: Geometry) -> Array:
    """Bins in a stretch that was accepted."""
    reviewed = np.zeros(len(geometry.bins.cdp), bool)
    for edit in edits:
        if isinstance(edit, Accept) and edit.place.cdps and not (edit.place.shots or edit.place.channels):
            reviewed |= (geometry.bins.cdp >= min(edit.place.cdps)) & (geometry.bins.cdp <= max(edit.place.cdps))
    return reviewed
