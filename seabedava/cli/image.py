"""`seabedava image`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seabedava.cli.console import progress, warn
from seabedava.cli.options import LineName, OutFolder, SettingsFile, SurveyFile, with_file
from seabedava.cli.projects import one_line, open_project
from seabedava.errors import InputError

if TYPE_CHECKING:
    from seabedava.imaging.files import Product
    from seabedava.imaging.sections import Sections


def image(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="The SEG-Y or SU of one line, or a project.")],
    out: OutFolder,
    survey: SurveyFile = None,
    velocities: Annotated[
        Path | None, typer.Option(metavar="CSV", help="cdp, time_ms, velocity_m_s (RMS), in place of automatic picks.")
    ] = None,
    settings: SettingsFile = None,
    line: LineName = None,
    gathers: Annotated[bool, typer.Option("--gathers", help="Also write gathers.sgy and angle-gathers.sgy.")] = False,
) -> None:
    """Shot records to velocities.csv, stack.sgy and migrated.sgy."""
    from seabedava.imaging.files import PRODUCT_TITLES, VELOCITIES, about_the_interval, write_folder
    from seabedava.imaging.sections import check_flow, image_line
    from seabedava.pipeline import open_record
    from seabedava.processing.stack import Stack
    from seabedava.processing.velocity_file import read_velocities
    from seabedava.settings import changed

    project, _ = open_project(files, survey, join=True)
    record, flow = one_line(project, line, files[0]), with_file(project.processing, settings).flow
    doubts = []
    if not any(isinstance(step, Stack) for step in flow.steps):
        flow = flow.with_imaging()
        doubts.append("The flow has no stack, so the usual imaging steps were added to it.")
    names = [VELOCITIES, *(f"{product}.sgy" for product in PRODUCT_TITLES)]
    project.refuse_to_overwrite(*(out / name for name in names))
    if out.is_file():
        raise InputError(f"{out}: this is a file. Give --out the name of a folder.")
    with progress() as monitor:
        opened = open_record(record, monitor)
        try:
            check_flow(opened, flow)
        except InputError as error:
            raise InputError(f"{error} The settings are in {settings}.") if settings else error from None
        if velocities:
            record = changed(record, velocities=read_velocities(velocities, opened, doubts).functions)
        sections = image_line(opened, record, flow, monitor)
        products: list[Product] = ["stack", "migrated"] if sections.migrated else ["stack"]
        products += ["gathers", "angle-gathers"] if gathers else []
        written = write_folder(out, opened, record, sections, products, velocities, monitor)
    if sections.migrated is None:
        doubts.append("The flow has no migration, or it is switched off, so migrated.sgy was not made.")
    if stale := [name for name in names[1:] if name not in written and (out / name).exists()]:
        doubts.append(f"Left in the folder from an earlier run, and not made again: {', '.join(stale)}.")
    print(
        f"Line {record.name}",
        *(f"  {one}" for one in _summary(sections, bool(record.velocities))),
        sep="\n",
        flush=True,
    )
    for warning in (*opened.warnings, *doubts, *sections.warnings, *about_the_interval(opened)):
        warn(f"{record.name}: {warning}")
    print(f"Wrote {', '.join(written)} in {out.absolute()}")


def _summary(sections: "Sections", are_given: bool) -> list[str]:
    from seabedava.processing.velocity_analysis import VelocityAnalysis
    from seabedava.review import counted

    scene = sections.scene
    functions = scene.velocities.functions
    rms_m_s = [value for one in functions for value in one.velocities_m_s]
    whose = "as given" if are_given else "picked" if sections.flow.first(VelocityAnalysis) else "of the water"
    return [
        f"{counted(len(sections.fold), 'bin')} of {scene.spacing_m:g} m, with a fold of up to {sections.fold.max()}",
        f"Seabed at {1000 * scene.seabed_s.min():.1f} to {1000 * scene.seabed_s.max():.1f} ms",
        f"Wavelet from {'the signature' if scene.wavelet.is_given else 'the seabed'}",
        f"Velocities {whose}: {len(rms_m_s)} at {counted(len(functions), 'place')}, "
        f"from {min(rms_m_s):.0f} to {max(rms_m_s):.0f} m/s",
    ]
