"""The demo: a simulated line, written as SEG-Y and then treated like any other."""

from pathlib import Path

from seabedava.pipeline import new_project
from seabedava.progress import SILENT, Monitor
from seabedava.project import Project
from seabedava.survey.survey_file import read_survey
from seabedava.synthetic import DEMO, write_line


def demo_project(folder: Path, monitor: Monitor = SILENT) -> Project:
    """Writes demo.sgy, survey.toml and signature.csv into the folder."""
    line = write_line(DEMO, folder, monitor, name="demo.sgy")
    return new_project([line.segy_path], read_survey(line.survey_path), monitor)
