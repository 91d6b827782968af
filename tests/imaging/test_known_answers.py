import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import hilbert

from seabedava.imaging.scene_finding import find_scene
from seabedava.imaging.sections import image_line, make_sections, pick_velocities
from seabedava.imaging.traces import Traces
from seabedava.picking.direct_wave import by_direct_wave, early_arrivals
from seabedava.picking.line import pick_line
from seabedava.processing.angle_gathers import AngleGathers
from seabedava.processing.deconvolution import Deconvolution
from seabedava.processing.designature import Designature
from seabedava.processing.flow import Flow
from seabedava.processing.nmo import Nmo
from seabedava.processing.stack import Stack
from seabedava.processing.velocities import VelocityFunction
from seabedava.progress import SILENT
from seabedava.seabed.direct_wave import observe_direct_wave
from seabedava.settings import changed
from tests.imaging.ray_lines import INTERVAL_S, WATER_M_S, ray_line, through_layers_s

THICKNESS_M, VELOCITY_M_S = np.array([120.0, 70, 110, 130]), np.array([WATER_M_S, 1650, 1850, 2100])
VERTICAL_S = np.cumsum(2 * THICKNESS_M / VELOCITY_M_S)
RMS_M_S = np.sqrt(np.cumsum(2 * THICKNESS_M * VELOCITY_M_S) / VERTICAL_S)
APEX_M, APEX_S, DIP_RAD, BED_AT_M, BED_DEPTH_M = 1250.0, 0.26, np.radians(12), 1450.0, 330.0


def bounces_s(offset_m, count):
    return np.hypot(offset_m, 2 * count * THICKNESS_M[0]) / WATER_M_S


@pytest.fixture(scope="module")
def layered(tmp_path_factory):
    def arrivals(source_m, receiver_m):
        offset_m = source_m - receiver_m
        for count in (1, 2, 3):
            yield bounces_s(offset_m, count), -((-0.35) ** count)
        for base in (2, 3, 4):
            yield through_layers_s(offset_m, THICKNESS_M[:base], VELOCITY_M_S[:base]), 0.1

    record, line, flow = ray_line(tmp_path_factory.mktemp("layered"), arrivals, shots=44, channels=36, samples=620)
    return record, line, flow, find_scene(line, flow)


@pytest.fixture(scope="module")
def structured(tmp_path_factory):
    """All at the water's velocity, so that rays are straight."""

    def arrivals(source_m, receiver_m):
        yield bounces_s(source_m - receiver_m, 1), 0.35
        legs_m = (np.hypot(one - APEX_M, WATER_M_S * APEX_S / 2) for one in (source_m, receiver_m))
        yield sum(legs_m) / WATER_M_S, 0.03
        normal_m = (BED_DEPTH_M + (source_m - BED_AT_M) * np.tan(DIP_RAD)) * np.cos(DIP_RAD)
        image_m = source_m - 2 * normal_m * np.sin(DIP_RAD), 2 * normal_m * np.cos(DIP_RAD)
        yield np.hypot(receiver_m - image_m[0], image_m[1]) / WATER_M_S, 0.1

    record, line, flow = ray_line(tmp_path_factory.mktemp("dip"), arrivals, shots=80, channels=12, samples=640)
    given = VelocityFunction(cdp=1, times_ms=(0.0,), velocities_m_s=(WATER_M_S,))
    sections = image_line(line, changed(record, velocities=(given,)), flow)
    return line.geometry.bins.x_m, sections


def test_the_multiple_times_the_seabed(layered):
    scene = layered[3]
    assert np.median(scene.seabed_s) == pytest.approx(VERTICAL_S[0], abs=0.001)
    assert not scene.warnings


def test_noise_ahead_of_the_seabed_is_never_taken_for_a_direct_wave(layered):
    line = layered[1]
    seabed = pick_line(line, Flow())
    for delay_s in np.arange(0, 0.05, 0.002):
        model = replace(seabed.model, delay_s=delay_s)
        assert by_direct_wave(early_arrivals(line, model, seabed.track, SILENT), model) is None
        assert observe_direct_wave(line, model, seabed.track, seabed.healthy, SILENT) is None


def test_without_a_multiple_the_times_are_within_the_stated_doubt(structured):
    scene = structured[1].scene
    doubt_ms = float(re.search(r"off by about ([\d.]+) ms", " ".join(scene.warnings))[1])
    assert abs(np.median(scene.seabed_s) - VERTICAL_S[0]) < doubt_ms / 1000 < 0.006


def test_automatic_picks_are_the_primaries_at_their_rms_velocities(layered):
    _, line, flow, scene = layered
    for function in pick_velocities(line, scene, flow).functions:
        assert function.times_ms == pytest.approx(1000 * VERTICAL_S, abs=2)
        assert function.velocities_m_s == pytest.approx(RMS_M_S, rel=0.015)


def test_a_minimum_phase_pulse_starts_at_its_reflector_and_changes_no_pick(layered):
    _, line, _, scene = layered
    flow = Flow(steps=(Designature(phase="minimum"),)).with_imaging()
    scene = replace(scene, velocities=pick_velocities(line, scene, flow))
    for function in scene.velocities.functions:
        assert function.times_ms == pytest.approx(1000 * VERTICAL_S, abs=2)
        assert function.velocities_m_s == pytest.approx(RMS_M_S, rel=0.015)
    flat = Traces(line, scene).pool(flow.split(Stack)[0], 50, 1)
    size = np.abs(flat.samples[0])
    assert flat.time_s[0][(size > 0.1 * size.max()).argmax()] == pytest.approx(VERTICAL_S[0] + 0.002, abs=0.002)


def test_the_stack_has_each_reflector_on_a_peak(layered):
    _, line, flow, scene = layered
    stack = make_sections(line, replace(scene, velocities=pick_velocities(line, scene, flow)), flow).stack
    trace, time_s = stack.samples[len(stack.samples) // 2], stack.time_s[0]
    for vertical_s in VERTICAL_S:
        near = np.abs(time_s - vertical_s) < 0.015
        assert time_s[near][trace[near].argmax()] == pytest.approx(vertical_s, abs=0.0015)
        assert trace[near].max() > -1.3 * trace[near].min()


def test_without_designature_moveout_still_takes_the_pulses_delay_off(layered):
    _, line, _, scene = layered
    pool = Traces(line, scene).pool(Flow(), 50, 3)
    late = replace(pool, first_sample_s=pool.first_sample_s + 0.006, delay_s=pool.delay_s + 0.006)
    flat = Nmo().apply(late)
    assert flat.delay_s == 0
    for samples in (flat.samples, AngleGathers(max_angle_deg=30).by_angle(late, 51)):
        peaks_s = flat.time_s[0][samples[np.abs(samples).max(axis=1) > 0.2].argmax(axis=1)]
        assert len(peaks_s) > 5
        assert peaks_s == pytest.approx(VERTICAL_S[0], abs=0.0015)


@pytest.mark.parametrize("ahead", [(), (Designature(),)])
def test_deconvolution_takes_the_multiples_and_leaves_the_primary(layered, ahead):
    _, line, _, scene = layered
    rows = np.flatnonzero(line.geometry.channel_index < 4)
    before, after = (Traces(line, scene).through(Flow(steps=one), rows) for one in (ahead, (*ahead, Deconvolution())))

    def size(samples, arrival_s):
        return np.linalg.norm(samples[np.abs(before.time_s - arrival_s[:, None]) < 0.012])

    primary_s, multiple_s = (bounces_s(before.offset_m, count) for count in (1, 2))
    assert size(after.samples - before.samples, primary_s) < 0.01 * size(before.samples, primary_s)
    assert 20 * np.log10(size(after.samples, multiple_s) / size(before.samples, multiple_s)) < -10
    buried_s = through_layers_s(before.offset_m, THICKNESS_M[:3], VELOCITY_M_S[:3])
    assert size(after.samples - before.samples, buried_s) < 0.05 * size(before.samples, buried_s)


def test_a_diffraction_collapses_to_its_apex(structured):
    x_m, sections = structured
    time_s = sections.stack.time_s[0]
    window = (time_s > APEX_S - 0.03) & (time_s < APEX_S + 0.04)
    stack, migrated = (np.abs(hilbert(one.samples))[:, window] ** 2 for one in (sections.stack, sections.migrated))
    at_bin, at_time = np.unravel_index(migrated.argmax(), migrated.shape)
    assert x_m[at_bin] == pytest.approx(APEX_M, abs=6.3)
    assert time_s[window][at_time] == pytest.approx(APEX_S, abs=2 * INTERVAL_S)
    is_near, is_around = np.abs(x_m - APEX_M) < 15, np.abs(x_m - APEX_M) < 120
    assert stack[is_near].sum() < 0.25 * stack[is_around].sum()
    assert migrated[is_near].sum() > 0.9 * migrated[is_around].sum()


def test_a_dipping_bed_moves_to_its_place(structured):
    x_m, sections = structured
    inner, time_s = np.flatnonzero((x_m > 1400) & (x_m < 1700)), sections.stack.time_s[0]
    true_s = 2 * (BED_DEPTH_M + (x_m[inner] - BED_AT_M) * np.tan(DIP_RAD)) / WATER_M_S
    is_near = np.abs(time_s - true_s[:, None]) < 0.03
    stack_s, migrated_s = (
        time_s[(one.samples[inner] * is_near).argmax(axis=1)] for one in (sections.stack, sections.migrated)
    )
    assert (true_s - stack_s).min() > 0.007
    assert np.abs(migrated_s - true_s).max() < 0.005
    static_s = np.median(sections.scene.seabed_s) - VERTICAL_S[0]
    assert np.abs(migrated_s - static_s - true_s).max() < 0.001
