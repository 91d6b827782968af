"""Sound speed and density of seawater, by TEOS-10."""

from pydantic import Field

from seabedava.settings import Settings
from seabedava.survey.acquisition import Water

_LATITUDE_DEG = 45.0  # gravity changes the pressure by 0.3 % at most


class Seawater(Settings):
    temperature_celsius: float = Field(
        ge=-2, le=40, title="Temperature", description="Mean over the water column, not that of the surface."
    )
    salinity_psu: float = Field(
        ge=0, le=42, title="Salinity (PSU)", description="Practical salinity, as a CTD gives it; 35 in the open sea."
    )
    depth_m: float = Field(
        default=50.0, ge=0, le=6000, title="Water depth", description="Roughly: 100 m adds less than 1 m/s."
    )


def seawater_at(temperature_celsius: float, salinity_psu: float, depth_m: float) -> tuple[float, float]:
    """Sound speed in m/s and density in kg/m³, for water of the reference composition."""
    import gsw

    pressure_dbar = gsw.p_from_z(-depth_m, _LATITUDE_DEG)
    state = gsw.SR_from_SP(salinity_psu), temperature_celsius, pressure_dbar
    return float(gsw.sound_speed_t_exact(*state)), float(gsw.rho_t_exact(*state))


def water_of(sea: Seawater) -> Water:
    """For a well-mixed column: the speed halfway down, which is its mean, and the density at the seabed."""
    velocity_m_s, _ = seawater_at(sea.temperature_celsius, sea.salinity_psu, sea.depth_m / 2)
    _, density_kg_m3 = seawater_at(sea.temperature_celsius, sea.salinity_psu, sea.depth_m)
    return Water.model_construct(velocity_m_s=round(velocity_m_s, 1), density_kg_m3=round(density_kg_m3, 1))
