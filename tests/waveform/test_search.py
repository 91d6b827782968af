import numpy as np
import pytest
from scipy.signal import hilbert

from seabedava.column import Evolution, WaveformSettings
from seabedava.waveform.beds import find_beds
from seabedava.waveform.edges import with_moved_edges
from seabedava.waveform.genetic import evolve, survivors
from seabedava.waveform.stages import elastic_ranges
from seabedava.waveform.view import Judge, View, modified_phase_rad
from tests.waveform.conftest import GAS, WEAK


@pytest.mark.parametrize("seed", range(5))
def test_all_that_beat_the_mean_survive_and_the_best_comes_first(seed):
    random = np.random.default_rng(seed)
    chosen = survivors(misfits := random.exponential(size=30), random)
    assert len(chosen) == 30
    assert chosen[0] == misfits.argmin()
    assert set(np.flatnonzero(misfits < misfits.mean())) <= set(chosen[1:])


def test_evolution_finds_the_floor_of_a_bowl_and_never_loses_its_best():
    random, told = np.random.default_rng(0), []
    wanted, settings = (
        [np.array([0.9, 0.2, 0.6]), np.full(5, 0.3)],
        Evolution(individuals=30, generations=120, mutation=0.2, crossover=0.6),
    )

    def misfits(parts):
        return sum(np.abs(part - one).sum(axis=1) for part, one in zip(parts, wanted, strict=True))

    best, least = evolve([random.random((30, len(one))) for one in wanted], misfits, settings, random, told.append)
    assert np.concatenate(best) == pytest.approx(np.concatenate(wanted), abs=0.03)
    assert told == least.tolist() == sorted(told, reverse=True)


def test_the_modified_phase_of_a_cosine_is_a_triangle_whatever_its_size():
    phase_rad = 2 * np.pi * np.arange(64) / 16
    assert modified_phase_rad(hilbert(7 * np.cos(phase_rad))) == pytest.approx(np.arccos(np.cos(phase_rad)), abs=1e-6)


@pytest.mark.parametrize("kind", ["phase", "waveform"])
def test_the_true_column_has_the_least_misfit(weak_plan, kind):
    truth = np.pad(WEAK, ((0, 0), (0, 6)), "edge")
    others = [np.repeat(truth[:, :1], 16, axis=1), truth * [[1.06], [1], [1 / 1.06]], np.roll(truth, 1, axis=1)]
    misfits = Judge(View(weak_plan.problem.unsliced())).misfits(np.array([truth, *others]), kind)
    assert misfits[0] < 0.8 * misfits[1:].min()


def test_stage_two_searches_widest_where_vp_bends(weak_plan):
    vp_m_s = np.where(np.arange(16) < 6, 1520.0, 1640.0)
    centres, half_widths = elastic_ranges(weak_plan.problem.unsliced(), vp_m_s)
    share = half_widths / centres / (half_widths / centres).max(axis=1, keepdims=True)
    assert share[:, [5, 6]] == pytest.approx(1)
    assert share[:, [2, 3, 8, 12]] == pytest.approx(0.25)
    assert centres[0] / centres[2] == pytest.approx(vp_m_s)


def test_the_preset_is_table_1():
    paper = WaveformSettings(depth_m=7.5, layer_m=0.25).as_in_the_paper()
    assert (paper.runs, paper.layer_count, paper.polish) == (50, 30, False)
    assert tuple(dict(paper.stage_one).values()) == (160, 150, 0.2, 0.4)
    assert tuple(dict(paper.stage_two).values()) == (320, 150, 0.001, 0.6)


def beds_of(column, sd=0.01):
    draws = column * np.exp(sd * np.random.default_rng(0).normal(size=(400, *column.shape)))
    return [(one.kind, one.top_m, one.thickness_m) for one in find_beds(column, draws, 0.5, 3.0, 1490.0, 12.0)]


def moved(column):
    return with_moved_edges(np.repeat(column[None], 4000, axis=0), column, 1490.0, np.random.default_rng(0))


@pytest.mark.parametrize(("top", "end"), [(4, 6), (4, 5), (0, 2), (7, 10), (0, 10)])
def test_a_gas_bed_keeps_its_delay_wherever_its_edges_are_drawn(top, end):
    column = np.where((top <= np.arange(10)) & (np.arange(10) < end), [[600], [75], [1390]], WEAK[:, ::-1])
    vp_m_s = moved(column)[:, 0]
    assert (1 / vp_m_s).sum(axis=1) == pytest.approx((1 / column[0]).sum())
    assert vp_m_s.min() > 0
    assert (np.ptp(vp_m_s[:, end + 1 :], axis=0) == 0).all()


def test_the_bands_of_a_gas_bed_hold_a_thicker_and_faster_one_of_the_same_delay():
    """The bed reaches 0.4 of a slice into each neighbour."""
    share = np.array([0, 0, 0, 0.4, 1, 1, 0.4, 0, 0, 0])
    true_m_s = 1 / (share / 640 + (1 - share) / 1600)
    found_m_s = np.where(share == 1, 1 / (1.4 / 640 - 0.4 / 1600), 1600)
    low, high = np.quantile(moved(np.array([found_m_s, *WEAK[1:]]))[:, 0], [0.025, 0.975], axis=0)
    assert ((low - 1e-6 <= true_m_s) & (true_m_s <= high + 1e-6)).all()


def test_a_top_slice_that_may_be_part_water_is_no_soft_cover():
    column = np.where(np.arange(10) < 1, [[1495.0], [40], [1200]], [[1550], [100], [1600]])
    assert find_beds(column, moved(column), 0.5, 3.0, 1490.0, 12.0) == ()


def test_a_thin_weak_bed_is_marked_unless_a_far_larger_step_could_have_left_it():
    clay, weak, sand = [1520.0, 80, 1500], [1490, 60, 1350], [1780, 220, 1980]
    assert beds_of(np.transpose([clay] * 4 + [weak] + [clay] * 5)) == [("weak", 2.0, 0.5)]
    assert beds_of(np.transpose([clay] * 4 + [weak] + [sand] * 5)) == [("soft cover", 0.0, 2.5)]
    assert beds_of(np.transpose([clay] * 3 + [weak] * 3 + [sand] * 4)) == [("weak", 1.5, 1.5)]


def test_beds_are_marked_by_kind_and_only_if_they_are_sure():
    gradient = np.linspace([1500, 80, 1400], [1750, 250, 1900], 10).T
    cover = np.where(np.arange(10) < 3, [[1480.0], [60], [1420]], [[1750], [300], [1950]])
    assert beds_of(WEAK) == [("weak", 2.0, 1.0)]
    assert beds_of(GAS) == [("gas", 2.0, 1.0)]
    assert beds_of(cover) == [("soft cover", 0.0, 1.5)]
    assert beds_of(gradient) == beds_of(gradient[:, ::-1]) == []
    assert beds_of(WEAK, sd=0.3) == []
