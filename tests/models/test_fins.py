"""Single fins and networks, against Caretto's examples and exact solutions."""

import ht
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.special import iv

from finsweep import models
from finsweep.models import Fin, profiled_fin

TIPS = ("infinite", "adiabatic", "convecting", "corrected")


@pytest.mark.parametrize("tip", ["corrected", "convecting"])
def test_carettos_pin(tip):
    fin = Fin.pin(0.004, 0.05, 200, 70, tip)
    assert fin.m == approx(18.71, abs=0.005)
    assert fin.heat_rate(30) == approx(1.046, abs=5e-4)
    assert fin.effectiveness == approx(39.64, abs=0.005)
    assert fin.efficiency == approx(0.777, abs=5e-4)


def test_carettos_plate():
    fin = Fin.plate(0.005, 0.03, 0.08, 200, 70, "corrected")
    assert fin.m * fin.corrected_height == approx(1.05, abs=0.005)
    assert fin.effectiveness == approx(28.5, abs=0.05)


def test_profiles_are_the_textbook_ones():
    x, m = np.linspace(0, 0.05, 6), 350**0.5
    a, rest = 70 / (m * 200), m * (0.05 - x)
    expected = {
        "infinite": np.exp(-m * x),
        "adiabatic": np.cosh(rest) / np.cosh(m * 0.05),
        "corrected": np.cosh(rest + m * 0.001) / np.cosh(m * 0.051),
        "convecting": (np.cosh(rest) + a * np.sinh(rest)) / (np.cosh(m * 0.05) + a * np.sinh(m * 0.05)),
    }
    for tip, values in expected.items():
        assert Fin.pin(0.004, 0.05, 200, 70, tip).profile(x) == approx(values)


@pytest.mark.parametrize("tip", TIPS)
def test_a_very_long_fin_is_an_infinite_one(tip):
    fin = Fin.pin(0.004, 100.0, 200, 70, tip)
    assert fin.effectiveness == approx((4 * 200 / (70 * 0.004)) ** 0.5)
    assert fin.profile(np.array([0, 100.0])) == approx([1, 0])


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.floats(1e-4, 5e-3), st.floats(1e-3, 0.1), st.floats(20, 400), st.floats(1, 300))
def test_limits_and_monotonicity(diameter, height, k, h):
    def heat(*scale, tip="convecting"):
        return Fin.pin(*np.multiply([diameter, height, k, h], scale or 1), tip).conductance

    assert heat(tip="adiabatic") <= heat() * (1 + 1e-12) <= heat(tip="infinite") * (1 + 2e-12)
    assert all(heat(*scale) >= heat() * (1 - 1e-12) for scale in 1 + 0.2 * np.eye(4))
    fin = Fin.pin(diameter, height, k, h)
    assert 0 < fin.efficiency < 1
    x = np.linspace(0, height, 20001)
    lost = h * (fin.perimeter * np.trapezoid(fin.profile(x), x) + fin.section * fin.profile(height))
    assert lost == approx(fin.conductance, rel=1e-4)


def test_a_thick_fin_warns_and_a_wrong_tip_is_refused():
    with pytest.warns(models.RangeWarning, match="Biot"):
        Fin.pin(0.01, 0.05, 1, 21)
    with pytest.raises(ValueError, match="adiabatic"):
        Fin.pin(0.004, 0.05, 200, 70, "insulated")


@pytest.mark.parametrize("tip", ["adiabatic", "convecting"])
@pytest.mark.parametrize("h", [1, 70, 5000])
def test_the_solver_reproduces_uniform_fins(tip, h):
    x = np.linspace(0, 0.05, 7)
    for exact, length in (
        (Fin.pin(0.004, 0.05, 200, h, tip), None),
        (Fin.plate(0.004, 0.03, 0.05, 200, h, tip), 0.03),
    ):
        solved = profiled_fin("uniform", 0.004, 0.05, 200, h, length, adiabatic_tip=tip == "adiabatic")
        assert solved.conductance == approx(exact.conductance, rel=1e-5)
        assert solved.efficiency == approx(exact.efficiency, rel=1e-5)
        assert solved.profile(x) == approx(exact.profile(x), abs=1e-5)


@pytest.mark.parametrize("z", [0.3, 1.0, 4.0])
@pytest.mark.parametrize(
    ("profile", "pin", "efficiency"),
    [
        ("triangular", False, lambda z: iv(1, 2 * z) / (z * iv(0, 2 * z))),
        ("parabolic", False, lambda z: 2 / (1 + (1 + 4 * z**2) ** 0.5)),
        ("convex", False, lambda z: iv(2 / 3, 4 * z / 3) / (z * iv(-1 / 3, 4 * z / 3))),
        ("triangular", True, lambda z: 2 * iv(2, 2 * z) / (z * iv(1, 2 * z))),
        ("parabolic", True, lambda z: 2 / (1 + (1 + 4 * z**2 / 9) ** 0.5)),
    ],
)
def test_the_solver_reproduces_slender_tapered_fins(profile, pin, efficiency, z):
    h = (z / 0.1) ** 2 * 200 * 1e-4 / (4 if pin else 2)
    fin = profiled_fin(profile, 1e-4, 0.1, 200, h, None if pin else 10.0)
    assert fin.efficiency == approx(efficiency(z), rel=2e-4)


def test_how_a_bell_shaped_fin_scales():
    def drop(radius=1.0, height=1.0, h=1.0):
        return 1 - profiled_fin("gaussian", 4e-4 * radius, 4e-3 * height, 200, 10 * h).profile(1.0)

    s = 10**-0.5
    # Ali and Srivastava's tenfold fall needs h H^2 / (k R) to fall tenfold; shrinking alone gives sqrt(10).
    assert drop() / drop(s, s) == approx(10**0.5, rel=0.01)
    assert drop() / drop(s, s, h=s) == approx(10, rel=0.01)
    assert drop() / drop(s, s**1.5) == approx(10, rel=0.02)


@pytest.mark.parametrize("ratio", [0.0, 0.25, 0.5, 0.75, 1.0, 1.15])
def test_the_roughness_fit_against_the_surface_integral(ratio):
    # One bump of height Ra on a square of side Sm = 1, down to 1 % at the middle of each side.
    axis, c = (np.arange(200) + 0.5) / 400, 4 * np.log(100)
    r = np.hypot(*np.meshgrid(axis, axis))
    area = np.hypot(1, 2 * ratio * c * r * np.exp(-c * r**2)).mean()
    assert models.roughness_area_gain(ratio) == approx(area, rel=0.02)


def test_networks():
    assert models.shell_resistance(0.01, 0.03, 2, 0.5) == approx(ht.R_cylinder(0.02, 0.06, 2, 0.5))
    radiation = models.radiation_coefficient(0.8, 350, 300)
    assert radiation * 50 == approx(ht.q_rad(0.8, 350, 300), rel=1e-5)
    outside = models.parallel(*(models.convection_resistance(h, 0.01) for h in (10, radiation)))
    total = models.series(
        models.interface_resistance(1e-4, 1e-3), models.slab_resistance(0.004, 200, 1e-3), outside
    )
    assert total == approx(0.1 + 0.02 + 100 / (10 + radiation))
