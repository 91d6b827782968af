"""The lines of a project that are about to be handed over, and what should be said first."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from seabedava.errors import InputError
from seabedava.handover.origin import origin_of
from seabedava.handover.rows import Rows, averaged, rows_of
from seabedava.pipeline import LineResult, stale_bins
from seabedava.progress import SILENT, Monitor
from seabedava.project import Project
from seabedava.qc.flags import RowFlag, has
from seabedava.seabed.edits import reviewed_bins

LONGEST_AVERAGE_M = 100_000.0


@dataclass(frozen=True)
class Delivery:
    project: Project
    results: tuple[LineResult, ...]
    by_bin: tuple[Rows, ...]  # for each result, with stale rows flagged
    not_run: tuple[str, ...]  # lines that were asked for and have no result
    average_m: float | None = None

    @property
    def rows(self) -> list[Rows]:
        """As they are written."""
        return [rows if self.average_m is None else averaged(rows, self.average_m) for rows in self.by_bin]

    def grid_of(self, line: str, given: int | None = None) -> int | None:
        """The EPSG code of a line's x_m and y_m. One that we projected onto ourselves is beyond doubt."""
        own = next(result.geometry.epsg for result in self.results if result.record.name == line)
        return own or (self.project.line(line).survey.position.epsg if given is None else given)

    @property
    def stale_counts(self) -> dict[str, int]:
        counts = {rows.line: int(has(rows.profile.flags, RowFlag.STALE).sum()) for rows in self.by_bin}
        return {line: count for line, count in counts.items() if count}

    @property
    def unreviewed_counts(self) -> dict[str, int]:
        """Of rows that are suspect for another reason than being stale, and have not been accepted."""
        counts = {
            rows.line: int(((result.profile.quality == "suspect") & ~rows.reviewed).sum())
            for rows, result in zip(self.by_bin, self.results, strict=True)
        }
        return {line: count for line, count in counts.items() if count}

    @property
    def warnings(self) -> list[str]:
        return [
            *(f"Line {name} has not been run, and is left out." for name in self.not_run),
            *(
                f"Line {name} is out of date in {_rows(count)}, flagged stale. Run the project again to update it."
                for name, count in self.stale_counts.items()
            ),
            *(
                f"Line {name} has {_rows(count, 'suspect ')} that nobody has reviewed. See Picks and QA in the window."
                for name, count in self.unreviewed_counts.items()
            ),
        ]

    @property
    def origin(self) -> dict[str, object]:
        """For the description that goes with each export."""
        return origin_of(self.results) | {
            "engineering": self.project.engineering.model_dump(mode="json"),
            "averaged_over_m": self.average_m,
            "warnings": self.warnings,
        }


def _rows(count: int, kind: str = "") -> str:
    return f"{count} {kind}row{'s' * (count != 1)}"


def with_changed_files(project: Project, names: Sequence[str] = (), monitor: Monitor = SILENT) -> Project:
    """With the present checksum of each input that has changed, so that results from the old one count as stale.

    A file that is away does no harm: results can be handed over without their data.
    """
    for record in project.lines:
        for role, problem in (record.file_problems(monitor) if record.name in names or not names else {}).items():
            if problem == "changed":
                project = project.with_line(project.line(record.name).with_checksum_of(role, monitor))
    return project


def prepare(
    project: Project, results: Mapping[str, LineResult], names: Sequence[str] = (), average_m: float | None = None
) -> Delivery:
    """Of the lines named, or else of all. No data file is read."""
    known = [line.name for line in project.lines]
    if unknown := [name for name in names if name not in known]:
        raise InputError(f"The project has no line named {unknown[0]}. Its lines are: {', '.join(known) or 'none'}.")
    if average_m is not None and not 0 < average_m <= LONGEST_AVERAGE_M:
        raise InputError(f"The distance to average over is {average_m:g} m. Give one above 0 and up to 100 km.")
    wanted = [name for name in known if name in names or not names]
    if not any(name in results for name in wanted):
        raise InputError("There is nothing to hand over, as no line that was asked for has been run. Run it first.")
    current, by_bin = zip(
        *(_as_it_stands(project, name, results[name]) for name in wanted if name in results), strict=True
    )
    return Delivery(project, current, by_bin, tuple(name for name in wanted if name not in results), average_m)


def _as_it_stands(project: Project, name: str, result: LineResult) -> tuple[LineResult, Rows]:
    """Renaming a line, accepting a stretch and naming a grid make no row stale, so the result may lack them."""
    record = project.line(name)
    stale = stale_bins(result, record, project.processing)
    if np.any(stale):
        result = replace(result, record=result.record.model_copy(update={"name": name}))
    else:
        result = replace(result, record=record, processing=project.processing)
    return result, replace(rows_of(result, stale), reviewed=reviewed_bins(record.edits, result.geometry))
