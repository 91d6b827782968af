"""What a planned spread would record: the pulse, the rays, and the noise of each matched scale."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy import fft

from seabedava.arrays import Array
from seabedava.physics.arrival import Rays, Spread, direct_wave, plane_wave_response, seabed_rays
from seabedava.picking.arrival_model import ArrivalModel, stated_spread
from seabedava.planner.plan import Plan
from seabedava.processing.band import Band, find_band
from seabedava.processing.flow import Flow
from seabedava.qc.windows import Frame

_NOISE_BAND = 2.0  # the noise is white up to this many times the peak frequency
_FRAME_SAMPLES_A_PERIOD, _FRAME_PERIODS = 8, 14
_MOST_POINTS = 96  # more channels are merged, since the algebra grows with the cube of their number


def ricker(frequency_hz: Array, peak_hz: float) -> Array:
    spectrum: Array = (frequency_hz / peak_hz) ** 2 * np.exp(-((frequency_hz / peak_hz) ** 2))
    return spectrum


def offsets_m(plan: Plan, channel_index: Array) -> Array:
    return plan.near_offset_m + plan.group_interval_m * channel_index


def angles_deg(plan: Plan, channel_index: Array) -> Array:
    angle_deg: Array = np.degrees(np.arctan2(offsets_m(plan, channel_index), 2 * plan.water_depth_m))
    return angle_deg


def channels_within(plan: Plan, angle_deg: float) -> int:
    """How many channels an endless streamer has up to this angle."""
    reach_m = 2 * plan.water_depth_m * np.tan(np.radians(angle_deg)) - plan.near_offset_m
    return max(int(np.floor(reach_m / plan.group_interval_m + 1e-9)) + 1, 0)


def planned_band(plan: Plan) -> Band:
    """The band that the picker would find on the nearest channel."""
    spread = stated_spread(plan.survey, 1)
    return _band(
        plan.frequency_hz,
        round(float(angles_deg(plan, np.zeros(1))[0])),
        (spread.water_velocity_m_s, spread.source_depth_m, plan.streamer_depth_m),
        (spread.group_length_m, spread.hydrophones),
    )


@lru_cache(64)
def _band(peak_hz: float, angle_deg: float, tow: tuple[float, float, float], group: tuple[float, int]) -> Band:
    samples, interval_s = 1024, 0.08 / peak_hz
    frequency_hz, spread = fft.rfftfreq(samples, interval_s), Spread(tow[0], tow[1], np.array([tow[2]]), *group)
    spectrum = ricker(frequency_hz, peak_hz) * plane_wave_response(np.radians([angle_deg]), frequency_hz, spread)
    trace = fft.fftshift(fft.irfft(spectrum))
    band = find_band(trace[None] / np.abs(trace).max(), interval_s)
    return band or Band(peak_hz / 3, 2.6 * peak_hz, 1 / peak_hz)


def planned_sounding(plan: Plan, channel_count: int) -> ArrivalModel:
    band = planned_band(plan)
    interval_s = band.period_s / _FRAME_SAMPLES_A_PERIOD
    ghosts_s = (plan.source_depth_m + plan.streamer_depth_m) / plan.water_velocity_m_s
    half = fft.next_fast_len(int((_FRAME_PERIODS * band.period_s + 4 * ghosts_s) / (2 * interval_s)))
    frame = Frame(band, Flow(), interval_s, 1, 2 * half, ghosts_s)
    pulse = ricker(frame.frequency_hz, plan.frequency_hz) * frame.response(frame.frequency_hz) + 0j
    return ArrivalModel(frame, stated_spread(plan.survey, channel_count), pulse, 0.0)


@dataclass(frozen=True)
class Recording:
    """The channels that a line would be calibrated and inverted on. Each point stands for `merged` neighbours."""

    plan: Plan
    channels: Array  # of the points, as indices along the whole streamer
    merged: int
    sounding: ArrivalModel  # with a receiver for each point

    @classmethod
    def of(cls, plan: Plan, channel_count: int) -> "Recording":
        """The nearest `channel_count` channels of the plan's spread."""
        merged = -(-channel_count // _MOST_POINTS)
        channels = np.arange(channel_count - 1, -1, -merged)[::-1]
        return cls(plan, channels, merged, planned_sounding(plan, len(channels)))

    @property
    def points(self) -> Array:
        return np.arange(len(self.channels))

    @property
    def offset_m(self) -> Array:
        return offsets_m(self.plan, self.channels)

    def rays(self, bounces: int = 1) -> Rays:
        depth_m = np.full(len(self.channels), self.plan.water_depth_m)
        return seabed_rays(self.offset_m, depth_m, 0 * depth_m, self.points, bounces)

    def direct_spectra(self) -> Array:
        sounding = self.sounding
        spectra: Array = direct_wave(self.offset_m, self.points, sounding.spread, sounding.frame.frequency_hz)
        return spectra * sounding.pulse

    def pooled_traces(self) -> Array:
        """Of each point, in the pooled bins about one. Bins are half a group interval wide."""
        plan, reach = self.plan, self.plan.pooled_bins // 2
        shots_a_bin = plan.group_interval_m / 2 / plan.shot_interval_m
        channels = self.channels[:, None] - np.arange(self.merged)
        before, through = (np.ceil((channels + edge) * shots_a_bin - 1e-9) for edge in (-reach - 0.5, reach + 0.5))
        traces: Array = (through - before).sum(axis=1).astype(int)
        return traces

    def noise_sd(self, spectra: Array, near_rpp: float) -> Array:
        """Of the scale of each of these arrivals on one trace: white noise through the matched filter."""
        frame, plan = self.sounding.frame, self.plan
        frequency_hz, step_hz = frame.frequency_hz, frame.frequency_hz[1]
        unfiltered = replace(self.sounding, pulse=ricker(frequency_hz, plan.frequency_hz))
        first = np.zeros(1, int)
        nearest = seabed_rays(offsets_m(plan, first), first + plan.water_depth_m, 0.0 * first, first)
        peak = 2 * step_hz * np.abs(unfiltered.arrivals(nearest)).sum() * abs(near_rpp)
        density = (peak / plan.signal_to_noise) ** 2 / (_NOISE_BAND * plan.frequency_hz)
        power = np.abs(spectra).astype(float) ** 2
        passed = power @ frame.response(frequency_hz) ** 2
        sd: Array = np.sqrt(density / (4 * step_hz) * passed) / power.sum(axis=1)
        return sd
