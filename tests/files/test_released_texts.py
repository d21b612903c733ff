"""A text that a release read is still read, as the same array.

The record holds what `read_matrix` gave in each release, or null for a refusal. Its texts come from the releases' own
tests and writers, and tables with the titles, rules and footers that programs print. "not kept" names each exception:

- "misread": the release gave a wrong array, and "right" has the true one;
- "in doubt": a line may be a spoiled row or a failed number, so the text is refused;
- "indices", "triplets": the releases disagree on a column of indices, and the reading of the later one stays.
"""

import json
from pathlib import Path

import numpy as np
import pytest
from helpers import DATA

import calderon_exact as ce

pytestmark = pytest.mark.filterwarnings("ignore::calderon_exact.errors.Note")
RECORD = json.loads((DATA / "texts-read-by-releases.json").read_text(encoding="utf-8"))


def read(entry):
    Path("m").write_text(entry["text"], encoding="utf-8")
    try:
        return np.asarray(ce.read_matrix("m"), dtype=complex)
    except ce.CalderonError as error:
        return str(error)


def is_read_as(entry, array):
    return np.array_equal(read(entry), np.array(array, dtype=complex))


@pytest.mark.parametrize("release", ["1.0", "1.1"])
def test_what_a_release_read_is_read_the_same(release):
    kept = [entry for entry in RECORD if entry[release] is not None and release not in entry.get("not kept", {})]
    assert len(kept) > 200
    assert [entry["text"] for entry in kept if not is_read_as(entry, entry[release])] == []


def test_what_a_release_misread_is_read_rightly():
    misread = [entry for entry in RECORD if "right" in entry]
    assert misread
    assert [entry["text"] for entry in misread if not is_read_as(entry, entry["right"])] == []


def test_what_is_in_doubt_is_refused_with_its_line():
    in_doubt = [entry for entry in RECORD if "in doubt" in entry.get("not kept", {}).values()]
    assert in_doubt
    assert [entry["text"] for entry in in_doubt if ": line " not in str(read(entry))] == []
