"""The formats on offer, and how each is written."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from seabedava import export
from seabedava.handover.delivery import Delivery
from seabedava.progress import Monitor


@dataclass(frozen=True)
class Kind:
    code: export.Format | Literal["pdf"]
    title: str
    purpose: str
    file_name: str
    can_average: bool

    @property
    def file_filter(self) -> str:
        return f"{self.title} (*{Path(self.file_name).suffix})"

    def files(self, path: Path) -> list[Path]:
        return [path] if self.code == "pdf" else export.files_of(self.code, path)

    def write(self, delivery: Delivery, path: Path, monitor: Monitor) -> list[str]:
        """Gives warnings. Raises `InputError`, and then any earlier file is as it was."""
        if self.code != "pdf":
            return export.export(delivery, self.code, path)
        from seabedava_gui.report import write_report

        write_report(delivery, path, monitor)
        return []


KINDS = (
    Kind("csv", "Profile CSV", "Depth, Vp, Vs, density and impedance, with intervals and flags", "profile.csv", True),
    Kind(
        "engineering",
        "Engineering CSV",
        "The profile, with unit weight, porosity, Gmax and class",
        "engineering.csv",
        True,
    ),
    Kind(
        "xlsx", "Workbook", "For an engineer: the same in Excel, with columns and flags explained", "seabed.xlsx", True
    ),
    Kind("geojson", "GeoJSON", "For a GIS: the engineering rows as points in WGS 84", "seabed.geojson", True),
    Kind("pdf", "PDF report", "For a client: map, profiles, fits, edits, assumptions and limits", "report.pdf", False),
    Kind("picks", "Picks CSV", "For checking: each trace's time, angle and reflection coefficient", "picks.csv", False),
    Kind(
        "cores", "Differences from cores", "Each value of a core or CPT beside the profile's", "differences.csv", False
    ),
)
