import csv
from types import SimpleNamespace

import pytest
from PySide6.QtWidgets import QWidget

from seabedava.project import Project
from seabedava.seabed.edits import Accept, Place, Reject
from seabedava.settings import changed
from seabedava_gui import dialogs, exporting


@pytest.fixture
def user(monkeypatch, tmp_path, document, qtbot, told):
    """Answers the questions in turn, and keeps what was said."""
    made = SimpleNamespace(answers=[], asked=[], path=tmp_path / "out.csv", notices=[], failures=[], parent=QWidget())
    qtbot.addWidget(made.parent)
    monkeypatch.setattr(dialogs, "ask", lambda _, text, answers: made.asked.append(text) or made.answers.pop(0))
    monkeypatch.setattr(dialogs, "file_to_save", lambda *_: made.path)
    document.notice.connect(made.notices.append)
    document.jobs.failed.connect(made.failures.append)
    return made


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def add_line(document, **changes):
    document.change_project(document.project.with_line(changed(document.record, name="other", **changes)), "add")


def test_a_line_that_is_up_to_date_is_written_without_questions(document, user, settle):
    document.add_edit(Accept(place=Place(cdps=(3, 4))), "accept")
    exporting.export_profile(user.parent, document)
    settle(document)
    assert [row["cdp"] for row in rows_of(user.path) if row["reviewed"] == "true"] == ["3", "4"]
    assert "Exported the profile" in user.notices[-1]
    exporting.export_picks(user.parent, document)
    settle(document)
    assert len(rows_of(user.path)) == len(document.geometry.shot)


def test_stale_rows_are_updated_first_or_not_written(document, user, settle):
    document.add_edit(Reject(place=Place(cdps=(50, 60))), "reject")
    user.answers = [None, exporting.UPDATE_FIRST]
    exporting.export_profile(user.parent, document)
    assert "out of date" in user.asked[0]
    assert not any("Writing" in notice for notice in user.notices)
    exporting.export_profile(user.parent, document)
    settle(document)
    assert rows_of(user.path)[54]["quality"] == "rejected"


def test_lines_that_were_not_run_are_left_out_or_run(document, user, settle):
    add_line(document)
    for answers, lines in (
        ([exporting.THIS_LINE], 1),
        ([exporting.ALL_LINES, exporting.LEAVE_OUT], 1),
        ([exporting.ALL_LINES, exporting.UPDATE_FIRST], 2),
    ):
        user.answers = answers
        exporting.export_profile(user.parent, document)
        settle(document)
        assert len({row["line"] for row in rows_of(user.path)}) == lines
        user.path.unlink()
    assert "Line other has not been run" in user.asked[-1]


@pytest.mark.parametrize("upset", ["cancelled", "closed", "file gone"])
def test_nothing_is_written_if_the_update_does_not_finish(document, user, settle, tmp_path, upset):
    add_line(document, **({"path": tmp_path / "gone.sgy"} if upset == "file gone" else {}))
    user.answers = [exporting.ALL_LINES, exporting.UPDATE_FIRST]
    exporting.export_profile(user.parent, document)
    if upset == "cancelled":
        document.results.cancel()
    elif upset == "closed":
        document.reset(Project(), {}, None)
    settle(document)
    assert not user.path.exists()
    assert any("out.csv was not written" in failure for failure in user.failures)


def test_the_projects_own_files_are_not_written_over(document, user, told, settle, tmp_path):
    document.path = tmp_path / "project.json"
    for user.path in (document.record.files["signature"], document.record.path, tmp_path / "project.csv"):
        before = user.path.exists() and user.path.read_bytes()
        exporting.export_profile(user.parent, document)
        settle(document)
        assert (user.path.exists() and user.path.read_bytes()) == before
    assert len(told) == 3


def test_a_failure_to_write_reaches_the_user(document, user, settle):
    user.path.mkdir()
    exporting.export_picks(user.parent, document)
    settle(document)
    assert "cannot be written" in user.failures[0]


def test_an_empty_project_says_what_to_do(document, user, told):
    document.reset(Project(), {}, None)
    exporting.export_profile(user.parent, document)
    assert "Add a line" in told[0]
