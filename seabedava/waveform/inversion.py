"""A waveform inversion from end to end. The window and the command line both come through here."""

import hashlib
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from seabedava.column import Column, WaveformSettings
from seabedava.errors import InputError
from seabedava.imaging.scene_finding import find_scene
from seabedava.imaging.sections import analysis_of
from seabedava.imaging.traces import Traces
from seabedava.parallel import blas
from seabedava.pipeline import LineResult
from seabedava.processing.scene import Scene
from seabedava.processing.velocities import Velocities
from seabedava.processing.velocity_picking import pick
from seabedava.progress import SILENT, Monitor
from seabedava.project import Core, LineRecord, Processing
from seabedava.seabed.edits import Accept
from seabedava.settings import Settings, changed
from seabedava.survey.line import Line
from seabedava.waveform.beds import find_beds
from seabedava.waveform.checks import band_hz, check_settings, slices_of
from seabedava.waveform.ensemble import FLAG_MEANINGS, ColumnFlag, ensemble_of, fit_of
from seabedava.waveform.ground import usual_column
from seabedava.waveform.layers import VP
from seabedava.waveform.pilot import piloted
from seabedava.waveform.preparing import prepare_problem
from seabedava.waveform.problem import Problem
from seabedava.waveform.run import search_view
from seabedava.waveform.runs import OnGeneration, RunStore, all_runs, core_count
from seabedava.waveform.view import Judge

_USUAL_LAYERS = 30
_POLISH_COLUMNS = 6_000, 26_000  # what a polish costs, in columns of the search: without a slow bed, and with one
_TIMED_COLUMNS = 16
_NARROWER_DEG = 57.0, 47.0
_LEFT_OUT = (
    "Offsets beyond {:.0f} m were left out, as they hold waves that the column does not explain. These probably come "
    "from below it: a deeper column may take them in."
)


@dataclass(frozen=True)
class Plan:
    """A problem that has passed every check, and whose it is."""

    line: str
    cdp: int
    origin: str
    problem: Problem
    flags: ColumnFlag
    warnings: tuple[str, ...]

    def finished_runs(self, folder: Path) -> int:
        return len(RunStore(folder, self.problem).finished())

    def estimate_s(self, finished: int = 0) -> tuple[float, float]:
        """On this machine's cores, from the time of a few columns: the least and the most to expect."""
        problem, settings = self.problem.unsliced(), self.problem.settings
        column = usual_column(problem.window.centre_m_s, problem.middle_m, problem.medium.water_m_s)
        with blas().limit(limits=1):
            judge = Judge(search_view(problem))
            judge.misfits(column[None], settings.misfit)  # which may compile the kernel
            start_s = time.perf_counter()
            judge.misfits(np.repeat(column[None], _TIMED_COLUMNS, axis=0), settings.misfit)
            each_s = (time.perf_counter() - start_s) / _TIMED_COLUMNS
        searched = sum(one.individuals * one.generations for one in (settings.stage_one, settings.stage_two))
        rounds = -(-(settings.runs - finished) // core_count())
        polishing = settings.polish * len(self.problem.thickness_m) / len(problem.thickness_m)
        least, most = (rounds * each_s * (searched + polishing * extra) for extra in _POLISH_COLUMNS)
        return 0.7 * least, 1.1 * most


def usual_settings(result: LineResult) -> WaveformSettings:
    """Layers of a round thickness, and no less than an eighth of the shortest wavelength."""
    quarter_m = 0.25 * result.record.survey.water.velocity_m_s / band_hz(result)[1]
    layer_m = next((one for one in (0.05, 0.25, 0.5, 1.0, 2.0, 5.0) if one >= 0.5 * quarter_m), 10.0)
    spare_m = 0.25 * result.record.survey.water.velocity_m_s * float(np.nanmedian(result.picks.time_s))
    return WaveformSettings(depth_m=layer_m * np.clip(spare_m // layer_m, 8, _USUAL_LAYERS), layer_m=layer_m)


def usual_cdp(result: LineResult) -> int:
    """The middle of the bins of highest fold."""
    bins = result.geometry.bins
    full = bins.cdp[bins.fold >= 0.9 * bins.fold.max()]
    return int(full[len(full) // 2])


def origin_of(record: LineRecord, processing: Processing) -> str:
    """It changes with the data, the survey, the edits and the steps that the seabed's measurement sees."""
    survey = record.with_files(dict.fromkeys(record.files, Path())).survey
    edits = [one for one in record.edits if not isinstance(one, Accept)]
    parts: list[Settings | None] = [
        survey.water,
        survey.source,
        survey.streamer,
        survey.layout,
        survey.segy,
        survey.applied_gain,
    ]
    known = survey.known_seabed and changed(survey.known_seabed, line=None)
    parts += [known, *edits, *record.calibration_edits]
    texts = [
        one.model_dump_json(exclude_defaults=True) for one in (*parts, *processing.flow.for_measuring().steps) if one
    ]
    return hashlib.sha256(repr([sorted(record.checksums.items()), texts]).encode()).hexdigest()[:16]


def make_plan(
    line: Line,
    result: LineResult,
    cdp: int,
    settings: WaveformSettings,
    cores: Sequence[Core] = (),
    monitor: Monitor = SILENT,
) -> Plan:
    """Raises `InputError` for whatever cannot work. The result's record supplies the user's own velocities."""
    if not 1 <= cdp <= (last := len(line.geometry.bins.cdp)):
        raise InputError(f"{line.path}: there is no cdp {cdp}. Give one from 1 to {last}, as in profile.csv.")
    check_settings(line, result, settings)

    def narrower() -> Iterator[Problem]:
        with suppress(InputError):  # too few offsets would be left
            for angle_deg in (one for one in _NARROWER_DEG if one < settings.max_angle_deg):
                narrow = prepare_problem(
                    line, result, cdp - 1, changed(settings, max_angle_deg=angle_deg), scene, cores
                )
                yield replace(narrow, settings=settings)

    with blas().limit(limits=1):
        scene = _scene_at(line, result, cdp, monitor)
        monitor.report("Making the supergather", 0.0)
        whole = prepare_problem(line, result, cdp - 1, settings, scene, cores)
        problem = piloted(whole, narrower(), lambda: monitor.report("Placing the seabed", 0.5))
    warnings = [_LEFT_OUT.format(problem.layout.offset_m.max())] if len(problem.start_s) < len(whole.start_s) else []
    if (base_m := settings.layer_count * settings.layer_m) > 1.001 * settings.depth_m:
        warnings.append(f"The column reaches {base_m:g} m, as its layers are whole.")
    calibration, flags = result.calibration, ColumnFlag(0)
    flags |= 0 if calibration.has_scale else ColumnFlag.UNCALIBRATED
    flags |= ColumnFlag.DOUBTFUL_WAVELET if line.signature is None and calibration.pulse_is_doubtful else 0
    flags |= ColumnFlag.COARSE_SLICES if slices_of(line, result, settings)[1] else 0
    return Plan(result.record.name, cdp, origin_of(result.record, result.processing), problem, flags, tuple(warnings))


def _scene_at(line: Line, result: LineResult, cdp: int, monitor: Monitor) -> Scene:
    """With the user's velocities, or else with picks at this place alone."""
    record, flow, water_m_s = result.record, result.processing.flow, line.survey.water.velocity_m_s
    scene, (ahead, analysis) = find_scene(line, flow, record.edits, monitor), analysis_of(flow)
    if record.velocities:
        return replace(scene, velocities=Velocities(record.velocities))
    if (pool := Traces(line, scene).pool(ahead, cdp - 1, analysis.pooled_bins)) is None:
        return scene
    return replace(scene, velocities=Velocities((pick(analysis.semblance(pool), scene, cdp, water_m_s),)))


def invert(
    plan: Plan,
    folder: Path | None = None,
    executor: Executor | None = None,
    monitor: Monitor = SILENT,
    on_generation: OnGeneration | None = None,
) -> Column:
    """Finished runs are kept in the folder, and those already there are not done again."""
    problem, settings = plan.problem, plan.problem.settings
    runs = all_runs(problem, RunStore(folder, problem) if folder else None, executor, monitor, on_generation)
    with blas().limit(limits=1):
        ensemble = ensemble_of(problem, runs)
        fit = fit_of(problem, runs, ensemble)
    layout, medium, _ = problem.adjusted(ensemble.best.adjustments)
    flags, own, window = plan.flags | ensemble.flags, slice(settings.layer_count), problem.unsliced().window
    warnings = [*(FLAG_MEANINGS[one] for one in flags), *plan.warnings]
    vp_m_s = problem.by_layer(ensemble.median)[VP]
    is_outside = (vp_m_s < window.low_m_s[own]) | (vp_m_s > window.high_m_s[own])
    if is_outside.any() and (settings.vp_min_m_s or settings.vp_max_m_s or settings.core):
        warnings.append(f"The data took Vp out of the search window in {is_outside.sum()} of the layers.")
    beds = find_beds(
        ensemble.median, ensemble.draws, problem.slice_m, problem.wavelength_m, medium.water_m_s, layout.water_depth_m
    )
    return Column(
        line=plan.line,
        cdp=plan.cdp,
        settings=settings,
        origin=plan.origin,
        water_depth_m=layout.water_depth_m,
        low_hz=problem.low_hz,
        high_hz=problem.high_hz,
        reference_hz=medium.reference_hz,
        qp=medium.qp,
        **ensemble.bands(problem),
        window_low_m_s=window.low_m_s[own].tolist(),
        window_high_m_s=window.high_m_s[own].tolist(),
        window_origin=window.origin,
        runs_used=ensemble.runs_used,
        beds=beds,
        fit=fit,
        flags=tuple(str(one.name).lower() for one in flags),
        warnings=tuple(warnings),
    )
