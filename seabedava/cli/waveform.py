"""`seabedava waveform`."""

import sys
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seabedava.cli.console import progress, warn
from seabedava.cli.options import CoresFile, LineName, OutFolder, Seed, SurveyFile, options_in, with_options
from seabedava.cli.projects import one_line, open_project
from seabedava.errors import InputError

if TYPE_CHECKING:
    from seabedava.column import WaveformSettings

_RUNS = "runs"


def waveform(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="The SEG-Y or SU of one line, or a project.")],
    out: OutFolder,
    depth: Annotated[float, typer.Option(metavar="M", help="Of the column, below the seabed.")],
    layer: Annotated[float, typer.Option(metavar="M", help="The thickness of each layer.")],
    survey: SurveyFile = None,
    cdp: Annotated[int | None, typer.Option(metavar="N", help="The place.  [default: the line's middle]")] = None,
    runs: Annotated[int | None, typer.Option(metavar="N", help="Independent searches.  [default: 8]")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to do the runs.")] = None,
    seed: Seed = None,
    paper: Annotated[bool, typer.Option("--paper", help="Table 1 of Provenzano and others: 50 long runs.")] = False,
    vp_min: Annotated[float | None, typer.Option(metavar="V", help="Slowest Vp of the search window.")] = None,
    vp_max: Annotated[float | None, typer.Option(metavar="V", help="Fastest Vp of the search window.")] = None,
    core: Annotated[str | None, typer.Option(metavar="NAME", help="A core to centre the search window on.")] = None,
    cores: CoresFile = None,
    settings: Annotated[Path | None, typer.Option(metavar="TOML", help="Band, algorithm and all else.")] = None,
    line: LineName = None,
) -> None:
    """The column under one midpoint, by waveform inversion, to layers.csv. Given again, it goes on where it stopped."""
    from seabedava.handover.cores import read_cores
    from seabedava.pipeline import open_record, process_line
    from seabedava.waveform.cluster import cluster_executor
    from seabedava.waveform.inversion import invert, make_plan, usual_cdp
    from seabedava.waveform.tables import LAYERS, about_time, export_layers, summary

    options = {
        "depth_m": depth,
        "layer_m": layer,
        "runs": runs,
        "seed": seed,
        "vp_min_m_s": vp_min,
        "vp_max_m_s": vp_max,
        "core": core,
    }
    wanted = with_options(_settings(depth, layer, paper, settings), options)
    if out.is_file():
        raise InputError(f"{out}: this is a file. Give --out the name of a folder.")
    project, earlier = open_project(files, survey, join=True)
    record, logs = one_line(project, line, files[0]), read_cores(cores) if cores else project.cores
    project.refuse_to_overwrite(out / LAYERS)
    with cluster_executor(scheduler) if scheduler is not None else nullcontext() as executor:
        with progress() as monitor:
            result = process_line(record, project.processing, earlier.get(record.name), monitor)
            opened = open_record(record, monitor)
            plan = make_plan(opened, result, usual_cdp(result) if cdp is None else cdp, wanted, logs, monitor)
        finished = plan.finished_runs(out / _RUNS)
        if finished < wanted.runs and executor is None and sys.stderr.isatty():
            print(f"This will take about {about_time(*plan.estimate_s(finished))}.", file=sys.stderr)
        try:
            with progress() as monitor:
                column = invert(plan, out / _RUNS, executor, monitor)
        except KeyboardInterrupt:
            kept = plan.finished_runs(out / _RUNS)
            warn(f"Stopped with {kept} of {wanted.runs} runs kept. Give the same command again to go on.")
            raise
    export_layers(out / LAYERS, column, record)
    lines = [*summary(column), *[f"{finished} of the runs were done before, and read from {_RUNS}/"] * bool(finished)]
    print(f"Line {record.name}, cdp {column.cdp}", *(f"  {one}" for one in lines), sep="\n", flush=True)
    for warning in (*opened.warnings, *column.warnings):
        warn(f"{record.name}: {warning}")
    print(f"Wrote {(out / LAYERS).absolute()}")


def _settings(depth_m: float, layer_m: float, is_paper: bool, path: Path | None) -> "WaveformSettings":
    """The file's keys go over the preset's."""
    from pydantic import ValidationError

    from seabedava.column import WaveformSettings
    from seabedava.formats.settings_file import explain, read_settings

    try:
        settings = WaveformSettings(depth_m=depth_m, layer_m=layer_m)
    except ValidationError as error:
        raise explain(error, WaveformSettings, options_in(error)) from error
    settings = settings.as_in_the_paper() if is_paper else settings
    return read_settings(path, WaveformSettings, settings.model_dump()) if path else settings
