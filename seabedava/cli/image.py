"""`seabedava image`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seabedava.cli.console import progress, warn
from seabedava.cli.options import LineName, OutFolder, SettingsFile, SurveyFile, with_file
from seabedava.cli.projects import one_line, open_project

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
    from seabedava.imaging.files import write_folder
    from seabedava.imaging.sections import image_line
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
    project.refuse_to_overwrite(*(out / f"{name}.sgy" for name in ("stack", "migrated", "gathers", "angle-gathers")))
    with progress() as monitor:
        opened = open_record(record, monitor)
        if velocities:
            record = changed(record, velocities=read_velocities(velocities, opened, doubts).functions)
        sections = image_line(opened, record, flow, monitor)
        products: list[Product] = ["stack", "migrated"] if sections.migrated else ["stack"]
        products += ["gathers", "angle-gathers"] if gathers else []
        write_folder(out, opened, record, sections, products, monitor)
    print(
        f"Line {record.name}",
        *(f"  {one}" for one in _summary(sections, bool(record.velocities))),
        sep="\n",
        flush=True,
    )
    for warning in (*opened.warnings, *doubts, *sections.warnings):
        warn(f"{record.name}: {warning}")
    print(f"Wrote velocities.csv, {', '.join(f'{name}.sgy' for name in products)} in {out.absolute()}")


def _summary(sections: "Sections", are_given: bool) -> list[str]:
    scene = sections.scene
    functions = scene.velocities.functions
    rms_m_s = [value for one in functions for value in one.velocities_m_s]
    return [
        f"{len(sections.fold)} bins of {scene.spacing_m:g} m, with a fold of up to {sections.fold.max()}",
        f"Seabed at {1000 * scene.seabed_s.min():.1f} to {1000 * scene.seabed_s.max():.1f} ms",
        f"Wavelet from {'the signature' if scene.wavelet.is_given else 'the seabed'}",
        f"Velocities {'as given' if are_given else 'picked'}: {len(rms_m_s)} at {len(functions)} places, from "
        f"{min(rms_m_s):.0f} to {max(rms_m_s):.0f} m/s",
    ]
