import mpmath
import numpy as np
import pytest
from helpers import gap, quick
from mpmath import mp

import calderon_exact as ce


@pytest.mark.parametrize(
    ("a", "value"),
    [
        ("1.5", "1.15555303088185159088477329344"),
        (100, "1.27321832290886944996503292496"),
    ],
)
def test_derivative_at_the_centre(a, value):
    """The values come from the separate program behind data/references.json."""
    with mp.workdps(40):
        assert abs(ce.Ellipse(a, 1).derivative(0) - mp.mpf(value)) < 1e-29


@pytest.mark.parametrize("a", ["1.000001", "1.1", "1.5", 5])
def test_against_jacobis_sn(a):
    with mp.workdps(80):
        axis = mp.mpf(a)
        m = mp.mfrom(q=((axis - 1) / (axis + 1)) ** 2)
        for z in (mp.mpc("0.3", "0.6"), mp.mpc("-0.9", "-0.1"), axis - mp.mpf("1e-9"), mp.j):
            w = mp.root(m, 4) * mp.ellipfun("sn", 2 * mp.ellipk(m) / mp.pi * mp.asin(z / mp.sqrt(axis**2 - 1)), m)
            assert abs(ce.Ellipse(a, 1).to_disk(z, digits=50) - w) < 1e-50
            assert abs(ce.Ellipse(a, 1).from_disk(w, digits=50) - z) < 1e-50


@pytest.mark.parametrize(("a", "b"), [(3, 2), (2, 3), (10, 1), (1000, 1), (1, 1000), ("1e-7", "3e-8"), (2, 2)])
def test_round_trip_at_the_hard_points(a, b):
    shape = ce.Ellipse(a, b)
    with mp.workdps(90):
        a, b = mp.mpf(a), mp.mpf(b)
        focus, vertex = mp.sqrt(a**2 - b**2), a if a >= b else b * mp.j
        edge = mp.mpc(a * mp.cos(0.01), b * mp.sin(0.01))
        for z in (
            0,
            a,
            -a,
            b * mp.j,
            focus,
            -focus,
            (focus + vertex) / 2,
            -(focus + vertex) / 2,
            edge,
            edge.conjugate() / 2,
        ):
            assert abs(shape.from_disk(shape.to_disk(z, digits=50), digits=50) - z) < 1e-50 * min(a, 1)
        assert abs(shape.from_disk(1, digits=50) - a) < 1e-50
        assert shape.from_disk(0) == 0


@pytest.mark.parametrize("text", ["ellipse(3, 2)", "ellipse(1, 4)", "ellipse(60, 1)", "example4"])
def test_derivative_against_a_difference_quotient(text):
    shape = ce.domain(text).normalized()
    with mp.workdps(260):
        step = mp.mpf(10) ** -120
        focus = mp.sqrt((shape.a**2 - shape.b**2).evalf(250)) if "ellipse" in text else 0
        for w in (mp.mpc("0.2", "-0.7"), mp.mpf(1), shape.to_disk(focus, digits=200)):
            quotient = (shape.from_disk(w, digits=240) - shape.from_disk(w * (1 - step), digits=240)) / (w * step or 1)
            assert abs(shape.derivative(w, digits=40) - quotient) < 1e-38 * max(1, abs(quotient)) or not w


def test_boundary_correspondence():
    shape = ce.Ellipse(200, 1)
    with mp.workdps(300):
        for t in map(mp.mpf, ("0", "0.001", "1.5", "3.2", "-2", "7")):
            theta = shape.disk_angle(t, digits=40)
            assert abs(shape.from_disk(mp.expj(theta), digits=40) - mp.mpc(200 * mp.cos(t), mp.sin(t))) < 1e-39
            assert abs(shape.boundary_parameter(theta, digits=40) - t) < 1e-39


def test_points_outside_are_refused_and_rounding_is_not():
    shape = ce.Ellipse(3, 2)
    for call in (
        lambda: shape.to_disk(3.01),
        lambda: shape.from_disk(1.01j),
        lambda: ce.domain("example4").to_disk(20),
    ):
        with pytest.raises(ce.CalderonError, match="outside"):
            call()
    assert shape.from_disk(np.exp(1j * np.arange(6).reshape(2, 3))).shape == (2, 3)


def test_polynomial_inverse():
    shape = ce.domain("example3")
    with mp.workdps(60):
        assert abs(shape.to_disk("2 + i", digits=50) - (mp.sqrt(mp.mpc(2, 1)) - 1.5)) < 1e-50


@pytest.mark.parametrize(("a", "b"), [(3, 2), (4, 5)])
def test_the_map_is_a_second_route_to_the_matrix(a, b):
    """λ_mn = Σ|k| conj(C_km) C_kn in the disk's angle, with arc length from mpmath's incomplete E."""
    shape, size = ce.Ellipse(a, b), 256
    with mp.workdps(30):
        m = 1 - (mp.mpf(a) / b) ** 2
        quarter = [shape.boundary_parameter(2 * mp.pi * j / size, digits=25) for j in range(size // 4 + 1)]
        s = [mp.pi / 2 * mp.ellipe(t, m) / mp.ellipe(m) for t in quarter]
        s += [mp.pi - x for x in s[-2:0:-1]]
        s += [mp.pi + x for x in s]
        roots = [mp.expjpi(mp.mpf(-2 * j) / size) for j in range(size)]
        waves = {n: [mp.expj(n * x) for x in s] for n in (1, -1, 3)}
        ks = range(-size // 2 + 1, size // 2, 2)
        c = {n: [mp.fdot(f, (roots[j * k % size] for j in range(size))) / size for k in ks] for n, f in waves.items()}
        matrix = ce.dtn(shape.normalized(), 3)
        for row, column in ((1, 1), (1, -1), (3, -1)):
            value = mpmath.fsum(abs(k) * x.conjugate() * y for k, x, y in zip(ks, c[row], c[column]))
            assert gap(value, matrix[row, column]) < 1e-22
    assert np.abs(quick(shape.normalized(), 3) - np.asarray(matrix)).max() < 1e-14
