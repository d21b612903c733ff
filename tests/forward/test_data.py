"""Boundary data that vanishes, is of extreme size, is noisy, or is singular."""

import numpy as np
import pytest
from helpers import gap
from mpmath import mp

import calderon_exact as ce
from calderon_exact.errors import InputError


@pytest.fixture(autouse=True)
def _many_digits():
    with mp.workdps(60):
        yield


@pytest.mark.parametrize("digits", ["double", 15])
def test_data_that_vanishes_on_one_curve(digits):
    found = ce.solve("annulus(0.5, 1)", "log(abs(z))", digits=digits).values([0.75j])
    assert gap(found, [mp.log(0.75)]) <= found.error < 1e-11


def test_a_python_function_that_vanishes_on_one_curve():
    found = ce.solve("annulus(0.5, 1)", lambda x, y: np.log(np.hypot(x, y))).values([0.75j])
    assert gap(found, [mp.log(0.75)]) <= found.error < 1e-11


@pytest.mark.parametrize("digits", ["double", 10])
@pytest.mark.parametrize(
    ("text", "data"),
    [
        ("disk", "log(abs(z))"),
        ("ellipse(sqrt(2), 1)", "x^2/2 + y^2 - 1"),
        ("kite", "cos(t)^2 + sin(t)^2 - 1"),
        ("polygon(0, 1, i)", "x y (1 - x - y)"),
        ("disk", "0"),
    ],
)
def test_data_that_vanishes_everywhere(text, data, digits):
    found = ce.solve(text, data, digits=digits).values([0.25 + 0.25j])
    assert abs(found[0]) <= found.error < 1e-12


def test_data_that_is_constant_round_a_tiny_hole():
    u = ce.solve("disk.with_hole(disk(1e-4).moved(0.3))", "log(abs(z - 0.3))", digits="double")
    found = u.values(["0.3002", -0.5])
    assert gap(found, [mp.log("0.0002"), mp.log("0.8")]) <= found.error < 1e-5


@pytest.mark.parametrize("digits", [None, 6])
@pytest.mark.parametrize("text", ["disk", "square"])
def test_a_python_function_far_from_the_origin(text, digits):
    u = ce.solve(ce.domain(text).moved(10000), lambda x, y: np.exp(x - 10000) * np.cos(y), digits=digits)
    found = u.values([10000.5 + 0.25j])
    assert gap(found, [mp.exp(0.5) * mp.cos(0.25)]) <= found.error < 1e-7


@pytest.mark.parametrize("size", ["1e300", "1e-300", "1e-400", "1e400"])
@pytest.mark.parametrize(("text", "area"), [("disk", mp.pi), ("square", 1)])
@pytest.mark.parametrize("kind", ["dirichlet", "neumann"])
def test_data_of_extreme_size(size, text, area, kind):
    u = ce.solve(text, **{kind: f"{size} x" if kind == "dirichlet" else f"{size} nx"}, digits="double")
    energy, gradient = u.energy(), u.gradient([0.5 + 0.25j])
    assert gap(energy, [area * mp.mpf(size) ** 2]) <= energy.error < 1e-9 * mp.mpf(size) ** 2
    assert gap(gradient, [[mp.mpf(size), 0]]) <= gradient.error < 1e-7 * mp.mpf(size)


@pytest.mark.parametrize("data", ["log(x)", "1/x", "log(abs(x - 0.3))"])
def test_singular_data_is_refused_with_the_place(data):
    with pytest.raises(InputError, match=r"singular.* at t = (1\.5708|4\.7124|1\.2661|5\.0171)"):
        ce.solve("disk", data, digits="double")


@pytest.mark.parametrize(("t", "reached"), [(1, 5e-9), (1.57, 1e-4)])
def test_the_error_from_a_kink_falls_with_the_distance(t, reached):
    """|cos t|³ = Σ c_n cos 2nt, with c_n = 24(−1)^n/(π(4n² − 1)(4n² − 9))."""
    n = np.arange(1.0, 2e6)
    truth = (2 * n * 24 * (-1) ** n / (np.pi * (4 * n**2 - 1) * (4 * n**2 - 9)) * np.cos(2 * n * t)).sum()
    found = ce.apply("disk", "abs(x)^3", t=[t], digits="double")
    assert gap(found, [truth]) <= found.error < reached


@pytest.mark.parametrize(
    ("text", "data", "flux", "its_error"),
    [("disk", "abs(y)^2.5", 0.353948286780924, 6.9e-9), ("kite", "abs(x)^5", -2.73358496539687, 2.1e-8)],
)
def test_the_kinks_that_release_1_0_served(text, data, flux, its_error):
    found = ce.apply(text, data, t=[1], digits="double")
    assert abs(found[0] - flux) <= found.error + its_error < 2e-7
