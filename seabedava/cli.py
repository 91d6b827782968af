"""The command line: arguments in, the library called, a summary out.

The library is imported inside each command, so that `--help` answers at once.
"""

import json
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from seabedava import __version__
from seabedava.errors import InputError
from seabedava.progress import Monitor

if TYPE_CHECKING:
    from seabedava.pipeline import LineResult
    from seabedava.project import Processing, Project
    from seabedava.settings import Settings

Model = TypeVar("Model", bound="Settings")

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


class Angles(StrEnum):
    NARROW = "narrow"
    WIDE = "wide"


class Recipe(StrEnum):
    MATCHED = "matched"
    PEAK = "peak"


class Method(StrEnum):
    GAUSS_NEWTON = "gauss-newton"


OutFolder = Annotated[Path, typer.Option("--out", metavar="DIR", help="Folder for the results.")]
AnglesOption = Annotated[Angles | None, typer.Option(help="A preset range: narrow is 0 to 30 degrees, wide 0 to 60.")]
MinAngle = Annotated[float | None, typer.Option(metavar="DEG", help="Smallest angle used.  [default: 0]")]
MaxAngle = Annotated[float | None, typer.Option(metavar="DEG", help="Largest angle used.  [default: 60]")]
Seed = Annotated[int | None, typer.Option(metavar="N", help="Seed of every random draw.  [default: 0]")]
Realizations = Annotated[int | None, typer.Option(metavar="N", help="Monte Carlo inversions a bin.  [default: 1000]")]
Damping = Annotated[float | None, typer.Option(metavar="LAMBDA", help="Damping.  [default: the L-curve's corner]")]
SettingsFile = Annotated[
    Path | None, typer.Option("--settings", metavar="TOML", help="Flow, search bounds and all other settings.")
]


def _show_version(asked: bool) -> None:
    if asked:
        print(f"SeabedAVA {__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Seabed Vp, Vs and density from marine shot records, with 95 % intervals."""


@app.command()
def demo(out: OutFolder) -> None:
    """Write a simulated line and its results."""
    from seabedava.demo import demo_project

    with _progress() as monitor:
        project = demo_project(out, monitor)
    _run_project(project, {}, out)


@app.command()
def info(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="SEG-Y or SU.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    stats: Annotated[bool, typer.Option("--stats", help="Read every sample for the range of amplitudes.")] = False,
) -> None:
    """Say what a file holds, and what is odd about it."""
    from seabedava.formats.info import describe

    with _progress() as monitor:
        found = asdict(describe(file, stats, monitor))
    if not stats:
        del found["amplitude_min"], found["amplitude_max"]
    if as_json:
        print(json.dumps(found, indent=2))
        return
    header, warnings = found.pop("text_header"), found.pop("warnings")
    for name, value in found.items():
        print(f"{name:<20}{'unknown' if value is None else f'{value:g}' if isinstance(value, float) else value}")
    if header.strip():
        print("\n" + "\n".join(line for line in header.splitlines() if line[4:].strip()))
    for warning in warnings:
        _warn(warning)


@app.command()
def run(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="SEG-Y or SU lines, or one project.")],
    out: OutFolder,
    survey: Annotated[Path | None, typer.Option(metavar="TOML", help="Water, source and streamer.")] = None,
    angles: AnglesOption = None,
    min_angle: MinAngle = None,
    max_angle: MaxAngle = None,
    seed: Seed = None,
    realizations: Realizations = None,
    damping: Damping = None,
    recipe: Annotated[Recipe | None, typer.Option(help="peak is the paper's recipe, for comparison.")] = None,
    settings: SettingsFile = None,
) -> None:
    """Shot records, or a saved project, to profile.csv, picks.csv and project.seabedava."""
    from seabedava.settings import changed

    project, earlier = _open(files, survey)
    processing = _with_file(project.processing, settings)
    options = _inversion_options(angles, min_angle, max_angle, seed, realizations, damping)
    inversion, rpp = _with(processing.inversion, options), _with(processing.rpp, {"recipe": recipe and recipe.value})
    _run_project(changed(project, processing=changed(processing, inversion=inversion, rpp=rpp)), earlier, out)


@app.command()
def invert(
    curves: Annotated[Path, typer.Argument(metavar="CURVES.csv", help="cdp, angle_deg, rpp and optionally rpp_sd.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The table to write.")],
    water_velocity: Annotated[float, typer.Option(metavar="V", help="In m/s.")] = 1500.0,
    water_density: Annotated[float, typer.Option(metavar="D", help="In kg/m3.")] = 1025.0,
    angles: AnglesOption = None,
    min_angle: MinAngle = None,
    max_angle: MaxAngle = None,
    method: Annotated[Method, typer.Option(help="The solver.")] = Method.GAUSS_NEWTON,
    seed: Seed = None,
    realizations: Realizations = None,
    damping: Damping = None,
    settings: SettingsFile = None,
) -> None:
    """Rpp curves from any source to seabed properties."""
    from seabedava.curves import invert_curves, read_curves
    from seabedava.export import export_table, property_columns
    from seabedava.formats.output import checksum
    from seabedava.project import Processing
    from seabedava.summary import profile_summary
    from seabedava.survey.acquisition import Water

    if out.is_dir():
        raise InputError(f"{out}: this is a folder. Give --out the name of the table to write.")
    if out.resolve() == curves.resolve():
        raise InputError(f"{out}: this is the input file. Choose another name for the result.")
    water = _with(
        Water(velocity_m_s=1500, density_kg_m3=1025), {"velocity_m_s": water_velocity, "density_kg_m3": water_density}
    )
    options = _inversion_options(angles, min_angle, max_angle, seed, realizations, damping)
    inversion = _with(_with_file(Processing(), settings).inversion, options)
    with _progress() as monitor:
        cdps, profile = invert_curves(read_curves(curves), water, inversion, monitor)
    used = {
        "method": method,
        "water": water.model_dump(exclude={"velocity_sd_m_s"}),
        "inversion": inversion.model_dump(),
    }
    inputs = [{"role": "curves", "path": curves.absolute(), "sha256": checksum(curves)}]
    export_table(
        out, {"cdp": cdps, **property_columns(profile)}, {"seed": inversion.seed, "settings": used, "inputs": inputs}
    )
    span = f"{inversion.min_angle_deg:g} to {inversion.max_angle_deg:g} degrees"
    print(f"Water of {water_velocity:g} m/s and {water_density:g} kg/m³; angles from {span}")
    print(*profile_summary(profile), f"Wrote {out}", sep="\n")


def _open(files: list[Path], survey: Path | None) -> tuple["Project", Mapping[str, "LineResult"]]:
    from seabedava.pipeline import check_files, new_project
    from seabedava.project_file import SUFFIX, load_project
    from seabedava.survey.survey_file import read_survey

    with _progress() as monitor:
        if not any(file.suffix.lower() == SUFFIX for file in files):
            if survey is None:
                raise InputError(
                    f"{files[0]}: a survey file is needed to describe water, source and streamer. Add --survey TOML."
                )
            return new_project(files, read_survey(survey), monitor), {}
        if len(files) > 1 or survey is not None:
            raise InputError(f"{files[0]}: a project holds its own lines and surveys. Give it alone, without --survey.")
        project, results = load_project(files[0])
        if not project.lines:
            raise InputError(f"{files[0]}: the project has no lines. Add one in the window.")
        for record in project.lines:
            check_files(record, monitor)
        return project, results


def _run_project(project: "Project", earlier: Mapping[str, "LineResult"], out: Path) -> None:
    from seabedava.export import export_run
    from seabedava.pipeline import process_line
    from seabedava.summary import line_summary

    results = []
    for record in project.lines:
        with _progress(f"{record.name}: ") as monitor:
            results.append(process_line(record, project.processing, earlier.get(record.name), monitor))
    export_run(out, project, results)
    for result in results:
        print(f"Line {result.record.name}", *(f"  {line}" for line in line_summary(result)), sep="\n", flush=True)
        for warning in result.warnings:
            _warn(f"{result.record.name}: {warning}")
    print(f"Wrote {(out / 'profile.csv').absolute()}, with picks.csv and project.seabedava beside it")


def _inversion_options(
    angles: Angles | None,
    low: float | None,
    high: float | None,
    seed: int | None,
    count: int | None,
    damping: float | None,
) -> dict[str, object]:
    from seabedava.inversion.settings import ANGLE_PRESETS_DEG

    preset = ANGLE_PRESETS_DEG[angles] if angles else (None, None)
    return {
        "min_angle_deg": preset[0] if low is None else low,
        "max_angle_deg": preset[1] if high is None else high,
        "seed": seed,
        "realizations": count,
        "damping": damping,
    }


def _with(settings: Model, options: Mapping[str, object]) -> Model:
    """With the options that were given."""
    from pydantic import ValidationError

    from seabedava.formats.settings_file import explain
    from seabedava.settings import changed

    try:
        return changed(settings, **{name: value for name, value in options.items() if value is not None})
    except ValidationError as error:
        raise explain(error, type(settings), "An option") from error


def _with_file(processing: "Processing", path: Path | None) -> "Processing":
    """Each table of the file takes the place of the one before."""
    from seabedava.formats.settings_file import read_settings

    given = path and read_settings(path, type(processing))
    return _with(processing, {name: getattr(given, name) for name in given.model_fields_set}) if given else processing


def _warn(text: str) -> None:
    print(f"Warning: {text}", file=sys.stderr)


@contextmanager
def _progress(prefix: str = "") -> Iterator[Monitor]:
    """A bar on a terminal. Logs and pipes get none, so that standard error holds only warnings."""
    if not sys.stderr.isatty():
        yield Monitor()
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    columns = TextColumn("{task.description:<36}", markup=False), BarColumn(), TaskProgressColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(prefix, total=1)
        yield Monitor(lambda stage, done: bar.update(task, description=prefix + stage, completed=done))


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")  # a console's code page may lack a letter of a file's name
    try:
        app(prog_name="seabedava")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
