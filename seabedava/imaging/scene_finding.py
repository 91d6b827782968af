"""The scene of a line, from a first look at its seabed. It needs no scale, multiple, direct wave or ghost."""

from dataclasses import replace

import numpy as np

from seabedava.arrays import Array
from seabedava.errors import InputError
from seabedava.formats.kinds import lacks_offsets_or_sign
from seabedava.imaging.wavelet import find_wavelet
from seabedava.processing.flow import Flow
from seabedava.processing.scene import Scene
from seabedava.processing.velocities import Velocities
from seabedava.progress import SILENT, Monitor
from seabedava.seabed.band import find_band
from seabedava.seabed.bathymetry import fit_bathymetry
from seabedava.seabed.direct_wave import observe_direct_wave
from seabedava.seabed.edits import Edit
from seabedava.seabed.flags import PLACE_FLAGS, TraceFlag, has
from seabedava.seabed.geometry_check import check_geometry
from seabedava.seabed.measure import FirstLook, first_look
from seabedava.seabed.multiple import observe_multiple
from seabedava.seabed.robust import scatter, spread_out
from seabedava.seabed.search import sample_of_near_traces
from seabedava.seabed.sounding_fit import extra_delay, upright
from seabedava.seabed.trace_qa import pick_faults
from seabedava.seabed.tracking import is_near
from seabedava.survey.line import Line

_FAULTS = TraceFlag.DEAD | TraceFlag.WEAK | TraceFlag.NOISY | TraceFlag.MISFIRE | TraceFlag.SPIKE
_WIDEST_RAD = np.radians(55)  # beyond it, head waves and a turning pulse bend the moveout
_DELAY_PERIODS, _DELAY_SD_PERIODS, _GIVEN_SD_PERIODS = 0.3, 0.6, 0.1  # between zero and minimum phase; a signature's
_SHARED_PERIODS = 0.01  # an error of the moveout that no number of shots averages out
_REACH_RECORDS = 4
_MULTIPLE_TRACES = 300


def find_scene(line: Line, flow: Flow, edits: tuple[Edit, ...] = (), monitor: Monitor = SILENT) -> Scene:
    """With the water's velocity throughout. Of the edits only the guides count, which steer the search."""
    if cause := lacks_offsets_or_sign(line.file):
        raise InputError(f"{line.path}: {cause}")
    band = find_band(sample_of_near_traces(line), line.sample_interval_s)
    objection = check_geometry(line, band)
    if objection and objection.is_fatal:
        raise InputError(f"{line.path}: {objection.message}")
    look = first_look(line, band, flow.for_measuring(), edits, monitor)
    geometry, frame, water_m_s = line.geometry, look.sounding.frame, line.survey.water.velocity_m_s
    usable = look.healthy & ~has(pick_faults(geometry, look.sounding, look.track, look.healthy), PLACE_FLAGS)
    usable = usable if usable.any() else look.healthy
    turned = np.where(has(look.flags, TraceFlag.REVERSED), -1, 1)
    warnings = [objection.message] if objection else []
    wavelet = find_wavelet(line, look, usable, turned * flow.polarity(geometry.shot, geometry.channel), warnings)
    delay_s = _delay_s(line, look, usable, warnings, monitor)
    weight = usable * np.cos(look.track.rays.incidence_rad) ** 4 * np.where(is_near(look.track.rays, usable), 1, 0.05)
    path_m, tolerance_m = (look.track.time_s - delay_s) * water_m_s, 0.15 * frame.period_s * water_m_s
    bathymetry = fit_bathymetry(geometry, path_m, weight, tolerance_m) or look.track.bathymetry
    seabed_s = 2 * np.interp(geometry.bins.distance_m, bathymetry.distance_m, bathymetry.normal_depth_m) / water_m_s
    polarity = np.where(has(look.flags, _FAULTS), 0, turned).astype(np.int8)
    if faulty := np.count_nonzero(polarity == 0):
        warnings.append(
            f"{faulty} of {len(polarity)} traces are dead, weak, noisy, spiked or misfired, and are left out of the "
            "sections."
        )
    return Scene(
        frame.period_s,
        frame.reach_s,
        delay_s,
        wavelet,
        seabed_s,
        polarity,
        geometry.bins.spacing_m,
        *_time_axis(line, float(seabed_s.min()) - 4 * frame.reach_s),
        Velocities.constant(water_m_s),
        tuple(warnings),
    )


def _delay_s(line: Line, look: FirstLook, usable: Array, warnings: list[str], monitor: Monitor) -> float:
    """From the multiple or the direct wave, as the calibration has it. Without either, from the moveout."""
    line = replace(line, is_reversed=has(look.flags, TraceFlag.REVERSED))
    near = np.flatnonzero(is_near(look.track.rays, usable))
    near, sounding, track = near[spread_out(len(near), _MULTIPLE_TRACES)], look.sounding, look.track
    if line.signature is None:
        sounding, track = upright(sounding, track, near)
    multiple = observe_multiple(line, sounding, track, near, monitor)
    direct = observe_direct_wave(line, sounding, track, usable, monitor)
    if direct is None and not (multiple and multiple.is_in_phase):
        if line.signature is None:
            warnings.append(
                "Neither a multiple nor a direct wave times the pulse, so all times of the sections may be off by "
                f"about {500 * sounding.frame.period_s:.2g} ms. A signature would settle it."
            )
        return _moveout_delay_s(line, look, usable)
    return sounding.delay_s + extra_delay(direct, multiple, line.signature is not None)[1]


def _moveout_delay_s(line: Line, look: FirstLook, usable: Array) -> float:
    """A delay is the same at every offset, and a depth counts for less at wide angles: the moveout parts the two."""
    geometry, period_s, water = line.geometry, look.sounding.frame.period_s, line.survey.water
    is_given = line.signature is not None
    prior_s = look.sounding.delay_s if is_given or look.shift_s else _DELAY_PERIODS * period_s
    prior = np.array([prior_s, 1 / water.velocity_m_s])
    sd_s = (_GIVEN_SD_PERIODS if is_given else _DELAY_SD_PERIODS) * period_s
    sd = np.array([sd_s, water.velocity_sd_m_s / water.velocity_m_s**2])
    rows = np.flatnonzero(usable & (look.track.rays.incidence_rad < _WIDEST_RAD))
    along_m = geometry.offset_m[rows] * np.cos(look.track.bathymetry.dip_at(geometry.midpoint_m[rows]))
    bins, found, is_sound = geometry.bin_index[rows], prior, np.ones(len(rows), bool)
    for _ in range(4 if rows.size else 0):
        time_s = look.track.time_s[rows] - found[0]
        vertical_s = np.sqrt(np.maximum(time_s**2 - (along_m * found[1]) ** 2, (0.1 * period_s) ** 2))
        cosine = vertical_s / np.maximum(time_s, vertical_s)
        # Each bin has its own depth, so only what differs within a bin tells.
        columns = np.array([vertical_s, 1 / cosine, along_m**2 * found[1] / vertical_s])
        weight = is_sound * cosine**2
        means = np.array([np.bincount(bins, weight * one) for one in columns]) / (np.bincount(bins, weight) + 1e-300)
        late_s, *slopes = (columns - means[:, bins]) * cosine
        noise_s = max(float(scatter(late_s)), 1e-3 * period_s)
        is_sound = np.abs(late_s) < 4 * noise_s
        variance = noise_s**2 + (_SHARED_PERIODS * period_s) ** 2 * len(rows) / geometry.channel_count
        scaled = np.array(slopes) * is_sound * sd[:, None]
        right = scaled @ late_s / variance - (found - prior) / sd
        found = found + sd * np.linalg.solve(scaled @ scaled.T / variance + np.eye(2), right)
    return float(found[0])


def _time_axis(line: Line, above_seabed_s: float) -> tuple[float, int]:
    """From a whole millisecond, which SEG-Y can state. Moveout takes the seabed up, perhaps ahead of the record."""
    length_s, usual_s = line.sample_count * line.sample_interval_s, np.median(line.first_sample_s)
    starts_s = line.first_sample_s[np.abs(line.first_sample_s - usual_s) <= _REACH_RECORDS * length_s]
    first_s = np.floor(round(1000 * max(min(starts_s.min(), above_seabed_s), 0), 6)) / 1000
    return float(first_s), round((starts_s.max() + length_s - first_s) / line.sample_interval_s)
