"""Waveform inversions of random columns under a sparker, with a short search so that it takes a quarter of an hour."""

import tempfile
from pathlib import Path

import numpy as np

from seabedava.column import Evolution
from seabedava.settings import changed
from seabedava.waveform.inversion import invert
from tests.benchmarks.timing import report
from tests.benchmarks.waveform import SETTINGS, plan_of
from tests.waveform.columns import random_column, write_gather

SHORT = Evolution(individuals=20, generations=20, mutation=0.1, crossover=0.8)
SEEDS = range(200, 206)


def scores(seed, kind):
    """Off the grid, each interface lies up to 40 % of a layer from its place, and the truth is a layer's mean."""
    column = random_column(seed, "gas" if kind == "gas" else "weak", is_tied=kind != "untied")
    edges_m = 0.25 * np.arange(31)
    if kind == "off the grid":
        edges_m[1:-1] += np.random.default_rng(seed).uniform(-0.1, 0.1, 29)
    true = column[:, np.searchsorted(edges_m, (np.arange(750) + 0.5) / 100) - 1].reshape(3, 30, 25).mean(axis=2)
    with tempfile.TemporaryDirectory() as scratch:
        written = write_gather(Path(scratch), column, np.diff(edges_m), seed=seed)
        settings = changed(SETTINGS, runs=4, stage_one=SHORT, stage_two=SHORT)
        found = invert(plan_of(written.segy_path, written.survey_path, settings))
    pairs = (found.vp_m_s, true[0]), (found.impedance_kg_m2_s, true[0] * true[2]), (found.density_kg_m3, true[2])
    errors = [100 * np.sqrt(np.mean((bands.median / one - 1) ** 2)) for bands, one in pairs[:2]]
    covered = [np.mean((bands.low95 <= one) & (one <= bands.high95)) for bands, one in pairs[::2]]
    wrong = np.count_nonzero((np.array(found.vp_m_s.median) < 1300) != (true[0] < 1300))
    print(f"  {kind} {seed}: {np.round([*errors, *covered, wrong], 2)} {found.flags}", flush=True)
    return *errors, *covered, wrong


def run():
    print("Each: error of Vp and impedance in %, coverage of Vp and density, layers wrongly over or under 1300 m/s")
    met = []
    for kind in ("weak", "gas", "untied", "off the grid"):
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
