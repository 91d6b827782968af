from dataclasses import replace

import numpy as np
import pytest

from seabedava.handover.rows import averaged, rows_of
from seabedava.project import EngineeringSettings
from seabedava.qc.flags import TraceFlag
from seabedava.report_facts import edges_m, sample_bins, shown, stretches, trace_doubts


@pytest.fixture(scope="module")
def line(small_result):
    return shown(rows_of(small_result), EngineeringSettings())


def test_stretches_cover_the_line_and_hold_the_intervals_of_their_rows(line):
    found, profile = stretches(line), line.rows.profile
    assert [row for one in found for row in range(one.rows.start, one.rows.stop)] == list(range(len(line.state)))
    for one in found:
        assert set(line.state[one.rows]) == {one.state}
        if one.state != "rejected":
            _, low, high = one.values["vp_m_s"]
            assert low - 1e-3 <= profile.low95[one.rows, 0].min() < profile.high95[one.rows, 0].max() <= high + 1e-3


def test_a_change_of_ground_ends_a_stretch(line):
    count, profile = len(line.state), line.rows.profile
    value = np.where(np.arange(count)[:, None] < 30, [1550.0, 100, 1500, 2.3e6], [1800.0, 300, 2000, 3.6e6])
    two = replace(profile, value=value, low95=0.98 * value, high95=1.02 * value, flags=0 * profile.flags)
    found = stretches(shown(replace(line.rows, profile=two), EngineeringSettings()))
    assert [(one.rows, one.values["vp_m_s"][0]) for one in found] == [(slice(0, 30), 1550), (slice(30, count), 1800)]


def test_one_unresolved_row_leaves_its_stretch_only_a_bound(line):
    longest = max((one.rows for one in stretches(line) if one.state == "good"), key=lambda rows: rows.stop - rows.start)
    profile = replace(line.rows.profile, vs_resolved=np.arange(len(line.state)) != longest.start)
    found = stretches(shown(replace(line.rows, profile=profile), EngineeringSettings()))
    values = next(one.values for one in found if one.rows == longest)
    for name in ("vs_m_s", "gmax_mpa"):
        assert np.isfinite(values[name]).tolist() == [False, False, True]


def test_samples_include_a_suspect_bin(line, small_result):
    qualities = small_result.profile.quality[sample_bins(small_result, stretches(line))].tolist()
    assert (qualities[0], qualities[-1]) == ("good", "suspect")


@pytest.mark.parametrize("length_m", [1, 40, 1e5])
def test_each_average_lies_between_its_edges(line, length_m):
    rows = averaged(line.rows, length_m)
    edges = edges_m(rows, line.rows, length_m)
    assert ((edges[:-1] < rows.bins.distance_m) & (rows.bins.distance_m < edges[1:])).all()


def test_faulty_channels_are_named(small_result):
    channels = {doubt.flag: doubt.channels.tolist() for doubt in trace_doubts(small_result)}
    assert (channels[TraceFlag.DEAD], channels[TraceFlag.REVERSED]) == ([11], [19])
