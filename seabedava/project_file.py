"""The .seabedava file: a zip archive of JSON and numpy arrays. docs/project-file.md describes it."""

import io
import json
import os
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path, PurePath
from typing import Any, get_origin, get_type_hints

import numpy as np
from pydantic import BaseModel, ValidationError

from seabedava import __version__
from seabedava.column import Column
from seabedava.errors import InputError
from seabedava.formats.output import replacing
from seabedava.formats.settings_file import explain
from seabedava.formats.text import unreadable
from seabedava.pipeline import LineResult
from seabedava.project import LineRecord, Project

FORMAT = 2
SUFFIX = ".seabedava"

_INDEX = "project.json"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, KeyError, TypeError, ValueError, AttributeError)
_NOT_STORED = {"remeasured"}


def save_project(path: Path, project: Project, results: Mapping[str, LineResult], home: Path | None = None) -> None:
    """An earlier file goes only once the new one is on the disk. Paths are relative to `home`, or to the file."""
    folder = (home or path.parent).resolve()
    with replacing(path) as file, zipfile.ZipFile(file, "w") as archive:
        stored = {
            line.name: _store(results[line.name], f"results/{number}", archive, folder)
            for number, line in enumerate(project.lines)
            if line.name in results
        }
        names = {line.name for line in project.lines}
        columns = {f"columns/{at}.json": one for at, one in enumerate(project.columns) if one.line in names}
        for name, column in columns.items():
            archive.writestr(name, column.model_dump_json())
        index = {
            "format": FORMAT,
            "written_by": __version__,
            "lines": [_record_to_json(line, folder) for line in project.lines],
            "processing": project.processing.model_dump(mode="json"),
            "engineering": project.engineering.model_dump(mode="json"),
            "cores": [core.model_dump(mode="json", exclude_none=True) for core in project.cores],
            "columns": list(columns),
            "results": stored,
        }
        archive.writestr(_INDEX, json.dumps(index, indent=1))


def load_project(path: Path) -> tuple[Project, dict[str, LineResult]]:
    """The project and the results saved with it, by line name. The data files are not touched."""
    folder = path.parent.resolve()
    try:
        with zipfile.ZipFile(path) as archive:
            index = json.loads(archive.read(_INDEX))
            if index["format"] > FORMAT:
                raise InputError(
                    f"{path}: this project was saved by a newer SeabedAVA ({index.get('written_by')}, format "
                    f"{index['format']}); this one reads up to format {FORMAT}. Update SeabedAVA to open it."
                )
            lines = tuple(_record_from_json(line, folder) for line in index["lines"])
            columns = tuple(Column.model_validate_json(archive.read(name)) for name in index.get("columns", ()))
            shared = {key: index[key] for key in ("processing", "engineering", "cores")}
            project = Project(lines=lines, columns=columns, **shared)
            return project, {name: _fetch(LineResult, one, archive, folder) for name, one in index["results"].items()}
    except ValidationError as error:
        raise explain(error, Project, str(path)) from error
    except OSError as error:
        raise unreadable(path, error) from error
    except _DAMAGE as error:
        raise InputError(
            f"{path}: this is not a SeabedAVA project, or it is damaged ({error}). Open another copy, or make the "
            "project again from its data."
        ) from error


def _record_to_json(record: LineRecord, folder: Path) -> dict[str, Any]:
    """Each path twice: relative, for a project that moves with its data, and absolute, for one that moves alone."""
    stored = record.with_files(dict.fromkeys(record.files, Path("-"))).model_dump(
        mode="json", exclude={"path", "more_paths"}
    )
    stored["files"] = {
        role: {"relative": _relative(path.resolve(), folder), "absolute": path.resolve().as_posix()}
        for role, path in record.files.items()
    }
    return stored


def _relative(path: Path, folder: Path) -> str:
    try:
        return PurePath(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # another drive
        return path.as_posix()


def _record_from_json(stored: dict[str, Any], folder: Path) -> LineRecord:
    files = {}
    for role, named in stored["files"].items():
        beside, absolute = Path(os.path.normpath(folder / named["relative"])), Path(named.get("absolute", ""))
        files[role] = absolute if not os.path.isfile(beside) and os.path.isfile(absolute) else beside  # noqa: PTH113
    rest = {key: value for key, value in stored.items() if key != "files"}
    return LineRecord.model_validate(rest | {"path": files["data"]}).with_files(files)


def _store(value: Any, name: str, archive: zipfile.ZipFile, folder: Path) -> Any:
    """JSON for a result, in which each array is the name of a member of the archive."""
    if isinstance(value, np.ndarray):
        with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
            np.save(member, value, allow_pickle=False)
        return f"{name}.npy"
    if is_dataclass(value):
        names = [field.name for field in fields(value) if field.name not in _NOT_STORED]
        return {part: _store(getattr(value, part), f"{name}/{part}", archive, folder) for part in names}
    if isinstance(value, LineRecord):
        return _record_to_json(value, folder)
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json")
    return value.item() if isinstance(value, np.generic) else value


def _fetch(kind: Any, stored: Any, archive: zipfile.ZipFile, folder: Path) -> Any:
    if get_origin(kind) is np.ndarray:
        # Read whole, so that its checksum is verified before anything in it is believed.
        return np.load(io.BytesIO(archive.read(stored)), allow_pickle=False)
    if isinstance(kind, type) and is_dataclass(kind):
        hints = get_type_hints(kind)
        return kind(**{name: _fetch(hints[name], part, archive, folder) for name, part in stored.items()})
    if kind is LineRecord:
        return _record_from_json(stored, folder)
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        return kind.model_validate(stored)
    return tuple(stored) if isinstance(stored, list) else stored
