"""The command line on the reference material, judged by its own scoring script."""

import csv
import json
import subprocess
import sys

import numpy as np
import pytest

from seabedava.cli import app
from seabedava.handover.rows import rows_of as delivered_rows
from seabedava.pipeline import new_project, process_line
from seabedava.project_file import load_project
from seabedava.settings import changed
from seabedava.survey.survey_file import read_survey

SOFT = {"vp_error": 1.2, "density_error": 3, "vp_half_width": 3, "density_half_width": 8}
SILT = {"vp_error": 2.5, "density_error": 4, "vp_half_width": 4, "density_half_width": 10}
HARD = {"vp_error": 3.5, "density_error": 4.5, "vp_half_width": 6, "density_half_width": 10}
COVERED = ("vp_covered", "vs_covered", "density_covered")


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def run(data, survey, out, *options):
    app(["run", str(data), "--survey", str(survey), "--out", str(out), *options], standalone_mode=False)


def scored(shared, name, out, survey="survey.toml", *options):
    folder = shared / "surveys" / name
    run(folder / "line.sgy", folder / survey, out, *options)
    command = [sys.executable, "-B", shared / "score.py", out / "profile.csv", folder / "truth.csv"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    return {zone: json.loads(scores) for zone, scores in (line.split(": ", 1) for line in lines)}


def assert_meets(scores, limits, good=0.0):
    assert {name: scores[name] for name, limit in limits.items() if scores[name] > limit} == {}
    assert scores["delivered"] >= 0.9
    assert scores["depth_error"] <= 1
    assert min(scores[name] for name in COVERED) >= 0.85
    assert scores["good"] >= good


@pytest.mark.parametrize(
    ("name", "survey", "zones"),
    [("shelf", "survey.toml", 4), ("shelf", "survey-no-signature.toml", 4), ("sparker", "survey.toml", 3)],
)
def test_soft_seabeds(shared, tmp_path, name, survey, zones):
    scores = scored(shared, name, tmp_path, survey)
    assert len(scores) == zones
    for zone in scores.values():
        assert_meets(zone, SOFT, good=0.8)
    assert {row["status"] for row in rows_of(tmp_path / "picks.csv")} == {"used", "outside"}


def test_the_peak_recipe_is_far_worse_and_never_good(shared, tmp_path):
    scores = scored(shared, "shelf", tmp_path, "survey.toml", "--recipe", "peak")
    assert min(zone["vp_error"] for zone in scores.values()) > SOFT["vp_error"]
    assert max(zone["good"] for zone in scores.values()) == 0


@pytest.fixture(scope="module")
def rough(shared, tmp_path_factory):
    out = tmp_path_factory.mktemp("rough")
    return scored(shared, "rough", out), rows_of(out / "profile.csv"), rows_of(out / "picks.csv")


def test_rough_sediments(rough):
    assert_meets(rough[0]["silt"], SILT, good=0.8)
    assert_meets(rough[0]["coarse sand"], HARD)
    assert_meets(rough[0]["stiff till"], HARD)


def test_rough_gas_and_veneer(shared, rough):
    scores, profile, _ = rough
    zones = [row["zone"] for row in rows_of(shared / "surveys/rough/truth.csv")]
    for flag, zone in (("negative_polarity", "gassy mud"), ("thin_layer", "veneer")):
        flagged = [flag in row["flags"].split(";") for row in profile]
        assert np.mean([is_flagged for is_flagged, own in zip(flagged, zones, strict=True) if own == zone]) > 0.9
        assert sum(is_flagged for is_flagged, own in zip(flagged, zones, strict=True) if own != zone) <= 2
        assert scores[zone]["good"] == 0
        assert scores[zone]["depth_error"] <= 1
    assert scores["gassy mud"]["impedance_error"] <= 5
    assert min(scores["gassy mud"][name] for name in COVERED) >= 0.85


def test_rough_faults_are_named(shared, rough):
    picks = rough[2]
    for fault in rows_of(shared / "surveys/rough/faults.csv"):
        if fault["fault"] != "spike":
            own = [row for row in picks if fault["shot"] == row["shot"] or fault["channel"] == row["channel"]]
            assert all(fault["fault"].split()[0] in row["flags"].split(";") for row in own), fault
    spikes = {
        (row["shot"], row["channel"]) for row in rows_of(shared / "surveys/rough/faults.csv") if row["fault"] == "spike"
    }
    found = {(row["shot"], row["channel"]) for row in picks if "spike" in row["flags"]}
    assert found <= spikes
    assert len(found) >= 0.8 * len(spikes)
    assert np.mean([row["status"] == "rejected" for row in picks]) < 0.2


def test_a_field_record_admits_how_little_is_known(shared, tmp_path):
    run(shared / "field/oz30.su", shared / "field/oz30.toml", tmp_path)
    (row,), picks = rows_of(tmp_path / "profile.csv"), rows_of(tmp_path / "picks.csv")
    assert float(row["water_depth_m"]) == pytest.approx(960, abs=10)
    assert (row["quality"], row["vs_resolved"]) == ("suspect", "false")
    assert float(row["vp_lo95_m_s"]) < 1450 < 1800 < float(row["vp_hi95_m_s"])
    assert float(row["density_lo95_kg_m3"]) < 1400 < 2000 < float(row["density_hi95_kg_m3"])
    assert {pick["channel"]: pick["flags"] for pick in picks if pick["status"] == "rejected"} == {
        "28": "weak",
        "61": "dead",
    }
    # The picks lie within half a pulse of the first breaks, found here by a plain threshold.
    result = load_project(tmp_path / "project.seabedava")[1]["oz30"]
    samples = np.fromfile(shared / "field/oz30.su", ">f4").reshape(96, -1)[result.geometry.trace_index, 60:]
    for trace, pick_s in zip(samples[result.picks.usable], result.picks.time_s[result.picks.usable], strict=True):
        time_s = 0.004 * (1 + np.arange(len(trace)))
        size = np.abs(trace) * (np.abs(time_s - pick_s - 0.03) < 0.08)
        assert time_s[np.argmax(size > 0.15 * size[time_s < pick_s + 0.05].max())] == pytest.approx(pick_s, abs=0.02)


@pytest.mark.parametrize("name", ["airgun-sea", "sparker-sea", "sandwaves", "wedges", "site"])
def test_depths_in_an_ordinary_sea(shared, name):
    folder = shared / "surveys" / name
    project = new_project([folder / ("X02.sgy" if name == "site" else "line.sgy")], read_survey(folder / "survey.toml"))
    quick = changed(project.processing, inversion=changed(project.processing.inversion, realizations=100))
    rows = delivered_rows(process_line(project.lines[0], quick))
    truth = [row for row in rows_of(folder / "truth.csv") if row.get("line", "X02") == "X02"]
    x_m, y_m, fold, true_m = np.array(
        [[row[key] for key in ("x_m", "y_m", "fold", "water_depth_m")] for row in truth], float
    ).T
    nearest = np.hypot(x_m[:, None] - rows.bins.x_m, y_m[:, None] - rows.bins.y_m).argmin(axis=1)
    depth_m, low_m, high_m = rows.depth_m[nearest].T
    assert np.sqrt(np.mean((depth_m / true_m - 1)[fold == fold.max()] ** 2)) < 0.01
    assert ((low_m <= true_m) & (true_m <= high_m))[np.isfinite(depth_m)].all()
