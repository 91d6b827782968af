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
from seabedava.waveform.inversion import invert, make_plan, origin_of
from seabedava.waveform.tables import layer_columns, summary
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
    for bands, true in zip((weak_column.vp_m_s, weak_column.vs_m_s, weak_column.density_kg_m3), WEAK, strict=True):
        assert covered(bands, true) >= 0.9
        assert (np.diff([bands.low95, bands.low66, bands.median, bands.high66, bands.high95], axis=0) > 0).all()
    assert np.median(np.subtract(weak_column.vp_m_s.high95, weak_column.vp_m_s.low95) / WEAK[0]) < 0.06
    assert [(one.kind, one.top_m, one.thickness_m) for one in weak_column.beds] == [("weak", 2.0, 1.0)]
    assert weak_column.flags == ()
    assert weak_column.fit.residual_over_noise == pytest.approx(1, abs=0.25)


def test_impedance_is_within_three_percent_over_draws_of_the_noise(weak_column, tmp_path):
    """On so small a spread one draw moves the error by about a third, so the limit is on their mean."""
    others = [invert(site_of(tmp_path / str(seed), WEAK, seed=seed).plan()) for seed in (1, 2)]
    found, true = [one.impedance_kg_m2_s for one in (weak_column, *others)], WEAK[0] * WEAK[2]
    assert np.mean([error(one.median, true) for one in found]) < 0.03
    assert [covered(one, true) for one in found] == [1, 1, 1]


def test_a_gas_bed_outside_the_window_is_found(tmp_path):
    column = invert(site_of(tmp_path, GAS).plan())
    assert min(column.window_low_m_s) > 1200
    assert [(one.kind, one.top_m, one.thickness_m) for one in column.beds] == [("gas", 2.0, 1.0)]
    assert covered(column.vp_m_s, GAS[0]) >= 0.8
    assert "Gas of the order of 0.1 % of the pores" in summary(column)[-1]


def test_a_column_that_cannot_fit_says_so(weak_plan):
    problem = weak_plan.problem
    dipping = np.exp(-1j * problem.grid.omega_rad_s * np.linspace(0.009, 0.003, len(problem.start_s))[:, None])
    spoiled = replace(problem, spectra=problem.spectra * (1 + 0.3 * dipping), settings=changed(QUICK, runs=1))
    column = invert(replace(weak_plan, problem=spoiled))
    assert "poor_fit" in column.flags
    assert "does not fit" in summary(column)[2]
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
    assert weak_site.plan(cores, core="C1").problem.window.centre_m_s[[0, 4, 9]] == pytest.approx([1500, 1580, 1660])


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


def test_the_veneer_of_the_rough_survey_is_soft_clay_over_sand(shared):
    folder = shared / "surveys" / "rough"
    project = new_project([folder / "line.sgy"], read_survey(folder / "survey.toml"))
    record, quick = project.lines[0], changed(project.processing.inversion, realizations=100)
    result = process_line(record, changed(project.processing, inversion=quick))
    column = invert(make_plan(open_record(record), result, 180, changed(QUICK, depth_m=10, layer_m=1)))
    assert [(one.kind, one.thickness_m) for one in column.beds] == [("soft cover", 3.0)]
    assert column.vp_m_s.median[:3] == pytest.approx([1480] * 3, rel=0.03)
    assert column.density_kg_m3.median[:3] == pytest.approx([1420] * 3, rel=0.05)
    assert min(column.vp_m_s.median[3:]) > 1650
