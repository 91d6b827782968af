"""Seabed P velocity, S velocity and density from marine shot records."""

__version__ = "0.1.0"
