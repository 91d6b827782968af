"""From a line's picked seabed to its calibration, and Rpp on every trace."""

from dataclasses import replace

import numpy as np

from seabedava.arrays import Array, take
from seabedava.errors import InputError
from seabedava.picking.arrival_model import ArrivalModel
from seabedava.picking.depth import with_unseen_layer
from seabedava.picking.finder import Seabed
from seabedava.picking.line import pick_line
from seabedava.picking.tracking import Track, is_near, matched, picked_traces
from seabedava.picking.wavelet import later_by_s, signature_model
from seabedava.processing.flow import Flow
from seabedava.progress import Monitor
from seabedava.qc.flags import PLACE_FLAGS, TraceFlag, has
from seabedava.qc.traces import outliers, pick_faults
from seabedava.seabed.amplitudes import matched_amplitudes, peak_amplitudes
from seabedava.seabed.calibration import calibrate
from seabedava.seabed.edits import Edit, drawn_depths_m, set_aside
from seabedava.seabed.results import Calibration, Picks, make_picks
from seabedava.seabed.settings import RppSettings
from seabedava.seabed.sounding_fit import fit_shape, fit_sign
from seabedava.support.robust import spread_out
from seabedava.survey.line import Line


def measure_line(
    line: Line, flow: Flow, settings: RppSettings, edits: tuple[Edit, ...], monitor: Monitor
) -> tuple[Calibration, Picks]:
    """The edits only steer the search and keep traces out of the calibration; the picks are the automatic ones."""
    geometry = line.geometry
    seabed = pick_line(line, flow, drawn_depths_m(edits, geometry), monitor)
    line = replace(line, is_reversed=has(seabed.flags, TraceFlag.REVERSED))  # for the multiple and the direct wave
    flags = seabed.flags | pick_faults(
        geometry, picked_traces(geometry, seabed.model, seabed.track, seabed.healthy), seabed.healthy
    )
    usable, aside = seabed.healthy & ~has(flags, PLACE_FLAGS), set_aside(edits, geometry)

    def trusted(usable: Array) -> Array:
        """With no usable trace the line still gets its depths, and a calibration that no row will rest on."""
        chosen: Array = (usable if usable.any() else seabed.track.is_clear) & ~aside
        if not chosen.any():
            raise InputError(f"{line.path}: every trace that shows the seabed is rejected. Restore some of them.")
        return chosen

    first, track = seabed.model, seabed.track
    if given := signature_model(line, first.frame):
        first, track = _matched_with(seabed, replace(given, spread=first.spread), monitor)
    shape = fit_shape(line, seabed.windows, first, track, trusted(usable), monitor)
    fit = fit_sign(line, seabed, shape, *_matched_with(seabed, shape.fit.sounding, monitor), trusted(usable), monitor)
    track = _matched_with(seabed, fit.sounding, monitor)[1]
    raw = matched_amplitudes(geometry, track, usable if usable.any() else track.is_clear)
    flags |= outliers(geometry, raw.value, np.hypot(raw.noise_sd, raw.interference_sd), usable)
    usable &= ~has(flags, PLACE_FLAGS)
    turned = np.sign(np.vdot(seabed.track.match.scale, track.match.scale).real)
    raw = replace(raw, value=np.where(seabed.top_sign, np.abs(raw.value) * seabed.top_sign * turned, raw.value))
    calibration = calibrate(line, fit, track, raw, trusted(usable), monitor)
    calibration = replace(calibration, depth_checks=tuple(map(str, seabed.checks)))
    depth_sd_m = with_unseen_layer(seabed.depth_sd_m, fit.sounding) if fit.pulse_is_doubtful else seabed.depth_sd_m
    if settings.recipe == "peak":
        raw = peak_amplitudes(fit.sounding, track, raw)
    return calibration, make_picks(geometry, calibration, track, raw, depth_sd_m, flags, usable)


def _matched_with(seabed: Seabed, model: ArrivalModel, monitor: Monitor) -> tuple[ArrivalModel, Track]:
    """Another wavelet has its middle elsewhere. Its delay and the track's times move alike, so no pick changes."""
    track = seabed.track
    near = np.flatnonzero(is_near(track.rays, track.is_clear))
    fits_s, later_s = later_by_s(seabed.model, model, take(track.rays, near[spread_out(len(near), 32)]))
    model = replace(model, delay_s=seabed.model.delay_s + later_s)
    start_s, expected_s = seabed.windows.centre_s + track.match.lag_s + fits_s, track.expected_s + fits_s
    expected_s = np.where(seabed.top_sign, start_s, expected_s)
    fit = matched(seabed.windows, model, track.rays, start_s, expected_s, track.statics_s, monitor)
    return model, replace(track, match=fit, time_s=track.time_s + later_s, expected_s=track.expected_s + later_s)
