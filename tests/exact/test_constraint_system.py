"""The constraint system, and its solutions for the disk."""

import numpy as np
import pytest
import sympy
from exact_helpers import from_slope
from helpers import entries, gap, unit
from sympy import I, Rational

import calderon_exact as ce
from calderon_exact.errors import InputError

z = sympy.Symbol("z")


class TestTheDisk:
    system = ce.exact.constraints(hilbert=sympy.diag(-1, -1, -1, 0, 1, 1, 1))

    def test_no_solution_has_two_modes(self):
        g1, g2, bar2, g3, bar3 = self.system.unknowns
        inverse = sympy.Dummy()
        for first, second in ((g1, g3 * bar3), (g1, g2 * bar2), (g2 * bar2, g3 * bar3)):
            both_present = first * second * inverse - 1
            assert sympy.groebner([*self.system, both_present], *self.system.unknowns, inverse).exprs == [1]

    def test_the_solutions_in_the_first_mode(self):
        _, *higher_modes = self.system.unknowns
        assert sympy.solve([*self.system, *higher_modes], self.system.unknowns) == [(-1, 0, 0, 0, 0), (1, 0, 0, 0, 0)]

    def test_there_is_a_solution_for_each_mode(self):
        assert len(ce.exact.disk_solutions(3)) == 3


class TestOnAMatrixOfDecimals:
    shape = from_slope((1 + (1 + I) * z / 6) ** 2).normalized()

    @pytest.fixture(scope="class")
    @classmethod
    def system(cls):
        return ce.exact.constraints(hilbert=ce.exact.dtn(cls.shape, 2).evalf(30), real=True)

    @pytest.fixture(scope="class")
    @classmethod
    def root(cls):
        curve = np.asarray(ce.reconstruct(ce.dtn(cls.shape, 2), "newton"))
        return [curve[3].real, curve[4].real, curve[4].imag]

    def test_the_equations_vanish_at_newtons_root(self, system, root):
        function = sympy.lambdify([system.unknowns], system.equations, "mpmath")
        assert max(map(abs, function(root))) < 1e-14

    def test_the_jacobian_against_a_difference(self, system, root):
        function = sympy.lambdify([system.unknowns], system.equations, "mpmath")
        jacobian = sympy.lambdify([system.unknowns], system.jacobian(), "mpmath")
        slope = (entries(function([root[0] + 1e-7, *root[1:]])) - entries(function(root))) / 1e-7
        assert gap(slope, entries(jacobian(root))[:, 0]) < 1e-6


@pytest.mark.parametrize("text", ["example1", "z + z^2/4 + z^3/48", "disk(2)", "z + i z^2/4 - z^3/48"])
def test_constraints_scale_our_matrices_to_perimeter_two_pi(text):
    own, normal = (
        ce.exact.constraints(hilbert=ce.exact.dtn(shape, 2)) for shape in (text, ce.domain(text).normalized())
    )
    point = {x: Rational(k + 2, 7) for k, x in enumerate(own.unknowns)}
    assert all(abs(x.subs(point).evalf(25) - y.subs(point).evalf(25)) < 1e-20 for x, y in zip(own, normal))


def test_decimals_at_another_perimeter_are_refused():
    with pytest.raises(InputError, match="perimeter"):
        ce.exact.constraints(hilbert=ce.exact.dtn("example1", 2).evalf())


class TestWithSpecialFunctions:
    shape = unit("z + z^2/4 + z^3/48")

    @pytest.fixture(scope="class")
    @classmethod
    def system(cls):
        return ce.exact.constraints(hilbert=ce.exact.dtn(cls.shape, 3))

    def test_they_stand_under_short_names(self, system):
        assert len(str(system.equations)) < 4000
        assert "besselj" in str(system.definitions)

    def test_the_shape_nearly_solves_the_truncated_system(self, system):
        gamma = ce.coefficients(self.shape, 3)
        point = {x: complex(gamma[int(x.name[-1])]).real for x in system.unknowns}
        assert all(abs(equation.subs(point).evalf()) < 1e-2 for equation in system)

    def test_each_name_has_the_value_of_its_definition(self, system):
        assert all(abs(name.evalf(20) - value.evalf(20)) < 1e-18 for name, value in system.definitions.items())

    def test_the_system_prints_in_latex(self, system):
        assert sympy.latex(system).startswith(r"\begin{aligned}")

    def test_a_negative_mode_against_a_numerical_solution(self, system):
        weight = system.coefficients[-1].coeff(system.unknowns[0])
        rows = np.asarray(ce.dtn(self.shape, 3))[:3]
        expected = np.linalg.solve(rows[:, :3] + np.diag([3, 2, 1]), -rows[:, 4])[2]
        assert abs(weight.evalf() - expected) < 1e-15
