"""Shot records by image sources over a plane seabed, so that every arrival's time is known in closed form."""

from dataclasses import dataclass, replace

import numpy as np
import segyio
from scipy import signal

from seabedava.formats.segy_writer import RecordShape, ShotRecord, write_shots
from seabedava.picking.depth import depth_interval_m, depth_places_m
from seabedava.picking.line import pick_line
from seabedava.processing.flow import Flow
from seabedava.survey.acquisition import Survey
from seabedava.survey.line import open_line

WATER_M_S = 1500.0


@dataclass(frozen=True)
class Shots:
    """The first shot is at distance zero, where the water is `depth_m` deep, and the streamer trails behind it."""

    depth_m: float = 100.0
    dip_deg: float = 0.0
    shots: int = 1
    channels: int = 32
    near_m: float = 25.0
    interval_m: float = 12.5
    peak_hz: float = 100.0
    sample_s: float = 0.001
    length_s: float = 0.5
    source_m: float = 2.5
    streamer_m: float = 3.0
    group_m: float = 0.0
    is_zero_phase: bool = False
    has_ghosts: bool = True
    has_direct_wave: bool = True
    bounces: int = 2
    statics_periods: float = 0.0  # the range of a uniform draw for each trace
    noise: float = 0.002  # of the nearest reflection's peak

    def depth_at(self, distance_m):
        return self.depth_m + distance_m * np.tan(np.radians(self.dip_deg))


# As Yilmaz's records were shot: far from the source, with long groups and coarse sampling.
EXPLORATION = Shots(220, near_m=260, interval_m=25, peak_hz=32, sample_s=0.004, length_s=2, source_m=7, streamer_m=12)
EXPLORATION = replace(EXPLORATION, channels=48, group_m=25)


@dataclass(frozen=True)
class Records:
    spec: Shots
    traces: np.ndarray  # (shots, channels, samples)
    seabed_s: np.ndarray  # (shots, channels): the reflection without ghosts, with its static
    source_m: np.ndarray
    offset_m: np.ndarray

    @property
    def time_s(self):
        return self.spec.sample_s * np.arange(self.traces.shape[2])

    @property
    def peak(self):
        """Of each trace's reflection."""
        is_near = np.abs(self.time_s - self.seabed_s[..., None]) < 2.5 / self.spec.peak_hz
        return np.abs(self.traces * is_near).max(axis=2, keepdims=True)

    def plus(self, more):
        return replace(self, traces=self.traces + more)

    def arrival(self, time_s, size):
        spectra = size * _wavelet(self.spec) * np.exp(-2j * np.pi * _frequency_hz(self.spec) * time_s[..., None])
        return np.fft.irfft(spectra)[..., : self.traces.shape[2]]


def _frequency_hz(spec):
    return np.fft.rfftfreq(2 * round(spec.length_s / spec.sample_s), spec.sample_s)


def _wavelet(spec):
    """A Butterworth band-pass, which is minimum-phase, or its amplitude alone."""
    band = signal.butter(3, [0.5 * spec.peak_hz, 1.7 * spec.peak_hz], "band", fs=1 / spec.sample_s, output="sos")
    response = signal.sosfreqz(band, _frequency_hz(spec), fs=1 / spec.sample_s)[1]
    return np.abs(response) if spec.is_zero_phase else response


def _image(spec, x_m, z_m, bounces):
    """Of a point, in the seabed and the sea surface by turns."""
    normal = np.array([-np.sin(np.radians(spec.dip_deg)), np.cos(np.radians(spec.dip_deg))])
    for bounce in range(bounces):
        z_m = -z_m if bounce else z_m
        beyond_m = normal[0] * x_m + normal[1] * (z_m - spec.depth_m)
        x_m, z_m = x_m - 2 * beyond_m * normal[0], z_m - 2 * beyond_m * normal[1]
    return x_m, z_m


def simulate(spec, seed=0):
    random, frequency_hz = np.random.default_rng(seed), _frequency_hz(spec)
    source_m = spec.interval_m * np.arange(spec.shots)[:, None] + np.zeros(spec.channels)
    offset_m = spec.near_m + spec.interval_m * np.arange(spec.channels) + 0 * source_m
    static_s = random.uniform(-0.5, 0.5, offset_m.shape) * spec.statics_periods / spec.peak_hz
    sides = (1, -1) if spec.has_ghosts else (1,)

    def path_m(bounces, source_side, receiver_side, along_m=0.0):
        x_m, z_m = _image(spec, source_m, source_side * spec.source_m + 0 * source_m, bounces)
        return np.hypot(source_m - offset_m + along_m - x_m, receiver_side * spec.streamer_m - z_m)

    spectra = np.zeros((*offset_m.shape, len(frequency_hz)), complex)
    for bounces in range(not spec.has_direct_wave, spec.bounces + 1):
        for source_side, receiver_side in ((a, b) for a in sides for b in sides[: 2 if bounces else 1]):
            for along_m in spec.group_m * np.linspace(-0.44, 0.44, 8 if spec.group_m else 1):
                length_m = path_m(bounces, source_side, receiver_side, along_m)
                size = (-((-0.3) ** bounces) if bounces else 1) * source_side * receiver_side / length_m
                delay_s = length_m / WATER_M_S + static_s
                spectra += size[..., None] * np.exp(-2j * np.pi * frequency_hz * delay_s[..., None])
    traces = np.fft.irfft(spectra * _wavelet(spec))[..., : len(frequency_hz) - 1]
    clean = Records(spec, traces, path_m(1, 1, 1) / WATER_M_S + static_s, source_m, offset_m)
    return clean.plus(spec.noise * clean.peak[0, 0] * random.standard_normal(traces.shape))


def write(records, folder, water_depth_m=None, **tables):
    """As a line with coordinates. `water_depth_m` goes in the trace headers, and `tables` in the survey."""
    spec, path = records.spec, folder / "line.sgy"
    shots = (
        ShotRecord(at + 1, 5000 + source_m[0], 9000.0, 5000 + source_m - offset_m, 9000 + 0 * offset_m, traces)
        for at, (source_m, offset_m, traces) in enumerate(
            zip(records.source_m, records.offset_m, records.traces.astype(np.float32), strict=True)
        )
    )
    write_shots(path, shots, RecordShape(*records.traces.shape, spec.sample_s))
    if water_depth_m is not None:
        with segyio.open(path, "r+", ignore_geometry=True) as file:
            for header in file.header:
                header.update({segyio.su.swdep: round(10 * water_depth_m), segyio.su.scalel: -10})
    survey = {
        "water": {"velocity_m_s": WATER_M_S, "density_kg_m3": 1025},
        "source": {"depth_m": spec.source_m},
        "streamer": {"depth_m": spec.streamer_m, "group_length_m": spec.group_m, "hydrophones_per_group": 8},
    }
    return path, Survey.model_validate(survey | tables)


@dataclass(frozen=True)
class Found:
    seabed: object
    late_periods: np.ndarray  # of the picks up to 45°, NaN where they are not clear
    depth_m: np.ndarray  # this and the rest for each CDP that has one
    low_m: np.ndarray
    high_m: np.ndarray
    true_m: np.ndarray

    @property
    def holds_the_truth(self):
        return self.true_m.size > 0 and bool(((self.low_m <= self.true_m) & (self.true_m <= self.high_m)).all())


def find(records, folder, **options):
    line = open_line(*write(records, folder, **options))
    seabed, geometry = pick_line(line, Flow()), line.geometry
    track, places_m = seabed.track, depth_places_m(geometry, seabed.track)
    errors_m = np.full((len(places_m), seabed.depth_sd_m.shape[1]), np.nan)
    errors_m[geometry.bin_index] = seabed.depth_sd_m
    depth_m, known = track.bathymetry.depth_m(places_m), track.bathymetry.covers(places_m)
    late_s = np.where(track.is_clear, seabed.onset_s - records.seabed_s.ravel(), np.nan)
    return Found(
        seabed,
        (late_s * records.spec.peak_hz)[track.rays.incidence_rad <= np.radians(45)],
        depth_m[known],
        *depth_interval_m(depth_m[known], errors_m[known]),
        records.spec.depth_at(places_m[known] - geometry.source_m[0]),
    )
