"""Aleardi (2015), figure by figure."""

import numpy as np
import pytest

from seabedava.contrasts import kernels
from seabedava.contrasts.kernels import analyse_survey
from tests.contrasts.interfaces import exact, true_contrasts

VP, VS, DENSITY = range(3)


@pytest.mark.parametrize(("terms", "vp_vs", "expected"), [(3, 2, 344), (3, 8, 2130), (2, 2, 8.1), (2, 8, 122)])
def test_condition_numbers_over_30_degrees(terms, vp_vs, expected):
    assert analyse_survey(terms, vp_vs, 30).condition_number == pytest.approx(expected, rel=0.01)


def test_kernels_are_the_limit_of_the_exact_coefficients_for_a_weak_contrast_that_follows_gardner():
    layers, angle_deg = ((3000, 1400, 2300), (3001.2, 1400.9, 2300.23)), np.arange(0.0, 46, 5)
    _, values, is_ps = exact(layers, angle_deg, angle_deg)
    (p, s, density), theta, gamma = true_contrasts(layers) / 2, np.radians(angle_deg), 1400 / 3000
    pp, ps = values.real[~is_ps], values.real[is_ps]
    np.testing.assert_allclose(kernels.three_term(theta, gamma) @ [p - density, s - density, density], pp, atol=3e-7)
    np.testing.assert_allclose(kernels.two_term(theta, gamma) @ [p, s], pp, atol=3e-7)
    np.testing.assert_allclose(kernels.stacking(theta, gamma, is_ps[is_ps]) @ [p, s], ps, atol=3e-7)


def test_first_eigenvector_is_p_impedance_and_vs_leaves_the_second_for_the_last_as_vp_vs_rises():
    firm, soft = (analyse_survey(3, vp_vs, 30).eigenvectors for vp_vs in (2, 8))
    np.testing.assert_allclose(analyse_survey(3, 2, 5).eigenvectors[0], [0.5**0.5, 0, 0.5**0.5], atol=0.01)
    assert abs(firm[1, VS]) > 0.7
    assert abs(soft[1, VS]) < 0.25
    assert soft[2, VS] > 0.97
    assert abs(soft[0, VP] - soft[0, DENSITY]) < abs(firm[0, VP] - firm[0, DENSITY])
    assert analyse_survey(2, 8, 30).eigenvectors[1, 1] > 0.999


@pytest.mark.parametrize("terms", [2, 3])
def test_matrices_agree_with_the_generalised_inverse(terms):
    kernel = {2: kernels.two_term, 3: kernels.three_term}[terms](np.radians(np.arange(31)), 0.5)
    analysis = analyse_survey(terms, 2, 30)
    for truncate, cutoff in ((False, 1e-12), (True, 1.01 / analysis.condition_number)):
        inverse = np.linalg.pinv(kernel, rcond=cutoff)
        np.testing.assert_allclose(analysis.resolution(truncate), inverse @ kernel, atol=1e-9)
        np.testing.assert_allclose(analysis.unit_covariance(truncate), inverse @ inverse.T, rtol=1e-8)


def test_soft_sediment_puts_the_noise_in_vs_and_truncation_trades_it_for_cross_talk():
    firm, soft = (analyse_survey(3, vp_vs, 30) for vp_vs in (2, 8))
    assert np.diag(soft.unit_covariance()).argmax() == VS
    assert soft.unit_covariance()[VS, VS] > 50 * firm.unit_covariance()[VS, VS]
    assert np.diag(soft.resolution(True)) == pytest.approx([1, 0, 1], abs=0.05)
    assert np.diag(firm.resolution(True)) == pytest.approx([2 / 3] * 3, abs=0.1)
    truncated = soft.unit_covariance(True)
    assert truncated[VP, DENSITY] < -0.95 * np.sqrt(truncated[VP, VP] * truncated[DENSITY, DENSITY])
    assert truncated.max() < 0.01 * soft.unit_covariance().max()


def test_verdict_follows_the_limit_and_warns_of_a_high_vp_vs():
    assert "three terms are stable" in kernels.verdict(2, 45)
    assert "means little" not in kernels.verdict(2, 30)
    assert "not even two terms" in kernels.verdict(8, 15)
    assert "means little" in kernels.verdict(8, 30)
