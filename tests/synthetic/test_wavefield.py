from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from seabedava.synthetic import LineSpec, Sediment, Zone, random_spec
from seabedava.synthetic.source import signature
from seabedava.synthetic.wavefield import Wavefield

AIRGUN = LineSpec(channels=12, group_interval_m=50, start_depth_m=70, streamer_sag_m=0.6)
SPARKER = replace(random_spec(3, "sparker"), channels=12, group_interval_m=8, start_depth_m=16, end_depth_m=18)


def model(spec, zone, depth_m):
    wavefield = Wavefield(replace(spec, zones=(zone,)), signature(spec))
    return wavefield.gathers(wavefield.reflectivity(zone), np.array([depth_m]))[0]


def denser_water(spec, density_ratio):
    """With the water's velocity and no shear, R is the same at every angle, and image sources are exact."""
    return Sediment("fluid", spec.water_velocity_m_s, 0.01, density_ratio * spec.water_density_kg_m3, np.inf, np.inf)


def image_sources(spec, depth_m, strength_by_order):
    """Traces of point sources mirrored in the surface and the seabed, with real frequencies and a long period."""
    along = np.linspace(0, 1, spec.channels)[:, None]
    receiver_m = spec.streamer_depth_m + spec.streamer_sag_m * (1 - (2 * along - 1) ** 2)
    edges_m = np.linspace(-spec.group_length_m / 2, spec.group_length_m / 2, spec.hydrophones + 1)
    offset_m = spec.near_offset_m + spec.group_interval_m * np.arange(spec.channels)[:, None]
    offset_m = offset_m + (edges_m[1:] + edges_m[:-1]) / 2
    period = 4 * spec.samples
    wavenumber = 2 * np.pi * np.fft.rfftfreq(period, spec.sample_interval_s) / spec.water_velocity_m_s
    spectra = 0
    for (order, strength), a, b in product(strength_by_order.items(), (-1, 1), (-1, 1)):
        distance_m = np.hypot(offset_m, 2 * order * depth_m + a * spec.source_depth_m + b * receiver_m)[..., None]
        spectra += a * b * strength * np.mean(np.exp(-1j * wavenumber * distance_m) / distance_m, axis=1)
    return np.fft.irfft(spectra * np.fft.rfft(signature(spec), period))[:, : spec.samples]


DIRECT = {0: -0.5}  # at order 0 the four paths are the direct wave and its ghost, each twice and reversed


@pytest.mark.parametrize(("spec", "depth_m"), [(AIRGUN, 73.3), (SPARKER, 17.1)], ids=["airgun", "sparker"])
def test_constant_coefficient_gives_the_image_sources(spec, depth_m):
    found = model(spec, Zone((), denser_water(spec, 3)), depth_m)
    expected = image_sources(spec, depth_m, DIRECT | {order: -((-0.5) ** order) for order in range(1, 8)})
    primary = image_sources(spec, depth_m, {1: 0.5})
    # Trace by trace, since the ghosts make the far ones a hundred times weaker.
    assert (abs(found - expected).max(axis=1) < 0.003 * abs(primary).max(axis=1)).all()


def test_buried_interface_reflects_from_its_own_depth():
    buried = model(AIRGUN, Zone(((denser_water(AIRGUN, 1), 20.0),), denser_water(AIRGUN, 2)), 75.0)
    exposed = model(AIRGUN, Zone((), denser_water(AIRGUN, 2)), 95.0)
    np.testing.assert_allclose(buried, exposed, atol=1e-4 * abs(exposed[-1]).max() + 1e-5 * abs(exposed).max())


def test_head_wave_is_the_first_arrival_far_out():
    far_m, rock = 575.0, Sediment("rock", 2400, 500, 2200, 200, 100)
    trace = abs(model(replace(AIRGUN, hydrophones=1), Zone((), rock), 70.0)[-1])
    head_wave_s = far_m / 2400 + (2 * 70 - 2.5 - 3.0) * np.sqrt(1 / 1495**2 - 1 / 2400**2)
    onset_s = 0.001 * np.argmax(trace > 0.3 * trace[:380].max())  # the direct wave comes at 385 ms
    assert head_wave_s < onset_s < head_wave_s + 0.01 < far_m / 1495


def test_perfect_reflection_is_the_primary_of_a_unit_coefficient():
    expected = image_sources(AIRGUN, 80.0, {1: 1.0})
    found = Wavefield(AIRGUN, signature(AIRGUN)).perfect_reflection(80.0)
    np.testing.assert_allclose(found, expected, atol=1e-3 * abs(expected).max())


@pytest.mark.parametrize("spec", [AIRGUN, SPARKER], ids=["airgun", "sparker"])
def test_signature_starts_and_ends_at_rest_and_centres_on_its_frequency(spec):
    pulse = signature(spec)
    spectrum = abs(np.fft.rfft(pulse, 4096))
    assert abs(pulse).max() == pytest.approx(spec.amplitude_scale)
    assert abs(pulse[[0, -1]]).max() < 1e-3 * spec.amplitude_scale
    assert spectrum[-1] < 1e-3 * spectrum.max()
    centre_hz = np.average(np.fft.rfftfreq(4096, spec.sample_interval_s), weights=spectrum**2)
    assert centre_hz == pytest.approx(spec.peak_frequency_hz, rel=0.1)
