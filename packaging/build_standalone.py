"""`python run.py build`: dist/SeabedAVA/ and an archive of it."""

import argparse
import os
import platform
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

import icon
from contents import BUILD, ROOT, program
from seabedava import __version__
from seabedava.manual import write_html

MOST_MB = 650

_WORK = ROOT / "build"
_READ_ME = f"""SeabedAVA {__version__}

seabedava-gui              the application: start here
seabedava                  the command line
manual/index.html          the manual, for any browser
demo/project.seabedava     a finished project to open, with its data beside it
licences/INDEX.txt         the software of others that is included

Nothing needs installing. Keep this folder whole; it may be moved anywhere.
"""


def archive_path() -> Path:
    """Only tar keeps executable bits and links, which Windows has no use for."""
    system = platform.system().lower().replace("darwin", "macos")
    suffix = "zip" if os.name == "nt" else "tar.gz"
    return BUILD.parent / f"{BUILD.name}-{__version__}-{system}-{platform.machine().lower()}.{suffix}"


def size_mb(folder: Path) -> float:
    return sum(path.lstat().st_size for path in folder.rglob("*")) / 1e6


def write_archive(folder: Path, archive: Path) -> None:
    def anonymous(member: tarfile.TarInfo) -> tarfile.TarInfo:
        member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
        return member

    draft = archive.with_name(f"unfinished{archive.suffix}")
    if archive.suffix == ".zip":
        shutil.make_archive(str(draft.with_suffix("")), "zip", folder.parent, folder.name)
    else:
        with tarfile.open(draft, "w:gz", compresslevel=4) as tar:
            tar.add(folder, folder.name, filter=anonymous)
    draft.replace(archive)


def _freeze() -> None:
    spec = ROOT / "packaging" / "seabedava.spec"
    options = "--noconfirm", "--clean", "--log-level=WARN", f"--distpath={BUILD.parent}", f"--workpath={_WORK}"
    if subprocess.call([sys.executable, "-m", "PyInstaller", *options, str(spec)]):
        sys.exit("The build failed: see the message above.")
    if sys.platform == "linux":  # a Python compiled from source is mostly debugging symbols
        python = [*BUILD.glob("_internal/libpython*"), *BUILD.glob("_internal/**/lib-dynload/*.so")]
        for library in python:
            subprocess.run(["strip", "--strip-debug", library], check=True)


def _furnish() -> None:
    shutil.copytree(_WORK / "seabedava" / "licences", BUILD / "licences")
    write_html(BUILD / "manual")
    (BUILD / "seabedava.png").write_bytes(icon.png(256))
    (BUILD / "README.txt").write_text(_READ_ME, encoding="utf-8")
    # Made elsewhere, so that the project does not record the folder that it was built in.
    with tempfile.TemporaryDirectory() as scratch:
        demo = Path(scratch, "demo")
        subprocess.run([program(BUILD, "seabedava"), "demo", "--out", demo], check=True, stdout=subprocess.DEVNULL)
        shutil.copytree(demo, BUILD / "demo")


def main() -> None:
    argparse.ArgumentParser(prog="python run.py build", description=__doc__).parse_args()
    start, archive = time.monotonic(), archive_path()
    archive.unlink(missing_ok=True)  # an earlier one must not pass for the result of a failed build
    print("Building the standalone application. This takes a few minutes.", flush=True)
    _freeze()
    _furnish()
    unpacked_mb = size_mb(BUILD)
    if unpacked_mb > MOST_MB:
        sys.exit(f"{BUILD} is {unpacked_mb:.0f} MB, and may be {MOST_MB}. Leave more out in packaging/contents.py.")
    write_archive(BUILD, archive)
    print(f"Wrote {BUILD} ({unpacked_mb:.0f} MB) and {archive.name} ({archive.stat().st_size / 1e6:.0f} MB)", end=" ")
    print(f"in {time.monotonic() - start:.0f} s")


if __name__ == "__main__":
    main()
