"""The importer's search for the seabed."""

import threading
from dataclasses import replace

import numpy as np
import pytest

from seabedava.errors import InputError
from seabedava.views.seabed_preview import preview_seabed
from seabedava_gui.document import Document
from seabedava_gui.panels.importer import ImporterPanel, seabed_row
from tests.formats.files import write_traces
from tests.gui.test_importer import User
from tests.survey.lines import headers


@pytest.fixture
def user(qtbot, settle, shown):
    document = Document()
    yield User(qtbot, settle, shown(ImporterPanel(document)))
    document.jobs.shut_down()


@pytest.fixture(scope="module")
def found(small_project):
    record = small_project.lines[0]
    return preview_seabed([record.path], record.survey)


class Finder:
    """Stands in for the search. While `go` is clear it works on, until it is cancelled."""

    def __init__(self, answer):
        self.answer, self.asked, self.go = answer, [], threading.Event()
        self.go.set()

    def __call__(self, paths, survey, part, monitor):
        self.asked.append((paths, survey, part))
        while not self.go.wait(0.002):
            monitor.report("Looking", 0)
        if isinstance(self.answer, Exception):
            raise self.answer
        return self.answer


@pytest.fixture
def finder(found, monkeypatch):
    monkeypatch.setattr(seabed_row, "preview_seabed", made := Finder(found))
    return made


def load(user, line):
    user.panel.begin([line.segy_path])
    user.panel.load_survey(line.survey_path)


def entries(view):
    return [label.text for _, label in view.key.items]


def test_the_picks_of_the_shot_on_show_and_the_depth_are_those_of_the_run(user, small_line, small_result):
    view, geometry = user.panel.files.view, small_result.geometry
    load(user, small_line)
    user.wait()
    assert f"{np.nanmax(small_result.water_depth_m):.1f} m" in view.seabed.text.text()
    assert "moveout" in view.seabed.text.text()
    assert "Seabed picks" in entries(view)
    for shot_index in (0, 30):
        view.shot.setValue(shot_index)
        user.wait()
        at, time_ms = view.picks.getData()
        assert len(at) > 14
        run_ms = 1000 * small_result.picks.time_s[geometry.shot_rows(shot_index)]
        assert time_ms == pytest.approx(run_ms[at.astype(int)], abs=0.25)


def test_nothing_is_searched_without_a_whole_survey_or_a_usable_file(user, finder, small_line, tmp_path):
    user.begin(small_line.segy_path)
    user.begin(write_traces(tmp_path / "one.sgy", np.eye(40, 200), scalar=-100, **headers(40, 1)))
    user.take_preset()
    assert not finder.asked
    assert entries(user.panel.files.view) == ["Predicted direct wave"]


def test_a_change_clears_the_picks_at_once_and_typing_is_searched_once(user, finder, small_line, monkeypatch):
    view = user.panel.files.view
    load(user, small_line)
    user.wait()
    monkeypatch.setattr(seabed_row, "_DEBOUNCE_S", 0.4)
    editor = user.form("source").editors["depth_m"]
    editor.selectAll()
    user.qtbot.keyClicks(editor, "2.75")
    assert (len(view.picks.data), entries(view)) == (0, ["Predicted direct wave"])
    assert "Water depth" not in view.seabed.text.text()
    user.wait()
    assert [survey.source.depth_m for _, survey, _ in finder.asked[1:]] == [2.75]
    assert len(view.picks.data)


def test_a_refusal_is_plain_text_that_moves_nothing_and_stops_nothing(user, finder, small_line, told):
    panel, view = user.panel, user.panel.files.view
    load(user, small_line)
    user.wait()
    controls = view.gather, view.gain, view.sketch, view.seabed.text, panel.cancel_button, panel.accept_button
    before = [one.geometry() for one in controls]
    finder.answer = InputError(f"{small_line.segy_path}: no seabed in <b>this</b>. {'More words. ' * 60}The end.")
    user.type("source", depth_m=2)
    assert view.seabed.text.text().startswith("⚠ No seabed in <b>this</b>.")
    assert view.seabed.text.text().endswith("…")
    assert "<b>" not in view.seabed.text.toolTip()
    assert [one.geometry() for one in controls] == before
    user.click(view.seabed.details)
    assert told[0].endswith("The end.")
    user.accept()
    assert len(user.ran) == 1


def test_a_geometry_remedy_comes_before_the_depth(user, finder, found, small_line):
    finder.answer = replace(found, warnings=("Set near_offset_m to 40.",), is_doubtful=True)
    load(user, small_line)
    user.wait()
    assert user.panel.files.view.seabed.text.text().startswith("⚠ Set the near offset to 40. Water depth")


@pytest.mark.parametrize("leave", ["accept", "cancel", "close"])
def test_a_long_search_ends_when_the_importer_is_left(user, finder, small_line, leave):
    finder.go.clear()
    load(user, small_line)
    user.qtbot.waitUntil(lambda: bool(finder.asked))
    getattr(user.panel, leave)()
    user.wait()
    assert (len(finder.asked), len(user.ran)) == (1, leave == "accept")


def test_the_parts_of_a_line_are_searched_together(user, finder, tmp_path):
    fields, paths = headers(shots=12) | {"scalar": np.full(96, -100)}, (tmp_path / "a.sgy", tmp_path / "b.sgy")
    for path, rows in zip(paths, (slice(48), slice(48, 96)), strict=True):
        write_traces(path, np.eye(48, 64), **{key: values[rows] for key, values in fields.items()})
    user.begin(*paths[::-1])
    user.take_preset()
    user.qtbot.keyClicks(user.panel.files.parts.choice, "K")
    user.wait()
    assert [(files, part) for files, _, part in finder.asked] == [(paths, 1), (paths[1:], 0)]


def test_the_water_depth_has_a_header_field(user, small_line):
    user.begin(small_line.segy_path)
    assert user.sees("segy.fields", "water_depth") == ("", "61 int32")
