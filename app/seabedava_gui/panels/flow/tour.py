"""The flow editor's part of the self-test."""

from typing import TYPE_CHECKING

from seabedava.processing.bandpass import BandPass
from seabedava.processing.mute import Mute
from seabedava_gui.panels.panel import Tour, expect

if TYPE_CHECKING:
    from seabedava_gui.panels.flow.panel import FlowPanel


def tour(panel: "FlowPanel") -> Tour:
    document, steps, preview = panel.document, panel.steps, panel.preview
    project, undo_index, count = document.project, document.undo_stack.index(), len(document.processing.flow.steps)
    yield "flow"
    expect(len(steps.cards) == count and preview.spectrum.spectra, "each step has a card, and the shot a spectrum")
    steps.add(Mute)
    mute = steps.cards[-1]
    mute.form.edited.emit(Mute(intercept_ms=25))
    yield "flow-mute"
    expect(preview.comparison and preview.comparison.difference.samples.any(), "the mute takes something out")
    mute.up.click()
    expect(isinstance(document.processing.flow.steps[count - 1], Mute), "the mute has moved up")
    mute.switch.click()
    yield ""
    expect(preview.comparison and not preview.comparison.difference.samples.any(), "a step that is off does nothing")
    mute.remove.click()
    expect(document.project == project, "removing the mute leaves the flow as it was")
    steps.add(BandPass)
    steps.cards[-1].form.edited.emit(BandPass(high_hz=90_000))
    panel.whole_flow.click()
    yield "flow-unsuited-step"
    expect("Nyquist" in steps.cards[-1].objection.text(), "a corner beyond the Nyquist frequency is refused")
    panel.ready.click()
    yield ""
    expect(not any(card.objection.text() for card in steps.cards), "the ready flow suits the line")
    document.undo_stack.setIndex(undo_index)
    panel.one_step.click()
    steps.select(next(iter(steps.cards), None))
    yield ""
    expect(document.project == project, "undo brings the flow back")
