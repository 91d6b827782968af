"""From each format to the next. A step sees only JSON and arrays, and so stays true when the classes change."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from seabedava.project_file.archive import Archive, link
from seabedava.project_file.schema import Damage

Stored = dict[str, Any]


def _unchanged(*_: object) -> None:
    """For a part that a format left as it was."""


@dataclass(frozen=True)
class Step:
    """Each function changes its part in place. Results go one by one, so that a damaged one stops no other."""

    index: Callable[[Stored, Archive], None] = _unchanged  # project.json
    line_result: Callable[[Stored], None] = _unchanged  # with its arrays read, as is a column
    column: Callable[[Stored], None] = _unchanged


def migrate_index(index: Stored, written: int, archive: Archive) -> Stored:
    with _as_damage():
        for step in _steps_from(written):
            step.index(index, archive)
    return index


def migrate_line_result(stored: Stored, written: int) -> Stored:
    with _as_damage():
        for step in _steps_from(written):
            step.line_result(stored)
    return stored


def migrate_column(stored: Stored, written: int) -> Stored:
    with _as_damage():
        for step in _steps_from(written):
            step.column(stored)
    return stored


def _steps_from(written: int) -> list[Step]:
    return [step for start, step in sorted(STEPS.items()) if start >= written]


@contextmanager
def _as_damage() -> Iterator[None]:
    """Steps run before the schema has checked anything, and need not check for themselves."""
    try:
        yield
    except KeyError as error:
        raise Damage(f"the key {error.args[0]} is missing") from error
    except (TypeError, ValueError, AttributeError, IndexError) as error:
        raise Damage("a value has the wrong type or length") from error


def _rename(stored: Stored, **new_names: str) -> None:
    for old, new in new_names.items():
        stored[new] = stored.pop(old)


def _by_last_axis(values: Any, *names: str) -> Stored:
    return dict(zip(names, np.moveaxis(values, -1, 0), strict=True))


# Format 1 to 2: velocities, horizons and waveform columns.


def _line_to_2(line: Stored) -> None:
    line.setdefault("velocities", [])
    line.setdefault("horizons", [])


def _index_to_2(index: Stored, archive: Archive) -> None:
    for line in index["lines"]:
        _line_to_2(line)


# Format 2 to 3: decisions apart from results, and keys of their own in place of the names of Python fields.

_REQUEST = ("line", "cdp", "settings")
_TRACE_FLAGS_OF_2 = (
    *("dead", "weak", "reversed", "noisy", "spike", "misfire", "clipped", "killed", "muted", "off_record"),
    *("direct_wave", "off_moveout", "outlier", "manual_pick", "manual_reject", "manual_restore"),
)
_CDP_FLAGS_OF_2 = (
    *("uncalibrated", "no_data", "no_solution", "negative_polarity", "thin_layer", "narrow_angles", "low_fold"),
    *("poor_fit", "at_bound", "wide_interval", "calibration_conflict", "peak_recipe", "not_converged"),
    *("no_near_angles", "linear_bias", "stale", "mixed", "gain_applied", "clipped_traces"),
)
_ERROR_SOURCES_OF_2 = (
    *("noise", "interference", "scale", "gains", "tow_depths", "slope", "water_velocity", "attenuation", "model"),
)


def _line_to_3(line: Stored) -> None:
    for paths in line["files"].values():
        paths.setdefault("absolute", "")


def _index_to_3(index: Stored, archive: Archive) -> None:
    members = index.pop("columns", [])
    decisions = {key: index.pop(key) for key in ("lines", "processing", "engineering", "cores")}
    for line in decisions["lines"]:
        _line_to_3(line)
    index["decisions"] = decisions | {"columns": [_request_in(name, archive) for name in members]}
    lines = {name: _with_links(result) for name, result in index["results"].items()}
    index["results"] = {"lines": lines, "columns": [link(name) for name in members]}


def _request_in(member: str, archive: Archive) -> Stored | None:
    with suppress(Damage, KeyError, TypeError):
        column = archive.json(member)
        return {key: column[key] for key in _REQUEST}
    return None


def _with_links(stored: Any) -> Any:
    """An array was given by the bare name of its member."""
    if isinstance(stored, dict):
        return {key: part if key == "record" else _with_links(part) for key, part in stored.items()}
    return link(stored) if isinstance(stored, str) and stored.endswith(".npy") else stored


def _line_result_to_3(result: Stored) -> None:
    _rename(result, record="line", automatic="automatic_picks")
    _line_to_3(result["line"])
    geometry = result["geometry"]
    geometry.setdefault("epsg", None)
    _rename(geometry, source_m="source_distance_m", midpoint_m="midpoint_distance_m", origin="offsets_from")
    _rename(geometry, bin_index="cdp_index", bins="cdps")
    _calibration_to_3(result["calibration"])
    for picks in (result["automatic_picks"], result["picks"]):
        _rename(picks, value="rpp", noise_sd="rpp_noise_sd", interference_sd="rpp_interference_sd")
        _rename(picks, depth_m="water_depth_m")
        picks["water_depth_sd_m"] = _depth_errors_of_2(geometry["cdp_index"], result["calibration"], picks)
        picks["flags"] = {"names": list(_TRACE_FLAGS_OF_2), "bits": picks["flags"]}
    _profile_to_3(result["profile"])


def _depth_errors_of_2(cdp_index: Any, calibration: Stored, picks: Stored) -> Stored:
    """They were not stored, but worked out from each CDP's steepest usable pick, in this way."""
    usable, angle_deg = picks["usable"] & np.isfinite(picks["angle_deg"]), np.full(cdp_index.max() + 1, 75.0)
    np.minimum.at(angle_deg, cdp_index[usable], picks["angle_deg"][usable].astype(float))
    cosine, model = np.cos(np.radians(angle_deg))[cdp_index], calibration["arrival_model"]
    velocity_m_s = float(model["spread"]["water_velocity_m_s"])
    is_timed = calibration["wavelet_angle_deg"] is None or "multiple" in calibration["scale_from"]
    time_sd_s = (0.1 if is_timed else 0.3) * float(model["window"]["band"]["period_s"])
    depth_m = np.where(
        np.isnan(picks["water_depth_m"]), np.nanmax(picks["water_depth_m"], initial=0), picks["water_depth_m"]
    )
    return {
        "water_velocity": depth_m * float(calibration["water_velocity_sd_m_s"]) / (velocity_m_s * cosine**2),
        "timing": velocity_m_s * time_sd_s / (2 * cosine),
        "picks": 0 * cosine,
        "logged_depth": 0 * cosine,
    }


def _calibration_to_3(calibration: Stored) -> None:
    calibration.setdefault("has_gain", False)
    calibration["depth_checks"] = []
    _rename(calibration, sounding="arrival_model", scale_origin="scale_from", shot_sd="shot_strength_sd")
    _rename(calibration, pulse_angle_deg="wavelet_angle_deg", pulse_is_doubtful="wavelet_is_doubtful")
    _rename(calibration, velocity_sd_m_s="water_velocity_sd_m_s")
    _rename(calibration["response"], errors="covariance_factor")
    model = calibration["arrival_model"]
    model.setdefault("tilt_share", 1.0)
    _rename(model, frame="window", pulse="wavelet_spectrum", delay_s="wavelet_delay_s")
    _rename(model["window"], interval_s="sample_interval_s", size="samples", ghosts_s="ghost_half_span_s")
    _rename(model["spread"], hydrophones="hydrophones_per_group")


def _profile_to_3(profile: Stored) -> None:
    _rename(profile, bins_pooled="supergather_cdps")
    for key in ("value", "low95", "high95"):
        profile[key] = _by_last_axis(profile[key], "vp_m_s", "vs_m_s", "density_kg_m3", "impedance_kg_m2_s")
    elastic = _by_last_axis(profile["elastic"], "value", "low95", "high95")
    profile["elastic"] = {key: _by_last_axis(values, "gmax_pa", "poisson_ratio") for key, values in elastic.items()}
    profile["variance_shares"] = _by_last_axis(profile["variance_shares"], *_ERROR_SOURCES_OF_2)
    profile["flags"] = {"names": list(_CDP_FLAGS_OF_2), "bits": profile["flags"]}


def _column_to_3(column: Stored) -> None:
    for key in _REQUEST:
        del column[key]
    fit = column["fit"]
    lists = [(column, "window_low_m_s"), (column, "window_high_m_s")]
    lists += [(fit, key) for key in ("offset_m", "start_ms", "observed", "modelled", "noise_by_offset")]
    for name in ("vp_m_s", "vs_m_s", "density_kg_m3", "impedance_kg_m2_s", "poisson_ratio"):
        lists += [(column[name], key) for key in column[name]]
    for holder, key in lists:
        holder[key] = np.array(holder[key])
    _rename(column, window_low_m_s="search_window_low_m_s", window_high_m_s="search_window_high_m_s")
    _rename(column, origin="inputs_digest", window_origin="search_window_from")
    _rename(fit, interval_ms="sample_interval_ms")


# By the format that each starts from.
STEPS = {
    1: Step(index=_index_to_2, line_result=lambda result: _line_to_2(result["record"])),
    2: Step(index=_index_to_3, line_result=_line_result_to_3, column=_column_to_3),
}
