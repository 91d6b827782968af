"""A line gives the same profile in every form that a crew may deliver it in."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

from seabedava.formats.tables import read_table
from seabedava.survey.joining import lines_of
from seabedava.survey.line import open_line
from seabedava.survey.survey_file import read_survey
from seabedava.synthetic import LineSpec, write_line
from tests.survey.deliveries import DIFFERENT, SAME, Delivery, at_half_the_interval, in_turn, lengthened

PROPERTIES = ("vp_m_s", "density_kg_m3")
SPARKER = LineSpec(
    **{"shots": 20, "channels": 20, "near_offset_m": 4, "group_interval_m": 2, "shot_interval_m": 2},
    **{"start_depth_m": 14, "end_depth_m": 14.3, "undulation_m": 0, "sample_interval_s": 125e-6, "samples": 480},
    **{"source_kind": "sparker", "peak_frequency_hz": 800, "source_depth_m": 0.3, "streamer_depth_m": 0.4},
    **{"group_length_m": 0, "hydrophones": 1},
)


@pytest.fixture(scope="module")
def clean(small_line):
    return Delivery.of(small_line.segy_path, small_line.survey_path)


@pytest.fixture(scope="module")
def clean_line(small_line):
    return open_line(small_line.segy_path, read_survey(small_line.survey_path))


@pytest.fixture(scope="module")
def clean_profile(small_result):
    return small_result.profile.value[:, [0, 2]], small_result.profile.quality == "good"


def opened(delivery, folder):
    paths, survey_path = delivery.write(folder)
    survey = read_survey(survey_path)
    [(first, *more)] = lines_of([paths[0], *paths[:0:-1]], survey, [])
    return open_line(first, survey, more=more)


def profile_of(seabedava, *arguments, out):
    status, _, said = seabedava("run", *arguments, "--out", out, "--realizations", 100)
    assert status == 0, said
    table = read_table(out / "profile.csv", (*PROPERTIES, "quality"), text=("quality",))
    return np.column_stack([table[name] for name in PROPERTIES]), table["quality"] == "good"


def run(seabedava, delivery, folder):
    paths, survey = delivery.write(folder)
    return profile_of(seabedava, *paths[::-1], "--survey", survey, out=folder / "out")


def assert_agree(found, expected):
    (value, good), (clean_value, clean_good) = found, expected
    assert len(good) == len(clean_good)
    assert (both := good & clean_good).sum() >= 0.9 * clean_good.sum() > 10
    assert (np.median(np.abs(value / clean_value - 1)[both], axis=0) < 0.004).all()


@pytest.mark.parametrize("name", SAME)
def test_the_pipeline_gets_what_the_clean_file_gives_it(clean, clean_line, tmp_path, name):
    line = opened(SAME[name](clean), tmp_path)
    np.testing.assert_allclose(line.read(slice(None)), clean_line.read(slice(None)), rtol=0, atol=1e-7)
    assert line.sample_interval_s == clean_line.sample_interval_s
    for part, within in ("shot_index", 0), ("channel_index", 0), ("bin_index", 0), ("offset_m", 0.02):
        np.testing.assert_allclose(getattr(line.geometry, part), getattr(clean_line.geometry, part), 0, within)
    for part in "midpoint_m", "source_m":
        np.testing.assert_allclose(getattr(line.geometry, part), getattr(clean_line.geometry, part), 0, 0.1)
    np.testing.assert_array_equal(line.first_sample_s, clean_line.first_sample_s)
    np.testing.assert_allclose(line.signature.time_s, clean_line.signature.time_s)
    np.testing.assert_allclose(line.signature.amplitude, clean_line.signature.amplitude, 1e-6)


def test_so_it_does_from_traces_of_over_32767_samples(clean, clean_line, tmp_path):
    line = opened(lengthened(clean.take(slice(56))), tmp_path)
    assert line.sample_count == 33_000
    np.testing.assert_array_equal(line.read(slice(None))[:, :420], clean_line.read(slice(56)))


@pytest.mark.parametrize(
    "names",
    [
        ("8-bit integers", "scalar 10", "far channel first"),
        ("delays", "16-bit integers", "arc seconds", "finer signature", "uneven", "cut off"),
        ("NaN", "missing shots", "scalar 0, no offsets", "counting down", "IEEE called IBM"),
        ("degrees", "auxiliary traces", "IBM", "signature from a spreadsheet", "revision 0 with junk"),
    ],
    ids=" + ".join,
)
def test_forms_that_lose_something_give_the_clean_profile(seabedava, clean, clean_profile, tmp_path, names):
    form = in_turn(*((SAME | DIFFERENT)[name] for name in names))
    assert_agree(run(seabedava, form(clean), tmp_path), clean_profile)


def test_a_split_line_gives_the_clean_profile_and_again_as_a_moved_project(seabedava, clean, clean_profile, tmp_path):
    form = in_turn(*(SAME[name] for name in ("navigation as P1/90", "signature as SEG-Y", "SU, big-endian", "split")))
    assert_agree(run(seabedava, form(clean), tmp_path / "ship"), clean_profile)
    office = shutil.move(tmp_path / "ship", tmp_path / "office")
    # Another flow makes it read every file again.
    (office / "again.toml").write_text('[[flow.steps]]\nkind = "bandpass"\nlow_hz = 12.0\n')
    again = profile_of(seabedava, office / "out/project.seabedava", "--settings", office / "again.toml", out=office)
    assert_agree(again, clean_profile)
    (office / "part2.sgy").unlink()
    status, _, said = seabedava("run", office / "out/project.seabedava", "--out", office)
    assert (status, "part2.sgy" in said) == (2, True)


def test_a_sparker_at_a_fractional_interval(seabedava, tmp_path):
    made = write_line(SPARKER, tmp_path)
    expected = profile_of(seabedava, made.segy_path, "--survey", made.survey_path, out=tmp_path / "out")
    finer = replace(at_half_the_interval(Delivery.of(made.segy_path, made.survey_path)), name="SPARKER.SEG")
    assert opened(finer, tmp_path / "finer").sample_interval_s == 62.5e-6
    assert_agree(run(seabedava, finer, tmp_path / "finer"), expected)
