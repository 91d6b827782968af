"""The schema of what a user decides. Nothing here can be worked out again from the data."""

import os
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any

from seabedava.column import WaveformSettings
from seabedava.processing.velocities import VelocityFunction
from seabedava.project import Core, EngineeringSettings, Horizon, LineRecord, Processing, Project
from seabedava.project_file.schema import (
    NUMBER,
    TEXT,
    WHOLE,
    Context,
    Damage,
    ListOf,
    Maybe,
    OneOf,
    Record,
    SettingsOf,
    TableOf,
    expect,
    expect_keys,
)
from seabedava.seabed.edits import Accept, MovePick, Place, Reject, Restore, Retrack
from seabedava.survey.acquisition import Survey


@dataclass(frozen=True)
class ColumnRequest:
    """The user's part of a waveform column."""

    line: str
    cdp: int
    settings: WaveformSettings


class _File:
    """A path twice: relative, for a project that moves with its data, and absolute, for one that moves alone."""

    def write(self, value: Path, context: Context) -> Any:
        path = value.resolve()
        try:
            relative = PurePath(os.path.relpath(path, context.folder))
        except ValueError:  # another drive
            relative = path
        return {"relative": relative.as_posix(), "absolute": path.as_posix()}

    def read(self, stored: Any, context: Context) -> Path:
        expect_keys(stored, ("relative", "absolute"))
        beside = Path(os.path.normpath(context.folder / TEXT.read(stored["relative"], context)))
        absolute = Path(TEXT.read(stored["absolute"], context))
        return absolute if not os.path.isfile(beside) and os.path.isfile(absolute) else beside  # noqa: PTH113


class _Line(Record):
    """All paths stand under `files`. In the survey a dash takes their place."""

    def write(self, value: LineRecord, context: Context) -> Any:
        survey = value.with_files(dict.fromkeys(value.files, Path("-"))).survey
        return super().write(value, context) | {"survey": _SURVEY.write(survey, context)}

    def build(self, values: dict[str, Any]) -> LineRecord:
        files = values.pop("files")
        expect("data" in files, "it names no data file")
        try:
            record: LineRecord = super().build(values | {"path": files["data"]}).with_files(files)
        except ValueError as error:
            raise Damage("its files do not fit its survey") from error
        return record


_SURVEY = SettingsOf(Survey)
_RANGE = Maybe(ListOf(WHOLE, 2))
_PLACE = Record(Place, shots=_RANGE, channels=_RANGE, cdps=_RANGE)
_EDITS = ListOf(
    OneOf(
        reject=Record(Reject, ("kind",), place=_PLACE),
        restore=Record(Restore, ("kind",), place=_PLACE),
        accept=Record(Accept, ("kind",), place=_PLACE),
        pick=Record(MovePick, ("kind",), shot=WHOLE, channel=WHOLE, time_ms=NUMBER),
        retrack=Record(Retrack, ("kind",), cdps=ListOf(WHOLE), depths_m=ListOf(NUMBER)),
    )
)

LINE = _Line(
    LineRecord,
    ("path", "more_paths"),  # they are among the files
    name=TEXT,
    files=TableOf(_File()),
    checksums=TableOf(TEXT),
    survey=_SURVEY,
    edits=_EDITS,
    calibration_edits=_EDITS,
    velocities=ListOf(Record(VelocityFunction, cdp=WHOLE, times_ms=ListOf(NUMBER), velocities_m_s=ListOf(NUMBER))),
    horizons=ListOf(Record(Horizon, name=TEXT, cdps=ListOf(WHOLE), times_ms=ListOf(NUMBER), q=NUMBER)),
)
PROCESSING = SettingsOf(Processing)

# Its `columns` are read as requests, which become columns once their results are read. An older file kept a
# column's request inside its result, so the request is null if that was damaged.
DECISIONS = Record(
    Project,
    lines=ListOf(LINE),
    processing=PROCESSING,
    engineering=SettingsOf(EngineeringSettings),
    cores=ListOf(SettingsOf(Core)),
    columns=ListOf(Maybe(Record(ColumnRequest, line=TEXT, cdp=WHOLE, settings=SettingsOf(WaveformSettings)))),
)
