"""One Monte Carlo inversion of 24 angles against scipy's least squares on bruges."""

import numpy as np
from bruges.reflection import zoeppritz_rpp
from scipy.optimize import least_squares

from seabedava.curves import CurvePoints, invert_curves
from seabedava.inversion.settings import InversionSettings
from seabedava.survey.acquisition import Water
from tests.benchmarks.timing import best_s, report

ANGLES_DEG = np.linspace(0, 60, 24)
CURVES, PEER_CURVES, NOISE = 768, 100, 0.005


def peer_rpp(model):
    return zoeppritz_rpp(1500, 0, 1000, *(1000 * model), ANGLES_DEG).real


def run():
    rpp = peer_rpp(np.array([1.7, 0.2, 1.2])) + np.random.default_rng(0).normal(0, NOISE, (CURVES, 24))
    points = CurvePoints(
        np.repeat(np.arange(CURVES), 24), np.tile(ANGLES_DEG, CURVES), rpp.ravel(), np.full(rpp.size, NOISE)
    )
    settings, water = InversionSettings(), Water(velocity_m_s=1500, density_kg_m3=1000)

    def peer():
        # It starts near the answer, as a realisation would.
        for curve in rpp[:PEER_CURVES]:
            least_squares(
                lambda model, curve=curve: (peer_rpp(model) - curve) / NOISE,
                [1.65, 0.25, 1.3],
                bounds=([0.2, 0.01, 1], [4, 2, 2.8]),
            )

    peer_s = best_s(peer, 3) / PEER_CURVES
    # Ours includes each curve's random starts, L-curve, table and intervals.
    ours_s = best_s(lambda: invert_curves(points, water, settings), 3) / (CURVES * settings.realizations)
    times = f"{1e6 * ours_s:.2f} µs against {1e3 * peer_s:.2f} ms"
    return [report("one inversion, faster than scipy on bruges", peer_s / ours_s, "times", at_least=1000, beside=times)]
