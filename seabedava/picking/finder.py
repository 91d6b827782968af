"""The seabed of a line: a pick on every trace, and a depth that the rest of the record bears out."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from seabedava.arrays import Array, take
from seabedava.errors import InputError
from seabedava.physics.arrival import seabed_rays
from seabedava.picking.arrival_model import ArrivalModel, middle_after_onset_s
from seabedava.picking.confirmation import Confirmation, Doubt, confirm
from seabedava.picking.depth import LoggedCheck, check_logged, depth_errors_m, retimed, up_to_surface
from seabedava.picking.messages import MAY_BE_A_BED, about_seabed, no_onset, why_unconfirmed
from seabedava.picking.search import find_onsets, first_horizon, guide_along
from seabedava.picking.stacker import USUAL_DELAY_PERIODS
from seabedava.picking.tracking import Track, is_steep, track_seabed
from seabedava.picking.veneer import lift_to_top
from seabedava.picking.wavelet import find_wavelet
from seabedava.processing.band import Band
from seabedava.processing.flow import Flow
from seabedava.progress import SILENT, Monitor
from seabedava.qc.channels import reversed_traces
from seabedava.qc.depth_checks import DELAY, Check
from seabedava.qc.flags import TraceFlag, bits, has
from seabedava.qc.traces import recording_faults
from seabedava.qc.windows import Frame, Windows, cut_windows
from seabedava.support.robust import spread_out
from seabedava.survey.line import Line
from seabedava.survey.logged_depth import LoggedDepths, logged_depths

_HORIZONS = 3
_WAVELET_TRACES, _WAVELET_ANGLE_RAD = 240, np.radians(15)
_BREAK_TO_MIDDLE_PERIODS = 0.3  # the search times an arrival this much ahead of its middle
_NO_PICK = TraceFlag.DEAD | TraceFlag.KILLED | TraceFlag.OFF_RECORD | TraceFlag.MUTED


@dataclass(frozen=True)
class Seabed:
    model: ArrivalModel  # with the delay and the water velocity that the checks give
    track: Track
    top_sign: Array  # of the seabed's own reflection against the wavelet, where a thin layer distorts it; else zero
    windows: Windows  # with reversed channels turned over
    flags: Array  # the faults of each trace that need no pick
    healthy: Array  # its amplitude can be measured, as far as those flags say
    depth_sd_m: Array  # (traces, `DEPTH_ERROR_SOURCES`), under each trace's CDP
    confirmation: Confirmation
    checks: tuple[Check, ...]  # those that bear it out
    warnings: tuple[str, ...]
    is_doubtful: bool = False  # no row can be good, and a warning says why

    @property
    def onset_s(self) -> Array:
        """The picks: when the reflection begins on each trace, without its ghosts."""
        return np.asarray(self.track.time_s - middle_after_onset_s(self.model, self.track.rays))

    @property
    def delay_sd_s(self) -> float:
        return self.confirmation.timing.sd(DELAY)


def find_seabed(
    line: Line, band: Band | None, flow: Flow, drawn_m: Array | None = None, monitor: Monitor = SILENT
) -> Seabed:
    """Raises `InputError`, with the reason, if nothing confirms one.

    `drawn_m` is for each trace the depth of a guide that the interpreter has drawn, or NaN.
    """
    if band is None:
        raise InputError(f"{line.path}: {no_onset(line, None)}")
    frame = Frame.of(line, band, flow)
    if frame.response(frame.frequency_hz).sum() < 0.25 * band.response(frame.frequency_hz).sum():
        raise InputError(
            f"{line.path}: the flow's filters stop most of the seabed's signal, which lies between {band.low_hz:.0f} "
            f"and {band.high_hz:.0f} Hz. Widen the band-pass or switch it off."
        )
    is_reversed = reversed_traces(line, band, flow)
    upright = replace(line, is_reversed=is_reversed)
    horizons = (_along(upright, frame, depth_m, monitor) for depth_m in _guide_depths_m(line, band, drawn_m, monitor))
    if (chosen := _choose(filter(None, horizons), logged_depths(line))) is None:
        raise InputError(f"{line.path}: {no_onset(line, band)}")
    seabed, check = chosen
    is_drawn = drawn_m is not None and np.isfinite(drawn_m).mean() > 0.5
    doubt, is_vouched_for = seabed.confirmation.doubt, is_drawn or bool(check and check.confirms)
    if doubt is Doubt.NOT_FOLLOWED or (doubt and not is_vouched_for):
        raise InputError(f"{line.path}: {why_unconfirmed(line, seabed.model, seabed.track, seabed.confirmation)}")
    depth_sd_m = seabed.depth_sd_m.copy()
    depth_sd_m[:, -1] = check.sd_m if check else 0
    if may_be_a_bed := seabed.confirmation.may_be_a_bed and not is_vouched_for:
        depth_sd_m = up_to_surface(depth_sd_m, seabed.track.bathymetry.depth_m(line.geometry.midpoint_m))
    is_stretched = seabed.confirmation.is_velocity_replaced and Check.MULTIPLE not in seabed.checks
    return replace(
        seabed,
        flags=seabed.flags | bits({TraceFlag.REVERSED: is_reversed}),
        depth_sd_m=depth_sd_m,
        checks=seabed.checks + (Check.LOGGED_DEPTH,) * bool(check and check.confirms),
        is_doubtful=is_stretched or may_be_a_bed,
        warnings=(*[MAY_BE_A_BED] * may_be_a_bed, *about_seabed(line, seabed.model, seabed.confirmation, check)),
    )


def _choose(horizons: Iterable[Seabed], logged: LoggedDepths | None) -> tuple[Seabed, LoggedCheck | None] | None:
    """The first that is confirmed, by the record or by the logged depth. Otherwise the first of all.

    A later horizon is most likely a multiple or a bed, so the record confirms it only if nothing suggests another
    seabed above it.
    """
    tried: list[tuple[Seabed, LoggedCheck | None]] = []
    for seabed in horizons:
        check = check_logged(logged, seabed.track.bathymetry, seabed.depth_sd_m, seabed.model) if logged else None
        is_first = not tried or (seabed.confirmation.is_first and not any(_is_a_reflection(one) for one, _ in tried))
        if (check and check.confirms) or (is_first and seabed.confirmation.doubt is None):
            return seabed, check
        tried.append((seabed, check))
        if logged is None and _is_a_reflection(seabed):
            break
    return tried[0] if tried else None


def _is_a_reflection(seabed: Seabed) -> bool:
    return seabed.confirmation.doubt is None or bool({Check.MULTIPLE, Check.MOVEOUT} & set(seabed.checks))


def _guide_depths_m(line: Line, band: Band, drawn_m: Array | None, monitor: Monitor) -> Iterator[Array]:
    """Under each trace, of the horizons that at least a third of the shots show, from the top down."""
    midpoint_m, onsets = line.geometry.midpoint_m, find_onsets(line, band, monitor)
    wavelength_m = band.period_s * line.survey.water.velocity_m_s
    for _ in range(_HORIZONS):
        chosen = first_horizon(onsets, wavelength_m)
        if (chosen >= 0).mean() < 1 / 3:
            return
        guide = guide_along(onsets, chosen, (midpoint_m.min(), midpoint_m.max()))
        depth_m = guide.depth_at(midpoint_m)
        yield depth_m if drawn_m is None else np.where(np.isnan(drawn_m), depth_m, drawn_m)
        onsets = replace(
            onsets, score=onsets.score * (onsets.depth_m > guide.depth_at(onsets.distance_m) + wavelength_m)
        )


def _along(line: Line, frame: Frame, depth_m: Array, monitor: Monitor) -> Seabed | None:
    """The horizon near these depths under the traces, picked and checked. None if no trace shows it."""
    geometry = line.geometry
    rays = seabed_rays(geometry.offset_m, depth_m, 0 * depth_m, geometry.channel_index)
    after_s = (USUAL_DELAY_PERIODS + _BREAK_TO_MIDDLE_PERIODS) * frame.period_s
    centre_s = rays.path_m / line.survey.water.velocity_m_s + after_s
    windows = cut_windows(line, frame, np.arange(len(centre_s)), centre_s, monitor, "Reading traces")
    flags, healthy = recording_faults(line, frame, windows)
    pickable = ~has(flags, _NO_PICK) & (healthy | has(flags, TraceFlag.CLIPPED))
    if not pickable.any():
        return None
    rows = np.flatnonzero(
        is_steep(rays, healthy if healthy[is_steep(rays, pickable)].any() else pickable, _WAVELET_ANGLE_RAD)
    )
    rows = rows[spread_out(len(rows), _WAVELET_TRACES)]
    model = find_wavelet(line, frame, windows.spectra[rows], take(rays, rows))
    followed = _followed(line, model, windows, flags, pickable, monitor)
    # A delay that was taken for depth gives wrong angles, and so a large one needs the seabed followed again.
    if (
        followed
        and followed[1].doubt is not Doubt.BURIED
        and abs(late_s := float(followed[1].timing.unknowns[DELAY])) > frame.period_s
    ):
        model = replace(model, delay_s=model.delay_s + late_s)
        followed = _followed(line, model, windows, flags, pickable, monitor)
    if followed is None:
        return None
    (model, track), confirmation = retimed(geometry, model, followed[0], followed[1].timing), followed[1]
    track, top_sign = lift_to_top(geometry, windows, model, track)
    depth_sd_m = depth_errors_m(geometry, windows, model, track, confirmation)
    return Seabed(model, track, top_sign, windows, flags, healthy, depth_sd_m, confirmation, confirmation.checks, ())


def _followed(
    line: Line, model: ArrivalModel, windows: Windows, flags: Array, pickable: Array, monitor: Monitor
) -> tuple[Track, Confirmation] | None:
    track = track_seabed(line.geometry, windows, model, pickable, monitor)
    return (track, confirm(line, model, track, windows, flags, pickable, monitor)) if track else None
