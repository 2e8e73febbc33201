"""The cages do not depend on atom order, origin, rotation, wrapping, threads or blocks."""

import os
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cagefind
from builders import METHANE, NUCLEATION, crystal, cut_out, jiggled, water_sets, with_hydrogens
from reference import edges_of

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


@pytest.mark.parametrize("method", ["ico", "fsica"])
def test_a_frame_large_enough_for_every_stage_to_be_shared_out(methane, method):
    large = methane.repeat(3, 3, 2)
    pairs = cagefind.find_bonds(large, threads=1).pairs
    # Given as pairs, waters stay in the caller's order, and here that is no order in space.
    order = np.random.default_rng(0).permutation(len(large))
    shuffled = cagefind.Frame(large.oxygens[order], box=large.box)
    small = cagefind.find_cages(methane, method)
    for source in (large, cagefind.Bonds(np.argsort(order)[pairs], shuffled)):
        one, many = (cagefind.find_cages(source, method, threads=n) for n in (1, 5))
        assert one.counts == {name: 18 * count for name, count in small.counts.items()}
        assert np.array_equal(one.types, many.types)
        assert np.array_equal(one.volumes, many.volumes)
        assert np.array_equal(one.links.pairs, many.links.pairs)
        assert len(one.links.pairs) == 18 * len(small.links.pairs)
        assert np.array_equal(one.structures, many.structures)
        assert Counter(many.structures) == Counter(18 * small.structures.tolist())
        assert [cage.faces for cage in one] == [cage.faces for cage in many]
    assert np.array_equal(cagefind.find_bonds(large, threads=5).pairs, pairs)


@given(cutoff=st.floats(3.1, 3.9), smallest=st.integers(3, 6), chords=st.integers(0, 1), seed=seeds)
def test_short_rings_are_the_same_when_longer_ones_are_sought(
    methane, cutoff, smallest, chords, seed
):
    """The two searches are separate code."""
    frame = jiggled(cut_out(methane, 22), 0.15, seed)

    def short_rings(largest):
        rings = cagefind.find_rings(
            frame, (smallest, largest), cutoff=cutoff, angle=None, chords=chords
        )
        listed = zip(rings, rings.has_chord, strict=True)
        return Counter((edges_of(ring.tolist()), chord) for ring, chord in listed if len(ring) < 7)

    assert short_rings(6) == short_rings(7) != {}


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
    of_fsica = faces("fsica")
    assert all(cage in of_fsica for cage in faces("ico", chords=0) if len(cage) > 8)


def at_every_level(*command, **options):
    """The distinct outputs. Levels that the processor lacks fall back to its best."""
    return {
        subprocess.check_output(
            [sys.executable, *command], env=os.environ | {"CAGEFIND_SIMD": level}, **options
        )
        for level in ("baseline", "avx2")
    }


@pytest.mark.parametrize(
    "words",
    [
        ["find", *files, "--json", "--measure", "all"]
        for files in (METHANE, METHANE[2:], [NUCLEATION])
    ]
    + [["grade", "--compat", "-i", METHANE[2], "-o", "out", "-f4"]],
)
def test_every_level_of_vector_instructions_gives_the_same_cages(words, tmp_path):
    assert len(at_every_level("-m", "cagefind", *words, cwd=tmp_path)) == 1


@pytest.mark.parametrize("side", [40, 4e3, 4e6])
def test_every_level_decides_a_close_call_as_double_precision_does(side, tmp_path):
    """Lone pairs of waters, each a hair inside or outside the limit of distance or of angle."""
    rng, count = np.random.default_rng(0), 64
    bonded, by_angle = rng.random((2, count)) < 0.5
    hair = np.where(bonded, -1, 1) * np.geomspace(1e-14 * side + 1e-10, 1e-3, count)
    lengths, angles = np.where(by_angle, 3, 3.5 + hair), np.where(by_angle, np.pi / 6 + hair, 0)
    along, across, up = np.linalg.qr(rng.normal(size=(count, 3, 3)))[0].transpose(1, 0, 2)
    first = np.indices((4, 4, 4)).reshape(3, -1).T * side / 4 + side / 2
    oxygens = np.stack([first, first + lengths[:, None] * along], axis=1)
    aimed = np.cos(angles)[:, None] * along + np.sin(angles)[:, None] * across
    hydrogens = oxygens[:, :, None] + np.stack([aimed, up, up, -up], axis=1).reshape(-1, 2, 2, 3)
    np.savez(tmp_path / "a", oxygens.reshape(-1, 3), hydrogens.reshape(-1, 2, 3), [side] * 3)
    script = (
        "import cagefind, numpy; frame = cagefind.Frame(*numpy.load('a.npz').values());"
        "print(cagefind.find_bonds(frame).pairs.tolist(), end='')"
    )
    expected = np.arange(2 * count).reshape(-1, 2)[bonded].tolist()
    assert at_every_level("-c", script, cwd=tmp_path) == {str(expected).encode()}


@pytest.mark.parametrize("repeat", [(2, 2, 30), (2, 12, 2), (12, 2, 2)])
def test_cells_in_several_layers_and_strips(repeat):
    n_cells = np.prod(repeat)
    counts = cagefind.find_cages(crystal("sI", *repeat)).counts
    assert counts == {"5^12": 2 * n_cells, "5^12 6^2": 6 * n_cells}
