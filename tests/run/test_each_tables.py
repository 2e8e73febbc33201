"""The tables with a row for each cage, guest or water of each frame."""

import io
import shutil
from collections import Counter

import numpy as np
import pandas as pd
import pytest

import cagefind
from builders import DATA, METHANE, NUCLEATION, atoms_of, gro_text
from cagefind._measures.measure import Measure
from cagefind._measures.table import MEASURES
from cagefind._search.cages import add_attribute
from cagefind._search.columns import COLUMNS, Column

XTC, _, GRO = METHANE


@pytest.fixture(scope="module", params=["methane", "nucleation"])
def folder(request, tmp_path_factory):
    """The second has over a chunk of frames, and coordinates that the folder rounds."""
    path = tmp_path_factory.mktemp("each")
    if request.param == "methane":
        cagefind.analyze(cagefind.Trajectory(XTC, GRO)[:12], "all", path, method="fsica")
    else:
        with pytest.warns(cagefind.CagefindWarning):
            frames = cagefind.Trajectory([NUCLEATION] * 3, dt=1)[:110]
            cagefind.analyze(frames, "guests,shape,links,order,lifetimes", path, gap=1)
    return path


def counted(values):
    return Counter(values.tolist())


def test_counts_and_classes_are_the_records(folder):
    results = cagefind.load(folder)
    cages, guests, waters = (
        results.to_dataframe(f"each_{owner}").groupby("frame")
        for owner in ("cage", "guest", "water")
    )
    for record in (record for record in results if record["total"]):
        own = cages.get_group(record["frame"])
        assert counted(own["type"]) == record["counts"]
        assert counted(own["structure"]) == +Counter(record["links"]["structures"])
        assert (own["guests"] > 0).sum() == record["guests"]["occupied"]
        volumes = {name: means["volume"] for name, means in record["shape"].items()}
        assert own.groupby("type")["volume"].mean().to_dict() == pytest.approx(volumes, rel=1e-3)
        classes = guests.get_group(record["frame"])["class"]
        assert counted(classes) == +Counter(record["guests"]["classes"])
        own = waters.get_group(record["frame"])
        assert counted(own["chill"]) == +Counter(record["order"]["chill"])
        assert own["f3"].mean() == pytest.approx(record["order"]["f3"], rel=1e-3)


def test_ids_join_the_tables(folder):
    results = cagefind.load(folder)
    cages, guests, lives = map(results.to_dataframe, ("each_cage", "each_guest", "cage_lives"))
    spans = cages.groupby("cage")["frame"].agg(["min", "max", "size"])
    lives = lives.set_index("cage").sort_index()
    assert (
        spans.to_numpy().tolist()
        == lives[["first_frame", "last_frame", "frames_seen"]].to_numpy().tolist()
    )
    assert (lives["identity"][cages["cage"]].to_numpy() == cages["identity"]).all()

    caged = guests[guests["class"] == "guest"]
    assert len(caged) == guests["cage"].count() > 0
    hosts = cages.set_index(["frame", "index"]).loc[
        zip(caged["frame"], caged["cage_index"], strict=True)
    ]
    assert (
        hosts[["cage", "type"]].to_numpy().tolist()
        == caged[["cage", "cage_type"]].to_numpy().tolist()
    )

    last, rows = results.cages(-1), cages[cages["frame"] == results.frames[-1]]
    assert rows["type"].tolist() == last.types.tolist()
    assert rows[["x", "y", "z"]].to_numpy() == pytest.approx(last.centres)
    assert results.waters_of(rows["identity"].iloc[5]).tolist() == last[5].waters.tolist()


def test_a_successor_shares_over_half_of_the_waters(folder):
    results = cagefind.load(folder)
    lives = results.to_dataframe("cage_lives").set_index("cage")
    turned = lives[lives["became"] != ""]
    assert len(turned) == lives["successor"].count() > 0
    successors = lives.loc[turned["successor"].astype(int)]
    assert (successors["last_frame"].to_numpy() > turned["last_frame"]).all()
    for before, after in zip(turned["identity"][:200], successors["identity"], strict=False):
        waters = [*map(results.waters_of, (before, after))]
        assert len(np.intersect1d(*waters)) > min(map(len, waters)) / 2


@pytest.mark.parametrize("name", ["each_guest", "each_cage", "counts", "cage_lives", "summary"])
def test_csv_parquet_and_python_agree(cli, folder, tmp_path, name):
    expected = cagefind.load(folder).to_dataframe(name).replace("", np.nan)
    assert cli("table", folder, name, "-o", tmp_path / "a.parquet").status == 0
    for table in (
        pd.read_parquet(tmp_path / "a.parquet"),
        pd.read_csv(io.StringIO(cli("table", folder, name, "--threads", 3).out)),
    ):
        pd.testing.assert_frame_equal(table.fillna(np.nan), expected, check_dtype=False)
    assert "--overwrite" in cli("table", folder, name, "-o", tmp_path / "a.parquet").err


def test_every_table_takes_a_window(cli, folder):
    results = cagefind.load(folder)

    def table(name):
        outcome = cli("table", folder, name, "-b", 3, "-e", 9)
        assert outcome.status == 0, outcome.err
        return pd.read_csv(io.StringIO(outcome.out))

    for name in (*results.tables, "each_cage", "each_guest", "each_water"):
        frames = set(table(name).get("frame", range(3, 10)))
        is_sparse = name in ("hops", "grain_list", "grain_boundaries")
        assert frames <= set(range(3, 10)) if is_sparse else frames == set(range(3, 10))
    lives, total = table("cage_lives"), results.total[3:10].sum()
    assert table("summary")["count"].sum() == len(table("each_cage")) == total
    assert (lives["first_frame"].min(), lives["last_frame"].max()) == (3, 9)
    assert lives["cut_at_end"].sum() >= results.total[9]


def test_columns_are_chosen_and_slips_are_named(cli, folder):
    lines = cli("table", folder, "each_cage", "--columns", "zeta_v,frame", "-b", 9).out.splitlines()
    assert lines[0] == "zeta_v,frame"
    assert "volume" in cli("table", folder, "each_cage", "--columns", "volum").err
    with pytest.raises(cagefind.CagefindError, match="folder"):
        cagefind.analyze(GRO).table("each_cage")


def test_atoms_and_residues_have_the_files_numbers(hydrate, tmp_path):
    atoms = [(*atom[:2], 3 * atom[2] + 40, atom[3]) for atom in atoms_of(hydrate)]
    lines = gro_text(atoms, hydrate.box).splitlines()
    lines[2:-1] = [f"{line[:15]}{500 + 2 * i:5d}{line[20:]}" for i, line in enumerate(lines[2:-1])]
    (tmp_path / "a.gro").write_text("\n".join(lines) + "\n")
    results = cagefind.analyze(tmp_path / "a.gro", output=tmp_path / "out")
    for owner, name in (("water", "OW"), ("guest", "C")):
        table = results.table(f"each_{owner}")
        own = [(500 + 2 * i, *atom[2:]) for i, atom in enumerate(atoms) if atom[1] == name]
        assert [*zip(table["atom"], table["residue"], strict=True)] == [row[:2] for row in own]
        assert table["x"] == pytest.approx([row[2][0] for row in own], abs=0.006)
    arrays = cagefind.analyze(hydrate, output=tmp_path / "arrays")
    assert np.isnan(arrays.table("each_water")["atom"]).all()


@pytest.mark.parametrize("version", [1, 2])
def test_an_old_folder_gives_them_too(tmp_path, version):
    old = cagefind.load(shutil.copytree(DATA / f"format-{version}", tmp_path / "old"))
    measures = old.settings["measures"]
    new = cagefind.analyze(
        DATA / "gromacs" / "split.gro", measures, tmp_path / "new", method="fsica"
    )
    for name in ("each_cage", "each_guest", "each_water"):
        with pytest.warns(cagefind.CagefindWarning, match="earlier format") as notes:
            table = old.to_dataframe(name)
        if name != "each_cage":
            assert "residue is null, as it lacks residue numbers" in str(notes[0].message)
            assert table.pop("residue").isna().all()
        pd.testing.assert_frame_equal(table, new.to_dataframe(name)[[*table]], atol=0.01)


TOYS = [
    Column(
        "cage.girth", "a toy", float, "Å", "girths", "toy", True, compute=lambda c: c.areas**0.5
    ),
    Column(
        "guest.side",
        "a toy",
        str,
        measure="toy",
        compute=lambda cages: np.where(cages.frame.guests[:, 2] < 20, "low", "high"),
    ),
    Column(
        "water.caged",
        "a toy",
        bool,
        measure="toy",
        compute=lambda cages: np.isin(np.arange(len(cages.frame)), cages.waters),
    ),
]


def test_a_toy_column_of_each_kind_is_everywhere(cli, methane, tmp_path, monkeypatch):
    monkeypatch.setitem(MEASURES, "toy", Measure("toy", {}, compute=lambda cages, options: {}))
    monkeypatch.setattr(cagefind.Cages, "girths", None, raising=False)
    for column in TOYS:
        monkeypatch.setitem(COLUMNS, column.key, column)
    add_attribute(TOYS[0])

    cages, results = cagefind.find_cages(methane), cagefind.analyze(GRO, "toy", tmp_path)
    girths = cages.areas**0.5
    assert cages.girths.tolist() == cages.to_dataframe()["girth"].tolist() == girths.tolist()
    assert results.to_dataframe("each_cage")["girth"].tolist() == pytest.approx(girths)
    mean = pytest.approx(girths[cages.types == "512"].mean())
    assert results[0]["toy"]["types"]["5^12"]["girth"] == mean
    assert results.to_dataframe("summary").set_index("type")["girth"]["5^12"] == mean
    assert (results.table("each_guest")["side"] == "low").sum() == (methane.guests[:, 2] < 20).sum()
    for table in (results.table("each_water"), cagefind.measure_waters(methane, "toy")):
        assert np.flatnonzero(table["caged"]).tolist() == cages.waters.tolist()
    assert cli("table", tmp_path, "each_guest").out.partition("\n")[0].endswith(",side")
