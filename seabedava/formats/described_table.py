"""A table with a JSON file beside it that says where it came from and what its columns mean."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from seabedava import __version__
from seabedava.arrays import Array
from seabedava.errors import InputError
from seabedava.formats.output import staged_files, write_json, write_table


@dataclass(frozen=True)
class Legend:
    """For one kind of table."""

    meanings: Mapping[str, str]  # by column
    flags: Mapping[Any, str]  # by member of an `IntFlag`
    decimals_of: Callable[[str], int]

    @property
    def flag_meanings(self) -> dict[str, str]:
        return {str(flag.name).lower(): text for flag, text in self.flags.items()}


def description_path(table: Path) -> Path:
    """The JSON file beside a table."""
    return table.with_name(f"{table.name}.json") if table.suffix.lower() == ".json" else table.with_suffix(".json")


def description(columns: Mapping[str, Array], legend: Legend, origin: Mapping[str, object]) -> dict[str, object]:
    return {
        "program": "SeabedAVA",
        "version": __version__,
        **origin,
        "columns": {name: legend.meanings[name] for name in columns},
        "flags": legend.flag_meanings,
    }


def write_pair(path: Path, columns: Mapping[str, Array], legend: Legend, origin: Mapping[str, object]) -> None:
    """Into a staging folder."""
    write_table(path, columns, {name: legend.decimals_of(name) for name in columns})
    write_json(description_path(path), description(columns, legend, origin))


def _is_ours_or_free(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return b'"program": "SeabedAVA"' in file.read(40)
    except OSError:  # if it is there but cannot be read, writing will say so
        return True


def export_table(path: Path, columns: Mapping[str, Array], legend: Legend, origin: Mapping[str, object]) -> None:
    """The table and its JSON file, both or neither."""
    if not _is_ours_or_free(beside := description_path(path)):
        raise InputError(
            f"{beside}: the table's description would replace this file, which is something else. Choose another name."
        )
    with staged_files(path.parent) as stage:
        write_pair(stage / path.name, columns, legend, origin)
