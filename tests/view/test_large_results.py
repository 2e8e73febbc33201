"""Measures and files of frames that are large enough for threads to share them."""

import re

import numpy as np
import pytest

import cagefind
from builders import METHANE, NUCLEATION, atoms_of, changed, crystal, gro_text, with_hydrogens
from cagefind import Frame, Trajectory
from cagefind._view.writers import open_writers
from cagefind._view.writers.base import ExportOptions

FORMATS = ["pdb", "gro", "ndx", "xyz", "tcl", "xvg"]
pytestmark = pytest.mark.filterwarnings("ignore:PDB numbers only")


def unwrapped(frame, first):
    """A molecule that is wrapped round the box would change places with its copy in the next."""
    moves = {
        name: ((getattr(frame, name) - getattr(first, name)) / frame.box.diagonal()).round()
        @ frame.box
        for name in ("oxygens", "guests")
    }
    return changed(
        frame,
        oxygens=frame.oxygens - moves["oxygens"],
        hydrogens=frame.hydrogens - moves["oxygens"][:, None],
        guests=frame.guests - moves["guests"],
    )


def test_lives_in_a_repeated_box_are_those_of_one_box_repeated():
    wrapped = list(Trajectory(*METHANE[::2])[:5])
    frames = [unwrapped(frame, wrapped[0]) for frame in wrapped]
    small = cagefind.analyze(frames, "lifetimes", gap=1)
    one, three = (
        cagefind.analyze([f.repeat(4, 2, 2) for f in frames], "lifetimes", gap=1, threads=n)
        for n in (1, 3)
    )
    assert small[4]["lifetimes"]["deaths"] > 0
    for record, repeated in zip(small, three, strict=True):
        assert repeated["lifetimes"].pop("absence") == record["lifetimes"].pop("absence")
        assert repeated["lifetimes"] == {key: 16 * n for key, n in record["lifetimes"].items()}
    for name in ("cage_lives", "guest_stays", "transitions", "lifetime_distribution"):
        np.testing.assert_equal(one.table(name), three.table(name))
    for name in ("transitions", "lifetime_distribution"):
        assert np.array_equal(three.table(name)["count"], 16 * small.table(name)["count"])


@pytest.mark.parametrize("threads", [1, 3])
def test_thousands_of_nuclei_across_the_box_are_each_whole(threads):
    cages = cagefind.find_cages(crystal("sI", 3, 3, 3))
    middle = np.linalg.norm(cages.centres - 18, axis=1).argmin()
    pair = cages[next(link for link in cages.links.pairs if middle in link)]
    lump = cages.frame.oxygens[pair.waters]
    frame = Frame(lump % 22, box=[22, 22, 22]).repeat(14, 14, 14)
    nuclei = cagefind.find_nuclei(cagefind.find_cages(frame, threads=threads))
    radius = np.linalg.norm(lump - lump.mean(axis=0), axis=1).max()
    assert [(n["cages"], n["waters"]) for n in nuclei] == [(2, len(lump))] * 14**3
    assert [n["radius"] for n in nuclei] == pytest.approx([radius] * 14**3)


def test_one_cluster_fills_a_crystal():
    cells = crystal("sI", 14, 14, 14)
    for frame in (cells, Frame(cells.oxygens)):
        one, three = (cagefind.find_cages(frame, threads=n) for n in (1, 3))
        (nucleus,) = cagefind.find_nuclei(three)
        assert [nucleus] == cagefind.find_nuclei(one)
        walls = frame.oxygens[three.waters]
        assert nucleus["waters"] == len(walls)
        radius = np.linalg.norm(walls - walls.mean(axis=0), axis=1).max()
        assert nucleus["radius"] == (None if frame is cells else pytest.approx(radius))


def written(cli, folder, *words):
    folder.mkdir()
    paths = [folder / f"a.{extension}" for extension in FORMATS]
    assert cli("find", *words, *(w for path in paths for w in ("--write", path))).status == 0
    return {path.suffix: path.read_text() for path in paths}


def test_viewer_files_of_a_large_frame(cli, tmp_path):
    frame = with_hydrogens(crystal("sI")).repeat(11, 10, 10)
    (tmp_path / "in.gro").write_text(gro_text(atoms_of(frame), frame.box))
    one, three = (
        written(cli, tmp_path / str(n), tmp_path / "in.gro", "--threads", n) for n in (1, 3)
    )
    assert [name for name in one if one[name] != three[name]] == []

    drawn = cagefind.read(tmp_path / "3" / "a.gro")
    assert len(cagefind.find_cages(Frame(drawn.oxygens))) >= len(drawn.guests) == 8 * 1100
    serials = [int(line[15:20]) for line in three[".gro"].splitlines()[2:-1]]
    assert serials == [n % 100_000 for n in range(1, 3 * len(drawn) + 8 * 1100 + 1)]
    assert three[".pdb"].count("HETATM") == len(drawn) + 8 * 1100
    assert three[".xyz"].count("\n") == 2 + len(frame) + 2 * 8 * 1100
    group = re.search(r"frame0_cages \]([^[]*)", three[".ndx"])[1]
    assert len(set(group.split())) == len(group.split()) == 4 * len(frame)
    ends = np.array(re.findall(r"-?\d+\.\d\d\b", three[".tcl"].split("add {")[-1].split("}}")[0]))
    edges = ends.astype(float).reshape(-1, 2, 3)
    assert len(edges) > 2**14
    assert np.linalg.norm(edges[:, 0] - edges[:, 1], axis=1).max() < 3


def test_small_frames_are_written_in_order(cli, tmp_path):
    words = [NUCLEATION, "--frames", ":19", "-o"]
    one, three = (
        written(cli, tmp_path / str(n), *words, tmp_path / f"out{n}", "--threads", n)
        for n in (1, 3)
    )
    assert [name for name in one if one[name] != three[name]] == []
    assert re.findall(r"MODEL +(\d+)", three[".pdb"]) == [str(n) for n in range(1, 20)]
    for n in (1, 3):
        assert cli("export", tmp_path / "out1", tmp_path / f"{n}.pdb", "--threads", n).status == 0
    assert (tmp_path / "1.pdb").read_bytes() == (tmp_path / "3.pdb").read_bytes()
    assert cli("export", tmp_path / "out1", tmp_path / "0.pdb", "--threads", 0).status == 2


@pytest.mark.parametrize("whole_frames", [0, 2])
def test_an_interrupt_within_a_frame_leaves_whole_frames(hydrate, tmp_path, whole_frames):
    def broken_off(cages):
        yield b"TITLE     half a frame\n" * 10_000
        raise KeyboardInterrupt

    cages = cagefind.find_cages(hydrate)
    cagefind.write_cages(tmp_path / "whole.pdb", [cages] * whole_frames)
    with open_writers([str(tmp_path / "cut.pdb")], ExportOptions(), False) as (writer,):
        for _ in range(whole_frames):
            writer.add(cages)
        writer.frame_text = broken_off
        with pytest.raises(KeyboardInterrupt):
            writer.add(cages)
    texts = [path.read_text() for path in tmp_path.iterdir()]
    assert texts == texts[:1] * 2
    assert bool(texts) == bool(whole_frames)
