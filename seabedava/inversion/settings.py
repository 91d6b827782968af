"""What the user can set in the inversion."""

from typing import Literal, Self

from pydantic import Field, model_validator

from seabedava.settings import Settings

ANGLE_PRESETS_DEG = {"narrow": (0.0, 30.0), "wide": (0.0, 60.0)}
NEAR_ANGLE_LIMITS_DEG = 2.0, 60.0

Method = Literal["gauss-newton", "levenberg-marquardt", "steepest-descent", "two-step", "two-step-refined"]


class InversionSettings(Settings):
    method: Method = Field(
        default="gauss-newton", title="Method", description="How the value is found. The interval is the data's own."
    )
    min_angle_deg: float = Field(default=0.0, ge=0, lt=85, title="Smallest angle", description="Of the traces used.")
    max_angle_deg: float = Field(default=60.0, gt=0, le=85, title="Largest angle", description="Of the traces used.")
    near_angle_deg: float = Field(
        default=20.0,
        ge=NEAR_ANGLE_LIMITS_DEG[0],
        le=NEAR_ANGLE_LIMITS_DEG[1],
        title="Near range",
        description="The two-step methods fit their straight line up to this angle.",
    )
    vp_min_m_s: float = Field(default=200.0, ge=50, le=7000, title="Lowest Vp", description="Bound of the search.")
    vp_max_m_s: float = Field(default=4000.0, ge=50, le=7000, title="Highest Vp", description="Bound of the search.")
    vs_min_m_s: float = Field(default=10.0, ge=1, le=4000, title="Lowest Vs", description="Bound of the search.")
    vs_max_m_s: float = Field(
        default=2000.0,
        ge=1,
        le=4000,
        title="Highest Vs",
        description="Bound of the search. Vs also stays under 0.6 Vp.",
    )
    density_min_kg_m3: float = Field(
        default=1000.0, ge=500, le=4000, title="Lowest density", description="Bound of the search."
    )
    density_max_kg_m3: float = Field(
        default=2800.0, ge=500, le=4000, title="Highest density", description="Bound of the search."
    )
    damping: float | None = Field(
        default=None,
        gt=0,
        le=1e12,
        title="Damping λ",
        description="Of each Gauss-Newton step, for km/s and g/cm³. If unset, the corner of each bin's L-curve.",
    )
    starts: int = Field(
        default=96, ge=4, le=2000, title="Random starts", description="Drawn within the bounds; the best are iterated."
    )
    realizations: int = Field(
        default=1000, ge=100, le=100_000, title="Realisations", description="Monte Carlo inversions for each bin."
    )
    seed: int = Field(default=0, ge=0, lt=2**63, title="Seed", description="Of every random draw.")

    @property
    def is_two_step(self) -> bool:
        return self.method in ("two-step", "two-step-refined")

    @model_validator(mode="after")
    def _ranges_are_open(self) -> Self:
        for low, high in (
            ("min_angle_deg", "max_angle_deg"),
            ("vp_min_m_s", "vp_max_m_s"),
            ("vs_min_m_s", "vs_max_m_s"),
            ("density_min_kg_m3", "density_max_kg_m3"),
        ):
            if getattr(self, low) >= getattr(self, high):
                raise ValueError(f"{low} must be less than {high}")
        if self.vs_min_m_s >= 0.5 * self.vp_min_m_s:
            raise ValueError("vs_min_m_s must be less than half of vp_min_m_s")
        return self
