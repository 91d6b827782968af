"""Plane-wave reflection from elastic layers under water.

Waves go as exp(iω(t − p x − q z)), numpy's sign, with z down; ω may have a negative imaginary part.
A matrix is an array (2, 2, n). Its columns are the P and S waves, and its rows the x and z components.
"""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array
from seabedava.synthetic.spec import Sediment, Zone

# An upgoing wave is the mirror image in z of a downgoing one.
_MIRROR = np.array([1, -1])[:, None, None]


@dataclass(frozen=True)
class _DownWaves:
    vertical_slowness_s_m: Array  # (2, n)
    motion: Array
    traction: Array


def constant_q_velocity_m_s(velocity_m_s: float, q: float, omega_rad_s: Array, reference_hz: float) -> Array:
    """Kjartansson's v = v₀ cos(πγ/2) (iω/ω₀)^γ, with γ = arctan(1/Q)/π: the phase velocity at ω₀ is v₀."""
    gamma = np.arctan(1 / q) / np.pi
    relative = 1j * omega_rad_s / (2 * np.pi * reference_hz)
    return np.asarray(velocity_m_s * np.cos(np.pi * gamma / 2) * relative**gamma)


def vertical_slowness_s_m(velocity_m_s: Array | float, omega_rad_s: Array, slowness_s_m: Array) -> Array:
    """q = √(1/v² − p²), on the branch that travels or decays downwards."""
    wavenumber = np.sqrt(omega_rad_s**2 * (1 / velocity_m_s**2 - slowness_s_m**2) + 0j)
    return np.asarray(np.where(wavenumber.imag > 0, -wavenumber, wavenumber) / omega_rad_s)


def reflection_coefficient(
    zone: Zone,
    omega_rad_s: Array,
    slowness_s_m: Array,
    *,
    water_velocity_m_s: float,
    water_density_kg_m3: float,
    reference_hz: float,
) -> Array:
    """Reflected over incident pressure at the seabed, with every conversion and multiple in the layers.

    The matrix Z that turns motion into traction is continuous across welded interfaces, and is carried up from the
    half-space. Water holds no shear, so it meets Zs = Zzz − Zzx Zxz / Zxx, and R = (Zs − ρw/qw) / (Zs + ρw/qw).
    """
    waves = _down_waves(zone.half_space, omega_rad_s, slowness_s_m, reference_hz)
    z = _product(waves.traction, _inverse(waves.motion))
    for sediment, thickness_m in reversed(zone.layers):
        waves = _down_waves(sediment, omega_rad_s, slowness_s_m, reference_hz)
        z = _impedance_at_top(z, waves, np.exp(-1j * omega_rad_s * waves.vertical_slowness_s_m * thickness_m))
    seabed = (z[1, 1] - z[1, 0] * z[0, 1] / z[0, 0]) * vertical_slowness_s_m(
        water_velocity_m_s, omega_rad_s, slowness_s_m
    )
    return np.asarray((seabed - water_density_kg_m3) / (seabed + water_density_kg_m3))


def _down_waves(sediment: Sediment, omega_rad_s: Array, p: Array, reference_hz: float) -> _DownWaves:
    vp = constant_q_velocity_m_s(sediment.vp_m_s, sediment.qp, omega_rad_s, reference_hz)
    vs = constant_q_velocity_m_s(sediment.vs_m_s, sediment.qs, omega_rad_s, reference_hz)
    qp, qs = vertical_slowness_s_m(vp, omega_rad_s, p), vertical_slowness_s_m(vs, omega_rad_s, p)
    shear = 2 * sediment.density_kg_m3 * vs**2 * p
    normal = sediment.density_kg_m3 - shear * p
    return _DownWaves(
        vertical_slowness_s_m=np.array([qp, qs]),
        motion=np.array([[p, qs], [qp, -p]]),
        traction=np.array([[shear * qp, normal], [normal, -shear * qs]]),
    )


def _impedance_at_top(below: Array, down: _DownWaves, crossing: Array) -> Array:
    """Only decaying exponentials (`crossing`) appear, so thick layers and evanescent waves stay stable."""
    up_motion, up_traction = _MIRROR * down.motion, -_MIRROR * down.traction
    at_base = _product(_inverse(_product(below, up_motion) - up_traction), down.traction - _product(below, down.motion))
    at_top = crossing[:, None] * at_base * crossing
    motion, traction = down.motion + _product(up_motion, at_top), down.traction + _product(up_traction, at_top)
    return _product(traction, _inverse(motion))


def _product(a: Array, b: Array) -> Array:
    return np.asarray(a[:, :1] * b[0] + a[:, 1:] * b[1])


def _inverse(a: Array) -> Array:
    return np.asarray(np.array([[a[1, 1], -a[0, 1]], [-a[1, 0], a[0, 0]]]) / (a[0, 0] * a[1, 1] - a[0, 1] * a[1, 0]))
