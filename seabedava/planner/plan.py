"""What the user says about a survey to come, and typical values to start from."""

from typing import Self

from pydantic import ConfigDict, Field, model_validator

from seabedava.inversion.settings import InversionSettings
from seabedava.physics.sediment import SEDIMENT_CLASSES
from seabedava.seabed.settings import RppSettings
from seabedava.settings import Settings, changed
from seabedava.survey.acquisition import Source, Streamer, Survey, Water

MOST_CHANNELS, LONGEST_M = 20_000, 20_000.0


class Plan(Settings):
    """The defaults are a well-site survey with a small air gun, over silt."""

    water_depth_m: float = Field(default=100.0, ge=2, le=5000, title="Water depth", description="Below the surface.")
    water_velocity_m_s: float = Field(
        default=1500.0, ge=1380, le=1620, title="Water velocity", description="Mean sound speed in the water."
    )
    water_velocity_sd_m_s: float = Field(
        default=5.0, gt=0, le=50, title="Velocity error", description="Standard deviation of the sound speed."
    )
    water_density_kg_m3: float = Field(
        default=1025.0, ge=950, le=1250, title="Water density", description="Just above the seabed."
    )
    slope_deg: float = Field(default=0.5, ge=0, le=5, title="Seabed slope", description="Typical, along the line.")
    vp_m_s: float = Field(default=1586.0, ge=300, le=3500, title="Vp", description="Expected in the seabed.")
    vs_m_s: float = Field(default=130.0, ge=10, le=1900, title="Vs", description="Expected in the seabed.")
    density_kg_m3: float = Field(
        default=1740.0, ge=1050, le=2700, title="Density", description="Expected in the seabed."
    )
    streamer_length_m: float = Field(
        default=600.0, gt=0, le=LONGEST_M, title="Streamer length", description="Channels times the group interval."
    )
    near_offset_m: float = Field(
        default=25.0, gt=0, le=5000, title="Near offset", description="From the source to the nearest group's centre."
    )
    group_interval_m: float = Field(
        default=12.5, ge=0.1, le=200, title="Group interval", description="Between group centres."
    )
    shot_interval_m: float = Field(default=12.5, ge=0.1, le=1000, title="Shot interval", description="Between shots.")
    group_length_m: float = Field(
        default=12.5, ge=0, le=100, title="Group length", description="Of one group; 0 for a single hydrophone."
    )
    hydrophones_per_group: int = Field(
        default=8, ge=1, le=128, title="Hydrophones", description="In one group, evenly spaced."
    )
    source_depth_m: float = Field(default=3.0, ge=0.05, le=50, title="Source depth", description="Its tow depth.")
    streamer_depth_m: float = Field(default=3.0, ge=0.05, le=50, title="Streamer depth", description="Its tow depth.")
    source_depth_sd_m: float | None = Field(
        default=None, ge=0, le=20, title="Source depth error", description="Standard deviation; 10 % if unset."
    )
    streamer_depth_sd_m: float | None = Field(
        default=None, ge=0, le=20, title="Streamer depth error", description="Standard deviation; 15 % if unset."
    )
    frequency_hz: float = Field(
        default=100.0, ge=10, le=10_000, title="Peak frequency", description="Of the source's spectrum without ghosts."
    )
    signal_to_noise: float = Field(
        default=100.0,
        ge=3,
        le=100_000,
        title="Signal to noise",
        description="The seabed reflection's peak on the nearest channel over the RMS noise, without swell noise.",
    )
    interference_percent: float = Field(
        default=0.5,
        ge=0,
        le=30,
        title="Other arrivals",
        description="The error that bubbles and deeper reflections put into Rpp, against the near traces' Rpp.",
    )
    gain_scatter_percent: float = Field(
        default=3.0, ge=0, le=20, title="Gain scatter", description="How much channels, and shots, differ in strength."
    )
    calibrated_signature: bool = Field(
        default=False, title="Calibrated signature", description="The source's pressure at 1 m will be known."
    )
    known_seabed: bool = Field(
        default=False, title="A core on the line", description="The impedance will be known to 3 % at one place."
    )
    max_angle_deg: float = Field(
        default=InversionSettings().max_angle_deg,
        ge=5,
        le=85,
        title="Largest angle",
        description="Of the traces that the inversion will use.",
    )
    pooled_bins: int = Field(
        default=RppSettings().pooled_bins, ge=1, le=25, title="Bins pooled", description="An odd number, for one curve."
    )
    wanted_vp_percent: float = Field(
        default=5.0, gt=0, le=100, title="Vp within ±", description="The wanted half-width of the 95 % interval."
    )
    wanted_density_percent: float = Field(
        default=10.0, gt=0, le=100, title="Density within ±", description="The wanted half-width of the 95 % interval."
    )

    @model_validator(mode="after")
    def _can_be_shot(self) -> Self:
        if max(self.source_depth_m, self.streamer_depth_m) >= self.water_depth_m:
            raise ValueError("source_depth_m and streamer_depth_m must be less than water_depth_m")
        if (self.source_depth_m + self.streamer_depth_m) * self.frequency_hz > 4 * self.water_velocity_m_s:
            raise ValueError(
                "source_depth_m and streamer_depth_m together must be under four wavelengths at frequency_hz, or the "
                "ghosts part from the pulse. Tow shallower, or lower the frequency"
            )
        if self.vs_m_s > 0.6 * self.vp_m_s:
            raise ValueError("vs_m_s must be at most 0.6 times vp_m_s, as in any water-saturated ground")
        if not 1 <= self.channels <= MOST_CHANNELS:
            raise ValueError(f"streamer_length_m must be from 1 to {MOST_CHANNELS} times group_interval_m")
        if self.pooled_bins % 2 == 0:
            raise ValueError("pooled_bins must be odd, so that a bin has as many neighbours on each side")
        return self

    @property
    def channels(self) -> int:
        return int(self.streamer_length_m / self.group_interval_m + 1e-6)

    def with_channels(self, count: int) -> Self:
        """As many as are allowed."""
        most = min(MOST_CHANNELS, int(LONGEST_M / self.group_interval_m))
        return changed(self, streamer_length_m=min(max(count, 1), most) * self.group_interval_m)

    @property
    def survey(self) -> Survey:
        return Survey(
            water=Water(
                velocity_m_s=self.water_velocity_m_s,
                density_kg_m3=self.water_density_kg_m3,
                velocity_sd_m_s=self.water_velocity_sd_m_s,
            ),
            source=Source(depth_m=self.source_depth_m, depth_sd_m=self.source_depth_sd_m),
            streamer=Streamer(
                depth_m=self.streamer_depth_m,
                depth_sd_m=self.streamer_depth_sd_m,
                group_length_m=self.group_length_m,
                hydrophones_per_group=self.hydrophones_per_group,
            ),
        )


class PlanFile(Settings):
    """Some values of a plan, which can be checked only together with the rest."""

    model_config = ConfigDict(extra="allow")


SEDIMENT_CREDIT = "The listed sediments are after Hamilton and Bachman (1982). Their Vs is only a round guess."

_GUESSED_VS_M_S = 250, 200, 180, 160, 150, 130, 100, 80, 60
SEDIMENTS = {
    one.name: (one.velocity_ratio, vs_m_s, one.density_kg_m3)
    for one, vs_m_s in zip(SEDIMENT_CLASSES, _GUESSED_VS_M_S, strict=True)
}

_SPREAD_KEYS = (
    "water_depth_m",
    "frequency_hz",
    "streamer_length_m",
    "near_offset_m",
    "group_interval_m",
    "shot_interval_m",
    "group_length_m",
    "hydrophones_per_group",
    "source_depth_m",
    "streamer_depth_m",
)
# Each with a water depth in which it is commonly used.
SPREADS: dict[str, dict[str, object]] = {
    "air-gun": {key: Plan.model_fields[key].default for key in _SPREAD_KEYS},
    "sparker": dict(zip(_SPREAD_KEYS, (25.0, 800.0, 96.0, 6.0, 2.0, 2.0, 0.0, 1, 0.4, 0.5), strict=True)),
    "boomer": dict(zip(_SPREAD_KEYS, (15.0, 1200.0, 60.0, 4.0, 1.0, 1.0, 0.5, 4, 0.3, 0.3), strict=True)),
}


def sediment_values(name: str, water_velocity_m_s: float) -> dict[str, object]:
    ratio, vs_m_s, density_kg_m3 = SEDIMENTS[name]
    vp_m_s = round(ratio * water_velocity_m_s)
    return {"vp_m_s": float(vp_m_s), "vs_m_s": float(vs_m_s), "density_kg_m3": float(density_kg_m3)}


def with_sediment(plan: Plan, name: str) -> Plan:
    return changed(plan, **sediment_values(name, plan.water_velocity_m_s))
