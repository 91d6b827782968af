"""The plane-wave reflection coefficient of water over a solid."""

import numpy as np

from seabedava.arrays import Array

_DB_PER_RADIAN_OF_LOSS = 40 * np.pi * np.log10(np.e)  # 54.575


def lossy(velocity: Array, loss_db_per_wavelength: float) -> Array:
    """The complex velocity v / (1 + i a / 54.575) of a wave that loses `a` dB a wavelength."""
    return velocity * complex(1 / (1 + 1j * loss_db_per_wavelength / _DB_PER_RADIAN_OF_LOSS))


def vertical_slowness(velocity: Array, sine2: Array) -> Array:
    """√(1/v² − p²) with Im ≥ 0, in real arithmetic, which is several times quicker than numpy's complex root."""
    square = 1 / (velocity * velocity)
    real, imag = square.real - sine2, np.abs(square.imag)
    # The floor keeps derivatives finite exactly at a lossless critical angle.
    large = np.sqrt(0.5 * (np.sqrt(real * real + imag * imag) + np.abs(real)) + 1e-20)
    small = 0.5 * imag / large
    root = np.empty(real.shape, square.dtype)
    root.real, root.imag = np.where(real >= 0, large, small), np.where(real >= 0, small, large)
    return root


def fluid_solid_rpp(angle_rad: Array, vp_ratio: Array, vs_ratio: Array, density_ratio: Array) -> Array:
    """Zoeppritz's P-P coefficient for a fluid over a solid. All arguments broadcast.

    The solid's complex velocities α, β and its density ρ are given as ratios to the water's. With p = sin θ
    and vertical slownesses qw, qp, qs:

        A = (1 − 2β²p²)² + 4β⁴p² qp qs        R = (ρ A qw − qp) / (ρ A qw + qp)

    After Brekhovskikh, Waves in Layered Media.
    """
    sine2 = np.sin(angle_rad) ** 2
    qp, qs = vertical_slowness(vp_ratio, sine2), vertical_slowness(vs_ratio, sine2)
    vs2 = vs_ratio * vs_ratio
    shear = (1 - 2 * vs2 * sine2) ** 2 + (4 * vs2 * vs2 * sine2 * qs) * qp
    solid = shear * (density_ratio * np.cos(angle_rad))
    rpp: Array = (solid - qp) / (solid + qp)
    return rpp


def fluid_solid_rpp_and_gradient(angle_rad: Array, vp_ratio: Array, vs_ratio: Array, density_ratio: Array) -> Array:
    """R of `fluid_solid_rpp` and its closed-form derivatives by ln α, ln β and ln ρ, along a new first axis.

    With ζ = ρ A qw / qp, R = (ζ − 1) / (ζ + 1), and so ∂R = ½ (1 − R²) ∂ ln ζ.
    """
    sine2 = np.sin(angle_rad) ** 2
    qp, qs = vertical_slowness(vp_ratio, sine2), vertical_slowness(vs_ratio, sine2)
    vs2 = vs_ratio * vs_ratio
    cosine = 1 - 2 * vs2 * sine2
    converted = (4 * vs2 * vs2) * sine2 * qs * qp
    shear = cosine * cosine + converted
    solid = shear * (density_ratio * np.cos(angle_rad))
    rpp = (solid - qp) / (solid + qp)
    by_density = 0.5 - 0.5 * rpp * rpp
    by_shear = by_density / shear
    by_vp = by_shear * cosine * cosine / (vp_ratio * vp_ratio * qp * qp)
    by_vs = by_shear * (converted * (4 - 1 / (vs2 * qs * qs)) - 4 * cosine * (1 - cosine))
    return np.stack([rpp, by_vp, by_vs, by_density])
