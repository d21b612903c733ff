from fractions import Fraction

import mpmath
import numpy as np
import pytest
from flint import arb
from helpers import DOMAINS, gap, unit
from hypothesis import given, settings

import calderon_exact as ce
from calderon_exact.arithmetic import fourier
from calderon_exact.arithmetic.backends import BALLS
from calderon_exact.arithmetic.precision import precision
from calderon_exact.forward.fourier_sum import dirichlet_form, eigenvalue_bounds, eigenvalues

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


@pytest.mark.parametrize(("shape", "values"), PUBLISHED, ids=range(4))
def test_published_values(shape, values):
    precise, double = ce.steklov(shape, 7, digits=20), ce.steklov(shape, 7, digits="double")
    assert precise[0] == 0 and np.abs(np.asarray(precise)[1:] - values).max() < 2e-12
    assert gap(precise, double) <= double.error < 1e-10
    assert precise.grade == ("estimated" if shape == "kite" else "certified")


def test_36_digits():
    """From the separate program behind data/references.json."""
    sigma = ce.steklov(unit("ellipse(2, 1)"), 3, digits=36)
    with mpmath.workdps(50):
        values = map(mpmath.mpf, ("0.589491681523994179189058502117326355", "1.67277042661387236221781312797202352"))
        assert gap(sigma[1:], list(values)) < 1e-35


def test_double_eigenvalues_and_a_near_crossing():
    assert ce.steklov("8 + 5*z + 0.5*z**6", 7).multiplicities == [1, 2, 2, 2]
    assert ce.steklov("8 + 5*z + 0.5*z**6", 2).multiplicities == [1, 1]
    sigma = ce.steklov("ellipse(1.9838737083599, 1)", 4)
    assert 2 * sigma.error < sigma[3] - sigma[2] < 1e-11
    assert gap(sigma, ce.steklov("1.9838737083599cos(t) + i sin(t)", 4, digits=25)) < 1e-25


@settings(max_examples=12)
@given(DOMAINS)
def test_enclosures_nest_and_agree_with_the_matrix(shape):
    rough, precise = ce.steklov(shape, 6, digits=5), ce.steklov(shape, 6, digits=40)
    assert gap(rough, precise) <= rough.error + precise.error
    cut = np.linalg.eigvalsh(np.asarray(ce.dtn(shape, 120, digits="double")))[:6] - np.asarray(precise)
    assert cut.min() > -1e-11 and cut.max() < 1e-4  # a cut matrix gives upper bounds


@given(DOMAINS | ce.strategies.curves())
def test_weinstock_and_hersch_payne_schiffer(shape):
    products = np.asarray(ce.steklov(shape, 7, digits="double")) * float(shape.perimeter(15))
    assert (products <= 2 * np.pi * np.arange(7) + 1e-10).all() and products[1] > 0


@settings(max_examples=8)
@given(ce.strategies.polynomial_maps())
def test_scaling(shape):
    small, large = (
        ce.steklov(shape, 4, digits=20),
        ce.steklov(ce.PolynomialMap([10**7 * c for c in shape.given]), 4, digits=20),
    )
    with mpmath.workdps(40):
        assert gap(small, [value * 10**7 for value in large]) < 2e-20


def test_the_count_notices_a_skipped_eigenvalue():
    shape = ce.domain("example4")
    with precision(80):
        series = fourier.analyze(BALLS, shape.speed.samples(BALLS, 1024))
        sigma = np.asarray(ce.steklov(shape, 8, digits="double")) * 6
        assert eigenvalue_bounds.has_at_most(BALLS, shape, series, arb(1e-12), 40, (sigma[5] + sigma[6]) / 2, 6)
        # Just above σ_6 there are seven, although a Ritz value from so few modes still lies above the level.
        assert not any(
            eigenvalue_bounds.has_at_most(BALLS, shape, series, arb(1e-12), modes, sigma[6] + 1e-9, 6)
            for modes in (4, 12, 40)
        )


def test_the_count_allows_for_the_error_of_the_speed():
    """On the disk σ_5 = σ_6 = 3. A speed that is too low hides them above the level, unless its error is counted."""
    with precision(80):
        slow = BALLS.array([0.999])
        assert eigenvalue_bounds.has_at_most(BALLS, ce.Disk(), slow, arb(0), 60, 3.001, 5)
        assert not eigenvalue_bounds.has_at_most(BALLS, ce.Disk(), slow, arb(0.0011), 60, 3.001, 5)


def test_the_least_speed_between_samples_is_bounded():
    speed = ce.domain("z + 0.45exp(0.4i) z^2").speed  # |1 + 0.9e^{i(t + 0.4)}| falls to 0.1
    with precision(80):
        samples = speed.samples(BALLS, 8)
        assert 0 < eigenvalue_bounds.least_speed(speed, samples) <= 0.1 < min(x.real.mid() for x in samples) / 2


@pytest.mark.parametrize("spoiled", ["vectors", "speed", "values", "norms"])
def test_the_enclosure_holds_for_poor_input(spoiled, monkeypatch):
    """The Ritz values miss by far more than rounding, so each case fails without the bound that covers it."""
    shape = ce.domain("example3")
    truth = ce.steklov(shape, 16, digits=40)
    monkeypatch.setattr(eigenvalues, "_sectors", lambda speed: [None])
    with precision(150):
        samples = shape.speed.samples(BALLS, 256)
        series, error = fourier.analyze(BALLS, samples), arb(1e-20)
        if spoiled == "speed":
            series[fourier.degree(series)] += 1e-6
            error = arb(1.01e-6)
        start, level = eigenvalues._isolate(shape, series.astype(complex), 4)
        modes = 16 if spoiled == "vectors" else 70
        sector, rough, precondition, _, x = eigenvalues._rough_blocks(
            shape, series.astype(complex), start, level, modes
        )[0]
        pencil = eigenvalues._pencil(BALLS, series, *dirichlet_form.multipliers(BALLS, shape.q, modes), sector)
        theta, x = eigenvalues.improve(pencil, rough, precondition, BALLS.real(BALLS.array(x)), 15)
        if spoiled == "values":
            theta = theta + arb(1e-6)
        if spoiled == "norms":
            theta, x = theta * arb(1 + 1e-6) ** 2, x * arb(1 + 1e-6)
        balls = eigenvalue_bounds.enclose(
            pencil, theta, x, level, eigenvalue_bounds.least_speed(shape.speed, samples), error
        )
        assert all(ball.contains(3 * arb(value)) for ball, value in zip(balls, truth))
        assert abs(theta[3] - 3 * arb(truth[3])) > 1e-14


@pytest.mark.parametrize("text", ["example4", "ellipse(2, 1)", "kite"])
def test_eigenfunctions(text):
    sigma = ce.steklov(text, 4, digits=15)
    functions, points = sigma.eigenfunctions(512), sigma.domain.points(512)
    speed = np.abs(np.fft.ifft(np.fft.fftfreq(512) * np.fft.fft(points)))
    assert np.abs(functions * speed / speed.sum() @ functions.T - np.eye(4)).max() < 1e-7
    assert np.abs(np.asarray(ce.apply(text, functions[3])) - float(sigma[3]) * functions[3]).max() < 1e-6


@pytest.mark.parametrize("text", ["ellipse(7, 1)", "ellipse(1, 3)", "example3", "z + z^5/9", "z + z^4/9"])
def test_symmetry_classes_give_the_whole_spectrum(text, monkeypatch):
    parted = ce.steklov(text, 13, digits=20)
    monkeypatch.setattr(eigenvalues, "_sectors", lambda speed: [None])
    whole = ce.steklov(text, 13, digits=25)
    assert all(abs(a - b) <= parted.error + whole.error for a, b in zip(parted, whole, strict=True))


@pytest.mark.parametrize("blurred", ["row", "kernel", "neither"])
def test_the_convolution_in_integers_encloses_the_exact_one(blurred):
    """Against fractions at the edge of each ball. Each case fails without its term of the radius."""
    exact = {"row": [Fraction(k, 4) for k in (3, 1, 2)], "kernel": [Fraction(k, 8) for k in (1, 5, 7, 2)]}
    if blurred == "neither":  # these are exact balls, and far below the unit of the integers
        exact = {name: [*values, Fraction(1, 2**200)] for name, values in exact.items()}
    with precision(64):
        row, kernel = (
            np.array([arb(float(x), 2.0**-20 * (name == blurred)) for x in values]) for name, values in exact.items()
        )
        found = BALLS.convolver(kernel)(row[None], slice(None))[0]
    edges = ([x + Fraction(name == blurred, 2**20) for x in values] for name, values in exact.items())
    with precision(1000):
        truth = [arb(x.numerator) / x.denominator for x in np.convolve(*edges)]
        assert all(ball.contains(x) and ball.rad() < 1e-4 for ball, x in zip(found, truth, strict=True))
