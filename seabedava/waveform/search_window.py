"""The range of Vp that the genetic algorithm draws from."""

from collections.abc import Sequence

import numpy as np

from seabedava.arrays import Array
from seabedava.column import WaveformSettings
from seabedava.errors import InputError
from seabedava.pipeline import LineResult
from seabedava.processing.velocities import Velocities
from seabedava.project import Core
from seabedava.qc.flags import RowFlag, has
from seabedava.waveform.ground import FASTEST_M_S, SLOWEST_M_S
from seabedava.waveform.problem import SearchWindow

_HALF_WIDTH, _CORE_HALF_WIDTH = 0.08, 0.05
_WIDEST = 0.25  # an interval beyond this says nothing, and would only scatter the search
_MUD_TO_SAND = 0.96, 1.25  # of the water's velocity: all that may lie under a seabed whose result is in doubt
_DOUBTS = RowFlag.THIN_LAYER | RowFlag.POOR_FIT | RowFlag.MIXED | RowFlag.NEGATIVE_POLARITY


def search_window(
    result: LineResult,
    index: int,
    middle_m: Array,
    settings: WaveformSettings,
    velocities: Velocities,
    cores: Sequence[Core],
) -> SearchWindow:
    """The user's limits come first, then a core, and then the seabed's result with the interval velocities."""
    if settings.core is not None:
        centre_m_s, origin = _from_core(result, middle_m, settings.core, cores), f"core {settings.core}"
        low_m_s, high_m_s = centre_m_s * (1 - _CORE_HALF_WIDTH), centre_m_s * (1 + _CORE_HALF_WIDTH)
    else:
        low_m_s, centre_m_s, high_m_s, origin = _from_the_line(result, index, middle_m, velocities)
    if settings.vp_min_m_s or settings.vp_max_m_s:
        slowest_m_s, fastest_m_s = settings.vp_min_m_s, settings.vp_max_m_s
        low_m_s = np.full_like(low_m_s, slowest_m_s) if slowest_m_s else np.minimum(low_m_s, 0.9 * (fastest_m_s or 0))
        high_m_s = np.full_like(low_m_s, fastest_m_s) if fastest_m_s else np.maximum(high_m_s, 1.1 * low_m_s)
        is_inside = (low_m_s < centre_m_s) & (centre_m_s < high_m_s)
        centre_m_s = np.where(is_inside, centre_m_s, (low_m_s + high_m_s) / 2)
        origin = "the user's limits" if slowest_m_s and fastest_m_s else f"{origin}, and the user's limit"
    low_m_s, centre_m_s, high_m_s = np.clip([low_m_s, centre_m_s, high_m_s], SLOWEST_M_S, FASTEST_M_S)
    return SearchWindow(low_m_s, centre_m_s, high_m_s, origin)


def is_masked(result: LineResult, index: int) -> bool:
    """Whether beds just under the seabed leave its result with no meaning, and its pick in doubt."""
    profile = result.profile
    is_vague = not profile.high95[index, 0] < (1 + _WIDEST) / (1 - _WIDEST) * profile.low95[index, 0]
    return is_vague and bool(has(profile.flags[index], RowFlag.THIN_LAYER))


def _from_core(result: LineResult, middle_m: Array, name: str, cores: Sequence[Core]) -> Array:
    logged = sorted((one.depth_m or 0.0, one.vp_m_s) for one in cores if one.name == name and one.vp_m_s)
    if not logged:
        names = ", ".join(dict.fromkeys(one.name for one in cores if one.vp_m_s))
        remedy = f"Choose one of: {names}." if names else "Add a table of cores with depth_m and vp_m_s."
        raise InputError(f"{result.record.path}: there is no core {name} with a Vp for the search window. {remedy}")
    return np.asarray(np.interp(middle_m, *np.transpose(logged)))


def _from_the_line(
    result: LineResult, index: int, middle_m: Array, velocities: Velocities
) -> tuple[Array, Array, Array, str]:
    profile, water_m_s = result.profile, result.calibration.sounding.spread.water_velocity_m_s
    seabed_m_s, origins = float(profile.value[index, 0]), ["the seabed's result"]
    if is_unknown := not np.isfinite(seabed_m_s) or is_masked(result, index):
        seabed_m_s, origins = np.mean(_MUD_TO_SAND).item() * water_m_s, ["the usual range of sediments"]
    centre_m_s = np.full(len(middle_m), seabed_m_s)
    if (layers := dix_layers(velocities, int(result.geometry.bins.cdp[index])))[0].size:
        thickness_m, interval_m_s = layers
        middles_m = np.cumsum(thickness_m) - thickness_m / 2
        centre_m_s = np.interp(middle_m, np.append(0, middles_m), np.append(seabed_m_s, interval_m_s))
        origins.append("the interval velocities")
    low_m_s, high_m_s = centre_m_s * (1 - _HALF_WIDTH), centre_m_s * (1 + _HALF_WIDTH)
    if not is_unknown:
        ends = np.array([profile.low95[index, 0], profile.high95[index, 0]]) / seabed_m_s
        low, high = np.clip(ends, 1 - _WIDEST, 1 + _WIDEST)
        low_m_s, high_m_s = np.minimum(low_m_s, low * centre_m_s), np.maximum(high_m_s, high * centre_m_s)
    if has(profile.flags[index], _DOUBTS) or profile.quality[index] == "rejected":
        low_m_s = np.minimum(low_m_s, _MUD_TO_SAND[0] * water_m_s)
        high_m_s = np.maximum(high_m_s, _MUD_TO_SAND[1] * water_m_s)
    return low_m_s, centre_m_s, high_m_s, " and ".join(origins)


def dix_layers(velocities: Velocities, cdp: int) -> tuple[Array, Array]:
    """Thickness and velocity between the picks of the nearest function, whose first is taken as the seabed."""
    function = min(velocities.functions, key=lambda one: abs(one.cdp - cdp))
    interval_m_s = function.intervals_m_s[1:]
    return interval_m_s * np.diff(function.times_ms) / 2000, interval_m_s
