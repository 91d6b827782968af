"""Licence notices. Each file of a build is traced to its owner, and one that cannot be stops the build.

Texts come from what is installed. licences/ holds only those that a wheel leaves out.
"""

import importlib.metadata as metadata
import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from contents import PACKAGES, ROOT

_KEPT = ROOT / "packaging" / "licences"
_OURS = *PACKAGES, ROOT / "packaging", ROOT / "resources", ROOT / "docs"
_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice|legal", re.IGNORECASE)
_QT = "qt", "LGPL-3", "GPL-3"
_LEFT_OUT = {"pyside6-essentials": (*_QT, "qt-third-party"), "shiboken6": _QT, "segyio": ("segyio", "LGPL-3", "GPL-3")}

# Others' files inside wheels: the start of the file's name, then whose it is and the texts.
_CARRIED = {
    r"(lib)?icu": ("ICU", "icu"),
    r"(lib)?curl": ("curl", "curl", "openssl", "Apache-2.0"),
    r"(lib)?nghttp2": ("nghttp2", "nghttp2"),
    r"(lib)?sqlite": ("SQLite", "sqlite"),
    r"(lib)?tiff": ("libtiff", "tiff"),
    r"(lib)?jpeg": ("libjpeg-turbo", "jpeg"),
    r"(lib)?lzma": ("liblzma", "lzma"),
    r"zlib|libz\b": ("zlib", "zlib"),
    r"msvcp|vcruntime|concrt|vcomp": ("Microsoft-runtime", "microsoft"),
    r"proj\.db": ("PROJ-data", "proj-data"),
}
_IN_THE_WHEELS_OWN_NOTICE = re.compile(r"(lib)?(scipy_openblas|openblas|gfortran|quadmath|gcc_s|proj)")


class MissingNoticeError(Exception):
    pass


@dataclass(frozen=True, order=True)
class Notice:
    name: str
    version: str
    texts: tuple[Path, ...]


def for_files(files: Iterable[Path]) -> list[Notice]:
    notices, problems = {_python(), _distribution("pyinstaller")}, set()  # its bootloader starts each program
    for file in set(files):
        try:
            notices.update(_for_file(file))
        except MissingNoticeError as error:
            problems.add(str(error))
    if problems:
        advice = "Leave the file out in packaging/contents.py, or give it a notice in packaging/notices.py."
        raise MissingNoticeError("\n".join([*sorted(problems), advice]))
    return sorted(notices, key=lambda notice: notice.name.lower())


def _for_file(file: Path) -> list[Notice]:
    if owner := _owners().get(_key(file)):
        return [] if owner == "seabedava" else [_distribution(owner), *_carried(file)]
    if any(folder in file.parents for folder in _OURS):
        return []
    if package := _system_package(file):
        return [package]
    if _is_pythons(file.resolve()):
        return [_python()]
    if carried := _carried(file):
        return carried
    raise MissingNoticeError(f"{file} belongs to no known package.")


def _is_pythons(file: Path) -> bool:
    """On Linux, Python may share its prefix with the whole system. Elsewhere its notice covers all that it brings."""
    home = Path(sysconfig.get_path("stdlib") if sys.platform == "linux" else sys.base_prefix).resolve()
    return file.name.startswith("libpython") or (home in file.parents and "site-packages" not in file.parts)


def _key(file: Path) -> str:
    return os.path.normcase(os.path.normpath(file))


@cache
def _owners() -> dict[str, str]:
    owners: dict[str, str] = {}
    for distribution in metadata.distributions():
        name = distribution.name
        owners |= {_key(Path(file.locate())): name for file in distribution.files or []}
    return owners


def _kept(names: Iterable[str]) -> tuple[Path, ...]:
    return tuple(_KEPT / f"{name}.txt" for name in names)


@cache
def _distribution(name: str) -> Notice:
    distribution = metadata.distribution(name)
    files = [file for file in distribution.files or [] if file.suffix not in (".py", ".pyc", ".pyi")]
    texts = [Path(file.locate()) for file in files if _LICENCE_FILE.search(file.name) or "licenses" in file.parts]
    texts = [*_kept(_LEFT_OUT.get(name.lower().replace("_", "-"), ())), *sorted(texts, key=lambda one: len(one.parts))]
    if not texts:
        raise MissingNoticeError(f"{name} is installed without the text of its licence.")
    return Notice(name, distribution.version, tuple(texts))


def _carried(file: Path) -> list[Notice]:
    if file.suffix in (".py", ".pyc"):
        return []
    for start, (name, *texts) in _CARRIED.items():
        if re.match(start, file.name, re.IGNORECASE):
            return [Notice(name, "", _kept(texts))]
    if file.parent.name.endswith((".libs", ".dylibs")) and not (
        _IN_THE_WHEELS_OWN_NOTICE.match(file.name) or file.name.startswith(".load-order")
    ):
        raise MissingNoticeError(f"{file} is a library that a wheel carries, of unknown licence.")
    return []


@cache
def _python() -> Notice:
    for folder in (sysconfig.get_path("stdlib"), sys.base_prefix):
        if (text := Path(folder, "LICENSE.txt")).exists():
            return Notice("Python", platform.python_version(), (text,))
    raise MissingNoticeError("Python is installed without its LICENSE.txt.")


@cache
def _system_files() -> dict[str, str]:
    """The Debian package of each library and font, by the file's name and folder; /lib and /usr/lib are one."""
    if not shutil.which("dpkg-query"):
        return {}
    listing = subprocess.run(["dpkg-query", "--search", "*.so*", "*.ttf"], capture_output=True, check=False).stdout
    rows = [line.partition(": ") for line in os.fsdecode(listing).splitlines() if not line.startswith("diversion")]
    return {path.removeprefix("/usr"): packages.split(",")[0] for packages, _, path in rows}


def _system_package(file: Path) -> Notice | None:
    package = _system_files().get(str(file.resolve()).removeprefix("/usr"))
    return _debian_package(package) if package else None


@cache
def _debian_package(package: str) -> Notice:
    name = package.partition(":")[0]
    text = Path("/usr/share/doc", name, "copyright")
    if not text.exists():
        raise MissingNoticeError(f"The system package {name} is installed without {text}.")
    version = subprocess.check_output(["dpkg-query", "--show", "--showformat=${Version}", package], text=True)
    return Notice(name, version, (text,))


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace").strip()


def write(notices: list[Notice], folder: Path) -> None:
    """A file for each, and an index."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    for notice in notices:
        parts = [f"======== {path.parent.name}/{path.name}\n\n{_read(path)}" for path in notice.texts]
        # Debian's notices refer to the common licences instead of repeating them.
        common = set(re.findall(r"/usr/share/common-licenses/[\w.-]*\w", "".join(parts)))
        parts += [f"======== {path}\n\n{_read(path)}" for path in map(Path, sorted(common)) if path.exists()]
        title = f"{notice.name} {notice.version}".strip()
        (folder / f"{notice.name}.txt").write_text("\n\n".join([title, *parts]) + "\n", encoding="utf-8")
    rows = "\n".join(f"{notice.name:<32}{notice.version}".strip() for notice in notices)
    head = "SeabedAVA includes the software below, unchanged. Each has its licence in the file of its name."
    if _system_files():
        system = platform.freedesktop_os_release()["PRETTY_NAME"]
        head += f"\nSystem libraries and fonts are the packages of {system}, which publishes their source."
    (folder / "INDEX.txt").write_text(f"{head}\n\n{rows}\n", encoding="utf-8")
