import re
from dataclasses import replace

import numpy as np
import pytest

from seabedava.handover.columns import engineering_columns, profile_columns
from seabedava.handover.engineering import engineering_properties, sediment_classes
from seabedava.handover.legend import COLUMN_MEANINGS
from seabedava.handover.rows import averaged
from seabedava.physics.sediment import SEDIMENT_CLASSES
from seabedava.project import EngineeringSettings
from seabedava.qc.flags import RowFlag

STIFF, SOFT, GASSY = (1650, 450, 1900), (1500, 60, 1450), (600, 30, 1400)
DEFAULT = EngineeringSettings()


def test_the_intervals_hold_the_truth_and_are_those_of_the_realisations(rows_over):
    rows, drawn = rows_over([STIFF] * 200)
    found, (vp, vs, density) = engineering_properties(rows, DEFAULT), drawn.swapaxes(0, 1).astype(float)
    formulas = {
        "unit_weight_kn_m3": lambda vp, vs, density: density * 9.80665e-3,
        "submerged_unit_weight_kn_m3": lambda vp, vs, density: (density - 1000) * 9.80665e-3,
        "porosity_percent": lambda vp, vs, density: 100 * (2650 - density) / 1650,
        "gmax_mpa": lambda vp, vs, density: density * vs**2 / 1e6,
        "poisson_ratio": lambda vp, vs, density: 0.5 * (1 - 1 / ((vp / vs) ** 2 - 1)),
    }
    for name, formula in formulas.items():
        value, low, high = found[name].T
        np.testing.assert_allclose(value, formula(*rows.profile.value[:, :3].T), rtol=1e-5)
        assert 0.9 <= ((low <= formula(*STIFF)) & (formula(*STIFF) <= high)).mean() <= 0.99
        spread = np.diff(np.percentile(formula(vp, vs, density), [2.5, 97.5], axis=1), axis=0)[0]
        assert np.median((high - low) / spread) == pytest.approx(1, abs=0.05)


def test_without_a_resolved_vs_only_bounds_are_given_and_no_strength(rows_over):
    rows, _ = rows_over([SOFT, STIFF])
    own = EngineeringSettings(strength_factor_kpa=0.02, strength_exponent=1.45)
    columns = engineering_columns(rows, own)
    assert columns["vs_resolved"].tolist() == [False, True]
    empty = "gmax_mpa gmax_lo95_mpa poisson_ratio poisson_ratio_hi95 shear_strength_kpa shear_strength_hi95_kpa"
    for name in empty.split():
        assert np.isnan(columns[name]).tolist() == [True, False], name
    assert columns["gmax_hi95_mpa"][0] > 1450 * 60**2 / 1e6
    assert 0.45 < columns["poisson_ratio_lo95"][0] < 0.4992
    assert columns["shear_strength_kpa"][1] == pytest.approx(0.02 * columns["vs_m_s"][1] ** 1.45)
    assert np.isnan(engineering_columns(rows, DEFAULT)["shear_strength_kpa"]).all()
    assert set(columns) <= set(COLUMN_MEANINGS)


def test_porosity_follows_the_grain_density_and_is_empty_for_ground_denser_than_its_grains(rows_over):
    rows, _ = rows_over([STIFF], noise=1e-5)
    porosity = [
        engineering_properties(rows, EngineeringSettings(grain_density_kg_m3=grain))["porosity_percent"][0, 0]
        for grain in (2800, 1850)
    ]
    np.testing.assert_allclose(porosity, [50, np.nan], atol=0.05)


def test_impedance_alone_serves_only_where_the_angles_are_narrow(rows_over):
    seabed = (1620, 200, 3e6 / 1620)
    wide, narrow = (engineering_properties(rows_over([seabed], largest_deg=top)[0], DEFAULT) for top in (60, 25))
    assert np.isnan(wide["empirical_density_kg_m3"]).all()
    for name, published in (("density_kg_m3", 1855.6), ("porosity_percent", 48.84), ("grain_size_phi", 4.10)):
        _, low, high = narrow[f"empirical_{name}"][0]
        assert 0.9 * published < low < published < high < 1.1 * published


def test_each_typical_sediment_is_within_its_own_range_and_odd_ground_has_no_class(rows_over):
    typical = [(1500 * one.velocity_ratio, 150, one.density_kg_m3) for one in SEDIMENT_CLASSES]
    *ranges, light, rock, gas = sediment_classes(rows_over([*typical, (1700, 200, 1200), (3000, 1500, 2400), GASSY])[0])
    order = [one.name for one in SEDIMENT_CLASSES]
    for own, named in enumerate(ranges):
        ends = [order.index(name) for name in named.split(" to ")]
        assert own - 2 <= ends[0] <= own <= ends[-1] <= own + 2
    assert (light, rock, gas) == ("", "", "")


def test_the_classes_are_those_of_the_reference_table(shared):
    table = re.findall(
        r"^\| ([a-z -]+) \| [\d.]+ \| (\d+) \| ([\d.]+) \|$", (shared / "sediment.md").read_text("utf-8"), re.M
    )
    assert [(name, float(density), float(ratio)) for name, density, ratio in table] == [
        (one.name, one.density_kg_m3, one.velocity_ratio) for one in SEDIMENT_CLASSES
    ]


def test_an_average_is_the_mean_and_its_interval_is_no_narrower(rows_over):
    rows, _ = rows_over([STIFF] * 25)
    each, mean = profile_columns(rows), profile_columns(averaged(rows, 100))
    assert (mean["bins_averaged"].tolist(), mean["cdp"].tolist()) == ([10, 10, 5], [5, 15, 23])
    assert mean["vp_m_s"][1] == pytest.approx(each["vp_m_s"][10:20].mean())
    width, widths = (one["density_hi95_kg_m3"] - one["density_lo95_kg_m3"] for one in (mean, each))
    assert width[1] == pytest.approx(widths[10:20].mean(), abs=0.2)
    unaveraged = profile_columns(averaged(rows, 1))
    np.testing.assert_equal({name: unaveraged[name] for name in each}, each)


def test_an_average_hides_no_doubt(rows_over):
    rows, _ = rows_over([STIFF] * 4 + [SOFT, STIFF] + [STIFF] * 6, noise=0.002)
    flags, value = np.zeros(12, int), rows.profile.value.copy()
    flags[1], flags[7:] = RowFlag.THIN_LAYER, RowFlag.NO_DATA
    value[7:] = np.nan
    found = profile_columns(averaged(replace(rows, profile=replace(rows.profile, flags=flags, value=value)), 30))
    assert [set(one.split(";")) - {"mixed"} for one in found["flags"]] == [
        {"thin_layer"},
        set(),
        {"low_fold"},
        {"no_data"},
    ]
    assert ("mixed" in found["flags"][1], found["vs_resolved"][1]) == (True, False)
    assert found["quality"].tolist() == ["suspect"] * 3 + ["rejected"]
    assert found["vp_m_s"][2] == value[6, 0]
