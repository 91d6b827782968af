"""The runs of a problem through an executor. Each is saved as it ends, so that stopped work can be taken up again."""

import hashlib
import os
import threading
import zipfile
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from dataclasses import fields, is_dataclass
from pathlib import Path

import numpy as np

from seabedava import __version__
from seabedava.errors import Cancelled
from seabedava.formats.output import making_folder, replacing
from seabedava.parallel import blas
from seabedava.progress import SILENT, Monitor
from seabedava.settings import Settings
from seabedava.waveform.problem import Problem
from seabedava.waveform.run import Run, one_run

OnGeneration = Callable[[int, int, float], None]
_LOOK_S = 0.2
_SEARCH_SHARE_OF_TIME = 0.5


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class RunStore:
    """A run's file is named after all that decides it, so one of other settings or data is never taken."""

    def __init__(self, folder: Path, problem: Problem) -> None:
        digest = hashlib.sha256(__version__.encode())
        for part in _parts(problem):
            digest.update(part)
        self._folder, self._name, self._count = folder, digest.hexdigest()[:16], problem.settings.runs

    def finished(self) -> dict[int, Run]:
        """A file that cannot be read counts as a run still to do."""
        found = {}
        for number in range(self._count):
            try:
                with np.load(self._path(number), allow_pickle=False) as stored:
                    found[number] = Run(**stored)
            except (OSError, ValueError, TypeError, EOFError, zipfile.BadZipFile):
                continue
        return found

    def check_writable(self) -> None:
        with making_folder(self._folder):
            with replacing(trial := self._folder / f"{self._name}-trial"):
                pass
            trial.unlink()

    def save(self, number: int, run: Run) -> None:
        with making_folder(self._folder), replacing(self._path(number)) as file:
            np.savez(file, **vars(run))

    def _path(self, number: int) -> Path:
        return self._folder / f"{self._name}-{number + 1}.npz"


def _parts(value: object) -> Iterator[bytes]:
    """How many runs there are changes none of them."""
    if isinstance(value, np.ndarray):
        yield value.tobytes()
    elif isinstance(value, Settings):
        yield value.model_dump_json(exclude={"runs"}).encode()
    elif is_dataclass(value):
        for field in fields(value):
            yield from _parts(getattr(value, field.name))
    else:
        yield repr(value).encode()


def all_runs(
    problem: Problem,
    store: RunStore | None = None,
    executor: Executor | None = None,
    monitor: Monitor = SILENT,
    on_generation: OnGeneration | None = None,
) -> list[Run]:
    """By number. Without an executor they share the local cores, and only then is each generation told as it ends."""
    settings, done, stop = problem.settings, store.finished() if store else {}, threading.Event()
    wanted = [number for number in range(settings.runs) if number not in done]
    generations = dict.fromkeys(wanted, 0)
    whole = (settings.stage_one.generations + settings.stage_two.generations) / (
        _SEARCH_SHARE_OF_TIME if settings.polish else 1
    )

    def check() -> None:
        if stop.is_set() or monitor.cancel.is_set():
            raise Cancelled

    def told(number: int, stage: int, misfit: float) -> None:
        generations[number] += 1
        if on_generation:
            on_generation(number, stage, misfit)

    def replay(number: int) -> None:
        for stage, misfits in enumerate((done[number].first_misfits, done[number].second_misfits)):
            if on_generation and not generations.get(number):
                for misfit in misfits.tolist():
                    on_generation(number, stage, misfit)

    def keep(future: Future[Run]) -> None:
        done[number := pending.pop(future)] = future.result()
        if store:
            store.save(number, done[number])
        replay(number)

    for number in done:
        replay(number)
    if store and wanted:
        store.check_writable()
    with ExitStack() as stack:
        stack.enter_context(blas().limit(limits=1))
        if executor is None:
            workers = max(min(core_count(), len(wanted)), 1)
            local = stack.enter_context(ThreadPoolExecutor(workers))
            pending = {local.submit(one_run, problem, one, core_count() // workers, check, told): one for one in wanted}
        else:
            pending = {executor.submit(one_run, problem, one): one for one in wanted}
        try:
            while pending:
                ended = wait(pending, _LOOK_S, FIRST_COMPLETED).done
                for future in sorted(ended, key=lambda one: one.cancelled() or one.exception() is not None):
                    keep(future)
                running = sum(generations[number] for number in pending.values()) / whole
                monitor.report(
                    f"Inverting: {len(done)} of {settings.runs} runs done", (len(done) + running) / settings.runs
                )
        finally:
            stop.set()
            for future in pending:
                future.cancel()
    return [done[number] for number in range(settings.runs)]
