"""Lume and Innanen's experiments. Like theirs, these fits are local: they descend from one starting model."""

import numpy as np
import pytest
from bruges.filters import ormsby

from seabedava.contrasts.curves import from_points
from seabedava.contrasts.linear import fit_linear
from seabedava.contrasts.search import descend
from seabedava.contrasts.settings import OPTIMISERS, ContrastSettings
from seabedava.contrasts.zoeppritz_fit import as_contrast, as_model
from tests.contrasts.interfaces import LUME, exact, invert, layer, made, traced_angles, true_contrasts

TRUTH, UPPER = true_contrasts(LUME), layer(LUME[0])


def local(curves, starts=0.8 * TRUTH, optimiser="gauss-newton"):
    rows = np.arange(len(curves.cdp))
    return as_contrast(descend(curves, UPPER, optimiser, as_model(starts) + 0 * rows[:, None], rows).model)


def stacked(curves):
    return fit_linear(curves, UPPER, ContrastSettings(method="weighted-stack")).value


def noisy(count, step_m, scales=(1, 1)):
    """With a signal-to-noise ratio of 8 for PP and 4 for PS."""
    angle_deg, values, is_ps = exact(LUME, *traced_angles(LUME, step_m))
    signal = values.real * np.where(is_ps, scales[1], scales[0])
    sd = np.where(is_ps, np.sqrt(np.mean(signal[is_ps] ** 2)) / 4, np.sqrt(np.mean(signal[~is_ps] ** 2)) / 8)
    amplitude = np.random.default_rng(2).normal(signal, sd, (count, len(sd)))
    return from_points(np.arange(count)[:, None], angle_deg, amplitude, sd, is_ps)


def ormsby_heights(time_s):
    """Of their PP and PS wavelets, at this time from the interface."""
    wavelets = (ormsby(0.2, 0.001, band, return_t=True) for band in ([5, 10, 60, 75], [5, 10, 40, 55]))
    return [np.interp(time_s, times, wavelet) for wavelet, times in wavelets]


def test_the_angles_are_those_of_the_paper():
    assert [angles[-1] for angles in traced_angles(LUME)] == pytest.approx([53, 65], abs=0.7)


def test_the_nonlinear_fit_beats_weighted_stacking_and_ps_lowers_the_condition_number():
    curves = made(LUME, *traced_angles(LUME))
    joint, alone = (invert(curves, LUME, pp_only=pp_only, pp_sd=0.01, ps_sd=0.01) for pp_only in (False, True))
    assert np.abs(joint.value / TRUTH - 1).max() < 1e-4
    assert np.abs(stacked(curves) / TRUTH - 1)[0, :2].max() > 0.02
    assert (alone.condition_number / joint.condition_number) ** 2 > 5  # theirs is the Hessian's


def test_5000_noisy_realisations_centre_on_the_truth_where_weighted_stacking_does_not():
    curves = noisy(5000, 400)
    error, stacking_error = (np.abs(np.median(found, axis=0) / TRUTH - 1) for found in (local(curves), stacked(curves)))
    assert error[:2].max() < 0.005
    assert (error[:2] < stacking_error[:2] / 2).all()


def test_ps_steadies_band_limited_contrasts_and_density_fares_worst():
    heights = ormsby_heights(0.002)
    curves, truth = noisy(300, 160, heights), heights[0] * TRUTH
    joint, alone = local(curves), local(curves.only(~curves.is_ps))
    error = np.sqrt(np.mean((joint / truth - 1) ** 2, axis=0))
    assert error[:2].max() < 0.1
    assert error[2] > 2 * error[:2].max()
    assert (joint.std(axis=0) < alone.std(axis=0)).all()


@pytest.mark.parametrize("optimiser", OPTIMISERS)
def test_poor_starting_models_end_at_the_truth(optimiser):
    lowers = [np.array(LUME[1]) * (1 + share * np.eye(3)[term]) for term in range(3) for share in (-0.3, 0.15)]
    starts = np.array([true_contrasts((LUME[0], lower)) for lower in lowers])
    curves = made(LUME, *traced_angles(LUME, 200), count=len(starts))
    assert np.abs(local(curves, starts, optimiser) - TRUTH).max() < 1e-3
