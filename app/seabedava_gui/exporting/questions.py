"""What the user is asked before results leave that are stale, or that nobody has looked at."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtWidgets import QWidget

from seabedava.handover.delivery import Delivery
from seabedava_gui import dialogs
from seabedava_gui.document import Document
from seabedava_gui.results import LineState

UPDATE_FIRST, AS_THEY_ARE, LEAVE_OUT = "Update, then export", "Export as they are", "Leave those lines out"
REVIEW, ANYWAY = "Review them in Picks and QA", "Export anyway"

_MOST_NAMED = 6


def lines_behind(document: Document, names: Sequence[str]) -> list[str]:
    results = document.results
    return [name for name in names if results.result(name) is None or results.stale(name).any()]


def why_behind(document: Document, name: str) -> str:
    results = document.results
    if results.state(name) is LineState.FAILED:
        return f"Line {name} could not be run."
    if results.result(name) is None:
        return f"Line {name} has not been run."
    stale = results.stale(name)
    return f"Line {name} is out of date in {stale.sum()} of its {len(stale)} rows."


def ask_about_lines_behind(parent: QWidget, document: Document, names: Sequence[str], has_flags: bool) -> str | None:
    """`has_flags` is false for a table that has no place for the flag."""
    behind = lines_behind(document, names)
    stale = [name for name in behind if document.results.result(name) is not None]
    question = _listed([why_behind(document, name) for name in behind])
    if stale:
        marked = (
            "Rows that are out of date are flagged stale" if has_flags else "The description beside the table says so"
        )
        question += f"\n\n{marked} if you export them as they are."
        question += " Lines that have not been run are then left out." * (stale != behind)
    answers = [UPDATE_FIRST] + [AS_THEY_ARE] * bool(stale) + [LEAVE_OUT] * (len(behind) < len(names))
    return dialogs.ask(parent, question, answers)


def ask_about_suspect_rows(parent: QWidget, delivery: Delivery) -> str | None:
    counts = delivery.unreviewed_counts.items()
    question = _listed(
        [f"Line {name} has {count} suspect row{'s' * (count != 1)} that nobody has reviewed." for name, count in counts]
    )
    return dialogs.ask(
        parent, f"{question}\n\nSuspect rows go out with their flags, reviewed or not.", [REVIEW, ANYWAY]
    )


def go_to_review(document: Document, delivery: Delivery) -> None:
    """At the first such row, on the current line if it has one."""
    counts = delivery.unreviewed_counts
    name = document.selection.line if document.selection.line in counts else next(iter(counts))
    at = [rows.line for rows in delivery.by_bin].index(name)
    document.select_line(name)
    document.select_bin(
        int(np.argmax((delivery.results[at].profile.quality == "suspect") & ~delivery.by_bin[at].reviewed))
    )
    document.panel_wanted.emit("picker")


def _listed(sentences: list[str]) -> str:
    more = len(sentences) - _MOST_NAMED
    return "\n".join(sentences[:_MOST_NAMED] + [f"The same goes for {more} more."] * (more > 0))
