import numpy as np
import pytest

from seabedava.errors import InputError
from seabedava.survey.line import open_line
from seabedava.survey.signature import read_signature
from seabedava.survey.survey_file import read_survey
from tests.survey.lines import SURVEY, headers, write_line


def test_rows_skip_auxiliaries_and_keep_their_own_delay(tmp_path):
    path = write_line(tmp_path, headers(shots=1, channels=4), code=[4, 1, 2, 1], delay=[0, 10, 20, 30])
    line = open_line(path, SURVEY)
    assert (line.name, line.sample_interval_s, line.sample_count) == ("line 7", 0.001, 8)
    assert line.first_sample_s.tolist() == [0.01, 0.02, 0.03]
    line.read(slice(None))[:] = 9
    assert line.read(np.array([2, 1, 0]))[:, 0].tolist() == [3, 0, 1]  # the middle one is marked dead


def test_an_unknown_sample_interval_is_refused(tmp_path):
    with pytest.raises(InputError, match="disagree on the sample interval: 500 and 1000"):
        open_line(write_line(tmp_path, headers(), interval=500), SURVEY)


def write_signature(folder, time_ms, amplitude=(0, 1, -1, 0, 0)):
    rows = [f"{time},{value}" for time, value in zip(time_ms, amplitude, strict=True)]
    (folder / "gun.csv").write_text("\n".join(["time_ms,amplitude", *rows]))
    return folder / "gun.csv"


def test_rounded_signature_times_are_made_even(tmp_path):
    signature = read_signature(write_signature(tmp_path, [0, 0.06, 0.13, 0.19, 0.25]))
    np.testing.assert_allclose(signature.time_s, 62.5e-6 * np.arange(5))


@pytest.mark.parametrize(
    ("time_ms", "amplitude", "message"),
    [
        ([0, 1, 2, 4, 5], [0, 1, -1, 0, 0], "from 2 to 4"),
        ([0, 0.001, 0.002, 0.003], [0, 1, -1, 0], "seconds"),
        ([0, 1, 2, 3], [0, 0, 0, 0], "no pulse"),
        ([0, 1, 2, 3], [0, 1, "", 0], "empty cells"),
    ],
)
def test_unusable_signatures(tmp_path, time_ms, amplitude, message):
    with pytest.raises(InputError, match=f"gun.csv.*{message}"):
        read_signature(write_signature(tmp_path, time_ms, amplitude))


def test_field_record(shared):
    line = open_line(shared / "field/oz30.su", read_survey(shared / "field/oz30.toml"))
    assert (line.geometry.channel[0], line.geometry.offset_m[0], line.geometry.bins.fold.tolist()) == (96, 230, [96])
    assert (set(line.first_sample_s), line.warnings) == ({0.004}, ())


def test_midpoint_gather_with_a_signature(shared):
    line = open_line(shared / "surveys/boomer/gather.sgy", read_survey(shared / "surveys/boomer/survey.toml"))
    np.testing.assert_allclose(line.geometry.offset_m, 13 + np.arange(60), atol=0.01)
    np.testing.assert_allclose(line.geometry.midpoint_m, 0, atol=0.01)
    assert line.signature.sample_interval_s == pytest.approx(125e-6)
