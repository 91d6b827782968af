"""What confirms a water depth and what limits it, in the same words for the panels and the report."""

from collections.abc import Sequence

# For each of `DEPTH_ERROR_SOURCES`. They are short, as they stand in a narrow column.
DEPTH_ERROR_NAMES = {
    "water_velocity": "water velocity",
    "timing": "shot timing",
    "picks": "seabed picks",
    "logged_depth": "logged depth",
}


def confirmed_by(checks: Sequence[str]) -> str:
    """Such as "confirmed by the moveout and the multiple". Empty without checks, which older projects did not keep."""
    named = [f"the {check}" for check in checks]
    return f"confirmed by {', '.join(named[:-1])}{' and ' * (len(named) > 1)}{named[-1]}" if named else ""
