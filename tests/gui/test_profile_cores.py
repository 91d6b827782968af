import pytest
from PySide6.QtCore import Qt

from seabedava.project_file import load_project
from seabedava.settings import changed
from seabedava.survey.acquisition import KnownSeabed
from seabedava_gui import dialogs
from seabedava_gui.panels.profile import ProfilePanel
from seabedava_gui.panels.profile.quantities import IMPEDANCE, UNIT_WEIGHT, VP
from seabedava_gui.results import LineState

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def table(document, small_line, tmp_path, monkeypatch):
    bins, truth, path = document.geometry.bins, small_line.truth, tmp_path / "cores.csv"
    path.write_text(
        "name,x_m,y_m,vp_m_s,density_kg_m3,gmax_mpa\n"
        f"<b>A,{bins.x_m[60]},{bins.y_m[60]},{truth['vp_m_s'][60]:.0f},{truth['density_kg_m3'][60]:.0f},\n"
        f"CPT,{bins.x_m[45]},{bins.y_m[45]},,,20\n"
        f"Far,{bins.x_m[60]},{bins.y_m[60] + 2000},1600,,\n"
    )
    monkeypatch.setattr(dialogs, "file_to_open", lambda *_: path)
    return path


@pytest.fixture
def panel(document, shown, table, qtbot):
    made = shown(ProfilePanel(document))
    qtbot.keyClick(made, Qt.Key.Key_O)
    assert "unit_weight_kn_m3" in made.cores.introduction.text()
    qtbot.mouseClick(made.cores.load, LEFT)
    return made


def choose(qtbot, panel, name):
    table, names = panel.cores.table, [one.cells["name"] for one in panel.cores.list.rows]
    qtbot.mouseClick(table.viewport(), LEFT, pos=table.visualRect(table.model().index(names.index(name), 0)).center())


def test_cores_are_listed_drawn_saved_and_removed(panel, document, qtbot, tmp_path):
    core, listed = document.project.cores[0], panel.cores.list.rows[0].cells
    assert float(listed["difference"]) == pytest.approx(document.result.profile.value[60, 0] - core.vp_m_s, abs=0.5)
    assert "100 m of Far" in panel.cores.away.text()
    assert [pin.name for pin in panel.map.plot.cores.pins] == ["<b>A", "CPT", "Far"]
    choose(qtbot, panel, "CPT")
    assert (document.selection.bin, panel.cores.calibrate.isEnabled()) == (45, False)
    for key, quantity, value in (
        ("c", VP, core.vp_m_s),
        ("c", IMPEDANCE, core.vp_m_s * core.density_kg_m3 / 1e6),
        ("g", UNIT_WEIGHT, core.density_kg_m3 * 9.80665e-3),
    ):
        qtbot.keyClick(panel, key)
        panel.grab()
        (pin,) = (panel.stack.tracks | panel.engineering.tracks)[quantity].cores.pins
        assert (pin.x, pin.y) == pytest.approx((document.geometry.bins.distance_m[60], value))
    document.save(tmp_path / "p.seabedava")
    assert load_project(tmp_path / "p.seabedava")[0].cores == document.project.cores
    qtbot.keyClick(panel, "o")
    choose(qtbot, panel, "Far")
    qtbot.mouseClick(panel.cores.remove, LEFT)
    assert ([one.name for one in document.project.cores], panel.cores.away.isVisible()) == (["<b>A", "CPT"], False)
    qtbot.mouseClick(panel.cores.remove_all, LEFT)
    assert panel.cores.introduction.isVisible()
    document.undo_stack.setIndex(1)
    assert (len(document.project.cores), document.stale.any()) == (3, False)


def test_a_second_table_adds_and_replaces_and_a_bad_one_changes_nothing(panel, document, qtbot, table, told):
    table.write_text("name,cdp,vp_m_s\nCPT,50,1500\nNew,55,1510\n")
    qtbot.mouseClick(panel.cores.load, LEFT)
    before = document.project
    assert {core.name: core.cdp for core in before.cores} == {"<b>A": None, "Far": None, "CPT": 50, "New": 55}
    table.write_text("name,cdp,density_kg_m3\nB,50,1.8\n")
    qtbot.mouseClick(panel.cores.load, LEFT)
    assert document.project == before
    assert "cores.csv, data row 1" in told[0]


def test_a_core_sets_the_scale_until_it_is_taken_back(panel, document, qtbot, settle):
    choose(qtbot, panel, "<b>A")
    qtbot.mouseClick(panel.cores.calibrate, LEFT)
    assert "once it has been run" in panel.calibration.text.text()
    settle(document)
    assert document.state is LineState.DONE
    assert "known seabed" in document.result.calibration.scale_origin
    assert "no independent check" in panel.calibration.text.text()
    assert ["★" in one.cells["within_interval"] for one in panel.cores.list.rows[:3]] == [True, True, False]
    qtbot.mouseClick(panel.calibration.take_back, LEFT)
    assert (document.record.survey.known_seabed, document.state) == (None, LineState.RUNNING)
    assert not panel.calibration.isVisible()


def test_a_calibration_point_is_not_lost_unasked(panel, document, qtbot, monkeypatch, table):
    answers, record = [None, "yes", None, "yes"], document.record
    monkeypatch.setattr(dialogs, "ask", lambda *_: answers.pop(0))
    monkeypatch.setattr(document.results, "run", lambda _: None)
    survey = changed(record.survey, known_seabed=KnownSeabed(cdp=50, vp_m_s=1500, density_kg_m3=1500))
    document.put_lines([changed(record, survey=survey)], "know the seabed")
    choose(qtbot, panel, "<b>A")
    for core in (None, "<b>A"):
        qtbot.mouseClick(panel.cores.calibrate, LEFT)
        assert document.record.survey.known_seabed.core == core
    qtbot.mouseClick(panel.cores.load, LEFT)
    assert len(answers) == 2  # the same values again need no question
    table.write_text("name,cdp,vp_m_s,density_kg_m3\n<b>A,50,1500,1500\n")
    for is_kept in (True, False):
        qtbot.mouseClick(panel.cores.load, LEFT)
        assert (document.record.survey.known_seabed is not None) == is_kept
