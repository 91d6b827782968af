import pytest

from seabedava.survey.presets import read_presets
from seabedava.survey.seawater import Seawater, seawater_at, water_of


def test_a_known_point_of_teos_10():
    assert seawater_at(10, 35, 20) == pytest.approx((1490.1, 1027.05), abs=0.05)


def test_fresh_water_is_densest_near_four_degrees():
    density = [seawater_at(celsius, 0, 0)[1] for celsius in (1, 4, 7)]
    assert density[1] == max(density) == pytest.approx(1000, abs=0.05)


def test_velocity_is_the_columns_mean_and_density_is_the_seabeds():
    water = water_of(Seawater(temperature_celsius=4, salinity_psu=35, depth_m=1000))
    top, bottom = seawater_at(4, 35, 0), seawater_at(4, 35, 1000)
    assert water.velocity_m_s == pytest.approx((top[0] + bottom[0]) / 2, abs=0.2)
    assert water.density_kg_m3 == pytest.approx(bottom[1], abs=0.05)


def test_presets_guess_no_layout_and_own_up_to_wide_errors():
    presets = read_presets()
    assert [preset.title for preset in presets] == ["Air gun", "Sparker", "Boomer"]
    for survey in (preset.survey for preset in presets):
        assert survey.layout is None
        assert all(towed.depth_sd_m >= 0.25 * towed.depth_m for towed in (survey.source, survey.streamer))
