import numpy as np
import pytest
from scipy.special import j0

from seabedava.physics.arrival import Spread, direct_wave, perfect_reflection, plane_wave_response, seabed_rays
from seabedava.physics.reflection import fluid_solid_rpp, lossy
from seabedava.physics.spherical import NODES_RAD, SphericalWeights

SPREAD = Spread(1500.0, 2.5, np.array([3.5]), 12.5, 8)
FREQUENCY_HZ = np.arange(20.0, 240.0, 4.0)
ONE = np.zeros(1, int)


def mirrored(point, depth_at_origin_m, dip_rad):
    """In the plane z = depth + x tan δ."""
    normal = np.array([-np.sin(dip_rad), np.cos(dip_rad)])
    return point + 2 * (depth_at_origin_m * np.cos(dip_rad) - point @ normal) * normal


@pytest.mark.parametrize("dip_deg", [0, 6, -9])
@pytest.mark.parametrize("bounces", [1, 2])
def test_a_perfect_reflection_is_the_sum_of_its_image_sources(dip_deg, bounces):
    offset_m, depth_m, dip_rad, flip = 180.0, 80.0, np.radians(dip_deg), np.array([1, -1])
    normal_depth_m = (depth_m + offset_m / 2 * np.tan(dip_rad)) * np.cos(dip_rad)
    rays = seabed_rays(np.array([offset_m]), np.array([normal_depth_m]), np.array([dip_rad]), ONE, bounces)
    expected = 0
    for source_side in (1, -1):
        image = mirrored(np.array([0, source_side * 2.5]), depth_m, dip_rad)
        if bounces == 2:
            image = mirrored(image * flip, depth_m, dip_rad)
        for receiver_side in (1, -1):
            for shift_m in (np.arange(8) - 3.5) * 12.5 / 8:
                way_m = np.linalg.norm(image - [offset_m + shift_m, receiver_side * 3.5])
                phase = np.exp(-2j * np.pi * FREQUENCY_HZ * (way_m - rays.path_m) / 1500)
                expected = expected + source_side * receiver_side * phase / way_m / 8
    np.testing.assert_allclose(perfect_reflection(rays, SPREAD, FREQUENCY_HZ)[0], expected, atol=1e-6)


def test_incidence_over_a_dipping_seabed_obeys_the_law_of_reflection():
    dip_rad, offset_m, depth_m = np.radians(8), 200.0, 70.0
    ray = np.array([offset_m, 0]) - mirrored(np.zeros(2), depth_m, dip_rad)
    expected = np.arccos(abs(ray @ [-np.sin(dip_rad), np.cos(dip_rad)]) / np.linalg.norm(ray))
    normal_depth_m = np.array([(depth_m + offset_m / 2 * np.tan(dip_rad)) * np.cos(dip_rad)])
    rays = seabed_rays(np.array([offset_m]), normal_depth_m, np.array([dip_rad]), ONE)
    assert rays.incidence_rad[0] == pytest.approx(expected)


def test_far_away_it_is_a_plane_wave_and_the_direct_wave_a_dipole():
    rays = seabed_rays(np.array([4e4]), np.array([2e4]), np.zeros(1), ONE)
    far = perfect_reflection(rays, SPREAD, FREQUENCY_HZ)[0] * rays.path_m
    np.testing.assert_allclose(far, plane_wave_response(rays.incidence_rad, FREQUENCY_HZ, SPREAD), atol=5e-3)
    point = Spread(1500.0, 2.5, np.array([3.5]), 0.0, 1)
    dipole = 2 * (2 * np.pi * FREQUENCY_HZ / 1500) * 2.5 * 3.5 / 2000**2
    np.testing.assert_allclose(np.abs(direct_wave(np.array([2000.0]), ONE, point, FREQUENCY_HZ)[0]), dipole, rtol=1e-3)


def sommerfeld_scale(angle_deg, depth_m, power, rpp_of):
    """The matched scale by the exact integral of J₀ over real and evanescent angles."""
    offset_m = 2 * depth_m * np.tan(np.radians(angle_deg))
    real, imaginary = (np.arange(6000) + 0.5) * np.pi / 12000, (np.arange(300) + 0.5) * 0.3 / 300
    theta = np.concatenate([real, np.pi / 2 - 1j * imaginary])
    step = np.concatenate([np.full(6000, np.pi / 12000), np.full(300, -1j * 0.3 / 300)])
    k, sine = 2 * np.pi * FREQUENCY_HZ[:, None] / 1500, np.sin(theta).real
    ghosts = np.sin(k * 2.5 * np.cos(theta)) * np.sin(k * 3.5 * np.cos(theta))
    group = np.mean([j0(k * sine * (offset_m + shift_m)) for shift_m in SPREAD.hydrophone_offsets_m()], axis=0)
    kernel = k * sine * group * ghosts * np.exp(2j * k * depth_m * np.cos(theta)) * step
    perfect, seabed = kernel.sum(axis=1), kernel @ rpp_of(np.minimum(theta.real, np.pi / 2))
    return (power * perfect.conj() * seabed).sum() / (power * np.abs(perfect) ** 2).sum()


@pytest.mark.parametrize("seabed", [(1600, 150, 1700), (1820, 320, 2030), (2100, 600, 2150)])
def test_spherical_weights_match_the_exact_integral_across_the_critical_angle(seabed):
    def rpp_of(angle_rad):
        return fluid_solid_rpp(
            angle_rad, lossy(np.array(seabed[0] / 1500), 0.5), lossy(np.array(seabed[1] / 1500), 1), seabed[2] / 1000
        )

    power, angles_deg, depth_m = (
        np.exp(-(((FREQUENCY_HZ - 110) / 50) ** 2)),
        np.array([4.0, 25, 44, 52, 60]),
        np.exp(4.38),
    )
    exact = np.abs([sommerfeld_scale(angle, depth_m, power, rpp_of) for angle in angles_deg])
    weights = SphericalWeights(SPREAD, FREQUENCY_HZ, power, 1 / 110).at(angles_deg[None], np.array([depth_m]))[0]
    np.testing.assert_allclose(np.abs(weights @ rpp_of(NODES_RAD)), exact, rtol=0.006)
    if seabed[0] > 1732:
        assert np.abs(np.abs(rpp_of(np.radians(angles_deg))) / exact - 1).max() > 0.04  # which a plane wave misses
