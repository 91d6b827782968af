"""The plane-wave reflection coefficients of a P wave at the welded contact of two solids."""

import numpy as np

from seabedava.arrays import Array
from seabedava.physics.reflection import vertical_slowness


def solid_solid(
    angle_rad: Array,
    upper_vs_ratio: Array | float,
    vp_ratio: Array,
    vs_ratio: Array,
    density_ratio: Array,
    with_derivatives: bool = True,
) -> Array:
    """Complex Rpp and Rps, with their derivatives by ln α, ln β and ln ρ of the lower solid. All arguments broadcast.

    The result's axes are (Rpp or Rps, value or one of the three derivatives, ...). Velocities are ratios to the upper
    solid's Vp, and the density to its density. The formulas and the sign of Rps are Aki and Richards', Quantitative
    Seismology, with time as exp(−iωt).
    """
    sine, qp1 = np.sin(angle_rad), np.cos(angle_rad)
    p2, vs1 = sine * sine, np.asarray(upper_vs_ratio)
    qs1, qp2, qs2 = (vertical_slowness(velocity + 0j, p2) for velocity in (vs1, vp_ratio, vs_ratio))
    rigidity = density_ratio * vs_ratio * vs_ratio
    d = 2 * (rigidity - vs1 * vs1)
    a, b, c = density_ratio - 1 - d * p2, density_ratio - d * p2, 1 + d * p2
    e, f, g, h = b * qp1 + c * qp2, b * qs1 + c * qs2, a - d * qp1 * qs2, a - d * qp2 * qs1
    determinant = e * f + g * h * p2
    conversion = -2 * qp1 * sine / vs1
    rpp = ((2 * b * qp1 - e) * f - (2 * a - g) * h * p2) / determinant
    rps = conversion * (a * b + c * d * qp2 * qs2) / determinant
    if not with_derivatives:
        return np.stack([rpp, rps])[:, None]

    def change(d_density: Array | int, d_d: Array | int, d_qp2: Array | int, d_qs2: Array | int) -> tuple[Array, Array]:
        d_c = d_d * p2
        d_b = d_density - d_c  # and so does a change
        d_e, d_f = d_b * qp1 + d_c * qp2 + c * d_qp2, d_b * qs1 + d_c * qs2 + c * d_qs2
        d_g, d_h = d_b - qp1 * (d_d * qs2 + d * d_qs2), d_b - qs1 * (d_d * qp2 + d * d_qp2)
        d_determinant = d_e * f + e * d_f + (d_g * h + g * d_h) * p2
        d_pp = (2 * d_b * qp1 - d_e) * f + (2 * b * qp1 - e) * d_f - ((2 * d_b - d_g) * h + (2 * a - g) * d_h) * p2
        d_ps = d_b * (a + b) + (d_c * d + c * d_d) * qp2 * qs2 + c * d * (d_qp2 * qs2 + qp2 * d_qs2)
        return (d_pp - rpp * d_determinant) / determinant, (conversion * d_ps - rps * d_determinant) / determinant

    by_vp = change(0, 0, -1 / (vp_ratio * vp_ratio * qp2), 0)
    by_vs = change(0, 4 * rigidity, 0, -1 / (vs_ratio * vs_ratio * qs2))
    by_density = change(density_ratio, 2 * rigidity, 0, 0)
    return np.stack([np.stack(wave) for wave in zip((rpp, rps), by_vp, by_vs, by_density, strict=True)])
