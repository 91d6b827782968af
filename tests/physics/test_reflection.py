import numpy as np
import pytest
from bruges.reflection import zoeppritz_rpp
from hypothesis import given, settings
from hypothesis import strategies as st

from seabedava.physics.reflection import fluid_solid_rpp, fluid_solid_rpp_and_gradient, lossy

ANGLES_RAD = np.radians([0, 20, 40, 60, 75])
seabeds = st.tuples(st.floats(300, 4000), st.floats(0.02, 0.58), st.floats(1000, 2800))
quick = settings(max_examples=60, derandomize=True, deadline=None)


def ratios(vp, vs, density, p_loss=0.0, s_loss=0.0):
    return lossy(np.array([vp / 1500]), p_loss), lossy(np.array([vs / 1500]), s_loss), np.array([density / 1000])


@pytest.mark.parametrize(
    ("seabed", "expected"),
    [
        ((1700, 200, 1200), [0.152542, 0.158289, 0.193555, 0.542182, -0.292913 - 0.952458j]),
        ((1530, 300, 1600), [0.240122, 0.234161, 0.220012, 0.217887, 0.360078]),
        ((1470, 30, 1400), [0.156830, 0.155464, 0.149799, 0.128758, 0.047542]),
        ((400, 30, 1400), [-0.456311, -0.479043, -0.550257, -0.678360, -0.818410]),
        (
            (1650, 110, 1900, 0.8, 2.5),
            [
                0.35272 - 0.006417j,
                0.357838 - 0.007352j,
                0.383471 - 0.012166j,
                0.537723 - 0.054331j,
                0.325098 - 0.838153j,
            ],
        ),
        (
            (3000, 1500, 2400, 0.1, 0.2),
            [
                0.655172 - 0.000523j,
                0.644145 - 0.000422j,
                0.402069 - 0.02807j,
                0.297417 - 0.107073j,
                -0.131483 - 0.385432j,
            ],
        ),
    ],
)
def test_reference_values(seabed, expected):
    np.testing.assert_allclose(fluid_solid_rpp(ANGLES_RAD, *ratios(*seabed)), expected, atol=1e-6)


@quick
@given(seabeds)
def test_agrees_with_bruges_and_makes_no_energy(seabed):
    vp, share, density = seabed
    angles_deg = np.arange(0.3, 89, 4)
    ours = fluid_solid_rpp(np.radians(angles_deg), *ratios(vp, share * vp, density))
    theirs = zoeppritz_rpp(1500, 0, 1000, vp, share * vp, density, angles_deg)
    np.testing.assert_allclose(ours, theirs.conj(), atol=1e-7)  # its time runs the other way
    assert (np.abs(ours) <= 1 + 1e-9).all()


@quick
@given(seabeds, st.floats(0.2, 1.5))
def test_gradient_matches_the_papers_finite_differences(seabed, loss):
    model = np.array([seabed[0], seabed[0] * seabed[1], seabed[2]])
    angles_rad = np.radians(np.arange(0, 80, 5))
    rpp, *gradient = fluid_solid_rpp_and_gradient(angles_rad, *ratios(*model, loss, loss))
    np.testing.assert_allclose(rpp, fluid_solid_rpp(angles_rad, *ratios(*model, loss, loss)))
    for column, step in zip(gradient, 1e-6 * np.eye(3), strict=True):
        up, down = (fluid_solid_rpp(angles_rad, *ratios(*model * np.exp(h), loss, loss)) for h in (step, -step))
        np.testing.assert_allclose(column, (up - down) / 2e-6, rtol=1e-4, atol=1e-7)


@pytest.mark.parametrize(("largest_deg", "condition"), [(30, 305), (40, 90), (60, 25)])
def test_condition_numbers_of_the_papers_model(largest_deg, condition):
    gradient = fluid_solid_rpp_and_gradient(np.radians(np.arange(largest_deg + 1)), *ratios(1700, 200, 1200))[1:]
    assert np.linalg.cond(gradient.real.T / [1.7, 0.2, 1.2]) == pytest.approx(condition, rel=0.02)
