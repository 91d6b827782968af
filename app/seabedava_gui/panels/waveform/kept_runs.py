"""The folder of finished runs, with a note of each inversion that was begun and has not ended."""

import time
from contextlib import suppress
from pathlib import Path

from seabedava.column import WaveformSettings
from seabedava.formats.output import making_folder, write_text
from seabedava_gui.state import state_folder

MOST_BYTES = 200_000_000
_LONGEST_S = 90 * 86_400


def folder() -> Path:
    return state_folder() / "waveform-runs"


def note_begun(origin: str, cdp: int, settings: WaveformSettings) -> None:
    """Runs are found again only with the same settings, which nobody remembers after a crash."""
    with making_folder(folder()):
        write_text(_note(origin, cdp), settings.model_dump_json())


def forget(origin: str, cdp: int) -> None:
    with suppress(OSError):
        _note(origin, cdp).unlink()


def unfinished(origin: str) -> dict[int, WaveformSettings]:
    """By cdp. A note that cannot be read is passed over."""
    found = {}
    for path in folder().glob(f"{origin}-*.json"):
        with suppress(OSError, ValueError):
            found[int(path.stem.rpartition("-")[2])] = WaveformSettings.model_validate_json(path.read_bytes())
    return found


def prune() -> None:
    """The newest files stay, up to a size and an age."""
    files = []
    for path in folder().glob("*"):
        with suppress(OSError):  # another window may be pruning too
            files.append((path.stat(), path))
    total_bytes = 0
    for facts, path in sorted(files, key=lambda one: -one[0].st_mtime):
        total_bytes += facts.st_size
        if total_bytes > MOST_BYTES or time.time() - facts.st_mtime > _LONGEST_S:
            with suppress(OSError):
                path.unlink()


def _note(origin: str, cdp: int) -> Path:
    return folder() / f"{origin}-{cdp}.json"
