"""What the panel can show along a line."""

import math
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Quantity:
    name: str
    unit: str
    meaning: str
    key: str  # its column in the engineering table
    column: int | None = None  # of a profile's values, if it is inverted for
    decimals: int = 0
    per_unit: float = 1  # the table's units in one of `unit`
    bound: Literal["", "upper", "lower"] = ""  # all that is known of it where Vs is not resolved
    limit: float = 0  # the far end of what that bound leaves open
    short_name: str = ""  # for the axis of a low track

    @property
    def title(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def text(self, value: float) -> str:
        return f"{value:.{self.decimals}f}"

    def ends(self, low: float, high: float) -> tuple[str, str]:
        """Rounded outwards."""
        steps = 10**self.decimals
        return self.text(math.floor(low * steps + 1e-3) / steps), self.text(math.ceil(high * steps - 1e-3) / steps)

    def bound_in_words(self, low: float, high: float) -> str:
        low_text, high_text = self.ends(low, high)
        return f"above {low_text}" if self.bound == "lower" else f"below {high_text}"


DEPTH = Quantity("Depth", "m", "Water depth from the picks, not corrected for tide", "water_depth_m", decimals=1)
VP = Quantity("Vp", "m/s", "P velocity of the seabed", "vp_m_s", 0)
VS = Quantity(
    "Vs",
    "m/s",
    "S velocity of the seabed, or its upper bound where the data do not resolve it",
    "vs_m_s",
    1,
    bound="upper",
)
DENSITY = Quantity("Density", "kg/m³", "Bulk density of the seabed", "density_kg_m3", 2)
IMPEDANCE = Quantity("Impedance", "10⁶ kg/(m² s)", "Vp times density", "impedance_kg_m2_s", 3, 2, 1e6)
ELASTIC = (DEPTH, VP, VS, DENSITY, IMPEDANCE)

UNIT_WEIGHT = Quantity(
    "Unit weight", "kN/m³", "Total unit weight", "unit_weight_kn_m3", decimals=1, short_name="Unit wt"
)
POROSITY = Quantity("Porosity", "%", "Porosity, for saturated ground of your grain density", "porosity_percent")
GMAX = Quantity(
    "Gmax",
    "MPa",
    "Small-strain shear modulus, or its upper bound where Vs is not resolved",
    "gmax_mpa",
    decimals=1,
    bound="upper",
)
POISSON = Quantity(
    "Poisson's ratio",
    "",
    "Undrained Poisson's ratio, or its lower bound where Vs is not resolved",
    "poisson_ratio",
    decimals=4,
    bound="lower",
    limit=0.5,
    short_name="Poisson",
)
STRENGTH = Quantity(
    "Strength",
    "kPa",
    "Undrained shear strength from your own a and b, only where Vs is resolved",
    "shear_strength_kpa",
    decimals=1,
)
CLASS = Quantity(
    "Sediment class",
    "",
    "The range of sediment classes that fit, after Hamilton and Bachman (1982)",
    "sediment_class",
    short_name="Class",
)
ENGINEERING = (UNIT_WEIGHT, POROSITY, GMAX, POISSON, STRENGTH, CLASS)
QUANTITIES = (*ELASTIC, *ENGINEERING)
