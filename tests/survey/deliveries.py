"""One line, and the many forms in which a crew may deliver it. A form takes a delivery and gives another."""

from dataclasses import dataclass, field, replace

import numpy as np
import segyio
import tomli_w
from pyproj import Transformer
from scipy.signal import resample

from seabedava.settings import changed
from seabedava.survey.acquisition import Layout, Survey
from seabedava.survey.survey_file import read_survey
from tests.formats.files import TRACE_FIELDS, write_traces

POSITIONS = ("sx", "sy", "gx", "gy")
FOOT_M = 0.3048
SECOND = (3501, "B", 2)


@dataclass(frozen=True)
class Delivery:
    samples: np.ndarray
    fields: dict
    survey: Survey
    binary: tuple = ()
    options: dict = field(default_factory=dict)  # of `write_traces`
    name: str = "line.sgy"
    more_text: bytes = b""
    extension: bool = False
    lengths: np.ndarray | None = None
    junk_from: tuple = ()  # byte ranges of the file header, and last that of each trace header
    cut_bytes: int = 0
    splits: tuple = ()  # shares of the traces
    beside: dict = field(default_factory=dict)  # what writes each further file, by its name

    @classmethod
    def of(cls, path, survey_path):
        with segyio.open(path, ignore_geometry=True) as file:
            names = ("shot", "channel", "code", "offset", "scalar", "interval", *POSITIONS)
            fields = {name: file.attributes(TRACE_FIELDS[name][0])[:].astype(float) for name in names}
            binary = (3217, "H", int(fields["interval"][0])), (3501, "B", 1)
            whole = cls(file.trace.raw[:].astype(np.float32), fields, read_survey(survey_path), binary)
        return whole.take(fields["code"] <= 1)

    @property
    def shot_index(self):
        return np.unique(self.fields["shot"], return_inverse=True)[1]

    def take(self, rows):
        fields = {name: values[rows] for name, values in self.fields.items()}
        lengths = None if self.lengths is None else self.lengths[rows]
        return replace(self, samples=self.samples[rows], fields=fields, lengths=lengths)

    def headed(self, *binary, **fields):
        fields = {name: np.broadcast_to(values, len(self.samples)) for name, values in fields.items()}
        return replace(self, binary=self.binary + binary, fields=self.fields | fields)

    def stored(self, **options):
        return replace(self, options=self.options | options)

    def write(self, folder):
        """The data files, and the survey file."""
        folder.mkdir(parents=True, exist_ok=True)
        for name, write in self.beside.items():
            write(folder / name)
        (folder / "survey.toml").write_text(tomli_w.dumps(self.survey.model_dump(mode="json", exclude_none=True)))
        parts = np.split(np.arange(len(self.samples)), [int(share * len(self.samples)) for share in self.splits])
        paths = [folder / (f"part{at}.sgy" if at else self.name) for at in range(len(parts))]
        for rows, path in zip(parts, paths, strict=True):
            data = self.take(rows)._packed(path)
            path.write_bytes(data[: len(data) - self.cut_bytes * (path == paths[-1])])
        return paths, folder / "survey.toml"

    def _packed(self, path):
        fields = self.fields | ({} if self.lengths is None else {"count": self.lengths})
        data = np.fromfile(write_traces(path, self.samples, binary=self.binary, **self.options, **fields), np.uint8)
        start, traces = np.split(data, [0 if self.options.get("su") else 3600])
        traces, rng = traces.reshape(len(self.samples), -1), np.random.default_rng(1)
        for (first, last), part in zip(self.junk_from[::-1], [traces, start, start], strict=False):
            part[..., first - 1 : last] = rng.integers(3, 256, part[..., first - 1 : last].shape)
        size, count = (traces.shape[1] - 240) // self.samples.shape[1], self.samples.shape[1]
        extension = bytes(232) + b"SEG00001" if self.extension else b""
        lengths = [count] * len(traces) if self.lengths is None else self.lengths
        rows = (
            row[:240].tobytes() + extension + row[240:][: size * n].tobytes()
            for row, n in zip(traces, lengths, strict=True)
        )
        return start.tobytes() + self.more_text + b"".join(rows)


def in_turn(*forms):
    def form(line):
        for one in forms:
            line = one(line)
        return line

    return form


def text_block(text, encoding):
    return text.ljust(3200).encode(encoding)


def quantised(bits):
    """Each trace fills the integers' range, and its weighting factor says by how much it was raised."""

    def form(line):
        peak = np.abs(line.samples).max(axis=1).astype(float)
        power = np.floor(np.log2((2 ** (bits - 1) - 1) / np.where(peak > 0, peak, peak.max())))
        power = np.clip(power, 0, 40)
        raised = np.round(line.samples * 2.0 ** power[:, None] * min(1, (2 ** (bits - 1) - 1) / peak.max()))
        return replace(line, samples=raised).headed(weighting=power).stored(kind=f"int{bits}")

    return form


def weighted(line):
    power = np.random.default_rng(2).integers(0, 12, len(line.samples))
    return replace(line, samples=line.samples * 2.0 ** power[:, None]).headed(weighting=power)


def delayed(line):
    """Recording starts up to six samples late, in steps along the line; the delay is in thousandths of a ms."""
    late = line.shot_index // 5 % 4 * 2
    columns = late[:, None] + np.arange(line.samples.shape[1] - 6)
    line = replace(line, samples=np.take_along_axis(line.samples, columns, 1))
    return line.headed(delay=late * line.fields["interval"], time_scalar=-1000)


def uneven(line):
    count = line.samples.shape[1]
    return replace(line, lengths=count - np.random.default_rng(3).integers(0, count // 20, len(line.samples)))


def cut_off(line):
    return replace(line, cut_bytes=301)


def with_nan(line):
    samples = line.samples.copy()
    samples[5::97, 200], samples[40::131, -30:] = np.nan, np.inf
    return replace(line, samples=samples)


def without_shots(line):
    return line.take(~np.isin(line.shot_index, (7, 18)))


def with_shot_again(line):
    """The first attempt was a misfire."""
    again = np.flatnonzero(line.shot_index == 9)
    line = line.take(np.insert(np.arange(len(line.samples)), again[0], again))
    line.samples[again] = 0
    return line


def with_auxiliaries(line):
    firsts = np.flatnonzero(np.diff(line.shot_index, prepend=-1))
    line = line.take(np.insert(np.arange(len(line.samples)), firsts, firsts))
    rows = firsts + np.arange(len(firsts))
    line.samples[rows], line.fields["code"][rows] = np.abs(line.samples).max(), 4 + rows % 5
    return line


def far_channel_first(line):
    last = int(line.fields["channel"].max())
    if layout := line.survey.layout:
        line = described(line, layout=changed(layout, near_channel=last + 1 - layout.near_channel))
    return sorted_by("shot", "channel")(line.headed(channel=last + 1 - line.fields["channel"]))


def sorted_by(*names):
    def form(line):
        layout, channel = line.survey.layout, line.fields["channel"]
        keys = line.fields | {
            "midpoint": 2 * line.shot_index - np.abs(channel - (layout.near_channel if layout else 1))
        }
        return line.take(np.lexsort([keys[name] for name in names[::-1]]))

    return form


def described(line, **tables):
    return replace(line, survey=changed(line.survey, **tables))


def in_units(unit_m, scalar):
    def form(line):
        factor = -1 / scalar if scalar < 0 else scalar or 1
        positions = {name: line.fields[name] / 100 / unit_m / factor for name in POSITIONS}
        unit = (3255, "h", 1 if unit_m == 1 else 2)
        return line.headed(unit, scalar=scalar, offset=_offset_m(line) / unit_m, **positions)

    return form


def _offset_m(line):
    return np.hypot(line.fields["sx"] - line.fields["gx"], line.fields["sy"] - line.fields["gy"]) / 100


def geographic(code, per_degree, scalar):
    def form(line):
        to_degrees, positions = Transformer.from_crs(32631, 4326, always_xy=True).transform, {}
        for x, y in ("sx", "sy"), ("gx", "gy"):
            positions[x], positions[y] = to_degrees(line.fields[x] / 100, line.fields[y] / 100)
        return line.headed(
            units=code, scalar=scalar, **{key: -scalar * per_degree * positions[key] for key in POSITIONS}
        )

    return form


def navigated(as_p190):
    """Nothing but shot and channel in the headers."""

    def form(line):
        shots, first = np.unique(line.fields["shot"], return_index=True)
        rows = np.column_stack([shots, line.fields["sx"][first] / 100, line.fields["sy"][first] / 100])
        if (layout := line.survey.layout) and layout.navigation:
            rows = np.loadtxt(layout.navigation, delimiter=",", skiprows=1)
        else:
            near, second = _offset_m(line)[:2].round(1)
            layout = Layout(near_offset_m=near, group_interval_m=second - near, near_channel=1)
        if as_p190:
            lines = ["H0100 SURVEY AREA", *(f"S{'L1':<18}{n:6.0f}{'':21}{x:9.1f}{y:9.1f}  95.0" for n, x, y in rows)]
        else:
            lines = ["Tromsø", "", "Y (m);SHOT;X (m)", *(f"{y};{n:.0f};{x}".replace(".", ",") for n, x, y in rows)]
        data = "\r\n".join(lines).encode("ascii" if as_p190 else "utf-16")
        line = replace(line, beside=line.beside | {"nav.txt": lambda path: path.write_bytes(data)})
        line = described(line, layout=changed(layout, navigation="nav.txt"))
        return line.headed(offset=0, **dict.fromkeys(POSITIONS, 0))

    return form


def signature_as(kind, finer=1):
    def form(line):
        time_ms, amplitude = np.loadtxt(line.survey.source.signature, delimiter=",", skiprows=1).T
        interval_us = round(1000 * (time_ms[1] - time_ms[0]) / finer)
        if finer > 1:
            amplitude = resample(amplitude, finer * len(amplitude))

        def write(path):
            if kind == "segy":
                write_traces(path, amplitude[None], binary=[(3217, "H", interval_us)], interval=interval_us)
            else:
                rows = (f"{value}\t{at * interval_us / 1000}" for at, value in enumerate(amplitude))
                path.write_text("\n".join(["Far field, 3 µPa", "AMPLITUDE\tTime (ms)", *rows]), "cp1252")

        line = replace(line, beside=line.beside | {"pulse.dat": write})
        return described(line, source=changed(line.survey.source, signature="pulse.dat"))

    return form


def at_half_the_interval(line):
    """In revision 2's field, as the others hold only whole microseconds."""
    interval_us = line.fields["interval"][0] / 2
    line = replace(line, samples=resample(line.samples, 2 * line.samples.shape[1], axis=1))
    return line.headed(SECOND, (3217, "H", int(interval_us)), (3273, "d", interval_us), interval=int(interval_us))


def lengthened(line):
    return replace(line, samples=np.pad(line.samples, ((0, 0), (0, 33_000 - line.samples.shape[1]))))


# The pipeline gets the clean file's very samples and times from these, and its geometry to within a rounding.
SAME = {
    "revision 0 with junk": lambda line: replace(line, junk_from=((3261, 3600), (181, 240))),
    "revision 1 with junk": lambda line: replace(line, junk_from=((3261, 3500), (3507, 3600), (233, 240))),
    "revision 2, little-endian": lambda line: line.headed(SECOND, (3297, "i", 0x01020304)).stored(order="<"),
    "SU, big-endian": lambda line: replace(line, name="LINE.SEGY").stored(su=True),
    "SU, little-endian": lambda line: replace(line, name="line", junk_from=((181, 240),)).stored(su=True, order="<"),
    "IBM": lambda line: line.stored(kind="ibm32"),
    "64-bit floats": lambda line: line.stored(kind="ieee64"),
    "24-bit integers": quantised(24),
    "32-bit integers": quantised(32),
    "IEEE called IBM": lambda line: line.headed((3225, "h", 1)),
    "ASCII text": lambda line: line.stored(text=text_block("C 1 CLIENT", "ascii")),
    "EBCDIC text, counted": lambda line: (
        replace(line, more_text=2 * text_block("C 1 MORE", "cp037"))
        .headed((3505, "h", 2))
        .stored(text=text_block("C 1 CLIENT", "cp037"))
    ),
    "text up to EndText": lambda line: replace(line, more_text=text_block("((SEG: EndText))", "ascii")).headed(
        (3505, "h", -1)
    ),
    "text not counted": lambda line: replace(line, more_text=text_block("C 1 MORE", "ascii")),
    "header extension": lambda line: replace(line, extension=True).headed(SECOND, (3507, "i", 1)),
    "file's interval zero": lambda line: line.headed((3217, "H", 0)),
    "traces' interval zero": lambda line: line.headed(interval=0),
    "one interval differs": lambda line: line.headed(interval=np.r_[4000, line.fields["interval"][1:]]),
    "file's count zero": lambda line: line.headed((3221, "H", 0)),
    "file's count wrong": lambda line: line.headed((3221, "H", 1001)),
    "traces' count zero": lambda line: line.headed(count=0),
    "traces' count wrong": lambda line: line.headed(count=1001),
    "weighting": weighted,
    "junk weighting": lambda line: line.headed(weighting=8224),
    "junk weighting that looks valid": lambda line: line.headed(weighting=line.fields["channel"]),
    "feet": in_units(FOOT_M, -100),
    "negative offsets": lambda line: line.headed(offset=-line.fields["offset"]),
    "no offsets": lambda line: line.headed(offset=0),
    "rounded offsets alone": lambda line: line.headed(gx=0, gy=0, offset=-line.fields["offset"]),
    "far channel first": far_channel_first,
    "auxiliary traces": with_auxiliaries,
    "a shot fired again": with_shot_again,
    "shot numbers come again": lambda line: line.headed(shot=1 + line.shot_index % 15),
    "counting down": lambda line: line.headed(shot=5000 - line.fields["shot"]),
    "sorted by channel": sorted_by("channel", "shot"),
    "sorted by midpoint": sorted_by("midpoint", "offset"),
    "counting down, by midpoint": lambda line: SAME["counting down"](sorted_by("midpoint")(line)),
    "split": lambda line: replace(line, splits=(0.3, 0.34, 0.4, 0.61)),
    "by midpoint, and split": lambda line: SAME["split"](sorted_by("midpoint", "offset")(line)),
    "navigation from a spreadsheet": navigated(as_p190=False),
    "navigation as P1/90": navigated(as_p190=True),
    "signature from a spreadsheet": signature_as("table"),
    "signature as SEG-Y": signature_as("segy"),
}
DIFFERENT = {
    "8-bit integers": quantised(8),
    "16-bit integers": quantised(16),
    "delays": delayed,
    "uneven": uneven,
    "cut off": cut_off,
    "NaN": with_nan,
    "missing shots": without_shots,
    "scalar 0": in_units(1, 0),
    "scalar 0, no offsets": lambda line: in_units(1, 0)(line).headed(offset=0),
    "scalar 10": in_units(1, 10),
    "whole feet": in_units(FOOT_M, 1),
    "arc seconds": geographic(2, 3600, -100),
    "degrees": geographic(3, 1, -10000),
    "finer signature": signature_as("segy", finer=4),
}
