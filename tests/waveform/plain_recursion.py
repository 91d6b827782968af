"""The layer recursion in plain numpy and double precision: the oracle of the compiled one."""

import numpy as np


def plain_reflection(waves, column, thickness_m):
    medium, k = waves.medium, waves.wavenumber_rad_m
    omega = waves.omega_rad_s[waves.frequency_index]
    dispersion = [medium.dispersion(q, waves.omega_rad_s)[waves.frequency_index] for q in (medium.qp, medium.qs)]

    def layer(at):
        vp, vs, rho = column[0, at] * dispersion[0], column[1, at] * dispersion[1], column[2, at]
        roots = np.sqrt(np.array([(omega / vp) ** 2, (omega / vs) ** 2]) - k**2)
        return roots.real - 1j * np.abs(roots.imag), 2 * rho * (vs / omega) ** 2 * k, rho

    unit, thickness_m = np.eye(2)[:, :, None], np.broadcast_to(thickness_m, column.shape[1])
    matrix, (nu, shear, rho) = np.zeros((2, 2, len(k)), complex), layer(-1)
    for at in range(column.shape[1] - 2, -1, -1):
        (nu1, shear1, rho1), total, gap = layer(at), unit + matrix, unit - matrix
        d = shear1 - shear
        a, b = rho + k * d, rho1 - k * d
        c = k * (b - rho)
        total = np.array([a * total[0] + d * nu[1] * total[1], (c * total[0] + b * nu[1] * total[1]) / nu1[1]])
        gap = np.array([(b * nu[0] * gap[0] - c * gap[1]) / nu1[0], a * gap[1] - d * nu[0] * gap[0]])
        down, up, crossing = total + gap, total - gap, np.exp(-1j * nu1 * thickness_m[at])
        inverse = np.array([[down[1, 1], -down[0, 1]], [-down[1, 0], down[0, 0]]])
        inverse /= down[0, 0] * down[1, 1] - down[0, 1] * down[1, 0]
        matrix = crossing[:, None] * (up[:, :1] * inverse[0] + up[:, 1:] * inverse[1]) * crossing
        nu, shear, rho = nu1, shear1, rho1
    total, gap, normal = unit + matrix, unit - matrix, rho - k * shear
    sideways = shear * nu[0] * gap[0] + normal * gap[1]
    mix = np.array([sideways[1], -sideways[0]])
    pressure = ((normal * total[0] - shear * nu[1] * total[1]) * mix).sum(axis=0) * waves.vertical_rad_m
    motion = ((nu[0] * gap[0] - k * gap[1]) * mix).sum(axis=0) * medium.water_kg_m3
    return (pressure - motion) / (pressure + motion)
