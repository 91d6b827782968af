"""The scene of a line, from its picked seabed. It needs no scale, multiple, direct wave or ghost."""

import numpy as np

from seabedava.imaging.wavelet import find_wavelet
from seabedava.picking.depth import depth_places_m
from seabedava.picking.finder import Seabed
from seabedava.picking.line import pick_line
from seabedava.picking.tracking import picked_traces
from seabedava.processing.flow import Flow
from seabedava.processing.scene import Scene
from seabedava.processing.velocities import Velocities
from seabedava.progress import SILENT, Monitor
from seabedava.qc.depth_checks import SDS_IN_95, Check
from seabedava.qc.flags import PLACE_FLAGS, TraceFlag, has
from seabedava.qc.traces import pick_faults
from seabedava.seabed.edits import Edit, drawn_depths_m
from seabedava.survey.line import Line

_FAULTS = TraceFlag.DEAD | TraceFlag.WEAK | TraceFlag.NOISY | TraceFlag.MISFIRE | TraceFlag.SPIKE
_REACH_RECORDS = 4


def find_scene(line: Line, flow: Flow, edits: tuple[Edit, ...] = (), monitor: Monitor = SILENT) -> Scene:
    """With the water's velocity throughout. Of the edits only the guides count, which steer the search."""
    geometry = line.geometry
    seabed = pick_line(line, flow.for_measuring(), drawn_depths_m(edits, geometry), monitor)
    model, track, frame = seabed.model, seabed.track, seabed.model.frame
    faults = pick_faults(geometry, picked_traces(geometry, model, track, seabed.healthy), seabed.healthy)
    usable = seabed.healthy & ~has(faults, PLACE_FLAGS)
    usable = usable if usable.any() else track.is_clear
    turned, warnings = np.where(has(seabed.flags, TraceFlag.REVERSED), -1, 1), list(seabed.warnings)
    wavelet = find_wavelet(line, seabed, usable, turned * flow.polarity(geometry.shot, geometry.channel), warnings)
    depth_m = np.interp(depth_places_m(geometry, track), track.bathymetry.distance_m, track.bathymetry.normal_depth_m)
    seabed_s = 2 * depth_m / model.spread.water_velocity_m_s
    polarity = np.where(has(seabed.flags, _FAULTS), 0, turned).astype(np.int8)
    if faulty := np.count_nonzero(polarity == 0):
        warnings.append(
            f"{faulty} of {len(polarity)} traces are dead, weak, noisy, spiked or misfired, and are left out of the "
            "sections."
        )
    return Scene(
        frame.period_s,
        frame.reach_s,
        model.delay_s,
        wavelet,
        seabed_s,
        polarity,
        geometry.bins.spacing_m,
        *_time_axis(line, float(seabed_s.min()) - 4 * frame.reach_s),
        Velocities.constant(line.survey.water.velocity_m_s),
        (*warnings, *_about_timing(line, seabed)),
    )


def _about_timing(line: Line, seabed: Seabed) -> list[str]:
    if line.signature is not None or {Check.MULTIPLE, Check.DIRECT_WAVE} & set(seabed.checks):
        return []
    return [
        "Neither a multiple nor a direct wave times the wavelet, so all times of the sections may be off by about "
        f"{1000 * SDS_IN_95 * seabed.delay_sd_s:.2g} ms. A signature would settle it."
    ]


def _time_axis(line: Line, above_seabed_s: float) -> tuple[float, int]:
    """From a whole millisecond, which SEG-Y can state. Moveout takes the seabed up, perhaps ahead of the record."""
    length_s, usual_s = line.sample_count * line.sample_interval_s, np.median(line.first_sample_s)
    starts_s = line.first_sample_s[np.abs(line.first_sample_s - usual_s) <= _REACH_RECORDS * length_s]
    first_s = np.floor(round(1000 * max(min(starts_s.min(), above_seabed_s), 0), 6)) / 1000
    return float(first_s), round((starts_s.max() + length_s - first_s) / line.sample_interval_s)
