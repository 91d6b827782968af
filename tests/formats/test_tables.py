import numpy as np
import pytest

from seabedava.errors import InputError
from seabedava.formats.tables import read_table

CLEAN = "cdp,angle_deg,rpp\n1,10.5,-0.25\n1234,20,0.125\n"


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "curves.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, ["cdp", "angle_deg", "rpp"], ["rpp_sd"])

    return read


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        ("Ångström 5°\n\n" + CLEAN).encode("cp1252"),
        "Columns are cdp angle_deg rpp\n" + CLEAN,
        CLEAN.replace("\n", "\r\n,,\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", ";").replace(".", ",").replace("1234", "1.234"),
        CLEAN.replace(",", "\t").replace(".", ","),
        "# " + CLEAN.replace(",", "   "),
        CLEAN.replace("1234", '"1,234"').replace("-", "−"),
        'RPP, Note, "Angle (deg)", CDP\n-2.5e-1,"a, b",10.5,1\n.125,,20,1234',
    ],
)
def test_every_form_gives_the_same_table(read, content):
    table = {name: column.tolist() for name, column in read(content).items()}
    assert table == {"cdp": [1, 1234], "angle_deg": [10.5, 20], "rpp": [-0.25, 0.125]}


def test_empty_cells_are_nan(read):
    table = read("cdp,angle_deg,rpp,rpp_sd\n1,,0.2,0.01\n1,5,0.3,\n")
    np.testing.assert_array_equal([table["angle_deg"], table["rpp_sd"]], [[np.nan, 5], [0.01, np.nan]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Title\n" + CLEAN + "\n2,30 deg,0.1\n", "line 6: angle_deg is “30 deg”"),
        (CLEAN + "2,30,1e999\n", "line 4: rpp is “1e999”"),
        (CLEAN + "2,30,0,1\n", "line 4: 4 values stand under 3"),
        ("cdp angle_deg rpp\n1 0.2\n", "line 2: 2 values"),
        ("cdp\tangle_deg\trpp\n1,234\t10\t0\n", "line 2: 1,234 may have a decimal mark"),
        ("cdp;angle_deg;rpp\n1;10,5;0.25\n", "line 2: rpp is “0.25”"),
        (CLEAN.replace("angle_deg", "angle"), "no column named angle_deg"),
        (CLEAN.replace("rpp", "rpp,rpp_std"), "rpp_std looks like rpp_sd"),
        (CLEAN.replace("rpp", "rpp,Rpp"), "two columns are named rpp"),
        ("cdp,angle_deg,rpp\n", "no rows"),
        (b"PK\3\4 a workbook", "not a text file"),
    ],
)
def test_mistakes_are_named(read, content, message):
    with pytest.raises(InputError, match=f"curves.csv.*{message}"):
        read(content)


def test_a_row_of_units_is_skipped_only_if_they_are_the_right_ones(tmp_path):
    (path := tmp_path / "t.csv").write_text("time_ms,amplitude\n[ms],-\n1,2\n")
    assert read_table(path, ("time_ms", "amplitude"))["time_ms"].tolist() == [1]
    path.write_text("time_ms,amplitude\n[s],-\n1,2\n")
    with pytest.raises(InputError, match="line 2"):
        read_table(path, ("time_ms", "amplitude"))
