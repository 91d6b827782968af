"""What the chapters need to know of one line."""

from dataclasses import dataclass

from seabedava.arrays import Array
from seabedava.handover.cores import CorePlace, cores_on
from seabedava.handover.delivery import Delivery
from seabedava.handover.rows import Rows
from seabedava.pipeline import LineResult
from seabedava.report_facts import Shown, Stretch, edges_m, shown, stretches


@dataclass(frozen=True)
class Line:
    name: str
    result: LineResult
    by_bin: Shown
    drawn: Shown  # averaged, if that was asked for
    edges_m: Array  # of the rows that are drawn
    stretches: list[Stretch]
    cores: list[CorePlace]

    @classmethod
    def of(cls, delivery: Delivery, result: LineResult, by_bin: Rows, rows: Rows) -> "Line":
        project = delivery.project
        each = shown(by_bin, project.engineering)
        drawn = each if rows is by_bin else shown(rows, project.engineering)
        cores = cores_on(rows.line, by_bin.bins, project)
        return cls(rows.line, result, each, drawn, edges_m(rows, by_bin, delivery.average_m), stretches(each), cores)

    @property
    def row_count(self) -> int:
        return len(self.by_bin.state)

    @property
    def length_m(self) -> float:
        return float(self.by_bin.rows.bins.distance_m[-1])

    def count(self, state: str) -> int:
        return int((self.by_bin.state == state).sum())

    @property
    def warnings(self) -> list[str]:
        """Without the folders of the files, which are no business of the reader's."""
        texts = list(self.result.warnings)
        for path in self.result.record.files.values():
            texts = [text.replace(str(path), path.name) for text in texts]
        return texts
