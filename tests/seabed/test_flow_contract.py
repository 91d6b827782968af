"""Tidying the picture must not change Rpp. Every kind of step is tried here."""

import numpy as np
import pytest

from seabedava.errors import InputError
from seabedava.processing.angle_gathers import AngleGathers
from seabedava.processing.bandpass import BandPass
from seabedava.processing.deconvolution import Deconvolution
from seabedava.processing.designature import Designature
from seabedava.processing.flow import STEP_TYPES, Flow
from seabedava.processing.migration import Migration
from seabedava.processing.mute import Mute
from seabedava.processing.nmo import Nmo
from seabedava.processing.spreading import Spreading
from seabedava.processing.stack import Stack
from seabedava.processing.trace_edit import TraceEdit
from seabedava.processing.velocity_analysis import VelocityAnalysis
from seabedava.qc.flags import TraceFlag, has
from tests.judging import processed

EXAMPLES = {
    BandPass: [BandPass(low_hz=20, high_hz=300), BandPass(low_hz=45, high_hz=160), BandPass(low_hz=60, order=8)],
    Spreading: [Spreading(power=2), Spreading(by_velocities=True)],
    Mute: [Mute(intercept_ms=10, velocity_m_s=1600)],
    TraceEdit: [TraceEdit(action="kill", channels=(6,)), TraceEdit(action="reverse", channels=(19,))],
    Designature: [Designature(phase="minimum")],
    VelocityAnalysis: [VelocityAnalysis()],
    Deconvolution: [Deconvolution()],
    AngleGathers: [AngleGathers()],
    Nmo: [Nmo(stretch_percent=10)],
    Stack: [Stack()],
    Migration: [Migration()],
}


@pytest.fixture(scope="module")
def unprocessed(small_line):
    return processed(small_line, flow=Flow())


@pytest.mark.parametrize("step", [step for kind in STEP_TYPES for step in EXAMPLES[kind]], ids=lambda step: step.kind)
def test_a_step_changes_rpp_by_under_one_per_cent(small_line, unprocessed, step):
    result = processed(small_line, flow=Flow(steps=(step,)))
    used = (result.status == "used") & (unprocessed.status == "used")
    assert used.sum() > 0.9 * (unprocessed.status == "used").sum()
    assert np.median(np.abs(result.picks.value[used] / unprocessed.picks.value[used] - 1)) < 0.01


def test_the_calibration_still_sees_the_multiple_behind_the_whole_flow(small_line, unprocessed):
    result = processed(small_line, flow=Flow().with_imaging())
    np.testing.assert_array_equal(result.status, unprocessed.status)
    np.testing.assert_array_equal(result.picks.value, unprocessed.picks.value)


def test_edits_of_the_flow_do_reach_the_measurement(small_line):
    steps = (*EXAMPLES[TraceEdit], Mute(intercept_ms=0, velocity_m_s=1200))
    result = processed(small_line, flow=Flow(steps=steps))
    flags, channel = result.picks.flags, result.geometry.channel
    np.testing.assert_array_equal(has(flags, TraceFlag.KILLED), channel == 6)
    assert not has(flags, TraceFlag.REVERSED).any()
    assert has(flags[channel == 24], TraceFlag.MUTED).all()
    assert not has(flags[channel == 2], TraceFlag.MUTED).any()


def test_a_filter_that_takes_the_signal_is_refused(small_line):
    with pytest.raises(InputError, match="filters stop most of the seabed's signal"):
        processed(small_line, flow=Flow(steps=(BandPass(high_hz=20, order=8),)))
