import ast
import runpy
import sys
from pathlib import Path

import pytest

import run
from seabedava.resource_files import resource_path


@pytest.fixture
def calls(tmp_path, monkeypatch):
    """What run.py starts, in a project folder of its own, on a Linux that has Qt's libraries and no display."""
    started = []

    def call(command, **_):
        started.append(" ".join([Path(command[0]).stem, *command[1:]]))
        if "venv" in command:
            run.program("python").parent.mkdir(parents=True, exist_ok=True)
            run.program("python").touch()
            run.program("pip").touch()
        return int("--fail" in command)

    (tmp_path / "pyproject.toml").write_text("one")
    for name, path in {"ROOT": tmp_path, "VENV": tmp_path / ".venv", "STAMP": tmp_path / ".venv/stamp"}.items():
        monkeypatch.setattr(run, name, path)
    monkeypatch.setattr(run.subprocess, "call", call)
    monkeypatch.setattr(run, "loads", lambda library: True)
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.setenv("QT_QPA_PLATFORM", "")
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "CI"):
        monkeypatch.delenv(name, raising=False)
    return started


def test_an_old_python_is_told_what_it_needs(monkeypatch):
    ast.parse(Path(run.__file__).read_text(encoding="utf-8"), feature_version=(3, 6))
    monkeypatch.setattr(sys, "version_info", (3, 10, 0))
    with pytest.raises(SystemExit, match=r"needs Python 3\.11"):
        runpy.run_path(run.__file__)


def test_it_installs_only_when_something_has_changed(calls, tmp_path):
    def installs(arguments):
        calls.clear()
        run.main(arguments)
        return [call.split()[-1] for call in calls if "pip install" in call]

    assert [installs(arguments) for arguments in ([], [], ["test"], ["bench"], [])] == [["."], [], [".[dev]"], [], []]
    (tmp_path / "pyproject.toml").write_text("two")
    assert installs([]) == ["."]
    assert not any("venv" in call for call in calls)


def test_the_window_opens_only_with_a_display(calls, monkeypatch):
    run.main([])
    monkeypatch.setenv("DISPLAY", ":0")
    run.main([])
    assert calls[-2:] == ["seabedava demo --out demo", "seabedava-gui --demo"]


def test_a_missing_library_is_named_and_stops_only_ci(calls, monkeypatch, capsys):
    monkeypatch.setenv("DISPLAY", ":0")
    monkeypatch.setattr(run, "loads", lambda library: library != "libEGL.so.1")
    assert (run.main([]), calls[-1]) == (0, "seabedava demo --out demo")
    assert capsys.readouterr().err.endswith("apt-get install libegl1\n")
    assert run.main(["test"]) == 0
    assert "NOT run" in capsys.readouterr().err
    monkeypatch.setenv("CI", "true")
    with pytest.raises(SystemExit, match="libegl1"):
        run.main(["test"])


def test_every_check_runs_and_a_failure_shows_in_the_status(calls):
    assert run.main(["test", "--fail"]) == 1
    in_parallel = "pytest --numprocesses=auto --maxprocesses=4 --dist=loadfile --fail"
    assert calls[-5:] == ["ruff check", "ruff format --check", "mypy", "lint-imports", in_parallel]
    assert run.main(["test"]) == 0
    assert run.main(["tset"]) == 2


def test_resources_are_found_from_any_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert resource_path("icons/seabedava.svg").read_text(encoding="utf-8").startswith("<svg")
    assert resource_path("manual") == Path(run.__file__).resolve().parent / "docs"
    assert resource_path("manual/input.md").is_file()
    with pytest.raises(FileNotFoundError, match="Install SeabedAVA again"):
        resource_path("manual/nothing.md")


def test_a_build_needs_the_libraries_that_it_carries(calls, monkeypatch):
    assert (run.main(["build"]), run.main(["check", "--fail"])) == (0, 1)
    assert calls[-2:] == ["python packaging/build_standalone.py", "python packaging/check_standalone.py --fail"]
    monkeypatch.setattr(run, "loads", lambda library: library != "libxcb-cursor.so.0")
    with pytest.raises(SystemExit, match="install libxcb-cursor0"):
        run.main(["build"])
