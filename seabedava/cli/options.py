"""Options that several commands share, and how they become settings."""

from collections.abc import Mapping
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from seabedava.errors import InputError

if TYPE_CHECKING:
    from pydantic import ValidationError

    from seabedava.project import Processing
    from seabedava.settings import Settings

Model = TypeVar("Model", bound="Settings")

# Every other option is named as its setting, without the unit.
_OPTIONS = {
    "streamer_length_m": "--length",
    "wanted_vp_percent": "--vp-within",
    "wanted_density_percent": "--density-within",
    "strength_factor_kpa": "--strength",
    "strength_exponent": "--strength",
}


class Angles(StrEnum):
    NARROW = "narrow"
    WIDE = "wide"


class Method(StrEnum):
    GAUSS_NEWTON = "gauss-newton"
    LEVENBERG_MARQUARDT = "levenberg-marquardt"
    STEEPEST_DESCENT = "steepest-descent"
    TWO_STEP = "two-step"
    TWO_STEP_REFINED = "two-step-refined"


MethodOption = Annotated[Method | None, typer.Option(help="How the values are found.  [default: gauss-newton]")]
NearAngle = Annotated[
    float | None, typer.Option(metavar="DEG", help="End of the two-step methods' near range.  [default: 20]")
]
CoresFile = Annotated[Path | None, typer.Option(metavar="CSV", help="Cores and CPTs, in place of the project's.")]
SurveyFile = Annotated[Path | None, typer.Option(metavar="TOML", help="Water, source and streamer.")]
LineName = Annotated[str | None, typer.Option(metavar="NAME", help="Which line, of a project that has several.")]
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


def inversion_options(
    angles: Angles | None,
    low: float | None,
    high: float | None,
    seed: int | None,
    count: int | None,
    damping: float | None,
    method: Method | None,
    near_angle: float | None,
) -> dict[str, object]:
    from seabedava.inversion.settings import ANGLE_PRESETS_DEG

    preset = ANGLE_PRESETS_DEG[angles] if angles else (None, None)
    return {
        "min_angle_deg": preset[0] if low is None else low,
        "max_angle_deg": preset[1] if high is None else high,
        "seed": seed,
        "realizations": count,
        "damping": damping,
        "method": method and method.value,
        "near_angle_deg": near_angle,
    }


def with_options(settings: Model, options: Mapping[str, object], prefix: str = "") -> Model:
    """With the options that were given. `prefix` is what their names have before the settings', as "water-"."""
    from pydantic import ValidationError

    from seabedava.formats.settings_file import explain
    from seabedava.settings import changed

    try:
        return changed(settings, **{name: value for name, value in options.items() if value is not None})
    except ValidationError as error:
        raise explain(error, type(settings), options_in(error, prefix)) from error


def options_in(error: "ValidationError", prefix: str = "") -> str:
    """The options behind the settings that are wrong."""
    from seabedava.settings import unit_ending

    keys = [str(problem["loc"][0]) for problem in error.errors() if problem["loc"]]
    typed = [_OPTIONS.get(key) or f"--{prefix}{key.removesuffix(unit_ending(key)).replace('_', '-')}" for key in keys]
    return " and ".join(dict.fromkeys(typed)) or "The options"


def with_file(processing: "Processing", path: Path | None) -> "Processing":
    """Each table of the file takes the place of the one before."""
    from seabedava.formats.settings_file import read_settings

    given = path and read_settings(path, type(processing))
    return (
        with_options(processing, {name: getattr(given, name) for name in given.model_fields_set})
        if given
        else processing
    )


def check_out_file(out: Path, source: Path) -> None:
    """A table and the JSON file beside it must not take the place of a folder or of the input."""
    from seabedava.formats.described_table import description_path

    if out.is_dir():
        raise InputError(f"{out}: this is a folder. Give --out the name of the file to write.")
    if source.resolve() in (out.resolve(), description_path(out).resolve()):
        raise InputError(f"{out}: writing this would replace the input file. Choose another name for the result.")
