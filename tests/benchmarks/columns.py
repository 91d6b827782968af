"""Waveform inversions of random columns and along the reference lines, with a short search: about an hour."""

import tempfile
from pathlib import Path

import numpy as np

from seabedava.column import Evolution
from seabedava.handover.legend import interval_names
from seabedava.pipeline import new_project, open_record, process_line
from seabedava.settings import changed
from seabedava.survey.survey_file import read_survey
from seabedava.waveform.inversion import invert, make_plan
from seabedava.waveform.tables import layer_columns
from tests.benchmarks.timing import report
from tests.benchmarks.waveform import SETTINGS, SHARED, plan_of
from tests.waveform.columns import off_the_grid, random_column, write_gather

SHORT = Evolution(individuals=20, generations=20, mutation=0.1, crossover=0.8)
SEEDS = range(200, 206)
LINES = ("shelf", 15, 1), ("rough", 10, 1), ("sparker", 7, 0.5)


def scores(seed, kind):
    column = random_column(seed, "gas" if "gas" in kind else "weak", is_tied=kind != "untied")
    thickness_m, true = off_the_grid(column, 0.25, 0.4 * ("off the grid" in kind), seed)
    with tempfile.TemporaryDirectory() as scratch:
        written = write_gather(Path(scratch), column, thickness_m, seed=seed)
        settings = changed(SETTINGS, runs=4, stage_one=SHORT, stage_two=SHORT)
        found = invert(plan_of(written.segy_path, written.survey_path, settings))
    pairs = (found.vp_m_s, true[0]), (found.impedance_kg_m2_s, true[0] * true[2]), (found.density_kg_m3, true[2])
    errors = [100 * np.sqrt(np.mean((bands.median / one - 1) ** 2)) for bands, one in pairs[:2]]
    covered = [np.mean((bands.low95 <= one) & (one <= bands.high95)) for bands, one in pairs[::2]]
    wrong = np.count_nonzero((np.array(found.vp_m_s.median) < 1300) != (true[0] < 1300))
    print(f"  {kind} {seed}: {np.round([*errors, *covered, wrong], 2)} {found.flags}", flush=True)
    return *errors, *covered, wrong


def along(name, depth_m, layer_m):
    """At twelve places. The truth gives only the top bed, so the good rows within that are judged."""
    folder = SHARED / "surveys" / name
    project = new_project([folder / "line.sgy"], read_survey(folder / "survey.toml"))
    line, result = open_record(project.lines[0]), process_line(project.lines[0], project.processing)
    truth = np.genfromtxt(folder / "truth.csv", delimiter=",", names=True)
    full = np.flatnonzero(truth["fold"] == truth["fold"].max())
    settings = changed(SETTINGS, depth_m=depth_m, layer_m=layer_m, runs=4, stage_one=SHORT, stage_two=SHORT)
    errors, covered, judged = [], [], 0
    for at in full[np.linspace(0, len(full) - 1, 12).astype(int)]:
        table = layer_columns(invert(make_plan(line, result, int(at) + 1, settings)))
        is_inside = table["top_m"] + layer_m <= truth["top_layer_m"][at]
        rows, judged = is_inside & (table["quality"] == "good"), judged + is_inside.sum()
        names = [(one, *interval_names(one)) for one in ("vp_m_s", "density_kg_m3", "vs_m_s")]
        ratio, low, high = np.swapaxes(
            [[table[key][rows] / truth[keys[0]][at] for key in keys] for keys in names], 0, 1
        )
        errors.append(ratio - 1)
        covered.append((low <= 1) & (high >= 1))
    error, share = 100 * np.sqrt(np.mean(np.hstack(errors) ** 2, axis=1)), np.hstack(covered).mean(axis=1)
    said = f"{np.hstack(errors).shape[1]} of {judged} rows good; errors {error.round(1)} %, coverage {share.round(2)}"
    return report(f"{name}: least coverage of Vp, density and Vs", share.min(), "", at_least=0.85, beside=said)


def run():
    print("Each: error of Vp and impedance in %, coverage of Vp and density, layers wrongly over or under 1300 m/s")
    met = [along(*one) for one in LINES] if (SHARED / "surveys").is_dir() else []
    for kind in ("weak", "gas", "untied", "off the grid", "gas off the grid"):
        vp, impedance, vp_covered, density_covered, wrong = np.transpose([scores(seed, kind) for seed in SEEDS])
        errors = "; ".join(
            f"{name} {np.median(one):.2f} %, at worst {one.max():.2f}"
            for name, one in (("Vp", vp), ("impedance", impedance))
        )
        met += [
            report(f"{kind}: coverage of Vp", vp_covered.mean(), "", at_least=0.85, beside=errors),
            report("coverage of density", density_covered.mean(), "", at_least=0.85),
            report("layers wrongly over or under 1300 m/s", wrong.sum(), "", at_most=0),
        ]
    return met
