"""One line, spoiled by each kind of gain and by clipping, as files on the disk."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import uniform_filter1d

from seabedava.errors import InputError
from seabedava.pipeline import new_project, process_line
from seabedava.progress import SILENT
from seabedava.qc.flags import RowFlag, TraceFlag, has
from seabedava.qc.gain_check import gain_seen, levelling_seen
from seabedava.qc.levels import sample_levels
from seabedava.seabed.amplitude_faults import unclipped_direct_wave
from seabedava.seabed.direct_wave import DirectWave
from seabedava.settings import changed
from seabedava.survey.acquisition import AppliedGain
from seabedava.survey.line import open_line
from seabedava.survey.survey_file import read_survey
from seabedava.synthetic import write_line

SHOTS, CHANNELS, SAMPLES = 16, 24, 420
TIME_S = 0.001 * np.arange(SAMPLES)
OFFSET_M = np.tile(25 + 12.5 * np.arange(CHANNELS), SHOTS)[:, None]
TRACE = np.dtype([("header", ">i2", 120), ("samples", ">f4", SAMPLES)])
DELAY_WORD, WEIGHT_WORD = 54, 84


@pytest.fixture(scope="module")
def spec(small_spec):
    return replace(small_spec, shots=SHOTS, channels=CHANNELS, samples=SAMPLES, zones=small_spec.zones[1:])


@pytest.fixture(scope="module")
def source(spec, tmp_path_factory):
    return write_line(spec, tmp_path_factory.mktemp("raw"))


@pytest.fixture(scope="module")
def survey(source):
    return read_survey(source.survey_path)


@pytest.fixture(scope="module")
def clean(source, survey):
    return run(source.segy_path, survey)


def run(path, survey):
    project = new_project([path], survey)
    return process_line(project.lines[0], project.processing)


def spoiled(source, folder, change, words=(), gain_code=0):
    data = source.segy_path.read_bytes()
    traces = np.frombuffer(data, TRACE, offset=3600).copy()
    traces["samples"] = change(traces["samples"].astype(float))
    for word, values in words:
        traces["header"][:, word] = values
    path = folder / "spoiled.sgy"
    path.write_bytes(data[:3252] + gain_code.to_bytes(2, "big") + data[3254:3600] + traces.tobytes())
    return path


def rms(x):
    return np.sqrt((x**2).mean(axis=1, keepdims=True)) + 1e-30


def agc(samples):
    return lambda x: x / np.sqrt(np.abs(uniform_filter1d(x**2, samples, axis=1)) + 1e-30)


def rounded(steps):
    return lambda x: np.round(x * steps / np.abs(x).max())


def balanced_shots(x):
    shots = x.reshape(SHOTS, -1)
    return (shots / rms(shots)).reshape(x.shape)


def seen_in(path, survey, clean):
    """By the noise alone, with the clean line's picks, which is quick."""
    line = open_line(path, survey)
    levels = sample_levels(line, clean.calibration.sounding.frame.period_s, np.full(SHOTS * CHANNELS, 0.13))
    return levelling_seen(line, levels) or gain_seen(line, levels, np.nan_to_num(clean.picks.time_s) + 0.04, None)


GAINS = {
    "short AGC": (agc(40), "AGC"),
    "long AGC": (agc(300), "AGC"),
    "peak": (lambda x: x / (np.abs(x).max(axis=1, keepdims=True) + 1e-30), "same peak"),
    "rms": (lambda x: x / rms(x), "same RMS"),
    "rms of a window": (lambda x: x / rms(x[:, 100:250]), "on its own"),
    "shots": (balanced_shots, "Each shot"),
    "t": (lambda x: x * TIME_S, "time_power = 1 "),
    "t2": (lambda x: x * TIME_S**2, "time_power = 2 "),
    "root t": (lambda x: x * TIME_S**0.5, "time_power = 0.5 "),
    "50 dB a second": (lambda x: x * 10 ** (2.5 * TIME_S), r"db_per_s = (4[5-9]|5[0-5]) "),
    "offset": (lambda x: x * OFFSET_M, "offset_power = 1 "),
    "t v2": (lambda x: x * TIME_S * np.interp(TIME_S, (0.14, 0.42), (1.5, 1.9)) ** 2, "time_power = 1 "),
}


@pytest.mark.parametrize("name", GAINS)
def test_each_gain_is_named(name, source, survey, clean, tmp_path):
    change, words = GAINS[name]
    assert re.search(words, seen_in(spoiled(source, tmp_path, change), survey, clean))


@pytest.mark.parametrize("name", ["short AGC", "peak", "t2"])
def test_with_a_gain_no_row_is_good(name, source, survey, clean, tmp_path):
    change, words = GAINS[name]
    result = run(spoiled(source, tmp_path, change), survey)
    assert (clean.profile.quality == "good").any()
    assert (result.profile.quality == "rejected").all()
    assert has(result.profile.flags, RowFlag.GAIN_APPLIED).all()
    assert re.search(words, result.warnings[0])
    assert "Ask the contractor" in result.warnings[0]
    assert np.nanmedian(np.abs(result.water_depth_m - clean.water_depth_m)) < 0.5


def test_without_noise_or_signature_the_direct_wave_shows_a_gain(spec, tmp_path):
    silent = write_line(replace(spec, noise_level=0.0, swell_level=0.0, with_signature=False), tmp_path)
    survey = read_survey(silent.survey_path)
    assert not run(silent.segy_path, survey).calibration.has_gain
    result = run(spoiled(silent, tmp_path, lambda x: x * TIME_S**0.5), survey)
    assert result.calibration.has_gain
    assert "the direct wave" in result.warnings[0]


@pytest.mark.parametrize(
    "change",
    [
        lambda x: x,
        rounded(32767),
        rounded(127),
        lambda x: x * (TIME_S > OFFSET_M / 1500 + 0.03),
        lambda x: x * np.clip(TIME_S / 0.04, 0, 1),
        lambda x: x * (TIME_S < 0.26),
    ],
    ids=["as it is", "16 bits", "8 bits", "muted", "tapered", "short"],
)
def test_raw_records_raise_no_alarm(change, source, survey, clean, tmp_path):
    assert seen_in(spoiled(source, tmp_path, change), survey, clean) is None


def test_a_stated_gain_is_undone_with_each_trace_s_delay(source, survey, clean, tmp_path):
    delay_ms = np.repeat(np.resize([-4, 0, 6], SHOTS), CHANNELS)
    time_s = np.maximum(TIME_S + delay_ms[:, None] / 1000, 0)

    def gained(x):
        delayed = np.take_along_axis(x, np.clip(np.arange(SAMPLES) + delay_ms[:, None], 0, SAMPLES - 1), 1)
        return delayed * time_s**2 * 10 ** (time_s * 12 / 20) * OFFSET_M**0.5

    law = AppliedGain(time_power=2, db_per_s=12, offset_power=0.5)
    result = run(spoiled(source, tmp_path, gained, [(DELAY_WORD, delay_ms)]), changed(survey, applied_gain=law))
    good = clean.profile.quality == "good"
    assert (result.profile.quality[good] == "good").mean() > 0.9
    assert (np.median(np.abs(result.profile.value / clean.profile.value - 1)[good][:, [0, 2]], axis=0) < 0.004).all()


@pytest.mark.parametrize(
    ("law", "fitting"),
    [
        ({"time_power": 1.5}, "time_power = 2 "),
        ({"time_power": 2.5}, "time_power = 2 "),
        ({"time_power": 2, "db_per_s": 20}, ""),
    ],
)
def test_a_wrongly_stated_gain_is_caught(law, fitting, source, survey, clean, tmp_path):
    path = spoiled(source, tmp_path, lambda x: x * TIME_S**2)
    result = run(path, changed(survey, applied_gain=AppliedGain(**law)))
    assert (result.profile.quality == "rejected").all()
    assert "is not the one in the traces" in result.warnings[0]
    assert fitting in result.warnings[0]


def test_the_header_s_gain_code_only_warns(source, survey, clean, tmp_path):
    result = run(spoiled(source, tmp_path, lambda x: x, gain_code=3), survey)
    assert any("3253" in text and "AGC" in text for text in result.warnings)
    assert (result.profile.quality == clean.profile.quality).all()


@pytest.mark.parametrize("then", ["nothing", "channel gains", "weights", "a stated gain"])
def test_clipped_traces_are_flagged_and_the_rest_used(then, source, survey, clean, tmp_path):
    raw = open_line(source.segy_path, survey).read(slice(None))
    at_seabed = np.abs(raw * (np.abs(TIME_S - clean.picks.time_s[:, None] - 0.008) < 0.015)).max(axis=1)
    limit = np.quantile(at_seabed, 0.9)
    factor = {
        "channel gains": np.tile(np.linspace(0.96, 1.04, CHANNELS)[::-1], SHOTS)[:, None],
        "a stated gain": TIME_S,
    }
    powers = np.arange(SHOTS * CHANNELS)[:, None] % 3 * (then == "weights")
    path = spoiled(
        source,
        tmp_path,
        lambda x: x.clip(-limit, limit) * factor.get(then, 1) * 2.0**powers,
        [(WEIGHT_WORD, powers[:, 0])],
    )
    result = run(path, changed(survey, applied_gain=AppliedGain(time_power=then == "a stated gain")))
    clipped = has(result.picks.flags, TraceFlag.CLIPPED)
    assert clipped[at_seabed > 1.03 * limit].all()
    # Where each channel has its own limit, a trace just under it cannot be told from one that touches it.
    assert not clipped[np.abs(raw).max(axis=1) < limit * (0.8 if then == "channel gains" else 1)].any()
    assert not result.picks.usable[clipped].any()
    assert result.picks.usable.mean() > 0.6
    assert not result.calibration.has_gain
    assert any("clipped on" in text and "Ask the contractor" in text for text in result.warnings)


def test_a_clipped_trace_taken_back_in_spoils_its_rows(clean):
    good = np.flatnonzero(clean.profile.quality == "good")[:1]
    flags = clean.picks.flags | np.where(clean.geometry.bin_index == good, int(TraceFlag.CLIPPED), 0)
    rows = clean.inversion.profile(replace(clean.picks, flags=flags), good, clean.processing.inversion, SILENT)
    assert rows.quality.tolist() == ["suspect"]


def test_a_clipped_direct_wave_is_kept_out_of_the_calibration(source, survey, clean, tmp_path):
    early = open_line(source.segy_path, survey).read(slice(None))[:, :100]
    peaks = np.abs(early).max(axis=1).reshape(SHOTS, CHANNELS)
    limit = 1.02 * peaks[:, 1].max()
    assert limit < peaks[:, 0].min()
    line = open_line(spoiled(source, tmp_path, lambda x: x.clip(-limit, limit)), survey)
    direct = DirectWave(np.arange(4), np.ones(4), np.zeros(4), 1.0, np.arange(SHOTS))
    assert unclipped_direct_wave(line, clean.calibration.sounding, direct).channels.tolist() == [1, 2, 3]


def test_a_line_clipped_throughout_is_refused_with_advice(source, survey, tmp_path):
    path = spoiled(source, tmp_path, lambda x: x.clip(-0.002 * np.abs(x).max(), 0.002 * np.abs(x).max()))
    with pytest.raises(InputError, match=r"traces are clipped\. Ask the contractor"):
        run(path, survey)


def test_samples_that_are_not_numbers_cost_only_their_traces(source, survey, clean, tmp_path):
    bad = np.array([3, 50, 121, 200, 301])

    def holed(x):
        x[bad, [0, 30, 140, 280, 419]] = np.nan, np.inf, -np.inf, np.nan, np.inf
        return x

    result = run(spoiled(source, tmp_path, holed), survey)
    assert has(result.picks.flags[bad], TraceFlag.DEAD).all()
    assert (np.delete(result.picks.usable, bad) == np.delete(clean.picks.usable, bad)).all()
    assert np.nanmedian(np.abs(result.profile.value / clean.profile.value - 1)[:, [0, 2]]) < 0.004
    assert result.warnings == clean.warnings


def test_a_lasting_jump_in_level_is_named_and_taken_out(source, survey, clean, tmp_path):
    level = np.repeat(np.where(np.arange(SHOTS) < 9, 1.0, 0.6), CHANNELS)[:, None]
    found = run(spoiled(source, tmp_path, lambda x: x * level), survey).calibration
    assert found.shot_strength / clean.calibration.shot_strength == pytest.approx(level[::CHANNELS, 0], rel=0.08)
    assert sum("and stay so" in warning for warning in found.warnings) == 1
    assert found.has_conflict == survey.source.signature_calibrated
    assert not any("and stay so" in warning for warning in clean.calibration.warnings)
