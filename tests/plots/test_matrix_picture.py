import numpy as np
import pytest

import calderon_exact as ce


@pytest.fixture(scope="module")
def exterior():
    return ce.dtn("square.exterior()", 4, digits="double")


def image_of(matrix):
    (image,) = ce.plots.magnitudes(matrix).axes[0].images
    return image


def test_only_entries_that_the_symmetry_allows_are_painted(exterior):
    m, n = np.mgrid[-4:5, -4:5]
    vanishes = ((m - n) % 4 != 0) | (m == 0) | (n == 0)
    assert (np.ma.getmaskarray(image_of(exterior).get_array()) == vanishes).all()


def test_the_caption_says_what_is_blank(exterior):
    assert ce.plots.magnitudes(exterior).get_suptitle().startswith("Blank: 0 within the matrix's error")


def test_a_saved_matrix_keeps_its_blanks(exterior):
    exterior.save("L.json")
    assert image_of("L.json").get_array().count() == image_of(exterior).get_array().count() == 16


def test_a_plain_array_is_blank_below_its_rounding():
    assert image_of(np.eye(3) + 1e-17).get_array().count() == 3


def test_a_plain_array_is_said_to_have_no_known_error():
    assert "states no error" in " ".join(ce.plots.magnitudes(np.eye(3)).get_suptitle().split())


def test_the_scale_reaches_the_small_entries_of_a_precise_matrix():
    image = image_of(ce.dtn("ellipse(1.001, 1)", 8, digits=40))
    assert image.norm.vmin == image.get_array().min() < 1e-20


def test_the_zero_matrix_is_all_blank():
    assert image_of(np.zeros((3, 3))).get_array().count() == 0
