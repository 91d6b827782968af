"""From an accepted survey to lines of the project. This runs in a job, and opens every file that it will name."""

from collections.abc import Sequence
from pathlib import Path

from seabedava.errors import InputError
from seabedava.formats.output import checksum
from seabedava.formats.reading import AS_STATED
from seabedava.pipeline import open_record, ready_flow
from seabedava.processing.flow import Flow
from seabedava.progress import Monitor
from seabedava.project import LineRecord, unused_name
from seabedava.settings import changed
from seabedava.survey.acquisition import AppliedGain, Survey
from seabedava.survey.line import open_line


def for_another_line(survey: Survey) -> Survey:
    """Without what holds for one line alone. An override of the reader could make another file be misread."""
    layout = survey.layout and changed(survey.layout, navigation=None, navigation_line=None)
    return changed(survey, layout=layout, known_seabed=None, segy=AS_STATED, applied_gain=AppliedGain())


def names_for(paths: Sequence[Path], taken: Sequence[str]) -> list[str]:
    names: list[str] = []
    for path in paths:
        names.append(unused_name(path, [*taken, *names]))
    return names


def new_records(
    lines: Sequence[Sequence[Path]], names: Sequence[str], survey: Survey, monitor: Monitor
) -> tuple[list[LineRecord], Flow]:
    """From the files of each line, with the ready flow for the first."""
    _check_known_seabed(survey, names)
    flow = ready_flow(open_line(lines[0][0], survey, monitor, lines[0][1:]))
    for path, *more in lines[1:]:
        open_line(path, survey, monitor, more)
    named = zip(names, lines, strict=True)
    return [LineRecord.of(name, path, survey, monitor, more) for name, (path, *more) in named], flow


def resurveyed(record: LineRecord, others: Sequence[LineRecord], survey: Survey, monitor: Monitor) -> list[LineRecord]:
    """The line with its new survey, then the others with as much of it as lines can share."""
    if survey.known_seabed != record.survey.known_seabed:
        _check_known_seabed(survey, [record.name])
    shared = [_with_survey(other, _shared(survey, other.survey), monitor) for other in others]
    return [_with_survey(record, survey, monitor), *shared]


def _shared(survey: Survey, own: Survey) -> Survey:
    """A line keeps its navigation, known seabed and way of being read, and one placed by its headers stays so."""
    layout = own.layout
    if survey.layout and layout:
        layout = changed(survey.layout, navigation=layout.navigation, navigation_line=layout.navigation_line)
    return changed(survey, layout=layout, known_seabed=own.known_seabed, segy=own.segy, applied_gain=own.applied_gain)


def _with_survey(record: LineRecord, survey: Survey, monitor: Monitor) -> LineRecord:
    """The data's checksums stay, as they are those that the edits were made on."""
    record = changed(record, survey=survey)
    open_record(record, monitor)
    checksums = {
        role: record.checksums[role] if role.startswith("data") else checksum(path, monitor)
        for role, path in record.files.items()
    }
    return changed(record, checksums=checksums)


def _check_known_seabed(survey: Survey, names: Sequence[str]) -> None:
    known = survey.known_seabed
    if known is not None and known.line not in names and (known.line is not None or len(names) > 1):
        raise InputError(f"The known seabed must name the line that it lies on. Set its Line to {' or '.join(names)}.")
