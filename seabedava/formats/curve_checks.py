"""What every table of reflection coefficients against angle must satisfy."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from seabedava.arrays import Array
from seabedava.errors import InputError

Faults = dict[str, tuple[Array, Array]]  # for each rule, the values that it is about and the rows that break it


def checked_cdps(path: Path, cdp: Array) -> Array:
    refuse_faults(path, {"cdp must be a whole number": (cdp, ~(np.abs(cdp) < 2**53) | (cdp != np.round(cdp)))})
    return cdp.astype(np.int64)


def point_faults(table: Mapping[str, Array], angle: str, amplitude: str) -> Faults:
    """For the columns of these names, and the amplitude's `_sd` if the table has it."""
    cdp, angle_deg, given = table["cdp"], table[angle], np.isfinite(table[amplitude])
    sd = table.get(f"{amplitude}_sd", np.full(len(cdp), np.nan))
    return {
        f"{angle} must be from 0 to under 90 degrees": (angle_deg, given & ~((angle_deg >= 0) & (angle_deg < 90))),
        f"{amplitude}_sd cannot be negative": (sd, sd < 0),
        f"{amplitude}_sd must be given for all rows of a cdp, or for none": (
            sd,
            given & np.isnan(sd) & np.isin(cdp, cdp[np.isfinite(sd)]),
        ),
    }


def fault_sentences(path: Path, faults: Faults) -> list[str]:
    """One for each broken rule, naming the first row that breaks it."""
    sentences = []
    for rule, (values, broken) in faults.items():
        if broken.any():
            row = int(broken.argmax())
            shown = "empty" if np.isnan(values[row]) else f"{values[row]:g}"
            sentences.append(
                f"{path}: {rule}, but in data row {row + 1} it is {shown}. Correct that row, or remove it."
            )
    return sentences


def refuse_faults(path: Path, faults: Faults) -> None:
    if sentences := fault_sentences(path, faults):
        raise InputError(sentences[0])


def check_units(path: Path, table: Mapping[str, Array], angle: str, amplitude: str) -> None:
    """Refuses a column that is empty, in per cent, or in radians."""
    given = np.isfinite(table[amplitude])
    if not given.any():
        raise InputError(f"{path}: no row has a value for {amplitude}. Give a reflection coefficient for each angle.")
    if np.median(np.abs(table[amplitude][given])) > 1.3:
        raise InputError(
            f"{path}: most of {amplitude} is above 1, which no seabed or interface gives. "
            "Give it as a fraction, not in per cent."
        )
    if 0 < np.nanmax(table[angle][given], initial=0) < np.pi / 2:
        raise InputError(f"{path}: no angle is above 1.6, so they seem to be radians. Give {angle} in degrees.")
