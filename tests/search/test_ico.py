"""What ICO has of its own: its order of cages, their layers, and its cups."""

import json

import networkx as nx
import numpy as np
import pytest

import cagefind
from builders import EXAMPLES, METHANE, crystal, dodecahedron, prism
from cagefind import CagefindError, Frame


@pytest.mark.parametrize("options", [{}, {"chords": 0}, {"rings": (3, 6), "cutoff": 3.7}])
def test_the_cages_of_htr_in_its_order(methane, nucleation, options):
    for frame in (methane, *nucleation[::8], crystal("sH"), crystal("sI", 1, 2, 1)):
        ico, htr = (cagefind.find_cages(frame, method, **options) for method in ("ico", "htr"))
        assert [cage.faces for cage in ico] == [cage.faces for cage in htr]


def test_layers():
    cage = cagefind.find_cages(crystal("sI"))["51262"][0]
    sizes = [len(face) for face in cage.faces]
    layers = cage.layers(sizes.index(6))
    assert [[sizes[i] for i in layer] for layer in layers] == [[6], [5] * 6, [5] * 6, [6]]
    assert [len(layer) for layer in cage.layers(sizes.index(5))] == [1, 5, 6, 2]
    assert cage.layers(-1) == cage.layers(13)
    with pytest.raises(CagefindError, match="face"):
        cage.layers(14)


def test_the_layers_of_any_cage_have_each_face_once(methane):
    for cage in cagefind.find_cages(methane, "fsica")[::5]:
        layers = cage.layers(1)
        assert layers[0] == [1]
        assert sorted(i for layer in layers for i in layer) == list(range(len(cage.faces)))


def drawn(path):
    """The graph of a PDB file, with each atom's position."""
    graph = nx.Graph()
    for line in path.read_text().splitlines():
        if line.startswith("HETATM"):
            graph.add_node(int(line[6:11]), at=np.array(line[30:54].split(), float))
        elif line.startswith("CONECT"):
            graph.add_edge(int(line[6:11]), int(line[11:16]))
    return graph


def test_an_open_cup_is_written_with_its_rim(tmp_path):
    points = dodecahedron()
    top = points[list(cagefind.find_cages(Frame(points))[0].faces[0])].mean(axis=0)
    cups = cagefind.find_cups(Frame(points[np.argsort(-points @ top)[:15]], guests=[[0, 0, 0]]))
    cagefind.write_cages(tmp_path / "a.pdb", cups)
    assert (len(cups), len(drawn(tmp_path / "a.pdb")), drawn(tmp_path / "a.pdb").size()) == (
        1,
        15,
        20,
    )
    assert "IS 5^6\n" in (tmp_path / "a.pdb").read_text()


@pytest.mark.parametrize("extension", ["pdb", "gro", "ndx", "xvg", "xyz", "tcl"])
def test_cups_in_every_format_and_by_every_way(cli, tmp_path, methane, extension):
    a, b, c = (tmp_path / f"{name}.{extension}" for name in "abc")
    cagefind.write_cages(a, cagefind.find_cups(methane), ["5^6", "5^6 6^1"])
    cups = ["--cups", "--types", "5^6,5^6 6^1"]
    assert (
        cli("find", EXAMPLES / "methane.gro", "--write", b, *cups, "-o", tmp_path / "o").status == 0
    )
    assert cli("export", tmp_path / "o", c, *cups).status == 0
    assert a.read_text() == b.read_text()
    assert len(a.read_text().split()) == len(c.read_text().split()) > 20


def test_cups_are_whole_across_the_boundary(tmp_path):
    cagefind.write_cages(tmp_path / "a.pdb", cups := cagefind.find_cups(crystal("sI")))
    graph = drawn(tmp_path / "a.pdb")
    lengths = [np.linalg.norm(graph.nodes[a]["at"] - graph.nodes[b]["at"]) for a, b in graph.edges]
    assert lengths == pytest.approx([2.8] * len(lengths), abs=0.15)
    cagefind.write_cages(tmp_path / "a.xvg", cups)
    assert (tmp_path / "a.xvg").read_text().split()[-4:] == ["108", "72", "24", "12"]


def test_only_cages_and_cups_can_be_written(tmp_path):
    with pytest.raises(CagefindError, match="Cages or Cups"):
        cagefind.write_cages(tmp_path / "a.pdb", cagefind.find_rings(Frame(prism(5))))


def test_a_run_begun_with_one_resumes_with_the_other(cli, tmp_path):
    def run(folder, stop, *words):
        more = ["--measure", "lifetimes", "-o", tmp_path / folder, "--resume", *words]
        return cli("find", *METHANE, "--frames", f":{stop}", *more)

    assert [run("a", 3, "--method", "ico").status, run("a", 6).status, run("b", 6).status] == [
        0
    ] * 3
    assert run("a", 6, "--method", "ico").status == 0
    described = json.loads((tmp_path / "a" / "run.json").read_text())
    assert described["methods"] == [{"from": 0, "method": "ico"}, {"from": 3, "method": "htr"}]
    assert described["settings"]["method"] == "htr"
    for path in (tmp_path / "b").glob("*.csv"):
        assert path.read_bytes() == (tmp_path / "a" / path.name).read_bytes()
    assert "method htr, not fsica" in run("a", 9, "--method", "fsica").err
