from dataclasses import replace

import mpmath
import numpy as np
import pytest

import calderon_exact as ce

POINTS = np.array([0.1, 0.5j, -0.3 + 0.2j, 0.7])
DISK = np.diag([2.0, 1, 0, 1, 2])
FAILURES = {
    "matrix": lambda: ce.check(-DISK, "disk"),
    "eigenvalues": lambda: ce.check([0, 2, 2, 4, 4], "disk"),
    "solution": lambda: ce.check_solution(-POINTS.real, "disk", points=POINTS, dirichlet="x"),
}


def caption(figure):
    return " ".join(figure.get_suptitle().split())


def line(figure, label):
    (found,) = [each for each in figure.axes[0].lines if each.get_label() == label]
    return found


@pytest.mark.parametrize("kind", FAILURES)
def test_the_caption_starts_with_the_verdict(kind):
    report = FAILURES[kind]()
    assert caption(ce.plots.report(report)).startswith(f"FAIL: {report.subject}")


@pytest.mark.parametrize("kind", FAILURES)
def test_the_caption_has_the_cause(kind):
    report = FAILURES[kind]()
    cause = report.causes[0]
    assert f"cause ({cause}): {report.explanations[cause]}" in caption(ce.plots.report(report))


def test_an_implied_shape_has_the_verdict():
    report = ce.check(ce.dtn("example1", 12, digits="double"))
    assert report.shape is not None
    assert caption(ce.plots.report(report)).startswith("PASS")


def test_a_broken_identity_is_named():
    assert "self-adjoint: fail" in caption(ce.plots.report(ce.check(DISK + np.triu(np.ones((5, 5))))))


def test_dollars_stay_text():
    report = replace(FAILURES["matrix"](), taken=r"the array $\nonsense{$")
    figure = ce.plots.report(report, path="report.png")  # as mathtext it could not be drawn
    assert r"took the array $\nonsense{$" in caption(figure)


def test_an_error_below_the_doubles_is_not_called_0():
    report = replace(ce.check(DISK, "disk"), error=mpmath.mpf("2.95e-400"))
    assert ce.plots.report(report).axes[0].get_title() == "pass: error 3.0e-400"


def test_errors_below_the_reference_are_drawn_as_bounds():
    figure = ce.plots.report(ce.check([0, 1, 1, 2, 2.004], "disk"))
    assert list(line(figure, "at most this").get_xdata()) == [0, 1, 2, 3]


def test_a_mode_off_the_axis_is_marked():
    assert list(line(ce.plots.report(FAILURES["matrix"]()), "below the axis").get_xdata()) == [0]


def test_noise_does_not_fill_the_scale_of_colours():
    report = ce.check_solution(POINTS.real, "disk", points=POINTS, dirichlet="x")
    (dots,) = ce.plots.report(report).axes[0].collections
    assert dots.get_clim() == (0, float(report.reference_error))


def test_the_worst_point_is_drawn_last():
    (dots,) = ce.plots.report(FAILURES["solution"]()).axes[0].collections
    assert (np.diff(dots.get_array()) >= 0).all()


def test_a_study_says_what_limits_its_order():
    study = replace(ce.convergence([0.4, 0.1], [16, 32]), remark="the corner allows order 1.33 at most")
    assert study.remark in caption(ce.plots.convergence(study))


def test_errors_that_do_not_fall_look_level():
    low, high = ce.plots.convergence(ce.convergence([0.401, 0.4], [16, 32])).axes[0].get_ylim()
    assert high - low == pytest.approx(1)


def test_an_error_of_0_is_marked():
    figure = ce.plots.convergence(ce.convergence([0.4, 0.1, 0], [16, 32, 64]))
    assert list(line(figure, "exactly 0").get_xdata()) == [64]


def test_near_resolutions_share_a_label():
    figure = ce.plots.convergence(ce.convergence([0.4, 0.1, 0.09, 0.02], [16, 32, 33, 64]))
    assert list(figure.axes[0].get_xticks()) == [16, 32, 64]
