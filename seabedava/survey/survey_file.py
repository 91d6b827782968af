"""The survey file: TOML, whose paths are relative to it."""

from collections.abc import Callable
from pathlib import Path

from seabedava.errors import InputError
from seabedava.formats.settings_file import read_settings, write_settings
from seabedava.survey.acquisition import Survey


def read_survey(path: Path) -> Survey:
    """The paths in the result are absolute."""
    folder = path.absolute().parent

    def found(named: Path) -> Path:
        # "C:\new" in double quotation marks holds a line feed.
        if any(letter < " " for letter in str(named)):
            raise InputError(f"{path}: {str(named)!r} is no file name. Write it with forward slashes.")
        # A file written on Windows may have backslashes, which other systems take for part of a name.
        return (folder / str(named).replace("\\", "/")).resolve()

    return _with_paths(read_settings(path, Survey), found)


def write_survey(survey: Survey, path: Path) -> None:
    """Files in or below the survey file's folder are named relative to it, so that the folder can be moved."""
    folder = path.absolute().parent.resolve()

    def shortened(named: Path) -> Path:
        inside = named.is_absolute() and named.resolve().is_relative_to(folder)
        return named.resolve().relative_to(folder) if inside else named

    write_settings(_with_paths(survey, shortened), path)


def _with_paths(survey: Survey, change: Callable[[Path], Path]) -> Survey:
    source, layout = survey.source, survey.layout
    if source.signature is not None:
        source = source.model_copy(update={"signature": change(source.signature)})
    if layout is not None and layout.navigation is not None:
        layout = layout.model_copy(update={"navigation": change(layout.navigation)})
    return survey.model_copy(update={"source": source, "layout": layout})
