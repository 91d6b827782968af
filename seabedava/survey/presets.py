"""Typical surveys, to start from when the survey's log is not at hand."""

from seabedava.formats.settings_file import read_settings
from seabedava.resource_files import resource_path
from seabedava.settings import Settings
from seabedava.survey.acquisition import Survey

_NAMES = ("air-gun", "sparker", "boomer")


class Preset(Settings):
    """It holds no layout, since no offset is typical enough to stand in for a measured one."""

    title: str
    description: str
    survey: Survey


def read_presets() -> list[Preset]:
    return [read_settings(resource_path(f"presets/{name}.toml"), Preset) for name in _NAMES]
