"""Text files as editors and spreadsheets save them."""

import codecs
from pathlib import Path

from seabedava.errors import InputError

MAX_TEXT_BYTES = 200_000_000

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def unreadable(path: Path, error: OSError) -> InputError:
    """Why a file could not be opened or read, and what to do."""
    if isinstance(error, FileNotFoundError):
        return InputError(f"{path}: there is no such file. Check its name and folder.")
    if path.is_dir():
        return InputError(f"{path}: this is a folder. Name a file inside it.")
    return InputError(
        f"{path}: the file cannot be read ({error.strerror or error}). "
        "Check that you may read it and that no other program has locked it."
    )


def read_text(path: Path) -> str:
    """The file's text, whatever its encoding, with every line end as a line feed."""
    try:
        with path.open("rb") as file:
            size = path.stat().st_size  # 0 for a pipe
            data = b"" if size > MAX_TEXT_BYTES else file.read((size or MAX_TEXT_BYTES) + 1)
    except OSError as error:
        raise unreadable(path, error) from error
    if max(size, len(data)) > MAX_TEXT_BYTES:
        raise InputError(f"{path}: a text file may hold up to {MAX_TEXT_BYTES // 10**6} MB. Split it, or name another.")
    text = _decode(data)
    if "\0" in text or data.startswith(b"PK\3\4"):
        raise InputError(f"{path}: this is not a text file. Check the name; save a workbook as CSV.")
    # Joined files carry marks in the middle, and DOS tools end a file with Ctrl-Z.
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def is_text(path: Path) -> bool:
    """By its start. A workbook counts, so that it gets the message for one."""
    try:
        with path.open("rb") as file:
            start = file.read(8192)
    except OSError as error:
        raise unreadable(path, error) from error
    return "\0" not in _decode(start) or start.startswith((b"PK\3\4", b"\xd0\xcf"))


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    start = data[:400]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros):
            return data.decode(encoding, errors="replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Keys and numbers are ASCII in every code page, so a wrong guess can only garble a comment or a name.
        return data.decode("cp1252", errors="replace")
