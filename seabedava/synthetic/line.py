"""Writes a simulated line as the files that a real survey would bring."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from seabedava.arrays import Array
from seabedava.formats.output import staged_files, write_table
from seabedava.formats.segy_writer import RecordShape, ShotRecord, write_shots
from seabedava.progress import SILENT, Monitor
from seabedava.survey.acquisition import Source, Streamer, Survey, Water
from seabedava.survey.survey_file import write_survey
from seabedava.synthetic.geometry import Bins, make_bins, map_position_m, offsets_m, receiver_depths_m, shot_distances_m
from seabedava.synthetic.recorder import Recorder
from seabedava.synthetic.shots import clean_shots
from seabedava.synthetic.source import signature
from seabedava.synthetic.spec import LineSpec
from seabedava.synthetic.wavefield import Wavefield

_SURVEY_NAME = "survey.toml"
_SIGNATURE_NAME = "signature.csv"
_STAGE = "Simulating shots"
_TEXT_HEADER = ("SIMULATED SHOT RECORDS, MADE BY SEABEDAVA. NOT FIELD DATA.",)


@dataclass(frozen=True)
class SyntheticLine:
    """The files, and the truth that they do not state."""

    segy_path: Path
    survey_path: Path
    truth: dict[str, Array]  # a row per midpoint bin that has traces, in the direction of sailing
    shot_strengths: Array  # misfires included
    channel_gains: Array  # faults included: zero if dead, negative if reversed
    receiver_depths_m: Array
    spikes: Array  # rows of shot number, channel number and sample index


def write_line(spec: LineSpec, folder: Path, monitor: Monitor = SILENT, name: str = "line.sgy") -> SyntheticLine:
    """Write the shot records, survey.toml and, if the line has one, signature.csv. The folder is made if needed."""
    survey = _stated_survey(spec)
    shape = RecordShape(spec.shots, spec.channels, spec.samples, spec.sample_interval_s)
    monitor.report(_STAGE, 0.0)
    pulse, bins = signature(spec), make_bins(spec)
    wavefield = Wavefield(spec, pulse)
    recorder = Recorder(spec, unit=float(np.abs(wavefield.perfect_reflection(bins.water_depth_m.mean())[0]).max()))
    records = _records(spec, clean_shots(wavefield, bins, spec.zones), recorder, monitor)
    with staged_files(folder) as stage:
        write_shots(stage / name, records, shape, _TEXT_HEADER)
        write_survey(survey, stage / _SURVEY_NAME)
        if spec.with_signature:
            time_ms = 1000 * spec.sample_interval_s * np.arange(pulse.size)
            write_table(stage / _SIGNATURE_NAME, {"time_ms": time_ms, "amplitude": pulse}, decimals={})
    return SyntheticLine(
        folder / name,
        folder / _SURVEY_NAME,
        _truth(spec, bins),
        recorder.shot_strengths,
        recorder.channel_gains,
        receiver_depths_m(spec),
        spikes=recorder.spikes + np.array([spec.first_shot, 1, 0]),
    )


def _records(spec: LineSpec, shots: Iterable[Array], recorder: Recorder, monitor: Monitor) -> Iterator[ShotRecord]:
    for index, (distance_m, clean) in enumerate(zip(shot_distances_m(spec), shots, strict=True)):
        x_m, y_m = map_position_m(distance_m)
        groups_m = map_position_m(distance_m - offsets_m(spec))
        yield ShotRecord(spec.first_shot + index, float(x_m), float(y_m), *groups_m, recorder.record(index, clean))
        monitor.report(_STAGE, (index + 1) / spec.shots)


def _stated_survey(spec: LineSpec) -> Survey:
    return Survey(
        water=Water(
            velocity_m_s=spec.stated_water_velocity_m_s or spec.water_velocity_m_s,
            density_kg_m3=spec.water_density_kg_m3,
        ),
        source=Source(
            depth_m=spec.stated_source_depth_m or spec.source_depth_m,
            signature=Path(_SIGNATURE_NAME) if spec.with_signature else None,
            signature_calibrated=spec.with_signature,
        ),
        streamer=Streamer(
            depth_m=spec.stated_streamer_depth_m or spec.streamer_depth_m,
            group_length_m=spec.group_length_m,
            hydrophones_per_group=spec.hydrophones,
        ),
    )


def _truth(spec: LineSpec, bins: Bins) -> dict[str, Array]:
    x_m, y_m = map_position_m(bins.distance_m)
    tops = [zone.sediments[0] for zone in spec.zones]
    by_zone = {
        "zone": np.array([top.name for top in tops]),
        **{key: np.array([getattr(top, key) for top in tops], float) for key in ("vp_m_s", "vs_m_s", "density_kg_m3")},
        "qp": np.array([top.qp for top in tops], float),
        "top_layer_m": np.array([zone.layers[0][1] if zone.layers else np.inf for zone in spec.zones]),
    }
    columns = {"x_m": x_m, "y_m": y_m, "fold": bins.fold, "water_depth_m": bins.water_depth_m}
    columns |= {key: values[bins.zone] for key, values in by_zone.items()}
    return {key: values[bins.fold > 0] for key, values in columns.items()}
