from dataclasses import replace

import numpy as np
import pytest

from seabedava.bin_fit import ANGLES_DEG, fit_bin, fit_other_presets, seabed_limits, wavelet_of, with_angles
from seabedava.inversion.settings import InversionSettings
from seabedava.pipeline import with_edits
from seabedava.seabed.edits import Place, Reject
from seabedava.settings import changed

SETTINGS = InversionSettings()


@pytest.fixture(scope="module")
def fit(small_result):
    good = np.flatnonzero(small_result.profile.quality == "good")
    return fit_bin(small_result, int(good[len(good) // 4]), SETTINGS)


def test_a_bin_has_the_numbers_of_its_row(fit, small_result):
    for name in ("value", "low95", "high95", "misfit", "flags"):
        assert getattr(fit.row, name) == pytest.approx(getattr(small_result.profile, name)[fit.index], rel=1e-3)


def test_the_used_traces_are_those_pooled(small_result):
    profile = small_result.profile
    bins = [0, *np.flatnonzero(profile.bins_pooled < 5)[::4], len(profile.flags) - 1]
    statuses = [fit_bin(small_result, int(index), SETTINGS).traces.status for index in bins]
    assert [(status == "used").sum() for status in statuses] == list(profile.traces_used[bins])
    assert any((status == "apart").any() for status in statuses)


def test_the_curve_at_normal_incidence_is_the_impedance_contrast(fit, small_result):
    water = small_result.record.survey.water
    ratio = fit.row.value[3] / (water.velocity_m_s * water.density_kg_m3)
    assert fit.rpp[0] == pytest.approx((ratio - 1) / (ratio + 1), abs=0.01)


def test_residuals_are_measured_from_the_curve(fit):
    traces, used = fit.traces, fit.traces.status == "used"
    fitted = np.interp(traces.angle_deg[used], ANGLES_DEG, fit.rpp)
    assert traces.rpp[used] - traces.residual[used] == pytest.approx(fitted, abs=2e-3)


def test_narrow_angles_leave_the_far_curve_open(fit, small_result):
    others = fit_other_presets(small_result, fit.index, SETTINGS)
    assert list(others) == ["narrow"]
    at = np.searchsorted(ANGLES_DEG, 55)
    narrow = others["narrow"]
    assert narrow.high95[at] - narrow.low95[at] > 2 * (fit.high95[at] - fit.low95[at]) > 0
    assert list(fit_other_presets(small_result, fit.index, with_angles(SETTINGS, 5, 45))) == ["narrow", "wide"]


def test_a_trial_is_judged_against_the_best_fit(fit):
    best = fit.trial(fit.row.value[:3])
    assert best.is_plausible
    assert best.misfit == pytest.approx(fit.row.misfit)
    assert best.rpp == pytest.approx(fit.rpp, abs=1e-5)
    faster = fit.trial(fit.row.value[:3] * [1.3, 1, 1])
    assert not faster.is_plausible
    assert faster.misfit > 1.5 * best.misfit


def test_damping_changes_the_convergence_and_not_the_answer(fit, small_result):
    damped = fit_bin(small_result, fit.index, changed(SETTINGS, damping=1e7))
    assert fit.iterations_needed is not None
    assert damped.iterations_needed is None
    assert damped.misfit_history[-1] > fit.misfit_history[-1]
    assert damped.row.value[[0, 2]] == pytest.approx(fit.row.value[[0, 2]], rel=0.005)
    assert damped.corner_damping == pytest.approx(fit.fits.estimates.damping[0])


def test_a_rejected_bin_keeps_its_traces(fit, small_result):
    record = changed(small_result.record, edits=(Reject(place=Place()),))
    empty = fit_bin(with_edits(small_result, record, small_result.processing), fit.index, SETTINGS)
    assert not empty.is_solved
    assert np.isnan(empty.rpp).all()
    assert set(empty.traces.status) == {"rejected"}
    assert empty.traces.is_manual.all()
    assert np.isnan(empty.trial(np.array([1700.0, 200, 1900])).misfit)


def test_vp_sets_the_ceiling_of_vs():
    low, high = seabed_limits(SETTINGS, 1500)
    assert low == pytest.approx([200, 10, 1000])
    assert high == pytest.approx([4000, 900, 2800])


def test_the_wavelet_is_centred_in_time(small_result):
    calibration = small_result.calibration
    frame = calibration.sounding.frame
    late = calibration.sounding.pulse * np.exp(-2j * np.pi * frame.frequency_hz * frame.period_s)
    wavelets = [wavelet_of(replace(calibration, sounding=replace(calibration.sounding, pulse=late)))]
    wavelets.append(wavelet_of(calibration))
    late_ms, peak_ms = (one.time_ms[np.abs(one.amplitude[0]).argmax()] for one in wavelets)
    assert abs(peak_ms) < 500 * frame.period_s
    assert late_ms - peak_ms == pytest.approx(1000 * frame.period_s, rel=0.05)
