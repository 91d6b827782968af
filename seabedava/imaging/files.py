"""Sections and gathers as SEG-Y, with the flow in the text header, and the folder that `seabedava image` writes."""

import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

import numpy as np

from seabedava import __version__
from seabedava.arrays import Array, take
from seabedava.formats.described_table import write_pair
from seabedava.formats.output import checksum, staged_files
from seabedava.formats.segy_writer import MidpointShape, MidpointTraces, is_fractional, write_midpoints
from seabedava.imaging.sections import Sections
from seabedava.imaging.traces import Traces
from seabedava.parallel import blocks
from seabedava.processing.angle_gathers import AngleGathers
from seabedava.processing.flow import Flow
from seabedava.processing.migration import Migration
from seabedava.processing.nmo import Nmo
from seabedava.processing.stack import Stack
from seabedava.processing.velocity_file import VELOCITY_LEGEND, velocity_columns
from seabedava.progress import SILENT, Monitor
from seabedava.project import LineRecord
from seabedava.settings import changed
from seabedava.survey.line import Line

Product = Literal["stack", "migrated", "gathers", "angle-gathers"]
PRODUCT_TITLES: dict[Product, str] = {
    "stack": "Stack",
    "migrated": "Migrated section",
    "gathers": "Midpoint gathers after NMO",
    "angle-gathers": "Angle gathers",
}
VELOCITIES = "velocities.csv"
_BLOCK_SAMPLES = 4_000_000
_CARDS, _CARD_WIDTH = 38, 76


def write_folder(
    folder: Path,
    line: Line,
    record: LineRecord,
    sections: Sections,
    products: list[Product],
    table: Path | None = None,
    monitor: Monitor = SILENT,
) -> list[str]:
    """velocities.csv and a SEG-Y file named after each product: all of them, or none. Gives the names written.

    `table` is the file that the velocities were read from. If that is the folder's own, it stays as the user left it.
    """
    origin, names = origin_of(record, sections.flow, sections.warnings), [f"{product}.sgy" for product in products]
    if table:
        origin["velocities_from"] = {"path": table.absolute(), "sha256": checksum(table)}
    with staged_files(folder) as stage:
        write_pair(stage / VELOCITIES, velocity_columns(sections.scene.velocities), VELOCITY_LEGEND, origin)
        for name, product in zip(names, products, strict=True):
            _write(stage / name, product, line, sections, monitor)
        if table and (folder / VELOCITIES).exists() and table.samefile(folder / VELOCITIES):
            (stage / VELOCITIES).unlink()
            return names
    return [VELOCITIES, *names]


def about_the_interval(line: Line) -> list[str]:
    """A warning, if a program that reads the SEG-Y files may get their times wrong."""
    if not is_fractional(line.sample_interval_s):
        return []
    exact_us = 1e6 * line.sample_interval_s
    return [
        f"The sample interval is {exact_us:.10g} µs, which only SEG-Y revision 2 holds (bytes 3273–3280). A program "
        f"that reads the older fields will take {round(exact_us)} µs: give it the exact value."
    ]


def export_segy(path: Path, product: Product, line: Line, sections: Sections, monitor: Monitor = SILENT) -> None:
    """Whole or not at all."""
    with staged_files(path.parent) as stage:
        _write(stage / path.name, product, line, sections, monitor)


def origin_of(record: LineRecord, flow: Flow, warnings: tuple[str, ...] = ()) -> dict[str, object]:
    """For the JSON file beside a table of velocities or of a horizon."""
    return {
        "velocities": "the user's" if record.velocities else "automatic",
        "settings": {"flow": flow.model_dump(mode="json")},
        "inputs": [
            {"line": record.name, "role": role, "path": path, "sha256": record.checksums[role]}
            for role, path in record.files.items()
        ],
        "survey": record.survey.model_dump(mode="json"),
        "warnings": warnings,
    }


def _write(path: Path, product: Product, line: Line, sections: Sections, monitor: Monitor) -> None:
    flow, scene, bins = sections.flow, sections.scene, line.geometry.bins
    if product == "gathers":
        done, traces, most = flow.split(Stack)[0], int(bins.fold.sum()), int(bins.fold.max())
        parts = _gathers(line, sections, done, monitor)
    elif product == "angle-gathers":
        ahead, step = flow.split(AngleGathers, Nmo)[0], flow.first(AngleGathers) or AngleGathers()
        done, most = changed(ahead, steps=(*ahead.steps, step)), len(step.angles_deg)
        traces, parts = most * len(bins.cdp), _angle_gathers(line, sections, ahead, step, monitor)
    else:
        section = sections.stack if product == "stack" else sections.migrated
        if section is None:
            raise ValueError("the flow has no migration")
        done, traces, most = flow.split(Migration)[0] if product == "stack" else flow.split()[0], len(bins.cdp), 1
        parts = iter([_at_bins(line, section.samples, np.arange(traces), sections.fold, section.offset_m)])
    first_ms, is_section = round(1000 * scene.first_s), product in ("stack", "migrated")
    shape = MidpointShape(traces, most, scene.sample_count, line.sample_interval_s, first_ms, is_section)
    write_midpoints(path, parts, shape, _text(product, line, sections, done))


def _at_bins(
    line: Line, samples: Array, index: Array, fold: Array, offset: Array, rows: Array | None = None
) -> MidpointTraces:
    geometry, bins = line.geometry, line.geometry.bins
    shot, channel = (0 * index,) * 2 if rows is None else (geometry.shot[rows], geometry.channel[rows])
    return MidpointTraces(samples, bins.cdp[index], bins.x_m[index], bins.y_m[index], fold, offset, shot, channel)


def _runs_of_bins(line: Line, monitor: Monitor, reach: int = 0) -> Iterator[tuple[range, Array]]:
    """With their rows and those of the bins within reach, by bin and then by offset."""
    geometry, count = line.geometry, len(line.geometry.bins.cdp)
    for part in blocks(count, max(_BLOCK_SAMPLES // (line.sample_count * int(geometry.bins.fold.max())), 1)):
        monitor.report("Writing gathers", part.start / count)
        rows = np.flatnonzero((geometry.bin_index >= part.start - reach) & (geometry.bin_index < part.stop + reach))
        yield range(count)[part], rows[np.lexsort((geometry.offset_m[rows], geometry.bin_index[rows]))]


def _gathers(line: Line, sections: Sections, flow: Flow, monitor: Monitor) -> Iterator[MidpointTraces]:
    for _, rows in _runs_of_bins(line, monitor):
        if rows.size:
            gather = Traces(line, sections.scene).through(flow, rows)
            yield _at_bins(line, gather.samples, line.geometry.bin_index[rows], 1 + 0 * rows, gather.offset_m, rows)


def _angle_gathers(
    line: Line, sections: Sections, ahead: Flow, step: AngleGathers, monitor: Monitor
) -> Iterator[MidpointTraces]:
    reach, each = step.pooled_bins // 2, np.ones(len(step.angles_deg), int)
    for indices, rows in _runs_of_bins(line, monitor, reach):
        gather = Traces(line, sections.scene).through(ahead, rows) if rows.size else None
        for index in indices:
            samples = np.zeros((len(each), sections.scene.sample_count))
            if gather is not None:
                samples = step.by_angle(take(gather, np.abs(gather.cdp - index - 1) <= reach), index + 1)
            yield _at_bins(line, samples, index * each, each, step.angles_deg * _angle_unit(step))


def _angle_unit(step: AngleGathers) -> int:
    """Header fields are whole numbers."""
    return 1 if step.step_deg.is_integer() else 100


def _text(product: Product, line: Line, sections: Sections, done: Flow) -> list[str]:
    scene, geometry = sections.scene, line.geometry
    epsg = geometry.epsg or line.survey.position.epsg
    grid = f"metres, EPSG {epsg}" if epsg else "metres, grid not stated"
    step = done.first(AngleGathers) or AngleGathers()
    rms_m_s = [value for one in scene.velocities.functions for value in one.velocities_m_s]
    offsets = {
        "gathers": "Offset in metres: bytes 37-40. Shot: 9-12. Channel: 13-16.",
        "angle-gathers": f"Angle in {'degrees' if _angle_unit(step) == 1 else '1/100 degree'}: bytes 37-40.",
    }
    cards = [
        f"SeabedAVA {__version__}: {PRODUCT_TITLES[product]}",
        f"Line {line.name}, from {line.path.name}",
        f"{scene.sample_count} samples of {1e6 * line.sample_interval_s:.10g} us, from {1000 * scene.first_s:g} ms",
        *(["Exact interval: bytes 3273-3280. The other fields are rounded."] if about_the_interval(line) else []),
        f"Bins of {scene.spacing_m:g} m. CDP: bytes 21-24. X, Y: 181-188, scalar 71-72.",
        f"Coordinates: {grid if np.isfinite(geometry.bins.x_m).any() else 'none'}",
        *([offsets[product]] if product in offsets else []),
        f"Wavelet: {'the signature' if scene.wavelet.is_given else 'from the seabed'}. Amplitudes are relative.",
        f"RMS velocities: {min(rms_m_s):.0f} to {max(rms_m_s):.0f} m/s",
        "Flow:",
    ]
    for number, one in enumerate(done.steps, 1):
        values = one.model_dump(exclude={"kind", "enabled"}, exclude_none=True)
        if isinstance(one, Migration):
            values["aperture_m"] = one.reach_m(scene.spacing_m)
        words = (
            f"{name}={value:g}" if isinstance(value, float) else f"{name}={value}" for name, value in values.items()
        )
        cards += textwrap.wrap(
            f"{number} {one.kind} {' '.join(words)}", _CARD_WIDTH, subsequent_indent="  ", max_lines=3
        )
    cards = ["".join(letter if " " <= letter <= "~" else "?" for letter in card) for card in cards]
    return cards if len(cards) <= _CARDS else [*cards[: _CARDS - 1], "The flow goes on, beyond the room here."]
