"""A flow as a settings file that holds nothing else, so that using it changes no other setting."""

from pathlib import Path

from pydantic import ConfigDict

from seabedava.errors import InputError
from seabedava.formats.settings_file import read_settings, write_settings
from seabedava.processing.flow import Flow
from seabedava.settings import Settings


class _FlowTable(Settings):
    model_config = ConfigDict(extra="ignore")  # the other tables of a full settings file

    flow: Flow | None = None


def write_flow(flow: Flow, path: Path) -> None:
    write_settings(_FlowTable(flow=flow), path)


def read_flow(path: Path) -> Flow:
    """From any settings file that has one. Raises `InputError`."""
    flow = read_settings(path, _FlowTable).flow
    if flow is None:
        raise InputError(
            f"{path}: this file holds no flow. Choose one that the flow editor saved, or start each step in it "
            "with [[flow.steps]]."
        )
    return flow
