"""A folder's tables are made as its run goes, and are the ones that its chunks give."""

import errno
import itertools

import pytest

import cagefind
from builders import METHANE
from cagefind._run import csv_files, run, store
from cagefind._run.analyser import Analyser

OPTIONS = {"measures": "all", "profile": "z", "gap": 1}


@pytest.fixture(autouse=True)
def short_chunks(monkeypatch):
    monkeypatch.setattr("cagefind._run.collector._FRAMES_PER_CHUNK", 4)


def analyze(folder, n_frames=14, **options):
    frames = cagefind.Trajectory(METHANE[0], METHANE[2])[:n_frames]
    cagefind.analyze(frames, output=folder, **OPTIONS | options)
    return files_in(folder)


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.*")}


def failing_once(function, call, error):
    calls = itertools.count(1)

    def wrapped(*arguments):
        if next(calls) == call:
            raise error
        return function(*arguments)

    return wrapped


@pytest.mark.parametrize(("threads", "n_frames"), [(1, 14), (9, 14), (9, 12)])
def test_they_are_what_the_chunks_give(tmp_path, monkeypatch, threads, n_frames):
    with monkeypatch.context() as patch:
        patch.delattr(store.Store, "batches")  # so no event is read back
        files = analyze(tmp_path, n_frames, threads=threads)
    assert files["cage_lives.csv"].count(b"\n") > 300
    for path in tmp_path.glob("*.csv"):
        path.unlink()
    assert analyze(tmp_path, n_frames, threads=threads, resume=True) == files


@pytest.mark.parametrize("threads", [1, 9])
def test_a_table_that_fails_is_made_again_at_the_end(tmp_path, monkeypatch, threads):
    expected = analyze(tmp_path / "a", 50, measures="lifetimes", profile=None)
    full = OSError(errno.ENOSPC, "No space left on device")
    monkeypatch.setattr(
        csv_files.CsvWriter, "write", failing_once(csv_files.CsvWriter.write, 3, full)
    )
    found = analyze(tmp_path / "b", 50, measures="lifetimes", profile=None, threads=threads)
    assert found == expected


@pytest.mark.parametrize(("owner", "name"), [(csv_files.CsvWriter, "write"), (run.Run, "reviewed")])
def test_ctrl_c_neither_loses_nor_repeats_a_row(tmp_path, monkeypatch, owner, name):
    monkeypatch.setattr(owner, name, failing_once(getattr(owner, name), 2, KeyboardInterrupt))
    with pytest.raises(KeyboardInterrupt):
        analyze(tmp_path / "a", threads=1)
    found = files_in(tmp_path / "a")
    expected = analyze(tmp_path / "b", len(cagefind.load(tmp_path / "a")))
    assert found.pop("run.json") != expected.pop("run.json")
    assert found == expected


def test_no_unfinished_table_stays(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(run, "_MOST_FRAMES_TABULATED", 0)
        patch.setattr(run.Run, "reviewed", failing_once(run.Run.reviewed, 2, KeyboardInterrupt))
        with pytest.raises(KeyboardInterrupt):
            analyze(tmp_path)
    assert files_in(tmp_path).keys() == {"run.json", ".lock"}
    (tmp_path / "cage_lives.csv.partial").write_text("as a kill leaves it")
    files = analyze(tmp_path, measures=(), profile=None, gap=0, overwrite=True)
    assert not [name for name in files if "lives" in name]


@pytest.mark.parametrize("method", ["htr", "fsica"])
def test_workers_survey_the_guests_as_the_tracker_does(tmp_path, monkeypatch, method):
    """With so short a cutoff, many cages open, and close again with other waters."""
    frames = cagefind.Trajectory(METHANE[0], METHANE[2])
    options = {"method": method, "cutoff": 3.2, "threads": 1}
    found = cagefind.analyze(frames, "lifetimes", tmp_path / "a", **options)
    assert (found.table("guest_residences")["melted"] >= 0).sum() > 0
    monkeypatch.setattr(Analyser, "suits_batches", False)
    cagefind.analyze(frames, "lifetimes", tmp_path / "b", **options)
    assert files_in(tmp_path / "a") == files_in(tmp_path / "b")
