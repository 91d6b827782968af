"""How the results were made, and from what: survey, calibration, flow, settings and checksums."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel

from seabedava import __version__
from seabedava.picking.messages import confirmed_by
from seabedava.pipeline import LineResult
from seabedava.project import Processing
from seabedava.settings import unit_of
from seabedava.survey.acquisition import Survey
from seabedava_gui.report.canvas import ALARM, LABEL, SMALL, Style
from seabedava_gui.report.line import Line
from seabedava_gui.report.pages import Cell, Column, Pages, Row
from seabedava_gui.report.summary import warnings_of
from seabedava_gui.report.words import counted, lines_named, short, span

_Shared = TypeVar("_Shared")
_GUESS = Style(8, ALARM, bold=True)


def add_processing(pages: Pages, lines: Sequence[Line]) -> None:
    pages.chapter("Survey and processing", room=260)
    for rows, names in _grouped(lines, lambda line: _survey_rows(line.result.record.survey)):
        pages.heading("Survey, as stated")
        pages.caption(f"{names}. An error is one standard deviation.")
        pages.table([Column("Item", 140), Column("Value", 107)] * 2, _paired(rows))
    pages.heading("Calibration, from the data")
    pages.caption("Each ± is a 95 % interval. The error of the scale is shared by every row of its line.")
    columns = [Column("Line", 76), Column("Spread", 96), Column("Wavelet", 58), Column("Amplitude scale", 84)]
    columns += [Column("Water velocity", 60, "m/s", 1), Column("Source depth", 56, "m", 1)]
    pages.table([*columns, Column("Streamer depth", 64, "m", 1)], [_calibration_row(line) for line in lines])
    for confirmed, names in _grouped(lines, lambda line: _depth_checks(line.result)):
        if confirmed:
            pages.text(f"{names}: the water depth is {confirmed}.", SMALL)
    if warnings := warnings_of(lines):
        pages.heading("Warnings")
        for text in warnings:
            pages.text(text, bullet=True)
    groups = _grouped(lines, lambda line: line.result.processing)
    for processing, names in groups:
        _add_flow(pages, processing, f": {names}" * (len(groups) > 1))


def _grouped(lines: Sequence[Line], of: Callable[[Line], _Shared]) -> list[tuple[_Shared, str]]:
    values = [of(line) for line in lines]
    distinct = [value for at, value in enumerate(values) if values.index(value) == at]
    return [
        (value, lines_named([line.name for line, own in zip(lines, values, strict=True) if own == value], 20))
        for value in distinct
    ]


def _settings(model: BaseModel, without: Sequence[str] = ()) -> list[tuple[str, str, str]]:
    """The key, title and value of each that is set."""
    fields = {name: field for name, field in type(model).model_fields.items() if name not in without}
    return [
        (name, field.title or name, f"{_value(value)} {unit_of(name)}".strip().replace(" °", "°"))
        for name, field in fields.items()
        if (value := getattr(model, name)) not in (None, (), "")
    ]


def _value(value: object) -> str:
    match value:
        case bool():
            return "yes" if value else "no"
        case float():
            return f"{value:g}"
        case Path():
            return short(value.name)
        case tuple():
            return ", ".join(f"({_value(part)})" if isinstance(part, tuple) else _value(part) for part in value)
    return short(str(value))


def _survey_rows(survey: Survey) -> list[Row]:
    rows: list[Row] = []
    for table, model in survey:
        unused = ("signature_includes_ghost", "signature_calibrated") * (survey.source.signature is None)
        for key, title, value in _settings(model, unused) if isinstance(model, BaseModel) else ():
            is_guess = f"{table}.{key}" in survey.guessed
            title = title if title[1:2].isupper() or title == "Vp" else title[0].lower() + title[1:]
            name = f"{table.replace('_', ' ').capitalize()}: {title}"
            rows.append([name, Cell(f"{value} (guessed)", style=_GUESS) if is_guess else Cell(value, style=LABEL)])
    return rows


def _paired(rows: Sequence[Row]) -> list[Row]:
    """In two columns, read downwards."""
    half = (len(rows) + 1) // 2
    return [[*left, *right] for left, right in zip(rows[:half], [*rows[half:], ["", ""]], strict=False)]


def _depth_checks(result: LineResult) -> str:
    return confirmed_by(result.calibration.depth_checks, result.is_repicked)


def _calibration_row(line: Line) -> Row:
    calibration, geometry = line.result.calibration, line.result.geometry
    depths_m, errors_m = calibration.tow_depths_m, 1.96 * calibration.tow_sd_m
    scale = Cell("none", style=_GUESS)
    if calibration.has_scale:
        scale = Cell(f"±{196 * calibration.scale_sd:.1f} %", f"from the {calibration.scale_origin}")
    offsets = f"at {span(geometry.offset_m.min(), geometry.offset_m.max())} m"
    return [
        Cell(short(line.name), style=LABEL),
        Cell(counted(geometry.shot_count, "shot"), f"{counted(geometry.channel_count, 'channel')}, {offsets}"),
        "signature" if calibration.pulse_angle_deg is None else "from the data",
        scale,
        Cell(f"{calibration.sounding.spread.water_velocity_m_s:.1f}", f"±{1.96 * calibration.velocity_sd_m_s:.1f}"),
        Cell(f"{depths_m[0]:.2f}", f"±{errors_m[0]:.2f}"),
        Cell(span(depths_m[1:].min(), depths_m[1:].max(), 2), f"up to ±{errors_m[1:].max():.2f}"),
    ]


def _add_flow(pages: Pages, processing: Processing, whose: str) -> None:
    pages.heading(f"Flow{whose}")
    rows: list[Row] = [
        [
            Cell(f"{number}. {step.display_name()}", style=LABEL),
            "; ".join(f"{title}: {value}" for _, title, value in _settings(step, ("kind", "enabled"))),
            step.effect.on_rpp if step.enabled else "Switched off",
        ]
        for number, step in enumerate(processing.flow.steps, 1)
    ]
    if rows:
        pages.table([Column("Step", 125), Column("Settings", 200), Column("Effect on the echo's strength", 170)], rows)
    else:
        pages.text("The traces were used as recorded.", SMALL)
    pages.heading(f"Measurement and inversion{whose}")
    settings = [*_settings(processing.rpp), *_settings(processing.inversion)]
    pairs = _paired([[title, Cell(value, style=LABEL)] for _, title, value in settings])
    pages.table([Column("Setting", 140), Column("Value", 107)] * 2, pairs)


def add_origin(pages: Pages, lines: Sequence[Line], date: str) -> None:
    pages.chapter("Version and inputs", room=180)
    seeds = ", ".join(dict.fromkeys(str(line.result.processing.inversion.seed) for line in lines))
    pages.text(f"Written by SeabedAVA {__version__} on {date}. Seed of the random draws: {seeds}.")
    pages.caption("The checksums are those of the files as they were when the results were worked out.")
    rows: list[Row] = [
        [
            Cell(line.name if role == "data" else "", style=LABEL),
            Cell(path.name, role),
            Cell(line.result.record.checksums[role], style=Style(6.6, fixed=True)),
        ]
        for line in lines
        for role, path in line.result.record.files.items()
    ]
    pages.table([Column("Line", 110), Column("File", 118), Column("SHA-256", 267)], rows)
