"""What the user can set in a sensitivity analysis."""

import math
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from seabedava.arrays import Array
from seabedava.settings import Settings

HIGHEST_VS_OVER_VP = math.sqrt(0.5)  # Poisson's ratio of zero
LOWEST_Q, HIGHEST_Q = 2.0, 1000.0
Q_TIMES_LOSS_DB = 20 * math.pi * math.log10(math.e)  # 27.29, for a loss in dB a wavelength


class LabSettings(Settings):
    """The defaults are the paper's seabed."""

    vp_m_s: float = Field(default=1700.0, ge=50, le=7000, title="Vp", description="P velocity below the interface.")
    vs_m_s: float = Field(default=200.0, ge=5, le=4000, title="Vs", description="S velocity below the interface.")
    density_kg_m3: float = Field(
        default=1200.0, ge=500, le=4000, title="Density", description="Density below the interface."
    )
    qp: float = Field(
        default=10.0, ge=LOWEST_Q, le=HIGHEST_Q, title="Qp", description="P quality factor: 27.29 / loss in dB/λ."
    )
    qs: float = Field(
        default=10.0, ge=LOWEST_Q, le=HIGHEST_Q, title="Qs", description="S quality factor: 27.29 / loss in dB/λ."
    )
    viscoelastic: bool = Field(
        default=False,
        title="Use Qp and Qs in every view",
        description="If not, the analysis is elastic, and only the view of amplitude and phase shows what Q does.",
    )
    max_angle_deg: float = Field(
        default=60.0, gt=0, lt=90, title="Largest angle", description="Of incidence, of the data that are used."
    )
    noise: float = Field(
        default=0.01, ge=1e-5, le=0.5, title="Noise", description="Standard deviation of each value of Rpp."
    )

    @model_validator(mode="after")
    def _can_be_analysed(self) -> Self:
        if self.vs_m_s > (highest := HIGHEST_VS_OVER_VP * self.vp_m_s):
            raise ValueError(
                f"Vs of {self.vs_m_s:g} m/s is too high for a Vp of {self.vp_m_s:g} m/s: no sediment or rock has a "
                f"negative Poisson's ratio. Give a Vs of at most {math.floor(highest)} m/s, or a higher Vp"
            )
        if self.max_angle_deg < 3:
            raise ValueError(
                f"A largest angle of {self.max_angle_deg:g} degrees leaves too few angles: three properties need "
                "four. Give at least 3, in degrees and not in radians"
            )
        return self

    @property
    def seabed(self) -> Array:
        return np.array([self.vp_m_s, self.vs_m_s, self.density_kg_m3])

    @property
    def losses_db(self) -> tuple[float, float]:
        """Of P and of S, in a wavelength."""
        return (Q_TIMES_LOSS_DB / self.qp, Q_TIMES_LOSS_DB / self.qs) if self.viscoelastic else (0.0, 0.0)
