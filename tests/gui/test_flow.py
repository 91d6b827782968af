from typing import ClassVar, Literal

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from pydantic import Field
from PySide6.QtCore import QPoint, Qt

from seabedava.imaging.traces import Traces
from seabedava.pipeline import ready_flow
from seabedava.processing import flow as flows
from seabedava.processing.bandpass import BandPass
from seabedava.processing.deconvolution import Deconvolution
from seabedava.processing.flow import Flow
from seabedava.processing.migration import Migration
from seabedava.processing.mute import Mute
from seabedava.processing.nmo import Nmo
from seabedava.processing.spreading import Spreading
from seabedava.processing.stack import Stack
from seabedava.processing.step import Effect, Gather, Step
from seabedava.processing.trace_edit import TraceEdit
from seabedava_gui import dialogs
from seabedava_gui.panels.flow import FlowPanel

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def panel(document, shown, settle):
    """With a filter and a gain, which need nothing but the shot."""
    flow = Flow(steps=(document.processing.flow.steps[0], Spreading()))
    document.change_processing("shorten the flow", flow=flow)
    document.undo_stack.clear()
    settle(document)
    return shown(FlowPanel(document))


@pytest.fixture
def ready_panel(document, shown, known_scene):
    return shown(FlowPanel(document))


@pytest.fixture
def type_in(qtbot):
    def enter(card, name, text):
        editor = card.form.editors[name]
        editor.setFocus()
        editor.selectAll()
        qtbot.keyClicks(editor, text)
        qtbot.keyClick(editor, Qt.Key.Key_Return)

    return enter


def add(panel, name):
    next(entry for entry in panel.add.menu().actions() if entry.text().startswith(name)).trigger()
    return panel.steps.selected


def card_of(panel, kind):
    return next(card for card in panel.steps.cards if card.kind is kind)


def kinds(document):
    return [step.kind for step in document.processing.flow.steps]


def test_steps_are_added_moved_switched_and_removed_and_all_is_undone(panel, document, qtbot):
    start, mute = document.project, add(panel, "Top mute")
    assert kinds(document) == ["bandpass", "spreading", "mute"]
    qtbot.mouseClick(mute.up, LEFT)
    qtbot.keyClick(mute, Qt.Key.Key_Up, Qt.KeyboardModifier.AltModifier)
    assert kinds(document) == ["mute", "bandpass", "spreading"]
    qtbot.mouseClick(mute.switch, LEFT, pos=QPoint(6, mute.switch.height() // 2))
    assert document.processing.flow.steps[0] == Mute(enabled=False)
    assert not document.stale.any()
    qtbot.mouseClick(panel.steps.cards[2], LEFT)
    qtbot.keyClick(panel.focusWidget(), Qt.Key.Key_Delete)
    assert kinds(document) == ["mute", "bandpass"]
    assert document.undo_stack.undoText() == "remove the spreading gain step"
    for _ in range(5):
        document.undo_stack.undo()
        assert tuple(card.form.value() for card in panel.steps.cards) == document.processing.flow.steps
    assert document.project == start


def test_the_pictures_follow_the_settings_the_step_and_the_shot(panel, document, qtbot, type_in):
    type_in(panel.steps.cards[0], "low_hz", "80")
    qtbot.mouseClick(panel.steps.cards[0], LEFT)
    shot = panel.preview.comparison.before.shot[0]
    qtbot.keyClick(panel.focusWidget(), Qt.Key.Key_Right)
    geometry = document.geometry
    recorded = Gather.read(document.line, geometry.shot_rows(geometry.shot_index[document.selection.row]))
    filtered, shown = BandPass(low_hz=80, order=6).apply(recorded).samples, panel.preview.comparison
    assert shown.before.shot[0] == shot + 1
    assert_array_equal(shown.difference.samples, recorded.samples - filtered)
    assert len({plot.level for plot in panel.preview.plots}) == 1
    qtbot.keyClick(panel.focusWidget(), Qt.Key.Key_Down)
    assert_array_equal(panel.preview.comparison.before.samples, filtered)
    assert "own scale" in panel.preview.after.item.titleLabel.text
    qtbot.mouseClick(panel.whole_flow, LEFT, pos=QPoint(6, panel.whole_flow.height() // 2))
    assert_array_equal(panel.preview.comparison.before.samples, recorded.samples)
    assert_array_equal(panel.preview.comparison.after.samples, document.processing.flow.apply(recorded).samples)


def test_the_three_pictures_zoom_as_one(panel, mouse):
    before = panel.preview.before.view.viewRange()
    mouse.drag(panel.preview.difference, (10, 200), (16, 150))
    ranges = [plot.view.viewRange() for plot in panel.preview.plots]
    assert ranges[0] == ranges[1] == ranges[2] != before


def test_each_step_says_whether_rpp_sees_it_and_that_is_true(panel, document, type_in):
    band, gain = panel.steps.cards
    assert "Rpp sees it" in band.badge.text()
    assert "Rpp never sees it" in gain.badge.text()
    panel.steps.select(gain)
    type_in(gain, "power", "2")
    assert document.processing.flow.steps[1].power == 2
    assert not document.stale.any()
    panel.steps.select(band)
    type_in(band, "order", "3")
    assert document.stale.all()


def test_a_step_that_needs_settings_waits_for_them(panel, document, type_in):
    card = add(panel, "Trace edit")
    document.step(shots=1)
    assert document.undo_stack.count() == 0
    assert "Not in the flow" in card.badge.text()
    type_in(card, "channels", "3-5")
    assert document.processing.flow.steps[-1] == TraceEdit(channels=(3, 4, 5))
    assert panel.preview.comparison.difference.samples.any(axis=1).sum() == 3


def test_mistakes_are_shown_at_the_step_and_what_was_typed_stays(panel, document, qtbot, type_in):
    band, gain = panel.steps.cards
    type_in(band, "high_hz", "900")
    assert band.objection.isVisible()
    assert "High corner is 900, but the line's Nyquist frequency is 500 Hz" in band.objection.text()
    type_in(band, "high_hz", "3OO")
    qtbot.mouseClick(gain.up, LEFT)
    document.step(shots=1)
    assert (band.form.editors["high_hz"].text(), band.form.problem.isVisible()) == ("3OO", True)
    type_in(band, "high_hz", "300")
    assert document.processing.flow.steps[1].high_hz == 300
    assert not band.objection.isVisible()


def test_flows_are_saved_loaded_and_made_ready(panel, document, qtbot, settle, told, tmp_path, monkeypatch):
    path = tmp_path / "mine.toml"
    monkeypatch.setattr(dialogs, "file_to_save", lambda *_: path)
    monkeypatch.setattr(dialogs, "file_to_open", lambda *_: path)
    add(panel, "Top mute")
    mine = document.processing.flow
    qtbot.mouseClick(panel.save, LEFT)
    document.change_processing("empty the flow", flow=Flow())
    assert not panel.steps.cards
    qtbot.mouseClick(panel.ready, LEFT)
    settle(document)
    assert document.processing.flow == ready_flow(document.line)
    qtbot.mouseClick(panel.load, LEFT)
    assert (document.processing.flow, told) == (mine, [])
    path.write_text('[[flow.steps]]\nkind = "bandpas"\n')
    qtbot.mouseClick(panel.load, LEFT)
    path = tmp_path / "mine.toml" / "flow.toml"
    qtbot.mouseClick(panel.save, LEFT)
    assert (document.processing.flow, len(told)) == (mine, 2)
    assert "bandpas" in told[0]


def test_a_new_kind_of_step_is_offered_with_its_form(document, shown, monkeypatch):
    class Balance(Step):
        effect: ClassVar[Effect] = Effect.IMAGING_ONLY
        kind: Literal["trace_balance"] = "trace_balance"
        window_ms: float = Field(title="Window")

        def apply(self, gather):
            return gather

    monkeypatch.setattr(flows, "STEP_TYPES", (*flows.STEP_TYPES, Balance))
    card = add(shown(FlowPanel(document)), "Trace balance")
    assert list(card.form.editors) == ["window_ms"]
    assert "Does not preserve amplitudes" in card.badge.text()


def test_every_step_goes_to_its_place_and_one_out_of_place_says_so(panel, document, qtbot):
    for name in ("Kirchhoff", "Stack", "Predictive", "NMO", "Top mute", "Angle"):
        add(panel, name)
    assert kinds(document)[2:] == ["mute", "deconvolution", "angle_gathers", "nmo", "stack", "migration"]
    assert not any(card.objection.text() for card in panel.steps.cards)
    angles, nmo, stack = panel.steps.cards[-4:-1]
    assert "unchanged" in angles.badge.text()
    qtbot.mouseClick(stack.up, LEFT)
    assert "Put an enabled NMO step ahead of it" in stack.objection.text()
    assert "The Stack step is out of place" in panel.source.waiting.message.text()
    nmo.remove.click()
    assert document.undo_stack.undoText() == "remove the NMO step"
    add(panel, "All the imaging")
    assert {"designature", "velocity_analysis", "nmo"} < set(kinds(document))
    assert not any(card.objection.text() for card in panel.steps.cards)


def test_a_long_operator_is_named_at_its_field_before_any_work_and_mending_it_is_enough(
    ready_panel, document, settle, type_in
):
    card = card_of(ready_panel, Deconvolution)
    card.form.edited.emit(Deconvolution(operator_ms=900))
    settle(document)
    ready_panel.steps.select(card)
    assert "Operator is 900, but the traces are 420 ms long" in card.objection.text()
    assert [name for name, one in card.form.editors.items() if one.property("role") == "problem"] == ["operator_ms"]
    assert document.imaging.sections() is None
    assert "Operator is 900" in document.imaging.problem
    assert document.jobs.is_idle
    assert not ready_panel.preview.isVisible()
    type_in(card, "operator_ms", "20")
    settle(document)
    assert ready_panel.preview.isVisible()
    assert card.form.editors["operator_ms"].property("role") == ""


def test_the_imaging_steps_show_what_the_sections_are_made_of(ready_panel, document, settle, mouse):
    panel, flow, geometry = ready_panel, document.processing.flow, document.geometry
    panel.steps.select(card_of(panel, Nmo))
    settle(document)
    rows = np.flatnonzero(geometry.shot == geometry.shot[document.selection.row])
    flat = Traces(document.line, document.imaging.scene()).through(flow.split(Stack)[0], rows)
    assert_array_equal(panel.preview.comparison.after.samples, flat.samples)
    assert not panel.preview.difference.isVisible()
    panel.steps.select(card_of(panel, Migration))
    document.imaging.sections()
    settle(document)
    sections = document.imaging.sections()
    assert_array_equal(panel.preview.comparison.before.samples, sections.stack.samples)
    assert_array_equal(panel.preview.comparison.after.samples, sections.migrated.samples)
    mouse.click(panel.preview.after, 80, 200)
    assert panel.source.place.text() == "CDP 81"


def test_the_tour_passes(ready_panel, document, settle):
    for _ in ready_panel.tour():
        settle(document)
    assert ready_panel.minimumSizeHint().width() <= 1000
