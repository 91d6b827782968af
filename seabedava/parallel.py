"""Blocks of array work on all cores."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

from seabedava.progress import Monitor

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_THREADS = 4  # beyond this they only queue for the interpreter's lock


@cache
def blas() -> ThreadpoolController:
    """numpy's linear algebra library. Our matrices are small, so its own threads only get in the way."""
    return ThreadpoolController()


def blocks(count: int, size: int) -> list[slice]:
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def in_parallel(work: Callable[[Item], Result], items: Sequence[Item], monitor: Monitor, stage: str) -> list[Result]:
    """Results in the order of the items. Progress is reported, and a cancel noticed, after each."""
    monitor.report(stage, 0.0)
    results = []
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
    try:
        with blas().limit(limits=1):
            for result in pool.map(work, items):
                results.append(result)
                monitor.report(stage, len(results) / len(items))
    finally:
        pool.shutdown(cancel_futures=True)
    return results
