"""The importer's part of the self-test: the open line's file is imported again, as a new user would."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtWidgets import QLineEdit

from seabedava_gui.panels.importer.traced_form import Kind, TracedForm
from seabedava_gui.panels.panel import Tour, expect

if TYPE_CHECKING:
    from seabedava_gui.panels.importer.panel import ImporterPanel


def _type(form: TracedForm, **values: float) -> None:
    for name, value in values.items():
        editor = form.editors[name]
        assert isinstance(editor, QLineEdit)
        editor.setText(f"{value:g}")
        editor.editingFinished.emit()


def tour_of(panel: "ImporterPanel") -> Tour:
    document, editor, view = panel.document, panel.editor, panel.files.view
    project, record = document.project, document.record
    assert record is not None
    panel.begin([record.path])
    expect(editor.survey() is not None, "a further line starts from the current line's survey")
    yield ""
    expect(view.picture is not None and view.table.model().rowCount(), "a shot and the trace headers are shown")
    first = view.picture
    view.next.click()
    yield ""
    expect(first and view.picture and view.picture.shot != first.shot, "the next shot is shown")
    expect(len(view.picks.data) and "confirmed by" in view.seabed.text.text(), "the seabed is picked and confirmed")

    editor.forms["source"].clear()
    editor.changed.emit()
    expect("source depth" in panel.accept_button.text(), "the button names what is missing")
    expect(not len(view.picks.data) and view.seabed.found is None, "an incomplete survey has no seabed")
    panel.survey_box.presets["Air gun"].click()
    expect("source depth" in editor.guesses(), "a preset's depth is marked as a guess")
    editor.from_seawater.click()
    _type(editor.seawater, temperature_celsius=10, salinity_psu=35)
    expect(editor.forms["water"].origins["velocity_m_s"].kind is Kind.SEAWATER, "the water's velocity is computed")
    yield "importer"
    expect(len(view.picks.data), "the seabed is picked again for the new survey")

    yield from _overrule_the_reader(panel)
    yield from _reverse_the_spread(panel)
    panel.cancel_button.click()
    expect(document.project == project, "cancelling leaves the project as it was")

    panel.edit(record.name)
    yield ""
    expect(editor.survey() == record.survey, "a line's survey is shown as it is")
    panel.accept_button.click()
    yield ""
    expect(not panel.files.paths and document.project == project, "accepting the same survey changes nothing")


def _overrule_the_reader(panel: "ImporterPanel") -> Tour:
    view, form = panel.files.view, panel.editor.forms["segy"]
    assert view.picture is not None
    step_ms, interval = view.picture.step_ms, form.editors["sample_interval_us"]
    assert isinstance(interval, QLineEdit)
    panel.files.to_reading.click()
    expect(form.marks["sample_interval_us"].text() == f"{1000 * step_ms:g}", "the sample interval found is shown")
    _type(form, sample_interval_us=2000 * step_ms)
    yield "importer-reading"
    expect(view.picture and np.isclose(view.picture.step_ms, 2 * step_ms), "the gather follows an override")
    survey = panel.editor.survey()
    expect(survey and survey.segy.sample_interval_us, "an override goes into the survey")
    interval.clear()
    interval.editingFinished.emit()
    yield ""
    expect(view.picture and view.picture.step_ms == step_ms, "an emptied override gives way to the headers")
    panel.survey_box.tabs.setCurrentIndex(0)


def _reverse_the_spread(panel: "ImporterPanel") -> Tour:
    view = panel.files.view
    assert view.picture is not None
    time_ms = view.direct_wave.getData()[1]
    panel.editor.use_layout.click()
    _type(panel.editor.forms["layout"], near_channel=view.picture.channel[np.argmax(time_ms)])
    yield ""
    expect(np.allclose(view.direct_wave.getData()[1], time_ms[::-1], atol=1), "the direct wave follows the layout")
    expect("reversed" in view.advice.text(), "a reversed spread is pointed out")
    expect(view.seabed.text.text().startswith("⚠"), "the search for the seabed warns of it too")
