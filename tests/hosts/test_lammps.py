import json
import os
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import cagefind
from builders import EXAMPLES, crystal, jiggled, with_hydrogens
from cagefind.lammps import CageMonitor

MEASURES = "guests,links,order,steinhardt,network,ice"


@pytest.fixture
def lmp(host, tmp_path):
    """Three-site water and guests in a skewed box, with ids that are shuffled and have gaps."""
    frame = jiggled(with_hydrogens(crystal("sH", 2, 2, 3)), 0.05)
    (a, _, _), (xy, b, _), (_, _, c) = frame.box
    waters = np.concatenate([frame.oxygens[:, None], frame.hydrogens], axis=1).reshape(-1, 3)
    positions, n = np.vstack([waters, frame.guests]), len(frame)
    types = [1, 2, 2] * n + [3] * len(frame.guests)
    molecules = [*np.arange(n).repeat(3) + 1, *range(n + 1, n + 1 + len(frame.guests))]
    ids = 3 * np.random.default_rng(0).permutation(len(types)) + 5
    rows = (
        f"{i} {m} {t} 0 {x} {y} {z}"
        for i, m, t, (x, y, z) in zip(ids, molecules, types, positions, strict=True)
    )
    (tmp_path / "data").write_text(
        f"sH\n\n{len(types)} atoms\n4 atom types\n0 {a} xlo xhi\n0 {b} ylo yhi\n"
        f"-4 {c - 4} zlo zhi\n"
        f"{xy * (1 - 1e-9)} 0 0 xy xz yz\n\n"
        "Masses\n\n1 15.999\n2 1.008\n3 16.043\n4 44.01\n\nAtoms # full\n\n"
        + "\n".join(rows)
        + "\n"
    )
    made = host("lammps").lammps(cmdargs=["-screen", "none", "-log", "none"])
    made.commands_list(
        [
            "units real",
            "atom_style full",
            "atom_modify sort 5 2.0",
            f"read_data {tmp_path / 'data'}",
            "pair_style zero 4",
            "pair_coeff * *",
            "velocity all create 2 1 loop local",
            "velocity all set 0.2 0.1 0 sum yes",
            "timestep 0.5",
            "fix 1 all nve",
        ]
    )
    yield made
    made.close()


def test_a_record_is_that_of_the_saved_frame(lmp, cli, assert_same, tmp_path):
    with CageMonitor(lmp, MEASURES + ",lifetimes", tmp_path / "out") as monitor:
        before = lmp.numpy.extract_atom("id")[:100].tolist()
        records = list(monitor.run(50, every=20))
    assert lmp.numpy.extract_atom("id")[:100].tolist() != before
    assert [record["time"] for record in records] == pytest.approx([0.01, 0.02, 0.025])
    assert [(r["total"], r["lifetimes"]["deaths"]) for r in records] == [(72, 0)] * 3
    assert list(cagefind.load(tmp_path / "out")) == records

    dump = tmp_path / "a.lammpstrj"
    lmp.command(f"write_dump all custom {dump} id mol type mass x y z modify format float %.17g")
    del records[-1]["lifetimes"]
    assert_same(records[-1], cli("find", dump, "--measure", MEASURES, "--json").records[0])


def test_lammps_calls_it(lmp, monkeypatch):
    import __main__

    monitor, records = CageMonitor(lmp), []
    monkeypatch.setattr(__main__, "analyse", lambda _: records.append(monitor()), raising=False)
    lmp.commands_list(["fix 2 all python/invoke 10 end_of_step analyse", "run 30"])
    assert [(r["time"], r["total"]) for r in records] == [
        (pytest.approx(0.005 * i), 72) for i in (1, 2, 3)
    ]


def test_reduced_units_are_refused(host):
    with pytest.raises(cagefind.CagefindError, match="not lj"):
        CageMonitor(host("lammps").lammps(cmdargs=["-screen", "none", "-log", "none"]))


def test_the_example(host, capsys, tmp_path, monkeypatch):
    host("lammps")
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(EXAMPLES / "inside" / "with_lammps.py"))
    assert "stopped at" in capsys.readouterr().out
    assert cagefind.load("thawed")[0]["ice"]["cubicity"] == 1


@pytest.mark.parametrize("mpi4py", ["with", "without"])
def test_two_ranks(lmp, host, tmp_path, mpi4py):
    if mpi4py == "with":
        host("mpi4py")
    launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-np", "2"]
    command = [*launcher, sys.executable, Path(__file__).with_name("on_ranks.py"), mpi4py]
    # The MPI of this process has left its own settings in the environment.
    done = subprocess.run(
        command, cwd=tmp_path, env=dict(os.environ), capture_output=True, text=True, timeout=120
    )
    first, second = (json.loads((tmp_path / f"rank{i}.json").read_text()) for i in range(2))
    assert first == second
    assert [first[3]["frame"], first[3]["lifetimes"]["births"], first[5]] == [2, 0, 4]
    full, _, fewer, retyped = first[6:10]
    assert full["type 3"] == 72 > fewer["type 3"] == retyped["type 4"] > 0
    if mpi4py == "with":
        assert (done.returncode, "not empty" in first[10]) == (0, True)
    else:
        assert done.returncode != 0
        assert "not empty" in done.stderr
