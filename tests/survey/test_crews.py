"""Positions, numbers and files as crews deliver them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pyproj import Transformer

from seabedava.errors import InputError
from seabedava.formats.reading import Reading
from seabedava.settings import changed
from seabedava.survey.acquisition import Position
from seabedava.survey.joining import lines_of
from seabedava.survey.line import open_line
from seabedava.survey.signature import read_signature
from tests.formats.files import ramp, write_traces
from tests.survey.lines import ORIGIN, SURVEY, headers, straight, with_layout, without, write_line
from tests.survey.test_geometry import CHANNEL, COORDINATES, SHOT, assert_standard

TO_DEGREES = Transformer.from_crs(32631, 4326, always_xy=True)


def part(fields, kept):
    return {name: values[kept] for name, values in fields.items()}


def in_degrees(fields):
    pairs = [TO_DEGREES.transform(fields[f"{point}x"] / 100, fields[f"{point}y"] / 100) for point in "sg"]
    return dict(zip(COORDINATES, np.concatenate(pairs), strict=True))


def dms(degrees):
    seconds = 3600 * degrees
    return seconds // 3600 * 10_000 + seconds // 60 % 60 * 100 + seconds % 60


def assert_near_standard(geometry, within_m):
    assert_array_equal(geometry.bin_index, 2 * SHOT + 7 - CHANNEL)
    assert_allclose(geometry.offset_m, 20 + 12.5 * CHANNEL, atol=min(within_m, 0.3))
    bins = geometry.bins
    assert_allclose(bins.x_m + 1j * bins.y_m, straight(bins.distance_m - 53.75), rtol=0, atol=within_m)


@pytest.mark.parametrize(
    ("units", "stored", "scalar", "within_m"),
    [
        (2, lambda degrees: 3600 * degrees, -1000, 0.05),
        (2, lambda degrees: 3600 * degrees, -100, 0.4),
        (4, dms, -1000, 0.05),
        (3, lambda degrees: degrees, -10_000, 6),
    ],
)
def test_latitude_and_longitude_are_projected_and_that_is_said(tmp_path, units, stored, scalar, within_m):
    fields = headers() | {name: -scalar * stored(degrees) for name, degrees in in_degrees(headers()).items()}
    line = open_line(write_line(tmp_path, fields, units=units, scalar=scalar), SURVEY)
    assert_near_standard(line.geometry, within_m)
    assert (line.geometry.epsg, "EPSG:32631" in line.warnings[0]) == (32631, True)


def test_the_surveys_grid_is_projected_onto_and_a_wrong_one_is_named(tmp_path):
    fields = headers() | {name: 3.6e6 * degrees for name, degrees in in_degrees(headers()).items()}
    path = write_line(tmp_path, fields, units=2, scalar=-1000)
    line = open_line(path, changed(SURVEY, position=Position(epsg=23031)))
    assert (line.geometry.epsg, line.warnings) == (23031, ())
    assert 100 < line.geometry.bins.y_m[0] - straight(-53.75).imag < 170  # the other ellipsoid's longer meridian
    with pytest.raises(InputError, match="outside the area of EPSG:32640"):
        open_line(path, changed(SURVEY, position=Position(epsg=32640)))


def test_a_unit_code_that_the_coordinates_belie_is_reported_and_not_applied(tmp_path):
    line = open_line(write_line(tmp_path, headers(), units=2), SURVEY)
    assert_standard(line.geometry)
    assert "taken as lengths" in line.warnings[0]


@pytest.mark.parametrize("sorting", [(CHANNEL, SHOT), (SHOT, CHANNEL), (CHANNEL, 2 * SHOT - CHANNEL)])
@pytest.mark.parametrize("numbers", [101 + SHOT % 6, 101 + SHOT - (SHOT == 5), 0 * SHOT])
def test_a_number_that_comes_again_elsewhere_is_another_shot(tmp_path, sorting, numbers):
    line = open_line(write_line(tmp_path, part(headers() | {"shot": numbers}, np.lexsort(sorting))), SURVEY)
    assert_standard(line.geometry)
    assert "number" in line.warnings[0]


@pytest.mark.parametrize("dropped", [(), COORDINATES])
def test_of_a_shot_recorded_twice_the_later_is_used(tmp_path, dropped):
    rows = np.r_[0:32, 24:80]
    line = open_line(write_line(tmp_path, part(without(headers(), *dropped), rows)), with_layout(shot_interval_m=12.5))
    assert_standard(line.geometry, located=not dropped)
    assert (line.geometry.trace_index[24], "shot 104 has channel 1" in line.warnings[0]) == (32, True)


@pytest.mark.parametrize("rows", [np.arange(80)[::-1], np.r_[40:80, 0:40], np.r_[0:16, 24:80, 16:24]])
def test_shots_stored_backwards_or_out_of_turn_come_in_the_order_of_shooting(tmp_path, rows):
    assert_standard(open_line(write_line(tmp_path, part(headers(), rows)), SURVEY).geometry)


def test_without_group_positions_the_user_can_say_which_way_the_line_was_shot(tmp_path):
    path = write_line(
        tmp_path, part(without(headers(), "gx", "gy") | {"shot": 900 - SHOT}, np.lexsort((-SHOT, CHANNEL)))
    )
    assert "rising numbers" in open_line(path, SURVEY).warnings[0]
    line = open_line(path, changed(SURVEY, segy=Reading(shot_order="falling")))
    assert_standard(line.geometry)
    assert line.warnings == ()


def p190(name, first_point=101, aside_m=0, grid=lambda value: f"{value:9.1f}"):
    for shot in range(10):
        at = straight(12.5 * shot) + aside_m
        longitude, latitude = (dms(degrees) for degrees in TO_DEGREES.transform(at.real, at.imag))
        for kind in "VS":
            place = f"{latitude:9.2f}N{longitude:010.2f}E{grid(at.real)}{grid(at.imag)}"
            yield f"{kind}{name:<12}   11 {first_point + shot:6d}{place}  92.0 12101500"


@pytest.mark.parametrize(
    ("records", "warning"),
    [
        ([*p190("A")], None),
        ([*p190("A", grid=lambda value: " " * 9)], "projected onto EPSG:32631"),
        ([*p190("A", grid=lambda value: f"{10 * value:9.0f}")], "tenths of a metre"),
        ([*p190("A", aside_m=300), *p190("LINE 7")], "LINE 7 is used"),
        ([*p190("A", 501, 300), *p190("B")], "B is used"),
        ([*p190("A", aside_m=3), *p190("A")], "the last position"),
    ],
)
def test_navigation_from_p190(tmp_path, records, warning):
    (tmp_path / "n.p190").write_text("\r\n".join(["H0100 SURVEY AREA               North Sea", *records, "EOF"]))
    line = open_line(
        write_line(tmp_path, without(headers(), *COORDINATES)), with_layout(navigation=tmp_path / "n.p190")
    )
    assert_near_standard(line.geometry, 0.4)
    assert [warning in text for text in line.warnings] == [True] * (warning is not None)


def test_a_p190_file_of_lines_that_cannot_be_told_apart_asks_which(tmp_path):
    (tmp_path / "n").write_text("\n".join([*p190("A", aside_m=300), *p190("B")]))
    path = write_line(tmp_path, without(headers(), *COORDINATES))
    with pytest.raises(InputError, match=r"lines A, B\. Set navigation_line"):
        open_line(path, with_layout(navigation=tmp_path / "n"))
    assert_near_standard(open_line(path, with_layout(navigation=tmp_path / "n", navigation_line="B")).geometry, 0.1)


def test_a_navigation_table_may_give_latitude_and_longitude(tmp_path):
    fixes = part(in_degrees(headers()), CHANNEL == 0)
    rows = [f"{101 + at};{y:.8f};{x:.8f}" for at, (x, y) in enumerate(zip(fixes["sx"], fixes["sy"], strict=True))]
    (tmp_path / "n.csv").write_text("\n".join(["Shot;Latitude (deg);Longitude (deg)", *rows]))
    path = write_line(tmp_path, without(headers(), *COORDINATES))
    assert_standard(open_line(path, with_layout(navigation=tmp_path / "n.csv")).geometry)


def written(folder, name, fields):
    return write_traces(folder / name, ramp(len(fields["shot"])), **{"scalar": -100} | fields)


@pytest.mark.parametrize("cuts", [[40], [36], [24, 56], range(8, 80, 8)])
def test_files_whose_tracks_run_on_are_one_line_in_whatever_order_they_are_named(tmp_path, cuts):
    paths = [written(tmp_path, str(rows[0]), part(headers(), rows)) for rows in np.split(np.arange(80), cuts)]
    assert lines_of(paths[::-1], SURVEY, []) == lines_of(paths, SURVEY, []) == [paths]
    assert_standard(open_line(paths[0], SURVEY, more=paths[1:]).geometry)


@pytest.mark.parametrize(
    "track",
    [
        straight,
        lambda distance_m: straight(distance_m + 125) + 50j * np.exp(2.2j),
        lambda distance_m: straight(125 - distance_m),
        lambda distance_m: straight(125) + distance_m,
        lambda distance_m: ORIGIN + 900 + distance_m,
    ],
)
def test_a_line_shot_again_beside_back_across_or_far_off_is_another_line(tmp_path, track):
    paths = [written(tmp_path, "a", headers()), written(tmp_path, "b", headers(path_xy=track) | {"shot": 111 + SHOT})]
    assert lines_of(paths, SURVEY, []) == [paths[:1], paths[1:]]


def test_numbers_that_run_on_without_positions_only_earn_a_hint(tmp_path):
    fields, said = without(headers(), *COORDINATES), []
    paths = [written(tmp_path, name, part(fields, kept)) for name, kept in (("a", SHOT < 5), ("b", SHOT >= 5))]
    assert (len(lines_of(paths, with_layout(shot_interval_m=12.5), said)), "--join" in said[0]) == (2, True)


@pytest.mark.parametrize("su", [False, True])
def test_a_signature_may_be_a_trace(tmp_path, su):
    pulse = np.sin(np.arange(40) / 3)[None]
    path = write_traces(tmp_path / "s.csv", pulse, su=su, binary=[(3217, "H", 250)], interval=250, delay=-2)
    signature = read_signature(path)
    assert_allclose(signature.time_s, -0.002 + 0.00025 * np.arange(40), atol=1e-12)
    assert_allclose(signature.amplitude, pulse[0], atol=1e-7)
