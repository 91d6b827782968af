"""Beds of low impedance in a column, and how much gas the slow ones may hold."""

import numpy as np

from seabedava.arrays import Array
from seabedava.column import Bed
from seabedava.physics.gas import GassyMud
from seabedava.physics.sediment import porosity
from seabedava.waveform.ground import GASSY
from seabedava.waveform.layers import DENSITY, VP

_WEAK_DROP, _COVER_DROP = 0.08, 0.2  # against the ground beside it
_LEAST_PROBABILITY = 0.8
_BESIDE_WAVELENGTHS = 0.75
_RIPPLE_SLICES, _RIPPLE_SHARE = 2, 1 / 3


def gassy_mud(density_kg_m3: float, depth_m: float) -> GassyMud:
    """`depth_m` is below the sea surface."""
    pores = porosity(np.array(density_kg_m3), GassyMud.water_kg_m3, GassyMud.grain_kg_m3)
    return GassyMud(round(float(np.clip(pores, 0.3, 0.9)), 2), round(depth_m, 1))


def find_beds(
    column: Array, draws: Array, layer_m: float, wavelength_m: float, water_m_s: float, water_depth_m: float
) -> tuple[Bed, ...]:
    """`draws` are columns from its uncertainty. A bed spans the layers that have at least half of its drop."""
    reach, count = max(round(_BESIDE_WAVELENGTHS * wavelength_m / layer_m), 2), column.shape[1]
    impedance, drawn = column[VP] * column[DENSITY], draws[:, VP] * draws[:, DENSITY]
    beds: list[Bed] = []
    taken = np.zeros(count, bool)

    def drop(values: Array, top: int, end: int) -> Array:
        """Against the softer of the column's hardest layers within reach above and below. Draws keep those layers."""
        sides = range(max(top - reach, 0), top), range(end, min(end + reach, count))
        hardest = [max(one, key=lambda at: impedance[at]) for one in sides if one] or [int(impedance.argmax())]
        beside = min(hardest, key=lambda at: impedance[at])
        return np.asarray(1 - values[..., top:end].mean(axis=-1) / values[..., beside])

    def add(kind: str, top: int, end: int, probability: float) -> None:
        vp_m_s, density_kg_m3 = 1 / float((1 / column[VP, top:end]).mean()), float(column[DENSITY, top:end].mean())
        mud = gassy_mud(density_kg_m3, water_depth_m + layer_m * (top + end) / 2) if kind == "gas" else None
        values: dict[str, object] = {
            "kind": kind,
            "top_m": round(top * layer_m, 3),
            "thickness_m": round(round(end * layer_m, 3) - round(top * layer_m, 3), 3),
            "vp_m_s": vp_m_s,
            "density_kg_m3": density_kg_m3,
            "impedance_drop_percent": 100 * float(drop(impedance, top, end)),
            "probability": probability,
            "gas_saturation": mud and mud.saturation_order(vp_m_s),
        }
        beds.append(Bed.model_validate(values))
        taken[top:end] = True

    for top, end in stretches(column[VP] < GASSY * water_m_s):
        add("gas", top, end, float(np.mean(draws[:, VP, top:end].mean(axis=1) < GASSY * water_m_s)))
    above, below = np.maximum.accumulate(impedance), np.maximum.accumulate(impedance[::-1])[::-1]
    for at in np.argsort(impedance / np.minimum(above, below), kind="stable"):
        halfway = (impedance[at] + min(above[at], below[at])) / 2
        for top, end in stretches(impedance < halfway):
            if top <= at < end and not taken[top:end].any() and (size := drop(impedance, top, end)) >= _WEAK_DROP:
                probability = float(np.mean(drop(drawn, top, end) >= size / 2))
                is_inside = top > 0 and end < count
                if is_inside and probability >= _LEAST_PROBABILITY and not _is_ripple(impedance, top, end, float(size)):
                    add("weak", top, end, probability)
    if (end := _base_of_cover(impedance, reach)) and not taken[:end].any():
        probability = float(np.mean(drop(drawn, 0, end) >= drop(impedance, 0, end) / 2))
        if probability >= _LEAST_PROBABILITY:
            add("soft cover", 0, end, probability)
    return tuple(sorted(beds, key=lambda one: one.top_m))


def _is_ripple(impedance: Array, top: int, end: int, drop: float) -> bool:
    """A large step that lies inside a slice leaves a thin, mild dip beside it."""
    near = np.log(impedance[max(top - _RIPPLE_SLICES, 0) : end + _RIPPLE_SLICES])
    return end - top <= _RIPPLE_SLICES and drop < _RIPPLE_SHARE * float(np.ptp(near))


def _base_of_cover(impedance: Array, reach: int) -> int:
    """The first layer beyond halfway up a large, sharp rise that leaves all above it behind. 0 without one."""
    for end in range(1, len(impedance)):
        above, firm = impedance[:end], impedance[end : end + reach].max()
        is_sharp = impedance[max(end - 2, 0)] < (1 - _COVER_DROP) * impedance[end : end + 2].max()
        if is_sharp and above.max() < (above.min() + firm) / 2 <= impedance[end]:
            return end
    return 0


def stretches(is_in: Array) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(is_in, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
