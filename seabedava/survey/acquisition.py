"""What the survey file says about the water, the source and the streamer."""

from pathlib import Path
from typing import Self

from pydantic import Field, model_validator

from seabedava.formats.reading import AS_STATED, Reading
from seabedava.settings import Settings

_SOURCE_DEPTH_SD, _STREAMER_DEPTH_SD = 0.10, 0.15  # of the depth, where the survey file states none


class Water(Settings):
    velocity_m_s: float = Field(ge=1380, le=1620, title="Velocity", description="Mean sound speed in the water.")
    density_kg_m3: float = Field(ge=950, le=1250, title="Density", description="Density just above the seabed.")
    velocity_sd_m_s: float = Field(
        default=5.0, gt=0, le=50, title="Velocity error", description="Standard deviation of the sound speed."
    )


class Source(Settings):
    depth_m: float = Field(gt=0, le=50, title="Depth", description="Tow depth of the source.")
    depth_sd_m: float | None = Field(
        default=None, ge=0, le=20, title="Depth error", description="Standard deviation; a tenth of the depth if unset."
    )
    signature: Path | None = Field(
        default=None,
        title="Signature",
        description="A table of time_ms and amplitude, or one trace of SEG-Y. If unset, taken from the data.",
    )
    signature_includes_ghost: bool = Field(
        default=False,
        title="Signature includes the ghost",
        description="True for a vertical far-field signature, which holds the source's surface reflection.",
    )
    signature_calibrated: bool = Field(
        default=False,
        title="Signature is calibrated",
        description="True if the signature is the pressure at 1 m, in the traces' units.",
    )

    @property
    def depth_error_m(self) -> float:
        """One standard deviation, stated or usual."""
        return _SOURCE_DEPTH_SD * self.depth_m if self.depth_sd_m is None else self.depth_sd_m

    @model_validator(mode="after")
    def _signature_is_given(self) -> Self:
        if self.signature is None and (self.signature_calibrated or self.signature_includes_ghost):
            raise ValueError("signature_calibrated and signature_includes_ghost need a signature file")
        return self


class Streamer(Settings):
    depth_m: float = Field(gt=0, le=50, title="Depth", description="Tow depth of the streamer.")
    depth_sd_m: float | None = Field(
        default=None, ge=0, le=20, title="Depth error", description="Standard deviation; 15 % of the depth if unset."
    )
    group_length_m: float = Field(
        ge=0, le=100, title="Group length", description="Length of one hydrophone group; 0 for a single hydrophone."
    )
    hydrophones_per_group: int = Field(
        ge=1, le=128, title="Hydrophones in a group", description="They are taken as evenly spaced."
    )

    @property
    def depth_error_m(self) -> float:
        """One standard deviation, stated or usual."""
        return _STREAMER_DEPTH_SD * self.depth_m if self.depth_sd_m is None else self.depth_sd_m


class Layout(Settings):
    """The spread, for files whose headers hold no geometry."""

    near_offset_m: float = Field(
        ge=0, le=5000, title="Near offset", description="From the source to the centre of the nearest group."
    )
    group_interval_m: float = Field(gt=0, le=200, title="Group interval", description="Between group centres.")
    near_channel: int = Field(ge=0, title="Near channel", description="The file's number for the nearest group.")
    shot_interval_m: float | None = Field(
        default=None, gt=0, le=1000, title="Shot interval", description="Distance between consecutive shot numbers."
    )
    navigation: Path | None = Field(
        default=None, title="Navigation", description="A table of shot, x_m and y_m, or a UKOOA P1/90 file."
    )
    navigation_line: str | None = Field(
        default=None, title="Line in it", description="The line's name in a P1/90 file that holds several."
    )


class Position(Settings):
    epsg: int | None = Field(
        default=None,
        gt=0,
        title="EPSG code",
        description="The grid of the coordinates, or the one to project latitudes and longitudes onto.",
    )


class KnownSeabed(Settings):
    """One place where the seabed is known, from a core for instance. It fixes the scale of the amplitudes."""

    cdp: int = Field(ge=1, title="Midpoint bin", description="The cdp of the place, as in profile.csv.")
    line: str | None = Field(
        default=None, title="Line", description="The line it lies on; needed if there are several."
    )
    core: str | None = Field(default=None, title="Core", description="The name of the core that it comes from.")
    vp_m_s: float = Field(ge=100, le=6000, title="Vp", description="P velocity there.")
    density_kg_m3: float = Field(ge=1000, le=3200, title="Density", description="Bulk density there.")
    impedance_sd_percent: float = Field(
        default=3.0, gt=0, le=50, title="Impedance error", description="Standard deviation of Vp times density."
    )


class AppliedGain(Settings):
    """A gain that the file's samples already hold. It is undone as they are read; its parts multiply."""

    time_power: float = Field(
        default=0.0, ge=-4, le=4, title="Power of time", description="2 for t², with t in seconds from the shot."
    )
    db_per_s: float = Field(
        default=0.0, ge=-1000, le=1000, title="Exponential gain", description="In dB a second, from the shot."
    )
    offset_power: float = Field(
        default=0.0, ge=-3, le=3, title="Power of offset", description="1 for a gain equal to the offset in metres."
    )

    @property
    def is_stated(self) -> bool:
        return bool(self.time_power or self.db_per_s or self.offset_power)


class Survey(Settings):
    water: Water
    source: Source
    streamer: Streamer
    layout: Layout | None = None
    position: Position = Position()
    segy: Reading = AS_STATED
    applied_gain: AppliedGain = AppliedGain()
    known_seabed: KnownSeabed | None = None
    guessed: tuple[str, ...] = Field(
        default=(), title="Guessed", description="Keys, such as source.depth_m, that are typical values and not facts."
    )
