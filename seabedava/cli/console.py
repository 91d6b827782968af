"""Warnings and progress, on standard error."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from seabedava.progress import Monitor


def warn(text: str) -> None:
    print(f"Warning: {text}", file=sys.stderr)


@contextmanager
def progress(prefix: str = "") -> Iterator[Monitor]:
    """A bar on a terminal. Logs and pipes get none, so that standard error holds only warnings."""
    if not sys.stderr.isatty():
        yield Monitor()
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    columns = TextColumn("{task.description:<36}", markup=False), BarColumn(), TaskProgressColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(prefix, total=1)
        yield Monitor(lambda stage, done: bar.update(task, description=prefix + stage, completed=done))
