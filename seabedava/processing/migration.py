"""Kirchhoff time migration of the stack."""

from dataclasses import replace
from typing import Literal

import numpy as np
from pydantic import ConfigDict, Field
from scipy import fft

from seabedava.arrays import Array
from seabedava.parallel import blocks, in_parallel
from seabedava.processing.step import Domain, Gather, SceneStep
from seabedava.progress import SILENT, Monitor
from seabedava.survey.line import Line

USUAL_APERTURE_BINS = 120
_FINER = 2  # the sum reads between samples along straight lines, which is good enough only on a finer grid
_BLOCK_BINS = 32


class Migration(SceneStep):
    """I(x, τ) = Σ Δx cos θ / √(2π u² t) × D½ d(x + h, t), along t = √(τ² + h² / u²), with u half the RMS velocity.

    D½ is the half derivative √(−iω), with which a level reflector keeps its shape and size.
    """

    model_config = ConfigDict(title="Kirchhoff migration")
    purpose = "Collapses diffractions and moves dipping beds to where they are."
    takes = (Domain.STACKED,)
    gives = Domain.MIGRATED

    kind: Literal["migration"] = "migration"
    aperture_m: float | None = Field(
        default=None,
        gt=0,
        le=100_000,
        title="Aperture",
        description=f"How far energy is gathered from, on each side; {USUAL_APERTURE_BINS} bins if unset.",
    )
    max_dip_deg: float = Field(
        default=60.0, ge=10, le=85, title="Steepest dip", description="Dips fade out towards this. It saves time too."
    )
    anti_alias: bool = Field(
        default=True, title="Anti-aliasing", description="Smooths the data where the sum is too steep for the bins."
    )

    def check(self, line: Line) -> None:
        if self.aperture_m is not None and self.aperture_m < (least_m := 4 * line.geometry.bins.spacing_m):
            raise self._unsuited(
                line, f"aperture_m is {self.aperture_m:g}, which is under four bins. Make it {least_m:g} or more."
            )

    def reach_m(self, spacing_m: float) -> float:
        return self.aperture_m or USUAL_APERTURE_BINS * spacing_m

    def apply(self, gather: Gather, monitor: Monitor = SILENT) -> Gather:
        """The gather must have a trace for every bin in its range."""
        from seabedava.processing.kirchhoff import summed

        scene, interval_s = gather.needed_scene, gather.sample_interval_s
        time_s, parts = gather.time_s[0], blocks(len(gather.samples), _BLOCK_BINS)
        integrals = np.empty((len(gather.samples), _FINER * len(time_s)))

        def prepare(part: slice) -> None:
            integrals[part] = _shaped_and_integrated(gather.samples[part], interval_s)

        def migrate(part: slice) -> Array:
            image: Array = summed(
                integrals,
                part.start,
                0.5 * scene.velocities.rms_m_s(gather.cdp[part], time_s).astype(float),
                time_s,
                interval_s / _FINER,
                scene.spacing_m,
                self.reach_m(scene.spacing_m),
                float(np.sin(np.radians(self.max_dip_deg))),
                self.anti_alias,
            )
            return image

        in_parallel(prepare, parts, monitor, "Shaping the phase")
        return replace(gather, samples=np.concatenate(in_parallel(migrate, parts, monitor, "Migrating")))


def _shaped_and_integrated(samples: Array, interval_s: float) -> Array:
    """Summed twice over time, so that three samples give a triangle filter of any width (Lumley and others, 1994)."""
    count = samples.shape[1]
    length = fft.next_fast_len(count + count // 4, real=True)
    half_derivative = np.sqrt(-2j * np.pi * fft.rfftfreq(length, interval_s))
    finite = np.where(np.isfinite(samples), samples, 0).astype(float)
    shaped = _FINER * fft.irfft(fft.rfft(finite, length) * half_derivative, _FINER * length)[:, : _FINER * count]
    once = np.cumsum(shaped, axis=1)
    twice: Array = np.cumsum(once, axis=1) - once
    return twice
