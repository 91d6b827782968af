"""The finder on records whose every arrival is known, each with one thing that real records have."""

from dataclasses import replace

import numpy as np
import pytest

from seabedava.errors import InputError
from seabedava.qc.depth_checks import Check
from seabedava.qc.flags import TraceFlag, has
from tests.picking.records import EXPLORATION, WATER_M_S, Shots, find, simulate

LINE = Shots(shots=24, channels=24)


def assert_right(found, periods=0.2, share_of_depth=0.02):
    assert found.holds_the_truth
    assert np.median(np.abs(found.depth_m / found.true_m - 1)) < share_of_depth
    assert np.isfinite(found.late_periods).mean() > 0.9
    assert np.nanquantile(np.abs(found.late_periods), 0.95) < periods
    assert not has(found.seabed.flags, TraceFlag.REVERSED).any()


@pytest.mark.parametrize(("depth_m", "interval_m"), [(220, 25), (220, 67), (400, 25), (950, 25)])
def test_long_offsets_long_groups_and_coarse_sampling(tmp_path, depth_m, interval_m):
    spec = replace(EXPLORATION, depth_m=depth_m, interval_m=interval_m, length_s=3)
    found = find(simulate(spec), tmp_path)
    assert_right(found)
    assert set(found.seabed.checks) == {Check.MOVEOUT, Check.MULTIPLE, Check.DIRECT_WAVE}
    assert found.seabed.warnings == ()


@pytest.mark.parametrize("is_zero_phase", [False, True])
@pytest.mark.parametrize("has_ghosts", [False, True])
@pytest.mark.parametrize("is_alone", [False, True], ids=["with multiple", "moveout alone"])
def test_any_phase_with_or_without_ghosts(tmp_path, is_zero_phase, has_ghosts, is_alone):
    spec = replace(
        LINE, is_zero_phase=is_zero_phase, has_ghosts=has_ghosts, has_direct_wave=False, bounces=2 - is_alone
    )
    # Without ghosts, the data are as if recorded at the sea surface.
    records = simulate(spec if has_ghosts else replace(spec, source_m=0, streamer_m=0))
    found = find(replace(records, spec=spec), tmp_path)
    assert found.holds_the_truth
    assert np.median(np.abs(found.depth_m - found.true_m)) < (2.5 if is_alone else 0.4)
    assert (Check.MULTIPLE in found.seabed.checks) != is_alone


@pytest.mark.parametrize("interval_m", [1, 2, 6.25, 25])
def test_any_group_interval(tmp_path, interval_m):
    assert_right(find(simulate(replace(LINE, shots=6, interval_m=interval_m, length_s=0.6)), tmp_path))


@pytest.mark.parametrize("shots", [1, 24])
@pytest.mark.parametrize("periods", [1, 2], ids=["half a period each way", "a period each way"])
def test_picks_follow_statics_from_trace_to_trace(tmp_path, shots, periods):
    found = find(simulate(replace(LINE, depth_m=150, shots=shots, statics_periods=periods)), tmp_path)
    assert found.holds_the_truth
    assert np.isfinite(found.late_periods).mean() > 0.9
    assert np.nanquantile(np.abs(found.late_periods - np.nanmedian(found.late_periods)), 0.9) < 0.1
    assert not has(found.seabed.flags, TraceFlag.REVERSED | TraceFlag.MISFIRE).any()


@pytest.mark.parametrize("dip_deg", [-8, 3, 8])
def test_a_dipping_seabed_out_to_the_ends_of_a_line(tmp_path, dip_deg):
    found = find(simulate(replace(LINE, depth_m=150, dip_deg=dip_deg, length_s=0.6)), tmp_path)
    assert_right(found, share_of_depth=0.005)
    assert len(found.depth_m) > 0.9 * (2 * LINE.shots + LINE.channels)


@pytest.mark.parametrize("dip_deg", [-5, 5])
def test_one_record_over_a_slope(tmp_path, dip_deg):
    assert_right(find(simulate(replace(EXPLORATION, depth_m=600, dip_deg=dip_deg, length_s=2.5)), tmp_path))


def ringing_ahead(records):
    since_s = records.time_s - records.seabed_s[..., None]
    return 0.2 * records.peak * np.sin(2 * np.pi * 30 * since_s) * (since_s > -0.15) * (since_s < 0)


def bubbles(records):
    size = 0.25 * records.peak[0, 0] / np.abs(records.arrival(np.ones(1), 1)).max()
    return sum(records.arrival(records.offset_m / WATER_M_S + delay_s, size) for delay_s in (0.12, 0.24))


def bursts(records):
    random = np.random.default_rng(1)
    size = records.peak * (random.random(records.peak.shape) < 0.3) / np.abs(records.arrival(np.ones(1), 1)).max()
    return records.arrival(records.seabed_s - random.uniform(0.08, 0.3, records.seabed_s.shape), size)


@pytest.mark.parametrize("disturbance", [ringing_ahead, bubbles, bursts])
def test_what_comes_ahead_of_the_reflection_is_not_picked(tmp_path, disturbance):
    records = simulate(replace(EXPLORATION, depth_m=480))
    assert_right(find(records.plus(disturbance(records)), tmp_path), periods=0.3)


def test_a_head_wave_does_not_draw_the_picks(tmp_path):
    records, fast_m_s = simulate(LINE), 2600.0
    down_m, cosine = 2 * LINE.depth_m - LINE.source_m - LINE.streamer_m, np.sqrt(1 - (WATER_M_S / fast_m_s) ** 2)
    is_beyond = records.offset_m > down_m * WATER_M_S / fast_m_s / cosine
    size = 0.35 * records.peak * is_beyond[..., None] / np.abs(records.arrival(np.full(1, 0.1), 1)).max()
    head_wave = records.arrival(records.offset_m / fast_m_s + down_m * cosine / WATER_M_S, size)
    found = find(records.plus(head_wave), tmp_path)
    assert_right(found, periods=0.25)
    far = found.seabed.track.rays.incidence_rad > np.radians(52)
    assert np.median(np.abs(found.seabed.onset_s - records.seabed_s.ravel())[far]) < 0.2 / LINE.peak_hz


def test_clipped_near_channels_still_give_the_depth(tmp_path):
    records = simulate(replace(EXPLORATION, depth_m=300))
    limit = 0.9 * records.peak[0, 7, 0]
    found = find(replace(records, traces=records.traces.clip(-limit, limit)), tmp_path)
    assert has(found.seabed.flags, TraceFlag.CLIPPED)[:4].all()
    assert_right(found, periods=0.3)


def test_a_land_record_has_no_depth(tmp_path):
    """First breaks along a refractor, ground roll, and a reflection from faster ground."""
    records = simulate(replace(EXPLORATION, near_m=50, has_direct_wave=False))
    x_m, noise = records.offset_m, np.random.default_rng(0).normal(0, 0.002, records.traces.shape)
    arrivals = (0.06 + x_m / 2200, 1.0), (0.02 + x_m / 500, 3.0), (np.hypot(0.6, x_m / 2400), 0.7)
    traces = noise + sum(records.arrival(np.minimum(time_s, 3), size) for time_s, size in arrivals)
    with pytest.raises(InputError, match=r"no water depth is given.*land records"):
        find(replace(records, traces=traces), tmp_path)


class TestLoggedDepth:
    RECORDS = simulate(replace(LINE, shots=8))

    def test_one_that_agrees_confirms(self, tmp_path):
        found = find(self.RECORDS, tmp_path, water_depth_m=100.4)
        assert (Check.LOGGED_DEPTH in found.seabed.checks, found.seabed.warnings) == (True, ())

    @pytest.mark.parametrize("logged_m", [88.0, 115.0])
    def test_the_interval_covers_one_that_differs(self, tmp_path, logged_m):
        found = find(self.RECORDS, tmp_path, water_depth_m=logged_m)
        assert Check.LOGGED_DEPTH not in found.seabed.checks
        assert np.median(found.depth_m) == pytest.approx(100, abs=0.5)
        assert np.median(found.low_m) <= logged_m <= np.median(found.high_m)
        assert f"{logged_m:.1f} m in the trace headers" in found.seabed.warnings[0]

    def test_the_advice_to_ignore_it_works(self, tmp_path):
        found = find(self.RECORDS, tmp_path, water_depth_m=115.0, segy={"fields": {"water_depth": "none"}})
        assert found.seabed.warnings == ()
        assert np.median(found.high_m) < 103

    def test_one_in_feet_is_recognised(self, tmp_path):
        found = find(self.RECORDS, tmp_path, water_depth_m=100 / 0.3048)
        assert "feet" in found.seabed.warnings[0]
        assert Check.LOGGED_DEPTH not in found.seabed.checks
        assert np.median(found.high_m) < 103

    @pytest.mark.parametrize("kind", ["table", "P1/90"])
    def test_the_navigation_gives_one(self, tmp_path, kind):
        rows = [(shot + 1, 5000 + 12.5 * shot) for shot in range(8)]
        table = "shot,x_m,y_m,water_depth_m\n" + "".join(f"{shot},{x_m},9000,112.0\n" for shot, x_m in rows)
        p190 = "".join(f"S{'L1':18}{shot:6}{'':21}{x_m:9.1f}{9000:9.1f}{112:6.1f}\n" for shot, x_m in rows)
        (path := tmp_path / "navigation.txt").write_text(table if kind == "table" else p190)
        layout = {"near_offset_m": 25, "group_interval_m": 12.5, "near_channel": 1, "navigation": path}
        assert "112.0 m in the navigation" in find(self.RECORDS, tmp_path, layout=layout).seabed.warnings[0]

    def test_it_confirms_a_seabed_that_nothing_else_does(self, tmp_path):
        lone = simulate(Shots(depth_m=300, channels=4, interval_m=2, has_direct_wave=False, bounces=1))
        with pytest.raises(InputError, match="is not confirmed"):
            find(lone, tmp_path)
        found = find(lone, tmp_path, water_depth_m=300)
        assert (found.holds_the_truth, found.seabed.checks) == (True, (Check.LOGGED_DEPTH,))
