"""Whether the traces hold a gain that the survey file does not state, and what to tell the user."""

import numpy as np

from seabedava.arrays import Array
from seabedava.qc.gain_signs import (
    DB_PER_NEPER,
    DirectStrength,
    Trend,
    direct_with_offset,
    late_rises,
    most_power_to_the_end,
    noise_with_offset,
    noise_with_time,
    scaling_of_traces,
    spread_of,
)
from seabedava.qc.levels import Levels
from seabedava.support.robust import mean
from seabedava.survey.line import Line

_CLEAR_SDS = 4.0
_HALVES_SDS = 8.0  # two standard deviations of the difference between the halves' slopes, in those of the whole
_RISE_WITH_TIME = 1.08  # nothing but a gain makes the noise grow before the shot's sound arrives
_FALL_WITH_TIME = 1.15
_FALLING_POWER = 0.35  # the last shot's echoes make it fall more gently, so less needs a second sign
_CHANGE_WITH_OFFSET = 1.3  # the ship, the tail buoy and a sagging streamer do less
_UNCONFIRMED_WITH_OFFSET = 1.6
_DIRECT_POWER = 0.3
_LATE_POWER = 0.25
_TELLING_SPAN = 2.5  # of the times of the noise before the first arrival, last over first
_IDENTICAL = 1e-3  # no two shots or hydrophones are so alike
_EVEN = 0.15
_DECILE_SDS = 1.28
_STEADIER = 0.7
_PARTS = 6
_SCALED_SD, _FOLLOWS = 0.06, 0.5
_ASK = "Ask the contractor for the raw shot records, with no gain, AGC or trace balancing."
_HEADER_GAINS = {2: "a correction for spherical divergence", 3: "AGC", 4: "some gain"}


def levelling_seen(line: Line, levels: Levels) -> str | None:
    """AGC or normalisation. These signs need neither offsets nor picks."""
    shots = line.geometry.shot_index[levels.rows]
    is_cut_off = np.median(levels.samples_at_peak) > 1
    measures = {"RMS": levels.rms, "mean size": levels.mean_size} | ({} if is_cut_off else {"peak": levels.peak})
    for name, values in measures.items():
        within_shots = [spread_of(values[shots == one]) for one in np.unique(shots) if (shots == one).sum() >= 4]
        if within_shots and np.median(within_shots) < _IDENTICAL:
            return f"Each trace has been normalised: all have the same {name}. {_ASK}"
    if spread_of(levels.rms) < _EVEN and _is_steadier_than_noise(levels):
        return (
            f"The traces have had AGC, or were balanced: near and far ones have the same RMS within "
            f"{100 * spread_of(levels.rms):.0f} %, which is closer than even plain noise would be. {_ASK}"
        )
    if shared := _shared_by_shots(line, levels, shots):
        return f"Each shot has been balanced: all have the same {shared}, which hides changes of the seabed. {_ASK}"
    return None


def _is_steadier_than_noise(levels: Levels) -> bool:
    """Over whole traces, as after a long AGC, or over each sixth of them, as after a short one."""
    parts = np.array([mean(part) for part in np.array_split(levels.whole_power, _PARTS, axis=1)])
    by_chance = _STEADIER * _DECILE_SDS * levels.rms_sd
    if np.isfinite(parts).mean() > 0.6 and spread_of(np.sqrt(parts[np.isfinite(parts)])) < by_chance * np.sqrt(_PARTS):
        return True
    return spread_of(levels.rms) < by_chance and _is_even_in_time(levels)


def _is_even_in_time(levels: Levels) -> bool:
    """A short streamer in deep water has traces of one RMS too, but their energy lies in the seabed's echo."""
    thirds = np.array([np.nan_to_num(part).mean(axis=1) for part in np.array_split(levels.whole_power, 3, axis=1)])
    ordered = np.sort(thirds, axis=0)
    return bool(np.median(ordered[1] / (ordered[2] + 1e-300)) > 0.2)


def _shared_by_shots(line: Line, levels: Levels, shots: Array) -> str | None:
    own = shots == np.unique(shots)[:, None]
    channel = line.geometry.channel_index[levels.rows]
    by_channel = np.array([np.ptp(np.log(levels.rms[channel == one])) for one in np.unique(channel)])
    # A simulation may repeat one shot, or its direct wave, exactly.
    if len(own) < 4 or by_channel.min() < _IDENTICAL:
        return None
    measures = {"RMS": np.sqrt(own @ levels.rms**2 / own.sum(axis=1)), "mean size": own @ levels.mean_size / own.sum(1)}
    if (levels.samples_at_peak[levels.peak > 0.9999 * levels.peak.max()] == 1).all():
        measures["peak"] = (own * levels.peak).max(axis=1)
    return next((name for name, values in measures.items() if spread_of(values) < 0.05 * _IDENTICAL), None)


def gain_seen(line: Line, levels: Levels, arrival_s: Array, direct: DirectStrength | None) -> str | None:
    """A gain with time or offset. `arrival_s` is the seabed's, on each trace of the line."""
    is_even = spread_of(levels.rms) < _EVEN
    # No one applies a gain that falls, but AGC does, and so does undoing too much.
    either_way = is_even or line.survey.applied_gain.is_stated
    with_time, with_offset = noise_with_time(levels), noise_with_offset(levels, line.geometry)
    of_direct = direct_with_offset(direct, line.geometry)
    seen: list[str] = []
    law: dict[str, float] = {}
    if with_time and _is_time_gain(levels, with_time, of_direct, either_way):
        seen.append(f"the noise before the first arrival {_change(with_time, 1000, 'ms')}")
        law |= _time_law(with_time)
    elif late := _late_gain(late_rises(levels, arrival_s[levels.rows]), with_time is not None):
        seen.append(f"the end of the record, where echoes die away, {_change(late, 1000, 'ms')}")
    if with_offset and _is_offset_gain(with_offset, of_direct, either_way):
        seen.append(f"the noise {_change(with_offset, 1, 'm of offset')}")
        if abs(np.subtract(*with_offset.halves)) < 0.3 * abs(with_offset.power):
            law["offset_power"] = with_offset.power
    noise_is_steady = with_time is not None and with_offset is not None and not (seen or is_even)
    if (
        of_direct
        and (_direct_departs(of_direct, either_way) or (is_even and of_direct.factor > 2))
        and not (noise_is_steady and _belie(of_direct, with_time, with_offset))
    ):
        seen.append(f"the direct wave, against its law of spreading, {_change(of_direct, 1, 'm of offset')}")
        law = law if len(seen) > 1 else {"time_power": of_direct.power}
    scaling = scaling_of_traces(levels, line.geometry)
    if scaling and scaling[0] > _SCALED_SD and scaling[1] > _FOLLOWS and not is_even:
        return (
            f"Each trace has been scaled on its own, as by balancing or AGC: from one to the next, echo and noise rise "
            f"and fall together, by {100 * scaling[0]:.0f} %. {_ASK}"
        )
    return _about_gain(line, seen, law, is_even) if seen else None


def about_unchecked(line: Line, levels: Levels) -> list[str]:
    """A gain is best seen in the noise before the first arrival, which a record that starts late lacks."""
    noise = noise_with_time(levels)
    if noise and noise.last >= _TELLING_SPAN * noise.first:
        return []
    if np.median(line.first_sample_s) < 0.5 * line.geometry.offset_m.min() / line.survey.water.velocity_m_s:
        return []
    return [
        "The record starts late, so too little lies before the first arrival to rule out a mild gain with time. None "
        "was seen, and the traces were taken as raw. Make sure of that with the contractor."
    ]


def _is_clear(trend: Trend, factor: float, sign: float) -> bool:
    return trend.factor**sign > factor and sign * trend.power > _CLEAR_SDS * trend.sd


def _rises(trend: Trend, factor: float, sign: float) -> bool:
    return _is_clear(trend, factor, sign) and trend.is_steady(sign)


def _is_time_gain(levels: Levels, noise: Trend, direct: Trend | None, either_way: bool) -> bool:
    if either_way and _rises(noise, _FALL_WITH_TIME, -1):
        # Echoes of the last shot cannot be louder than at the end of its own record.
        others = [most_power_to_the_end(levels), *([direct.power + direct.sd] if direct else [])]
        return noise.power < -_FALLING_POWER or min(others) < 0.3 * noise.power
    # A taper at the start of the record levels off.
    if not _is_clear(noise, _RISE_WITH_TIME, 1) or most_power_to_the_end(levels) < 0.6 * noise.power:
        return False
    early, late = noise.halves
    return abs(early - late) < _HALVES_SDS * noise.sd or (noise.is_steady(1) and late > 0.5 * noise.power)


def _late_gain(bands: list[Trend], start_is_seen: bool) -> Trend | None:
    """Where the start of the record shows no gain, every band must rise. Where it is muted, one is enough."""
    rising = [one for one in bands if min(one.halves) > max(_LATE_POWER, 0.3 * one.power) and one.factor > 1.15]
    enough = len(rising) == len(bands) or not start_is_seen
    return min(rising, key=lambda one: one.power) if rising and enough else None


def _is_offset_gain(noise: Trend, direct: Trend | None, either_way: bool) -> bool:
    sign = -1.0 if either_way and noise.power < 0 else 1.0
    if direct is None:
        return _rises(noise, _UNCONFIRMED_WITH_OFFSET, sign)
    is_shared = sign * direct.power + 2 * direct.sd > 0.25 * sign * noise.halves[0]
    return is_shared and _rises(noise, _CHANGE_WITH_OFFSET, sign)


def _direct_departs(direct: Trend, either_way: bool) -> bool:
    sign = -1.0 if either_way and direct.power < 0 else 1.0
    return sign * direct.power > _DIRECT_POWER and _rises(direct, _CHANGE_WITH_OFFSET, sign)


def _belie(direct: Trend, *noise: Trend | None) -> bool:
    """A source array or a sloping streamer changes the direct wave and leaves the noise alone."""
    return sum(one.power for one in noise if one) / direct.power < 0.3


def _time_law(trend: Trend) -> dict[str, float]:
    if trend.last < _TELLING_SPAN * trend.first:  # a power and an exponential are then alike, but not further on
        return {}
    if trend.rate is not None:
        return {"db_per_s": DB_PER_NEPER * trend.rate}
    return {"time_power": trend.power}


def _change(trend: Trend, per_unit: float, unit: str) -> str:
    verb, factor = ("grows", trend.factor) if trend.factor > 1 else ("falls", 1 / trend.factor)
    return f"{verb} by a factor of {factor:.3g} from {per_unit * trend.first:.0f} to {per_unit * trend.last:.0f} {unit}"


def _about_gain(line: Line, seen: list[str], law: dict[str, float], is_even: bool) -> str:
    stated, signs = line.survey.applied_gain, "; ".join(seen)
    if is_even:
        return f"The traces seem to have had AGC, or to be balanced: all have much the same RMS, and {signs}. {_ASK}"
    start = (
        "The gain under [applied_gain] is not the one in the traces: with it undone,"
        if stated.is_stated
        else ("The traces hold a gain:")
    )
    totals = {key: value + getattr(stated, key) for key, value in law.items()}
    keys = " and ".join(f"{key} = {_tidy(key, value):g}" for key, value in totals.items())
    fitting = f" About {keys} would fit, but that is only an estimate." if keys else ""
    return f"{start} {signs}.{fitting} {_ASK} Or ask for the gain's exact law, and state it under [applied_gain]."


def _tidy(key: str, value: float) -> float:
    """Powers in use are multiples of a half, and the estimate is good to about a tenth."""
    if key == "db_per_s":
        return round(value)
    half = round(2 * value) / 2
    return half if half and abs(value - half) < 0.12 else round(value, 1)


def about_header(line: Line) -> list[str]:
    """Processing systems set this code carelessly, so it proves nothing."""
    named = _HEADER_GAINS.get(line.file.layout.gain_recovery_code)
    text = (
        f"The file's header (bytes 3253–3254) says that {named} was applied. The traces show no sign of it and were "
        "taken as raw, but a mild gain can go unseen. Ask the contractor whether there is one."
    )
    return [text] if named and not line.survey.applied_gain.is_stated else []
