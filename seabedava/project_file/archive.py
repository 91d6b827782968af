"""The zip archive. In its JSON, `{"member": NAME}` stands for the array or the JSON in another member."""

import errno
import io
import json
import mmap
import struct
import zipfile
import zlib
from collections.abc import Callable
from functools import cached_property
from tokenize import TokenError
from typing import Any, BinaryIO, TypeVar

import numpy as np

from seabedava.project_file.schema import Damage

Members = dict[str, Any]  # arrays and JSON, by name
T = TypeVar("T")

_LINK = "member"
_LOCAL_MARK = b"PK\x03\x04"
_LOCAL_HEADER = struct.Struct("<14xII4xHH")  # CRC, size, and the lengths of the name and of the extra field
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, KeyError, ValueError, OverflowError)


def link(name: str) -> dict[str, str]:
    return {_LINK: name}


def _linked_name(stored: Any) -> str | None:
    return str(stored[_LINK]) if isinstance(stored, dict) and stored.keys() == {_LINK} else None


def split(stored: Any, folder: str) -> Members:
    """A result as members: first its JSON, and then each array, which is named after its keys."""
    arrays: Members = {}

    def linked(value: Any, name: str) -> Any:
        if isinstance(value, np.ndarray):
            arrays[f"{name}.npy"] = value
            return link(f"{name}.npy")
        if isinstance(value, dict):
            return {key: linked(part, f"{name}/{key}") for key, part in value.items()}
        if isinstance(value, list):
            return [linked(part, f"{name}/{at}") for at, part in enumerate(value)]
        return value

    return {f"{folder}.json": linked(stored, folder)} | arrays


def write_members(file: BinaryIO, members: Members) -> None:
    """In their order and not compressed, which `Archive` needs if the zip's directory is lost."""
    with zipfile.ZipFile(file, "w") as archive:
        for name, value in members.items():
            if isinstance(value, np.ndarray):
                np.save(content := io.BytesIO(), value, allow_pickle=False)
                archive.writestr(name, content.getvalue())
            else:
                archive.writestr(name, json.dumps(value, indent=1))


class Archive:
    """Reads members, and believes none whose checksum is wrong.

    A zip's directory is at its end, and is the first thing that an unfinished copy lacks. A member that it does not
    lead to is looked for by its own header.
    """

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._zip = _unless_damaged(lambda: zipfile.ZipFile(file))
        self.has_bad_directory = False

    def json(self, name: str) -> Any:
        try:
            return json.loads(self._content(name))
        except (ValueError, RecursionError) as error:
            raise Damage(f"{name} is not JSON") from error

    def resolved(self, stored: Any) -> Any:
        """A result, or a link to its JSON, with each array in the place of its link."""
        name = _linked_name(stored)
        return self._with_arrays(stored if name is None else self.json(name))

    def _with_arrays(self, stored: Any) -> Any:
        if (name := _linked_name(stored)) is not None:
            return self._array(name)
        if isinstance(stored, dict):
            return {key: self._with_arrays(part) for key, part in stored.items()}
        return [self._with_arrays(part) for part in stored] if isinstance(stored, list) else stored

    def _array(self, name: str) -> Any:
        try:
            return np.lib.format.read_array(io.BytesIO(self._content(name)), allow_pickle=False)
        except (ValueError, EOFError, SyntaxError, TokenError) as error:
            raise Damage(f"{name} is not an array of numbers") from error

    def _content(self, name: str) -> bytes:
        listed = self._zip
        if listed is not None and (content := _unless_damaged(lambda: listed.read(name))) is not None:
            return content
        if name not in self._places:
            raise Damage(f"{name} is missing")
        start, size, crc = self._places[name]
        self._file.seek(start)
        if len(content := self._file.read(size)) < size or zlib.crc32(content) != crc:
            raise Damage(f"{name} is cut short or has a wrong checksum")
        self.has_bad_directory = True
        return content

    @cached_property
    def _places(self) -> dict[str, tuple[int, int, int]]:
        """The start, size and CRC of each member, by the header in front of it."""
        places: dict[str, tuple[int, int, int]] = {}
        if not (end := self._file.seek(0, io.SEEK_END)):
            return places
        with mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_READ) as whole:
            at = -1
            while 0 <= (at := whole.find(_LOCAL_MARK, at + 1)) <= end - _LOCAL_HEADER.size:
                crc, size, name_length, extra_length = _LOCAL_HEADER.unpack_from(whole, at)
                name_at = at + _LOCAL_HEADER.size
                name = whole[name_at : name_at + name_length].decode(errors="replace")
                places.setdefault(name, (name_at + name_length + extra_length, min(size, end), crc))
        return places


def _unless_damaged(read: Callable[[], T]) -> T | None:
    try:
        return read()
    except _ZIP_FAULTS:
        return None
    except OSError as error:
        # A wrong offset makes a seek invalid. Other errors are the drive's, and the file itself may be sound.
        if error.errno not in (None, errno.EINVAL):
            raise
        return None
