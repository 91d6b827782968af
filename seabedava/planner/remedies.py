"""What would help where no streamer is long enough. Each change is tried, and only those that help are named."""

from collections.abc import Iterator
from dataclasses import dataclass

from seabedava.planner.forecast import Forecast, forecast
from seabedava.planner.lengths import Lengths, full_length
from seabedava.planner.plan import SPREADS, Plan
from seabedava.progress import SILENT, Monitor
from seabedava.seabed.response_fit import FIT
from seabedava.settings import changed

_WORTH_NAMING = 0.95  # of the shortfall without it
_LOGGED_DEPTH_SD = 0.02
_CAST_SD_M_S = 1.0
_WIDEST_DEG = 70.0
_CLOSE_DEG = 12.0


@dataclass(frozen=True)
class Remedy:
    """`forecast` is for the planned streamer, made longer if it does not reach the largest usable angle."""

    change: str
    forecast: Forecast


def try_remedies(lengths: Lengths, monitor: Monitor = SILENT) -> tuple[Remedy, ...]:
    """The most helpful first. If none is enough alone, the last is all of them together."""
    plan = lengths.planned.plan
    before = max(lengths.planned, lengths.full, key=lambda one: one.plan.channels)
    changes, helping, together = list(_changes(before)), [], dict[str, object]()
    for at, (words, values) in enumerate(changes):
        monitor.report("Trying other changes", at / len(changes))
        after = _after(plan, values)
        if after and after.shortfall < _WORTH_NAMING * before.shortfall:
            helping.append(Remedy(words, after))
            together |= values
    helping.sort(key=lambda remedy: remedy.forecast.shortfall)
    if len(helping) > 1 and not helping[0].forecast.is_enough and (after := _after(plan, together)) and after.row:
        helping.append(Remedy("all of these together", after))
    return tuple(helping) if helping or before.row else _other_spreads(plan)


def _other_spreads(plan: Plan) -> tuple[Remedy, ...]:
    """For equipment that does not suit the water depth at all."""
    site = {"water_depth_m": plan.water_depth_m, "source_depth_sd_m": None, "streamer_depth_sd_m": None}
    tried = {name: _after(plan, values | site) for name, values in SPREADS.items()}
    helping = [Remedy(f"a typical {name} spread", after) for name, after in tried.items() if after and after.row]
    return tuple(sorted(helping, key=lambda remedy: remedy.forecast.shortfall))


def _after(plan: Plan, values: dict[str, object]) -> Forecast | None:
    """None if the change takes the plan out of what can be shot."""
    try:
        other = changed(plan, **values)
    except ValueError:
        return None
    return forecast(max(other, full_length(other), key=lambda one: one.channels))


def _changes(full: Forecast) -> Iterator[tuple[str, dict[str, object]]]:
    plan = full.plan
    if full.overlap_deg is None and plan.max_angle_deg < _WIDEST_DEG:
        wider_deg = FIT.max_angle_deg if plan.max_angle_deg < FIT.max_angle_deg else _WIDEST_DEG
        yield f"angles up to {wider_deg:g}°", {"max_angle_deg": wider_deg}
    if full.reached_deg[0] > _CLOSE_DEG:
        near_m = min(plan.near_offset_m / 2, 0.4 * plan.water_depth_m)
        yield f"a near offset of {near_m:.3g} m", {"near_offset_m": near_m}
    if not plan.calibrated_signature:
        yield "a calibrated signature", {"calibrated_signature": True}
    if not plan.known_seabed:
        yield "a core on the line", {"known_seabed": True}
    logged = {f"{key}_sd_m": _LOGGED_DEPTH_SD * getattr(plan, f"{key}_m") for key in ("source_depth", "streamer_depth")}
    yield f"tow depths logged to {100 * _LOGGED_DEPTH_SD:g} %", logged
    yield f"water velocity measured to {_CAST_SD_M_S:g} m/s", {"water_velocity_sd_m_s": _CAST_SD_M_S}
    yield "twice the signal to noise", {"signal_to_noise": 2 * plan.signal_to_noise}
    halved = {key: getattr(plan, key) / 2 for key in ("group_interval_m", "group_length_m", "shot_interval_m")}
    yield "groups and shots twice as close", halved
    if full.overlap_deg is not None:
        higher = {key: getattr(plan, key) / 2 for key in ("source_depth_m", "streamer_depth_m")}
        yield "twice the frequency at half the tow depths", {"frequency_hz": 2 * plan.frequency_hz, **higher}
