"""What smoothing, phases and grains cost, and how a movie scales."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

import cagefind
from harness import EXAMPLES, GRO, XTC, Bench, best_of, median_pair, script, table


def polycrystal(side: float) -> cagefind.Frame:
    """Eight grains of sI, turned at random, about the points of a shaken lattice."""
    generator = np.random.default_rng(0)
    centres = (np.indices((2, 2, 2)).reshape(3, -1).T + generator.uniform(0.4, 0.6, (8, 3))) / 2
    cells = cagefind.read(EXAMPLES / "sI.cif").repeat(*[int(side / 10) + 1] * 3).oxygens
    cells = cells - cells.mean(axis=0)
    cells = cells[np.linalg.norm(cells, axis=1) < 0.55 * side]
    nearest, parts = KDTree(side * centres, boxsize=side), []
    for grain, turn in enumerate(Rotation.random(8, random_state=0)):
        distances, owners = nearest.query(
            (points := turn.apply(cells) + side * centres[grain]) % side
        )
        is_own = (owners == grain) & np.isclose(distances, np.linalg.norm(cells, axis=1))
        parts.append(points[is_own] % side)
    waters = np.vstack(parts)
    clashes = KDTree(waters, boxsize=side).query_pairs(2.3, output_type="ndarray")
    waters = np.delete(waters, clashes[:, 1], axis=0)
    return cagefind.Frame(waters + generator.normal(0, 0.1, waters.shape), box=[side] * 3)


def costs(bench: Bench) -> Iterator[str]:
    yield "## Smoothing, phases and grains\n"
    methane = bench.copies(XTC, 20), "-s", GRO
    grains = (bench.copies(EXAMPLES / "polycrystal.lammpstrj.xz", 10),)
    pairs = [
        (methane, "`methane`", "", "--smooth 3"),
        (methane, "`methane`", "--measure guests", "--smooth 5"),
        (methane, "`methane`", "--measure guests", "--measure composition,phases"),
        (methane, "`methane`", "--measure links", "--measure grains"),
        (grains, "`polycrystal`", "--measure links", "--measure grains"),
    ]

    def seconds(*words: object, threads: int = 1) -> float:
        return bench.time([script("cagefind"), *words], threads=threads).seconds

    rows = []
    for source, name, plain, more in pairs:
        words = "find", *source, *plain.split()
        slow, fast = median_pair(
            5, partial(seconds, *words, *more.split()), partial(seconds, *words)
        )
        base = f"`{plain}`" if plain else "the count"
        rows.append([name, base, f"{fast:.2f} s", f"`{more}`", f"**{slow / fast:.2f}×**"])
    yield "The two sides are timed in turn, and the pair with the median ratio is shown.\n"
    yield table(["input", "work", "time", "with also", "ratio"], rows)

    rows, solid, amorphous = [], polycrystal(231), cagefind.read(GRO)
    for measures, frame in [
        *(("composition,phases", amorphous.repeat(n, n, n)) for n in (3, 7)),
        *(("grains", solid.repeat(*counts)) for counts in ((1, 1, 1), (2, 2, 1), (4, 2, 2))),
    ]:
        records: list[dict] = []
        time = best_of(2, lambda: records.append(cagefind.analyze(frame, measures, threads=2)[0]))  # noqa: B023
        count = records[0].get("grains", {}).get("count", "–")
        each = f"{1e6 * time / len(frame):.2f} µs"
        rows.append([f"`{measures}`", f"{len(frame):,}", count, f"{time:.2f} s", each])
    yield (
        "One frame in memory, with its search, on two threads. For `grains` it is a built "
        "polycrystal of eight grains, and copies of that.\n"
    )
    yield table(["measures", "waters", "grains", "time", "per water"], rows)

    folder = bench.work / "movie"
    seconds("find", XTC, "-s", GRO, "-o", folder, "--overwrite")
    draw = partial(seconds, "export", folder, "a.gif")
    one, two = median_pair(3, draw, partial(draw, threads=2))
    yield (
        f"A movie of the 50 frames of `methane` takes {one:.1f} s on one core and {two:.1f} s on "
        f"two, which is **{one / two:.2f}×** as fast.\n"
    )
