"""Autosave, and what a crashed run left behind. Only decisions are saved; results follow from them."""

import logging
import uuid
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from seabedava.errors import InputError
from seabedava.formats.output import write_text
from seabedava.project_file import SUFFIX, Opened, read_project, save_project
from seabedava_gui.document import Change, Document
from seabedava_gui.state import state_folder

_DELAY_MS = 1000


def _folder() -> Path:
    return state_folder() / "recovery"


def _lock(copy: Path) -> QLockFile:
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only once its process is gone
    return lock


@dataclass(frozen=True)
class Leftover:
    copy: Path
    original: Path | None
    saved_at: datetime

    def restore(self, document: Document) -> tuple[Opened, list[str]]:
        """With whatever results the original still has; those that no longer hold show as stale.

        Gives what the copy held, and warnings about the original.
        """
        copy = read_project(self.copy)
        results, warnings = copy.results, []
        if self.original is not None:
            try:
                original = read_project(self.original)
                results, warnings = original.results, original.warnings_about_lines
            except InputError as error:
                logging.warning("%s", error)
                warnings = [
                    f"Your edits and settings were recovered, but not the results, because {self.original} is missing "
                    "or cannot be read. Run the lines again, and save the project."
                ]
        document.reset(copy.project, results, self.original, is_saved=False)
        return copy, warnings

    def discard(self) -> None:
        _remove(self.copy)


def _remove(copy: Path) -> None:
    for path in (copy, copy.with_suffix(".txt")):
        with suppress(OSError):
            path.unlink()


def leftovers() -> list[Leftover]:
    """The latest first. Those of windows that are still open are passed over."""
    found = []
    for copy in _folder().glob(f"*{SUFFIX}"):
        lock = _lock(copy)
        if lock.tryLock(0):
            lock.unlock()
            with suppress(OSError, ValueError):
                original = copy.with_suffix(".txt").read_text(encoding="utf-8")
                found.append(
                    Leftover(copy, Path(original) if original else None, datetime.fromtimestamp(copy.stat().st_mtime))
                )
    return sorted(found, key=lambda one: one.saved_at, reverse=True)


class Autosave(QObject):
    """Keeps a copy for as long as the document differs from its file."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._copy = _folder() / f"{uuid.uuid4().hex}{SUFFIX}"
        self._lock = _lock(self._copy)
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self.save_now)
        document.changed.connect(self._on_change)
        document.undo_stack.cleanChanged.connect(self._soon)

    def save_now(self) -> bool:
        """Whether the document is now safe."""
        document = self._document
        if document.undo_stack.isClean() or not document.project.lines:
            self.discard()
            return True
        try:
            _folder().mkdir(parents=True, exist_ok=True)
            if not self._lock.isLocked():
                self._lock.tryLock(0)
            write_text(self._copy.with_suffix(".txt"), str(document.path or ""))
            save_project(self._copy, document.project, {})
        except (OSError, InputError) as error:
            logging.warning("Autosave failed: %s", error)
            document.notice.emit(f"Autosave failed, so save the project yourself. {error}")
            return False
        return True

    def discard(self) -> None:
        self._timer.stop()
        _remove(self._copy)
        self._lock.unlock()

    def _on_change(self, change: Change) -> None:
        if Change.PROJECT in change:
            self._soon()

    def _soon(self) -> None:
        if not self._timer.isActive():
            self._timer.start()
