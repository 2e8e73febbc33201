"""Code for the usual case gives what the plain code does, also where the case is not usual."""

import json
import pickle
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import cagefind
import reference
from builders import EXAMPLES, atoms_of, changed, gro_text, jiggled
from cagefind import _core
from cagefind._base.arrays import Rows
from cagefind._base.records import Records


def rings_of(bonds, largest):
    """Up to hexagons, with their chords. Asking for heptagons too takes the plain search."""
    rings = cagefind.find_rings(bonds, (3, largest))
    found = zip(map(reference.edges_of, rings), rings.has_chord.tolist(), strict=True)
    return sorted((sorted(map(sorted, edges)), chord) for edges, chord in found if len(edges) <= 6)


@given(seed=st.integers(0, 2**32), n_bonds=st.integers(40, 110), stride=st.sampled_from([1, 2**13]))
def test_short_rings_where_waters_are_crowded_or_share_their_tags(seed, n_bonds, stride):
    """Tags hold seven bonds, and repeat after 32,768 waters."""
    random = np.random.default_rng(seed)
    graph = nx.gnm_random_graph(40, n_bonds, seed)
    graph.add_edges_from((0, other) for other in range(1, 9))
    numbers = random.permutation(40)
    numbers = numbers % 10 * stride * 4 + numbers // 10
    pairs = numbers[[edge for edge in graph.edges if max(map(graph.degree, edge)) <= 12]]
    bonds = cagefind.Bonds(pairs.reshape(-1, 2))
    assert rings_of(bonds, 6) == rings_of(bonds, 7)


def wind(sizes):
    """How the faces of a polyhedron touch, from their sizes along a spiral. None if it is open."""
    graph, rim = nx.Graph([(0, 1)]), [0, 1]

    def is_full(face):
        return graph.degree(face) == sizes[face]

    for face in range(2, len(sizes) - 1):
        graph.add_edges_from([(face, rim[0]), (face, rim[-1])])
        for end in (0, -1, 0):
            while len(rim) > 1 and is_full(rim[end]):
                rim.pop(end)
                graph.add_edge(face, rim[end])
        rim.append(face)
    graph.add_edges_from((len(sizes) - 1, face) for face in rim)
    return graph if all(map(is_full, graph)) else None


def count_isomers(squares, hexagons):
    """Every polyhedron of so few faces has a spiral."""
    places, found = range(12 - squares + hexagons), []
    for small in combinations(places, squares):
        for large in combinations(set(places) - set(small), hexagons):
            graph = wind([5 - (i in small) + (i in large) for i in places])
            if graph and not any(nx.vf2pp_is_isomorphic(graph, other) for other in found):
                found.append(graph)
    return len(found)


@pytest.mark.parametrize(("squares", "most_hexagons"), [(0, 3), (1, 3), (2, 1), (3, 0)])
def test_the_types_that_have_one_isomer_by_definition(squares, most_hexagons):
    assert max(count_isomers(squares, n) for n in range(most_hexagons + 1)) == 1


def test_types_with_two_isomers_by_definition():
    assert count_isomers(0, 4) == count_isomers(2, 2) == 2


_WORDS = "0,1,2,9,10,11,99999,-0,-1,-2,/,:,*****,1 ,2 ,1 1,1 2,a1,a2,"
_FIELDS = st.sampled_from([word.rjust(5) for word in _WORDS.split(",")])


@given(st.lists(st.tuples(_FIELDS, _FIELDS), min_size=3, max_size=30))
@example([("   -0", "    9"), ("   -1", "    :"), ("   -2", "   10"), ("    1", "   11")])
def test_numbers_of_gro_lines_read_together_or_one_by_one(numbers):
    lines = [f"{residue}SOL     OW{atom}   1.000   2.000   3.000" for residue, atom in numbers]
    together, apart = _core.AtomScanner(), _core.AtomScanner()
    together.scan("".join(f"{line}\n" for line in lines).encode(), b"gro", 1, 0, 1)
    for line in lines:
        apart.scan(line.encode(), b"gro", 1, 0, 1)
    assert [a.tolist() for a in together.take(1)] == [a.tolist() for a in apart.take(1)]


@pytest.mark.parametrize("guest", ["CH4", 'C"/~\\', "Xé"])
@pytest.mark.parametrize("measures", ["guests,shape,isomers,order", "all"])
def test_lines_of_json_are_what_python_writes(cli, tmp_path, hydrate, guest, measures):
    """The melt has no cages, and so has nulls and empty objects."""
    frames = [changed(frame, guest_names=guest) for frame in (hydrate, jiggled(hydrate, 0.6))]
    path = tmp_path / "two.gro"
    text = "".join(gro_text(atoms_of(frame), frame.box) for frame in frames)
    path.write_text(text, encoding="latin-1")
    outcome = cli("find", path, "--measure", measures, "--profile", "z", "--json")
    expected = cagefind.analyze(path, measures, profile="z")
    assert len(outcome.records) == 2
    assert outcome.out.splitlines() == [json.dumps(record) for record in expected]


def test_json_of_many_types(cli):
    path, measures = EXAMPLES / "methane.gro", "guests,shape,isomers,links,clusters"
    outcome = cli("find", path, "--method", "fsica", "--measure", measures, "--json")
    assert outcome.out.strip() == json.dumps(cagefind.analyze(path, measures, method="fsica")[0])


@pytest.mark.parametrize("method", ["htr", "ico", "fsica", "cagen"])
def test_a_count_is_the_same_without_the_surfaces(method):
    frames = cagefind.Trajectory(EXAMPLES / "methane.xtc", EXAMPLES / "methane.gro")[:3]
    counted = cagefind.analyze(frames, method=method)
    for record, frame in zip(counted, frames, strict=True):
        assert record["counts"] == cagefind.find_cages(frame, method).counts


@pytest.mark.parametrize("options", [{}, {"gap": 2}, {"gap": 1, "method": "fsica"}])
def test_workers_that_compare_frames_leave_the_same_lives(options):
    """Frames in a list come one by one, so the tracker compares them itself."""
    frames = cagefind.Trajectory(EXAMPLES / "methane.xtc", EXAMPLES / "methane.gro")[:20]
    runs = [
        cagefind.analyze(each, "lifetimes", threads=1, **options) for each in (frames, [*frames])
    ]
    for name in ("cage_lives", "transformations", "guest_stays"):
        np.testing.assert_equal(*(dict(run.table(name)) for run in runs))
    assert len(runs[0].table("cage_lives")["cage"]) > 300


def test_the_columns_of_records_are_their_dictionaries():
    dicts = [
        {"a": 1, "b": {"c": None}, "counts": {"5^12": 2, "4^6": 0}},
        {},
        {"a": 2.5, "b": {"c": 3, "cc": 4}, "counts": {"5^12 6^2": 1, "5^12": 5}},
        {"a": 7, "list": [1.0, 2.0]},
    ]
    records = Records.from_dicts(dicts)
    assert records.column("a", absent=-1).tolist() == [1, -1, 2.5, 7]
    np.testing.assert_equal(records.column("b", "c", absent=0), [np.nan, 0, 3, 0])
    assert np.isnan(records.column("longer than any pointer that it has")).all()
    assert (records.count_of("b", "c"), records.count_of("b")) == (2, 0)
    assert [each.tolist() for each in records.items("list")] == [[3, 3], [1, 2]]
    assert records.cages_by_type() == {"5^12": 7, "5^12 6^2": 1}
    assert records.between(1, 3).cages_by_type() == {"5^12": 5, "5^12 6^2": 1}


def test_light_named_tuples_behave_as_typings():
    rows = Rows(np.array([0, 2]), np.array([4, 5]))
    assert pickle.loads(pickle.dumps(rows._replace(values=[6, 7]))).values == [6, 7]
    assert Rows._fields == ("offsets", "values")
    assert Rows.__doc__.startswith("Compressed sparse rows")
