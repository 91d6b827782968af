import numpy as np
import pytest

from seabedava.formats.segy import TraceFile
from seabedava.survey.records import read_records
from seabedava.survey.stated import stated_by
from tests.survey.lines import headers, without, write_line

DEPTHS = {"depth_scalar": -10, "source_depth": 25, "group_elevation": -40, "water_depth": 805, "velocity": 1492}


def stated(folder, fields, **options):
    file = TraceFile(write_line(folder, fields, **options))
    return stated_by(file, read_records(file, []))


def test_depths_velocity_and_spread_are_read(tmp_path):
    found = stated(tmp_path, headers() | DEPTHS)
    assert found.geometry_problem is None
    assert found.values == {
        "water": {"velocity_m_s": 1492},
        "source": {"depth_m": 2.5},
        "streamer": {"depth_m": 4},
        "seawater": {"depth_m": 80.5},
        "layout": pytest.approx(
            {"near_offset_m": 20, "near_channel": 1, "group_interval_m": 12.5, "shot_interval_m": 12.5}, abs=0.02
        ),
    }


def test_feet_become_metres(tmp_path):
    found = stated(tmp_path, headers() | {"source_depth": 10, "velocity": 4921}, binary=[(3255, "h", 2)])
    assert found.values["source"]["depth_m"] == pytest.approx(3.05)
    assert found.values["water"]["velocity_m_s"] == pytest.approx(1500, abs=0.1)


@pytest.mark.parametrize(
    "junk",
    [
        {},
        {"source_depth": 300, "group_elevation": -300, "velocity": 600},
        {"source_depth": 21, "depth_scalar": -7},
        {"source_depth": 3 * (np.arange(80) < 8)},
    ],
)
def test_what_is_unset_or_implausible_is_not_offered(tmp_path, junk):
    values = stated(tmp_path, headers() | junk).values
    assert values["water"] == values["source"] == values["streamer"] == {}


def test_offsets_without_positions_fill_the_layout_but_still_need_one(tmp_path):
    fields = without(headers(), "sx", "sy", "gx", "gy")
    found = stated(tmp_path, fields | {"channel": 9 - fields["channel"]})
    assert "where its 10 shots were fired" in found.geometry_problem
    assert found.values["layout"] == {"near_offset_m": 20, "near_channel": 8, "group_interval_m": 12.5}
