"""What the application keeps between runs: preferences, recent projects, its log and the demo's files."""

import logging
import os
from logging.handlers import RotatingFileHandler
from pathlib import Path

from PySide6.QtCore import QSettings, QStandardPaths

STATE_VARIABLE = "SEABEDAVA_STATE_DIR"

_MOST_RECENT = 8


def state_folder() -> Path:
    if chosen := os.environ.get(STATE_VARIABLE):
        return Path(chosen)
    return Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation)) / "SeabedAVA"


def preferences() -> QSettings:
    return QSettings(str(state_folder() / "preferences.ini"), QSettings.Format.IniFormat)


def log_path() -> Path:
    return state_folder() / "seabedava.log"


def start_log() -> None:
    """Without a writable folder, the log goes to standard error."""
    handler: logging.Handler
    try:
        state_folder().mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(log_path(), maxBytes=1_000_000, backupCount=1, encoding="utf-8")
    except OSError:
        handler = logging.StreamHandler()
    logging.basicConfig(
        level=logging.INFO, format="%(asctime)s %(levelname)s %(message)s", handlers=[handler], force=True
    )
    logging.captureWarnings(True)
    logging.raiseExceptions = False


def recent_projects() -> list[Path]:
    """The latest first."""
    return [Path(line) for line in str(preferences().value("recent", "")).splitlines()]


def remember_project(path: Path) -> None:
    paths = dict.fromkeys([path.absolute(), *recent_projects()])
    preferences().setValue("recent", "\n".join(str(one) for one in list(paths)[:_MOST_RECENT]))
