"""The solid, its fronts, and their speed."""

import json

import numpy as np
import pytest

import cagefind
from builders import DATA, EXAMPLES, crystal, dump_text
from cagefind import CagefindError, Frame, growth_rate


def slab(middle, thickness, name="sI", seed=0, stretch=1, **options):
    """A crystal between two planes, and round it the same waters shaken into disorder."""
    solid = crystal(name, *{"sI": (2, 2, 10), "Ih": (5, 5, 16)}[name])
    length, points = solid.box[2, 2], solid.oxygens.copy()
    is_liquid = np.abs((points[:, 2] + length / 2) % length - length / 2) > thickness / 2
    points[is_liquid] += np.random.default_rng(seed).normal(0, 0.9, (is_liquid.sum(), 3))
    points[:, 2] = (points[:, 2] + middle) % length
    return Frame(points * [1, 1, stretch], box=solid.box * [1, 1, stretch], **options)


def solid_of(frame, **options):
    return cagefind.analyze(frame, "solid", profile="z", **options)[0]["solid"]


@pytest.mark.parametrize(("name", "rule"), [("sI", "cages"), ("sI", "chill"), ("Ih", "chill")])
@pytest.mark.parametrize("middle", [60, 5])
def test_the_fronts_of_a_slab(name, rule, middle):
    frame = slab(middle, 50, name)
    solid, length = solid_of(frame, solid=rule), frame.box[2, 2]
    assert solid["thickness"] == pytest.approx(50 if name == "sI" else 45, abs=4)
    assert solid["fronts"] == pytest.approx([(middle - 25) % length, middle + 25], abs=3.5)
    assert solid["fraction"] == solid["waters"] / len(frame) == pytest.approx(50 / length, abs=0.06)
    assert 0.97 * solid["waters"] < solid["largest"] <= solid["waters"]


def test_frames_with_no_front():
    whole = solid_of(crystal("sI", 2, 2, 2))
    assert (whole["fronts"], whole["fraction"], whole["largest"]) == ([], 1, 368)
    assert whole["thickness"] == pytest.approx(crystal("sI").box[2, 2] * 2)
    assert solid_of(crystal("Ih", 3, 3, 3)) == {
        "waters": 0,
        "fraction": 0,
        "largest": 0,
        "fronts": [],
        "front_count": 0,
        "thickness": 0,
    }
    growth = growth_rate(
        cagefind.analyze(DATA / "solution.lammpstrj.xz", "solid", profile="z", dt=2)
    )
    assert (growth.speed, growth.interval, growth.fronts) == (None, None, 0)
    assert "no front" in growth.notes[0]


def test_the_largest_of_two_solids():
    a, b = crystal("sI", 2, 2, 4), crystal("sI", 2, 2, 2)
    frame = Frame(np.vstack([a.oxygens, b.oxygens + np.array([0, 0, 70])]), box=a.box * [1, 1, 2.5])
    solid = solid_of(frame)
    assert 0.6 < solid["largest"] / solid["waters"] < 0.75
    assert solid["fronts"] == []


@pytest.mark.parametrize("speed", [10, -7])
def test_a_drifting_slab_of_known_speed_in_a_changing_box(speed):
    frames = [
        slab(
            90 + 13 * ns,
            58 + 2 * speed * (ns - 1.5),
            "sI",
            i,
            1 + 0.004 * np.sin(i),
            time=1000 * ns,
        )
        for i, ns in enumerate(np.linspace(0, 3, 60))
    ]
    growth = growth_rate(cagefind.analyze(frames, "solid", profile="z"))
    assert growth.speed == pytest.approx(speed, rel=0.05)
    assert growth.interval[0] < speed < growth.interval[1]
    assert growth.waters_per_ns == pytest.approx(2 * speed * 46 * 4 / 12.03, rel=0.05)
    assert (growth.window, growth.fronts, growth.linear) == ((0, 3000), 2, True)


@pytest.mark.parametrize("periodic", [True, (True, True, False)])
def test_a_slab_with_one_face_against_nothing(periodic):
    def frame(ns):
        whole = slab(0, 2 * (20 + 10 * ns))
        half = whole.oxygens[whole.oxygens[:, 2] < 75]
        return Frame(half, box=whole.box, periodic=periodic, time=1000 * ns)

    growth = growth_rate(
        cagefind.analyze(map(frame, np.linspace(0, 3.5, 50)), "solid", profile="z")
    )
    assert (growth.fronts, growth.speed) == (1, pytest.approx(10, rel=0.05))


def test_the_window_ends_when_a_phase_does():
    frames = [slab(60, max(60 - i, 0), time=10 * i) for i in range(80)]
    growth = growth_rate(cagefind.analyze(frames, "solid", profile="z"))
    assert growth.window == (0, pytest.approx(480, abs=30))
    assert growth.speed == pytest.approx(-50, rel=0.05)
    assert "left out" in growth.notes[0]


@pytest.mark.parametrize("name", ["growth", "melting"])
def test_real_runs_agree_with_their_counts_of_cages(cli, tmp_path, name):
    words = ["--measure", "solid", "--profile", "z", "--timestep", 10, "-o", tmp_path]
    assert cli("find", EXAMPLES / f"{name}.lammpstrj.xz", *words).status == 0
    fit, run = json.loads(cli("growth", tmp_path, "--json").out), cagefind.load(tmp_path)
    box = run.table("box")
    cages_an_angstrom = 8 / 11.8**3 * (box["a"] * box["b"]).mean()
    expected = np.polyfit(run.times / 1000, run.total, 1)[0] / cages_an_angstrom / 2
    assert fit["speed"] == pytest.approx(expected, rel=0.3)
    assert fit["waters_per_ns"] == pytest.approx(2 * expected * cages_an_angstrom * 46 / 8, rel=0.1)
    assert fit["interval"][0] < expected < fit["interval"][1]
    assert fit["linear"] == (name == "melting")
    assert run.table("fronts")["position"][0] < 0  # the box is centred on 0
    assert cli("report", tmp_path).status == 0
    assert "speed of a front" in (tmp_path / "report.html").read_text("utf-8")


def wandering(seed, speed, walk, noise, memory=0.0, n=200):
    generator, times = np.random.default_rng(seed), np.arange(n) * 10.0
    kicks = generator.normal(0, noise * np.sqrt(1 - memory**2), n + 200)
    jitter = np.convolve(kicks, memory ** np.arange(200), "valid")[:n]
    return times, 80 + 2 * speed * times / 1000 + generator.normal(0, walk, n).cumsum() + jitter


@pytest.mark.parametrize("kind", [(0.3, 0), (0, 1), (0, 1.5, 0.95), (0.2, 1), (0.5, 0.2, 0, 20)])
def test_the_interval_covers_the_truth(kind):
    fits = [growth_rate(wandering(seed, 5, *kind)) for seed in range(200)]
    assert np.mean([fit.interval[0] < 5 < fit.interval[1] for fit in fits]) >= 0.9
    assert np.mean([fit.linear is False for fit in fits]) < 0.1


def test_the_interval_is_no_wider_than_a_wandering_front_needs():
    fits = [growth_rate(wandering(seed, 5, 0.3, 0)) for seed in range(200)]
    widths = [fit.interval[1] - fit.speed for fit in fits]
    assert np.mean(widths) < 2.8 * np.std([fit.speed for fit in fits])


def test_growth_that_slows_down():
    times, thickness = wandering(0, 0, 0, 0.3)
    run = times, thickness + 40 * np.minimum(times / 800, 1) + 0.015 * np.maximum(times - 800, 0)
    growth = growth_rate(run)
    assert growth.linear is False
    assert "not linear" in growth.notes[-1]
    early = growth_rate(run, e=800)
    assert (early.linear, early.window, early.speed) == (
        True,
        (0, 800),
        pytest.approx(25, rel=0.05),
    )


def test_a_slab_that_stays_as_it_is():
    growth = growth_rate((np.arange(50), np.full(50, 30.1)))
    assert (growth.speed, growth.interval) == (0, (0, 0))
    assert "includes zero" in growth.notes[0]


def test_too_few_frames():
    growth = growth_rate(([0, 1, 2], [20, 21, 22]))
    assert (growth.speed, growth.notes) == (
        None,
        ["only 3 frames in a row have a front, and a speed needs 8"],
    )


def test_replicas_and_temperatures():
    runs = [wandering(seed, speed, 0.05, 0.3) for seed, speed in enumerate([8, 4, 0, -5])]
    runs[2] = wandering(2, 0, 0, 0.3)
    growth = growth_rate(runs, temperatures=[260, 270, 280, 290])
    assert (growth.three_phase_temperature, growth.speed) == ((270, 290), None)
    assert [round(each.speed) for each in growth.runs] == [8, 4, 0, -5]
    assert growth_rate(runs[:2], temperatures=[260, 270]).three_phase_temperature == (270, None)
    assert growth_rate(runs, temperatures=[290, 280, 270, 260]).three_phase_temperature is None
    assert "give their temperatures" in growth_rate(runs).notes[0]
    mean = growth_rate([wandering(seed, 5, 0.2, 0.3) for seed in range(9)])
    assert mean.interval[0] < 5 < mean.interval[1] < mean.interval[0] + 2
    with pytest.raises(CagefindError, match="2 temperatures for 4 runs"):
        growth_rate(runs, temperatures=[1, 2])


def test_a_run_without_a_profile_is_refused():
    with pytest.raises(CagefindError, match="--profile"):
        growth_rate(cagefind.analyze([slab(0, 30, time=0)], "solid"))


@pytest.mark.parametrize("low", [-60, 200, -20])
def test_positions_are_the_files_own(cli, tmp_path, low):
    frame = slab(60, 40)
    text = dump_text([1] * len(frame), frame.oxygens + np.array([0, 0, low]), frame.box.diagonal())
    length = frame.box[2, 2]
    (tmp_path / "a.dump").write_text(text.replace(f"0.0 {length}", f"{low} {low + length}"))
    words = ["--water", 1, "--measure", "solid", "--profile", "z", "-o", tmp_path / "out", "--json"]
    (record,) = cli("find", tmp_path / "a.dump", *words).records
    assert record["solid"]["fronts"] == pytest.approx([low + 40, low + 80], abs=2.5)
    profile = record["profile"]
    assert np.average(profile["position"], weights=profile["cages"]) == pytest.approx(
        low + 60, abs=1
    )
    stored = cagefind.measure_profile(cagefind.load(tmp_path / "out").cages(0))
    assert stored["position"] == pytest.approx(profile["position"])


def test_a_box_with_no_stated_origin_may_be_centred():
    frame = slab(60, 40)
    centred = Frame(frame.oxygens - [0, 0, 60], box=frame.box)
    assert solid_of(centred)["fronts"] == pytest.approx([-20, 20], abs=2.5)
