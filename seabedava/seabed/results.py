"""What the measurement of a line yields."""

from dataclasses import dataclass

from seabedava.arrays import Array
from seabedava.seabed.amplitudes import Amplitudes
from seabedava.seabed.bathymetry import Bathymetry
from seabedava.seabed.pulse import Sounding


@dataclass(frozen=True)
class Calibration:
    """Line-wide, and held fixed under edits, so that an edit changes only its own bins. Errors are one sigma."""

    sounding: Sounding
    bathymetry: Bathymetry
    pulse_is_estimated: bool
    pulse_is_doubtful: bool
    near_angle_deg: float  # at which the scale was fixed
    tow_modes_m: Array
    velocity_sd_m_s: float
    shot_strength: Array
    shot_sd: float
    channel_gain: Array
    gain_sd: float
    scale: float  # from Rpp to matched scale
    scale_sd: float  # relative
    scale_origin: str  # empty if the line has no scale; `scale` then only brings amplitudes to a handy size
    has_conflict: bool
    warnings: tuple[str, ...]

    @property
    def has_scale(self) -> bool:
        return bool(self.scale_origin)


@dataclass(frozen=True)
class Picks(Amplitudes):
    """A row for each trace of the geometry."""

    time_s: Array  # onset of the reflection without ghosts
    time_sd_s: Array
    angle_deg: Array
    flags: Array
    usable: Array  # apart from the angle range
