"""What can be refused from the settings and the line alone, wherever the place."""

import numpy as np

from seabedava.column import WaveformSettings
from seabedava.errors import InputError
from seabedava.pipeline import LineResult
from seabedava.survey.line import Line

MOST_LAYERS = 150
_THINNEST_WAVELENGTHS = 1 / 16  # of the shortest; a quarter is what a band resolves
_SLICE_WAVELENGTHS, _THICKEST_WAVELENGTHS = 1 / 5, 1 / 4  # likewise


def band_hz(result: LineResult, settings: WaveformSettings | None = None) -> tuple[float, float]:
    """The user's, or else the seabed's own with a little more at the low end, where the search has most to gain."""
    band = result.calibration.sounding.frame.band
    return (settings and settings.low_hz) or 0.7 * band.low_hz, (settings and settings.high_hz) or band.high_hz


def slices_of(line: Line, result: LineResult, settings: WaveformSettings) -> tuple[int, bool]:
    """How many the polish cuts each layer into, and whether the limit on their number leaves them too thick.

    An interface that lies inside a thick slice is matched by false velocities around it, and the fit looks as good.
    """
    if not settings.polish:
        return 1, False
    wavelengths = settings.layer_m * band_hz(result, settings)[1] / line.survey.water.velocity_m_s
    slices = min(int(np.ceil(wavelengths / _SLICE_WAVELENGTHS)), MOST_LAYERS // settings.layer_count)
    return slices, wavelengths / slices > _THICKEST_WAVELENGTHS


def check_settings(line: Line, result: LineResult, settings: WaveformSettings) -> None:
    low_hz, high_hz = band_hz(result, settings)
    band, nyquist_hz = result.calibration.sounding.frame.band, 0.5 / line.sample_interval_s
    shortest_m = line.survey.water.velocity_m_s / high_hz
    if result.calibration.has_gain:
        cause = "the traces hold a gain, which no column can match. State it under [applied_gain] in the survey file"
    elif high_hz > 0.87 * nyquist_hz:
        cause = f"the band reaches {high_hz:g} Hz, too near Nyquist or over it. End it below {0.86 * nyquist_hz:.0f} Hz"
    elif min(high_hz, band.high_hz) < 1.8 * max(low_hz, 0.7 * band.low_hz):
        cause = (
            f"the band from {low_hz:.0f} to {high_hz:.0f} Hz holds less than an octave of the signal, which lies "
            f"between {band.low_hz:.0f} and {band.high_hz:.0f} Hz. Widen it, or leave it unset"
        )
    elif settings.layer_m < _THINNEST_WAVELENGTHS * shortest_m:
        cause = (
            f"layers of {settings.layer_m:g} m are far thinner than the {shortest_m / 4:.2g} m that frequencies up to "
            f"{high_hz:.0f} Hz resolve. Make them about that thick, and no less than "
            f"{1.05 * _THINNEST_WAVELENGTHS * shortest_m:.2g} m"
        )
    elif (lack := _lack_of_record(line, result, settings)) is not None:
        cause = lack
    elif settings.layer_count > MOST_LAYERS:
        cause = f"that makes {settings.layer_count} layers, and the limit is {MOST_LAYERS}. "
        cause += "Ask for less depth or thicker layers"
    else:
        return
    raise InputError(f"{line.path}: {cause}.")


def _lack_of_record(line: Line, result: LineResult, settings: WaveformSettings) -> str | None:
    """Whether any trace of the line can reach that depth, even in fast ground."""
    spare_s = float(np.nanmax(line.last_sample_s - result.picks.time_s))
    return (
        None if 2 * settings.depth_m / 2500 < spare_s else too_short(settings, spare_s, line.survey.water.velocity_m_s)
    )


def too_short(settings: WaveformSettings, spare_s: float, velocity_m_s: float) -> str:
    return (
        f"the record is too short for a depth of {settings.depth_m:g} m: it ends {1000 * spare_s:.3g} ms after the "
        f"seabed, which is about {0.5 * spare_s * velocity_m_s:.3g} m. Ask for well under that"
    )
