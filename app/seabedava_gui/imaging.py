"""The current line's scene, velocities and sections. Each is made when a panel first wants it, and then kept."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Signal

from seabedava.processing.flow import Flow
from seabedava.processing.scene import Scene
from seabedava.processing.stack import Stack
from seabedava.processing.velocity_analysis import VelocityAnalysis
from seabedava.progress import Monitor
from seabedava.settings import changed

if TYPE_CHECKING:
    from seabedava.imaging.sections import Sections
    from seabedava_gui.document import Document

_WAY_TO_THE_FLOW = "The steps are in the Flow panel."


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
        self._own: tuple[Scene, Scene] | None = None  # the plain scene, and it with the user's velocities
        self.problem = ""  # why the last thing asked for cannot be had

    @property
    def is_working(self) -> bool:
        return any(self._document.jobs.is_running(key) for key in self._asked)

    @property
    def can_retry(self) -> bool:
        """Whether the problem is a cancel or a failure, and not a step that must be mended."""
        return bool(self.problem) and not self.problem.endswith(_WAY_TO_THE_FLOW)

    def retry(self) -> None:
        self._kept = {key: kept for key, kept in self._kept.items() if not kept.problem}
        self._asked = {key: inputs for key, inputs in self._asked.items() if self._document.jobs.is_running(key)}
        self.changed.emit()

    def reset(self) -> None:
        """For another project, whose opening has stopped every job."""
        self._kept, self._asked, self._last_sections, self.problem = {}, {}, None, ""

    def plain_scene(self) -> Scene | None:
        """With the water's velocity throughout, so it stays the same object while velocities are edited."""
        from seabedava.imaging.scene_finding import find_scene
        from seabedava.imaging.sections import scene_inputs

        line, record, flow = self._document.line, self._document.record, self._document.processing.flow
        if line is None or record is None or not self._suits(flow.for_measuring()):
            return None
        plain: Scene | None = self._made(
            "scene", scene_inputs(record, flow), lambda monitor: find_scene(line, flow, record.edits, monitor)
        )
        return plain

    def scene(self) -> Scene | None:
        """With the line's own velocities, or else the automatic ones."""
        from seabedava.imaging.sections import analysis_of, scene_inputs, with_velocities

        line, record, flow = self._document.line, self._document.record, self._document.processing.flow
        ahead, analysis = analysis_of(flow)
        if line is None or record is None:
            return None
        if not record.velocities and not self._suits(changed(ahead, steps=(*ahead.steps, analysis))):
            return None
        if (plain := self.plain_scene()) is None:
            return None
        if record.velocities:
            if self._own is None or self._own[0] is not plain or self._own[1].velocities.functions != record.velocities:
                self._own = plain, with_velocities(line, plain, record, flow)
            return self._own[1]
        inputs = scene_inputs(record, flow), ahead, flow.first(VelocityAnalysis)
        picked: Scene | None = self._made(
            "velocities", inputs, lambda monitor: with_velocities(line, plain, record, flow, monitor)
        )
        return picked

    def sections(self) -> "Sections | None":
        """For the project as it is now."""
        if (made := self._sections("sections", self._document.processing.flow)) is not None:
            self._last_sections = self._document.line, made
        return made

    def bare_stack(self) -> "Sections | None":
        """Without the steps that follow the stack, so that the flow editor can try those without stacking again."""
        ahead, behind = self._document.processing.flow.split(Stack)
        return self._sections("stack", changed(ahead, steps=ahead.steps + behind.steps[:1]))

    def earlier_sections(self) -> "Sections | None":
        """The last that were made of this line, to show as out of date while new ones are due."""
        is_same = self._last_sections is not None and self._last_sections[0] is self._document.line
        return self._last_sections[1] if self._last_sections and is_same else None

    def _sections(self, key: str, flow: Flow) -> "Sections | None":
        from seabedava.imaging.sections import make_sections, scene_inputs

        line, record = self._document.line, self._document.record
        if line is None or record is None or not self._suits(flow, must_stack=True):
            return None
        if (scene := self.scene()) is None:
            return None
        inputs = scene_inputs(record, self._document.processing.flow), flow.split()[0], scene.velocities, scene.warnings
        made: Sections | None = self._made(key, inputs, lambda monitor: make_sections(line, scene, flow, monitor))
        return made

    def _suits(self, flow: Flow, must_stack: bool = False) -> bool:
        """Asked ahead of any work, and never kept, so that mending a step is enough."""
        from seabedava.imaging.flow_view import objection_to

        line = self._document.line
        objection = objection_to(flow, line, must_stack) if line else ""
        if objection:
            self.problem = f"{objection} {_WAY_TO_THE_FLOW}"
        return not objection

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
