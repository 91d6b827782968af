"""The base of every settings model."""

from typing import TypeVar

from pydantic import BaseModel, ConfigDict


class Settings(BaseModel):
    """Frozen and strict. Each field gives its unit in its name, its range, a title and a description."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


Model = TypeVar("Model", bound=Settings)


def changed(settings: Model, **values: object) -> Model:
    """A copy with other values, which are checked."""
    return type(settings)(**dict(settings) | values)
