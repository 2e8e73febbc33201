"""Bonds, rings, cups and SECs against their definitions and against known answers."""

import json
from collections import Counter

import networkx as nx
import numpy as np
import pytest

import cagefind
import reference
from builders import (
    CELL_COUNTS,
    DATA,
    EXAMPLES,
    changed,
    crystal,
    cut_out,
    dodecahedron,
    jiggled,
    prism,
    water_sets,
)


def check_against(frame, expected):
    bonds, cages = cagefind.find_bonds(frame), cagefind.find_cages(frame)
    rings = cagefind.find_rings(bonds, (3, 6)).counts
    assert (len(frame), len(bonds)) == (expected["waters"], expected["bonds"])
    assert {str(size): count for size, count in rings.items()} == expected["rings"]
    assert cages.counts == expected["counts"]
    assert water_sets(cagefind.find_cages(frame, "ico")) == water_sets(cages)


@pytest.mark.parametrize("name", ["methane.xtc", "nucleation.lammpstrj.xz"])
def test_every_frame_of_the_examples(name):
    topology = EXAMPLES / "methane.gro" if name.endswith("xtc") else None
    expected = json.loads((DATA / "own-expected.json").read_text())[name]
    for frame, record in zip(cagefind.Trajectory(EXAMPLES / name, topology), expected, strict=True):
        check_against(frame, record)


def test_public_frames(public):
    for name, (record,) in json.loads((public / "expected.json").read_text()).items():
        check_against(cagefind.read(public / name), record)


@pytest.mark.parametrize("method", ["ico", "htr", "fsica", "fsica-grid", "cagen"])
@pytest.mark.parametrize("name", CELL_COUNTS)
def test_one_unit_cell(name, method):
    assert cagefind.find_cages(crystal(name), method).counts == CELL_COUNTS[name]


def test_a_supercell():
    assert cagefind.find_cages(crystal("sI", 5, 8, 10)).counts == {"5^12": 800, "5^12 6^2": 2400}


@pytest.mark.parametrize("repeat", [(1, 1, 1), (8, 8, 8)])
@pytest.mark.parametrize("name", ["Ih", "Ic"])
def test_ice_has_hexagons_but_no_cages(name, repeat):
    ice = crystal(name, *repeat)
    assert cagefind.find_rings(ice).counts == {4: 0, 5: 0, 6: 2 * len(ice)}
    assert len(cagefind.find_cages(ice)) == 0


def test_defects_in_cubic_ice_do_not_start_an_endless_search():
    """Its sheets of hexagons can fold at every step."""
    ice = jiggled(crystal("Ic", 8, 8, 8), 0.3)
    assert cagefind.find_rings(ice).counts[5] > 0
    assert len(cagefind.find_cages(ice)) == 0


@pytest.fixture(scope="module")
def disordered(methane, nucleation):
    return {
        "amorphous": (cut_out(methane, 27), {}),
        "with chords": (cut_out(nucleation[30], 25), {}),
        "with triangles": (cut_out(nucleation[39], 22), {"rings": (3, 6)}),
        "no chords": (cut_out(nucleation[20], 27), {"chords": 0}),
        "heptagons": (cut_out(methane, 21), {"rings": (4, 7)}),
        "noisy sI": (jiggled(crystal("sI", 2, 2, 2), 0.24), {}),
        "noisy sH": (jiggled(crystal("sH", 3, 3, 3), 0.22), {}),
    }


@pytest.mark.parametrize(
    "case",
    [
        "amorphous",
        "with chords",
        "with triangles",
        "no chords",
        "heptagons",
        "noisy sI",
        "noisy sH",
    ],
)
def test_against_the_reference(disordered, case):
    frame, options = disordered[case]
    pairs = reference.bonds(frame)
    assert cagefind.find_bonds(frame).pairs.tolist() == pairs

    faces = reference.rings(frame, pairs, options.get("rings", (4, 6)))
    rings = cagefind.find_rings(frame, options.get("rings", (4, 6)))
    assert len(rings) == len(faces)
    assert dict(zip(map(reference.edges_of, rings), rings.has_chord, strict=True)) == faces

    expected = reference.without_repeats(frame, reference.secs(faces, options.get("chords", 3)))
    assert len(expected) > 3
    for method in ("ico", "htr"):
        cages = cagefind.find_cages(frame, method, **options)
        assert Counter(frozenset(map(reference.edges_of, c.faces)) for c in cages) == Counter(
            expected
        )


@pytest.mark.parametrize("chords", [0, 1, 3, 9])
def test_peeling_against_the_reference_where_waters_have_many_bonds(nucleation, chords):
    """Peeling tells only eight of a water's bonds apart. The extra ones here lead nowhere."""
    frame, random = cut_out(nucleation[30], 22), np.random.default_rng(chords)
    pairs = np.array(reference.bonds(frame))
    holders = np.repeat(random.permutation(len(frame))[: len(frame) // 2], 8)
    pairs = np.vstack([pairs, np.column_stack([holders, len(frame) + np.arange(len(holders))])])
    points = np.vstack([frame.oxygens, frame.oxygens[holders] + 0.5])
    order = random.permutation(len(points))
    frame, pairs = cagefind.Frame(points[order]), np.argsort(order)[pairs]
    faces = reference.rings(frame, pairs.tolist())
    assert np.mean(list(faces.values())) > 0.1  # or nothing would be peeled
    expected = reference.without_repeats(frame, reference.secs(faces, chords))
    cages = cagefind.find_cages(cagefind.Bonds(pairs, frame), chords=chords)
    assert {frozenset(map(reference.edges_of, cage.faces)) for cage in cages} == expected != set()


def test_cups_against_the_reference(methane):
    frame = cut_out(methane, 20)
    cups = cagefind.find_cups(frame, chords=99)
    faces = [reference.edges_of(ring) for ring in cups.rings]
    found = Counter((faces[cup.bottom], frozenset(faces[i] for i in cup.laterals)) for cup in cups)
    assert len(found) > 50
    assert found == Counter(reference.cups(faces))
    for cup in cups:
        bottom = cups.rings[cup.bottom]
        assert frozenset(bottom[:2]) in faces[cup.laterals[0]]


def test_each_ring_of_a_crystal_has_two_cups():
    cups = cagefind.find_cups(crystal("sI"))
    assert len(cups) == 2 * len(cups.rings) == 108


@pytest.mark.parametrize(
    ("distance", "bonded"), [(3.5, True), (3.5 - 1e-9, True), (3.5 + 1e-9, False)]
)
@pytest.mark.parametrize("origin", [0, 37.13, -512.7])
def test_the_cutoff_is_decided_in_double_precision(distance, bonded, origin):
    points = origin + np.array([[0, 0, 0], [0.6, 0.8, 0]]) * distance
    for box in (None, [20, 21, 22], [2000] * 3):
        assert len(cagefind.find_bonds(cagefind.Frame(points, box=box))) == bonded


@pytest.mark.parametrize(("degrees", "bonded"), [(30 - 1e-7, True), (30 + 1e-7, False)])
def test_either_water_may_donate(degrees, bonded):
    turn = np.radians(degrees)
    oxygens = np.array([[0, 0, 0], [2.8, 0, 0]])
    arms = np.array([[[np.cos(turn), np.sin(turn), 0], [0, 0, 1]], [[1, 0, 0], [0, 1, 0]]])
    for order in ([0, 1], [1, 0]):
        frame = cagefind.Frame(oxygens[order], (oxygens[:, None] + arms)[order])
        assert len(cagefind.find_bonds(frame)) == bonded
        assert len(cagefind.find_bonds(frame, angle=None)) == 1


def test_a_water_can_bond_to_its_own_images():
    frame = cagefind.Frame([[0, 0, 0]], box=[3, 3, 3])
    assert cagefind.find_bonds(frame).pairs.tolist() == [[0, 0]] * 3
    assert cagefind.find_cages(frame, rings=(4, 4)).counts == {"4^6": 1}


def test_a_cycle_round_the_box_is_no_ring():
    chain = cagefind.Frame([[2.8 * i, 0, 0] for i in range(5)], box=[14, 30, 30])
    assert (len(cagefind.find_bonds(chain)), len(cagefind.find_rings(chain))) == (5, 0)


def test_sides_that_do_not_repeat():
    slab = crystal("sI", 2, 2, 2)
    roomy = changed(slab, box=slab.box * [1, 1, 3])
    open_ended = cagefind.Frame(slab.oxygens, box=slab.box, periodic=(True, True, False))
    assert 0 < len(cagefind.find_cages(open_ended)) < 64
    assert water_sets(cagefind.find_cages(open_ended)) == water_sets(cagefind.find_cages(roomy))


@pytest.mark.parametrize("box", [None, [1e7] * 3, [1e5, 60, 1e9]])
def test_clusters_far_apart_in_empty_space(box):
    points = np.vstack(
        [dodecahedron() + offset for offset in ([0, 0, 0], [4e4, 20, 3e6], [-900, 0, 77])]
    )
    assert cagefind.find_cages(cagefind.Frame(points, box=box)).counts == {"5^12": 3}


@pytest.mark.parametrize("sides", range(3, 13))
@pytest.mark.parametrize("method", ["ico", "htr"])
def test_rings_of_every_size(sides, method):
    cages = cagefind.find_cages(cagefind.Frame(prism(sides)), method, rings=(3, 12), chords=0)
    assert [sorted(map(len, cage.faces)) for cage in cages] == [sorted([sides] * 2 + [4] * sides)]


def test_large_rings_in_a_whole_frame(methane):
    assert cagefind.find_cages(crystal("sII"), rings=(3, 8), chords=0).counts == CELL_COUNTS["sII"]
    flat = cagefind.find_cages(methane, rings=(4, 12), deviation=0.8)
    assert flat.counts["5^12"] == 86
    with pytest.raises(cagefind.CagefindError, match="explodes"):
        cagefind.find_cages(crystal("sI", 2, 2, 2), rings=(4, 12))


def test_a_network_given_as_pairs(methane):
    assert cagefind.find_cages(list(nx.dodecahedral_graph().edges)).counts == {"5^12": 1}
    pairs = cagefind.find_bonds(methane).pairs
    bonds = cagefind.Bonds(np.vstack([pairs[:, ::-1], pairs[:99]]), methane)
    assert water_sets(cagefind.find_cages(bonds)) == water_sets(cagefind.find_cages(methane))


def test_a_giant_cage():
    """Three leapfrog steps make C540 of a dodecahedron."""
    graph = nx.dodecahedral_graph()
    for _ in range(3):
        turn = nx.check_planarity(graph)[1]
        graph = nx.Graph(
            [((u, v), (v, u)) for u, v in turn.edges]
            + [((u, v), turn.next_face_half_edge(u, v)) for u, v in turn.edges]
        )
    pairs = list(nx.convert_node_labels_to_integers(graph).edges)
    assert cagefind.find_cages(pairs).counts == {"5^12 6^260": 1}


def test_a_melt_with_many_bonds(nucleation):
    rings = cagefind.find_rings(nucleation[0], cutoff=3.93)
    assert 2 * len(rings.bonds) / 3487 > 5.4
    assert water_sets(cagefind.find_cages(rings)) == water_sets(cagefind.find_cages(rings, "ico"))


def test_dense_nonsense_is_refused_with_its_cause(methane):
    in_nm = cagefind.Frame(methane.oxygens / 10, methane.hydrogens / 10, methane.box / 10)
    for frame, cutoff, cause in [
        (cagefind.Frame(np.zeros((200_000, 3))), 3.5, "overlap"),
        (methane, 12, "cutoff of 12 Å is too long"),
        (in_nm, 3.5, "nm"),
        (cagefind.Frame([[0, 0, 0], [1.65] * 3], box=[3.3] * 3), 3.0, "ice VII"),
        (cagefind.Frame(crystal("sI").oxygens / 10, box=[1.2] * 3), 3.5, "nm"),
    ]:
        with pytest.raises(cagefind.CagefindError, match=cause):
            cagefind.find_cages(frame, cutoff=cutoff)


def test_ring_filters():
    frame = crystal("sI")
    assert len(cagefind.find_cages(frame, d1=1.8, d2=2.6, theta=45)) == 8
    # A hexagon's long diagonals are about 5.5 Å, and a pentagon's 4.5 Å.
    assert cagefind.find_cages(frame, d2=1.0).counts == {"5^12": 2}
    assert len(cagefind.find_cages(frame, d1=0.8)) == 0
    bent = dodecahedron()
    bent[0] *= 1.4
    assert len(cagefind.find_cages(cagefind.Frame(bent), cutoff=3.9, theta=45)) == 1
    assert len(cagefind.find_cages(cagefind.Frame(bent), cutoff=3.9, theta=10)) == 0
    assert len(cagefind.find_cages(cagefind.Frame(bent), cutoff=3.9, deviation=0.1)) == 0
