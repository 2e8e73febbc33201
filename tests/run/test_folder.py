"""The results folder: what it holds, and that nothing is ever lost."""

import csv
import errno
import json
import os
import random
import shutil
import sys
import time

import numpy as np
import pytest

import cagefind
from builders import DATA, EXAMPLES, METHANE, NUCLEATION, atoms_of, gro_text, water_sets
from cagefind import CagefindError

SMALL = DATA / "gromacs" / "split.gro"
EVERYTHING = ["--measure", "all", "--profile", "z", "--method", "fsica", "--gap", 1]


def contents(folder):
    return {
        path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


def test_what_a_folder_holds(cli, tmp_path):
    records = cli(
        "find", *METHANE, "--frames", "::10", "--json", "-o", tmp_path, *EVERYTHING
    ).records
    results = cagefind.load(tmp_path)
    assert (list(results), results[-1], results.complete) == (records, records[-1], True)
    assert results.frames.tolist() == results.times.tolist() == [0, 10, 20, 30, 40]
    assert results.counts["5^12"].tolist() == [record["counts"]["5^12"] for record in records]
    for name in results.tables:
        header, *rows = csv.reader((tmp_path / f"{name}.csv").read_text().splitlines())
        table = results.table(name)
        assert header == list(table)
        for place, column in enumerate(table.values()):
            cells = [row[place] for row in rows]
            if column.dtype.kind == "U":
                assert column.tolist() == list(cells)
            else:
                assert column == pytest.approx(
                    [float(cell or "nan") for cell in cells], nan_ok=True
                )

    frame = cagefind.Trajectory(METHANE[0], METHANE[2])[20]
    found, stored = cagefind.find_cages(frame, "fsica"), results.cages(2)
    assert [cage.faces for cage in stored] == [cage.faces for cage in found]
    assert stored.volumes == pytest.approx(found.volumes, rel=1e-4)
    assert stored.frame.hydrogens == pytest.approx(frame.hydrogens, abs=1e-3)


def test_memory_and_folder_give_the_same_results(tmp_path):
    trajectory = cagefind.Trajectory(NUCLEATION)[5:30:5]
    kept, written = (
        cagefind.analyze(trajectory, "all", output, profile="x") for output in (None, tmp_path)
    )
    assert list(kept) == list(written)
    for name in kept.tables:
        assert kept.to_dataframe(name).equals(written.to_dataframe(name))
    with pytest.raises(CagefindError, match="output="):
        kept.cages(0)


def test_cages_of_a_tiny_box_and_of_every_other_frame(tmp_path):
    results = cagefind.analyze(SMALL, output=tmp_path, keep_every=2)
    assert water_sets(results.cages(2)) == water_sets(
        cagefind.find_cages(cagefind.Trajectory(SMALL)[2])
    )
    assert results.cages(0).crystallinity["sH"] == 1
    with pytest.raises(CagefindError, match="not kept"):
        results.cages(1)


def test_nothing_is_overwritten_unasked(cli, tmp_path):
    cli("find", SMALL, "-o", tmp_path, "--measure", "links")
    for name in ("notes.txt", "shape.csv", "chunks/mine.npz"):
        (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    assert "--overwrite" in cli("find", SMALL, "-o", tmp_path).err
    assert (
        "not cagefind's"
        in cli("find", SMALL, "-o", tmp_path, "--overwrite", "--measure", "shape").err
    )
    assert cli("find", SMALL, "-o", tmp_path, "--overwrite", "--water", "none").status == 1
    assert contents(tmp_path) == before

    assert cli("find", EXAMPLES / "sI.cif", "-o", tmp_path, "--overwrite").status == 0
    assert cagefind.load(tmp_path).total.tolist() == [8]
    assert {str(name) for name in before.keys() - contents(tmp_path).keys()} == {"links.csv"}


def test_figures_of_an_overwritten_run_are_kept_and_named(cli, tmp_path):
    assert "earlier run" not in cli("find", SMALL, "-o", tmp_path).err
    (tmp_path / "figures").mkdir()
    (tmp_path / "figures" / "counts.png").touch()
    assert "still shows the earlier run" in cli("find", SMALL, "-o", tmp_path, "--overwrite").err
    assert (tmp_path / "figures" / "counts.png").exists()


def test_a_failed_run_leaves_no_folder(cli, tmp_path):
    assert cli("find", SMALL, "-o", tmp_path / "out", "--water", "none").status == 1
    assert not (tmp_path / "out").exists()


def test_resuming_a_trajectory_that_has_grown(cli, tmp_path):
    data, path = (EXAMPLES / "methane.xtc").read_bytes(), tmp_path / "run.xtc"
    words = [path, "-s", EXAMPLES / "methane.gro", "--frames", "1::4", *EVERYTHING]
    for size in (200_000, 1_234_567, len(data), len(data)):
        path.write_bytes(data[:size])
        resumed = cli("find", *words, "-o", tmp_path / "a", "--resume")
    unbroken = cli("find", *words, "-o", tmp_path / "b")
    assert resumed.out == unbroken.out
    assert contents(tmp_path / "a") == contents(tmp_path / "b")


def test_resuming_refuses_other_settings_or_input(cli, tmp_path):
    cli("find", SMALL, "-o", tmp_path)
    before = contents(tmp_path)
    for words, cause in [
        ([SMALL, "--cutoff", 3.4], "cutoff 3.5, not 3.4"),
        ([SMALL, "--measure", "links"], "measures"),
        ([SMALL, "--frames", "1:"], "start"),
        ([SMALL, "--frames", ":2"], "frame 2 is missing"),
        ([DATA / "lammps" / "wrapped.lammpstrj"], "another input"),
    ]:
        outcome = cli("find", *words, "-o", tmp_path, "--resume")
        assert outcome.status == 1
        assert cause in outcome.err
    assert contents(tmp_path) == before


def test_killed_at_twenty_random_moments(cli, start, tmp_path):
    words = [
        *[EXAMPLES / "methane.xtc"] * 3,
        "-s",
        EXAMPLES / "methane.gro",
        "--measure",
        "lifetimes,links",
        "--gap",
        1,
    ]
    cli("find", *words, "-o", tmp_path / "whole")
    rng = random.Random(0)
    for moment in sorted(rng.sample(range(151), 17)) + [150] * 3:
        process = start("find", *words, "-o", tmp_path / "broken", "--resume", "--json")
        for _ in range(moment):
            assert process.stdout.readline()
        time.sleep(rng.uniform(0, 0.08))
        process.kill()
        process.wait()
    assert cli("find", *words, "-o", tmp_path / "broken", "--resume").status == 0
    assert contents(tmp_path / "broken") == contents(tmp_path / "whole")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file sizes")
def test_a_full_disk(cli, start, tmp_path):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))

    process = start("find", NUCLEATION, "-o", tmp_path / "a", preexec_fn=limit)
    assert "make room on the disk, then run again with --resume" in process.communicate()[1]
    assert process.returncode == 1
    cli("find", NUCLEATION, "-o", tmp_path / "a", "--resume")
    cli("find", NUCLEATION, "-o", tmp_path / "b")
    assert contents(tmp_path / "a") == contents(tmp_path / "b")


def failing(code):
    def fail(*_, **__):
        raise OSError(code, os.strerror(code))

    return fail


@pytest.mark.parametrize("code", [errno.EINVAL, errno.ENOSYS, errno.ENOTSUP])
def test_a_file_system_without_fsync(tmp_path, monkeypatch, code):
    monkeypatch.setattr(os, "fsync", failing(code))
    with pytest.warns(cagefind.CagefindWarning, match="no fsync") as caught:
        assert cagefind.analyze(SMALL, output=tmp_path).complete
    assert len(caught) == 1


def test_a_failed_fsync_is_an_error(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "fsync", failing(errno.EIO))
    with pytest.raises(CagefindError, match="cannot write"):
        cagefind.analyze(SMALL, output=tmp_path)


def test_only_what_is_damaged_is_called_so(tmp_path, monkeypatch):
    cagefind.analyze(SMALL, output=tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr("cagefind._view.report.as_figure", lambda *_: {}["a bug"])
        with pytest.raises(KeyError, match="a bug"):
            cagefind.write_report(tmp_path)
    monkeypatch.setattr("cagefind._run.archives.read_members", failing(errno.EACCES))
    with pytest.raises(CagefindError, match=r"^cannot read .*: Permission denied$"):
        cagefind.load(tmp_path)


def use_all_of(folder):
    results = cagefind.load(folder)
    return list(results), [*map(results.table, results.tables)], results.cages(-1).to_dataframe()


@pytest.mark.filterwarnings("ignore:a folder of an earlier format has no hops")
@pytest.mark.parametrize("version", [1, 2, 3])
def test_damage_anywhere_in_a_chunk_is_named(tmp_path, version):
    folder = shutil.copytree(DATA / f"format-{version}", tmp_path / "copy")
    chunk, rng = folder / "chunks" / "000000000.npz", random.Random(0)
    data, (records, *_), n_named = chunk.read_bytes(), use_all_of(folder), 0
    for _ in range(150):
        place = rng.randrange(len(data))
        rest = bytes([data[place] ^ 1 << rng.randrange(8)]) + data[place + 1 :]
        chunk.write_bytes(data[:place] + (rest if rng.random() < 0.9 else b""))
        try:
            assert use_all_of(folder)[0] == records
        except CagefindError as error:
            assert "000000000.npz is damaged" in str(error)
            n_named += 1
    assert n_named > 75


@pytest.mark.filterwarnings("ignore:a folder of an earlier format has no hops")
def test_arrays_that_do_not_fit_together(tmp_path):
    folder = shutil.copytree(DATA / "format-2", tmp_path / "copy")
    chunk = folder / "chunks" / "000000000.npz"
    with np.load(chunk) as archive:
        arrays = dict(archive)
    refused = set()
    for name, array in arrays.items():
        raised = np.frombuffer(bytes(b ^ 0x21 for b in array.tobytes()), array.dtype)
        for wrong in (array[:-1], array[:0], raised if array.dtype.kind in "iuV" else array):
            np.savez(chunk, **arrays | {name: wrong})
            try:
                use_all_of(folder)
            except CagefindError:
                refused.add(name)
    assert refused >= {"coordinates", "layouts", "record_columns", "open_lives", "frame_cages"}


def test_two_runs_cannot_share_a_folder(cli, start, tmp_path):
    process = start("find", *[NUCLEATION] * 500, "-o", tmp_path, "--json")
    process.stdout.readline()
    for flag in ([], ["--overwrite"], ["--resume"]):
        assert "another run is writing" in cli("find", NUCLEATION, "-o", tmp_path, *flag).err


def test_folders_that_cannot_be_trusted(tmp_path):
    with pytest.raises(CagefindError, match="not a results folder"):
        cagefind.load(tmp_path)
    cagefind.analyze(SMALL, output=tmp_path)
    chunk = tmp_path / "chunks" / "000000000.npz"
    with np.load(chunk) as archive:
        arrays = dict(archive)
    for name in ("cage_waters", "face_corners", "face_sizes", "cage_sizes"):
        np.savez(chunk, **arrays | {name: arrays[name] + np.uint8(100)})
        with pytest.raises(CagefindError, match="damaged"):
            cagefind.load(tmp_path).cages(0)
    np.savez(chunk, **arrays | {"record_values": np.array([print], dtype=object)})
    with pytest.raises(CagefindError, match="allow_pickle"):
        cagefind.load(tmp_path)
    chunk.unlink()
    with pytest.raises(CagefindError, match="missing"):
        cagefind.load(tmp_path)
    (tmp_path / "run.json").write_text(
        json.dumps({"program": "cagefind", "format": 99, "version": "9"})
    )
    with pytest.raises(CagefindError, match="upgrade"):
        cagefind.load(tmp_path)


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-2", "@SUM", 'a;=B"'])
def test_a_residue_name_is_no_formula(cli, tmp_path, hydrate, name):
    atoms = [(name if residue == "CH4" else residue, *rest) for residue, *rest in atoms_of(hydrate)]
    (tmp_path / "a.gro").write_text(gro_text(atoms, hydrate.box))
    cli("find", tmp_path / "a.gro", "-o", tmp_path / "out", "--measure", "guests,lifetimes")
    (header,), stays = (
        list(csv.reader((tmp_path / "out" / f"{table}.csv").read_text().splitlines()[rows]))
        for table, rows in (("guests", slice(1)), ("guest_stays", slice(1, None)))
    )
    assert len(stays) == 8
    for cell in header + [row[1] for row in stays]:
        assert cell[0] not in "=+-@"
        assert not set(cell) & set("=;")
