"""Results as tables, each with a JSON file beside it that says where it came from and what its columns mean."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from seabedava.arrays import Array
from seabedava.formats.described_table import Legend, export_table, write_pair
from seabedava.formats.output import staged_files
from seabedava.inversion.covariance import ERROR_SOURCES
from seabedava.pipeline import LineResult
from seabedava.project import Project
from seabedava.project_file import SUFFIX, save_project
from seabedava.seabed.depth_error import depth_errors_m, depth_interval_m
from seabedava.seabed.edits import reviewed_bins
from seabedava.seabed.flags import ROW_FLAG_MEANINGS, TRACE_FLAG_MEANINGS, RowFlag, TraceFlag, names
from seabedava.seabed.profile import Profile

Columns = dict[str, Array]

PROPERTY_UNITS = {"vp": "m_s", "vs": "m_s", "density": "kg_m3", "impedance": "kg_m2_s"}
_PROPERTY_NAMES = {"vp": "P velocity", "vs": "S velocity", "density": "bulk density", "impedance": "Vp times density"}

COLUMN_MEANINGS = {
    "line": "The line's name.",
    "cdp": "The midpoint bin, counted from 1 in the direction of shooting.",
    "shot": "The file's shot number; in a profile, that of the nearest shot.",
    "x_m": "Easting of the bin; empty if the survey has no coordinates.",
    "y_m": "Northing of the bin; empty if the survey has no coordinates.",
    "distance_m": "Along the line from the first bin.",
    "water_depth_m": "Below the sea surface, from the picks. Not corrected for tide.",
    **{
        f"{name}{part}_{unit}": meaning.format(_PROPERTY_NAMES[name])
        for name, unit in PROPERTY_UNITS.items()
        for part, meaning in {
            "": "Best estimate of {}.",
            "_lo95": "Lower end of the 95 % interval of {}.",
            "_hi95": "Upper end of the 95 % interval of {}.",
        }.items()
    },
    "vs_resolved": "true only where the data limit Vs on both sides; otherwise only its upper end means much.",
    "traces_used": "Traces that the row rests on.",
    "min_angle_deg": "Smallest angle of incidence used.",
    "max_angle_deg": "Largest angle of incidence used.",
    "misfit": "RMS residual of the fit, in standard deviations; about 1 or less if the seabed explains the curve.",
    "quality": "good: fit to hand over. suspect: numbers given, read the flags. rejected: no properties.",
    "flags": "Reasons for doubt, joined by semicolons.",
    "water_depth_lo95_m": "Lower end of the 95 % interval of the water depth, apart from the tide.",
    "water_depth_hi95_m": "Upper end of the 95 % interval of the water depth, apart from the tide.",
    "bins_pooled": "Neighbouring bins, this one included, whose traces make the curve.",
    **{
        f"{name}_main_error": f"The largest source of error in {_PROPERTY_NAMES[name]}."
        for name in ("vp", "vs", "density")
    },
    "reviewed": "true where the interpreter has looked at a doubtful stretch and accepted it. Its flags still hold.",
    "channel": "The file's channel number.",
    "offset_m": "From the source to the centre of the group.",
    "time_ms": "When the seabed's reflection begins, after the shot.",
    "angle_deg": "Angle of incidence on the seabed.",
    "rpp": "Reflection coefficient; past the critical angle, its magnitude. Empty if the line has no scale.",
    "rpp_sd": "Its standard deviation from noise and interference, without the errors of the calibration.",
    "status": "used, outside (beyond the angle range) or rejected.",
}
_DECIMALS = {"_kg_m2_s": 0, "_m_s": 1, "_kg_m3": 1, "_m": 2, "_deg": 2, "_ms": 4, "misfit": 2, "rpp": 5, "rpp_sd": 5}


def property_columns(profile: Profile) -> Columns:
    columns: Columns = {}
    for index, (name, unit) in enumerate(PROPERTY_UNITS.items()):
        # The ends are rounded outwards, so that an interval never shrinks on its way into a table.
        steps = 10.0 ** decimals_of(f"{name}_{unit}")
        columns[f"{name}_{unit}"] = profile.value[:, index]
        columns[f"{name}_lo95_{unit}"] = np.floor(profile.low95[:, index] * steps + 1e-3) / steps
        columns[f"{name}_hi95_{unit}"] = np.ceil(profile.high95[:, index] * steps - 1e-3) / steps
        if name == "vs":
            columns["vs_resolved"] = profile.vs_resolved
    return columns | {
        "traces_used": profile.traces_used,
        "min_angle_deg": profile.min_angle_deg,
        "max_angle_deg": profile.max_angle_deg,
        "misfit": profile.misfit,
        "quality": profile.quality,
        "flags": names(profile.flags, RowFlag),
    }


def profile_columns(result: LineResult) -> Columns:
    bins, profile = result.geometry.bins, result.profile
    depth_m = result.water_depth_m
    low_m, high_m = depth_interval_m(
        depth_m, depth_errors_m(result.geometry, result.calibration, result.picks, depth_m)
    )
    main = np.array(ERROR_SOURCES)[np.nan_to_num(profile.variance_shares).argmax(axis=2)]
    main[np.isnan(profile.value[:, 0])] = ""
    return {
        "line": np.full(len(bins.cdp), result.record.name),
        "cdp": bins.cdp,
        "shot": bins.shot,
        "x_m": bins.x_m,
        "y_m": bins.y_m,
        "distance_m": bins.distance_m,
        "water_depth_m": depth_m,
        **property_columns(profile),
        "bins_pooled": profile.bins_pooled,
        "water_depth_lo95_m": low_m,
        "water_depth_hi95_m": high_m,
        **{f"{name}_main_error": main[:, index] for index, name in enumerate(("vp", "vs", "density"))},
        "reviewed": reviewed_bins(result.record.edits, result.geometry),
    }


def pick_columns(result: LineResult) -> Columns:
    geometry, picks = result.geometry, result.picks
    has_rpp = np.isfinite(picks.time_s) & result.calibration.has_scale
    return {
        "line": np.full(len(geometry.shot), result.record.name),
        "shot": geometry.shot,
        "channel": geometry.channel,
        "cdp": geometry.bins.cdp[geometry.bin_index],
        "offset_m": geometry.offset_m,
        "time_ms": 1000 * picks.time_s,
        "angle_deg": picks.angle_deg,
        "rpp": np.where(has_rpp, picks.value, np.nan),
        "rpp_sd": np.where(has_rpp, np.hypot(picks.noise_sd, picks.interference_sd), np.nan),
        "status": result.status,
        "flags": names(picks.flags, TraceFlag),
    }


def decimals_of(column: str) -> int:
    return next((count for ending, count in _DECIMALS.items() if column.endswith(ending)), 0)


PROFILE_LEGEND = Legend(COLUMN_MEANINGS, ROW_FLAG_MEANINGS, decimals_of)
PICKS_LEGEND = Legend(COLUMN_MEANINGS, TRACE_FLAG_MEANINGS, decimals_of)


def export_profile(path: Path, results: Sequence[LineResult]) -> None:
    export_table(path, _stacked([profile_columns(result) for result in results]), PROFILE_LEGEND, _origin(results))


def export_picks(path: Path, results: Sequence[LineResult]) -> None:
    export_table(path, _stacked([pick_columns(result) for result in results]), PICKS_LEGEND, _origin(results))


def export_run(folder: Path, project: Project, results: Sequence[LineResult]) -> None:
    """profile.csv, picks.csv and the project: all of them or none."""
    project.refuse_to_overwrite(
        *(folder / f"{table}.{kind}" for table in ("profile", "picks") for kind in ("csv", "json"))
    )
    with staged_files(folder) as stage:
        write_pair(
            stage / "profile.csv",
            _stacked([profile_columns(result) for result in results]),
            PROFILE_LEGEND,
            _origin(results),
        )
        write_pair(
            stage / "picks.csv", _stacked([pick_columns(result) for result in results]), PICKS_LEGEND, _origin(results)
        )
        save_project(stage / f"project{SUFFIX}", project, {result.record.name: result for result in results}, folder)


def _stacked(tables: list[Columns]) -> Columns:
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


def _origin(results: Sequence[LineResult]) -> dict[str, object]:
    processing = results[0].processing
    return {
        "seed": processing.inversion.seed,
        "settings": processing.model_dump(mode="json"),
        "inputs": [
            {"line": result.record.name, "role": role, "path": path, "sha256": result.record.checksums[role]}
            for result in results
            for role, path in result.record.files.items()
        ],
        "lines": [_about_line(result) for result in results],
    }


def _about_line(result: LineResult) -> dict[str, object]:
    record, calibration = result.record, result.calibration
    return {
        "name": record.name,
        "survey": record.survey.model_dump(mode="json"),
        "edits": [edit.model_dump(mode="json", exclude_none=True) for edit in record.edits],
        "warnings": result.warnings,
        "calibration": {
            "wavelet": "signature" if calibration.pulse_angle_deg is None else "from the data",
            "scale_from": calibration.scale_origin or None,
            "scale_sd_percent": 100 * calibration.scale_sd if calibration.has_scale else None,
            "water_velocity_m_s": calibration.sounding.spread.water_velocity_m_s,
            "water_velocity_sd_m_s": calibration.velocity_sd_m_s,
            "source_depth_m": calibration.tow_depths_m[0],
            "source_depth_sd_m": calibration.tow_sd_m[0],
            "streamer_depths_m": calibration.tow_depths_m[1:].round(3),
            "streamer_depths_sd_m": calibration.tow_sd_m[1:].round(3),
            "channel_gains": calibration.response.channel_gain.round(4),
        },
    }
