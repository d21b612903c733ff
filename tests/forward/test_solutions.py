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
    with mpmath.workdps(80):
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


def test_a_removed_mean_counts_in_the_error():
    flux = ce.solve("disk", neumann="1e-7 + cos(t)", digits=6).flux([1])
    assert abs(flux[0] - 1 - mpmath.mpf("1e-7")) <= flux.error < 1e-6


def test_a_removed_mean_counts_in_the_error_on_a_polygon():
    flux = ce.solve("square", neumann="8e-15 + nx").flux([0.5])  # nx is 0 there
    assert abs(flux[0] - 8e-15) <= flux.error


@pytest.mark.parametrize(("shape", "data"), [("disk", "1e-20"), ("annulus(0.5, 1)", ["1e-20", 0]), ("square", "1e-20")])
def test_small_neumann_data_that_is_mostly_mean_is_refused(shape, data):
    with pytest.raises(InputError, match=r"the mean [0-9.]+e-2[01] over"):
        ce.solve(shape, neumann=data, digits=15)


@pytest.mark.parametrize("size", ["1e-20", "1e-60"])
def test_the_gradient_on_a_tiny_disk_is_printed(size):
    assert "1.000000000000000 " in repr(ce.solve(f"disk({size})", dirichlet="x", digits=15).gradient([0]))


@pytest.mark.parametrize(("shape", "digits"), [("disk", "double"), ("kite", 20), ("square", "double")])
def test_small_data_is_printed_with_its_digits(shape, digits):
    values = ce.solve(shape, dirichlet="1e-20x", digits=digits).values([0.25 + 0.25j])
    assert f"0.{'0' * 20}2500000000" in repr(values)


def test_small_data_keeps_its_significant_digits():
    values = ce.solve("kite", dirichlet="1e-40 exp(x) cos(y)", digits=20).values([0.25])
    with mpmath.workdps(50):
        assert abs(values[0] - mpmath.exp(0.25) / 10**40) <= values.error < 1e-60


@pytest.mark.parametrize(("radius", "centre"), [(1e-4, 0.5), (1e-6, 0.5), (1e-9, 0.5), (1e-7, 0)])
def test_a_small_hole_in_doubles(radius, centre):
    u = ce.solve(f"disk.with_hole(disk({radius}).moved({centre}))", dirichlet="x", digits="double")
    values = u.values([0.25, centre + 2 * radius])
    assert gap(values, [0.25, centre + 2 * radius]) <= values.error < 1e-11 / radius
    flux = u.flux([1, centre + radius])
    assert gap(flux, [1, -1]) <= flux.error < 1e-11 / radius


@pytest.mark.parametrize("radius", ["1e-11", "1e-20"])
def test_a_hole_too_small_for_doubles_is_refused(radius):
    with pytest.raises(ce.ConvergenceError, match=r"radius at 1e-9 .* such as 10"):
        ce.solve(f"disk.with_hole(disk({radius}).moved(0.5))", dirichlet="x", digits="double")


def test_the_advice_for_a_small_hole_works():
    u = ce.solve("disk.with_hole(disk(1e-9).moved(0.5))", dirichlet="x", digits=10)
    assert gap(u.values([0.25]), [0.25]) < 1e-10


def test_the_flux_into_a_small_eccentric_hole():
    """A Möbius map takes the domain to an annulus whose modulus is arcosh((1 + r² − c²)/2r)."""
    radius, centre = 1e-5, 0.5
    energy = ce.solve(f"disk.with_hole(disk({radius}).moved({centre}))", dirichlet=[0, 1], digits="double").energy()
    modulus = np.arccosh((1 + radius**2 - centre**2) / (2 * radius))
    assert abs(float(energy) - 2 * np.pi / modulus) <= energy.error


def test_single_precision_is_named_as_the_cause_of_a_refusal():
    with pytest.raises(InputError, match="single precision"):
        ce.solve("disk", dirichlet=lambda x, y: np.float32(x))


def test_a_gradient_is_indexed_by_point_and_component():
    gradient = ce.solve("disk", dirichlet="x*y", digits="double").gradient([0.5, 0.25j])
    assert float(gradient[1, 0]) == pytest.approx(0.25)
    assert gap(gradient[:, 1], [0.5, 0]) < 1e-12
    with pytest.raises(ce.CalderonError, match="component"):
        gradient[1, 2]


def test_the_alternating_rule_gives_all_the_digits_on_a_curve():
    u = ce.solve("star", "exp(x)*cos(y)", digits=25)
    found = u.values(["0.1 + 0.2i"])
    with mpmath.workdps(50):
        assert abs(found[0] - mpmath.exp("0.1") * mpmath.cos("0.2")) <= found.error < 1e-25


def test_an_energy_that_loses_digits_is_taken_from_a_finer_solution():
    """Round a small hole the flux is large. The capacity of two circles has a closed form."""
    energy = ce.solve("disk.with_hole(disk(1e-6).moved(0.3))", [0, 1], digits=10).energy()
    with mpmath.workdps(60):
        radius, centre = mpmath.mpf("1e-6"), mpmath.mpf("0.3")
        truth = 2 * mpmath.pi / mpmath.acosh((1 + radius**2 - centre**2) / (2 * radius))
        assert abs(energy[0] - truth) <= energy.error < 1e-10
