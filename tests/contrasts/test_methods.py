from dataclasses import replace

import numpy as np
import pytest

from seabedava.arrays import join, take
from seabedava.contrasts import search
from seabedava.contrasts.curves import from_points
from seabedava.contrasts.rays import incidence_deg
from seabedava.contrasts.results import Flag
from seabedava.contrasts.settings import OPTIMISERS
from tests.contrasts.interfaces import GAS_SAND, HARD, LUME, SOFT, exact, invert, made, true_contrasts

NEAR, WIDE = np.arange(0.0, 31, 2), np.arange(0.0, 61, 3)


def covered(found, layers):
    return (found.low95 <= true_contrasts(layers)) & (true_contrasts(layers) <= found.high95)


@pytest.mark.parametrize("method", OPTIMISERS)
@pytest.mark.parametrize(("layers", "angles"), [(GAS_SAND, NEAR), (SOFT, NEAR), (HARD, WIDE)])
def test_exact_methods_return_noise_free_contrasts_with_ps_and_without(method, layers, angles):
    both = made(layers, angles, 1.2 * angles, count=2)
    found = invert(both.only(~both.is_ps | [[True], [False]]), layers, method=method)
    assert found.points_used[:, 1].tolist() == [len(angles), 0]
    assert np.abs(found.value - true_contrasts(layers)).max() < 1e-3
    assert not found.flags.any()


def test_a_generous_stated_noise_does_not_stop_the_fit_early():
    found = invert(made(SOFT, NEAR), SOFT, pp_sd=0.02)
    assert np.abs(found.value - true_contrasts(SOFT)).max() < 1e-3
    assert found.flags[0] & Flag.S_IMPEDANCE_UNRESOLVED
    assert found.flags[0] & Flag.HIGH_VP_VS


def test_magnitudes_past_the_critical_angle_are_recognised():
    angle_deg, values, _ = exact(HARD, WIDE)
    found = invert(from_points(np.array([[1], [2]]), angle_deg, np.stack([values.real, np.abs(values)])), HARD)
    assert found.postcritical.tolist() == ["real", "magnitude"]
    assert np.abs(found.value - true_contrasts(HARD)).max() < 1e-3


@pytest.mark.parametrize(("ps_deg", "is_stated"), [((), False), (1.2 * WIDE[:14:2], True)])
def test_intervals_hold_the_truth_95_times_in_100(ps_deg, is_stated):
    found = invert(made(GAS_SAND, WIDE[:14], ps_deg, (0.004, 0.012), 150, is_stated), GAS_SAND)
    assert covered(found, GAS_SAND).mean(axis=0).min() > 0.9
    assert covered(found, GAS_SAND).mean() < 0.985


def test_each_wave_gets_its_own_noise():
    curves = made(GAS_SAND, WIDE, WIDE, (0.002, 0.02), 10)
    drawn = curves.amplitude - made(GAS_SAND, WIDE, WIDE).amplitude
    expected = [drawn[wave].std() for wave in curves.waves]
    assert invert(curves, GAS_SAND).noise_sd.mean(axis=0) == pytest.approx(expected, rel=0.06)


def test_understated_noise_is_flagged_and_does_not_narrow_the_intervals():
    curves = made(GAS_SAND, WIDE, noise=(0.01, 0))
    found, honest = invert(curves, GAS_SAND, pp_sd=0.001), invert(curves, GAS_SAND)
    assert found.flags[0] & Flag.POOR_FIT
    assert found.high95 - found.low95 == pytest.approx(honest.high95 - honest.low95, rel=0.15)


def test_the_wrong_sign_of_rps_is_a_poor_fit():
    curves = made(GAS_SAND, WIDE, WIDE, (0.002, 0.002))
    flipped = replace(curves, amplitude=np.where(curves.is_ps, -1, 1) * curves.amplitude)
    assert invert(flipped, GAS_SAND).flags[0] & Flag.POOR_FIT


def test_a_method_that_runs_out_of_steps_says_so(monkeypatch):
    monkeypatch.setattr(search, "_MOST_ROUNDS", 1)
    found = invert(made(SOFT, NEAR), SOFT, method="steepest-descent")
    assert found.flags[0] & Flag.NOT_CONVERGED
    assert found.quality[0] == "suspect"


@pytest.mark.parametrize("method", ["aki-richards", "two-term", "weighted-stack"])
def test_linear_methods_are_close_for_a_weak_contrast_and_own_up_to_their_bias_for_a_strong_one(method):
    weak, strong = (
        invert(made(LUME, NEAR, NEAR), LUME, method=method),
        invert(made(GAS_SAND, WIDE), GAS_SAND, method=method),
    )
    given = slice(3 if method == "aki-richards" else 2)
    assert np.abs(weak.value - true_contrasts(LUME))[0, given].max() < 0.01
    assert np.isnan([weak.value, weak.low95, weak.high95])[..., given.stop :].all()
    assert covered(strong, GAS_SAND)[0, given].all()
    assert strong.flags[0] & Flag.APPROXIMATION_BIAS


def test_aki_richards_returns_what_its_own_equation_was_given():
    (vp1, vs1, rho1), (vp2, vs2, rho2) = GAS_SAND
    theta = (np.radians(NEAR) + np.arcsin(vp2 / vp1 * np.sin(np.radians(NEAR)))) / 2
    vp, vs, rho = (2 * (b - a) / (b + a) for a, b in ((vp1, vp2), (vs1, vs2), (rho1, rho2)))
    shear = 4 * ((vs1 + vs2) / (vp1 + vp2) * np.sin(theta)) ** 2
    rpp = vp / (2 * np.cos(theta) ** 2) - shear * vs + (1 - shear) * rho / 2
    found = invert(from_points(np.array(1), NEAR, rpp), GAS_SAND, method="aki-richards")
    assert found.value[0] == pytest.approx(true_contrasts(GAS_SAND), abs=1e-5)


def test_a_term_that_truncation_removed_is_empty():
    curves = made(SOFT, NEAR, noise=(0.002, 0))
    whole, cut = (invert(curves, SOFT, method="aki-richards", truncate=truncate) for truncate in (False, True))
    assert whole.flags[0] & Flag.ILL_CONDITIONED
    assert whole.flags[0] & Flag.HIGH_VP_VS
    assert cut.flags[0] & Flag.TRUNCATED
    assert np.isnan(cut.value[0]).tolist() == [False, True, False]
    assert cut.value[0, 0] == pytest.approx(true_contrasts(SOFT)[0], abs=0.005)


def test_a_cdp_does_not_depend_on_its_neighbours():
    curves = made(GAS_SAND, NEAR, noise=(0.005, 0), count=2)
    apart = join([invert(take(curves, slice(row, row + 1)), GAS_SAND) for row in range(2)])
    np.testing.assert_allclose(invert(curves, GAS_SAND).high95, apart.high95, atol=1e-9)


def test_traced_rays_reach_their_offsets():
    offset_m = np.array([0, 300, 4000])
    down = np.radians(incidence_deg(offset_m, 900, 0.4))
    np.testing.assert_allclose(900 * (np.tan(down) + np.tan(np.arcsin(0.4 * np.sin(down)))), offset_m, atol=1e-6)
    np.testing.assert_allclose(incidence_deg(offset_m, 900), np.degrees(np.arctan(offset_m / 1800)))
