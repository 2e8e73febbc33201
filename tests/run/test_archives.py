"""The files of chunks are what NumPy and zipfile write and read."""

import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cagefind import CagefindError
from cagefind._run.archives import read_archive, write_archive

ARRAYS = {
    "none": np.empty(0),
    "no_columns": np.empty((2, 0)),
    "table": np.arange(6.0).reshape(3, 2),
    "text": np.array([b"5^12", b"'shape': (1,), }"]),
    "rows": np.ones(1234, [("cage", "u1"), ("shape", "f8", 3)]),
    "coordinates": np.arange(200, dtype="u1"),
}
EDGES = [
    sign * 2**bits + step
    for bits in (0, 7, 8, 15, 16, 31, 32, 62)
    for sign in (1, -1)
    for step in (-1, 0)
]


def written(path, arrays):
    with open(path, "wb") as file:
        write_archive(file, arrays)
    return str(path)


def assert_same(found, arrays):
    assert found.keys() == arrays.keys()
    for name, array in arrays.items():
        np.testing.assert_array_equal(found[name], array, strict=True)


def test_archives_are_numpys_both_ways(tmp_path):
    arrays = ARRAYS | {"large": np.random.default_rng(0).random(50_000)}
    by_column = {"by_column": np.asfortranarray(ARRAYS["table"])}
    np.savez(tmp_path / "theirs.npz", **arrays, **by_column)
    assert_same(read_archive(str(tmp_path / "theirs.npz")), arrays | by_column)
    ours = written(tmp_path / "ours.npz", arrays)
    with np.load(ours) as found:
        assert_same(dict(found), arrays)
    assert_same(read_archive(ours), arrays)
    assert read_archive(ours, {"large", "text", "other"}).keys() == {"large", "text"}
    with zipfile.ZipFile(ours) as archive:
        assert archive.testzip() is None


@given(numbers=st.lists(st.sampled_from(EDGES), max_size=4))
def test_whole_numbers_take_the_smallest_type(tmp_path_factory, numbers):
    rows = np.zeros(len(numbers), [("real", "f8"), ("pair", "i8", 2), ("small", "u4")])
    rows["pair"][:, 1] = plain = np.array(numbers, np.int64)
    path = tmp_path_factory.mktemp("narrow") / "a.npz"
    found = read_archive(written(path, {"plain": plain, "rows": rows}))
    least = np.promote_types(*map(np.min_scalar_type, (min([0, *numbers]), max([0, *numbers]))))
    least = least if least.itemsize < 8 else np.dtype("i8")
    assert found["plain"].dtype == found["rows"]["pair"].dtype == least
    assert found["plain"].tolist() == found["rows"]["pair"][:, 1].tolist() == numbers
    assert found["rows"]["small"].dtype == np.uint8


def test_no_changed_byte_gives_other_numbers(tmp_path):
    path = tmp_path / "a.npz"
    written(path, ARRAYS)
    sound, n_refused = path.read_bytes(), 0
    for place in range(len(sound)):
        path.write_bytes(sound[:place] + bytes([sound[place] ^ 4]) + sound[place + 1 :])
        try:
            found = read_archive(str(path))
        except CagefindError as error:
            assert "is damaged" in str(error)
            n_refused += 1
        else:  # a lost array is for the caller to miss
            assert_same(found, {name: ARRAYS[name] for name in found})
    assert n_refused > len(sound) / 2


@pytest.mark.parametrize("length", [0, 30, -1, -30, -200])
def test_an_archive_that_is_cut_short(tmp_path, length):
    path = tmp_path / "a.npz"
    written(path, ARRAYS)
    path.write_bytes(path.read_bytes()[:length])
    with pytest.raises(CagefindError, match="is damaged"):
        read_archive(str(path))
