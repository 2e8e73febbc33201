"""Our xtc decoder against chemfiles, which is another implementation of the format."""

import struct

import chemfiles
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from builders import DATA, EXAMPLES
from cagefind import CagefindError
from cagefind._input.formats import open_reader
from cagefind._input.snapshot import FileIndex


def decoded(path):
    reader, frames = open_reader(str(path), FileIndex(), 1), []
    try:
        while snapshot := reader.read(len(frames)):
            frames.append(snapshot)
    finally:
        reader.close()
    return frames


def check_against_chemfiles(path):
    with chemfiles.Trajectory(str(path)) as theirs:
        for ours, frame in zip(decoded(path), theirs, strict=True):
            assert np.array_equal(ours.positions, frame.positions)
            box = np.zeros((3, 3)) if ours.box is None else ours.box
            assert box == pytest.approx(frame.cell.matrix.T, abs=1e-12)


def write(path, positions, precision=1000):
    frame = chemfiles.Frame()
    frame.resize(len(positions))
    frame.positions[:] = positions
    frame["xtc_precision"] = precision
    with chemfiles.Trajectory(str(path), "w") as file:
        file.write(frame)
    return path


@pytest.mark.parametrize("path", [EXAMPLES / "methane.xtc", DATA / "gromacs" / "sH.xtc"])
def test_what_gromacs_wrote(path):
    check_against_chemfiles(path)


def test_every_width_of_step_and_of_full_atom(tmp_path):
    rng, widths = np.random.default_rng(0), set()
    for scale in np.geomspace(0.01, 4e4, 250):
        steps = rng.uniform(0.3, 1, (200, 3)) * rng.choice([-scale, scale], (200, 3))
        steps[::7] *= rng.choice([1, 30], (29, 1))
        check_against_chemfiles(path := write(tmp_path / "a.xtc", np.cumsum(steps, axis=0)))
        widths.add(struct.unpack_from(">i", path.read_bytes(), 84)[0])
    assert widths >= set(range(9, 68))


@given(count=st.integers(1, 40), precision=st.sampled_from([10, 333.3, 1e5]), seed=st.integers(0))
def test_few_atoms_and_any_precision(tmp_path, count, precision, seed):
    positions = np.random.default_rng(seed).normal(0, 5, (count, 3))
    check_against_chemfiles(write(tmp_path / "a.xtc", positions, precision))


def test_damaged_bytes_give_an_error_or_as_many_atoms(tmp_path):
    rng, refused = np.random.default_rng(0), 0
    whole = write(tmp_path / "a.xtc", np.cumsum(rng.normal(size=(99, 3)), axis=0)).read_bytes()
    for place in range(56, len(whole)):
        data = bytearray(whole)
        data[place] ^= rng.integers(1, 256)
        (tmp_path / "a.xtc").write_bytes(data)
        try:
            assert [frame.positions.shape for frame in decoded(tmp_path / "a.xtc")] == [(99, 3)]
        except CagefindError:
            refused += 1
    assert refused > 20
