"""Settings models to and from TOML, with mistakes explained in plain words."""

import difflib
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar, get_args

import tomli_w
from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo

from seabedava.errors import InputError
from seabedava.formats.output import write_text
from seabedava.formats.text import read_text

M = TypeVar("M", bound=BaseModel)
_Problem = Mapping[str, Any]  # one entry of ValidationError.errors()

_MAX_PROBLEMS = 4
_BOUNDS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}
_RANGE_ERRORS = ("greater_than", "greater_than_equal", "less_than", "less_than_equal")
# By the end of a key: its unit, and the units that people type instead, with their factors.
_UNIT_SLIPS = {
    "_kg_m3": ("kg/m³", {"g/cm³": 1000.0}),
    "_m_s": ("m/s", {"km/s": 1000.0, "ft/s": 0.3048}),
}
_EXPECTED = {
    "float": "a number, such as 12.5, with no unit",
    "finite": "a finite number",
    "int": "a whole number",
    "bool": "true or false",
    "string": "text in quotation marks",
    "path": "a file name in quotation marks",
    "model": "a table, which starts with its name in square brackets",
    "tuple": "a list",
}


def read_settings(path: Path, model: type[M], otherwise: Mapping[str, Any] | None = None) -> M:
    """`otherwise` has the values of the keys that the file leaves out, also within its tables."""
    text = read_text(path).replace("\u00a0", " ")
    try:
        return model.model_validate(_over(tomllib.loads(text), otherwise or {}))
    except ValidationError as error:
        raise explain(error, model, str(path)) from error
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path}: this is not valid TOML: {error}. Write each setting once, as key = value, with a decimal point "
            "and no unit in numbers, and straight quotation marks and forward slashes in file names."
        ) from error


def _over(given: Any, otherwise: Any) -> Any:
    if not (isinstance(given, dict) and isinstance(otherwise, Mapping)):
        return given
    return {**otherwise, **{key: _over(value, otherwise.get(key)) for key, value in given.items()}}


def write_settings(model: BaseModel, path: Path) -> None:
    """TOML has no null, so a setting that is None is left out."""
    write_text(path, tomli_w.dumps(model.model_dump(mode="json", exclude_none=True)))


def explain(error: ValidationError, model: type[BaseModel], source: str) -> InputError:
    """One message for all that is wrong. `source` says where the values came from, such as a file's name."""
    return InputError(f"{source}: {sentences(error.errors(), model)}")


def sentences(problems: Sequence[_Problem], model: type[BaseModel]) -> str:
    # A misspelt key is also a missing one, and saying both would hide that there is one mistake.
    meant = {(*p["loc"][:-1], _nearest_key(model, p["loc"])) for p in problems if p["type"] == "extra_forbidden"}
    said = [_sentence(p, model) for p in problems if not (p["type"] == "missing" and p["loc"] in meant)]
    if len(said) > _MAX_PROBLEMS:
        said[_MAX_PROBLEMS:] = [f"Mend these to see {len(said) - _MAX_PROBLEMS} more."]
    return " ".join(said)


def _sentence(problem: _Problem, model: type[BaseModel]) -> str:
    location, kind, value = problem["loc"], problem["type"], problem["input"]
    key = ".".join(str(part + 1 if isinstance(part, int) else part) for part in location)
    field = _fields(model, location[:-1]).get(location[-1]) if location else None
    if kind == "extra_forbidden":
        return f"{key} is not a known key. {_suggestion(model, location)}"
    if kind == "missing":
        return f"{key} is missing. {_how_to_add(key, field)}"
    if kind in _RANGE_ERRORS and field is not None:
        return f"{key} is {value}, but must be {allowed_range(field)}.{_unit_hint(key, value, field)}"
    if (expected := _EXPECTED.get(kind.split("_")[0])) is not None:
        return f"{key} is {value!r}, but must be {expected}."
    if kind == "union_tag_not_found":
        return f"{key} needs a kind. Add one, as kind = followed by its name in quotation marks."
    message = problem["msg"].removeprefix("Value error, ").rstrip(".")
    if kind == "union_tag_invalid":
        message = f"the kind {problem['ctx']['tag']!r} is not one of {problem['ctx']['expected_tags']}"
    shown = "" if isinstance(value, dict | BaseModel) else f" is {value!r}"
    return f"{key}{shown}: {message}." if key else f"{message}."


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)


def _fields(model: type[BaseModel], location: tuple[str | int, ...]) -> dict[str, FieldInfo]:
    """The fields of the table at a location, which may pass through list positions and the kinds of a union."""
    models = [model]
    for part in location:
        of_kind = [m for m in models if "kind" in m.model_fields and m.model_fields["kind"].default == part]
        if of_kind and len(models) > 1:
            models = of_kind
        elif isinstance(part, str):
            fields = [m.model_fields[part] for m in models if part in m.model_fields]
            models = [inner for field in fields for inner in _models_in(field.annotation)]
    return {name: field for m in models for name, field in m.model_fields.items()}


def _nearest_key(model: type[BaseModel], location: tuple[str | int, ...]) -> str | None:
    near = difflib.get_close_matches(str(location[-1]).lower(), _fields(model, location[:-1]), n=1)
    return near[0] if near else None


def _suggestion(model: type[BaseModel], location: tuple[str | int, ...]) -> str:
    homes = [f"[{table}]" for table in model.model_fields if location[-1] in _fields(model, (table,))]
    if homes and len(location) <= 2:
        return f"It belongs under {' or '.join(homes)}."
    if (nearest := _nearest_key(model, location)) is not None:
        return f"Did you mean {nearest}?"
    return f"The keys here are {', '.join(_fields(model, location[:-1]))}."


def _how_to_add(key: str, field: FieldInfo | None) -> str:
    table = next(_models_in(field.annotation), None) if field else None
    if table is not None:
        needed = ", ".join(name for name, inner in table.model_fields.items() if inner.is_required())
        return f"Add a [{key}] table with {needed}."
    return (
        f"Add it: {field.description[0].lower()}{field.description[1:]}" if field and field.description else "Add it."
    )


def _bounds(field: FieldInfo) -> dict[str, float]:
    return {name: getattr(rule, name) for name in _BOUNDS for rule in field.metadata if hasattr(rule, name)}


def allowed_range(field: FieldInfo) -> str:
    bounds = _bounds(field)
    if bounds.keys() == {"ge", "le"}:
        return f"from {bounds['ge']:.10g} to {bounds['le']:.10g}"
    return " and ".join(f"{_BOUNDS[name]} {bound:.10g}" for name, bound in bounds.items())


def _unit_hint(key: str, value: object, field: FieldInfo) -> str:
    bounds = _bounds(field)
    low, high = bounds.get("ge", bounds.get("gt", 0.0)), bounds.get("le", bounds.get("lt", float("inf")))
    ending = next((ending for ending in _UNIT_SLIPS if key.endswith(ending)), None)
    if ending is None or "_sd_" in key or not isinstance(value, int | float):
        return ""
    unit, slips = _UNIT_SLIPS[ending]
    for other, factor in slips.items():
        if low <= value * factor <= high:
            return f" The unit is {unit}: if this is {other}, write {value * factor:.6g}."
    return ""
