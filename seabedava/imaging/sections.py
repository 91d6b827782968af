"""The stages from a line to its sections. The window and the command line both come through here."""

from dataclasses import dataclass, replace

import numpy as np

from seabedava.arrays import Array
from seabedava.errors import InputError
from seabedava.imaging.scene_finding import find_scene
from seabedava.imaging.traces import Traces
from seabedava.parallel import in_parallel
from seabedava.processing.angle_gathers import AngleGathers
from seabedava.processing.flow import Flow
from seabedava.processing.migration import Migration
from seabedava.processing.nmo import Nmo
from seabedava.processing.scene import Scene
from seabedava.processing.stack import Stack, Sums
from seabedava.processing.step import Gather
from seabedava.processing.velocities import Velocities, VelocityFunction
from seabedava.processing.velocity_analysis import USUAL_INTERVAL_BINS, VelocityAnalysis
from seabedava.processing.velocity_picking import pick, without_outliers
from seabedava.progress import SILENT, Monitor
from seabedava.project import LineRecord
from seabedava.seabed.edits import Retrack
from seabedava.settings import changed
from seabedava.survey.geometry import Geometry
from seabedava.survey.line import Line

_FULL_FOLD = 0.6  # of the greatest; at the ends of a line the traces span too few offsets
_FEWEST_BINS = 8


@dataclass(frozen=True)
class Sections:
    """Each has a trace for every bin, and amplitudes of no absolute scale."""

    flow: Flow
    scene: Scene  # with the velocities that were used
    stack: Gather
    migrated: Gather | None
    fold: Array
    warnings: tuple[str, ...]


def scene_inputs(record: LineRecord, flow: Flow) -> tuple[object, ...]:
    """All that a line's scene depends on."""
    guides = tuple(edit for edit in record.edits if isinstance(edit, Retrack))
    return record.checksums, record.survey, guides, flow.for_measuring()


def check_flow(line: Line, flow: Flow) -> None:
    """Raises `InputError` unless the flow leads to a section of this line."""
    flow.check(line)
    for at, why in flow.misplaced().items():
        raise InputError(f"{line.path}: step {at + 1} of the flow, {flow.steps[at].kind}, cannot stand there. {why}")
    if flow.first(Stack) is None:
        raise InputError(f"{line.path}: the flow makes no section. Add an NMO and a stack step, or switch them on.")


def analysis_of(flow: Flow) -> tuple[Flow, VelocityAnalysis]:
    """The steps that the traces go through before they are analysed, and the analysis's settings."""
    return flow.split(VelocityAnalysis, Nmo, Stack, Migration)[0], flow.first(VelocityAnalysis) or VelocityAnalysis()


def analysed_bins(geometry: Geometry, analysis: VelocityAnalysis) -> Array:
    """Evenly spaced over the part of the line that has most of its fold."""
    bins = geometry.bins
    fold = np.convolve(bins.fold, np.ones(analysis.pooled_bins))[analysis.pooled_bins // 2 :][: len(bins.fold)]
    full = np.flatnonzero(fold >= _FULL_FOLD * np.quantile(fold, 0.95))
    apart = max(analysis.interval_m / bins.spacing_m, 1) if analysis.interval_m else USUAL_INTERVAL_BINS
    count = max(round((full[-1] - full[0]) / apart), 1)
    wanted = full[0] + (np.arange(count) + 0.5) * (full[-1] - full[0]) / count
    return np.unique(full[np.minimum(np.searchsorted(full, wanted), len(full) - 1)])


def pick_velocities(line: Line, scene: Scene, flow: Flow, monitor: Monitor = SILENT) -> Velocities:
    ahead, analysis = analysis_of(flow)
    water_m_s = line.survey.water.velocity_m_s
    traces = Traces(line, replace(scene, velocities=Velocities.constant(water_m_s)))

    places, bins = analysed_bins(line.geometry, analysis).tolist(), line.geometry.bins
    aside = (places[-1] - places[0]) // max(3 * len(places) - 3, 1)

    def picked(place: int) -> VelocityFunction | None:
        """Where the ground changes within a pool nothing is coherent, so a bare place gives way to one beside it."""
        bare = None
        for index in dict.fromkeys((place, min(place + aside, places[-1]), max(place - aside, places[0]))):
            if (pool := traces.pool(ahead, index, analysis.pooled_bins)) is not None:
                function = pick(analysis.semblance(pool), scene, int(bins.cdp[index]), water_m_s)
                if len(function.times_ms) > 1:
                    return function
                bare = bare or function
        return bare

    found = in_parallel(picked, places, monitor, "Picking velocities")
    functions = {one.cdp: one for one in found if one}
    return without_outliers([functions[cdp] for cdp in sorted(functions)]) if functions else traces.scene.velocities


def with_velocities(line: Line, scene: Scene, record: LineRecord, flow: Flow, monitor: Monitor = SILENT) -> Scene:
    """The user's own if the line has any, else the flow's analysis picks them, else they are the water's."""
    if record.velocities:
        return replace(scene, velocities=Velocities(record.velocities))
    if flow.first(VelocityAnalysis) is None:
        doubt = "The flow has no velocity analysis and the line no velocities, so the water's is used at all times."
        return replace(scene, warnings=(*scene.warnings, doubt))
    velocities = pick_velocities(line, scene, flow, monitor)
    last_ms = max(one.times_ms[-1] for one in velocities.functions)
    end_ms = 1000 * scene.time_s(line.sample_interval_s)[-1]
    doubts = []
    if all(len(one.times_ms) == 1 for one in velocities.functions):
        doubts.append("No reflector below the seabed could be picked, so the water's velocity is used at all times.")
    elif last_ms < 0.5 * end_ms:
        doubts.append(f"No velocity could be picked below {last_ms:.0f} ms, so the last one is used from there down.")
    places = len(analysed_bins(line.geometry, analysis_of(flow)[1]))
    if bare := places - len(velocities.functions):
        doubts.append(
            f"No reflector could be picked at {bare} of {places} places, which take their neighbours' velocities."
        )
    return replace(scene, velocities=velocities, warnings=(*scene.warnings, *doubts))


def make_sections(line: Line, scene: Scene, flow: Flow, monitor: Monitor = SILENT) -> Sections:
    """With the scene's velocities."""
    check_flow(line, flow)
    ahead, behind = flow.split(Stack)
    traces, geometry = Traces(line, scene), line.geometry

    def summed(rows: Array) -> tuple[Sums, Gather]:
        cdp = geometry.bins.cdp[geometry.bin_index[rows]]
        sums = Sums.over(cdp.min(), cdp.max(), scene.sample_count)
        for _, gather in traces.in_blocks(ahead, rows):
            if monitor.cancel.is_set():
                break
            sums.add(gather)
        return sums, gather

    sums = Sums.over(1, geometry.bins.cdp[-1], scene.sample_count)
    parts = in_parallel(summed, traces.runs(np.arange(len(geometry.shot))), monitor, "Stacking")
    for part, _ in parts:
        sums.merge(part)
    after_stack, from_migration = changed(behind, steps=behind.steps[1:]).split(Migration)
    stack, migrated = after_stack.apply(sums.section(parts[0][1])), None
    if migration := from_migration.first(Migration):
        migrated = changed(flow, steps=from_migration.steps[1:]).apply(migration.apply(stack, monitor))
    warnings = (*scene.warnings, *_about_the_mute(line, scene, sums.count))
    if migration and len(sums.count) < _FEWEST_BINS:
        warnings += (f"The line has under {_FEWEST_BINS} bins, so its migration means nothing. Use the stack.",)
    return Sections(flow, scene, stack, migrated, sums.count.max(axis=1), warnings)


def _about_the_mute(line: Line, scene: Scene, count: Array) -> list[str]:
    at = np.clip(np.round((scene.seabed_s - scene.first_s) / line.sample_interval_s), 0, scene.sample_count - 1)
    if np.mean(count[np.arange(len(count)), at.astype(int)] > 0) > 0.25:
        return []
    return ["The mutes take the seabed out of the section, as no trace is near enough. Raise the NMO step's stretch."]


def image_line(line: Line, record: LineRecord, flow: Flow, monitor: Monitor = SILENT) -> Sections:
    check_flow(line, flow)
    scene = with_velocities(line, find_scene(line, flow, record.edits, monitor), record, flow, monitor)
    return make_sections(line, scene, flow, monitor)


def angle_gather(line: Line, scene: Scene, flow: Flow, bin_index: int) -> tuple[Array, Array]:
    """The angles, and the samples as (angles, times) on the scene's time axis."""
    ahead, step = flow.split(AngleGathers, Nmo, Stack, Migration)[0], flow.first(AngleGathers) or AngleGathers()
    if (pool := Traces(line, scene).pool(ahead, bin_index, step.pooled_bins)) is None:
        return step.angles_deg, np.zeros((len(step.angles_deg), scene.sample_count), np.float32)
    return step.angles_deg, step.by_angle(pool, int(line.geometry.bins.cdp[bin_index]))
