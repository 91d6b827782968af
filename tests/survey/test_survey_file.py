import pytest

from seabedava.errors import InputError
from seabedava.survey.survey_file import read_survey, write_survey

TEXT = """\
[water]  # 8 °C
velocity_m_s = 1500
density_kg_m3 = 1025.0
[source]
depth_m = 3.0
signature = 'tables\\gun.csv'
[streamer]
depth_m = 4.0
group_length_m = 12.5
hydrophones_per_group = 8
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_paths_are_relative_to_the_file_in_any_encoding(tmp_path, encoding):
    (tmp_path / "s.toml").write_text(TEXT, encoding=encoding, newline="\r\n")
    assert read_survey(tmp_path / "s.toml").source.signature == tmp_path / "tables" / "gun.csv"


def test_a_written_survey_can_move_with_its_folder(tmp_path):
    (tmp_path / "a").mkdir()
    (tmp_path / "a/s.toml").write_text(TEXT, encoding="utf-8")
    survey = read_survey(tmp_path / "a/s.toml")
    write_survey(survey, tmp_path / "a/copy.toml")
    assert read_survey(tmp_path / "a/copy.toml") == survey
    (tmp_path / "a").rename(tmp_path / "b")
    assert read_survey(tmp_path / "b/copy.toml").source.signature == tmp_path / "b/tables/gun.csv"


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("1025.0", "1.025", r"water.density_kg_m3 is 1.025, but must be from 950 to 1250\..*g/cm³, write 1025\.$"),
        ("1500", "1.5", r"km/s, write 1500\.$"),
        ("4.0", "-4", r"streamer.depth_m is -4, but must be above 0 and at most 50\.$"),
        ("velocity_m_s", "velocty", r"toml: water.velocty is not a known key. Did you mean velocity_m_s\?$"),
        ("[streamer]", "[Streamers]", r"toml: Streamers is not a known key. Did you mean streamer\?$"),
        ("= 8", "= 8\nnear_channel = 1", r"belongs under \[layout\]"),
        ("= 8", "= 8\n[segy]\nlength_unit = 'Meters'\nsampels = 5", r"toml: segy.sampels .* mean samples\?$"),
        ("= 8", "= 8\n[segy.fields]\nsourcex = 181", r"segy.fields.sourcex .* mean source_x\?$"),
        ("= 8", "= " + "[" * 2000, "not valid TOML"),
        ("= 8", "= " + "9" * 5000, "not valid TOML"),
        ("'tables\\gun.csv'", '"tables\\new.csv"', "is no file name"),
        ("depth_m = 3.0", "", "source.depth_m is missing"),
        ("= 8", "= 8.5", "must be a whole number"),
        ("12.5", "'12.5 m'", "is '12.5 m', but must be a number"),
        ("12.5", "nan", "finite"),
        ("12.5", "12,5", "not valid TOML.*line 9"),
        ("signature = 'tables\\gun.csv'", "signature_calibrated = true", "source: .*need a signature file"),
    ],
    ids=lambda text: text[:30],
)
def test_mistakes_are_explained(tmp_path, right, wrong, message):
    (tmp_path / "s.toml").write_text(TEXT.replace(right, wrong), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        read_survey(tmp_path / "s.toml")
