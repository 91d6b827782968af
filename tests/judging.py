"""A result against a simulated line's truth."""

from dataclasses import dataclass

import numpy as np

from seabedava.handover.columns import profile_columns
from seabedava.handover.rows import rows_of
from seabedava.pipeline import new_project, process_line
from seabedava.settings import changed
from seabedava.survey.survey_file import read_survey
from seabedava.synthetic import write_line

_EDGE_BINS = 4


@dataclass(frozen=True)
class ZoneScore:
    """Errors are RMS and half-widths medians, in per cent, for Vp, Vs and density."""

    rows: np.ndarray
    good: float
    depth_error: float
    error: np.ndarray
    half_width: np.ndarray
    covered: np.ndarray


def processed(line, survey=None, **processing):
    project = new_project([line.segy_path], changed(read_survey(line.survey_path), **(survey or {})))
    return process_line(project.lines[0], changed(project.processing, **processing))


def simulated(spec, folder, survey=None, **processing):
    line = write_line(spec, folder)
    return line, processed(line, survey, **processing)


def score_zones(result, truth):
    """On the full-fold bins away from the edges of each zone."""
    profile, scores = result.profile, {}
    true = np.column_stack([truth["vp_m_s"], truth["vs_m_s"], truth["density_kg_m3"]])
    for zone in dict.fromkeys(truth["zone"]):
        rows = np.flatnonzero((truth["zone"] == zone) & (truth["fold"] == truth["fold"].max()))[_EDGE_BINS:-_EDGE_BINS]
        value, low, high = (values[rows, :3] / true[rows] for values in (profile.value, profile.low95, profile.high95))
        scores[str(zone)] = ZoneScore(
            rows,
            np.mean(profile.quality[rows] == "good"),
            100 * np.sqrt(np.mean((result.water_depth_m[rows] / truth["water_depth_m"][rows] - 1) ** 2)),
            100 * np.sqrt(np.mean((value - 1) ** 2, axis=0)),
            50 * np.median(high - low, axis=0),
            np.mean((low <= 1) & (high >= 1), axis=0),
        )
    return scores


def profile_table(result):
    return profile_columns(rows_of(result))
