import errno
import json
import os
import shutil
import subprocess
import sys

import geojson
import numpy as np
import openpyxl
import pytest

from seabedava.project import LineRecord
from seabedava.project_file import load_project
from seabedava.seabed.edits import Accept, Place, Reject
from seabedava.settings import changed
from seabedava.survey.projection import to_wgs84
from tests.test_cli import rows_of

FORMATS = {"csv": "csv", "engineering": "csv", "xlsx": "xlsx", "geojson": "geojson"}
ODD_NAMES = ("=1+1", "<r><t>x</t></r>", "{=A1}", "http://é.example/\x07", "007")
HOLD_LOCK = "import fcntl, sys; f = open(sys.argv[1], 'r+'); fcntl.lockf(f, fcntl.LOCK_EX); print(flush=True); input()"


def named(project, *names):
    return changed(project, lines=tuple(changed(project.lines[0], name=name) for name in names))


def edited(project, *edits):
    return project.with_line(changed(project.lines[0], edits=edits))


def sheet_rows(sheet):
    header, *rows = sheet.iter_rows(values_only=True)
    return [dict(zip(header, row, strict=True)) for row in rows]


def as_cell(text):
    try:
        return float(text)
    except ValueError:
        return {"": None, "true": True, "false": False}.get(text, text)


def test_all_four_formats_hold_the_same_numbers_as_run(seabedava, saved, tmp_path):
    path = saved()
    assert seabedava("run", path, "--out", tmp_path / "run")[0] == 0
    for kind, suffix in FORMATS.items():
        assert (
            seabedava("export", path, "--format", kind, "--out", tmp_path / f"new/{kind}.{suffix}", "--epsg", 32631)[0]
            == 0
        )
    assert (tmp_path / "new/csv.csv").read_bytes() == (tmp_path / "run/profile.csv").read_bytes()
    table = [{name: as_cell(text) for name, text in row.items()} for row in rows_of(tmp_path / "new/engineering.csv")]
    assert list(table[0])[: len(profile := rows_of(tmp_path / "new/csv.csv")[0])] == list(profile)
    book = openpyxl.load_workbook(tmp_path / "new/xlsx.xlsx")
    sheets = [
        one | other for one, other in zip(sheet_rows(book["Profile"]), sheet_rows(book["Engineering"]), strict=True)
    ]
    points = geojson.loads((tmp_path / "new/geojson.geojson").read_text("utf-8"))
    assert points.is_valid
    features = [
        {name: None if cell == "" else cell for name, cell in one.properties.items()} for one in points.features
    ]
    for row, in_book, on_map in zip(table, sheets, features, strict=True):
        assert in_book == pytest.approx(row)
        assert on_map == pytest.approx(row)
    explained = {row["name"] for row in sheet_rows(book["Columns and flags"]) if row["meaning"]}
    assert explained >= set(table[0]) | {flag for row in table for flag in (row["flags"] or "").split(";") if flag}
    assert load_project(path)[0].lines[0].checksums["data"] in [row["value"] for row in sheet_rows(book["About"])]
    longitude, latitude = points.features[0].geometry.coordinates
    assert (longitude, latitude) == pytest.approx((3.055, 56.439), abs=0.005)


def test_a_point_lands_where_the_projections_own_definition_puts_it():
    on_the_meridian = to_wgs84(np.array([500_000.0]), np.array([4_982_950.4]), 32631)  # 0.9996 of the arc to 45° N
    assert (on_the_meridian.longitude_deg[0], on_the_meridian.latitude_deg[0]) == pytest.approx((3, 45), abs=1e-6)
    assert on_the_meridian.warnings == []
    in_metres, in_feet = (to_wgs84(np.array([500_000.0]), np.array([3e6]), code) for code in (26715, 32065))
    assert (*in_feet.longitude_deg, *in_feet.latitude_deg) == pytest.approx(
        (*in_metres.longitude_deg, *in_metres.latitude_deg)
    )
    assert "only 1." in to_wgs84(np.array([850_000.0]), np.array([4_982_950.4]), 32631).warnings[0]


def test_a_lines_name_stays_text_everywhere(seabedava, saved, small_project, tmp_path):
    path = saved(named(small_project, *ODD_NAMES))
    for kind, suffix in FORMATS.items():
        seabedava(
            "export", path, "--format", kind, "--out", tmp_path / f"o.{suffix}", "--epsg", 32631, "--average", 1000
        )
    book = openpyxl.load_workbook(tmp_path / "o.xlsx")
    assert [row["line"].replace("_x0007_", "\x07") for row in sheet_rows(book["Profile"])] == list(ODD_NAMES)
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f" or cell.hyperlink]
    assert rows_of(tmp_path / "o.csv")[0]["line"] == "'=1+1"
    features = json.loads((tmp_path / "o.geojson").read_text("utf-8"))["features"]
    assert [one["properties"]["line"] for one in features] == list(ODD_NAMES)


def test_stale_and_unreviewed_rows_are_written_with_a_warning(seabedava, saved, small_project, tmp_path):
    call = "--format", "csv", "--out", tmp_path / "o.csv"
    status, _, err = seabedava("export", saved(edited(small_project, Reject(place=Place(cdps=(50, 50))))), *call)
    assert (status, "out of date in 5 rows" in err, "nobody has reviewed" in err) == (0, True, True)
    stale = [row for row in rows_of(tmp_path / "o.csv") if "stale" in row["flags"]]
    assert [(row["cdp"], row["quality"]) for row in stale] == [(str(cdp), "suspect") for cdp in range(48, 53)]
    assert seabedava("export", saved(edited(small_project, Accept(place=Place(cdps=(1, 999))))), *call)[::2] == (0, "")
    status, _, err = seabedava("export", saved(named(small_project, "a", "b", "c"), without="b"), *call)
    assert ({row["line"] for row in rows_of(tmp_path / "o.csv")}, "b has not been run" in err) == ({"a", "c"}, True)
    seabedava("export", tmp_path / "p.seabedava", *call, "--line", "c")
    assert {row["line"] for row in rows_of(tmp_path / "o.csv")} == {"c"}


def test_data_that_has_changed_makes_every_row_stale_and_data_that_is_away_none(
    seabedava, saved, small_project, tmp_path
):
    copy = shutil.copy(small_project.lines[0].path, tmp_path / "copy.sgy")
    path = saved(small_project.with_line(LineRecord.of("line", copy, small_project.lines[0].survey)))
    call = "export", path, "--format", "csv", "--out", tmp_path / "o.csv"
    copy.write_bytes(b"other")
    seabedava(*call)
    assert all("stale" in row["flags"] for row in rows_of(tmp_path / "o.csv"))
    copy.unlink()
    assert "out of date" not in seabedava(*call)[2]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ([], "has no EPSG code"),
        (["--epsg", 99999], "EPSG:99999 is not a known"),
        (["--epsg", 4326], "no projected grid"),
        (["--epsg", 27700], "outside the area of EPSG:27700"),
        (["--line", "other"], "no line named other"),
        (["--average", 0], "above 0"),
        (["--average", "nan"], "above 0"),
        (["--grain-density", 2.65], "write 2650"),
    ],
)
def test_what_is_wrong_is_named_and_nothing_is_written(seabedava, saved, tmp_path, options, words):
    status, out, err = seabedava(
        "export", saved(), "--format", "geojson", "--out", tmp_path / "new/o.geojson", *options
    )
    assert (status, out, err.count("\n"), words in err, (tmp_path / "new").exists()) == (2, "", 1, True, False)


def test_naming_the_grid_makes_nothing_stale(seabedava, saved, small_project, tmp_path):
    path = saved(small_project.with_grid(["line"], 32631))
    status, _, err = seabedava("export", path, "--format", "geojson", "--out", tmp_path / "o.geojson")
    assert (status, "out of date" in err) == (0, False)


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize("fault", ["read-only file", "read-only folder", "locked", "full", "project"])
def test_a_destination_that_cannot_be_written_keeps_the_earlier_file(
    seabedava, saved, tmp_path, monkeypatch, kind, fault
):
    if sys.platform == "win32" and fault in ("read-only folder", "locked"):
        pytest.skip("Windows has other means for this")
    path, out = saved(), tmp_path / "out" / f"o.{FORMATS[kind]}"
    out.parent.mkdir()
    out.write_text("earlier")
    out = path if fault == "project" else out
    before, holder = out.read_bytes(), None

    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    if fault.startswith("read-only"):
        (out if fault.endswith("file") else out.parent).chmod(0o555)
    elif fault == "locked":
        holder = subprocess.Popen(
            [sys.executable, "-S", "-c", HOLD_LOCK, out], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        holder.stdout.readline()
    elif fault == "full":
        monkeypatch.setattr(os, "fsync", full)
    status, _, err = seabedava("export", path, "--format", kind, "--out", out, "--epsg", 32631, "--average", 500)
    if holder:
        holder.communicate(b"\n")
    assert (status, err.count("\n"), ".seabedava-" in err, out.read_bytes()) == (2, 1, False, before)
    assert {"full": "Free some space", "project": "input file"}.get(fault, fault.split()[0]) in err or "denied" in err
    assert len(list((tmp_path / "out").iterdir())) == 1


def test_a_tables_description_replaces_no_other_file_and_a_name_must_suit_its_format(seabedava, saved, tmp_path):
    call = "export", saved(), "--average", 500, "--epsg", "EPSG:32631", "--format"
    assert seabedava(*call, "geojson", "--out", tmp_path / "site.json")[0] == 0
    assert "something else" in seabedava(*call, "csv", "--out", tmp_path / "site.csv")[2]
    assert "End it in .csv" in seabedava(*call, "csv", "--out", tmp_path / "site.xlsx")[2]
    assert json.loads((tmp_path / "site.json").read_text("utf-8"))["type"] == "FeatureCollection"
