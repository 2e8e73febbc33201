"""Folders that earlier releases wrote, and the bits of today's."""

import csv
import json
import os
import re
import shutil

import numpy as np
import pytest

import cagefind
from builders import DATA, EXAMPLES, changed, crystal, jiggled, unpack, water_sets

SMALL = DATA / "gromacs" / "split.gro"
EVERYTHING = ["--measure", "all", "--profile", "z", "--method", "fsica", "--gap", 1]
FIRST_MEASURES = [
    "--measure",
    "guests,shape,isomers,links,clusters,order,lifetimes",
    *EVERYTHING[2:],
]
MOVES = {"hops", "hop_rates", "transformations", "replacement"}
SHAKEN = ["shaken.gro", *EVERYTHING, "--bins", 3, "--keep-every", 17]


@pytest.fixture
def shaken(tmp_path, monkeypatch):
    """Works in a copy of the archive, which tests/data/README.md describes."""
    unpack("shaken.tar.xz", tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def is_newer(table, key):
    """Than the stored folders."""
    pattern = {
        "guests": r"dissolved.*|by_count\..*|occupancy|types\..*\.(multiple|occupancy)",
        "links": r"kinds\..*",
        "lifetimes": "reformed|absence",
        "cage_lives": "identity|successor",
        "clusters": r"nucleus\.(equivalent_radius|gyration_radius|asphericity|centre\..)",
        "profiles": r"water_density|density_.*|occupancy|cage_density_.*",
        "lifetime_distribution": "born",
        "summary": "low|high",
        "nucleation": "outcome|reason",
        "box": "[abc]|alpha|beta|gamma|volume",
    }
    return table in pattern and re.fullmatch(pattern[table], key)


def assert_tables_are(
    results, folder, n_older=0, but_profile_of=None, is_corrected=False, n_of_format_2=0
):
    """The results may have more than an older folder, and lack it in the first `n_older` frames.

    In frames that they add, the density of cages and what counts as a hop `is_corrected`.
    """
    names = {path.stem for path in folder.glob("*.csv")}
    assert names | {"box", "summary", "survival", "guest_residences", *MOVES} == set(results.tables)
    # The first release gave bounds on the critical size for runs that show none.
    for name in names - {"nucleation", "guest_residences", *(MOVES if n_older else ())}:
        header, *rows = csv.reader((folder / f"{name}.csv").read_text().splitlines())
        table = results.table(name)
        if (
            name == "profiles" and "occupancy" not in table
        ):  # whose columns are those of its first frames
            places = [i for i, key in enumerate(header) if not is_newer(name, key)]
            header, *rows = ([row[i] for i in places] for row in (header, *rows))
        assert {*header} <= {*table}
        old = [[key for key in keys if not is_newer(name, key)] for keys in (table, header)]
        assert old[0] == old[1]
        for place, key in enumerate(header):
            column, cells = table[key], [row[place] for row in rows]
            if key in ("cage_density", "hops", "hopped_to") and is_corrected:
                continue
            if is_newer(name, key) and name in ("guests", "links", "box", "lifetimes", "clusters"):
                n_null = n_older + n_of_format_2 * (name == "clusters")
                cells[:n_null] = [""] * n_null
            if column.dtype.kind == "U":
                assert column.tolist() == cells
            else:
                values = [float(cell or "nan") for cell in cells]
                kept = (table["frame"] != but_profile_of) if name == "profiles" else slice(None)
                assert column[kept] == pytest.approx(np.array(values)[kept], rel=1e-9, nan_ok=True)


def format_of(folder):
    return json.loads((folder / "run.json").read_text())["format"]


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_folder_of_each_format_opens_whole(cli, tmp_path, version):
    folder = shutil.copytree(DATA / f"format-{version}", tmp_path / "old")
    results = cagefind.load(folder)
    assert format_of(folder) == version
    assert (results.total.tolist(), results[1]["links"]["total"]) == ([6, 6, 6], 40)
    assert_tables_are(results, folder)
    for place, frame in enumerate(cagefind.Trajectory(SMALL)):
        found, stored = cagefind.find_cages(frame, "fsica"), results.cages(place)
        assert [cage.faces for cage in stored] == [cage.faces for cage in found]
        assert stored.volumes == pytest.approx(found.volumes, rel=1e-5)
        assert stored.frame.hydrogens == pytest.approx(frame.hydrogens, abs=5e-3)
    assert cli("report", folder).status == cli("export", folder, tmp_path / "a.ndx").status == 0
    assert cli("find", SMALL, "--write", tmp_path / "b.ndx", *EVERYTHING).status == 0
    assert (tmp_path / "a.ndx").read_text() == (tmp_path / "b.ndx").read_text()

    resumed = cli("find", SMALL, SMALL, "-o", folder, "--resume", *EVERYTHING)
    assert (resumed.status, "another origin" in resumed.err) == (0, version == 1)
    assert np.isnan(cagefind.load(folder).table("replacement")["freed"]).all() == (version == 1)
    assert cli("find", SMALL, SMALL, "-o", tmp_path / "new", *FIRST_MEASURES).status == 0
    assert_tables_are(
        cagefind.load(folder),
        tmp_path / "new",
        n_older=3 * (version == 1),
        is_corrected=version == 1,
        n_of_format_2=3 * (version == 2),
    )


def test_every_value_of_format_1(cli, shaken):
    results = cagefind.load("stopped")
    assert [*map(json.dumps, results)] == (shaken / "records.jsonl").read_text().splitlines()
    assert_tables_are(results, shaken / "stopped")
    assert cli("export", "stopped", "again.pdb").status == 0
    assert (shaken / "again.pdb").read_text() == (shaken / "cages.pdb").read_text()
    with pytest.raises(cagefind.CagefindError, match="not kept"):
        results.cages(1)


def test_format_1_stays_if_there_is_nothing_to_add(cli, shaken):
    before = {path: path.read_bytes() for path in (shaken / "stopped").rglob("*.*")}
    assert cli("find", *SHAKEN, "--frames", ":104", "-o", "stopped", "--resume").status == 0
    assert {path: path.read_bytes() for path in before} == before


def test_format_1_refuses_another_input(cli, shaken):
    (shaken / "shaken.gro").write_text((shaken / "shaken.gro").read_text().replace("0.1", "0.2"))
    assert "another input" in cli("find", *SHAKEN, "-o", "stopped", "--resume").err
    assert format_of(shaken / "stopped") == 1


class Killed(BaseException):
    pass


@pytest.mark.parametrize("renames", [0, 1, 2, 9, 16, 99])
def test_resuming_format_1_though_killed_on_the_way(cli, shaken, monkeypatch, renames):
    """A folder changes only by renames, so those are all the moments that can matter."""
    allowed, replace = iter(range(renames)), os.replace

    def mortal(*paths):
        if next(allowed, None) is None:
            raise Killed
        replace(*paths)

    old_chunks = {path: path.read_bytes() for path in (shaken / "stopped" / "chunks").iterdir()}
    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", mortal)
        try:
            cli("find", *SHAKEN, "-o", "stopped", "--resume")
        except Killed:
            assert renames < 99
    records = (shaken / "records.jsonl").read_text().splitlines()
    assert [*map(json.dumps, cagefind.load("stopped"))][:104] == records

    assert cli("find", *SHAKEN, "-o", "stopped", "--resume").status == 0
    results = cagefind.load("stopped")
    assert (len(results), results.complete, format_of(shaken / "stopped")) == (110, True, 3)
    assert_tables_are(results, shaken / "whole", is_corrected=True)
    assert_tables_are(results, shaken / "stopped")
    assert {path: path.read_bytes() for path in old_chunks} == old_chunks


def test_format_2_gives_the_tables_of_format_1(cli, shaken):
    assert cli("find", "shaken.gro", *FIRST_MEASURES, *SHAKEN[-4:], "-o", "new").status == 0
    # There a water lies exactly between two slabs, and rounding chose its stored slab.
    assert_tables_are(cagefind.load("new"), shaken / "whole", but_profile_of=46, is_corrected=True)
    assert_tables_are(cagefind.load("new"), shaken / "new")


def decode_as_the_manual_says(data, count):
    bits = iter(np.unpackbits(data, bitorder="little").tolist())

    def number(width):
        return sum(next(bits) << i for i in range(width))

    values = []
    for i in range(count):
        if i % 16 == 0:
            width = number(6)
        quotient = sum(1 for _ in iter(bits.__next__, 1))
        code = quotient << width | number(width)
        values.append(-(code + 1) // 2 if code % 2 else code // 2)
    return np.array(values).reshape(-1, 3)


def test_coordinates_are_stored_as_the_manual_says(tmp_path, hydrate):
    frames = [hydrate, jiggled(hydrate, 0.1, seed=1)]
    cagefind.analyze(frames, output=tmp_path)
    with np.load(tmp_path / "chunks" / "000000000.npz") as chunk:
        codes = np.split(chunk["coordinates"], chunk["coordinate_bytes"].cumsum()[:-1])
        assert chunk["layouts"]["per_angstrom"].tolist() == [10_000, 10_000]
        assert (chunk["frame_cage_counts"].tolist(), len(chunk["cage_sizes"])) == ([8, 8], 8)
    points = 0
    for frame, data in zip(frames, codes, strict=True):
        points = points + decode_as_the_manual_says(data, 3 * (3 * 46 + 8))
        oxygens, arms, guests = np.split(points / 10_000, [46, 3 * 46])
        assert oxygens == pytest.approx(frame.oxygens, abs=5.1e-5)
        assert oxygens[:, None] + arms.reshape(-1, 2, 3) == pytest.approx(
            frame.hydrogens, abs=5.1e-5
        )
        assert guests == pytest.approx(frame.guests, abs=5.1e-5)


def test_frames_that_differ_in_every_way(tmp_path, hydrate, methane):
    frames = [
        hydrate,
        changed(
            hydrate, oxygens=hydrate.oxygens + 1e9, hydrogens=None, guests=None, guest_names="X"
        ),
        cagefind.Frame([]),
        changed(methane, box=None),
        changed(crystal("sH"), guest_names=["é", "a/b", "~", "a", "a", "a"]),
        cagefind.Frame(methane.oxygens, box=methane.box, periodic=(True, False, True)),
        methane,
    ]
    results = cagefind.analyze(frames, "guests", tmp_path)
    assert list(results[4]["guests"]["species"]) == ["a", "a/b", "~", "é"]
    for place in (6, 0, 3, 2, 1, 4, 5):
        frame, stored = frames[place], results.cages(place)
        found = cagefind.find_cages(frame)
        assert water_sets(stored) == water_sets(found)
        assert stored.volumes == pytest.approx(found.volumes, rel=1e-3)
        assert stored.frame.oxygens == pytest.approx(frame.oxygens, rel=0, abs=5.1e-5)
        assert stored.frame.guest_names.tolist() == frame.guest_names.tolist()
        assert stored.frame.periodic == frame.periodic


def test_a_folder_is_smaller_than_its_xtc(tmp_path):
    trajectory = cagefind.Trajectory(EXAMPLES / "methane.xtc", EXAMPLES / "methane.gro")
    cagefind.analyze(trajectory, "all", tmp_path)
    size = sum(path.stat().st_size for path in (tmp_path / "chunks").iterdir())
    assert size < 0.75 * (EXAMPLES / "methane.xtc").stat().st_size
