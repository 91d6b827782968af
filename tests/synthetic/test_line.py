import tomllib
from dataclasses import replace

import numpy as np
import pytest
import segyio

from seabedava.errors import Cancelled
from seabedava.progress import Monitor
from seabedava.synthetic import DEMO, Faults, LineSpec, Sediment, Zone, random_spec, write_line
from seabedava.synthetic.geometry import make_bins
from seabedava.synthetic.source import signature
from seabedava.synthetic.wavefield import Wavefield

MUD = Zone((), Sediment("mud", 1500, 80, 1400, 100, 30))
SAND = Zone((), Sediment("sand", 1700, 250, 1950, 40, 20))
SMALL = LineSpec(shots=10, first_shot=501, channels=8, samples=300, end_depth_m=96, zones=(MUD, SAND))
QUIET = replace(SMALL, noise_level=0, swell_level=0)


def read(line):
    with segyio.open(line.segy_path, ignore_geometry=True) as file:
        return file.trace.raw[:].reshape(line.shot_strengths.size, line.channel_gains.size, -1)


def positions_m(line):
    with segyio.open(line.segy_path, ignore_geometry=True) as file:
        assert set(file.attributes(71)[:]) == {-100}
        return [(file.attributes(byte)[:] + 1j * file.attributes(byte + 4)[:]) / 100 for byte in (73, 81)]


def perfect_peak(spec, line):
    return abs(Wavefield(spec, signature(spec)).perfect_reflection(line.truth["water_depth_m"].mean())[0]).max()


def test_headers_hold_the_geometry(tmp_path):
    line = write_line(replace(SMALL, sample_interval_s=0.001001), tmp_path / "new", name="a.sgy")
    offsets_m = np.tile(25 + 12.5 * np.arange(8), 10)
    with segyio.open(tmp_path / "new" / "a.sgy", ignore_geometry=True) as file:
        assert (file.bin[3217], file.header[79][117], file.bin[3225], file.samples.size) == (1001, 1001, 5, 300)
        np.testing.assert_array_equal(file.attributes(9)[:], np.repeat(np.arange(501, 511), 8))
        np.testing.assert_array_equal(file.attributes(13)[:], np.tile(np.arange(1, 9), 10))
        np.testing.assert_allclose(file.attributes(37)[:], offsets_m, atol=0.5)
    sources_m, groups_m = positions_m(line)
    np.testing.assert_allclose(abs(sources_m - groups_m), offsets_m, atol=0.015)
    np.testing.assert_allclose(abs(np.diff(sources_m[::8])), 12.5, atol=0.015)


@pytest.mark.parametrize("shot_interval_m", [12.5, 75.0], ids=["overlapping", "with gaps"])
def test_each_trace_sees_the_truth_at_its_midpoint(tmp_path, shot_interval_m):
    spec = replace(QUIET, shot_interval_m=shot_interval_m)
    line = write_line(spec, tmp_path)
    truth = line.truth
    gaps_m = abs(sum(positions_m(line))[:, None] / 2 - (truth["x_m"] + 1j * truth["y_m"]))
    assert gaps_m.min(axis=1).max() < 0.01
    rows = gaps_m.argmin(axis=1).reshape(10, 8)
    np.testing.assert_array_equal(np.bincount(rows.ravel()), truth["fold"])
    wavefield = Wavefield(spec, signature(spec))
    mud, sand = (wavefield.gathers(wavefield.reflectivity(zone), truth["water_depth_m"]) for zone in (MUD, SAND))
    expected = np.where((truth["zone"] == "mud")[:, None, None], mud, sand)[rows, np.arange(8)]
    gains = line.shot_strengths[:, None, None] * line.channel_gains[:, None]
    np.testing.assert_allclose(read(line), gains * expected, atol=1e-5)


def test_survey_file_states_what_it_is_told_to(tmp_path):
    line = write_line(replace(SMALL, stated_source_depth_m=2.8, stated_water_velocity_m_s=1501), tmp_path)
    survey = tomllib.loads(line.survey_path.read_text(encoding="utf-8"))
    assert (survey["source"]["depth_m"], survey["streamer"]["depth_m"]) == (2.8, SMALL.streamer_depth_m)
    assert survey["water"]["velocity_m_s"] == 1501
    assert (survey["source"]["signature"], survey["source"]["signature_calibrated"]) == ("signature.csv", True)


@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_signature_keeps_its_digits_at_any_scale(tmp_path, scale):
    spec = replace(SMALL, amplitude_scale=scale)
    write_line(spec, tmp_path)
    table = np.genfromtxt(tmp_path / "signature.csv", delimiter=",", names=True)
    np.testing.assert_allclose(table["amplitude"], signature(spec), atol=1e-6 * scale)
    np.testing.assert_allclose(table["time_ms"], np.arange(table.size))


def test_no_signature_is_written_unless_asked(tmp_path):
    line = write_line(replace(SMALL, with_signature=False), tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {"line.sgy", "survey.toml"}
    assert "signature" not in tomllib.loads(line.survey_path.read_text(encoding="utf-8"))["source"]


def test_seed_fixes_the_file(tmp_path):
    first, again, other = (write_line(replace(SMALL, seed=seed), tmp_path).segy_path.read_bytes() for seed in (4, 4, 5))
    assert first == again != other


@pytest.mark.parametrize("level", ["noise_level", "swell_level"])
def test_noise_has_the_level_asked_for(tmp_path, level):
    quiet = replace(QUIET, shots=60)
    line = write_line(replace(quiet, **{level: 0.02}), tmp_path / "noisy")
    noise = read(line) - read(write_line(quiet, tmp_path))
    assert noise.std() == pytest.approx(0.02 * perfect_peak(quiet, line), rel=0.15)


def test_faults_are_where_they_are_asked_for(tmp_path):
    faults = Faults(dead_channels=(1,), weak_channels=(2,), reversed_channels=(3,), noisy_channels=(4,))
    sound = read(write_line(QUIET, tmp_path))
    faulty = read(write_line(replace(QUIET, faults=replace(faults, misfire_shots=(501,))), tmp_path))
    assert not faulty[:, 0].any()
    assert 0 < faulty[:, 1].std() < 0.15 * sound[:, 1].std()
    np.testing.assert_array_equal(faulty[1:, 2], -sound[1:, 2])
    assert faulty[:, 3, :30].std() > 20 * sound[:, 3, :30].std()
    assert 0 < faulty[0, 4:].std() < 0.15 * sound[0, 4:].std()
    np.testing.assert_array_equal(faulty[1:, 4:], sound[1:, 4:])


def test_spikes_and_clipping(tmp_path):
    sound = read(write_line(SMALL, tmp_path))
    spiky = write_line(replace(SMALL, faults=Faults(spikes=6)), tmp_path)
    assert (np.argwhere(read(spiky) != sound) + np.array([501, 1, 0])).tolist() == sorted(spiky.spikes.tolist())
    clipped = write_line(replace(SMALL, faults=Faults(clip_level=0.1)), tmp_path)
    limit = 0.1 * perfect_peak(SMALL, clipped)
    np.testing.assert_allclose(read(clipped), sound.clip(-limit, limit), rtol=1e-6)


def test_cancelling_leaves_no_file(tmp_path):
    monitor = Monitor(lambda _, fraction: monitor.cancel.set() if fraction > 0.4 else None)
    with pytest.raises(Cancelled):
        write_line(SMALL, tmp_path, monitor)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"faults": Faults(dead_channels=(0,))}, "faulty channels"),
        ({"faults": Faults(misfire_shots=(3,))}, "between shots 501 and 510"),
        ({"end_depth_m": 3.0}, "above the seabed"),
        ({"sample_interval_s": 0.004}, "five samples"),
        ({"sample_interval_s": 0.0000625}, "whole microseconds"),
    ],
)
def test_impossible_lines_are_refused(tmp_path, change, message):
    with pytest.raises(ValueError, match=message):
        write_line(replace(SMALL, **change), tmp_path)


def test_every_zone_of_the_presets_has_twenty_full_fold_bins_clear_of_its_edges():
    for spec in (DEMO, *(random_spec(seed, kind) for seed in range(40) for kind in ("airgun", "sparker"))):
        bins = make_bins(spec)
        assert np.bincount(bins.zone[bins.fold == bins.fold.max()], minlength=len(spec.zones)).min() >= 20 + 2 * 4
        assert len({zone.sediments[0].name for zone in spec.zones}) == len(spec.zones)


@pytest.mark.parametrize(("kind", "low_m", "high_m"), [("airgun", 55, 140), ("sparker", 15, 35)])
def test_random_lines_vary_within_their_kind(kind, low_m, high_m):
    specs = [random_spec(seed, kind) for seed in range(100)]
    depths_m = np.concatenate([make_bins(spec).water_depth_m for spec in specs])
    assert low_m < depths_m.min() < 1.2 * low_m
    assert 0.9 * high_m < depths_m.max() < high_m
    assert 0.05 < np.std([spec.source_depth_m / spec.stated_source_depth_m for spec in specs]) < 0.09
    assert specs[7] == random_spec(7, kind)
