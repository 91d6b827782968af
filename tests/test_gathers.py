import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from seabedava import gathers
from seabedava.errors import Cancelled
from seabedava.pipeline import open_record
from seabedava.processing.step import Gather
from seabedava.progress import Monitor


@pytest.fixture(scope="module")
def line(small_result):
    return open_record(small_result.record)


def test_the_modelled_seabed_passes_through_the_picks(small_result):
    rows = np.flatnonzero(small_result.status == "used")
    late_s = small_result.picks.time_s[rows] - gathers.modelled_onset_s(small_result, rows)
    assert np.median(np.abs(late_s)) < 0.0003


def test_the_multiple_comes_one_trip_through_the_water_later(small_result, line):
    rows = np.flatnonzero(line.geometry.channel_index == 0)
    lag_s = gathers.modelled_onset_s(small_result, rows, 2) - gathers.modelled_onset_s(small_result, rows)
    assert_allclose(lag_s, 2 * small_result.picks.depth_m[rows] / line.survey.water.velocity_m_s, rtol=0.02)


def test_the_angle_limit_parts_the_picks_by_their_angles(small_result, line):
    picks = small_result.picks
    rows = np.flatnonzero(picks.usable & (np.abs(picks.angle_deg - 40) > 0.3) & (picks.angle_deg > 10))
    assert_array_equal(picks.time_s[rows] < gathers.angle_limit_s(line, rows, 40), picks.angle_deg[rows] > 40)


def test_blocks_give_the_same_section_and_can_be_cancelled(small_result, line, monkeypatch):
    rows, flow = np.arange(5, 600, 7), small_result.processing.flow
    monkeypatch.setattr(gathers, "_BLOCK_SAMPLES", 10 * line.sample_count)
    section = gathers.read_section(line, rows, flow)
    assert_allclose(section.picture.samples, flow.apply(Gather.read(line, rows)).samples, atol=1e-8)
    monitor = Monitor()
    monitor.cancel.set()
    with pytest.raises(Cancelled):
        gathers.read_section(line, rows, flow, monitor=monitor)


def test_a_flattened_sample_is_read_from_the_trace_itself(small_result, line):
    rows = np.arange(28)
    zero_s = gathers.seabed_s(small_result, rows)
    section = gathers.read_section(line, rows, small_result.processing.flow, True, zero_s)
    time_s, value = section.sample_at(20, 0.008)
    assert time_s == pytest.approx(zero_s[20] + 0.008, abs=0.0005)
    assert value == line.read(rows)[20, round(1000 * time_s)]
    assert section.sample_at(20, 5.0) is None
