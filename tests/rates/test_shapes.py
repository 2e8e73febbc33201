"""The speed of a solid that is no plain slab with two free faces."""

import numpy as np
import pytest

import cagefind
from builders import DATA, crystal
from cagefind import Frame, growth_rate

NS = np.linspace(0, 3, 40)
COLUMN, CUBE = crystal("sI", 2, 2, 10), crystal("sI", 5, 5, 5)


def molten(solid, is_liquid, ns, shift=0):
    points = solid.oxygens.copy()
    points[is_liquid] += np.random.default_rng(int(1000 * ns)).normal(0, 0.9, (is_liquid.sum(), 3))
    return Frame(points + shift, box=solid.box, time=1000 * ns)


def between(ns, *spans, drift=0):
    z = COLUMN.oxygens[:, 2]
    is_solid = np.any([(z > low) & (z < high) for low, high in spans], axis=0)
    return molten(COLUMN, ~is_solid, ns, np.array([0, 0, drift * ns]))


def ball(ns, radius):
    """It drifts across a corner of the box."""
    distances = np.linalg.norm(CUBE.oxygens - CUBE.box[0, 0] / 2, axis=1)
    return molten(CUBE, distances > radius, ns, 20 + 5 * ns)


@pytest.mark.parametrize("drift", [0, -5, 30])
def test_a_face_that_stands_still_does_not_halve_the_speed(drift):
    frames = [between(ns, (20, 50 + 10 * ns), drift=drift) for ns in NS]
    run = cagefind.analyze(frames, "solid", profile="z")
    fit = growth_rate(run)
    assert (fit.fronts, fit.shape, fit.speed) == (1, "slab", pytest.approx(10, rel=0.1))
    assert fit.face_speeds == pytest.approx((0, 10), abs=1)
    assert "lower face stands still" in fit.notes[0]
    assert growth_rate(run, fronts=2).speed == pytest.approx(5, rel=0.1)


def test_slabs_that_merge_are_named():
    frames = [between(ns, (10, 40 + 4 * ns), (58 - 4 * ns, 80)) for ns in NS]
    fit = growth_rate(cagefind.analyze(frames, "solid", profile="z"))
    assert any("merge" in note for note in fit.notes)


@pytest.mark.parametrize("speed", [3, -3])
def test_a_sphere_of_known_speed(speed):
    frames = [ball(ns, 20 + speed * (ns - 1.5)) for ns in NS]
    fit = growth_rate(cagefind.analyze(frames, "solid", profile="radial"))
    assert (fit.shape, fit.speed) == ("particle", pytest.approx(speed, rel=0.1))
    across = growth_rate(cagefind.analyze(frames, "solid", profile="z"))
    assert across.speed is None
    assert "is a particle" in across.notes[0]


def test_a_real_particle_melts():
    run = cagefind.analyze(DATA / "particle.lammpstrj.xz", "solid", profile="radial", dt=10)
    fit = growth_rate(run)
    assert fit.shape == "particle"
    assert fit.interval[1] < 0


def test_a_folder_follows_the_drift_across_its_chunks(tmp_path):
    frames = [between(ns, (20, 50 + 10 * ns), drift=30) for ns in np.linspace(0, 3, 130)]
    cagefind.analyze(frames, "solid", tmp_path / "out", profile="z")
    assert len(list((tmp_path / "out" / "chunks").iterdir())) > 1
    stored = growth_rate(tmp_path / "out").face_speeds
    assert stored == pytest.approx((0, 10), abs=1)
    (tmp_path / "out" / "series.npz").unlink()
    assert growth_rate(tmp_path / "out").face_speeds == stored
