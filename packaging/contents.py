"""What goes into a build, and what stays out."""

import importlib.metadata as metadata
import os
import pkgutil
import re
import subprocess
import sys
import tomllib
from importlib.util import find_spec
from pathlib import Path, PurePath

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "dist" / "SeabedAVA"
PACKAGES = ROOT / "seabedava", ROOT / "app" / "seabedava_gui"

# readline is under the GPL.
_UNUSED = ("readline", "tkinter", "curses", "sqlite3", "lib2to3", "pydoc_data", "xmlrpc", "doctest", "pdb")
_UNUSED_PARTS = (
    *("pydantic.v1", "pyqtgraph.examples", "pyqtgraph.opengl"),
    *("numba.tests", "numba.testing", "numba.pycc"),
    *("numba.np.ufunc.omppool", "numba.np.ufunc.tbbpool"),  # they need OpenMP and TBB; kernels run on our own threads
)
_UNUSED_FILES = re.compile(r"/translations/|/tests/|\.pyi$|^(api-ms-win-|ucrtbase|.*opengl32sw)")

# Qt will not load without these. PyInstaller leaves them out because graphics drivers depend on their versions, but a
# build has no OpenGL plugin and so never loads a driver.
_LINUX_LIBRARIES = ("libGL.so.1", "libEGL.so.1", "libxcb.so.1")
_LINUX_FONTS = ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf")


def program(folder: Path, name: str) -> Path:
    return folder / (f"{name}.exe" if os.name == "nt" else name)


def needed_distributions() -> set[str]:
    """Those that a user's installation has, and so none of the developers' tools."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    waiting: list[str] = list(project["dependencies"])
    needed = {"seabedava"}
    while waiting:
        wanted = Requirement(waiting.pop())
        name = canonicalize_name(wanted.name)
        if name not in needed and (wanted.marker is None or wanted.marker.evaluate({"extra": ""})):
            needed.add(name)
            waiting += metadata.requires(name) or []
    return needed


def excluded_modules() -> list[str]:
    needed = needed_distributions()
    tools = [
        module
        for module, owners in metadata.packages_distributions().items()
        if module.isidentifier() and needed.isdisjoint(map(canonicalize_name, owners))
    ]
    return [*tools, *_UNUSED, *_UNUSED_PARTS, *_unused_scipy_and_qt()]


def parts_named_in(source: str) -> set[str]:
    """The parts of SciPy and Qt that this code imports, even inside a function."""
    parts = set(re.findall(r"(?:from|import) ((?:scipy|PySide6)\.\w+)", source))
    for package, names in re.findall(r"from (scipy|PySide6) import ([\w, ]+)", source):
        parts |= {f"{package}.{name.split()[0]}" for name in names.split(",")}
    return parts


def _unused_scipy_and_qt() -> list[str]:
    """Found by importing the parts that our code names, so that no list has to be kept in step with it."""
    source = "\n".join(file.read_text(encoding="utf-8") for package in PACKAGES for file in package.rglob("*.py"))
    code = f"import sys, {', '.join(sorted(parts_named_in(source)))}, pyqtgraph; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    scipy = [f"scipy.{part.name}" for part in _parts("scipy") if part.ispkg and not part.name.startswith("_")]
    qt = [f"PySide6.{part.name}" for part in _parts("PySide6") if part.name.startswith("Qt")]
    return [name for name in scipy + qt if name not in loaded]


def _parts(package: str) -> list[pkgutil.ModuleInfo]:
    spec = find_spec(package)
    return list(pkgutil.iter_modules(spec.submodule_search_locations or [] if spec else []))


def own_modules() -> dict[str, Path]:
    """All of them, however they come to be imported."""
    return {
        ".".join(file.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__"): file
        for package in PACKAGES
        for file in package.rglob("*.py")
        if file.stem != "__main__"
    }


def kernel_modules() -> list[str]:
    """They go in as source files, as numba keeps the machine code of no others."""
    return [name for name, file in own_modules().items() if b"from seabedava.compiled import" in file.read_bytes()]


def data_files() -> list[tuple[str, str]]:
    files = [(ROOT / "resources", "seabedava/resources"), (ROOT / "docs", "seabedava/resources/manual")]
    if sys.platform == "linux":
        files += [(font, "fonts") for font in (ROOT / "packaging" / "fonts.conf", *map(_font, _LINUX_FONTS))]
    return [(str(source), folder) for source, folder in files]


def _font(name: str) -> Path:
    for path in Path("/usr/share/fonts").rglob(name):
        return path
    sys.exit(f"The build carries the font {name}. On Debian and Ubuntu: sudo apt-get install fonts-dejavu-core")


def system_libraries() -> list[tuple[str, str, str]]:
    """Entries for PyInstaller's table of binaries, with the libraries that they load in turn."""
    if sys.platform != "linux":
        return []
    from PyInstaller.depend.bindepend import get_imports, resolve_library_path

    paths = {name: resolve_library_path(name) for name in _LINUX_LIBRARIES}
    for path in list(paths.values()):
        paths |= {
            name: found for name, found in get_imports(path) if not re.match(r"lib(c|m|dl|pthread)\.|.*ld-", name)
        }
    return [(name, path, "BINARY") for name, path in paths.items()]


def is_used(destination: str) -> bool:
    return not _UNUSED_FILES.search(PurePath(destination).as_posix())
