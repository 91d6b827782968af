"""`seabedava sensitivity`."""

import json
from typing import Annotated

import typer

from seabedava.cli.console import warn
from seabedava.cli.options import with_options


def sensitivity(
    vp: Annotated[float, typer.Option(metavar="V", help="The seabed's P velocity, in m/s.")],
    vs: Annotated[float, typer.Option(metavar="V", help="The seabed's S velocity, in m/s.")],
    density: Annotated[float, typer.Option(metavar="D", help="The seabed's density, in kg/m3.")],
    max_angle: Annotated[float, typer.Option(metavar="DEG", help="Angles run from 0 to this, in steps of 1 degree.")],
    water_velocity: Annotated[float, typer.Option(metavar="V", help="In m/s.")] = 1500.0,
    water_density: Annotated[float, typer.Option(metavar="D", help="In kg/m3.")] = 1025.0,
    noise: Annotated[float, typer.Option(metavar="SD", help="Of each Rpp; it decides what is resolved.")] = 0.01,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """What angles up to a limit can resolve of a seabed."""
    from seabedava.sensitivity.case import Medium, typed_case
    from seabedava.sensitivity.meaning import critical_notes
    from seabedava.sensitivity.report import as_object, as_text
    from seabedava.sensitivity.settings import LabSettings
    from seabedava.survey.acquisition import Water

    settings = with_options(
        LabSettings(),
        {"vp_m_s": vp, "vs_m_s": vs, "density_kg_m3": density, "max_angle_deg": max_angle, "noise": noise},
    )
    given = {"velocity_m_s": water_velocity, "density_kg_m3": water_density}
    water = with_options(Water(velocity_m_s=1500, density_kg_m3=1025), given, "water-")
    case = typed_case(settings, Medium(water.velocity_m_s, 0.0, water.density_kg_m3))
    for note in critical_notes(case):
        warn(note)
    print(json.dumps(as_object(case), indent=2, allow_nan=False) if as_json else "\n".join(as_text(case)))
