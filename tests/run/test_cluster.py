"""Dask, with a real scheduler and two worker processes on this machine."""

import os
import signal

import pytest

import cagefind
from builders import EXAMPLES, NUCLEATION, crystal, dump_text

WORDS = [
    *[EXAMPLES / "methane.xtc"] * 12,
    "-s",
    EXAMPLES / "methane.gro",
    "--measure",
    "links,lifetimes",
]


def test_the_same_results(client):
    trajectory = cagefind.Trajectory(NUCLEATION)[3::9]
    assert list(cagefind.analyze(trajectory, "all", client=client)) == list(
        cagefind.analyze(trajectory, "all")
    )


def test_an_error_on_a_worker(client, tmp_path):
    text = (EXAMPLES / "methane.gro").read_text()
    (tmp_path / "a.gro").write_text(text * 2 + text.replace("4.087", "four."))
    with pytest.raises(cagefind.CagefindError, match="line 29005"):
        cagefind.analyze(tmp_path / "a.gro", output=tmp_path / "out", client=client)
    assert len(cagefind.load(tmp_path / "out")) == 2


def test_a_warning_on_a_worker(client, tmp_path):
    cell = crystal("sI", 2, 2, 2)
    text = dump_text([1] * len(cell), cell.oxygens, cell.box.diagonal())
    (tmp_path / "a.lammpstrj").write_text(text * 2 + text.replace("\n2 1 ", "\n1 1 "))
    with pytest.warns(cagefind.CagefindWarning, match="every row is kept"):
        assert len(cagefind.analyze(tmp_path / "a.lammpstrj", client=client)) == 3


def test_the_same_folder_although_a_worker_is_killed(client, cli, start, tmp_path):
    process = start(
        "find", *WORDS, "-o", tmp_path / "far", "--json", "--scheduler", client.scheduler.address
    )
    victim = next(iter(client.run(os.getpid).values()))
    process.stdout.readline()
    os.kill(victim, signal.SIGKILL)
    process.communicate(timeout=300)
    assert process.returncode == cli("find", *WORDS, "-o", tmp_path / "near").status == 0
    near = [path for path in (tmp_path / "near").rglob("*") if path.is_file()]
    assert len(near) == 24
    for path in near:
        assert (
            path.read_bytes()
            == (tmp_path / "far" / path.relative_to(tmp_path / "near")).read_bytes()
        )
