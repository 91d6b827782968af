"""The seabed on every trace, and its depth along the line."""
