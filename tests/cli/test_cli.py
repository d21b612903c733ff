import json
import os
import re
import subprocess
import sys
import time
import warnings
from pathlib import Path

import mpmath
import numpy as np
import pytest
from helpers import quick
from PIL import Image

import calderon_exact as ce
from calderon_exact import progress
from calderon_exact.cli import run
from calderon_exact.cli.terminal import progress_bar


@pytest.fixture
def calderon(capsys):
    def call(*arguments):
        return run(list(arguments)), *capsys.readouterr()

    return call


def test_demo(calderon):
    status, out, _ = calderon("demo", "--modes", "12")
    assert status == 0 and "1.047160884129" in out and "20:1" in out and Image.open("calderon-demo.png").width > 1000


def test_there_and_back(calderon):
    assert calderon("dtn", "ellipse(3, 2)", "--modes", "20", "--hilbert", "-o", "H.json", "--plot", "m.svg")[0] == 0
    status, out, _ = calderon("reconstruct", "H.json", "--plot", "a.png", "--animate", "a.gif", "-o", "p.csv", "--json")
    assert status == 0 and json.loads(out)["trusted"] and Image.open("a.gif").n_frames > 3
    _, x, y = np.loadtxt("p.csv", delimiter=",", skiprows=2).T
    assert np.abs((x / 3) ** 2 + (y / 2) ** 2 - 1).max() < 1e-5
    status, out, _ = calderon("reconstruct", "H.json", "--method", "newton", "--start", "0.01,0.5")
    assert status == 1 and "WRONG" in out


def test_json_output(calderon):
    Path("L.json").write_text(calderon("dtn", "example3", "--modes", "2", "--json")[1])
    assert ce.load("L.json") == ce.dtn("example3", 2)
    assert (
        json.loads(calderon("steklov", "disk(2)", "--count", "3", "--digits", "3", "--json")[1])["eigenvalues"][1]
        == "0.500"
    )
    assert json.loads(calderon("exact", "disk", "--modes", "1", "--json")[1])["entries"][0] == ["1", "0", "0"]


def test_check_has_three_statuses_and_studies(calderon):
    matrix = quick("example4", 4)
    for n in (10, 20, 40):
        np.save(f"{n}.npy", matrix * (1 + 1 / n**2))
    np.save("L.npy", matrix)
    assert [calderon("check", "L.npy", *more)[0] for more in (["--domain", "example4"], ["--domain", "disk"], [])] == [
        0,
        1,
        3,
    ]
    arguments = "check 10.npy 20.npy 40.npy --domain example4 --resolutions 10,20,40 --tol 0.01 --plot a.png --json"
    status, out, _ = calderon(*arguments.split())
    assert status == 0 and json.loads(out)["convergence"]["order"] == pytest.approx(2)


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
    assert status == 2 and not out and err.startswith("error: ") and err[:-1].isprintable()


@pytest.mark.parametrize("command", ["demo", "dtn", "steklov", "exact", "reconstruct", "check"])
def test_help_shows_examples(calderon, command):
    assert f"  calderon {command} " in calderon(command, "--help")[1]


def test_notes_go_to_standard_error(calderon):
    assert (
        "clockwise" in calderon("dtn", "exp(-it)", "--modes", "1")[2]
        and "doubles" in calderon("dtn", "disk", "-o", "L.npy")[2]
    )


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
    sigma, matrix = ce.steklov("example4", 3, digits=50), ce.dtn("example4", 1, digits=50)
    options = ["--digits", digits]
    texts = [(calderon("steklov", "example4", "--count", "3", *options)[1], sigma[1])]
    texts.append((calderon("dtn", "example4", "--modes", "1", *options)[1], matrix[1, 1]))
    for name in ("L.tex", "L.csv"):
        calderon("dtn", "example4", "--modes", "1", *options, "-o", name)
        texts.append((Path(name).read_text(), matrix[1, 1]))
    texts += [(repr(sigma), sigma[1]), (repr(matrix), matrix[1, 1]), (matrix._repr_html_(), matrix[1, 1])]
    with mpmath.workdps(70):
        for text, truth in texts:
            error = mpmath.mpf(re.search(r"error (?:<|&lt;)= (\S+)", text)[1])
            assert min(abs(mpmath.mpf(x) - truth) for x in re.findall(r"\d\.\d{3,}", text)) <= error < 1e-3


@pytest.mark.parametrize("arguments", [["dtn", "2cos(t) − i sin(−t)"], ["dtn", "disk", "-o", "матрица.json"]])
def test_output_in_a_narrow_code_page(arguments):
    command = [sys.executable, "-m", "calderon_exact", *arguments, "--modes", "1", "--digits", "5"]
    done = subprocess.run(command, capture_output=True, env={**os.environ, "PYTHONIOENCODING": "cp1252"})
    assert (done.returncode, done.stderr) == (0, b"") and b"\\u" in done.stdout


def test_only_our_own_warnings_are_notes(calderon, monkeypatch):
    def noisy(self):
        warnings.warn("old", DeprecationWarning, stacklevel=1)
        return "summary"

    monkeypatch.setattr(type(ce.dtn("disk", 1)), "summary", noisy)
    _, _, err = calderon("dtn", "disk", "-o", "L.npy")
    assert err.startswith("note: .npy rounds") and "old" not in err


@pytest.mark.parametrize("name", ["lambda", "I", "im", "L", "mpmath", "double", "end"])
def test_generated_code_renames_a_reserved_symbol(calderon, name):
    def code(language, symbol):
        text = f"z + eps*(i*{symbol}*z^2 + z^3)"
        return calderon("exact", text, "--symbols", symbol, "--series", "2", "--modes", "1", "--format", language)[1]

    scopes = [{"eps": 0.1, symbol: 0.3, f"{symbol}_": 0.3} for symbol in (name, "a")]
    exec(code("python", name), scopes[0])
    exec(code("python", "a"), scopes[1])
    assert mpmath.norm(scopes[0]["L"] - scopes[1]["L"]) < 1e-15
    for language, reserved in (("c", "I double L"), ("julia", "im end L"), ("octave", "end L")):
        assert name not in reserved.split() or f"{name}_ stands for the symbol {name}" in code(language, name)
