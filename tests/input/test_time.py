"""The time axis: times that the user gives, windows of time, and restarts."""

import pytest

import cagefind
from builders import DATA, METHANE, NUCLEATION, atoms_of, dump_text, gro_text, jiggled
from cagefind import CagefindWarning, Trajectory

GROMACS = DATA / "gromacs"


def times(frames):
    return [frame.time for frame in frames]


def write_part(path, hydrate, *moments):
    """Each frame has noise of its own, by which it is known again."""
    part = int(path.stem)
    texts = (
        gro_text(atoms_of(jiggled(hydrate, 0.02, 100 * part + t)), hydrate.box, f"t= {t}")
        for t in moments
    )
    path.write_text("".join(texts))
    return path


def test_times_from_the_user(cli):
    by_frames, by_steps = Trajectory(NUCLEATION, dt=50), Trajectory(NUCLEATION, timestep=10)
    assert times(by_frames[1:8:3]) == [50, 200, 350]
    assert by_steps[3].time - by_steps[2].time == 50
    assert by_steps[3].time == by_steps[3].step / 100
    assert times(Trajectory(METHANE[0], METHANE[2], dt=0.1)[2:4]) == [0.2, 0.3]
    assert cli("find", NUCLEATION, "--dt", 50, "--frames", 2, "--json").records[0]["time"] == 100
    assert cagefind.analyze(NUCLEATION, dt=50, b=1900).times.tolist() == [1900, 1950]


@pytest.mark.parametrize("name", ["sH.xtc", "sH.trr", "split.gro", "sH.pdb"])
def test_a_window_in_each_format(name):
    whole = list(Trajectory(GROMACS / name, GROMACS / "split.gro"))
    for limits, numbers in [({"b": whole[1].time}, [1, 2]), ({"e": whole[1].time}, [0, 1])]:
        some = Trajectory(GROMACS / name, GROMACS / "split.gro", **limits)
        assert [frame.index for frame in some] == numbers
        assert (len(some), some[-1].time) == (2, whole[numbers[1]].time)


def test_frames_are_chosen_within_the_window(cli):
    records = cli("find", *METHANE, "-b", 10, "-e", 20.5, "--frames", "::5", "--json").records
    assert [(r["frame"], r["time"]) for r in records] == [(10, 10), (15, 15), (20, 20)]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([NUCLEATION, "-b", 5], "need times"),
        ([*METHANE, "-b", 500], "from 0 to 49 ps"),
        ([*METHANE, "-b", 5, "-e", 4], "before -b"),
        ([*METHANE, "--dt", 1, "--timestep", 1], "one of them"),
        ([*METHANE, "--dt", 0], "dt must be above 0"),
        ([METHANE[0], *METHANE, "-e", 5], "--drop-overlap"),
        ([DATA / "lammps" / "full.data", "--timestep", 1], "needs step numbers"),
        ([DATA / "lammps" / "full.data", "--drop-overlap"], "own times or steps"),
    ],
)
def test_what_cannot_be_done(cli, words, cause):
    outcome = cli("find", *words)
    assert outcome.status != 0
    assert cause in outcome.err


def test_a_restart_keeps_its_later_copy(tmp_path, hydrate):
    parts = [
        write_part(tmp_path / f"{number}.gro", hydrate, *moments)
        for number, moments in enumerate([(0, 10, 20, 30), (10, 20, 30, 40), (40, 50, 45, 50)])
    ]
    with pytest.warns(
        CagefindWarning, match=r"frame 3 \(30 ps\) to frame 4 \(10 ps\).*--drop-overlap"
    ):
        everything = list(Trajectory(parts))
    kept = Trajectory(parts, drop_overlap=True)
    assert (len(kept), times(kept)) == (7, [0, 10, 20, 30, 40, 45, 50])
    for number, place in enumerate([0, 4, 5, 6, 8, 10, 11]):
        assert kept[number].index == number
        assert (kept[number].oxygens == everything[place].oxygens).all()
    assert times(Trajectory(parts, drop_overlap=True, b=20, e=40)) == [20, 30, 40]
    with pytest.warns(CagefindWarning, match=r"\(40 ps\) to frame 4 \(40 ps\)"):
        list(Trajectory(parts[1:]))


def test_an_overlap_by_steps(tmp_path, hydrate):
    path = tmp_path / "a.lammpstrj"
    path.write_text(
        "".join(dump_text([1] * 46, hydrate.oxygens, [12.03] * 3, n) for n in (0, 5, 9, 5, 9))
    )
    with pytest.warns(CagefindWarning, match="step 9"):
        list(Trajectory(path))
    assert times(Trajectory(path, drop_overlap=True, timestep=2)) == [0, 0.01, 0.018]


def test_a_run_is_resumed_only_with_its_own_times(cli, tmp_path):
    words = ["find", NUCLEATION, "-o", tmp_path, "--resume"]
    assert cli(*words, "--dt", 50, "-b", 1700, "-e", 1800).status == 0
    assert "dt 50.0, not None" in cli(*words, "--frames", "34:").err
    assert cli(*words, "--dt", 50, "-b", 1700).status == 0
    assert cagefind.load(tmp_path).times.tolist() == [*range(1700, 2000, 50)]
