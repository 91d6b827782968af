"""The file's keys are its own: they cover the classes, and do not follow them."""

import json
import re
import zipfile
from dataclasses import dataclass, fields, is_dataclass, replace
from enum import IntFlag, auto
from pathlib import Path
from typing import get_args

import numpy as np
import pytest
from pydantic import BaseModel

from seabedava.project_file import FORMAT, load_project, read_project, save_project
from seabedava.project_file.decisions import DECISIONS
from seabedava.project_file.migrations import STEPS
from seabedava.project_file.results import COLUMN, LINE_RESULT
from seabedava.project_file.schema import NUMBER, Context, Damage, Flags, OneOf, Record, SettingsOf
from seabedava.qc.flags import RowFlag, TraceFlag
from seabedava.seabed.edits import Edit
from tests.project_samples import DATA, WITH_RESULTS, rewrite, write_sample


def parts_of(*parts):
    for part in parts:
        yield part
        if isinstance(part, Record):
            yield from parts_of(*(inner for _, inner in part.keys.values()))
        elif isinstance(part, OneOf):
            yield from parts_of(*part.records.values())
        elif hasattr(part, "inner"):
            yield from parts_of(part.inner)


def keys_of(annotation):
    """Of all settings within it, each after the key of its table, or after its kind."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        known = annotation.model_fields
        kind = f"{known['kind'].default}:" if "kind" in known else ""
        for name, field in known.items():
            yield from (f"{kind}{name}{inner}" for inner in [f".{key}" for key in keys_of(field.annotation)] or [""])
    for argument in get_args(annotation):
        yield from keys_of(argument)


PARTS = list(dict.fromkeys(parts_of(DECISIONS, LINE_RESULT, COLUMN)))


@pytest.mark.parametrize("record", [one for one in PARTS if isinstance(one, Record)], ids=lambda one: one.kind.__name__)
def test_every_field_is_in_the_schema_or_declared_as_not_stored(record):
    kind, stored = record.kind, {name for name, _ in record.keys.values()}
    own = {field.name for field in fields(kind)} if is_dataclass(kind) else set(kind.model_fields)
    assert own - stored == set(record.not_stored), "see 'Changing the format' in docs/project-file.md"
    assert all(hasattr(kind, name) for name in stored - own)


def test_every_kind_of_edit_is_in_the_schema():
    (edits,) = (one for one in PARTS if isinstance(one, OneOf))
    assert {record.kind for record in edits.records.values()} == set(get_args(get_args(Edit)[0]))


def test_every_key_of_the_settings_that_a_file_may_hold_is_still_read():
    known = {key for part in PARTS if isinstance(part, SettingsOf) for key in keys_of(part.kind)}
    assert set((DATA / "settings-keys.txt").read_text().split()) - known == set()


def test_every_older_format_has_a_step_and_a_sample():
    assert list(STEPS) == list(range(1, FORMAT))
    assert all(any(DATA.glob(f"format-{number}*.seabedava")) for number in STEPS)


def test_a_field_is_renamed_without_a_change_to_the_file():
    @dataclass
    class Before:
        delay_s: float

    @dataclass
    class After:
        lag_s: float

    stored = Record(Before, delay_s=NUMBER).write(Before(0.25), Context(Path()))
    assert Record(After, delay_s=("lag_s", NUMBER)).read(stored, Context(Path())) == After(0.25)


def test_flags_go_by_name_whatever_their_order():
    class Before(IntFlag):
        DEAD, UNUSED, WEAK = auto(), auto(), auto()

    class After(IntFlag):
        NEW, WEAK, DEAD = auto(), auto(), auto()

    def read(*flags):
        stored = Flags(Before, "traces").write(np.array(flags), Context(Path()))
        return Flags(After, "traces").read(stored, Context(Path())).tolist()

    assert read(0, Before.DEAD, Before.WEAK, Before.DEAD | Before.WEAK) == [0, 4, 2, 6]
    with pytest.raises(Damage, match="flag unused is not known"):
        read(Before.UNUSED)


@pytest.mark.parametrize(("part", "kind", "count"), [("picks", TraceFlag, 16), ("profile", RowFlag, 19)])
def test_every_flag_of_format_2_is_still_read(part, kind, count, tmp_path):
    (path := tmp_path / "p.seabedava").write_bytes(WITH_RESULTS.read_bytes())
    rewrite(path, f"results/0/{part}/flags.npy", lambda flags: 1 << np.arange(len(flags)) % count)
    flags = getattr(load_project(path)[1]["boomer é"], part).flags[:count]
    assert len({kind(int(one)).name for one in flags}) == count
    assert kind(int(flags[-1])).name == {"picks": "MANUAL_RESTORE", "profile": "CLIPPED_TRACES"}[part]


def test_the_decisions_come_first_and_results_use_the_fields_vocabulary(tmp_path):
    write_sample(path := tmp_path / "p.seabedava")
    with zipfile.ZipFile(path) as archive:
        names, line = archive.namelist(), json.loads(archive.read("lines/0.json"))
        assert str(DATA.parent.parent) not in archive.read("project.json").decode()
    assert names[0] == "project.json"
    del line["line"], line["processing"]
    assert not re.findall(r'"\w*(?:sounding|pulse|bin|row)\w*":', json.dumps(line))


def test_a_number_that_is_not_finite_is_stored_as_valid_json(tmp_path):
    project, results = load_project(WITH_RESULTS)
    result = results["air gun"]
    odd = replace(result, calibration=replace(result.calibration, shot_sd=np.nan, velocity_sd_m_s=np.float32("inf")))
    save_project(path := tmp_path / "p.seabedava", project, {"air gun": odd})
    with zipfile.ZipFile(path) as archive:
        json.loads(archive.read("lines/1.json"), parse_constant=pytest.fail)
    calibration = read_project(path).results["air gun"].calibration
    np.testing.assert_equal((calibration.shot_sd, calibration.velocity_sd_m_s), (np.nan, np.inf))
