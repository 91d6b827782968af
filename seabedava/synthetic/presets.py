"""The demo line, and random lines of the kinds that site surveys shoot."""

from dataclasses import replace

import numpy as np

from seabedava.synthetic.spec import Faults, LineSpec, Sediment, SourceKind, Zone

_BASEMENT = Sediment("overconsolidated clay", 2050, 520, 2150, 80, 40)

DEMO = LineSpec(
    shots=80,
    first_shot=101,
    start_depth_m=98.0,
    end_depth_m=106.0,
    undulation_m=0.8,
    zones=(
        Zone(((Sediment("silty clay", 1510, 85, 1490, 120, 30), 32.0),), _BASEMENT),
        Zone(((Sediment("sandy silt", 1615, 165, 1760, 55, 25), 35.0),), _BASEMENT),
        Zone(((Sediment("medium sand", 1735, 260, 1960, 38, 22), 39.0),), _BASEMENT),
        Zone(((Sediment("clayey silt", 1550, 115, 1600, 85, 28), 36.0),), _BASEMENT),
    ),
    faults=Faults(dead_channels=(11,), reversed_channels=(19,)),
    seed=1,
)

# Typical members of each class; a random line scatters about them.
_CLASSES = (
    Sediment("soft clay", 1490, 70, 1430, 140, 30),
    Sediment("clayey silt", 1540, 110, 1570, 90, 28),
    Sediment("silt", 1600, 150, 1710, 60, 25),
    Sediment("fine sand", 1690, 210, 1880, 42, 22),
    Sediment("coarse sand", 1800, 300, 2010, 35, 20),
    Sediment("till", 1970, 500, 2130, 55, 30),
)
_TOW_ERROR = 0.07
_WATER_VELOCITY_ERROR_M_S = 4.0


def random_spec(seed: int, kind: SourceKind) -> LineSpec:
    """Three sediments, under a spread that is not quite where its survey file says. Even seeds have a signature.

    There are no faults: add them with `dataclasses.replace`.
    """
    rng = np.random.default_rng([seed, *kind.encode()])
    stated = {"airgun": _airgun_spread, "sparker": _sparker_spread}[kind](rng)
    spec = replace(
        _as_towed(stated, rng),
        shots=84,  # leaves more than 28 full-fold bins in the narrowest zone
        first_shot=1001,
        zones=_random_zones(rng, stated.peak_frequency_hz),
        amplitude_scale=10 ** rng.uniform(0, 5),
        noise_level=rng.uniform(0.001, 0.0025),
        seed=seed,
        with_signature=seed % 2 == 0,
    )
    return _with_random_relief(spec, rng)


def _airgun_spread(rng: np.random.Generator) -> LineSpec:
    depth_m, peak_hz = rng.uniform(60, 130), rng.uniform(80, 125)
    return LineSpec(
        near_offset_m=round(rng.uniform(15, 35), 1),
        samples=700 if depth_m > 100 else 600,
        start_depth_m=depth_m,
        end_depth_m=float(np.clip(depth_m + rng.uniform(-10, 10), 58, 136)),
        peak_frequency_hz=peak_hz,
        bubble_period_s=rng.uniform(4.5, 8) / peak_hz,
        source_depth_m=round(rng.uniform(2, 3.5), 1),
        streamer_depth_m=round(rng.uniform(2.2, 3.8), 1),
        swell_level=rng.uniform(0.01, 0.06),
    )


def _sparker_spread(rng: np.random.Generator) -> LineSpec:
    depth_m, peak_hz = rng.uniform(17, 33), rng.uniform(650, 1000)
    return LineSpec(
        near_offset_m=round(rng.uniform(4, 9), 1),
        group_interval_m=2.0,
        shot_interval_m=2.0,
        sample_interval_s=0.000125,
        samples=1000 if depth_m > 26 else 900,
        start_depth_m=depth_m,
        end_depth_m=depth_m + rng.uniform(-1.2, 1.2),
        source_kind="sparker",
        peak_frequency_hz=peak_hz,
        bubble_period_s=rng.uniform(0.9, 1.4) / peak_hz,
        source_depth_m=round(rng.uniform(0.25, 0.4), 2),
        streamer_depth_m=round(rng.uniform(0.3, 0.5), 2),
        group_length_m=0.0,
        hydrophones=1,
        swell_level=rng.uniform(0.005, 0.02),
    )


def _as_towed(stated: LineSpec, rng: np.random.Generator) -> LineSpec:
    """Keep the planned values for the survey file, and move the truth off them."""
    velocity_m_s = float(rng.integers(1470, 1521))
    sag_m = stated.streamer_depth_m * rng.uniform(0, 0.12)
    mean_depth_m = stated.streamer_depth_m * rng.normal(1, _TOW_ERROR)
    return replace(
        stated,
        stated_source_depth_m=stated.source_depth_m,
        stated_streamer_depth_m=stated.streamer_depth_m,
        stated_water_velocity_m_s=velocity_m_s,
        source_depth_m=stated.source_depth_m * rng.normal(1, _TOW_ERROR),
        streamer_depth_m=mean_depth_m - 2 / 3 * sag_m,  # a parabola's mean is two thirds of its height
        streamer_sag_m=sag_m,
        water_velocity_m_s=rng.normal(velocity_m_s, _WATER_VELOCITY_ERROR_M_S),
    )


def _with_random_relief(spec: LineSpec, rng: np.random.Generator) -> LineSpec:
    """Slopes stay within a degree or two, where flat layers under each midpoint are a fair model."""
    length_m = spec.shots * spec.shot_interval_m * rng.uniform(0.6, 1.5)
    return replace(spec, undulation_length_m=length_m, undulation_m=length_m * rng.uniform(-0.0018, 0.0018))


def _random_zones(rng: np.random.Generator, peak_frequency_hz: float) -> tuple[Zone, ...]:
    half_space = Sediment("basement", rng.uniform(2150, 2350), rng.uniform(600, 800), rng.uniform(2200, 2300), 90, 45)
    zones = []
    for index in rng.choice(len(_CLASSES), size=3, replace=False):
        top = _scattered(_CLASSES[index], rng)
        wavelength_m = top.vp_m_s / peak_frequency_hz
        middle = _compacted(top, rng)
        layers = ((top, wavelength_m * rng.uniform(2.2, 3.8)), (middle, wavelength_m * rng.uniform(2, 4)))
        zones.append(Zone(layers, half_space, share=rng.uniform(0.85, 1.15)))
    return tuple(zones)


def _scattered(typical: Sediment, rng: np.random.Generator) -> Sediment:
    return Sediment(
        typical.name,
        vp_m_s=round(typical.vp_m_s * rng.uniform(0.98, 1.02)),
        vs_m_s=round(typical.vs_m_s * rng.uniform(0.75, 1.25)),
        density_kg_m3=round(typical.density_kg_m3 * rng.uniform(0.96, 1.04)),
        qp=round(typical.qp * rng.uniform(0.75, 1.3)),
        qs=round(typical.qs * rng.uniform(0.75, 1.3)),
    )


def _compacted(top: Sediment, rng: np.random.Generator) -> Sediment:
    return replace(
        top,
        name=f"compacted {top.name}",
        vp_m_s=top.vp_m_s + rng.uniform(80, 200),
        vs_m_s=top.vs_m_s + rng.uniform(80, 180),
        density_kg_m3=top.density_kg_m3 + rng.uniform(60, 180),
    )
