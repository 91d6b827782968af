"""Unpack the build's archive into a read-only folder with a space and an accent in its name, and use it."""

import argparse
import csv
import json
import os
import shutil
import stat
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import segyio

from build_standalone import archive_path
from contents import BUILD, ROOT, program
from laptop import GLIBC, Laptop, expect, libraries_of, shown_window, virtual_display

_PLACE = "Levé côtier"
_ANY_UTM_ZONE = "32631"
_FURNITURE = (
    *("README.txt", "seabedava.png", "manual/index.html", "_internal/seabedava/resources/manual/index.md"),
    *("licences/INDEX.txt", "licences/Python.txt", "licences/PySide6_Essentials.txt", "licences/PROJ-data.txt"),
    *("licences/numba.txt", "licences/llvmlite.txt"),
)


@contextmanager
def step(title: str) -> Iterator[None]:
    start = time.monotonic()
    yield
    print(f"ok  {title} ({time.monotonic() - start:.0f} s)", flush=True)


def unpack(archive: Path, place: Path) -> Path:
    expect(archive.exists(), f"{archive} is there. Make it with: python run.py build")
    if archive.suffix == ".zip":
        shutil.unpack_archive(archive, place)
    else:
        place.mkdir()
        subprocess.run(["tar", "-xzf", archive, "-C", place], check=True)
    build = place / BUILD.name
    for name in _FURNITURE:
        expect((build / name).exists(), f"the build has {name}")
    for path in (build, *build.rglob("*")):
        expect(path.exists() and build in (path.resolve(), *path.resolve().parents), f"{path} stays inside the build")
        path.chmod(path.stat().st_mode & ~(stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))
    return build


def _state(folder: Path) -> dict[Path, int]:
    return {path: path.lstat().st_mtime_ns for path in folder.rglob("*")}


def check_libraries(build: Path) -> None:
    """This machine has what Qt needs for X11, so only a look can tell whether the build has it too."""
    plugins = [path for path in build.rglob("*.so") if "plugins" in path.relative_to(build).parts]
    expect(any(plugin.name == "libqxcb.so" for plugin in plugins), "the build has Qt's plugin for X11")
    for plugin in plugins:
        for name, found in libraries_of(plugin, build / "_internal").items():
            expect(GLIBC.match(name) or build in Path(found).parents, f"the build has {name}, for {plugin.name}")


def check_commands(laptop: Laptop, build: Path) -> None:
    seabedava, out = program(build, "seabedava"), laptop.folder / "Résultats 1"
    with step("the demo"):
        laptop.run(seabedava, "demo", "--out", out)
        profile = (out / "profile.csv").read_text(encoding="utf-8").splitlines()
        rows = list(csv.DictReader(profile))
        expect(sum(row["quality"] == "good" for row in rows) > len(rows) / 2, "most of the demo's rows are good")
    with step("the shipped project finds its data, and exports a workbook and map points"):
        project = build / "demo" / "project.seabedava"
        laptop.run(seabedava, "run", project, "--out", out / "again")
        again = (out / "again" / "profile.csv").read_text(encoding="utf-8").splitlines()
        expect(again == profile, "the shipped project gives the demo's profile")
        laptop.run(seabedava, "export", project, "--format=xlsx", "--out", out / "demo.xlsx")
        with zipfile.ZipFile(out / "demo.xlsx") as book:
            sheets = [book.read(name) for name in book.namelist() if name.startswith("xl/worksheets/sheet")]
        expect(any(sheet.count(b"<row ") > len(rows) for sheet in sheets), "the workbook has the profile's rows")
        points = out / "demo.geojson"
        laptop.run(seabedava, "export", project, "--format=geojson", "--epsg", _ANY_UTM_ZONE, "--out", points)
        features = json.loads(points.read_text(encoding="utf-8"))["features"]
        longitude, latitude = features[0]["geometry"]["coordinates"][:2]
        expect(len(features) == len(rows) and 0 < longitude < 6 and 0 < latitude < 84, "the points lie in that zone")
    with step("the report"):
        laptop.run(program(build, "seabedava-gui"), project, "--report", out / "demo.pdf")
        expect(b"/FontFile" in (out / "demo.pdf").read_bytes(), "the report carries its font")


def check_imaging(laptop: Laptop, build: Path) -> None:
    """Before anything else that compiles."""
    cache = laptop.cache_folder

    def migrated(name: str) -> bytes:
        path = laptop.folder / name / "migrated.sgy"
        laptop.run(program(build, "seabedava"), "image", build / "demo" / "project.seabedava", "--out", path.parent)
        return path.read_bytes()

    expect(not cache.exists(), "no kernel is loaded until one is needed")
    with step("the demo is migrated, with a cache that cannot be written"):
        cache.parent.mkdir(parents=True, exist_ok=True)
        cache.touch()  # unlike a folder's permissions, a file in the way stops an administrator too
        first = migrated("Coupe 1")
        cache.unlink()
        with segyio.open(laptop.folder / "Coupe 1" / "migrated.sgy", ignore_geometry=True) as file:
            samples = file.trace.raw[:]
        expect(np.isfinite(samples).all() and samples.any(axis=1).all(), "every trace of the section has data")
    with step("the compiled code goes in the user's cache"):
        expect(migrated("Coupe 2") == first, "the section is the same")
        expect(any(cache.rglob("*.nbc")), f"{cache} holds the code")
    with step("the next run takes it from there"):
        kept = {path: path.stat().st_mtime_ns for path in cache.rglob("*.nb?")}
        expect(migrated("Coupe 3") == first, "the section is the same")
        expect(kept == {path: path.stat().st_mtime_ns for path in cache.rglob("*.nb?")}, "nothing is compiled again")


def check_waveform(laptop: Laptop, build: Path) -> None:
    out, project = laptop.folder / "Colonne", build / "demo" / "project.seabedava"
    with step("a waveform inversion of the demo"):
        options = "--depth=8", "--layer=2", "--runs=2", "--cdp=85"
        laptop.run(program(build, "seabedava"), "waveform", project, "--out", out, *options)
        rows = list(csv.DictReader((out / "layers.csv").read_text(encoding="utf-8").splitlines()))
        expect([row["quality"] for row in rows] == ["good"] * 4, "its four layers are good")


def check_self_test(laptop: Laptop, programs: Path) -> None:
    expect("The self-test passed." in laptop.run(program(programs, "seabedava-gui"), "--self-test"), "it passes")


def check_survey(laptop: Laptop, build: Path, survey: Path) -> None:
    copy = shutil.copytree(survey, laptop.folder / "survey")
    arguments: list[str | Path] = ["run", *sorted(copy.glob("*.sgy")), "--survey", copy / "survey.toml", "--out"]
    built, source = laptop.folder / "from build", laptop.folder / "from source"
    laptop.run(program(build, "seabedava"), *arguments, built)
    Laptop(laptop.folder).run(Path(sys.executable), "-m", "seabedava", *arguments, source)
    for name in ("profile.csv", "picks.csv"):
        expect((built / name).read_bytes() == (source / name).read_bytes(), f"{name} is the same as the source's")


def check_window(folder: Path, build: Path, picture: Path | None) -> None:
    command = [program(build, "seabedava-gui"), build / "demo" / "project.seabedava"]
    environment = Laptop(folder).environment()
    if sys.platform != "linux":
        with shown_window(command, environment):
            return
    with virtual_display() as display, shown_window(command, environment | {"DISPLAY": display}):
        if picture:
            time.sleep(8)  # for the project to be drawn
            subprocess.run(["import", "-display", display, "-window", "root", picture], check=True)


def check_installation(laptop: Laptop, name: str, requirement: str) -> None:
    programs = laptop.folder / name / ("Scripts" if os.name == "nt" else "bin")
    subprocess.run([sys.executable, "-m", "venv", programs.parent], check=True)
    _pip(program(programs, "python"), "install", "--no-compile", requirement)
    laptop.run(program(programs, "seabedava"), "demo", "--out", programs.parent / "demo")
    expect(any(programs.parent.glob("**/seabedava/resources/manual/images/*.png")), "the manual is installed")
    check_self_test(laptop, programs)


def _pip(python: Path, *arguments: str | Path) -> None:
    done = subprocess.run([python, "-m", "pip", *arguments], capture_output=True, check=False)
    expect(done.returncode == 0, f"pip succeeds\n{done.stderr.decode(errors='replace')}")


def check_installations(laptop: Laptop) -> None:
    with step("a wheel runs the demo and the self-test"):
        _pip(Path(sys.executable), "wheel", "--no-deps", "--wheel-dir", laptop.folder, ROOT)
        check_installation(laptop, "from-wheel", str(next(laptop.folder.glob("*.whl"))))
    with step("the git URL runs the demo and the self-test"):
        check_installation(laptop, "from-git", f"git+{ROOT.as_uri()}")


def check_build(laptop: Laptop, asked: argparse.Namespace) -> None:
    with step(f"{archive_path().name} unpacks, complete"):
        build = unpack(archive_path(), laptop.folder / _PLACE)
        before = _state(build)
        if sys.platform == "linux":
            check_libraries(build)
    check_commands(laptop, build)
    check_imaging(laptop, build)
    check_waveform(laptop, build)
    if asked.survey:
        with step(f"{asked.survey.name} gives the same tables as from the source"):
            check_survey(laptop, build, asked.survey)
    if asked.window or asked.picture:
        with step("the window opens on a display"):
            check_window(laptop.folder, build, asked.picture)
    expect(_state(build) == before, "nothing is written in the build's folder")  # an administrator could
    with step("the self-test"):
        check_self_test(laptop, build)
    expect(_state(build) == before, "the window writes nothing in the build's folder")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python run.py check", description=__doc__)
    parser.add_argument("--survey", type=Path, metavar="DIR", help="compare with the source on *.sgy and survey.toml")
    parser.add_argument("--bare", action="store_true", help="Linux: no network, and no files but glibc and zlib")
    parser.add_argument("--window", action="store_true", help="open the window on a display; on Linux, Xvfb")
    parser.add_argument("--picture", type=Path, metavar="PNG", help="Linux: and save the screen, with ImageMagick")
    parser.add_argument("--installs", action="store_true", help="instead, try a wheel and the git URL in new venvs")
    asked, start = parser.parse_args(), time.monotonic()
    with tempfile.TemporaryDirectory(prefix="seabedava-check-", ignore_cleanup_errors=True) as scratch:
        laptop = Laptop(Path(scratch).resolve(), asked.bare and not asked.installs)
        laptop.furnish()
        if asked.installs:
            check_installations(laptop)
        else:
            check_build(laptop, asked)
    print(f"The check passed in {time.monotonic() - start:.0f} s.")


if __name__ == "__main__":
    main()
