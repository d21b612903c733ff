"""Formats that list one triangle of a symmetric matrix."""

from pathlib import Path

import pytest

import calderon_exact as ce
from calderon_exact.errors import InputError

WHOLE = [[1, 2, 3], [2, 4, 0], [3, 0, 5]]


def read(text):
    Path("m").write_text(text)
    return ce.read_matrix("m").tolist()


@pytest.mark.parametrize("kind", ["seqsbaij", "mpisbaij"])
@pytest.mark.parametrize("second_row", ["(1, 4.)", "(0, 2.) (1, 4.)"], ids=["triangle", "whole block"])
def test_petsc_sbaij_is_mirrored(kind, second_row):
    rows = f"row 0: (0, 1.) (1, 2.) (2, 3.)\nrow 1: {second_row}\nrow 2: (2, 5.)"
    assert read(f"Mat Object: 1 MPI process\n  type: {kind}\n{rows}") == WHOLE


def test_petsc_aij_is_not_mirrored():
    assert read("Mat Object: 1 MPI process\n  type: seqaij\nrow 0: (1, 2.)\nrow 1: (1, 4.)") == [[0, 2], [0, 4]]


def test_matrix_market_may_list_each_entry_on_either_side():
    entries = "1 1 1\n1 2 2\n3 1 3\n2 2 4\n3 3 5"
    assert read(f"%%MatrixMarket matrix coordinate real symmetric\n3 3 5\n{entries}") == WHOLE


@pytest.mark.parametrize("symmetry", ["symmetric", "skew-symmetric", "hermitian"])
def test_matrix_market_with_both_triangles_is_refused(symmetry):
    with pytest.raises(InputError, match=r"lists both \(2, 1\) and \(1, 2\)"):
        read(f"%%MatrixMarket matrix coordinate real {symmetry}\n2 2 2\n2 1 3\n1 2 3")
