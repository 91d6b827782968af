"""The survey planner: what `seabedava run` would report for a line that has not been shot yet."""
