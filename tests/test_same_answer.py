"""The cages do not depend on atom order, origin, rotation, wrapping, threads or blocks."""

import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cagefind
from builders import METHANE, crystal, jiggled, water_sets, with_hydrogens

seeds = st.integers(0, 2**32 - 1)
methods = st.sampled_from(["ico", "htr", "fsica"])


@pytest.fixture(scope="module")
def frames(methane, nucleation):
    noisy = [jiggled(with_hydrogens(crystal(name)), 0.16, 3) for name in ("sI", "sII", "sH")]
    return [methane, nucleation[12], crystal("sH", 1, 2, 1), *noisy]


@given(which=st.integers(0, 5), method=methods, seed=seeds)
def test_under_any_change_of_description(frames, which, method, seed):
    frame, rng = frames[which], np.random.default_rng(seed)
    order = rng.permutation(len(frame))
    rotation, origin = np.linalg.qr(rng.normal(size=(3, 3)))[0], rng.normal(0, 100, 3)

    def moved(points):
        return (points[order] + rng.integers(-3, 4, points.shape) @ frame.box + origin) @ rotation

    # Another basis of the same lattice, skewed far beyond what simulation programs allow.
    shear = np.eye(3) + np.tril(rng.integers(-4, 5, (3, 3)), -1)
    hydrogens = None if frame.hydrogens is None else moved(frame.hydrogens)
    other = cagefind.Frame(moved(frame.oxygens), hydrogens, shear @ frame.box @ rotation)
    before, after = cagefind.find_cages(frame, method), cagefind.find_cages(other, method)
    assert water_sets(after, order) == water_sets(before)
    assert sorted(after.isomer_codes) == sorted(before.isomer_codes)
    assert np.sort(after.volumes) == pytest.approx(np.sort(before.volumes))
    assert after.crystallinity == before.crystallinity


@given(which=st.integers(0, 1), method=methods, threads=st.integers(1, 7), size=st.floats(0.1, 200))
def test_even_the_order_is_the_same_for_any_threads_and_blocks(
    frames, which, method, threads, size
):
    plain = cagefind.find_cages(frames[which], method, threads=1)
    other = cagefind.find_cages(frames[which], method, threads=threads, block_size=size)
    assert [cage.faces for cage in other] == [cage.faces for cage in plain]
    assert np.array_equal(other.volumes, plain.volumes)


@given(which=st.integers(2, 5), method=methods, counts=st.tuples(*[st.integers(1, 3)] * 3))
def test_a_small_box_has_the_cages_of_its_supercell(frames, which, method, counts):
    once = cagefind.find_cages(frames[which], method).counts
    repeated = cagefind.find_cages(frames[which].repeat(*counts), method).counts
    assert repeated == {name: count * np.prod(counts) for name, count in once.items()}


@given(
    name=st.sampled_from(["sI", "sII", "sH"]),
    sigma=st.floats(0.1, 0.35),
    cutoff=st.floats(3.3, 3.8),
    seed=seeds,
)
def test_htr_and_ico_agree_and_fsica_loses_no_plain_sec(name, sigma, cutoff, seed):
    frame = jiggled(crystal(name, 2, 2, 1), sigma, seed)

    def faces(method, **options):
        return [cage.faces for cage in cagefind.find_cages(frame, method, cutoff, **options)]

    assert faces("htr") == faces("ico")
    census = faces("fsica")
    assert all(cage in census for cage in faces("ico", chords=0) if len(cage) > 8)


def test_every_level_of_vector_instructions_gives_the_same_cages():
    """Levels that the processor lacks fall back to its best."""
    command = [sys.executable, "-m", "cagefind", "find", *METHANE, "--json", "--measure", "shape"]
    outputs = {
        subprocess.check_output(command, env=os.environ | {"CAGEFIND_SIMD": level})
        for level in ("baseline", "avx2", "avx512")
    }
    assert len(outputs) == 1
