import numpy as np
import pytest

from seabedava.synthetic import Sediment, Zone
from seabedava.synthetic.reflectivity import constant_q_velocity_m_s, reflection_coefficient

CLAY = Sediment("clay", 1520, 180, 1500, np.inf, np.inf)
SAND = Sediment("sand", 1800, 450, 2000, np.inf, np.inf)
ROCK = Sediment("rock", 3200, 1700, 2400, np.inf, np.inf)


def rpp(zone, angles_deg, frequency_hz=100.0):
    omega = np.atleast_1d(2 * np.pi * frequency_hz) + 0j
    slowness = np.sin(np.radians(np.atleast_1d(angles_deg))) / 1500 + 0 * omega
    return reflection_coefficient(
        zone, omega, slowness, water_velocity_m_s=1500, water_density_kg_m3=1000, reference_hz=100
    )


def q_of(loss_db_per_wavelength):
    return 1 / np.tan(2 * np.arctan(loss_db_per_wavelength / 54.575))


@pytest.mark.parametrize(
    ("seabed", "expected"),
    [
        ((1700, 200, 1200, np.inf, np.inf), [0.152542, 0.158289, 0.193555, 0.542182, -0.292913 - 0.952458j]),
        ((1530, 300, 1600, np.inf, np.inf), [0.240122, 0.234161, 0.220012, 0.217887, 0.360078]),
        ((400, 30, 1400, np.inf, np.inf), [-0.456311, -0.479043, -0.550257, -0.678360, -0.818410]),
        (
            (1650, 110, 1900, q_of(0.8), q_of(2.5)),
            [
                0.352720 - 0.006417j,
                0.357838 - 0.007352j,
                0.383471 - 0.012166j,
                0.537723 - 0.054331j,
                0.325098 - 0.838153j,
            ],
        ),
        (
            (3000, 1500, 2400, q_of(0.1), q_of(0.2)),
            [
                0.655172 - 0.000523j,
                0.644145 - 0.000422j,
                0.402069 - 0.028070j,
                0.297417 - 0.107073j,
                -0.131483 - 0.385432j,
            ],
        ),
    ],
)
def test_half_space_matches_tabulated_coefficients(seabed, expected):
    # The table takes time as exp(−iωt), hence the conjugate.
    found = rpp(Zone((), Sediment("seabed", *seabed)), [0, 20, 40, 60, 75])
    np.testing.assert_allclose(found.conj(), expected, atol=2e-6)


def test_layer_at_normal_incidence_sums_its_reverberations():
    frequency_hz = np.linspace(10, 400, 40)
    water, clay, sand = 1500 * 1000, 1520 * 1500, 1800 * 2000
    top, base = (clay - water) / (clay + water), (sand - clay) / (sand + clay)
    delayed = base * np.exp(-2j * np.pi * frequency_hz * 2 * 3.0 / 1520)
    np.testing.assert_allclose(rpp(Zone(((CLAY, 3.0),), SAND), 0, frequency_hz), (top + delayed) / (1 + top * delayed))


def test_layer_of_no_thickness_changes_nothing():
    angles_deg = np.arange(0, 89, 3)
    with_layer = rpp(Zone(((CLAY, 2.0), (ROCK, 0.0)), SAND), angles_deg)
    np.testing.assert_allclose(with_layer, rpp(Zone(((CLAY, 2.0),), SAND), angles_deg))


def test_lossless_layers_return_all_energy_once_none_can_enter_the_half_space():
    zone = Zone(((CLAY, 3.0), (SAND, 400.0)), ROCK)
    past_shear_critical = np.degrees(np.arcsin(1500 / ROCK.vs_m_s)) + 0.5
    np.testing.assert_allclose(abs(rpp(zone, np.linspace(past_shear_critical, 89, 30))), 1)
    assert abs(rpp(zone, np.arange(0, 25))).max() < 1


def test_constant_q_has_the_stated_phase_velocity_and_loss():
    velocity = constant_q_velocity_m_s(1650, 30, 2 * np.pi * np.array([10, 100, 1000]), reference_hz=100)
    assert 1 / (1 / velocity[1]).real == pytest.approx(1650)
    np.testing.assert_allclose((velocity**2).real / (velocity**2).imag, 30)
