"""Rules, banners, headers and footers are skipped and named, and never hide a row of data."""

from pathlib import Path

import numpy as np
import pytest
from helpers import DATA

import calderon_exact as ce
from calderon_exact.cli import run
from calderon_exact.errors import InputError, Note
from calderon_exact.files.read import read_table

FAULTS = DATA / "faults"


def points_in(text):
    Path("p").write_text(text)
    return read_table("p", purpose="points").values.tolist()


@pytest.mark.parametrize("name", ["banner.txt", "table.md", "footer.txt"])
def test_a_trimmed_table_of_the_disk_passes(name):
    assert ce.check(FAULTS / name, "disk")


def test_a_skipped_footer_is_named():
    assert (
        "the footer 'Elapsed time is 0.2 seconds.' in line 4 was skipped"
        in ce.check(FAULTS / "footer.txt", "disk").notes
    )


@pytest.mark.parametrize(
    "text",
    [
        "0\n1\nfailed",
        "0\n1\n********",
        "0.5 1\n2 3\nfailed failed",
        "0.5 1\n2 3\nfailed 4",
        "0.5 1\n2 3\n4 failed\nDone.",
        "a 0.5\nb 1.5\nc failed",
        "0.5 1\n2 3\n--- ---\n4 5",
    ],
)
def test_a_word_that_stands_for_a_number_is_refused(text):
    with pytest.raises(InputError, match="line 3"):
        points_in(text)


def test_an_octave_range_with_the_step_0():
    assert ce.read_matrix(FAULTS / "oct_range0.txt", "r").tolist() == [[1, 1, 1, 1]]


def test_a_matrix_beside_a_range_with_the_step_0():
    assert ce.read_matrix(FAULTS / "oct_range0.txt").tolist() == [[2, -1.5, 0], [0.25, 3, -0.75], [-0.5, 1e-7, 1.25]]


def test_the_first_vertex_0_1_is_kept():
    assert ce.Polygon(FAULTS / "rect.txt") == ce.Polygon([1j, 0, 2, 2 + 1j])


def test_the_first_point_0_1_is_kept(capsys):
    run(["solve", "disk", "--dirichlet", "x", "--digits", "double", "--points", str(FAULTS / "points01.txt")])
    assert np.loadtxt(capsys.readouterr().out.splitlines())[:, :2].tolist() == [[0, 1], [0, 0], [0.5, 0.5], [1, 0]]


@pytest.mark.parametrize("text", ["0 1\n0 0\n1 0", "1,0\n0,1\n0,0", "1 2\n0 0\n3 0"])
def test_a_triangle_is_no_square_matrix_under_a_header(text):
    assert len(points_in(text)) == 3


@pytest.mark.parametrize(
    ("text", "reading", "count"),
    [
        ("0,1\n0.5,0.5\n0.25,0.0\n1.0,0.5", "a header", 3),
        ("0,1\n0,0\n2,0\n2,1", "data", 4),
        ("0 1\n0.5 0.5\n0.25 0.1\n0.7 0.5", "data", 4),
    ],
)
def test_a_first_row_in_doubt_comes_with_a_warning(text, reading, count):
    with pytest.warns(Note, match=f"line 1, .*, was read as {reading}"):
        assert len(points_in(text)) == count


def test_a_header_of_indices_is_named():
    Path("m").write_text("0,1,2\n1,0,0\n0,0,0\n0,0,1")
    assert "line 1, '0,1,2', was read as a header" in ce.check("m", "disk").notes


@pytest.mark.parametrize(
    ("text", "matrix"),
    [
        ("0 i\n-i 0", [[0, 1j], [-1j, 0]]),
        ("0 i 0\n-i 0 1\n0 1 0", [[0, 1j, 0], [-1j, 0, 1], [0, 1, 0]]),
        ("0,i\ni,0", [[0, 1j], [1j, 0]]),
        ("i 0\n0 -i", [[1j, 0], [0, -1j]]),
        ("0 0 1\n0 0 2\ni i 0", [[0, 0, 1], [0, 0, 2], [1j, 1j, 0]]),
    ],
)
def test_i_in_a_square_of_numbers_is_the_imaginary_unit(text, matrix):
    Path("m").write_text(text)
    assert ce.read_matrix("m").tolist() == matrix


@pytest.mark.parametrize("text", ["i j\n1 2\n3 4", "i 0 1\n0 1 2\n1 3 4"])
def test_i_in_a_margin_is_a_name(text):
    Path("m").write_text(text)
    assert ce.read_matrix("m").tolist() == [[1, 2], [3, 4]]


def test_a_count_above_the_vertices_is_refused_with_a_true_message():
    with pytest.raises(InputError, match="line 1, '4': it has 1 cell and the rows below it have 2; .* remove it"):
        ce.Polygon(FAULTS / "count.txt")
