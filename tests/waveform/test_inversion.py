import csv
import json
from dataclasses import replace

import numpy as np
import pytest

from seabedava.errors import InputError
from seabedava.pipeline import new_project, open_record, process_line
from seabedava.project import Core
from seabedava.project_file import load_project, save_project
from seabedava.settings import changed
from seabedava.survey.survey_file import read_survey
from seabedava.waveform import checks
from seabedava.waveform.ensemble import ColumnFlag
from seabedava.waveform.inversion import invert, make_plan, origin_of
from seabedava.waveform.tables import about_bed, layer_columns, summary
from seabedava.waveform.view import Judge, View
from seabedava.waveform.wavefield import Grid
from tests.waveform.columns import off_the_grid
from tests.waveform.conftest import GAS, QUICK, WEAK, site_of

FEW = "".join(f"[{stage}]\nindividuals = 12\ngenerations = 6\n" for stage in ("stage_one", "stage_two"))


def covered(bands, true):
    return np.mean((np.array(bands.low95) <= true) & (true <= np.array(bands.high95)))


def error(values, true):
    return np.sqrt(np.mean((np.array(values) / true - 1) ** 2))


@pytest.fixture(scope="module")
def weak_column(weak_plan):
    return invert(weak_plan)


def test_a_weak_bed_is_found_within_honest_intervals(weak_column):
    assert error(weak_column.vp_m_s.median, WEAK[0]) < 0.01
    assert error(weak_column.impedance_kg_m2_s.median, WEAK[0] * WEAK[2]) < 0.03
    for bands, true in zip((weak_column.vp_m_s, weak_column.vs_m_s, weak_column.density_kg_m3), WEAK, strict=True):
        assert covered(bands, true) >= 0.9
        assert (np.diff([bands.low95, bands.low66, bands.median, bands.high66, bands.high95], axis=0) > 0).all()
    assert np.median(np.subtract(weak_column.vp_m_s.high95, weak_column.vp_m_s.low95) / WEAK[0]) < 0.06
    assert [(one.kind, one.top_m, one.thickness_m) for one in weak_column.beds] == [("weak", 2.0, 1.0)]
    assert weak_column.flags == ()
    assert weak_column.fit.residual_over_noise == pytest.approx(1, abs=0.25)


def test_interfaces_inside_the_layers_bend_no_velocity(tmp_path):
    thickness_m, true = off_the_grid(WEAK, 0.5, 0.45, seed=4)
    found = invert(site_of(tmp_path, WEAK, thickness_m).plan())
    assert error(found.vp_m_s.median, true[0]) < 0.01
    assert covered(found.vp_m_s, true[0]) == covered(found.impedance_kg_m2_s, true[0] * true[2]) == 1


def test_a_soft_cover_that_ends_inside_a_slice_is_no_weak_bed(tmp_path):
    cover = np.where(np.arange(10) < 4, [[1480.0], [60], [1420]], [[1780], [220], [1980]])
    thickness_m, true = off_the_grid(cover, 0.5, 0.45, seed=2)
    found = invert(site_of(tmp_path, cover, thickness_m).plan())
    assert [one.kind for one in found.beds] == ["soft cover"]
    assert found.beds[0].thickness_m == pytest.approx(thickness_m[:4].sum(), abs=0.25)
    assert covered(found.vp_m_s, true[0]) == 1


def test_layers_are_sliced_as_the_band_needs_or_the_column_is_flagged(weak_site, monkeypatch):
    plan = weak_site.plan(layer_m=2.5)
    assert 0.15 < plan.problem.slice_m * plan.problem.high_hz / 1490 <= 0.2
    assert not plan.flags
    monkeypatch.setattr(checks, "MOST_LAYERS", 12)
    assert weak_site.plan(layer_m=2.5).flags == ColumnFlag.COARSE_SLICES


def test_a_bed_that_ends_inside_a_layer_marks_those_that_hold_it(weak_column):
    def marked(top_m, thickness_m):
        bed = changed(weak_column.beds[0], top_m=top_m, thickness_m=thickness_m)
        return np.flatnonzero(layer_columns(changed(weak_column, beds=(bed,)))["bed"]).tolist()

    assert [marked(1.9, 0.85), marked(2.4, 0.1), marked(2.4, 0.2)] == [[4, 5], [4], [4, 5]]


def test_a_bed_at_the_base_of_the_column_is_given_no_base(weak_column):
    assert "from 2 to 3 m" in about_bed(weak_column, weak_column.beds[0])
    assert "from 2 to at least 5 m" in about_bed(weak_column, changed(weak_column.beds[0], thickness_m=3))


@pytest.mark.parametrize("depth_m", [1, 2, 5])
def test_a_short_column_is_modelled_truly_at_the_farthest_offsets(weak_site, depth_m):
    """Against a sum whose step in wavenumber is several times finer."""
    problem = weak_site.plan(depth_m=depth_m).problem
    finer = Grid.of(problem.layout, problem.grid.omega_rad_s, 6 * problem.end_s.max(), 1800)
    ground = np.repeat(WEAK[None, :, :1], len(problem.thickness_m), axis=2)
    views = View(problem), View(replace(problem, grid=finer))
    usual, true = (one.traces(Judge(one).spectra(ground))[0] * one.is_used for one in views)
    assert (np.linalg.norm(usual - true, axis=1) < 0.003 * np.linalg.norm(true, axis=1)).all()


def test_a_gas_bed_outside_the_window_is_found(tmp_path):
    column = invert((site := site_of(tmp_path, GAS)).plan())
    assert site.result.water_depth_m == pytest.approx(12, abs=0.3)  # and not on the gas, which is far brighter
    assert column.water_depth_m == pytest.approx(12, abs=0.05)
    assert min(column.window_low_m_s) > 1200
    assert [(one.kind, one.top_m, one.thickness_m) for one in column.beds] == [("gas", 2.0, 1.0)]
    assert covered(column.vp_m_s, GAS[0]) >= 0.8
    assert "Gas of the order of 0.1 % of the pores" in summary(column)[-1]


def test_a_column_that_cannot_fit_says_so(weak_plan):
    problem = weak_plan.problem
    dipping = np.exp(-1j * problem.grid.omega_rad_s * np.linspace(0.002, 0.007, len(problem.start_s))[:, None])
    spoiled = replace(problem, spectra=problem.spectra * (1 + 0.3 * dipping), settings=changed(QUICK, runs=1))
    column = invert(replace(weak_plan, problem=spoiled))
    assert "poor_fit" in column.flags
    assert "does not fit" in summary(column)[2]
    assert "does not fit" in summary(column)[-1]
    assert set(layer_columns(column)["quality"]) == {"suspect"}


def test_without_the_polish_the_bands_are_called_repeatability(weak_site):
    plan = weak_site.plan(polish=False, uniform_ground=True, algorithm="conventional", frees_density=False, runs=3)
    column = invert(plan)
    assert "repeatability_only" in column.flags
    assert column.runs_used == len(column.fit.misfit_by_generation) == 3


def test_the_window_comes_from_the_user_or_a_core(weak_site):
    window = weak_site.plan(vp_min_m_s=1450, vp_max_m_s=1700).problem.window
    assert (set(window.low_m_s), set(window.high_m_s)) == ({1450}, {1700})
    cores = [Core(name="C1", cdp=1, depth_m=depth_m, vp_m_s=vp) for depth_m, vp in ((0.25, 1500), (4.25, 1660))]
    assert weak_site.plan(cores, core="C1").problem.unsliced().window.centre_m_s[[0, 4, 9]] == pytest.approx(
        [1500, 1580, 1660], abs=3
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"layer_m": 0.04}, "far thinner"),
        ({"depth_m": 60.0, "layer_m": 1.0}, "record is too short"),
        ({"depth_m": 32.0, "layer_m": 1.0}, "record is too short"),
        ({"max_angle_deg": 25.0}, "usable offsets"),
        ({"high_hz": 3000.0}, "Nyquist"),
        ({"low_hz": 900.0}, "less than an octave"),
        ({"depth_m": 20.0, "layer_m": 0.1}, "200 layers"),
        ({"core": "C9"}, "no core C9"),
        ({"streamer_depths_m": (0.5, 11.0)}, "nearly on the seabed"),
    ],
)
def test_what_cannot_work_is_refused_with_its_cause(weak_site, changes, words):
    with pytest.raises(InputError, match=f"line.sgy: .*{words}"):
        weak_site.plan(**changes)


def test_a_column_is_kept_in_the_project_and_knows_when_it_is_out_of_date(weak_site, weak_column, tmp_path):
    project = weak_site.project.with_column(weak_column).with_column(weak_column).with_line_renamed("line", "B")
    save_project(tmp_path / "p.seabedava", project, {})
    opened = load_project(tmp_path / "p.seabedava")[0]
    assert opened.columns_of("B") == [changed(weak_column, line="B")]
    record = opened.lines[0]
    assert origin_of(record, opened.processing) == weak_column.origin
    warmer = changed(record.survey, water=changed(record.survey.water, velocity_m_s=1510))
    assert origin_of(changed(record, survey=warmer), opened.processing) != weak_column.origin


def test_the_command_gives_the_same_table_and_goes_on_from_its_runs(weak_site, weak_column, seabedava, tmp_path):
    (tmp_path / "few.toml").write_text(FEW + "mutation = 0.1\ncrossover = 0.8\n")
    written, out = weak_site.written, tmp_path / "out"
    command = "waveform", written.segy_path, "--survey", written.survey_path, "--out", out, "--depth", 5, "--layer", 0.5
    assert seabedava(*command, "--settings", tmp_path / "few.toml", "--runs", 1)[0] == 0
    status, printed, _ = seabedava(*command, "--settings", tmp_path / "few.toml", "--runs", 2)
    assert status == 0
    assert "1 of the runs were done before" in printed
    rows = list(csv.DictReader((out / "layers.csv").read_text().splitlines()))
    assert [float(row["top_m"]) for row in rows] == [0.5 * at for at in range(10)]
    assert [float(row["vp_hi95_m_s"]) for row in rows] == pytest.approx(weak_column.vp_m_s.high95, abs=0.05)
    assert [row["bed"] for row in rows][3:7] == ["", "weak", "weak", ""]
    beside = json.loads((out / "layers.json").read_text())
    assert (list(beside["columns"]), beside["seed"]) == (list(rows[0]), 0)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--layer", 0.01), "far thinner"),
        (("--layer", 4), "half of depth_m"),
        (("--layer", 0.5, "--cdp", 7), "no cdp 7"),
        (("--layer", 0.5, "--runs", 0), "--runs"),
    ],
)
def test_the_command_refuses_in_one_line_and_writes_nothing(weak_site, seabedava, tmp_path, options, words):
    files = weak_site.written.segy_path, "--survey", weak_site.written.survey_path
    status, _, said = seabedava("waveform", *files, "--out", tmp_path / "out", "--depth", 5, *options)
    assert (status, said.count("\n"), words in said) == (2, 1, True)
    assert not (tmp_path / "out").exists()


def test_the_rough_survey_has_soft_clay_over_sand_and_silt_right_up_to_its_gas(shared):
    folder = shared / "surveys" / "rough"
    project = new_project([folder / "line.sgy"], read_survey(folder / "survey.toml"))
    record, quick = project.lines[0], changed(project.processing.inversion, realizations=100)
    result = process_line(record, changed(project.processing, inversion=quick))
    settings = changed(QUICK, depth_m=10, layer_m=1)
    column, beside_gas = (invert(make_plan(open_record(record), result, cdp, settings)) for cdp in (180, 86))
    assert (beside_gas.flags, covered(beside_gas.vp_m_s, 1590), covered(beside_gas.density_kg_m3, 1680)) == ((), 1, 1)
    assert [(one.kind, one.thickness_m) for one in column.beds] == [("soft cover", 3.0)]
    assert column.vp_m_s.median[:3] == pytest.approx([1480] * 3, rel=0.03)
    assert column.density_kg_m3.median[:3] == pytest.approx([1420] * 3, rel=0.05)
    assert min(column.vp_m_s.median[3:]) > 1650
