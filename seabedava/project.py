"""What a user decides: which files, described how, processed how, and edited where."""

from collections.abc import Iterable
from itertools import chain, count, product
from pathlib import Path
from typing import Self

from pydantic import Field, model_validator

from seabedava.column import Column
from seabedava.errors import InputError
from seabedava.formats.output import checksum
from seabedava.inversion.settings import InversionSettings
from seabedava.processing.flow import Flow
from seabedava.processing.velocities import VelocityFunction
from seabedava.progress import SILENT, Monitor
from seabedava.seabed.edits import Edit
from seabedava.seabed.settings import RppSettings
from seabedava.settings import Settings, changed
from seabedava.survey.acquisition import Position, Survey


class Processing(Settings):
    """Shared by all lines of a project. Also the content of a settings file."""

    flow: Flow = Flow()
    rpp: RppSettings = RppSettings()
    inversion: InversionSettings = InversionSettings()


class Horizon(Settings):
    """A reflector of the stack, as the user has marked it. It is tracked between and beyond the marks."""

    name: str = Field(min_length=1)
    cdps: tuple[int, ...] = Field(min_length=1)  # rising
    times_ms: tuple[float, ...]
    q: float = Field(
        default=80.0,
        ge=5,
        le=10_000,
        title="Q",
        description="Of the ground between seabed and horizon, to make up for attenuation: about 30 in sand and 150 "
        "in clay. Its inverse is taken as known to half its size, and no better than 0.01.",
    )

    @model_validator(mode="after")
    def _marks_are_in_order(self) -> Self:
        if len(self.cdps) != len(self.times_ms) or list(self.cdps) != sorted(set(self.cdps)):
            raise ValueError("a horizon needs rising cdps, and a time for each")
        return self

    def with_mark(self, cdp: int, time_ms: float) -> Self:
        marks = dict(sorted((dict(zip(self.cdps, self.times_ms, strict=True)) | {cdp: time_ms}).items()))
        return changed(self, cdps=tuple(marks), times_ms=tuple(marks.values()))


class LineRecord(Settings):
    name: str = Field(min_length=1)
    path: Path
    more_paths: tuple[Path, ...] = ()  # further files of the same line
    survey: Survey
    checksums: dict[str, str]  # by the keys of `files`
    edits: tuple[Edit, ...] = ()
    calibration_edits: tuple[Edit, ...] = ()  # those in force when the calibration was last renewed
    velocities: tuple[VelocityFunction, ...] = ()  # the user's own, by rising cdp; with none, they are picked
    horizons: tuple[Horizon, ...] = ()

    @classmethod
    def of(cls, name: str, path: Path, survey: Survey, monitor: Monitor = SILENT, more: Iterable[Path] = ()) -> Self:
        """Reads each file once, for its checksum."""
        return cls(
            name=name,
            path=path.absolute(),
            more_paths=tuple(one.absolute() for one in more),
            survey=survey,
            checksums={},
        ).with_present_files(monitor)

    @property
    def files(self) -> dict[str, Path]:
        layout = self.survey.layout
        named = {
            "data": self.path,
            **{f"data {number}": path for number, path in enumerate(self.more_paths, 2)},
            "signature": self.survey.source.signature,
            "navigation": layout.navigation if layout else None,
        }
        return {role: path for role, path in named.items() if path is not None}

    def with_files(self, files: dict[str, Path]) -> Self:
        """The same line with its files somewhere else."""
        files, survey = self.files | files, self.survey
        source = changed(survey.source, signature=files.get("signature"))
        layout = survey.layout and changed(survey.layout, navigation=files.get("navigation"))
        more = tuple(path for role, path in files.items() if role.startswith("data "))
        return changed(self, path=files["data"], more_paths=more, survey=changed(survey, source=source, layout=layout))

    def with_present_files(self, monitor: Monitor = SILENT) -> Self:
        """Take the files as they are now."""
        return changed(self, checksums={role: checksum(path, monitor) for role, path in self.files.items()})

    def with_checksum_of(self, role: str, monitor: Monitor = SILENT) -> Self:
        """Take one file as it is now."""
        return changed(self, checksums=self.checksums | {role: checksum(self.files[role], monitor)})

    def file_problems(self, monitor: Monitor = SILENT) -> dict[str, str]:
        """For each file that is not as it was, "missing" or "changed"."""
        problems = {}
        for role, path in self.files.items():
            if not path.is_file():
                problems[role] = "missing"
            elif checksum(path, monitor) != self.checksums.get(role):
                problems[role] = "changed"
        return problems


class EngineeringSettings(Settings):
    """They act only on what is handed over, so a change makes no result stale."""

    grain_density_kg_m3: float = Field(
        default=2650.0, ge=1800, le=3500, title="Grain density", description="Of the mineral grains, for porosity."
    )
    strength_factor_kpa: float | None = Field(
        default=None,
        gt=0,
        le=1e4,
        title="Strength factor a",
        description="Your own, for undrained shear strength as a·Vs^b in kPa, with Vs in m/s. None is supplied.",
    )
    strength_exponent: float | None = Field(
        default=None, gt=0, le=4, title="Strength exponent b", description="Goes with the strength factor."
    )
    core_reach_m: float = Field(
        default=100.0,
        gt=0,
        le=5000,
        title="Reach of a core",
        description="It is compared with lines that pass this near.",
    )

    @model_validator(mode="after")
    def _has_both_or_neither(self) -> Self:
        if (self.strength_factor_kpa is None) != (self.strength_exponent is None):
            raise ValueError("give both strength_factor_kpa and strength_exponent, or neither")
        return self


MEASURED_QUANTITIES = (
    *("vp_m_s", "vs_m_s", "density_kg_m3", "unit_weight_kn_m3"),
    *("porosity_percent", "gmax_mpa", "shear_strength_kpa", "water_depth_m"),
)


class Core(Settings):
    """One row of a table of cores and CPTs."""

    name: str = Field(min_length=1, description="The core's or CPT's name.")
    x_m: float | None = Field(default=None, description="Easting, in the lines' grid.")
    y_m: float | None = Field(default=None, description="Northing.")
    line: str | None = Field(default=None, description="The only line that it is compared with.")
    cdp: int | None = Field(default=None, ge=1, description="Its bin, for a line without coordinates.")
    depth_m: float | None = Field(default=None, ge=0, le=500, description="Of the measurement, below the seabed.")
    vp_m_s: float | None = Field(default=None, ge=100, le=6000, description="P velocity.")
    vs_m_s: float | None = Field(default=None, ge=5, le=4000, description="S velocity.")
    density_kg_m3: float | None = Field(default=None, ge=1000, le=3200, description="Bulk density.")
    unit_weight_kn_m3: float | None = Field(default=None, ge=9.81, le=31, description="Total unit weight.")
    porosity_percent: float | None = Field(default=None, ge=1, le=100, description="Porosity, not as a fraction.")
    gmax_mpa: float | None = Field(default=None, gt=0, le=40_000, description="Small-strain shear modulus.")
    shear_strength_kpa: float | None = Field(default=None, gt=0, le=100_000, description="Undrained shear strength.")
    water_depth_m: float | None = Field(default=None, gt=0, le=12_000, description="Below the sea surface.")

    @model_validator(mode="after")
    def _is_placed_and_measured(self) -> Self:
        if None in (self.x_m, self.y_m) and self.cdp is None:
            raise ValueError(f"{self.name} has no position. Give it x_m and y_m, or line and cdp")
        if all(getattr(self, name) is None for name in MEASURED_QUANTITIES):
            raise ValueError(f"{self.name} has no measured value. Give any of {', '.join(MEASURED_QUANTITIES)}")
        return self


class Project(Settings):
    lines: tuple[LineRecord, ...] = ()
    processing: Processing = Processing()
    engineering: EngineeringSettings = EngineeringSettings()
    cores: tuple[Core, ...] = ()
    columns: tuple[Column, ...] = ()  # of waveform inversions

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        if len({line.name for line in self.lines}) < len(self.lines):
            raise ValueError("two lines have the same name")
        return self

    def line(self, name: str) -> LineRecord:
        return {line.name: line for line in self.lines}[name]

    def with_line_renamed(self, old: str, new: str) -> Self:
        def renamed(line: LineRecord) -> LineRecord:
            known, survey = line.survey.known_seabed, line.survey
            if known is not None and known.line == old:
                survey = changed(survey, known_seabed=changed(known, line=new))
            return changed(line, name=new if line.name == old else line.name, survey=survey)

        cores = tuple(changed(core, line=new) if core.line == old else core for core in self.cores)
        columns = tuple(changed(one, line=new) if one.line == old else one for one in self.columns)
        return changed(self, lines=tuple(map(renamed, self.lines)), cores=cores, columns=columns)

    def columns_of(self, line: str) -> list[Column]:
        return sorted((one for one in self.columns if one.line == line), key=lambda one: one.cdp)

    def with_column(self, column: Column) -> Self:
        """In place of an earlier one at its place."""
        others = (one for one in self.columns if (one.line, one.cdp) != (column.line, column.cdp))
        return changed(self, columns=(*others, column))

    def with_grid(self, names: Iterable[str], epsg: int) -> Self:
        """With that EPSG code for these lines."""
        for record in map(self.line, list(names)):
            self = self.with_line(changed(record, survey=changed(record.survey, position=Position(epsg=epsg))))
        return self

    def refuse_to_overwrite(self, *paths: Path) -> None:
        """Raises `InputError` if writing there would destroy an input file, under whatever name."""
        for line in self.lines:
            for (role, file), path in product(line.files.items(), paths):
                if file.resolve() == path.resolve() or (file.exists() and path.exists() and file.samefile(path)):
                    raise InputError(f"{path}: this is the {role} file of line {line.name}. Choose another name.")

    def with_line(self, record: LineRecord) -> Self:
        """In place of the line of that name, or else after the others."""
        return changed(self, lines=tuple(({line.name: line for line in self.lines} | {record.name: record}).values()))


def unused_name(path: Path, taken: Iterable[str]) -> str:
    """The file's name without its extension; on a clash with its folder's before it, and then numbered."""
    taken = set(taken)
    names = chain([path.stem, f"{path.absolute().parent.name}-{path.stem}"], (f"{path.stem} ({n})" for n in count(2)))
    return next(name for name in names if name not in taken)
