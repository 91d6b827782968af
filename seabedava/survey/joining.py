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
    shot_xy_m: Array  # NaN for a shot that has no position
    trace_shot: Array
    trace_channel: Array

    @property
    def xy_m(self) -> Array:
        return np.asarray(self.shot_xy_m[np.isfinite(self.shot_xy_m)])


def lines_of(paths: Sequence[Path], survey: Survey, warnings: list[str], monitor: Monitor = SILENT) -> list[list[Path]]:
    """Files go together, in the order of shooting, where the source's track runs straight on from one into the next.

    So do files that hold different traces of the same shots. Shot numbers alone prove nothing, since they often
    run on from line to line.
    """
    if len(paths) == 1:
        return [list(paths)]
    chains = [[_piece(path, survey, monitor)] for path in paths]
    at = 0
    while at < len(chains):
        chain = chains[at]
        others = [other for other in chains if other is not chain and other[0].recording == chain[-1].recording]
        near = [other for other in others if _shares_shots(chain[-1], other[0])] or [
            other for other in others if _continues(chain, other)
        ]
        if not near:
            at += 1
            continue
        # Of short files, several may lie within reach.
        after = min(near, key=lambda other: np.nan_to_num(abs(other[0].shot_xy_m[0] - chain[-1].shot_xy_m[0])))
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
    return _Piece(path, (file.sample_interval_us, file.layout.in_feet), shot, xy_m, records.shot, records.channel)


def _shares_shots(one: _Piece, other: _Piece) -> bool:
    """Whether the second completes the first's last shots, as where a line sorted by midpoint was split."""
    if one.shot[-1] not in other.shot or other.shot[0] not in one.shot:
        return False
    shots, here, there = np.intersect1d(one.shot, other.shot, return_indices=True)
    traces = [(piece.trace_shot + 1j * piece.trace_channel)[np.isin(piece.trace_shot, shots)] for piece in (one, other)]
    return bool(
        np.array_equal(one.shot_xy_m[here], other.shot_xy_m[there], equal_nan=True)
        and not np.isin(traces[0], traces[1]).any()
        and np.intersect1d(one.trace_channel, other.trace_channel).size  # else they may be two streamers
    )


def _continues(chain: list[_Piece], other: list[_Piece]) -> bool:
    before, after = (
        np.concatenate([piece.xy_m for piece in pieces]) for pieces in (chain[-_HEADING_SHOTS:], other[:2])
    )
    if not (before.size and after.size):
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
