"""What every method returns."""

from dataclasses import dataclass
from enum import IntFlag, auto

import numpy as np

from seabedava.arrays import Array
from seabedava.contrasts.kernels import CONDITION_LIMIT, HIGH_VP_VS

TERMS = ("p_impedance", "s_impedance", "density")
TERM_TITLES = ("P impedance", "S impedance", "Density")
WIDEST_RESOLVED = 0.4  # a wider interval holds most contrasts that sediments have


class Flag(IntFlag):
    TOO_FEW_ANGLES = auto()
    BAD_POINTS = auto()
    PS_WITHOUT_ANGLES = auto()
    NOT_CONVERGED = auto()
    POOR_FIT = auto()
    AT_BOUND = auto()
    AMBIGUOUS = auto()
    PAST_CRITICAL = auto()
    APPROXIMATION_BIAS = auto()
    ILL_CONDITIONED = auto()
    HIGH_VP_VS = auto()
    TRUNCATED = auto()
    P_IMPEDANCE_UNRESOLVED = auto()
    S_IMPEDANCE_UNRESOLVED = auto()
    DENSITY_UNRESOLVED = auto()
    PS_SIGN = auto()


UNRESOLVED = Flag.P_IMPEDANCE_UNRESOLVED, Flag.S_IMPEDANCE_UNRESOLVED, Flag.DENSITY_UNRESOLVED
_WIDE = f"contrast is not resolved: its interval is wider than {WIDEST_RESOLVED:g}."
MEANINGS = {
    Flag.TOO_FEW_ANGLES: "Too few angles with an amplitude. It takes a different angle for each term, and four points "
    "unless their standard deviation is stated. A curve of nothing but zeros counts as missing.",
    Flag.BAD_POINTS: "Points with an impossible angle, amplitude or standard deviation were left out.",
    Flag.PS_WITHOUT_ANGLES: "PS amplitudes that have no ps_angle_deg were left out.",
    Flag.NOT_CONVERGED: "The method did not converge. Try another.",
    Flag.POOR_FIT: "No interface explains the curves within their noise, and the intervals may not hold. Check the "
    "upper layer, the amplitudes' scale, the stated noise and the sign of Rps.",
    Flag.PS_SIGN: "The curves fit far better with the sign of Rps reversed, here or at many other cdps. Give it Aki "
    "and Richards' sign.",
    Flag.AT_BOUND: "The best fit lies at the limit of what a sediment or rock can be. Go by the intervals.",
    Flag.AMBIGUOUS: "Quite different interfaces fit about as well. The intervals span them.",
    Flag.PAST_CRITICAL: "Angles reach past the critical angle, where a linear method fails. Those near and beyond it "
    "were left out; an exact method can use them.",
    Flag.APPROXIMATION_BIAS: "The linear approximation is off by more than the noise. The intervals allow for that; an "
    "exact method or a smaller largest angle does better.",
    Flag.ILL_CONDITIONED: f"The linear kernel's condition number is above {CONDITION_LIMIT:g}, so noise and "
    "approximation are greatly magnified. Use fewer terms, truncation or wider angles.",
    Flag.HIGH_VP_VS: f"At a background Vp/Vs of {HIGH_VP_VS:g} or more, PP amplitudes hardly depend on Vs, and the "
    "S impedance contrast means little.",
    Flag.TRUNCATED: "The smallest singular value was dropped. A term that depends much on it is empty.",
    Flag.P_IMPEDANCE_UNRESOLVED: f"The P impedance {_WIDE}",
    Flag.S_IMPEDANCE_UNRESOLVED: f"The S impedance {_WIDE}",
    Flag.DENSITY_UNRESOLVED: f"The density {_WIDE}",
}


@dataclass(frozen=True)
class Contrasts:
    """A row for each cdp. Contrasts are difference over mean, (cdps, 3) in the order of `TERMS`; NaN is not given."""

    cdp: Array
    value: Array
    low95: Array
    high95: Array
    flags: Array
    misfit: Array  # RMS of the residuals, in standard deviations
    noise_sd: Array  # (cdps, 2) for PP and PS, stated or estimated
    points_used: Array  # (cdps, 2)
    max_angle_deg: Array
    condition_number: Array
    postcritical: Array  # how amplitudes past the critical angle were read: "real", "magnitude", or "" for none

    @property
    def quality(self) -> Array:
        return np.where(self.flags & Flag.TOO_FEW_ANGLES, "rejected", np.where(self.flags, "suspect", "good"))


def rejected(cdp: Array, flags: Array) -> Contrasts:
    def empty(*shape: int) -> Array:
        return np.full((len(cdp), *shape), np.nan)

    flags, none = flags | Flag.TOO_FEW_ANGLES, np.zeros((len(cdp), 2), int)
    return Contrasts(
        cdp, empty(3), empty(3), empty(3), flags, empty(), empty(2), none, empty(), empty(), np.full(len(cdp), "", "U9")
    )


def warnings_of(found: Contrasts) -> list[str]:
    """A sentence for each flag that any row has."""
    lines = []
    for flag, meaning in MEANINGS.items():
        if (cdps := found.cdp[(found.flags & flag) > 0]).size:
            where = f"cdp {cdps[0]}" if cdps.size == 1 else f"{cdps.size} of {found.cdp.size} cdps, from {cdps[0]} on"
            lines.append(f"{str(flag.name).lower()} at {where}. {meaning}")
    return lines
