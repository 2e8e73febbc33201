"""Rates of nucleation against exact answers."""

import json
import runpy
import shutil

import numpy as np
import pytest
from chains import Chain

import cagefind
from builders import DATA, EXAMPLES, crystal
from cagefind import CagefindError, Frame, nucleation_rate

VOLUME = 50_000


def replicas(chain, count, seed):
    """So long that a quarter of them do not nucleate."""
    mean = chain.mean_time_to(chain.top)
    return chain.runs(count, seed, round(mean * np.log(4)), max(round(mean / 1500), 1))


@pytest.mark.parametrize("threshold", [None, 50])
@pytest.mark.parametrize("chain", [Chain(20, 5), Chain(15, 7, 70), Chain(28, 6, 90)])
def test_a_chain_with_exact_answers(chain, threshold):
    threshold = threshold and round(2.5 * chain.critical)
    fit = nucleation_rate(replicas(chain, 300, 1), threshold=threshold, volume=VOLUME)
    exact = chain.mean_time_to(round(fit.threshold))
    assert (fit.runs, fit.nucleated) == (300, pytest.approx(225, abs=30))
    assert fit.induction_time == pytest.approx(exact, rel=0.2)
    assert fit.rate == pytest.approx(1e6 / (exact * VOLUME), rel=0.2)
    assert fit.first_passage_rate == pytest.approx(fit.rate, rel=0.3)
    assert fit.critical_size == pytest.approx(chain.critical, rel=0.2)
    assert fit.zeldovich == pytest.approx(chain.zeldovich, rel=0.35)


def test_the_intervals_cover_the_truth():
    chain, covered = Chain(20, 6), []
    rate = 1e6 / (chain.mean_time_to(50) * VOLUME)
    runs = replicas(chain, 24 * 60, 2)
    for start in range(0, len(runs), 24):
        fit = nucleation_rate(runs[start : start + 24], threshold=50, volume=VOLUME)
        truths = {"interval": rate, "critical_interval": 20, "zeldovich_interval": chain.zeldovich}
        spans = [(getattr(fit, key) or (0, np.inf), truth) for key, truth in truths.items()]
        covered.append([low <= truth <= high for (low, high), truth in spans])
    assert (np.mean(covered, axis=0) >= 0.9).all(), np.mean(covered, axis=0)


def test_the_exact_interval_of_a_count():
    runs = [([0, 1000], [0, 99])] * 10
    fit = nucleation_rate(runs, threshold=50, volume=100)
    assert (fit.rate, *fit.interval) == pytest.approx((10, 4.795, 18.39), rel=1e-3)


def test_no_event_gives_an_upper_bound():
    runs = Chain(20, 14).runs(8, 0, 2000, 10)
    fit = nucleation_rate(runs, volume=VOLUME)
    assert (fit.nucleated, fit.rate, fit.induction_time, fit.critical_size) == (0, None, None, None)
    assert fit.interval == pytest.approx((0, 2.996 / (8 * 2 * 50)), rel=1e-3)
    assert "upper bound" in fit.notes[0]


def test_too_few_events_are_called_so():
    fit = nucleation_rate(replicas(Chain(), 4, 3), threshold=50, volume=VOLUME)
    assert 0 < fit.nucleated < 5
    assert fit.critical_size is None
    assert "too few" in fit.notes[0]


def test_growth_without_a_barrier_has_no_critical_size():
    generator = np.random.default_rng(0)
    runs = [(np.arange(300), generator.poisson(0.5, 300).cumsum()) for _ in range(20)]
    fit = nucleation_rate(runs, threshold=100, volume=VOLUME)
    assert fit.critical_size is None
    assert "unlikely at a steady rate" in " ".join(fit.notes)


def test_a_lag_is_no_barrier():
    """Every run stays liquid for about as long, and then grows."""
    generator, times = np.random.default_rng(0), np.arange(400)
    runs = [(times, (times - generator.normal(200, 15)).clip(0).round() + 3) for _ in range(20)]
    assert nucleation_rate(runs, threshold=60, volume=VOLUME).critical_size is None


def test_a_threshold_that_runs_fall_back_from():
    fit = nucleation_rate(replicas(Chain(), 30, 0), threshold=10, volume=VOLUME)
    assert "raise the threshold" in " ".join(fit.notes)


@pytest.mark.parametrize(
    ("runs", "options", "cause"),
    [
        ([], {}, "no runs"),
        (7, {}, "expected Results"),
        ([([0, 1], [0, 1])], {"volume": None}, "need the volume"),
        ([([0, 1], [0, 1, 2])], {}, "one value for each"),
        ([([0, 2, 1], [0, 1, 2])], {}, "from 2 to 1 ps"),
        ([([0, 1], [50, 60])], {"threshold": 20}, "starts at a size"),
    ],
)
def test_bad_series(runs, options, cause):
    with pytest.raises(CagefindError, match=cause):
        nucleation_rate(runs, **{"volume": 1000} | options)


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    """Six runs of ten frames, of which five turn from ice to hydrate."""
    root, hydrate = tmp_path_factory.mktemp("replicas"), crystal("sI", 2, 2, 2)
    for number, turn in enumerate([2, 3, 5, 6, 9, 99]):
        frames = [
            Frame(hydrate.oxygens[:: 1 if i >= turn else 3], box=hydrate.box, time=100 * i + 50)
            for i in range(10)
        ]
        cagefind.analyze(frames, "clusters,solid", root / str(number))
    return sorted(root.iterdir())


def test_the_command_and_its_report(cli, folders):
    words = ["nucleation", *folders, "--threshold", 20, "--volume", 10_000]
    fit = json.loads(cli(*words, "--json").out)
    assert (fit["nucleated"], fit["runs"], fit["induction_time"]) == (5, 6, 3400 / 5)
    assert fit["rate"] == pytest.approx(5 / (10 * 3.4))
    assert "5 of 6 runs" in cli(*words).out
    assert cli("report", folders[2]).status == 0
    page = (folders[2] / "report.html").read_text("utf-8")
    assert "5 of 6 runs" in page
    assert "Mean first-passage time" in page


@pytest.mark.parametrize("size", ["solid.largest", "clusters.nucleus.cages", "counts.5^12"])
def test_any_size_from_folders_or_results(folders, size):
    of_folders = nucleation_rate(folders, size)
    assert of_folders == nucleation_rate([*map(cagefind.load, folders)], size)
    assert of_folders.induction_time == 3400 / 5


def test_the_quick_file_is_not_needed(folders, tmp_path):
    copies = [shutil.copytree(folder, tmp_path / folder.name) for folder in folders]
    (copies[0] / "series.npz").unlink()
    (copies[1] / "series.npz").write_text("damaged")
    assert nucleation_rate(copies) == nucleation_rate(folders)
    assert nucleation_rate(DATA / "format-1", volume=1000, threshold=99, dt=1).nucleated == 0


def test_unlike_folders_are_refused_by_name(cli, folders, tmp_path):
    cagefind.analyze([crystal("Ih")] * 2, "clusters", tmp_path / "odd", cutoff=3.3)
    error = cli("nucleation", folders[0], tmp_path / "odd", "--dt", 1).err
    assert f"--cutoff is 3.5 in {folders[0]}, and 3.3 in {tmp_path / 'odd'}" in error
    assert "has no order.mcg" in cli("nucleation", *folders, "--size", "mcg").err
    assert "has no times" in cli("nucleation", tmp_path / "odd").err


def test_a_solution_that_does_not_nucleate():
    for method in ("htr", "fsica"):
        run = cagefind.analyze(
            DATA / "solution.lammpstrj.xz", "clusters,guests", method=method, dt=2
        )
        fit = nucleation_rate(run)
        assert (fit.nucleated, fit.rate) == (0, None)
        assert fit.volume == pytest.approx(40_400, rel=0.03)


def test_the_volume_leaves_out_the_gas():
    cell = crystal("sI", 2, 2, 2)
    frames = [Frame(cell.oxygens[::3], box=cell.box * 2, time=time) for time in (0, 1)]
    fit = nucleation_rate(cagefind.analyze(frames, "clusters"))
    assert fit.volume == 30 * len(frames[0])
    assert "--volume" in fit.notes[0]


def test_the_example(capsys):
    runpy.run_path(str(EXAMPLES / "replicas" / "rate.py"))
    assert "per nm^3 and ns" in capsys.readouterr().out
