from dataclasses import replace

import numpy as np
import pytest

from seabedava.pipeline import process_line
from seabedava.qa_maps import NO_TRACE, Quantity, angle_grid, predict, shot_grid, trace_values
from seabedava.seabed.edits import Place, Reject
from seabedava.settings import changed


def test_a_channel_of_wrong_gain_is_a_stripe_in_the_residual(small_result):
    geometry, picks = small_result.geometry, small_result.picks
    result = replace(small_result, picks=replace(picks, value=picks.value * np.where(geometry.channel == 5, 1.3, 1)))
    by_channel = trace_values(result, Quantity.RESIDUAL).values[shot_grid(geometry)][:10]
    stripes = np.nanmedian(by_channel, axis=1)
    assert stripes[4] > 0.04
    assert np.abs(np.delete(stripes, 4)).max() < 0.01


def test_a_prediction_brought_up_to_date_equals_a_fresh_one(small_result):
    record = changed(small_result.record, edits=(Reject(place=Place(cdps=(45, 60))),))
    result = process_line(record, small_result.processing, small_result)
    updated = predict(result, predict(small_result)).rpp
    assert updated == pytest.approx(predict(result).rpp, abs=1e-5, nan_ok=True)
    assert np.isnan(updated[result.geometry.bin_index == 52]).all()


@pytest.mark.parametrize("quantity", Quantity)
def test_a_dead_channel_has_no_value(small_result, quantity):
    shown = trace_values(small_result, quantity)
    assert np.isnan(shown.values[small_result.geometry.channel == 11]).all()
    assert shown.low < np.nanmedian(shown.values[small_result.status == "used"]) < shown.high


def test_every_trace_has_cells_in_its_own_bin_near_its_own_angle(small_result):
    geometry, angle_deg = small_result.geometry, small_result.picks.angle_deg
    rows, step_deg = angle_grid(geometry, angle_deg)
    down, across = np.nonzero(rows != NO_TRACE)
    assert set(rows[down, across]) == set(range(len(angle_deg)))
    assert (geometry.bin_index[rows[down, across]] == across).all()
    assert np.abs(angle_deg[rows[down, across]] - (down + 0.5) * step_deg).max() < 5
