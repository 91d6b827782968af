"""What the user can set about how Rpp is measured and modelled."""

from typing import Literal

from pydantic import Field, field_validator

from seabedava.settings import Settings


class RppSettings(Settings):
    recipe: Literal["matched", "peak"] = Field(
        default="matched",
        title="Recipe",
        description="matched: a filter that models ghosts and group. peak: the paper's recipe, for comparison only.",
    )
    pooled_bins: int = Field(
        default=5, ge=1, le=25, title="Bins pooled", description="At most this many, an odd number, make one curve."
    )
    spherical_waves: bool = Field(
        default=True, title="Spherical waves", description="Model the point source's curved wavefront."
    )
    p_loss_db_per_wavelength: float = Field(
        default=0.55, ge=0.05, le=3, title="P loss", description="Assumed in the seabed; Q is 27.3 over it."
    )
    p_loss_sd_db_per_wavelength: float = Field(
        default=0.3, ge=0, le=2, title="P loss error", description="Standard deviation of that."
    )
    s_loss_db_per_wavelength: float = Field(
        default=1.2, ge=0, le=5, title="S loss", description="Assumed in the seabed. It hardly affects Rpp."
    )

    @field_validator("pooled_bins")
    @classmethod
    def _is_odd(cls, count: int) -> int:
        if count % 2 == 0:
            raise ValueError("it must be odd, so that a bin has as many neighbours on each side")
        return count
