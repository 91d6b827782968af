import csv
import hashlib
import json
import shutil

import numpy as np
import pytest
from bruges.reflection import zoeppritz_rpp

PROPERTY_COLUMNS = (
    "vp_m_s vp_lo95_m_s vp_hi95_m_s vs_m_s vs_lo95_m_s vs_hi95_m_s vs_resolved density_kg_m3 density_lo95_kg_m3 "
    "density_hi95_kg_m3 impedance_kg_m2_s impedance_lo95_kg_m2_s impedance_hi95_kg_m2_s traces_used min_angle_deg "
    "max_angle_deg misfit quality flags"
)
PICK_COLUMNS = "line shot channel cdp offset_m time_ms angle_deg rpp rpp_sd status flags"


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def write_curves(path, rows, header="cdp,angle_deg,rpp"):
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
    return path


def test_the_demo_goes_through_the_same_pipeline_as_any_file(seabedava, tmp_path):
    status, out, err = seabedava("demo", "--out", tmp_path / "demo")
    assert (status, err) == (0, "")
    assert str(tmp_path / "demo" / "profile.csv") in out
    assert "Channel 11: dead\n  Channel 19: reversed" in out
    seabedava("run", tmp_path / "demo/demo.sgy", "--survey", tmp_path / "demo/survey.toml", "--out", tmp_path / "again")
    for name in ("profile.csv", "picks.csv"):
        assert (tmp_path / "demo" / name).read_bytes() == (tmp_path / "again" / name).read_bytes()
    assert sum(row["quality"] == "good" for row in rows_of(tmp_path / "demo/profile.csv")) > 140


def test_several_lines_share_the_tables_which_say_where_they_came_from(seabedava, small_line, tmp_path):
    odd = shutil.copy(small_line.segy_path, tmp_path / "=1+1.sgy")
    files = small_line.segy_path, odd, small_line.segy_path
    options = "--seed", 7, "--max-angle", 50, "--realizations", 100
    assert seabedava("run", *files, "--survey", small_line.survey_path, "--out", tmp_path, *options)[0] == 0
    profile, picks = rows_of(tmp_path / "profile.csv"), rows_of(tmp_path / "picks.csv")
    assert " ".join(profile[0]).startswith(f"line cdp shot x_m y_m distance_m water_depth_m {PROPERTY_COLUMNS}")
    assert " ".join(picks[0]) == PICK_COLUMNS
    assert list(dict.fromkeys(row["line"] for row in profile)) == [
        "line",
        "'=1+1",
        f"{small_line.segy_path.parent.name}-line",
    ]
    assert len(picks) == 3 * 40 * 28
    assert max(float(row["angle_deg"]) for row in picks if row["status"] == "used") <= 50
    for row in profile:
        assert (row["vp_m_s"] == "") == (row["quality"] == "rejected")
        assert (row["flags"] == "") == (row["quality"] == "good")
    about = json.loads((tmp_path / "profile.json").read_text(encoding="utf-8"))
    assert about["seed"] == 7
    assert list(about["columns"]) == list(profile[0])
    assert about["inputs"][0]["sha256"] == hashlib.sha256(small_line.segy_path.read_bytes()).hexdigest()


def test_a_project_runs_again_and_refuses_data_that_has_changed(seabedava, small_line, tmp_path):
    folder = shutil.copytree(small_line.segy_path.parent, tmp_path / "job")
    (folder / "settings.toml").write_text("[inversion]\nrealizations = 200\n[rpp]\npooled_bins = 3\n")
    options = "--settings", folder / "settings.toml"
    seabedava("run", folder / "line.sgy", "--survey", folder / "survey.toml", "--out", folder / "out", *options)
    assert max(int(row["bins_pooled"]) for row in rows_of(folder / "out/profile.csv")) == 3
    folder = folder.rename(tmp_path / "moved é")
    assert seabedava("run", folder / "out/project.seabedava", "--out", folder / "again")[0] == 0
    assert (folder / "out/profile.csv").read_bytes() == (folder / "again/profile.csv").read_bytes()
    (folder / "line.sgy").write_bytes((folder / "line.sgy").read_bytes()[:-4] + b"abcd")
    status, _, err = seabedava("run", folder / "out/project.seabedava", "--out", folder / "third")
    assert (status, "has changed" in err, (folder / "third").exists()) == (2, True, False)


@pytest.mark.parametrize(
    ("data", "survey", "options", "words"),
    [
        ("gone.sgy", "survey.toml", [], "gone.sgy"),
        ("text.sgy", "survey.toml", [], "text.sgy"),
        ("line.sgy", "gone.toml", [], "gone.toml"),
        ("line.sgy", "wrong.toml", [], "Did you mean velocity_m_s"),
        ("line.sgy", "survey.toml", ["--max-angle", 120], "max_angle_deg is 120"),
        ("line.sgy", "survey.toml", ["--min-angle", 70], "must be less than"),
        ("text.seabedava", "survey.toml", [], "without --survey"),
    ],
)
def test_bad_input_gives_status_2_one_message_and_no_output(
    seabedava, small_line, tmp_path, data, survey, options, words
):
    folder = shutil.copytree(small_line.segy_path.parent, tmp_path / "job")
    (folder / "text.sgy").write_text("not seismic\n" * 500)
    (folder / "wrong.toml").write_text((folder / "survey.toml").read_text().replace("velocity_m_s", "velocty_m_s"))
    status, out, err = seabedava("run", folder / data, "--survey", folder / survey, "--out", tmp_path / "out", *options)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert words in err
    assert not (tmp_path / "out").exists()


def test_info(seabedava, small_line):
    status, out, _ = seabedava("info", small_line.segy_path, "--json", "--stats")
    found = json.loads(out)
    assert (status, found["traces"], found["shots"], found["channels"], found["sample_interval_us"]) == (
        0,
        1120,
        40,
        28,
        1000,
    )
    assert found["amplitude_min"] < 0 < found["amplitude_max"]
    assert "amplitude_min" not in seabedava("info", small_line.segy_path)[1]


def test_invert_returns_the_papers_model_and_rejects_only_the_curves_that_it_must(seabedava, tmp_path):
    def curve(cdp, angles_deg):
        return zip(
            [cdp] * len(angles_deg),
            angles_deg,
            zoeppritz_rpp(1500, 0, 1000, 1700, 200, 1200, angles_deg).real,
            strict=True,
        )

    rows = [
        *curve(5, np.arange(61.0)),
        *curve(-2, np.array([0.0, 10, 20])),
        *curve(9, np.linspace(0, 60, 900)),
        (7, 10, ""),
        *((8, angle, 0) for angle in range(0, 60, 5)),
    ]
    status, *_ = seabedava(
        "invert", write_curves(tmp_path / "c.csv", rows), "--out", tmp_path / "o.csv", "--water-density", 1000
    )
    few, whole, empty, zeros, dense = rows_of(tmp_path / "o.csv")
    assert (status, " ".join(whole)) == (0, f"cdp {PROPERTY_COLUMNS}")
    assert [whole[name] for name in ("vp_m_s", "vs_m_s", "density_kg_m3", "quality")] == [
        "1700.0",
        "200.0",
        "1200.0",
        "good",
    ]
    assert float(dense["vp_m_s"]) == pytest.approx(1700, abs=1)
    assert [(row["quality"], row["flags"]) for row in (few, empty, zeros)] == [("rejected", "no_data")] * 3
    assert (tmp_path / "o.json").exists()


@pytest.mark.parametrize(
    ("rows", "options", "words"),
    [
        ([(1, 95, 0.2, 0.01)], [], "under 90 degrees"),
        ([(1.5, 10, 0.2, 0.01)], [], "whole number"),
        ([(1, 10, 20, 1), (1, 20, 22, 1)], [], "not in per cent"),
        ([(1, 0.1, 0.2, 0.01), (1, 1.0, 0.3, 0.01)], [], "radians"),
        ([(1, 10, 0.2, -0.01)], [], "cannot be negative"),
        ([(1, 10, 0.2, 0.01), (1, 20, 0.2, "")], [], "for all rows of a cdp"),
        ([(1, 10, 0.2, 0.01)], ["--water-density", 1.025], "write 1025"),
    ],
)
def test_invert_names_what_is_wrong(seabedava, tmp_path, rows, options, words):
    curves = write_curves(tmp_path / "c.csv", rows, "cdp,angle_deg,rpp,rpp_sd")
    status, _, err = seabedava("invert", curves, "--out", tmp_path / "o.csv", *options)
    assert (status, words in err, (tmp_path / "o.csv").exists()) == (2, True, False)


def test_invert_takes_a_method_and_names_the_curves_that_it_cannot_serve(seabedava, tmp_path):
    angles_deg = np.arange(0.0, 61, 2)
    points = list(zip(angles_deg, zoeppritz_rpp(1500, 0, 1000, 1530, 300, 1600, angles_deg).real, strict=True))
    curves = write_curves(tmp_path / "c.csv", [(1, *point) for point in points] + [(2, *p) for p in points[12:]])
    call = "invert", curves, "--water-density", 1000, "--method", "two-step", "--out"
    status, _, err = seabedava(*call, tmp_path / "o.csv")
    whole, far = rows_of(tmp_path / "o.csv")
    assert (status, far["flags"], "cdp 2: The two-step methods need" in err) == (0, "no_near_angles", True)
    assert float(whole["vp_m_s"]) == pytest.approx(1530, rel=0.001)
    assert json.loads((tmp_path / "o.json").read_text("utf-8"))["settings"]["inversion"]["method"] == "two-step"
    assert seabedava(*call, tmp_path / "o.csv", "--near-angle", 30)[2] == ""
    status, _, err = seabedava(*call, tmp_path / "none.csv", "--max-angle", 5)
    assert (status, "Fewer than four" in err, (tmp_path / "none.csv").exists()) == (2, True, False)


def test_a_whole_line_by_the_refined_two_step_is_the_line_by_gauss_newton(
    seabedava, small_line, small_result, tmp_path
):
    options = "--survey", small_line.survey_path, "--out", tmp_path, "--realizations", 100
    assert seabedava("run", small_line.segy_path, *options, "--method", "two-step-refined")[0] == 0
    vp_m_s = np.array([float(row["vp_m_s"] or "nan") for row in rows_of(tmp_path / "profile.csv")])
    good = small_result.profile.quality == "good"
    assert (np.abs(vp_m_s / small_result.profile.value[:, 0] - 1)[good] < 0.002).mean() > 0.8
