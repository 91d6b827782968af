"""Simulated lines beside the plans that describe them."""

from dataclasses import replace

import numpy as np

from seabedava.planner.plan import Plan
from seabedava.synthetic import Zone, random_spec
from tests.judging import score_zones


def one_sediment(seed, kind, channels, shots=None):
    """A random line with only its first zone, layers below included, and enough shots for full fold."""
    spec = random_spec(seed, kind)
    zone = Zone(spec.zones[0].layers, spec.zones[0].half_space)
    return replace(spec, zones=(zone,), channels=channels, shots=shots or channels // 2 + 28)


def plan_of(spec):
    """From what is known before the line is shot: nothing here looks at traces or results."""
    top = spec.zones[0].sediments[0]
    impedance, water = top.vp_m_s * top.density_kg_m3, spec.water_velocity_m_s * spec.water_density_kg_m3
    return Plan(
        water_depth_m=(spec.start_depth_m + spec.end_depth_m) / 2,
        water_velocity_m_s=spec.stated_water_velocity_m_s or spec.water_velocity_m_s,
        vp_m_s=top.vp_m_s,
        vs_m_s=top.vs_m_s,
        density_kg_m3=top.density_kg_m3,
        streamer_length_m=spec.channels * spec.group_interval_m,
        near_offset_m=spec.near_offset_m,
        group_interval_m=spec.group_interval_m,
        shot_interval_m=spec.shot_interval_m,
        group_length_m=spec.group_length_m,
        hydrophones_per_group=spec.hydrophones,
        source_depth_m=spec.stated_source_depth_m or spec.source_depth_m,
        streamer_depth_m=spec.stated_streamer_depth_m or spec.streamer_depth_m,
        frequency_hz=spec.peak_frequency_hz,
        signal_to_noise=(impedance - water) / (impedance + water) / spec.noise_level,
        calibrated_signature=spec.with_signature,
    )


def reported(line, result):
    """The median half-widths in per cent, and the rows that they are of."""
    zone = next(iter(score_zones(result, line.truth).values()))
    return np.array(zone.half_width), zone.rows
