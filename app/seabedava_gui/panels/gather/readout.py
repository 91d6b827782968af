"""What is under the pointer: one line for the sample, and a table for its trace."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView, QSizePolicy, QTableWidget, QTableWidgetItem

from seabedava.formats.reading import STANDARD_FIELDS
from seabedava.gathers import Section
from seabedava.pipeline import LineResult
from seabedava.qc.flags import TRACE_FLAG_MEANINGS, TraceFlag
from seabedava.survey.line import Line
from seabedava_gui.widgets import label, tip

HINT = "← → next gather  ·  ↑ ↓ next trace  ·  click selects  ·  drag pans, wheel zooms  ·  Shift+drag for a spectrum"

_HEADER_TITLES = {"delay_ms": "Delay (ms)", "interval_us": "Interval (µs)"}
_NOTHING = "–"


def sample_text(section: Section, trace: int, time_ms: float, result: LineResult | None) -> str:
    gather, sample = section.recorded, section.sample_at(trace, time_ms / 1000)
    parts = [f"Shot {gather.shot[trace]}, channel {gather.channel[trace]}"]
    if sample is not None:
        parts.append(f"time {1000 * sample[0]:.{1 if gather.sample_interval_s >= 5e-4 else 3}f} ms")
    parts.append(f"offset {gather.offset_m[trace]:.1f} m")
    if result is not None:
        parts.append(f"seabed angle {result.picks.angle_deg[section.rows[trace]]:.1f}°")
    if sample is None:
        parts.append("outside the record")
    else:
        size = f"{sample[1]:.4g}" if np.isfinite(sample[1]) else "not a number"
        parts.append(f"amplitude {size} ({'as recorded' if section.is_raw else 'after the flow'})")
    return "  ·  ".join(parts)


class TraceTable(QTableWidget):
    """What was measured on one trace, and then its header as the file has it."""

    _MEASURED = ("Pick", "Pick time (ms)", "Seabed angle (°)", "Offset (m)", "CDP")

    def __init__(self) -> None:
        titles = [*self._MEASURED, "Trace in file"]
        titles += [_HEADER_TITLES.get(name, name.replace("_", " ").capitalize()) for name in STANDARD_FIELDS]
        super().__init__(len(titles), 2)
        self.heading = label(role="heading")
        self.heading.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._values = {title: QTableWidgetItem() for title in titles}
        hints = [""] * (len(self._MEASURED) + 1) + [
            f"Trace header, from byte {byte}" for byte, _ in STANDARD_FIELDS.values()
        ]
        for at, (title, hint) in enumerate(zip(titles, hints, strict=True)):
            name, value = QTableWidgetItem(title), self._values[title]
            value.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            for side, item in enumerate((name, value)):
                item.setFlags(Qt.ItemFlag.ItemIsEnabled)
                item.setToolTip(hint)
                self.setItem(at, side, item)
        self.horizontalHeader().hide()
        self.horizontalHeader().setStretchLastSection(True)
        self.resizeColumnToContents(0)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 3)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setAlternatingRowColors(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setToolTip(tip("The trace under the pointer, or else the selected one"))
        self.remarks = label(role="hint", wrap=True)

    def value(self, title: str) -> str:
        return self._values[title].text()

    def show_trace(self, line: Line, result: LineResult | None, row: int, is_stale: bool) -> None:
        geometry, index = line.geometry, int(line.geometry.trace_index[row])
        self.heading.setText(f"Shot {geometry.shot[row]}, channel {geometry.channel[row]}")
        measured, remarks = ["not run", _NOTHING, _NOTHING], []
        if result is not None:
            time_ms = 1000 * result.picks.time_s[row]
            measured = [
                str(result.status[row]),
                f"{time_ms:.2f}" if np.isfinite(time_ms) else _NOTHING,
                f"{result.picks.angle_deg[row]:.1f}",
            ]
            remarks = ["The pick may be out of date."] * is_stale
            remarks += [TRACE_FLAG_MEANINGS[flag] for flag in TraceFlag(int(result.picks.flags[row]))]
        place = [f"{geometry.offset_m[row]:.1f}", str(geometry.bins.cdp[geometry.bin_index[row]]), str(index + 1)]
        headers = [str(line.file.headers[name][index]) for name in STANDARD_FIELDS]
        for item, text in zip(self._values.values(), measured + place + headers, strict=True):
            item.setText(text)
        self._values["Pick"].setToolTip(tip(" ".join(remarks)) if remarks else "")
        self.remarks.setText(" ".join(remarks[:2]))
        self.remarks.setVisible(bool(remarks))
