"""FSICA, its grid, and cagen."""

from collections import Counter

import numpy as np
import pytest

import cagefind
import reference
import reference_voids
from builders import EXAMPLES, crystal, cut_out, dodecahedron, jiggled, prism, water_sets
from cagefind import Bonds, Frame
from cagefind._search.settings import flag_of

FSICA = ["fsica", "fsica-grid"]


def counts_by_kind(source, method, **options):
    return Counter(
        (cage.type, cage.kind) for cage in cagefind.find_cages(source, method, **options)
    )


def wired(points, add=(), remove=()):
    """The bonds of up to 3 Å among some points, and changes to them."""
    frame = Frame(points)
    pairs = {tuple(pair) for pair in cagefind.find_bonds(frame, 3.0).pairs.tolist()}
    return Bonds(sorted(pairs - set(remove) | set(add)), frame)


def first_face(points):
    return cagefind.find_cages(Frame(points))[0].faces[0]


@pytest.mark.parametrize("method", FSICA)
class TestBuiltByHand:
    def test_prisms(self, method):
        assert counts_by_kind(Frame(prism(4, 2.85)), method) == {("4^6", "sec"): 1}
        assert counts_by_kind(Frame(prism(5, 2.85)), method) == {("4^5 5^2", "sec"): 1}

    def test_a_cube_too_small_for_a_guest(self, method):
        assert counts_by_kind(Frame(prism(4, 2.7)), method) == {}

    def test_adamantane(self, method):
        """The void of cubic ice."""
        tetrahedron = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
        points = 1.65 * np.vstack([tetrahedron, 2 * np.eye(3), -2 * np.eye(3)])
        cages = cagefind.find_cages(Frame(points), method)
        assert (cages.counts, cages.kinds.tolist()) == ({"[6^4]_6": 1}, ["fsic"])
        assert [*cages.zeta_v, *cages.zeta_e, *cages.zeta_c] == pytest.approx([0.4, 1, 0.4])

    def test_the_commonest_cage_of_the_liquid(self, method):
        """A triangular prism with a water in five of its edges."""
        corners = prism(3, 5.0) * [1, 1, 0.7]
        split = [(0, 1), (0, 2), (3, 4), (4, 5), (2, 5)]
        kept = [(1, 2), (3, 5), (0, 3), (1, 4)]
        middles = [(corners[a] + corners[b]) / 2 * [1.5, 1.5, 1] for a, b in split]
        pairs = kept + [(end, 6 + i) for i, edge in enumerate(split) for end in edge]
        assert counts_by_kind(Bonds(pairs, Frame([*corners, *middles])), method) == {
            ("[5^2 6^3]_5", "fsic"): 1
        }

    def test_a_water_inserted_into_an_edge(self, method):
        points = dodecahedron()
        a, b = sorted(first_face(points)[:2])
        points = np.vstack([points, 0.6 * (points[a] + points[b])])
        pairs = [
            pair
            for pair in cagefind.find_bonds(Frame(points[:20])).pairs.tolist()
            if pair != [a, b]
        ]
        bonds = Bonds([*pairs, (a, 20), (b, 20)], Frame(points))
        assert counts_by_kind(bonds, method) == {("[5^10 6^2]_1", "fsic"): 1}

    def test_one_four_edge_vertex(self, method):
        """A dodecahedron with one edge shrunk to a point."""
        points = dodecahedron()
        a, b = first_face(points)[:2]
        pairs = cagefind.find_bonds(Frame(points)).pairs
        pairs = np.where(pairs == b, a, pairs)
        points[a], points[b] = (points[a] + points[b]) / 2, 99
        assert counts_by_kind(Bonds(pairs[pairs[:, 0] != pairs[:, 1]], Frame(points)), method) == {
            ("4^2 5^10", "non-sec"): 1
        }

    def test_a_chord_comes_back_by_merging_its_triangle(self, method):
        face = first_face(dodecahedron())
        assert counts_by_kind(wired(dodecahedron(), add=[(face[0], face[2])]), method) == {
            ("5^12", "sec"): 1
        }

    def test_an_independent_triangle_stays(self, method):
        points = prism(3, 5.2) * [1, 1, 0.6]
        pairs = [(0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (3, 5), (0, 3), (1, 4), (2, 5)]
        assert counts_by_kind(Bonds(pairs, Frame(points)), method) == {("3^2 4^3", "sec"): 1}

    @pytest.mark.parametrize("walls", [[], [0], [0, 2]])
    def test_a_water_inside(self, method, walls):
        face = first_face(dodecahedron())
        points = np.vstack([dodecahedron(), [0.1, 0.2, 0.3]])
        cages = cagefind.find_cages(wired(points, add=[(face[i], 20) for i in walls]), method)
        assert cages.counts == {"5^12": 1}
        assert cages[0].enclosed_waters.tolist() == [20]

    def test_a_water_inside_an_incomplete_cage(self, method):
        points = dodecahedron()
        faces = cagefind.find_cages(Frame(points))[0].faces
        a, b = sorted(faces[0][:2])
        far = next(face for face in faces if a not in face and b not in face)
        pairs = [
            pair for pair in cagefind.find_bonds(Frame(points)).pairs.tolist() if pair != [a, b]
        ]
        points = np.vstack(
            [points, 0.6 * (points[a] + points[b]), 0.4 * points[list(far)].mean(axis=0)]
        )
        bonds = Bonds([*pairs, (a, 20), (b, 20), (far[0], 21), (far[2], 21)], Frame(points))
        assert counts_by_kind(bonds, method) == {("[5^10 6^2]_1", "fsic"): 1}


def test_the_voids_of_cubic_ice_are_just_too_small():
    ice = crystal("Ic")
    assert len(cagefind.find_cages(ice, "fsica")) == 0
    swollen = cagefind.find_cages(Frame(1.05 * ice.oxygens, box=1.05 * ice.box), "fsica")
    assert swollen.counts == {"[6^4]_6": 8}
    assert swollen.volumes.sum() == pytest.approx((1.05 * 6.36) ** 3)


def test_the_grid_agrees(methane, nucleation):
    both = either = 0
    for frame in (cut_out(methane, 32), cut_out(nucleation[2], 32), cut_out(nucleation[30], 32)):
        a, b = ({str(c) for c in water_sets(cagefind.find_cages(frame, m))} for m in FSICA)
        both, either = both + len(a & b), either + len(a | b)
    assert both >= 0.99 * either > 100


def test_no_plain_sec_is_hidden(nucleation, methane):
    for frame in [methane, *nucleation[::4]]:
        found = water_sets(cagefind.find_cages(frame, "fsica"))
        assert all(cage in found for cage in water_sets(cagefind.find_cages(frame, chords=0)))


def test_public_frames(public):
    frame = cagefind.read(public / "weidmann/equimolar_1_prd.gro.xz")
    assert Counter(cagefind.find_cages(frame, "fsica").kinds)["sec"] == 249
    for name in ("weidmann/excess_propane_1_prd3.gro.xz", "trace/H2O-CO2-260K-2500bar-4975.gro.xz"):
        commonest = list(cagefind.find_cages(cagefind.read(public / name), "fsica").counts)[:3]
        assert set(commonest) == {"[5^2 6^3]_5", "[5^2 6^4]_5", "[4^1 5^2 6^3]_4"}
    assert cagefind.find_cages(
        cagefind.read(public / "cagen/conf1_512-64.gro"), "cagen"
    ).counts == {"5^12 6^4": 1}


def test_the_grids_radius_limits_the_size():
    assert cagefind.find_cages(crystal("sII"), "fsica-grid", grid_radius=4.3).counts == {"5^12": 16}


def test_hydration_shells():
    shells = cagefind.find_hydration_shells(crystal("sI"))
    assert shells.zeta_c.tolist() == [1] * 8
    assert sorted(map(len, shells.waters)) == [20] * 2 + [24] * 6
    # Without one water, nine faces are left: 19 waters, of which 16 have three edges in them.
    opened = cagefind.find_hydration_shells(Frame(dodecahedron()[1:]), [[0, 0, 0], [50, 0, 0]])
    assert opened.zeta_v == pytest.approx([16 / 19, 0])
    assert opened.zeta_e == pytest.approx([18 / 27, 0])


def test_cagen_drops_open_shells_and_bent_rings():
    assert len(cagefind.find_cages(Frame(dodecahedron()[1:]), "cagen")) == 0
    noisy = jiggled(crystal("sI"), 0.1)
    assert len(cagefind.find_cages(noisy, "cagen")) == 8
    assert len(cagefind.find_cages(noisy, "cagen", deviation=0.02)) == 0


def test_the_cagen_command(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for _ in range(2):
        assert (
            cli(
                "cagen",
                "-f",
                EXAMPLES / "sII.cif",
                "-ring",
                4,
                8,
                100,
                "-hb",
                3.5,
                30,
                "-cage",
                1,
                85,
            ).status
            == 0
        )
    assert (tmp_path / "#conf~cage.dat.1#").read_text() == (tmp_path / "conf~cage.dat").read_text()
    assert (tmp_path / "conf~cage.dat").read_text().split() == [
        "#frame",
        "time(ps)",
        "total",
        "5^12",
        "5^12-6^4",
        "0",
        "nan",
        "24",
        "16",
        "8",
    ]
    rings = [
        line
        for line in (tmp_path / "conf~ring.pdb").read_text().splitlines()
        if line.startswith("HETATM")
    ]
    names = np.array([line[12:16].strip() for line in rings])
    points = np.array([line[30:54].split() for line in rings], dtype=float)
    assert np.linalg.norm(points[names == "H"] - points[names == "P"], axis=1) == pytest.approx(
        [1] * 160, abs=0.002
    )
    size = names.tolist().index("P")
    assert points[:size].mean(axis=0) == pytest.approx(points[size], abs=0.002)
    assert "CONECT" in (tmp_path / "conf~cage.pdb").read_text()

    files = ["-f", EXAMPLES / "methane.xtc", "-s", EXAMPLES / "methane.gro", "-od", "n.dat"]
    assert (
        cli("cagen", *files, "-wat", "SOL", "-oxy", "OW", "-ring", 4, 6, 1, "--frames", ":2").status
        == 0
    )
    assert len((tmp_path / "n.dat").read_text().splitlines()) == 3
    assert cli("cagen", *files, "-wat", "HOH").status == 1


@pytest.fixture(scope="module")
def disordered(methane, nucleation):
    sides = {10: 22, 12: 22, 14: 24, 15: 24, 18: 28, 20: 26, 39: 27}
    return [cut_out(methane, 30), *(cut_out(nucleation[i], side) for i, side in sides.items())]


@pytest.mark.filterwarnings("ignore:fsica is given rings of 4 to 6")
def test_non_secs_and_fsics_against_the_reference(disordered):
    kinds, most = Counter(), 14
    for frame in disordered:
        pairs = reference.bonds(frame)
        faces = [face for face, chords in reference.rings(frame, pairs).items() if chords == 0]
        found = {
            frozenset(map(reference.edges_of, cage.faces)): cage.kind
            for cage in cagefind.find_cages(frame, "fsica", rings=(4, 6))
        }
        # Larger cages are beyond the reference, but may be the rivals of smaller ones.
        candidates = reference_voids.candidates(frame, pairs, faces, most)
        candidates += [cage for cage in found if len(cage) > most]
        expected = reference_voids.without_repeats(frame.oxygens, candidates)
        assert found == {cage: reference_voids.kind_of(cage) for cage in expected}
        kinds.update(kind for cage, kind in found.items() if len(cage) <= most)
    assert kinds["non-sec"] >= 4
    assert kinds["fsic"] >= 30


def test_rings_through_a_small_cage_hide_it_from_cagen():
    """Ten chordless heptagons run round this prism, and their triangles cut through it."""
    frame = Frame(prism(5, 2.85))
    assert cagefind.find_rings(frame, (4, 7), chords=0).counts[7] == 10
    assert len(cagefind.find_cages(frame, "cagen")) == 0
    assert cagefind.find_cages(frame, "cagen", rings=(4, 6)).counts == {"4^5 5^2": 1}


def test_cagen_on_real_frames(methane, nucleation):
    """The counts are those of casting every ray at every ring within 14 Å."""
    frames = (methane, nucleation[30], nucleation[2])
    assert [len(cagefind.find_cages(frame, "cagen")) for frame in frames] == [416, 443, 92]
    ways = ({"threads": 1}, {"threads": 2, "block_size": 5})
    a, b = ([cage.faces for cage in cagefind.find_cages(methane, "cagen", **way)] for way in ways)
    assert a == b


@pytest.mark.parametrize(
    "options",
    [
        {"method": "cagen", "ray_offset": 0.5},
        {"method": "cagen", "ray_angle": 75},
        {"d1": 1.2},
        {"d2": 1.5},
        {"theta": 15},
    ],
)
def test_the_flags_for_rays_and_ring_filters(cli, methane, options):
    words = [word for key, value in options.items() for word in (flag_of(key), value)]
    (record,) = cli("find", EXAMPLES / "methane.gro", "--json", *words).records
    assert record["counts"] == cagefind.find_cages(methane, **options).counts
    assert record["counts"] != cagefind.find_cages(methane, options.get("method", "htr")).counts


def test_the_bond_angle_of_htrs_paper(methane):
    assert len(cagefind.find_cages(methane, angle=45)) == 267


@pytest.mark.parametrize("method", [*FSICA, "cagen"])
def test_a_network_without_positions_is_refused(method):
    with pytest.raises(cagefind.CagefindError, match="without a frame"):
        cagefind.find_cages(cagefind.find_bonds(crystal("sI")).pairs, method)
