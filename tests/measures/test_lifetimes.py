"""Scripted trajectories, whose lives and transitions are known."""

from collections import Counter

import numpy as np
import pytest

import cagefind
from builders import EXAMPLES, dodecahedron
from cagefind import Frame

SHELL = dodecahedron()
EDGE = list(cagefind.find_cages(Frame(SHELL))[0].faces[0][:2])
PARKED = np.array([0.0, 0, 40])


def shell(state):
    """Twenty-one waters: a closed cage, an open one, or one with the spare water in an edge."""
    points = np.vstack([SHELL, PARKED])
    a, b = SHELL[EDGE]
    if state == "open":
        points[EDGE[0]] = -PARKED
    elif state == "grown":
        points[EDGE] += 0.16 * np.array([a - b, b - a])
        points[20] = 0.66 * (a + b)
    return points


def script(*frames):
    """Each frame gives the states of two cages, and where each of two guests is."""
    places = {"A": [0, 0, 0], "B": [30, 0, 0], "-": [15, 15, 15]}
    return [
        Frame(
            np.vstack([shell(a), shell(b) + places["B"]]),
            guests=[places[g] for g in guests],
            guest_names=["CH4", "CO2"],
            time=10.0 * i,
        )
        for i, (a, b, guests) in enumerate(frames)
    ]


def rows(table, *columns):
    cells = [
        [None if value != value else value for value in table[name].tolist()] for name in columns
    ]
    return sorted(zip(*cells, strict=True), key=str)


STORY = script(
    ("closed", "open", "A-"),
    ("closed", "closed", "AB"),
    ("closed", "closed", "BA"),
    ("open", "closed", "B-"),
    ("closed", "grown", "BA"),
    ("closed", "grown", "BA"),
    ("open", "closed", "B-"),
    ("open", "closed", "--"),
)
D, GROWN = "5^12", "[5^10 6^2]_1"


@pytest.mark.parametrize("in_folder", [False, True])
def test_the_known_story(tmp_path, in_folder):
    results = cagefind.analyze(
        STORY, "lifetimes", tmp_path / "out" if in_folder else None, method="fsica"
    )
    per_frame = results.table("lifetimes")
    assert per_frame["births"].tolist() == [0, 1, 0, 0, 2, 0, 1, 0]
    assert per_frame["deaths"].tolist() == [0, 0, 0, 1, 1, 0, 2, 0]
    assert per_frame["hops"].tolist() == [0, 0, 2, 0, 0, 0, 0, 0]
    lives = results.table("cage_lives")
    assert rows(
        lives, "cage", "type", "first_frame", "last_frame", "cut_at_start", "cut_at_end", "became"
    ) == [
        (0, D, 0, 2, 1, 0, ""),
        (1, D, 1, 3, 0, 0, GROWN),
        (2, D, 4, 5, 0, 0, ""),
        (3, GROWN, 4, 5, 0, 0, D),
        (4, D, 6, 7, 0, 1, ""),
    ]
    assert rows(results.table("transitions"), "from_type", "to_type", "count") == [
        (D, GROWN, 1),
        (GROWN, D, 1),
    ]
    assert rows(
        results.table("lifetime_distribution"), "type", "kind", "time", "cut_off", "count"
    ) == [
        (D, "sec", 20, 0, 1),
        (D, "sec", 20, 1, 1),
        (D, "sec", 30, 0, 1),
        (D, "sec", 30, 1, 1),
        (GROWN, "fsic", 20, 0, 1),
    ]
    assert rows(
        results.table("guest_stays"), "species", "cage", "first_frame", "frames", "hopped_to"
    ) == [
        ("CH4", 0, 0, 2, 1),
        ("CH4", 1, 2, 2, None),
        ("CH4", 3, 4, 2, None),
        ("CH4", 4, 6, 1, None),
        ("CO2", 0, 2, 1, None),
        ("CO2", 1, 1, 1, 0),
        ("CO2", 2, 4, 2, None),
    ]


def test_a_gap_is_bridged():
    lives = cagefind.analyze(STORY, "lifetimes", gap=1).table("cage_lives")
    assert rows(lives, "cage", "first_frame", "last_frame", "frames_seen") == [
        (0, 0, 5, 5),
        (1, 1, 3, 3),
        (2, 6, 7, 2),
    ]


def test_whether_a_non_sec_lost_its_four_ring_aggregation():
    merged = SHELL.copy()
    merged[EDGE] = SHELL[EDGE].mean(axis=0) * 0.93, PARKED
    options = {"method": "fsica", "cutoff": 3.75}
    assert cagefind.find_cages(Frame(merged), **options).kinds.tolist() == ["non-sec"]
    opposite = np.linalg.norm(SHELL + SHELL[EDGE[0]], axis=1).argmin()
    for lost, expected in ((EDGE[0], 1), (opposite, 0)):
        broken = merged.copy()
        broken[lost] = -PARKED
        results = cagefind.analyze([Frame(merged), Frame(broken)], "lifetimes", **options)
        assert (results[0]["lifetimes"]["twra"], results[0]["lifetimes"]["qwra"]) == (18, 1)
        assert results.table("cage_lives")["lost_qwra"].tolist() == [expected]


def test_the_molecules_must_stay_the_same():
    with pytest.raises(cagefind.CagefindError, match="same molecules"):
        cagefind.analyze([Frame(SHELL), Frame(SHELL[1:])], "lifetimes")


def test_the_history_of_a_non_sec():
    merged = SHELL.copy()
    merged[EDGE] = SHELL[EDGE].mean(axis=0) * 0.93, PARKED
    distances = np.linalg.norm(merged - merged[EDGE[0]], axis=1)
    order = np.argsort(distances)

    def without(*waters):
        points = merged.copy()
        points[list(waters)] += 40 * np.arange(1, len(waters) + 1)[:, None]
        return Frame(points)

    ends = [without(order[-2]), without(order[5]), without(order[1]), without(*order[1:3])]
    frames = [frame for end in ends for frame in (without(), end)] + [without()] * 2
    lives = cagefind.trace_non_secs(frames, 3.75)
    assert rows(lives, "cage", "type", "first_frame", "last_frame") == [
        (0, "4^2 5^10", first, last) for first, last in [(0, 0), (2, 2), (4, 4), (6, 6), (8, 9)]
    ]
    fates = np.column_stack([lives[key] for key in ("intact", "ring_broken", "to_twra", "cracked")])
    assert fates.tolist() == np.eye(5, 4).tolist()


def test_the_tracker_and_the_trace_of_non_secs_agree(nucleation):
    traced = cagefind.trace_non_secs(nucleation[15:25])
    lives = cagefind.analyze(nucleation[15:25], "lifetimes", method="fsica").table("cage_lives")
    traced["lost_qwra"] = traced["ring_broken"] + traced["to_twra"] + traced["cracked"] > 0

    def by_span(table):
        """The tracker follows waters also while they make another kind of cage."""
        found = rows(table, "type", "first_frame", "last_frame", "lost_qwra")
        counts = Counter(row[:3] for row in found)
        return {row[:3]: row[3] for row in found if counts[row[:3]] == 1 and row[2] < 9}

    ours, theirs = by_span(traced), by_span(lives)
    common = ours.keys() & theirs.keys()
    assert len(common) > 100
    assert [span for span in common if ours[span] != theirs[span]] == []


def test_cages_of_the_first_frame_do_not_raise_the_survival():
    frames = cagefind.Trajectory(EXAMPLES / "methane.xtc", EXAMPLES / "methane.gro")
    axes = cagefind.analyze(frames, "lifetimes").plot("lifetimes").axes[0]
    (line,) = (each for each in axes.get_lines() if each.get_label() == "5¹²")
    times, shares = line.get_data()
    assert shares[np.searchsorted(times, 20, "right") - 1] == pytest.approx(0.21, abs=0.02)
