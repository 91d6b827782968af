"""The stages in order, and what a change makes stale. The window and the command line both come through here."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from seabedava.arrays import Array, put
from seabedava.errors import InputError
from seabedava.parallel import blas
from seabedava.processing.band import find_band, sample_of_near_traces
from seabedava.processing.bandpass import BandPass
from seabedava.processing.flow import Flow
from seabedava.progress import SILENT, Monitor
from seabedava.project import LineRecord, Processing, Project, unused_name
from seabedava.qc.flags import EQUIPMENT_FLAGS, PLACE_FLAGS, TraceFlag, has
from seabedava.seabed.amplitude_faults import about_clipped_seabed, why_unmeasurable
from seabedava.seabed.edits import Accept, MovePick, Retrack
from seabedava.seabed.measure import measure_line
from seabedava.seabed.profile import LineInversion, Profile, in_range
from seabedava.seabed.repick import apply_edits, remeasure
from seabedava.seabed.results import Calibration, Picks, water_depth
from seabedava.settings import changed
from seabedava.survey.acquisition import Position, Survey
from seabedava.survey.geometry import Geometry
from seabedava.survey.line import Line, open_line


@dataclass(frozen=True)
class LineResult:
    """All that is known of a line, and what it was made from. It needs no access to the data."""

    record: LineRecord
    processing: Processing
    geometry: Geometry
    calibration: Calibration
    automatic: Picks
    picks: Picks  # with the edits
    profile: Profile
    warnings: tuple[str, ...]
    remeasured: dict[MovePick | Retrack, Picks] = field(default_factory=dict, repr=False)  # spares reading again

    @cached_property
    def inversion(self) -> LineInversion:
        return LineInversion(self.geometry, self.record.survey.water, self.calibration, self.processing.rpp)

    @cached_property
    def water_depth_m(self) -> Array:
        return water_depth(self.geometry, self.picks)[0]

    @property
    def is_repicked(self) -> bool:
        """The checks of the depth were made before the interpreter moved a pick or drew a guide."""
        return any(isinstance(edit, MovePick | Retrack) for edit in self.record.edits)

    @cached_property
    def depth_errors_m(self) -> Array:
        """One sigma (bins, `DEPTH_ERROR_SOURCES`), apart from the tide."""
        return water_depth(self.geometry, self.picks)[1]

    @cached_property
    def status(self) -> Array:
        """Of each trace: used, outside or rejected."""
        picks = self.picks
        within = in_range(picks, self.processing.inversion)
        only_misplaced = has(picks.flags, PLACE_FLAGS) & ~has(picks.flags, EQUIPMENT_FLAGS | TraceFlag.MANUAL_REJECT)
        return np.where(
            ~within & (picks.usable | only_misplaced), "outside", np.where(picks.usable, "used", "rejected")
        )


def open_record(record: LineRecord, monitor: Monitor = SILENT) -> Line:
    return replace(open_line(record.path, record.survey, monitor, record.more_paths), name=record.name)


def ready_flow(line: Line) -> Flow:
    """For a well-site survey: swell noise off, and then the steps to a migrated section."""
    band = find_band(sample_of_near_traces(line), line.sample_interval_s)
    low_hz = 0.5 * band.low_hz if band else 0.015 / line.sample_interval_s
    return Flow(steps=(BandPass(low_hz=max(float(f"{low_hz:.2g}"), 0.1), order=6),)).with_imaging()


def new_project(lines: Sequence[Path | Sequence[Path]], survey: Survey, monitor: Monitor = SILENT) -> Project:
    """With the ready flow. Every file is opened, so that a bad one is named before any long work.

    A line is one file, or several in the order of shooting.
    """
    records: list[LineRecord] = []
    flows = []
    for path, *more in ([line] if isinstance(line, Path) else line for line in lines):
        flows.append(ready_flow(open_line(path, survey, monitor, more)))
        name = unused_name(path, (record.name for record in records))
        records.append(LineRecord.of(name, path, survey, monitor, more))
    return Project(lines=tuple(records), processing=Processing(flow=flows[0]))


def needs_measuring(earlier: LineResult, record: LineRecord, processing: Processing) -> bool:
    """Whether the traces must be read and the line calibrated again."""

    def inputs(record: LineRecord, processing: Processing) -> tuple[object, ...]:
        survey = record.with_files(dict.fromkeys(record.files, Path())).survey
        if earlier.geometry.epsg is None:  # then the grid only names the coordinates
            survey = changed(survey, position=Position())
        return (
            record.checksums,
            survey,
            record.calibration_edits,
            processing.flow.for_measuring(),
            processing.rpp.recipe,
        )

    return inputs(earlier.record, earlier.processing) != inputs(record, processing)


def stale_bins(earlier: LineResult, record: LineRecord, processing: Processing) -> Array:
    """Which rows of an earlier result may no longer hold. Quick, as nothing is computed."""
    geometry, before = earlier.geometry, earlier.processing
    if needs_measuring(earlier, record, processing) or (before.rpp, before.inversion) != (
        processing.rpp,
        processing.inversion,
    ):
        return np.ones(len(geometry.bins.cdp), bool)
    old, new = ([edit for edit in one.edits if not isinstance(edit, Accept)] for one in (earlier.record, record))
    shared = next(
        (at for at, pair in enumerate(zip(old, new, strict=False)) if pair[0] != pair[1]), min(len(old), len(new))
    )
    touched = np.zeros(len(geometry.shot), bool)
    for edit in old[shared:] + new[shared:]:
        touched |= edit.place.holds(geometry)
    own = np.bincount(geometry.bin_index[touched], minlength=len(geometry.bins.cdp))
    reach = processing.rpp.pooled_bins // 2
    pooled: Array = np.convolve(own, np.ones(2 * reach + 1))[reach : reach + len(own)] > 0
    return pooled


def process_line(
    record: LineRecord, processing: Processing, earlier: LineResult | None = None, monitor: Monitor = SILENT
) -> LineResult:
    """Whatever still holds of an earlier result is kept, and the outcome is the same as without it."""
    if earlier is None or needs_measuring(earlier, record, processing):
        with blas().limit(limits=1):  # its threads would round differently from one machine to the next
            return _from_traces(record, processing, monitor)
    result = with_edits(earlier, record, processing, monitor=monitor)
    bins = np.flatnonzero(stale_bins(earlier, record, processing))
    if not bins.size:
        return result
    rows = result.inversion.profile(result.picks, bins, processing.inversion, monitor)
    return _sharing_inversion(result, replace(result, profile=put(earlier.profile, bins, rows)))


def with_edits(
    earlier: LineResult, record: LineRecord, processing: Processing, line: Line | None = None, monitor: Monitor = SILENT
) -> LineResult:
    """The picks brought up to date, but not the profile: enough to fit any one bin at once.

    `line` spares opening the file again. The line must not need measuring.
    """
    known = earlier.remeasured

    def measured_again(edit: MovePick | Retrack) -> Picks:
        nonlocal line
        if edit not in known:
            line = line or open_record(record, monitor)
            known[edit] = remeasure(line, earlier.calibration, earlier.automatic, edit, processing.rpp, monitor)
        return known[edit]

    same = record.edits == earlier.record.edits
    picks = earlier.picks if same else apply_edits(earlier.geometry, earlier.automatic, record.edits, measured_again)
    return _sharing_inversion(earlier, replace(earlier, record=record, processing=processing, picks=picks))


def _sharing_inversion(earlier: LineResult, result: LineResult) -> LineResult:
    """Hand on the tables of spherical weights, which take longer to make than a bin takes to fit."""
    if earlier.processing.rpp == result.processing.rpp:
        vars(result)["inversion"] = earlier.inversion
    return result


def _from_traces(record: LineRecord, processing: Processing, monitor: Monitor) -> LineResult:
    line = open_record(record, monitor)
    processing.flow.check(line)
    flow, rpp, geometry = processing.flow.for_measuring(), processing.rpp, line.geometry
    try:
        calibration, automatic = measure_line(line, flow, rpp, record.calibration_edits, monitor)
    except InputError as error:
        if causes := why_unmeasurable(line):
            raise InputError(" ".join([str(error), *causes])) from error
        raise
    picks = apply_edits(
        geometry, automatic, record.edits, lambda edit: remeasure(line, calibration, automatic, edit, rpp, monitor)
    )
    inversion = LineInversion(geometry, record.survey.water, calibration, rpp)
    profile = inversion.profile(picks, np.arange(len(geometry.bins.cdp)), processing.inversion, monitor)
    warnings = (
        *line.warnings,
        *_about_guesses(record.survey),
        *calibration.warnings,
        *about_clipped_seabed(automatic.flags),
    )
    result = LineResult(record, processing, geometry, calibration, automatic, picks, profile, warnings)
    vars(result)["inversion"] = inversion
    return result


def _about_guesses(survey: Survey) -> list[str]:
    text = (
        f"These values of the survey are only guessed: {', '.join(survey.guessed)}. The intervals allow for guessed "
        "depths and velocity, but not for a wrong group or density. Enter the true values from the survey's log."
    )
    return [text] if survey.guessed else []


def check_files(record: LineRecord, monitor: Monitor = SILENT) -> None:
    """Raises `InputError` if a file has gone or changed since the line was added, as its edits may not fit another."""
    for role, problem in record.file_problems(monitor).items():
        state = "is not there" if problem == "missing" else "has changed since the line was added"
        raise InputError(
            f"{record.files[role]}: the {role} file of line {record.name} {state}. Put the original back, or open the "
            "project in the window, which will ask which file to use."
        )
