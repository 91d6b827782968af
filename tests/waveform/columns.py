"""Boomer gathers over known columns, from `seabedava.synthetic`, which shares no physics with the inversion."""

from dataclasses import replace

import numpy as np

from seabedava.synthetic import LineSpec, Sediment, Zone, write_line
from seabedava.waveform.wavefield import Grid, Wavefield

BOOMER = LineSpec(
    shots=1,
    channels=60,
    near_offset_m=13.0,
    group_interval_m=1.0,
    shot_interval_m=1.0,
    sample_interval_s=0.000125,
    samples=640,
    water_velocity_m_s=1490.0,
    start_depth_m=15.0,
    end_depth_m=15.0,
    undulation_m=0.0,
    source_kind="sparker",
    peak_frequency_hz=900.0,
    reference_frequency_hz=1000.0,
    source_depth_m=0.25,
    streamer_depth_m=0.3,
    group_length_m=1.0,
    hydrophones=7,
    noise_level=0.0012,
    swell_level=0.0,
    shot_strength_sd=0.0,
    channel_gain_sd=0.0,
)


def random_column(seed, bed, count=30, is_tied=True):
    """(Vp, Vs, density) by layer: units a few layers thick on a gradient, with a "weak" or a "gas" bed or neither.

    Unless it is tied, density's gradient has nothing to do with that of Vp.
    """
    random = np.random.default_rng(seed)
    unit, depth_m = np.cumsum(random.random(count) < 0.35), 0.25 * np.arange(count)
    firmness = random.normal(size=count + 1)[unit]
    top_m_s, gradient = random.uniform(1500, 1550), random.uniform(4, 26)
    top_kg_m3, own_gradient = random.uniform(1450, 1620), random.uniform(0, 28)
    vp_m_s = top_m_s + gradient * depth_m + 18 * firmness
    density = top_kg_m3 + (gradient * (0.5 + own_gradient / 28) if is_tied else own_gradient) * depth_m + 45 * firmness
    density += 20 * random.normal(size=count + 1)[unit]
    vs_m_s = (95 + 15 * depth_m) * np.exp(0.08 * random.normal(size=count + 1)[unit])
    top = random.integers(count // 5, count * 4 // 5)
    layers = slice(top, top + random.integers(1, 4) if bed else top)
    vp_m_s[layers] = random.uniform(600, 1150) if bed == "gas" else 0.95 * vp_m_s[layers]
    density[layers] *= 0.89
    vs_m_s[layers] *= 0.65
    return np.array([vp_m_s, vs_m_s, density])


def off_the_grid(column, layer_m, share, seed):
    """Thicknesses with each interface up to this share of a layer from its place, and what each layer then holds."""
    count = column.shape[1]
    edges_m = layer_m * np.arange(count + 1)
    edges_m[1:-1] += layer_m * np.random.default_rng(seed).uniform(-share, share, count - 1)
    fine = column[:, np.searchsorted(edges_m, layer_m * (np.arange(100 * count) + 0.5) / 100) - 1].reshape(
        3, count, 100
    )
    return np.diff(edges_m), np.vstack([1 / (1 / fine[:2]).mean(axis=2), fine[2].mean(axis=1)])


def write_gather(folder, column, thickness_m=0.25, spec=BOOMER, qp=100.0, **changes):
    sediments = [Sediment("layer", *values, qp, 30.0) for values in column.T]
    layers = zip(sediments[:-1], np.broadcast_to(thickness_m, len(sediments)), strict=False)
    return write_line(replace(spec, zones=(Zone(tuple(layers), sediments[-1]),), **changes), folder)


def whole_traces(layout, medium, column, thickness_m, signature, interval_s, samples):
    """The product's forward model as a recorder would give it, for a signature that starts at the shot."""
    length = 2 * samples
    damping = 6 / (length * interval_s)
    undamped = np.exp(damping * interval_s * np.arange(length))
    source = np.fft.rfft(signature / undamped[: len(signature)], length)
    source = source[: np.flatnonzero(np.abs(source) > 1e-4 * np.abs(source).max())[-1] + 1]
    omega = 2 * np.pi * np.fft.rfftfreq(length, interval_s)[: len(source)] - 1j * damping
    field = Wavefield(Grid.of(layout, omega, samples * interval_s, max(column[0].max(), 1500)), layout, medium)
    spectra = field.spectra(field.waves.reflection(column[None], thickness_m))[0] + layout.direct_wave(omega)
    return (np.fft.irfft(spectra * source, length) * undamped)[:, :samples]
