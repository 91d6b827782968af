"""Result files, written whole or not at all."""

import csv
import errno
import hashlib
import io
import json
import math
import os
import shutil
import stat
import sys
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from seabedava.arrays import Array
from seabedava.errors import InputError
from seabedava.formats.text import unreadable
from seabedava.progress import SILENT, Monitor

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_CHECKSUM_BLOCK_BYTES = 1 << 22
_HIDDEN = ".seabedava-"
_WRITABLE = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


def write_table(path: Path, columns: Mapping[str, Array | Sequence[str]], decimals: Mapping[str, int]) -> None:
    """UTF-8 CSV with one header row. Floats without an entry in `decimals` keep ten significant digits."""
    cells = [_cells(np.asarray(values), decimals.get(name)) for name, values in columns.items()]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(zip(*cells, strict=True))
    write_text(path, text.getvalue())


def _cells(values: Array, decimals: int | None) -> list[str]:
    items = values.tolist()
    if values.dtype.kind == "b":
        return ["true" if item else "false" for item in items]
    if values.dtype.kind in "iu":
        return [str(item) for item in items]
    if values.dtype.kind == "f":
        style = "z.10g" if decimals is None else f"z.{decimals}f"
        return [format(item, style) if math.isfinite(item) else "" for item in items]
    # A spreadsheet would run such text as a formula; the apostrophe keeps it text.
    return ["'" + item if item.startswith(_FORMULA_STARTS) else item for item in map(str, items)]


def write_json(path: Path, obj: object, indent: int | None = 2) -> None:
    """Strict JSON: arrays become lists, paths text, and NaN null."""
    write_text(path, json.dumps(_plain(obj), indent=indent, ensure_ascii=False, allow_nan=False) + "\n")


def _plain(obj: Any) -> Any:
    if isinstance(obj, np.ndarray | np.generic):
        obj = obj.tolist()
    if isinstance(obj, Mapping):
        return {key: _plain(value) for key, value in obj.items()}
    if isinstance(obj, list | tuple):
        return [_plain(item) for item in obj]
    if isinstance(obj, float) and not math.isfinite(obj):
        return None
    return str(obj) if isinstance(obj, Path) else obj


def write_text(path: Path, text: str) -> None:
    with replacing(path) as file:
        # A file name that the system could not decode may stand in the text.
        file.write(text.encode("utf-8", errors="replace"))


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file to write, which takes the place of an earlier one only once it is complete and on the disk."""
    draft = path.parent / _hidden_name()
    try:
        _check_replaceable(path)
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise _unwritable(path, error) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def checksum(path: Path, monitor: Monitor = SILENT) -> str:
    """SHA-256, in hexadecimal."""
    digest = hashlib.sha256()
    try:
        size = max(path.stat().st_size, 1)
        with path.open("rb") as file:
            while block := file.read(_CHECKSUM_BLOCK_BYTES):
                digest.update(block)
                monitor.report("Taking the checksum", min(file.tell() / size, 1.0))
    except OSError as error:
        raise unreadable(path, error) from error
    return digest.hexdigest()


@contextmanager
def making_folder(folder: Path) -> Iterator[None]:
    """The folder is made if need be, and taken away again if the block fails."""
    created: list[Path] = []
    try:
        created = [path for path in (folder, *folder.parents) if not path.exists()]
        folder.mkdir(parents=True, exist_ok=True)
        yield
        created = []
    except OSError as error:
        raise _unwritable(folder, error) from error
    finally:
        _remove_if_empty(created)


@contextmanager
def staged_files(folder: Path) -> Iterator[Path]:
    """A temporary folder whose files move into `folder` if the block succeeds. Otherwise nothing changes."""
    work = folder / _hidden_name()  # inside the folder, so that each move is a rename on one disk
    with making_folder(folder):
        try:
            (work / "new").mkdir(parents=True)
            (work / "old").mkdir()
            yield work / "new"
            _move_in(work / "new", folder, work / "old")
        finally:
            shutil.rmtree(work / "new", ignore_errors=True)
            _remove_if_empty([work / "old", work])  # an earlier file that could not be put back is never deleted


def _remove_if_empty(folders: list[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()


def _move_in(new: Path, folder: Path, old: Path) -> None:
    moves: list[tuple[Path, Path]] = []
    try:
        for source in sorted(new.iterdir()):
            target = folder / source.name
            try:
                _check_replaceable(target)
                if target.exists():
                    moves.append((target.replace(old / source.name), target))
                moves.append((source.replace(target), source))
            except OSError as error:
                raise _unwritable(target, error) from error
    except BaseException:
        for moved, origin in reversed(moves):
            with suppress(OSError):
                moved.replace(origin)
        raise
    shutil.rmtree(old, ignore_errors=True)


def _check_replaceable(path: Path) -> None:
    """A rename would replace a read-only file, a device or, except on Windows, one that another program has locked."""
    if sys.platform != "win32" and not path.parent.stat().st_mode & _WRITABLE:
        raise PermissionError(errno.EACCES, "its folder is read-only")
    if not path.exists():
        return
    if not path.is_file():
        raise OSError(errno.EEXIST, "a folder has that name" if path.is_dir() else "it is a device, not a file")
    if not (path.stat().st_mode & _WRITABLE and os.access(path, os.W_OK)):
        raise PermissionError(errno.EACCES, "the file is read-only")
    if sys.platform != "win32":
        import fcntl

        with path.open("r+b") as file:
            for lock in (fcntl.flock, fcntl.lockf):
                try:
                    lock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except (BlockingIOError, PermissionError) as error:
                    raise PermissionError(errno.EACCES, "another program has locked it") from error
                except OSError:
                    return  # this file system has no locks


def _hidden_name() -> str:
    return f"{_HIDDEN}{uuid.uuid4().hex[:12]}"


def _unwritable(path: Path, error: OSError) -> InputError:
    if path.parent.parent.name.startswith(_HIDDEN):  # in a staging folder, which the user never sees
        path = path.parents[2] / path.name
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        remedy = "Free some space, or choose another disk."
    elif isinstance(error, PermissionError) or error.errno in (errno.EROFS, errno.EBUSY):
        remedy = "Close any program that has the file open, or choose a name and folder that you may write to."
    else:
        remedy = "Choose another name or folder."
    return InputError(f"{path}: this cannot be written ({error.strerror or error}). {remedy}")
