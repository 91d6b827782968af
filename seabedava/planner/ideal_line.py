"""A planned line as the picker would hand it on, so that the pipeline's own fits can say how well they would do."""

from functools import cached_property, lru_cache

import numpy as np

from seabedava.arrays import Array
from seabedava.inversion.forward import ForwardModel
from seabedava.inversion.parameters import to_parameters
from seabedava.physics.spherical import NODES_RAD, SphericalWeights
from seabedava.picking.tracking import is_near, meets_direct_wave
from seabedava.planner.plan import Plan
from seabedava.planner.recording import Recording, planned_sounding
from seabedava.seabed.pooling import Pooled
from seabedava.seabed.settings import RppSettings
from seabedava.survey.geometry import Bins, Geometry

SHOTS = 12  # enough for the moveout and the shots' strengths

# All that changes the spherical weights, which take longest to make.
_SHAPING_KEYS = (
    "water_depth_m",
    "water_velocity_m_s",
    "near_offset_m",
    "frequency_hz",
    "group_length_m",
    "hydrophones_per_group",
    "source_depth_m",
    "streamer_depth_m",
)


@lru_cache(4)
def spherical_weights(plan: Plan) -> SphericalWeights:
    sounding = planned_sounding(plan, 1)
    frame = sounding.frame
    return SphericalWeights(sounding.spread, frame.frequency_hz, np.abs(sounding.pulse) ** 2, frame.period_s)


class IdealLine:
    """One seabed under a level spread, with no faults. Arrays have a value for each point of the recording."""

    def __init__(self, recording: Recording) -> None:
        self.recording, self.plan, self.sounding = recording, recording.plan, recording.sounding
        self.rays = recording.rays()
        self.angle_deg = np.degrees(self.rays.incidence_rad)
        self.rpp = self.rpp_at(self.angle_deg)
        self.arrivals = self.sounding.arrivals(self.rays)
        self.noise_sd = self.noise_of(self.arrivals)
        self.interference_sd = self.interference_of(self.noise_sd)
        self.is_clear = ~meets_direct_wave(self.sounding, self.rays, recording.offset_m)
        self.is_near = is_near(self.rays, self.is_clear)

    def model(self, angle_deg: Array) -> ForwardModel:
        plan, settings = self.plan, RppSettings()
        weights = spherical_weights(Plan(**{key: getattr(plan, key) for key in _SHAPING_KEYS}))
        return ForwardModel(
            NODES_RAD[None].astype(np.float32),
            weights.at(angle_deg, np.full(len(angle_deg), plan.water_depth_m)),
            plan.water_velocity_m_s,
            plan.water_density_kg_m3,
            settings.p_loss_db_per_wavelength,
            settings.s_loss_db_per_wavelength,
        )

    def rpp_at(self, angle_deg: Array) -> Array:
        seabed = to_parameters(np.array([self.plan.vp_m_s, self.plan.vs_m_s, self.plan.density_kg_m3]))
        rpp: Array = self.model(angle_deg[None]).predict(seabed[:, None, None])[0, 0].astype(float)
        return rpp

    def noise_of(self, spectra: Array) -> Array:
        return self.recording.noise_sd(spectra, max(abs(float(self.rpp[0])), 1e-3))

    def interference_of(self, noise_sd: Array) -> Array:
        """Other arrivals count for more as the wanted one dims, just as noise does."""
        sd: Array = self.plan.interference_percent / 100 * abs(self.rpp[0]) * noise_sd / self.noise_sd[0]
        return sd

    def pooled(self, value: Array, noise_sd: Array, angle_deg: Array, used: Array, bins: int = 1) -> Pooled:
        """Equal curves for several bins, from the scale and the noise of single traces."""
        traces = self.recording.pooled_traces() * used
        present, interference_sd = traces > 0, self.interference_of(noise_sd)

        def rows(values: Array, absent: float = 0.0) -> Array:
            return np.tile(np.where(present, values, absent), (bins, 1))

        return Pooled(
            rpp=rows(value),
            noise_sd=rows(noise_sd / np.sqrt(np.maximum(traces, 1)), np.inf),
            interference_sd=rows(interference_sd),
            angle_deg=rows(angle_deg),
            distortion=rows((interference_sd / (np.abs(value) + 1e-9)) ** 2),
            phase_rad=rows(0 * value),
            traces=rows(traces).astype(int),
            own_traces=np.ones(bins, int),
            bins_pooled=np.full(bins, self.plan.pooled_bins),
            alike=np.ones((bins, self.plan.pooled_bins), bool),
        )

    @cached_property
    def geometry(self) -> Geometry:
        """A few equal shots, all counted to one bin."""
        shot, point = np.divmod(np.arange(SHOTS * len(self.rpp)), len(self.rpp))
        here = np.zeros(1)
        bins = Bins(here + 1, here, here, here, here, here + len(shot), self.plan.group_interval_m / 2)
        offset_m = self.recording.offset_m[point]
        rows = np.arange(len(shot))
        return Geometry(rows, shot, point, shot, point, offset_m, offset_m / 2, 0 * offset_m, 0 * rows, bins, "layout")
