"""The summary of a run, its boxes, and tables in long form."""

import csv
import shutil

import numpy as np
import pytest

import cagefind
from builders import DATA, EXAMPLES, NUCLEATION, changed, crystal, gro_text
from cagefind import Frame


@pytest.fixture(scope="module")
def run(nucleation, tmp_path_factory):
    """Of two chunks, with frames that do not divide by four."""
    frames = [nucleation[place] for place in (3, 12, 25, 39)]
    frames = [frames[i * i % 7 % 4] for i in range(110)]
    frames = [changed(f, oxygens=f.oxygens[:3000]) for f in frames]
    folder = tmp_path_factory.mktemp("run")
    return frames, folder, cagefind.analyze(frames, "guests,shape,isomers", folder, method="fsica")


def test_the_summary(run):
    frames, _, results = run
    table, found = results.table("summary"), [cagefind.find_cages(f, "fsica") for f in frames]
    assert table["type"].tolist() == list(results.counts)
    assert table["share"].sum() == pytest.approx(1)
    assert set(table["kind"]) == {"sec", "non-sec", "fsic"}
    for row in range(0, len(table["type"]), 9):
        name = table["type"][row]
        some = [cages[name] for cages in found]
        counts, cage = np.array([*map(len, some)]), max(some, key=len)[0]
        blocks = [part.mean() for part in np.split(counts, [28, 55, 83])]
        expected = {
            "kind": cage.kind,
            "faces": len(cage.faces),
            "vertices": len(cage.waters),
            "count": counts.sum(),
            "share": counts.sum() / results.total.sum(),
            "mean": counts.mean(),
            "error": np.std(blocks, ddof=1) / 2,
            "occupancy": np.concatenate([each.occupancies > 0 for each in some]).mean(),
            "volume": np.concatenate([each.volumes for each in some]).mean(),
            "face_radius": np.concatenate([each.face_radii for each in some]).mean(),
            "convex": np.concatenate([each.convex for each in some]).mean(),
        }
        assert {key: table[key][row] for key in expected} == pytest.approx(expected)


def test_a_summary_claims_no_more_than_the_run_supports():
    table = cagefind.analyze([crystal("sI")] * 3).table("summary")
    assert (table["mean"].tolist(), np.isnan(table["error"]).all()) == ([6, 2], True)
    assert "occupancy" not in table
    assert len(cagefind.analyze(crystal("Ih"), "all").table("summary")["type"]) == 0


@pytest.mark.parametrize(
    ("name", "wide_name"),
    [
        ("counts", lambda cage, quantity: cage or quantity),
        ("shape", lambda cage, quantity: f"{cage}.{quantity}" if cage else quantity),
        ("isomers", lambda cage, quantity: f"{cage}.{quantity}"),
        ("guests", lambda cage, quantity: f"types.{cage}.{quantity}" if cage else quantity),
    ],
)
def test_the_long_form_has_the_numbers_of_the_wide(run, cli, name, wide_name):
    _, folder, results = run
    wide, long = results.table(name), results.table(name, long=True)
    assert list(long) == ["frame", "time", "type", "quantity", "value"]
    cells = zip(*(long[key].tolist() for key in ("frame", "type", "quantity")), strict=True)
    assert [wide[wide_name(cage, key)][frame] for frame, cage, key in cells] == long[
        "value"
    ].tolist()
    numbers = [column for key, column in wide.items() if key not in ("frame", "time")]
    assert np.nansum(numbers) == pytest.approx(long["value"].sum())

    rows = list(csv.DictReader(cli("table", folder, name, "--long").out.splitlines()))
    assert [float(row["value"]) for row in rows] == pytest.approx(long["value"].tolist())
    assert cli("table", folder, name).out == (folder / f"{name}.csv").read_text()


def test_the_table_command(run, cli):
    assert cli("table", run[1]).out == (run[1] / "summary.csv").read_text()
    assert "no table 'links', only counts" in cli("table", run[1], "links").err


def test_the_box_of_each_frame():
    cell = crystal("sH")
    frames = [cell, changed(cell, box=cell.box * [1, 1, 1.1]), Frame(cell.oxygens)]
    results = cagefind.analyze(frames)
    table, (a, _, c) = results.table("box"), np.linalg.norm(cell.box, axis=1)
    assert table["c"] == pytest.approx([c, 1.1 * c, np.nan], nan_ok=True)
    first = [table[key][0] for key in ("a", "b", "alpha", "beta", "gamma", "volume")]
    assert first == pytest.approx([a, a, 90, 90, 120, np.linalg.det(cell.box)])
    assert "box" not in results[0]
    assert cagefind.analyze(cagefind.Trajectory(NUCLEATION)[:1]).table("box")["gamma"] == [90]


def test_the_printed_mean_is_over_all_frames(cli, tmp_path):
    def text(frame):
        atoms = [("SOL", "OW", i + 1, site) for i, site in enumerate(frame.oxygens)]
        return gro_text(atoms, frame.box)

    (tmp_path / "a.gro").write_text(text(crystal("sII")) + 3 * text(crystal("sI")))
    lines = cli("find", tmp_path / "a.gro", "--measure", "isomers").out.splitlines()
    assert [line.split()[-3:] for line in lines if "standard" in line] == [["8", "0", "2.000"]]


@pytest.mark.parametrize("flag", ["--resume", "--overwrite"])
def test_a_users_own_summary_in_an_older_folder_is_safe(cli, tmp_path, flag):
    folder = shutil.copytree(DATA / "format-1", tmp_path / "old")
    (folder / "summary.csv").write_text("mine")
    assert "not cagefind's" in cli("find", EXAMPLES / "sI.cif", "-o", folder, flag).err
    assert (folder / "summary.csv").read_text() == "mine"
