"""Gassy sediment well below the bubbles' resonance: Gassmann's equation, with a Reuss mix of water and gas."""

from dataclasses import dataclass

from seabedava.physics.sediment import GRAVITY_M_S2

_ATMOSPHERE_PA = 101_325.0


@dataclass(frozen=True)
class GassyMud:
    """The defaults are those of a soft, shallow mud."""

    porosity: float
    depth_m: float  # below the sea surface
    water_kg_m3: float = 1027.0
    water_modulus_pa: float = 2.28e9
    grain_kg_m3: float = 2650.0
    grain_modulus_pa: float = 36e9
    gas_kg_m3: float = 2.063
    heat_capacity_ratio: float = 1.31
    frame_modulus_pa: float = 10e6
    shear_modulus_pa: float = 5e6

    def vp_m_s(self, saturation: float) -> float:
        """For gas in this share of the pores."""
        gas_pa = self.heat_capacity_ratio * (_ATMOSPHERE_PA + self.water_kg_m3 * GRAVITY_M_S2 * self.depth_m)
        softness = (1 - saturation) / self.water_modulus_pa + saturation / gas_pa
        frame_share = self.frame_modulus_pa / self.grain_modulus_pa
        pores = self.porosity * softness + (1 - self.porosity - frame_share) / self.grain_modulus_pa
        bulk_pa = self.frame_modulus_pa + (1 - frame_share) ** 2 / pores
        fluid_kg_m3 = (1 - saturation) * self.water_kg_m3 + saturation * self.gas_kg_m3
        density_kg_m3 = self.porosity * fluid_kg_m3 + (1 - self.porosity) * self.grain_kg_m3
        return float(((bulk_pa + 4 / 3 * self.shear_modulus_pa) / density_kg_m3) ** 0.5)

    def saturation_order(self, vp_m_s: float) -> float:
        """The nearest power of ten, from 10⁻⁶ to 10⁻¹. Beyond that Vp hardly changes."""
        return next((10.0**power for power in range(-6, -1) if vp_m_s > self.vp_m_s(10 ** (power + 0.5))), 0.1)
