"""The picker's part of the self-test."""

from typing import TYPE_CHECKING

import numpy as np

from seabedava.pipeline import LineResult
from seabedava.qa_maps import Quantity
from seabedava.qc.flags import TraceFlag, has
from seabedava_gui.panels.panel import Tour, TourFailed, expect
from seabedava_gui.panels.picker.surface import Surface
from seabedava_gui.panels.picker.tools import Tool
from seabedava_gui.plots.gestures import Point

if TYPE_CHECKING:
    from seabedava_gui.panels.picker.panel import PickerPanel


def picker_tour(panel: "PickerPanel") -> Tour:
    stack = panel.document.undo_stack
    start = stack.index()
    yield "picker"
    for part in (_maps, _picks, _stretch, _review):
        yield from part(panel)
        stack.setIndex(start)
        yield ""


def _result(panel: "PickerPanel") -> LineResult:
    if (result := panel.document.result) is None:
        raise TourFailed("expected that the line has been run")
    return result


def _drag(surface: Surface, start: Point, end: Point) -> None:
    if (gesture := surface.view.begin(start)) is None:
        raise TourFailed("expected that the tool takes the drag")
    gesture.move(end)
    gesture.finish(end)
    gesture.cancel()


def _maps(panel: "PickerPanel") -> Tour:
    panel.maps.by_shot.plot.clicked.emit(20, 4)
    geometry, row = _result(panel).geometry, panel.document.selection.row
    expect((geometry.shot_index[row], geometry.channel_index[row]) == (20, 4), "a click on a map selects its trace")
    for quantity in reversed(Quantity):
        panel.map_bar.quantity.setCurrentText(quantity)
        yield "picker-residual" if quantity is Quantity.RESIDUAL else ""
        expect(panel.maps.reading(row), f"the maps show {quantity}")


def _review(panel: "PickerPanel") -> Tour:
    queue, count = panel.queue, len(panel.queue.doubts)
    queue.next.click()
    expect(queue.current and queue.current.row == panel.document.selection.row, "Next goes to a doubtful place")
    yield "picker-review"
    queue.reject.click()
    queue.accept.click()
    yield ""
    expect(len(queue.doubts) <= count - 2, "decided places leave the queue")
    expect(panel.edits.list.count() == 2 and panel.edits.renew.isEnabled(), "both decisions are listed as edits")


def _picks(panel: "PickerPanel") -> Tour:
    shot, before = panel.shot, _result(panel)
    period_ms = 1000 * before.calibration.sounding.frame.period_s
    _drag(shot, (2, shot.picks_ms[2]), (2, shot.picks_ms[2] + 0.3 * period_ms))
    yield ""
    row, picks = shot.rows[2], _result(panel).picks
    expect(has(picks.flags, TraceFlag.MANUAL_PICK)[row], "a dragged pick is marked")
    expect(1000 * abs(picks.time_s[row] - before.picks.time_s[row]) < 0.1 * period_ms, "it snaps to the seabed")
    panel.toolbar.tools[Tool.GUIDE].click()
    first, last = np.flatnonzero(panel.section.rows >= 0)[[10, 30]]
    _drag(panel.section, (first, panel.section.picks_ms[first]), (last, panel.section.picks_ms[last]))
    yield "picker-guide"
    picks, row = _result(panel).picks, panel.section.rows[first + 5]
    expect(picks.usable[row] and has(picks.flags, TraceFlag.MANUAL_PICK)[row], "a guide tracks its stretch again")


def _stretch(panel: "PickerPanel") -> Tour:
    panel.toolbar.tools[Tool.MARK].click()
    _drag(panel.maps.by_angle, (60, 20), (70, 20))
    panel.toolbar.reject.click()
    yield ""
    held = _result(panel).geometry.bin_index == 65
    expect(not _result(panel).picks.usable[held].any(), "a marked stretch can be rejected")
    panel.toolbar.restore.click()
    yield ""
    expect(_result(panel).picks.usable[held].any(), "and restored")
    panel.toolbar.tools[Tool.PICK].click()
    panel.edits.chosen.emit(None)
