"""A run claims nothing that its data cannot support."""

import numpy as np
import pytest

import cagefind
from builders import DATA, EXAMPLES, METHANE, changed, crystal, dump_text, jiggled
from cagefind import CagefindWarning, Frame
from cagefind._measures.stages import find_stages

BOUNDS = ("nucleation_frame", "growth_frame", "critical_at_most", "critical_frame")


def stages_of(frames, method="fsica"):
    table = cagefind.analyze(frames, "clusters", method=method).table("nucleation")
    return {key: None if column[0] != column[0] else column[0] for key, column in table.items()}


def test_the_stages_of_nucleation():
    sizes = np.array([0, 3, 5, 0, 2, 0, 4, 9, 3, 6, 3, 8, 20])
    assert find_stages(sizes, sizes) == ("nucleated", "", 6, 11, 5, 9, 7)
    sizes[2] = 10
    assert find_stages(sizes, sizes)[2:] == (6, 11, 10, None, None)


def test_a_solution_has_not_nucleated_wherever_it_is_stopped():
    frames = list(cagefind.Trajectory(DATA / "solution.lammpstrj.xz"))
    table = cagefind.analyze(frames, "clusters", method="fsica").table("clusters")
    for stop in range(1, len(frames) + 1):
        stages = find_stages(table["nucleus.cages"][:stop], table["nucleus.complete"][:stop])
        assert stages.outcome == "not nucleated"
        assert [getattr(stages, key) for key in BOUNDS] == [None] * 4
    assert stages_of(frames)["critical_above"] == 69


@pytest.mark.parametrize(
    ("stride", "outcome"),
    [(1, "not resolved"), (2, "not resolved"), (4, "not resolved"), (-1, "melting")],
)
def test_a_run_with_no_induction_stage(nucleation, stride, outcome):
    stages = stages_of(nucleation[::stride])
    assert stages["outcome"] == outcome
    assert [stages[key] for key in (*BOUNDS, "critical_above")] == [None] * 5


@pytest.fixture(scope="module")
def solid():
    frames = cagefind.Trajectory(EXAMPLES / "methane.xtc", EXAMPLES / "methane.gro")
    return list(frames), cagefind.analyze(frames, "lifetimes")


def test_no_guest_of_a_solid_hops_in_50_ps(solid):
    run = cagefind.analyze(solid[0], "lifetimes", method="fsica")
    assert run.table("lifetimes")["hops"].sum() == 0
    assert np.isnan(run.table("guest_stays")["hopped_to"]).all()


def test_a_guest_that_creeps_through_a_face_hops_once():
    cell = crystal("sI", 2, 2, 2)
    cages = cagefind.find_cages(cell)
    centres = cages.centres[cages.links.pairs]
    a, b = centres[np.linalg.norm(centres[:, 0] - centres[:, 1], axis=1).argmin()]
    frames = [changed(cell, guests=[at], guest_names="CH4") for at in np.linspace(a, b, 20)]
    run = cagefind.analyze(frames, "lifetimes")
    assert run.table("lifetimes")["hops"].sum() == 1
    residences = run.table("guest_residences")
    assert residences["hopped_to"][0] == residences["cage"][1]
    assert (residences["frames"].sum(), residences["melted"][0]) == (20, 0)


def test_a_guest_whose_cage_melts_has_not_hopped():
    cell = crystal("sI", 2, 2, 2)
    mixed = changed(cell, oxygens=np.random.default_rng(0).permutation(cell.oxygens))
    with pytest.warns(CagefindWarning, match="no ids"):
        run = cagefind.analyze([cell, mixed], "lifetimes")
    assert run[1]["lifetimes"]["hops"] == 0
    assert (run.table("guest_residences")["melted"][:64] == 1).all()


def test_a_dump_without_ids(cli, tmp_path):
    cell = crystal("sI", 2, 2, 2)
    lines = dump_text([1] * len(cell), cell.oxygens, cell.box.diagonal()).splitlines(keepends=True)
    rows = [line.split(" ", 1)[1] for line in lines[9:]]
    (tmp_path / "a.dump").write_text("".join([*lines[:9], *rows]).replace("ATOMS id", "ATOMS") * 2)
    assert "no atom ids" in cli("find", tmp_path / "a.dump", "--measure", "lifetimes").err
    assert "ids" not in cli("find", tmp_path / "a.dump").err


def test_flicker(solid, cli):
    frames, run = solid
    counts, lives = run.table("lifetimes"), run.table("cage_lives")
    assert (counts["reformed"].sum(), counts["births"].sum()) == (1187, 1268)
    assert len(set(lives["identity"])) == 245 + 1268 - 1187
    for row in range(0, len(lives["cage"]), 50):
        cages = cagefind.find_cages(frames[lives["first_frame"][row]])[lives["type"][row]]
        assert run.waters_of(lives["identity"][row]).tolist() in [c.waters.tolist() for c in cages]
    assert np.median(run.table("guest_stays")["time"]) <= 6
    assert np.median(run.table("guest_residences")["time"]) == 50
    gap = int(run.notes[0].split("--gap ")[1].split(",")[0])
    assert cagefind.analyze(frames, "lifetimes", gap=gap).table("lifetimes")["births"].sum() < 400
    assert "1,187 of 1,268 births" in cli("find", *METHANE, "--measure", "lifetimes").err


def test_survival_by_its_definition(solid):
    frames, run = solid
    cages = [cagefind.find_cages(frame) for frame in frames]
    table = run.table("survival")
    for name in ("all", "5^12"):
        found = [{c.waters.tobytes() for c in each if name in ("all", c.type)} for each in cages]
        keys = set().union(*found)
        there = np.array([[key in each for each in found] for key in keys])
        for row in np.flatnonzero(table["type"] == name):
            windows = np.lib.stride_tricks.sliding_window_view(there, table["frames"][row] + 1, 1)
            windows = windows[windows[..., 0]]
            expected = [
                table["frames"][row],
                len(windows),
                windows.all(1).mean(),
                windows[:, -1].mean(),
            ]
            keys = ("time", "origins", "continuous", "intermittent")
            # A life counts under its type at birth, and a few change theirs.
            limit = 1e-9 if name == "all" else 0.01
            assert [table[key][row] for key in keys] == pytest.approx(expected, rel=limit)


@pytest.mark.parametrize(
    ("times", "durations"),
    [
        ([0, 1, 2, 12, 22, 23], [2, 10, 2]),
        ([0, 5, 10, 0, 5, 10], [10, 5, 10]),
        ([50, 40, 30, 20, 10, 0], [20, 10, 20]),
        ([0, 2, 4, 6, 6, 8], [4, 2, 4]),
        ([7] * 6, [np.nan] * 3),
    ],
)
def test_durations_come_from_each_frames_own_time(times, durations):
    one, other = crystal("sI"), changed(crystal("sI"), oxygens=crystal("sI").oxygens[::-1])
    gone = changed(one, oxygens=one.oxygens * [1, 1, 9], box=one.box * [1, 1, 9])
    frames = [
        changed(f, time=t) for f, t in zip([one, one, gone, other, one, one], times, strict=True)
    ]
    lives = cagefind.analyze(frames, "lifetimes").table("cage_lives")
    found = dict(zip(lives["first_frame"].tolist(), lives["time"].tolist(), strict=True))
    assert [found[0], found[3], found[4]] == pytest.approx(durations, nan_ok=True)


def test_durations_across_chunks():
    cell, times = crystal("sI"), np.arange(250) ** 2
    run = cagefind.analyze([changed(cell, time=time) for time in times], "lifetimes")
    assert set(run.table("cage_lives")["time"]) == {2 * 249**2 - 248**2}


@pytest.mark.parametrize("name", ["sI", "sII", "sH"])
@pytest.mark.parametrize("repeat", [1, 2, 3, 5])
def test_a_crystal_has_an_even_density_of_cages(name, repeat):
    frame = crystal(name, 2, 2, repeat)
    cages = cagefind.find_cages(frame)
    density, mean = cagefind.measure_profile(cages)["cage_density"], 1000 / cages.volumes.mean()
    assert density.mean() == pytest.approx(mean)
    assert density == pytest.approx([mean] * 25, rel=0.25)


def test_ice_beside_a_hydrate():
    frame = cagefind.read(DATA / "ice_hydrate.lammpstrj.xz")
    with pytest.warns(CagefindWarning, match="--without-ice"):
        cagefind.analyze(frame, "clusters", method="fsica")
    (record,) = cagefind.analyze(frame, "clusters", method="fsica", without_ice=True)
    nucleus = record["clusters"]["nucleus"]
    assert nucleus["cages"] == pytest.approx(108, abs=2)
    assert nucleus["crystallinity"]["total"] > 0.98
    assert cagefind.find_cages(frame, "fsica", without_ice=True).counts == record["counts"]


def test_without_ice_keeps_a_hydrates_own_cages(methane):
    kept, every = (len(cagefind.find_cages(methane, "fsica", without_ice=w)) for w in (True, False))
    assert kept == every


@pytest.mark.parametrize("ion", ["NA", "Cl-", "SOD", "K+", "SO4"])
def test_ions_are_neither_gas_nor_in_mcg(methane, ion):
    classes = cagefind.find_cages(methane).guest_classes
    is_ion = (classes != "guest") & (np.arange(len(classes)) % 2 == 0)
    salty = changed(methane, guest_names=np.where(is_ion, ion, "CH4"))
    plain = changed(methane, guests=methane.guests[~is_ion], guest_names="CH4")
    a, b = (cagefind.analyze(frame, "all", profile="z")[0] for frame in (salty, plain))
    assert a["guests"]["classes"] == b["guests"]["classes"] | {"ion": is_ion.sum()}
    assert a["guests"]["dissolved"] == b["guests"]["dissolved"]
    del a["profile"][f"density_{ion}"]
    assert [a[key] for key in ("order", "profile", "clusters")] == [
        b[key] for key in ("order", "profile", "clusters")
    ]
    assert (
        cagefind.measure_order(salty).mcg == b["order"]["mcg"] < cagefind.measure_order(methane).mcg
    )


def test_ions_by_mass_or_by_the_users_word(cli, tmp_path):
    cell = jiggled(crystal("sI", 2, 2, 2), 0.02)
    types, points = [1] * len(cell) + [2, 3], [*cell.oxygens, [5, 5, 40], [15, 15, 40]]
    text = dump_text(types, points, cell.box.diagonal() * [1, 1, 2])
    (tmp_path / "a.dump").write_text(text)
    head, rows = text.split("id type x y z\n")
    masses = [
        f"{row} {[18.015, 22.99, 16.04][t - 1]}\n"
        for row, t in zip(rows.splitlines(), types, strict=True)
    ]
    (tmp_path / "b.dump").write_text("".join([head, "id type x y z mass\n", *masses]))
    for name, words in (("a", ["--ions", 2]), ("b", [])):
        found = cli("find", tmp_path / f"{name}.dump", "--measure", "guests", "--json", *words)
        classes = found.records[0]["guests"]["classes"]
        assert (classes["ion"], classes["gaseous"]) == (1, 1)
    assert "--ions 7 matches no guest" in cli("find", tmp_path / "a.dump", "--ions", 7).err


def test_the_mcg_of_one_species_empties_no_cage(methane):
    is_other = np.arange(len(methane.guests)) % 3 == 0
    mixed = changed(methane, guest_names=np.where(is_other, "CO2", "CH4"))
    one, both = (
        cagefind.analyze(mixed, "guests,order", **more)[0] for more in ({"mcg": "CO2"}, {})
    )
    assert one["guests"] == both["guests"]
    alone = cagefind.measure_order(
        Frame(methane.oxygens, box=methane.box, guests=methane.guests[is_other])
    )
    assert one["order"]["mcg"] == cagefind.measure_order(mixed, mcg="CO2").mcg == alone.mcg
    assert alone.mcg < both["order"]["mcg"]


def test_survival_over_more_frames_than_a_word_has_bits(solid):
    frames = [*solid[0]]
    order = [*range(50), *[0] * 70, *range(49, 0, -1)]
    found = [{cage.waters.tobytes() for cage in cagefind.find_cages(frame)} for frame in frames]
    there = np.array([[key in found[i] for i in order] for key in set().union(*found)])
    run = cagefind.analyze([changed(frames[i], time=None) for i in order], "lifetimes")
    table = run.table("survival")
    for row in np.flatnonzero(table["type"] == "all"):
        lag = table["frames"][row]
        at_origins = there[:, lag:][there[:, : len(order) - lag]]
        assert table["origins"][row] == len(at_origins)
        assert table["intermittent"][row] == pytest.approx(at_origins.mean())
    assert lag == len(order) - 1
