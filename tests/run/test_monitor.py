"""Monitor, and the parallel backends of the MDAnalysis class."""

import errno
import multiprocessing
import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from time import sleep

import MDAnalysis
import numpy as np
import pytest

import cagefind
from builders import METHANE
from cagefind.mdanalysis import CageAnalysis

XTC, _, GRO = METHANE
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:MDAnalysis")


def feed(monitor, states):
    return [monitor(positions, box, time=time) for positions, box, time in states]


def tables(folder):
    return {path.name: path.read_text() for path in folder.glob("*.csv")}


@pytest.mark.parametrize("options", [{"profile": "z"}, {"method": "fsica", "within": "z 5 30"}])
def test_records_and_the_folder_are_those_of_a_run(states, tmp_path, options):
    run = cagefind.analyze(cagefind.Trajectory(XTC, GRO)[:8], "all", tmp_path / "run", **options)
    with cagefind.Monitor(GRO, "all", tmp_path / "live", **options) as monitor:
        assert feed(monitor, states) == list(run)
    assert tables(tmp_path / "live") == tables(tmp_path / "run") != {}
    assert cagefind.load(tmp_path / "live").cages(7).counts == run[7]["counts"]


def test_any_precision_image_and_layout(states):
    positions, box, _ = states[0]
    monitor = cagefind.Monitor(MDAnalysis.Universe(GRO), "guests")
    images = np.random.default_rng(0).integers(-50, 50, positions.shape) @ box
    forms = [
        positions.astype("f4"),
        positions + images,
        np.asfortranarray(positions),
        positions.ravel().tolist(),
    ]
    expected = monitor(positions, box)
    for number, form in enumerate(forms, 1):
        assert monitor(form, np.diag(box)) == expected | {"frame": number}
    assert expected["total"] == 245


def test_order_parameters_alone(states, tmp_path, cli, monkeypatch):
    options = {"solid": "qbar6>0.3", "profile": "x"}
    whole = feed(cagefind.Monitor(GRO, "all", **options), states[:2])[1]
    with cagefind.Monitor(GRO, "all", tmp_path, cages=False, **options) as monitor:
        record = feed(monitor, states[:2])[1]
    for key in ("half_cages", "half_cage_types"):
        del whole["network"][key]
    for key in [key for key in whole["profile"] if key.startswith(("cage", "occupancy"))]:
        del whole["profile"][key]
    keys = ("frame", "time", "waters", "order", "profile", "steinhardt", "network", "ice", "solid")
    assert record == {key: whole[key] for key in keys} == cagefind.load(tmp_path)[1]
    assert cli("report", tmp_path).status == 0
    for measure in ("links", "solid"):
        with pytest.raises(cagefind.CagefindError, match=f"{measure} cannot be measured"):
            cagefind.Monitor(GRO, measure, cages=False)


def test_a_copy_goes_on_as_the_original(states):
    monitor = cagefind.Monitor(GRO, "lifetimes,order", gap=1)
    expected = feed(pickle.loads(pickle.dumps(monitor)), states)
    feed(monitor, states[:4])
    copy = pickle.loads(pickle.dumps(monitor))
    assert feed(copy, states[4:]) == feed(monitor, states[4:]) == expected[4:]
    assert expected[-1]["lifetimes"]["reformed"] > 0


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda x: np.where(np.arange(len(x))[:, None] == 77, np.nan, x), "blown up.*atom 77"),
        (lambda x: x * 1e9, "blown up"),
        (lambda x: x + np.random.default_rng(0).normal(0, 20, x.shape), "blown up"),
        (lambda x: x / 10, "nm"),
        (lambda x: x[1:], "has 14498 atoms"),
        (lambda x: "positions", "must be real numbers"),
    ],
)
def test_a_bad_frame_is_named_and_does_no_harm(states, spoil, cause):
    positions, box, _ = states[0]
    monitor = cagefind.Monitor(GRO, "lifetimes")
    with pytest.raises(cagefind.CagefindError, match=cause):
        monitor(spoil(positions), box)
    assert monitor(positions, box) == cagefind.Monitor(GRO, "lifetimes")(positions, box)


@pytest.mark.parametrize("way", ["resume", "earlier checkpoint", "pickle", "reopen"])
def test_a_restart(states, tmp_path, way):
    with cagefind.Monitor(GRO, "lifetimes", tmp_path / "whole") as monitor:
        feed(monitor, states)
    with cagefind.Monitor(GRO, "lifetimes", tmp_path / "parts") as monitor:
        feed(monitor, states[:3])
        checkpoint = pickle.dumps(monitor)
        feed(monitor, states[3:5])
        with pytest.raises(cagefind.CagefindError, match="another run"):
            feed(pickle.loads(checkpoint), states[3:4])
    with pytest.raises(cagefind.CagefindError, match="not empty"):
        cagefind.Monitor(GRO, "lifetimes", tmp_path / "parts")
    with pytest.raises(cagefind.CagefindError, match=r"cutoff 3\.5, not 3\.4"):
        cagefind.Monitor(GRO, "lifetimes", tmp_path / "parts", resume=True, cutoff=3.4)

    if way != "reopen":
        monitor = (
            pickle.loads(checkpoint)
            if way == "pickle"
            else cagefind.Monitor(GRO, "lifetimes", tmp_path / "parts", resume=True)
        )
    with monitor:
        if way in ("earlier checkpoint", "pickle"):
            with pytest.warns(cagefind.CagefindWarning, match="gone back"):
                feed(monitor, states[3:5])
        assert feed(monitor, states[5:])[-1]["frame"] == 7
    assert tables(tmp_path / "parts") == tables(tmp_path / "whole")


def test_a_clock_that_starts_again_loses_no_frame(states, tmp_path):
    with cagefind.Monitor(GRO, output=tmp_path, resume=True) as monitor:
        feed(monitor, states[:3])
    with monitor, pytest.warns(cagefind.CagefindWarning, match="started again"):
        feed(monitor, states[:2])
    assert cagefind.load(tmp_path).times.tolist() == [0, 1, 2, 0, 1]


def test_a_topology_without_positions(states):
    universe = MDAnalysis.Universe(GRO)
    universe.atoms.positions = 0
    bare = MDAnalysis.Universe(universe._topology)
    assert [feed(cagefind.Monitor(each), states[:1])[0]["total"] for each in (universe, bare)] == [
        245
    ] * 2


@pytest.mark.parametrize(("ending", "is_complete"), [("", True), ("m.flush(); os._exit(1)", False)])
def test_a_script_that_never_closes_loses_nothing(tmp_path, ending, is_complete):
    script = f"""
import os, sys, cagefind, numpy
m = cagefind.Monitor({str(GRO)!r}, output={str(tmp_path)!r})
x = 10 * numpy.genfromtxt({str(GRO)!r}, delimiter=[20, 8, 8, 8], skip_header=2)[:-1, 1:]
m(x, [51.4801] * 3), m(x, [51.4801] * 3)
assert not {{"openmm", "lammps", "ovito", "MDAnalysis", "openpathsampling"}} & sys.modules.keys()
{ending}"""
    subprocess.run([sys.executable, "-c", script], check=is_complete)
    results = cagefind.load(tmp_path)
    assert (results.total.tolist(), results.complete) == ([245, 245], is_complete)


def test_one_that_never_closes_needs_no_worker_at_exit(tmp_path):
    """Python stops a pool's threads before it closes the Monitor."""
    script = f"""
import cagefind, cagefind._run.collector, numpy
cagefind._run.collector._FRAMES_PER_CHUNK = 1
m = cagefind.Monitor({str(GRO)!r}, "lifetimes", {str(tmp_path)!r}, threads=5)
x = 10 * numpy.genfromtxt({str(GRO)!r}, delimiter=[20, 8, 8, 8], skip_header=2)[:-1, 1:]
for _ in range(8): m(x, [51.4801] * 3)"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=300)
    assert len((tmp_path / "cage_lives.csv").read_text().splitlines()) == 1 + 245


@pytest.mark.parametrize("backend", ["multiprocessing", "dask"])
def test_parallel_backends_of_mdanalysis(backend):
    universe = MDAnalysis.Universe(GRO, XTC)
    analysis = CageAnalysis(universe, "guests,network", threads=1)
    serial = list(analysis.run(step=7).results.records)
    parallel = analysis.run(step=7, backend=backend, n_workers=2, n_parts=3).results
    assert list(parallel.records) == serial == list(analysis.run(step=7, n_parts=3).results.records)
    assert sorted(parallel) == ["counts", "records", "total"]
    with pytest.raises(cagefind.CagefindError, match="backend='serial'"):
        CageAnalysis(universe, "lifetimes").run(backend=backend, n_workers=2)


def test_results_with_and_without_a_folder(states, tmp_path):
    for output in (None, tmp_path):
        with cagefind.Monitor(GRO, "lifetimes", output) as monitor:
            records = feed(monitor, states[:3])
            early = monitor.results
            records += feed(monitor, states[3:5])
            assert list(monitor.results) == records
            assert monitor.results.table("cage_lives")["last_frame"].max() == 4
        assert (list(monitor.results), list(early)[:3]) == (records, records[:3])


def test_a_full_disk_loses_no_chunk(states, tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("cagefind._run.collector._FRAMES_PER_CHUNK", 2)
    with cagefind.Monitor(GRO, "lifetimes", tmp_path / "whole") as monitor:
        records = feed(monitor, states)
    monitor = cagefind.Monitor(GRO, "lifetimes", tmp_path / "live")
    feed(monitor, states[:2])
    with monkeypatch.context() as patch:
        patch.setattr("cagefind._run.folder.write_archive", fail)
        for first in (2, 4):
            with pytest.raises(cagefind.CagefindError, match="No space"):
                feed(monitor, states[first : first + 2])
        with pytest.raises(cagefind.CagefindError, match="No space"):
            monitor.close()
        assert list(cagefind.load(tmp_path / "live")) == records[:2]
    feed(monitor, states[6:])
    monitor.close()
    assert list(cagefind.load(tmp_path / "live")) == records
    assert tables(tmp_path / "live") == tables(tmp_path / "whole")


def test_threads_take_turns(states, tmp_path):
    with cagefind.Monitor(GRO, "lifetimes", tmp_path) as monitor, ThreadPoolExecutor(4) as pool:
        records = [*pool.map(lambda state: monitor(*state[:2]), states * 5)]
    assert sorted(records, key=lambda record: record["frame"]) == list(cagefind.load(tmp_path))


def test_no_life_is_timed_across_a_gap(states, tmp_path):
    with cagefind.Monitor(GRO, "lifetimes", tmp_path) as monitor:
        feed(monitor, states[:3])
    with cagefind.Monitor(GRO, "lifetimes", tmp_path, resume=True) as monitor:
        with pytest.warns(cagefind.CagefindWarning, match="restarted at 6 ps.*ends at 2"):
            records = feed(monitor, states[6:])
        lives = monitor.results.to_dataframe("cage_lives")
    assert (records[0]["after_break"], records[0]["lifetimes"]["deaths"]) == (1, 0)
    assert not ((lives["first_frame"] <= 2) & (lives["last_frame"] >= 3)).any()
    assert lives[lives["last_frame"] == 2]["cut_at_end"].all()
    assert lives[lives["first_frame"] == 3]["cut_at_start"].all()
    assert lives["time"].max() == 3


@pytest.mark.parametrize("checkpoint", [0, 2, 4])
def test_a_checkpoint_that_is_loaded_in_the_same_process(states, tmp_path, checkpoint):
    with cagefind.Monitor(GRO, "lifetimes", tmp_path) as monitor:
        feed(monitor, states[:5])
        with pytest.warns(cagefind.CagefindWarning, match="gone back"):
            feed(monitor, states[checkpoint:])
    assert list(monitor.results) == feed(cagefind.Monitor(GRO, "lifetimes"), states)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system does not fork")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_child_does_not_keep_the_lock(states, tmp_path):
    with cagefind.Monitor(GRO, output=tmp_path) as monitor:
        feed(monitor, states[:1])
        child = multiprocessing.get_context("fork").Process(target=sleep, args=(60,))
        child.start()
    try:
        with cagefind.Monitor(GRO, output=tmp_path, resume=True) as monitor:
            feed(monitor, states[1:2])
    finally:
        child.kill()
        child.join()
    assert len(cagefind.load(tmp_path)) == 2
