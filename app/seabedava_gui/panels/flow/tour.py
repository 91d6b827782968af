"""The flow editor's part of the self-test."""

from typing import TYPE_CHECKING

from seabedava.imaging.flow_view import Across
from seabedava.processing.angle_gathers import AngleGathers
from seabedava.processing.bandpass import BandPass
from seabedava.processing.deconvolution import Deconvolution
from seabedava.processing.flow import Flow
from seabedava.processing.migration import Migration
from seabedava.processing.mute import Mute
from seabedava.processing.stack import Stack
from seabedava.processing.step import Step
from seabedava_gui.panels.flow.card import StepCard
from seabedava_gui.panels.panel import Tour, expect

if TYPE_CHECKING:
    from seabedava_gui.panels.flow.panel import FlowPanel


def tour(panel: "FlowPanel") -> Tour:
    document, steps = panel.document, panel.steps
    project, undo_index, count = document.project, document.undo_stack.index(), len(document.processing.flow.steps)
    yield "flow"
    expect(
        len(steps.cards) == count and panel.preview.spectrum.spectra, "each step has a card, and the shot a spectrum"
    )
    steps.add(Mute)
    mute = _chosen(panel, Mute)
    mute.form.edited.emit(Mute(intercept_ms=25))
    yield "flow-mute"
    expect(_changes_something(panel), "the mute takes something out")
    mute.up.click()
    expect(isinstance(document.processing.flow.steps[0], Mute), "the mute has moved up")
    mute.switch.click()
    yield ""
    expect(not _changes_something(panel), "a step that is off does nothing")
    mute.remove.click()
    expect(document.project == project, "removing the mute leaves the flow as it was")
    yield from _imaging(panel)
    band = _chosen(panel, BandPass)
    band.form.edited.emit(BandPass(high_hz=90_000))
    panel.whole_flow.click()
    yield "flow-unsuited-step"
    expect("Nyquist" in band.objection.text(), "a corner beyond the Nyquist frequency is refused")
    panel.ready.click()
    yield ""
    expect(not any(card.objection.text() for card in steps.cards), "the ready flow suits the line")
    document.undo_stack.setIndex(undo_index)
    panel.one_step.click()
    steps.select(next(iter(steps.cards), None))
    yield ""
    expect(document.project == project, "undo brings the flow back")


def _imaging(panel: "FlowPanel") -> Tour:
    document, flow = panel.document, panel.document.processing.flow
    document.change_processing("keep only the filter", flow=Flow(steps=flow.steps[:1]))
    panel.steps.add(Stack)
    expect("NMO" in _chosen(panel, Stack).objection.text(), "a stack asks for the NMO that it lacks")
    panel.add_imaging()
    expect(document.processing.flow == flow, "the imaging steps go to their places")
    deconvolution = _chosen(panel, Deconvolution)
    yield "flow-deconvolution"
    expect(_changes_something(panel), "the deconvolution takes something out")
    deconvolution.form.edited.emit(Deconvolution(gap_ms=15_000))
    expect("Gap is 15000" in deconvolution.objection.text(), "a gap longer than the traces is refused")
    yield "flow-long-gap"
    document.undo_stack.undo()
    for kind, axis in ((AngleGathers, Across.ANGLE), (Stack, Across.CDP), (Migration, Across.CDP)):
        _chosen(panel, kind)
        yield f"flow-{kind().kind.replace('_', '-')}"
        view = panel.preview.comparison
        is_drawn = panel.preview.isVisible() and view and view.axes[1] is axis and view.after.samples.any()
        expect(is_drawn, f"the {kind.display_name()} step shows what it makes")
    expect(_changes_something(panel), "the migration changes the stack")


def _chosen(panel: "FlowPanel", kind: type[Step]) -> StepCard:
    card = next(card for card in panel.steps.cards if card.kind is kind)
    panel.steps.select(card)
    return card


def _changes_something(panel: "FlowPanel") -> bool:
    view = panel.preview.comparison
    expect(
        view and panel.preview.isVisible(), f"the pictures are on show, and not: {panel.source.waiting.message.text()}"
    )
    return bool(view and view.difference is not None and view.difference.samples.any())
