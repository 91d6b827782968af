"""`seabedava image`, with its files read back by segyio."""

import json
import shutil
import struct
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import segyio
from numpy.testing import assert_allclose, assert_array_equal
from segyio import BinField, TraceField

from seabedava.formats.segy import TraceFile
from seabedava.formats.segy_writer import MidpointShape, MidpointTraces, write_midpoints
from seabedava.pipeline import open_record
from seabedava.processing.bandpass import BandPass
from seabedava.processing.flow import Flow
from seabedava.processing.velocities import VelocityFunction
from seabedava.processing.velocity_file import read_velocities
from seabedava.project_file import save_project
from seabedava.settings import changed

HEADER = "cdp,time_ms,velocity_m_s\n"
SOUND = HEADER + "1,130,1500\n1,180,1540\n"


@pytest.fixture(scope="module")
def line(small_project):
    return open_record(small_project.lines[0])


@pytest.fixture
def image(seabedava, small_line, tmp_path):
    """Of the small line, into `out`."""

    def call(*options, data=small_line.segy_path, survey=small_line.survey_path):
        return seabedava("image", data, "--survey", survey, "--out", tmp_path / "out", *options)

    return call


@pytest.fixture
def no_work(monkeypatch):
    monkeypatch.setattr("seabedava.imaging.sections.find_scene", lambda *_: pytest.fail("the work has started"))


def written(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def read(path, *fields):
    """The samples, the text header, and these fields of the trace headers."""
    with segyio.open(path, ignore_geometry=True) as file:
        return file.trace.raw[:], file.text[0].decode(), *(file.attributes(field)[:] for field in fields)


def test_sections_and_gathers_say_where_they_lie_and_how_they_were_made(image, line, tmp_path):
    out, bins = tmp_path / "out", line.geometry.bins
    status, printed, _ = image("--gathers")
    assert status == 0
    assert "Velocities picked" in printed
    last_steps = {"stack": "8 stack", "migrated": "9 migration", "gathers": "7 nmo", "angle-gathers": "6 angle_gathers"}
    in_a_bin = {"gathers": bins.fold, "angle-gathers": 16}
    for name, last in last_steps.items():
        path, index = out / f"{name}.sgy", np.repeat(np.arange(len(bins.cdp)), in_a_bin.get(name, 1))
        samples, text, cdp, x, y, scalar, interval_us = read(path, 21, 181, 185, 71, 117)
        assert np.isfinite(samples).all()
        assert_array_equal(cdp, bins.cdp[index])
        assert_allclose([x / -scalar, y / -scalar], [bins.x_m[index], bins.y_m[index]], rtol=0, atol=0.0051)
        assert set(interval_us) == {1000}
        assert " 1 bandpass low_hz=" in text
        assert f" {last}" in text
        assert f" {int(last[0]) + 1} " not in text.partition(last)[2]

    stack, _, fold = read(out / "stack.sgy", TraceField.NStackedTraces)
    gathers, _, cdp, shot, channel, offset_m = read(out / "gathers.sgy", 21, 9, 13, 37)
    by_trace = np.lexsort((channel, shot))
    assert_allclose(offset_m[by_trace], line.geometry.offset_m, atol=0.501)
    own = gathers[cdp == 50]
    assert fold[49] == own.any(axis=1).sum()
    assert_allclose(own.sum(axis=0) / np.maximum((own != 0).sum(axis=0), 1), stack[49], atol=1e-5 * stack.max())
    assert read(out / "angle-gathers.sgy", 37)[2][:16].tolist() == list(range(0, 46, 3))

    # Its own table, as an editor saves it, gives the same sections and is not written over.
    table = written(out / "velocities.csv", (out / "velocities.csv").read_text().replace(",", ";"))
    edited, migrated = table.read_bytes(), (out / "migrated.sgy").read_bytes()
    status, printed, warned = image("--velocities", table)
    assert (status, table.read_bytes(), (out / "migrated.sgy").read_bytes()) == (0, edited, migrated)
    assert "Velocities as given" in printed
    assert "not made again: gathers.sgy, angle-gathers.sgy" in warned
    assert json.loads((out / "velocities.json").read_text(encoding="utf-8"))["velocities_from"]["path"] == str(table)


def test_a_project_brings_its_velocities_and_a_flow_without_a_stack_is_completed(seabedava, small_project, tmp_path):
    own = (VelocityFunction(cdp=7, times_ms=(130, 180), velocities_m_s=(1500, 1540)),)
    project = small_project.with_line(changed(small_project.lines[0], name="é 2", velocities=own))
    project = changed(project, processing=changed(project.processing, flow=Flow(steps=(BandPass(low_hz=23),))))
    save_project(tmp_path / "p.seabedava", project, {})
    arguments = "image", tmp_path / "p.seabedava", "--out", tmp_path / "out"
    status, _, message = seabedava(*arguments)
    assert (status, "Give --line one of: line, é 2" in message) == (2, True)
    status, _, warned = seabedava(*arguments, "--line", "é 2")
    assert (status, "the usual imaging steps were added" in warned) == (0, True)
    rows = (tmp_path / "out/velocities.csv").read_text().splitlines()
    assert rows[1:] == ["7,130.000,1500.00,1500.00", "7,180.000,1540.00,1639.44"]
    assert "1 bandpass low_hz=23 " in read(tmp_path / "out/migrated.sgy")[1]


def test_a_fractional_interval_is_kept_exactly(image, small_line, tmp_path):
    job = shutil.copytree(small_line.segy_path.parent, tmp_path / "job")
    text = (job / "survey.toml").read_text().replace("[segy]\n", "[segy]\nsample_interval_us = 1000.25\n")
    survey = written(job / "survey.toml", text)
    status, _, warned = image("--velocities", written(tmp_path / "v.csv", SOUND), survey=survey)
    assert (status, "1000.25 µs" in warned) == (0, True)
    path = tmp_path / "out/stack.sgy"
    with segyio.open(path, ignore_geometry=True) as file:
        assert (file.bin[BinField.Interval], file.bin[BinField.SEGYRevision]) == (1000, 2)
        assert b"samples of 1000.25 us" in file.text[0]
    start = path.read_bytes()
    assert struct.unpack(">d", start[3272:3280]) == (1000.25,)
    assert start[3292:3300] == bytes([0, 0, 0, 0, 1, 2, 3, 4])  # no fold stated, and then the mark of the byte order
    assert TraceFile(path).interval_us() == 1000.25


@pytest.mark.parametrize(("samples", "interval_us"), [(50, 1001), (40_000, 41), (70_000, 20)])
def test_odd_intervals_long_traces_and_large_coordinates_read_back(tmp_path, samples, interval_us):
    ones, traces = np.ones(2, int), np.random.default_rng(0).normal(size=(2, samples)).astype(np.float32)
    part = MidpointTraces(traces, np.array([1, 2]), ones * 32_412_345.6, ones * 5e6, ones, 0 * ones, ones, ones)
    shape = MidpointShape(2, 1, samples, interval_us / 1e6, first_sample_ms=12, is_section=True)
    write_midpoints(tmp_path / "s.sgy", [part], shape, [])
    with segyio.open(tmp_path / "s.sgy", ignore_geometry=True) as file:
        assert_array_equal(file.trace.raw[:], traces)
        assert (segyio.tools.dt(file), file.samples[0]) == (interval_us, 12)
        assert [file.header[1][at] for at in (71, 181, 73, 81)] == [-10, *[324_123_456] * 3]
    with pytest.raises(ValueError, match="3 traces were announced"):
        write_midpoints(tmp_path / "s.sgy", [part], replace(shape, traces=3), [])


def test_a_lone_field_record_gives_one_trace_with_the_seabed_in_its_place(image, shared, tmp_path):
    assert image(data=shared / "field/oz30.su", survey=shared / "field/oz30.toml")[0] == 0
    with segyio.open(tmp_path / "out/stack.sgy", ignore_geometry=True) as file:
        assert (file.tracecount, segyio.tools.dt(file), file.header[0][TraceField.CDP_X]) == (1, 4000, 0)
        size = np.abs(file.trace[0])
        assert 1240 < file.samples[np.argmax(size > 0.4 * size.max())] < 1320


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("1,130,1.5", "is 1.5. Give RMS velocities in m/s, from 900 to 7000; this looks like km/s"),
        ("1,130,1500\n9,180,15400", "at cdp 9, the velocity at 180 ms is 15400. Give"),
        ("1,100,2000\n1,150,1500", "no real Dix interval velocity. Raise the later one above 1633 m/s"),
        ("1,130,1500\n1,130,1510", "the pick at 130 ms is no later than the one before. Remove one"),
        ("1,130,1500\n1,180,", "velocity_m_s is empty in row 2"),
        ("1,0.13,1500\n1,0.18,1540", "If these are seconds, multiply them by 1000"),
        ("1,130000,1500\n1,180000,1540", "Give two-way times in milliseconds"),
        ("1,130,4920\n1,180,5050", "If these are feet a second"),
        ("0,130,1500", "cdp 0 is no midpoint number"),
        ("2001,130,1500\n2050,130,1500", "Number them as in profile.csv"),
    ],
)
def test_bad_velocities_are_named_before_any_work(image, no_work, tmp_path, rows, words):
    table = written(tmp_path / "v.csv", HEADER + rows)
    status, printed, message = image("--velocities", table)
    assert (status, printed, message.count("\n"), (tmp_path / "out").exists()) == (2, "", 1, False)
    assert message.startswith(f"Error: {table}: ")
    assert words in message


@pytest.mark.parametrize(
    ("step", "words"),
    [
        ('"deconvolution"\ngap_ms = 500', "gap_ms is 500, but the traces are 420 ms long. Shorten"),
        ('"deconvolution"\noperator_ms = 500', "operator_ms is 500, but the traces are 420 ms long. Shorten"),
        ('"bandpass"\nhigh_hz = 600', "high_hz is 600, but the line's Nyquist frequency is 500 Hz. Set it below"),
        ('"velocity_analysis"\nmin_velocity_m_s = 1.3', "min_velocity_m_s is 1.3, but must be from 900 to 7000"),
        ('"stack"', "Put an enabled NMO step ahead of it"),
    ],
)
def test_bad_settings_are_named_before_any_work(image, no_work, tmp_path, step, words):
    settings = written(tmp_path / "flow.toml", f"[[flow.steps]]\nkind = {step}")
    status, printed, message = image("--settings", settings)
    assert (status, printed, message.count("\n"), (tmp_path / "out").exists()) == (2, "", 1, False)
    assert str(settings) in message
    assert words in message


def test_input_is_not_written_over(image, no_work, small_line, tmp_path):
    written(tmp_path / "out", "notes")
    status, _, message = image()
    assert (status, "this is a file" in message) == (2, True)
    (tmp_path / "out").unlink()
    (tmp_path / "out").mkdir()
    status, _, message = image(data=shutil.copy(small_line.segy_path, tmp_path / "out/gathers.sgy"))
    assert (status, "this is the data file" in message) == (2, True)


def test_one_file_that_cannot_be_written_leaves_none(image, tmp_path):
    (tmp_path / "out/stack.sgy").mkdir(parents=True)
    status, _, message = image("--velocities", written(tmp_path / "v.csv", SOUND))
    assert (status, "stack.sgy: this cannot be written" in message) == (2, True)
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["stack.sgy"]


def test_a_spreadsheets_table_is_read_and_an_unlikely_interval_is_pointed_out(line, tmp_path):
    text = "Line 7\r\nVelocity (m/s);CDP;Time (ms)\r\n2000;4;132,5\r\n1500;4;130\r\n1500;4;130\r\n;;\r\n1510,5;2;99\r\n"
    (tmp_path / "v.csv").write_bytes(text.encode("utf-16"))
    warnings = []
    assert read_velocities(tmp_path / "v.csv", line, warnings).functions == (
        VelocityFunction(cdp=2, times_ms=(99,), velocities_m_s=(1510.5,)),
        VelocityFunction(cdp=4, times_ms=(130, 132.5), velocities_m_s=(1500, 2000)),
    )
    assert ["9747 m/s above 132.5 ms at cdp 4" in one for one in warnings] == [True]


def test_numba_is_not_loaded_with_the_flow():
    code = "import sys, seabedava.cli, seabedava.pipeline, seabedava.imaging.files; print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
