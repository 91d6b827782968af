"""The current line's scene, velocities and sections. Each is made when a panel first wants it, and then kept."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Signal

from seabedava.processing.scene import Scene
from seabedava.processing.velocities import Velocities
from seabedava.processing.velocity_analysis import VelocityAnalysis
from seabedava.progress import Monitor

if TYPE_CHECKING:
    from seabedava.imaging.sections import Sections
    from seabedava_gui.document import Document


@dataclass(frozen=True)
class _Kept:
    inputs: object
    value: Any = None
    problem: str = ""


class Imaging(QObject):
    """Asking starts the work if need be, and gives None until `changed`. After a cancel or a failure it waits for
    `retry`. Nothing here is saved: it all follows from the project."""

    changed = Signal()

    def __init__(self, document: "Document") -> None:
        super().__init__(document)
        self._document = document
        self._kept: dict[str, _Kept] = {}
        self._asked: dict[str, object] = {}
        self._last_sections: tuple[object, Sections] | None = None
        self.problem = ""  # why the last thing asked for cannot be had

    @property
    def is_working(self) -> bool:
        return any(self._document.jobs.is_running(key) for key in self._asked)

    def retry(self) -> None:
        self._kept = {key: kept for key, kept in self._kept.items() if not kept.problem}
        self._asked = {key: inputs for key, inputs in self._asked.items() if self._document.jobs.is_running(key)}
        self.changed.emit()

    def scene(self) -> Scene | None:
        """With the line's own velocities, or else the automatic ones."""
        from seabedava.imaging.scene_finding import find_scene
        from seabedava.imaging.sections import analysis_of, scene_inputs, with_velocities

        line, record, flow = self._document.line, self._document.record, self._document.processing.flow
        if line is None or record is None:
            return None
        inputs = scene_inputs(record, flow)

        def find(monitor: Monitor) -> Scene:
            flow.for_measuring().check(line)
            return find_scene(line, flow, record.edits, monitor)

        plain: Scene | None = self._made("scene", inputs, find)
        if plain is None or record.velocities:
            return plain and replace(plain, velocities=Velocities(record.velocities))

        def analyse(monitor: Monitor) -> Scene:
            flow.check(line)
            return with_velocities(line, plain, record, flow, monitor)

        picked: Scene | None = self._made(
            "velocities", (inputs, analysis_of(flow), flow.first(VelocityAnalysis)), analyse
        )
        return picked

    def sections(self) -> "Sections | None":
        """For the project as it is now."""
        from seabedava.imaging.sections import make_sections, scene_inputs

        line, record, flow = self._document.line, self._document.record, self._document.processing.flow
        if (scene := self.scene()) is None or line is None or record is None:
            return None
        inputs = scene_inputs(record, flow), flow.split()[0], scene.velocities
        made: Sections | None = self._made(
            "sections", inputs, lambda monitor: make_sections(line, scene, flow, monitor)
        )
        if made is not None:
            self._last_sections = line, made
        return made

    def earlier_sections(self) -> "Sections | None":
        """The last that were made of this line, to show as out of date while new ones are due."""
        is_same = self._last_sections is not None and self._last_sections[0] is self._document.line
        return self._last_sections[1] if self._last_sections and is_same else None

    def _made(self, key: str, inputs: object, work: Callable[[Monitor], Any]) -> Any:
        kept, jobs = self._kept.get(key), self._document.jobs
        if kept is not None and kept.inputs == inputs:
            jobs.cancel(key)
            self._asked.pop(key, None)
            self.problem = kept.problem
            return kept.value

        def keep(value: Any = None, problem: str = "") -> None:
            self._kept[key] = _Kept(inputs, value, problem)
            self.changed.emit()

        if self._asked.get(key) != inputs:
            self._asked[key] = inputs
            jobs.start(key, work, keep, f"Imaging {self._document.selection.line}", lambda why: keep(problem=why))
        self.problem = "" if jobs.is_running(key) else "The imaging was cancelled."
        return None
