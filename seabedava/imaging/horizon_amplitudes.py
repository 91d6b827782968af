"""A horizon's Rpp against angle, from the gathers and the line's calibration."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from seabedava.arrays import Array, join, take
from seabedava.errors import InputError
from seabedava.imaging.traces import Traces
from seabedava.parallel import in_parallel
from seabedava.physics.arrival import plane_wave_response
from seabedava.pipeline import LineResult
from seabedava.processing.angle_gathers import AngleGathers
from seabedava.processing.band import edge_taper
from seabedava.processing.designature import Designature
from seabedava.processing.flow import Flow
from seabedava.processing.nmo import Nmo
from seabedava.processing.resampling import at_positions
from seabedava.processing.scene import Scene
from seabedava.processing.step import Gather, KnownGain
from seabedava.progress import SILENT, Monitor
from seabedava.settings import changed
from seabedava.survey.line import Line

CORRECTED = (
    "the source's pulse and the flow's filters",
    "both ghosts and the hydrophone group",
    "shot strengths, channel gains and the line's scale",
    "spreading, from the velocities",
    "the way down and up through the seabed",
    "attenuation, but only by the horizon's Q, which is assumed and not measured",
)
NOT_CORRECTED = (
    "losses at other reflectors above the horizon",
    "tuning in beds thinner than the pulse",
    "dip and focusing, as the gathers are not migrated",
    "multiples that deconvolution has left",
    "errors of the velocities, which shift the angles",
)
_LAGS_A_PERIOD = 24
_SEABED_CLEARANCE = 1.5  # in reaches of the pulse


@dataclass(frozen=True)
class Echoes:
    """A row for each trace that shows the horizon."""

    bin_index: Array
    angle_deg: Array
    offset_m: Array
    cycles: Array  # of the arrival's mean frequency, on its way through the ground: what Q acts on
    rpp: Array  # (traces, lags), complex: what the scale would be if the reflection came at each lag
    lag_s: Array  # alike for every trace


def measure_echoes(
    line: Line, scene: Scene, flow: Flow, result: LineResult, time_s: Array, q: float, monitor: Monitor = SILENT
) -> Echoes:
    """`time_s` is the horizon's for each bin, or NaN. Raises `InputError` if there is nothing to measure."""
    if not result.calibration.has_scale:
        raise InputError(
            f"Line {line.name} has no scale, so a horizon's amplitudes cannot be turned into Rpp. Give a calibrated "
            "signature or a point of known seabed."
        )
    step, ahead = flow.first(AngleGathers) or AngleGathers(), flow.split(AngleGathers, Nmo)[0]
    ahead = changed(ahead, steps=tuple(one for one in ahead.steps if not isinstance(one, KnownGain)))
    rays = _Rays.to(line, scene, time_s, step.max_angle_deg)
    if not rays.rows.size:
        raise InputError(
            "No trace shows this horizon clear of the seabed's own pulse and within the largest angle. Mark a "
            "reflector deeper down, where the line has its full fold."
        )
    matcher, traces = _Matcher(line, scene, ahead, result, q), Traces(line, scene)

    def measured(rows: Array) -> Echoes:
        blocks = traces.in_blocks(ahead, rows)
        return join([matcher.echoes(one, take(rays, np.searchsorted(rays.rows, rows[at]))) for at, one in blocks])

    found = join(in_parallel(measured, traces.runs(rays.rows), monitor, "Measuring the horizon"))
    return take(found, np.flatnonzero(found.rpp.any(axis=1) & np.isfinite(found.rpp).all(axis=1)))


@dataclass(frozen=True)
class _Rays:
    """Along the hyperbola t(x), the ray parameter is p = x / (V² t)."""

    rows: Array
    time_s: Array
    angle_deg: Array  # at the horizon
    water_rad: Array
    spread_m: Array  # the distance in water over which a wave would weaken as much
    in_ground_s: Array

    @classmethod
    def to(cls, line: Line, scene: Scene, horizon_s: Array, max_angle_deg: float) -> "_Rays":
        geometry, water_m_s, known = line.geometry, line.survey.water.velocity_m_s, np.isfinite(horizon_s)
        rms_m_s, above_m_s = np.full((2, len(horizon_s)), np.nan)
        rms_m_s[known], above_m_s[known] = velocities_at(scene, np.flatnonzero(known), horizon_s[known])
        rows = np.flatnonzero(known[geometry.bin_index] & (scene.polarity != 0))
        bins, offset_m = geometry.bin_index[rows], geometry.offset_m[rows]
        vertical_s, rms_m_s = np.maximum(horizon_s[bins], 1e-6), rms_m_s[bins]
        time_s = np.hypot(vertical_s, offset_m / rms_m_s)
        slowness = offset_m / (rms_m_s**2 * time_s)
        at_horizon, water_rad = (np.arcsin(np.minimum(slowness * one, 0.999)) for one in (above_m_s[bins], water_m_s))
        spread_m = rms_m_s**2 * time_s**2 / vertical_s * np.cos(water_rad) / water_m_s  # after Ursin (1990)
        in_ground_s = np.maximum(time_s - scene.seabed_s[bins] / np.cos(water_rad), 0)
        is_clear = time_s - np.hypot(scene.seabed_s[bins], offset_m / water_m_s) > _SEABED_CLEARANCE * scene.reach_s
        is_kept = is_clear & (np.degrees(at_horizon) <= max_angle_deg)
        is_kept &= time_s + scene.delay_s + scene.reach_s < line.last_sample_s[rows]
        return take(cls(rows, time_s, np.degrees(at_horizon), water_rad, spread_m, in_ground_s), is_kept)


def velocities_at(scene: Scene, bins: Array, time_s: Array) -> Array:
    """RMS velocity at each bin's own time, and the interval velocity just above it."""
    model = scene.velocities
    pairs = [
        (model.rms_m_s(cdp[None], at_s[None])[0, 0], model.interval_m_s(cdp[None], at_s[None] - scene.period_s)[0, 0])
        for cdp, at_s in zip(bins + 1, time_s, strict=True)
    ]
    return np.reshape(pairs, (-1, 2)).T.astype(float)


class _Matcher:
    """The least-squares scale of the arrival that a perfect reflector at the horizon would give, as at the seabed."""

    def __init__(self, line: Line, scene: Scene, flow: Flow, result: LineResult, q: float) -> None:
        self._line, self._scene, self._result, self._q = line, scene, result, q
        sounding = result.calibration.sounding
        frame, interval_s = sounding.frame, line.sample_interval_s
        self._length = 2 * frame.size * frame.decimation
        self._frequency_hz = fft.rfftfreq(self._length, interval_s)
        self._lag_s = (np.arange(self._length) - self._length // 2) * interval_s
        pulse = np.pad(frame.analytic(sounding.pulse).real, frame.size // 2)
        spectrum = frame.decimation * fft.rfft(fft.ifftshift(pulse))
        spectrum = np.pad(spectrum, (0, len(self._frequency_hz) - len(spectrum))) * flow.response(self._frequency_hz)
        for step in flow.steps:
            if isinstance(step, Designature):
                spectrum = spectrum * step.operator(scene.wavelet, 4 * self._length)[::4]
        self._pulse = spectrum
        self._window = np.exp(-0.5 * (self._lag_s / scene.reach_s) ** 4)
        self._trials_s = np.arange(-_LAGS_A_PERIOD, _LAGS_A_PERIOD + 1) * scene.period_s / _LAGS_A_PERIOD
        self._seabed_rpp = _near_seabed_rpp(result)

    def echoes(self, gather: Gather, rays: _Rays) -> Echoes:
        geometry, calibration, rows = self._line.geometry, self._result.calibration, rays.rows
        position = (rays.time_s + gather.delay_s - gather.first_sample_s)[:, None] + self._lag_s
        cut = at_positions(gather.samples, position / gather.sample_interval_s) * edge_taper(
            self._length, self._length // 4
        )
        data = fft.rfft(fft.ifftshift(cut, axes=1)) * calibration.sounding.frame.response(self._frequency_hz)
        spectra = self._arrivals(rays)
        cycles = rays.in_ground_s * (np.abs(spectra) ** 2 * self._frequency_hz).sum(1) / (np.abs(spectra) ** 2).sum(1)
        whole = fft.fftshift(fft.irfft(spectra, self._length), axes=1)
        matched = fft.rfft(fft.ifftshift(whole * self._window, axes=1))
        waves = np.exp(2j * np.pi * self._frequency_hz[:, None] * self._trials_s) * 2 / self._length
        scale = (data * matched.conj()) @ waves / (whole**2 * self._window).sum(axis=1, keepdims=True)
        bins = geometry.bin_index[rows]
        gain = calibration.gain(geometry.shot_index[rows], geometry.channel_index[rows], np.degrees(rays.water_rad))
        gain = gain * (1 - self._seabed_rpp[bins] ** 2) / rays.spread_m
        rpp = (scale / gain[:, None]).astype(np.complex64)
        return Echoes(bins, rays.angle_deg, gather.offset_m, cycles, rpp, np.broadcast_to(self._trials_s, rpp.shape))

    def _arrivals(self, rays: _Rays) -> Array:
        """Spectra at unit distance, with the top of their envelope at time zero."""
        spread = self._result.calibration.sounding.spread
        channel = self._line.geometry.channel_index[rays.rows]
        spectra = np.empty((len(channel), len(self._pulse)), complex)
        for one in np.unique(channel):
            own = replace(spread, receiver_depth_m=spread.receiver_depth_m[[one]])
            spectra[channel == one] = plane_wave_response(rays.water_rad[channel == one, None], self._frequency_hz, own)
        spectra *= self._pulse
        # Loss comes with dispersion (Futterman, 1962), which turns the pulse: without it sand looks like a thin bed.
        turn = 2j * np.log(np.maximum(self._frequency_hz * self._scene.period_s, 1e-9))
        spectra *= np.exp((turn - np.pi) * self._frequency_hz * rays.in_ground_s[:, None] / self._q)
        finer = 8
        top = np.abs(fft.ifft(spectra[rays.water_rad.argmin()], finer * self._length)).argmax()
        centred: Array = spectra * np.exp(2j * np.pi * self._frequency_hz * top / finer * self._line.sample_interval_s)
        return centred


def _near_seabed_rpp(result: LineResult) -> Array:
    """For each bin. It changes so little within the angles of a horizon that 1 − R² hardly does."""
    picks, geometry = result.picks, result.geometry
    near = picks.usable & (picks.angle_deg <= max(35, np.quantile(picks.angle_deg[picks.usable], 0.1)))
    count = np.bincount(geometry.bin_index[near], minlength=len(geometry.bins.cdp))
    total = np.bincount(geometry.bin_index[near], picks.value[near], len(count))
    rpp: Array = np.interp(np.arange(len(count)), np.flatnonzero(count), total[count > 0] / count[count > 0])
    return np.clip(rpp, -0.9, 0.9)
