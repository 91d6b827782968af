"""Angle gathers of the whole record, from the velocity model."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from seabedava.arrays import Array
from seabedava.processing.nmo import flattened
from seabedava.processing.step import Branch, Gather


class AngleGathers(Branch):
    """sin θ = v x / (V² t), with v the interval and V the RMS velocity, after Walden (1991)."""

    purpose = "Sorts each midpoint's flattened traces by their angle at every time. Horizons are measured here too."

    kind: Literal["angle_gathers"] = "angle_gathers"
    max_angle_deg: float = Field(default=45.0, ge=5, le=70, title="Largest angle", description="Of incidence.")
    step_deg: float = Field(default=3.0, ge=0.5, le=20, title="Step", description="The width of each class of angles.")
    pooled_bins: int = Field(
        default=3, ge=1, le=51, title="Pooled bins", description="Neighbouring midpoints that make one gather."
    )

    @model_validator(mode="after")
    def _has_classes(self) -> Self:
        if self.step_deg > self.max_angle_deg:
            raise ValueError("step_deg must not be over max_angle_deg")
        return self

    @property
    def angles_deg(self) -> Array:
        """The middles of the classes."""
        return self.step_deg * np.arange(int(self.max_angle_deg / self.step_deg + 1e-9) + 1)

    def by_angle(self, pool: Gather, cdp: int) -> Array:
        """(angles, times) on the scene's time axis: the mean of each class, or a trace that lies just beside it."""
        scene, here = pool.needed_scene, np.array([cdp])
        time_s = np.maximum(scene.time_s(pool.sample_interval_s) - pool.kept_delay_s, 0)
        live = np.flatnonzero(pool.samples.any(axis=1) & np.isfinite(pool.samples).all(axis=1))
        if not live.size:
            return np.zeros((len(self.angles_deg), len(time_s)), np.float32)
        live = live[np.argsort(pool.offset_m[live], kind="stable")]
        rms_m_s, offset_m = scene.velocities.rms_m_s(here, time_s)[0], pool.offset_m[live]
        # A reflection's pulse reaches below its reflector, and all of it came down through the layer above.
        interval_m_s = scene.velocities.interval_m_s(here, time_s - scene.period_s)[0]
        edges_deg = np.append(self.angles_deg, self.angles_deg[-1] + self.step_deg) - self.step_deg / 2
        edges_m = offset_at_m(np.maximum(edges_deg, 0)[:, None], time_s, rms_m_s, interval_m_s)
        first, end = np.searchsorted(offset_m, edges_m[:-1]), np.searchsorted(offset_m, edges_m[1:])
        middle_m = offset_at_m(self.angles_deg[:, None], time_s, rms_m_s, interval_m_s)
        nearest = np.searchsorted((offset_m[1:] + offset_m[:-1]) / 2, middle_m)
        is_beside = (first == end) & (np.abs(offset_m[nearest] - middle_m) <= 2 * scene.spacing_m)
        first, end = np.where(is_beside, nearest, first), np.where(is_beside, nearest + 1, end)
        flat = flattened(pool, time_s, rms_m_s)[live]
        totals = (np.cumsum(np.pad(one, ((1, 0), (0, 0))), axis=0, dtype=float) for one in (flat, flat != 0))
        total, count = (np.take_along_axis(one, end, 0) - np.take_along_axis(one, first, 0) for one in totals)
        return np.asarray(total / np.maximum(count, 1), np.float32)


def offset_at_m(angle_deg: Array, vertical_s: Array, rms_m_s: Array, interval_m_s: Array) -> Array:
    """Where a reflection has this angle. Infinite where it never does."""
    sine = np.sin(np.radians(angle_deg))
    root = np.sqrt(np.maximum(interval_m_s**2 - (rms_m_s * sine) ** 2, 0))
    return np.where(root > 0, rms_m_s**2 * vertical_s * sine / np.maximum(root, 1e-9), np.inf)
