"""The measures share the search's lists, and that changes no result."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cagefind
from builders import changed, crystal, jiggled, with_hydrogens


@pytest.mark.parametrize("angle", [10, 30, 45])
def test_bonds_that_are_chosen_among_the_neighbours(methane, hydrate, tmp_path, angle):
    frames = [methane, jiggled(hydrate, 0.25), jiggled(with_hydrogens(crystal("Ih")), 0.1)]
    alone, shared = (
        cagefind.analyze(frames, measures, tmp_path / str(n), method="fsica", angle=angle)
        for n, measures in enumerate(["links", "links,order"])
    )
    for place in range(len(frames)):
        assert alone[place].items() < shared[place].items()
        assert [c.faces for c in alone.cages(place)] == [c.faces for c in shared.cages(place)]


def mutually_coordinated(frame):
    """Each guest's links by MCG's definition, from every pair of images."""
    images = product(*(range(-2, 3) if repeats else [0] for repeats in frame.periodic))
    moves = np.array(list(images))[:, None] @ frame.box
    guests, waters = ((points + moves).reshape(-1, 3) for points in (frame.guests, frame.oxygens))

    def in_cone(vectors, axis):
        lengths = np.linalg.norm(vectors, axis=1)
        return (lengths <= 6) & (vectors @ axis >= lengths * np.linalg.norm(axis) / 2**0.5)

    def links(guest):
        near = waters[np.linalg.norm(waters - guest, axis=1) <= 6] - guest
        axes = [axis for axis in guests - guest if 0 < axis @ axis <= 81]
        return sum((in_cone(near, axis) & in_cone(axis - near, axis)).sum() >= 5 for axis in axes)

    return [links(guest) for guest in frame.guests]


@given(
    seed=st.integers(0, 2**32),
    height=st.sampled_from([7, 30, 400]),
    tilt=st.floats(-4, 4),
    periodic=st.tuples(st.booleans(), st.booleans(), st.booleans()),
)
def test_molecules_near_a_point_in_any_box(seed, height, tilt, periodic):
    """A tall box has several layers of cells."""
    rng, box = np.random.default_rng(seed), np.array([[11, 0, 0], [tilt, 13, 0], [2, tilt, height]])
    steps = np.array([3, 4, height // 3.3], int)
    lattice = np.indices(steps).reshape(3, -1).T
    oxygens = (lattice + rng.uniform(0.3, 0.7, lattice.shape)) / steps @ box
    guests = rng.random((height // 4 + 2, 3)) @ box
    frame = cagefind.Frame(oxygens, box=box, periodic=periodic, guests=guests)
    assert cagefind.measure_order(frame).guest_links.tolist() == mutually_coordinated(frame)


def test_clusters_of_molecules_far_apart(methane):
    """Mostly empty space folds the table of cells."""
    alone = changed(methane, box=None, hydrogens=None)
    offsets = np.array([[0, 0, 0], [3e4, 0, 2e5], [-1e6, 5e5, 77]])[:, None]
    oxygens, guests = ((p + offsets).reshape(-1, 3) for p in (alone.oxygens, alone.guests))
    one, three = (
        cagefind.find_cages(frame) for frame in (alone, cagefind.Frame(oxygens, guests=guests))
    )
    assert three.guest_classes.tolist() == 3 * one.guest_classes.tolist()
    assert three.occupancies.sum() == 3 * one.occupancies.sum() > 0
