import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from seabedava.errors import InputError
from seabedava.formats.tables import read_table
from seabedava.survey.line import open_line
from seabedava.survey.survey_file import read_survey
from tests.survey.lines import ORIGIN, SURVEY, headers, straight, with_layout, without, write_line

COORDINATES = ("sx", "sy", "gx", "gy")
SHOT, CHANNEL = (grid.ravel() for grid in np.mgrid[:10, :8])


def assert_standard(geometry, located=True, shot=SHOT, channel=CHANNEL):
    """The geometry of `headers()`, whose first midpoint is half of 107.5 m behind the first shot."""
    bins = geometry.bins
    assert_allclose(geometry.offset_m, 20 + 12.5 * channel, atol=0.02)
    assert_array_equal(geometry.channel_index, channel)
    assert_array_equal(geometry.bin_index, 2 * shot + 7 - channel)
    assert_allclose(geometry.source_m, 53.75 + 12.5 * shot, atol=0.05)
    assert_allclose(geometry.midpoint_m, bins.distance_m[geometry.bin_index], atol=0.05)
    assert bins.spacing_m == pytest.approx(6.25, abs=1e-3)
    if located:
        assert_allclose(bins.x_m + 1j * bins.y_m, straight(bins.distance_m - 53.75), rtol=0, atol=0.05)
    else:
        assert np.isnan([bins.x_m, bins.y_m]).all()


@pytest.mark.parametrize(
    ("dropped", "survey", "origin"),
    [
        (("offset",), SURVEY, "coordinates"),
        (("gx", "gy"), SURVEY, "offsets"),
        ((), with_layout(shot_interval_m=99), "layout"),
        ((*COORDINATES, "offset"), with_layout(shot_interval_m=12.5), "layout"),
    ],
)
def test_every_source_gives_the_same_geometry(tmp_path, dropped, survey, origin):
    line = open_line(write_line(tmp_path, without(headers(), *dropped)), survey)
    assert (line.geometry.origin, line.warnings) == (origin, ())
    assert (line.geometry.shot_count, line.geometry.channel_count) == (10, 8)
    assert line.geometry.shot_rows(9) == slice(72, 80)
    assert line.geometry.bins.shot[[0, 9, 10, -1]].tolist() == [101, 101, 102, 109]
    assert_standard(line.geometry, located="sx" not in dropped)


def test_navigation_comes_first_and_is_interpolated(tmp_path):
    rows = [f"{101 + n},{straight(12.5 * n).real},{straight(12.5 * n).imag}" for n in (9, 0, 4)]
    (tmp_path / "nav.csv").write_text("\n".join(["shot,x_m,y_m", *rows]))
    path = write_line(tmp_path, headers(path_xy=lambda distance_m: ORIGIN + distance_m))
    line = open_line(path, with_layout(navigation=tmp_path / "nav.csv"))
    assert_standard(line.geometry)
    assert "interpolated" in line.warnings[0]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("101,0,0\n109,100,0", "line has shot 110"),
        ("101,0,0\n101,5,0\n110,100,0", "shot 101 has two"),
        ("101,3.5,54.1\n110,3.501,54.1", "degrees"),
    ],
)
def test_unusable_navigation(tmp_path, rows, message):
    (tmp_path / "nav.csv").write_text("shot,x_m,y_m\n" + rows)
    with pytest.raises(InputError, match=f"nav.csv.*{message}"):
        open_line(write_line(tmp_path, headers()), with_layout(navigation=tmp_path / "nav.csv"))


@pytest.mark.parametrize("sorting", [(-CHANNEL, SHOT), (SHOT, CHANNEL), (CHANNEL, 2 * SHOT - CHANNEL)])
@pytest.mark.parametrize("numbers", [101 + SHOT, 900 - SHOT])
def test_sorting_and_numbering_do_not_matter(tmp_path, sorting, numbers):
    order = np.lexsort(sorting)
    fields = headers() | {"shot": numbers, "channel": 8 - CHANNEL}
    line = open_line(write_line(tmp_path, {name: values[order] for name, values in fields.items()}), SURVEY)
    assert_standard(line.geometry)
    assert_array_equal(order[line.read(slice(None))[:, 0].astype(int)], np.arange(80))


def test_feet_are_converted(tmp_path):
    fields = headers()
    fields |= {name: fields[name] / 0.3048 for name in (*COORDINATES, "offset")}
    line = open_line(write_line(tmp_path, fields, binary=[(3255, "h", 2)]), SURVEY)
    assert_standard(line.geometry)
    assert line.warnings == ()


def test_a_local_grid_may_start_at_zero(tmp_path):
    line = open_line(write_line(tmp_path, headers(path_xy=lambda distance_m: distance_m + 0j)), SURVEY)
    assert_allclose(line.geometry.bins.x_m, -53.75 + 6.25 * np.arange(26), atol=0.01)


def test_missing_shots_leave_empty_bins(tmp_path):
    kept = (SHOT < 2) | (SHOT > 7)
    fields = {name: values[kept] for name, values in without(headers(), *COORDINATES).items()}
    geometry = open_line(write_line(tmp_path, fields), with_layout(shot_interval_m=12.5)).geometry
    assert_standard(geometry, located=False, shot=SHOT[kept], channel=CHANNEL[kept])
    assert np.flatnonzero(geometry.bins.fold == 0).tolist() == [10, 11, 12, 13, 14, 15]
    assert geometry.bins.cdp.tolist() == list(range(1, 27))


def test_a_trace_without_coordinates_is_left_out_with_a_warning(tmp_path):
    fields = headers()
    fields["gx"][11] = fields["gy"][11] = 0
    line = open_line(write_line(tmp_path, fields), SURVEY)
    assert_standard(line.geometry, shot=np.delete(SHOT, 11), channel=np.delete(CHANNEL, 11))
    assert "shot 102, channel 4" in line.warnings[0]


def test_irregular_offsets_are_kept(tmp_path):
    offset_m = [20, 30, 40, 50, 60, 80, 100, 120]
    fields = without(headers(shots=1), *COORDINATES) | {"offset": offset_m}
    assert open_line(write_line(tmp_path, fields), SURVEY).geometry.offset_m.tolist() == offset_m


def test_distance_follows_a_curve(tmp_path):
    def arc(distance_m):
        return ORIGIN + 3000 * np.exp(1j * distance_m / 3000)

    bins = open_line(write_line(tmp_path, headers(shots=400, path_xy=arc)), SURVEY).geometry.bins
    assert bins.fold.size == 806
    assert (bins.fold[6:-6] == 4).all()
    assert np.abs(bins.x_m + 1j * bins.y_m - arc(bins.distance_m - 53.75)).max() < 1


def test_navigation_jitter_does_not_lengthen_the_line(tmp_path):
    fields = headers(shots=400)
    for name in ("sx", "sy"):
        fields[name] += np.repeat(np.random.default_rng(list(name.encode())).normal(0, 100, 400), 8)
    geometry = open_line(write_line(tmp_path, fields), with_layout()).geometry
    assert np.ptp(geometry.source_m) == pytest.approx(399 * 12.5, abs=4)


def test_bins_lie_on_the_midpoints_of_a_feathered_streamer(tmp_path):
    fields = headers(path_xy=lambda distance_m: ORIGIN + distance_m)
    fields["gy"] += 10 * fields["offset"]
    geometry = open_line(write_line(tmp_path, fields), SURVEY).geometry
    assert geometry.bins.y_m[[0, -1]] - ORIGIN.imag == pytest.approx([5.375, 1], abs=0.02)


def test_a_lone_shot_is_one_bin(tmp_path):
    geometry = open_line(write_line(tmp_path, headers(shots=1)), SURVEY).geometry
    assert (geometry.bins.fold.tolist(), geometry.bin_index.max()) == ([8], 0)
    assert_allclose(geometry.midpoint_m, 21.875 - 6.25 * np.arange(8), atol=0.02)
    assert abs(geometry.bins.x_m[0] + 1j * geometry.bins.y_m[0] - straight(-31.875)) < 0.02


def test_a_layout_that_contradicts_the_headers_is_used_with_a_warning(tmp_path):
    line = open_line(write_line(tmp_path, headers()), with_layout(near_offset_m=50))
    assert line.geometry.offset_m[0] == 50
    assert "30.0 m" in line.warnings[0]


JUMP = np.where(SHOT == 4, 5e8, 0)


@pytest.mark.parametrize(
    ("fields", "survey", "message"),
    [
        (without(headers(), *COORDINATES, "offset"), SURVEY, r"\[layout\].*near_offset_m, group_interval_m"),
        (without(headers(), *COORDINATES), SURVEY, "shot_interval_m"),
        (without(headers(), *COORDINATES), with_layout(), "shot_interval_m"),
        (headers() | {"code": 4}, SURVEY, "auxiliary"),
        (without(headers(), *COORDINATES) | {"shot": 101 + SHOT % 5}, SURVEY, "shot 101 has channel 1 more than once"),
        (headers(), with_layout(near_channel=4), "near_channel is 4"),
        (headers() | {"gx": headers()["gx"] + JUMP}, SURVEY, "shot 105 has an offset"),
        (headers() | {name: headers()[name] + JUMP for name in ("sx", "gx")}, SURVEY, "gap .* shots .*105"),
    ],
)
def test_unusable_geometry(tmp_path, fields, survey, message):
    with pytest.raises(InputError, match=f"line 7.sgy.*{message}"):
        open_line(write_line(tmp_path, fields), survey)


@pytest.mark.parametrize("name", ["shelf", "rough", "sparker"])
def test_reference_surveys(shared, name):
    folder = shared / "surveys" / name
    line = open_line(folder / "line.sgy", read_survey(folder / "survey.toml"))
    truth = read_table(folder / "truth.csv", ["x_m", "y_m", "fold"])
    for column, values in truth.items():
        assert_allclose(getattr(line.geometry.bins, column), values, rtol=0, atol=0.02)
    assert (line.geometry.channel_count, line.warnings) == (48, ())
