import json
import os
import pickle
from pathlib import Path

import mpmath
import numpy as np
import pytest
import scipy.io
from helpers import DATA, entries, gap
from hypothesis import given, settings
from hypothesis import strategies as st

import calderon_exact as ce
from calderon_exact.arithmetic.decimals import fixed, show_error


@pytest.fixture(scope="module")
def matrix():
    return ce.dtn("example4", 2, digits=60)


def test_conversions_lose_nothing(matrix):
    assert gap(matrix.to_mpmath(), matrix) == gap(matrix.to_sympy(), matrix) == 0
    balls = matrix.to_flint()
    assert balls.contains(ce.dtn("example4", 2, digits=80).to_flint())
    assert balls[0, 0].real.rad() < 1e-60
    assert np.asarray(matrix)[3, 1] == complex(matrix[1, -1])


def test_indices_are_signed(matrix):
    for index in ((3, 0), 1, (0.5, 1), (slice(None), 1)):
        with pytest.raises(IndexError):
            matrix[index]


@pytest.mark.parametrize(
    ("shape", "digits"),
    [
        ("example4", 60),
        ("example4", "double"),
        ("ellipse(1e-7, 3e-7)", 20),
        ("disk(1e50)", 5),
        ("z + pi/10 z^2", 10),
        ("exp(-it)(2 + 0.1cos(2t))", "double"),
        (ce.PolynomialMap("(z + 1.1)^4", multisheet=True).normalized(), 5),
        (ce.Curve.from_samples(ce.Ellipse(3, 2).points(16)), 10),
        (ce.Curve.from_coefficients({1: 1, -2: 0.1j}), 10),
        ("disk(3)", 5000),
    ],
    ids=str,
)
@pytest.mark.filterwarnings("ignore:the curve ran clockwise")
def test_save_load_and_pickle_keep_every_bit(shape, digits):
    result = ce.dtn(shape, 2, digits=digits)
    for original in (result, result.hilbert()):
        original.save("L.json")
        for copy in (ce.load("L.json"), pickle.loads(pickle.dumps(original))):
            assert copy == original
            assert copy.to_json() == original.to_json()


@pytest.mark.parametrize("name", ["version1-certified.json", "version1-double-curve.json"])
def test_files_of_format_version_1_open(name):
    saved = ce.load(DATA / name)
    fresh = ce.dtn(saved.domain, saved.modes, digits=40)
    fresh = fresh.hilbert() if saved.operator == "hilbert" else fresh
    assert gap(saved, fresh) <= saved.error < 1e-11
    assert saved.grade == json.loads((DATA / name).read_text())["grade"]


@pytest.mark.parametrize(
    "change",
    [
        {"version": 4},
        {"modes": 3},
        {"error": "-1"},
        {"grade": "exact"},
        {"entries": [[1]]},
        {"domain": {"kind": "blob"}},
        {"error": None},
        {"format": "x"},
        {"domain": {"kind": "disk", "radius": "exit()", "normalized": False}},
        {"conventions": {}},
    ],
)
def test_a_damaged_file_is_refused(matrix, change):
    Path("L.json").write_text(json.dumps(json.loads(matrix.to_json()) | change))
    with pytest.raises(ce.CalderonError, match="L.json"):
        ce.load("L.json")


def test_a_domain_with_elliptic_integrals_is_saved_with_its_matrix():
    ellipse = ce.Ellipse(3, 2).normalized()
    result = ce.dtn(ce.Ellipse(ellipse.a, ellipse.b), 1)
    result.save("L.json")
    assert ce.load("L.json") == result


def test_a_domain_with_no_text_is_left_out_of_the_file():
    result = ce.dtn(ce.PolynomialMap(ce.domain("example3").normalized().coefficients), 1)
    with pytest.warns(UserWarning, match="without it"):
        result.save("L.json")
    assert gap(ce.load("L.json"), result) == 0


def test_a_file_too_large_to_open_is_not_written(matrix, monkeypatch):
    monkeypatch.setattr(ce.limits, "TEXT_BYTES", 100)
    with pytest.raises(ce.CalderonError, match="loaded again"):
        matrix.save("L.json")


@pytest.mark.parametrize(("name", "read"), [("L.npy", np.load), ("L.mat", lambda f: scipy.io.loadmat(f)["Lambda"])])
def test_binary_exports_round_to_doubles_and_say_so(matrix, name, read):
    with pytest.warns(UserWarning, match="doubles"):
        matrix.save(name)
    assert np.abs(read(name) - np.asarray(matrix)).max() < 1e-16


def test_a_csv_export_keeps_its_digits_and_numpy_reads_it(matrix):
    matrix.save("L.csv")
    assert gap(ce.read_matrix("L.csv"), matrix) < 1e-60
    assert np.abs(np.loadtxt("L.csv", dtype=complex, delimiter=",") - np.asarray(matrix)).max() < 1e-16


def test_a_latex_export_has_every_entry(matrix):
    matrix.save("L.tex")
    assert Path("L.tex").read_text().count("&") == 20


def test_latex_writes_large_entries_with_a_power_of_ten():
    assert r"\cdot 10^{" in ce.dtn("disk(1e-9)", 1, digits=3).to_latex()


def test_no_unsupported_digit_is_printed():
    rough, precise = (ce.dtn("example4", 2, digits=digits).hilbert() for digits in (3, 30))
    assert "1.034 " in repr(rough)
    assert "1.0343" not in repr(rough) + rough._repr_html_() + rough.to_latex(20)
    rough.save("L.csv")
    assert gap(ce.read_matrix("L.csv"), entries(precise)) < 1e-3


@settings(max_examples=200)
@given(st.floats(-1e6, 1e6), st.integers(-3, 12))
def test_rounding_for_print(x, places):
    with mpmath.workdps(60):
        assert abs(mpmath.mpf(fixed(x, places)) - x) <= mpmath.mpf(10) ** -places / 2 * (1 + mpmath.mpf("1e-30"))
        assert abs(x) * (1 - 1e-12) <= mpmath.mpf(show_error(abs(x))) <= mpmath.mpf(abs(x)) * 1.11


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(28, "No space left on device")])
@pytest.mark.parametrize("name", ["L.json", "L.csv", "L.npy", "L.mat", "L.tex"])
def test_a_failed_save_leaves_the_old_file(matrix, name, failure, monkeypatch):
    def fail(_):
        raise failure

    Path(name).write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises((KeyboardInterrupt, ce.CalderonError)):
        matrix.save(name)
    assert os.listdir() == [name]
    assert Path(name).read_text() == "old"
