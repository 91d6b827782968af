"""The library speaks of a survey file and its keys. Here the user has a form."""

import re
from collections.abc import Sequence
from pathlib import Path

from seabedava.survey.acquisition import Layout

_REPLACEMENTS = (
    (r"Add a \[layout\] table to the survey file, with", "Under Layout, give"),
    (r"add a \[layout\] table to the survey file, with", "under Layout give"),
    (r"Add (.*) to (the survey file's \[layout\]|a \[layout\] table in the survey file).*", r"Give \1 under Layout."),
    (r"In the survey file's \[layout\], set", "Set"),
    (r"in (the survey file's \[layout\]|a \[layout\] table of the survey file)", "under Layout"),
    *((name, f"the {(field.title or name).lower()}") for name, field in Layout.model_fields.items() if "_" in name),
)


def in_form_words(message: str, paths: Sequence[Path] = ()) -> str:
    """The folders of `paths` are left out too."""
    for path in paths:
        message = message.replace(str(path), path.name)
    for pattern, replacement in _REPLACEMENTS:
        message = re.sub(pattern, replacement, message)
    return f"T{message[1:]}" if message.startswith("the ") else message


def listed(items: Sequence[str], most: int = 10) -> str:
    items = items if len(items) <= most else [*items[: most - 1], f"{len(items) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
