"""The manual's reference pages, made from the declarations. `python -m tests.reference_pages` writes them."""

from pathlib import Path
from typing import Literal, get_args, get_origin

from seabedava.column import Evolution, WaveformSettings
from seabedava.formats.reading import HeaderFields, Reading
from seabedava.formats.settings_file import allowed_range
from seabedava.handover.legend import COLUMN_MEANINGS, DIFFERENCE_MEANINGS
from seabedava.inversion.settings import InversionSettings
from seabedava.processing.flow import STEP_TYPES
from seabedava.processing.velocity_file import VELOCITY_LEGEND
from seabedava.project import Core, EngineeringSettings
from seabedava.qc.flags import REJECTING_ROW_FLAGS, ROW_FLAG_MEANINGS, TRACE_FLAG_MEANINGS
from seabedava.seabed.settings import RppSettings
from seabedava.survey.acquisition import KnownSeabed, Layout, Position, Source, Streamer, Water
from seabedava.waveform.ensemble import FLAG_MEANINGS
from seabedava.waveform.tables import LAYER_LEGEND

DOCS = Path(__file__).parents[1] / "docs"
STAGES = "stage_one", "stage_two"
NOTE = "<!-- Made by `python -m tests.reference_pages`. -->"

SETTINGS = """# Settings

{note}

Every key carries its unit in its name. The window's forms show the same settings.

## The survey file

It describes one survey: see [Input](input.md). The tables from `[layout]` on are optional.

{survey}
## The settings file

`--settings FILE` on the command line. Each table that it has replaces the default or the project's own, and options
on the command line go over both.

{processing}
## Steps of the flow

Each is a `[[flow.steps]]` table of the settings file, with its `kind`. With `enabled = false` it stays in the flow,
unused. [The processing flow](flow.md) has an example.

{steps}
## Engineering

They are kept in the project, and set in the Profile panel or by options of `seabedava export`.

{engineering}
## Waveform inversion

[`seabedava waveform --settings FILE`](waveform.md) takes a file of its own, with these keys at its top.

{waveform}
### `[stage_one]` and `[stage_two]`

{stages}"""

TABLES = """# Result tables

{note}

Tables are UTF-8 with commas and one header row, and an empty cell is no value. Text that a spreadsheet would take
for a formula gets a leading apostrophe. A JSON file beside each table holds the version, the input files with their
checksums, the settings, the seed, the calibration, the edits, the warnings and the meaning of each column.

`profile.csv` has a row for each midpoint bin, including those that failed. The engineering table adds the
columns from `sediment_class` to `empirical_grain_size_hi95_phi`. `picks.csv` has a row for each trace.
`seabedava invert` writes `cdp` and the profile's columns from `vp_m_s` to `flags`.

[Reading the results](results.md) says how to use them.

## Columns

{columns}
## Flags of a row

{row_flags}
## Flags of a trace

{trace_flags}
## Velocities

`velocities.csv` has a row for each pick. [`seabedava image`](commands.md#image) writes it, and reads it back.

{velocities}
## Layers

`layers.csv` has a row for each layer of [a waveform column](waveform.md). Vp, Vs, density and impedance, their 95 %
intervals, `line` and `cdp` are named as in the profile. Its JSON file adds the band, the fit and each bed, with the
constants of any gas.

{layers}
## Flags of a column

Each makes its rows suspect.

{column_flags}
## A table of cores

{cores}
## Differences from cores

{differences}"""


def table(header, rows):
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, ["---"] * len(header), *rows])


def default_of(field):
    if field.is_required():
        return "needed"
    return "unset" if field.default in (None, ()) else str(field.default).lower().removesuffix(".0")


def range_of(field):
    choices = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
    return ", ".join(f"`{choice}`" for choice in choices) or allowed_range(field)


def keys_of(model, without=()):
    return table(
        ["key", "default", "range", "meaning"],
        [
            [f"`{key}`", default_of(field), range_of(field), f"{field.title}. {field.description}"]
            for key, field in model.model_fields.items()
            if field.title and key not in without
        ],
    )


def sections(models):
    return "\n".join(f"### `[{name}]`\n\n{keys_of(model)}" for name, model in models.items())


def step_section(step):
    head = f"### `{step.model_fields['kind'].default}`\n\n{step.purpose}\n"
    has_settings = step.model_fields.keys() > {"kind", "enabled"}
    return f"{head}\n{keys_of(step, without=('enabled',))}" if has_settings else head


def stages():
    defaults = [WaveformSettings.model_fields[name].default for name in STAGES]
    return table(
        ["key", "stage 1", "stage 2", "range", "meaning"],
        [
            [f"`{key}`", *(str(getattr(one, key)) for one in defaults), range_of(field), field.description]
            for key, field in Evolution.model_fields.items()
        ],
    )


def meanings(by_name, heading="column"):
    return table([heading, "meaning"], [[f"`{name}`", text] for name, text in by_name.items()])


def flag_meanings(by_flag):
    return meanings({flag.name.lower(): text for flag, text in by_flag.items()}, "flag")


def pages():
    survey = {"water": Water, "source": Source, "streamer": Streamer}
    survey |= {"layout": Layout, "position": Position, "known_seabed": KnownSeabed}
    survey |= {"segy": Reading, "segy.fields": HeaderFields}
    row_flags = [
        [f"`{flag.name.lower()}`", "rejected" if flag in REJECTING_ROW_FLAGS else "suspect", meaning]
        for flag, meaning in ROW_FLAG_MEANINGS.items()
    ]
    return {
        "settings.md": SETTINGS.format(
            note=NOTE,
            survey=sections(survey),
            steps="\n".join(map(step_section, STEP_TYPES)),
            engineering=keys_of(EngineeringSettings),
            waveform=keys_of(WaveformSettings, without=("depth_m", "layer_m", *STAGES)),
            stages=stages(),
            processing=sections({"rpp": RppSettings, "inversion": InversionSettings}),
        ),
        "tables.md": TABLES.format(
            note=NOTE,
            columns=meanings(COLUMN_MEANINGS),
            velocities=meanings(VELOCITY_LEGEND.meanings),
            layers=meanings(dict(one for one in LAYER_LEGEND.meanings.items() if one not in COLUMN_MEANINGS.items())),
            column_flags=flag_meanings(FLAG_MEANINGS),
            cores=table(
                ["column", "range", "meaning"],
                [[f"`{name}`", allowed_range(field), field.description] for name, field in Core.model_fields.items()],
            ),
            differences=meanings(DIFFERENCE_MEANINGS),
            row_flags=table(["flag", "makes the row", "meaning"], row_flags),
            trace_flags=flag_meanings(TRACE_FLAG_MEANINGS),
        ),
    }


if __name__ == "__main__":
    for name, text in pages().items():
        (DOCS / name).write_text(text, encoding="utf-8")
