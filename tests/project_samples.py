"""The sample projects, and ways to damage a copy. `python -m tests.project_samples` writes today's format's sample.

Each `.npz` in `tests/data` holds the tables that its sample gave with the last code that wrote format 2.
"""

import io
import json
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from seabedava.handover.columns import pick_columns
from seabedava.project_file import FORMAT, load_project, save_project
from seabedava.waveform.tables import layer_columns
from tests.judging import profile_table

DATA = Path(__file__).parent / "data"
WITH_RESULTS = DATA / "format-2-results.seabedava"
_HOME = Path("/surveys/sample")  # where the samples say that their data is


def tables_of(opened):
    """Every column of the profiles, picks and layers, by line, table and name."""
    tables = {f"{one.line}/layers at {one.cdp}": layer_columns(one) for one in opened.project.columns}
    for line, result in opened.results.items():
        tables |= {f"{line}/profile": profile_table(result), f"{line}/picks": pick_columns(result)}
    return {f"{table}/{name}": values for table, columns in tables.items() for name, values in columns.items()}


def flip_a_byte(path, member):
    """In the member's content, as a failing disk would."""
    with zipfile.ZipFile(path) as archive:
        start, content = archive.getinfo(member).header_offset, archive.read(member)
    whole = bytearray(path.read_bytes())
    whole[whole.index(content, start) + len(content) - 3] ^= 0xFF
    path.write_bytes(whole)


def rewrite(path, member, change):
    """With a right checksum. `change` alters JSON in place, or returns another array. None removes the member."""
    with zipfile.ZipFile(path) as archive:
        contents = {name: archive.read(name) for name in archive.namelist()}
    if change is None:
        del contents[member]
    elif member.endswith(".npy"):
        np.save(content := io.BytesIO(), change(np.load(io.BytesIO(contents[member]))))
        contents[member] = content.getvalue()
    else:
        change(stored := json.loads(contents[member]))
        contents[member] = json.dumps(stored)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in contents.items():
            archive.writestr(name, content)


def write_sample(path):
    """The sample with results, in today's format."""
    project, results = load_project(WITH_RESULTS)

    def at_home(line):
        return line.with_files({role: _HOME / file.relative_to(DATA.resolve()) for role, file in line.files.items()})

    for line in project.lines:
        project = project.with_line(at_home(line))
    save_project(
        path, project, {name: replace(one, record=at_home(one.record)) for name, one in results.items()}, _HOME
    )


if __name__ == "__main__":
    write_sample(DATA / f"format-{FORMAT}-results.seabedava")
