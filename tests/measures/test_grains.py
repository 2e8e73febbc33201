"""Grains, their orientations and boundaries, and the moves by which cages change."""

import itertools

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.spatial.transform import Rotation

import cagefind
from builders import DATA, EXAMPLES, NUCLEATION, changed, crystal, dodecahedron, jiggled
from cagefind import Frame, _core

GROUPS = {"sI": "O", "sII": "O", "sH": "D6"}


def ball(name, turn, radius=22):
    points = crystal(name, *{"sI": [5] * 3, "sII": [4] * 3, "sH": [6] * 3}[name]).oxygens
    points = points - points.mean(axis=0)
    return turn.apply(points[np.linalg.norm(points, axis=1) < radius])


def angle_between(name, first, second):
    return np.degrees(
        (first.inv() * second * Rotation.create_group(GROUPS[name])).magnitude().min()
    )


def orientations(run):
    grains = run.table("grain_list")
    return Rotation.from_quat(np.column_stack([grains[f"q{axis}"] for axis in "xyzw"]))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", GROUPS)
def test_two_noisy_grains_come_back(name, seed):
    turns = Rotation.random(2, random_state=seed)
    left, right = ball(name, turns[0]), ball(name, turns[1])
    points = np.vstack([left[left[:, 0] < 12], right[right[:, 0] > -12] + [27, 0, 0]])
    run = cagefind.analyze(jiggled(Frame(points), 0.12, seed), "grains")
    grains, boundaries = run.table("grain_list"), run.table("grain_boundaries")
    assert list(grains["crystal"]) == [name] * 2
    found = orientations(run)[np.argsort(grains["x"])]
    assert max(angle_between(name, a, b) for a, b in zip(found, turns, strict=True)) < 0.5
    wanted = angle_between(name, turns[0], turns[1])
    assert list(boundaries["disorientation"]) == [pytest.approx(wanted, abs=0.5)]


def test_a_hot_crystal_is_one_grain_and_an_amorphous_solid_none(nucleation):
    run = cagefind.analyze(DATA / "crystal.xtc", "grains", topology=DATA / "crystal.gro.xz")
    assert {each["grains"]["count"] for each in run} == {1}
    assert set(run.table("grain_list")["grain"]) == {run.table("grain_list")["grain"][0]}
    assert cagefind.analyze(nucleation[len(nucleation) // 2], "grains")[0]["grains"]["count"] == 0


@pytest.mark.parametrize("name", ["HS-I", "TS-I"])
def test_a_rare_crystal_is_wholly_what_it_is(name, tmp_path):
    run = cagefind.analyze(DATA / f"{name}.xyz.xz", "grains,links", tmp_path)
    assert set(run.table("each_cage")["crystal"]) == {name}
    assert (run[0]["grains"]["count"], run[0]["grains"]["largest"]) == (1, run[0]["total"])
    assert any("crystallinity" in note for note in run.notes)


def test_hexagonal_sii_is_twins():
    boundaries = cagefind.analyze(DATA / "hexagonal-sII.xyz.xz", "grains").table("grain_boundaries")
    assert list(boundaries["twin"]) == [1] * 4
    assert boundaries["disorientation"] == pytest.approx(60, abs=1)


@pytest.fixture(scope="module")
def polycrystal():
    return list(cagefind.Trajectory(EXAMPLES / "polycrystal.lammpstrj.xz"))


def test_a_polycrystal_keeps_its_grains_under_strain(polycrystal):
    run = cagefind.analyze(polycrystal, "grains", threads=3)
    grains, boundaries = run.table("grain_list"), run.table("grain_boundaries")
    assert np.unique(grains["grain"], return_counts=True)[1].tolist() == [len(polycrystal)] * 4
    angles = np.sort(boundaries["disorientation"][boundaries["frame"] == 0])
    assert angles == pytest.approx([22.8, 30.2, 37.2, 39.1, 43.8, 57.4], abs=3)
    assert list(cagefind.analyze(polycrystal, "grains", threads=1)) == list(run)


def test_orientations_turn_with_the_frame_in_any_order_of_atoms(polycrystal):
    frame, turn = polycrystal[0], Rotation.random(random_state=7)
    shuffled = np.random.default_rng(0).permutation(frame.oxygens)
    other = Frame(turn.apply(shuffled), box=turn.apply(frame.box.copy()))
    runs = [cagefind.analyze(each, "grains") for each in (frame, other)]
    assert runs[0][0]["grains"] == runs[1][0]["grains"]
    before, after = map(orientations, runs)
    assert all(min(angle_between("sI", turn * a, b) for b in after) < 0.05 for a in before)


def relaxed(graph):
    """The waters of a polyhedron, with edges of 2.8 Å. Those that are not in it lie far away."""
    nodes = sorted(graph)
    steps = nx.floyd_warshall_numpy(graph, nodes)
    start = np.linalg.eigh(nx.laplacian_matrix(graph, nodes).toarray())[1][:, 1:4] * 11

    def strain(flat):
        points = flat.reshape(-1, 3)
        apart = np.linalg.norm(points[:, None] - points, axis=2)
        return ((apart - 2.8)[steps == 1] ** 2).sum() + ((apart - 4.5)[steps == 2] ** 2).sum() / 5

    points = np.array([[50.0 + 10 * i, 0, 0] for i in range(22)])
    points[nodes] = minimize(strain, start.ravel(), tol=1e-2).x.reshape(-1, 3)
    return points


def moved(move):
    points = dodecahedron()
    pairs = itertools.combinations(range(20), 2)
    before = nx.Graph(p for p in pairs if np.linalg.norm(np.subtract(*points[list(p)])) < 3)
    after = before.copy()
    a, b, c, d, e = next(nx.simple_cycles(before, 5))
    if move in ("insertion", "removal"):  # a new edge across a face
        after.remove_edges_from([(a, b), (c, d)])
        after.add_edges_from([(a, 20), (20, b), (c, 21), (21, d), (20, 21)])
    if move in ("rotation", "compound"):  # the edge b-c turns, and its ends swap a neighbour
        (outer,) = set(before[c]) - {b, d}
        after.remove_edges_from([(a, b), (c, outer)])
        after.add_edges_from([(a, c), (b, outer)])
    if move in ("exchange", "compound"):
        after = nx.relabel_nodes(after, {e: 20})
    return (after, before) if move == "removal" else (before, after)


@pytest.mark.parametrize("move", ["insertion", "removal", "rotation", "exchange", "compound"])
def test_each_move_on_an_ideal_cage(move):
    before, after = (Frame(relaxed(graph)) for graph in moved(move))
    frames = [changed(each, time=float(i)) for i, each in enumerate([before] * 4 + [after] * 4)]
    table = cagefind.analyze(frames, "lifetimes").table("transformations")
    assert (list(table["move"]), list(table["count"])) == ([move], [1])
    grown, turned = "4^1 5^10 6^2", "4^2 5^8 6^2"
    types = {"insertion": grown, "rotation": turned, "compound": turned}
    assert table["to_type"][0] == types.get(move, "5^12")


def test_a_move_in_a_box_so_small_that_a_cage_has_a_bond_twice():
    graphs = moved("rotation")
    lost = next(edge for edge in graphs[0].edges if not graphs[1].has_edge(*edge))
    steps = dict(nx.shortest_path_length(graphs[0]))
    opposite = {max(steps[end], key=steps[end].get): end for end in lost}
    vertices = sorted(range(20), key=lambda vertex: opposite.get(vertex, vertex))
    tracker = _core.Tracker(0)
    for name, graph in zip((b"before", b"after"), graphs, strict=True):
        plane, seen = nx.check_planarity(graph)[1], set()
        faces = [plane.traverse_face(*edge, seen) for edge in plane.edges if edge not in seen]
        cage = {
            "cage_sizes": [20],
            "cage_waters": [opposite.get(vertex, vertex) for vertex in vertices],
            "cage_faces": [len(faces)],
            "face_sizes": [*map(len, faces)],
            "face_corners": [vertices.index(vertex) for face in faces for vertex in face],
        }
        ones = dict.fromkeys(("types", "kinds", "cage_guest_counts", "periodic_rows"), (0,))
        nones = [
            "cage_guests",
            "guest_species",
            "bonds",
            "water_positions",
            "guest_positions",
            "box_rows",
        ]
        numbers = cage | ones | dict.fromkeys(nones, ()) | {"n_waters": [20], "after_break": [0]}
        names = {"type_names": np.array([name]), "species_names": np.array([], "S")}
        events = tracker.replay({key: np.array(x, "u1") for key, x in numbers.items()} | names)
    assert [_core.MOVES[move] for move in events["transitions"]["move"]] == ["rotation"]


def test_moves_account_for_every_transition():
    run = cagefind.analyze(NUCLEATION, "lifetimes", dt=1)
    moves = run.table("transformations")
    assert moves["count"].sum() == run.table("transitions")["count"].sum() > 100
