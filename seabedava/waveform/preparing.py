"""From a line and a place to the problem that the runs solve. Whatever cannot work is refused here."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import fft

from seabedava.arrays import Array, take
from seabedava.column import WaveformSettings
from seabedava.errors import InputError
from seabedava.picking.arrival_model import stated_spread
from seabedava.pipeline import LineResult
from seabedava.processing.scene import Scene
from seabedava.processing.velocities import Velocities
from seabedava.project import Core
from seabedava.seabed.pulse_fit import prior_tow_modes_m
from seabedava.survey.line import Line
from seabedava.waveform.checks import band_hz, slices_of, too_short
from seabedava.waveform.layers import Medium
from seabedava.waveform.noise import noise_of, unevenness, within_band
from seabedava.waveform.onset import onset_depth_m
from seabedava.waveform.problem import Doubts, Problem, SearchWindow, reflection_s
from seabedava.waveform.search_window import dix_layers, is_masked, search_window
from seabedava.waveform.source import Source, gain_modes, source_of
from seabedava.waveform.supergather import FEWEST_OFFSETS, Supergather, supergather, too_few_offsets
from seabedava.waveform.wavefield import Grid, Layout

_LEAST_SPAN_DEG = 15.0
_MOST_WAVES = 400_000
_EXTRA_LAYERS, _EXTRA_WAVELENGTHS = 6, 1 / 6
_LEAD_REACHES = 1.3
_PERIOD_WINDOWS, _DAMPING_NEPERS = 1.35, 3.5  # the transform's period, and the damping over it
_MOST_PERIODS = 2
_DEPTH_SD_WAVELENGTHS = 0.2
_MODEL_ERROR = 0.01  # of a trace's RMS


def prepare_problem(
    line: Line,
    result: LineResult,
    index: int,
    settings: WaveformSettings,
    scene: Scene,
    cores: Sequence[Core],
) -> Problem:
    calibration, frame = result.calibration, result.calibration.sounding.frame
    low_hz, high_hz = band_hz(result, settings)
    source, velocities = source_of(line, result, low_hz, scene.wavelet), scene.velocities
    gather = supergather(line, result, index, settings, source)
    water_m_s = calibration.sounding.spread.water_velocity_m_s
    period_s = float(np.clip(frame.period_s, 1.3 / high_hz, 0.7 / low_hz))
    if is_masked(result, index):
        depth_m = onset_depth_m(gather, source, calibration.sounding.spread, (low_hz, high_hz), period_s)
        gather = replace(gather, water_depth_m=depth_m)
    reach_s, extra_m = frame.reach_s * period_s / frame.period_s, _EXTRA_WAVELENGTHS * period_s * water_m_s
    slices = slices_of(line, result, settings)[0]
    slice_m = settings.layer_m / slices
    thickness_m = np.repeat([slice_m, max(slice_m, extra_m)], [slices * settings.layer_count, _EXTRA_LAYERS])
    window = search_window(result, index, np.cumsum(thickness_m) - thickness_m / 2, settings, velocities, cores)

    start_s, end_s = _times_s(gather, water_m_s, window, thickness_m[:-_EXTRA_LAYERS], reach_s) + source.delay_s
    cdp, base_m = int(line.geometry.bins.cdp[index]), float(thickness_m.sum())
    end_s = np.minimum(end_s, _from_below_s(gather, water_m_s, velocities, cdp, base_m) + source.delay_s - reach_s)
    keep = _long_enough(line, index, gather, water_m_s, end_s - source.delay_s, end_s, reach_s, settings, window)
    gather, start_s, end_s = take(gather, keep), start_s[keep], np.minimum(end_s, gather.last_s)[keep]

    # What the sum gets wrong arrives at the vertical time. It comes round each period, and louder by the damping.
    after_vertical_s = float(end_s.max()) - source.delay_s + reach_s - 2 * gather.water_depth_m / water_m_s
    length_s = max(_PERIOD_WINDOWS * float((end_s - start_s).max()) + reach_s, after_vertical_s / _MOST_PERIODS)
    frequency_hz = np.arange(1, 1.15 * high_hz * length_s) / length_s
    omega_rad_s = 2 * np.pi * frequency_hz[frequency_hz > 0.6 * low_hz] - 1j * _DAMPING_NEPERS / length_s
    layout, tow_modes_m = _layout(line, result, gather, settings)
    fastest_m_s = max(water_m_s, float(np.minimum(window.high_m_s, 1.1 * window.centre_m_s).max()))
    if (waves := Grid.size(layout, omega_rad_s, float(end_s.max()), fastest_m_s)) > _MOST_WAVES:
        raise InputError(
            f"{line.path}: this column would take {waves:,} plane waves, and the limit is {_MOST_WAVES:,}. Lower the "
            "depth, the top of the band or the largest angle."
        )
    in_band = within_band(gather, low_hz, high_hz)
    noise = noise_of(gather, low_hz, high_hz)
    is_used = (gather.time_s >= start_s[:, None]) & (gather.time_s <= end_s[:, None])
    rms = np.sqrt((in_band**2 * is_used).sum(axis=1) / is_used.sum(axis=1))
    seabed_s = np.hypot(gather.offset_m, 2 * gather.water_depth_m) / water_m_s + source.delay_s
    gain_sd, static_sd_s = unevenness(gather, in_band, noise, seabed_s, period_s)
    modes = source.modes(omega_rad_s, gather.angle_deg, high_hz, period_s, float((end_s - start_s).max()) - reach_s)
    by_gains = gain_modes(result, gather.angle_deg, gather.channel_index)
    return Problem(
        settings=settings,
        layout=layout,
        medium=Medium(water_m_s, line.survey.water.density_kg_m3, settings.qp, settings.qs, 1 / period_s),
        grid=Grid.of(layout, omega_rad_s, float(end_s.max()), fastest_m_s),
        source=source.spectrum(omega_rad_s),
        spectra=_muted_spectra(
            _less_direct_wave(gather, layout, source, start_s, high_hz), start_s, omega_rad_s, reach_s
        ),
        start_s=start_s,
        end_s=end_s,
        noise=noise,
        error=np.hypot(noise, max(_MODEL_ERROR, source.echo_sd) * rms),
        low_hz=low_hz,
        high_hz=high_hz,
        period_s=period_s,
        delay_s=source.delay_s,
        slices=slices,
        thickness_m=thickness_m,
        window=window,
        doubts=Doubts(
            _DEPTH_SD_WAVELENGTHS * period_s * water_m_s,
            calibration.velocity_sd_m_s,
            tow_modes_m,
            np.concatenate([modes, by_gains[..., None] * np.ones(len(omega_rad_s))]),
            gain_sd,
            static_sd_s,
        ),
    )


def _times_s(gather: Supergather, water_m_s: float, window: SearchWindow, slices_m: Array, reach_s: float) -> Array:
    """From ahead of the seabed's reflection and any head wave, but behind the direct wave, to the column's base."""
    offset_m, depth_m, count = gather.offset_m, gather.water_depth_m, len(slices_m)
    seabed_s = np.hypot(offset_m, 2 * depth_m) / water_m_s
    cosine = np.sqrt(max(1 - (water_m_s / window.high_m_s.max()) ** 2, 1e-6))
    sine = np.sqrt(1 - cosine**2)
    head_s = np.where(
        offset_m * cosine > 2 * depth_m * sine, (offset_m * sine + 2 * depth_m * cosine) / water_m_s, seabed_s
    )
    start_s = np.maximum(
        head_s - _LEAD_REACHES * reach_s, np.minimum(offset_m / water_m_s + 1.5 * reach_s, seabed_s - reach_s)
    )
    thickness_m = np.append(depth_m, slices_m)
    base_s = reflection_s(offset_m, thickness_m, np.append(water_m_s, 0.97 * window.centre_m_s[:count]))
    return np.array([start_s, np.maximum(base_s, seabed_s) + reach_s])


def _from_below_s(gather: Supergather, water_m_s: float, velocities: Velocities, cdp: int, base_m: float) -> Array:
    """When the first picked reflection from beneath the column arrives. At far offsets it overtakes the column's."""
    thickness_m, interval_m_s = dix_layers(velocities, cdp)
    deeper = np.flatnonzero(np.cumsum(thickness_m) > base_m)
    thickness_m, interval_m_s = np.append(gather.water_depth_m, thickness_m), np.append(water_m_s, interval_m_s)
    times_s = [reflection_s(gather.offset_m, thickness_m[: at + 2], interval_m_s[: at + 2]) for at in deeper]
    return np.asarray(np.min([np.full(len(gather.offset_m), np.inf), *times_s], axis=0))


def _long_enough(
    line: Line,
    index: int,
    gather: Supergather,
    water_m_s: float,
    arrival_end_s: Array,
    end_s: Array,
    reach_s: float,
    settings: WaveformSettings,
    window: SearchWindow,
) -> Array:
    """The traces that hold the whole of the seabed's pulse. Enough of them must reach the column's base."""
    seabed_s = np.hypot(gather.offset_m, 2 * gather.water_depth_m) / water_m_s
    if np.count_nonzero(end_s - 0.5 * reach_s <= gather.last_s) < FEWEST_OFFSETS:
        spare_s = float(np.sort(gather.last_s - seabed_s)[-FEWEST_OFFSETS])
        raise InputError(f"{line.path}: {too_short(settings, spare_s, float(window.centre_m_s.mean()))}.")
    keep = np.flatnonzero(arrival_end_s > seabed_s + 0.5 * reach_s)
    angle_deg = gather.angle_deg[keep]
    if len(keep) < FEWEST_OFFSETS:
        raise InputError(
            f"{line.path}: on all but {len(keep)} offsets a reflection from below the column overlaps the seabed's. "
            "Ask for more depth, so that the column holds that reflector."
        )
    if np.ptp(angle_deg) < _LEAST_SPAN_DEG:
        raise too_few_offsets(line, index, f"offsets only from {angle_deg.min():.0f} to {angle_deg.max():.0f}°")
    return keep


def _layout(line: Line, result: LineResult, gather: Supergather, settings: WaveformSettings) -> tuple[Layout, Array]:
    """With the modes of the tow depths. On a lone gather the layers may have misled the calibration's depths."""
    count, spread = line.geometry.channel_count, result.calibration.sounding.spread
    modes_m = result.calibration.tow_modes_m
    if len(line.geometry.bins.cdp) == 1:
        modes_m = prior_tow_modes_m(line.survey, count)
        if line.signature is not None:
            spread = replace(stated_spread(line.survey, count), water_velocity_m_s=spread.water_velocity_m_s)
    depths_m = spread.receiver_depth_m
    if given := settings.streamer_depths_m:
        depths_m = np.interp(np.linspace(0, 1, count), np.linspace(0, 1, len(given)), given)
    if max(spread.source_depth_m, depths_m.max()) > 0.8 * gather.water_depth_m:
        raise InputError(
            f"{line.path}: the water is {gather.water_depth_m:.3g} m deep here, and the source or the streamer lies "
            "nearly on the seabed or in it. Check their depths."
        )
    layout = Layout(
        replace(spread, receiver_depth_m=depths_m[gather.channel_index]),
        gather.offset_m,
        gather.water_depth_m,
        settings.surface_reflection,
        settings.source_length_m,
        settings.source_elements,
    )
    return layout, modes_m[np.append(0, 1 + gather.channel_index)]


def _less_direct_wave(
    gather: Supergather, layout: Layout, source: Source, start_s: Array, high_hz: float
) -> Supergather:
    """Its bubble outlasts any mute. The modelled wave is taken off as far as the muted part bears it out."""
    count = gather.samples.shape[1]
    length = fft.next_fast_len(count + int(np.ptp(source.time_s) / gather.interval_s), real=True)
    frequency_hz = fft.rfftfreq(length, gather.interval_s)
    omega_rad_s = 2 * np.pi * frequency_hz[frequency_hz < 1.3 * high_hz]
    spectra = (
        layout.direct_wave(omega_rad_s)
        * source.spectrum(omega_rad_s)
        * np.exp(1j * omega_rad_s * gather.first_s[:, None])
    )
    direct_s = (gather.offset_m / layout.spread.water_velocity_m_s + source.delay_s)[:, None]
    is_seen = (gather.samples != 0) & (direct_s > gather.first_s[:, None]) & (direct_s < gather.last_s[:, None])
    modelled = fft.irfft(spectra, length)[:, :count] / gather.interval_s * is_seen
    ahead = modelled * (gather.time_s < start_s[:, None])
    size = np.clip((ahead * gather.samples).sum(axis=1) / ((ahead**2).sum(axis=1) + 1e-300), 0, 2)
    return replace(gather, samples=gather.samples - np.median(size) * modelled)


def _muted_spectra(gather: Supergather, start_s: Array, omega_rad_s: Array, reach_s: float) -> Array:
    """What comes before each trace's start is muted, and the direct wave with it."""
    since_s = gather.time_s - start_s[:, None]
    muted = gather.samples * np.sin(0.5 * np.pi * np.clip(1 + since_s / (0.4 * reach_s), 0, 1)) ** 2
    since_s, muted = np.maximum(since_s, -reach_s), muted * gather.interval_s
    return np.array([(muted * np.exp(-1j * one * since_s)).sum(axis=1) for one in omega_rad_s]).T
