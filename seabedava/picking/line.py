"""The seabed of a line whose geometry may be wrong. Remedies are tried on the data before they are advised."""

from dataclasses import replace

import numpy as np

from seabedava.arrays import Array
from seabedava.errors import InputError
from seabedava.formats.kinds import MOVEOUT_REMOVED, lacks_offsets_or_sign
from seabedava.picking.finder import Seabed, find_seabed
from seabedava.picking.tracking import is_steep, picked_traces
from seabedava.processing.band import find_band, sample_of_near_traces
from seabedava.processing.flow import Flow
from seabedava.progress import SILENT, Monitor
from seabedava.qc.depth_checks import Check
from seabedava.qc.flags import EQUIPMENT_FLAGS, has
from seabedava.qc.geometry_check import Remedy, suspicions
from seabedava.qc.traces import equipment_faults
from seabedava.support.robust import median, neighbours, scatter
from seabedava.survey.grid import to_grid
from seabedava.survey.line import Line, with_survey

# In χ² of the seabed's checks: a geometry fits below the first, and a remedy must gain the second.
_FITS, _BETTER = 12.0, 5.0
_FOLLOWED_SHARE = 0.8
_PLAIN_MISMATCH = 0.1
_STEP_SHOTS, _STEP_SDS = 5, 7.0  # the second is of the mean step that the statics leave
_STEP_PERIODS = 0.3  # between neighbouring channels, beyond what their other neighbours lead one to expect
_CONTRADICTION = "The arrivals contradict the geometry"


def pick_line(line: Line, flow: Flow, drawn_m: Array | None = None, monitor: Monitor = SILENT) -> Seabed:
    """With all the faults of the equipment flagged. Raises `InputError` if there is no seabed, or no usable geometry.

    `drawn_m` is for each trace the depth of a guide that the interpreter has drawn, or NaN.
    """
    if cause := lacks_offsets_or_sign(line.file):
        raise InputError(f"{line.path}: {cause}")
    band = find_band(sample_of_near_traces(line), line.sample_interval_s)
    seabed, refusal = None, None
    try:
        seabed = _with_faults(line, find_seabed(line, band, flow, drawn_m, monitor))
    except InputError as error:
        refusal = error
    misfit = seabed.confirmation.geometry_misfit if seabed else np.inf
    if seabed and misfit < _BETTER and Check.MOVEOUT in seabed.checks and _is_followed(seabed):
        return _objected(seabed, _about_step(line, seabed))
    found = suspicions(line, band)
    if found.is_flat:
        raise InputError(f"{line.path}: {MOVEOUT_REMOVED}") from refusal
    fitting = [one for one in found.remedies if not one.is_evident and _fits(line, one, misfit, monitor)]
    fitting = fitting or [one for one in found.remedies if one.is_evident and seabed is None]
    if fitting and (seabed is None or fitting[0].is_fatal):
        raise InputError(f"{line.path}: {_advice(fitting)}") from refusal
    if seabed is None:
        assert refusal is not None
        raise refusal
    return _objected(seabed, _advice(fitting) if fitting else _about_step(line, seabed) or _about_misfit(misfit))


def _with_faults(line: Line, seabed: Seabed) -> Seabed:
    picks = picked_traces(line.geometry, seabed.model, seabed.track, seabed.healthy)
    flags = seabed.flags | equipment_faults(line.geometry, seabed.windows, picks, seabed.healthy)
    return replace(seabed, flags=flags, healthy=seabed.healthy & ~has(flags, EQUIPMENT_FLAGS))


def _is_followed(seabed: Seabed) -> bool:
    """A wrong moveout loses the reflection at the wider angles, and then fits what is left."""
    steep = is_steep(seabed.track.rays, seabed.healthy)
    return bool(seabed.track.is_clear[steep].sum() > _FOLLOWED_SHARE * steep.sum())


def _objected(seabed: Seabed, objection: str | None) -> Seabed:
    return replace(seabed, warnings=(objection, *seabed.warnings), is_doubtful=True) if objection else seabed


def _fits(line: Line, remedy: Remedy, stated_misfit: float, monitor: Monitor) -> bool:
    """Whether the seabed is then found, and fits its checks clearly better."""
    if remedy.survey is None:
        return stated_misfit > _FITS
    try:
        mended = with_survey(line, remedy.survey, monitor)
        band = find_band(sample_of_near_traces(mended), mended.sample_interval_s)
        seabed = find_seabed(mended, band, Flow(), monitor=monitor)
    except InputError:
        return False
    # A bed under a hidden seabed fits shorter offsets too.
    is_plain = seabed.confirmation.is_first and not _about_step(mended, seabed)
    return is_plain and seabed.confirmation.geometry_misfit < min(_FITS, stated_misfit - _BETTER)


def _advice(remedies: list[Remedy]) -> str:
    first, *others = (one.text for one in remedies)
    or_else = "".join(f" Or else {one}." for one in others)
    return f"{_CONTRADICTION}: {first}.{or_else} Check that against the observer's log."


def _about_misfit(misfit: float) -> str | None:
    text = (
        f"{_CONTRADICTION}: the seabed's moveout, the direct wave and the multiple do not all fit the stated offsets, "
        "and no one change that was tried makes them fit. Check the layout against the observer's log."
    )
    return text if misfit > 2 * _FITS else None


def _about_step(line: Line, seabed: Seabed) -> str | None:
    """A step that all shots share lies in the streamer, and not in the seabed."""
    geometry, track, period_s = line.geometry, seabed.track, seabed.model.frame.period_s
    late_s = to_grid(
        geometry, track.time_s - seabed.model.time_s(track.rays), is_steep(track.rays, track.is_clear) & track.is_known
    )
    # Near the critical angle a pick may move to the head wave, but the arrival is then unlike the wavelet.
    is_plain = median(to_grid(geometry, track.match.mismatch), axis=0) < _PLAIN_MISMATCH
    steps_s = np.diff(np.where(is_plain, late_s, np.nan), axis=1)
    usual_s, count = median(steps_s, axis=0), np.isfinite(steps_s).sum(axis=0)
    sd_s = scatter((steps_s - usual_s).ravel()) / np.sqrt(np.maximum(count, 1))
    beyond_s = np.nan_to_num(usual_s - median(neighbours(usual_s, 2, itself=False)))
    beyond_s *= (count >= _STEP_SHOTS) & (np.abs(beyond_s) > np.maximum(_STEP_PERIODS * period_s, _STEP_SDS * sd_s))
    if not beyond_s.any():
        return None
    at = int(np.abs(beyond_s).argmax())
    near, far = (geometry.channel[geometry.channel_index == index][0] for index in (at, at + 1))
    return (
        f"{_CONTRADICTION}: on all shots the seabed's time steps by {1000 * beyond_s[at]:+.2g} ms from channel {near} "
        f"to channel {far}, as it does at a gap in the streamer, or where the picks move to another arrival. Check the "
        "picks, and the offsets against the observer's log."
    )
