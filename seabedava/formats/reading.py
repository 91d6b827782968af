"""What the user can say about a SEG-Y or SU file, in place of what its headers say or the reader guesses."""

import re
from typing import Any, Literal

from pydantic import Field, field_validator

from seabedava.settings import Settings

TRACE_HEADER_BYTES = 240

# By name: the first byte as the standard counts it, and the type.
STANDARD_FIELDS = {
    "field_record": (9, "int32"),
    "channel": (13, "int32"),
    "source_point": (17, "int32"),
    "trace_code": (29, "int16"),
    "offset": (37, "int32"),
    "group_elevation": (41, "int32"),
    "source_depth": (49, "int32"),
    "water_depth": (61, "int32"),
    "depth_scalar": (69, "int16"),
    "coordinate_scalar": (71, "int16"),
    "source_x": (73, "int32"),
    "source_y": (77, "int32"),
    "group_x": (81, "int32"),
    "group_y": (85, "int32"),
    "coordinate_units": (89, "int16"),
    "water_velocity": (91, "int16"),  # the standard's weathering velocity
    "delay_ms": (109, "int16"),
    "sample_count": (115, "uint16"),
    "interval_us": (117, "uint16"),
    "weighting": (169, "int16"),
    "time_scalar": (215, "int16"),
}
FIELD_TYPES = {"int16": 2, "uint16": 2, "int32": 4, "uint32": 4, "int64": 8, "ibm32": 4, "ieee32": 4, "ieee64": 8}
IGNORED = "none"

Place = tuple[int, str]


def _place(title: str, name: str) -> Any:
    return Field(default=None, title=title, description="Normally {} {}.".format(*STANDARD_FIELDS[name]))


class HeaderFields(Settings):
    """Each is a first byte, perhaps with a type after it, such as "17" or "181 ieee32"; or "none" to ignore it."""

    shot: str | None = _place("Shot number", "field_record")
    channel: str | None = _place("Channel", "channel")
    trace_code: str | None = _place("Trace code", "trace_code")
    offset: str | None = _place("Offset", "offset")
    source_x: str | None = _place("Source X", "source_x")
    source_y: str | None = _place("Source Y", "source_y")
    group_x: str | None = _place("Group X", "group_x")
    group_y: str | None = _place("Group Y", "group_y")
    delay_ms: str | None = _place("Recording delay", "delay_ms")
    weighting: str | None = _place("Weighting factor", "weighting")
    water_depth: str | None = _place("Water depth", "water_depth")

    @field_validator("*", mode="before")
    @classmethod
    def _names_a_place(cls, value: object) -> object:
        if value is None or (text := str(value).strip().lower()) == IGNORED:
            return value and IGNORED
        found = re.fullmatch(r"(\d{1,3})(?:[ ,:]+(\w+))?", text)
        if found is None or (found[2] and found[2] not in FIELD_TYPES):
            raise ValueError(
                f'give its first byte and perhaps one of {", ".join(FIELD_TYPES)}, as in "17 int32"; or "none"'
            )
        if not 1 <= int(found[1]) <= TRACE_HEADER_BYTES + 1 - FIELD_TYPES.get(found[2], 2):
            raise ValueError("it must lie within bytes 1 to 240")
        return " ".join(filter(None, found.groups()))

    def places(self) -> dict[str, Place | None]:
        """Of every field that is read. None for one that is ignored."""
        places: dict[str, Place | None] = dict(STANDARD_FIELDS)
        for key, text in self:
            if text is not None:
                name = "field_record" if key == "shot" else key
                byte, _, kind = text.partition(" ")
                kind = kind or ("int16" if text != IGNORED and int(byte) > 237 else STANDARD_FIELDS[name][1])
                places[name] = None if text == IGNORED else (int(byte), kind)
        return places | ({} if self.shot is None else {"source_point": None})


class Reading(Settings):
    file_format: Literal["auto", "segy", "su"] = Field(default="auto", title="Kind of file", description="SEG-Y or SU.")
    byte_order: Literal["auto", "big", "little"] = Field(
        default="auto", title="Byte order", description="Of headers and samples."
    )
    sample_format: Literal["auto", "ibm32", "ieee32", "ieee64", "int8", "int16", "int24", "int32"] = Field(
        default="auto", title="Sample format", description="In place of the code in bytes 3225–3226."
    )
    samples: int | None = Field(
        default=None, ge=1, le=1_000_000, title="Samples", description="In every trace, whatever the headers say."
    )
    sample_interval_us: float | None = Field(
        default=None, ge=1, le=100_000, title="Sample interval", description="In microseconds."
    )
    first_sample_ms: float | None = Field(
        default=None, ge=-10_000, le=60_000, title="Recording delay", description="Of every trace, after the shot."
    )
    extended_text_headers: int | None = Field(
        default=None, ge=0, le=32_767, title="Extended text headers", description="Blocks of 3200 bytes to skip."
    )
    trace_header_extensions: int | None = Field(
        default=None,
        ge=0,
        le=255,
        title="Header extensions",
        description="Blocks of 240 bytes after each trace header.",
    )
    length_unit: Literal["auto", "metres", "feet"] = Field(
        default="auto",
        title="Unit of length",
        description="Of offsets, depths and coordinates; auto is bytes 3255–3256.",
    )
    coordinate_units: Literal["auto", "length", "arc-seconds", "degrees", "dms"] = Field(
        default="auto", title="Coordinates", description="In place of bytes 89–90. dms is DDDMMSS.ss."
    )
    coordinate_scalar: int | None = Field(
        default=None,
        ge=-10_000_000,
        le=10_000,
        title="Coordinate scalar",
        description="In place of bytes 71–72: −100 divides by 100.",
    )
    shot_order: Literal["auto", "rising", "falling"] = Field(
        default="auto", title="Shot numbers", description="How they ran as the line was shot, with the streamer behind."
    )
    fields: HeaderFields = HeaderFields()

    @field_validator(
        "file_format", "byte_order", "sample_format", "length_unit", "coordinate_units", "shot_order", mode="before"
    )
    @classmethod
    def _in_any_case(cls, value: object) -> object:
        word = value.strip().lower() if isinstance(value, str) else None
        return value if word is None else {"meters": "metres", "seg-y": "segy"}.get(word, word)


AS_STATED = Reading()
