"""The compiled kernel against numpy, whole inversions of the reference gathers, and the two genetic algorithms."""

import json
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from seabedava.column import WaveformSettings
from seabedava.parallel import in_parallel
from seabedava.pipeline import new_project, open_record, process_line
from seabedava.progress import SILENT
from seabedava.settings import changed
from seabedava.survey.survey_file import read_survey
from seabedava.waveform.inversion import make_plan
from seabedava.waveform.problem import SearchWindow
from seabedava.waveform.run import search_view
from seabedava.waveform.stages import stage_one
from seabedava.waveform.view import Judge
from tests.benchmarks.timing import as_process, best_s, report
from tests.waveform.columns import random_column, write_gather
from tests.waveform.plain_recursion import plain_reflection

SHARED = Path(__file__).parents[3] / "shared"
SETTINGS = WaveformSettings(depth_m=7.5, layer_m=0.25)


def plan_of(segy_path, survey_path, settings=SETTINGS):
    project = new_project([segy_path], read_survey(survey_path))
    record = project.lines[0]
    return make_plan(open_record(record), process_line(record, project.processing), 1, settings)


def kernel(problem, column):
    waves, population = problem.grid.plane_waves(problem.medium), np.repeat(column[None], 40, axis=0)
    plain_s = best_s(lambda: plain_reflection(waves, column, 0.25), 5)
    one_s, all_s = (best_s(lambda n=n: waves.reflection(population, 0.25, n), 5) / 40 for n in (1, 2))
    times = f"{1000 * one_s:.2f} ms against {1000 * plain_s:.0f} ms a column; {plain_s / all_s:.0f} times on two cores"
    return report("the kernel over numpy, on one core", plain_s / one_s, "times", at_least=10, beside=times)


def stage_one_errors(problem, column):
    """By algorithm, in per cent: of a run on average, and of the runs' median.

    As in the paper, the window's gradient is too low: its centre ends 5 % under the truth.
    """
    trend_m_s = np.polyval(np.polyfit(problem.middle_m[:30], column[0], 1), problem.middle_m)
    centre_m_s = trend_m_s * (1 - 0.05 * problem.middle_m / 7.5)
    problem = replace(problem, window=SearchWindow(0.92 * centre_m_s, centre_m_s, 1.08 * centre_m_s, ""))
    judge, errors = Judge(search_view(problem)), []
    for name in ("decomposed", "conventional"):
        own = replace(problem, settings=changed(problem.settings, algorithm=name))

        def vp_m_s(seed, own=own):
            return stage_one(own, judge, np.random.default_rng(seed), lambda _: None)[0][0, :30]

        found = np.array(in_parallel(vp_m_s, range(SETTINGS.runs), SILENT, ""))
        of_median, *of_runs = np.sqrt(np.mean((np.vstack([np.median(found, axis=0), found]) / column[0] - 1) ** 2, 1))
        errors.append([100 * np.mean(of_runs), 100 * of_median])
    print(f"  decomposed {np.round(errors[0], 2)}, conventional {np.round(errors[1], 2)}", flush=True)
    return errors


def algorithms(cases):
    print("Stage 1's error of Vp on each column, in % for a run and for the median")
    decomposed, conventional = np.mean([stage_one_errors(*one) for one in cases], axis=0)
    return [
        report(f"{name}: decomposed over conventional", a / b, "times", at_most=1, beside=f"{a:.2f} and {b:.2f} %")
        for name, a, b in zip(("a run", "their median"), decomposed, conventional, strict=True)
    ]


def simulated(seed, folder):
    written = write_gather(folder, column := random_column(seed, "weak"))
    return plan_of(written.segy_path, written.survey_path).problem.unsliced(), column


def reference(name, out):
    folder = SHARED / "surveys" / name
    files = folder / "gather.sgy", "--survey", folder / "survey.toml", "--out", out
    time_s, memory_gb = as_process("-m", "seabedava", "waveform", *files, "--depth", 7.5, "--layer", 0.25)
    scoring = [sys.executable, SHARED / "score.py", out / "layers.csv", folder / "truth.csv"]
    score = json.loads(subprocess.check_output(scoring, text=True).removeprefix("column: "))
    met = [report(f"{name}: time", time_s, "s", at_most=200), report("memory", memory_gb, "GB", at_most=2)]
    if name == "boomer":
        most = {"vp_error": 1, "impedance_error": 3, "vp_half_width": 3}
        met += [report(key, score[key], "%", at_most=limit) for key, limit in most.items()]
        return met + [
            report(key, score[key], "", at_least=0.85, beside=str(score)) for key in ("vp_covered", "density_covered")
        ]
    found, true = (
        np.loadtxt(one, delimiter=",", skiprows=1, usecols=at)
        for one, at in ((out / "layers.csv", 2), (folder / "truth.csv", 1))
    )
    wrong = np.count_nonzero((found < 1300) != (true < 1300))
    return [
        *met,
        report("layers wrongly over or under 1300 m/s", wrong, "", at_most=0),
        report("vp_covered", score["vp_covered"], "", at_least=0.8, beside=str(score)),
    ]


def run():
    with tempfile.TemporaryDirectory() as scratch:
        cases = [simulated(seed, Path(scratch, str(seed))) for seed in range(5)]
        met = [kernel(*cases[0]), *algorithms(cases)]
        if not (SHARED / "surveys").is_dir():
            print("The reference gathers are not at ../shared, so no whole inversion is timed.")
            return met
        return met + [one for name in ("boomer", "boomer-gas") for one in reference(name, Path(scratch, name))]
