"""The planner's forecasts beside what the pipeline reports on simulated lines of the same plans."""

import tempfile
import time
from pathlib import Path

import numpy as np

from seabedava.inversion.settings import InversionSettings
from seabedava.pipeline import process_line
from seabedava.planner import wording
from seabedava.planner.forecast import DENSITY, VP, VS, forecast
from seabedava.planner.plan import Plan
from seabedava.planner.report import Report
from seabedava.settings import changed
from tests.benchmarks.timing import report
from tests.judging import simulated
from tests.planner.lines import one_sediment, plan_of, reported

SEEDS = range(200, 212)  # the default for other arrivals was chosen on seeds 1 to 10
WIDER_DEG = 70
CHANNELS = {"airgun": (16, 16, 24, 24, 40, 40), "sparker": (24, 24, 36, 36, 56, 56)}


def _compared(seed, kind):
    """Forecast over reported half-widths, also with wider angles if the line has them; and whether it was warned of."""
    spec = one_sediment(seed, kind, CHANNELS[kind][seed % len(CHANNELS[kind])])
    expected, wider = forecast(plan := plan_of(spec)), np.full(3, np.nan)
    percent, (near_deg, far_deg) = expected.half_width_percent, expected.reached_deg
    with tempfile.TemporaryDirectory() as folder:
        line, result = simulated(spec, Path(folder))
        if far_deg > WIDER_DEG:
            processing = changed(result.processing, inversion=InversionSettings(max_angle_deg=WIDER_DEG))
            real, _ = reported(line, process_line(result.record, processing, result))
            wider = forecast(changed(plan, max_angle_deg=WIDER_DEG)).half_width_percent / real
    real, _ = reported(line, result)
    warned = any("multiple" in warning for warning in wording.warnings(expected))
    print(
        f"{kind:8}{plan.water_depth_m:4.0f} m deep {plan.streamer_length_m:4.0f} m long {near_deg:3.0f}-{far_deg:.0f}° "
        f"Vp {plan.vp_m_s:.0f} {'signature' if plan.calibrated_signature else 'multiple ':9}  "
        f"Vp ±{percent[VP]:5.1f} /{real[VP]:5.1f}  density ±{percent[DENSITY]:5.1f} /{real[DENSITY]:5.1f}"
        f"{'  warned of a weak multiple' * warned}",
        flush=True,
    )
    return percent / real, wider, warned


def _seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def run():
    print("Half-widths in per cent, forecast / reported")
    compared = [_compared(seed, kind) for kind in CHANNELS for seed in SEEDS]
    ratios, wider, warned = map(np.array, zip(*compared, strict=True))
    lost = np.isnan(ratios).any(axis=1)
    met = [report("lines without properties and without a warning", (lost & ~warned).sum(), "", at_most=0)]
    for name, index in (("Vp", VP), ("density", DENSITY), ("Vs", VS)):
        ratio = ratios[~lost, index]
        spread = f"median {np.median(ratio):.2f}, from {ratio.min():.2f} to {ratio.max():.2f}, on {len(ratio)} lines"
        within = np.mean(np.abs(np.log(ratio)) < np.log(1.5))
        met.append(report(f"{name} forecast within a factor of 1.5", within, "of lines", at_least=0.8, beside=spread))
    for name, index in (("Vp", VP), ("density", DENSITY)):
        print(f"     {name} with angles to {WIDER_DEG}°:", np.round(wider[np.isfinite(wider[:, index]), index], 2))
    met.append(report("one forecast", _seconds(lambda: forecast(Plan(water_depth_m=90))), "s", at_most=0.5))
    met.append(report("all lengths", _seconds(lambda: Report.of(Plan(water_depth_m=110))), "s", at_most=5))
    return met
