import numpy as np
import pytest
from bruges.reflection import zoeppritz_element

from seabedava.physics.reflection import fluid_solid_rpp
from seabedava.physics.zoeppritz import solid_solid

ANGLES_DEG = np.arange(0.0, 80, 3.7)


def interfaces(count):
    rng = np.random.default_rng(5)
    vp = rng.uniform(1500, 4000, (count, 2))
    return np.stack([vp, vp / rng.uniform(1.6, 8, (count, 2)), rng.uniform(1400, 2600, (count, 2))], axis=2)


def ratios(upper, lower):
    return upper[1] / upper[0], *(np.array([value]) for value in lower / upper[[0, 0, 2]])


@pytest.mark.parametrize(("upper", "lower"), list(interfaces(12)))
def test_both_coefficients_agree_with_bruges_which_has_the_other_sign_of_time(upper, lower):
    ours = solid_solid(np.radians(ANGLES_DEG), *ratios(upper, lower))[:, 0]
    for wave, element in zip(ours, ("PdPu", "PdSu"), strict=True):
        np.testing.assert_allclose(wave.conj(), zoeppritz_element(*upper, *lower, ANGLES_DEG, element), atol=1e-9)


@pytest.mark.parametrize(("upper", "lower"), list(interfaces(6)))
def test_the_derivatives_are_those_of_the_values(upper, lower):
    angles, step = np.radians(ANGLES_DEG), 1e-7
    found = solid_solid(angles, *ratios(upper, lower))
    for index, change in enumerate(step * np.eye(3)):
        more, less = (solid_solid(angles, *ratios(upper, lower * np.exp(sign * change)))[:, 0] for sign in (1, -1))
        np.testing.assert_allclose(found[:, 1 + index], (more - less) / (2 * step), rtol=1e-4, atol=1e-6)


def test_an_upper_solid_without_rigidity_is_a_fluid():
    lower = [np.array([value + 0j]) for value in (1.13, 0.2, 1.7)]
    rpp = solid_solid(np.radians(ANGLES_DEG), 1e-6, *lower)[0, 0]
    np.testing.assert_allclose(rpp, fluid_solid_rpp(np.radians(ANGLES_DEG), *lower), atol=1e-5)
