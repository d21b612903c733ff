"""The paper's figures, redrawn."""

from pathlib import Path
from typing import Any

import numpy as np
import sympy

import calderon_exact as ce
from calderon_exact.plots.canvas import draw, finish, panels
from calderon_exact.plots.curves import draw_comparison

from .tools import descend, example, split_starts

_S = 2 * np.pi * np.arange(1200) / 1200


def _points(series: Any) -> Any:
    return np.exp(1j * np.outer(_S, np.arange(len(series)) - len(series) // 2)) @ series


def _shape(name: str) -> Any:
    return ce.domain(name).normalized()


def _zeta_family(grid: list[Any]) -> None:
    for axes, zeta in zip(grid, (0.3, 0.6, 0.9)):
        solution = ce.exact.zeta_solution(zeta)
        draw(axes, sympy.lambdify(solution.parameter, solution.curve, "numpy")(_S), f"ζ = {zeta}")


def _example2(grid: list[Any]) -> None:
    draw(grid[0], _shape("example2").points(1200), "the original", color="black")
    for modes, colour in ((5, "tab:red"), (20, "tab:blue")):
        draw(grid[1], descend("example2", modes).points(1200), "N = 5 (red) and N = 20 (blue)", color=colour)
    draw(grid[2], descend("example2", 20).tangent(1200), "the velocity for N = 20", color="black")


def _example3(grid: list[Any]) -> None:
    draw_comparison(grid[0], descend("example3", 10, steps=1), _shape("example3"), "one iteration, over the original")
    for axes, k in zip(grid[1:], (2, 3)):
        curve = ce.reconstruct(example("example3", 10), "newton", start={1: 0.01, k: 1 / k})
        draw_comparison(axes, curve, None, f"a wrong solution, turning number {curve.turning_number}")


def _split(grid: list[Any]) -> None:
    starts = split_starts()
    for start, colour in zip(starts, ("black", "tab:red")):
        iterates = descend("example3", 10, start).iterates
        for axes, step in zip(grid, (0, 5, 10, len(iterates) - 1)):
            title = f"step {step}" if axes is not grid[-1] else "the end"
            draw(axes, _points(iterates[step]), title, color=colour, linewidth=1)
    grid[0].set_title(f"e₁ + c(e₂ + 1.62e₃), c = {starts[0][1]:.3f} and {starts[1][1]:.3f}", fontsize=10)


def _example4(grid: list[Any]) -> None:
    truth = np.asarray(ce.coefficients(_shape("example4"), 600, digits="double"))
    draw(grid[0], _points(truth), "the original", color="black")
    draw(grid[1], descend("example4", 3).points(1200), "N = 3", color="tab:red")
    draw(grid[2], _points(truth[590:611]), color="black", linestyle="--")
    draw(
        grid[2],
        descend("example4", 10).points(1200),
        "N = 10 (red), partial sum (black)",
        color="tab:red",
        linestyle=":",
    )


def redraw(folder: Path) -> list[Path]:
    """Write the five figures, and the animation that Example 1 links to."""
    figures = (
        ("1-zeta-family", 3, _zeta_family),
        ("2-example2", 3, _example2),
        ("3-example3", 3, _example3),
        ("4-example3-split", 4, _split),
        ("5-example4", 3, _example4),
    )
    paths = [folder / f"figure{name}.png" for name, _, _ in figures]
    for path, (_, count, paint) in zip(paths, figures):
        figure, grid = panels(count, size=(3.6, 3.4))
        paint(grid)
        finish(figure, path)
    paths.append(folder / "example1-iterates.gif")
    ce.plots.animation(descend("example1", 10, [1, 0.35]), paths[-1], _shape("example1"))
    return paths
