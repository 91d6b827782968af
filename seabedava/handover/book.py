"""The workbook's sheets."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from seabedava import __version__
from seabedava.formats.workbook import Sheet
from seabedava.handover.columns import engineering_columns, profile_columns, stacked
from seabedava.handover.cores import differences
from seabedava.handover.delivery import Delivery
from seabedava.handover.legend import COLUMN_MEANINGS, DIFFERENCE_MEANINGS, PROFILE_LEGEND, READING_RULES, decimals_of

_BESIDE_ENGINEERING = ("line", "cdp", "x_m", "y_m", "distance_m", "water_depth_m", "quality", "flags", "vs_resolved")


def sheets_of(delivery: Delivery) -> dict[str, Sheet]:
    lines = delivery.rows
    whole = stacked([engineering_columns(rows, delivery.project.engineering) for rows in lines])
    profile = {name: whole[name] for name in profile_columns(lines[0])}
    derived = {name: whole[name] for name in (*_BESIDE_ENGINEERING, *(name for name in whole if name not in profile))}
    sheets = {
        "Profile": Sheet(profile, decimals_of, COLUMN_MEANINGS, frozen_columns=2),
        "Engineering": Sheet(derived, decimals_of, COLUMN_MEANINGS, frozen_columns=2),
    }
    explained = [("rule", "", rule) for rule in READING_RULES]
    explained += [("column", name, COLUMN_MEANINGS[name]) for name in whole]
    if len((compared := differences(delivery.by_bin, delivery.project))["name"]):
        sheets["Cores"] = Sheet(compared, decimals_of, DIFFERENCE_MEANINGS, frozen_columns=1)
        explained += [("column of Cores", name, meaning) for name, meaning in DIFFERENCE_MEANINGS.items()]
    explained += [("flag", name, meaning) for name, meaning in PROFILE_LEGEND.flag_meanings.items()]
    about = _flattened({"program": "SeabedAVA", "version": __version__, **delivery.origin})
    return sheets | {
        "Columns and flags": _text_sheet(("kind", "name", "meaning"), explained),
        "About": _text_sheet(("item", "value"), list(about)),
    }


def _text_sheet(names: Sequence[str], rows: Sequence[Sequence[str]]) -> Sheet:
    return Sheet(dict(zip(names, np.array(rows, dtype=str).T, strict=True)))


def _flattened(value: object, path: str = "") -> Iterator[tuple[str, str]]:
    """A row for each leaf, under the keys that lead to it."""
    if isinstance(value, Mapping):
        for key, part in value.items():
            yield from _flattened(part, f"{path}.{key}" if path else str(key))
    elif isinstance(value, list | tuple) and any(isinstance(part, Mapping | str) for part in value):
        for number, part in enumerate(value, 1):
            yield from _flattened(part, f"{path}.{number}")
    elif isinstance(value, list | tuple | np.ndarray):
        yield path, ", ".join(f"{number:g}" for number in value)
    elif value is not None:
        yield path, f"{value:.10g}" if isinstance(value, float) else str(value)
