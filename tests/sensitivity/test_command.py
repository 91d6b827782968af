import json

import numpy as np
import pytest

PAPER = "sensitivity --vp 1700 --vs 200 --density 1200 --water-density 1000 --max-angle 30"


def test_json_has_the_reference_values(seabedava):
    status, out, errors = seabedava(*PAPER.split(), "--json")
    found = json.loads(out)
    values = np.array(found["singular_values"])
    assert (status, errors, found["resolved"]) == (0, "", ["impedance"])
    assert 20 * np.log10(values / values[0]) == pytest.approx([0, -22.8, -49.7], abs=0.05)
    assert found["condition_number"] == pytest.approx(305, abs=0.5)
    assert found["eigenvectors"][0] == pytest.approx([0.63, -0.05, 0.78], abs=0.005)
    assert all(max(vector, key=abs) > 0 for vector in found["eigenvectors"])


def test_the_summary_says_what_it_means(seabedava):
    assert "To 30° only impedance is resolved." in seabedava(*PAPER.split())[1]
    assert "all resolved" in seabedava(*PAPER.split(), "--noise", 0.0001)[1]


@pytest.mark.parametrize(
    "options",
    ["--max-angle 70", "--vp 3000 --vs 1500", "--vp 6000 --vs 3000 --max-angle 89.9", "--vp 1500.001 --max-angle 89.9"],
)
def test_at_and_past_a_critical_angle_there_are_sound_numbers_and_a_note(seabedava, options):
    status, out, errors = seabedava(*PAPER.split(), *options.split(), "--json")
    found = json.loads(out, parse_constant=pytest.fail)
    assert status == 0
    assert f"critical angle, {found['critical_angle_deg']:.1f}°" in errors
    assert found["singular_values"][0] < 1e4


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ("--vs 1500", "too high for a Vp of 1700"),
        ("--vp 1.7 --vs 0.2", "if this is km/s, write 1700"),
        ("--density 1.2", "if this is g/cm³, write 1200"),
        ("--water-density 1", "--water-density:"),
        ("--vs -200", "vs_m_s is -200"),
        ("--vp nan", "finite"),
        ("--max-angle 2", "too few angles"),
        ("--max-angle 90", "max_angle_deg is 90"),
        ("--noise 0", "noise is 0"),
    ],
)
def test_bad_input_is_named(seabedava, options, named):
    status, out, errors = seabedava(*PAPER.split(), *options.split(), "--json")
    assert (status, out, errors.count("\n")) == (2, "", 1)
    assert named in errors
