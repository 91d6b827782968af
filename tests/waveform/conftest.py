from dataclasses import dataclass, replace

import numpy as np
import pytest

from seabedava.column import Evolution, WaveformSettings
from seabedava.pipeline import new_project, open_record, process_line
from seabedava.settings import changed
from seabedava.survey.survey_file import read_survey
from seabedava.waveform.inversion import make_plan
from tests.waveform.columns import BOOMER, write_gather

SMALL = replace(
    BOOMER,
    channels=36,
    near_offset_m=6.0,
    group_interval_m=1.25,
    shot_interval_m=1.5,
    sample_interval_s=0.00025,
    samples=220,
    start_depth_m=12.0,
    end_depth_m=12.0,
    peak_frequency_hz=450.0,
    reference_frequency_hz=500.0,
    source_depth_m=0.4,
    streamer_depth_m=0.5,
)
FEW = Evolution(individuals=12, generations=6, mutation=0.1, crossover=0.8)
QUICK = WaveformSettings(depth_m=5, layer_m=0.5, runs=2, stage_one=FEW, stage_two=FEW)
WEAK = np.array(
    [
        [1520, 1525, 1550, 1555, 1490, 1490, 1590, 1595, 1620, 1625],
        [90, 95, 110, 115, 75, 75, 140, 145, 160, 165],
        [1500, 1505, 1570, 1575, 1390, 1390, 1620, 1625, 1660, 1665],
    ],
    float,
)
GAS = np.where(np.arange(10) // 2 == 2, [[800], [75], [1390]], WEAK)


@dataclass(frozen=True)
class Site:
    written: object
    project: object
    line: object
    result: object

    def plan(self, cores=(), **changes):
        return make_plan(self.line, self.result, 1, changed(QUICK, **changes), cores)


def site_of(folder, column, thickness_m=0.5, **changes):
    written = write_gather(folder, column, thickness_m, SMALL, **changes)
    project = new_project([written.segy_path], read_survey(written.survey_path))
    return Site(written, project, open_record(project.lines[0]), process_line(project.lines[0], project.processing))


@pytest.fixture(scope="session")
def weak_site(tmp_path_factory):
    return site_of(tmp_path_factory.mktemp("weak"), WEAK)


@pytest.fixture(scope="session")
def weak_plan(weak_site):
    return weak_site.plan()
