import numpy as np
import pytest

from seabedava.handover.rows import Rows
from seabedava.inversion.settings import InversionSettings
from seabedava.project_file import save_project
from seabedava.seabed.profile import fit_curves
from seabedava.survey.acquisition import Water
from seabedava.survey.geometry import Bins
from tests.inversion.test_estimate import noisy


@pytest.fixture(scope="session")
def rows_over():
    """Rows 10 m apart, inverted from noisy curves of these seabeds, and the realisations behind them."""

    def make(seabeds, **options):
        count = len(seabeds)
        numbers, zeros = np.arange(count), np.zeros(count, int)
        fits = fit_curves(*noisy(seabeds, **options), InversionSettings(), zeros, zeros + 24, zeros + 1)
        bins = Bins(numbers + 1, numbers, 10.0 * numbers, 0.0 * numbers, 10.0 * numbers, zeros + 24, 10.0)
        water, depth_m = Water(velocity_m_s=1500, density_kg_m3=1000), np.tile([50.0, 49, 51], (count, 1))
        return Rows("A", water, bins, depth_m, fits.profile, zeros > 0), fits.estimates.realisations

    return make


@pytest.fixture
def saved(small_project, small_result, tmp_path):
    """Saves the small project, or a changed one, with the small line's result under each line's name."""

    def save(project=small_project, without=()):
        results = {line.name: small_result for line in project.lines if line.name not in without}
        save_project(tmp_path / "p.seabedava", project, results)
        return tmp_path / "p.seabedava"

    return save
