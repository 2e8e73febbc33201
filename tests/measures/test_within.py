"""The option `within`."""

import numpy as np
import pytest

import cagefind
from builders import EXAMPLES, METHANE, atoms_of, changed, gro_text, water_sets
from cagefind._base.records import numbers_in


def distances(frame, points, others):
    vectors, lengths = points[:, None] - others, np.diag(frame.box)
    return np.linalg.norm(vectors - lengths * np.round(vectors / lengths), axis=2).min(axis=1)


@pytest.mark.parametrize(("low", "high"), [(10, 40), (-8, 9), (45, 70)])
def test_a_slab(methane, low, high):
    def holds(points):
        return (points[:, 2] - low) % methane.box[2, 2] < high - low

    cages, zone = cagefind.find_cages(methane), f"z {low} {high}"
    inside = cages[holds(cages.centres)]
    assert water_sets(cagefind.find_cages(methane, within=zone)) == water_sets(inside)
    record = cagefind.analyze(methane, "all", within=zone)[0]
    assert (record["counts"], record["waters"]) == (
        inside.counts,
        holds(methane.oxygens + 1e-9).sum(),
    )
    assert record["links"]["total"] == len(inside.links.pairs)
    assert record["clusters"]["largest"] == np.bincount(inside.clusters).max()
    assert record["lifetimes"]["alive"] == len(inside)
    # A guest is what it is in the whole frame, and so is a water.
    classes = cages.guest_classes[holds(methane.guests + 1e-9)]
    assert record["guests"]["classes"] == {
        name: (classes == name).sum() for name in record["guests"]["classes"]
    }
    values = cagefind.measure_waters(methane, within=zone)
    assert record["steinhardt"]["qbar6"] == pytest.approx(
        np.nanmean(values["qbar6"][values["within"]])
    )
    assert record["network"]["dhop"] <= (values["dhop"] & values["within"]).sum()
    assert record["order"]["mcg"] <= len(classes)


def test_two_slabs_add_up_to_the_frame(methane):
    measures = "guests,isomers,order,network,ice,solid"
    zones = (None, "x 3 20", f"x 20 {3 + methane.box[0, 0]}")
    whole, first, second = (
        dict(numbers_in(cagefind.analyze(methane, measures, within=zone)[0])) for zone in zones
    )
    sums = {key for key, value in whole.items() if isinstance(value, int)}
    sums -= {"order.mcg", "order.mcg3", "network.dhop", "solid.largest"}
    assert {key: first.get(key, 0) + second.get(key, 0) for key in sums} == {
        key: whole[key] for key in sums
    }


@pytest.fixture
def with_rod(methane, tmp_path):
    """A long molecule across the boundary, and a sheet of carbon."""
    rod = np.array([[20, 20, z] for z in np.arange(40, 62, 1.5)])
    cell = np.array([[0, 0], [1.23, 0.71], [1.23, 2.13], [0, 2.84]]) + 25
    sheet = np.array(
        [
            [8, *np.add(site, [2.46 * i, 4.26 * j])]
            for i in range(7)
            for j in range(4)
            for site in cell
        ]
    )
    atoms = [("PVCap", f"C{i}", 9000, site % 51.4801) for i, site in enumerate(rod)]
    atoms += [("GRA", "CG", 9001, site) for site in sheet]
    clear = changed(
        methane, guests=methane.guests[abs(methane.guests[:, 0] - 8) > 3], guest_names="CH4"
    )
    (tmp_path / "a.gro").write_text(gro_text(atoms_of(clear) + atoms, methane.box, decimals=5))
    return tmp_path / "a.gro", {"PVCap": rod, "GRA": sheet}


@pytest.mark.parametrize("name", ["PVCap", "GRA"])
@pytest.mark.parametrize("words", [[], ["--guests", "CH4"]])
def test_the_distance_is_to_the_atoms_of_a_guest_or_a_wall(cli, methane, with_rod, name, words):
    path, atoms = with_rod
    cages = cagefind.find_cages(methane)
    record = cli("find", path, "--within", f"8 of {name}", *words, "--json").records[0]
    assert (
        record["counts"] == cages[distances(methane, cages.centres, atoms[name]) <= 8].counts != {}
    )
    assert record["waters"] == (distances(methane, methane.oxygens, atoms[name]) <= 8).sum()
    doubled = cli("find", path, "--within", f"8 of {name}", *words, "--repeat", 1, 1, 2, "--json")
    assert doubled.records[0]["total"] == 2 * record["total"]


def test_the_folder_and_the_files_have_only_those_cages(cli, tmp_path):
    words = ["find", *METHANE, "--frames", ":3", "-o", tmp_path / "out"]
    records = cli(*words, "--within", "y 0 20", "--write", tmp_path / "a.xvg", "--json").records
    results = cagefind.load(tmp_path / "out")
    totals = [len(results.cages(i)) for i in range(3)]
    assert (
        totals
        == [record["total"] for record in records]
        == np.loadtxt(tmp_path / "a.xvg", comments="@")[:, 1].tolist()
    )
    assert max(totals) < 150
    assert "within y 0 20, not None" in cli(*words, "--resume").err


@pytest.mark.parametrize(
    ("zone", "cause"),
    [
        ("z 10", "must be a slab"),
        ("w 1 2", "must be a slab"),
        ("z 40 10", "from a lower position"),
        ("z 0 nan", "from a lower position"),
        ("-1 of CH4", "above 0"),
        ("8 of PVP", "the frame has CH4"),
    ],
)
def test_a_bad_zone(zone, cause):
    with pytest.raises(cagefind.CagefindError, match=cause):
        cagefind.analyze(EXAMPLES / "methane.gro", within=zone)
