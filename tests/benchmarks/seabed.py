"""The seabed finder on short lines of any depth and spacing, and on lines whose geometry is stated wrongly."""

import re
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from seabedava.errors import InputError
from seabedava.picking.depth import depth_interval_m, depth_places_m
from seabedava.picking.line import pick_line
from seabedava.processing.flow import Flow
from seabedava.settings import changed
from seabedava.survey.acquisition import Layout
from seabedava.survey.line import open_line
from seabedava.survey.survey_file import read_survey
from seabedava.synthetic import random_spec, write_line
from tests.benchmarks.timing import report

SEEDS = range(1000, 1200)
CLEAR_PERIODS = 2  # behind the direct wave, on the fifth channel


def short_line(seed):
    """A level seabed in 0.3 to 30 wavelengths of water, and by how many periods it follows the direct wave."""
    random = np.random.default_rng(seed)
    spec = random_spec(seed, ("airgun", "sparker")[seed % 2])
    wavelength_m = spec.water_velocity_m_s / spec.peak_frequency_hz
    tow_m = max(spec.source_depth_m, spec.streamer_depth_m + spec.streamer_sag_m)
    depth_m = max(wavelength_m * np.exp(random.uniform(np.log(0.3), np.log(30))), 1.4 * tow_m)
    interval_m = float(random.choice([0.5, 1, 2, 3.125] if seed % 2 else [1, 2, 3.125, 6.25, 12.5, 25]))
    channels, near_m = int(random.choice([12, 24, 48])), spec.near_offset_m * random.choice([0.6, 1, 1, 3])
    last_m = np.hypot(near_m + channels * interval_m, depth_m * random.choice([2.6, 4.6])) + 14 * wavelength_m
    spec = replace(
        spec,
        shots=int(random.choice([1, 3, 8, 16])),
        channels=channels,
        near_offset_m=near_m,
        group_interval_m=interval_m,
        group_length_m=min(interval_m, spec.group_length_m),
        shot_interval_m=interval_m,
        samples=int(last_m / spec.water_velocity_m_s / spec.sample_interval_s),
        start_depth_m=depth_m,
        end_depth_m=depth_m,
        undulation_m=0.0,
        zones=spec.zones[:1],
    )
    fifth_m = near_m + 4 * interval_m
    return spec, (np.hypot(fifth_m, 2 * depth_m) - fifth_m) / wavelength_m


def _outcome(written, true_m):
    line = open_line(written.segy_path, read_survey(written.survey_path))
    try:
        seabed = pick_line(line, Flow())
    except InputError:
        return "no depth"
    places_m, bathymetry = depth_places_m(line.geometry, seabed.track)[line.geometry.bin_index], seabed.track.bathymetry
    low_m, high_m = depth_interval_m(bathymetry.depth_m(places_m), seabed.depth_sd_m)
    is_right = ((low_m <= true_m) & (true_m <= high_m))[bathymetry.covers(places_m)].mean() > 0.9
    return "right" + ", doubted" * seabed.is_doubtful if is_right else "wrong"


def _advice(written, key, **layout):
    """The value that is advised for the key, or NaN."""
    line = open_line(written.segy_path, changed(read_survey(written.survey_path), layout=Layout(**layout)))
    try:
        text = " ".join(pick_line(line, Flow()).warnings)
    except InputError as error:
        text = str(error)
    return float(found[1]) if (found := re.search(rf"{key} = ([\d.]+)", text)) else np.nan


def _wrong_geometry(kind, folder):
    errors = {}
    for seed in SEEDS[:5]:
        written = write_line(spec := replace(random_spec(seed, kind), shots=40), folder)
        true = {"near_offset_m": spec.near_offset_m, "group_interval_m": spec.group_interval_m, "near_channel": 1}
        mistakes = {
            "near offset a group too short": ("near_offset_m", max(spec.near_offset_m - spec.group_interval_m, 0)),
            "near offset half a group too long": ("near_offset_m", spec.near_offset_m + spec.group_interval_m / 2),
            "group interval doubled": ("group_interval_m", 2 * spec.group_interval_m),
            "channels reversed": ("near_channel", spec.channels),
        }
        for name, (key, value) in mistakes.items():
            errors.setdefault(name, []).append(abs(_advice(written, key, **true | {key: value}) - true[key]))
    for name, values in errors.items():
        found = [one for one in values if np.isfinite(one)]
        print(f"  {kind}, {name}: found on {len(found)} of {len(values)}, within {max(found, default=np.nan):.2f}")


def run():
    outcomes = {True: Counter(), False: Counter()}
    with tempfile.TemporaryDirectory() as folder:
        for kind in ("airgun", "sparker"):
            _wrong_geometry(kind, Path(folder))
        for seed in SEEDS:
            spec, behind = short_line(seed)
            outcomes[bool(behind > CLEAR_PERIODS)][_outcome(write_line(spec, Path(folder)), spec.start_depth_m)] += 1
    clear, hidden = outcomes[True], outcomes[False]
    print(f"  clear of the direct wave: {dict(clear)}\n  close behind it: {dict(hidden)}")
    return [
        report("clear seabeds with a true depth", clear["right"] / clear.total(), "of lines", at_least=0.95),
        report("wrong depths", (clear["wrong"] + hidden["wrong"]) / len(SEEDS), "of lines", at_most=0.025),
    ]
