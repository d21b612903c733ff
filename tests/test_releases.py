"""The two promises: programs and files of each release keep working. `released.py` wrote the data at that release."""

import json
import pickle

import pytest
import released
from helpers import DATA, gap

import calderon_exact as ce

FOLDER = DATA / "release-1.0"
CONTENTS = json.loads((FOLDER / "contents.txt").read_text())


@pytest.fixture(scope="module")
def loaded():
    return pickle.loads((FOLDER / "objects.pickle").read_bytes())


def holds(new, old):
    """A later release may add fields."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    return new == old


@pytest.mark.parametrize("name", CONTENTS)
def test_a_pickle_opens_whole(name, loaded):
    again = pickle.loads(pickle.dumps(loaded[name]))
    assert holds(released.contents(loaded[name]), CONTENTS[name]) and holds(released.contents(again), CONTENTS[name])
    assert repr(again) == repr(loaded[name])


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.json")), ids=lambda path: path.stem)
def test_a_saved_matrix_opens_whole_and_its_domain_still_gives_it(path, loaded):
    matrix, pickled = ce.load(path), loaded[f"matrix {path.stem}"]
    assert holds(released.contents(matrix), CONTENTS[f"matrix {path.stem}"]) and matrix == pickled
    assert matrix.to_json() == path.read_text()
    fresh = ce.dtn(pickled.domain, matrix.modes, digits=matrix.digits)
    fresh = fresh.hilbert() if matrix.operator == "hilbert" else fresh
    assert gap(fresh, matrix) <= fresh.error + matrix.error


def test_pickled_results_still_work(loaded):
    assert loaded["spectrum"].eigenfunctions(8).shape == loaded["spectrum of a curve"].eigenfunctions(8).shape == (4, 8)
    assert ce.distance(loaded["reconstruction"], "example3") < loaded["reconstruction"].error
    assert abs(complex(loaded["exact"][2, 2]) - ce.dtn("example4", 1)[1, 1]) < 1e-15
    assert ce.exact.series(loaded["symbolic"], order=2, modes=1) == ce.exact.series("z + eps z^2", order=2, modes=1)


def test_every_name_argument_and_flag_is_still_there():
    now = released.interface(released.objects().values())
    for name, arguments in json.loads((FOLDER / "interface.txt").read_text()).items():
        # The default of digits is still 30 on every domain of release 1.0, though it is no longer spelled so.
        arguments = [
            [*key, "None"] if key[0] == "digits" and [*key, "None"] in now[name] else [*key, x] for *key, x in arguments
        ]
        positional = [argument for argument in arguments if argument[1].startswith("POSITIONAL")]
        assert name in now and now[name][: len(positional)] == positional, name
        assert [argument for argument in arguments if argument not in now[name]] == [], name
        assert all(default is not None for *key, default in now[name] if [*key, default] not in arguments), name
