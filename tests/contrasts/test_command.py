import csv
import json
from dataclasses import replace

import numpy as np
import pytest

from seabedava.cli.contrasts import Method
from seabedava.contrasts.results import Flag
from seabedava.contrasts.settings import METHODS
from tests.contrasts.interfaces import HARD, LUME, exact, invert, made, traced_angles, true_contrasts

TERMS = [f"{term}_contrast" for term in ("p_impedance", "s_impedance", "density")]
HEADER = "cdp,angle_deg,rpp,ps_angle_deg,rps"


def lines(layers, cdp=7, angles=None):
    angle_deg, values, _ = exact(layers, *(angles or traced_angles(layers, 250)))
    (pp_deg, ps_deg), (pp, ps) = angle_deg.reshape(2, -1), values.real.reshape(2, -1)
    return [f"{cdp},{a:.6f},{b:.8f},{c:.6f},{d:.8f}" for a, b, c, d in zip(pp_deg, pp, ps_deg, ps, strict=True)]


@pytest.fixture
def contrasts(seabedava, tmp_path):
    """Gives the status, standard error, and the rows written or None."""

    def call(text, *options, upper=LUME[0]):
        source, out = tmp_path / "curves.csv", tmp_path / "out.csv"
        source.write_text("\n".join(text))
        status, _, said = seabedava("contrasts", source, "--upper", ",".join(map(str, upper)), "--out", out, *options)
        return status, said, list(csv.DictReader(out.read_text().splitlines())) if out.exists() else None

    return call


def test_a_horizons_flagged_bins_are_left_out(contrasts):
    flagged = {7: "", 8: "on_multiple;below_multiple", 9: "below_multiple", 10: "another_programs"}
    text = [f"{one},{flags}" for cdp, flags in flagged.items() for one in lines(LUME, cdp)]
    status, said, rows = contrasts([f"{HEADER},flags", *(one for one in text if one.startswith("8,"))])
    assert (status, rows) == (2, None)
    assert "every row is flagged (on_multiple)" in said
    status, said, rows = contrasts([f"{HEADER},flags", *text], "--method", "two-term")
    assert (status, [row["cdp"] for row in rows]) == (0, ["7", "9", "10"])
    assert "left out as on_multiple: cdp 8." in said
    assert "inverted, but below_multiple: cdp 9." in said


def test_contrasts_come_back_with_intervals_and_a_description(contrasts, tmp_path):
    status, said, (row,) = contrasts([HEADER, *reversed(lines(LUME))])
    assert (status, said, row["cdp"], row["quality"], row["ps_points"]) == (0, "", "7", "good", "17")
    for term, truth in zip(TERMS, true_contrasts(LUME), strict=True):
        assert truth - 1e-4 < float(row[f"{term}_lo95"]) < truth < float(row[f"{term}_hi95"]) < truth + 1e-4
    assert list(json.loads((tmp_path / "out.json").read_text())["columns"]) == list(row)
    assert tuple(Method) == METHODS


def test_angles_are_traced_from_offsets_and_depth(contrasts):
    cells = (line.split(",") for line in lines(LUME))
    text = ["cdp,offset_m,rpp,rps", *(f"7,{250 * at},{one[2]},{one[4]}" for at, one in enumerate(cells))]
    assert "--depth" in contrasts(text)[1]
    _, _, (row,) = contrasts(text, "--depth", 1500)
    assert [float(row[term]) for term in TERMS] == pytest.approx(true_contrasts(LUME), abs=1e-5)


def test_pp_alone_and_an_angle_limit(contrasts):
    _, _, (row,) = contrasts([HEADER, *lines(LUME)], "--pp-only", "--max-angle", 31, "--method", "weighted-stack")
    assert (row["ps_points"], row["max_angle_deg"], row["density_contrast"]) == ("0", "30.26", "")


def test_bad_cdps_are_flagged_and_the_others_go_on(contrasts):
    short, zeros = lines(LUME, 1)[:1], [f"2,{angle},0,{angle},0" for angle in range(9)]
    bad, lacking = [*lines(LUME, 3), "3,20,-999.25,,", "3,95,0.1,,"], [*lines(LUME, 4), "4,,,,0.1"]
    status, said, rows = contrasts([HEADER, *short, *zeros, *bad, *lacking, *lines(LUME)])
    flags = ["too_few_angles", "too_few_angles", "bad_points", "ps_without_angles", ""]
    assert (status, [row["flags"] for row in rows]) == (0, flags)
    assert all(flag in said for flag in flags)
    assert [row[TERMS[0]] for row in rows] == ["", "", *[f"{true_contrasts(LUME)[0]:.7f}"] * 3]


def test_a_linear_method_leaves_out_angles_past_critical_and_says_so(contrasts):
    status, said, (row,) = contrasts([HEADER, *lines(HARD)], "--method", "aki-richards", upper=HARD[0])
    assert status == 0
    assert "critical angle" in said
    assert "past_critical" in row["flags"]
    assert float(row["max_angle_deg"]) < 36


@pytest.mark.parametrize(
    ("text", "upper", "options", "named"),
    [
        ([HEADER, *lines(LUME)[:1]], LUME[0], (), "Too few angles"),
        ([HEADER, *lines(HARD, angles=[np.arange(40.0, 60)] * 2)], HARD[0], ("--method", "two-term"), "critical"),
        (["cdp,angle_deg,rpp,other,rps", *lines(LUME)], LUME[0], (), "ps_angle_deg"),
        ([HEADER, *lines(LUME)], (1500, 3000, 2300), (), "not a physical layer"),
        ([HEADER, *lines(LUME)], (3.0, 1.5, 2.3), (), "vp_m_s"),
        ([HEADER, *lines(LUME)], (1500, 0, 1000), (), "fluid"),
        ([HEADER, *lines(LUME)], (3000, 1500), (), "three numbers"),
        ([HEADER, *lines(LUME)], LUME[0], ("--depth", 900), "offset_m"),
        ([HEADER, *lines(LUME)], LUME[0], ("--truncate",), "linear"),
    ],
)
def test_what_cannot_be_used_is_named_and_nothing_is_written(contrasts, text, upper, options, named):
    status, said, rows = contrasts(text, *options, upper=upper)
    assert (status, rows, said.count("\n")) == (2, None, 1)
    assert named in said


@pytest.mark.parametrize("method", ["gauss-newton", "weighted-stack"])
def test_rps_of_the_other_sign_gives_no_good_row(method):
    layers, angles = ((2400, 1150, 2200), (2600, 1300, 2280)), np.arange(0, 45, 2.0)
    curves = made(layers, angles, angles, noise=(0.005, 0.01), count=8)
    assert not (invert(curves, layers, method=method).flags & (Flag.PS_SIGN | Flag.POOR_FIT)).any()
    turned = replace(curves, amplitude=np.where(curves.is_ps, -curves.amplitude, curves.amplitude))
    assert (invert(turned, layers, method=method).flags & Flag.PS_SIGN).all()


def test_ps_is_never_dropped_in_silence(contrasts):
    assert "looks like rps" in contrasts([HEADER.replace("rps", "r_ps"), *lines(LUME)])[1]
    assert "PP alone was used" in contrasts([HEADER, *(line.rpartition(",")[0] + ",0" for line in lines(LUME))])[1]
