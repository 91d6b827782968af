"""One line: its survey, its geometry, and its traces on disk."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from seabedava.arrays import Array
from seabedava.formats.segy import TraceFile
from seabedava.formats.trace_headers import DEAD_CODE
from seabedava.progress import SILENT, Monitor
from seabedava.survey.acquisition import Survey
from seabedava.survey.binning import build_geometry
from seabedava.survey.geometry import Geometry
from seabedava.survey.signature import Signature, read_signature

__all__ = ["Line", "Signature", "open_line"]


@dataclass(frozen=True)
class Line:
    """Rows are those of the geometry. Threads may share a line, and it needs no closing."""

    name: str
    path: Path
    survey: Survey
    geometry: Geometry
    sample_interval_s: float
    sample_count: int
    first_sample_s: Array
    warnings: tuple[str, ...]
    signature: Signature | None
    file: TraceFile = field(repr=False)
    is_reversed: Array | None = field(default=None, repr=False)  # traces that are turned over as they are read

    def read(self, rows: slice | Array) -> Array:
        """A fresh float32 array of (rows, samples). A trace that its header marks as dead is all zeros."""
        traces = self.geometry.trace_index[rows]
        samples = self.file.read(traces)
        samples[self.file.headers["trace_code"][traces] == DEAD_CODE] = 0
        if self.is_reversed is not None:
            samples[self.is_reversed[rows]] *= -1
        return samples


def open_line(path: Path, survey: Survey, monitor: Monitor = SILENT, more: Sequence[Path] = ()) -> Line:
    """Reads the headers and the survey's tables, and leaves the samples on disk. `more` continue the line."""
    warnings: list[str] = []
    signature = read_signature(survey.source.signature, warnings) if survey.source.signature else None
    file = TraceFile(path.absolute(), monitor, survey.segy, [one.absolute() for one in more])
    interval_s = file.interval_us() / 1e6
    warnings += file.warnings
    if more:
        warnings.append(f"The line is read from {1 + len(more)} files, from {path.name} to {more[-1].name}.")
    geometry = build_geometry(file, survey.layout, warnings, survey.position.epsg)
    return Line(
        name=path.stem,
        path=file.path,
        survey=survey,
        geometry=geometry,
        sample_interval_s=interval_s,
        sample_count=file.sample_count,
        first_sample_s=file.first_sample_s[geometry.trace_index],
        warnings=tuple(warnings),
        signature=signature,
        file=file,
    )
