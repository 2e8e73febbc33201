"""Every route to a number gives the same one."""

import inspect
from collections import Counter

import numpy as np
import pytest

import cagefind
from builders import EXAMPLES, METHANE, NUCLEATION, water_sets

XTC, _, GRO = METHANE
MEASURES = "guests,shape,isomers,links,clusters,order,steinhardt,network,solid,lifetimes"
OPTIONS = [
    {"method": "ico"},
    {"method": "fsica", "cutoff": 3.3, "without_ice": True},
    {"method": "fsica-grid", "grid_spacing": 1.5, "grid_radius": 9, "within": "x 0 20"},
    {"method": "cagen", "ray_offset": 1.2, "ray_angle": 80, "rings": (3, 6)},
    {"angle": None, "chords": 0, "block_size": 20},
    {"angle": 40, "rings": (4, 7), "deviation": 1.5},
    {"d1": 1.8, "d2": 2.6, "theta": 20},
    {"ions": "CH4"},
    {"within": "z 0 15", "gap": 1},
    {"within": "4 of CH4", "profile": "x", "bins": 7},
    {"mcg": "CH4", "mcg_guest_cutoff": 8, "mcg_water_cutoff": 5.5, "mcg_angle": 50},
    {"mcg_waters": 4, "mcg_max_waters": 6, "profile": "z", "cutoff": 3.2},
    {"degrees": (4, 6), "steinhardt_cutoff": 4, "solid": "qbar6 < 0.1", "keep_every": 2},
]


def taken_by(function, options):
    return {k: v for k, v in options.items() if k in inspect.signature(function).parameters}


def test_every_option_is_tried():
    """The rest are tried on a file with additives, or do not concern a frame in memory."""
    untried = inspect.signature(cagefind.measure_waters).parameters.keys() - set().union(*OPTIONS)
    assert untried == {
        *("frame", "measures", "threads", "max_memory", "gas_link"),
        *("additives", "donors", "acceptors"),
    }


def assert_cages_give(cages, record):
    assert cages.counts == record["counts"]
    assert (cages.occupancies > 0).sum() == record["guests"]["occupied"]
    assert len(cages.links.pairs) == record["links"]["total"]
    assert cages.crystallinity == pytest.approx(record["links"]["crystallinity"])
    assert Counter(cages.structures.tolist()) == +Counter(record["links"]["structures"])
    nucleus = dict(cagefind.find_nuclei(cages)[0])
    assert nucleus.pop("crystallinity") == record["clusters"]["nucleus"]["crystallinity"]
    assert nucleus.pop("centre") == pytest.approx(record["clusters"]["nucleus"]["centre"], abs=0.01)
    assert nucleus == pytest.approx({key: record["clusters"]["nucleus"][key] for key in nucleus})
    for name, means in record["shape"].items():
        assert cages[name].volumes.mean() == pytest.approx(means["volume"], rel=1e-5)


@pytest.mark.filterwarnings("ignore:.* has no effect without:cagefind.CagefindWarning")
@pytest.mark.parametrize("options", OPTIONS, ids=lambda options: ",".join(options))
def test_live_cages_stored_cages_records_a_monitor_and_dask(options, states, client, tmp_path):
    frames = cagefind.Trajectory(XTC, GRO)[:3]
    stored = cagefind.analyze(frames, MEASURES, tmp_path / "run", **options)
    records = list(stored)
    monitor = cagefind.Monitor(GRO, MEASURES, **options)
    assert [monitor(positions, box, time=time) for positions, box, time in states[:3]] == records
    assert list(monitor.results) == records
    assert list(cagefind.analyze(frames, MEASURES, **options)) == records
    assert list(cagefind.analyze(frames, MEASURES, client=client, **options)) == records

    live = cagefind.find_cages(frames[2], **taken_by(cagefind.find_cages, options))
    assert water_sets(stored.cages(2)) == water_sets(live)
    assert stored.cages(2).guest_classes.tolist() == live.guest_classes.tolist()
    for cages in (live, stored.cages(2)):
        assert_cages_give(cages, records[2])
    if "within" not in options:
        classes = Counter(live.guest_classes.tolist())
        assert classes == +Counter(records[2]["guests"]["classes"])
        order = cagefind.measure_order(frames[2], **taken_by(cagefind.measure_order, options))
        assert (order.f4, order.mcg) == (records[2]["order"]["f4"], records[2]["order"]["mcg"])

    values = cagefind.measure_waters(frames[2], "order,steinhardt,network,solid", **options)
    within = values.pop("within", slice(None))
    table = stored[2:].table("each_water")
    for name, column in values.items():
        if column.dtype.kind == "f":
            assert table[name] == pytest.approx(column[within], abs=1e-4, nan_ok=True)
        else:
            assert table[name].tolist() == column[within].tolist()


def test_stored_cages_know_the_ions(tmp_path):
    results = cagefind.analyze(GRO, "guests", tmp_path, ions="CH4")
    assert results[0]["guests"]["classes"]["ion"] == 383
    assert (results.cages(0).guest_classes == "ion").sum() == 383


def test_nuclei_keep_to_the_zone(methane):
    cages = cagefind.find_cages(methane, within="z 0 15")
    assert (len(cages), cagefind.find_nuclei(cages)[0]["cages"]) == (67, 66)


def test_a_nucleus_selects_its_cages_in_any_order(nucleation):
    cages = cagefind.find_cages(nucleation[4])
    nucleus, by_volume = cagefind.find_nuclei(cages)[0], cages[np.argsort(cages.volumes)]
    assert water_sets(by_volume[nucleus]) == water_sets(nucleus.cages)
    assert len(nucleus.cages) == 7 < len(cages)
    with pytest.raises(cagefind.CagefindError, match="another search"):
        cagefind.find_cages(nucleation[9])[nucleus]


def test_a_profile_has_the_cutoff_of_its_cages(methane):
    profile = cagefind.measure_profile(cagefind.find_cages(methane, cutoff=3.1))
    for cutoff, is_same in ((3.1, True), (3.5, False)):
        table = cagefind.analyze(methane, profile="z", cutoff=cutoff).table("profiles")
        assert (profile["f3"] == pytest.approx(table["f3"])) == is_same


def test_keys_take_any_spelling_and_no_slip(cli, tmp_path):
    cagefind.analyze(NUCLEATION, "clusters", tmp_path, dt=50)
    fits = [
        cli("nucleation", tmp_path, "--size", key, "--threshold", 20, "--json").out
        for key in ("counts.5^12", "counts.512", "512")
    ]
    assert fits[0] == fits[1] == fits[2]
    assert '"nucleated": 1' in fits[0]
    assert "banana" in cli("nucleation", tmp_path, "--size", "counts.banana").err
    outcome = cli("nucleation", tmp_path, "--size", "clusters.nucleus.water")
    assert outcome.status != 0
    assert "clusters.nucleus.waters" in outcome.err


def test_a_run_says_which_method_ran(cli, tmp_path):
    outcome = cli("find", EXAMPLES / "sI.cif", "--method", "ico", "--rings", "4-7", "-o", tmp_path)
    assert "htr" in outcome.out + outcome.err
    assert "by htr" in repr(cagefind.load(tmp_path))


def test_analyze_takes_the_options_of_the_input():
    assert {"topology", "water", "cutoff", "gap"} <= {
        *inspect.signature(cagefind.analyze).parameters
    }
    assert cagefind.analyze(XTC, topology=GRO, water="OW", e=1).total.tolist() == [245, 255]
    with pytest.raises(cagefind.CagefindError, match="topology"):
        cagefind.analyze(XTC, topolgy=GRO)


def test_a_folder_serves_as_input(cli, tmp_path):
    frames, options = cagefind.Trajectory(XTC, GRO)[:4], {"method": "fsica", "ions": "CH4"}
    cagefind.analyze(frames, (), tmp_path / "counts", **options)
    direct = cagefind.analyze(frames, "guests,links,lifetimes", tmp_path / "direct", **options)
    words = ["find", tmp_path / "counts", "--measure", "guests,links,lifetimes", "--json"]
    assert cli(*words, "-o", tmp_path / "again").records == list(direct)
    for name in ("each_guest", "cage_lives"):
        assert (
            cli("table", tmp_path / "again", name).out
            == cli("table", tmp_path / "direct", name).out
        )
    other = cagefind.analyze(tmp_path / "counts", method="htr")
    assert other.total.tolist() == cagefind.analyze(frames).total.tolist()
    assert "both" in cli(*words, "-o", tmp_path / "counts", "--overwrite").err


def test_names_are_in_every_table_and_legend(cli, tmp_path):
    words = ["find", NUCLEATION, "--frames", "-2:", "--measure", "guests,order,lifetimes", "--json"]
    plain = cli(*words).records[0]
    named = cli(*words, "--names", "2=CH4", "--mcg", "CH4", "-o", tmp_path).records[0]
    assert named["guests"]["species"] == {"CH4": plain["guests"]["species"]["type 2"]}
    assert named["order"] == plain["order"]
    assert cli("report", tmp_path).status == 0
    for name in ("each_guest", "guest_stays"):
        assert set(cagefind.load(tmp_path).table(name)["species"]) == {"CH4"}
    assert not any("type 2" in path.read_text() for path in tmp_path.glob("*.csv"))
    assert "type 2" not in (tmp_path / "report.html").read_text("utf-8")
    assert "matches nothing" in cli(*words, "--names", "7=THF").err
    assert "pairs" in cli(*words, "--names", "CH4").err
