"""What a file holds: a shot under its direct wave and seabed picks, the headers, and a sketch of the spread."""

from dataclasses import replace
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QPlainTextEdit, QSlider, QTabWidget, QToolButton, QWidget
from shiboken6 import isValid

from seabedava.arrays import Array
from seabedava.formats.info import FileInfo
from seabedava.formats.reading import AS_STATED
from seabedava.preview import Preview, ShotPicture, direct_wave_ms
from seabedava_gui.jobs import Jobs
from seabedava_gui.panels.importer.header_table import HeaderTable
from seabedava_gui.panels.importer.seabed_row import SeabedRow
from seabedava_gui.panels.importer.sketch import Sketch, Towed
from seabedava_gui.panels.importer.survey_editor import SurveyEditor
from seabedava_gui.panels.importer.wording import counted
from seabedava_gui.plots.items import Dots
from seabedava_gui.plots.plot import pen
from seabedava_gui.plots.seismic import Look, SeismicPlot
from seabedava_gui.theme import colours, translucent
from seabedava_gui.widgets import action, column, holding, label, row, set_role, tip

_JOB = "importer shot"
_NOMINAL_VELOCITY_M_S = 1500.0
_LOOK = Look(clip_percent=97)
_SKETCH_PX = 150


def summary_of(info: FileInfo) -> str:
    parts = [f"{counted(info.shots, 'shot')} of {counted(info.channels, 'channel')}"]
    parts.append(counted(info.samples, "sample"))
    if info.sample_interval_us is not None:
        parts[-1] += f" at {info.sample_interval_us / 1000:g} ms"
    if info.first_sample_ms:
        parts[-1] += f" from {info.first_sample_ms:g} ms"
    if info.auxiliary_traces:
        parts.append(f"{counted(info.auxiliary_traces, 'auxiliary trace')} left out")
    return "  ·  ".join([*parts, f"{info.file_format}, {info.sample_format}, {info.byte_order}-endian"])


class FileView(QWidget):
    advised = Signal()

    def __init__(self, jobs: Jobs, editor: SurveyEditor) -> None:
        super().__init__()
        self._jobs, self._editor = jobs, editor
        self._preview: Preview | None = None
        self.picture: ShotPicture | None = None
        self.doubt = ""  # what the gather says against the survey
        self.gather, self.sketch, self.table = SeismicPlot(), Sketch(), HeaderTable()
        self.gather.set_look(_LOOK)
        self._halo = pg.PlotCurveItem(
            pen=pen(translucent(colours().paper, 0.6), width=3), connect="finite", antialias=True
        )
        self.direct_wave = pg.PlotCurveItem(
            pen=pen(colours().secondary, Qt.PenStyle.DashLine, 2), connect="finite", antialias=True
        )
        self.picks = Dots(symbol="o", size=6, pen=pen(colours().paper), brush=colours().primary)
        for item in (self._halo, self.direct_wave, self.picks):
            self.gather.addItem(item)
        self.key = self.gather.add_legend(offset=(8, -8))
        self.key.addItem(self.direct_wave, "Predicted direct wave")
        self.seabed = SeabedRow(jobs)
        self.sketch.setFixedHeight(_SKETCH_PX)
        self.advice = label(wrap=True)
        self.text = QPlainTextEdit(readOnly=True, placeholderText="This file has no text header.")
        self.text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.tabs = QTabWidget()
        self.tabs.addTab(self._gather_page(), "Gather")
        self.tabs.addTab(self.table, "Trace headers")
        self.tabs.addTab(self.text, "Text header")
        self.tabs.setCornerWidget(self._stepper())
        self.setLayout(column(self.tabs, self.seabed, self.sketch))
        self.seabed.changed.connect(self._draw_picks)
        editor.changed.connect(self._draw_survey)

    def set_preview(self, preview: Preview | None) -> None:
        self._jobs.cancel(_JOB)
        self._preview, self.picture = preview, None
        self.text.setPlainText(preview.info.text_header if preview else "")
        self.table.set_headers(*((preview.file.headers, preview.file.reading) if preview else ({}, AS_STATED)))
        self.gather.set_traces(np.zeros((0, 0), np.float32), 0, 1, np.zeros(0), "Channel")
        self.gather.set_title("")
        shots, is_section = len(preview.pages) if preview else 0, preview is not None and preview.is_section
        self.tabs.setTabText(0, "Section" if is_section else "Gather")
        self._stepped.setText("Part" if is_section else "Shot")
        self.sketch.setVisible(not is_section)
        self.seabed.setVisible(preview is not None and not (preview.problem or preview.unusable))
        with QSignalBlocker(self.shot):
            self.shot.setRange(0, max(shots - 1, 0))
            self.shot.setValue(0)
        self.tabs.cornerWidget().setEnabled(shots > 1)
        self._draw_survey()
        self._read_shot()

    def _gather_page(self) -> QWidget:
        self.gain = QSlider(Qt.Orientation.Horizontal)
        self.gain.setRange(-12, 36)
        self.gain.setFixedWidth(90)
        self.gain.setToolTip(
            tip("Of the picture only. Its ghost leaves the direct wave weak, so raise this to see it.")
        )
        self.gain.setAccessibleName("Gain")
        self.gain.valueChanged.connect(lambda gain_db: self.gather.set_look(replace(_LOOK, gain_db=gain_db)))
        top = row(self.advice, label("Gain"), self.gain)
        top.setStretch(0, 1)
        return holding(column(top, self.gather, margin=6))

    def _stepper(self) -> QWidget:
        self.shot = QSlider(Qt.Orientation.Horizontal)
        self.shot.setFixedWidth(200)
        self.shot.setToolTip(tip("Move along the line"))
        self.shot.setAccessibleName("Shot")
        self.shot.valueChanged.connect(self._read_shot)
        self.previous, self.next = QToolButton(), QToolButton()
        for step, made, text, keys, arrow in (
            (-1, self.previous, "Previous shot", "Left", Qt.ArrowType.LeftArrow),
            (1, self.next, "Next shot", "Right", Qt.ArrowType.RightArrow),
        ):
            made.setDefaultAction(action(self, text, partial(self._step, step), keys))
            made.setArrowType(arrow)
        self._stepped = label("Shot")
        return holding(row(self._stepped, self.previous, self.shot, self.next))

    def _step(self, shots: int) -> None:
        self.shot.setValue(self.shot.value() + shots)

    def _read_shot(self) -> None:
        preview, index = self._preview, self.shot.value()
        if preview is not None:
            self._jobs.start(
                _JOB,
                lambda _: preview.picture(index),
                lambda picture: self._show_shot(preview, picture, index) if isValid(self) else None,
                on_error=lambda problem: self._advise(problem, "problem") if isValid(self) else None,
            )

    def _show_shot(self, preview: Preview, picture: ShotPicture, index: int) -> None:
        before, self.picture = self.picture, picture
        is_timed = preview.file.sample_interval_us is not None
        names, x_label = (picture.trace_index + 1, "Trace") if preview.is_section else (picture.channel, "Channel")
        self.gather.set_labels(x_label, "Time (ms)" if is_timed else "Sample")
        self.gather.set_traces(picture.samples, picture.first_ms, picture.step_ms, names, x_label)
        if before is None or (before.samples.shape, before.first_ms) != (picture.samples.shape, picture.first_ms):
            until_ms = picture.last_ms if preview.is_section else picture.strong_until_ms
            self.gather.show_times(picture.first_ms - picture.step_ms / 2, until_ms + picture.step_ms / 2)
        what = f"Shot {picture.shot} ({index + 1} of {len(preview.pages)})"
        if preview.is_section:
            what = f"Traces {names[0]} to {names[-1]} of {preview.info.traces}"
        how = "balanced"
        if band_hz := preview.band_hz:
            how += " and filtered" + f" to {band_hz[0]:g}–{band_hz[1]:g} Hz" * is_timed
        self.gather.set_title(f"{what}, {how} for display")
        self.table.go_to(int(picture.trace_index.min()))
        self._draw_survey()

    def _draw_survey(self) -> None:
        forms, picture, offset_m = self._editor.forms, self.picture, self._offsets_m()
        source_m, streamer_m = forms["source"].number("depth_m"), forms["streamer"].number("depth_m")
        length_m, velocity_m_s = forms["streamer"].number("group_length_m"), forms["water"].number("velocity_m_s")
        self.sketch.draw(Towed(source_m, streamer_m, length_m, offset_m, picture.channel if picture else None))
        time_ms = np.zeros(0)
        if offset_m is not None and self._preview and self._preview.file.sample_interval_us:
            depths_m = (source_m, streamer_m) if source_m and streamer_m else (0.0, 0.0)
            time_ms = direct_wave_ms(offset_m, velocity_m_s or _NOMINAL_VELOCITY_M_S, *depths_m)
        for curve in (self._halo, self.direct_wave):
            curve.setData(np.arange(time_ms.size), time_ms)
        self.key.setVisible(time_ms.size > 0)
        self._draw_picks()
        self._advise(*self._advice_on(time_ms, velocity_m_s is not None))

    def _draw_picks(self) -> None:
        found, picture = self.seabed.found, self.picture
        time_ms = found.time_ms[picture.trace_index] if found and picture else np.zeros(0)
        clear = np.flatnonzero(np.isfinite(time_ms))
        self.picks.setData(clear, time_ms[clear])
        is_listed = self.key.getLabel(self.picks) is not None
        if clear.size and not is_listed:
            self.key.addItem(self.picks, "Seabed picks")
        elif is_listed and not clear.size:
            self.key.removeItem(self.picks)

    def _offsets_m(self) -> Array | None:
        layout = self._editor.layout_in_use
        if self._preview is None or self.picture is None or (self._editor.use_layout.isChecked() and layout is None):
            return None
        offset_m = self._preview.offsets_m(self.picture, layout)
        return offset_m if offset_m is not None and np.isfinite(offset_m).any() else None

    def _advice_on(self, time_ms: Array, has_velocity: bool) -> tuple[str, str]:
        preview, picture = self._preview, self.picture
        if preview is None or picture is None or preview.problem:
            return "", ""
        if preview.is_section:
            return "Each shot number has one trace, so they are shown side by side, in the file's order.", ""
        if not time_ms.size:
            return "Once the layout gives the offsets, the direct wave that they predict is drawn here.", ""
        near, first = picture.channel[np.nanargmin(time_ms)], preview.earliest_channel
        if first is not None and abs(near - first) > np.ptp(picture.channel) / 2:
            return f"⚠ The spread looks reversed: arrivals reach channel {first} first, not channel {near}.", "problem"
        if not ((time_ms >= picture.first_ms) & (time_ms <= picture.last_ms)).any():
            span = f"{np.nanmin(time_ms):.0f} to {np.nanmax(time_ms):.0f} ms"
            return f"⚠ The predicted direct wave ({span}) lies outside the record, so it checks nothing.", "caution"
        nominal = "" if has_velocity else f" (for {_NOMINAL_VELOCITY_M_S:g} m/s, until you give a velocity)"
        return f"The dashed line{nominal} should follow the straight arrival, or the layout or unit is wrong.", ""

    def _advise(self, text: str, role: str) -> None:
        self.advice.setText(text)
        set_role(self.advice, role)
        self.doubt = text if role == "problem" else ""
        self.advised.emit()
