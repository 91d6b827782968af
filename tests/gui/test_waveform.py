"""The panel on the small line, with an inversion that takes about a second."""

import os
import subprocess
import sys
import threading
from dataclasses import replace

import numpy as np
import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt

from seabedava.column import Bed
from seabedava.errors import InputError
from seabedava.handover.delivery import prepare
from seabedava.pipeline import open_record
from seabedava.project_file import save_project
from seabedava.qc.flags import RowFlag
from seabedava.seabed.edits import Place, Reject
from seabedava.settings import changed
from seabedava.waveform import runs
from seabedava.waveform.inversion import invert, make_plan
from seabedava.waveform.panel_view import gathers_of, seabed_times_ms, verdict_of
from seabedava_gui import dialogs
from seabedava_gui.files import Files
from seabedava_gui.panels.profile import ProfilePanel
from seabedava_gui.panels.waveform import WaveformPanel, inverter, kept_runs, outlets
from seabedava_gui.panels.waveform.tour import SMALL
from seabedava_gui.report import write_report
from tests.project_samples import flip_a_byte

CDP = 36
QUICK = changed(SMALL, polish=False)
GAS = Bed(
    kind="gas",
    top_m=4,
    thickness_m=2,
    vp_m_s=900,
    density_kg_m3=1400,
    impedance_drop_percent=45,
    probability=1,
    gas_saturation=1e-3,
)


@pytest.fixture(scope="module")
def plan(small_project, small_result):
    return make_plan(open_record(small_project.lines[0]), small_result, CDP, QUICK)


@pytest.fixture(scope="module")
def column(plan):
    return invert(plan)


@pytest.fixture
def panel(document, shown, plan, monkeypatch):
    """At `CDP` with the quick settings, whose plan is made once for all tests."""

    def planned(line, result, cdp, settings, *more):
        is_known = (cdp, settings) == (CDP, QUICK)
        return replace(plan, line=result.record.name) if is_known else make_plan(line, result, cdp, settings, *more)

    monkeypatch.setattr(inverter, "make_plan", planned)
    monkeypatch.setattr(inverter, "_SETTLE_S", 0.02)
    document.select_bin(CDP - 1)
    inverter.Inverter.of(document).drafts[document.record.path] = QUICK
    return shown(WaveformPanel(document))


@pytest.fixture
def held(panel, settle, qtbot, monkeypatch):
    """An inversion whose first run has ended, and whose second waits for this event."""
    go_on, real = threading.Event(), runs.one_run

    def one_run(problem, number, threads, check, told):
        while number and not go_on.wait(0.01):
            check()
        return real(problem, number, threads, check, told)

    monkeypatch.setattr(runs, "one_run", one_run)
    settle(panel.document)
    panel.launcher.start.click()
    qtbot.waitUntil(lambda: "1 of 2 runs done" in panel.launcher.message.text(), timeout=30_000)
    return go_on


def add(document, column):
    document.change_project(document.project.with_column(column), "add")


def type_in(qtbot, editor, text):
    editor.selectAll()
    qtbot.keyClicks(editor, text)
    qtbot.keyClick(editor, Qt.Key.Key_Return)


def test_a_refusal_or_an_estimate_comes_before_the_start(panel, settle, qtbot):
    launcher, settings = panel.launcher, panel.settings
    settle(panel.document)
    assert "will take about" in launcher.message.text()
    type_in(qtbot, settings.front.editors["layer_m"], "0,1")
    assert not launcher.start.isEnabled()
    settle(panel.document)
    assert "far thinner" in launcher.message.text()
    assert not launcher.start.isEnabled()
    type_in(qtbot, settings.groups["Ground and spread"].editors["streamer_depths_m"], "1,5 2,5")
    settings.preset.textActivated.emit("The paper's Table 1")
    mine = changed(QUICK, layer_m=0.1, streamer_depths_m=(1.5, 2.5))
    assert settings.value() == mine.as_in_the_paper()
    settings.preset.textActivated.emit("Default")
    assert settings.value().model_dump(exclude_defaults=True).keys() == {
        *("depth_m", "layer_m", "max_angle_deg", "streamer_depths_m")
    }
    type_in(qtbot, settings.stages["stage_one"].editors["individuals"], "many")
    assert "wrong or missing" in launcher.message.text()


def test_the_column_goes_where_it_was_started_and_can_be_undone(panel, held, column, settle):
    document = panel.document
    assert np.isfinite(panel.misfits.runs[1].yData).sum() == QUICK.stage_two.generations
    document.jobs.start("other", lambda monitor: monitor.cancel.wait(30), print, "Other work")
    document.results.cancel()
    assert not document.jobs.is_running("other")
    document.rename_line(document.selection.line, "<b>new</b>")
    document.select_bin(10)
    assert f"CDP {CDP} of line <b>new</b> has to end first" in panel.launcher.message.text()
    held.set()
    settle(document)
    assert document.project.columns == (changed(column, line="<b>new</b>"),)
    assert panel.column is None
    panel.places.activated.emit(0)
    assert panel.column.cdp == CDP
    assert not panel.launcher.start.isEnabled()
    panel.delete.click()
    assert not document.project.columns
    document.undo_stack.undo()
    document.remove_line("<b>new</b>")
    assert not document.project.columns
    document.undo_stack.undo()
    assert len(document.project.columns) == 1


def test_closing_the_project_stops_the_work_and_it_is_resumed(panel, held, column, settle, shown):
    document = panel.document
    panel.hide()
    document.reset(document.project, document.results.complete, None)
    settle(document)
    assert not document.project.columns
    panel.inverter.drafts.clear()
    document.select_bin(CDP - 1)
    again = shown(WaveformPanel(document))
    settle(document)
    assert again.places.currentText() == f"CDP {CDP}: unfinished"
    assert (again.settings.value(), again.launcher.start.text()) == (QUICK, "Resume")
    assert "1 of 2" in again.launcher.message.text()
    held.set()
    again.launcher.start.click()
    settle(document)
    assert document.project.columns == (column,)
    assert "unfinished" not in again.places.currentText()


def test_leaving_the_project_asks_while_an_inversion_runs(panel, held, settle, monkeypatch):
    asked = []
    monkeypatch.setattr(dialogs, "ask", lambda parent, text, answers: asked.append(text))
    monkeypatch.setattr("seabedava_gui.files.Autosave", lambda _: None)  # only a window stops its timer
    assert not Files(panel, panel.document).close()
    assert ["inversion is under way" in one for one in asked] == [True]
    held.set()
    settle(panel.document)
    assert panel.column.cdp == CDP


def test_a_column_of_mostly_wide_intervals_is_suspect(column, small_project):
    def verdict(count):
        high95 = np.multiply(column.vp_m_s.low95, np.where(np.arange(len(column.top_m)) < count, 1.5, 1.01))
        vague = changed(column, flags=(), vp_m_s=changed(column.vp_m_s, high95=high95.tolist()))
        return verdict_of(vague, small_project)

    assert [verdict(count).state for count in (0, 1, 100)] == ["good", "good", "suspect"]
    assert "wide intervals in 1 of" in verdict(1).headline


def test_removing_the_line_stops_the_work(panel, held, settle):
    panel.document.remove_line(panel.document.selection.line)
    settle(panel.document)
    assert panel.inverter.work is None
    assert not panel.document.project.columns


def test_a_column_that_does_not_fit_or_is_out_of_date_looks_so(panel, column, tmp_path):
    document, median = panel.document, panel.logs.plots[0].median
    add(document, changed(column, flags=(), warnings=()))
    assert "Fits the data" in panel.headline.text.text()
    assert median.opts["pen"].style() == Qt.PenStyle.SolidLine
    assert np.array_equal(median.xData[::2], column.vp_m_s.median)
    assert len({plot.level for plot in panel.gathers.plots}) == 1
    add(document, poor := changed(column, flags=("poor_fit",), warnings=("<i>Why</i>",), beds=(GAS,)))
    assert "Does not fit" in panel.headline.text.text()
    assert median.opts["pen"].style() == Qt.PenStyle.DashLine
    assert all(words in panel.findings.toPlainText() for words in ("<i>Why</i>", "order of 0.1 %", "porosity"))
    panel.logs.plots[1].hovered.emit(0, 5)
    assert all(words in panel.logs.readout.text() for words in ("4–6 m", "Vs unresolved"))
    outlets.export(document, poor, tmp_path / "layers.csv")
    assert "poor_fit" in (tmp_path / "layers.csv").read_text("utf-8")
    with pytest.raises(InputError, match="data file"):
        outlets.export(document, poor, document.record.path)
    document.add_edit(Reject(place=Place(cdps=(CDP, CDP))), "reject")
    assert "Out of date, and did not fit" in panel.headline.text.text()
    assert not panel.export.isEnabled()


def test_the_gathers_flatten_on_the_seabed(column, small_result):
    found = gathers_of(column.fit, seabed_times_ms(column, small_result.record.survey.water.velocity_m_s))
    assert np.ptp(found.step_ms * np.abs(found.observed).argmax(axis=1)) < 3


def test_the_profile_leads_to_a_column(document, shown, column, mouse, small_result):
    flags = small_result.profile.flags.copy()
    flags[20] |= RowFlag.THIN_LAYER
    document.results.complete[column.line] = replace(small_result, profile=replace(small_result.profile, flags=flags))
    profile, wanted = shown(ProfilePanel(document)), []
    document.panel_wanted.connect(wanted.append)
    document.select_bin(20)
    assert (profile.below.text(), profile.below.property("role")) == ("Resolve the thin layer here", "primary")
    add(document, column)
    distance_m = document.geometry.bins.distance_m
    assert profile.stack.strip.columns.data["x"].tolist() == [distance_m[CDP - 1]]
    mouse.click(profile.stack.strip, distance_m[CDP - 1] + 5 * profile.stack.strip.view.viewPixelSize()[0], 0.7)
    assert profile.below.text() == "Show the column here"
    profile.below.click()
    assert wanted == ["waveform"]


def test_the_report_has_a_page_for_each_column(small_project, small_result, column, tmp_path):
    poor, stale = changed(column, flags=("poor_fit",), beds=(GAS,)), changed(column, cdp=50, origin="earlier")
    project = changed(small_project, columns=(stale, poor))
    write_report(prepare(project, {column.line: small_result}), tmp_path / "r.pdf")
    pages = [" ".join(page.extract_text().split()) for page in PdfReader(tmp_path / "r.pdf").pages]
    first, second = (text for text in pages if "The column at cdp" in text)
    assert all(words in first for words in ("Does not fit the data", "Gas of the order of 0.1 %", "search window"))
    assert "Invert again before relying on it" in second
    assert all(words in pages[0] for words in ("are out of date: cdp 50", f"do not fit the data: cdp {CDP}"))


def test_the_oldest_runs_are_pruned(monkeypatch):
    monkeypatch.setattr(kept_runs, "MOST_BYTES", 25)
    kept_runs.folder().mkdir(parents=True)
    for days, name in enumerate("abc"):
        (path := kept_runs.folder() / name).write_bytes(bytes(10))
        os.utime(path, (path.stat().st_mtime - 86_400 * days,) * 2)
    kept_runs.prune()
    assert sorted(path.name for path in kept_runs.folder().iterdir()) == ["a", "b"]


def test_the_window_and_the_profile_start_without_the_inversion():
    code = "import sys, seabedava_gui.window, seabedava_gui.panels.profile; "
    code += "sys.exit(bool({'numba', 'seabedava.waveform'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_damaged_column_is_offered_again_with_its_settings(panel, column, told, settle, tmp_path):
    document, own = panel.document, column.model_copy(update={"settings": changed(QUICK, seed=77)})
    save_project(tmp_path / "p.seabedava", document.project.with_column(own), document.results.complete)
    flip_a_byte(tmp_path / "p.seabedava", "columns/0/fit/observed.npy")
    Files(panel, document).open(tmp_path / "p.seabedava")
    document.select_bin(CDP - 1)
    settle(document)
    (message,) = told
    assert f"column at CDP {CDP} of line line is damaged" in message
    assert "Waveform panel" in message
    assert (panel.places.itemText(0), panel.settings.value()) == (f"CDP {CDP}: unfinished", own.settings)
    assert (document.project.columns, panel.launcher.start.text()) == ((), "Resume")
