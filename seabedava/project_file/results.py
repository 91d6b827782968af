"""The schemas of a line's result and of a waveform column. The keys on the left are the file's own."""

from typing import Any

from seabedava.column import Bands, Bed, Column, Fit
from seabedava.inversion.covariance import ERROR_SOURCES
from seabedava.physics.arrival import Spread
from seabedava.picking.arrival_model import ArrivalModel
from seabedava.picking.bathymetry import Bathymetry
from seabedava.picking.depth import DEPTH_ERROR_SOURCES
from seabedava.pipeline import LineResult
from seabedava.processing.band import Band
from seabedava.processing.flow import Flow
from seabedava.project_file.decisions import LINE, PROCESSING
from seabedava.project_file.schema import (
    BOOLEAN,
    NUMBER,
    TEXT,
    WHOLE,
    ArrayOf,
    Context,
    Flags,
    LastAxis,
    ListOf,
    Maybe,
    Record,
    SettingsOf,
    TableOf,
    TuplesOf,
    expect,
)
from seabedava.qc.flags import RowFlag, TraceFlag
from seabedava.qc.windows import Frame
from seabedava.seabed.profile import Profile
from seabedava.seabed.response import Response
from seabedava.seabed.results import Calibration, Picks
from seabedava.survey.geometry import Bins, Geometry

_BY_TRACE, _WHOLE_BY_TRACE = ArrayOf(float, "traces"), ArrayOf(int, "traces")
_BY_CDP, _WHOLE_BY_CDP = ArrayOf(float, "cdps"), ArrayOf(int, "cdps")
_BY_NODE = ArrayOf(float, "nodes")
_TEXTS = ListOf(TEXT)

_CDPS = Record(
    Bins,
    cdp=_WHOLE_BY_CDP,
    shot=_WHOLE_BY_CDP,
    x_m=_BY_CDP,
    y_m=_BY_CDP,
    distance_m=_BY_CDP,
    fold=_WHOLE_BY_CDP,
    spacing_m=NUMBER,
)
_GEOMETRY = Record(
    Geometry,
    trace_index=_WHOLE_BY_TRACE,
    shot=_WHOLE_BY_TRACE,
    channel=_WHOLE_BY_TRACE,
    shot_index=_WHOLE_BY_TRACE,
    channel_index=_WHOLE_BY_TRACE,
    offset_m=_BY_TRACE,
    source_distance_m=("source_m", _BY_TRACE),
    midpoint_distance_m=("midpoint_m", _BY_TRACE),
    cdp_index=("bin_index", _WHOLE_BY_TRACE),
    cdps=("bins", _CDPS),
    offsets_from=("origin", TEXT),
    epsg=Maybe(WHOLE),
)

_WINDOW = Record(
    Frame,
    band=Record(Band, low_hz=NUMBER, high_hz=NUMBER, period_s=NUMBER),
    flow=SettingsOf(Flow),
    sample_interval_s=("interval_s", NUMBER),
    decimation=WHOLE,
    samples=("size", WHOLE),
    ghost_half_span_s=("ghosts_s", NUMBER),
)
_SPREAD = Record(
    Spread,
    water_velocity_m_s=NUMBER,
    source_depth_m=NUMBER,
    receiver_depth_m=ArrayOf(float, "channels"),
    group_length_m=NUMBER,
    hydrophones_per_group=("hydrophones", WHOLE),
)
_ARRIVAL_MODEL = Record(
    ArrivalModel,
    window=("frame", _WINDOW),
    spread=_SPREAD,
    wavelet_spectrum=("pulse", ArrayOf(complex, "frequencies")),
    wavelet_delay_s=("delay_s", NUMBER),
    tilt_share=NUMBER,
)
_BATHYMETRY = Record(
    Bathymetry, distance_m=_BY_NODE, normal_depth_m=_BY_NODE, dip_rad=_BY_NODE, is_measured=ArrayOf(bool, "nodes")
)
_RESPONSE = Record(
    Response,
    unknowns=ArrayOf(float, "unknowns"),
    covariance_factor=("errors", ArrayOf(float, "unknowns", "unknowns")),
)
_CALIBRATION = Record(
    Calibration,
    arrival_model=("sounding", _ARRIVAL_MODEL),
    bathymetry=_BATHYMETRY,
    wavelet_angle_deg=("pulse_angle_deg", Maybe(NUMBER)),
    wavelet_is_doubtful=("pulse_is_doubtful", BOOLEAN),
    misses_wide_angles=BOOLEAN,
    tow_modes_m=ArrayOf(float, "tow depths", "tow modes"),
    water_velocity_sd_m_s=("velocity_sd_m_s", NUMBER),
    shot_strength=ArrayOf(float, "shots"),
    shot_strength_sd=("shot_sd", NUMBER),
    response=_RESPONSE,
    scale_from=("scale_origin", TEXT),
    has_conflict=BOOLEAN,
    has_gain=BOOLEAN,
    depth_checks=_TEXTS,
    warnings=_TEXTS,
)

_PICKS = Record(
    Picks,
    rpp=("value", _BY_TRACE),
    rpp_noise_sd=("noise_sd", _BY_TRACE),
    rpp_interference_sd=("interference_sd", _BY_TRACE),
    distortion=_BY_TRACE,
    phase_rad=_BY_TRACE,
    time_s=_BY_TRACE,
    time_sd_s=_BY_TRACE,
    angle_deg=_BY_TRACE,
    water_depth_m=("depth_m", _BY_TRACE),
    water_depth_sd_m=("depth_sd_m", LastAxis(DEPTH_ERROR_SOURCES, _BY_TRACE)),
    flags=Flags(TraceFlag, "traces"),
    usable=ArrayOf(bool, "traces"),
)

_PROPERTIES = LastAxis(("vp_m_s", "vs_m_s", "density_kg_m3", "impedance_kg_m2_s"), _BY_CDP)
_PROFILE = Record(
    Profile,
    value=_PROPERTIES,
    low95=_PROPERTIES,
    high95=_PROPERTIES,
    elastic=LastAxis(("value", "low95", "high95"), LastAxis(("gmax_pa", "poisson_ratio"), _BY_CDP)),
    vs_resolved=ArrayOf(bool, "cdps"),
    variance_shares=LastAxis(ERROR_SOURCES, ArrayOf(float, "cdps", 3)),  # of Vp, Vs and density
    misfit=_BY_CDP,
    traces_used=_WHOLE_BY_CDP,
    supergather_cdps=("bins_pooled", _WHOLE_BY_CDP),
    min_angle_deg=_BY_CDP,
    max_angle_deg=_BY_CDP,
    flags=Flags(RowFlag, "cdps"),
)


class _LineResult(Record):
    def read(self, stored: Any, context: Context) -> LineResult:
        result: LineResult = super().read(stored, context)
        _check_lengths(stored, context)
        return result


def _check_lengths(stored: dict[str, Any], context: Context) -> None:
    """What the names of the axes cannot say: how one length follows from another, or from an index."""
    lengths = context.lengths
    for axis, key in {"cdps": "cdp_index", "shots": "shot_index", "channels": "channel_index"}.items():
        index = stored["geometry"][key]
        is_within = index.size and index.min() >= 0 and index.max() < lengths[axis]
        expect(is_within, f"the geometry refers to {axis} that are not stored")
    expect(lengths["tow depths"] == 1 + lengths["channels"], "the tow depths do not fit the channels")
    # The two are the scale and the trend with angle.
    expect(lengths["unknowns"] == lengths["tow modes"] + 2 + lengths["channels"], "the gains do not fit the channels")
    window = stored["calibration"]["arrival_model"]["window"]
    expect(window["samples"] > 0 and float(window["sample_interval_s"]) > 0, "the wavelet's window is empty")
    expect(lengths["frequencies"] == len(_WINDOW.read(window, context).frequency_hz), "the wavelet is not whole")


LINE_RESULT = _LineResult(
    LineResult,
    ("remeasured",),  # a cache
    line=("record", LINE),
    processing=PROCESSING,
    geometry=_GEOMETRY,
    calibration=_CALIBRATION,
    automatic_picks=("automatic", _PICKS),
    picks=_PICKS,
    profile=_PROFILE,
    warnings=_TEXTS,
)

_BY_LAYER, _BY_OFFSET, _GATHER = TuplesOf("layers"), TuplesOf("offsets"), TuplesOf("offsets", "samples")
_BANDS = Record(Bands, median=_BY_LAYER, low66=_BY_LAYER, high66=_BY_LAYER, low95=_BY_LAYER, high95=_BY_LAYER)
_BED = Record(
    Bed,
    kind=TEXT,
    top_m=NUMBER,
    thickness_m=NUMBER,
    vp_m_s=NUMBER,
    density_kg_m3=NUMBER,
    impedance_drop_percent=NUMBER,
    probability=NUMBER,
    gas_saturation=Maybe(NUMBER),
)
_FIT = Record(
    Fit,
    offset_m=_BY_OFFSET,
    start_ms=_BY_OFFSET,
    sample_interval_ms=("interval_ms", NUMBER),
    observed=_GATHER,
    modelled=_GATHER,
    misfit_by_offset=TableOf(ListOf(NUMBER, "offsets")),
    noise_by_offset=_BY_OFFSET,
    misfit_by_generation=ListOf(ListOf(ListOf(NUMBER), 2)),
    residual_over_noise=NUMBER,
    unexplained_percent=NUMBER,
)
COLUMN = Record(
    Column,
    ("line", "cdp", "settings"),  # they are among the decisions
    inputs_digest=("origin", TEXT),
    water_depth_m=NUMBER,
    low_hz=NUMBER,
    high_hz=NUMBER,
    reference_hz=NUMBER,
    qp=NUMBER,
    vp_m_s=_BANDS,
    vs_m_s=_BANDS,
    density_kg_m3=_BANDS,
    impedance_kg_m2_s=_BANDS,
    poisson_ratio=_BANDS,
    search_window_low_m_s=("window_low_m_s", _BY_LAYER),
    search_window_high_m_s=("window_high_m_s", _BY_LAYER),
    search_window_from=("window_origin", TEXT),
    runs_used=WHOLE,
    beds=ListOf(_BED),
    fit=_FIT,
    flags=_TEXTS,
    warnings=_TEXTS,
)
