"""Checks of the geometry, the gain, the traces and the water depth."""
