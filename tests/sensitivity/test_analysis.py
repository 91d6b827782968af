from dataclasses import replace

import numpy as np
import pytest

from seabedava.inversion.covariance import Curves
from seabedava.inversion.settings import InversionSettings
from seabedava.seabed.profile import fit_curves
from seabedava.sensitivity.along_line import of_changes, of_values
from seabedava.sensitivity.case import LOWER_SOLID, PAPER_WATER, UPPER_SOLID, typed_case
from seabedava.sensitivity.error_functions import error_curves, error_maps
from seabedava.sensitivity.intervals import expected_intervals
from seabedava.sensitivity.kernel import decompose, error_correlation, resolution, sweep
from seabedava.sensitivity.meaning import typed_meaning
from seabedava.sensitivity.settings import LabSettings
from seabedava.sensitivity.variation import ANGLES_DEG, vary
from seabedava.settings import changed

VP, VS, DENSITY = range(3)


def seabed(**values):
    return typed_case(LabSettings(**values), PAPER_WATER)


def inverted(case, rpp):
    """Real inversions of curves (count, angles), up to the case's largest angle."""
    used, ones = case.count(case.settings.max_angle_deg), np.ones(len(rpp), int)
    angle_deg, rpp = np.tile(case.angle_deg[:used], (len(rpp), 1)), rpp[:, :used]
    curves = Curves(angle_deg, rpp, np.full(rpp.shape, case.settings.noise), np.arange(len(rpp)), ones > 0)
    model = replace(case.model, nodes_rad=np.radians(angle_deg))
    settings = InversionSettings(realizations=100 if len(rpp) > 1 else 2000)
    return fit_curves(curves, model, settings, 0 * ones, ones, ones).profile


@pytest.mark.parametrize(
    ("max_angle_deg", "levels_db", "condition", "first"),
    [
        (30, [-22.8, -49.7], 305, [0.63, -0.05, 0.78]),
        (40, [-17.5, -39.1], 90, None),
        (60, [-12.2, -27.8], 25, [0.98, -0.07, 0.20]),
    ],
)
def test_the_reference_values_are_met(max_angle_deg, levels_db, condition, first):
    found, at = sweep(seabed(max_angle_deg=max_angle_deg)), max_angle_deg - 2
    assert found.max_angle_deg[at] == max_angle_deg
    assert found.level_db[at, 1:] == pytest.approx(levels_db, abs=0.05)
    assert found.condition_number[at] == pytest.approx(condition, abs=0.5)
    assert first is None or found.eigenvectors[at, 0] == pytest.approx(first, abs=0.005)
    assert np.abs(np.diff(found.eigenvectors, axis=0)).max() < 0.2


@pytest.mark.parametrize("viscoelastic", [False, True])
@pytest.mark.parametrize(("settings", "upper"), [(LabSettings(), PAPER_WATER), (LOWER_SOLID, UPPER_SOLID)])
def test_the_jacobian_is_the_slope_on_both_sides_of_the_critical_angle(settings, upper, viscoelastic):
    case = typed_case(changed(settings, max_angle_deg=80, viscoelastic=viscoelastic), upper)
    above, below = (case.rpp(settings.seabed[:, None] + step * np.eye(3)) for step in (1e-3, -1e-3))
    assert case.critical_deg[0] < 79
    assert case.jacobian == pytest.approx((above - below).T / 2e-6, rel=1e-4, abs=1e-6)


def test_between_solids_the_appendix_holds():
    case = typed_case(LOWER_SOLID, UPPER_SOLID)
    assert case.rpp(LOWER_SOLID.seabed[:, None])[0, 0] == pytest.approx((2.1**2 - 4) / (2.1**2 + 4))
    low, high = (decompose(case.jacobian[: angle + 1]).eigenvectors for angle in (10, 60))
    assert low[0] == pytest.approx([0.5**0.5, 0, 0.5**0.5], abs=0.04)
    assert (np.abs(low[1]).argmax(), np.abs(high[1]).argmax()) == (VS, DENSITY)
    assert abs(high[0, VS]) > 0.5
    assert resolution(case, 30)[VS, VS] > 2 * resolution(seabed(), 30)[VS, VS]
    assert resolution(case, 60) == pytest.approx(np.eye(3), abs=0.03)


def test_resolution_is_what_a_damped_fit_returns_of_a_small_change():
    case, change = seabed(), np.array([0.1, 0, 0])
    data = np.diff(case.rpp(case.settings.seabed[:, None] + np.outer(change, [0, 1])), axis=0)[0, :31]
    damped = np.vstack([case.jacobian[:31], 0.01**0.5 * np.eye(3)])
    found = np.linalg.lstsq(damped, np.append(data, np.zeros(3)))[0]
    assert resolution(case, 30)[:, VP] == pytest.approx(found / 1e-4, abs=1e-3)


def test_variation_meets_the_reference_with_loss_and_q_leaves_the_elastic_curve_alone():
    case = seabed(vp_m_s=1650, vs_m_s=110, density_kg_m3=1900, qp=27.2875 / 0.8, qs=27.2875 / 2.5)
    found, at = vary(case, "qp"), np.searchsorted(ANGLES_DEG, [0, 60, 75])
    rpp = found.amplitude[1, 1, at] * np.exp(1j * np.radians(found.phase_deg[1, 1, at]))
    assert rpp == pytest.approx([0.352720 - 0.006417j, 0.537723 - 0.054331j, 0.325098 - 0.838153j], abs=2e-6)
    assert found.largest_change(85, False) == 0
    assert found.largest_change(85, True) > 10 * vary(case, "qs").largest_change(85, True)


def test_error_functions_are_the_sums_of_squares():
    case = seabed()

    def exact(seabeds):
        squares = ((case.rpp(seabeds) - case.rpp(case.settings.seabed[:, None])) / 0.01) ** 2
        return np.array([squares[:, :31].sum(axis=1), squares.sum(axis=1)])

    curves = error_curves(case)
    assert curves.chi2[:, VS] == pytest.approx(exact(np.array(np.broadcast_arrays(1700, curves.values[VS], 1200))))
    for across, up in ((VP, DENSITY), (VS, DENSITY), (VP, VS)):
        maps = error_maps(case, across, up)
        seabeds = np.tile(case.settings.seabed[:, None], 37 * 37)
        seabeds[[across, up]] = np.reshape(np.meshgrid(maps.x[::5], maps.y[::5]), (2, -1))
        assert maps.chi2[:, ::5, ::5].reshape(2, -1) == pytest.approx(exact(seabeds), rel=0.15, abs=0.5)


@pytest.mark.parametrize(("vp", "vs", "density"), [(1700, 200, 1200), (1530, 300, 1600), (1470, 30, 1400)])
@pytest.mark.parametrize(("max_angle_deg", "noise"), [(45, 0.003), (60, 0.02)])
def test_expected_intervals_are_those_of_a_real_inversion(vp, vs, density, max_angle_deg, noise):
    case = seabed(vp_m_s=vp, vs_m_s=vs, density_kg_m3=density, max_angle_deg=max_angle_deg, noise=noise)
    real, found = inverted(case, case.rpp(case.settings.seabed[:, None])), expected_intervals(case)
    assert found.high95 - found.low95 == pytest.approx((real.high95 - real.low95)[0], rel=0.2)
    assert found.resolved[VS] == real.vs_resolved[0]


@pytest.mark.parametrize(
    ("values", "sentence"),
    [
        ({"max_angle_deg": 30}, "To 30° only impedance is resolved."),
        ({"max_angle_deg": 30, "noise": 1e-4}, "To 30° Vp, Vs and density are all resolved."),
        ({"max_angle_deg": 3, "noise": 0.2}, "To 3° nothing is resolved."),
        ({"vs_m_s": 50}, "To 60° Vp and density are resolved, but Vs is not."),
        ({"vp_m_s": 400, "vs_m_s": 30}, "To 60° only impedance is resolved."),
    ],
)
def test_the_sentence_follows_angles_noise_and_seabed(values, sentence):
    assert typed_meaning(seabed(**values)).sentence == sentence


@pytest.fixture(scope="module")
def noisy_line():
    """Narrow and wide inversions of 60 curves of the paper's seabed, and then 60 of a sand."""
    seabeds = np.repeat([[1700, 1650], [200, 200], [1200, 1900]], 60, axis=1)
    rpp = seabed().rpp(seabeds) + 0.005 * np.random.default_rng(0).standard_normal((120, 61))
    return [inverted(seabed(max_angle_deg=angle_deg, noise=0.005), rpp) for angle_deg in (30, 60)]


def test_vp_and_density_trade_off_at_narrow_angles_and_far_less_at_wide(noisy_line):
    narrow, wide = of_values(*noisy_line, np.arange(120) < 60).matrices[:, VP, DENSITY]
    assert narrow < -0.9
    assert abs(wide) < 0.4
    assert [narrow, wide] == pytest.approx([error_correlation(seabed(), a)[VP, DENSITY] for a in (30, 60)], abs=0.3)


def test_changes_show_the_trade_off_that_two_sediments_hide(noisy_line):
    everywhere = np.ones(120, bool)
    found = of_changes(*noisy_line, everywhere, 5)
    assert of_values(*noisy_line, everywhere).matrices[0, VP, DENSITY] > -0.7
    assert found.matrices[0, VP, DENSITY] < -0.9
    assert found.samples.shape[-1] == 110  # all but the five pairs across the boundary
    assert np.isnan(of_changes(*noisy_line, np.arange(120) < 9, 5).matrices).all()
    assert np.isnan(of_changes(*noisy_line, ~everywhere, 5).matrices).all()
