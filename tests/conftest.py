import os
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from seabedava.cli import main
from seabedava.pipeline import new_project, process_line
from seabedava.survey.survey_file import read_survey
from seabedava.synthetic import DEMO, write_line

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


@pytest.fixture(scope="session")
def shared() -> Path:
    """The reference surveys and format samples, which are not part of the project."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "surveys").is_dir():
        pytest.skip("the reference material is not at ../shared")
    return folder


@pytest.fixture(scope="session")
def small_spec():
    """Two sediments, a dead channel (11) and a reversed one (19), on shots 101 to 140."""
    return replace(DEMO, shots=40, channels=28, samples=420, zones=DEMO.zones[:2])


@pytest.fixture(scope="session")
def small_line(small_spec, tmp_path_factory):
    """Its files are shared by all tests: copy them before changing them."""
    return write_line(small_spec, tmp_path_factory.mktemp("small"))


@pytest.fixture(scope="session")
def small_project(small_line):
    return new_project([small_line.segy_path], read_survey(small_line.survey_path))


@pytest.fixture(scope="session")
def small_result(small_project):
    return process_line(small_project.lines[0], small_project.processing)


@pytest.fixture
def seabedava(monkeypatch, capsys):
    """Calls the command line, and gives its status, standard output and standard error."""

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["seabedava", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code or 0, *capsys.readouterr()

    return call
