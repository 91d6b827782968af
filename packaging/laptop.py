"""A user's machine in a folder: no Python on the path, and none of our environment."""

import os
import re
import shutil
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

GLIBC = re.compile(r"ld-linux|linux-vdso|lib(c|m|dl|pthread|rt|util|resolv)\.so")

_PATIENCE_S = 900
_WINDOW_PATIENCE_S = 60
# Windows cannot start a program without the first. The others steer OpenBLAS clear of faults in some processors.
_PASSED_ON = "SYSTEMROOT", "OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"


def expect(holds: object, what: str) -> None:
    if not holds:
        sys.exit(f"The check failed. Expected: {what}")


@dataclass(frozen=True)
class Laptop:
    """If bare, the folder is all the disk there is, and a program has no network and no administrator's rights."""

    folder: Path
    is_bare: bool = False

    @property
    def cache_folder(self) -> Path:
        """Where the manual says that it is."""
        places = {"win32": "AppData/Local/SeabedAVA/cache", "darwin": "Library/Caches/SeabedAVA"}
        return self.folder / "home" / places.get(sys.platform, ".cache/SeabedAVA")

    def furnish(self) -> None:
        for name in ("home", "tmp", "proc"):
            (self.folder / name).mkdir()
        if self.is_bare:
            libraries = libraries_of(Path(sys.executable))
            system = Path(libraries["libc.so.6"]).parent
            for path in {*map(Path, libraries.values()), *system.iterdir()}:
                if GLIBC.match(path.name) or path.name == "libz.so.1":  # PyInstaller's bootloader needs zlib
                    copy = self.folder / path.relative_to("/")
                    copy.parent.mkdir(parents=True, exist_ok=True)
                    shutil.copy(path, copy)

    def environment(self) -> dict[str, str]:
        home, temporary = (str(self._seen(self.folder / name)) for name in ("home", "tmp"))
        return {
            **{name: os.environ[name] for name in _PASSED_ON if name in os.environ},
            **dict.fromkeys(("PATH", "HOME", "USERPROFILE"), home),
            **dict.fromkeys(("TMPDIR", "TEMP", "TMP"), temporary),
            "SEABEDAVA_STATE_DIR": home,
        }

    def run(self, program: Path, *arguments: str | Path) -> str:
        """What it printed, on both streams."""
        command = [str(self._seen(part) if isinstance(part, Path) else part) for part in (program, *arguments)]
        if self.is_bare:
            apart = "--map-user=1000", "--map-group=1000", "--net", "--pid", "--kill-child", "--mount-proc"
            command = [shutil.which("unshare") or "unshare", *apart, f"--root={self.folder}", *command]
        done = subprocess.run(
            command,
            cwd=self.folder,
            env=self.environment() | {"QT_QPA_PLATFORM": "offscreen"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=_PATIENCE_S,
            check=False,
        )
        printed = done.stdout.decode(errors="replace")
        expect(done.returncode == 0, f"status 0, not {done.returncode}, from {' '.join(command)}\n{printed}")
        return printed

    def _seen(self, path: Path) -> Path:
        return "/" / path.relative_to(self.folder) if self.is_bare else path


def libraries_of(binary: Path, search: Path | str = "") -> dict[str, str]:
    """Where Linux finds each library that this one needs, if it looks in `search` first."""
    listing = subprocess.check_output(["ldd", binary], env=os.environ | {"LD_LIBRARY_PATH": str(search)})
    rows = [re.sub(r" \(0x\w+\)$", "", line.strip()).split(" => ") for line in os.fsdecode(listing).splitlines()]
    return {Path(row[0]).name: row[-1] for row in rows if len(row) == 2 or row[0].startswith("/")}


@contextmanager
def shown_window(command: Sequence[str | Path], environment: Mapping[str, str]) -> Iterator[float]:
    """The seconds from the start of the program until Qt logs that it paints. It is ended after the block."""
    logging = {"QT_LOGGING_RULES": "qt.widgets.painting=true", "QT_FORCE_STDERR_LOGGING": "1"}
    start, printed = time.perf_counter(), []
    with subprocess.Popen(command, env={**environment, **logging}, stderr=subprocess.PIPE) as process:
        assert process.stderr is not None
        watchdog = threading.Timer(_WINDOW_PATIENCE_S, process.kill)
        reader = threading.Thread(target=process.stderr.read)  # a full pipe would stall the window
        watchdog.start()
        try:
            for line in process.stderr:
                if b"qt.widgets.painting: Drawing" in line:
                    break
                printed.append(line.decode(errors="replace"))
            else:
                expect(False, f"a window from {command[0]}\n{''.join(printed[-20:])}")
            seconds = time.perf_counter() - start
            reader.start()
            yield seconds
            expect(process.poll() is None, "the window stays open")
        finally:
            watchdog.cancel()
            process.kill()
            if reader.is_alive():
                reader.join()


@contextmanager
def virtual_display() -> Iterator[str]:
    """The name of an X display of our own."""
    expect(shutil.which("Xvfb"), "Xvfb is installed. On Debian and Ubuntu: sudo apt-get install xvfb")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1440x900x24", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        assert server.stdout is not None
        try:
            number = server.stdout.readline().strip()
            expect(number, "Xvfb starts")
            yield f":{number}"
        finally:
            server.terminate()
