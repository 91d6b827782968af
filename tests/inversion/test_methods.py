from dataclasses import replace
from typing import get_args

import numpy as np
import pytest

from seabedava.inversion import methods
from seabedava.inversion.estimate import estimate
from seabedava.inversion.near_range import study_near_range
from seabedava.inversion.parameters import Bounds, to_properties
from seabedava.inversion.settings import InversionSettings, Method
from seabedava.inversion.two_step import seabed_of
from seabedava.qc.flags import RowFlag, names
from seabedava.seabed.profile import fit_curves
from tests.inversion.test_estimate import PAPER, covered, noisy, peer_rpp

LIU = (1530, 300, 1600)
TOLERANCES = {"steepest-descent": 0.02, "two-step": 0.03}


def by(method, **others):
    return InversionSettings(method=method, realizations=200, **others)


def rms_errors(found, truth):
    return np.sqrt(((found.value[:, :3] / truth - 1) ** 2).mean(axis=0))


def flags_of(curves, model, settings):
    zeros = np.zeros(len(curves.rpp), int)
    return names(fit_curves(curves, model, settings, zeros, zeros, zeros).profile.flags, RowFlag)


@pytest.mark.parametrize("largest_deg", [45, 60])
@pytest.mark.parametrize("method", get_args(Method))
def test_noise_free_curves_come_back(method, largest_deg):
    varied = np.random.default_rng(4).uniform([1450, 30, 1200], [1900, 450, 2100], (30, 3))
    seabeds = np.vstack([PAPER, LIU, varied])
    found = estimate(*noisy(seabeds, largest_deg, noise=0, known=False), by(method))
    np.testing.assert_allclose(found.value[:, [0, 2]], seabeds[:, [0, 2]], rtol=TOLERANCES.get(method, 0.005))


@pytest.mark.parametrize("seabed", [PAPER, LIU, (2000, 550, 2120)])
def test_lius_equations_turn_the_exact_intercept_and_gradient_back_into_the_seabed(seabed):
    intercept, beside = peer_rpp(seabed, np.array([0, 0.05]))
    gradient = (beside - intercept) / np.sin(np.radians(0.05)) ** 2
    ratio = np.array([seabed[1] / seabed[0]])
    found = seabed_of(intercept, gradient, ratio, 1500, 1000, Bounds.of(by("two-step")))
    np.testing.assert_allclose(to_properties(found)[:, 0], seabed, rtol=1e-4)


def test_on_lius_model_the_refinement_is_better_under_noise_and_less_dependent_on_the_near_range():
    curves, model = noisy([LIU] * 150, noise=0.002)
    plain, refined = (
        np.array([rms_errors(estimate(curves, model, by(method, near_angle_deg=near)), LIU) for near in (10, 20, 45)])
        for method in ("two-step", "two-step-refined")
    )
    assert (refined < plain).all()
    assert (plain[0] > 5 * plain[1])[[0, 2]].all()
    np.testing.assert_allclose(refined, refined[[1, 1, 1]], rtol=0.02)


def test_too_large_a_near_range_biases_the_plain_two_step_alone():
    curves, model = noisy([PAPER], largest_deg=50, noise=0, known=False)
    settings = by("two-step")
    found = estimate(curves, model, settings)
    study = study_near_range(curves, model, found.whitening, settings)
    plain_error = np.abs(study.plain[:, 0] / PAPER[0] - 1)
    assert plain_error[0] < 0.001 < 0.03 < plain_error.max()
    np.testing.assert_allclose(study.refined, np.tile(PAPER, (len(study.refined), 1)), atol=0.5)
    np.testing.assert_allclose(study.plain[study.near_angle_deg == 20], found.value[:, :3])


@pytest.mark.parametrize("method", get_args(Method)[1:])
def test_every_methods_interval_holds_the_truth_and_its_own_value(method):
    found = estimate(*noisy([PAPER] * 100), by(method))
    assert covered(found, PAPER).min() >= 0.9
    assert ((found.low95 <= found.value) & (found.value <= found.high95)).all()


def test_the_optimisers_take_different_ways_to_one_minimum():
    curves, model = noisy([PAPER] * 5)
    found = [estimate(curves, model, by(method, damping=1e-6)) for method in get_args(Method)[:3]]
    needed = [(np.abs(one.history - one.best[:, None, :3]).max(axis=2) > 2).sum(axis=1).mean() for one in found]
    assert needed[0] < needed[1] < needed[2]
    for one in found:
        np.testing.assert_allclose(one.value, found[0].value, rtol=0.005)


@pytest.mark.parametrize("method", ["levenberg-marquardt", "steepest-descent"])
def test_a_method_that_runs_out_of_iterations_says_so(method, monkeypatch):
    curves, model = noisy([PAPER], noise=0.001)
    assert flags_of(curves, model, by(method))[0] == ""
    monkeypatch.setitem(methods.MOST_ITERATIONS, method, 1)
    assert flags_of(curves, model, by(method))[0] == "not_converged"


def test_the_plain_two_steps_vs_is_not_resolved_where_it_is_biased():
    curves = noisy([PAPER, LIU], noise=0, known=False)
    assert estimate(*curves, by("gauss-newton")).vs_resolved.tolist() == [True, True]
    assert estimate(*curves, by("two-step")).vs_resolved.tolist() == [False, True]


def test_the_two_step_names_its_bias_and_a_lack_of_near_angles():
    curves, model = noisy([PAPER] * 2, largest_deg=50, noise=1e-4)
    curves = replace(curves, rpp_sd=np.where(curves.angle_deg > [[-1], [29]], curves.rpp_sd, np.inf))
    assert list(flags_of(curves, model, by("two-step", near_angle_deg=30))) == ["linear_bias", "no_near_angles"]
