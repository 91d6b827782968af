"""What a project file gave, and what to tell the user about the parts that it did not give."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from seabedava.pipeline import LineResult
from seabedava.project import Project
from seabedava.project_file.decisions import ColumnRequest

_MOST_NAMES = 10


@dataclass(frozen=True)
class LostColumn:
    request: ColumnRequest | None  # None if it was lost too, which only a file of format 2 allows
    cause: str


@dataclass(frozen=True)
class Opened:
    """All decisions, and every result that is sound."""

    path: Path
    project: Project
    results: dict[str, LineResult]
    lost_lines: dict[str, str]  # why each one's result could not be read
    lost_columns: tuple[LostColumn, ...]
    has_bad_directory: bool

    @property
    def warnings(self) -> list[str]:
        """Empty for a sound file."""
        losses = [*self.warnings_about_lines, *(f"{self.path}: {_about_column(one)}" for one in self.lost_columns)]
        if self.has_bad_directory and not losses:
            return [
                f"{self.path}: the file's list of contents is damaged, as when a copy is interrupted. All decisions "
                "and results were read without it. Save the project again to get a sound file."
            ]
        return losses

    @property
    def warnings_about_lines(self) -> list[str]:
        if not (names := list(self.lost_lines)):
            return []
        listed = ", ".join(names[:_MOST_NAMES]) + f" and {len(names) - _MOST_NAMES} more" * (len(names) > _MOST_NAMES)
        which, them = (f"line {listed}", "the line") if len(names) == 1 else (f"lines {listed}", "these lines")
        return [
            f"{self.path}: the saved results of {which} are damaged ({self.lost_lines[names[0]]}) and were left out. "
            f"Your edits and settings are not affected. Run {them} again, or open another copy of the project."
        ]


def _about_column(lost: LostColumn) -> str:
    if (request := lost.request) is None:
        return (
            f"a waveform column is damaged ({lost.cause}) and was left out. Its place and settings were lost with it. "
            "Invert it again, or open another copy of the project."
        )
    settings = ", ".join(_assignments(request.settings.model_dump(mode="json", exclude_defaults=True)))
    return (
        f"the waveform column at CDP {request.cdp} of line {request.line} is damaged ({lost.cause}) and was left out. "
        f"Invert it again, or open another copy of the project. Its settings were the defaults, with {settings}."
    )


def _assignments(settings: Mapping[str, Any], table: str = "") -> Iterator[str]:
    """As they would stand in a TOML file."""
    for key, value in settings.items():
        if isinstance(value, dict):
            yield from _assignments(value, f"{table}{key}.")
        else:
            yield f"{table}{key} = {json.dumps(value, ensure_ascii=False)}"
