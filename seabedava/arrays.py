"""The array type that signatures use, and row operations on results, which are dataclasses of arrays."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

# Precision is left open: the same code runs in float64 for a fit and in float32 for its realisations.
Array = np.ndarray[Any, np.dtype[Any]]

Columns = TypeVar("Columns", bound="DataclassInstance")


def take(columns: Columns, rows: Array | slice) -> Columns:
    """Some rows of a dataclass of arrays. Fields that are no arrays stay as they are."""
    values = {field.name: getattr(columns, field.name) for field in fields(columns)}
    return replace(columns, **{name: value[rows] for name, value in values.items() if isinstance(value, np.ndarray)})


def join(parts: Sequence[Columns]) -> Columns:
    """Dataclasses of arrays, one after the other."""
    names = [field.name for field in fields(parts[0]) if isinstance(getattr(parts[0], field.name), np.ndarray)]
    return replace(parts[0], **{name: np.concatenate([getattr(part, name) for part in parts]) for name in names})


def put(columns: Columns, rows: Array, part: Columns) -> Columns:
    """A copy of a dataclass of arrays, with some rows replaced."""
    changed = {}
    for field in fields(columns):
        if isinstance(value := getattr(columns, field.name), np.ndarray):
            changed[field.name] = value.copy()
            changed[field.name][rows] = getattr(part, field.name)
    return replace(columns, **changed)
