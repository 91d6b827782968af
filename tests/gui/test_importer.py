import shutil

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt

from seabedava.formats.segy import TraceFile
from seabedava.seabed.edits import Place, Reject
from seabedava.survey.survey_file import read_survey
from seabedava_gui import dialogs
from seabedava_gui.document import Document
from seabedava_gui.panels.importer import ImporterPanel
from tests.formats.files import write_traces
from tests.survey.lines import headers, write_line


class User:
    """Clicks and types in an importer. Lines that it asks to run are noted, and not run."""

    def __init__(self, qtbot, settle, panel):
        self.qtbot, self.panel, self.document = qtbot, panel, panel.document
        self.wait = lambda: settle(panel.document)
        self.finished, self.ran = [], []
        panel.finished.connect(lambda: self.finished.append(True))
        panel.document.results.run = self.ran.extend

    def begin(self, *paths):
        self.panel.begin(list(paths))
        self.wait()

    def click(self, widget):
        assert widget.isVisible()
        self.qtbot.mouseClick(widget, Qt.MouseButton.LeftButton, pos=QPoint(8, widget.height() // 2))
        self.wait()

    def form(self, table):
        return self.panel.editor.seawater if table == "seawater" else self.panel.editor.forms[table]

    def type(self, table, leave=True, **values):
        for name, value in values.items():
            editor = self.form(table).editors[name]
            assert editor.isVisible()
            editor.setFocus()
            editor.selectAll()
            self.qtbot.keyClicks(editor, str(value))
            if leave:
                self.qtbot.keyClick(editor, Qt.Key.Key_Tab)
        self.wait()

    def sees(self, table, name):
        return self.form(table).editors[name].text(), self.form(table).marks[name].text()

    def take_preset(self):
        self.click(self.panel.survey_box.presets["Air gun"])

    def accept(self):
        self.click(self.panel.accept_button)


@pytest.fixture
def newcomer(qtbot, settle, shown):
    document = Document()
    yield User(qtbot, settle, shown(ImporterPanel(document)))
    document.jobs.shut_down()


@pytest.fixture
def returning(qtbot, settle, shown, document):
    return User(qtbot, settle, shown(ImporterPanel(document)))


@pytest.fixture
def bare(small_line, tmp_path):
    """Four shots with the far channel first, and no geometry in the headers."""
    samples = TraceFile(small_line.segy_path).read(slice(0, 4 * 28))
    shot, channel = (grid.ravel() for grid in np.mgrid[1:5, 28:0:-1])
    return write_traces(tmp_path / "bare.sgy", samples, shot=shot, channel=channel)


def test_a_newcomer_gets_through_with_a_preset(newcomer, small_line, small_project):
    panel, document = newcomer.panel, newcomer.document
    newcomer.begin(small_line.segy_path)
    assert "40 shots of 28 channels" in panel.files.summary.text()
    assert panel.accept_button.text().startswith("Still needed: water velocity")
    newcomer.accept()
    assert newcomer.form("water").editors["velocity_m_s"].hasFocus()
    assert not document.project.lines

    newcomer.take_preset()
    assert newcomer.sees("source", "depth_m") == ("3", "⚠ guess")
    assert not newcomer.form("source").editors["depth_sd_m"].isVisible()
    newcomer.type("source", depth_m="2,5")
    assert "5 guessed values" in panel.accept_button.text()
    newcomer.accept()
    survey = document.record.survey
    assert (survey.source.depth_m, survey.source.depth_sd_m, survey.streamer.depth_sd_m) == (2.5, None, 1)
    assert document.processing.flow == small_project.processing.flow
    assert (newcomer.ran, newcomer.finished) == ([document.record.name], [True])
    document.undo_stack.undo()
    assert not document.project.lines


def test_the_headers_outrank_a_preset_and_a_disagreement_is_said(newcomer, tmp_path):
    newcomer.begin(write_line(tmp_path, headers(), source_depth=4, velocity=1488))
    newcomer.take_preset()
    assert newcomer.sees("source", "depth_m") == ("4", "headers")
    assert newcomer.panel.editor.survey().water.velocity_sd_m_s == 5
    newcomer.type("source", depth_m=2)
    assert "source depth of 4 m" in newcomer.panel.files.warnings.text()


def test_a_layout_is_asked_for_and_the_direct_wave_follows_it(newcomer, bare):
    panel, view = newcomer.panel, newcomer.panel.files.view
    newcomer.begin(bare)
    assert view.picture.samples.any()
    assert view.direct_wave.getData()[1].size == 0
    newcomer.take_preset()
    newcomer.type("layout", near_offset_m=25, group_interval_m=12.5, near_channel=1)
    assert panel.accept_button.text() == "Still needed: shot interval or navigation"
    newcomer.type("layout", shot_interval_m=12.5)
    assert "reversed" in panel.message.text()
    assert panel.accept_button.text().endswith("anyway")

    newcomer.type("layout", near_channel=9)
    assert panel.message.text().startswith("bare.sgy: the near channel is 9, but the channels run from 1 to 28. Set")
    assert not panel.accept_button.isEnabled()
    newcomer.type("layout", leave=False, near_channel=28)
    assert view.direct_wave.getData()[1][[0, -1]] == pytest.approx([362.5 / 1.5, 25 / 1.5])
    assert view.sketch.centres.getData()[0][[0, -1]] == pytest.approx([25, 362.5])
    newcomer.accept()
    assert newcomer.document.geometry.channel[0] == 28


def test_shots_step_by_key_and_the_table_follows(newcomer, small_line, qtbot):
    view = newcomer.panel.files.view
    newcomer.begin(small_line.segy_path)
    view.gather.setFocus()
    qtbot.keyClick(view.gather, Qt.Key.Key_Right)
    newcomer.wait()
    view.tabs.setCurrentWidget(view.table)
    newcomer.click(view.next)
    assert view.picture.shot == 103
    assert view.table.model().index(view.table.rowAt(0), 0).data() == "103"
    assert view.text.toPlainText().startswith("C 1")


def test_water_from_temperature_and_salinity(newcomer, small_line):
    newcomer.begin(small_line.segy_path)
    newcomer.click(newcomer.panel.editor.from_seawater)
    newcomer.type("seawater", temperature_celsius=10, salinity_psu=35, depth_m=40)
    assert newcomer.sees("water", "velocity_m_s") == ("1490.1", "computed")


def test_a_wrong_value_is_explained_in_place(newcomer, small_line):
    newcomer.begin(small_line.segy_path)
    newcomer.take_preset()
    newcomer.type("water", leave=False, density_kg_m3=1.025)
    newcomer.accept()
    assert "write 1025" in newcomer.form("water").problem.text()
    assert newcomer.panel.accept_button.text() == "Mend the water density"
    assert not newcomer.finished


@pytest.mark.parametrize(("content", "said"), [(b"", "is empty"), (b"a note\n" * 900, "neither SEG-Y")])
def test_a_bad_file_is_explained_and_what_was_typed_stays(newcomer, small_line, tmp_path, monkeypatch, content, said):
    (tmp_path / "bad.sgy").write_bytes(content)
    newcomer.begin(tmp_path / "bad.sgy")
    assert said in newcomer.panel.files.status.text()
    assert not newcomer.panel.accept_button.isEnabled()
    newcomer.type("source", depth_m=2)
    monkeypatch.setattr(dialogs, "files_to_open", lambda *_: [small_line.segy_path])
    newcomer.click(newcomer.panel.files.other_files)
    assert newcomer.panel.files.view.picture is not None
    assert newcomer.sees("source", "depth_m") == ("2", "typed")


def test_survey_files_are_offered_saved_and_loaded(newcomer, small_line, tmp_path, monkeypatch):
    panel, box = newcomer.panel, newcomer.panel.survey_box
    (tmp_path / "wrong.toml").write_text("[watr]")
    panel.begin([small_line.segy_path])
    panel.load_survey(tmp_path / "wrong.toml")
    newcomer.wait()
    assert "Did you mean water?" in panel.message.text()
    newcomer.click(box.use_beside)
    assert not panel.message.text()
    assert newcomer.form("source").editors["signature"].isVisible()
    monkeypatch.setattr(dialogs, "file_to_save", lambda *_: tmp_path / "saved.toml")
    newcomer.click(box.save_button)
    assert read_survey(tmp_path / "saved.toml") == read_survey(small_line.survey_path)


def test_further_lines_start_from_the_current_one_and_a_bad_one_can_be_left_out(returning, small_line, tmp_path):
    panel, document = returning.panel, returning.document
    first = document.record
    (tmp_path / "empty.sgy").touch()
    shutil.copy(small_line.segy_path, tmp_path)
    returning.begin(small_line.segy_path, tmp_path / "empty.sgy", tmp_path / small_line.segy_path.name)
    assert returning.sees("source", "depth_m")[1] == "other line"
    returning.accept()
    assert panel.message.text().startswith("empty.sgy: the file is empty")
    assert len(document.project.lines) == 1
    panel.files.chooser.setCurrentIndex(1)
    returning.click(panel.files.leave_out)
    returning.accept()
    assert returning.ran == [f"{line.path.parent.name}-{first.name}" for line in document.project.lines[1:]]
    assert [line.survey for line in document.project.lines] == [first.survey] * 3
    assert document.undo_stack.count() == 1


def test_changing_a_survey_keeps_edits_and_each_lines_own_layout(returning, bare):
    panel, document = returning.panel, returning.document
    document.add_edit(Reject(place=Place(channels=(5, 5))), "reject channel 5")
    first = document.record
    returning.begin(bare)
    returning.type("layout", near_offset_m=25, group_interval_m=12.5, near_channel=28, shot_interval_m=12.5)
    returning.accept()
    panel.edit(first.name)
    returning.wait()
    returning.type("water", velocity_m_s=1470)
    returning.click(panel.to_all)
    returning.accept()
    one, two = document.project.lines
    assert one.survey.water.velocity_m_s == two.survey.water.velocity_m_s == 1470
    assert (one.edits, one.checksums, one.survey.layout) == (first.edits, first.checksums, None)
    assert two.survey.layout.near_channel == 28


def test_cancelled_work_can_be_taken_up_again(returning, small_line):
    panel, document = returning.panel, returning.document
    panel.begin([small_line.segy_path])
    document.results.cancel()
    returning.wait()
    returning.click(panel.files.read_again)
    panel.accept()
    document.results.cancel()
    returning.wait()
    assert panel.accept_button.isEnabled()
    panel.accept()
    returning.click(panel.cancel_button)
    assert (len(document.project.lines), returning.finished) == (1, [True])


def test_the_tour_leaves_the_project_as_it_was(returning):
    project, names = returning.document.project, []
    for name in returning.panel.tour():
        names.append(name)
        returning.wait()
    assert list(filter(None, names)) == ["importer"]
    assert returning.document.project == project
