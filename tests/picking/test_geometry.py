"""A line is spoilt in one way at a time, and must be refused with a message that says what would fit."""

import re
import shutil
from dataclasses import replace

import numpy as np
import pytest
import segyio
from scipy.signal import hilbert

from seabedava.errors import InputError
from seabedava.formats.reading import Reading
from seabedava.picking.line import pick_line
from seabedava.processing.flow import Flow
from seabedava.qc.flags import RowFlag, TraceFlag, has
from seabedava.settings import changed
from seabedava.survey.acquisition import Layout
from seabedava.survey.line import open_line
from seabedava.survey.survey_file import read_survey
from seabedava.synthetic import random_spec, write_line
from tests.judging import processed, score_zones
from tests.picking.records import Shots, simulate, write
from tests.planner.lines import one_sediment

TRUE = {"near_offset_m": 25, "group_interval_m": 12.5, "near_channel": 1}
OFFSET_M = np.tile(25 + 12.5 * np.arange(28), 40)[:, None]
TIME_S = 0.001 * np.arange(420)


@pytest.fixture(scope="module")
def sparker_line(tmp_path_factory):
    """The direct wave reaches its first three channels at samples 32, 42 and 53."""
    spec = replace(random_spec(1, "sparker"), shots=12, channels=16, near_offset_m=6, group_interval_m=2)
    return write_line(replace(spec, zones=spec.zones[:1]), tmp_path_factory.mktemp("sparker"))


def objection(path, survey_path, **changes):
    try:
        return " ".join(pick_line(open_line(path, changed(read_survey(survey_path), **changes)), Flow()).warnings)
    except InputError as error:
        return str(error)


def rewritten(line, folder, change):
    path = shutil.copy(line.segy_path, folder / "spoilt.sgy")
    with segyio.open(path, "r+", ignore_geometry=True) as file:
        file.trace = np.ascontiguousarray(change(file.trace.raw[:]), np.float32)
    return replace(line, segy_path=path)


def without_direct_wave(traces):
    return traces * np.clip((TIME_S - np.hypot(OFFSET_M, 190) / 1495 + 0.02) / 0.015, 0, 1)


def without_moveout(traces):
    times_s = np.hypot(TIME_S, OFFSET_M / 1495)
    return [np.interp(at, TIME_S, trace, 0, 0) for at, trace in zip(times_s, traces, strict=True)]


@pytest.mark.parametrize("muted", [False, True])
@pytest.mark.parametrize(("key", "value"), [("near_channel", 28), ("near_offset_m", 60), ("group_interval_m", 6.25)])
def test_a_wrong_layout_is_given_the_value_that_fits(small_line, tmp_path, key, value, muted):
    line = rewritten(small_line, tmp_path, without_direct_wave) if muted else small_line
    found = objection(line.segy_path, line.survey_path, layout=Layout(**TRUE | {key: value}))
    assert float(re.search(rf"{key} = ([\d.]+)", found)[1]) == pytest.approx(TRUE[key], rel=0.12)


def test_the_suggested_near_offset_gives_a_good_line(small_line):
    wrong = processed(small_line, {"layout": Layout(**TRUE | {"near_offset_m": 12.5})})
    assert not (wrong.profile.quality == "good").any()
    near_m = float(re.search(r"near_offset_m = ([\d.]+)", " ".join(wrong.warnings))[1])
    mended = processed(small_line, {"layout": Layout(**TRUE | {"near_offset_m": near_m})})
    for zone in score_zones(mended, small_line.truth).values():
        assert zone.good > 0.8
        assert zone.covered.min() >= 0.85


@pytest.mark.parametrize(
    ("reading", "remedy"),
    [
        ({"length_unit": "feet"}, 'length_unit = "metres"'),
        ({"sample_interval_us": 2000}, "sample_interval_us = 1000"),
        ({"coordinate_scalar": -10}, "coordinate_scalar = -100 "),
    ],
)
def test_a_wrong_unit_is_named(small_line, reading, remedy):
    assert remedy in objection(small_line.segy_path, small_line.survey_path, segy=Reading(**reading))


@pytest.mark.parametrize(
    ("change", "seen"), [(without_moveout, "moveout has been removed"), (lambda raw: abs(hilbert(raw)), "envelope")]
)
def test_processed_lines_open_but_are_not_measured(small_line, tmp_path, change, seen):
    line = rewritten(small_line, tmp_path, change)
    open_line(line.segy_path, read_survey(line.survey_path))
    with pytest.raises(InputError, match=seen):
        processed(line)


@pytest.mark.parametrize("signature", [True, False])
def test_reversed_polarity_gives_the_same_seabed(small_line, small_result, tmp_path, signature):
    source = read_survey(small_line.survey_path).source
    source = source if signature else changed(source, signature=None, signature_calibrated=False)
    clean = small_result if signature else processed(small_line, {"source": source})
    result = processed(rewritten(small_line, tmp_path, np.negative), {"source": source})
    assert not any("polarity" in text for text in clean.warnings)
    assert any("polarity" in text for text in result.warnings)
    assert not has(result.profile.flags, RowFlag.NEGATIVE_POLARITY).any()
    good = result.profile.quality == "good"
    assert good.sum() > 30
    assert np.nanmedian(abs(result.profile.value[good, 0] / clean.profile.value[good, 0] - 1)) < 0.004


def test_a_mute_through_the_direct_wave_does_not_move_the_seabed(sparker_line, tmp_path):
    muted = rewritten(sparker_line, tmp_path, lambda raw: raw * (np.arange(raw.shape[1]) >= 60))
    clean, result = processed(sparker_line), processed(muted)
    assert result.calibration.sounding.delay_s == pytest.approx(clean.calibration.sounding.delay_s, abs=3e-5)


@pytest.mark.parametrize("lost", [43, 49, 55])
@pytest.mark.parametrize("by_mute", [False, True])
def test_a_cut_direct_wave_is_not_taken_for_the_seabed(sparker_line, tmp_path, lost, by_mute):
    def cut(raw):
        return raw * (np.arange(raw.shape[1]) >= lost) if by_mute else np.pad(raw[:, lost:], ((0, 0), (0, lost)))

    def depth_m(path, **changes):
        line = open_line(path, changed(read_survey(sparker_line.survey_path), **changes))
        return pick_line(line, Flow()).track.bathymetry.depth_m(line.geometry.bins.distance_m)

    reading = Reading(first_sample_ms=0 if by_mute else 0.125 * lost)
    found_m = depth_m(rewritten(sparker_line, tmp_path, cut).segy_path, segy=reading)
    np.testing.assert_allclose(found_m, depth_m(sparker_line.segy_path), atol=0.5)


def test_a_deep_reflection_on_the_multiple_does_not_turn_the_line_over(tmp_path):
    result = processed(write_line(one_sediment(200, "airgun", 24), tmp_path))
    assert not any("polarity" in text for text in result.warnings)
    assert not has(result.profile.flags, RowFlag.NEGATIVE_POLARITY).any()


@pytest.mark.parametrize(
    ("name", "near_channel", "seen"),
    [
        ("field/oz30.su", 1, "the channels seem reversed: near_channel = 96"),
        ("field/oz33.su", 1, "the channels seem reversed: near_channel = 96"),
        ("field/oz18.su", None, 'length_unit = "feet"'),
        *[
            (name, near_channel, seen)
            for near_channel in (None, 1)
            for name, seen in (
                ("field/gom_cdp_nmo.su", "moveout has been removed"),
                ("field/stratabox.seg", "envelope"),
                ("segy/f3.sgy", "stack"),
            )
        ],
    ],
)
def test_field_files_are_refused_for_the_true_cause(shared, seabedava, tmp_path, name, near_channel, seen):
    text = (shared / "field/oz30.toml").read_text()
    text = text.replace("near_channel = 96", "near_channel = 1") if near_channel else text.split("[layout]")[0]
    (tmp_path / "survey.toml").write_text(text)
    status, _, error = seabedava("run", shared / name, "--survey", tmp_path / "survey.toml", "--out", tmp_path / "out")
    assert status == 2
    assert seen in " ".join(error.split())


def test_a_gap_in_the_streamer_is_named_and_no_remedy_that_does_not_fit(tmp_path):
    records = simulate(Shots(shots=24, channels=25))
    gapped = replace(records, traces=np.delete(records.traces, 8, axis=1), offset_m=records.offset_m[:, :-1])
    seabed = pick_line(open_line(*write(replace(gapped, source_m=records.source_m[:, :-1]), tmp_path)), Flow())
    (warning,) = seabed.warnings
    assert "from channel 8 to channel 9" in warning
    assert "would fit" not in warning
    assert seabed.is_doubtful
    assert not has(seabed.flags, TraceFlag.REVERSED).any()
