"""The arrival that a perfect reflector would give on a towed streamer."""

from dataclasses import dataclass, replace

import numpy as np

from seabedava.arrays import Array


@dataclass(frozen=True)
class Spread:
    """Source and receiver as the water sees them. `receiver_depth_m` has a value for each channel."""

    water_velocity_m_s: float
    source_depth_m: float
    receiver_depth_m: Array
    group_length_m: float
    hydrophones: int

    def hydrophone_offsets_m(self) -> Array:
        """Positions about the group's centre: the middles of equal parts of its length."""
        count = self.hydrophones if self.group_length_m > 0 else 1
        return (np.arange(count) - (count - 1) / 2) * self.group_length_m / count


@dataclass(frozen=True)
class Rays:
    """For each trace, the way from the sea surface over the source's image to the surface over the group.

    Over a flat seabed `along_m` is the offset and `down_m` twice the depth. A dip δ turns the image by 2δ
    (`turn_rad`, positive where the seabed deepens towards the receiver).
    """

    along_m: Array
    down_m: Array
    turn_rad: Array
    incidence_rad: Array
    channel_index: Array

    @property
    def path_m(self) -> Array:
        path: Array = np.hypot(self.along_m, self.down_m)
        return path

    def tilted(self, share: float) -> "Rays":
        """The same ways, with only this share of the tilt that the dip gives their wavefronts."""
        direction = np.arctan2(self.along_m, self.down_m) - (1 - share) * self.turn_rad / 2
        along_m, down_m = self.path_m * np.sin(direction), self.path_m * np.cos(direction)
        return replace(self, along_m=along_m, down_m=down_m, turn_rad=share * self.turn_rad)


def seabed_rays(offset_m: Array, normal_depth_m: Array, dip_rad: Array, channel_index: Array, bounces: int = 1) -> Rays:
    """Rays that bounce on a plane seabed, `normal_depth_m` from the midpoint, which dips towards the receiver.

    The incidence is that of a single bounce: tan θ = x cos δ / 2d. For several it is their mean.
    """
    source_depth_m = normal_depth_m - 0.5 * offset_m * np.sin(dip_rad)
    # Images lie on a circle about the line where seabed and surface meet; sin nδ / sin δ is the chord's growth.
    chord_m = 2 * source_depth_m * bounces * np.sinc(bounces * dip_rad / np.pi) / np.sinc(dip_rad / np.pi)
    along_m, down_m = offset_m + chord_m * np.sin(bounces * dip_rad), chord_m * np.cos(bounces * dip_rad)
    incidence = np.arctan2(along_m, down_m) - bounces * dip_rad
    return Rays(along_m, down_m, 2 * bounces * dip_rad, np.abs(incidence), channel_index)


def ghost_paths_m(
    rays: Rays, spread: Spread, source_side: int, receiver_side: int, shift_m: Array | float = 0
) -> Array:
    """Length of one of the four paths. A side is −1 for the direct way, and +1 for the way over the surface."""
    source_m = source_side * spread.source_depth_m
    along_m = rays.along_m + source_m * np.sin(rays.turn_rad)
    down_m = (
        rays.down_m + source_m * np.cos(rays.turn_rad) + receiver_side * spread.receiver_depth_m[rays.channel_index]
    )
    length: Array = np.hypot(along_m + shift_m, down_m)
    return length


def perfect_reflection(rays: Rays, spread: Spread, frequency_hz: Array) -> Array:
    """Spectrum (traces, frequencies) of a unit impulse after a perfect reflector, in numpy's FFT convention.

    It is the mean over the hydrophones of Σ ± exp(−2πi f (r − r₀) / c) / r over four paths r, with a minus for
    each bounce on the sea surface. Time zero is r₀ / c, for r₀ = `rays.path_m`, in the middle of the ghosts.
    """
    shifts_m = spread.hydrophone_offsets_m()[:, None]
    sides = [(source, receiver) for source in (-1, 1) for receiver in (-1, 1)]
    lengths_m = np.concatenate([ghost_paths_m(rays, spread, *side, shifts_m) for side in sides]).T
    signs = np.repeat([source * receiver for source, receiver in sides], shifts_m.size)
    amplitudes = (signs / (lengths_m * shifts_m.size)).astype(np.float32)[:, None, :]
    delays_s = ((lengths_m - rays.path_m[:, None]) / spread.water_velocity_m_s).astype(np.float32)
    angular = (-2 * np.pi * frequency_hz).astype(np.float32)
    spectrum = np.empty((len(lengths_m), len(angular)), np.complex64)
    step = max(1, 4096 // lengths_m.shape[1])  # blocks that stay in the cache
    for start in range(0, len(spectrum), step):
        block = slice(start, start + step)
        phase = delays_s[block, :, None] * angular
        spectrum.real[block] = (amplitudes[block] @ np.cos(phase))[:, 0]
        spectrum.imag[block] = (amplitudes[block] @ np.sin(phase))[:, 0]
    return spectrum


def plane_wave_response(angle_rad: Array, frequency_hz: Array, spread: Spread, tilt_rad: float = 0) -> Array:
    """Both ghosts and the group for a plane wave, at the mean receiver depth. The arguments broadcast.

    −4 sin(k zs cos θ) sin(k zr cos θ) × sinc(k L sin θ / 2) / sinc(k L sin θ / 2n)

    `tilt_rad` turns the wave along the group. To first order a dip does nothing else, as the two ghosts cancel.
    """
    wavenumber = 2 * np.pi * frequency_hz / spread.water_velocity_m_s
    vertical = wavenumber * np.cos(angle_rad)
    ghosts = -4 * np.sin(vertical * spread.source_depth_m) * np.sin(vertical * float(spread.receiver_depth_m.mean()))
    cycles = wavenumber * np.sin(angle_rad + tilt_rad) * (spread.group_length_m / (2 * np.pi))
    response: Array = ghosts * np.sinc(cycles) / np.sinc(cycles / spread.hydrophones)
    return response


def direct_wave(offset_m: Array, channel_index: Array, spread: Spread, frequency_hz: Array) -> Array:
    """Like `perfect_reflection`, for the way straight through the water and its one ghost. Time zero is x / c."""
    along_m = offset_m[:, None] + spread.hydrophone_offsets_m()
    spectrum = np.zeros((len(offset_m), len(frequency_hz)), complex)
    for sign in (1, -1):
        length_m = np.hypot(along_m, spread.receiver_depth_m[channel_index, None] - sign * spread.source_depth_m)
        delay_s = (length_m - offset_m[:, None]) / spread.water_velocity_m_s
        spectrum += sign * (np.exp(-2j * np.pi * delay_s[..., None] * frequency_hz) / length_m[..., None]).mean(axis=1)
    return spectrum
