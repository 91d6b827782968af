"""The parts that a schema is made of. Each turns a value into JSON and arrays, and checks it on the way back."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import IntFlag
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from pydantic import BaseModel, ValidationError

from seabedava.arrays import Array
from seabedava.formats.settings_file import sentences

_NOT_FINITE = ("nan", "inf", "-inf")  # as text, since JSON has no such numbers


class Damage(Exception):
    """Stored data is not what its schema says."""

    def __init__(self, cause: str) -> None:
        super().__init__(cause)
        self.keys: list[str] = []

    def __str__(self) -> str:
        return ": ".join(filter(None, (".".join(self.keys), self.args[0])))


@contextmanager
def under(key: object) -> Iterator[None]:
    """Adds the key to the place that any damage is reported at."""
    try:
        yield
    except Damage as damage:
        damage.keys.insert(0, str(key))
        raise


@dataclass(frozen=True)
class Context:
    """Shared by the parts of one result, or of the decisions."""

    folder: Path  # which paths are relative to
    lengths: dict[str, int] = field(default_factory=dict)  # of the named axes, as first met


class Part(Protocol):
    def write(self, value: Any, context: Context) -> Any: ...

    def read(self, stored: Any, context: Context) -> Any: ...


def expect(holds: object, cause: str) -> None:
    if not holds:
        raise Damage(cause)


def expect_keys(stored: Any, keys: Iterable[str]) -> None:
    expect(isinstance(stored, dict), "a table was expected")
    keys = list(keys)
    for key in keys:
        expect(key in stored, f"the key {key} is missing")
    for key in stored:
        expect(key in keys, f"the key {key} is not known")


def _expect_shape(values: Array, axes: tuple[str | int, ...], context: Context) -> None:
    expect(values.ndim == len(axes), f"it has {values.ndim} axes in place of {len(axes)}")
    for axis, length in zip(axes, values.shape, strict=True):
        wanted = axis if isinstance(axis, int) else context.lengths.setdefault(axis, length)
        expect(length == wanted, f"its length is {length} in place of {wanted}")


@dataclass(frozen=True)
class Scalar:
    kind: type
    name: str

    def write(self, value: Any, context: Context) -> Any:
        value = self.kind(value)
        return str(value) if isinstance(value, float) and not math.isfinite(value) else value

    def read(self, stored: Any, context: Context) -> Any:
        is_number = self.kind is float and (type(stored) is int or (type(stored) is str and stored in _NOT_FINITE))
        expect(type(stored) is self.kind or is_number, f"{self.name} was expected")
        return self.kind(stored)


NUMBER, WHOLE = Scalar(float, "a number"), Scalar(int, "a whole number")
TEXT, BOOLEAN = Scalar(str, "text"), Scalar(bool, "true or false")


@dataclass(frozen=True)
class Maybe:
    """Null stands for None."""

    inner: Part

    def write(self, value: Any, context: Context) -> Any:
        return None if value is None else self.inner.write(value, context)

    def read(self, stored: Any, context: Context) -> Any:
        return None if stored is None else self.inner.read(stored, context)


@dataclass(frozen=True)
class ListOf:
    """A tuple. `axis` is its length, or a name that it shares with all that must be as long."""

    inner: Part
    axis: str | int | None = None

    def write(self, value: Any, context: Context) -> Any:
        return [self.inner.write(one, context) for one in value]

    def read(self, stored: Any, context: Context) -> Any:
        expect(isinstance(stored, list), "a list was expected")
        if self.axis is not None:
            _expect_shape(np.empty(len(stored)), (self.axis,), context)
        values = []
        for number, one in enumerate(stored, 1):
            with under(number):
                values.append(self.inner.read(one, context))
        return tuple(values)


@dataclass(frozen=True)
class TableOf:
    """A dictionary whose keys are data."""

    inner: Part

    def write(self, value: Any, context: Context) -> Any:
        return {key: self.inner.write(one, context) for key, one in value.items()}

    def read(self, stored: Any, context: Context) -> Any:
        expect(isinstance(stored, dict), "a table was expected")
        values = {}
        for key, one in stored.items():
            with under(key):
                values[key] = self.inner.read(one, context)
        return values


class ArrayOf:
    """Each axis is a length, or a name that it shares with all that must be as long."""

    _KINDS: Mapping[type, str] = {float: "fiu", int: "iu", bool: "b", complex: "cf"}

    def __init__(self, kind: type, *axes: str | int) -> None:
        self.kind, self.axes = kind, axes

    def write(self, value: Any, context: Context) -> Any:
        return np.asarray(value)

    def read(self, stored: Any, context: Context) -> Any:
        expect(isinstance(stored, np.ndarray), "an array was expected")
        expect(stored.dtype.kind in self._KINDS[self.kind], f"it holds {stored.dtype} in place of {self.kind.__name__}")
        _expect_shape(stored, self.axes, context)
        return stored


class TuplesOf(ArrayOf):
    """An array in the file, and nested tuples of floats in the program."""

    def __init__(self, *axes: str | int) -> None:
        super().__init__(float, *axes)

    def read(self, stored: Any, context: Context) -> Any:
        return super().read(stored, context).tolist()  # the model that takes them makes them tuples


@dataclass(frozen=True)
class LastAxis:
    """An array whose last axis runs over named things. Each is stored under its name, so the order may change."""

    names: tuple[str, ...]
    inner: Part

    def write(self, value: Any, context: Context) -> Any:
        layers = zip(self.names, np.moveaxis(value, -1, 0), strict=True)
        return {name: self.inner.write(layer, context) for name, layer in layers}

    def read(self, stored: Any, context: Context) -> Any:
        expect_keys(stored, self.names)
        layers = TableOf(self.inner).read(stored, context)
        return np.stack([layers[name] for name in self.names], axis=-1)


@dataclass(frozen=True)
class Flags:
    """Integers, with the name of each bit beside them. The names are those of the exported tables."""

    kind: type[IntFlag]
    axis: str

    @property
    def values(self) -> dict[str, int]:
        return {str(flag.name).lower(): int(flag) for flag in self.kind}

    def write(self, value: Any, context: Context) -> Any:
        bits = np.zeros(np.shape(value), np.int64)
        for bit, flag in enumerate(self.values.values()):
            bits[value & flag != 0] |= 1 << bit
        return {"names": list(self.values), "bits": bits}

    def read(self, stored: Any, context: Context) -> Any:
        expect_keys(stored, ("names", "bits"))
        names, values = ListOf(TEXT).read(stored["names"], context), self.values
        bits = ArrayOf(int, self.axis).read(stored["bits"], context).astype(np.int64)
        expect(len(names) < 64 and not (bits >> len(names)).any(), "a flag has no name")
        flags = np.zeros_like(bits)
        for bit, name in enumerate(names):
            is_set = (bits >> bit) & 1
            expect(name in values or not is_set.any(), f"the flag {name} is not known")
            flags |= is_set * values.get(name, 0)
        return flags


@dataclass(frozen=True)
class SettingsOf:
    """Settings under the keys that users write in their TOML files and tables, which never change their names."""

    kind: type[BaseModel]

    def write(self, value: Any, context: Context) -> Any:
        return value.model_dump(mode="json")

    def read(self, stored: Any, context: Context) -> Any:
        expect(isinstance(stored, dict), "a table was expected")
        return _built(self.kind, stored)


class Record:
    """An object, by an explicit list of keys: `key=part`, or `key=("field", part)` if the field has another name.

    `not_stored` names the fields that are left out on purpose.
    """

    def __init__(self, kind: type, not_stored: tuple[str, ...] = (), /, **keys: Part | tuple[str, Part]) -> None:
        self.kind, self.not_stored = kind, not_stored
        self.keys = {key: entry if isinstance(entry, tuple) else (key, entry) for key, entry in keys.items()}

    def write(self, value: Any, context: Context) -> Any:
        return {key: part.write(getattr(value, name), context) for key, (name, part) in self.keys.items()}

    def read(self, stored: Any, context: Context) -> Any:
        return self.build(self.read_fields(stored, context))

    def read_fields(self, stored: Any, context: Context) -> dict[str, Any]:
        expect_keys(stored, self.keys)
        values = {}
        for key, (name, part) in self.keys.items():
            with under(key):
                values[name] = part.read(stored[key], context)
        return values

    def build(self, values: dict[str, Any]) -> Any:
        return _built(self.kind, values)


class OneOf:
    """One of several records, told apart by the key `kind`."""

    def __init__(self, **records: Record) -> None:
        self.records = records

    def write(self, value: Any, context: Context) -> Any:
        kind = {record.kind: kind for kind, record in self.records.items()}[type(value)]
        return {"kind": kind} | self.records[kind].write(value, context)

    def read(self, stored: Any, context: Context) -> Any:
        expect(isinstance(stored, dict), "a table was expected")
        expect(stored.get("kind") in list(self.records), f"its kind is not one of {', '.join(self.records)}")
        return self.records[stored["kind"]].read({key: one for key, one in stored.items() if key != "kind"}, context)


def _built(kind: type, values: dict[str, Any]) -> Any:
    try:
        return kind(**values)
    except ValidationError as error:
        raise Damage(sentences(error.errors(), kind).rstrip(".")) from error
