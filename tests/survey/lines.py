"""Small lines whose geometry is known."""

import numpy as np

from seabedava.survey.acquisition import Layout, Source, Streamer, Survey, Water
from tests.formats.files import ramp, write_traces

SURVEY = Survey(
    water=Water(velocity_m_s=1500, density_kg_m3=1025),
    source=Source(depth_m=3),
    streamer=Streamer(depth_m=3, group_length_m=0, hydrophones_per_group=1),
)
ORIGIN = 500_000 + 6_000_000j


def with_layout(**keys):
    layout = Layout(**{"near_offset_m": 20, "group_interval_m": 12.5, "near_channel": 1} | keys)
    return SURVEY.model_copy(update={"layout": layout})


def straight(distance_m):
    return ORIGIN + distance_m * np.exp(2.2j)


def headers(shots=10, channels=8, path_xy=straight):
    """Shots 12.5 m apart, and groups 12.5 m apart from 20 m, which follow the source along `path_xy`."""
    shot, channel = (grid.ravel() for grid in np.mgrid[:shots, :channels])
    offset_m = 20 + 12.5 * channel
    source, group = 100 * path_xy(12.5 * shot), 100 * path_xy(12.5 * shot - offset_m)
    positions = {"sx": source.real, "sy": source.imag, "gx": group.real, "gy": group.imag}
    return {"shot": shot + 101, "channel": channel + 1, "offset": offset_m, **positions}


def without(fields, *names):
    return {name: values for name, values in fields.items() if name not in names}


def write_line(folder, fields, samples=8, **options):
    data = ramp(len(fields["shot"]), samples)
    return write_traces(folder / "line 7.sgy", data, **{"scalar": -100} | fields | options)
