"""The whole job in the real window, by clicks and keys, and what happens when things go wrong."""

import csv
import errno
import os
import re
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QImage, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox

from seabedava.cli import app
from seabedava.project import LineRecord, Project
from seabedava.project_file import load_project, read_project, save_project
from seabedava.seabed.edits import MovePick, Place, Reject
from seabedava.settings import changed
from seabedava.survey.survey_file import read_survey
from seabedava_gui import dialogs, results
from seabedava_gui.exporting import ExportDialog
from seabedava_gui.manual import ManualViewer
from seabedava_gui.plots.plot import Plot
from seabedava_gui.results import LineState
from seabedava_gui.window import Window
from seabedava_gui.workbench import PANEL_KEYS, PANEL_TITLES
from tests.project_samples import flip_a_byte

LEFT = Qt.MouseButton.LeftButton
REJECT_5 = Reject(place=Place(channels=(5, 5)))

EDIT_AND_HANG_IN_A_SAVE = """
import sys, time, numpy
from pathlib import Path
from PySide6.QtTest import QTest
from seabedava.seabed.edits import Place, Reject
from seabedava_gui.main import start_application
from seabedava_gui.window import Window
application, window = start_application(), Window()
window.files.open(Path(sys.argv[1]))
window.document.add_edit(Reject(place=Place(channels=(5, 5))), "reject")
QTest.qWait(1500)
def hang(*arguments, **options):
    print("saving", flush=True)
    time.sleep(60)
numpy.save = hang
window.files.save()
"""


class User:
    """Sits at a window, with answers ready for its questions and file choosers."""

    def __init__(self, qtbot, settle, monkeypatch):
        self.qtbot, self._settle, self.windows = qtbot, settle, []
        self.answers, self.asked, self.files = [], [], []
        monkeypatch.setattr(dialogs, "ask", self._answer)
        monkeypatch.setattr(dialogs, "files_to_open", lambda *_: [self.files.pop(0)])
        for chooser in ("file_to_open", "file_to_save"):
            monkeypatch.setattr(dialogs, chooser, lambda *_: self.files.pop(0))

    def _answer(self, parent, text, answers):
        self.asked.append(text)
        start = self.answers.pop(0)
        return start and next(answer for answer in answers if answer.startswith(start))

    def start(self, *paths):
        self.window = window = Window()
        self.document = window.document
        self.windows.append(window)
        window.resize(1366, 768)
        window.show()
        window.activateWindow()
        self.qtbot.waitUntil(window.isActiveWindow)
        window.open_paths(list(paths))
        self.wait()

    def wait(self):
        for _ in range(2):
            self.qtbot.wait(10)
            self._settle(self.document)

    def click(self, widget):
        assert widget.isVisible()
        self.qtbot.mouseClick(widget, LEFT, pos=QPoint(8, widget.height() // 2))
        self.wait()

    def press(self, keys):
        QTest.keySequence(self.window, QKeySequence(keys))
        self.wait()

    def type(self, editor, value):
        editor.setFocus()
        editor.selectAll()
        self.qtbot.keyClicks(editor, str(value))
        self.qtbot.keyClick(editor, Qt.Key.Key_Return)
        self.wait()

    def export(self, code):
        self.press("Ctrl+E")
        dialog = self.window.findChild(ExportDialog)
        self.click(dialog.choices.kinds[code])
        self.click(dialog.export)
        assert not dialog.isVisible()
        self.window.activateWindow()
        self.qtbot.waitUntil(self.window.isActiveWindow)

    def panel(self, name):
        self.press(PANEL_KEYS[name])
        assert self.window.workbench.panel(name).isVisible()
        return self.window.workbench.panel(name)


@pytest.fixture
def user(qtbot, settle, monkeypatch):
    made = User(qtbot, settle, monkeypatch)
    yield made
    for window in made.windows:
        window.document.undo_stack.setClean()
        window.close()
        window.deleteLater()


@pytest.fixture
def job(small_line, small_project, small_result, tmp_path):
    """A folder with the small line's files, and its project saved with results."""
    folder = shutil.copytree(small_line.segy_path.parent, tmp_path / "job")
    record = LineRecord.of("line", folder / "line.sgy", read_survey(folder / "survey.toml"))
    project = Project(lines=(record,), processing=small_project.processing)
    save_project(folder / "p.seabedava", project, {"line": small_result})
    return folder


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_from_a_segy_file_to_an_exported_profile(user, mouse, told, small_line, tmp_path):
    user.start()
    user.files.append(shutil.copy(small_line.segy_path, tmp_path / "a <b> line.sgy"))
    user.click(user.window.start_page.add)
    importer, document = user.window.importer, user.document
    user.click(importer.survey_box.presets["Air gun"])
    user.type(importer.editor.forms["source"].editors["depth_m"], 2.5)
    user.click(importer.accept_button)
    assert document.state is LineState.DONE
    assert "streamer.depth_m" in document.result.warnings[0]
    assert "source.depth_m" not in document.result.warnings[0]

    picker = user.panel("picker")
    mouse.drag(picker.shot.plot, (3, 0), (3, 10))
    user.wait()
    assert [type(edit) for edit in document.record.edits] == [MovePick]
    mouse.click(picker.maps.by_shot.plot, 7, 4)
    picker.toolbar.scope.setCurrentIndex(1)
    before = document.result.profile.value
    user.click(picker.toolbar.reject)
    assert document.record.edits[-1] == REJECT_5
    assert not np.array_equal(document.result.profile.value, before, equal_nan=True)
    user.press("Ctrl+Z")
    np.testing.assert_array_equal(document.result.profile.value, before)
    user.press("Ctrl+Shift+Z")

    steps = user.panel("flow").steps
    steps.select(steps.cards[0])
    user.type(steps.cards[0].form.editors["low_hz"], 33)
    assert document.state is LineState.OUT_OF_DATE
    user.click(user.window.banner.run)
    assert document.state is LineState.DONE
    assert not user.window.banner.isVisible()

    user.files.append(tmp_path / "p.seabedava")
    user.press("Ctrl+S")
    project = document.project
    assert user.window.close()
    user.start()
    recent = user.window.start_page.recent
    user.qtbot.mouseClick(recent.viewport(), LEFT, pos=recent.visualItemRect(recent.item(0)).center())
    user.wait()
    assert (user.document.project, user.document.state) == (project, LineState.DONE)
    user.files += [tmp_path / "profile.csv", tmp_path / "picks.csv"]
    assert (told, user.asked) == ([], [])
    user.answers = ["Export anyway"]
    user.export("csv")
    user.export("picks")
    assert (told, len(user.asked)) == ([], 1)
    picks = rows_of(tmp_path / "picks.csv")
    assert [sum(flag in row["flags"] for row in picks) for flag in ("manual_pick", "manual_reject")] == [1, 40]
    good = [row for row in rows_of(tmp_path / "profile.csv") if row["quality"] == "good"]
    assert len(good) > 50
    truth = small_line.truth["vp_m_s"]
    assert all(float(row["vp_lo95_m_s"]) <= truth[int(row["cdp"]) - 1] <= float(row["vp_hi95_m_s"]) for row in good)

    # The command line gives the same numbers, from the saved results and from the decisions alone.
    save_project(tmp_path / "bare.seabedava", project, {})
    for name in ("p", "bare"):
        app(["run", str(tmp_path / f"{name}.seabedava"), "--out", str(tmp_path / name)], standalone_mode=False)
        for table in ("profile.csv", "picks.csv"):
            assert (tmp_path / name / table).read_bytes() == (tmp_path / table).read_bytes()


def test_dropped_files_are_imported_and_all_lines_run(user, job):
    user.start()
    data = QMimeData()
    paths = job / "line.sgy", shutil.copy(job / "line.sgy", job / "second.sgy"), job / "survey.toml"
    data.setUrls([QUrl.fromLocalFile(path) for path in paths])
    user.window.dropEvent(
        QDropEvent(QPointF(50, 50), Qt.DropAction.CopyAction, data, LEFT, Qt.KeyboardModifier.NoModifier)
    )
    user.wait()
    user.click(user.window.importer.accept_button)
    lines = user.window.lines.list
    assert [lines.item(at).text().split()[0] for at in range(lines.count())] == ["line", "second"]
    assert {user.document.results.state(name) for name in ("line", "second")} == {LineState.DONE}
    user.qtbot.mouseClick(lines.viewport(), LEFT, pos=lines.visualItemRect(lines.item(1)).center())
    user.wait()
    assert user.document.line.name == "second"
    user.press("Ctrl+Z")
    assert user.window.start_page.isVisible()


def test_one_selection_moves_every_panel(user, job, mouse):
    user.start(job / "p.seabedava")
    mouse.click(user.panel("picker").maps.by_shot.plot, 12, 6)
    assert [box.value() for box in user.window.status.places.values()][:2] == [113, 7]
    user.press("PgDown")
    cdp = user.window.status.places["CDP"].value()
    assert cdp == user.document.geometry.bin_index[Place.of_trace(114, 7).holds(user.document.geometry)] + 1
    for name, words in (("gather", "Shot 114"), ("ava", f"CDP {cdp}")):
        titles = [plot.item.titleLabel.text for plot in user.panel(name).findChildren(Plot)]
        assert any(words in title for title in titles), name


def test_a_killed_window_leaves_the_project_whole_and_its_edits_recoverable(user, job):
    before = (job / "p.seabedava").read_bytes()
    command = [sys.executable, "-c", EDIT_AND_HANG_IN_A_SAVE, job / "p.seabedava"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline() == "saving\n"
        user.start()
        assert not user.window.start_page.recover.isVisible()  # its owner is still alive
        process.kill()
    assert (job / "p.seabedava").read_bytes() == before
    user.start()
    user.click(user.window.start_page.recover)
    assert (user.document.record.edits, user.document.state) == ((REJECT_5,), LineState.DONE)
    user.press("Ctrl+S")
    assert load_project(job / "p.seabedava")[0].lines[0].edits == (REJECT_5,)
    user.window.close()
    user.start()
    assert not user.window.start_page.recover.isVisible()


@pytest.mark.parametrize(("code", "remedy"), [(errno.ENOSPC, "Free some space"), (errno.EACCES, "may write to")])
def test_a_save_that_fails_loses_nothing(user, job, told, monkeypatch, code, remedy):
    def fail(_):
        raise OSError(code, os.strerror(code))

    user.start(job / "p.seabedava")
    before = sorted(job.iterdir()), (job / "p.seabedava").read_bytes()
    user.document.add_edit(REJECT_5, "reject")
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fail)
        user.answers.append("Save")
        assert not user.window.close()
    assert remedy in told[0]
    assert (sorted(job.iterdir()), (job / "p.seabedava").read_bytes()) == before
    user.press("Ctrl+S")
    assert load_project(job / "p.seabedava")[0].lines[0].edits == (REJECT_5,)


def test_a_project_is_never_saved_over_its_data(user, job, told):
    user.start(job / "p.seabedava")
    before = (job / "line.sgy").read_bytes()
    user.files.append(job / "line.sgy")
    user.press("Ctrl+Shift+S")
    assert "data file of line" in told[0]
    assert (job / "line.sgy").read_bytes() == before


def test_a_drive_pulled_out_loses_no_edit(user, job, told):
    user.start(job / "p.seabedava")
    gather = user.panel("gather")
    away = job.rename(job.with_name("away"))
    user.press("PgDown")
    assert not gather.content.isVisible()
    pick = MovePick(shot=120, channel=2, time_ms=140)
    user.document.add_edit(pick, "move a pick")
    user.wait()
    assert "line.sgy" in told[0]
    assert user.document.state is LineState.FAILED
    away.rename(job)
    user.press("F5")
    assert (user.document.state, user.document.result.record.edits) == (LineState.DONE, (pick,))
    assert gather.content.isVisible()


def test_moved_data_is_asked_for_once_and_changed_data_is_noticed(user, job, tmp_path):
    (tmp_path / "new").mkdir()
    for name in ("line.sgy", "signature.csv"):
        (job / name).rename(tmp_path / "new" / name)
    user.answers.append("Find")
    user.files.append(tmp_path / "new/line.sgy")
    user.start(job / "p.seabedava")
    assert len(user.asked) == 1
    assert (user.document.state, user.document.line.path) == (LineState.DONE, tmp_path / "new/line.sgy")
    user.press("Ctrl+S")
    with (tmp_path / "new/line.sgy").open("r+b") as file:
        file.write(b"C 1 another")
    user.answers.append("Use it")
    user.start(job / "p.seabedava")
    assert "not the one that the line was made from" in user.asked[1]
    assert (user.document.state, user.document.result) == (LineState.NEW, None)


def test_a_failed_job_is_told_in_a_dialog_and_logged(user, job, monkeypatch, caplog):
    user.start(job / "p.seabedava")
    monkeypatch.setattr(results, "process_line", lambda *_: 1 / 0)
    user.document.add_edit(REJECT_5, "reject")
    user.wait()
    (box,) = user.window.findChildren(QMessageBox)
    assert "Your edits are safe" in box.text()
    assert "ZeroDivisionError" in caplog.text
    assert (user.document.record.edits, user.document.state) == ((REJECT_5,), LineState.FAILED)
    assert user.document.stale.any()


def test_cancel_keeps_the_old_result_and_closing_during_a_job_is_clean(user, job):
    user.start(job / "p.seabedava")
    document = user.document
    document.add_edit(REJECT_5, "reject")
    user.wait()
    calibration = document.result.calibration
    document.renew_calibration()
    assert document.state is LineState.RUNNING
    user.click(user.window.status.cancel)
    assert (document.state, document.result.calibration) == (LineState.OUT_OF_DATE, calibration)
    document.run()
    user.answers += [None, "Discard"]
    assert not user.window.close()
    assert user.window.close()
    user.wait()
    assert document.result.calibration is calibration


def test_a_damaged_project_leaves_the_open_one_alone(user, job, told):
    user.start(job / "p.seabedava")
    (job / "bad.seabedava").write_text("not a project")
    user.window.open_paths([job / "bad.seabedava"])
    assert "not a SeabedAVA project" in told[0]
    assert user.document.path == job / "p.seabedava"


def test_damaged_results_are_told_and_the_edits_still_open(user, job, told):
    project, saved = load_project(job / "p.seabedava")
    save_project(job / "p.seabedava", project.with_line(changed(project.lines[0], edits=(REJECT_5,))), saved)
    flip_a_byte(job / "p.seabedava", "lines/0/picks/rpp.npy")
    user.start(job / "p.seabedava")
    (message,) = told
    assert re.search("results of line line are damaged .*rpp.npy.* Run the line again", message)
    assert (user.document.record.edits, user.document.state) == ((REJECT_5,), LineState.NEW)
    user.press("F5")
    user.press("Ctrl+S")
    assert read_project(job / "p.seabedava").warnings == []


@pytest.mark.parametrize(("is_gone", "words"), [(False, "results of line line are damaged"), (True, "not the results")])
def test_recovery_tells_of_results_that_the_original_no_longer_gives(user, job, told, state_folder, is_gone, words):
    original, copy = job / "p.seabedava", state_folder / "recovery/crashed.seabedava"
    project = load_project(original)[0]
    copy.parent.mkdir(parents=True)
    save_project(copy, project.with_line(changed(project.lines[0], edits=(REJECT_5,))), {})
    copy.with_suffix(".txt").write_text(str(original), encoding="utf-8")
    original.unlink() if is_gone else flip_a_byte(original, "lines/0.json")
    user.start()
    user.click(user.window.start_page.recover)
    (message,) = told
    assert words in message
    assert (user.document.record.edits, user.document.state) == ((REJECT_5,), LineState.NEW)


def test_the_layout_is_remembered(user, job):
    user.start(job / "p.seabedava")
    user.panel("ava")
    user.window.close()
    user.start(job / "p.seabedava")
    assert [name for name in PANEL_TITLES if name in user.window.workbench._panels] == ["ava"]


def test_a_plot_is_saved_as_png_and_svg(user, job):
    user.start(job / "p.seabedava")
    plot = next(plot for plot in user.panel("ava").findChildren(Plot) if "CDP" in plot.item.titleLabel.text)
    plot.save_picture(job / "a.png")
    plot.save_picture(job / "a.svg")
    assert QImage(str(job / "a.png")).width() == 2 * plot.viewport().width()
    assert "Rpp" in "".join(ElementTree.parse(job / "a.svg").getroot().itertext())


def test_panels_go_side_by_side_and_back_without_growing_the_window(user, job):
    user.start(job / "p.seabedava")
    workbench = user.window.workbench
    workbench.put_beside("ava")
    user.wait()
    assert workbench.panel("gather").isVisible()
    assert workbench.panel("ava").isVisible()
    assert (user.window.width(), user.window.height()) == (1366, 768)
    for _ in range(2):
        user.window.menus.actions["Reset the layout"].trigger()
        user.wait()
    for name in PANEL_TITLES:
        user.panel(name)
        assert [other for other in workbench._panels if workbench.panel(other).isVisible()] == [name]
        assert not workbench.is_cramped()


def test_a_panels_keys_work_after_a_place_was_typed(user, job):
    user.start(job / "p.seabedava")
    user.window.status.places["Shot"].setFocus()
    picker = user.panel("picker")
    user.qtbot.keyClick(user.window.focusWidget(), Qt.Key.Key_N)
    assert picker.queue.current is not None


def test_the_menus_load_cores_and_open_the_manual_at_the_panel_in_front(user, job):
    user.start(job / "p.seabedava")
    (job / "cores.csv").write_text("name,cdp,vp_m_s\nA,50,1500\n")
    user.files.append(job / "cores.csv")
    user.window.menus.actions["Load cores and CPTs"].trigger()
    user.wait()
    assert user.window.workbench.panel("profile").cores.table.isVisible()
    user.press("F1")
    assert user.window.findChild(ManualViewer).visited[-1] == "window#profile"


def test_a_renamed_line_keeps_its_result_and_exports_under_its_new_name(user, job, monkeypatch):
    user.start(job / "p.seabedava")
    calibration = user.document.result.calibration
    monkeypatch.setattr(dialogs, "ask_for_text", lambda *_: "North <1>")
    user.press("F2")
    assert (user.document.state, user.document.result.calibration) == (LineState.DONE, calibration)
    user.files.append(job / "out.csv")
    user.answers = ["Export anyway"]
    user.export("csv")
    assert {row["line"] for row in rows_of(job / "out.csv")} == {"North <1>"}
    user.press("Ctrl+Z")
    assert (user.document.result.record.name, user.window.status.currentMessage()) == (
        "line",
        "Undone: rename line line.",
    )


def test_lines_can_all_be_removed_and_brought_back(user, job):
    user.start(job / "p.seabedava")
    user.window.menus.actions["Remove this line"].trigger()
    assert user.window.start_page.isVisible()
    user.press("Ctrl+Z")
    assert (user.document.state, user.document.line.name) == (LineState.DONE, "line")


def test_a_fault_while_a_panel_is_shown_is_told_and_closes_nothing(job):
    script = """
import sys
from pathlib import Path
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox
from seabedava_gui.main import report_errors_in, start_application
from seabedava_gui.panels.profile import ProfilePanel
from seabedava_gui.window import Window
application, window = start_application(), Window()
report_errors_in(window)
window.show()
window.files.open(Path(sys.argv[1]))
ProfilePanel.refresh = lambda *_: 1 / 0
window.menus.actions["Profile"].trigger()
QTest.qWait(300)
print(window.findChild(QMessageBox).text())
window.close()
"""
    ended = subprocess.run(
        [sys.executable, "-c", script, job / "p.seabedava"], capture_output=True, text=True, check=False
    )
    assert (ended.returncode, "ZeroDivisionError" in ended.stdout) == (0, True), ended.stderr
