"""Guests, shapes, isomers, links, clusters, order parameters and additives."""

import hashlib
from collections import Counter, defaultdict

import networkx as nx
import numpy as np
import pytest

import cagefind
import reference
from builders import (
    EXAMPLES,
    atoms_of,
    changed,
    crystal,
    cut_out,
    dodecahedron,
    gro_text,
    jiggled,
    prism,
    with_hydrogens,
)
from cagefind import Frame

LINKS = {
    "sI": {
        ("5^12", 5, "5^12 6^2"): 24,
        ("5^12 6^2", 5, "5^12 6^2"): 24,
        ("5^12 6^2", 6, "5^12 6^2"): 6,
    },
    "sII": {("5^12", 5, "5^12"): 48, ("5^12", 5, "5^12 6^4"): 96, ("5^12 6^4", 6, "5^12 6^4"): 16},
    "sH": {
        ("4^3 5^6 6^3", 4, "4^3 5^6 6^3"): 3,
        ("4^3 5^6 6^3", 5, "5^12"): 12,
        ("4^3 5^6 6^3", 6, "5^12 6^8"): 6,
        ("5^12", 5, "5^12"): 6,
        ("5^12", 5, "5^12 6^8"): 12,
        ("5^12 6^8", 6, "5^12 6^8"): 1,
    },
}


@pytest.mark.parametrize("method", ["ico", "fsica"])
@pytest.mark.parametrize("repeat", [(1, 1, 1), (2, 3, 2)])
@pytest.mark.parametrize("name", LINKS)
def test_ideal_crystals(name, repeat, method):
    frame = crystal(name, *repeat)
    cages = cagefind.find_cages(frame, method)
    types = np.sort(np.asarray(cages.types)[cages.links.pairs], axis=1)
    found = Counter(zip(types[:, 0], cages.links.face_sizes, types[:, 1], strict=True))
    assert found == {link: count * np.prod(repeat) for link, count in LINKS[name].items()}
    assert cages.crystallinity == {"total": 1, "sI": 0, "sII": 0, "sH": 0} | {name: 1}
    assert (set(cages.structures), set(cages.isomers), set(cages.clusters)) == (
        {name},
        {"standard"},
        {0},
    )
    assert cages.volumes.sum() == pytest.approx(np.linalg.det(frame.box))
    assert cages.convex.all()
    assert sorted(cage.guests.item() for cage in cages) == list(range(len(frame.guests)))
    assert cagefind.find_rings(frame).planar_fraction == 1
    (nucleus,) = cagefind.find_nuclei(cages)
    assert (nucleus["radius"], nucleus["specific_surface"], nucleus["waters"]) == (
        None,
        0,
        len(frame),
    )


def test_links_are_the_shared_faces(nucleation):
    cages = cagefind.find_cages(nucleation[20], "fsica")
    owners = defaultdict(list)
    for i, cage in enumerate(cages):
        for face in cage.faces:
            owners[reference.edges_of(face)].append(i)
    graph = nx.Graph([(a, b) for pair in owners.values() for a in pair for b in pair if a < b])
    assert sorted(map(tuple, cages.links.pairs.tolist())) == sorted(
        tuple(sorted(edge)) for edge in graph.edges
    )
    graph.add_nodes_from(range(len(cages)))
    assert sorted(np.bincount(cages.clusters)) == sorted(map(len, nx.connected_components(graph)))


def test_two_large_cages_link_as_in_structure_one_only_if_turned_rightly():
    """Mirrored in a pentagon, a cage meets its image with their hexagons on the same edge."""
    cage = cagefind.find_cages(crystal("sI"))["51262"][0]
    alone = cagefind.find_cages(Frame(cage.positions))[0]
    face = list(next(face for face in alone.faces if len(face) == 5))
    points = cage.positions - cage.positions[face].mean(axis=0)
    normal = np.linalg.svd(points[face])[2][2]
    mirrored = np.delete(points - 2 * np.outer(points @ normal, normal), face, axis=0)
    twins = cagefind.find_cages(Frame(np.vstack([points, mirrored])), cutoff=3.1)
    assert (twins.counts, twins.links.structures.tolist()) == ({"5^12 6^2": 2}, ["amorphous"])
    (nucleus,) = cagefind.find_nuclei(twins)
    assert (nucleus["waters"], nucleus["links_per_cage"], nucleus["standard"]) == (43, 0.5, 2)
    assert nucleus["radius"] == pytest.approx(
        np.linalg.norm(twins.frame.oxygens - twins.frame.oxygens.mean(axis=0), axis=1).max()
    )
    assert nucleus["specific_surface"] == pytest.approx(
        (twins.areas.sum() - 2 * 13.4) / twins.volumes.sum(), rel=0.01
    )


def test_the_shape_of_a_regular_dodecahedron():
    cages = cagefind.find_cages(Frame(dodecahedron(2.8) + 7))
    measured = [cages.areas, cages.volumes, cages.vertex_radii, cages.face_radii]
    assert np.ravel(measured) == pytest.approx(
        [20.64573 * 2.8**2, 7.663119 * 2.8**3, 1.401259 * 2.8, 1.113516 * 2.8], rel=1e-6
    )
    assert cages.centres == pytest.approx(np.full((1, 3), 7))


def test_mean_shapes_are_those_of_fsicas_table():
    trajectory = cagefind.Trajectory(EXAMPLES / "methane.xtc", EXAMPLES / "methane.gro")
    table = cagefind.analyze(trajectory[::5], "shape").table("shape")
    for name, published in {
        "5^12": (3.899, 3.096, 160.2, 163.4),
        "5^12 6^2": (4.309, 3.562, 200.4, 230.5),
    }.items():
        means = [
            table[f"{name}.{key}"].mean()
            for key in ("vertex_radius", "face_radius", "area", "volume")
        ]
        assert means == pytest.approx(published, rel=0.03)


@pytest.mark.parametrize("count", range(6))
def test_any_number_of_guests(count):
    inside = np.random.default_rng(count).uniform(-1.5, 1.5, (count, 3))
    frame = Frame(dodecahedron(), box=[20, 20, 20], guests=np.vstack([inside + 40, [[9, 9, 9]]]))
    assert cagefind.find_cages(frame)[0].guests.tolist() == list(range(count))


def test_inside_means_inside_the_polyhedron():
    """Near a vertex a point is inside although further out than one beyond a face."""
    points = dodecahedron()
    middle = points[list(cagefind.find_cages(Frame(points))[0].faces[0])].mean(axis=0)
    frame = Frame(points, guests=[0.97 * points[3], 1.03 * middle, 1.96 * middle, [30, 0, 0]])
    assert cagefind.find_cages(frame).guest_classes.tolist() == [
        "guest",
        "adsorbed",
        "adsorbed",
        "gaseous",
    ]


def test_a_concave_cage():
    cages = cagefind.find_cages(prism_with_a_dent())
    assert (cages.convex.tolist(), cages[0].guests.tolist()) == ([False], [1])


def prism_with_a_dent():
    points = prism(6)
    pairs = cagefind.find_bonds(Frame(points)).pairs
    points[[0, 6], 0] = -0.5
    return cagefind.Bonds(pairs, Frame(points, guests=[[0.8, 0, 1.4], [-1.5, 0, 1.4]]))


def test_guest_records(methane, cli):
    (record,) = cli("find", EXAMPLES / "methane.gro", "--json", "--measure", "guests").records
    guests = record["guests"]
    assert guests["occupied"] + guests["empty"] == record["total"]
    assert sum(guests["classes"].values()) == 550
    assert guests["species"] == {"CH4": guests["classes"]["guest"]}
    assert sum(by_type["occupied"] for by_type in guests["types"].values()) == guests["occupied"]
    waters = {water for cage in cagefind.find_cages(methane) for water in cage.waters}
    assert guests["water_fraction"] == len(waters) / 3487
    near = (
        np.linalg.norm(
            reference.nearest(methane, methane.guests[:, None] - methane.oxygens), axis=2
        )
        <= 5.4
    )
    assert (
        cagefind.find_cages(methane)[:0].guest_classes.tolist()
        == np.where(near.sum(axis=1) >= 16, "aqueous", "gaseous").tolist()
    )


def test_a_strained_crystal():
    cell, stretch = crystal("sI"), np.array([1.22, 1, 1])
    strained = Frame(cell.oxygens * stretch, box=cell.box * stretch)
    assert cagefind.find_cages(strained, cutoff=3.5).counts == {"5^12 6^2": 6, "5^12": 2}


def test_isomer_codes_are_graph_isomorphism(methane, nucleation):
    examples = defaultdict(dict)
    for frame in (methane, nucleation[10], nucleation[39]):
        cages = cagefind.find_cages(frame, "fsica")
        for cage, code in zip(cages, cages.isomer_codes, strict=True):
            graph = nx.Graph(
                tuple(edge) for face in cage.faces for edge in reference.edges_of(face)
            )
            known = examples[cage.type]
            if code in known:
                assert nx.vf2pp_is_isomorphic(graph, known[code])
            else:
                assert not any(nx.vf2pp_is_isomorphic(graph, other) for other in known.values())
                known[code] = graph
    assert len(examples["5^12 6^4"]) == 2


def test_isomer_names_are_digests_of_their_codes(methane):
    cages = cagefind.find_cages(methane, "fsica")
    for name, code in zip(cages.isomers, cages.isomer_codes, strict=True):
        assert name in ("standard", "x" + hashlib.sha256(code.encode()).hexdigest()[:10])


def test_isomer_names_never_change(methane):
    cages = cagefind.find_cages(methane)
    assert Counter(cages["51264"].isomers) == {"standard": 5, "x2cb4fe90a7": 7}
    assert set(cages["4151062"].isomers) == {"xe773c26fa1"}


@pytest.mark.parametrize(
    ("name", "chill", "mcg"),
    [
        ("sI", "hydrate", 64),
        ("sII", "hydrate", 192),
        ("Ih", "hexagonal_ice", None),
        ("Ic", "cubic_ice", None),
    ],
)
def test_order_of_crystals(name, chill, mcg):
    frame = crystal(name, 2, 2, 2)
    order = cagefind.measure_order(frame)
    assert (order.chill[chill], order.mcg, order.mcg3, order.f4) == (len(frame), mcg, mcg, None)
    assert order.f3 < 0.01
    low, high = {"Ih": (-0.6, -0.4), "Ic": (-1.0001, -0.98)}.get(name, (0.88, 0.99))
    assert low < cagefind.measure_order(with_hydrogens(frame)).f4 < high


def test_order_against_plain_formulas(methane):
    frame = cut_out(methane, 24)
    frame = changed(
        frame,
        guests=methane.guests[
            (np.abs(methane.guests - frame.oxygens.mean(axis=0)) < 12).all(axis=1)
        ],
        guest_names="CH4",
    )
    order, graph = cagefind.measure_order(frame), nx.Graph(reference.bonds(frame, angle=None))
    o, h = frame.oxygens, frame.hydrogens

    def unit(vectors):
        return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)

    for water in (w for w in graph if len(graph[w]) > 1):
        arms = unit(o[list(graph[water])] - o[water])
        cosines = (arms @ arms.T)[np.triu_indices(len(arms), 1)]
        assert order.water_f3[water] == pytest.approx(
            np.mean((cosines * abs(cosines) + 1 / 9) ** 2)
        )

    def outer(a, b):
        return h[a, np.linalg.norm(h[a] - o[b], axis=1).argmax()] - o[a]

    torsions = [
        np.arccos(
            unit(np.cross(outer(a, b), o[b] - o[a])) @ unit(np.cross(outer(b, a), o[b] - o[a]))
        )
        for a, b in graph.edges
    ]
    assert order.f4 == pytest.approx(np.cos(3 * np.array(torsions)).mean())

    def between(a, b):
        near = (np.linalg.norm(o - a, axis=1) <= 6) & (np.linalg.norm(o - b, axis=1) <= 6)
        return (
            near & (unit(o - a) @ unit(b - a) >= 0.5**0.5) & (unit(o - b) @ unit(a - b) >= 0.5**0.5)
        ).sum()

    links = [
        sum(0 < np.linalg.norm(a - b) <= 9 and between(a, b) >= 5 for b in frame.guests)
        for a in frame.guests
    ]
    assert order.guest_links.tolist() == links
    assert max(links) >= 3


def test_order_of_public_frames(public):
    for name, f3, f4, planar in [
        ("htr/1242.gro.xz", 0.006, 0.91, 1),
        ("genice/CS2A.gro", 0.003, 0.97, 1),
        ("cagen/conf8_MH2.gro.xz", 0.016, 0.71, 0.94),
        ("weidmann/excess_propane_1_prd3.gro.xz", 0.07, -0.02, 0.14),
        ("pytim/water-small.gro", 0.10, 0.00, 0.14),
    ]:
        frame = cagefind.read(public / name)
        order = cagefind.measure_order(frame)
        assert (order.f3, order.f4) == (pytest.approx(f3, abs=0.005), pytest.approx(f4, abs=0.015))
        assert cagefind.find_rings(frame).planar_fraction == pytest.approx(planar, abs=0.05)


def test_a_profile_shows_a_slab():
    slab = crystal("sI", 2, 2, 2)
    cages = cagefind.find_cages(changed(slab, box=slab.box * [1, 1, 2]))
    profile = cagefind.measure_profile(cages, "z", 2)
    assert profile["position"] == pytest.approx([12.03, 36.09])
    assert (profile["cages"].tolist(), profile["waters"].tolist()) == ([len(cages), 0], [368, 0])
    assert profile["cage_density"] == pytest.approx([len(cages) / 2.406**3, 0], abs=0.03)
    assert np.isnan(profile["f3"][1])


@pytest.fixture
def doped(tmp_path):
    """sI in which one water is an ammonium ion, another a fluoride, and a third a methanol."""
    cell = jiggled(with_hydrogens(crystal("sI", 2, 2, 2)), 0.02)
    bonds = cagefind.find_bonds(cell)
    site = cell.oxygens[100]
    arms = np.vstack(
        [bonds.vectors[bonds.pairs[:, 0] == 100], -bonds.vectors[bonds.pairs[:, 1] == 100]]
    )
    atoms = [atom for atom in atoms_of(cell) if atom[2] not in (101, 203, 301)]
    atoms += [("NH4", "N", 900, site)] + [("NH4", "H", 900, site + arm / 2.8) for arm in arms]
    atoms += [("F", "F", 901, cell.oxygens[202])]
    atoms += [("MOH", "O", 902, cell.oxygens[300]), ("MOH", "HO", 902, cell.hydrogens[300, 0])]
    atoms += [("MOH", "C", 902, 1.5 * cell.hydrogens[300, 1] - 0.5 * cell.oxygens[300])]
    (tmp_path / "a.gro").write_text(gro_text(atoms, cell.box))
    return cagefind.read(tmp_path / "a.gro")


def test_additives_close_cages_that_are_counted_apart(doped):
    plain = cagefind.find_cages(doped)
    assert len(plain) == 64 - 12
    cages = cagefind.find_cages(doped, additives="nh4")
    assert {name: n for name, n in cages.counts.items() if name[0] != "a"} == plain.counts
    assert len(cages) == len(plain) + 4
    assert all(365 in cage.waters for cage in cages if cage.type.startswith("a-"))
    assert Counter(cages.guest_classes)["additive"] == 1
    assert cages.occupancies.sum() == len(cages)
    # Fluoride only accepts, and methanol donates once, so between them they mend one cage.
    assert len(cagefind.find_bonds(doped)) == 736 - 12
    more = cagefind.find_cages(doped, additives=["NH4", "F", "MOH"])
    assert len(more) == len(cages) + 1
    assert (
        len(cagefind.find_cages(doped, angle=None, additives="NH4,F,MOH", donors="F,MOH:O")) == 64
    )
    with pytest.raises(cagefind.CagefindError, match=r"--donors N9 .* H N"):
        cagefind.find_cages(doped, additives="NH4", donors="N9")


def test_urea_in_the_wall(public):
    frame = cagefind.read(public / "trace/45313.gro", guest_file=public / "trace/45313u.gro")
    counts = cagefind.find_cages(frame, additives="Urea").counts
    assert (sum(counts.values()), counts["a-4^1 5^10 6^3"]) == (79, 1)


@pytest.mark.parametrize("name", LINKS)
def test_links_by_kind(name):
    expected = {
        "sI": {"D-5-T": 24, "T-5-T": 24, "T-6-T": 6},
        "sII": {"D-5-D": 48, "D-5-H": 96, "H-6-H": 16},
        "sH": {"S-4-S": 3, "S-5-D": 12, "S-6-L": 6, "D-5-D": 6, "D-5-L": 12, "L-6-L": 1},
    }[name]
    kinds = cagefind.analyze(crystal(name), "links")[0]["links"]["kinds"]
    assert +Counter(kinds) == Counter(cagefind.find_cages(crystal(name)).link_kinds) == expected


def test_other_links_are_the_amorphous_ones(methane):
    cages = cagefind.find_cages(methane)[::2]
    assert ((cages.link_kinds == "other") == (cages.links.structures == "amorphous")).all()
    assert len(set(cages.link_kinds)) > 4


def test_dissolved_guests_and_cages_by_their_number_of_guests(nucleation):
    frame = nucleation[15]
    guests = cagefind.analyze(frame, "guests", method="fsica")[0]["guests"]
    cages = cagefind.find_cages(frame, "fsica")
    apart = reference.nearest(frame, frame.guests[:, None] - frame.oxygens)
    is_hydrated = (np.linalg.norm(apart, axis=2) <= 5.4).sum(axis=1) >= 16
    classes = cages.guest_classes
    assert guests["dissolved"] == (is_hydrated & (classes != "guest")).sum()
    assert guests["dissolved_adsorbed"] == (is_hydrated & (classes == "adsorbed")).sum() > 10
    assert list(guests["by_count"].values()) == np.bincount(cages.occupancies).tolist()
    assert guests["occupancy"] == pytest.approx((cages.occupancies > 0).mean())


def test_cages_with_several_guests():
    cell = crystal("sII")
    cages = cagefind.find_cages(cell)
    large = cages["5^12 6^4"].centres
    guests = np.vstack([large, large[:3] + 1, large[:3] - 1, cages["5^12"].centres[:4]])
    record = cagefind.analyze(changed(cell, guests=guests, guest_names=None), "guests")[0]["guests"]
    assert record["by_count"] == {"0": 12, "1": 9, "2": 0, "3": 3}
    assert [(each["multiple"], each["occupancy"]) for each in record["types"].values()] == [
        (0, 0.25),
        (3, 1),
    ]
    assert cagefind.analyze(crystal("Ih"), "guests")[0]["guests"]["occupancy"] is None


def test_the_dissolved_methane_of_a_public_solution(public):
    (record,) = cagefind.analyze(public / "cagen/conf7_MH1.gro.xz", "guests", method="fsica")
    assert (record["guests"]["dissolved"], record["guests"]["classes"]["aqueous"]) == (109, 15)


def test_the_radii_of_a_nucleus(nucleation):
    ragged = cagefind.analyze(nucleation[8], "clusters")[0]["clusters"]["nucleus"]
    assert (ragged["cages"], round(ragged["equivalent_radius"], 1)) == (71, 14.6)
    waters = crystal("sI", 5, 2, 2).oxygens
    rod = cagefind.Frame(waters)
    nucleus = cagefind.analyze(rod, "clusters")[0]["clusters"]["nucleus"]
    points = waters[cagefind.find_cages(rod).waters]
    offsets = points - points.mean(axis=0)
    moments = np.linalg.eigvalsh(offsets.T @ offsets / len(points))
    assert nucleus["radius"] == pytest.approx(np.linalg.norm(offsets, axis=1).max())
    assert nucleus["gyration_radius"] == pytest.approx(np.sqrt(moments.sum()))
    assert nucleus["asphericity"] == pytest.approx(
        1.5 * (moments**2).sum() / moments.sum() ** 2 - 0.5
    )
