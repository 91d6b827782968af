"""What limits a water depth, in the same words for the panels and the report."""

# For each of `DEPTH_ERROR_SOURCES`. They are short, as they stand in a narrow column.
DEPTH_ERROR_NAMES = {
    "water_velocity": "water velocity",
    "timing": "shot timing",
    "picks": "seabed picks",
    "logged_depth": "logged depth",
}
