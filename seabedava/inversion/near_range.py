"""How the two-step methods' answers depend on the near range, which cannot be known before the inversion."""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array, take
from seabedava.inversion.covariance import Curves
from seabedava.inversion.forward import ForwardModel
from seabedava.inversion.methods import refine
from seabedava.inversion.parameters import Bounds, to_properties
from seabedava.inversion.settings import InversionSettings
from seabedava.inversion.two_step import TwoStep, has_near_range, two_step

_NEAR_ANGLES_DEG = np.arange(5, 50.1, 2.5)


@dataclass(frozen=True)
class NearRangeStudy:
    near_angle_deg: Array  # those that hold enough points, the one in use among them
    plain: Array  # (near ranges, [Vp, Vs, density])
    refined: Array
    in_use: TwoStep  # of one curve


def study_near_range(curve: Curves, model: ForwardModel, whiten: Array, settings: InversionSettings) -> NearRangeStudy:
    """For one curve that can be inverted with these settings."""
    near_deg, bounds = np.union1d(_NEAR_ANGLES_DEG, [settings.near_angle_deg]), Bounds.of(settings)
    near_deg = near_deg[has_near_range(curve.of(np.zeros(len(near_deg), int)), near_deg[:, None])]
    copies = np.zeros(len(near_deg), int)
    curves, model, whiten = curve.of(copies), model.of_curves(copies), whiten[copies]
    plain = two_step(curves, model, whiten, near_deg[:, None], bounds)
    path = refine(curves, model, whiten, plain, bounds)
    in_use = take(plain, np.flatnonzero(near_deg == settings.near_angle_deg))
    return NearRangeStudy(near_deg, to_properties(plain.parameters.T).T, to_properties(path[:, -1].T).T, in_use)
