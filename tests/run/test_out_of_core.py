"""Block by block from disk, a frame gives the record that it gives in memory."""

import numpy as np
import pytest

import cagefind
from builders import EXAMPLES, NUCLEATION, atoms_of, changed, crystal, dump_text, gro_text, jiggled
from cagefind._run.out_of_core import search

MEASURES = ["--measure", "guests,shape,isomers,links,clusters,order", "--profile", "y"]
# This leaves room for 75,000 molecules with measures, and 116,000 without.
LIMIT = ["--max-memory", "140M"]


@pytest.fixture(autouse=True)
def blocks(monkeypatch, tmp_path):
    """Lists the molecules of each block. The halo and the budget are the real ones."""
    sizes, prepare = [], search.prepare

    def noting(frame, *more):
        sizes.append(len(frame) + len(frame.guests))
        return prepare(frame, *more)

    monkeypatch.setattr(search, "prepare", noting)
    (tmp_path / "scratch").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "scratch"))
    yield sizes
    assert list((tmp_path / "scratch").iterdir()) == []


def assert_close(a, b):
    """Sums taken in another order differ in their last digits."""
    if isinstance(a, dict):
        assert list(a) == list(b)
        for key in a:
            assert_close(a[key], b[key])
    elif isinstance(a, list):
        assert_close(dict(enumerate(a)), dict(enumerate(b)))
    elif isinstance(a, float):
        assert b == pytest.approx(a, rel=1e-9, abs=1e-12)
    else:
        assert (type(a), a) == (type(b), b)


def check(cli, blocks, *words):
    whole, cut = (cli("find", *words, "--json", *more).records for more in ([], LIMIT))
    assert len(blocks) > 2
    assert max(blocks) <= (75_000 if "--measure" in words else 117_000)
    for a, b in zip(whole, cut, strict=True):
        assert_close(a, b)
    return cut[0]


def write_dump(path, frame, flags="pp pp pp", order=slice(None)):
    """Of one-site water and guests."""
    types = np.repeat([1, 2], [len(frame), len(frame.guests)])
    points = np.vstack([frame.oxygens, frame.guests])
    lines = dump_text(types, points, frame.box.diagonal(), flags=flags).splitlines(keepends=True)
    path.write_text("".join([*lines[:9], *np.array(lines[9:])[order]]))
    return [path, "--water", 1]


def test_counts_alone(cli, blocks):
    check(cli, blocks, EXAMPLES / "methane.gro", "--repeat", 4, 4, 3, "--method", "ico")


@pytest.mark.parametrize("method", ["htr", "fsica"])
def test_every_measure_of_an_amorphous_solid(cli, blocks, method):
    words = ["--repeat", 7, 2, 2, "--method", method, *MEASURES]
    record = check(cli, blocks, EXAMPLES / "methane.gro", *words)
    assert record["clusters"]["nucleus"]["cages"] > 5000
    assert record["clusters"]["nucleus"]["radius"] is None


def test_many_small_nuclei(cli, blocks):
    words = ["--frames", "6:7", "--repeat", 5, 5, 1, *MEASURES]
    record = check(cli, blocks, NUCLEATION, *words)
    assert record["clusters"]["nuclei"] >= 25
    assert record["clusters"]["nucleus"]["radius"] > 0


def test_a_triclinic_crystal_whose_cages_lie_on_the_cuts(cli, blocks):
    record = check(cli, blocks, EXAMPLES / "sH.cif", "--repeat", 14, 14, 12, *MEASURES)
    assert record["links"]["structures"]["sH"] == 6 * 14 * 14 * 12


def test_a_box_thinner_than_a_cage(cli, blocks, tmp_path):
    sheet = jiggled(crystal("sI", 50, 40, 1), 0.1)
    check(cli, blocks, *write_dump(tmp_path / "a.dump", sheet), *MEASURES)


@pytest.mark.parametrize("flags", ["pp pp pp", "pp pp ff", "ss ss ss"])
def test_a_streamed_crystallite_in_its_gas(cli, blocks, tmp_path, flags):
    """It lies across the cuts, and some blocks have only guests."""
    solid = jiggled(crystal("sI", 180, 7, 7), 0.15)
    lengths, generator = solid.box.diagonal() + np.array([9, 9, 300]), np.random.default_rng(0)
    gas = generator.uniform([0, 0, 120], lengths - 10, (20_000, 3))
    guests = np.vstack([solid.guests, gas])
    frame = cagefind.Frame(solid.oxygens, box=lengths, guests=guests)
    order = generator.permutation(len(frame) + len(guests))
    record = check(cli, blocks, *write_dump(tmp_path / "a.dump", frame, flags, order), *MEASURES)
    assert record["clusters"]["nucleus"]["radius"] > 250
    assert record["guests"]["classes"]["gaseous"] > 19_000


def carbon_dioxide(frame):
    """The frame's atoms, with a molecule of three atoms for each guest."""
    atoms, arm = atoms_of(changed(frame, guests=None, guest_names=None)), np.array([0.7, 0.6, 0.7])
    for number, centre in enumerate(frame.guests, len(frame) + 1):
        sites = {"C": centre, "O1": centre + arm, "O2": centre - arm}
        atoms += [("CO2", name, number, site) for name, site in sites.items()]
    return [(*atom[:3], atom[3] % frame.box.diagonal()) for atom in atoms]


@pytest.fixture(scope="module")
def large_gro(methane, tmp_path_factory):
    """With more atoms of guests than are recognised at once."""
    solid, path = methane.repeat(4, 3, 3), tmp_path_factory.mktemp("large") / "a.gro"
    gas = np.indices((30, 25, 45)).reshape(3, -1).T * 5.5 + [0, 0, solid.box[2, 2] + 8]
    guests = np.vstack([solid.guests, gas])
    frame = changed(solid, box=solid.box + np.diag([0, 0, 260]), guests=guests, guest_names=None)
    path.write_text(gro_text(carbon_dioxide(frame), frame.box, "t= 3"))
    return path, len(guests)


def test_a_streamed_gro_with_guests_of_several_atoms(cli, blocks, large_gro):
    path, n_guests = large_gro
    record = check(cli, blocks, path, "--angle", "none", *MEASURES)
    assert sum(record["guests"]["classes"].values()) == n_guests
    assert record["order"]["f4"] > 0.3


def test_guests_whose_atoms_are_far_apart_in_the_file_are_refused(cli, large_gro, tmp_path):
    title, count, *atoms, box = large_gro[0].read_text().splitlines(keepends=True)
    atoms.sort(key=lambda line: line[10:15] if "CO2" in line else "")
    (tmp_path / "a.gro").write_text("".join([title, count, *atoms, box]))
    assert "must stand together" in cli("find", tmp_path / "a.gro", *LIMIT, *MEASURES).err


@pytest.mark.parametrize("words", ["--measure lifetimes", "--measure all", "--method fsica-grid"])
def test_what_needs_the_whole_frame_is_refused(cli, words):
    outcome = cli("find", EXAMPLES / "sI.cif", "--repeat", 15, 15, 15, *LIMIT, *words.split())
    assert outcome.status == 1
    assert "needs the whole frame" in outcome.err


def test_a_frame_that_fits_has_every_measure(blocks):
    assert cagefind.analyze(EXAMPLES / "sI.cif", "all", max_memory="1G")[0]["links"]["total"] == 54
    assert blocks == []


def test_its_folder_can_be_resumed_and_reported(cli, tmp_path):
    words = ["--repeat", 12, 12, 12, *LIMIT, *MEASURES, "-o", tmp_path / "out", "--resume"]
    assert [cli("find", EXAMPLES / "sI.cif", *words).status for _ in range(2)] == [0, 0]
    results = cagefind.load(tmp_path / "out")
    assert results.total.tolist() == [8 * 12**3]
    assert results.table("box")["a"] == pytest.approx([12 * crystal("sI").box[0, 0]])
    assert cli("report", tmp_path / "out").status == 0


def test_too_little_memory(cli):
    outcome = cli("find", EXAMPLES / "sI.cif", "--repeat", 15, 15, 15, "--max-memory", "10M")
    assert "too small" in outcome.err
