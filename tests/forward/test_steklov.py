"""Steklov eigenpairs: against published values and inequalities, and each step of the proof on poor input."""

from fractions import Fraction
from functools import cache

import mpmath
import numpy as np
import pytest
from flint import arb
from helpers import DOMAINS, gap, quick, unit
from hypothesis import given, settings

import calderon_exact as ce
from calderon_exact.arithmetic import fourier
from calderon_exact.arithmetic.backends import BALLS, doubles, reals
from calderon_exact.arithmetic.precision import precision
from calderon_exact.forward.eigensolver.ritz import RitzPairs, block_size, improve, spare_eigenvalues
from calderon_exact.forward.fourier_sum import trial_functions
from calderon_exact.forward.fourier_sum.algebraic import AlgebraicBoundary
from calderon_exact.forward.fourier_sum.dirichlet_form import dirichlet_form
from calderon_exact.forward.fourier_sum.eigenvalue_bounds import enclose, has_at_most, least_speed

# Swan, Nasser, Hakula and Vuorinen, github.com/mmsnasser/steklov, commit 5070c96, in double precision.
PUBLISHED = [
    (
        unit("ellipse(2, 1)"),
        [0.58949168152398, 1.67277042661387, 1.68973486925529, 2.38532840049433, 2.81816245473333, 3.20265984655634],
    ),
    (
        unit("ellipse(5, 1)"),
        [0.270355907931518, 0.905110688529072, 1.80635304751159, 2.86947989369561, 3.57053142746906, 4.0071964304634],
    ),
    ("8 + 5*z + 0.5*z**6", np.repeat([0.176962409070052, 0.326314227252894, 0.600966675036201], 2)),
    (
        "kite",
        [0.403059964167483, 0.524242001427627, 1.18270198665242, 1.38370805250322, 1.72113574153495, 2.0177956323056],
    ),
]


@cache
def spectrum(shape, count, digits):
    return ce.steklov(shape, count, digits=digits)


def ignore_symmetry(monkeypatch):
    monkeypatch.setattr(trial_functions, "sectors", lambda speed: [None])


@pytest.mark.parametrize(("shape", "values"), PUBLISHED, ids=range(4))
def test_published_values(shape, values):
    sigma = spectrum(shape, 7, 20)
    assert sigma[0] == 0
    assert np.abs(np.asarray(sigma)[1:] - values).max() < 2e-12


@pytest.mark.parametrize("shape", [shape for shape, _ in PUBLISHED], ids=range(4))
def test_doubles_are_within_their_error(shape):
    double = ce.steklov(shape, 7, digits="double")
    assert gap(spectrum(shape, 7, 20), double) <= double.error
    assert double.error < 1e-10


@pytest.mark.parametrize("shape", [shape for shape, _ in PUBLISHED], ids=range(4))
def test_ellipses_and_maps_are_certified(shape):
    assert spectrum(shape, 7, 20).grade == ("estimated" if shape == "kite" else "certified")


def test_36_digits():
    """From the separate program behind data/references.json."""
    sigma = ce.steklov(unit("ellipse(2, 1)"), 3, digits=36)
    with mpmath.workdps(50):
        values = map(mpmath.mpf, ("0.589491681523994179189058502117326355", "1.67277042661387236221781312797202352"))
        assert gap(sigma[1:], list(values)) < 1e-35


@pytest.mark.parametrize(("count", "multiplicities"), [(7, [1, 2, 2, 2]), (2, [1, 1])])
def test_double_eigenvalues(count, multiplicities):
    assert ce.steklov("8 + 5*z + 0.5*z**6", count).multiplicities == multiplicities


def test_a_near_crossing_is_resolved():
    sigma = ce.steklov("ellipse(1.9838737083599, 1)", 4)
    assert sigma[3] - sigma[2] < 1e-11
    assert sigma[3] - sigma[2] > 2 * sigma.error
    assert gap(sigma, ce.steklov("1.9838737083599cos(t) + i sin(t)", 4, digits=25)) < 1e-25


@settings(max_examples=12)
@given(DOMAINS)
def test_rougher_routes_agree_with_precise_eigenvalues(shape):
    precise = ce.steklov(shape, 6, digits=40)
    rough = ce.steklov(shape, 6, digits=5)
    assert gap(rough, precise) <= rough.error + precise.error
    excess = np.linalg.eigvalsh(quick(shape, 120))[:6] - np.asarray(precise)
    assert excess.min() > -1e-11  # a truncated matrix gives upper bounds
    assert excess.max() < 1e-4


@given(DOMAINS | ce.strategies.curves())
def test_weinstock_and_hersch_payne_schiffer(shape):
    products = np.asarray(ce.steklov(shape, 7, digits="double")) * float(shape.perimeter(15))
    assert (products <= 2 * np.pi * np.arange(7) + 1e-10).all()
    assert products[1] > 0


@settings(max_examples=8)
@given(ce.strategies.polynomial_maps())
def test_scaling(shape):
    small = ce.steklov(shape, 4, digits=20)
    large = ce.steklov(ce.PolynomialMap([10**7 * c for c in shape.given]), 4, digits=20)
    with mpmath.workdps(40):
        assert gap(small, [value * 10**7 for value in large]) < 2e-20


@pytest.mark.parametrize("count", [1, 8, 50])
def test_a_block_needs_no_more_than_the_spare_eigenvalues(count):
    """The widest gap of all is the first that lies beyond them."""
    values = np.arange(200.0)
    values[count + spare_eigenvalues(count) :] += 100
    assert block_size(values, count) == count


def test_a_block_does_not_split_a_double_eigenvalue():
    disk = np.repeat(np.arange(10.0), 2)[1:]
    assert block_size(disk, 4) == 5


def count_on_example4(modes, level, count):
    boundary = AlgebraicBoundary.of(ce.domain("example4"))
    with precision(80):
        series = fourier.analyze(BALLS, boundary.speed.samples(BALLS, 1024))
        return has_at_most(BALLS, boundary, series, arb(1e-12), modes, level, count)


@pytest.fixture
def example4_values():
    """With the speed in the unit |P(0)|, which is 6."""
    return np.asarray(spectrum("example4", 8, "double")) * 6


def test_the_count_succeeds_in_a_gap(example4_values):
    assert count_on_example4(40, (example4_values[5] + example4_values[6]) / 2, 6)


@pytest.mark.parametrize("modes", [4, 12, 40])
def test_the_count_notices_a_skipped_eigenvalue(modes, example4_values):
    """Just above σ_6 there are seven, although a Ritz value from few modes still lies above the level."""
    assert not count_on_example4(modes, example4_values[6] + 1e-9, 6)


@pytest.mark.parametrize(("error", "is_misled"), [(0, True), (0.0011, False)])
def test_the_count_allows_for_the_error_of_the_speed(error, is_misled):
    """On the disk σ_5 = σ_6 = 3. A speed that is too low hides them above the level, unless its error is counted."""
    disk = AlgebraicBoundary.of(ce.Disk())
    with precision(80):
        assert has_at_most(BALLS, disk, BALLS.array([0.999]), arb(error), 60, 3.001, 5) == is_misled


def test_the_least_speed_between_samples_is_bounded():
    speed = ce.domain("z + 0.45exp(0.4i) z^2").speed  # |1 + 0.9e^{i(t + 0.4)}| falls to 0.1
    with precision(80):
        samples = speed.samples(BALLS, 8)
        assert min(sample.real.mid() for sample in samples) > 0.2
        assert least_speed(speed, samples) > 0
        assert least_speed(speed, samples) <= 0.1


@pytest.mark.parametrize("spoiled", ["vectors", "speed", "values", "norms"])
def test_the_enclosure_holds_for_poor_input(spoiled, monkeypatch):
    """The Ritz values are off by far more than rounding, so each case fails without the bound that covers it."""
    boundary = AlgebraicBoundary.of(ce.domain("example3"))
    sigma = spectrum("example3", 16, 40)
    ignore_symmetry(monkeypatch)
    with precision(150):
        truth = [3 * arb(value) for value in sigma]  # with the speed in the unit |P(0)|, which is 3
        samples = boundary.speed.samples(BALLS, 256)
        series = fourier.analyze(BALLS, samples)
        series_error = arb(1e-20)
        if spoiled == "speed":
            series[fourier.degree(series)] += 1e-6
            series_error = arb(1.01e-6)

        modes = 16 if spoiled == "vectors" else 70
        start = trial_functions.isolate(boundary, doubles(series), 4)
        [block] = trial_functions.refine_in_doubles(boundary, doubles(series), start, modes)
        pencil = trial_functions.make_pencil(BALLS, dirichlet_form(BALLS, boundary.q, modes), series, None)
        pairs = improve(pencil, block.pencil, block.precondition, reals(BALLS, block.pairs.vectors), 15)
        if spoiled == "values":
            pairs = RitzPairs(pairs.values + arb(1e-6), pairs.vectors)
        if spoiled == "norms":
            pairs = RitzPairs(pairs.values * arb(1 + 1e-6) ** 2, pairs.vectors * arb(1 + 1e-6))

        balls = enclose(pencil, pairs, start.level, least_speed(boundary.speed, samples), series_error)
        assert abs(pairs.values[3] - truth[3]) > 1e-14
        assert all(ball.contains(value) for ball, value in zip(balls, truth))


@pytest.mark.parametrize("text", ["example4", "ellipse(2, 1)", "kite"])
def test_eigenfunctions_are_orthonormal_in_arc_length(text):
    sigma = spectrum(text, 4, 15)
    functions = sigma.eigenfunctions(512)
    speed = np.abs(np.fft.ifft(np.fft.fftfreq(512) * np.fft.fft(sigma.domain.points(512))))
    gram = functions * speed / speed.sum() @ functions.T
    assert np.abs(gram - np.eye(4)).max() < 1e-7


@pytest.mark.parametrize("text", ["example4", "ellipse(2, 1)", "kite"])
def test_an_eigenfunction_solves_the_equation(text):
    sigma = spectrum(text, 4, 15)
    function = sigma.eigenfunctions(512)[3]
    assert np.abs(np.asarray(ce.apply(text, function)) - float(sigma[3]) * function).max() < 1e-6


@pytest.mark.parametrize("text", ["ellipse(7, 1)", "ellipse(1, 3)", "example3", "z + z^5/9", "z + z^4/9"])
def test_symmetry_classes_give_the_whole_spectrum(text, monkeypatch):
    by_class = ce.steklov(text, 13, digits=20)
    ignore_symmetry(monkeypatch)
    whole = ce.steklov(text, 13, digits=25)
    assert all(abs(a - b) <= by_class.error + whole.error for a, b in zip(by_class, whole, strict=True))


@pytest.mark.parametrize(
    ("row_radius", "kernel_radius", "tail"),
    [(Fraction(1, 2**20), 0, []), (0, Fraction(1, 2**20), []), (0, 0, [Fraction(1, 2**200)])],
    ids=["wide row", "wide kernel", "exact, but far below the unit of the integers"],
)
def test_the_convolution_in_integers_encloses_the_exact_one(row_radius, kernel_radius, tail):
    """Against fractions at the edge of each ball. Each case fails without its term of the radius."""
    row = [Fraction(k, 4) for k in (3, 1, 2)] + tail
    kernel = [Fraction(k, 8) for k in (1, 5, 7, 2)] + tail
    with precision(64):
        row_balls = np.array([arb(float(x), float(row_radius)) for x in row])
        kernel_balls = np.array([arb(float(x), float(kernel_radius)) for x in kernel])
        [found] = BALLS.convolver(kernel_balls)(row_balls[None], slice(None))
    at_edges = np.convolve([x + row_radius for x in row], [x + kernel_radius for x in kernel])
    with precision(1000):
        truth = [arb(x.numerator) / x.denominator for x in at_edges]
        assert all(ball.contains(x) for ball, x in zip(found, truth, strict=True))
        assert all(ball.rad() < 1e-4 for ball in found)
