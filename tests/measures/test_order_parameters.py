"""Steinhardt's parameters, the network's order, ice, MCG's limits and thresholds for `solid`."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cagefind
import reference_order as reference
from builders import EXAMPLES, changed, crystal, dodecahedron, jiggled

MEASURES = "steinhardt,network,ice"


def record_of(frame, measures=MEASURES, **options):
    return cagefind.analyze(frame, measures, **options)[0]


def stacked(sequence, side=4):
    """Ice with a bilayer for each letter. Each joins the next as in cubic or hexagonal ice."""
    a, bond, points, place, step = 4.5, 2.756, [], 0, 1
    rows = np.array([[a, 0, 0], [0, a * 3**0.5, 0], [0, 0, len(sequence) * bond * 4 / 3]])
    for layer, letter in enumerate(sequence):
        for up in (0, 1):
            y, z = (place + up * step) * a / 3**0.5, (4 * layer + up) * bond / 3
            points += [(0, y, z), (a / 2, y + a * 3**0.5 / 2, z)]
        place, step = place + step, step if letter == "c" else -step
    assert (place % 3, step) == (0, 1), "the stack does not close"
    return cagefind.Frame(points, box=rows).repeat(side, side - 1, 1)


@pytest.fixture(scope="module")
def half_frozen():
    """Liquid and hydrate, by distance alone."""
    return cagefind.Trajectory(EXAMPLES / "growth.lammpstrj.xz")[0]


@pytest.mark.parametrize(
    ("name", "ice_cages", "cubicity", "chill"),
    [
        ("sI", (0, 0), None, "hydrate"),
        ("sII", (0, 0), None, "hydrate"),
        ("sH", (0, 0), None, "hydrate"),
        ("Ih", (0.5, 0), 0, "hexagonal_ice"),
        ("Ic", (0, 2), 1, "cubic_ice"),
    ],
)
@pytest.mark.parametrize("repeat", [(1, 1, 1), (3, 2, 2)])
def test_ideal_crystals(name, ice_cages, cubicity, chill, repeat):
    frame = crystal(name, *repeat)
    record, n, is_ice = record_of(frame), len(frame), name.startswith("I")
    network, ice = record["network"], record["ice"]
    assert (ice["hexagonal_cages"] / n, ice["diamond_cages"] / n) == ice_cages
    assert (ice["cubicity"], ice["chill"][chill]) == (cubicity, n)
    assert network["dhop"] == (0 if is_ice else n)
    assert (network["coordination"], network["half_cages"]) == ({"4": n}, 0)
    assert network["rings_per_water"] == pytest.approx(sum(record["rings"].values()) / n)
    assert network["tetrahedral"] == pytest.approx(1, abs=1e-5 if is_ice else 0.03)
    if is_ice:
        assert record["steinhardt"]["q6"] == pytest.approx(0.626, abs=0.003)
        assert record["steinhardt"]["q3"] == pytest.approx((5 / 9) ** 0.5, abs=1e-3)


@pytest.mark.parametrize(
    ("degree", "cutoff"), [(n, 3.5) for n in range(1, 13)] + [(6, 5.5), (3, 2.7)]
)
def test_steinhardt_against_its_definition(half_frozen, degree, cutoff):
    frame = changed(half_frozen, oxygens=half_frozen.oxygens[:500])
    values = cagefind.measure_waters(frame, "steinhardt", degrees=degree, steinhardt_cutoff=cutoff)
    q, qbar = reference.steinhardt(frame, degree, cutoff)
    np.testing.assert_allclose(values[f"q{degree}"], q, atol=1e-7)
    np.testing.assert_allclose(values[f"qbar{degree}"], qbar, atol=1e-7)
    assert np.isnan(q).any() or cutoff > 3


@pytest.mark.parametrize("cutoff", [3.5, 5.5])
def test_steinhardt_against_freud(methane, cutoff):
    freud = pytest.importorskip("freud")
    box = freud.box.Box(*np.diag(methane.box))
    system, values = (
        (box, box.wrap(methane.oxygens)),
        cagefind.measure_waters(methane, "steinhardt", steinhardt_cutoff=cutoff),
    )
    for name, ours in values.items():
        order = freud.order.Steinhardt(int(name.lstrip("qbar")), average="bar" in name)
        theirs = order.compute(system, {"r_max": cutoff}).particle_order
        # freud works in single precision, so a neighbour at the very cutoff can differ.
        assert np.isclose(ours, theirs, atol=2e-4, equal_nan=True).mean() > 0.99


def test_the_network_against_its_definitions(half_frozen):
    values, record = cagefind.measure_waters(half_frozen, "network"), record_of(half_frozen)
    np.testing.assert_allclose(
        values["tetrahedral"], reference.tetrahedral(reference.vectors_of(half_frozen))
    )
    waters, largest = reference.dhop(half_frozen)
    assert (np.flatnonzero(values["dhop"]).tolist(), record["network"]["dhop"]) == (waters, largest)
    assert 100 < largest < len(half_frozen) - 100
    rings = cagefind.find_rings(half_frozen, chords=0)
    assert (
        values["rings"].tolist()
        == np.bincount(np.concatenate([*rings]), minlength=len(half_frozen)).tolist()
    )
    assert values["bonds"].tolist() == np.bincount(rings.bonds.pairs.ravel()).tolist()


@given(st.integers(0, 1000), st.integers(5, 30), st.sampled_from([8.0, 60.0, 1e4]))
def test_tetrahedral_order_has_no_cutoff(seed, count, side):
    points = np.random.default_rng(seed).uniform(0, side, (count, 3))
    values = cagefind.measure_waters(cagefind.Frame(points), "network", cutoff=2)
    np.testing.assert_allclose(
        values["tetrahedral"], reference.tetrahedral(points[None] - points[:, None])
    )


def test_tetrahedral_order_is_that_of_gromacs():
    """As printed by `gmx order -Sg` of GROMACS 2022.5, which is (1 - q) / 4."""
    q = record_of(cagefind.read(EXAMPLES / "methane.gro"))["network"]["tetrahedral"]
    assert (1 - q) / 4 == pytest.approx(0.033011, abs=5e-7)


def test_tetrahedral_order_of_a_crystal_is_that_of_gromacs(public):
    q = record_of(cagefind.read(public / "trace" / "222_SH.gro"))["network"]["tetrahedral"]
    assert (1 - q) / 4 == pytest.approx(0.007647, abs=5e-7)


@pytest.mark.parametrize("box", [None, [30, 30, 30]])
def test_too_few_neighbours_are_undefined(box):
    frame = cagefind.Frame([[0, 0, 0], [2.8, 0, 0], [12, 12, 12]], box=box)
    values, record = cagefind.measure_waters(frame), record_of(frame)
    np.testing.assert_allclose(values["qbar6"], [1, 1, np.nan])
    assert np.isnan(values["tetrahedral"]).all()
    assert (record["steinhardt"]["q6"], record["network"]["tetrahedral"]) == (
        pytest.approx(1),
        None,
    )
    assert record_of(cagefind.Frame([], box=box))["steinhardt"]["q6"] is None


def test_half_cages(methane):
    assert record_of(cagefind.Frame(dodecahedron()))["network"]["half_cages"] == 0
    # Three faces go with a water, and the six round them are then no bottoms.
    opened = record_of(cagefind.Frame(dodecahedron()[1:]))["network"]
    assert (opened["half_cages"], opened["half_cage_types"]) == (3, {"5^6": 3})

    cups, cages = cagefind.find_cups(methane, chords=0), cagefind.find_cages(methane)
    in_cages = [{*cage.waters} for cage in cages]
    faces = [[cups.rings[i] for i in (cup.bottom, *cup.laterals)] for cup in cups]
    curved = [{*np.concatenate(each)} for each in faces if sum(6 - len(ring) for ring in each)]
    expected = sum(not any(cup <= cage for cage in in_cages) for cup in curved)
    assert record_of(methane)["network"]["half_cages"] == expected > 50


@pytest.mark.parametrize(
    ("sequence", "noise"), [("cch" * 2, 0.3), ("ccc" * 2, 0.36), ("hh" * 3, 0.36)]
)
def test_ice_cages_against_their_definition(sequence, noise):
    frame = jiggled(stacked(sequence, 5), noise)
    hexagonal, diamond = reference.ice_cages(cagefind.find_bonds(frame).pairs)
    classes = np.zeros(len(frame), int)
    for bit, cages in ((1, hexagonal), (2, diamond)):
        classes[[water for cage in cages for water in cage]] |= bit
    ice = record_of(frame)["ice"]
    assert (ice["hexagonal_cages"], ice["diamond_cages"]) == (len(hexagonal), len(diamond))
    names = np.array(["other", "hexagonal", "cubic", "mixed"])
    assert cagefind.measure_waters(frame, "ice")["ice"].tolist() == names[classes].tolist()
    assert (
        0
        < len(hexagonal) + len(diamond)
        < sum(
            record_of(stacked(sequence, 5))["ice"][key]
            for key in ("hexagonal_cages", "diamond_cages")
        )
    )


def test_ice_does_not_depend_on_the_rings_that_are_searched():
    frame = stacked("cchhhhcc" * 3)
    ice = record_of(frame)["ice"]
    assert 0.3 < ice["cubicity"] < 0.7
    assert record_of(frame, rings=(4, 5))["ice"] == record_of(frame, deviation=0.1)["ice"] == ice


def test_ice_against_dseams(public):
    dseams = pytest.importorskip("pydseams")
    names = {"hexagonal": "hexagonal_ice", "cubic": "cubic_ice", "interfacial": "interfacial_ice"}
    names |= {"clathrate": "hydrate", "interClathrate": "interfacial_hydrate", "water": "other"}
    files = [*(public / "dseams").glob("*.xz"), public.parent / "own" / "ice_hydrate.lammpstrj.xz"]
    for frame in map(cagefind.read, files):
        lengths = np.diag(frame.box)
        theirs = dseams.from_arrays(frame.oxygens % lengths, lengths)
        theirs.chill_plus()
        rings, classes = theirs.cage_affiliation(), np.zeros(len(frame), int)
        for ring, hc, ddc in zip(rings["six_rings"], rings["hc"], rings["ddc"], strict=True):
            classes[ring] |= hc + 2 * ddc
        ours = cagefind.measure_waters(frame, "ice", angle=None)
        assert ours["ice_chill"].tolist() == [names[atom.iceType.name] for atom in theirs.cloud.pts]
        assert (
            ours["ice"].tolist()
            == np.array(["other", "hexagonal", "cubic", "mixed"])[classes].tolist()
        )


def test_an_interfacial_water_needs_support():
    frame = jiggled(crystal("Ic", 4, 4, 4), 0.33)
    values = cagefind.measure_waters(frame, "order,ice")
    four = np.bincount(cagefind.find_bonds(frame).pairs.ravel()) == 4
    assert ((values["chill"] == "interfacial_ice") & (values["ice_chill"] == "other") & four).any()
    assert (values["ice_chill"][~four] != "other").any()  # the four nearest of more


def test_values_do_not_depend_on_order_rotation_or_threads(methane):
    rng = np.random.default_rng(1)
    order, turn = rng.permutation(len(methane)), np.linalg.qr(rng.normal(size=(3, 3)))[0]
    methane = jiggled(methane, 1e-3)
    moved = cagefind.Frame(
        methane.oxygens[order] @ turn + 7, methane.hydrogens[order] @ turn + 7, methane.box @ turn
    )
    before, after = cagefind.measure_waters(methane, threads=1), cagefind.measure_waters(moved)
    threaded = cagefind.measure_waters(methane, threads=3)
    for name, values in before.items():
        np.testing.assert_array_equal(threaded[name], values)
        if values.dtype.kind == "f":
            np.testing.assert_allclose(after[name], values[order], atol=1e-8)
        else:
            np.testing.assert_array_equal(after[name], values[order])


def test_profiles_and_the_file_for_ovito(cli, half_frozen, tmp_path):
    values = cagefind.measure_waters(half_frozen)
    words = ["--measure", MEASURES, "--frames", ":1", "--profile", "z", "-o", tmp_path / "out"]
    source = EXAMPLES / "growth.lammpstrj.xz"
    profile = cli("find", source, *words, "--write", tmp_path / "a.xyz", "--json").records[0][
        "profile"
    ]
    for key in ("qbar6", "tetrahedral", "bonds", "rings", "dhop"):
        assert np.dot(profile[key], profile["waters"]) == pytest.approx(values[key].sum())
    assert np.dot(profile["ice_chill_hydrate"], profile["waters"]) == pytest.approx(
        (values["ice_chill"] == "hydrate").sum()
    )
    assert cli("export", tmp_path / "out", tmp_path / "b.xyz").status == 0
    for name, tolerance in (("a.xyz", 1e-5), ("b.xyz", 1e-3)):
        lines = (tmp_path / name).read_text().splitlines()
        columns = lines[1].split("Properties=")[1].split()[0].split(":")[6::3]
        table = np.loadtxt(lines[2 : 2 + len(half_frozen)], usecols=range(4, 4 + len(columns)))
        assert {"ice", "ice_chill", "q12", "dhop"} <= {*columns}
        assert np.abs(table[:, columns.index("qbar6")] - values["qbar6"]).mean() < tolerance


def test_blocks_from_disk_give_the_same():
    frames = cagefind.Trajectory(EXAMPLES / "growth.lammpstrj.xz", repeat=(6, 6, 2))[:1]
    whole, blocks = (
        record_of(frames, "steinhardt,ice", max_memory=size) for size in (None, "110M")
    )
    assert blocks["ice"] == whole["ice"]
    assert blocks["steinhardt"] == pytest.approx(whole["steinhardt"])


@pytest.mark.parametrize(
    "limits",
    [
        {},
        {"mcg_max_waters": 5},
        {"mcg_waters": 3, "mcg_angle": 38},
        {"mcg_guest_cutoff": 7, "mcg_water_cutoff": 5},
        {"mcg_guest_cutoff": 12, "mcg_water_cutoff": 9, "mcg_waters": 12},
    ],
)
def test_the_limits_of_mcg(methane, limits):
    usual = {"mcg_guest_cutoff": 9, "mcg_water_cutoff": 6, "mcg_angle": 45, "mcg_waters": 5}
    reach, near, angle, least, most = (usual | {"mcg_max_waters": 99} | limits).values()
    lengths = np.diag(methane.box)

    def from_guest(guest, points):
        vectors = points - methane.guests[guest]
        return vectors - lengths * np.round(vectors / lengths)

    def in_cone(vectors, axis):
        sizes = np.linalg.norm(vectors, axis=1)
        return (sizes <= near) & (
            vectors @ axis >= np.cos(np.radians(angle)) * sizes * np.linalg.norm(axis)
        )

    expected = []
    for guest in range(60):
        waters, axes = from_guest(guest, methane.oxygens), from_guest(guest, methane.guests)
        axes = [axis for axis in axes if 0 < np.linalg.norm(axis) <= reach]
        counts = [(in_cone(waters, axis) & in_cone(waters - axis, -axis)).sum() for axis in axes]
        expected.append(sum(least <= count <= most for count in counts))
    order = cagefind.measure_order(methane, **limits)
    assert order.guest_links[:60].tolist() == expected
    assert record_of(methane, "order", **limits)["order"]["mcg3"] == order.mcg3


@pytest.mark.parametrize(
    ("rule", "holds"),
    [
        ("qbar6>0.26", lambda v: v["qbar6"] > 0.26),
        ("0.7 >= Q3", lambda v: v["q3"] < 0.7),
        ("qbar12 > 0.5 - 0.8*qbar3", lambda v: v["qbar12"] > 0.5 - 0.8 * v["qbar3"]),
        ("-2qbar4+q6<1e-1", lambda v: v["q6"] - 2 * v["qbar4"] < 0.1),
    ],
)
def test_a_threshold_for_solid(half_frozen, rule, holds):
    values = cagefind.measure_waters(half_frozen, "steinhardt", solid=rule)
    assert values["solid"].tolist() == holds(values).tolist()
    assert (
        0
        < record_of(half_frozen, (), solid=rule)["solid"]["waters"]
        == values["solid"].sum()
        < len(half_frozen)
    )


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        *(
            (["--solid", rule], "solid must be")
            for rule in ("ice", "q6", "q13>1", "1>0", "q6>", "q6>q4>1")
        ),
        (["--degrees", "0"], "from 1 to 12"),
        (["--steinhardt-cutoff", "-1"], "above 0"),
        (["--mcg-max-waters", "3"], "at least mcg_waters"),
    ],
)
def test_bad_options(cli, words, cause):
    outcome = cli("find", EXAMPLES / "sI.cif", *words)
    assert (outcome.status, cause in outcome.err) == (2, True)


@pytest.mark.parametrize("quantities", ["qbar6", "qbar3", "qbar3,qbar12"])
def test_a_threshold_from_references(nucleation, quantities):
    solid, liquid = jiggled(crystal("Ih", 8, 8, 5), 0.15), nucleation[0]
    found = cagefind.find_threshold([solid], liquid, quantities)
    shares = [
        record_of(each, (), solid=found.rule)["solid"]["fraction"] for each in (solid, liquid)
    ]
    assert shares == pytest.approx(
        [1 - found.solid_mislabelled, found.liquid_mislabelled], abs=1e-3
    )
    for other in (found.value - 0.01, found.value + 0.01):
        rule = found.rule.replace(f"{found.value:g}", f"{other}")
        high, low = (
            record_of(each, (), solid=rule)["solid"]["fraction"] for each in (solid, liquid)
        )
        assert found.mislabelled <= (1 - high + low) / 2 + 1e-3
    assert found.mislabelled < (0.05 if quantities == "qbar6" else 0.3)
