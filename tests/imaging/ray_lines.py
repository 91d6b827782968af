"""Lines of Ricker pulses at ray times: no ghost, no direct wave and no scale, and every answer known."""

import numpy as np

from seabedava.formats.segy_writer import RecordShape, ShotRecord, write_shots
from seabedava.pipeline import new_project, open_record
from seabedava.survey.acquisition import Survey

WATER_M_S, PEAK_HZ, INTERVAL_S, GROUP_M, NEAR_M = 1500.0, 90.0, 0.001, 12.5, 25.0
_SURVEY = {
    "water": {"velocity_m_s": WATER_M_S, "density_kg_m3": 1025},
    "source": {"depth_m": 2},
    "streamer": {"depth_m": 2, "group_length_m": GROUP_M, "hydrophones_per_group": 8},
}


def ray_line(folder, arrivals, shots, channels, samples):
    """`arrivals(source_m, receiver_m)` gives (time, size) pairs. Returns the record, its line and the usual flow."""
    time_s, random = INTERVAL_S * np.arange(samples), np.random.default_rng(1)

    def record(shot):
        source_m = 1000 + GROUP_M * shot
        receiver_m = source_m - NEAR_M - GROUP_M * np.arange(channels)
        traces = random.normal(0, 2e-4, (channels, samples))
        for arrival_s, size in arrivals(source_m, receiver_m):
            squared = (np.pi * PEAK_HZ * (time_s - arrival_s[:, None])) ** 2
            traces += (size * 0.2 / arrival_s)[:, None] * (1 - 2 * squared) * np.exp(-np.minimum(squared, 50))
        return ShotRecord(shot + 1, source_m, 5000.0, receiver_m, np.full(channels, 5000.0), traces.astype(np.float32))

    write_shots(folder / "line.sgy", map(record, range(shots)), RecordShape(shots, channels, samples, INTERVAL_S))
    project = new_project([folder / "line.sgy"], Survey.model_validate(_SURVEY))
    return project.lines[0], open_record(project.lines[0]), project.processing.flow.with_imaging()


def through_layers_s(offset_m, thickness_m, velocity_m_s):
    """By Snell's law, to the base of the last layer and back."""
    thickness_m, velocity_m_s = np.array(thickness_m), np.array(velocity_m_s)
    sine = np.sin(np.linspace(0, 1.5, 2000))[:, None] * velocity_m_s / velocity_m_s.max()
    path_m = 2 * thickness_m / np.sqrt(1 - sine**2)
    return np.interp(offset_m, (path_m * sine).sum(axis=1), (path_m / velocity_m_s).sum(axis=1))
