"""The PDF is read back by pypdf."""

import hashlib
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from pypdf import PdfReader

from seabedava.errors import Cancelled
from seabedava.handover.delivery import prepare
from seabedava.progress import Monitor
from seabedava.project import Core
from seabedava.project_file import save_project
from seabedava.qc.flags import RowFlag
from seabedava.seabed.edits import Place, Reject
from seabedava.settings import changed
from seabedava_gui.report import profile, write_report
from seabedava_gui.report.canvas import SMALL
from seabedava_gui.report.command import report
from seabedava_gui.report.pages import _lines
from seabedava_gui.report.words import QUANTITIES, share
from tests.project_samples import flip_a_byte


def pages_of(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


@pytest.fixture
def saved(small_project, small_result, tmp_path):
    save_project(tmp_path / "p.seabedava", small_project, {small_result.record.name: small_result})
    return tmp_path / "p.seabedava"


def test_the_command_needs_no_display(saved, small_line, small_result):
    out = saved.parent / "new é" / "report.pdf"
    bare = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")}
    command = [sys.executable, "-m", "seabedava_gui", saved, "--report", out]
    done = subprocess.run(command, env=bare, capture_output=True, text=True, check=False)
    assert done.returncode == 0
    assert done.stderr.startswith("Warning: ")
    pages, quality = pages_of(out), small_result.profile.quality
    assert f"good: {(quality == 'good').sum()} of {len(quality)} rows" in pages[0]
    assert f"not reviewed by the interpreter: {(quality == 'suspect').sum()} rows" in pages[0]
    assert all(f"Page {number} of {len(pages)}" in text for number, text in enumerate(pages, 1))
    assert hashlib.sha256(small_line.segy_path.read_bytes()).hexdigest() in pages[-1]
    assert "confirmed by the moveout" in " ".join(pages)
    assert not any("out of date" in text or str(small_line.segy_path.parent) in text for text in pages)
    assert not any(page.images for page in PdfReader(out).pages)


def test_a_worker_reports_stale_rows_guesses_cores_and_odd_names(small_project, small_result, tmp_path, monkeypatch):
    monkeypatch.setattr(profile, "ROWS_A_PAGE", 3)
    name, record = "<b>x</b> & é =1+1", small_result.record
    record = changed(record, name=name, survey=changed(record.survey, guessed=("source.depth_m",)))
    edited = changed(record, edits=(Reject(place=Place(cdps=(40, 44))),))
    core = Core(name="BH-1", cdp=60, vp_m_s=2900)
    project = changed(small_project, lines=(edited,), cores=(core,))
    delivery = prepare(project, {name: replace(small_result, record=record)}, average_m=100)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(write_report, delivery, tmp_path / "r.pdf").result()
    pages = pages_of(tmp_path / "r.pdf")
    for text in (f"Out of date: 9 rows of line {name}", "averaged over 100 m", "Outside the intervals: 1 of 1"):
        assert text in pages[0]
    assert all("out of date" in text for text in pages)
    for text in ("(guessed)", "2900", "lack 1 edit", "Profiles, part 2"):
        assert text in " ".join(pages)


def test_a_line_without_scale_or_coordinates_says_so(small_project, small_result, tmp_path):
    rows, geometry = small_result.profile, small_result.geometry
    empty = {name: getattr(rows, name) * np.nan for name in ("value", "low95", "high95", "elastic", "misfit")}
    nowhere = np.full(len(rows.flags), np.nan)
    result = replace(
        small_result,
        calibration=replace(small_result.calibration, scale_origin=""),
        profile=replace(rows, flags=rows.flags | int(RowFlag.UNCALIBRATED), **empty),
        geometry=replace(geometry, bins=replace(geometry.bins, x_m=nowhere, y_m=nowhere)),
    )
    write_report(prepare(small_project, {result.record.name: result}), tmp_path / "r.pdf")
    pages = pages_of(tmp_path / "r.pdf")
    assert "not calibrated" in pages[0]
    assert "no coordinates" in pages[1]
    assert not any("Sample fits" in text or " nan" in text for text in pages)


def test_cancelling_leaves_the_earlier_report(small_project, small_result, tmp_path):
    (out := tmp_path / "r.pdf").write_text("earlier")
    monitor = Monitor(lambda _, done: done > 0.7 and monitor.cancel.set())
    with pytest.raises(Cancelled):
        write_report(prepare(small_project, {small_result.record.name: small_result}), out, monitor)
    assert out.read_text() == "earlier"


@pytest.mark.parametrize("fault", ["project", "data", "suffix", "damaged", "not run", "read-only"])
def test_bad_input_gives_one_message_and_changes_nothing(fault, saved, small_project, small_line, capsys):
    earlier = saved.parent / ("survey.toml" if fault == "suffix" else "r.pdf")
    earlier.write_text("earlier")
    out = {"project": saved, "data": small_line.segy_path}.get(fault, earlier)
    if fault == "damaged":
        saved.write_text("not a project")
    elif fault == "not run":
        save_project(saved, small_project, {})
    elif fault == "read-only":
        out.chmod(0o444)
    before = out.read_bytes()
    assert report(saved, out) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert message.startswith("Error: ")
    assert out.read_bytes() == before


def test_damaged_results_are_told_before_the_error_that_they_cause(saved, capsys):
    flip_a_byte(saved, "lines/0/profile/misfit.npy")
    assert report(saved, saved.with_suffix(".pdf")) == 2
    warning, error = capsys.readouterr().err.splitlines()
    assert warning.startswith(f"Warning: {saved}: the saved results of line line are damaged")
    assert "Run it first" in error


def test_long_text_is_wrapped_whole_within_its_width():
    text = "W" * 200 + "😀é" * 5
    lines = SMALL.wrapped(text, 80)
    assert "".join(lines) == text
    assert max(map(SMALL.width, lines)) <= 80.5


def test_rounding_never_flatters():
    assert (share(999, 1000), share(1, 1000)) == ("99 %", "1 %")
    assert QUANTITIES["vp_m_s"].with_interval(1600.2, 1590.9, 1610.1) == ("1600", "1590–1611")
    assert QUANTITIES["vs_m_s"].with_interval(np.nan, np.nan, 200.1) == ("< 201", "bound")


def test_a_number_in_a_narrow_column_is_not_broken():
    number = "1000.5–1023.7"
    assert [text for text, _ in _lines(number, SMALL, 0.8 * SMALL.width(number))] == [number]
