import numpy as np
import openpyxl
import pytest

from seabedava.errors import InputError
from seabedava.handover.cores import calibrated_at, differences, read_cores
from seabedava.handover.rows import rows_of as rows_of_line
from seabedava.project import Core
from seabedava.project_file import load_project
from seabedava.settings import changed
from tests.test_cli import rows_of

AT = 30


@pytest.fixture
def table(small_result, small_spec, tmp_path):
    bins, (vp, _, density) = small_result.geometry.bins, small_result.profile.value[AT, :3]
    x, y = bins.x_m[AT], bins.y_m[AT]
    rows = [
        "Name;X (m);Y (m);cdp;Vp (m/s);vs_m_s;density_kg_m3;unit_weight_kn_m3;shear_strength_kpa",
        f"=BH-1;{x - 9.08:.2f};{y + 17.82:.2f};;{vp:.0f};40;{1.1 * density:.0f};;".replace(".", ","),
        f"CPT 2;;;{AT + 1};;;;{density * 0.00980665:.2f};12,5".replace(".", ","),
        f"Far;{x + 5000:.0f};{y:.0f};;1500;;1500;;",
    ]
    (tmp_path / "cores.csv").write_text("\n".join(rows))
    return tmp_path / "cores.csv"


def test_each_measured_value_is_set_beside_the_nearest_row(seabedava, saved, table, small_result, tmp_path):
    status, _, err = seabedava("export", saved(), "--format", "cores", "--cores", table, "--out", tmp_path / "d.csv")
    vp, vs, density, weight, strength = rows = rows_of(tmp_path / "d.csv")
    assert (status, "of these lines: Far." in err, {row["cdp"] for row in rows}) == (0, True, {str(AT + 1)})
    assert (vp["name"], float(vp["off_line_m"])) == ("'=BH-1", pytest.approx(20, abs=0.1))
    assert [row["within_interval"] for row in rows] == ["yes", "yes", "no", "yes", ""]
    assert float(density["difference"]) == pytest.approx(-0.1 * small_result.profile.value[AT, 2], abs=1)
    assert (vs["estimate"], vs["difference"], strength["estimate"], weight["quantity"]) == (
        "",
        "",
        "",
        "unit_weight_kn_m3",
    )
    seabedava("export", saved(), "--format", "xlsx", "--cores", table, "--out", tmp_path / "b.xlsx")
    assert openpyxl.load_workbook(tmp_path / "b.xlsx")["Cores"]["A2"].value == "=BH-1"


def test_a_core_sets_the_scale_and_is_saved_with_the_project(seabedava, saved, table, small_result, tmp_path):
    options = "--cores", table, "--calibrate-at", "=BH-1", "--realizations", 100
    assert seabedava("run", saved(), "--out", tmp_path, *options)[0] == 0
    project, results = load_project(tmp_path / "project.seabedava")
    assert project.cores == read_cores(table)
    assert "known seabed" in results["line"].calibration.scale_origin
    assert np.nanmedian(results["line"].profile.value[:, 3] / small_result.profile.value[:, 3]) > 1.001
    seabedava("export", tmp_path / "project.seabedava", "--format", "cores", "--out", tmp_path / "d.csv")
    assert [row["calibrates"] for row in rows_of(tmp_path / "d.csv")] == ["true"] * 3 + ["false"] * 2


@pytest.mark.parametrize(
    ("name", "words"), [("CPT 2", "needs its impedance"), ("Far", "within 100 m"), ("x", "No core")]
)
def test_a_core_that_cannot_set_the_scale_says_why(small_project, small_result, table, name, words):
    with pytest.raises(InputError, match=words):
        calibrated_at(changed(small_project, cores=read_cores(table)), "line", small_result.geometry.bins, name)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,x_m,y_m,density_kg_m3\nA,1,2,1.9", "data row 1.*write 1900"),
        ("name,x_m,density_kg_m3\nA,1,1900", "A has no position"),
        ("name,x_m,y_m,rho\nA,1,2,1900", "no measured value"),
        ("name,x_m,y_m,porosity_percent\nA,1,2,0.45", "porosity_percent is 0.45"),
        ("x_m,y_m,vp_m_s\n1,2,1600", "no column named name"),
    ],
)
def test_a_bad_table_is_named(tmp_path, text, words):
    (tmp_path / "c.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        read_cores(tmp_path / "c.csv")


def test_a_deep_sample_is_no_check_and_a_renamed_calibration_core_is_still_known(small_project, small_result):
    top, deep = (
        Core(name=name, cdp=50, depth_m=at, vp_m_s=1500 + at, density_kg_m3=1500) for name, at in (("A", 1), ("B", 30))
    )
    project, bins = changed(small_project, cores=(top, deep)), small_result.geometry.bins
    with pytest.raises(InputError, match="30 m down"):
        calibrated_at(project, "line", bins, "B")
    project = changed(calibrated_at(project, "line", bins, "A"), cores=(changed(top, name="A1"), deep))
    found = differences([rows_of_line(small_result)], project)
    assert found["calibrates"].tolist() == [True, True, False, False]
    assert (found["within_interval"] == "too deep").tolist() == [False, False, True, True]
