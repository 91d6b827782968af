"""How to read the report, and what it assumes."""

from seabedava.handover.delivery import Delivery
from seabedava.handover.legend import READING_RULES
from seabedava_gui.report.axes import state_sample
from seabedava_gui.report.canvas import LABEL
from seabedava_gui.report.pages import Cell, Column, Pages

_STATES = {
    "good": "No flag was raised. Use the value with its interval.",
    "suspect": "Numbers are given, but a flag casts doubt on them. “What was rejected or edited” explains each flag.",
    "stale": "Worked out before the project or one of its files was last changed. It needs a new run.",
    "rejected": "No properties could be found. The position and the water depth stay, if they are known.",
}
_ASSUMPTIONS = (
    "Under each bin the seabed is one uniform, isotropic, elastic material, with a nominal loss. Gradients, roughness "
    "and echoes from the side are not modelled.",
    "Slope along the line is modelled; slope across it is not. Traces are placed at their midpoints, although they "
    "reflect up-dip of them.",
    "The records are raw. A gain is looked for, but a mild one can go unseen, and give wrong values in good rows.",
    "The source is a point. A long array is not modelled, and shows as a conflict in the calibration.",
    "The intervals allow for noise, interference, the amplitude scale, channel gains, tow depths, slope, water "
    "velocity, attenuation and the model's simplicity. Those sizes that cannot be measured are judgements.",
)
_LIMITS = (
    "The method's accuracy is measured on simulated surveys. It has not been validated against cores.",
    "A thin layer goes unseen. With a 110 Hz pulse, 1 m or less of mud over sand raises no flag: the row is then good, "
    "and describes the sand.",
    "Vs of soft ground is only an upper bound. Where it is resolved, it is the first value that an unmodelled effect "
    "bends.",
    "Where there is gas, the impedance is fixed, but not how it splits into Vp and density.",
    "Detail along the line is limited by the pooling of neighbouring bins and by the Fresnel zone, which is about 50 m "
    "across at 100 Hz in 90 m of water.",
    "Velocities are those at the source's frequency, and a little lower than a core logger's.",
    "Water depths are below the sea surface at the time of the survey. They are not corrected for tide.",
)


def add_reading(pages: Pages, delivery: Delivery) -> None:
    pages.chapter("How to read this report")
    pages.text(
        "The strength of the seabed's echo changes with the angle at which sound meets it. That change gives the "
        "seabed's P-wave velocity (Vp), S-wave velocity (Vs) and bulk density. Total unit weight, porosity, the "
        "small-strain shear modulus (Gmax) and a sediment class follow from them. A row is the result for one bin, a "
        "short piece of the line that is known by its cdp number."
    )
    for rule in READING_RULES:
        pages.text(rule.replace("vs_resolved is false", "Vs is not resolved"), bullet=True)
    if delivery.average_m is not None:
        pages.text(
            f"The profiles are averaged over {delivery.average_m:g} m, and so are the ends of their intervals. An "
            "average keeps the flags of its bins, and is suspect (“mixed”) where it spans different ground.",
            bullet=True,
        )
    pages.gap(4)
    pages.table(
        [Column("Mark", 30), Column("Quality", 50), Column("Meaning", 415)],
        [[Cell("", figure=state_sample(state)), Cell(state, style=LABEL), text] for state, text in _STATES.items()],
    )


def add_limits(pages: Pages, delivery: Delivery) -> None:
    settings = delivery.project.engineering
    own = [
        f"Porosity is for saturated ground with grains of {settings.grain_density_kg_m3:g} kg/m³, taken as exact. "
        "Sediment classes are those of Hamilton and Bachman (1982) whose mean Vp and density lie near the row's."
    ]
    if settings.strength_factor_kpa is not None:
        own.append(
            f"Undrained shear strength, in kPa, is {settings.strength_factor_kpa:g} × Vs^{settings.strength_exponent:g}"
            ", with Vs in m/s. The author of the project gave these coefficients, and they are taken as exact. It is "
            "given only where Vs is resolved."
        )
    pages.chapter("Assumptions and limits", room=300)
    pages.text(
        "The method is that of Aleardi and Tognarelli, “The limits of narrow and wide-angle AVA inversions for high "
        "Vp/Vs ratios”, with both ghosts and the hydrophone group modelled. The exact reflection coefficient is fitted "
        "to each bin's traces. The intervals come from fitting it again to many realisations of the errors."
    )
    for title, items in (("Assumptions", (*_ASSUMPTIONS, *own)), ("Limits", _LIMITS)):
        pages.heading(title)
        for item in items:
            pages.text(item, bullet=True)
