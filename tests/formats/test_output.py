import errno
import hashlib
import json
from pathlib import Path

import numpy as np
import pytest

from seabedava.errors import Cancelled, InputError
from seabedava.formats.output import checksum, staged_files, write_json, write_table


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def stage(folder, error=None):
    with staged_files(folder) as staging:
        for name in "abc":
            (staging / name).write_text("new")
        if error:
            raise error


def test_table(tmp_path):
    columns = {
        "line": ["=1+1", 'Å, "b"'],
        "cdp": np.array([1, 2]),
        "x_m": np.array([412300.126, np.nan]),
        "rpp": np.array([-0.0001, -0.25]),
        "vs_resolved": np.array([True, False]),
    }
    write_table(tmp_path / "t.csv", columns, {"x_m": 2, "rpp": 2})
    expected = 'line,cdp,x_m,rpp,vs_resolved\n\'=1+1,1,412300.13,0.00,true\n"Å, ""b""",2,,-0.25,false\n'
    assert (tmp_path / "t.csv").read_bytes() == expected.encode()


def test_json_is_strict(tmp_path):
    write_json(tmp_path / "a.json", {"a": np.array([1.5, np.nan]), "b": (np.int64(2), Path("x"))})
    assert json.loads((tmp_path / "a.json").read_text()) == {"a": [1.5, None], "b": [2, "x"]}


def test_an_unwritable_file_is_explained_and_leaves_nothing(tmp_path):
    (tmp_path / "a.json").mkdir()
    with pytest.raises(InputError, match=r"a\.json: this cannot be written"):
        write_json(tmp_path / "a.json", {})
    assert [path.name for path in tmp_path.iterdir()] == ["a.json"]


def test_checksum_spans_blocks(tmp_path):
    data = np.random.default_rng(0).bytes(5_000_000)
    (tmp_path / "a").write_bytes(data)
    assert checksum(tmp_path / "a") == hashlib.sha256(data).hexdigest()


def test_staged_files_replace_their_namesakes_and_no_others(tmp_path):
    for name in "az":
        (tmp_path / name).write_text("old")
    stage(tmp_path)
    assert contents(tmp_path) == {"a": "new", "b": "new", "c": "new", "z": "old"}


@pytest.mark.parametrize(
    ("error", "raised"), [(Cancelled(), Cancelled), (OSError(errno.ENOSPC, "No space"), InputError)]
)
def test_a_failed_block_removes_the_folders_made_for_it(tmp_path, error, raised):
    with pytest.raises(raised):
        stage(tmp_path / "new" / "out", error)
    assert contents(tmp_path) == {}


def test_a_locked_file_puts_the_earlier_files_back(tmp_path, monkeypatch):
    for name in "ac":
        (tmp_path / name).write_text("old")
    replace = Path.replace

    def replace_unless_open(source, target):
        if source == tmp_path / "c":
            raise PermissionError(errno.EACCES, "Permission denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", replace_unless_open)
    with pytest.raises(InputError, match=r"c: this cannot be written.*Close any program"):
        stage(tmp_path)
    assert contents(tmp_path) == {"a": "old", "c": "old"}


def test_a_file_in_place_of_the_folder(tmp_path):
    (tmp_path / "out").write_text("old")
    with pytest.raises(InputError, match="Choose another"):
        stage(tmp_path / "out")
    assert contents(tmp_path) == {"out": "old"}
