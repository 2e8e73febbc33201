"""Input and surroundings that once gave a traceback, bad JSON, or no end."""

import os
import shutil
import subprocess
import sys

import ase.io
import numpy as np
import pytest

import cagefind
from builders import EXAMPLES, METHANE, NUCLEATION, crystal
from cagefind import CagefindError

GRO = METHANE[2]
posix = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")


@pytest.mark.parametrize("method", ["htr", "ico", "fsica", "cagen"])
def test_waters_that_are_listed_twice(method, methane):
    twice = [np.vstack([each, each + 0.2]) for each in (methane.oxygens, methane.hydrogens)]
    with pytest.raises(CagefindError, match="overlap"):
        cagefind.find_cages(cagefind.Frame(*twice, methane.box), method)


def test_a_box_that_is_a_little_short(cli):
    assert "waters overlap" in cli("find", GRO, "--box", 51.48, 51.48, 49).err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--dt", "1e308"], "at most"),
        (["--timestep", "1e-320"], "at least"),
        (["--method", "fsica-grid", "--grid-spacing", "0.1"], "million points"),
    ],
)
def test_numbers_out_of_all_reason(cli, words, cause):
    outcome = cli("find", GRO, *words, "--json")
    assert (bool(outcome.status), outcome.out, cause in outcome.err) == (True, "", True)


def test_a_volume_out_of_all_reason():
    with pytest.raises(CagefindError, match="volume must be"):
        cagefind.nucleation_rate([([0, 1, 2], [0, 5, 99])] * 3, threshold=50, volume=1e-320)


@pytest.mark.parametrize("distance", [5, 13, 30, 100])
def test_a_wide_zone(distance):
    cell = crystal("sI", 1, 1, 12)
    frame = cagefind.Frame(cell.oxygens, box=cell.box, guests=[[0.1, 0.2, 0.3]], guest_names=["X"])
    sides = frame.box.diagonal()
    vectors = (cagefind.find_cages(frame).centres - frame.guests + sides / 2) % sides - sides / 2
    inside = np.count_nonzero(np.linalg.norm(vectors, axis=1) <= distance)
    assert len(cagefind.find_cages(frame, within=f"{distance} of X")) == inside


@posix
@pytest.mark.parametrize("redirection", [">&-", ">/dev/full"])
@pytest.mark.parametrize("words", ["--help", "--version", "find {}", "find {} --json"])
def test_an_output_that_takes_nothing(words, redirection):
    command = f"{sys.executable} -m cagefind {words.format(EXAMPLES / 'sI.cif')} {redirection}"
    done = subprocess.run(command, shell=True, capture_output=True, text=True)
    assert done.returncode == 1
    assert done.stderr.splitlines()[-1].startswith("cagefind: error: cannot write")


@posix
@pytest.mark.parametrize("redirection", ["2>&-", "2>/dev/full"])
def test_messages_that_go_nowhere(redirection):
    command = f"{sys.executable} -m cagefind find {EXAMPLES / 'sI.cif'} --json {redirection}"
    assert subprocess.check_output(command, shell=True, text=True).count("\n") == 1


@posix
@pytest.mark.parametrize("name", ["a.gif", "a.mp4"])
def test_a_movie_on_a_full_disk(cli, tmp_path, monkeypatch, name):
    words = "find", EXAMPLES / "sI.cif", "--write", tmp_path / name, "--dpi", 40
    (tmp_path / f"{name}.partial").symlink_to("/dev/full")
    assert f"error: cannot write {tmp_path / name}" in cli(*words).err
    monkeypatch.setattr("tempfile.TemporaryFile", lambda: open("/dev/full", "w+b"))  # noqa: SIM115
    assert "No space left" in cli(*words).err
    assert not list(tmp_path.iterdir())


def test_braces_in_a_folders_name(cli, tmp_path):
    folder = tmp_path / "a{}b"
    cli("find", NUCLEATION, "--frames", "0:3", "-o", folder)
    assert (
        cli("plot", folder, "counts").status == cli("plot", folder, "-o", folder / "x.png").status
    )
    assert [path.name for path in tmp_path.iterdir()] == ["a{}b"]
    assert {path.name for path in folder.rglob("*.png")} == {"counts.png", "x.png"}


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("cagefind._run.collector._FRAMES_PER_CHUNK", 10)
        cagefind.analyze(NUCLEATION, "guests,lifetimes", folder)
    return folder


@pytest.mark.parametrize("first", [0, 10, 30])
@pytest.mark.parametrize("harm", ["missing", "cut", "flipped"])
def test_a_folder_mends_itself(cli, whole, tmp_path, monkeypatch, first, harm):
    monkeypatch.setattr("cagefind._run.collector._FRAMES_PER_CHUNK", 10)
    folder = shutil.copytree(whole, tmp_path / "out")
    chunk = folder / "chunks" / f"{first:09d}.npz"
    data = bytearray(chunk.read_bytes())
    data[len(data) // 2] ^= 1
    chunk.unlink() if harm == "missing" else chunk.write_bytes(
        data[: 999 if harm == "cut" else None]
    )
    with pytest.raises(CagefindError, match=f"{first or ''}.*--resume redoes"):
        cagefind.load(folder).cages(first)
    if first:
        results = cagefind.load(folder)
        assert list(results[:first]) == list(cagefind.load(whole))[:first]
        assert len(results.cages(first - 1)) == results[first - 1]["total"]
    words = "--measure", "guests,lifetimes", "-o", folder, "--resume"
    assert "another input" in cli("find", EXAMPLES / "growth.lammpstrj.xz", *words).err
    assert f"after its first {first} frames" in cli("find", NUCLEATION, *words).err
    for path in filter(lambda path: path.is_file(), whole.rglob("*")):
        assert path.read_bytes() == (folder / path.relative_to(whole)).read_bytes(), path


def test_a_monitor_gives_up_no_chunk(tmp_path):
    folder, water = tmp_path / "out", ase.Atoms("O2", [[0, 0, 0], [2.8, 0, 0]])
    with cagefind.Monitor(water, output=folder) as monitor:
        monitor(water.positions)
    (folder / "chunks" / "000000000.npz").write_bytes(b"")
    with pytest.raises(CagefindError, match="no trajectory"):
        cagefind.Monitor(water, output=folder, resume=True)


def test_our_xyz_in_ase_and_a_slab_without_a_height(tmp_path):
    cell = crystal("sI", 2, 2, 2)
    arrays = {"guests": cell.guests, "guest_names": ["CH4"] * 64, "origin": [-3, 4, 5]}
    flat = cagefind.Frame(
        cell.oxygens, None, cell.box * [[1], [1], [0]], periodic=(1, 1, 0), **arrays
    )
    cages = cagefind.find_cages(flat)
    for name in ("a.xyz", "a.pdb", "a.gro"):
        cagefind.write_cages(tmp_path / name, cages)
        assert cagefind.read(tmp_path / name).box[2, 2] > 24
    assert ase.io.read(tmp_path / "a.xyz").symbols.count("O") == 368
    assert cagefind.read(tmp_path / "a.xyz").origin.tolist() == [-3, 4, 5]
