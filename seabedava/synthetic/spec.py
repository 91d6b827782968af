"""What a simulated line is made from."""

from dataclasses import dataclass
from typing import Literal

SourceKind = Literal["airgun", "sparker"]


@dataclass(frozen=True)
class Sediment:
    """Velocities are phase velocities at the line's reference frequency. Q may be infinite; Vs may not be zero."""

    name: str
    vp_m_s: float
    vs_m_s: float
    density_kg_m3: float
    qp: float
    qs: float

    def __post_init__(self) -> None:
        if min(self.vp_m_s, self.vs_m_s, self.density_kg_m3, self.qp, self.qs) <= 0:
            raise ValueError(f"{self.name}: velocities, density and Q must be above zero")


@dataclass(frozen=True)
class Zone:
    """A stretch of one seabed: (sediment, thickness in m) from the top down, over a half-space.

    Zones divide the full-fold part of the line in proportion to `share`; the first and last run on to its ends.
    """

    layers: tuple[tuple[Sediment, float], ...]
    half_space: Sediment
    share: float = 1.0

    @property
    def sediments(self) -> tuple[Sediment, ...]:
        """From the seabed down."""
        return (*(sediment for sediment, _ in self.layers), self.half_space)


@dataclass(frozen=True)
class Faults:
    """Channels and shots go by their numbers in the file."""

    dead_channels: tuple[int, ...] = ()
    weak_channels: tuple[int, ...] = ()
    reversed_channels: tuple[int, ...] = ()
    noisy_channels: tuple[int, ...] = ()
    misfire_shots: tuple[int, ...] = ()
    spikes: int = 0
    clip_level: float | None = None  # in the unit of LineSpec.noise_level


_SILT = Sediment("silt", 1575, 125, 1650, 70, 25)
_FIRM_SAND = Sediment("firm sand", 1850, 400, 2050, 60, 30)


@dataclass(frozen=True)
class LineSpec:
    """The truth about a line. The survey file repeats it, except where a `stated_` field is set."""

    shots: int = 60
    first_shot: int = 1
    channels: int = 48  # channel 1 is the nearest
    near_offset_m: float = 25.0
    group_interval_m: float = 12.5
    shot_interval_m: float = 12.5
    sample_interval_s: float = 0.001
    samples: int = 600

    water_velocity_m_s: float = 1495.0
    water_density_kg_m3: float = 1025.0
    start_depth_m: float = 95.0
    end_depth_m: float = 100.0
    undulation_m: float = 0.5  # amplitude of a sine added to the slope
    undulation_length_m: float = 600.0
    zones: tuple[Zone, ...] = (Zone(((_SILT, 35.0),), _FIRM_SAND),)

    source_kind: SourceKind = "airgun"
    peak_frequency_hz: float = 100.0
    reference_frequency_hz: float | None = None  # of the sediments' velocities; the peak frequency if unset
    bubble_period_s: float | None = None  # typical of the source's kind and frequency if unset
    amplitude_scale: float = 100.0  # peak of the signature, in the traces' units at 1 m
    source_depth_m: float = 2.5

    streamer_depth_m: float = 3.0  # at both ends
    streamer_sag_m: float = 0.0  # how much deeper the middle hangs
    group_length_m: float = 12.5
    hydrophones: int = 8

    # Both are RMS, against the peak that a perfect reflector at the mean water depth would give on channel 1.
    noise_level: float = 0.0015
    swell_level: float = 0.015
    shot_strength_sd: float = 0.04
    channel_gain_sd: float = 0.03
    faults: Faults = Faults()
    seed: int = 0

    with_signature: bool = True
    stated_source_depth_m: float | None = None
    stated_streamer_depth_m: float | None = None
    stated_water_velocity_m_s: float | None = None

    def __post_init__(self) -> None:
        if min(self.shots, self.channels, self.samples, self.hydrophones, len(self.zones)) < 1:
            raise ValueError("a line needs at least one shot, channel, sample, hydrophone and zone")
        if self.peak_frequency_hz * self.sample_interval_s > 0.2:
            raise ValueError("the source needs at least five samples in a period of its peak frequency")
        deepest_tow_m = max(self.source_depth_m, self.streamer_depth_m + max(self.streamer_sag_m, 0))
        if min(self.start_depth_m, self.end_depth_m) - abs(self.undulation_m) <= deepest_tow_m:
            raise ValueError("the source and the streamer must stay above the seabed")
        self._check_faults()

    def _check_faults(self) -> None:
        faults = self.faults
        channels = faults.dead_channels + faults.weak_channels + faults.reversed_channels + faults.noisy_channels
        if not all(1 <= channel <= self.channels for channel in channels):
            raise ValueError(f"faulty channels must lie between 1 and {self.channels}")
        if not all(0 <= shot - self.first_shot < self.shots for shot in faults.misfire_shots):
            raise ValueError(f"misfires must lie between shots {self.first_shot} and {self.last_shot}")

    @property
    def last_shot(self) -> int:
        return self.first_shot + self.shots - 1
