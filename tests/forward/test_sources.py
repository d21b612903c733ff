"""−Δu = f, against manufactured solutions and closed forms."""

import math

import mpmath
import numpy as np
import pytest
from helpers import gap

import calderon_exact as ce
from calderon_exact.errors import InputError, Note
from calderon_exact.forward.source import windowed
from calderon_exact.forward.source.periodic import Box, Periodic


def assert_right(found, truth, claim):
    assert gap(found, truth) <= found.error + 4e-16 * np.abs(truth).max()  # the truth is in doubles
    assert found.error < claim


def test_a_closed_form_has_all_the_digits_of_a_smooth_domain():
    """The torsion of an ellipse: u = (1 − x²/4 − y²)·2/5."""
    u = ce.solve("ellipse(2, 1)", 0, source=1)
    with mpmath.workdps(50):
        fifth = mpmath.mpf(1) / 5
        assert gap(u.values([1]), [1.5 * fifth]) < 1e-30
        assert gap(u.gradient([1 + 0.5j]), [[-fifth, -2 * fifth]]) < 1e-30
        assert gap(u.flux([2, 1j]), [-2 * fifth, -4 * fifth]) < 1e-30
        assert gap(u.energy(), [2 * mpmath.pi * fifth]) < 1e-30
        assert gap(u.total_flux("x > 0"), [-mpmath.pi]) < 1e-30


@pytest.mark.parametrize(
    "source", ["2pi^2 sin(pi x) sin(pi y)", lambda x, y: 2 * math.pi**2 * math.sin(math.pi * x) * math.sin(math.pi * y)]
)
def test_the_first_mode_of_the_square(source):
    u = ce.solve("square", 0, source=source, digits="double")
    assert_right(u.values([0.5 + 0.5j, 0.25 + 0.5j]), [1, 0.5**0.5], 1e-10)
    assert_right(u.flux([0.5]), [-np.pi], 1e-8)
    assert_right(u.energy(), [np.pi**2 / 2], 1e-8)
    assert_right(u.total_flux(), [-8], 1e-8)


def test_a_source_that_is_singular_in_the_hole():
    """u = −log²r/2 has −Δu = 1/r², and the energy 2π·log³2/3."""
    u = ce.solve("annulus(1, 2)", "-log(x^2 + y^2)^2/8", source="1/(x^2 + y^2)")
    assert u.digits == "double"
    assert_right(u.values([1.5j]), [-np.log(1.5) ** 2 / 2], 1e-9)
    assert_right(u.energy(), [2 * np.pi * np.log(2) ** 3 / 3], 1e-7)


def test_a_source_in_an_exterior():
    """u = 1/(1 + r²)."""
    u = ce.solve("disk.exterior()", 0.5, source="4(1 - x^2 - y^2)/(1 + x^2 + y^2)^3")
    assert_right(u.values([2, 1000j]), [1 / 5, 1 / 1000001], 1e-9)
    assert_right(u.gradient([2]), [[-4 / 25, 0]], 1e-8)
    assert_right(u.energy(), [np.pi / 3], 1e-8)


@pytest.mark.parametrize("source", ["x/abs(z)^6", "x/(x^2 + y^2)^2 - x(x^2 + y^2 - 1)/(x^2 + y^2)^3"])
def test_an_exterior_source_in_any_spelling(source):
    """u = cos θ·(1/r − 1/r³)/8."""
    assert_right(ce.solve("disk.exterior()", 0, source=source).values([2]), [3 / 64], 1e-9)


def test_a_function_that_is_0_at_all_samples_draws_a_note():
    with pytest.warns(Note, match="0 wherever it was sampled"):
        ce.solve("disk", "x", source=lambda x, y: np.exp(-1e12 * (x**2 + y**2)))


@pytest.mark.parametrize("source", [lambda x, y: np.exp(-((x - 100) ** 2) - y**2), "exp(-(x - 100000)^2 - y^2)"])
def test_a_far_bump_in_an_exterior_is_not_lost(source, monkeypatch):
    monkeypatch.setattr(windowed, "_GRIDS", windowed._GRIDS[:2])  # the finer ones would only take longer
    with pytest.raises(InputError, match="too narrow near (99|100)"):
        ce.solve("disk.exterior()", 0, source=source)


@pytest.mark.parametrize("shape", ["disk", "polygon(1, arc(pi), -1, arc(pi))"])
def test_neumann_data_that_balances_gives_the_solution_of_mean_0(shape):
    """u = (1 + 2i)·(1 − r²)/4."""
    u = ce.solve(shape, neumann="-(1 + 2i)/2", source="1 + 2i", digits="double")
    assert_right(u.values([0]), [0.25 + 0.5j], 1e-11)
    assert_right(u.energy(), [5 * np.pi / 8], 1e-10)


def test_a_slow_wave_loses_no_digits_to_its_large_closed_form():
    """u = 1e8·(cos(x/1e4) − 1) is about −x²/2."""
    u = ce.solve("square", "-2e8 sin(x/2e4)^2", source="cos(x/1e4)", digits="double")
    assert_right(u.values([0.5 + 0.5j]), [-2e8 * np.sin(0.25e-4) ** 2], 1e-10)


def test_a_small_domain_far_away():
    u = ce.solve("disk(1e-3).moved(1e6)", 0, source="x - 1e6", digits="double")
    assert_right(u.values(["1000000.0005"]), [0.5e-3 * 0.75e-6 / 8], 1e-20)


def test_a_narrow_bump_in_a_formula_is_not_missed():
    """Its whole mass leaves through the boundary."""
    u = ce.solve("disk", 0, source="exp(-((x - 0.3)^2 + y^2)/0.0004)")
    assert_right(u.total_flux(), [-np.pi * 0.0004], 1e-10)


@pytest.mark.parametrize(
    ("shape", "arguments", "message"),
    [
        ("square", {"neumann": 0, "source": 1}, "does not balance the source: their integrals add up to 1.0,"),
        ("disk", {"neumann": 1, "source": 1}, "subtract 1.5 from the Neumann data"),
        ("square", {"dirichlet": 0, "source": "abs(x - 0.3)"}, "not smooth or too narrow at 0.3"),
        ("disk", {"dirichlet": 0, "source": "1 + exp(-1e12((x - 0.5)^2 + y^2))"}, "too narrow at 0.[45]"),
        ("square", {"dirichlet": 0, "source": "nx"}, "only on the boundary"),
        ("square", {"dirichlet": 0, "source": lambda x: x}, "must take x and y"),
        ("disk.exterior()", {"dirichlet": 0, "source": 1}, "make it decay"),
        ("chest", {"dirichlet": 0, "source": 1}, "conductivity 1 throughout"),
    ],
)
def test_a_source_that_cannot_be_served_is_refused(shape, arguments, message):
    with pytest.raises(InputError, match=message):
        ce.solve(shape, **arguments, digits="double")


def test_a_periodic_function_between_its_nodes():
    box = Box(-1 - 2j, (3.0, 5.0))

    def wave(z):
        return np.cos(2 * np.pi * (15 * z.real / 3 - 7 * z.imag / 5) + 1)

    points = np.random.default_rng(0).uniform(-1, 2, (50, 2)) @ [1, 1j]
    assert Periodic.through(box, wave(box.grid((32, 16))))(points) == pytest.approx(wave(points), abs=1e-13)
