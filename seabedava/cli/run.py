"""`seabedava run` and `seabedava demo`."""

from collections.abc import Mapping
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seabedava.cli.console import progress, warn
from seabedava.cli.options import (
    AnglesOption,
    CoresFile,
    Damping,
    MaxAngle,
    MethodOption,
    MinAngle,
    NearAngle,
    OutFolder,
    Realizations,
    Seed,
    SettingsFile,
    SurveyFile,
    inversion_options,
    with_file,
    with_options,
)
from seabedava.cli.projects import open_project

if TYPE_CHECKING:
    from seabedava.pipeline import LineResult
    from seabedava.project import Project


class Recipe(StrEnum):
    MATCHED = "matched"
    PEAK = "peak"


def demo(out: OutFolder) -> None:
    """Write a simulated line and its results."""
    from seabedava.demo import demo_project

    with progress() as monitor:
        project = demo_project(out, monitor)
    _run_project(project, {}, out)


def run(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="SEG-Y or SU lines, or one project.")],
    out: OutFolder,
    survey: SurveyFile = None,
    join: Annotated[
        bool | None,
        typer.Option("--join/--separate", help="The files are one line, or each is one.  [default: by their tracks]"),
    ] = None,
    angles: AnglesOption = None,
    min_angle: MinAngle = None,
    max_angle: MaxAngle = None,
    method: MethodOption = None,
    near_angle: NearAngle = None,
    seed: Seed = None,
    realizations: Realizations = None,
    damping: Damping = None,
    recipe: Annotated[Recipe | None, typer.Option(help="peak is the paper's recipe, for comparison.")] = None,
    settings: SettingsFile = None,
    cores: CoresFile = None,
    calibrate_at: Annotated[str | None, typer.Option(metavar="NAME", help="The core that sets the scale.")] = None,
) -> None:
    """Shot records, or a saved project, to profile.csv, picks.csv and project.seabedava."""
    from seabedava.settings import changed

    project, earlier = open_project(files, survey, join)
    project = _with_cores(project, cores, calibrate_at)
    processing = with_file(project.processing, settings)
    options = inversion_options(angles, min_angle, max_angle, seed, realizations, damping, method, near_angle)
    inversion, rpp = (
        with_options(processing.inversion, options),
        with_options(processing.rpp, {"recipe": recipe and recipe.value}),
    )
    _run_project(changed(project, processing=changed(processing, inversion=inversion, rpp=rpp)), earlier, out)


def _with_cores(project: "Project", table: Path | None, calibrating: str | None) -> "Project":
    """The core sets the scale of each line that passes it."""
    from seabedava.handover.cores import calibrated_at, cores_on, read_cores
    from seabedava.pipeline import open_record
    from seabedava.settings import changed

    project = changed(project, cores=read_cores(table)) if table else project
    if calibrating is None:
        return project
    bins = {record.name: open_record(record).geometry.bins for record in project.lines}
    passing = [name for name in bins if any(at.core.name == calibrating for at in cores_on(name, bins[name], project))]
    for name in passing or list(bins)[:1]:  # with none, this gives the message
        project = calibrated_at(project, name, bins[name], calibrating)
    return project


def _run_project(project: "Project", earlier: Mapping[str, "LineResult"], out: Path) -> None:
    from seabedava.export import export_run
    from seabedava.pipeline import process_line
    from seabedava.qc.flags import RowFlag
    from seabedava.summary import line_summary, row_doubts

    results = []
    for record in project.lines:
        with progress(f"{record.name}: ") as monitor:
            results.append(process_line(record, project.processing, earlier.get(record.name), monitor))
    export_run(out, project, results)
    for result in results:
        print(f"Line {result.record.name}", *(f"  {line}" for line in line_summary(result)), sep="\n", flush=True)
        unsolved = row_doubts(result.geometry.bins.cdp, result.profile, RowFlag.NO_NEAR_ANGLES | RowFlag.NOT_CONVERGED)
        for warning in (*result.warnings, *unsolved):
            warn(f"{result.record.name}: {warning}")
    print(f"Wrote {(out / 'profile.csv').absolute()}, with picks.csv and project.seabedava beside it")
