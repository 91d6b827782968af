from dataclasses import replace

import numpy as np
import pytest
from bruges.reflection import zoeppritz_rpp
from scipy.optimize import least_squares

from seabedava.arrays import take
from seabedava.inversion import lcurve
from seabedava.inversion.best_fit import best_fit, linearised
from seabedava.inversion.covariance import ERROR_SOURCES, Curves, shared_errors
from seabedava.inversion.estimate import estimate
from seabedava.inversion.forward import ForwardModel
from seabedava.inversion.parameters import to_parameters
from seabedava.inversion.settings import InversionSettings

PAPER = (1700, 200, 1200)
DEFAULT = InversionSettings()


def peer_rpp(seabed, angles_deg, water_m_s=1500):
    rpp = zoeppritz_rpp(water_m_s, 0, 1000, *seabed, angles_deg)
    return np.where(np.abs(rpp.imag) > 1e-9, np.abs(rpp), rpp.real)


def noisy(seabeds, largest_deg=60, noise=0.005, known=True, seed=0):
    angles = np.tile(np.linspace(0, largest_deg, 24), (len(seabeds), 1))
    rpp = np.array([peer_rpp(seabed, angles[0]) for seabed in seabeds])
    rpp += np.random.default_rng(seed).normal(0, noise, rpp.shape)
    curves = Curves(
        angles, rpp, np.full(rpp.shape, noise if known else 1.0), np.arange(len(rpp)), np.full(len(rpp), known)
    )
    return curves, ForwardModel(np.radians(angles), None, 1500, 1000)


def covered(found, truth):
    return ((found.low95[:, :3] <= truth) & (truth <= found.high95[:, :3])).mean(axis=0)


@pytest.mark.parametrize("seabed", [PAPER, (1530, 300, 1600), (1470, 30, 1400), (2000, 550, 2120), (3000, 1500, 2400)])
def test_a_noise_free_curve_inverts_back(seabed):
    found = estimate(*noisy([seabed], noise=0, known=False), DEFAULT)
    np.testing.assert_allclose(found.value[0, :3], seabed, atol=0.5)


@pytest.mark.parametrize("known", [True, False])
@pytest.mark.parametrize("seabed", [PAPER, (1530, 300, 1600), (1480, 60, 1420), (1850, 350, 2000)])
def test_intervals_hold_the_truth_and_are_no_wider_than_the_errors_call_for(seabed, known):
    found = estimate(*noisy([seabed] * 400, known=known), DEFAULT)
    assert ((covered(found, seabed) >= 0.9) & (covered(found, seabed) <= 0.99)).all()
    actual = np.diff(np.percentile(found.value, [2.5, 97.5], axis=0), axis=0)[0]
    assert (np.median(found.high95 - found.low95, axis=0) < 1.3 * actual).all()


@pytest.mark.parametrize("largest_deg", [30, 60])
def test_intervals_hold_for_varied_seabeds(largest_deg):
    seabeds = np.random.default_rng(3).uniform([1450, 30, 1200], [1720, 450, 2100], (400, 3))
    share = covered(estimate(*noisy(seabeds, largest_deg, 0.004), DEFAULT), seabeds)
    assert ((share >= 0.9) & (share <= 0.99)).all()


def test_the_fit_is_scipys_and_the_realisations_spread_as_its_refits_do():
    curves, model = noisy([PAPER])
    found, angles = estimate(curves, model, DEFAULT), curves.angle_deg[0]

    def refit(rpp):
        return 1000 * least_squares(lambda m: (peer_rpp(1000 * m, angles) - rpp) / 0.005, [1.68, 0.25, 1.25]).x

    np.testing.assert_allclose(found.value[0, :3], refit(curves.rpp[0]), atol=0.5)
    refits = [refit(found.predicted[0] + noise) for noise in np.random.default_rng(1).normal(0, 0.005, (150, 24))]
    np.testing.assert_allclose(found.realisations[0].std(axis=1), np.std(refits, axis=0), rtol=0.2)


def test_wide_angles_part_vp_from_density_and_soft_vs_is_only_bounded():
    narrow, wide = (estimate(*noisy([(1560, 80, 1500)] * 20, largest), DEFAULT) for largest in (30, 60))
    assert np.corrcoef(narrow.realisations[0, [0, 2]])[0, 1] < -0.95
    assert np.median(narrow.high95[:, 0] - narrow.low95[:, 0]) > 10 * np.median(wide.high95[:, 0] - wide.low95[:, 0])
    assert not narrow.vs_resolved.any()
    assert wide.vs_resolved.mean() <= 0.1
    assert estimate(*noisy([(1650, 450, 1900)] * 20), DEFAULT).vs_resolved.all()


def test_a_shared_error_is_drawn_and_named():
    curves, model = noisy([(1600, 250, 1700)] * 300, noise=0.001)
    scale = np.random.default_rng(2).normal(1, 0.04, (300, 1))
    curves = replace(curves, rpp=curves.rpp * scale)
    assert covered(estimate(curves, model, DEFAULT), (1600, 250, 1700))[2] < 0.3
    found = estimate(replace(curves, relative_modes={"scale": np.full((300, 24, 1), 0.04)}), model, DEFAULT)
    assert 0.9 <= covered(found, (1600, 250, 1700))[2] <= 0.99
    assert ERROR_SOURCES[found.variance_shares[0, 2].argmax()] == "scale"


def test_the_water_velocity_error_is_what_another_velocity_would_do():
    curves, model = noisy([PAPER], largest_deg=55, noise=1e-9)
    covariance = shared_errors(
        replace(curves, water_velocity_sd=1e-4), model, to_parameters(np.array([PAPER], float).T)
    )
    true_deg = np.degrees(np.arctan(np.tan(np.radians(curves.angle_deg[0])) / 1.0001))
    change = peer_rpp(PAPER, true_deg, 1500 * 1.0001) - curves.rpp[0]
    np.testing.assert_allclose(np.sqrt(np.diag(covariance["water_velocity"][0])), np.abs(change), rtol=0.12)


def test_the_models_jacobian_passes_a_taylor_test():
    model = ForwardModel(np.radians(np.linspace(0, 70, 15))[None], None, 1490, 1025, 0.6, 1.2)
    at, step = to_parameters(np.array([[1800.0], [350.0], [1950.0]])), np.array([[1.0], [-0.5], [2.0]])
    rpp, jacobian = linearised(model, at)
    left = [
        np.abs(model.predict((at + h * step)[..., None])[:, 0] - rpp - h * jacobian @ step[:, 0]).max()
        for h in (1e-4, 1e-5)
    ]
    assert left[0] / left[1] == pytest.approx(100, rel=0.1)


def test_the_l_curve_is_equation_12_and_its_corner_lies_between_signal_and_noise():
    rng = np.random.default_rng(0)
    jacobian = np.linalg.qr(rng.normal(size=(20, 3)))[0] * [1000, 300, 0.01]
    residual = jacobian @ [1, 1, 1] + rng.normal(size=20)
    curve = lcurve.l_curve(jacobian[None], residual[None])
    for damping, residual_norm, step_norm in curve[0].T[::7]:
        step = np.linalg.solve(jacobian.T @ jacobian + damping * np.eye(3), jacobian.T @ residual)
        assert (residual_norm, step_norm) == pytest.approx(
            (np.linalg.norm(residual - jacobian @ step), np.linalg.norm(step))
        )
    assert 0.01**2 < lcurve.corner(curve)[0] < 300**2


def test_a_damping_set_by_hand_slows_the_steps_and_leaves_the_answer():
    curves, model = noisy([PAPER])
    free, damped = (estimate(curves, model, InversionSettings(damping=damping)) for damping in (None, 1e7))
    assert damped.damping[0] == 1e7
    np.testing.assert_allclose(free.history[0, -1], free.value[0, :3], rtol=0.01)
    assert np.abs(damped.history[0, -1] - damped.value[0, :3]).max() > 20
    np.testing.assert_allclose(damped.value, free.value, rtol=0.005)
    np.testing.assert_allclose(damped.high95, free.high95, rtol=0.01)


def test_bounds_are_kept_and_reported():
    found = estimate(*noisy([PAPER]), InversionSettings(density_min_kg_m3=1300))
    assert found.value[0, 2] == pytest.approx(1300)
    assert found.realisations[0, 2].min() >= 1299.9
    assert found.at_bound[0]
    assert not estimate(*noisy([PAPER]), DEFAULT).at_bound[0]


def test_a_curves_result_depends_on_the_seed_and_not_on_its_neighbours():
    curves, model = noisy([PAPER, (1480, 60, 1420), (1850, 350, 2000)])
    together, alone = (
        estimate(curves, model, DEFAULT),
        estimate(curves.of(slice(1, 2)), model.of_curves(slice(1, 2)), DEFAULT),
    )
    np.testing.assert_array_equal(take(together, slice(1, 2)).realisations, alone.realisations)
    assert not np.array_equal(estimate(curves, model, InversionSettings(seed=1)).high95, together.high95)


def test_errors_stated_too_small_are_widened_to_the_scatter():
    curves, model = noisy([PAPER] * 200, noise=0.01)
    curves = replace(curves, rpp_sd=curves.rpp_sd / 5)
    assert np.median(best_fit(curves, model, DEFAULT).misfit) == pytest.approx(5, rel=0.1)
    assert covered(estimate(curves, model, DEFAULT), PAPER).min() > 0.88
