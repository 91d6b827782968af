"""What each column of the tables means, and how many decimals it keeps."""

from seabedava.formats.described_table import Legend
from seabedava.qc.flags import ROW_FLAG_MEANINGS, TRACE_FLAG_MEANINGS
from seabedava.settings import unit_ending

INVERTED_PROPERTIES = {
    "vp_m_s": "P velocity",
    "vs_m_s": "S velocity",
    "density_kg_m3": "bulk density",
    "impedance_kg_m2_s": "Vp times density",
}
_EMPIRICAL = (
    "Only where the data fix no more than impedance. After Jackson and Richardson (2007), for "
    "siliciclastic sediment; the interval lacks their relation's own scatter."
)
_ENGINEERING_PROPERTIES = {
    "unit_weight_kn_m3": ("total unit weight", ""),
    "submerged_unit_weight_kn_m3": ("submerged unit weight", ""),
    "porosity_percent": ("porosity", "For saturated ground, so empty over gas. The grain density is taken as exact."),
    "gmax_mpa": ("small-strain shear modulus", "Where Vs is not resolved, only the upper end is given."),
    "poisson_ratio": ("undrained Poisson's ratio", "Where Vs is not resolved, only the lower end is given."),
    "shear_strength_kpa": (
        "undrained shear strength",
        "Only from the user's own a and b in a·Vs^b, taken as exact, and only where Vs is resolved.",
    ),
    "empirical_density_kg_m3": ("density from impedance alone", _EMPIRICAL),
    "empirical_porosity_percent": ("porosity from impedance alone", "As empirical_density_kg_m3."),
    "empirical_grain_size_phi": ("mean grain size from impedance alone", "As empirical_density_kg_m3."),
}
_DECIMALS = {
    **{"_kg_m2_s": 0, "_m_s": 1, "_kg_m3": 1, "_m": 2, "_deg": 2, "_ms": 4},
    **{"_kn_m3": 2, "_percent": 1, "_mpa": 2, "_kpa": 2, "_phi": 1, "misfit": 2, "rpp": 5, "rpp_sd": 5},
    **dict.fromkeys(("_ratio", "_lo95", "_hi95", "measured", "estimate", "difference"), 5),
}


def interval_names(name: str) -> tuple[str, str]:
    """The columns of the two ends: gmax_lo95_mpa and gmax_hi95_mpa for gmax_mpa."""
    unit = unit_ending(name)
    return f"{name.removesuffix(unit)}_lo95{unit}", f"{name.removesuffix(unit)}_hi95{unit}"


def decimals_of(column: str) -> int:
    return next((count for ending, count in _DECIMALS.items() if column.endswith(ending)), 0)


def _with_intervals(properties: dict[str, tuple[str, str]]) -> dict[str, str]:
    meanings = {}
    for name, (what, remark) in properties.items():
        meanings[name] = f"Best estimate of {what}. {remark}".strip()
        for column, end in zip(interval_names(name), ("Lower", "Upper"), strict=True):
            meanings[column] = f"{end} end of the 95 % interval of {what}."
    return meanings


COLUMN_MEANINGS = {
    "line": "The line's name.",
    "cdp": "The midpoint bin, counted from 1 in the direction of shooting.",
    "shot": "The file's shot number; in a profile, that of the nearest shot.",
    "x_m": "Easting of the bin; empty if the survey has no coordinates.",
    "y_m": "Northing of the bin; empty if the survey has no coordinates.",
    "distance_m": "Along the line from the first bin.",
    "water_depth_m": "Below the sea surface, from the picks. Not corrected for tide.",
    **_with_intervals({name: (what, "") for name, what in INVERTED_PROPERTIES.items()}),
    "vs_resolved": "true only where the data limit Vs on both sides; otherwise only its upper end means much.",
    "traces_used": "Traces that the row rests on; if it is an average, the most of any of its bins.",
    "min_angle_deg": "Smallest angle of incidence used.",
    "max_angle_deg": "Largest angle of incidence used.",
    "misfit": "RMS residual of the fit, in standard deviations; about 1 or less if the seabed explains the curve.",
    "quality": "good: fit to hand over. suspect: numbers given, read the flags. rejected: no properties.",
    "flags": "Reasons for doubt, joined by semicolons.",
    "water_depth_lo95_m": "Lower end of the 95 % interval of the water depth, apart from the tide.",
    "water_depth_hi95_m": "Upper end of the 95 % interval of the water depth, apart from the tide.",
    "bins_pooled": "Neighbouring bins, this one included, whose traces make the curve.",
    "vp_main_error": "The largest source of error in P velocity.",
    "vs_main_error": "The largest source of error in S velocity.",
    "density_main_error": "The largest source of error in bulk density.",
    "reviewed": "true where the interpreter has looked at a doubtful stretch and accepted it. Its flags still hold.",
    "bins_averaged": "Only in an averaged table: the bins with properties that make the row. Its place is the middle.",
    "sediment_class": "The class or range of classes that fit, after Hamilton and Bachman (1982). Empty if none does.",
    **_with_intervals(_ENGINEERING_PROPERTIES),
    "channel": "The file's channel number.",
    "offset_m": "From the source to the centre of the group.",
    "time_ms": "When the seabed's reflection begins, after the shot.",
    "angle_deg": "Angle of incidence on the seabed.",
    "rpp": "Reflection coefficient; past the critical angle, its magnitude. Empty if the line has no scale.",
    "rpp_sd": "Its standard deviation from noise and interference, without the errors of the calibration.",
    "status": "used, outside (beyond the angle range) or rejected.",
}
DIFFERENCE_MEANINGS = {
    "name": "The core or CPT.",
    "line": "A line that passes it.",
    "cdp": "The nearest bin of that line.",
    "off_line_m": "From the core to that bin.",
    "depth_m": "Of the measurement below the seabed, if given. The profile describes only the top few metres.",
    "quantity": "The column of the engineering table that is compared. Its name gives the unit.",
    "measured": "From the core or CPT.",
    "estimate": "From the seismic data. Empty where they give only a bound, or nothing.",
    "estimate_lo95": "Lower end of its 95 % interval.",
    "estimate_hi95": "Upper end of its 95 % interval.",
    "difference": "The estimate less the measured value.",
    "within_interval": "yes, no, too deep (over 5 m down), or empty if there is no interval. The core's own error is "
    "not allowed for.",
    "quality": "Of that bin's row.",
    "calibrates": "true if this core sets the line's scale. Its agreement is then no independent check.",
}

PROFILE_LEGEND = Legend(COLUMN_MEANINGS, ROW_FLAG_MEANINGS, decimals_of)
PICKS_LEGEND = Legend(COLUMN_MEANINGS, TRACE_FLAG_MEANINGS, decimals_of)
DIFFERENCES_LEGEND = Legend(DIFFERENCE_MEANINGS, {}, decimals_of)

READING_RULES = (
    "Use the good rows, with their 95 % intervals. A row is good only if it has no flag.",
    "The interval of a suspect row may not hold the truth. Read its flags first.",
    "Where vs_resolved is false, Vs and Gmax have only an upper bound, and Poisson's ratio only a lower one.",
    "Most of an interval is shared by the whole line, so averaging rows does not narrow it.",
    "The values are those of the top quarter of a wavelength or so, at the source's frequency and at very small "
    "strain. A layer thinner than a tenth of a wavelength goes unseen.",
    "Engineering properties are indicative, and do not replace cores and CPTs. The method's accuracy is measured on "
    "simulated surveys.",
)
