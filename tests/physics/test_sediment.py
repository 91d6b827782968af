import numpy as np
import pytest
from bruges.rockphysics import moduli

from seabedava.physics import sediment


def test_the_relations_of_jackson_and_richardson_give_the_published_values_and_nothing_outside_their_range():
    density, porosity, grain_size = sediment.from_impedance_index(np.array([2.0, 1.04, 2.61]))
    assert (density[0], porosity[0], grain_size[0]) == pytest.approx((1855.6, 48.84, 4.10), abs=0.05)
    assert np.isnan([density[1:], porosity[1:], grain_size[1:]]).all()


def test_the_moduli_agree_with_bruges():
    vp, vs, density = np.random.default_rng(0).uniform([1400, 20, 1100], [3000, 800, 2400], (20, 3)).T
    np.testing.assert_allclose(sediment.shear_modulus_pa(vs, density), moduli.mu(vs=vs, rho=density))
    np.testing.assert_allclose(sediment.poisson_ratio(vp, vs), moduli.pr(vp=vp, vs=vs))


def test_porosity_is_the_share_of_water_in_the_mix():
    share = np.array([0, 0.4, 1])
    np.testing.assert_allclose(sediment.porosity(share * 1027 + (1 - share) * 2700, 1027, 2700), share)
