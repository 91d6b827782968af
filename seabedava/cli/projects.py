"""The project behind a command's files: a saved one, or a new one of those lines."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from seabedava.cli.console import progress, warn
from seabedava.errors import InputError

if TYPE_CHECKING:
    from seabedava.pipeline import LineResult
    from seabedava.project import LineRecord, Project


def open_saved(path: Path) -> tuple["Project", Mapping[str, "LineResult"]]:
    """Any damage is told at once, as it may be the cause of an error that follows."""
    from seabedava.project_file import read_project

    opened = read_project(path)
    for warning in opened.warnings:
        warn(warning)
    return opened.project, opened.results


def open_project(
    files: list[Path], survey: Path | None, join: bool | None
) -> tuple["Project", Mapping[str, "LineResult"]]:
    from seabedava.pipeline import check_files, new_project
    from seabedava.project_file import SUFFIX
    from seabedava.survey.joining import lines_of
    from seabedava.survey.survey_file import read_survey

    with progress() as monitor:
        if not any(file.suffix.lower() == SUFFIX for file in files):
            if survey is None:
                raise InputError(
                    f"{files[0]}: a survey file is needed to describe water, source and streamer. Add --survey TOML."
                )
            described, doubts = read_survey(survey), list[str]()
            lines = lines_of(files, described, doubts, monitor) if join is None else [files] if join else files
            project = new_project(lines, described, monitor)
            for doubt in doubts:
                warn(doubt)
            return project, {}
        if len(files) > 1 or survey is not None:
            raise InputError(f"{files[0]}: a project holds its own lines and surveys. Give it alone, without --survey.")
        project, results = open_saved(files[0])
        if not project.lines:
            raise InputError(f"{files[0]}: the project has no lines. Add one in the window.")
        for record in project.lines:
            check_files(record, monitor)
        return project, results


def one_line(project: "Project", name: str | None, file: Path) -> "LineRecord":
    names = [record.name for record in project.lines]
    if name not in names and (name is not None or len(names) > 1):
        cause = "it has several lines" if name is None else f"it has no line {name}"
        raise InputError(f"{file}: {cause}. Give --line one of: {', '.join(names)}.")
    return project.line(name or names[0])
