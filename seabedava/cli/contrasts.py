"""`seabedava contrasts`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seabedava.cli.console import progress, warn
from seabedava.cli.options import check_out_file, with_options
from seabedava.errors import InputError

if TYPE_CHECKING:
    from seabedava.contrasts.settings import UpperLayer


class Method(StrEnum):
    GAUSS_NEWTON = "gauss-newton"
    LEVENBERG_MARQUARDT = "levenberg-marquardt"
    STEEPEST_DESCENT = "steepest-descent"
    AKI_RICHARDS = "aki-richards"
    TWO_TERM = "two-term"
    WEIGHTED_STACK = "weighted-stack"


_CURVES_HELP = "cdp, angle_deg, rpp and optionally rpp_sd, ps_angle_deg, rps and rps_sd."
_NOISE_HELP = "Standard deviation of every {}.  [default: the table's, or the scatter about the fit]"


def contrasts(
    curves: Annotated[Path, typer.Argument(metavar="CURVES.csv", help=_CURVES_HELP)],
    upper: Annotated[str, typer.Option(metavar="VP,VS,DENSITY", help="The layer above, in m/s and kg/m3.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The table to write.")],
    method: Annotated[Method, typer.Option(help="Three exact methods and three linear ones.")] = Method.GAUSS_NEWTON,
    pp_only: Annotated[bool, typer.Option("--pp-only", help="Leave the PS amplitudes out.")] = False,
    max_angle: Annotated[float | None, typer.Option(metavar="DEG", help="Largest angle used.  [default: all]")] = None,
    truncate: Annotated[bool, typer.Option("--truncate", help="Drop a linear method's least singular value.")] = False,
    pp_sd: Annotated[float | None, typer.Option(metavar="SD", help=_NOISE_HELP.format("Rpp"))] = None,
    ps_sd: Annotated[float | None, typer.Option(metavar="SD", help=_NOISE_HELP.format("Rps"))] = None,
    depth: Annotated[
        float | None, typer.Option(metavar="M", help="Of the interface: trace the angles from a column offset_m.")
    ] = None,
) -> None:
    """A buried interface's contrasts from PP, or PP and PS."""
    from seabedava.contrasts import tables
    from seabedava.contrasts.methods import invert_contrasts
    from seabedava.contrasts.results import warnings_of
    from seabedava.contrasts.settings import ContrastSettings

    check_out_file(out, curves)
    layer = _upper_layer(upper)
    options = {"method": method.value, "pp_only": pp_only, "max_angle_deg": max_angle, "truncate": truncate}
    settings = with_options(ContrastSettings(), options | {"pp_sd": pp_sd, "ps_sd": ps_sd, "depth_m": depth})
    if truncate and settings.optimiser:
        raise InputError(f"--truncate is for the linear methods, and {method} is exact. Leave it out, or choose one.")
    table = tables.read_curve_table(curves)
    points, warnings = tables.curves_of(table, layer, settings)
    with progress() as monitor:
        found = invert_contrasts(points, layer, settings, monitor)
    tables.refuse_if_all_rejected(curves, found)
    tables.export_contrasts(out, found, table, layer, settings)
    for warning in (*warnings, *warnings_of(found)):
        warn(warning)
    print(*tables.summary(found), f"Wrote {out}", sep="\n")


def _upper_layer(text: str) -> "UpperLayer":
    from pydantic import ValidationError

    from seabedava.contrasts.settings import UpperLayer
    from seabedava.formats.settings_file import explain

    try:
        vp, vs, density = map(float, text.split(","))
    except ValueError:
        raise InputError(
            f"--upper is “{text}”, which is not three numbers. "
            "Give Vp and Vs in m/s and density in kg/m³, as in 2400,1150,2200."
        ) from None
    if vs == 0:
        raise InputError(
            f"--upper {text}: with a Vs of 0 the upper layer is a fluid, and a buried interface lies between solids. "
            "Give its Vs, or use `seabedava invert` for the seabed."
        )
    try:
        return UpperLayer(vp_m_s=vp, vs_m_s=vs, density_kg_m3=density)
    except ValidationError as error:
        raise explain(error, UpperLayer, f"--upper {text} is not a physical layer") from error
