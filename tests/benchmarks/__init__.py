"""Timings, each beside its baseline. They are not tests: run `python run.py bench [NAME...]`."""
