"""Which files are parts of one line."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from seabedava.arrays import Array
from seabedava.formats.segy import TraceFile
from seabedava.progress import SILENT, Monitor
from seabedava.survey.acquisition import Survey
from seabedava.survey.navigation import navigated_xy_m
from seabedava.survey.records import read_records, shot_order

_LONGEST_GAP_SHOTS, _LONGEST_OVERLAP_SHOTS, _WIDEST_SIDESTEP_SHOTS = 10, 3, 2
_SHARPEST_TURN_RAD = np.radians(30)
_LONE_STEP_M = 50.0  # taken for the shot interval between files of one shot each
_HEADING_SHOTS = 8


@dataclass(frozen=True)
class _Piece:
    path: Path
    recording: tuple[object, ...]  # what the parts of one line share
    shot: Array  # in the order of acquisition
    xy_m: Array  # of those shots; empty if they have no positions


def lines_of(paths: Sequence[Path], survey: Survey, warnings: list[str], monitor: Monitor = SILENT) -> list[list[Path]]:
    """Files go together, in the order of shooting, where the source's track runs straight on from one into the next.

    Shot numbers alone prove nothing, since they often run on from line to line.
    """
    if len(paths) == 1:
        return [list(paths)]
    chains = [[_piece(path, survey, monitor)] for path in paths]
    at = 0
    while at < len(chains):
        chain = chains[at]
        after = next((other for other in chains if other is not chain and _continues(chain, other)), None)
        if after is None:
            at += 1
            continue
        chain += after
        chains = [other for other in chains if other is not after]
        at = next(index for index, other in enumerate(chains) if other is chain)
    for one, other in ((one[-1], other[0]) for one in chains for other in chains if one is not other):
        if not one.xy_m.size and one.recording == other.recording and other.shot[0] - one.shot[-1] == 1:
            warnings.append(
                f"The shots of {other.path.name} are numbered on from those of {one.path.name}, but nothing says where "
                "they lie, so they are taken as separate lines. If they are one line, join them (--join)."
            )
    return [[piece.path for piece in chain] for chain in chains]


def _piece(path: Path, survey: Survey, monitor: Monitor) -> _Piece:
    file = TraceFile(path.absolute(), monitor, survey.segy)
    records = read_records(file, [], survey.position.epsg)
    first = np.unique(shot_order(records, survey.segy.shot_order, []), return_index=True)[1]
    shot, xy_m = records.shot[first], records.source_xy_m[first]
    if survey.layout is not None and survey.layout.navigation is not None:
        xy_m = navigated_xy_m(survey.layout, records, shot, survey.position.epsg, [])[0]
    return _Piece(path, (file.sample_interval_us, file.layout.in_feet), shot, xy_m[np.isfinite(xy_m)])


def _continues(chain: list[_Piece], other: list[_Piece]) -> bool:
    before, after = (
        np.concatenate([piece.xy_m for piece in pieces]) for pieces in (chain[-_HEADING_SHOTS:], other[:2])
    )
    if chain[-1].recording != other[0].recording or not (before.size and after.size):
        return False
    ends = before[-_HEADING_SHOTS:], after[:_HEADING_SHOTS]
    steps = [step for end in ends if (step := (end[-1] - end[0]) / max(end.size - 1, 1))]
    gap = after[0] - before[-1]
    if not steps:
        return bool(other[0].shot[0] - chain[-1].shot[-1] == 1 and 0 < abs(gap) <= _LONE_STEP_M)
    shots = gap / steps[0]
    runs_on = ((after[-1] - before[-1]) / steps[0]).real > 0.5 and ((after[0] - before[0]) / steps[0]).real > 0.5
    is_near = -_LONGEST_OVERLAP_SHOTS <= shots.real <= _LONGEST_GAP_SHOTS and abs(shots.imag) <= _WIDEST_SIDESTEP_SHOTS
    return bool(runs_on and is_near and abs(np.angle(steps[-1] / steps[0])) < _SHARPEST_TURN_RAD)
