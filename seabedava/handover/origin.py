"""Where results came from: settings, input files and calibration."""

from collections.abc import Sequence

from seabedava.pipeline import LineResult
from seabedava.project import Processing


def origin_of(results: Sequence[LineResult]) -> dict[str, object]:
    processing = results[0].processing
    return {
        "seed": processing.inversion.seed,
        "settings": processing.model_dump(mode="json"),
        "inputs": [
            {"line": result.record.name, "role": role, "path": path, "sha256": result.record.checksums[role]}
            for result in results
            for role, path in result.record.files.items()
        ],
        "lines": [_about_line(result, processing) for result in results],
    }


def _about_line(result: LineResult, shared: Processing) -> dict[str, object]:
    record, calibration = result.record, result.calibration
    return {
        "name": record.name,
        **({} if result.processing == shared else {"settings": result.processing.model_dump(mode="json")}),
        "survey": record.survey.model_dump(mode="json"),
        "edits": [edit.model_dump(mode="json", exclude_none=True) for edit in record.edits],
        "warnings": result.warnings,
        "calibration": {
            "wavelet": "signature" if calibration.pulse_angle_deg is None else "from the data",
            "water_depth_confirmed_by": list(calibration.depth_checks),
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
