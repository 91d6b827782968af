import shutil

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt

from seabedava.formats.reading import HeaderFields, Reading
from seabedava.formats.segy import TraceFile
from seabedava.seabed.edits import Place, Reject
from seabedava.settings import changed
from seabedava.survey.acquisition import AppliedGain, KnownSeabed, Position, Survey
from seabedava.survey.survey_file import read_survey
from seabedava_gui import dialogs
from seabedava_gui.document import Document
from seabedava_gui.files import Files
from seabedava_gui.form_words import in_form_words
from seabedava_gui.panels.gather import GatherPanel
from seabedava_gui.panels.importer import ImporterPanel
from seabedava_gui.panels.importer.traced_form import TYPED
from seabedava_gui.status import Banner
from tests.formats.files import ramp, write_traces
from tests.survey.lines import headers, with_layout, write_line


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


def test_no_table_of_a_survey_is_dropped(newcomer, tmp_path):
    plain = with_layout(navigation=tmp_path / "nav.p190", navigation_line="A")
    survey = changed(
        plain,
        position=Position(epsg=32631),
        segy=Reading(byte_order="little", sample_interval_us=62.5, fields=HeaderFields(source_x="181 ieee32")),
        applied_gain=AppliedGain(time_power=2),
        known_seabed=KnownSeabed(cdp=3, vp_m_s=1600, density_kg_m3=1800),
        guessed=("source.depth_m",),
    )
    left_alone = [name for name, field in Survey.model_fields.items() if getattr(survey, name) == field.default]
    assert not left_alone, "give each new table a value here, and a form in the editor"
    editor = newcomer.panel.editor
    editor.take_survey(survey, TYPED)
    assert editor.survey() == survey
    for form in editor.forms.values():
        assert set(type(form.value()).model_fields) - set(form.editors) <= {"fields"}


def test_an_unreadable_file_is_mended_in_the_form_and_the_line_keeps_that(newcomer, tmp_path):
    panel, files = newcomer.panel, newcomer.panel.files
    newcomer.begin(write_line(tmp_path, headers(), samples=64, binary=[(3217, "H", 500), (3225, "h", 99)]))
    assert "set “Sample format” on the Reading tab" in files.status.text()
    newcomer.take_preset()
    newcomer.click(files.mend)
    choice = newcomer.form("segy").editors["sample_format"]
    assert choice.hasFocus()
    newcomer.qtbot.keyClicks(choice, "ie")
    newcomer.wait()
    assert "Set “Sample interval” on the Reading tab" in panel.message.text()
    assert newcomer.sees("segy", "sample_interval_us") == ("", "⚠ not known")
    assert newcomer.sees("segy", "samples") == ("", "64")
    newcomer.type("segy", sample_interval_us=250)
    assert files.view.picture.step_ms == 0.25
    assert "64 samples at 0.25 ms" in files.summary.text()
    newcomer.accept()
    record = newcomer.document.record
    assert record.survey.segy == Reading(sample_format="ieee32", sample_interval_us=250)
    panel.edit(record.name)
    newcomer.wait()
    newcomer.type("source", depth_m=2)
    newcomer.accept()
    assert (newcomer.document.record.survey.source.depth_m, newcomer.document.record.survey.segy) == (
        2,
        record.survey.segy,
    )
    newcomer.begin(record.path)
    assert panel.editor.survey().segy == Reading()


def test_a_header_field_is_read_from_the_bytes_that_are_typed(newcomer, tmp_path):
    fields, files = headers(), newcomer.panel.files
    newcomer.begin(write_line(tmp_path, fields | {"shot": 0 * fields["shot"] + 1}, water_depth=fields["shot"] + 400))
    newcomer.click(files.to_reading)
    assert newcomer.sees("segy.fields", "shot") == ("", "9 int32")
    newcomer.type("segy.fields", shot="61 float")
    assert newcomer.panel.accept_button.text() == "Mend the header field for the shot number"
    newcomer.type("segy.fields", shot="63 uint16")
    model = files.view.table.model()
    assert model.headerData(0, Qt.Orientation.Horizontal) == "Field record\n63–64 uint16"
    assert (files.view.picture.shot, model.index(0, 0).data()) == (501, "501")
    newcomer.type("segy.fields", shot="auto")
    assert files.view.picture.shot == 1


def test_messages_name_the_fields_of_the_form():
    assert in_form_words("group_interval_m = 25 under [layout] fits") == "“Group interval” = 25 under Layout fits"
    assert in_form_words("Or set samples or sample_format under [segy] in the survey file.") == (
        "Or set “Samples” or “Sample format” on the Reading tab."
    )
    assert in_form_words('If so, set shot = "17" under [segy.fields].') == (
        "If so, set “Shot number” = 17 under Header fields on the Reading tab."
    )


@pytest.fixture
def halves(tmp_path):
    fields = headers(shots=12) | {"scalar": np.full(96, -100)}
    return [
        write_traces(tmp_path / name, ramp(48, 64), **{key: values[rows] for key, values in fields.items()})
        for name, rows in (("b.sgy", slice(48, 96)), ("a.sgy", slice(48)))
    ]


def test_parts_of_one_line_are_joined_and_keep_their_checksums(newcomer, halves):
    panel, document = newcomer.panel, newcomer.document
    newcomer.begin(*halves)
    assert panel.files.parts.text.text().startswith("a.sgy and b.sgy run on")
    newcomer.take_preset()
    newcomer.accept()
    (record,) = document.project.lines
    assert ([record.path, *record.more_paths], document.geometry.shot_count) == (halves[::-1], 12)
    panel.edit(record.name)
    newcomer.wait()
    newcomer.type("source", depth_m=2)
    newcomer.accept()
    assert (document.record.survey.source.depth_m, document.record.file_problems()) == (2, {})


def test_the_moved_parts_of_a_line_are_found_together(newcomer, halves, tmp_path, monkeypatch):
    document, asked = newcomer.document, []
    newcomer.begin(*halves)
    newcomer.take_preset()
    newcomer.accept()
    (tmp_path / "moved").mkdir()
    moved = [path.rename(tmp_path / "moved" / path.name) for path in halves[::-1]]
    monkeypatch.setattr(dialogs, "ask", lambda _, text, answers: asked.append(text) or answers[0])
    monkeypatch.setattr(dialogs, "file_to_open", lambda *_: moved[0])
    monkeypatch.setattr("seabedava_gui.files.Autosave", lambda _: None)
    Files(newcomer.panel, document).check_data()
    newcomer.wait()
    assert [text[:23] for text in asked] == ["One of the 2 data files"]
    assert [document.record.path, *document.record.more_paths] == moved
    assert len(document.line.read(slice(None))) == 96


def test_latitudes_are_projected_onto_the_grid_in_the_form(newcomer, tmp_path):
    fields = headers(path_xy=lambda distance_m: 3600 * (3 + 54j) + 1j * distance_m / 30.9)
    newcomer.begin(write_line(tmp_path, fields, units=2))
    assert newcomer.form("segy").marks["coordinate_units"].text() == "arc-seconds"
    assert "EPSG:32631" in newcomer.panel.files.warnings.text()
    newcomer.click(newcomer.panel.editor.more)
    newcomer.type("position", epsg=32632)
    assert newcomer.panel.files.preview.records.epsg == 32632
    assert "EPSG:32631" not in newcomer.panel.files.warnings.text()


def test_parts_can_be_kept_separate(newcomer, halves):
    newcomer.begin(*halves)
    newcomer.take_preset()
    newcomer.qtbot.keyClicks(newcomer.panel.files.parts.choice, "K")
    assert newcomer.panel.accept_button.text().startswith("Add 2 lines")
    newcomer.accept()
    assert [(line.name, line.more_paths) for line in newcomer.document.project.lines] == [("b", ()), ("a", ())]


def test_a_single_channel_is_a_section_here_and_in_the_gathers(newcomer, shown, tmp_path):
    files, document = newcomer.panel.files, newcomer.document
    del document.results.run
    samples = np.random.default_rng(1).normal(size=(40, 200))
    newcomer.begin(write_traces(tmp_path / "one.sgy", samples, scalar=-100, **headers(40, 1)))
    assert files.view.picture.samples.shape == (40, 200)
    assert files.unusable.isVisible()
    banner = Banner(document)
    newcomer.take_preset()
    newcomer.accept()
    assert not banner.isHidden()
    assert len(shown(GatherPanel(document)).section.rows) == 40


def test_reading_can_be_stopped(newcomer, small_line):
    newcomer.panel.begin([small_line.segy_path])
    newcomer.click(newcomer.panel.files.stop)
    assert (newcomer.panel.files.preview, newcomer.panel.files.status.text()) == (None, "Reading was cancelled.")


@pytest.mark.parametrize(("name", "axis"), [("field/stratabox.seg", "Time (ms)"), ("segy/small.su", "Sample")])
def test_a_reference_file_that_cannot_be_run_shows_all_its_traces(newcomer, shared, name, axis):
    files = newcomer.panel.files
    newcomer.begin(shared / name)
    assert len(files.view.picture.samples) == files.preview.info.traces
    assert files.view.gather.item.getAxis("left").labelText == axis
    assert "[segy" not in files.warnings.text() + newcomer.panel.message.text()


def test_the_tour_leaves_the_project_as_it_was(returning):
    project, names = returning.document.project, []
    for name in returning.panel.tour():
        names.append(name)
        returning.wait()
    assert list(filter(None, names)) == ["importer", "importer-reading"]
    assert returning.document.project == project
