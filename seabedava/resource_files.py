"""Files that ship with the program, such as icons."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def resource_path(name: str) -> Path:
    """The path of a resource such as "icons/seabedava.svg"."""
    # A wheel carries the resources inside the package; a checkout keeps them beside it.
    for folder in (_PACKAGE / "resources", _PACKAGE.parent / "resources"):
        if (folder / name).exists():
            return folder / name
    raise FileNotFoundError(f"The resource {name} is missing. Install SeabedAVA again.")
