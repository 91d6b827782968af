"""What both programs of a build do first."""

import multiprocessing
import os
import sys
from contextlib import suppress
from pathlib import Path


def prepare() -> None:
    give_streams()
    place_compiled_code()
    libraries = Path(getattr(sys, "_MEIPASS", ""))
    if sys.platform == "linux":
        spare_other_programs()
        if not (Path("/etc/fonts/fonts.conf").exists() and Path("/usr/share/fonts").exists()):
            os.environ.setdefault("FONTCONFIG_FILE", str(libraries / "fonts" / "fonts.conf"))
    if sys.platform == "win32":  # with no screen, Qt looks for fonts only there
        os.environ.setdefault("QT_QPA_FONTDIR", str(Path(os.environ.get("SYSTEMROOT", "C:/Windows"), "Fonts")))
    multiprocessing.freeze_support()


def give_streams() -> None:
    """A windowed program on Windows has none, and one that is redirected there has a narrow code page."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, Path(os.devnull).open(mode, encoding="utf-8", errors="replace"))  # noqa: SIM115
        elif mode == "w":
            stream.reconfigure(errors="replace")


def cache_folder() -> Path:
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local", "SeabedAVA", "cache")
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Caches" / "SeabedAVA"
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "SeabedAVA")


def place_compiled_code() -> None:
    """In the user's cache or nowhere: numba's next choice would be the build's own folder."""
    os.environ["NUMBA_CACHE_LOCATOR_CLASSES"] = "UserProvidedCacheLocator"
    with suppress(RuntimeError):  # the user has no home
        # numba drops what another executable has compiled, so each program has its own folder.
        os.environ["NUMBA_CACHE_DIR"] = str(cache_folder() / Path(sys.executable).stem)


def spare_other_programs() -> None:
    """A browser or an editor that we start must not load our libraries. This process has already read the path."""
    for name in ("LD_LIBRARY_PATH", "QT_PLUGIN_PATH", "QML2_IMPORT_PATH"):
        os.environ.pop(name, None)
    if earlier := os.environ.pop("LD_LIBRARY_PATH_ORIG", ""):
        os.environ["LD_LIBRARY_PATH"] = earlier
    os.environ["PYINSTALLER_RESET_ENVIRONMENT"] = "1"  # so that a worker process of our own sets them up again
