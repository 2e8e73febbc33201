"""Block by block from disk, a frame gives the record that it gives in memory."""

import numpy as np
import pytest

import cagefind
from builders import EXAMPLES, atoms_of, crystal, dump_text, gro_text
from cagefind._run.out_of_core import search, spill


@pytest.fixture(autouse=True)
def blocks(monkeypatch, tmp_path):
    """A budget and a halo small enough to cut a small frame. Lists the blocks' sizes."""
    sizes, prepare = [], search.prepare

    def budget(self, *_):
        self.atoms, self.waters = 15_000, 9_000

    monkeypatch.setattr(spill.Budget, "__init__", budget)
    monkeypatch.setattr(search, "_HALO", 14 / 3.5)
    monkeypatch.setattr(
        search, "prepare", lambda *args: sizes.append(len(args[0])) or prepare(*args)
    )
    (tmp_path / "scratch").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "scratch"))
    yield sizes
    assert list((tmp_path / "scratch").iterdir()) == []


def check(cli, blocks, *words):
    whole, cut = (
        cli("find", *words, "--json", *more).records for more in ([], ["--max-memory", "1G"])
    )
    assert len(blocks) > 3
    assert max(blocks) <= 9_000
    for a, b in zip(whole, cut, strict=True):
        for name, means in a.pop("shape", {}).items():
            assert b["shape"][name] == pytest.approx(means)
        b.pop("shape", None)
        assert a == b


@pytest.mark.parametrize("method", ["ico", "htr"])
def test_a_repeated_frame(cli, blocks, method):
    check(
        cli,
        blocks,
        EXAMPLES / "methane.gro",
        "--repeat",
        2,
        2,
        2,
        "--method",
        method,
        "--measure",
        "shape,isomers",
    )


def test_a_triclinic_crystal_whose_cages_lie_on_the_cuts(cli, blocks):
    check(cli, blocks, EXAMPLES / "sH.cif", "--repeat", 8, 8, 8, "--method", "fsica")


def test_a_streamed_gro(cli, blocks, methane, tmp_path):
    large = methane.repeat(2, 1, 2)
    atoms = [(*atom[:3], atom[3] % large.box.diagonal()) for atom in atoms_of(large)]
    (tmp_path / "a.gro").write_text(gro_text(atoms, large.box, "t= 3") * 2)
    check(cli, blocks, tmp_path / "a.gro", "--frames", "1:")


@pytest.mark.parametrize("flags", ["pp pp pp", "pp pp ff", "ss ss ss"])
def test_a_streamed_dump_of_uneven_density(cli, blocks, tmp_path, flags):
    cell = crystal("sI", 7, 7, 7)
    order = np.random.default_rng(0).permutation(len(cell))
    lengths = cell.box.diagonal() * [1, 1, 3]
    text = dump_text([1] * len(cell), cell.oxygens[order] / lengths, lengths, flags=flags)
    (tmp_path / "a.dump").write_text(text.replace("x y z", "xs ys zs"))
    check(cli, blocks, tmp_path / "a.dump", "--water", 1)


@pytest.mark.parametrize(
    "words", ["--measure links", "--measure guests", "--measure all", "--method fsica-grid"]
)
def test_what_needs_the_whole_frame_is_refused(cli, words):
    outcome = cli(
        "find", EXAMPLES / "sI.cif", "--repeat", 8, 8, 8, "--max-memory", "1G", *words.split()
    )
    assert outcome.status == 1
    assert "needs the whole frame" in outcome.err


def test_a_frame_that_fits_has_every_measure(blocks):
    assert cagefind.analyze(EXAMPLES / "sI.cif", "all", max_memory="1G")[0]["links"]["total"] == 54
    assert blocks == []


def test_a_folder_of_counts_can_be_resumed_and_reported(cli, tmp_path):
    words = [
        "find",
        EXAMPLES / "sI.cif",
        "--repeat",
        7,
        7,
        7,
        "--max-memory",
        "1G",
        "-o",
        tmp_path / "out",
        "--resume",
    ]
    assert [cli(*words).status for _ in range(2)] == [0, 0]
    assert cagefind.load(tmp_path / "out").total.tolist() == [8 * 343]
    assert cli("report", tmp_path / "out").status == 0


def test_too_little_memory(cli, monkeypatch):
    monkeypatch.setattr(search, "_HALO", 30 / 3.5)
    assert (
        "too small"
        in cli("find", EXAMPLES / "sI.cif", "--repeat", 9, 9, 9, "--max-memory", "1G").err
    )
