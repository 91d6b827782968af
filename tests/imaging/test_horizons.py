"""A reflector 45 m under the seabed: over wet sand, then sand with gas, then a thin bed with gas."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from bruges.reflection import zoeppritz_element

from seabedava.contrasts import tables
from seabedava.contrasts.horizon_flags import HorizonFlag
from seabedava.contrasts.methods import invert_contrasts
from seabedava.contrasts.settings import ContrastSettings
from seabedava.errors import InputError
from seabedava.imaging.horizon_tables import curve_table, write_curves
from seabedava.imaging.horizons import track
from seabedava.imaging.screening import Finding, screen
from seabedava.imaging.sections import image_line, make_sections
from seabedava.pipeline import new_project, open_record, process_line
from seabedava.processing.deconvolution import Deconvolution
from seabedava.project import Horizon
from seabedava.settings import changed
from seabedava.survey.survey_file import read_survey
from seabedava.synthetic import LineSpec, Sediment, Zone, write_line
from seabedava.synthetic.geometry import make_bins

SILT = Sediment("silt", 1540, 110, 1570, 40, 28)
SAND, GAS = Sediment("sand", 1800, 350, 2000, 50, 25), Sediment("sand with gas", 1100, 350, 1950, 20, 20)
ZONES = Zone(((SILT, 45.0),), SAND), Zone(((SILT, 45.0),), GAS), Zone(((SILT, 45.0), (GAS, 1.0)), SILT)
SPEC = LineSpec(shots=36, channels=24, samples=380, zones=ZONES, seed=3)
BINS = make_bins(SPEC)
SEABED_S = 2 * BINS.water_depth_m / SPEC.water_velocity_m_s
TRUE_S = SEABED_S + 2 * 45 / SILT.vp_m_s
INNER = [np.flatnonzero((BINS.zone == at) & (BINS.fold >= BINS.fold.max() - 1))[3:-3] for at in range(3)]


def true_rpp(lower, angle_deg):
    layers = [(one.vp_m_s, one.vs_m_s, one.density_kg_m3) for one in (SILT, lower)]
    return np.atleast_1d(zoeppritz_element(*layers[0], *layers[1], angle_deg, "PdPu")).real


def marked(time_s, q=SILT.qp):
    at = int(INNER[0][0])
    return Horizon(name="Base", cdps=(at + 1,), times_ms=(1000 * time_s[at],), q=q)


@pytest.fixture(scope="module")
def imaged(tmp_path_factory):
    files = write_line(SPEC, tmp_path_factory.mktemp("gas"))
    project = new_project([files.segy_path], read_survey(files.survey_path))
    line, record = open_record(project.lines[0]), project.lines[0]
    return line, image_line(line, record, project.processing.flow), process_line(record, project.processing)


@pytest.fixture(scope="module")
def found(imaged):
    return screen(*imaged, marked(TRUE_S))


def rows_in(screening, zone):
    rows = [screening.row_of(index + 1) for index in INNER[zone]]
    assert len(rows) >= 8
    assert None not in rows
    return np.array(rows)


def test_one_rough_mark_is_tracked_through_the_change_of_polarity(imaged):
    time_s = track(marked(TRUE_S + 0.002), imaged[1])
    inner = np.concatenate(INNER[:2])
    assert time_s[inner] == pytest.approx(TRUE_S[inner], abs=0.0005)


@pytest.mark.parametrize(("zone", "lower", "finding"), [(0, SAND, Finding.NO_SIGN), (1, GAS, Finding.POSSIBLE_GAS)])
def test_the_curves_are_the_true_ones_and_gas_with_a_weak_intercept_is_found(found, zone, lower, finding):
    rows, curves = rows_in(found, zone), found.curves
    present = curves.present[rows]
    error = curves.amplitude[rows][present] - true_rpp(lower, curves.angle_deg[rows][present])
    assert np.sqrt(np.mean(error**2)) < 0.01
    assert found.intercept[rows] == pytest.approx(true_rpp(lower, 0.0)[0], abs=0.01)
    assert np.abs(found.phase_rad[rows]).max() < np.radians(15)
    assert set(found.finding[rows]) == {finding}


def test_the_interval_holds_the_truth_when_q_is_left_at_twice_its_value(imaged):
    found = screen(*imaged, marked(TRUE_S, q=80))
    rows, truth = rows_in(found, 0), true_rpp(SAND, 0.0)[0]
    assert (found.intercept[rows] < 0.9 * truth).all()
    assert (found.high95[rows] > truth).all()
    assert (found.low95[rows] > 0).all()


def test_a_thin_bed_gets_a_reason_and_no_number(found):
    rows = rows_in(found, 2)
    assert (found.flags[rows] & HorizonFlag.TURNED).all()
    assert found.verdict(rows[0]).startswith("Unclear. The pulse is turned")
    assert "Rpp" not in found.verdict(rows[0])


def test_a_multiple_that_is_left_in_the_stack_is_not_taken_for_gas(imaged):
    line, sections, result = imaged
    flow = changed(sections.flow, steps=tuple(one for one in sections.flow.steps if not isinstance(one, Deconvolution)))
    multiple = screen(line, make_sections(line, sections.scene, flow), result, marked(2 * SEABED_S))
    assert (multiple.intercept[rows_in(multiple, 0)] < -0.03).all()
    assert (multiple.flags & HorizonFlag.ON_MULTIPLE).all()
    assert set(multiple.finding) == {Finding.UNCLEAR}
    with pytest.raises(InputError, match="Every bin of Base is flagged"):
        curve_table(multiple, result.record)


def test_what_cannot_be_measured_is_named(imaged):
    line, sections, result = imaged
    with pytest.raises(InputError, match="clear of the seabed"):
        screen(*imaged, marked(SEABED_S))
    with pytest.raises(InputError, match="nothing at this horizon's marks"):
        screen(*imaged, marked(TRUE_S + 9))
    unscaled = replace(result, calibration=replace(result.calibration, scale_origin=""))
    with pytest.raises(InputError, match="has no scale"):
        screen(line, sections, unscaled, marked(TRUE_S))


@pytest.mark.parametrize("method", ["gauss-newton", "two-term"])
def test_the_table_gives_the_contrast_of_impedance(imaged, found, tmp_path, method):
    write_curves(path := tmp_path / "curves.csv", found, imaged[0].geometry, {})
    rows = [rows_in(found, zone)[2] for zone in (0, 1)]
    said = {int(one["cdp"]): one["finding"] for one in csv.DictReader(path.read_text("utf-8-sig").splitlines())}
    assert [said[cdp] for cdp in found.curves.cdp[rows]] == ["no sign of gas", "possible gas"]
    table, upper, settings = tables.read_curve_table(path), found.upper_layer(rows[0]), ContrastSettings(method=method)
    kept = np.isin(table.columns["cdp"], found.curves.cdp[rows])
    table = replace(table, columns={name: values[kept] for name, values in table.columns.items()})
    contrasts = invert_contrasts(tables.curves_of(table, upper, settings)[0], upper, settings)
    truth = 2 * np.concatenate([true_rpp(lower, 0.0) for lower in (SAND, GAS)])
    assert contrasts.value[:, 0] == pytest.approx(truth, abs=0.03)
    assert ((contrasts.low95[:, 0] < truth) & (truth < contrasts.high95[:, 0])).all()
