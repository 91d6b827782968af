"""An analysis as `seabedava sensitivity` prints it."""

from seabedava.sensitivity.case import Case
from seabedava.sensitivity.intervals import expected_intervals
from seabedava.sensitivity.kernel import USABLE_DB, Decomposition, decompose
from seabedava.sensitivity.meaning import NAMES, typed_meaning


def as_object(case: Case) -> dict[str, object]:
    found, meaning = _decomposed(case), typed_meaning(case)
    return {
        "singular_values": found.singular_values.tolist(),
        "condition_number": float(found.condition_number),
        "eigenvectors": found.eigenvectors.tolist(),
        "critical_angle_deg": next(iter(case.critical_deg), None),
        "resolved": [
            name.lower() for name, holds in zip(NAMES, expected_intervals(case).resolved, strict=True) if holds
        ],
        "meaning": meaning.sentence,
        "warnings": list(meaning.notes),
    }


def as_text(case: Case) -> list[str]:
    found, meaning, settings = _decomposed(case), typed_meaning(case), case.settings
    rows = [
        f"{value:14.4g} {level_db:7.1f} {vector[0]:7.2f} {vector[1]:7.2f} {vector[2]:8.2f}"
        + f"   under {USABLE_DB:g} dB" * int(level_db < USABLE_DB)
        for value, level_db, vector in zip(found.singular_values, found.level_db, found.eigenvectors, strict=True)
    ]
    return [
        f"Seabed of Vp {settings.vp_m_s:g} m/s, Vs {settings.vs_m_s:g} m/s and {settings.density_kg_m3:g} kg/m³, "
        f"under water of {case.upper.vp_m_s:g} m/s and {case.upper.density_kg_m3:g} kg/m³",
        f"Plane waves without loss, from 0° to {int(settings.max_angle_deg)}° in steps of 1°",
        "",
        f"{'':27}eigenvector, in km/s and g/cm³",
        f"{'singular value':>14} {'dB':>7} {'Vp':>7} {'Vs':>7} {'density':>8}",
        *rows,
        f"Condition number: {found.condition_number:.4g}",
        "",
        meaning.sentence,
        meaning.evidence,
    ]


def _decomposed(case: Case) -> Decomposition:
    return decompose(case.jacobian[: case.count(case.settings.max_angle_deg)])
