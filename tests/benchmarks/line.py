"""A whole line against a script that only reads and filters it, both as whole processes."""

from tests.benchmarks.timing import PAPER_SHOTS, as_process, paper_line, report

READ_AND_FILTER = """
import sys, segyio
from scipy.signal import butter, sosfiltfilt
sos = butter(4, [20, 250], "bandpass", fs=1000, output="sos")
with segyio.open(sys.argv[1], ignore_geometry=True) as file:
    for first in range(0, file.tracecount, 48):
        sosfiltfilt(sos, file.trace.raw[first : first + 48])
"""


def run_line(folder):
    line, survey = folder / "line.sgy", folder / "survey.toml"
    return as_process("-m", "seabedava", "run", line, "--survey", survey, "--out", folder / "out")


def run():
    short, long = paper_line(), paper_line(10 * PAPER_SHOTS)
    pairs = [(as_process("-c", READ_AND_FILTER, short / "line.sgy"), run_line(short)) for _ in range(3)]
    baseline_s, (line_s, line_gb) = min(pair[0][0] for pair in pairs), min(pair[1] for pair in pairs)
    long_s, long_gb = run_line(long)
    times = f"{line_s:.2f} s against {baseline_s:.2f} s"
    return [
        report("218 × 48 × 2048 over read-and-filter", line_s / baseline_s, "times", at_most=5, beside=times),
        report("its memory", line_gb, "GB", at_most=1),
        report("ten times the line", long_s / line_s, "times", at_most=12, beside=f"{long_s:.1f} s"),
        report("its memory", long_gb, "GB", at_most=1.5),
    ]
