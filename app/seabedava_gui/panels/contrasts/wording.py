"""The methods by the names that the window gives them."""

import re

from seabedava.contrasts.settings import METHODS

METHOD_TITLES: dict[str, str] = {
    "gauss-newton": "Gauss-Newton",
    "levenberg-marquardt": "Levenberg-Marquardt",
    "steepest-descent": "Steepest descent",
    "aki-richards": "Aki-Richards",
    "two-term": "Two-term",
    "weighted-stack": "Weighted stack",
}


def with_titles(message: str) -> str:
    """The library's messages name a method as the command line does."""
    return re.sub(rf"(?<= )({'|'.join(METHODS)})(?= |\.$)", lambda found: METHOD_TITLES[found[0]], message)
