"""The command line: arguments in, the library called, a summary out.

The library is imported inside each command, so that `--help` answers at once.
"""

import sys
from typing import Annotated

import typer

from seabedava import __version__
from seabedava.cli.contrasts import contrasts
from seabedava.cli.export import export
from seabedava.cli.image import image
from seabedava.cli.info import info
from seabedava.cli.invert import invert
from seabedava.cli.plan import plan
from seabedava.cli.run import demo, run
from seabedava.cli.sensitivity import sensitivity
from seabedava.cli.waveform import waveform
from seabedava.errors import InputError

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
app.command()(demo)
app.command()(info)
app.command()(run)
app.command()(export)
app.command()(invert)
app.command()(image)
app.command()(sensitivity)
app.command()(plan)
app.command()(contrasts)
app.command()(waveform)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"SeabedAVA {__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Seabed Vp, Vs and density from marine shot records, with 95 % intervals."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")  # a console's code page may lack a letter of a file's name
    try:
        app(prog_name="seabedava")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
