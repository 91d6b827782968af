"""Reads that are done at once if they are small, so that stepping never flickers, and as a job if they are not."""

from collections.abc import Callable
from typing import TypeVar

import shiboken6

from seabedava.errors import InputError
from seabedava.progress import SILENT, Monitor
from seabedava_gui.panels.panel import Panel

Loaded = TypeVar("Loaded")

MOST_SAMPLES_AT_ONCE = 300_000  # about 10 ms to read and filter


def load(panel: Panel, samples: int, work: Callable[[Monitor], Loaded], show: Callable[[Loaded], object]) -> bool:
    """Takes the place of the panel's last load. True if it was done at once. The panel says if the file has gone."""
    jobs, key = panel.document.jobs, f"traces for {type(panel).__name__}"

    def fail(problem: str) -> None:
        raise InputError(problem)

    def finish(then: Callable[[], object]) -> None:
        if shiboken6.isValid(panel):
            panel.guarded(then)

    if samples <= MOST_SAMPLES_AT_ONCE:
        jobs.cancel(key)
        panel.guarded(lambda: show(work(SILENT)))
        return True
    jobs.start(
        key,
        work,
        lambda loaded: finish(lambda: show(loaded)),
        on_error=lambda problem: finish(lambda: fail(problem)),
    )
    return False
