"""The cores and CPTs of the project against the profile, and the one that sets a line's scale."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QTableView, QWidget

from seabedava.handover.cores import can_calibrate, known_seabed_of
from seabedava_gui.document import Document
from seabedava_gui.panels.profile import core_actions
from seabedava_gui.panels.profile.assumptions import Assumptions
from seabedava_gui.panels.profile.core_list import HEADINGS, CoreList, Listed, listed, unplaced
from seabedava_gui.panels.profile.rows import Rows, some_of
from seabedava_gui.panels.profile.table import set_up_rows
from seabedava_gui.widgets import STRETCH, button, column, holding, label, row, set_role, tip

_INTRODUCTION = (
    "Load cores and CPTs to see them on the curves and the map, to list how far the profile is from them, and to let "
    f"one set the scale of a line.\n\n{core_actions.COLUMNS_IN_WORDS}\n\nFor example:\n"
    "name,x_m,y_m,depth_m,vp_m_s,density_kg_m3\nVC-01,431250,6254300,0.5,1640,1850"
)
_CALIBRATE = "Take the selected core's Vp and density as the line's known seabed, and run the line."
_MOST_NAMED = 8
_MEASURED_ROWS = 50  # for the columns' widths


class CoreView(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self.list, self.table = document, CoreList(), QTableView()
        self._lines: Mapping[str, Rows] = {}
        self._shown: object = None
        self.table.setModel(self.list)
        set_up_rows(self.table)
        self.table.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.table.horizontalHeader().setResizeContentsPrecision(_MEASURED_ROWS)
        self.table.selectionModel().currentRowChanged.connect(self._go_there)
        self.table.clicked.connect(self._go_there)
        self.load = button("Load…", lambda: core_actions.load(self, document), core_actions.COLUMNS_IN_WORDS)
        self.calibrate = button("Calibrate at it", self._calibrate)
        self.remove = button("Remove", self._remove, "Take the selected core or CPT out of the project")
        self.remove_all = button("Remove all", self._remove_all, "Take all cores and CPTs out of the project")
        self.reach = Assumptions(document, ["core_reach_m"])
        self.reach.setMaximumWidth(220)
        self.tools = holding(row(self.load, self.calibrate, self.remove, self.remove_all, STRETCH, self.reach))
        self.introduction = label(_INTRODUCTION, wrap=True)
        self.introduction.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.introduction.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.introduction.setMargin(16)
        self.away = label(role="caution", wrap=True)
        layout = column(self.introduction, self.table, self.away)
        layout.setStretchFactor(self.introduction, 1)
        layout.setStretchFactor(self.table, 1)
        self.setLayout(layout)

    def set_lines(self, lines: Mapping[str, Rows], not_run: Sequence[str]) -> None:
        project = self._document.project
        if (lines, project) == self._shown:
            return
        self._lines, self._shown, before = lines, (lines, project), self._chosen
        self.list.set_rows(listed(lines, project))
        self.table.resizeColumnsToContents()
        self.table.setColumnHidden(list(HEADINGS).index("line"), len(project.lines) == 1)
        self.table.setVisible(bool(project.cores))
        self.introduction.setVisible(not project.cores)
        set_role(self.load, "" if project.cores else "primary")
        if away := unplaced(lines, project):
            self.away.setText(
                f"No line passes within {project.engineering.core_reach_m:g} m of {some_of(away, _MOST_NAMED)}. "
                "Check the positions' grid and the lines' names, or widen the reach."
                + f" Not run yet, so not compared: {some_of(not_run)}."
                * bool(not_run)
            )
        self.away.setVisible(bool(away))
        self._choose_again(before)
        self._enable()

    @property
    def _chosen(self) -> Listed | None:
        rows = self.table.selectionModel().selectedRows()
        return self.list.rows[rows[0].row()] if rows else None

    def _choose_again(self, before: Listed | None) -> None:
        """Without going there."""
        for at, one in enumerate(self.list.rows if before else ()):
            if before and all(one.cells.get(name) == before.cells.get(name) for name in ("name", "line", "quantity")):
                selection = self.table.selectionModel()
                flag = selection.SelectionFlag
                selection.select(self.list.index(at, 0), flag.ClearAndSelect | flag.Rows)
                return

    def _go_there(self) -> None:
        if (at := self.table.currentIndex().row()) >= 0:
            self.table.selectRow(at)
            self._enable()
            self._go_to(self.list.rows[at])

    def _go_to(self, one: Listed) -> None:
        if one.bin is not None:
            self._document.select_line(one.cells["line"])
            self._document.select_bin(one.bin)

    def _enable(self) -> None:
        obstacle = self._why_not_calibrate()
        self.calibrate.setEnabled(not obstacle)
        self.calibrate.setToolTip(tip(f"{_CALIBRATE} {obstacle}"))
        self.remove.setEnabled(self._chosen is not None)
        self.remove_all.setEnabled(bool(self.list.rows))

    def _why_not_calibrate(self) -> str:
        if (one := self._chosen) is None or one.bin is None:
            return "Select a core that lies on a line first."
        rows, name = self._lines[one.cells["line"]], one.cells["name"]
        if not any(can_calibrate(place.core) for place in rows.cores if place.core.name == name):
            return f"{name} cannot serve: it needs both Vp and density or unit weight."
        return f"{name} does so already." * (rows.calibrating == name)

    def _calibrate(self) -> None:
        if one := self._chosen:
            self._go_to(one)
            core_actions.calibrate(self, self._document, one.cells["name"])

    def _remove(self) -> None:
        if one := self._chosen:
            core_actions.remove(self, self._document, [one.cells["name"]])

    def _remove_all(self) -> None:
        core_actions.remove(self, self._document, {core.name for core in self._document.project.cores})


class CalibrationNote(QFrame):
    """Shown for as long as a core is the current line's known seabed."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self.text = document, label(wrap=True)
        self.take_back = button(
            "Take it back", lambda: core_actions.take_back(document), "Run the line without this calibration point"
        )
        layout = row(self.text, self.take_back)
        layout.setStretchFactor(self.text, 1)
        self.setLayout(layout)

    def show_line(self, rows: Rows) -> None:
        known = known_seabed_of(self._document.project, rows.name)
        self.setVisible(rows.calibrating is not None)
        if known is None:
            return
        core, origin = f"★ {known.core} at CDP {known.cdp}", rows.result.calibration.scale_origin
        if rows.result.record.survey.known_seabed != known:
            text, role = f"{core} will set the scale of this line once it has been run.", "hint"
        elif "known seabed" not in origin:
            text, role = f"{core} was not used: it would not give the reflection that is seen there.", "problem"
        elif rows.result.calibration.has_conflict:
            text, role = f"{core} is a calibration point, but the scales from the {origin} disagree.", "problem"
        else:
            others = " and ".join(part for part in origin.split(" and ") if part != "known seabed")
            shared = f", with the {others}" * bool(others)
            text, role = f"{core} sets this line's scale{shared}. Its agreement is no independent check.", ""
        self.text.setText(text)
        set_role(self.text, role)
