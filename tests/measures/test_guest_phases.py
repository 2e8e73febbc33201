"""What the cages hold, where the other guests are, and how guests move."""

import numpy as np
import pytest

import cagefind
from builders import DATA, changed, crystal, gro_text
from cagefind import Frame

SIDE = 62.0


def record(frame, measures, **options):
    return cagefind.analyze(frame, measures, **options)[0]


def filled(name, guests, *repeat):
    """`guests` gives each type of cage its species, of which a cage holds one molecule each."""
    frame = crystal(name, *repeat)
    sites = [
        (cage.centre + 0.6 * i, species)
        for cage in cagefind.find_cages(frame)
        for i, species in enumerate(guests.get(cage.type, []))
    ]
    return changed(frame, guests=[at for at, _ in sites], guest_names=[n for _, n in sites])


@pytest.mark.parametrize(("name", "number"), [("sI", 5.75), ("sII", 17 / 3), ("sH", 17 / 3)])
def test_the_hydration_number_of_a_full_crystal(name, number):
    found = record(crystal(name, 2, 2, 2), "composition")["composition"]
    assert found["hydration_number"] == pytest.approx(number)


def test_the_mass_of_methane_hydrate():
    frame = filled("sI", {"5^12": ["CH4"], "5^12 6^2": ["CH4"]}, 2, 2, 2)
    found = record(frame, "composition")["composition"]
    assert found["mass_fraction"]["CH4"] == pytest.approx(0.1341, abs=1e-4)


def test_fillings_name_each_mixture(tmp_path):
    frame = filled("sII", {"5^12 6^4": ["THF", "H2"], "5^12": ["H2", "H2"]})
    run = cagefind.analyze(frame, "composition", tmp_path)
    assert run[0]["composition"]["fillings"] == {"5^12": {"2 H2": 16}, "5^12 6^4": {"H2 + THF": 8}}
    assert sorted(set(run.table("each_cage")["filling"])) == ["2 H2", "H2 + THF"]
    found = record(filled("sII", {"5^12 6^4": ["THF"]}), "composition")["composition"]
    assert (found["hydration_number"], found["fillings"]["5^12"]) == (17, {"empty": 16})


def lattice(spacing, seed):
    count = round(SIDE / spacing)
    points = np.indices([count] * 3).reshape(3, -1).T * SIDE / count
    return (points + np.random.default_rng(seed).normal(0, 0.45, points.shape)) % SIDE


def solution(axes, radius, n_dissolved=0, seed=0, centre=0):
    """Gas within a distance, along some axes, of a corner of the box; and round it a liquid."""

    def distance(points):
        offsets = (points - centre + SIDE / 2) % SIDE - SIDE / 2
        return np.linalg.norm(offsets[:, axes], axis=1)

    waters, gas = lattice(3.1, seed), lattice(4.2, seed + 1)
    waters, gas = waters[distance(waters) > radius + 1], gas[distance(gas) < radius - 1]
    swapped = np.random.default_rng(seed).choice(len(waters), n_dissolved, replace=False)
    guests = np.vstack([gas, waters[swapped]])
    waters = np.delete(waters, swapped, axis=0)
    return Frame(waters, box=[SIDE] * 3, guests=guests, guest_names=["CH4"] * len(guests))


@pytest.mark.parametrize(
    ("axes", "shape", "volume"),
    [
        ([0, 1, 2], "bubble", 4 / 3 * np.pi * 14**3),
        ([0, 1], "cylinder", np.pi * 14**2 * SIDE),
        ([2], "slab", 28 * SIDE**2),
    ],
)
def test_a_body_of_gas_is_whole_across_the_boundary(axes, shape, volume, tmp_path):
    frame = solution(axes, 14)
    run = cagefind.analyze(frame, "phases", tmp_path)
    bodies = run.table("gas_bodies")
    assert (list(bodies["shape"]), list(bodies["molecules"])) == ([shape], [len(frame.guests)])
    assert bodies["volume"][0] == pytest.approx(volume, rel=0.15)
    assert set(run.table("each_guest")["phase"]) == {"gas"}


def test_a_known_mole_fraction_beside_a_bubble():
    frames = [solution([0, 1, 2], 14, 150, seed) for seed in range(8)]
    found = [record(frame, "phases")["phases"]["mole_fraction"]["CH4"] for frame in frames]
    assert np.mean(found) == pytest.approx(150 / (len(frames[0]) + 150), rel=0.1)


def test_a_bubble_keeps_its_id_and_has_a_time_of_birth():
    whole = solution([0, 1, 2], 12)
    spread = changed(whole, guests=whole.oxygens[::50][: len(whole.guests)] + 1.5)
    frames = [changed(spread, time=10 * i) for i in range(3)]
    frames += [
        changed(whole, oxygens=whole.oxygens + 9 * i, guests=whole.guests + 9 * i, time=10 * i)
        for i in range(3, 10)
    ]
    run = cagefind.analyze(frames, "phases")
    lives = run.table("bubble_lives")
    assert (list(lives["start"]), list(lives["frames"])) == ([30], [7])
    assert any("bubble forms in frame 3, at 30 ps" in note for note in run.notes)


def test_a_hot_crystal_has_no_dissolved_guest():
    run = cagefind.analyze(DATA / "crystal.xtc", "phases", topology=DATA / "crystal.gro.xz")
    for each in run:
        (counts,), (fraction,) = (each["phases"][k].values() for k in ("species", "mole_fraction"))
        assert (counts["caged"] + counts["trapped"], fraction) == (216, None)


def test_the_bubbles_of_a_real_frame(methane):
    bodies = cagefind.analyze(methane, "phases").table("gas_bodies")
    assert list(bodies["shape"]) == ["bubble"] * 3
    assert 130 < bodies["molecules"].sum() <= 145


def test_a_profile_by_the_distance_from_a_species():
    frame = solution([2], 14)
    profile = record(frame, (), profile="from CH4", bins=10)["profile"]
    assert np.nanmedian(np.array(profile["water_density"], float)) == pytest.approx(33.6, rel=0.1)
    assert profile["water_density"][0] < 5


def journey(frame, guest, target, steps):
    start = frame.guests[guest]
    for i, share in enumerate([0] * 4 + steps + [steps[-1]] * 6):
        guests = frame.guests.copy()
        guests[guest] = start + share * (target - start)
        yield changed(frame, guests=guests, time=float(i))


@pytest.fixture(scope="module")
def lone_guest():
    """One guest in a large cage, and the centre of the cage beyond one of its hexagons."""
    frame = crystal("sI", 3, 3, 3)
    centres = np.array([c.centre for c in cagefind.find_cages(frame) if c.type == "5^12 6^2"])
    start = centres[np.linalg.norm(centres - 18, axis=1).argmin()]
    target = centres[np.argsort(np.linalg.norm(centres - start, axis=1))[1]]
    return changed(frame, guests=[start], guest_names=["H2"]), target


@pytest.mark.parametrize("steps", [[1], [0.48, 0.49, 0.5, 0.51, 0.52, 1]])
def test_a_hop_through_a_hexagon(lone_guest, steps):
    frame, target = lone_guest
    run = cagefind.analyze(journey(frame, 0, target, steps), "guests,lifetimes")
    hops, rates, stays = (run.table(name) for name in ("hops", "hop_rates", "guest_stays"))
    assert (list(hops["face"]), list(hops["to_type"])) == ([6], ["5^12 6^2"])
    assert hops["length"][0] == pytest.approx(frame.box[0, 0] / 6, rel=0.01)
    assert stays["hopped_to"][0] == hops["to_cage"][0] == stays["cage"][1]
    assert rates["low"][0] < rates["rate"][0] == pytest.approx(1000 / rates["time"][0])


def test_a_hop_that_is_undone_at_once_is_none(lone_guest):
    frame, target = lone_guest
    run = cagefind.analyze(journey(frame, 0, target, [1, 0]), "guests,lifetimes")
    assert len(run.table("hops")["guest"]) == 0


def test_carbon_dioxide_replaces_the_methane_of_large_cages():
    cell = crystal("sI", 2, 2, 2)
    cages = sorted(cagefind.find_cages(cell), key=lambda cage: cage.type)
    centres = np.array([cage.centre for cage in cages])
    outside = np.full((48, 3), [5.0, 5, 90]) + np.arange(48)[:, None] * [0, 0, 1]
    names = ["CH4"] * 64 + ["CO2"] * 48
    whole = Frame(cell.repeat(3, 3, 3).oxygens)
    before, after = (centres, outside), (centres[:16], outside, centres[16:])
    frames = [
        changed(whole, guests=np.vstack(parts) + 24.06, guest_names=names, time=float(i))
        for i, parts in enumerate([before] * 6 + [after] * 6)
    ]
    table = cagefind.analyze(frames, "guests,lifetimes").table("replacement")
    row = {name: i for i, name in enumerate(table["species"])}
    assert table["recovery"][row["CH4"]] == 0.75
    assert (table["swaps"][row["CO2"]], table["new_growth"][row["CO2"]]) == (48, 0)


def test_the_butyls_of_a_semiclathrate_are_guests(public):
    (path,) = public.glob("genice/tbab.gro*")
    found = record(path, "composition", water="SOL,BR,N", guest_sites="TBA:C2,C6,C10,C14")
    fillings = found["composition"]["fillings"].values()
    assert found["total"] == 28
    assert sum(n for each in fillings for name, n in each.items() if name != "empty") == 4


def test_a_solute_the_size_of_sucrose_is_no_gas(tmp_path):
    solute = 1.5 * (np.indices((6, 2, 2)).reshape(3, -1).T - [2.5, 0.5, 0.5]) + 31
    solvent = crystal("sI", 5, 5, 5)
    waters = solvent.oxygens
    waters = waters[np.linalg.norm(waters[:, None] - solute, axis=2).min(axis=1) > 3.8]
    assert (np.linalg.norm(waters - 31, axis=1) < 5.4).sum() < 8  # a small guest would be gas
    atoms = [("SOL", "OW", i + 1, site) for i, site in enumerate(waters)]
    atoms += [("SUC", f"C{i}", 9999, site) for i, site in enumerate(solute)]
    (tmp_path / "a.gro").write_text(gro_text(atoms, solvent.box))
    phases = record(tmp_path / "a.gro", "phases")["phases"]
    assert (phases["species"]["SUC"]["gas"], phases["bodies"]) == (0, 0)
