import pytest

from seabedava.physics.gas import GassyMud

MUD = GassyMud(porosity=0.7, depth_m=20.0)


@pytest.mark.parametrize(("saturation", "vp_m_s"), [(0, 1450.70), (0.001, 573.25), (0.01, 219.09)])
def test_vp_has_the_worked_values(saturation, vp_m_s):
    assert MUD.vp_m_s(saturation) == pytest.approx(vp_m_s, abs=0.06)


@pytest.mark.parametrize(
    ("saturation", "order"), [(2e-5, 1e-5), (4e-4, 1e-3), (2.9e-3, 1e-3), (0.01, 0.01), (0.3, 0.1)]
)
def test_saturation_is_the_nearest_power_of_ten(saturation, order):
    assert MUD.saturation_order(MUD.vp_m_s(saturation)) == pytest.approx(order)
