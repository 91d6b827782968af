"""Errors and coverage on varied simulated lines, which nothing in the product was fitted to."""

import tempfile
from pathlib import Path

import numpy as np

from seabedava.synthetic import random_spec
from tests.benchmarks.timing import report
from tests.judging import score_zones, simulated

SEEDS = range(100, 120)


def run():
    met = []
    for kind in ("airgun", "sparker"):
        zones = []
        for seed in SEEDS:
            with tempfile.TemporaryDirectory() as folder:
                line, result = simulated(random_spec(seed, kind), Path(folder))
            zones += score_zones(result, line.truth).values()
        print(f"{kind}: {len(zones)} zones, {np.mean([zone.good for zone in zones]):.0%} of their rows good")
        for name, values in (
            ("Vp error", [zone.error[0] for zone in zones]),
            ("Vp half-width", [zone.half_width[0] for zone in zones]),
            ("density error", [zone.error[2] for zone in zones]),
            ("density half-width", [zone.half_width[2] for zone in zones]),
            ("depth error", [zone.depth_error for zone in zones]),
        ):
            print(
                "  {}: median {:.2f} %, 90th percentile {:.2f} %, worst {:.2f} %".format(
                    name, *np.percentile(values, [50, 90, 100])
                )
            )
        covered = np.array([zone.covered for zone in zones])
        for name, shares in zip(("Vp", "Vs", "density"), covered.T, strict=True):
            zones_short = f"{(shares < 0.85).sum()} zones under 0.85"
            met.append(
                report(f"{name} within its interval", shares.mean(), "of rows", at_least=0.93, beside=zones_short)
            )
    return met
