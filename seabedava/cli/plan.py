"""`seabedava plan`."""

import json
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seabedava.cli.console import progress, warn
from seabedava.cli.options import MaxAngle, options_in
from seabedava.errors import InputError

if TYPE_CHECKING:
    from seabedava.planner.plan import Plan


class Spread(StrEnum):
    AIR_GUN = "air-gun"
    SPARKER = "sparker"
    BOOMER = "boomer"


def plan(
    spread: Annotated[Spread, typer.Option(help="Typical values for all that is not given.")] = Spread.AIR_GUN,
    water_depth: Annotated[float | None, typer.Option(metavar="M", help="In metres.")] = None,
    length: Annotated[float | None, typer.Option(metavar="M", help="Of the streamer.")] = None,
    near_offset: Annotated[float | None, typer.Option(metavar="M", help="To the nearest group.")] = None,
    signal_to_noise: Annotated[
        float | None, typer.Option(metavar="RATIO", help="Seabed peak over RMS noise, near trace.  [default: 100]")
    ] = None,
    sediment: Annotated[
        str | None, typer.Option(metavar="NAME", help="From silty-clay to coarse-sand.  [default: silt]")
    ] = None,
    max_angle: MaxAngle = None,
    vp_within: Annotated[
        float | None, typer.Option(metavar="PERCENT", help="Wanted 95 % half-width of Vp.  [default: 5]")
    ] = None,
    density_within: Annotated[
        float | None, typer.Option(metavar="PERCENT", help="The same for density.  [default: 10]")
    ] = None,
    settings: Annotated[
        Path | None, typer.Option(metavar="TOML", help="Any values of the plan, by the keys that --json prints.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """The intervals that a survey would give, and the streamer that it needs."""
    from seabedava.planner import wording
    from seabedava.planner.report import Report

    options = {
        "water_depth_m": water_depth,
        "streamer_length_m": length,
        "near_offset_m": near_offset,
        "signal_to_noise": signal_to_noise,
        "max_angle_deg": max_angle,
        "wanted_vp_percent": vp_within,
        "wanted_density_percent": density_within,
    }
    planned = _planned(spread, settings, sediment, options)
    with progress() as monitor:
        report = Report.of(planned, monitor)
    if as_json:
        print(json.dumps(report.values(), indent=2, allow_nan=False))
        return
    print(*wording.assumed(planned), "", *report.lines(), sep="\n")
    for warning in wording.warnings(report.lengths.planned):
        warn(warning)


def _planned(spread: Spread, settings: Path | None, sediment: str | None, options: dict[str, float | None]) -> "Plan":
    """Options go before the file, and the file before the typical spread. They are checked only together."""
    from pydantic import ValidationError

    from seabedava.formats.settings_file import explain, read_settings
    from seabedava.planner.plan import SEDIMENTS, SPREADS, Plan, PlanFile, with_sediment

    in_file = read_settings(settings, PlanFile).model_extra or {} if settings else {}
    given = {key: value for key, value in options.items() if value is not None}
    try:
        planned = Plan.model_validate(SPREADS[spread] | in_file | given)
    except ValidationError as error:
        raise explain(error, Plan, f"{settings} and the options" if settings else options_in(error)) from error
    if sediment is None:
        return planned
    names = {name.replace(" ", "-"): name for name in SEDIMENTS}
    if (name := names.get(sediment.lower().replace(" ", "-"))) is None:
        raise InputError(f"--sediment: there is no {sediment!r}. Choose from {', '.join(names)}.")
    return with_sediment(planned, name)
