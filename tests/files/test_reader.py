"""Each kind of file is read as the array that was saved, and a bad one is refused with its cause."""

import gzip
import json
import pickle
import sys
import zipfile
from pathlib import Path

import h5py
import mpmath
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from helpers import DATA, gap
from hypothesis import given, settings
from hypothesis import strategies as st

import calderon_exact as ce
from calderon_exact import limits
from calderon_exact.files.read import read_table

M = np.array([[1 + 2j, -0.001, 0], [2.5, -3j, 4], [0, 1e-3 - 1.5j, 7]])
R = np.array([[1.5, -0.001, 0], [2.5, -3, 4], [0, 1e-3, 7]])


def read(contents, **options):
    Path("m").write_bytes(contents.encode() if isinstance(contents, str) else contents)
    return ce.read_matrix("m", **options)


@pytest.mark.parametrize(
    "text",
    [
        "1+2i,-0.001,0\n2.5,-3i,4\n0,1e-3-1.5i,7\n",
        " (1+2j) (-1e-3+0j) (0+0j)\n (2.5+0j) (-0-3j) (4+0j)\n (0+0j) (0.001-1.5j) (7+0j)",
        "1 + 2im\t-0.001 + 0.0im\t0\n2.5\t0.0 - 3.0im\t4\n0\t0.001 - 1.5im\t7",
        "   1.0000 + 2.0000i  -0.0010 + 0.0000i   0\n   2.5   0 - 3i   4\n 0  0.001 - 1.5i   7",
        "(1,2) (-0.001,0) (0,0)\n(2.5,0) ( 0, -3) (4,0)\n(0,0) (1.0D-3,-1.5d0) (7,0)",
        "(1,2),(-0.001,0),(0,0)\n(2.5,0),(0,-3),(4,0)\n(0,0),(1.0D-3,-1.5),(7,0)",
        "{{1 + 2 I, -1.0*^-3, 0}, {2.5`15., -3*I, 4},\n {0, 1.0*^-3 - 1.5 I, 7}}",
        '"1. + 2.*I",-1.0*^-3,0\n2.5,"-3 I",4\n0,"0.001 - 1.5*I",7',
        "L = [1+2i, -0.001, 0; 2.5, -3i, 4; 0, 1e-3-1.5i, 7];",
        "[[1.+2.j -0.001+0.j 0.+0.j]\n [2.5+0.j 0.-3.j 4.+0.j]\n [0.+0.j 0.001-1.5j 7.+0.j]]",
        "sep=;\nMy matrix, run 2;;\n\n1+2i;−0,001;0\n\n2,5;−3i;4\n0;0,001−1,5i;7\n;;\n",
        ",-1,0,1\n-1,1+2j,-0.001,0\n0,2.5,-3j,4\n1,0,0.001-1.5j,7",
        ",0,1,2\n0,1+2j,-0.001,0\n1,2.5,-3j,4\n2,0,0.001-1.5j,7",
        "0,1,2\n1+2j,-0.001,0\n2.5,-3j,4\n0,0.001-1.5j,7",
        '"","V1","V2","V3"\n"1",1+2i,-0.001,0\n"2",2.5,0-3i,4\n"3",0,0.001-1.5i,7',
        "m a b c\nfirst 1+2j -0.001 0\nsecond 2.5 -3j 4\nthird 0 0.001-1.5j 7",
        '[[[1, 2], -0.001, 0], [2.5, "-3i", 4], [0, {"re": 0.001, "im": -1.5}, 7]]',
        json.dumps({"note": "x", "L": {"real": M.real.tolist(), "imag": M.imag.tolist()}}),
    ],
)
@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-16-be", "\r")]
)
def test_text_as_programs_write_it(text, encoding, newline):
    assert np.array_equal(read(text.replace("\n", newline).encode(encoding)), M)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2,3\n4,5\n7,8,9", "line 2 has 2 cells"),
        ("1.5,2,3\n4,,6\n7,8,9", "line 2, cell 2: it is empty"),
        ("1,2,3\n4,x,6\n7,8,9", "'x' is not a number"),
        ("1 2\n3 4\nnext\n5 6\n7 8", "several matrices"),
        ("", "no numbers"),
        ("1.5,(0.25)\n3,4", "0.25.' is not a number"),
        ("x,y\nn/a,0.5\n1.5,2\n3,4", "line 2"),
        ("0.5\n1.5\n2.5-", "line 3"),
        ("1,5;2.5\n3;4", "one decimal mark"),
        ('{"A": [[1,2],[3,4]], "B": [[1,2],[3,4]]}', "several arrays"),
        ('{"A": [[1,2],[3]]}', "row 2"),
        ("[[1, null], [2, 3]]", "null"),
        ('{"A": [[1,', "damaged"),
        ("\0\1\2\3" * 9, "neither"),
        ("1.5,2,3\n4,5,6\n#N/A,8,9", "line 3"),
        ("1.5 2\n3 4\n\n5 6\n7 8", "several matrices"),
    ],
)
def test_ambiguous_text_names_the_cause(text, message):
    with pytest.raises(ce.CalderonError, match=message):
        read(text)


def test_a_header_picks_the_columns_x_and_y():
    assert np.array_equal(read("s,y,x,note\n0,1.5,2,a\n1,3,4,b"), [[2, 1.5], [4, 3]])


def test_json_may_have_comments():
    assert np.array_equal(read('// run 7\n{"L": [[1, 2], [3, 4]]}'), [[1, 2], [3, 4]])


@pytest.mark.parametrize(
    "form", ["{},1\n2,3", "[[{}, 1], [2, 3]]", "%%MatrixMarket matrix array real general\n2 2\n{}\n2\n1\n3"]
)
def test_long_numbers_keep_their_digits(form):
    third = "0." + "3" * 60
    with mpmath.workdps(80):
        assert gap(read(form.format(third)), [[mpmath.mpf(third), 1], [2, 3]]) < 1e-61


def test_the_19_digits_of_savetxt_come_back_as_doubles():
    np.savetxt("m.txt", R / 3)
    assert ce.read_matrix("m.txt").dtype == float
    assert np.array_equal(ce.read_matrix("m.txt"), R / 3)


def test_mode_labels_give_the_order():
    truth = np.asarray(ce.dtn("example4", 1))
    rows = (f"{m}," + ",".join(str(truth[m + 1, n + 1]) for n in (0, 1, -1)) for m in (1, 0, -1))
    Path("m.csv").write_text("\n".join([",0,1,-1", *rows]))
    assert ce.check("m.csv", "example4", tol=1e-14)
    assert read_table("m.csv").labels == (0, 1, -1)


@pytest.mark.parametrize(
    "matrix", [M, R, M + M.conj().T, R + R.T, R - R.T, np.abs(R).astype(np.uint8), np.eye(3, dtype=np.float32)]
)
def test_binary_formats_and_matrix_market(matrix):
    sparse = scipy.sparse.csc_array(matrix.astype(np.result_type(matrix, float)))
    np.save("a.npy", np.asfortranarray(matrix))
    np.savez_compressed("a.npz", L=matrix, points=np.zeros((3, 2)))
    scipy.sparse.save_npz("b.npz", sparse)
    scipy.io.savemat("a.mat", {"L": matrix, "N": 3, "title": "x"}, do_compression=True)
    scipy.io.savemat("b.mat", {"L": sparse})
    scipy.io.savemat("c.mat", {"L": matrix}, format="4")
    scipy.io.savemat("d.mat", {"run": {"L": matrix, "h": 0.1}})
    scipy.io.mmwrite("a.mtx", sparse.toarray())
    scipy.io.mmwrite("b.mtx", sparse)
    Path("c.mtx.gz").write_bytes(gzip.compress(Path("b.mtx").read_bytes()))
    for path in Path().iterdir():
        assert np.array_equal(ce.read_matrix(path), matrix), path


@pytest.fixture
def matlab_7_3():
    def compound(values):
        return np.rec.fromarrays([values.real, values.imag], names="real,imag")

    sparse = scipy.sparse.csc_array(M)
    with h5py.File("m.mat", "w", userblock_size=512) as file:
        file["dense"] = compound(M.T)
        group = file.create_group("sparse")
        group.attrs["MATLAB_sparse"] = np.uint64(3)
        group["data"] = compound(sparse.data)
        group["ir"] = sparse.indices.astype("u8")
        group["jc"] = sparse.indptr.astype("u8")
        file.create_dataset("huge", (10**5, 10**5), float, chunks=True)
    with open("m.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    return "m.mat"


@pytest.mark.parametrize("name", ["dense", "sparse"])
def test_matlab_7_3_is_read(matlab_7_3, name):
    assert np.array_equal(ce.read_matrix(matlab_7_3, name), M)


def test_a_huge_dataset_is_refused(matlab_7_3):
    with pytest.raises(ce.CalderonError, match="limit"):
        ce.read_matrix(matlab_7_3, "huge")


def test_without_h5py_the_extra_is_named(matlab_7_3, monkeypatch):
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(ce.CalderonError, match=r"calderon-exact\[hdf5\]"):
        ce.read_matrix(matlab_7_3)


def test_matlab_structs_and_cells_are_read_by_their_paths():
    cell = np.empty(2, dtype=object)
    cell[:] = [R, {"L": M}]
    scipy.io.savemat("m.mat", {"c": cell})
    assert np.array_equal(ce.read_matrix("m.mat", "c{1}"), R)
    assert np.array_equal(ce.read_matrix("m.mat", "c{2}.L"), M)


@pytest.mark.parametrize(("name", "matrix"), [("M", M), ("S", M), ("K", np.abs(R).astype(int)), ("E", np.eye(3))])
def test_a_file_that_octave_wrote(name, matrix):
    assert np.array_equal(ce.read_matrix(DATA / "octave.txt", name), matrix)


def test_separate_real_and_imaginary_files():
    np.savetxt("re.txt", M.real)
    np.save("im.npy", M.imag)
    assert np.array_equal(ce.read_matrix("re.txt", imag="im.npy"), M)


class Trap:
    def __reduce__(self):
        return open, ("sprung", "w")


def test_nothing_is_unpickled():
    np.save("a.npy", np.array([[Trap()] * 2] * 2))
    np.savez("a.npz", L=np.array([[Trap()] * 2] * 2))
    Path("a.pkl").write_bytes(pickle.dumps(Trap()))
    for name in ("a.npy", "a.npz", "a.pkl"):
        with pytest.raises(ce.CalderonError, match="pickle"):
            ce.read_matrix(name)
    assert not Path("sprung").exists()


def test_what_unpacks_too_far_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 10**5)
    zeros = np.zeros((300, 300))
    np.save("a.npy", zeros)
    np.savez_compressed("a.npz", L=zeros)
    scipy.io.savemat("a.mat", {"L": zeros}, do_compression=True)
    scipy.io.savemat("b.mat", {"L": scipy.sparse.eye(300)})
    Path("a.gz").write_bytes(gzip.compress(b"0 " * 10**5))
    Path("a.mtx").write_text("%%MatrixMarket matrix coordinate real general\n999999999 999999999 1\n1 1 1")
    for path in Path().iterdir():
        with pytest.raises(ce.CalderonError, match="limit"):
            ce.read_matrix(path)


def test_a_file_that_is_cut_short_is_refused():
    np.save("a.npy", M)
    np.savez("a.npz", L=M)
    scipy.io.savemat("a.mat", {"L": M}, do_compression=True)
    scipy.io.mmwrite("a.mtx", M)
    for path in list(Path().iterdir()):
        with pytest.raises(ce.CalderonError):
            read(path.read_bytes()[:-20])


@pytest.mark.parametrize(("path", "message"), [("a.xlsx", "CSV"), (".", "regular file"), ("missing", "No such")])
def test_a_path_that_holds_no_matrix_is_refused(path, message):
    with zipfile.ZipFile("a.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", "")
    with pytest.raises(ce.CalderonError, match=message):
        ce.read_matrix(path)


@settings(max_examples=500)
@given(st.text('0123456789.,;+-eijID*^()[]{} \t\n"#%−', max_size=40).map(str.encode) | st.binary(max_size=40))
def test_any_bytes_are_read_or_refused(data):
    try:
        assert read(data).size
    except ce.CalderonError as error:
        is_text = data.isascii() and b"\0" not in data and not data.startswith((b"PK", b"{", b"[", b"%%", b"#"))
        assert str(error).isprintable()
        assert not (is_text and "cut short" in str(error))  # the last resort


@settings(max_examples=200)
@given(
    st.integers(2, 4).flatmap(
        lambda n: st.lists(st.complex_numbers(max_magnitude=1e30), min_size=n * n, max_size=n * n)
    ),
    st.sampled_from([",", ";", "\t", " ", ", "]),
    st.sampled_from(["{0!r}{1:+}i", "({0!r},{1!r})", "{0!r} {2} {3!r}im", "{0!r}"]),
)
def test_text_round_trip(numbers, delimiter, spelling):
    matrix = np.reshape(numbers, (round(len(numbers) ** 0.5), -1))
    rows = (
        [spelling.format(z.real, z.imag, "+" if z.imag >= 0 else "-", abs(z.imag)) for z in row]
        for row in matrix.tolist()
    )
    assert np.array_equal(read("\n".join(map(delimiter.join, rows))), matrix.real if spelling == "{0!r}" else matrix)
