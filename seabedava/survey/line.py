"""One line: its survey, its geometry, and its traces on disk."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from seabedava.arrays import Array
from seabedava.formats.segy import TraceFile
from seabedava.formats.trace_headers import DEAD_CODE
from seabedava.progress import SILENT, Monitor
from seabedava.survey.acquisition import Survey
from seabedava.survey.binning import build_geometry
from seabedava.survey.geometry import Geometry
from seabedava.survey.signature import Signature, read_signature

__all__ = ["Line", "Signature", "open_line", "read_finite", "with_survey"]

_WIDEST_GAIN = 1e15  # either way, so that single precision holds the result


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

    @property
    def last_sample_s(self) -> Array:
        """Of what was recorded: a trace that is shorter than the others is filled with zeros beyond it."""
        last_s: Array = (
            self.first_sample_s + (self.file.recorded_samples[self.geometry.trace_index] - 1) * self.sample_interval_s
        )
        return last_s

    def read(self, rows: slice | Array) -> Array:
        """A fresh float32 array of (rows, samples). A trace that its header marks as dead is all zeros."""
        traces = self.geometry.trace_index[rows]
        samples = self.file.read(traces)
        samples[self.file.headers["trace_code"][traces] == DEAD_CODE] = 0
        if self.is_reversed is not None:
            samples[self.is_reversed[rows]] *= -1
        if self.survey.applied_gain.is_stated:
            self._undo_gain(rows, samples)
        return samples

    def applied_gain(self, rows: slice | Array) -> Array:
        """What the survey file says the stored samples were multiplied by, as (rows, samples)."""
        law, interval_s = self.survey.applied_gain, self.sample_interval_s
        starts_s, which = np.unique(self.first_sample_s[rows], return_inverse=True)
        time_s = starts_s[:, None] + interval_s * np.arange(self.sample_count)
        decades = law.time_power * np.log10(np.maximum(time_s, interval_s / 2)) + law.db_per_s * time_s / 20
        by_time = (10 ** np.clip(decades, *np.log10([1 / _WIDEST_GAIN, _WIDEST_GAIN]))).astype(np.float32)
        by_offset = np.maximum(self.geometry.offset_m[rows], 0.01) ** law.offset_power
        gain: Array = by_time[which] * by_offset[:, None].astype(np.float32)
        return gain

    def _undo_gain(self, rows: slice | Array, samples: Array) -> None:
        with np.errstate(over="ignore", invalid="ignore"):
            samples /= self.applied_gain(rows)
        if self.survey.applied_gain.time_power:
            # A power of time leaves nothing at or before the shot. The first value after it stands in, with no step.
            lost = np.clip(np.ceil(0.5 - self.first_sample_s[rows] / self.sample_interval_s), 0, self.sample_count - 1)
            for count in np.unique(lost[lost > 0]).astype(int):
                samples[lost == count, :count] = samples[lost == count, count, None]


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


def with_survey(line: Line, survey: Survey, monitor: Monitor = SILENT) -> Line:
    """The same files, opened as another survey describes them."""
    return open_line(line.path, survey, monitor, line.file.more)


def read_finite(line: Line, rows: slice | Array) -> Array:
    """Traces with anything not finite are zeros."""
    traces = line.read(rows)
    traces[~np.isfinite(traces).all(axis=1)] = 0
    return traces
