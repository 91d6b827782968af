"""The whole answer to a plan, as text and as plain values for JSON."""

from dataclasses import dataclass
from typing import Any

from seabedava.planner import wording
from seabedava.planner.forecast import DENSITY, VP, VS, Forecast
from seabedava.planner.lengths import Lengths, try_lengths
from seabedava.planner.plan import Plan
from seabedava.planner.remedies import Remedy, try_remedies
from seabedava.progress import SILENT, Monitor


@dataclass(frozen=True)
class Report:
    lengths: Lengths
    remedies: tuple[Remedy, ...]  # tried only where no length is enough

    @classmethod
    def of(cls, plan: Plan, monitor: Monitor = SILENT) -> "Report":
        lengths = try_lengths(plan, monitor)
        return cls(lengths, () if lengths.needed else try_remedies(lengths, monitor))

    def lines(self) -> list[str]:
        planned = self.lengths.planned
        lines = [
            wording.outcome(planned),
            wording.verdict(self.lengths),
            *filter(None, (wording.limits(planned), wording.about_vs(planned))),
            "",
            f"{'length m':>9} {'channels':>9} {'last angle':>11} {'Vp ± %':>8} {'density ± %':>12}",
            *(self._table_row(one) for one in self.lengths.tried),
        ]
        if self.lengths.needed is None:
            lines += ["", "What would help instead:", *(f"  {line}" for line in wording.remedy_lines(self.remedies))]
        return [*lines, "", wording.CAVEAT]

    def _table_row(self, one: Forecast) -> str:
        plan, percent = one.plan, one.half_width_percent
        vp, density = (f"{percent[index]:.1f}" if one.row else "none" for index in (VP, DENSITY))
        marks = [mark for mark in ("planned", "needed") if getattr(self.lengths, mark) is one]
        start = f"{one.length_m:>9.5g} {plan.channels:>9} {one.reached_deg[1]:>10.0f}°"
        return f"{start} {vp:>8} {density:>12}  {', '.join(marks)}".rstrip()

    def values(self) -> dict[str, Any]:
        planned, needed = self.lengths.planned, self.lengths.needed
        return {
            "plan": planned.plan.model_dump(),
            "expected": _values(planned),
            "needed_length_m": needed and _values(needed)["streamer_length_m"],
            "lengths": [_values(one) for one in self.lengths.tried],
            "remedies": [{"change": one.change, **_values(one.forecast)} for one in self.remedies],
            "warnings": wording.warnings(planned),
        }


def _values(one: Forecast) -> dict[str, Any]:
    """None for whatever the line would not give."""
    row, percent, used_deg = one.row, one.half_width_percent, one.used_deg
    return {
        "streamer_length_m": round(one.length_m, 4),
        "channels_used": one.channels_used,
        "min_angle_deg": round(float(used_deg[0]), 2) if used_deg.size else None,
        "max_angle_deg": round(float(used_deg[-1]), 2) if used_deg.size else None,
        "vp_half_width_percent": row and round(float(percent[VP]), 2),
        "density_half_width_percent": row and round(float(percent[DENSITY]), 2),
        "vs_resolved": bool(row and row.vs_resolved[0]),
        "vs_high95_m_s": row and round(float(row.high95[0, VS])),
        "vp_main_error": next(iter(one.error_shares(VP)), None),
        "density_main_error": next(iter(one.error_shares(DENSITY)), None),
        "enough": one.is_enough,
    }
