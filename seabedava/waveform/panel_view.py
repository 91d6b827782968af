"""A column as it is shown, so that the panel and the report say the same."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from seabedava.arrays import Array
from seabedava.column import Bands, Bed, Column, Fit, WaveformSettings
from seabedava.project import Project
from seabedava.settings import changed
from seabedava.waveform.inversion import origin_of
from seabedava.waveform.tables import layer_columns

State = Literal["good", "suspect", "poor", "stale"]

# By field: the name, the unit, the field's units in one of these, the decimals, and the least span of an axis.
_SHOWN = {
    "vp_m_s": ("Vp", "m/s", 1.0, 0, 100.0),
    "density_kg_m3": ("Density", "kg/m³", 1.0, 0, 200.0),
    "impedance_kg_m2_s": ("Impedance", "10⁶ kg/(m² s)", 1e6, 2, 0.4),
    "vs_m_s": ("Vs", "m/s", 1.0, 0, 100.0),
    "poisson_ratio": ("Poisson's ratio", "", 1.0, 3, 0.02),
}
_FROM_VS = ("vs_m_s", "poisson_ratio")
_STALE = "The line's data, survey, edits or flow have changed since. Invert again before relying on it."
_FINER = 2


@dataclass(frozen=True)
class Verdict:
    state: State
    headline: str
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Log:
    """One property as a staircase: each array has two points a layer, at its top and its base."""

    name: str
    unit: str
    decimals: int
    depth_m: Array
    median: Array
    band66: Array  # (2, points), as are the two that follow
    band95: Array
    window: Array | None
    is_resolved: Array
    limits: tuple[float, float]  # for an axis

    @property
    def title(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def in_words(self, layer: int) -> str:
        """With the 95 % interval, rounded outwards. What is not resolved has only that."""
        at, power = 2 * layer, 10**self.decimals
        low, high = np.floor(self.band95[0, at] * power) / power, np.ceil(self.band95[1, at] * power) / power
        value = f"{self.median[at]:.{self.decimals}f}" if self.is_resolved[at] else "unresolved"
        return f"{self.name} {value} ({low:.{self.decimals}f}–{high:.{self.decimals}f})"


@dataclass(frozen=True)
class Gathers:
    """Each is (traces, samples), on one scale and one axis of time."""

    observed: Array
    modelled: Array
    first_ms: float
    step_ms: float

    @property
    def residual(self) -> Array:
        return np.asarray(self.observed - self.modelled)


def is_out_of_date(column: Column, project: Project) -> bool:
    return column.origin != origin_of(project.line(column.line), project.processing)


def verdict_of(column: Column, project: Project) -> Verdict:
    is_poor, residual = "poor_fit" in column.flags, f"residual {column.fit.residual_over_noise:.2f} times the noise"
    doubts = ", ".join(flag.replace("_", " ") for flag in column.flags if flag != "poor_fit")
    if is_out_of_date(column, project):
        also = ", and did not fit the data" if is_poor else f", and suspect ({doubts})" if doubts else ""
        return Verdict("stale", f"Out of date{also}", (_STALE, *column.warnings))
    if is_poor:
        return Verdict("poor", f"Does not fit the data: {residual}{f'; {doubts}' * bool(doubts)}", column.warnings)
    wide, count = sum(column.is_wide), len(column.is_wide)
    residual += f"; wide intervals in {wide} of {count} layers" * bool(wide)
    if doubts := doubts or "wide interval" * (2 * wide > count):
        return Verdict("suspect", f"Suspect ({doubts}): {residual}", column.warnings)
    return Verdict("good", f"Fits the data: {residual}", column.warnings)


def logs_of(column: Column) -> dict[str, Log]:
    """By the column's fields."""
    top_m, has_vs = np.array(column.top_m), layer_columns(column)["vs_resolved"]
    depth_m = np.column_stack([top_m, top_m + column.settings.layer_m]).ravel()
    window = np.repeat([column.window_low_m_s, column.window_high_m_s], 2, axis=1)
    logs = {}
    for field, (name, unit, per_unit, decimals, least_span) in _SHOWN.items():
        bands: Bands = getattr(column, field)
        values = np.repeat([bands.median, bands.low66, bands.high66, bands.low95, bands.high95], 2, axis=1) / per_unit
        own_window = window if field == "vp_m_s" else None
        ends = values if own_window is None else np.vstack([values, own_window])
        middle, half = float(ends.min() + ends.max()) / 2, 0.55 * max(float(np.ptp(ends)), least_span)
        logs[field] = Log(
            *(name, unit, decimals, depth_m, values[0], values[1:3], values[3:], own_window),
            np.repeat(has_vs | (field not in _FROM_VS), 2),
            (max(middle - half, 0.0), middle + half),
        )
    return logs


def bed_label(bed: Bed) -> str:
    if bed.gas_saturation is not None:
        return f"gas, ~{np.format_float_positional(100 * bed.gas_saturation, 6, trim='-')} %"
    return bed.kind if bed.kind == "soft cover" else f"{bed.kind} bed"


def seabed_times_ms(column: Column, water_m_s: float) -> Array:
    return np.asarray(1000 * np.hypot(column.fit.offset_m, 2 * column.water_depth_m) / water_m_s)


def gathers_of(fit: Fit, zero_ms: Array | float = 0.0) -> Gathers:
    """Each trace has its own start, so they are laid on one axis, with `zero_ms` of each at zero."""
    start_ms, step_ms = np.array(fit.start_ms) - zero_ms, fit.interval_ms / _FINER
    since_ms = fit.interval_ms * np.arange(len(fit.observed[0]))
    last_ms = (start_ms[:, None] + since_ms)[np.array(fit.observed) != 0].max()
    time_ms = np.arange(start_ms.min(), last_ms + step_ms, step_ms)
    observed, modelled = (
        np.array([np.interp(time_ms, at + since_ms, one, 0, 0) for at, one in zip(start_ms, traces, strict=True)])
        for traces in (fit.observed, fit.modelled)
    )
    return Gathers(observed, modelled, float(time_ms[0]), step_ms)


def presets_for(settings: WaveformSettings) -> dict[str, WaveformSettings]:
    """They set the search, and leave the column, the band and the spread as they are."""
    plain, paper = WaveformSettings(depth_m=settings.depth_m, layer_m=settings.layer_m), settings.as_in_the_paper()
    own = dict(plain.as_in_the_paper())
    usual = changed(paper, **{name: value for name, value in plain if value != own[name]})
    return {"Default": usual, "The paper's Table 1": paper}
