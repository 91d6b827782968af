"""Curves made by bruges, for layers given as (Vp, Vs, density)."""

import numpy as np
from bruges.reflection import zoeppritz_element

from seabedava.contrasts.curves import from_points
from seabedava.contrasts.methods import invert_contrasts
from seabedava.contrasts.rays import incidence_deg
from seabedava.contrasts.settings import ContrastSettings, UpperLayer

# Vp/Vs of 1.9 and no critical angle. A depth of 1500 m gives Lume and Innanen's 53° at their last offset.
LUME = (3000, 1579, 2300), (2750, 1447, 2200)
GAS_SAND = (2700, 1150, 2350), (1900, 1250, 1900)
SOFT = (1600, 200, 1700), (1680, 230, 1800)
HARD = (2300, 1100, 2150), (3900, 2150, 2500)  # critical at 36°


def layer(values):
    return UpperLayer(vp_m_s=values[0], vs_m_s=values[1], density_kg_m3=values[2])


def true_contrasts(layers):
    above, below = (np.array([vp * density, vs * density, density]) for vp, vs, density in layers)
    return 2 * (below - above) / (below + above)


def traced_angles(layers, step_m=80):
    offset_m = np.arange(0, 4001, step_m)
    return incidence_deg(offset_m, 1500), incidence_deg(offset_m, 1500, layer(layers[0]).vs_vp)


def exact(layers, pp_deg, ps_deg=()):
    """Angles, complex coefficients, and which are PS."""
    waves = zip((pp_deg, ps_deg), ("PdPu", "PdSu"), strict=True)
    values = [zoeppritz_element(*layers[0], *layers[1], angles, name) for angles, name in waves if len(angles)]
    angle_deg = np.append(pp_deg, ps_deg)
    return angle_deg, np.concatenate(values), np.arange(len(angle_deg)) >= len(pp_deg)


def made(layers, pp_deg, ps_deg=(), noise=(0, 0), count=1, is_stated=False):
    angle_deg, values, is_ps = exact(layers, pp_deg, ps_deg)
    sd = np.where(is_ps, noise[1], noise[0])
    noisy = values.real + sd * np.random.default_rng(1).standard_normal((count, len(sd)))
    return from_points(np.arange(count)[:, None], angle_deg, noisy, sd if is_stated else np.nan, is_ps)


def invert(curves, layers, **settings):
    return invert_contrasts(curves, layer(layers[0]), ContrastSettings(**settings))
