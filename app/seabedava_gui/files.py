"""New, open, save and recover, with the questions that go with them."""

import logging
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QWidget

from seabedava.errors import InputError
from seabedava.pipeline import LineResult, process_line
from seabedava.progress import Monitor
from seabedava.project import LineRecord, Project
from seabedava.project_file import SUFFIX, Opened
from seabedava_gui import dialogs
from seabedava_gui.document import Change, Document
from seabedava_gui.jobs import in_plain_words
from seabedava_gui.recovery import Autosave, Leftover
from seabedava_gui.state import log_path, remember_project, state_folder

_FIND, _USE = "Find it…", "Use it as it is now"
_MOST_WARNINGS = 4  # in one dialog, which has no scroll bar


class Files:
    def __init__(self, window: QWidget, document: Document) -> None:
        self._window, self._document = window, document
        self.autosave = Autosave(document)

    def may_let_go(self) -> bool:
        """Whether the open project may be closed: it is saved, or the user has said so."""
        stopping = "An inversion is under way. Its finished runs are kept, and it can be resumed."
        if self._document.jobs.has_long_work and dialogs.ask(self._window, stopping, ["Stop it"]) is None:
            return False
        if self._document.undo_stack.isClean():
            return True
        answer = dialogs.ask(self._window, "The project has changes that are not saved.", ["Save", "Discard them"])
        return self.save() if answer == "Save" else answer is not None

    def close(self) -> bool:
        if closing := self.may_let_go():
            self._document.reset(Project(), {}, None)
        return closing

    def open(self, path: Path | None = None) -> None:
        path = path or dialogs.file_to_open(self._window, "Open a project", dialogs.PROJECT_FILES)
        if path is None or not self.may_let_go():
            return
        try:
            opened = self._document.open(path.absolute())
        except InputError as error:
            dialogs.tell(self._window, in_plain_words(error))
            return
        remember_project(path)
        self._tell_of_damage(opened)
        self.check_data()

    def open_demo(self) -> None:
        def make(monitor: Monitor) -> tuple[Project, dict[str, LineResult]]:
            from seabedava.demo import demo_project

            project = demo_project(state_folder() / "demo", monitor)
            return project, {line.name: process_line(line, project.processing, None, monitor) for line in project.lines}

        def show(made: tuple[Project, dict[str, LineResult]]) -> None:
            if self._document.project == asked_over or self.may_let_go():
                self._document.reset(*made, None)
                self._document.panel_wanted.emit("profile")

        if self.may_let_go():
            asked_over = self._document.project
            self._document.jobs.start("demo", make, show, "The demo")

    def recover(self, leftover: Leftover) -> None:
        if not self.may_let_go():
            return
        try:
            copy, warnings = leftover.restore(self._document)
        except InputError as error:
            dialogs.tell(self._window, in_plain_words(error))
            return
        if self.autosave.save_now():
            leftover.discard()
        self._tell_of_damage(copy, warnings)
        self.check_data()

    def _tell_of_damage(self, opened: Opened, more: Sequence[str] = ()) -> None:
        if not (warnings := [*more, *opened.warnings]):
            return
        for warning in warnings:
            logging.warning("%s", warning)
        if (hidden := len(warnings) - _MOST_WARNINGS) > 1:
            warnings[_MOST_WARNINGS:] = [f"{hidden} more waveform columns are damaged. They are listed in {log_path()}"]
        if self._offer_again(opened):
            warnings.append("The Waveform panel lists such a column as unfinished, with its settings. Resume it there.")
        dialogs.tell(self._window, "\n\n".join(warnings))

    def _offer_again(self, opened: Opened) -> bool:
        """Note damaged columns as unfinished inversions, so that their settings outlive the next save."""
        lines = {line.name: line for line in opened.project.lines}
        requests = [one.request for one in opened.lost_columns if one.request and one.request.line in lines]
        if not requests:
            return False
        from seabedava.waveform.inversion import origin_of
        from seabedava_gui.panels.waveform import kept_runs

        try:
            for request in requests:
                origin = origin_of(lines[request.line], opened.project.processing)
                if request.cdp not in kept_runs.unfinished(origin):
                    kept_runs.note_begun(origin, request.cdp, request.settings)
        except InputError as error:
            logging.warning("%s", error)
            return False
        self._document.changed.emit(Change.RESULT)
        return True

    def save(self) -> bool:
        return self._save_to(self._document.path) if self._document.path else self.save_as()

    def save_as(self) -> bool:
        document = self._document
        name = (
            document.path.name if document.path else f"{document.record.name if document.record else 'project'}{SUFFIX}"
        )
        path = dialogs.file_to_save(self._window, "Save the project", dialogs.PROJECT_FILES, name)
        return path is not None and self._save_to(path)

    def _save_to(self, path: Path) -> bool:
        try:
            self._document.project.refuse_to_overwrite(path)
            self._document.save(path)
        except InputError as error:
            dialogs.tell(self._window, f"{in_plain_words(error)} Your work is still here: use File ▸ Save as.")
            return False
        remember_project(path)
        self._document.notice.emit(f"Saved {path}")
        return True

    def check_data(self) -> None:
        """Compare every file with its checksum, and ask about those that have moved or changed."""
        lines = self._document.project.lines

        def problems(monitor: Monitor) -> list[tuple[str, str, str]]:
            return [(line.name, *found) for line in lines for found in line.file_problems(monitor).items()]

        self._document.jobs.start("check", problems, self._ask_about, "Checking the data")

    def _ask_about(self, problems: list[tuple[str, str, str]]) -> None:
        lines = {line.name: line for line in self._document.project.lines}
        mended: dict[str, LineRecord] = {}
        folders: list[Path] = []
        for name, role, problem in problems:
            if name not in lines:
                continue
            record = mended.get(name, lines[name])
            path = record.files[role]
            # Files tend to move together, so one that has been found shows where to look for the rest.
            beside = next((folder / path.name for folder in folders if (folder / path.name).is_file()), None)
            chosen = beside if beside and problem == "missing" else self._ask_for(record, role, problem)
            if chosen is None:
                break
            folders.append(chosen.parent)
            mended[name] = record.with_files({role: chosen})
            if chosen == path:
                mended[name] = mended[name].with_checksum_of(role)
        if mended:
            current = self._document.selection.line
            self._document.put_lines(list(mended.values()), "change a line's files")
            self._document.select_line(current)
            self.check_data()

    def _ask_for(self, record: LineRecord, role: str, problem: str) -> Path | None:
        path = record.files[role]
        which = f"The {role} file of line {record.name}"
        if record.more_paths and role.startswith("data"):
            which = f"One of the {1 + len(record.more_paths)} data files of line {record.name}"
        if problem == "missing":
            text = f"{which} is not at {path}. Without it you can look at saved results, but not at traces."
            answer = dialogs.ask(self._window, text, [_FIND])
        else:
            text = (
                f"{which}, {path}, is not the one that the line was made from. If you use it, the line must be run "
                "again, and its edits go to the same shots and channels."
            )
            answer = dialogs.ask(self._window, text, [_FIND, _USE])
        if answer == _FIND:
            return dialogs.file_to_open(self._window, f"Find {path.name}", "All files (*)")
        return path if answer == _USE else None
