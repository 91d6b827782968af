"""`seabedava export`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from seabedava.cli.console import progress, warn
from seabedava.cli.options import CoresFile, check_out_file, with_options
from seabedava.cli.projects import open_saved
from seabedava.errors import InputError


class Format(StrEnum):
    CSV = "csv"
    ENGINEERING = "engineering"
    XLSX = "xlsx"
    GEOJSON = "geojson"
    PICKS = "picks"
    CORES = "cores"


def _epsg_code(text: str) -> int:
    if not (digits := text.upper().removeprefix("EPSG:").strip()).isdecimal():
        raise InputError(f"--epsg: {text} is not an EPSG code. Give its number, such as 32631.")
    return int(digits)


def export(
    project_file: Annotated[Path, typer.Argument(metavar="PROJECT", help="A .seabedava file.")],
    kind: Annotated[Format, typer.Option("--format", help="csv is the profile; cores, the differences from them.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write.")],
    line: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Only this line; may be repeated.")] = None,
    average: Annotated[float | None, typer.Option(metavar="M", help="A row for each stretch this long.")] = None,
    epsg: Annotated[
        int | None, typer.Option(metavar="CODE", parser=_epsg_code, help="The lines' grid, for geojson.")
    ] = None,
    cores: CoresFile = None,
    grain_density: Annotated[float | None, typer.Option(metavar="D", help="In kg/m3.  [default: 2650]")] = None,
    strength: Annotated[
        tuple[float, float] | None, typer.Option(metavar="A B", help="Your own su = A Vs^B, in kPa from m/s.")
    ] = None,
) -> None:
    """A project's results as a table, a workbook or map points."""
    from seabedava import export as files
    from seabedava.handover.cores import read_cores
    from seabedava.handover.delivery import prepare, with_changed_files
    from seabedava.settings import changed

    for source in filter(None, (project_file, cores)):
        check_out_file(out, source)
    if average is not None and kind in (Format.PICKS, Format.CORES):
        raise InputError(f"The {kind} table has no rows to average. Leave out --average.")
    project, results = open_saved(project_file)
    factor, exponent = strength or (None, None)
    given = {"grain_density_kg_m3": grain_density, "strength_factor_kpa": factor, "strength_exponent": exponent}
    engineering = with_options(project.engineering, given)
    project = changed(project, engineering=engineering, cores=read_cores(cores) if cores else project.cores)
    try:
        with progress() as monitor:
            delivery = prepare(with_changed_files(project, line or (), monitor), results, line or (), average)
        warnings = files.export(delivery, kind.value, out, epsg)
    except InputError as error:
        raise InputError(f"{project_file} was not exported. {error}") from error
    for warning in (*delivery.warnings, *warnings):
        warn(warning)
    print(f"Wrote {' and '.join(map(str, files.files_of(kind.value, out)))}")
