"""The wrong solutions in closed form."""

import pytest
import sympy
from sympy import I, Rational

import calderon_exact as ce

z, a = sympy.symbols("z a")


@pytest.mark.parametrize("zeros", [[Rational(1, 2), Rational(1, 2), I / 3, 0], [a]], ids=["repeated", "symbolic"])
class TestBlaschkeSolution:
    def test_its_derivative_is_the_product_times_that_of_the_map(self, zeros):
        solution = ce.exact.blaschke_solution("example3", zeros)
        product = sympy.Mul(*((z - c) / (1 - sympy.conjugate(c) * z) for c in zeros))
        residual = solution.map.diff(z) - product * (3 + 2 * z)
        assert sympy.simplify(residual.subs({z: Rational(1, 7), a: I / 5})) == 0

    def test_its_turning_number(self, zeros):
        assert ce.exact.blaschke_solution("example3", zeros).turning_number == 1 + len(zeros)

    def test_it_vanishes_at_the_origin(self, zeros):
        assert ce.exact.blaschke_solution("example3", zeros).map.subs(z, 0) == 0


def test_the_coefficient_of_a_power_solution():
    assert ce.exact.power_solution(3).coefficient(3) == Rational(1, 3)


def test_a_zero_on_the_circle_is_refused():
    with pytest.raises(ce.CalderonError, match="inside"):
        ce.exact.zeta_solution(1)


def test_a_solution_prints_as_its_curve():
    assert "log" in sympy.latex(ce.exact.zeta_solution("1/2"))
