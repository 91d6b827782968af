from dataclasses import replace

import numpy as np
import pytest

from seabedava.physics.arrival import Spread
from seabedava.picking.arrival_model import stated_spread
from seabedava.survey.line import open_line
from seabedava.survey.survey_file import read_survey
from seabedava.synthetic import Sediment, Zone
from seabedava.synthetic.reflectivity import reflection_coefficient
from seabedava.waveform.layers import Medium, PlaneWaves
from seabedava.waveform.wavefield import Grid, Layout, Wavefield
from tests.waveform.columns import random_column, whole_traces
from tests.waveform.plain_recursion import plain_reflection

LOSSLESS = Medium(1500.0, 1000.0, np.inf, np.inf, 100.0)
LOSSY = Medium(1490.0, 1025.0, 60.0, 20.0, 1000.0)


def at_angles(medium, angles_deg, frequency_hz):
    omega = 2 * np.pi * frequency_hz
    wavenumber = omega / medium.water_m_s * np.sin(np.radians(angles_deg))
    return PlaneWaves(medium, np.array([omega + 0j]), np.zeros(len(wavenumber), int), wavenumber)


def scattered_waves(seed):
    random = np.random.default_rng(seed)
    omega, index = 2 * np.pi * np.array([30, 400, 2500]) - 120j, random.integers(3, size=200)
    return PlaneWaves(LOSSY, omega, index, random.uniform(0, 1.2, 200) * np.abs(omega[index]) / 1490)


@pytest.mark.parametrize(
    ("ground", "rpp"),
    [
        ((1700, 200, 1200), [0.152542, 0.158289, 0.193555, 0.542182, -0.292913 + 0.952458j]),
        ((1530, 300, 1600), [0.240122, 0.234161, 0.220012, 0.217887, 0.360078]),
        ((400, 30, 1400), [-0.456311, -0.479043, -0.550257, -0.678360, -0.818410]),
    ],
)
def test_a_half_space_has_zoeppritz_values(ground, rpp):
    """As bruges gives them."""
    waves, column = at_angles(LOSSLESS, [0, 20, 40, 60, 75], 100), np.array(ground, float)[:, None]
    for layers in (1, 4):
        assert waves.reflection(np.repeat(column, layers, axis=1)[None], 2.0)[0] == pytest.approx(rpp, abs=1e-5)


def test_one_layer_rings_as_airy_has_it():
    """With next to no shear, so that the fluid's closed form holds."""
    angle_rad, column = np.radians([0, 15, 35, 50]), np.array([[1400.0, 1750.0], [0.5, 0.5], [1350.0, 1950.0]])
    cosine = np.sqrt(1 - (np.sin(angle_rad) * np.array([1500, *column[0]])[:, None] / 1500) ** 2)
    impedance = np.array([1500 * 1000, *(column[0] * column[2])])[:, None] / cosine
    top, base = np.diff(impedance, axis=0) / (impedance[1:] + impedance[:-1])
    echo = base * np.exp(-2j * 2 * np.pi * 300 * 3.0 * cosine[1] / 1400)
    found = at_angles(LOSSLESS, np.degrees(angle_rad), 300).reflection(column[None], 3.0)[0]
    assert found == pytest.approx((top + echo) / (1 + top * echo), abs=1e-3)


def test_without_loss_all_comes_back_from_ground_that_takes_no_wave():
    column = np.array([[1550.0, 900, 1800, 4400], [120, 80, 400, 2600], [1500, 1400, 2000, 2500]])
    sizes = np.abs(at_angles(LOSSLESS, np.arange(5, 86.0, 4), 200).reflection(column[None], 1.5)[0])
    is_trapped = np.sin(np.radians(np.arange(5, 86.0, 4))) > 1500 / 2600
    assert sizes[is_trapped] == pytest.approx(1, abs=1e-4)
    assert (sizes[~is_trapped] < 0.999).all()


@pytest.mark.parametrize("seed", range(3))
def test_the_kernel_is_the_plain_recursion_and_both_are_the_wave_equation(seed):
    waves, thickness_m = scattered_waves(seed), np.random.default_rng(seed).uniform(0.1, 3, 12)
    population = np.array([random_column(10 * seed + one, "gas", 12) for one in range(5)])
    population[1, :, 6:] = [[2600], [1100], [2300]]
    plain = np.array([plain_reflection(waves, one, thickness_m) for one in population])
    found = waves.reflection(population, thickness_m)
    assert found == pytest.approx(plain, abs=2e-4)
    assert (waves.reflection(population, thickness_m, threads=2) == found).all()
    sediments = [Sediment("", *one, LOSSY.qp, LOSSY.qs) for one in population[1].T]
    omega = waves.omega_rad_s[waves.frequency_index]
    independent = reflection_coefficient(
        Zone(tuple(zip(sediments[:-1], thickness_m, strict=False)), sediments[-1]),
        omega,
        waves.wavenumber_rad_m / omega,
        water_velocity_m_s=1490,
        water_density_kg_m3=1025,
        reference_hz=1000,
    )
    assert plain[1] == pytest.approx(independent, abs=1e-8)


@pytest.mark.parametrize("kind", [0, 2])
def test_the_changes_by_layer_are_finite_differences(kind):
    waves, column = scattered_waves(4), random_column(4, "gas", 8)
    other = column * (1 + 2e-3 * (np.arange(3) == kind))[:, None]
    for layer, found in enumerate(waves.changes(column, other[None], 0.4)[0]):
        moved = np.where(np.arange(8) == layer, other, column)
        true = plain_reflection(waves, moved, 0.4) - plain_reflection(waves, column, 0.4)
        assert np.linalg.norm(found - true) < 0.02 * np.linalg.norm(true)


@pytest.mark.parametrize("surface", [-1.0, -0.7])
def test_ground_that_differs_only_in_density_gives_image_sources(surface):
    """Then R is the same at every angle. Both arrays, both ghosts, a sloping streamer and all multiples are in it."""
    depths_m, omega, rpp = np.array([0.5, 0.8, 1.3]), 2 * np.pi * np.array([150.0, 700]) - 150j, 0.5
    layout = Layout(Spread(1500.0, 0.4, depths_m, 2.0, 4), np.array([3.0, 20, 45]), 8.0, surface, 1.5, 3)
    field = Wavefield(Grid.of(layout, omega, 0.06, 1500), layout, LOSSLESS)
    found = field.spectra(field.waves.reflection(np.array([[[1500.0], [0.1], [3000]]]), 1.0))[0]
    along_m = layout.offset_m[:, None] + np.add.outer([-0.75, -0.25, 0.25, 0.75], [-0.5, 0, 0.5]).ravel()

    def image(height_m):
        path_m = np.hypot(along_m, height_m[:, None])[..., None]
        return (np.exp(-1j * omega * path_m / 1500) / path_m).mean(axis=1)

    true = sum(
        rpp**count * surface ** (count - 1 + (up > 0) + (down > 0)) * image(16.0 * count + 0.4 * up + depths_m * down)
        for count in range(1, 12)
        for up in (-1, 1)
        for down in (-1, 1)
    )
    assert np.abs(found - true).max() < 1e-3 * np.abs(true).max()
    assert layout.direct_wave(omega) == pytest.approx(image(depths_m - 0.4) + surface * image(depths_m + 0.4))


def test_the_true_column_gives_the_reference_gather_to_its_noise(shared):
    folder = shared / "surveys" / "boomer"
    line = open_line(folder / "gather.sgy", read_survey(folder / "survey.toml"))
    column = np.loadtxt(folder / "truth.csv", delimiter=",", skiprows=1)[:, 1:4].T
    layout, recorded = Layout(stated_spread(line.survey, 60), line.geometry.offset_m, 15.0), line.read(slice(None))
    medium = replace(LOSSY, qp=100.0, qs=30.0)
    modelled = whole_traces(layout, medium, column, 0.25, line.signature.amplitude, line.sample_interval_s, 640)
    noise = recorded[:, :60].std()  # ahead of the direct wave
    assert (recorded - modelled).std() == pytest.approx(noise, rel=0.03)
    assert recorded.std() > 5 * noise
