"""From an accepted survey to lines of the project. This runs in a job, and opens every file that it will name."""

from collections.abc import Sequence
from pathlib import Path

from seabedava.errors import InputError
from seabedava.formats.output import checksum
from seabedava.pipeline import open_record, ready_flow
from seabedava.processing.flow import Flow
from seabedava.progress import Monitor
from seabedava.project import LineRecord, unused_name
from seabedava.settings import changed
from seabedava.survey.acquisition import Survey
from seabedava.survey.line import open_line


def for_another_line(survey: Survey) -> Survey:
    """Without what holds for one line alone."""
    return changed(survey, layout=survey.layout and changed(survey.layout, navigation=None), known_seabed=None)


def names_for(paths: Sequence[Path], taken: Sequence[str]) -> list[str]:
    names: list[str] = []
    for path in paths:
        names.append(unused_name(path, [*taken, *names]))
    return names


def new_records(
    paths: Sequence[Path], names: Sequence[str], survey: Survey, monitor: Monitor
) -> tuple[list[LineRecord], Flow]:
    """With the ready flow for the first."""
    _check_known_seabed(survey, names)
    flow = ready_flow(open_line(paths[0], survey, monitor))
    for path in paths[1:]:
        open_line(path, survey, monitor)
    return [LineRecord.of(name, path, survey, monitor) for name, path in zip(names, paths, strict=True)], flow


def resurveyed(record: LineRecord, others: Sequence[LineRecord], survey: Survey, monitor: Monitor) -> list[LineRecord]:
    """The line with its new survey, then the others with as much of it as lines can share."""
    if survey.known_seabed != record.survey.known_seabed:
        _check_known_seabed(survey, [record.name])
    shared = [_with_survey(other, _shared(survey, other.survey), monitor) for other in others]
    return [_with_survey(record, survey, monitor), *shared]


def _shared(survey: Survey, own: Survey) -> Survey:
    """A line keeps its navigation and known seabed, and one placed by its headers stays so."""
    layout = changed(survey.layout, navigation=own.layout.navigation) if survey.layout and own.layout else own.layout
    return changed(survey, layout=layout, known_seabed=own.known_seabed)


def _with_survey(record: LineRecord, survey: Survey, monitor: Monitor) -> LineRecord:
    """The data's checksum stays, as it is the one that the edits were made on."""
    record = changed(record, survey=survey)
    open_record(record, monitor)
    tables = {role: checksum(path, monitor) for role, path in record.files.items() if role != "data"}
    return changed(record, checksums={"data": record.checksums["data"], **tables})


def _check_known_seabed(survey: Survey, names: Sequence[str]) -> None:
    known = survey.known_seabed
    if known is not None and known.line not in names and (known.line is not None or len(names) > 1):
        raise InputError(f"The known seabed must name the line that it lies on. Set its Line to {' or '.join(names)}.")
