"""Intervals of slopes, means and temperatures, against the scatter of many made-up runs."""

import numpy as np
import pytest

from cagefind import growth_rate
from cagefind._base.noise import errors_of_means

TIMES = np.arange(200) * 20.0


def remembering(generator, memory, shape):
    """Noise of unit variance that forgets its past in so many frames."""
    keep, values = np.exp(-1 / memory), generator.normal(size=shape)
    for i in range(1, shape[-1]):
        values[..., i] = keep * values[..., i - 1] + np.sqrt(1 - keep**2) * values[..., i]
    return values


def thickness(kind, generator):
    """Both fronts move at 2.5 Å/ns."""
    line, white = 40 + 0.005 * TIMES, generator.normal(size=len(TIMES))
    if kind == "layers":
        return 6 * np.floor(line / 6 + generator.random()) + 0.5 * white
    walk = 0.2 * generator.normal(size=len(TIMES)).cumsum()
    noise = {"white": white, "walk": walk, "both": walk + white}
    return line + noise.get(kind, remembering(generator, 4, TIMES.shape))


@pytest.mark.parametrize("kind", ["white", "walk", "both", "memory", "layers"])
def test_a_speeds_interval_covers_and_is_not_twice_too_wide(kind):
    generator = np.random.default_rng(1)
    fits = [growth_rate((TIMES, thickness(kind, generator))) for _ in range(120)]
    errors = np.abs([fit.speed - 2.5 for fit in fits])
    margins = np.array([np.ptp(fit.interval) / 2 for fit in fits])
    assert np.mean(errors < margins) >= 0.9
    assert np.median(margins) < 2 * 1.96 * np.sqrt(np.mean(errors**2))
    assert not any("neither" in note for fit in fits for note in fit.notes)


@pytest.mark.parametrize("noise", [0, 0.5])
@pytest.mark.parametrize("start", [0, 5000])
def test_a_rest_is_no_part_of_the_growth(noise, start):
    times = np.arange(0, 10_001, 20.0)
    sizes = 30 + 0.008 * np.clip(times - start, 0, 2000)
    fit = growth_rate((times, sizes + np.random.default_rng(0).normal(0, noise, len(times))))
    assert fit.speed == pytest.approx(4, rel=0.05)
    assert fit.window == pytest.approx((start, start + 2000), abs=100)
    assert "rests" in fit.notes[0]


@pytest.mark.parametrize("memory", [0.01, 3, 10])
def test_the_interval_of_a_mean_covers(memory):
    series = remembering(np.random.default_rng(2), memory, (2000, 128 * 4))
    margins = errors_of_means(series.reshape(2000, 128, 4).mean(axis=2)).margins
    errors, given = np.abs(series.mean(axis=1)), ~np.isnan(margins)
    assert given.mean() > 0.8
    assert np.mean(errors[given] < margins[given]) > 0.93
    assert np.median(margins[given]) < 1.5 * np.quantile(errors, 0.95)


def test_a_series_that_drifts_has_no_interval():
    white = np.random.default_rng(3).normal(size=(200, 128))
    for series in (white.cumsum(axis=1), white + np.linspace(0, 3, 128), white[:, :10]):
        found = errors_of_means(series)
        assert np.isnan(found.margins).mean() > 0.9
        assert [bool(why) for why in found.reasons] == np.isnan(found.margins).tolist()


@pytest.mark.parametrize("bend", [0, 0.03])
def test_the_three_phase_temperature_is_the_zero_of_the_speed(bend):
    generator, kelvins, covered = np.random.default_rng(4), np.arange(275, 296, 5), []
    speeds = -0.4 * (kelvins - 286.5) * (1 + bend * (kelvins - 286.5))
    for _ in range(20):
        walks = 0.2 * generator.normal(size=(5, len(TIMES))).cumsum(axis=1)
        runs = [(TIMES, row) for row in 80 + 0.002 * np.outer(speeds, TIMES) + walks]
        fit = growth_rate(runs, temperatures=kelvins)
        assert fit.coexistence_temperature == pytest.approx(286.5, abs=2)
        covered.append(fit.coexistence_interval[0] < 286.5 < fit.coexistence_interval[1])
    assert sum(covered) >= 18
