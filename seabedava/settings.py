"""The base of every settings model."""

from typing import TypeVar

from pydantic import BaseModel, ConfigDict


class Settings(BaseModel):
    """Frozen and strict. Each field gives its unit in its name, its range, a title and a description."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


Model = TypeVar("Model", bound=Settings)


def changed(settings: Model, **values: object) -> Model:
    """A copy with other values, which are checked."""
    return type(settings)(**dict(settings) | values)


_UNITS = {
    "_kg_m2_s": "kg/(m² s)",
    "_kg_m3": "kg/m³",
    "_m_s": "m/s",
    "_m": "m",
    "_ms": "ms",
    "_us": "µs",
    "_hz": "Hz",
    "_deg": "°",
    "_percent": "%",
    "_db_per_wavelength": "dB/λ",
    "db_per_s": "dB/s",
    "_celsius": "°C",
    "_g_kg": "g/kg",
    "_kn_m3": "kN/m³",
    "_mpa": "MPa",
    "_kpa": "kPa",
    "_phi": "φ",
}


def unit_ending(name: str) -> str:
    return next((ending for ending in _UNITS if name.endswith(ending)), "")


def unit_of(name: str) -> str:
    """The unit that a setting's or a column's name ends in, as it is printed."""
    return _UNITS.get(unit_ending(name), "")
