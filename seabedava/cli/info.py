"""`seabedava info`."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from seabedava.cli.console import progress, warn


def info(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="SEG-Y or SU.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    stats: Annotated[bool, typer.Option("--stats", help="Read every sample for their range and clipping.")] = False,
    survey: Annotated[Path | None, typer.Option(metavar="TOML", help="Read it as this file's [segy] says.")] = None,
) -> None:
    """Say what a file holds, and what is odd about it."""
    from seabedava.formats.info import describe
    from seabedava.formats.reading import AS_STATED
    from seabedava.survey.survey_file import read_survey

    with progress() as monitor:
        found = asdict(describe(file, stats, monitor, read_survey(survey).segy if survey else AS_STATED))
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
        warn(warning)
