"""Damaged input ends in a result or a message, and input beyond a limit is refused at once."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from seabedava.errors import InputError
from seabedava.formats.segy import TraceFile
from seabedava.survey.line import open_line
from seabedava.survey.signature import read_signature
from seabedava.survey.survey_file import read_survey, write_survey
from tests.formats.files import ramp, write_traces
from tests.survey.deliveries import Delivery
from tests.survey.lines import SURVEY, headers, with_layout, without, write_line

with_capped_memory = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces RLIMIT_AS")


def endings(*arguments):
    """How many cases gave a result, and how many a message."""
    child = subprocess.run(
        [sys.executable, "-m", "tests.formats.spoiling", *map(str, arguments)],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "2"},
        capture_output=True,
        text=True,
        timeout=300,
        check=False,
    )
    lines = child.stdout.splitlines()
    assert (child.returncode, [line for line in lines if line.startswith("FAULT")]) == (0, []), child.stderr[-2000:]
    return map(int, lines[-1].split()[1:])


@with_capped_memory
def test_damaged_files_are_described_and_opened_or_refused(tmp_path):
    assert min(endings(tmp_path, 0, 200)) > 40


@with_capped_memory
def test_damaged_lines_are_run_or_refused(small_line, tmp_path):
    whole = Delivery.of(small_line.segy_path, small_line.survey_path)
    [path], survey = whole.take((whole.shot_index < 8) & (whole.fields["channel"] <= 10)).write(tmp_path / "whole")
    assert min(endings(tmp_path, 0, 8, path, survey)) > 0


@pytest.mark.parametrize(("keep", "cause"), [(0, "is empty"), (None, "neither SEG-Y nor SU"), (3600, "no whole trace")])
def test_an_empty_file_a_text_file_and_headers_alone_get_one_message(seabedava, tmp_path, keep, cause):
    path = write_line(tmp_path, headers())
    path.write_bytes(b"Observer's log\r\n" * 500 if keep is None else path.read_bytes()[:keep])
    write_survey(SURVEY, tmp_path / "s.toml")
    for command in ["info"], ["run", "--survey", tmp_path / "s.toml", "--out", tmp_path / "out"]:
        status, out, said = seabedava(*command, path)
        assert (status, out, said.count("\n"), cause in said) == (2, "", 1, True)
    assert not (tmp_path / "out").exists()


def grown(path, size):
    with path.open("ab") as sparse:
        sparse.truncate(size)
    return path


def test_too_many_traces_or_samples_and_too_large_a_table_are_refused(tmp_path):
    with pytest.raises(InputError, match="limit of 1,000,000"):
        TraceFile(
            write_traces(
                tmp_path / "long", ramp(2, 1_000_001), binary=[(3501, "B", 2), (3269, "i", 1_000_001)], count=0
            )
        )
    with pytest.raises(InputError, match="limit of 10,000,000"):
        TraceFile(grown(write_traces(tmp_path / "many", ramp(3, 1)), 3600 + 244 * 10_000_001))
    with pytest.raises(InputError, match="up to 200 MB"):
        read_survey(grown(tmp_path / "large.toml", 200_000_001))


@pytest.mark.parametrize(
    ("shot", "survey", "message"),
    [
        (lambda number: number, with_layout(group_interval_m=200, near_channel=300), "has an offset of 5"),
        (lambda number: number + 1100 * (number > 105), with_layout(shot_interval_m=12.5), "with a gap of 13,7"),
        (lambda number: 900 * number, with_layout(shot_interval_m=12.5), "stretch over 6,7"),
    ],
)
def test_too_long_an_offset_a_gap_or_a_line_is_refused(tmp_path, shot, survey, message):
    fields = without(headers(shots=600, channels=2), "sx", "sy", "gx", "gy")
    with pytest.raises(InputError, match=message):
        open_line(write_line(tmp_path, fields | {"shot": shot(fields["shot"])}), survey)


@pytest.mark.parametrize(("count", "step_ms"), [(20_001, 0.1), (12, 1000)])
def test_too_long_a_signature_is_refused(tmp_path, count, step_ms):
    rows = np.column_stack([step_ms * np.arange(count), np.sin(np.arange(count))])
    np.savetxt(tmp_path / "s.txt", rows, header="time_ms amplitude")
    with pytest.raises(InputError, match="limits are 20,000 and 10,000 ms"):
        read_signature(tmp_path / "s.txt")
