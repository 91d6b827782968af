"""The calibration that a planned line would get. Only its errors matter: the values are those planned."""

from dataclasses import replace

import numpy as np

from seabedava.arrays import Array, take
from seabedava.inversion.forward import ForwardModel
from seabedava.picking.bathymetry import Bathymetry
from seabedava.picking.moveout import expected_velocity_sd
from seabedava.picking.stacker import WIDEST_ANGLE_RAD
from seabedava.picking.timing import MULTIPLE_SD_PERIODS
from seabedava.planner.ideal_line import SHOTS, IdealLine
from seabedava.progress import SILENT
from seabedava.seabed.amplitudes import Amplitudes
from seabedava.seabed.curves import CurveMaker
from seabedava.seabed.direct_wave import DIRECT_CHANNELS, DIRECT_CLEAR_PERIODS, DIRECT_SHOTS, DirectWave
from seabedava.seabed.evidence import Evidence
from seabedava.seabed.gains import UNCHECKED_GAIN_SD, shot_strengths
from seabedava.seabed.pulse_fit import fit_pulse, prior_tow_modes_m
from seabedava.seabed.response_fit import FIT, fit_response, prior_response
from seabedava.seabed.results import Calibration
from seabedava.seabed.scale import SIGNATURE_SD, Scale, combined, scale_from_known_seabed
from seabedava.seabed.settings import RppSettings
from seabedava.seabed.stretches import NEARING_CRITICAL, STRETCH_BINS, Stacks
from seabedava.survey.acquisition import KnownSeabed

_SAMPLE_BINS = 6  # all are alike, and the fit counts any sample as three bins for the errors that they share
_FEWEST_POINTS = 6
_DIRECT_MOST_SD = 0.2
_RESIDUAL_FREEDOM = 3.0  # a window's residual has about this many times the energy that goes into the scale


class PlannedCurveMaker(CurveMaker):
    """Shares one table of spherical weights between all the lengths that are tried."""

    def __init__(self, line: IdealLine, calibration: Calibration) -> None:
        super().__init__(calibration, line.plan.survey.water, RppSettings())
        self._line = line

    def model(self, angle_deg: Array, water_depth_m: Array) -> ForwardModel:
        return self._line.model(angle_deg)


def expected_calibration(line: IdealLine) -> Calibration:
    """The line must have near traces."""
    plan, count = line.plan, len(line.rpp)
    inner = line.is_clear & (line.is_near | (line.angle_deg <= FIT.max_angle_deg))
    evidence, stated = _evidence(line, inner), _stated_scales(line)
    from_multiple = evidence.multiple_scale(None)
    scales = stated + ([from_multiple] if from_multiple else [])
    first = combined(scales)[0] if scales else Scale(1.0, 1.0, "")
    calibration = Calibration(
        sounding=line.sounding,
        bathymetry=Bathymetry(np.zeros(1), np.array([plan.water_depth_m]), np.zeros(1), np.ones(1, bool)),
        pulse_angle_deg=None if plan.calibrated_signature else float(np.median(line.angle_deg[line.is_near])),
        pulse_is_doubtful=False,
        misses_wide_angles=False,
        tow_modes_m=_tow_modes_m(line, inner),
        velocity_sd_m_s=_velocity_sd_m_s(line),
        shot_strength=np.ones(SHOTS),
        shot_sd=_shot_sd(line, inner),
        response=prior_response(first, np.full(count, UNCHECKED_GAIN_SD)),
        scale_origin=first.origin,
        has_conflict=False,
        warnings=(),
    )
    if not scales or evidence.primary.present[0].sum() < _FEWEST_POINTS:
        return calibration
    maker = PlannedCurveMaker(line, calibration)
    response = fit_response(evidence, maker, first, combined(stated)[0] if stated else None, from_multiple)
    return replace(calibration, response=response)


def _evidence(line: IdealLine, inner: Array) -> Evidence:
    """Gains alternate from channel to channel, so that the fit finds their scatter and no seabed can explain them."""
    plan, points = line.plan, line.recording.points
    gain = 1 + plan.gain_scatter_percent / 100 * (-1.0) ** points
    twice = line.recording.rays(bounces=2)
    half_deg, noise_sd = np.degrees(twice.incidence_rad), line.noise_of(line.sounding.arrivals(twice))
    primary = line.pooled(gain * line.rpp, line.noise_sd, line.angle_deg, inner, _SAMPLE_BINS)
    return Evidence(
        primary=primary,
        multiple=line.pooled(gain * line.rpp_at(half_deg) ** 2, noise_sd, half_deg, inner, _SAMPLE_BINS),
        direct=_direct_wave(line, gain),
        is_near=primary.present & line.is_near,
        channels=points,
        channel_count=len(points),
        depth_m=np.full(_SAMPLE_BINS, plan.water_depth_m),
        dip_rad=np.full(_SAMPLE_BINS, np.radians(plan.slope_deg)),
    )


def _direct_wave(line: IdealLine, gain: Array) -> DirectWave | None:
    """On the near channels where it is well ahead of the seabed, and clear of the noise."""
    plan, recording = line.plan, line.recording
    ahead_s = (line.rays.path_m - recording.offset_m) / plan.water_velocity_m_s
    sd = line.noise_of(recording.direct_spectra()) / np.sqrt(DIRECT_SHOTS)
    seen = np.flatnonzero(
        (recording.channels < DIRECT_CHANNELS)
        & (ahead_s > DIRECT_CLEAR_PERIODS * line.sounding.frame.period_s)
        & (recording.offset_m > plan.group_length_m)
        & (sd < _DIRECT_MOST_SD)
    )
    mismatch = _RESIDUAL_FREEDOM * (sd[seen] ** 2 + (plan.interference_percent / 100) ** 2)
    return DirectWave(seen, gain[seen], mismatch, 1.0, np.arange(SHOTS)) if seen.size else None


def _stated_scales(line: IdealLine) -> list[Scale]:
    plan, near = line.plan, line.is_near
    scales: list[Scale | None] = [Scale(1.0, SIGNATURE_SD, "signature") if plan.calibrated_signature else None]
    if plan.known_seabed:
        known = KnownSeabed(cdp=1, vp_m_s=plan.vp_m_s, density_kg_m3=plan.density_kg_m3)
        distortion = (line.interference_sd / (np.abs(line.rpp) + 1e-9)) ** 2
        traces = take(Amplitudes(line.rpp, line.noise_sd, line.interference_sd, distortion, 0 * line.rpp), near)
        scales.append(scale_from_known_seabed(known, plan.survey.water, traces, line.rays.incidence_rad[near]))
    return [replace(scale, value=1.0) for scale in scales if scale]


def _tow_modes_m(line: IdealLine, inner: Array) -> Array:
    """What the change of the pulse's shape with angle leaves of the errors in the tow depths."""
    plan, recording, frame = line.plan, line.recording, line.sounding.frame
    prior_m = prior_tow_modes_m(plan.survey, plan.channels)[np.append(0, 1 + recording.channels)]
    size = np.abs(line.rpp) + 1e-9
    plain = inner & (line.is_near | (np.maximum.accumulate(size) < NEARING_CRITICAL * size[0]))
    stacked = STRETCH_BINS * plan.group_interval_m / 2 / plan.shot_interval_m
    sd = np.hypot(line.noise_sd / np.sqrt(max(stacked, 1)), line.interference_sd) / size
    # Only the energy of what disturbs the stacks counts, so one fixed draw stands for all.
    phase = np.random.default_rng(0).random(line.arrivals.shape)
    noise = np.exp(2j * np.pi * phase) * frame.response(frame.frequency_hz)
    level = np.sqrt(2) * np.linalg.norm(line.arrivals, axis=1) * np.minimum(sd, 1)
    spectra = (line.arrivals + level[:, None] * noise).astype(np.complex64)
    stacks = Stacks(spectra, 0 * recording.points, line.is_near, **vars(line.rays))
    return fit_pulse(take(stacks, plain), line.sounding, prior_m, plan.calibrated_signature, SILENT).tow_modes_m


def _velocity_sd_m_s(line: IdealLine) -> float:
    plan, geometry, angle_rad = line.plan, line.geometry, line.rays.incidence_rad
    plain = (
        line.is_clear & (angle_rad <= WIDEST_ANGLE_RAD) & (np.sin(angle_rad) * plan.vp_m_s < plan.water_velocity_m_s)
    )
    time_s, delay_sd_s = line.sounding.time_s(line.rays), MULTIPLE_SD_PERIODS * line.sounding.frame.period_s
    stated_sd = plan.water_velocity_sd_m_s / plan.water_velocity_m_s
    return plan.water_velocity_m_s * expected_velocity_sd(
        geometry, line.sounding, np.tile(time_s, SHOTS), np.tile(plain, SHOTS), delay_sd_s, stated_sd
    )


def _shot_sd(line: IdealLine, inner: Array) -> float:
    geometry = line.geometry
    # Alternating by this much, shots step as far as randomly scattered ones do.
    strength = 1 + line.plan.gain_scatter_percent / 100 * (-1.0) ** geometry.shot_index / np.sqrt(2)
    draw = np.random.default_rng(0).standard_normal((len(line.rpp), SHOTS)).T.ravel()
    sd = np.tile(line.noise_sd, SHOTS)
    return shot_strengths(geometry, strength * np.tile(line.rpp, SHOTS) + sd * draw, sd, np.tile(inner, SHOTS))[1]
