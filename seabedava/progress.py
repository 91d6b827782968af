"""Progress and cancellation for long work."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from seabedava.errors import Cancelled


@dataclass(frozen=True)
class Monitor:
    """Passed to long work, which reports through it and stops once `cancel` is set."""

    on_progress: Callable[[str, float], None] | None = None
    cancel: threading.Event = field(default_factory=threading.Event)

    def report(self, stage: str, fraction: float) -> None:
        """Say how much of a stage is done, from 0 to 1. Raises `Cancelled` if the work should stop."""
        if self.cancel.is_set():
            raise Cancelled
        if self.on_progress is not None:
            self.on_progress(stage, fraction)


SILENT = Monitor()
