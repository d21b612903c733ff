"""What a release promises, in a form that can be stored and compared.

Run as a script with a release on the path, it writes that release's folder under tests/data.
"""

import inspect
import json
import pickle
import sys
from pathlib import Path

import mpmath
import numpy as np
import sympy
import typer

import calderon_exact as ce
from calderon_exact import errors
from calderon_exact.cli import app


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


def objects():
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
    }


def contents(value):
    """Plain data that holds every bit of a value."""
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
        fields = {name: item for name, item in vars(value).items() if name[0] != "_"}
        return contents(fields | ({"entries": np.asarray(value, dtype=object)} if hasattr(value, "__array__") else {}))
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
        for name in dir(example):
            member = getattr(type(example), name, None)
            if name[0] != "_" and type(example).__module__.startswith("calderon_exact"):
                is_method = inspect.isroutine(member) and not isinstance(example, Exception) and callable(member)
                names[f"{type(example).__name__}.{name}"] = _arguments(member) if is_method else []
    for name, command in typer.main.get_command(app).commands.items():
        names |= {f"calderon {name} {flag}": [] for parameter in command.params for flag in parameter.opts}
    return names


if __name__ == "__main__":
    folder, made = Path(sys.argv[1]), objects()
    (folder / "objects.pickle").write_bytes(pickle.dumps(made))
    for name, result in matrices().items():
        result.save(folder / f"{name}.json")
    for name, data in (("contents", contents(made)), ("interface", interface(made.values()))):
        rows = ",\n".join(f"{json.dumps(key)}: {json.dumps(item)}" for key, item in data.items())
        (folder / f"{name}.txt").write_text(f"{{\n{rows}\n}}\n")
