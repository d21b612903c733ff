"""What solvers really print is read rightly, and what is spoiled is refused with its place."""

import json
import re
import struct
import tracemalloc
from pathlib import Path

import h5py
import mpmath
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from helpers import DATA, gap, quick
from hypothesis import given, settings
from hypothesis import strategies as st
from writers import LISTS, MATRICES

import calderon_exact as ce
from calderon_exact.cli import run

D = np.diag([1.0, 0, 1])
PETSC = [[0.4147, 0.01, -0.1229], [0.02, 0.03, 0.04], [-0.1229, 0.05, 0.4147]]
SPOILERS = ["nan", "-nan(ind)", "1.#QNAN", "-Inf", "********", "#VALUE!", "NA", "1e999", "0.5x3", "1.2.3"]
NUMBER = re.compile(r"(?<![\w.])\d+\.?\d*(?:e[+-]\d+)?")  # 1.5e+03
NO_DATA = re.compile(r"[#%]|.*(?:Object|Process|shape)")  # Mat Object: 1 MPI process
WRITERS = [("matrix", name) for name in MATRICES] + [("list", name) for name in LISTS]


def read(text, **options):
    Path("m").write_text(text, encoding="utf-8")
    return np.asarray(ce.read_matrix("m", **options), dtype=complex)


@st.composite
def arrays(draw, kind):
    size = draw(st.integers(2, 7) if kind == "matrix" else st.integers(3, 40))
    shape = (size, size) if kind == "matrix" else (size,)
    rng = np.random.default_rng(draw(st.integers(0, 999)))
    places = draw(st.sampled_from([1, 2, 4]))
    signs = [1, draw(st.sampled_from([1, -1]))]
    parts = rng.uniform(0.2, 9, (2, *shape)) * rng.choice(signs, (2, *shape))
    real, imaginary = parts.round(places)
    array = real + 1j * imaginary if draw(st.booleans()) else real
    if kind == "list":
        return array
    is_nonzero = np.eye(size, dtype=bool) | (rng.random(shape) < 0.7)
    return np.where(is_nonzero, array, 0)


def numbers_in(text):
    """The matches of all numbers, but for those in comments and headings."""
    for number in NUMBER.finditer(text):
        line_start = text.rfind("\n", 0, number.start()) + 1
        if not NO_DATA.match(text, line_start):
            yield number


def written(kind, name, array):
    return (MATRICES if kind == "matrix" else LISTS)[name](array)


@pytest.mark.parametrize(("kind", "name"), WRITERS)
@given(data=st.data())
def test_what_is_written_is_read_back(kind, name, data):
    array = data.draw(arrays(kind))
    found = read(written(kind, name, array))
    assert found.squeeze().shape == array.shape
    assert np.abs(found.squeeze() - array).max() < 1e-14


@pytest.mark.parametrize(("kind", "name"), WRITERS)
@settings(max_examples=40)
@given(data=st.data(), spoiler=st.sampled_from(SPOILERS))
def test_a_spoiled_number_is_refused_with_its_line(kind, name, data, spoiler):
    text = written(kind, name, data.draw(arrays(kind)))
    numbers = list(numbers_in(text))
    chosen = data.draw(st.sampled_from([numbers[0], numbers[-1]]) | st.sampled_from(numbers))
    with pytest.raises(ce.CalderonError, match=r"line \d") as caught:
        read(text[: chosen.start()] + spoiler + text[chosen.end() :])
    assert re.search(rf"line {text.count(chr(10), 0, chosen.start()) + 1}\b", str(caught.value))


@pytest.mark.parametrize(
    ("file", "truth"),
    {
        "octave_scale.txt": lambda: 1000 * D,
        "fractions_list.txt": lambda: [0.5, 0.5, 1, 1, 1.5, 1.5],
        "np_print_complex.txt": lambda: [[1.5, 2 + 0.25j], [2 - 0.25j, 1.5]],
        "freefem_list.txt": lambda: [0, 0.3, 0.45, 0.7, 0.8, 1.1, 1.2],
        "octave_columns.txt": lambda: [[float(f"{np.sin(1 + i + 10 * j):.4e}") for j in range(10)] for i in range(10)],
        **dict.fromkeys(["petsc_aij.txt", "petsc_aij_matlab.m"], lambda: PETSC),
        **dict.fromkeys(["mpmath_print.txt", "octave_sparse.h5", "triplets.txt"], lambda: quick("example1", 2)),
        **dict.fromkeys(
            [
                "freefem_disk.txt",
                "one_percent_banner.mtx",
                "savetxt_labels.csv",
                "matrix_beside_string.mat",
                "v4_big_endian.mat",
            ],
            lambda: D,
        ),
    }.items(),
)
def test_files_of_other_programs(file, truth):
    assert gap(ce.read_matrix(DATA / "faults" / file).squeeze(), truth()) < 1e-14


@pytest.mark.parametrize(
    "path",
    sorted(p for p in (DATA / "faults").iterdir() if re.search("eigen|steklov", p.name)),
    ids=lambda path: path.name,
)
def test_lists_of_eigenvalues(path):
    report = ce.check(path, "example1", tol=1e-7)
    assert report
    assert report.modes == (35 if "36" in path.name else 6)


@pytest.mark.parametrize(
    ("file", "place"),
    [
        ("msvc_nan_list.txt", "line 4"),
        ("fortran_overflow_list.txt", "line 4"),
        ("spaces_in_cell.csv", "line 1, cell 1"),
        ("labelled_empty_cell.csv", "line 1, cell 2"),
    ],
)
def test_faults_are_named(file, place):
    with pytest.raises(ce.CalderonError, match=place):
        ce.read_matrix(DATA / "faults" / file)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (str(np.arange(2000.0)), "cut short"),
        (str(np.eye(40)), "cut short"),
        ("1.5\n2.5\nDone", "line 3"),
        ("NaN\n1.5\n2.5", "line 1"),
        ("####\n1.5\n2.5", "line 1"),
        ("oops 2.5 3\n1.5 2 3\n4 5 6", "line 1, cell 1"),
        ("1.0e+03 x\n\n1.5 2\n3 4", "line 1"),
        ("0,5\n1,5\n2,5", "decimals"),
        ("1 1 1.0\n2 2 0.0\n3 3 1.0", "triplets"),
        ("i j v\n1 1 1.0\n2 2 0.0\n1 1 1.0\n1 2 3", "line 4"),
        ("5\n0\n1.0\n1\n2\n2", "number of rows"),
        ("[1] 0.5 1.5\n[3] 2.5 3.5", "line 1"),
        ("[[1, 2], [3, 4]]\n[[1, 2], [3, 4]]", "line 2"),
        ("A =\n Columns 1 and 2:\n 1 2\n Columns 4 and 5:\n 1 2", "column 3"),
    ],
)
def test_what_is_open_to_doubt_is_refused(text, message):
    with pytest.raises(ce.CalderonError, match=message):
        read(text)


def test_the_spellings_of_fortran_julia_and_sympy():
    assert read("1.+100 1.5-100\n1//2 2*I/4").tolist() == [[1e100, 1.5e-100], [0.5, 0.5j]]


def test_a_fraction_is_not_rounded_to_a_double():
    Path("m").write_text("1/3\n2/3")
    with mpmath.workdps(200):
        assert abs(ce.read_matrix("m")[0, 0] * 3 - 1) < 1e-199


def test_the_report_says_what_was_skipped_and_assumed():
    Path("m").write_text("My matrix\n# by hand\n1 1 1.0\n3 3 1.0\n")
    report = ce.check("m", "disk")
    assert report
    assert "lines 1-2 were skipped" in str(report)
    assert "counted from 1" in str(report)


@pytest.mark.parametrize("file", ["octave-nested.txt", "octave-nested.h5"])
def test_nested_values_of_octave(file):
    truths = {
        "L": D,
        "modes": [range(-3, 3)],
        "c{2}": 2 * D,
        "s.L": -D,
        "s.in.M": D,
        "M": D,
        "r2": [[0, 0.1, 0.2, 0.3]],
    }
    truths |= {"P": np.eye(3)[:, [1, 2, 0]], "S": [[1.5, 0, 0], [0, 0, 2j]], "D": np.diag([1, 2j]), "i8": D}
    for name, truth in truths.items():
        assert np.array_equal(ce.read_matrix(DATA / file, name), truth), name


@pytest.mark.parametrize("file", ["octave-nested.txt", "octave-nested.h5"])
@pytest.mark.parametrize("name", ["c", "f", "t"])
def test_other_values_of_octave_are_no_arrays(file, name):
    with pytest.raises(ce.CalderonError, match="no array named"):
        ce.read_matrix(DATA / file, name)


def test_a_struct_field_does_not_shadow_a_variable():
    assert np.array_equal(ce.read_matrix(DATA / "faults" / "octave_struct_shadow.txt", "L"), D)


def test_a_range_labels_the_modes():
    head = "# name: modes\n# type: double_range\n# base, limit, increment\n-3 2 1\n\n"
    Path("m").write_text(head + MATRICES["octave_text"](np.diag([3.0, 2, 1, 0, 1, 2])))
    assert ce.check("m", "disk")


def test_the_later_of_two_values_in_octave_text_counts():
    assert np.array_equal(read(MATRICES["octave_text"](D) + MATRICES["octave_text"](2 * D)), 2 * D)


@pytest.mark.parametrize(("version", "header_bytes"), [("5", 128), ("4", 0)])
def test_the_later_of_two_values_in_a_mat_file_counts(version, header_bytes):
    scipy.io.savemat("a.mat", {"L": D}, format=version)
    scipy.io.savemat("b.mat", {"L": 2 * D}, format=version)
    Path("c.mat").write_bytes(Path("a.mat").read_bytes() + Path("b.mat").read_bytes()[header_bytes:])
    assert np.array_equal(ce.read_matrix("c.mat"), 2 * D)


@pytest.mark.parametrize("block", [1024, 4096])
def test_hdf5_is_found_after_a_user_block(block):
    with h5py.File("m.mat", "w", userblock_size=block) as file:
        file["sigma"] = [[0.0, 1, 1]]
    assert ce.read_matrix("m.mat").tolist() == [[0, 1, 1]]


def test_an_empty_matlab_array_is_passed_over():
    with h5py.File("m.mat", "w") as file:
        file["sigma"] = [[0.0, 1, 1]]
        file["nothing"] = np.zeros(2, dtype="u8")
        file["nothing"].attrs["MATLAB_empty"] = 1
    assert ce.read_matrix("m.mat").tolist() == [[0, 1, 1]]


def test_an_old_workbook():
    Path("m.xls").write_bytes(struct.pack(">Q", 0xD0CF11E0A1B11AE1) + bytes(600))
    with pytest.raises(ce.CalderonError, match="workbook.*CSV"):
        ce.read_matrix("m.xls")


@pytest.mark.parametrize(
    "command",
    [
        "dtn example4 --modes 3",
        "dtn example4 --modes 3 --hilbert",
        "dtn example4 --modes 3 --hilbert -o L.csv",
        "dtn example4 --modes 3 -o L.tex",
        "dtn 1e9z+1e8i*z^2 --modes 2 -o L.tex",
        "steklov example4 --count 5",
        "steklov kite --count 5 --json",
        "exact example4 --modes 2",
        "exact example4 --modes 2 --json",
        "exact disk(3) --format latex",
        "exact disk(3) --format julia",
        "exact example1 --format octave",
    ],
)
def test_our_own_output(command, capsys):
    words = command.split()
    assert run(words) == 0
    Path("out").write_text(capsys.readouterr().out)
    assert ce.check(words[-1] if "-o" in words else "out", words[1], tol=1e-25)


def test_the_corner_that_a_matrix_shows_is_read():
    assert np.abs(read(repr(ce.dtn("example4", 5))) - quick("example4", 3)).max() < 1e-4


def test_the_list_that_coefficients_show_is_read():
    values = ce.coefficients("example4", 2)
    assert np.abs(read(repr(values)) - np.asarray(values)).max() < 1e-15


@pytest.fixture
def curve():
    """The reconstruction from the matrix in L.json."""
    matrix = ce.dtn("example4", 5)
    matrix.save("L.json")
    return ce.reconstruct(matrix)


def test_the_json_of_reconstruct_is_read(curve, capsys):
    run(["reconstruct", "L.json", "--json"])
    assert np.abs(read(capsys.readouterr().out) - np.asarray(curve)).max() < 1e-14


def test_the_points_of_reconstruct_are_read(curve):
    run(["reconstruct", "L.json", "-o", "p.csv"])
    assert np.abs(ce.read_matrix("p.csv") @ [1, 1j] - curve.points()).max() < 1e-13


def test_precision_does_not_depend_on_size():
    Path("m").write_text("\n".join(" ".join(["1.2345678901234567891"] * 80) for _ in range(80)))
    with mpmath.workdps(40):
        assert abs(ce.read_matrix("m")[79, 79] - mpmath.mpf("1.2345678901234567891")) < 1e-21


@pytest.mark.parametrize(("sign", "verdict", "causes"), [(1, "pass", []), (-1, "fail", ["sign"])])
def test_a_large_sparse_matrix_costs_only_its_nonzeros(sign, verdict, causes):
    scipy.io.mmwrite("m.mtx", scipy.sparse.diags_array(sign * np.abs(np.arange(-4000.0, 4001))))
    ce.check(D, "disk")  # so that imports are not counted
    tracemalloc.start()
    report = ce.check("m.mtx", "disk", modes=10)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert report.causes == causes
    assert report.verdict == verdict
    assert peak < 2e7


def test_the_wording_of_version_1_is_fixed():
    saved = json.loads((DATA / "version1-certified.json").read_text())
    assert json.loads(ce.dtn("disk", 1).to_json())["conventions"] == saved["conventions"]
