"""What a release promises, in a form that can be stored and compared.

Run as a script with a release on the path, it writes that release's data into the folder that it is given:

    PYTHONPATH=<the release> python tests/released.py tests/data/release-<version>
"""

import inspect
import json
import pickle
import re
import sys
from pathlib import Path

import mpmath
import numpy as np
import operations
import sympy
import typer

import calderon_exact as ce
from calderon_exact import errors
from calderon_exact.cli import app

VERSION = tuple(map(int, ce.__version__.split(".")[:2]))
LAYERS = "disk.with_inclusion(disk(0.5), conductivity=5)"
BODY = "ellipse(1.5, 1).with_inclusion(disk(0.3).moved(-0.4), 3)"
HOLED = "disk.with_hole(disk(0.25).moved(-0.3))"


def domains():
    t = 2 * np.pi * np.arange(32) / 32
    return {
        "disk": ce.Disk("log(2)"),
        "ellipse": ce.Ellipse(3, 2).normalized(),
        "map": ce.domain("z + sqrt(2)/10 i z^2 + exp(-3) z^3"),
        "multisheet": ce.domain("(1 + 0.65z)^7", multisheet=True),
        "curve": ce.domain("kite"),
        "coefficients": ce.Curve.from_coefficients({1: 1, -2: 0.1j}),
        "samples": ce.Curve.from_samples(2 * np.cos(t) + 1j * np.sin(t)),
    }


def matrices():
    made = {name: ce.dtn(shape, 2, digits="double" if name == "samples" else 25) for name, shape in domains().items()}
    return made | {"hilbert": made["map"].hilbert(), "double": ce.dtn("example4", 2, digits="double")}


def objects_of_1_0():
    matrix = ce.dtn("example3", 6, digits=25)
    return {
        **{f"domain {name}": shape for name, shape in domains().items()},
        **{f"matrix {name}": result for name, result in matrices().items()},
        "symbolic": ce.domain("z + eps z^2"),
        "spectrum": ce.steklov("example1", 4, digits=25),
        "spectrum of a curve": ce.steklov("kite", 4, digits="double"),
        "values": ce.apply("example1", "x y", t=[1, 2]),
        "arc-length coefficients": ce.coefficients("example1", 3),
        "reconstruction": ce.reconstruct(matrix, "newton"),
        "subspace": ce.subspace(matrix, digits=25),
        "report": ce.check(-np.asarray(matrix), "example3"),
        "report without a domain": ce.check(matrix),
        "convergence": ce.convergence([0.4, 0.1], [16, 32]),
        "exact": ce.exact.dtn("example4", 1),
        "exact conformal": ce.exact.dtn("example1", 1, basis="conformal"),
        "constraints": ce.exact.constraints(2),
        "wrong solution": ce.exact.zeta_solution("1/2"),
        "error": errors.LimitError("too large"),
        "spectrum of the disk": ce.steklov("disk", 5),
        "values in doubles": ce.apply("example1", "x y", t=[1, 2, 3], digits="double"),
        "complex values": ce.apply("example1", "z^2", t=[1, 2, 3], digits=20),
        "complex values in doubles": ce.apply("example1", "z^2", t=[1, 2, 3], digits="double"),
        "one value": ce.apply("disk", "x", t=[1]),
        "arc-length coefficients in doubles": ce.coefficients("kite", 2, digits="double"),
        "direct reconstruction": ce.reconstruct(np.asarray(matrix)),
        "subspace by a threshold": ce.subspace(matrix, threshold=0.1),
        "report of a pass": ce.check(np.asarray(matrix), "example3"),
    }


def domains_of_1_1():
    texts = {
        "polygon": "polygon(0, 2, 1 + i sqrt(2))",
        "rectangle": "rectangle(2, 1).normalized()",
        "layers": LAYERS,
        "body": BODY,
        "annulus": "annulus(0.5, 1)",
        "hole": HOLED,
        "exterior": "ellipse(3, 2).exterior()",
        "exterior of a curve": "kite.exterior()",
        "exterior of a polygon": "square.exterior()",
        "moved": "ellipse(3, 2).moved(1 + i).normalized().moved(2, angle=pi/5, scale=3)",
        "moved body": f"{BODY}.normalized().moved(i, angle=1)",
        "sealed": "z + sin(10^30)/10 z^2",
    }
    inner = ce.Disk("1/2").with_inclusion(ce.Disk("1/4"), "inf")
    return {name: ce.domain(text) for name, text in texts.items()} | {"nested": ce.Disk().with_inclusion(inner, 0)}


def matrices_of_1_1():
    shapes = domains_of_1_1()
    del shapes["annulus"], shapes["hole"]  # a boundary of several curves has no matrix
    digits = {"polygon": 7, "layers": 25, "exterior": 25, "moved": 25, "sealed": 25, "nested": 25}
    digits |= {"rectangle": 7, "exterior of a polygon": 7}
    made = {name: ce.dtn(shape, 1, digits=digits.get(name, "double")) for name, shape in shapes.items()}
    return made | {"near a cusp": ce.dtn("z + 0.4999 z^2", 1, digits=15)}


def spectra_of_1_1():
    digits = {"square": 7, "square.exterior()": 7, LAYERS: 20, "annulus(0.5, 1)": 20, "ellipse(3, 2).exterior()": 20}
    digits |= {BODY: "double", HOLED: "double", "rectangle(2, 1)": "double"}
    return {f"spectrum of {text}": ce.steklov(text, 3, digits=wanted) for text, wanted in digits.items()}


def solutions_of_1_1():
    solution = ce.solve("ellipse(3, 2)", "x^2 - y^2", digits=16)
    return {
        "solution": solution,
        "solution from a Python function": ce.solve("disk", np.multiply),
        "solution from Neumann data": ce.solve("kite", neumann="nx", digits="double"),
        "solution in layers": ce.solve(LAYERS, "x", digits="double"),
        "solution in a body": ce.solve(BODY, "x", digits="double"),
        "solution round a hole": ce.solve(HOLED, ["x", "1"], digits="double"),
        "solution in a polygon": ce.solve("rectangle(2, 1)", "x y", digits="double"),
        "solution outside": ce.solve("ellipse(3, 2).exterior()", "x", digits="double"),
        "values of a solution": solution.values([0, 0.5, 1j]),
        "gradient": solution.gradient([0.25, 0.5, 1j]),
        "gradient in doubles": solution.in_doubles().gradient([0.25, 0.5, 1j]),
        "flux": solution.flux(t=[0, 1]),
        "energy": solution.energy(),
    }


def reports_of_1_1():
    modes = np.fft.fftfreq(16, 1 / 16)
    nodes = np.exp(2j * np.pi * np.arange(16) / 16)
    nodal = np.fft.ifft(np.abs(modes)[:, None] * np.fft.fft(np.eye(16), axis=0), axis=0).real
    inside = np.array([0.1 + 0.2j, 0.5, -0.3j, 0.7j])
    gradient = np.stack([inside.imag, inside.real], axis=1)
    square = np.asarray(ce.dtn("square", 1, digits="double"))
    coarse = [ce.check(square * (1 + n**-2), "square") for n in (8, 16, 32)]
    return {
        "report of a nodal operator": ce.check(nodal, "disk", nodes),
        "report of eigenvalues": ce.check([0, 1, 1, 2, 2.1], "disk"),
        "report on a polygon": coarse[0],
        "report of values": ce.check_solution((inside**2).real + 1, "disk", inside, dirichlet="cos(2t)"),
        "report of a gradient": ce.check_solution(gradient, "disk", inside, dirichlet="x y", quantity="gradient"),
        "report of a flux": ce.check_solution(nodes.real, "disk", nodes, dirichlet="x", quantity="flux"),
        "convergence of reports": ce.convergence(coarse, [8, 16, 32]),
        "geometric convergence": ce.convergence([2.0**-n for n in (4, 8, 16, 32)], [4, 8, 16, 32]),
    }


def formulas_of_1_1():
    eps, radius, kappa = sympy.Symbol("eps", real=True), *sympy.symbols("r kappa", positive=True)
    layers = ce.Disk().with_inclusion(ce.Disk(radius), kappa)
    entry = ce.exact.dtn(ce.domain("z + eps z^2").normalized(), 1)[2, 0]
    shape_series = ce.exact.shape_series(ce.exact.series("ellipse(1 + eps, 1 - eps)", order=1, modes=3))
    return {
        "symbolic layers": layers,
        "symbolic body": ce.domain("disk.with_inclusion(disk(1/2).moved(eps), 5)"),
        "symbolic curve": ce.domain("polar(1 + eps cos(2t))"),
        "exact layers": ce.exact.dtn(layers, 1),
        "named entry": ce.exact.dtn(ce.domain("example1").normalized(), 1)[2, 0],
        "symbolic entry": entry,
        "derivative of an entry": entry.diff(eps),
        "named perimeter": ce.domain("z + 0.1z^2 + 0.05z^3").exact_perimeter(),
        "conformal coefficient": ce.exact.dtn("example1", 1, basis="conformal")[2, 2],
        "elliptic integrals": ce.exact.to_elliptic(ce.exact.dtn("z + eps z^2", 1, basis="conformal"))[2, 0],
        "eigenvalues of a rectangle": ce.exact.steklov("rectangle(2, 1)", 3),
        "eigenvalues of an annulus": ce.exact.steklov("annulus(1/2, 1)", 3),
        "series": ce.exact.series("ellipse(1 + eps, 1 - eps)", order=2, modes=1),
        "series of a body": ce.exact.series("disk.with_inclusion(disk(1/2).moved(eps), 5)", order=2, modes=1),
        "series of eigenvalues": ce.exact.steklov_series("polar(1 + eps cos(2t))", order=2, count=3),
        "series of a shape": [shape_series[n] for n in (-1, 1, 3)],
        "constraints with names": ce.exact.constraints(hilbert=ce.exact.dtn("example4", 2)),
        "Blaschke solution": ce.exact.blaschke_solution("z + z^2/4", ["1/3"]),
    }


def errors_of_1_1():
    kinds = ("CalderonError", "InputError", "ModeError", "NoMapError", "MissingExtraError", "Note")
    last = ce.reconstruct(ce.dtn("example4", 3, digits="double"))
    made = {name: getattr(errors, name)("a message") for name in kinds}
    return made | {"ConvergenceError": errors.ConvergenceError("a message", last)}


def objects_of_1_1():
    return {
        **{f"domain {name}": shape for name, shape in domains_of_1_1().items()},
        **{f"matrix {name}": result for name, result in matrices_of_1_1().items()},
        **spectra_of_1_1(),
        **solutions_of_1_1(),
        **reports_of_1_1(),
        **formulas_of_1_1(),
        **errors_of_1_1(),
        "fit": ce.reconstruct(ce.dtn("ellipse(3, 2)", 4, digits="double"), "fit"),
    }


def objects_of_1_2():
    texts = {
        "arcs": "sector(pi/2, 2, 1)",
        "conductivity": "disk.with_conductivity(2 + x)",
        "metric": "disk.with_metric([[1 + x^2/4, 0], [0, 1]])",
        "height": "disk.with_height(x y/4)",
    }
    shapes = {name: ce.domain(text) for name, text in texts.items()}
    mixed = ce.solve("square", {"x = 0": "y"}, 0, robin={1: (2, 1)}, source=1, digits="double")
    return {
        **{f"domain {name}": shape for name, shape in shapes.items()},
        **{f"matrix {name}": ce.dtn(shape, 1, digits="double") for name, shape in shapes.items()},
        "domain with a square hole": ce.domain("disk(2).with_hole(square)"),
        "domain with two obstacles": ce.domain("disk.exterior().with_hole(disk.moved(4))"),
        "flattening": shapes["height"].flattened(),
        "spectrum of sloshing": ce.steklov("rectangle(2, 1)", 3, neumann="y < 1", digits="double"),
        "solution of a mixed problem": mixed,
        "solution in a conductivity": ce.solve(shapes["conductivity"], "x", digits="double"),
        "total flux": mixed.total_flux("x = 0"),
        "area": ce.exact.area("polar(1 + eps cos(2t))"),
        "confocal layers": ce.exact.dtn("ellipse(5, 4).with_inclusion(ellipse(13/4, 5/4), 3)", 1, basis="parameter"),
    }


def objects():
    """One of each kind of object that the release on the path can make, by name."""
    makers = {(1, 0): objects_of_1_0, (1, 1): objects_of_1_1, (1, 2): objects_of_1_2}
    return {name: item for since, make in makers.items() if since <= VERSION for name, item in make().items()}


def contents(value, fields=None):
    """Plain data that holds every bit of a value. `fields`, its earlier contents, names the attributes to read."""
    if isinstance(value, sympy.Basic | sympy.MatrixBase | Exception):
        return str(value)
    if hasattr(value, "_mpf_") or hasattr(value, "_mpc_"):
        return [mpmath.nstr(part, 70) for part in (value.real, value.imag)]
    if isinstance(value, np.ndarray):
        return contents(value.tolist())
    if isinstance(value, list | tuple):
        return [contents(item) for item in value]
    if isinstance(value, dict):
        return {str(key): contents(item) for key, item in value.items()}
    if hasattr(value, "description"):
        return value.description()
    if type(value).__module__.startswith("calderon_exact"):
        names = fields or [name for name in vars(value) if name[0] != "_"]
        found = {name: getattr(value, name) for name in names if name != "entries"}
        if hasattr(value, "__array__"):
            found["entries"] = np.asarray(value, dtype=object)
        return {name: contents(item, fields and fields[name]) for name, item in found.items()}
    return repr(value)


def _arguments(function):
    parameters = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in parameters]


def interface(examples):
    """Every public name with its arguments, the members of each kind of result, and each command's flags."""
    names = {}
    for module in (ce, ce.exact, ce.plots, ce.strategies, ce.testing):
        for name in module.__all__:
            item = getattr(module, name)
            names[f"{module.__name__}.{name}"] = _arguments(item) if callable(item) and "Error" not in name else []
    names |= {f"errors.{name}": [] for name in vars(errors) if name.endswith("Error")}
    for example in examples:
        is_ours = type(example).__module__.startswith("calderon_exact")
        inherited = dir(sympy.Expr) if isinstance(example, sympy.Expr) else []  # those are sympy's to keep
        for name in dir(example):
            member = getattr(type(example), name, None)
            if name[0] != "_" and is_ours and name not in inherited:
                is_method = inspect.isroutine(member) and not isinstance(example, Exception) and callable(member)
                names[f"{type(example).__name__}.{name}"] = _arguments(member) if is_method else []
    for name, command in typer.main.get_command(app).commands.items():
        names |= {f"calderon {name} {flag}": [] for parameter in command.params for flag in parameter.opts}
    return names


def documented_names(examples):
    """The names that the release's manual, or the docstring of a result's class, writes as code."""
    root = Path(ce.__file__).parent.parent
    texts = [path.read_text() for path in (root / "README.md", *root.glob("docs/*.md"))]
    texts += [type(example).__doc__ or "" for example in examples]
    return {name for text in texts for name in re.findall(r"[`.]([a-z]\w*)", text)} - {"given", "scale"}  # as words


def stored_fields(made):
    """`contents` of the objects that hold what they show. A solution is solved again, and a formula is reprinted."""
    stored = {
        name: contents(item)
        for name, item in made.items()
        if not isinstance(item, sympy.Basic | sympy.MatrixBase | list) and not name.startswith("solution")
    }
    stored.get("fit", {}).pop("iterates", None)  # they would be half of the table
    return stored


def write_table(path, data):
    rows = ",\n".join(f"{json.dumps(key)}: {json.dumps(item, separators=(',', ':'))}" for key, item in data.items())
    path.write_text(f"{{\n{rows}\n}}\n")


def write_release(folder):
    made = objects()
    (folder / "objects.pickle").write_bytes(pickle.dumps(made))
    for name, result in made.items():
        if name.startswith("matrix "):
            result.save(folder / f"{name.removeprefix('matrix ').replace(' ', '-')}.json")
    write_table(folder / "contents.txt", stored_fields(made))
    write_table(folder / "interface.txt", interface(made.values()))
    documented = documented_names(made.values())
    write_table(folder / "operations.txt", {name: operations.outcomes(item, documented) for name, item in made.items()})


if __name__ == "__main__":
    write_release(Path(sys.argv[1]))
