"""The commands: their output, their files and their exit statuses."""

import json
import os
import re
import subprocess
import sys
import time
import warnings
from pathlib import Path
from typing import NamedTuple

import mpmath
import numpy as np
import pytest
from helpers import quick
from PIL import Image

import calderon_exact as ce
from calderon_exact import progress
from calderon_exact.cli import run
from calderon_exact.cli.terminal import progress_bar


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def calderon(capsys):
    def call(*arguments):
        status = run(list(arguments))
        return Outcome(status, *capsys.readouterr())

    return call


@pytest.fixture
def ellipse_file(calderon):
    calderon("dtn", "ellipse(3, 2)", "--modes", "20", "--hilbert", "-o", "H.json")
    return "H.json"


def test_the_demo_prints_its_table_and_draws(calderon):
    status, out, _ = calderon("demo", "--modes", "12")
    assert status == 0
    assert "1.047160884129" in out
    assert "20:1" in out
    assert Image.open("calderon-demo.png").width > 1000


def test_dtn_draws_the_matrix(calderon):
    calderon("dtn", "ellipse(3, 2)", "--modes", "3", "--hilbert", "--plot", "m.svg")
    assert "<svg" in Path("m.svg").read_text(encoding="utf-8")


def test_reconstruct_gives_back_the_ellipse(calderon, ellipse_file):
    status, out, _ = calderon("reconstruct", ellipse_file, "--method", "descent", "-o", "p.csv", "--json")
    assert status == 0
    assert json.loads(out)["trusted"]
    _, x, y = np.loadtxt("p.csv", delimiter=",", skiprows=2).T
    assert np.abs((x / 3) ** 2 + (y / 2) ** 2 - 1).max() < 1e-5


def test_reconstruct_draws_the_curve_and_its_iterates(calderon, ellipse_file):
    calderon("reconstruct", ellipse_file, "--plot", "a.png", "--animate", "a.gif")
    assert Image.open("a.png").format == "PNG"
    assert Image.open("a.gif").n_frames > 3


def test_a_wrong_solution_has_status_1(calderon, ellipse_file):
    status, out, _ = calderon("reconstruct", ellipse_file, "--method", "newton", "--start", "0.01,0.5")
    assert status == 1
    assert "WRONG" in out


def test_the_json_of_dtn_can_be_loaded(calderon):
    Path("L.json").write_text(calderon("dtn", "example3", "--modes", "2", "--json").out)
    assert ce.load("L.json") == ce.dtn("example3", 2)


def test_the_json_of_steklov_has_the_digits_asked_for(calderon):
    out = calderon("steklov", "disk(2)", "--count", "3", "--digits", "3", "--json").out
    assert json.loads(out)["eigenvalues"][1] == "0.500"


def test_the_json_of_exact_has_formulas(calderon):
    out = calderon("exact", "disk", "--modes", "1", "--json").out
    assert json.loads(out)["entries"][0] == ["1", "0", "0"]


@pytest.mark.parametrize(("options", "status"), [(["--domain", "example4"], 0), (["--domain", "disk"], 1), ([], 3)])
def test_the_status_of_check_is_its_verdict(calderon, options, status):
    np.save("L.npy", quick("example4", 4))
    assert calderon("check", "L.npy", *options).status == status


def test_several_files_make_a_convergence_study(calderon):
    matrix = quick("example4", 4)
    for n in (10, 20, 40):
        np.save(f"{n}.npy", matrix * (1 + 1 / n**2))
    arguments = "check 10.npy 20.npy 40.npy --domain example4 --resolutions 10,20,40 --tol 0.01 --plot a.png --json"
    status, out, _ = calderon(*arguments.split())
    assert status == 0
    assert json.loads(out)["convergence"]["order"] == pytest.approx(2)


@pytest.mark.parametrize(
    "arguments",
    [
        ["dtn", "ellipse(0, 1)"],
        ["dtn", "ellipse(nan, 1)"],
        ["dtn", "blob"],
        ["dtn", "z + *z"],
        ["dtn", "disk", "--modes", "-1"],
        ["dtn", "disk", "--modes", "x"],
        ["dtn", "disk", "--digits", "lots"],
        ["dtn", "disk", "-o", "no/L.json"],
        ["dtn"],
        ["nope"],
        ["dtn", "disk", "-o", "L.xyz"],
        ["dtn", "z + eps z^2"],
        ["dtn", "[bold]\x1b[31m\nz"],
        ["reconstruct", "damaged.json"],
        ["reconstruct", "missing"],
        ["check", "damaged.json"],
        ["steklov", "disk", "--count", "0"],
        ["exact", "kite"],
        ["exact", "disk", "--format", "cobol"],
        ["exact", "z + eps z^2 + z^5/9", "--format", "c"],
    ],
    ids=lambda arguments: ascii(" ".join(arguments)),
)
def test_bad_input_gets_one_line_and_status_2(calderon, arguments):
    Path("damaged.json").write_text(ce.dtn("disk", 1).to_json()[:-9])
    status, out, err = calderon(*arguments)
    assert status == 2
    assert not out
    assert err.startswith("error: ")
    assert err[:-1].isprintable()


@pytest.mark.parametrize(
    "command", ["demo", "dtn", "steklov", "solve", "exact", "reconstruct", "check", "check-solution"]
)
def test_help_shows_examples(calderon, command):
    assert f"  calderon {command} " in calderon(command, "--help").out


@pytest.mark.parametrize(
    ("arguments", "word"), [(["exp(-it)", "--modes", "1"], "clockwise"), (["disk", "-o", "L.npy"], "doubles")]
)
def test_notes_go_to_standard_error(calderon, arguments, word):
    assert word in calderon("dtn", *arguments).err


def test_the_progress_bar_appears_on_a_terminal(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    with progress_bar(delay=0):
        ce.dtn("example1", 2)
        progress.announce("marker")
        time.sleep(0.3)
    assert "marker" in capsys.readouterr().err


@pytest.mark.parametrize("digits", ["3", "20", "double"])
def test_printed_numbers_lie_within_the_printed_error(calderon, digits):
    sigma = ce.steklov("example4", 3, digits=50)
    matrix = ce.dtn("example4", 1, digits=50)
    options = ["--digits", digits]
    texts = [(calderon("steklov", "example4", "--count", "3", *options).out, sigma[1])]
    texts.append((calderon("dtn", "example4", "--modes", "1", *options).out, matrix[1, 1]))
    for name in ("L.tex", "L.csv"):
        calderon("dtn", "example4", "--modes", "1", *options, "-o", name)
        texts.append((Path(name).read_text(), matrix[1, 1]))
    texts += [(repr(sigma), sigma[1]), (repr(matrix), matrix[1, 1]), (matrix._repr_html_(), matrix[1, 1])]
    with mpmath.workdps(70):
        for text, truth in texts:
            error = mpmath.mpf(re.search(r"error (?:<|&lt;)= (\S+)", text)[1])
            assert min(abs(mpmath.mpf(x) - truth) for x in re.findall(r"\d\.\d{3,}", text)) <= error
            assert error < 1e-3


@pytest.mark.parametrize("arguments", [["dtn", "2cos(t) − i sin(−t)"], ["dtn", "disk", "-o", "матрица.json"]])
def test_output_in_a_narrow_code_page(arguments):
    command = [sys.executable, "-m", "calderon_exact", *arguments, "--modes", "1", "--digits", "5"]
    done = subprocess.run(command, capture_output=True, env={**os.environ, "PYTHONIOENCODING": "cp1252"})
    assert done.returncode == 0
    assert not done.stderr
    assert b"\\u" in done.stdout


def test_only_our_own_warnings_are_notes(calderon, monkeypatch):
    def noisy(self):
        warnings.warn("old", DeprecationWarning, stacklevel=1)
        return "summary"

    monkeypatch.setattr(type(ce.dtn("disk", 1)), "summary", noisy)
    _, _, err = calderon("dtn", "disk", "-o", "L.npy")
    assert err.startswith("note: .npy rounds")
    assert "old" not in err


def generated_code(calderon, language, symbol):
    text = f"z + eps*(i*{symbol}*z^2 + z^3)"
    return calderon("exact", text, "--symbols", symbol, "--series", "2", "--modes", "1", "--format", language).out


@pytest.mark.parametrize("name", ["lambda", "I", "im", "L", "mpmath", "double", "end"])
def test_generated_python_does_not_depend_on_the_name_of_a_symbol(calderon, name):
    def matrix(symbol):
        scope = {"eps": 0.1, symbol: 0.3, f"{symbol}_": 0.3}
        exec(generated_code(calderon, "python", symbol), scope)
        return scope["L"]

    assert mpmath.norm(matrix(name) - matrix("a")) < 1e-15


RESERVED = {"c": ["I", "double", "L"], "julia": ["im", "end", "L"], "octave": ["end", "L"]}


@pytest.mark.parametrize(
    ("language", "name"), [(language, name) for language in RESERVED for name in RESERVED[language]]
)
def test_generated_code_renames_a_reserved_symbol(calderon, language, name):
    assert f"{name}_ stands for the symbol {name}" in generated_code(calderon, language, name)


def test_vertices_beside_another_table_get_a_remedy_that_serves(calderon):
    Path("v.csv").write_text("a,b,c,d\n7,0,0,3\n9,0,1,3\n2,1,1,4\n4,1,0,5")
    Path("e.txt").write_text("0\n1\n1\n2")
    assert "name two columns x and y" in calderon("check", "e.txt", "--vertices", "v.csv").err
