import io
import struct
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import segyio
from pydantic import ValidationError

from seabedava.errors import Cancelled, InputError
from seabedava.formats.reading import STANDARD_FIELDS, Reading
from seabedava.formats.segy import TraceFile
from seabedava.progress import Monitor
from tests.formats.files import ramp, write_traces

REVISION_1 = (3501, "B", 1)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "Línea 1.DAT"


@pytest.mark.parametrize("su", [False, True])
@pytest.mark.parametrize(("order", "name"), [(">", "big"), ("<", "little")])
@pytest.mark.parametrize("count", [8, 1028])  # 1028 reads the same in both byte orders
def test_kind_and_byte_order_come_from_the_content(path, su, order, name, count):
    file = TraceFile(write_traces(path, ramp(5, count), order, su, shot=7, channel=np.arange(5)))
    assert (file.layout.kind, file.layout.byte_order) == ("SU" if su else "SEG-Y", name)
    assert (file.sample_interval_us, file.warnings) == (1000, ())
    np.testing.assert_array_equal(file.headers["channel"], np.arange(5))
    np.testing.assert_array_equal(file.read(slice(None)), ramp(5, count))


def test_long_traces(path):
    np.testing.assert_array_equal(TraceFile(write_traces(path, ramp(30, 40_000))).read(slice(None)), ramp(30, 40_000))


def test_traces_come_in_the_order_asked_for_from_any_thread(path):
    file = TraceFile(write_traces(path, ramp(50)))
    requests = [np.random.default_rng(size).integers(0, 50, size) for size in range(40)]
    with ThreadPoolExecutor(2) as pool:
        for request, samples in zip(requests, pool.map(file.read, requests), strict=True):
            np.testing.assert_array_equal(samples, ramp(50)[request])


@pytest.mark.parametrize(
    ("in_file", "in_traces", "expected", "warning"),
    [
        (0, 250, 250, "250 µs"),
        (250, 0, 250, "250 µs"),
        (250, [250, 250, 9], 250, "250 µs"),
        (0, 0, None, "No header"),
        (250, 500, None, "250 and 500"),
        (0, [250, 250, 500], None, "250 and 500"),
    ],
)
def test_sample_interval_is_never_assumed(path, in_file, in_traces, expected, warning):
    file = TraceFile(write_traces(path, ramp(3), binary=[(3217, "H", in_file)], interval=in_traces))
    assert file.sample_interval_us == expected
    assert warning in file.warnings[0]


@pytest.mark.parametrize(("revision", "expected"), [(2, 62.5), (0, 62)])
def test_fractional_interval_counts_in_revision_2(path, revision, expected):
    binary = [(3217, "H", 62), (3273, "d", 62.5), (3501, "B", revision)]
    assert TraceFile(write_traces(path, ramp(3), binary=binary, interval=62)).sample_interval_us == expected


@pytest.mark.parametrize(
    ("options", "expected_s", "warns"),
    [
        ({"binary": [REVISION_1], "time_scalar": -10}, [0.01, 0.02], False),
        ({"binary": [REVISION_1], "time_scalar": 5699}, [0.1, 0.2], True),
        ({"time_scalar": 5699}, [0.1, 0.2], False),
        ({"su": True, "time_scalar": 10}, [0.1, 0.2], False),
    ],
)
def test_delay_is_per_trace_and_junk_does_not_scale_it(path, options, expected_s, warns):
    file = TraceFile(write_traces(path, ramp(2), delay=[100, 200], **options))
    np.testing.assert_allclose(file.first_sample_s, expected_s)
    assert bool(file.warnings) == warns


def test_weighting_factor_is_applied_unless_it_is_junk(path):
    file = TraceFile(write_traces(path, ramp(2), weighting=[0, 3]))
    np.testing.assert_array_equal(file.read(slice(None)), ramp(2) / [[1], [8]])
    file = TraceFile(write_traces(path, ramp(2), weighting=[3, 8224]))
    np.testing.assert_array_equal(file.read(slice(None)), ramp(2))
    assert "8224" in file.warnings[0]


@pytest.mark.parametrize(("stored", "code"), [("ieee32", 1), ("ibm32", 5)])
def test_floats_of_the_other_kind_are_read_as_what_they_are_unless_overruled(path, stored, code):
    noise = np.random.default_rng(0).normal(size=(10, 200))
    file = TraceFile(write_traces(path, noise, kind=stored, binary=[(3225, "h", code)]))
    np.testing.assert_allclose(file.read(slice(None)), noise, rtol=2e-6)
    assert (file.layout.sample_format, "set sample_format" in file.warnings[0]) == (stored, True)
    forced = TraceFile(path, reading=Reading(sample_format="ibm32" if code == 1 else "ieee32"))
    assert (forced.warnings, np.allclose(forced.read(slice(None)), noise, rtol=0.01)) == ((), False)


def test_ibm_floats_that_are_not_normalised_are_exact_and_not_taken_for_ieee(path):
    counts = np.random.default_rng(0).normal(0, 3000, (10, 200)).round()
    words = (0x46000000 | (counts < 0) << 31 | np.abs(counts).astype(np.int64)).astype(">u4")
    file = TraceFile(write_traces(path, words.view(">f4"), binary=[(3225, "h", 1)]))
    assert (file.warnings, (file.read(slice(None)) == counts).all()) == ((), True)


@pytest.mark.parametrize("order", "><")
@pytest.mark.parametrize("kind", ["int8", "int16", "int24", "int32", "ieee64", "ibm32"])
def test_every_sample_format_is_read_exactly(path, kind, order):
    top = {"int8": 2**7, "int16": 2**15}.get(kind, 2**23)
    counts = np.vstack([np.random.default_rng(1).integers(-top, top, (5, 90)), np.tile([-top, top - 1, 0], 30)])
    file = TraceFile(write_traces(path, counts, order, kind=kind))
    assert (file.layout.sample_format, file.warnings) == (kind, ())
    np.testing.assert_array_equal(file.read(slice(None)), counts)


@pytest.mark.parametrize("su", [False, True])
@pytest.mark.parametrize("cut_bytes", [0, 1, 30, 200])
@pytest.mark.parametrize("lengths", [[8] * 5, [8, 8, 12, 4, 8], [4, 8, 8, 8, 12], [12, 8, 8, 8, 8]])
def test_every_whole_trace_of_a_cut_or_uneven_file_is_read_with_a_warning(path, su, lengths, cut_bytes):
    samples = ramp(5, 12) * (np.arange(12) < np.c_[lengths])
    traces = [
        write_traces(path, one[None, :length], su=True, channel=at + 1, shot=7).read_bytes()
        for at, (one, length) in enumerate(zip(samples, lengths, strict=True))
    ]
    data = (b"" if su else write_traces(path, ramp(1)).read_bytes()[:3600]) + b"".join(traces)
    path.write_bytes(data[: len(data) - cut_bytes])
    file, whole = TraceFile(path), 4 if cut_bytes else 5
    np.testing.assert_array_equal(file.read(slice(None)), samples[:whole, : max(lengths[:whole])])
    said = " ".join(file.warnings)
    assert ("cut off" in said, "differ in length" in said) == (cut_bytes > 0, len(set(lengths[:whole])) > 1)


@pytest.mark.parametrize(("in_file", "in_traces"), [(0, 8), (8, 0), (5, 8), (8, 462), (8, [8, 3, 8, 8]), (76, 8)])
def test_the_count_of_samples_is_the_one_that_the_file_bears_out(path, in_file, in_traces):
    file = TraceFile(write_traces(path, ramp(4), binary=[(3221, "H", in_file)], count=in_traces))
    np.testing.assert_array_equal(file.read(slice(None)), ramp(4))
    assert "set samples under [segy]" in file.warnings[0]


@pytest.mark.parametrize("binary", [[(3269, "i", 70_000), (3501, "B", 2), (3221, "H", 0)], [(3221, "H", 4464)]])
def test_more_samples_than_sixteen_bits_can_count(path, binary):
    write_traces(path, ramp(3, 70_000), binary=binary, count=binary[-1][2])
    np.testing.assert_array_equal(TraceFile(path).read(slice(None)), ramp(3, 70_000))


@pytest.mark.parametrize("encoding", ["ascii", "cp037"])
@pytest.mark.parametrize(
    ("count", "last", "warns"), [(2, "x", 0), (-1, "((SEG: EndText))", 0), (0, "x", 1), (7, "x", 1)]
)
def test_extended_text_headers_are_shown_and_skipped_counted_or_not(path, encoding, count, last, warns):
    data = write_traces(path, ramp(60, 40), binary=[REVISION_1, (3505, "h", count)]).read_bytes()
    path.write_bytes(data[:3600] + ("Gun 2 off".ljust(3200) + last.ljust(3200)).encode(encoding) + data[3600:])
    file = TraceFile(path)
    assert (file.text_header, len(file.warnings)) == (f"Gun 2 off\n{last}", warns)
    np.testing.assert_array_equal(file.read(slice(None)), ramp(60, 40))


def test_junk_in_unassigned_bytes_is_ignored(path):
    data = np.frombuffer(write_traces(path, ramp(9), delay=100).read_bytes(), np.uint8).copy()
    rng = np.random.default_rng(2)
    data[3260:3500], data[3502:3600] = rng.integers(1, 256, 240), rng.integers(1, 256, 98)
    data[3600:].reshape(9, -1)[:, 180:240] = rng.integers(0, 256, (9, 60))
    path.write_bytes(data.tobytes())
    file = TraceFile(path)
    assert (file.warnings, file.sample_interval_us, set(file.first_sample_s)) == ((), 1000, {0.1})
    np.testing.assert_array_equal(file.read(slice(None)), ramp(9))


@pytest.mark.parametrize("count_field", ["H", "i"])
def test_the_first_header_extension_overrules_the_standard_header_and_a_trailer_is_no_trace(path, count_field):
    binary = [(3501, "B", 2), (3507, count_field, 2), (3217, "H", 62), (3529, "i", 1)]
    data = write_traces(path, ramp(3), binary=binary, interval=62, scalar=-10, sx=5, gx=70).read_bytes()
    extension = bytearray(232) + b"SEG00001"
    extension[96:104], extension[144:152] = struct.pack(">d", 412345.678), struct.pack(">d", 62.5)
    traces = [data[at : at + 240] + extension + b"\xff" * 240 + data[at + 240 : at + 272] for at in (3600, 3872, 4144)]
    path.write_bytes(data[:3600] + b"".join(traces) + b" " * 3200)
    file = TraceFile(path)
    assert (file.warnings, file.sample_interval_us, file.headers["group_x"][0]) == ((), 62.5, 70)
    assert file.headers["source_x"][2] / 10 == pytest.approx(412345.678, abs=1e-6)
    np.testing.assert_array_equal(file.read(slice(None)), ramp(3))


def test_a_damaged_header_costs_only_its_own_trace(path):
    data = bytearray(write_traces(path, ramp(6), shot=3).read_bytes())
    data[3600 + 3 * 272 : 3600 + 4 * 272] = np.random.default_rng(0).bytes(272)
    path.write_bytes(data)
    file = TraceFile(path)
    assert (file.read(slice(None))[:, 0].tolist(), "After trace 3" in file.warnings[0]) == ([0, 1, 2, 4, 5], True)


def test_the_user_overrules_every_header(path):
    binary = [(3217, "H", 9), (3221, "H", 0), (3225, "h", 0), (3255, "h", 2)]
    write_traces(path, ramp(4), binary=binary, count=0, offset=[7, 8, 9, 10], delay=5, weighting=3, code=9, units=2)
    fields = {"shot": 37, "channel": "39 int16", "weighting": "none", "trace_code": "None"}
    settings = {"samples": 8, "sample_format": "ieee32", "sample_interval_us": 62.5, "first_sample_ms": -2}
    file = TraceFile(path, reading=Reading(**settings, length_unit="metres", coordinate_units="length", fields=fields))
    np.testing.assert_array_equal(file.read(slice(None)), ramp(4))
    assert (file.warnings, file.sample_interval_us, file.first_sample_s[0], file.layout.in_feet) == (
        (),
        62.5,
        -0.002,
        False,
    )
    assert [file.headers[name][1] for name in ("field_record", "channel", "trace_code", "coordinate_units")] == [
        8,
        8,
        0,
        1,
    ]


@pytest.mark.parametrize("place", ["0", "240", "237 ieee64", "9 float", "byte 9"])
def test_a_header_field_that_cannot_be_is_refused(place):
    with pytest.raises(ValidationError):
        Reading(fields={"shot": place})


def test_several_files_read_as_one(path, tmp_path):
    second = write_traces(tmp_path / "b", ramp(2, 4) + 3, "<", kind="ieee64")
    file = TraceFile(write_traces(path, ramp(3)), more=[second])
    np.testing.assert_array_equal(file.read(np.array([4, 0]))[:, 3:5], [[4 + 3 / 2048, 0], [3 / 2048, 4 / 2048]])
    with pytest.raises(InputError, match="cannot be one line"):
        TraceFile(path, more=[write_traces(second, ramp(2), binary=[(3217, "H", 500)], interval=500)])


def test_a_large_file_is_indexed_by_its_headers_alone(path, monkeypatch):
    one = write_traces(path, ramp(1, 50_000)).read_bytes()
    with path.open("r+b") as sparse:
        for at in range(1, 5000):
            sparse.seek(3600 + at * 200_240)
            sparse.write(one[3600:3840])
        sparse.truncate(3600 + 5000 * 200_240)
    read_bytes, progress = [], []

    class Counting(io.FileIO):
        def read(self, count):
            read_bytes.append(count)
            return super().read(count)

    monkeypatch.setattr(Path, "open", lambda self, *_, **__: Counting(self))
    assert TraceFile(path, Monitor(lambda _, fraction: progress.append(fraction))).trace_count == 5000
    assert 5000 * 240 < sum(read_bytes) < 2_000_000
    assert [0 < fraction < 1 for fraction in progress].count(True) > 0


@pytest.mark.parametrize("encoding", ["ascii", "cp037"])
def test_text_header_is_legible(path, encoding):
    text = ("C 1 CLIENT\0Acme".ljust(80) + "C 2 LINE 7").ljust(3200).encode(encoding)
    assert TraceFile(write_traces(path, ramp(1), text=text)).text_header == "C 1 CLIENT Acme\nC 2 LINE 7"


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda data: b"", "empty"),
        (lambda data: b"shot,x_m,y_m\n" * 999, "neither SEG-Y nor"),
        (lambda data: bytes(len(data)), "neither SEG-Y nor"),
        (lambda data: data[:3600], "no whole trace"),
        (lambda data: data[:3700], "no whole trace"),
        (lambda data: "shot\tx\n".encode("utf-16") * 999, ""),
        (lambda data: data[:3225] + b"\4" + data[3226:], "format code, 4.*set sample_format"),
        (lambda data: data[:3225] + b"\7" + data[3226:], "do not fit the file"),
    ],
)
def test_unusable_files_are_refused_with_their_name(path, spoil, cause):
    path.write_bytes(spoil(write_traces(path, ramp(4)).read_bytes()))
    with pytest.raises(InputError, match=f"{path.name}.*{cause}"):
        TraceFile(path)


def test_missing_and_changed_files(path):
    with pytest.raises(InputError, match="no such file"):
        TraceFile(path)
    with pytest.raises(InputError, match="folder"):
        TraceFile(path.parent)
    file = TraceFile(write_traces(path, ramp(4)))
    write_traces(path, ramp(2))
    with pytest.raises(InputError, match="size has changed"):
        file.read(slice(0, 4))


def test_reading_headers_can_be_cancelled_part_way(path):
    monitor = Monitor(lambda stage, fraction: monitor.cancel.set() if 0 < fraction < 1 else None)
    with pytest.raises(Cancelled):
        TraceFile(write_traces(path, ramp(9000, 1)), monitor)


@pytest.mark.parametrize(
    ("pattern", "shape", "total"),
    [
        ("f3*", (414, 75), 780251),
        ("Format[12567]*", (414, 75), 780251),
        ("Format8*", (414, 75), -19749),
        ("small*", (25, 50), 4025.306),
        ("shot-gather*", (61, 25), 8987.5),
        ("delay-scalar*", (1, 251), 31375),
        ("stanzas-*", (6, 4), 52.920),
        ("trace-header-extension1*", (6, 4), 52.920),
        ("text-embed*", (25, 50), 4025.306),
    ],
)
def test_reference_files(shared, pattern, shape, total):
    read = [TraceFile(path).read(slice(None)) for path in (shared / "segy").glob(pattern)]
    assert {(samples.shape, samples.dtype.name) for samples in read} == {(shape, "float32")}
    np.testing.assert_allclose([samples.sum(dtype=float) for samples in read], total, rtol=0, atol=0.002)


def test_the_reference_files_with_one_trace_and_with_two_extensions(shared):
    lone, extended = (TraceFile(shared / "segy" / name) for name in ("multi-text.sgy", "trace-header-extensions.sgy"))
    assert (lone.read(slice(None)).shape, TraceFile(shared / "segy/delay-scalar.sgy").first_sample_s[0]) == ((1, 1), 1)
    np.testing.assert_array_equal(
        extended.read(slice(None)), TraceFile(shared / "segy/stanzas-known-count.sgy").read(slice(2))
    )


@pytest.mark.parametrize("name", ["surveys/rough/line.sgy", "surveys/sparker/line.sgy", "field/stratabox.seg"])
def test_samples_and_headers_are_segyios_where_it_can_read_them(shared, name):
    file = TraceFile(shared / name)
    with segyio.open(shared / name, ignore_geometry=True) as peer:
        np.testing.assert_array_equal(file.read(slice(None)), peer.trace.raw[:])
        for field in ("field_record", "channel", "offset", "source_x", "delay_ms"):
            np.testing.assert_array_equal(file.headers[field], peer.attributes(STANDARD_FIELDS[field][0])[:])


def test_a_junk_weight_costs_only_its_own_trace(path):
    file = TraceFile(write_traces(path, ramp(20), weighting=[3] * 19 + [8224]))
    np.testing.assert_array_equal(file.read(slice(19)), ramp(19) / 8)
    assert np.isnan(file.read(slice(19, 20))).all()
    assert "8224" in file.warnings[0]


def test_weights_that_tear_the_traces_apart_are_junk_unless_the_user_insists(path):
    write_traces(path, np.ones((40, 8)), weighting=np.arange(40))
    assert "taken as junk" in TraceFile(path).warnings[0]
    assert TraceFile(path).read(slice(None)).min() == 1
    assert TraceFile(path, reading=Reading(fields={"weighting": "169"})).read(slice(None)).min() == 2.0**-39


@pytest.mark.parametrize("last_scalar", [10_000, 77])
def test_one_junk_time_scalar_does_not_move_the_other_traces(path, last_scalar):
    file = TraceFile(
        write_traces(path, ramp(20), binary=[(3501, "B", 1)], delay=205, time_scalar=[-10] * 19 + [last_scalar])
    )
    np.testing.assert_allclose(file.first_sample_s, 0.0205)
    assert "junk" in file.warnings[0]


def test_two_short_traces_in_the_room_of_one_are_both_read(path):
    data = write_traces(path, ramp(6, 100), channel=np.arange(6), count=[100, 100, 100, 20, 20, 100]).read_bytes()
    rows = (data[3600 + 640 * at :][: 320 if at in (3, 4) else 640] for at in range(6))
    path.write_bytes(data[:3600] + b"".join(rows))
    np.testing.assert_array_equal(TraceFile(path).read(slice(None))[:, :20], ramp(6, 20))
