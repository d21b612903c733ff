"""One solution against harmonic functions in closed form."""

import pickle

import mpmath
import numpy as np
import pytest
import sympy
from helpers import gap

import calderon_exact as ce
from calderon_exact.errors import InputError


def near_the_boundary(shape, part=0):
    """Points from 1e-2 down to 1e-12 inside."""
    z = shape.points(4001, part)
    inward = (1j if (shape.parts[part].inside is not None) else -1j) * (np.roll(z, -1) - np.roll(z, 1))
    return (z + inward / abs(inward) * 10.0 ** -(2 + np.arange(4001) % 11))[137::300]


@pytest.mark.parametrize(
    ("text", "f", "slope"),
    [
        *(
            (text, "exp(z)", np.exp)
            for text in ("example1", "kite", "z + 0.2z^3", "lshape", "square.moved(1, angle=1)")
        ),
        ("kite.exterior()", "1/z", lambda z: -(z**-2)),
        ("ellipse(2, 1).exterior()", "1/z", lambda z: -(z**-2)),
        ("ellipse(2, 1).with_hole(disk(0.4).moved(0.2))", "log(z) + z", lambda z: 1 / z + 1),
    ],
)
def test_values_gradient_and_flux_up_to_the_boundary(text, f, slope):
    shape = ce.domain(text)
    u = ce.solve(shape, dirichlet=f"re({f})" if "log" not in f else "log(abs(z)) + x", digits="double")
    for part in range(len(shape.parts)):
        z = near_the_boundary(shape, part)
        values, gradient = u.values(z), u.gradient(z)
        assert gap(values, eval(f, vars(np), {"z": z}).real) <= values.error < 1e-9
        assert gap(gradient, np.c_[slope(z).real, -slope(z).imag]) <= gradient.error < 1e-6


def test_thirty_digits_of_everything():
    u = ce.solve("ellipse(2, 1)", dirichlet=sympy.Symbol("x") ** 2 - sympy.Symbol("y") ** 2)
    with mpmath.workdps(50):
        results = [
            (u.values(["1.99999999999999999999"]), [mpmath.mpf("1.99999999999999999999") ** 2]),
            (u.gradient([("0.1", "0.3")]), [[mpmath.mpf("0.2"), mpmath.mpf("-0.6")]]),
            (u.flux([2, 1j]), [4, -2]),
            (u.energy(), [10 * mpmath.pi]),
        ]
    assert all(gap(found, true) <= found.error < 1e-28 for found, true in results)


def test_neumann_data():
    u = ce.solve("disk(2)", neumann="x*y", digits=20)
    assert abs(u.values([1 + 1j])[0] - 1) < 1e-20


def test_neumann_data_with_a_mean_is_refused():
    with pytest.raises(InputError, match=r"mean.*0\.5"):
        ce.solve("disk", neumann="x^2")


def test_the_annulus_with_data_on_each_curve():
    u = ce.solve("annulus(0.5, 1)", dirichlet=["1", "0"], digits="double")
    assert gap(u.flux([1, 0.5j]), np.array([1, -2]) / np.log(2)) < 1e-12
    assert float(u.energy()) == pytest.approx(2 * np.pi / np.log(2), abs=1e-11)


def test_inside_and_around_an_inclusion():
    u, mu = ce.solve("disk.with_inclusion(disk(0.5), 3)", dirichlet="x", digits=20), -0.5
    expected = np.array([0.25 * (1 + mu), 0.75 + mu / 4 / 0.75]) / (1 + mu / 4)
    assert gap(u.values([0.25, 0.75]), expected) < 1e-15


def test_a_python_function_as_data():
    u = ce.solve("kite", dirichlet=lambda x, y: np.exp(x) * np.cos(y))
    assert gap(u.values([0.1]), [np.exp(0.1)]) < 1e-11
    assert gap(ce.apply("disk", lambda x, y: x * y, t=[np.pi / 4]), [1]) < 1e-12


def test_a_solution_pickles():
    v = ce.solve("chest", dirichlet="x", digits="double")
    assert pickle.loads(pickle.dumps(v)).values([0.3])[0] == v.values([0.3])[0]


def test_a_solution_is_drawn():
    assert ce.plots.solution(ce.solve("chest", dirichlet="x", digits="double")).axes


def test_a_point_outside_is_refused():
    with pytest.raises(InputError, match="outside"):
        ce.solve("disk", dirichlet="x", digits="double").values([2])
