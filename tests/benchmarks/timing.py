"""What the benchmarks share."""

import hashlib
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from seabedava.synthetic import DEMO, write_line

PAPER_SHOTS = 218


def report(what, value, unit, *, at_most=None, at_least=None, beside=""):
    met = value <= at_most if at_least is None else value >= at_least
    target = f"at most {at_most:g}" if at_least is None else f"at least {at_least:g}"
    print(f"{'ok  ' if met else 'MISS'} {what}: {value:.4g} {unit} ({target}){beside and '; ' + beside}", flush=True)
    return met


def best_s(work, repeats):
    """The least of several runs, which is the one that other programs disturbed least."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def as_process(*arguments):
    """Seconds and peak memory in GB of a whole Python process. Memory is not measured on Windows."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    if hasattr(os, "wait4"):
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = status
        memory_gb = usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    else:
        status, memory_gb = process.wait(), float("nan")
    if status:
        sys.exit(f"{arguments} failed")
    return time.perf_counter() - start, memory_gb


def paper_line(shots=PAPER_SHOTS):
    """The folder of a line of 48 channels × 2048 samples with no signature. It is kept for the next run."""
    spec = replace(DEMO, shots=shots, samples=2048, with_signature=False)
    folder = Path(tempfile.gettempdir()) / f"seabedava-bench-{hashlib.sha256(repr(spec).encode()).hexdigest()[:12]}"
    if not (folder / "line.sgy").exists():
        print(f"Simulating {shots} shots into {folder}", flush=True)
        write_line(spec, folder)
    return folder
