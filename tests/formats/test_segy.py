from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from seabedava.errors import Cancelled, InputError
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


def test_ieee_samples_under_an_ibm_header_are_noticed(path):
    noise = np.random.default_rng(0).normal(size=(10, 200))
    assert "IEEE" in TraceFile(write_traces(path, noise, binary=[(3225, "h", 1)])).warnings[0]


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
        (lambda data: data[:-5], "cut off"),
        (lambda data: data[:3225] + b"\7" + data[3226:], "int24"),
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
        ("Format[1256]*", (414, 75), 780251),
        ("Format8*", (414, 75), -19749),
        ("small*", (25, 50), 4025.306),
        ("shot-gather*", (61, 25), 8987.5),
        ("delay-scalar*", (1, 251), 31375),
        ("stanzas-known*", (6, 4), 52.920),
    ],
)
def test_reference_files(shared, pattern, shape, total):
    read = [TraceFile(path).read(slice(None)) for path in (shared / "segy").glob(pattern)]
    assert {(samples.shape, samples.dtype.name) for samples in read} == {(shape, "float32")}
    np.testing.assert_allclose([samples.sum(dtype=float) for samples in read], total, rtol=0, atol=0.002)


@pytest.mark.parametrize("name", ["Format7lsb.sgy", "stanzas-unknown-count.sgy", "trace-header-extension1.sgy"])
def test_what_segyio_would_misread_is_refused(shared, name):
    with pytest.raises(InputError, match="not supported"):
        TraceFile(shared / "segy" / name)
