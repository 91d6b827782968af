"""Set up .venv, then run SeabedAVA.

python run.py                the demo line: in the window, or as a summary if there is no display
python run.py test [ARGS]    linter, type checker, import contracts and tests; ARGS go to pytest
python run.py bench [ARGS]   the benchmarks
python run.py build          the standalone application for this system, in dist/
python run.py check [ARGS]   try that build as a user would; --help lists the longer trials
"""

# Standard library only, and syntax that Python 3.6 can parse, so that an old Python gets as far as the message below.
import ctypes
import hashlib
import os
import subprocess
import sys
from pathlib import Path

MINIMUM_PYTHON = (3, 11)
if sys.version_info < MINIMUM_PYTHON:
    sys.exit(
        f"SeabedAVA needs Python 3.11 or newer, and this is {sys.version.split()[0]}. Install one from "
        "https://www.python.org/downloads/ or with your package manager, and start run.py with it."
    )

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
STAMP = VENV / "seabedava-installed.txt"

# The system libraries that Qt's Linux wheels load, each with its package on Debian and Ubuntu.
QT_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libX11.so.6": "libx11-6",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
}
X11_LIBRARIES = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
# A build carries copies of all those and of a font, and reads libraries with binutils.
BUILD_PACKAGES = (*QT_LIBRARIES.values(), *X11_LIBRARIES.values(), "fonts-dejavu-core", "binutils")


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def program(name: str) -> Path:
    return VENV / "Scripts" / f"{name}.exe" if os.name == "nt" else VENV / "bin" / name


def call(name: str, *arguments: str) -> int:
    """Run one of the environment's programs in the project's folder."""
    return subprocess.call([str(program(name)), *arguments], cwd=ROOT)


def set_up(with_tools: bool) -> None:
    """Install unless this pyproject.toml is already installed from this folder."""
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    home = hashlib.sha256(os.fsencode(ROOT)).hexdigest()
    stamp = STAMP.read_text(encoding="ascii").split() if STAMP.exists() else [home]
    # An environment's programs hold its absolute path, so one that has been moved is made again.
    if home not in stamp or not (program("python").exists() and program("pip").exists()):
        make_environment()
    elif digest in stamp and ("tools" in stamp or not with_tools):
        return
    say("Installing SeabedAVA and its libraries in .venv. The first time, this takes a few minutes.")
    target = ".[dev]" if with_tools else "."
    if call("python", "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", target):
        sys.exit("The installation failed: see pip's message above. It needs a network connection; then try again.")
    STAMP.write_text(f"{home} {digest} {'tools' if with_tools else ''}", encoding="ascii")


def make_environment() -> None:
    if subprocess.call([sys.executable, "-m", "venv", "--clear", str(VENV)]):
        sys.exit(
            f"{VENV} could not be made. Check that you may write there. "
            "On Debian and Ubuntu, Python also needs: sudo apt-get install python3-venv"
        )


def has_display() -> bool:
    if os.environ.get("QT_QPA_PLATFORM") in ("offscreen", "minimal"):
        return False
    if os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        return True
    return sys.platform in ("win32", "darwin") and "SSH_CONNECTION" not in os.environ


def loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def missing_for_qt(libraries: dict[str, str]) -> str:
    """What to install, or "" if nothing is missing. Qt itself would abort, or name one library at a time."""
    missing = [name for name in libraries if sys.platform == "linux" and not loads(name)]
    if not missing:
        return ""
    return (
        f"Qt needs system libraries that are missing: {', '.join(missing)}. On Debian and Ubuntu, install them with\n"
        f"    sudo apt-get install {' '.join(libraries[name] for name in missing)}"
    )


def demo() -> int:
    set_up(with_tools=False)
    if not has_display():
        return call("seabedava", "demo", "--out", "demo")
    advice = missing_for_qt(QT_LIBRARIES if os.environ.get("WAYLAND_DISPLAY") else {**QT_LIBRARIES, **X11_LIBRARIES})
    if not advice:
        return call("seabedava-gui", "--demo")
    status = call("seabedava", "demo", "--out", "demo")
    say(f"\nThe demo ran without its window. {advice}")
    return status


def test(arguments: list[str]) -> int:
    """Every check runs even if an earlier one fails, so that one run shows all there is to mend."""
    advice = missing_for_qt(QT_LIBRARIES)
    if advice and os.environ.get("CI"):
        sys.exit(advice)
    set_up(with_tools=True)
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    without_qt = ["-p", "no:pytest-qt", "--ignore-glob=tests/*gui*"] if advice else []
    checks = {
        "ruff check": ["ruff", "check"],
        "ruff format": ["ruff", "format", "--check"],
        "mypy": ["mypy"],
        "import contracts": ["lint-imports"],
        "pytest": ["pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile", *without_qt, *arguments],
    }
    failed = []
    for name, command in checks.items():
        say(f"\n== {name}")
        if call(*command):
            failed.append(name)
    if advice:
        say(f"\nThe window's tests were NOT run. {advice}")
    if failed:
        say(f"\nFailed: {', '.join(failed)}")
    return 1 if failed else 0


def bench(arguments: list[str]) -> int:
    set_up(with_tools=True)
    return call("python", "-m", "tests.benchmarks", *arguments)


def build(arguments: list[str]) -> int:
    advice = missing_for_qt({**QT_LIBRARIES, **X11_LIBRARIES})
    if advice:
        sys.exit(f"The build carries copies of Qt's system libraries. {advice}")
    set_up(with_tools=True)
    return call("python", "packaging/build_standalone.py", *arguments)


def check(arguments: list[str]) -> int:
    set_up(with_tools=True)
    return call("python", "packaging/check_standalone.py", *arguments)


def main(arguments: list[str]) -> int:
    if not arguments:
        return demo()
    commands = {"test": test, "bench": bench, "build": build, "check": check}
    if arguments[0] in commands:
        return commands[arguments[0]](arguments[1:])
    if arguments[0] in ("-h", "--help"):
        print(__doc__)
        return 0
    say(f"run.py has no command {arguments[0]}.\n\n{__doc__}")
    return 2


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
