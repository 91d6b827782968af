"""A line's chapter, and the comparison with cores."""

import numpy as np

from seabedava.handover.cores import differences, unplaced_cores
from seabedava.handover.delivery import Delivery
from seabedava.qc.flags import spoken
from seabedava.report_facts import STATES, Stretch
from seabedava_gui.report.canvas import ALARM, SMALL, STATE_INKS, Style
from seabedava_gui.report.fits import add_fits
from seabedava_gui.report.line import Line
from seabedava_gui.report.pages import BOTTOM, Cell, Column, Pages, Row
from seabedava_gui.report.profile import add_profiles
from seabedava_gui.report.words import NOTHING, QUANTITIES, Quantity, counted, length, listed, short, span

_WIDTHS = {"porosity_percent": 44, "unit_weight_kn_m3": 53}
_LOUD = Style(8, ALARM, bold=True)


def add_line(pages: Pages, line: Line, average_m: float | None) -> None:
    is_lone = line.row_count == 1
    pages.chapter(f"Line {line.name}", room=420 if is_lone else BOTTOM)
    counts = ", ".join(f"{line.count(state)} {state}" for state in STATES if line.count(state))
    if is_lone:
        pages.text(f"One place only, so there is no profile to draw. Its row is {line.by_bin.state[0]}.")
    else:
        spacing = f"{line.by_bin.rows.bins.spacing_m:.3g} m"
        averaged = "" if average_m is None else f" The profiles are averaged over {average_m:g} m."
        pages.text(f"{length(line.length_m)} in {counted(line.row_count, 'row')}, {spacing} apart: {counts}.{averaged}")
    if not line.result.calibration.has_scale:
        cause = "hold a gain" if line.result.calibration.has_gain else "have no scale"
        pages.text(f"The amplitudes {cause}, so this line gives water depths and no seabed properties.", _LOUD)
    if line.count("stale"):
        pages.text("Stale rows were worked out before the project was last changed. Do not rely on them.", _LOUD)
    if not is_lone:
        add_profiles(pages, line)
    _add_stretches(pages, line)
    add_fits(pages, line)


def _add_stretches(pages: Pages, line: Line) -> None:
    quantities = [
        one
        for name, one in QUANTITIES.items()
        if name != "water_depth_m" and (name != "shear_strength_kpa" or np.isfinite(line.by_bin.values[name]).any())
    ]
    if line.row_count == 1:
        pages.caption("Each estimate, with its 95 % interval beneath.")
    else:
        pages.heading(f"Stretches of line {short(line.name)}")
        pages.caption(
            "A stretch is a run of bins of one quality that agree within their intervals. Each value is their median. "
            "The range beneath it holds the 95 % intervals of them all. Vs and Gmax are an upper bound (<) unless Vs "
            "is resolved in every bin."
        )
    columns = [
        Column("Distance", 58, "m; cdp"),
        Column("Quality", 43, "and flags"),
        Column("Water depth", 57, "m", 1),
        *(Column(one.title, _WIDTHS.get(one.column, 48), one.unit, 1) for one in quantities),
        Column("Sediment class", 70, align=1),
    ]
    pages.table(columns, [_stretch_row(line, stretch, quantities) for stretch in line.stretches])


def _stretch_row(line: Line, stretch: Stretch, quantities: list[Quantity]) -> Row:
    bins, state = line.by_bin.rows.bins, stretch.state
    distance_m, cdp = bins.distance_m[stretch.rows], bins.cdp[stretch.rows]
    flags = [spoken(flag) for flag in stretch.flags if spoken(flag) != state]
    flags += ["reviewed"] * (stretch.reviewed and state == "suspect")
    style = SMALL if state == "good" else Style(8, STATE_INKS[state])
    return [
        Cell(span(distance_m[0], distance_m[-1]), span(cdp[0], cdp[-1])),
        Cell(state, style=Style(8, STATE_INKS[state], bold=state != "good"), remark=", ".join(flags)),
        span(*stretch.depth_range_m, 1),
        *(Cell(*one.with_interval(*stretch.values[one.column]), style) for one in quantities),
        Cell(stretch.sediment_class or (NOTHING if state == "rejected" else "none fits"), style=style),
    ]


def add_cores(pages: Pages, delivery: Delivery) -> None:
    project, table = delivery.project, differences(delivery.by_bin, delivery.project)
    pages.chapter("Differences from cores", room=220)
    found = [dict(zip(table, cells, strict=True)) for cells in zip(*(c.tolist() for c in table.values()), strict=True)]
    if found:
        pages.text(agreement(delivery))
        pages.caption(
            "Each is compared with the nearest bin. The difference is the estimate less the measured value. The core's "
            "own error is not allowed for, and the estimates describe only the top few metres."
        )
        columns = [Column("Core or CPT", 80), Column("Line", 85), Column("Quantity", 66), Column("Measured", 48, "", 1)]
        columns += [Column("Estimate", 56, "95 % interval", 1), Column("Difference", 50, "", 1)]
        rows = []
        for one in found:
            quantity, depth_m, within = QUANTITIES[one["quantity"]], one["depth_m"], one["within_interval"]
            rows.append(
                [
                    Cell(short(one["name"]), "" if np.isnan(depth_m) else f"{depth_m:g} m below the seabed"),
                    Cell(short(one["line"]), f"cdp {one['cdp']}, {one['off_line_m']:.0f} m away"),
                    Cell(quantity.title, quantity.unit),
                    Cell(quantity.text(one["measured"])),
                    Cell(*quantity.with_interval(one["estimate"], one["estimate_lo95"], one["estimate_hi95"])),
                    Cell("+" * (one["difference"] > 0) + quantity.text(one["difference"])),
                    Cell(
                        within or NOTHING,
                        f"{one['quality']} row" + "; sets the scale, so no check" * one["calibrates"],
                        _LOUD if within == "no" else SMALL,
                    ),
                ]
            )
        pages.table([*columns, Column("Within the interval", 80, align=1)], rows)
    if away := [short(name) for name in unplaced_cores(delivery.by_bin, project)]:
        reach = f"{project.engineering.core_reach_m:g} m"
        pages.text(f"Not compared, as they do not lie within {reach} of these lines: {listed(away, 30)}.")


def agreement(delivery: Delivery) -> str:
    inside, total = checks(delivery)
    if not total:
        return "No core or CPT gives an independent check of a good row."
    return (
        f"Independent measurements from cores and CPTs that a good row's interval or bound holds: {inside} of {total}."
    )


def checks(delivery: Delivery) -> tuple[int, int]:
    """How many measurements agree, and how many could. A core that sets the scale is no check.

    Nor is agreement with a suspect row, whose interval may hold almost anything.
    """
    table = differences(delivery.by_bin, delivery.project)
    is_check = ~table["calibrates"].astype(bool) & ((table["quality"] == "good") | (table["within_interval"] == "no"))
    verdicts = table["within_interval"][is_check].tolist()
    return verdicts.count("yes"), verdicts.count("yes") + verdicts.count("no")
