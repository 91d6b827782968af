"""`seabedava invert`."""

from pathlib import Path
from typing import Annotated

import typer

from seabedava.cli.console import progress, warn
from seabedava.cli.options import (
    AnglesOption,
    Damping,
    MaxAngle,
    MethodOption,
    MinAngle,
    NearAngle,
    Realizations,
    Seed,
    SettingsFile,
    check_out_file,
    inversion_options,
    with_file,
    with_options,
)
from seabedava.errors import InputError


def invert(
    curves: Annotated[Path, typer.Argument(metavar="CURVES.csv", help="cdp, angle_deg, rpp and optionally rpp_sd.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The table to write.")],
    water_velocity: Annotated[float, typer.Option(metavar="V", help="In m/s.")] = 1500.0,
    water_density: Annotated[float, typer.Option(metavar="D", help="In kg/m3.")] = 1025.0,
    angles: AnglesOption = None,
    min_angle: MinAngle = None,
    max_angle: MaxAngle = None,
    method: MethodOption = None,
    near_angle: NearAngle = None,
    seed: Seed = None,
    realizations: Realizations = None,
    damping: Damping = None,
    settings: SettingsFile = None,
) -> None:
    """Rpp curves from any source to seabed properties."""
    from seabedava.curves import invert_curves, read_curves
    from seabedava.formats.described_table import export_table
    from seabedava.formats.output import checksum
    from seabedava.handover.columns import property_columns
    from seabedava.handover.legend import PROFILE_LEGEND
    from seabedava.project import Processing
    from seabedava.summary import profile_summary, row_doubts
    from seabedava.survey.acquisition import Water

    check_out_file(out, curves)
    water = with_options(
        Water(velocity_m_s=1500, density_kg_m3=1025),
        {"velocity_m_s": water_velocity, "density_kg_m3": water_density},
        "water-",
    )
    options = inversion_options(angles, min_angle, max_angle, seed, realizations, damping, method, near_angle)
    inversion = with_options(with_file(Processing(), settings).inversion, options)
    span = f"{inversion.min_angle_deg:g} to {inversion.max_angle_deg:g} degrees"
    with progress() as monitor:
        cdps, profile = invert_curves(read_curves(curves), water, inversion, monitor)
    doubts = row_doubts(cdps, profile)
    if (profile.quality == "rejected").all():
        raise InputError(f"{curves}: no curve can be inverted from {span}. {' '.join(doubts)}")
    used = {
        "water": water.model_dump(exclude={"velocity_sd_m_s"}),
        "inversion": inversion.model_dump(),
    }
    inputs = [{"role": "curves", "path": curves.absolute(), "sha256": checksum(curves)}]
    export_table(
        out,
        {"cdp": cdps, **property_columns(profile)},
        PROFILE_LEGEND,
        {"seed": inversion.seed, "settings": used, "inputs": inputs},
    )
    print(f"Water of {water_velocity:g} m/s and {water_density:g} kg/m³; angles from {span}; {inversion.method}")
    print(*profile_summary(profile), f"Wrote {out}", sep="\n")
    for doubt in doubts:
        warn(f"{curves}: {doubt}")
