"""A line as it was shot: acquisition, geometry, midpoint bins and access to its traces."""
