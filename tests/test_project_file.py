import json
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

from seabedava.errors import InputError
from seabedava.handover.columns import pick_columns
from seabedava.pipeline import process_line, stale_bins
from seabedava.processing.velocities import VelocityFunction
from seabedava.progress import SILENT
from seabedava.project import Core, Horizon, LineRecord, Project
from seabedava.project_file import FORMAT, load_project, read_project, save_project
from seabedava.seabed.edits import Accept, MovePick, Place, Reject, Restore, Retrack
from seabedava.settings import changed
from seabedava.survey.survey_file import read_survey
from seabedava.waveform.inversion import origin_of
from tests.judging import profile_table
from tests.project_samples import DATA, WITH_RESULTS, tables_of

SAMPLE_OF_FORMAT_1 = DATA / "format-1.seabedava"
SAMPLE_OF_FORMAT_2 = SAMPLE_OF_FORMAT_1.with_stem("format-2")
VELOCITIES = (
    VelocityFunction(cdp=3, times_ms=(130.0, 181.25), velocities_m_s=(1500.0, 1533.3)),
    VelocityFunction(cdp=40, times_ms=(133.0,), velocities_m_s=(1501.0,)),
)
HORIZONS = (Horizon(name="Base é", cdps=(5, 30), times_ms=(171.5, 174.125), q=45.0),)

SAVE_AND_HANG = """
import sys, time, numpy
from pathlib import Path
from seabedava.project_file import load_project, save_project
path = Path(sys.argv[1])
project, results = load_project(path)
save, count = numpy.save, []
def slow(*arguments, **options):
    save(*arguments, **options)
    count.append(1)
    if len(count) == 30:
        print("halfway", flush=True)
        time.sleep(60)
numpy.save = slow
save_project(path, project, results)
"""


@pytest.fixture
def saved(small_project, small_result, tmp_path):
    save_project(tmp_path / "p.seabedava", small_project, {"line": small_result})
    return tmp_path / "p.seabedava"


def test_a_project_comes_back_whole_and_goes_on_as_before(saved, small_project, small_result):
    project, results = load_project(saved)
    assert project == small_project
    record = changed(project.lines[0], edits=(Reject(place=Place(shots=(118, 119))),))
    before, after = (process_line(record, project.processing, earlier) for earlier in (small_result, results["line"]))
    assert after.calibration is results["line"].calibration
    for columns in (profile_table, pick_columns):
        np.testing.assert_equal(columns(after), columns(before))


def test_the_sample_of_format_1_opens_whole_without_its_data():
    project, results = load_project(SAMPLE_OF_FORMAT_1)
    (record,), result = project.lines, results["=sample é"]
    assert [edit.kind for edit in record.edits] == ["reject", "restore", "pick", "retrack", "accept"]
    assert record.calibration_edits == record.edits[:1]
    assert (record.velocities, record.horizons) == ((), ())
    assert not project.processing.flow.steps[-1].by_velocities
    assert [step.kind for step in project.processing.flow.steps] == ["bandpass", "trace_edit", "mute", "spreading"]
    assert (project.processing.inversion.seed, project.processing.rpp.pooled_bins) == (11, 3)
    assert record.file_problems() == {"data": "missing", "signature": "missing"}
    assert not stale_bins(result, record, project.processing).any()
    good = result.profile.quality == "good"
    assert good.sum() > 10
    columns = profile_table(result)
    assert ((columns["vp_lo95_m_s"][good] < 1615) & (columns["vp_hi95_m_s"][good] > 1615)).all()
    assert {"manual_pick", "manual_reject", "manual_restore", "killed"} <= set(
        ";".join(pick_columns(result)["flags"]).split(";")
    )
    bins = np.flatnonzero(good)[:3]
    refitted = result.inversion.fits(result.picks, bins, project.processing.inversion).profile
    np.testing.assert_allclose(refitted.value[:, 0], result.profile.value[bins, 0], rtol=0.005)


def test_velocities_horizons_and_imaging_steps_come_back_and_make_no_result_stale(
    small_project, small_result, tmp_path
):
    record = changed(small_project.lines[0], velocities=VELOCITIES, horizons=HORIZONS)
    save_project(tmp_path / "p.seabedava", small_project.with_line(record), {"line": small_result})
    project, results = load_project(tmp_path / "p.seabedava")
    assert project == small_project.with_line(record)
    assert project.processing.flow.steps[-1].kind == "migration"
    assert not stale_bins(results["line"], project.lines[0], project.processing).any()


def test_the_sample_of_format_2_opens():
    project, _ = load_project(SAMPLE_OF_FORMAT_2)
    assert (project.lines[0].velocities, project.lines[0].horizons) == (VELOCITIES, HORIZONS)
    assert project.lines[0].edits == load_project(SAMPLE_OF_FORMAT_1)[0].lines[0].edits
    assert " ".join(step.kind for step in project.processing.flow.steps) == (
        "bandpass trace_edit mute spreading designature velocity_analysis deconvolution angle_gathers nmo stack "
        "migration"
    )
    (column,) = project.columns_of(project.lines[0].name)
    assert [(one.kind, one.top_m, one.gas_saturation) for one in column.beds] == [("gas", 2.0, 0.001)]
    assert column.vp_m_s.median[3:6] == pytest.approx([1551.7, 799.7, 800.5], abs=0.1)
    assert (column.settings.max_angle_deg, column.flags) == (45, ())


@pytest.mark.parametrize("path", sorted(DATA.glob("*.seabedava")), ids=lambda path: path.stem)
def test_every_sample_gives_its_stored_numbers_also_when_it_is_saved_again(path, tmp_path):
    opened = read_project(path)
    save_project(tmp_path / "p.seabedava", opened.project, opened.results)
    again = read_project(tmp_path / "p.seabedava")
    assert (opened.warnings, again.warnings, again.project) == ([], [], opened.project)
    with np.load((WITH_RESULTS if path.stem.endswith("-results") else path).with_suffix(".npz")) as stored:
        for numbers in map(tables_of, (opened, again)):
            for name, values in stored.items():
                if values.dtype.kind == "f":  # some are derived, and another machine may round them differently
                    np.testing.assert_allclose(numbers[name], values, rtol=1e-9, err_msg=name)
                else:
                    np.testing.assert_array_equal(numbers[name], values, err_msg=name)


def test_the_sample_with_results_keeps_every_decision():
    project, results = load_project(WITH_RESULTS)
    boomer, air_gun = project.lines
    assert (boomer.name, air_gun.name, list(air_gun.files)) == ("boomer é", "air gun", ["data"])
    assert boomer.edits == (
        Reject(place=Place(channels=(5, 5))),
        Restore(place=Place.of_trace(3, 5)),
        MovePick(shot=4, channel=2, time_ms=16.9),
        Retrack(cdps=(40, 44), depths_m=(12, 12)),
        Accept(place=Place(cdps=(5, 9))),
    )
    assert boomer.calibration_edits == boomer.edits[:1]
    assert boomer.velocities[0] == VelocityFunction(cdp=3, times_ms=(16, 22.25), velocities_m_s=(1490, 1510.3))
    assert boomer.horizons == (Horizon(name="Base é", cdps=(5, 30), times_ms=(18.75, 18.875), q=45),)
    assert project.cores == (
        Core(name="C1", line="boomer é", cdp=27, depth_m=0.5, vp_m_s=1522, density_kg_m3=1500),
        Core(name="CPT 2", x_m=500010, y_m=6200000, shear_strength_kpa=12.5),
    )
    assert (project.engineering.grain_density_kg_m3, project.processing.inversion.seed) == (2700, 11)
    (column,) = project.columns
    assert (column.line, column.cdp, column.settings.seed) == ("boomer é", 27, 5)
    assert column.origin == origin_of(boomer, project.processing)
    assert not any(stale_bins(results[line.name], line, project.processing).any() for line in project.lines)


def test_a_migrated_calibration_gives_the_stored_profile_again():
    project, results = load_project(WITH_RESULTS)
    result = results["air gun"]
    bins = np.flatnonzero(result.profile.quality == "good")[:3]
    refitted = result.inversion.profile(result.picks, bins, project.processing.inversion, SILENT)
    for name in ("value", "low95", "high95", "elastic"):
        np.testing.assert_allclose(getattr(refitted, name), getattr(result.profile, name)[bins], rtol=0.005)
    np.testing.assert_allclose(refitted.variance_shares, result.profile.variance_shares[bins], atol=0.005)


def test_data_is_found_whether_the_project_moves_with_it_or_alone(small_line, tmp_path):
    job = shutil.copytree(small_line.segy_path.parent, tmp_path / "job")
    project = Project(lines=(LineRecord.of("a", job / "line.sgy", read_survey(job / "survey.toml")),))
    save_project(job / "p.seabedava", project, {})
    assert load_project(Path(shutil.copy(job / "p.seabedava", tmp_path)))[0] == project
    record = load_project(job.rename(tmp_path / "moved") / "p.seabedava")[0].lines[0]
    assert record.files == {"data": tmp_path / "moved/line.sgy", "signature": tmp_path / "moved/signature.csv"}
    assert record.file_problems() == {}


def test_a_newer_format_is_refused_untouched(tmp_path):
    with zipfile.ZipFile(tmp_path / "p.seabedava", "w") as archive:
        archive.writestr("project.json", json.dumps({"format": FORMAT + 1, "written_by": "9.0"}))
    before = (tmp_path / "p.seabedava").read_bytes()
    with pytest.raises(InputError, match=r"newer SeabedAVA \(9\.0"):
        load_project(tmp_path / "p.seabedava")
    assert (tmp_path / "p.seabedava").read_bytes() == before


def test_a_process_killed_during_a_save_leaves_the_project_whole(saved, small_project):
    before = saved.read_bytes()
    with subprocess.Popen([sys.executable, "-c", SAVE_AND_HANG, saved], stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline() == "halfway\n"
        process.kill()
    assert saved.read_bytes() == before
    assert load_project(saved)[0] == small_project
