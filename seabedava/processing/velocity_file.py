"""velocities.csv, in and out."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from seabedava.arrays import Array
from seabedava.errors import InputError
from seabedava.formats.described_table import Legend, export_table
from seabedava.formats.tables import read_table
from seabedava.processing.velocities import FASTEST_M_S, SLOWEST_M_S, Velocities, VelocityFunction, fault_of
from seabedava.survey.line import Line

_COLUMNS = "cdp", "time_ms", "velocity_m_s"
VELOCITY_LEGEND = Legend(
    {
        "cdp": "The midpoint bin's number, from 1.",
        "time_ms": "Two-way time at zero offset.",
        "velocity_m_s": "RMS velocity down to that time, as the moveout gives it.",
        "interval_velocity_m_s": "Dix's velocity between this pick and the one above. It is not read back.",
    },
    {},
    lambda name: 3 if name == "time_ms" else 2,
)


def read_velocities(path: Path, line: Line, warnings: list[str]) -> Velocities:
    """The rows may come in any order. Raises `InputError`."""
    table = read_table(path, _COLUMNS)
    for name in _COLUMNS:
        if np.isnan(table[name]).any():
            row = np.isnan(table[name]).argmax() + 1
            raise InputError(f"{path}: {name} is empty in row {row} of the values. Fill it in, or remove the row.")
    cdp, time_ms, velocity_m_s = np.unique(np.column_stack([table[name] for name in _COLUMNS]), axis=0).T
    if (is_odd := (cdp != np.round(cdp)) | (cdp < 1) | (cdp > 2**31)).any():
        raise InputError(f"{path}: cdp {cdp[is_odd][0]:g} is no midpoint number. Give whole numbers from 1.")
    functions = []
    for rows in np.split(np.arange(len(cdp)), np.flatnonzero(np.diff(cdp)) + 1):
        number, times, values = int(cdp[rows[0]]), tuple(time_ms[rows].tolist()), tuple(velocity_m_s[rows].tolist())
        if fault := fault_of(times, values):
            raise InputError(f"{path}: at cdp {number}, {fault}.")
        functions.append(VelocityFunction(cdp=number, times_ms=times, velocities_m_s=values))
    _check_against(path, line, cdp, time_ms, velocity_m_s, warnings)
    warnings += _about_intervals(path, functions)
    return Velocities(tuple(functions))


def _about_intervals(path: Path, functions: list[VelocityFunction]) -> list[str]:
    """Close picks can give these in good faith, and the stack does not depend on them."""
    odd = [
        f"{interval_m_s:.0f} m/s above {time_ms:g} ms at cdp {one.cdp}"
        for one in functions
        for time_ms, interval_m_s in zip(one.times_ms, one.intervals_m_s, strict=True)
        if not SLOWEST_M_S <= interval_m_s <= FASTEST_M_S
    ]
    if not odd:
        return []
    more = f", and {len(odd) - 1} more outside {SLOWEST_M_S:g} to {FASTEST_M_S:g} m/s" if len(odd) > 1 else ""
    return [
        f"{path.name} gives an unlikely interval velocity, {odd[0]}{more}. Check that its velocities are RMS, and the "
        "picks there: angles depend on them."
    ]


def _check_against(path: Path, line: Line, cdp: Array, time_ms: Array, rms_m_s: Array, warnings: list[str]) -> None:
    last_cdp, last_ms = line.geometry.bins.cdp[-1], 1000 * line.last_sample_s.max()
    if np.ptp(time_ms) and time_ms.max() < 0.02 * last_ms:
        raise InputError(
            f"{path}: time_ms reaches only {time_ms.max():g}, and the record {last_ms:g} ms. If these are seconds, "
            "multiply them by 1000."
        )
    if np.ptp(time_ms) and time_ms.min() > last_ms:
        raise InputError(
            f"{path}: its picks lie from {time_ms.min():g} ms on, and the record ends at {last_ms:g} ms. "
            "Give two-way times in milliseconds."
        )
    if cdp.min() > last_cdp and np.ptp(cdp):
        raise InputError(
            f"{path}: its cdps run from {cdp.min():.0f} to {cdp.max():.0f}, and those of line {line.name} from 1 to "
            f"{last_cdp}. Number them as in profile.csv."
        )
    if cdp.max() > last_cdp and np.ptp(cdp):
        warnings.append(
            f"{path.name} reaches cdp {cdp.max():.0f}, and the line ends at {last_cdp}. Check that its cdps are "
            "numbered as in profile.csv."
        )
    if rms_m_s.min() > 3 * line.survey.water.velocity_m_s:
        raise InputError(
            f"{path}: its slowest velocity is {rms_m_s.min():g}, over three times the water's. If these are feet a "
            "second, multiply them by 0.3048."
        )


def velocity_columns(velocities: Velocities) -> dict[str, Array]:
    functions = velocities.functions
    return {
        "cdp": np.repeat([one.cdp for one in functions], [len(one.times_ms) for one in functions]),
        "time_ms": np.concatenate([one.times_ms for one in functions]),
        "velocity_m_s": np.concatenate([one.velocities_m_s for one in functions]),
        "interval_velocity_m_s": np.concatenate([one.intervals_m_s for one in functions]),
    }


def write_velocities(path: Path, velocities: Velocities, origin: Mapping[str, object]) -> None:
    export_table(path, velocity_columns(velocities), VELOCITY_LEGEND, origin)
