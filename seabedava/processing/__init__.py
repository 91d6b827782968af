"""The processing flow and its steps."""
