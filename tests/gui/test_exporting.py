import csv
import json

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QWidget

from seabedava.project import Core, Project
from seabedava.seabed.edits import Accept, Place, Reject
from seabedava.settings import changed
from seabedava_gui import dialogs
from seabedava_gui.exporting import show_export
from seabedava_gui.exporting.questions import ANYWAY, AS_THEY_ARE, LEAVE_OUT, REVIEW, UPDATE_FIRST


class User:
    """Answers the questions in turn, and keeps what was said."""

    def __init__(self, document, qtbot, settle, path):
        self.document, self.qtbot, self.settle, self.path = document, qtbot, settle, path
        self.answers, self.asked, self.notices, self.suggested, self.window = [], [], [], [], QWidget()
        qtbot.addWidget(self.window)
        document.notice.connect(self.notices.append)

    def ask(self, _, text, answers):
        self.asked.append(text)
        assert self.answers[0] in (None, *answers)
        return self.answers.pop(0)

    def choose_file(self, _, title, kinds, suggestion):
        self.suggested.append(suggestion)
        return self.path

    def open(self, code="csv"):
        self.dialog = show_export(self.window, self.document)
        self.click(self.dialog.choices.kinds[code])
        return self.dialog.choices

    def click(self, widget):
        self.qtbot.mouseClick(widget, Qt.MouseButton.LeftButton, pos=QPoint(8, widget.height() // 2))

    def export(self, *answers, meanwhile=lambda: None):
        self.answers = list(answers)
        self.click(self.dialog.export)
        meanwhile()
        for _ in range(2):
            self.settle(self.document)
            self.qtbot.wait(5)
        assert not self.answers

    def rows(self):
        return list(csv.DictReader(self.path.read_text("utf-8").splitlines()))


@pytest.fixture
def user(monkeypatch, tmp_path, document, qtbot, settle, told):
    made = User(document, qtbot, settle, tmp_path / "out.csv")
    monkeypatch.setattr(dialogs, "ask", made.ask)
    monkeypatch.setattr(dialogs, "file_to_save", made.choose_file)
    return made


def add_line(document, **changes):
    document.change_project(document.project.with_line(changed(document.record, name="other", **changes)), "add")


def test_suspect_rows_are_asked_about_until_they_are_reviewed(document, user):
    panels = []
    document.panel_wanted.connect(panels.append)
    user.open()
    user.export(REVIEW)
    assert (panels, user.dialog.isVisible(), user.path.exists()) == (["picker"], False, False)
    assert document.result.profile.quality[document.selection.bin] == "suspect"
    document.add_edit(Accept(place=Place(cdps=(1, len(document.stale)))), "accept")
    user.open()
    user.export()
    assert {row["reviewed"] for row in user.rows()} == {"true"}
    assert f"Exported {user.path}" in user.notices[-1]
    assert not user.dialog.isVisible()


def test_an_average_is_only_for_the_formats_that_take_one(document, user):
    choices = user.open("engineering")
    user.click(choices.average)
    choices.distance.setValue(200)
    user.export(ANYWAY)
    assert len(user.rows()) == document.geometry.bins.distance_m[-1] // 200 + 1
    assert "porosity_percent" in user.rows()[0]
    user.open("picks")
    user.export()
    assert len(user.rows()) == len(document.geometry.shot)
    assert json.loads(user.path.with_suffix(".json").read_text("utf-8"))["averaged_over_m"] is None


def test_stale_rows_are_updated_first(document, user):
    document.add_edit(Reject(place=Place(cdps=(50, 60))), "reject")
    user.open()
    user.export(UPDATE_FIRST, ANYWAY)
    assert "out of date" in user.asked[0]
    assert user.rows()[54]["quality"] == "rejected"
    assert not any("stale" in row["flags"] for row in user.rows())


def test_stale_rows_can_go_out_flagged(document, user):
    document.change_processing("recipe", rpp=changed(document.processing.rpp, recipe="peak"))
    user.open()
    user.export(None)
    assert not user.suggested
    user.export(AS_THEY_ARE, ANYWAY)
    assert all("stale" in row["flags"] and row["quality"] != "good" for row in user.rows())


def test_lines_that_were_not_run_are_left_out_or_run(document, user):
    add_line(document)
    for scope, answers, lines in (
        ("this_line", [], 1),
        ("all_lines", [LEAVE_OUT], 1),
        ("all_lines", [UPDATE_FIRST], 2),
    ):
        user.click(getattr(user.open(), scope))
        user.export(*answers, ANYWAY)
        assert len({row["line"] for row in user.rows()}) == lines
        user.path.unlink()
    assert "Line other has not been run" in user.asked[-2]


@pytest.mark.parametrize("upset", ["cancelled", "dialog closed", "project closed", "file gone"])
def test_nothing_is_written_if_the_update_does_not_finish(document, user, tmp_path, upset):
    add_line(document, **({"path": tmp_path / "gone.sgy"} if upset == "file gone" else {}))
    user.click(user.open().all_lines)
    upsets = {
        "cancelled": document.results.cancel,
        "dialog closed": lambda: (user.click(user.dialog.cancel), document.results.cancel()),
        "project closed": lambda: document.reset(Project(), {}, None),
    }
    user.export(UPDATE_FIRST, meanwhile=upsets.get(upset, lambda: None))
    assert not user.suggested
    assert user.dialog.isVisible() == ("Nothing was written" in user.dialog.message.text()) == ("closed" not in upset)


def test_the_grid_is_named_as_it_is_typed_and_kept_once_it_has_served(document, user, qtbot, tmp_path):
    user.path, grid = tmp_path / "out.geojson", user.open("geojson").grid
    assert not user.dialog.export.isEnabled()
    for typed, words in (
        ("99999", "EPSG:99999 is not"),
        ("4326", "no projected"),
        ("utm", "“utm”"),
        ("27700", "British"),
    ):
        grid.editor.selectAll()
        qtbot.keyClicks(grid.editor, typed)
        assert words in grid.name.text()
        assert user.dialog.export.isEnabled() == (typed == "27700")
    user.export(ANYWAY)
    assert "outside the area of EPSG:27700" in user.dialog.message.text()
    assert (document.record.survey.position.epsg, user.path.exists()) == (None, False)
    grid.editor.setText("epsg:32631")
    user.export(ANYWAY)
    assert json.loads(user.path.read_text("utf-8"))["features"][0]["geometry"]["coordinates"][0] == pytest.approx(
        3, abs=0.1
    )
    assert (document.record.survey.position.epsg, document.stale.any()) == (32631, False)
    document.undo_stack.undo()
    assert document.record.survey.position.epsg is None


def test_the_warnings_of_an_export_are_shown(document, user, told):
    assert not user.open().kinds["cores"].isEnabled()
    cores = Core(name="A", cdp=50, vp_m_s=1500), Core(name="Far", cdp=9999, vp_m_s=1500)
    document.change_project(changed(document.project, cores=cores), "load")
    user.open("cores")
    user.export(ANYWAY)
    assert [row["name"] for row in user.rows()] == ["A"]
    assert "Far" in told[0]


def test_the_projects_own_files_are_not_written_over(document, user, tmp_path):
    document.path = tmp_path / "project.json"
    user.open("picks")
    for user.path in (document.record.files["signature"], document.record.path, tmp_path / "project.csv"):
        before = user.path.exists() and user.path.read_bytes()
        user.export()
        assert (user.path.exists() and user.path.read_bytes()) == before
        assert "Choose another name" in user.dialog.message.text()


def test_a_failure_to_write_loses_no_choice_even_if_the_dialog_was_closed(document, user, tmp_path):
    user.path, choices = tmp_path / "taken.xlsx", user.open("xlsx")
    user.path.mkdir()
    user.click(choices.average)
    user.export(ANYWAY, meanwhile=user.dialog.reject)
    assert "cannot be written" in user.dialog.message.text()
    assert (user.dialog.isVisible(), choices.kind.code, choices.average_m) == (True, "xlsx", 100)
    user.path.rmdir()
    user.export(ANYWAY)
    assert (user.suggested[-1], user.path.is_file()) == ("taken.xlsx", True)
