"""What was rejected, doubted or edited, and why."""

from collections.abc import Sequence
from itertools import groupby

from seabedava.project import Project
from seabedava.qc.flags import REJECTING_ROW_FLAGS, ROW_FLAG_MEANINGS, TRACE_FLAG_MEANINGS, RowFlag, has, spoken
from seabedava.report_facts import TraceDoubt, trace_doubts
from seabedava.seabed.edits import Edit, MovePick
from seabedava_gui.report.canvas import LABEL, SMALL
from seabedava_gui.report.line import Line
from seabedava_gui.report.pages import Cell, Column, Pages, Row
from seabedava_gui.report.words import counted, ranges, short

_EDITS = {
    "reject": "Left out",
    "restore": "Taken back in",
    "accept": "Looked at and accepted; no number or flag changes",
    "pick": "Pick moved",
    "retrack": "Picked again along a drawn guide",
}
_EDITS_A_ROW = 12


def add_exclusions(pages: Pages, project: Project, lines: Sequence[Line]) -> None:
    pages.chapter("What was rejected or edited", room=260)
    pages.caption("A row or a trace may have several flags. Traces beyond the range of angles are simply not used.")
    columns = [Column("Flag", 82), Column("Count", 60), Column("Where", 115), Column("Why", 246)]
    for line in lines:
        status = line.result.status
        used, outside, rejected = (int((status == name).sum()) for name in ("used", "outside", "rejected"))
        pages.heading(f"Line {short(line.name)}")
        counts = (
            f"Of {counted(len(status), 'trace')}, {used} used, {outside} beyond the angles and {rejected} rejected."
        )
        edits = project.line(line.name).edits
        if later := sum(edit not in line.result.record.edits for edit in edits):
            counts += f" These results lack {counted(later, 'edit')} made since the last run."
        elif not line.result.record.edits:
            counts += " Nothing was edited by hand."
        if rows := [*_row_flags(line), *map(_trace_flag, trace_doubts(line.result))]:
            pages.caption(counts)
            pages.table(columns, rows)
        else:
            pages.text(f"{counts} Nothing is flagged.", SMALL)
        if line.result.record.edits:
            pages.caption("The interpreter's edits that these results include, in order. No reasons are recorded.")
            pages.table([Column("Edit", 134), Column("Where", 361)], _edit_rows(line.result.record.edits))


def _row_flags(line: Line) -> list[Row]:
    rows = line.by_bin.rows
    flagged = {flag: rows.bins.cdp[has(rows.profile.flags, flag)] for flag in RowFlag}
    return [
        [
            Cell(spoken(flag), style=LABEL),
            Cell(counted(len(cdps), "row"), "rejected" * (flag in REJECTING_ROW_FLAGS)),
            f"cdp {ranges(cdps)}",
            ROW_FLAG_MEANINGS[flag],
        ]
        for flag, cdps in flagged.items()
        if cdps.size
    ]


def _trace_flag(doubt: TraceDoubt) -> Row:
    named = (("channel", doubt.channels), ("shot", doubt.shots))
    where = "; ".join(f"{name}{'s' * (len(found) > 1)} {ranges(found)}" for name, found in named if found.size)
    return [
        Cell(spoken(doubt.flag), style=LABEL),
        Cell(counted(doubt.flagged, "trace"), f"{doubt.rejected or 'none'} rejected"),
        f"chiefly {where}" if where else "parts of the line",
        TRACE_FLAG_MEANINGS[doubt.flag],
    ]


def _edit_rows(edits: Sequence[Edit]) -> list[Row]:
    rows: list[Row] = []
    for kind, alike in groupby(edits, lambda edit: edit.kind):
        places = [
            f"{one.place} to {one.time_ms:.2f} ms" if isinstance(one, MovePick) else str(one.place) for one in alike
        ]
        rows += [
            [_EDITS[kind], "; ".join(places[at : at + _EDITS_A_ROW])] for at in range(0, len(places), _EDITS_A_ROW)
        ]
    return rows
