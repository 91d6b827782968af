"""Files that ship with the program, such as icons and the manual."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def resource_path(name: str) -> Path:
    """The path of a resource such as "icons/seabedava.svg", "manual" or "manual/input.md"."""
    # A wheel and a build carry the resources inside the package; a checkout keeps them beside it, the manual as docs/.
    first, _, rest = name.partition("/")
    in_checkout = Path("docs", rest) if first == "manual" else Path("resources", name)
    for path in (_PACKAGE / "resources" / name, _PACKAGE.parent / in_checkout):
        if path.exists():
            return path
    raise FileNotFoundError(f"The resource {name} is missing. Install SeabedAVA again.")
