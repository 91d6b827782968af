"""What the user can set for a buried interface."""

from typing import Literal, Self, get_args

from pydantic import Field, model_validator

from seabedava.inversion.optimisers import Optimiser
from seabedava.settings import Settings

Method = Literal[
    "gauss-newton", "levenberg-marquardt", "steepest-descent", "aki-richards", "two-term", "weighted-stack"
]
METHODS: tuple[Method, ...] = get_args(Method)
OPTIMISERS: tuple[Optimiser, ...] = ("gauss-newton", "levenberg-marquardt", "steepest-descent")
HIGHEST_VS_VP = 0.75**0.5  # the bulk modulus is zero there


class UpperLayer(Settings):
    vp_m_s: float = Field(ge=100, le=9000, title="Vp", description="P velocity just above the interface.")
    vs_m_s: float = Field(ge=5, le=6000, title="Vs", description="S velocity just above the interface.")
    density_kg_m3: float = Field(ge=500, le=6000, title="Density", description="Density just above the interface.")

    @model_validator(mode="after")
    def _is_a_solid(self) -> Self:
        if self.vs_vp >= HIGHEST_VS_VP:
            raise ValueError("vs_m_s must be under 0.866 of vp_m_s, as in every solid")
        return self

    @property
    def vs_vp(self) -> float:
        return self.vs_m_s / self.vp_m_s


class ContrastSettings(Settings):
    method: Method = Field(
        default="gauss-newton",
        title="Method",
        description="The first three fit the exact Zoeppritz equations; the others are linear approximations.",
    )
    pp_only: bool = Field(default=False, title="PP alone", description="Leave the PS amplitudes out.")
    max_angle_deg: float | None = Field(
        default=None, gt=0, le=90, title="Largest angle", description="Of the PP and PS points used. If unset, all."
    )
    truncate: bool = Field(
        default=False,
        title="Truncated SVD",
        description="For a linear method: drop the smallest singular value, which trades resolution for stability.",
    )
    pp_sd: float | None = Field(
        default=None,
        gt=0,
        le=1,
        title="PP noise",
        description="Standard deviation of every Rpp. If unset, the table's rpp_sd, or else the scatter about the fit.",
    )
    ps_sd: float | None = Field(
        default=None,
        gt=0,
        le=1,
        title="PS noise",
        description="Standard deviation of every Rps. If unset, the table's rps_sd, or else the scatter about the fit.",
    )
    depth_m: float | None = Field(
        default=None,
        gt=0,
        le=20_000,
        title="Depth",
        description="Of the interface below sources and receivers. If set, angles are ray-traced from offset_m.",
    )

    @property
    def optimiser(self) -> Optimiser | None:
        """None for a linear method."""
        return next((name for name in OPTIMISERS if name == self.method), None)

    @property
    def uses_ps(self) -> bool:
        return not self.pp_only and self.method not in ("aki-richards", "two-term")
