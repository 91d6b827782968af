import json
from dataclasses import asdict

import numpy as np
import pytest

from seabedava.formats.info import describe
from tests.formats.files import write_traces


def test_counts_leave_out_auxiliaries_and_the_range_leaves_out_nan(tmp_path):
    samples = np.array([[1, -6], [2, np.nan], [0, 0], [8, np.inf], [0, 0]])
    fields = {"shot": [1, 1, 1, 2, 2], "code": [1, 1, 4, 1, 1], "offset": 5, "delay": 12, "weighting": 1}
    path = write_traces(tmp_path / "a.sgy", samples, **fields)
    info = json.loads(json.dumps(asdict(describe(path, stats=True)), allow_nan=False))
    expected = {"traces": 5, "samples": 2, "shots": 2, "channels": 2, "sample_interval_us": 1000, "first_sample_ms": 12}
    expected |= {"sample_format": "ieee32", "byte_order": "big", "amplitude_min": -3, "amplitude_max": 4}
    assert {key: info[key] for key in expected} == expected
    assert info["warnings"] == ["Samples that are NaN or infinite stand in 2 of the traces."]
    assert describe(path, stats=False).amplitude_max is None


def test_real_ibm_floats_raise_no_warning(shared):
    info = describe(shared / "surveys/rough/line.sgy", stats=False)
    assert (info.sample_format, info.shots, info.channels, info.warnings) == ("ibm32", 120, 48, ())


@pytest.mark.parametrize(
    ("name", "oddities"),
    [
        ("field/gom_cdp_nmo.su", ["midpoint gather", "moveout has been removed"]),
        ("field/oz18.su", ["feet", "clipped"]),
        ("field/oz30.su", ["[layout]"]),
        ("field/oz33.su", ["[layout]", "clipped"]),
        ("field/stratabox.seg", ["arc seconds", "envelope"]),
        ("segy/f3.sgy", ["462 samples", "stack"]),
    ],
)
def test_each_oddity_of_a_field_file_has_its_warning(shared, name, oddities):
    for oddity, warning in zip(oddities, describe(shared / name, stats=True).warnings, strict=True):
        assert oddity in warning
