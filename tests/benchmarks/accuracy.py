"""Errors and coverage on varied simulated lines, which nothing in the product was fitted to."""

import tempfile
from pathlib import Path

import numpy as np

from seabedava.synthetic import random_spec
from tests.benchmarks.timing import report
from tests.judging import score_zones, simulated

SEEDS = range(100, 120)


def _within_limits(zone, vp_m_s):
    """Those that the reference surveys are tested to, for a soft seabed or a hard one."""
    errors, half_widths = ((1.2, 3), (3, 8)) if vp_m_s < 1750 else ((3.5, 4.5), (6, 10))
    return (zone.error[[0, 2]] <= errors).all(), (zone.half_width[[0, 2]] <= half_widths).all()


def run():
    met = []
    for kind in ("airgun", "sparker"):
        zones, within = [], []
        for seed in SEEDS:
            with tempfile.TemporaryDirectory() as folder:
                line, result = simulated(random_spec(seed, kind), Path(folder))
            scored = score_zones(result, line.truth).values()
            zones += scored
            within += [_within_limits(zone, line.truth["vp_m_s"][zone.rows[0]]) for zone in scored]
        print(f"{kind}: {len(zones)} zones, {np.mean([zone.good for zone in zones]):.0%} of their rows good")
        print("  within the limits on errors: {:.0%} of zones; on half-widths: {:.0%}".format(*np.mean(within, axis=0)))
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
