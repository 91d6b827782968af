"""The same picks inverted over another range of angles, to show what the wide angles add."""

from dataclasses import replace

import numpy as np

from seabedava.arrays import Array, put
from seabedava.inversion.settings import ANGLE_PRESETS_DEG, InversionSettings
from seabedava.pipeline import LineResult, needs_measuring, stale_bins
from seabedava.progress import SILENT, Monitor
from seabedava.project import Processing
from seabedava.settings import changed


def other_preset(settings: InversionSettings) -> str:
    """The name of the preset range that is less like the one in use."""
    return max(ANGLE_PRESETS_DEG, key=lambda name: abs(ANGLE_PRESETS_DEG[name][1] - settings.max_angle_deg))


def bins_behind(other: LineResult | None, result: LineResult) -> Array:
    """For each bin of `result`, whether an earlier outcome of `at_other_angles` no longer holds for it."""
    processing = _at_other_angles(result.processing)
    if other is None or needs_measuring(other, result.record, processing):
        return np.ones(len(result.geometry.bins.cdp), bool)
    return stale_bins(other, result.record, processing)


def at_other_angles(result: LineResult, earlier: LineResult | None = None, monitor: Monitor = SILENT) -> LineResult:
    """Rows of an earlier outcome that still hold are kept. The traces are not read."""
    processing, behind = _at_other_angles(result.processing), bins_behind(earlier, result)
    profile, bins = (earlier or result).profile, np.flatnonzero(behind)
    if bins.size:
        rows = result.inversion.profile(result.picks, bins, processing.inversion, monitor)
        profile = rows if behind.all() else put(profile, bins, rows)
    return replace(result, processing=processing, profile=profile)


def _at_other_angles(processing: Processing) -> Processing:
    low_deg, high_deg = ANGLE_PRESETS_DEG[other_preset(processing.inversion)]
    return changed(processing, inversion=changed(processing.inversion, min_angle_deg=low_deg, max_angle_deg=high_deg))
