"""Seeded damage to every kind of input, under a cap on memory. Prints each case that ends badly, and then the counts.

python -m tests.formats.spoiling FOLDER FIRST_SEED COUNT [LINE SURVEY]

With a line and its survey file, those are spoilt and run. Without, small files are described and opened.
"""

import resource
import shutil
import signal
import struct
import sys
import traceback
import warnings
from collections import Counter
from pathlib import Path

import numpy as np

from seabedava.cli import app
from seabedava.errors import InputError
from seabedava.formats.info import describe
from seabedava.survey.joining import lines_of
from seabedava.survey.line import open_line
from seabedava.survey.survey_file import read_survey
from tests.formats.files import TRACE_FIELDS
from tests.survey import deliveries
from tests.survey.deliveries import Delivery, described
from tests.survey.lines import SURVEY, headers, with_layout

MEMORY_BYTES = 4 << 30
OPEN_S, RUN_S = 10, 60

FILE_FIELDS = {3217: "H", 3221: "H", 3225: "h", 3255: "h", 3269: "i", 3273: "d", 3501: "B", 3505: "h", 3507: "i"}
FILE_FIELDS |= {3521: "Q", 3529: "i"}
WORDS = [
    *("", "0", "-1", "1e308", "-1e308", "1e-308", "1e15", "9" * 30, "9" * 5000, "nan", "inf", "1,5", "1.5.5", "true"),
    *('"', '""', '"\\u0000"', '"."', '"none"', "[", "[" * 2000, "[]", "{}", "=", "\0", "\n", ";", "\t", "S", "²", "٣"),
    *("1979-05-27", "4326", "32767", "0.0001", "2147483648", '"' + "a" * 300 + '"'),
]
OVERRIDES = [
    *(f"[segy]\n{key} = {value}" for key in ("samples", "sample_interval_us") for value in (1, 7, 100_000)),
    *(f"[segy]\n{key} = {value}" for key in ("extended_text_headers", "trace_header_extensions") for value in (1, 255)),
    *(f'[segy]\nsample_format = "{kind}"' for kind in ("ibm32", "ieee64", "int8", "int24")),
    *(f'[segy]\ncoordinate_units = "{kind}"' for kind in ("arc-seconds", "degrees", "dms")),
    *(f"[segy]\ncoordinate_scalar = {value}" for value in (-10_000_000, 0, 10_000)),
    *('[segy]\nfile_format = "su"', '[segy]\nbyte_order = "little"', "[segy]\nfirst_sample_ms = 60000"),
    *(f"[position]\nepsg = {code}" for code in (1, 2263, 4326, 32631)),
]
FIELD_KEYS = ("shot", "channel", "trace_code", "offset", "source_x", "group_y", "delay_ms", "weighting")
FORMS = {name: form for name, form in (deliveries.SAME | deliveries.DIFFERENT).items() if "signature" not in name}


def pick(rng, options):
    return list(options)[rng.integers(len(options))]


def junk(rng, code):
    if code == "d":
        return pick(rng, [0.0, 0.02, 62.5, -1.0, 1e300, np.nan])
    limits = np.iinfo(np.dtype(code))
    value = pick(rng, [0, 1, 2, 3, -1, 10_000, limits.min, limits.max, int(limits.max * rng.random() ** 6)])
    return min(max(value, limits.min), limits.max)


def with_junk_header(rng, line):
    if rng.random() < 0.3:
        byte = pick(rng, FILE_FIELDS)
        return line.headed((byte, FILE_FIELDS[byte], junk(rng, FILE_FIELDS[byte])))
    name, count = pick(rng, [*TRACE_FIELDS, *2 * ("shot", "channel", "delay", "sx", "gy")]), len(line.samples)
    column = np.array(line.fields.get(name, np.full(count, line.samples.shape[1] * (name == "count"))), float)
    one, code = rng.integers(count), TRACE_FIELDS[name][1]
    rows = pick(rng, [0, -1, one, slice(None), slice(one, None), line.shot_index == line.shot_index[one]])
    column[rows] = (
        junk(rng, code) if rng.random() < 0.8 else np.resize([junk(rng, code) for _ in range(9)], count)[rows]
    )
    return line.headed(**{name: column})


def with_junk_bytes(rng, data):
    at, size = rng.integers(len(data) + 1), int(2 ** rng.uniform(0, 12))
    at = pick(rng, [at, at, at % 480, 3200 + at % 900])
    filler = pick(rng, [rng.bytes(size), bytes(size), b"\xff" * size, struct.pack(">f", 3e38) * (size // 4)])
    return data[:at] + pick(rng, [b"", filler + data[at + size :], filler + data[at:], data[at + size :], data])


def with_junk_text(rng, data):
    encoding = "utf-16" if data.startswith(b"\xff\xfe") else "latin-1"
    lines = data.decode(encoding, "replace").split("\n")
    row, word, kind = rng.integers(len(lines)), pick(rng, WORDS), rng.integers(6)
    line, at = lines[row], rng.integers(len(lines[row]) + 1)
    marks = [index + 1 for index, letter in enumerate(line) if letter in "=;,"]
    if kind == 0:
        return with_junk_bytes(rng, data)
    if kind == 1:
        lines[row:] = pick(rng, [[], lines[row + 1 :], [line, *lines[row:]], [line[:at]]])
    elif kind == 2 or not marks:
        lines[row] = line[:at] + word + line[at + len(word) :]
    else:
        lines[row] = pick(rng, [line[: marks[-1]] + word] * 3 + [word + line[marks[0] - 1 :]])
    return "\n".join(lines).encode("utf-16" if encoding == "utf-16" else "utf-8")


def spoil(rng, line, folder):
    """The data files and the survey file."""
    target = pick(rng, ["headers", "headers", "headers", "bytes", "survey", "overrides", "navigation", "signature"])
    if target == "navigation":
        line = deliveries.navigated(as_p190=rng.random() < 0.5)(line)
    elif target == "signature":
        line = deliveries.signature_as(pick(rng, ["table", "segy"]))(line)
    elif rng.random() < 0.7:
        line = pick(rng, FORMS.values())(line)
    for _ in range(rng.integers(1, 4) * (target == "headers")):
        line = with_junk_header(rng, line)
    with np.errstate(invalid="ignore"):
        paths, survey = line.write(folder)
    if target == "overrides":
        place = f"{rng.integers(1, 233)} {pick(rng, ['int16', 'uint32', 'int64', 'ibm32', 'ieee32', 'ieee64'])}"
        more = pick(rng, [pick(rng, OVERRIDES), f'[segy.fields]\n{pick(rng, FIELD_KEYS)} = "{place}"'])
        survey.write_text(survey.read_text().partition("[position]")[0] + more)
    elif target != "headers":
        path = {"bytes": paths[-1], "survey": survey, "navigation": folder / "nav.txt"}.get(
            target, folder / "pulse.dat"
        )
        for _ in range(rng.integers(1, 3)):
            path.write_bytes((with_junk_bytes if target == "bytes" else with_junk_text)(rng, path.read_bytes()))
    return paths, survey


def small_lines(folder):
    rng, pulse = np.random.default_rng(0), folder / "pulse.csv"
    pulse.write_text("time_ms,amplitude\n" + "".join(f"{at},{np.sin(at):.3f}\n" for at in range(12)))
    for survey in SURVEY, SURVEY, with_layout(shot_interval_m=12.5):
        fields = {name: values.astype(float) for name, values in headers(shots=20, channels=6).items()}
        line = Delivery(rng.normal(size=(120, 210)), fields, survey).headed((3501, "B", 1), scalar=-100)
        line = line.headed(code=1.0, interval=1000.0)
        yield described(line, source=survey.source.model_copy(update={"signature": pulse}))


def open_all(paths, survey_path):
    survey = read_survey(survey_path)
    describe(paths[-1], stats=True, reading=survey.segy)
    for first, *more in lines_of(paths, survey, []):
        line = open_line(first, survey, more=more)
        geometry = line.geometry
        line.read(geometry.shot_rows(0))
        assert np.isfinite([geometry.offset_m, geometry.midpoint_m, line.first_sample_s]).all()


def run_all(paths, survey_path):
    arguments = [*paths, "--survey", survey_path, "--out", survey_path.parent / "out", "--realizations", 100]
    app(["run", *map(str, arguments)], standalone_mode=False)


def too_slow(*_):
    raise SystemError("too slow")


def main(folder, first, count, *real):
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    signal.signal(signal.SIGALRM, too_slow)
    warnings.simplefilter("error", RuntimeWarning)
    folder, endings = Path(folder), Counter()
    lines = [Delivery.of(*map(Path, real))] if real else list(small_lines(folder))
    for seed in range(int(first), int(first) + int(count)):
        rng = np.random.default_rng(seed)
        shutil.rmtree(folder / "case", ignore_errors=True)
        files = spoil(rng, pick(rng, lines), folder / "case")
        signal.alarm(RUN_S if real else OPEN_S)
        try:
            (run_all if real else open_all)(*files)
            endings["result"] += 1
        except InputError:
            endings["message"] += 1
        except Exception as error:
            where = [one for one in traceback.extract_tb(error.__traceback__) if "seabedava" in one.filename][-1:]
            print("FAULT", *(f"{Path(one.filename).name}:{one.lineno}" for one in where), repr(error)[:90], seed)
            sys.stdout.flush()
        signal.alarm(0)
    print("ENDED", endings["result"], endings["message"])


if __name__ == "__main__":
    main(*sys.argv[1:])
