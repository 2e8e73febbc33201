"""Seeded runs, and nucleation runs that break the assumptions of a rate, on exact chains."""

import json

import numpy as np
import pytest
from chains import Chain

import cagefind
from builders import EXAMPLES, NUCLEATION
from cagefind import CagefindError, nucleation_rate, seeding
from cagefind._run.series import FITS

CHAIN = Chain(critical=27, barrier=6.75, top=110)
# The exact committor between 5 and 110, and the size at which it is one half.
STEPS = np.exp(CHAIN.energy[5:110]) / CHAIN.up[5:110]
COMMITTOR = np.append(0, STEPS.cumsum() / STEPS.sum())
CRITICAL = np.interp(0.5, COMMITTOR, np.arange(5, 111))


def seeded(count, seed):
    starts = np.resize([15, 20, 26, 33, 40], count)
    return CHAIN.runs(count, seed, 4000, 5, starts)


def test_many_seeds_give_the_exact_committor_and_attachment_rate():
    fit = seeding(seeded(300, 0))
    assert fit.critical_size == pytest.approx(CRITICAL, rel=0.1)
    for size in (15, 26, 40):
        assert fit.committor[size] == pytest.approx(COMMITTOR[size - 5], abs=0.08)
    assert fit.attachment_rate == pytest.approx(1000 * CHAIN.up[27], rel=0.15)
    assert (fit.runs, fit.barrier, fit.rate) == (300, None, None)


def test_the_interval_of_twenty_seeds_covers():
    runs = seeded(20 * 40, 1)
    fits = [seeding(runs[i : i + 20]) for i in range(0, len(runs), 20)]
    assert np.mean([fit.interval[0] < CRITICAL < fit.interval[1] for fit in fits]) >= 0.9
    assert np.median([np.ptp(fit.interval) for fit in fits]) < CRITICAL


def test_a_driving_force_gives_the_chains_own_barrier_and_rate():
    kelvin = 250
    force = 0.5 * 8.314462618e-3 * kelvin
    fit = seeding(seeded(300, 2), temperature=kelvin, driving_force=force, liquid_density=1)
    assert fit.barrier == pytest.approx(0.25 * CRITICAL, rel=0.1)
    assert fit.zeldovich == pytest.approx(CHAIN.zeldovich, rel=0.1)
    # The theory counts sites, of which the chain has as many as the weights of its small sizes.
    exact = 1000 / CHAIN.mean_time_to(110) * np.exp(-CHAIN.energy[:15]).sum()
    assert fit.rate_interval[0] < exact < fit.rate_interval[1]
    # The surface term of the free energy, over the area of a ball of one cage.
    area = (36 * np.pi / 4.6**2) ** (1 / 3)
    assert fit.interfacial_energy == pytest.approx(4.5 * force / area * 1.6605, rel=0.05)


def test_seeds_of_one_fate_give_no_critical_size():
    fit = seeding([([0, 1, 2], [30, 60, 120])] * 5)
    assert (fit.grown, fit.critical_size) == (5, None)
    assert "smaller seeds" in fit.notes[0]
    with pytest.raises(CagefindError, match="both the temperature and the driving force"):
        seeding(seeded(5, 0), temperature=250)


def test_a_dip_of_one_frame_is_no_fall():
    times, generator = np.arange(300.0), np.random.default_rng(0)
    runs = [
        (times, np.clip(4 * (times - wait), 0, 200) + generator.integers(0, 4, 300))
        for wait in np.linspace(30, 200, 10)
    ]
    runs[3][1][280] = 45
    fit = nucleation_rate(runs, volume=1e5)
    assert fit.nucleated == 10
    assert fit.threshold < 200


def test_runs_that_start_from_seeds_do_not_raise_the_rate():
    chain = Chain()
    runs = chain.runs(20, 3, 40_000, 20, [35] * 5 + [0] * 15)
    fit = nucleation_rate(runs, threshold=55, volume=1e3)
    assert fit.rate == nucleation_rate(runs[5:], threshold=55, volume=1e3).rate
    assert "cagefind seeding" in fit.notes[0]


def test_the_rate_allows_for_slow_growth():
    times, generator = np.arange(0, 8000, 10.0), np.random.default_rng(5)
    waits = generator.exponential(1000, 200)
    runs = [
        (times, np.clip(0.1 * (times - wait), 0, 200) + generator.integers(0, 3, len(times)))
        for wait in waits
    ]
    fit = nucleation_rate(runs, threshold=100, volume=1e6)
    assert fit.rate == pytest.approx(1 / waits.mean(), rel=0.1)
    assert fit.growth_time == pytest.approx(1000, rel=0.1)
    assert any("lag" in note for note in fit.notes)


def test_the_first_passage_rate_of_five_events_covers():
    chain = Chain()
    runs, exact = chain.runs(5 * 60, 6, 80_000, 40), 1000 / chain.mean_time_to(45)
    fits = [nucleation_rate(runs[i : i + 5], threshold=55, volume=1e3) for i in range(0, 300, 5)]
    intervals = [fit.first_passage_interval for fit in fits if fit.first_passage_rate]
    assert len(intervals) > 20
    assert np.mean([low < exact < high for low, high in intervals]) >= 0.9


def test_the_volume_does_not_depend_on_the_measures():
    runs = [cagefind.analyze(NUCLEATION, each, dt=1) for each in ("clusters", "clusters,guests")]
    assert len({nucleation_rate([run], threshold=30).volume for run in runs}) == 1


@pytest.mark.parametrize("command", ["growth", "nucleation", "seeding --low 5 --high 50"])
def test_a_run_is_no_replica_of_itself(cli, tmp_path, command):
    cagefind.analyze(NUCLEATION, "clusters,solid", profile="z", dt=1, output=tmp_path / "a")
    outcome = cli(*command.split(), tmp_path / "a", tmp_path / "a" / ".." / "a")
    assert outcome.status != 0
    assert "same run" in outcome.err


def test_a_fit_does_not_outlive_its_frames(cli, tmp_path):
    words = ["find", EXAMPLES / "growth.lammpstrj.xz", "--measure", "solid", "--profile", "z"]
    words += ["--timestep", 10, "-o", tmp_path]
    cli(*words, "--frames", ":20")
    assert json.loads(cli("growth", tmp_path, "--json").out)["speed"]
    kept = tmp_path / FITS["growth"]
    assert kept.exists()
    assert cli(*words, "--resume").status == 0
    assert not kept.exists()
