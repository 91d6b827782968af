"""Damage costs only the result that it hits, and is always told."""

import zipfile
from pathlib import Path

import numpy as np
import pytest

from seabedava.errors import InputError
from seabedava.project_file import DamageWarning, load_project, read_project, save_project
from seabedava.settings import changed
from tests.project_samples import WITH_RESULTS, flip_a_byte, rewrite, tables_of

BOOMER, AIR_GUN = "boomer é", "air gun"


@pytest.fixture(scope="module")
def sound():
    return read_project(WITH_RESULTS)


@pytest.fixture
def saved(sound, tmp_path):
    save_project(tmp_path / "p.seabedava", sound.project, sound.results)
    return tmp_path / "p.seabedava"


@pytest.fixture
def old(tmp_path):
    (tmp_path / "old.seabedava").write_bytes(WITH_RESULTS.read_bytes())
    return tmp_path / "old.seabedava"


def assert_same_numbers(opened, numbers):
    for name, values in tables_of(opened).items():
        np.testing.assert_array_equal(values, numbers[name], err_msg=name)


def spoil(path, member, change):
    flip_a_byte(path, member) if change is flip_a_byte else rewrite(path, member, change)


def shorter(values):
    return values[:-1]


@pytest.mark.parametrize(
    ("member", "change", "cause"),
    [
        ("lines/0.json", flip_a_byte, "wrong checksum"),
        ("lines/0/picks/rpp.npy", flip_a_byte, "wrong checksum"),
        ("lines/0.json", None, "lines/0.json is missing"),
        ("lines/0/geometry/shot.npy", None, "shot.npy is missing"),
        ("lines/0/picks/time_s.npy", shorter, "picks.time_s: its length is 359 in place of 360"),
        ("lines/0/profile/value/vs_m_s.npy", shorter, "profile.value.vs_m_s: its length"),
        ("lines/0/profile/misfit.npy", lambda values: values[:, None], "2 axes in place of 1"),
        ("lines/0/picks/usable.npy", lambda values: values.astype(float), "float64 in place of bool"),
        ("lines/0/picks/flags/bits.npy", lambda values: values | 1 << 60, "a flag has no name"),
        ("lines/0/geometry/cdp_index.npy", lambda values: values + 1, "cdps that are not stored"),
        ("lines/0/calibration/shot_strength.npy", shorter, "shots that are not stored"),
        ("lines/0/calibration/tow_modes_m.npy", shorter, "tow depths do not fit"),
        ("lines/0/calibration/tow_modes_m.npy", lambda values: values[:, 1:], "gains do not fit"),
        ("lines/0/calibration/arrival_model/wavelet_spectrum.npy", shorter, "wavelet is not whole"),
        ("lines/0.json", lambda one: one["calibration"].pop("has_gain"), "calibration: the key has_gain is missing"),
        ("lines/0.json", lambda one: one["profile"].update(extra=1), "profile: the key extra is not known"),
        ("lines/0.json", lambda one: one["calibration"].update(tow_modes_m=[1]), "an array was expected"),
        ("lines/0.json", lambda one: one["calibration"].update(has_gain="no"), "true or false was expected"),
        ("lines/0.json", lambda one: one.update(picks={"member": "lines/0.json"}), "not an array"),
        ("lines/0.json", lambda one: one["processing"]["inversion"].update(seed=-1), "inversion.seed is -1"),
    ],
)
def test_a_damaged_line_result_is_left_out_and_told(saved, sound, member, change, cause):
    spoil(saved, member, change)
    opened = read_project(saved)
    assert (opened.project, list(opened.results)) == (sound.project, [AIR_GUN])
    assert_same_numbers(opened, tables_of(sound))
    (warning,) = opened.warnings
    assert warning.startswith(f"{saved}: the saved results of line {BOOMER} are damaged")
    assert cause in warning
    assert "Run the line again" in warning


@pytest.mark.parametrize(
    ("member", "change"),
    [
        ("columns/0.json", flip_a_byte),
        ("columns/0/fit/observed.npy", None),
        ("columns/0/vs_m_s/low95.npy", shorter),
        ("columns/0/vp_m_s/median.npy", lambda values: values * np.nan),
        ("columns/0.json", lambda one: one["beds"][0].update(kind="rock")),
    ],
)
def test_a_damaged_column_is_left_out_and_its_settings_are_told(saved, sound, member, change):
    spoil(saved, member, change)
    opened = read_project(saved)
    assert (opened.project, list(opened.results)) == (changed(sound.project, columns=()), [BOOMER, AIR_GUN])
    assert opened.lost_columns[0].request.settings == sound.project.columns[0].settings
    (warning,) = opened.warnings
    assert f"column at CDP 27 of line {BOOMER} is damaged" in warning
    assert "depth_m = 5.0, layer_m = 0.5, runs = 2, seed = 5, stage_one.individuals = 12" in warning


@pytest.mark.parametrize(
    ("member", "change", "lines", "columns", "words"),
    [
        ("results/0/picks/value.npy", flip_a_byte, [AIR_GUN], 1, "wrong checksum"),
        ("results/0/profile/value.npy", lambda values: values[:, :3], [AIR_GUN], 1, "wrong type or length"),
        ("project.json", lambda one: one["results"][AIR_GUN].pop("automatic"), [BOOMER], 1, "automatic is missing"),
        ("project.json", lambda one: one["results"].update({AIR_GUN: None}), [BOOMER], 1, "wrong type"),
        ("columns/0.json", lambda one: one["fit"]["observed"][0].pop(), [BOOMER, AIR_GUN], 0, "seed = 5"),
        ("columns/0.json", flip_a_byte, [BOOMER, AIR_GUN], 0, "settings were lost"),
    ],
)
def test_damage_in_an_older_format_costs_only_its_own_result(old, member, change, lines, columns, words):
    decided = read_project(old).project.lines
    spoil(old, member, change)
    opened = read_project(old)
    assert (opened.project.lines, list(opened.results), len(opened.project.columns)) == (decided, lines, columns)
    (warning,) = opened.warnings
    assert words in warning


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_a_pickle_in_the_archive_is_not_run(saved, tmp_path):
    rewrite(saved, "lines/0/profile/misfit.npy", lambda _: np.array([Trap(tmp_path / "ran")]))
    with pytest.warns(DamageWarning, match="misfit.npy is not an array of numbers"):
        assert list(load_project(saved)[1]) == [AIR_GUN]
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (flip_a_byte, "wrong checksum"),
        (None, "project.json is missing"),
        (lambda one: one.update(format="3"), "gives no format"),
        (lambda one: one["decisions"].pop("cores"), "the key cores is missing"),
        (lambda one: one["decisions"]["lines"][0].pop("edits"), "lines.1: the key edits is missing"),
        (lambda one: one["decisions"]["lines"][0]["edits"][2].update(shot=4.5), "edits.3.shot: a whole number"),
        (lambda one: one["decisions"]["lines"][0]["edits"][0].update(kind="erase"), "kind is not one of reject"),
        (lambda one: one["decisions"]["lines"][0]["horizons"][0].update(colour=1), "the key colour is not known"),
        (lambda one: one["decisions"]["lines"][1]["files"].clear(), "names no data file"),
        (lambda one: one["decisions"]["lines"][1].update(name=BOOMER), "two lines have the same name"),
        (lambda one: one["decisions"]["lines"][1]["survey"]["water"].update(velocity_m_s=1.5), "velocity_m_s is 1.5"),
    ],
)
def test_damaged_decisions_are_refused(saved, change, cause):
    spoil(saved, "project.json", change)
    with pytest.raises(InputError, match=f"edits and settings are damaged .*{cause}.* Open another copy"):
        read_project(saved)


@pytest.mark.parametrize(
    ("member", "lines", "columns", "words"),
    [
        ("lines/0.json", [], 0, f"results of lines {BOOMER}, {AIR_GUN} are damaged"),
        ("lines/1/picks/rpp.npy", [BOOMER], 0, f"results of line {AIR_GUN} are damaged"),
        (None, [BOOMER, AIR_GUN], 1, "Save the project again"),
    ],
)
def test_a_file_that_is_cut_short_gives_all_that_came_before(saved, sound, member, lines, columns, words):
    with zipfile.ZipFile(saved) as archive:
        end = archive.getinfo(member).header_offset + 200 if member else -100
    saved.write_bytes(saved.read_bytes()[:end])
    opened = read_project(saved)
    assert opened.project == changed(sound.project, columns=sound.project.columns[:columns])
    assert list(opened.results) == lines
    assert words in opened.warnings[0]


def test_any_damage_gives_the_same_numbers_or_is_told_and_only_damaged_decisions_are_refused(saved, sound):
    whole, numbers, rng = saved.read_bytes(), tables_of(sound), np.random.default_rng(0)
    with zipfile.ZipFile(saved) as archive:
        decisions_end, directory = archive.infolist()[1].header_offset, archive.start_dir
    told = 0
    for at in [0, 5000, *rng.integers(0, len(whole), 20), *rng.integers(directory, len(whole), 20), len(whole) - 4]:
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 0xFF]) + whole[at + 1 :]):
            saved.write_bytes(damaged)
            if at < decisions_end:
                with pytest.raises(InputError, match="damaged"):
                    read_project(saved)
                continue
            opened = read_project(saved)
            assert changed(opened.project, columns=()) == changed(sound.project, columns=())
            assert_same_numbers(opened, numbers)
            assert opened.warnings or (opened.project, list(opened.results)) == (sound.project, [BOOMER, AIR_GUN])
            told += bool(opened.warnings)
    assert told > 50


def test_export_tells_of_the_damage_and_writes_the_other_line(saved, seabedava, tmp_path):
    flip_a_byte(saved, "lines/0/picks/rpp.npy")
    status, _, said = seabedava("export", saved, "--format", "csv", "--out", tmp_path / "out.csv")
    assert status == 0
    assert said.startswith(f"Warning: {saved}: the saved results of line {BOOMER} are damaged")
    assert {row.split(",")[0] for row in (tmp_path / "out.csv").read_text().splitlines()[1:]} == {AIR_GUN}


@pytest.mark.parametrize("command", [["image"], ["waveform", "--depth", 5, "--layer", 1]])
def test_other_commands_tell_of_the_damage_before_anything_else(saved, seabedava, tmp_path, command):
    flip_a_byte(saved, "columns/0.json")
    said = seabedava(*command, saved, "--out", tmp_path / "out")[2]
    assert said.startswith(f"Warning: {saved}: the waveform column at CDP 27")


def test_run_tells_of_the_damage_and_makes_the_result_again(small_project, small_result, seabedava, tmp_path):
    save_project(path := tmp_path / "project.seabedava", small_project, {"line": small_result})
    numbers = tables_of(read_project(path))
    flip_a_byte(path, "lines/0/profile/misfit.npy")
    status, _, said = seabedava("run", path, "--out", tmp_path)
    assert status == 0
    assert "results of line line are damaged" in said
    np.testing.assert_equal(tables_of(read_project(path)), numbers)
