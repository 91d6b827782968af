"""The library speaks of a survey file and its keys. In the window the user has a form."""

import re
from collections.abc import Sequence
from pathlib import Path

from seabedava.formats.reading import HeaderFields, Reading
from seabedava.settings import Settings
from seabedava.survey.acquisition import AppliedGain, Layout

READING_TAB = "Reading"
# The tables on that tab, by their names in a survey file.
READING_TABLES: dict[str, type[Settings]] = {"segy": Reading, "segy.fields": HeaderFields, "applied_gain": AppliedGain}

_KEY = r'\w+(?: = (?:"[^"]*"|-?\d+(?:\.\d+)?))?'
_SETTING = re.compile(
    rf"({_KEY}(?:(?:, | or | and ){_KEY})*) (?:under|in) \[({'|'.join(map(re.escape, READING_TABLES))})\]"
    r"(?: (?:in|of) the survey file)?"
)
_REPLACEMENTS = (
    (r"Add a \[layout\] table to the survey file, with", "Under Layout, give"),
    (r"add a \[layout\] table to the survey file, with", "under Layout give"),
    (r"Add (.*) to (the survey file's \[layout\]|a \[layout\] table in the survey file).*", r"Give \1 under Layout."),
    (r"In the survey file's \[layout\], set", "Set"),
    (r"in (the survey file's \[layout\]|a \[layout\] table of the survey file)", "under Layout"),
    (r"in a \[layout\] table\b", "under Layout"),
    (r"navigation_line under \[layout\]( in the survey file)?", "“Line in it” under Layout"),
    (r"under \[layout\]( in the survey file)?", "under Layout"),
    (r"epsg under \[position\]( in the survey file)?", "the EPSG code under More settings"),
    (r"\[applied_gain\]( (in|of) the survey file)?", f"“Gain already applied” on the {READING_TAB} tab"),
    (r" \(--join\)", ""),
    *((rf"\b{name}\b", f"“{field.title}”") for name, field in AppliedGain.model_fields.items()),
    *((rf"\b{name} = ", f"“{field.title}” = ") for name, field in Layout.model_fields.items() if "_" in name),
    *((name, f"the {(field.title or name).lower()}") for name, field in Layout.model_fields.items() if "_" in name),
)


def in_form_words(message: str, paths: Sequence[Path] = ()) -> str:
    """The folders of `paths` are left out too."""
    for path in paths:
        message = message.replace(str(path), path.name)
    message = _SETTING.sub(_as_fields, message)
    for pattern, replacement in _REPLACEMENTS:
        message = re.sub(pattern, replacement, message)
    return f"T{message[1:]}" if message.startswith("the ") else message


def outside_the_form(message: str, paths: Sequence[Path] = ()) -> str:
    """With the way to the form, if the message names a part of it."""
    text = in_form_words(message, paths)
    names_a_part = re.search(rf"nder Layout|More settings|{READING_TAB} tab", text)
    return f"{text} “Change the survey” opens that form." if names_a_part else text


def settings_named(message: str) -> list[tuple[str, str]]:
    """The table and key of each field on the Reading tab that a message of the library's says to set."""
    return [
        (table, word)
        for keys, table in _SETTING.findall(message)
        for word in re.findall(r"\w+", keys)
        if word in READING_TABLES[table].model_fields
    ]


def _as_fields(found: re.Match[str]) -> str:
    fields = READING_TABLES[found[2]].model_fields
    if not settings_named(found[0]):
        return found[0]
    keys = found[1].replace('"', "")
    keys = re.sub(r"\w+", lambda word: f"“{fields[word[0]].title}”" if word[0] in fields else word[0], keys)
    return f"{keys} {'under Header fields ' * (found[2] == 'segy.fields')}on the {READING_TAB} tab"
