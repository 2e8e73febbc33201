"""Order parameters beside their specialists, and the cost of a Monitor."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from functools import partial
from importlib.metadata import version
from importlib.util import find_spec
from typing import Any

import numpy as np

import cagefind
from harness import EXAMPLES, GRO, Bench, best_of, median_pair, table


def _frames() -> dict[str, cagefind.Frame]:
    """Oxygens alone, in a rectangular box that starts at zero, as the peers need them."""
    fcc = np.array([[0, 0, 0], [0, 2, 2], [2, 0, 2], [2, 2, 0]]) / 4
    cubic = cagefind.Frame(6.36 * np.vstack([fcc, fcc + 0.25]), box=[6.36] * 3).repeat(10, 10, 10)
    sites = np.array([[0, 2, 0.375], [0, 4, 3.375], [0, 4, 5.625], [0, 2, 2.625]]) / 6
    lengths = np.array([4.5, 4.5 * 3**0.5, 7.33])
    cell = np.vstack([sites, np.add(sites, [0.5, 0.5, 0])]) * lengths
    frames = {
        "`methane`": cagefind.read(GRO),
        "ice Ih": cagefind.Frame(cell, box=lengths).repeat(14, 8, 9),
        "ice Ic": cubic,
        "liquid and sI": cagefind.read(EXAMPLES / "growth.lammpstrj.xz"),
    }
    rng = np.random.default_rng(0)
    return {
        name: cagefind.Frame(
            rng.normal(frame.oxygens, 0.1 * ("ice" in name)) % np.diag(frame.box), box=frame.box
        )
        for name, frame in frames.items()
    }


def _race(ours: Callable[[], object], theirs: Callable[[], object], waters: int) -> list[str]:
    a, b = median_pair(5, partial(best_of, 5, ours), partial(best_of, 1, theirs))
    return [f"{1e6 * a / waters:.2f}", f"{1e6 * b / waters:.2f}", f"**{b / a:.1f}×**"]


def against_specialists(_: Bench) -> Iterator[str]:
    yield "## Order parameters\n"
    if not (find_spec("freud") and find_spec("pydseams")):
        yield "freud or d-SEAMS was not installed.\n"
        return
    os.environ["OMP_NUM_THREADS"] = "1"
    import freud
    import pydseams

    freud.set_num_threads(1)
    races: dict[tuple[str, str], Callable[[Any, Any], object]] = {
        ("q̄6", "freud"): lambda points, lengths: freud.order.Steinhardt(6, average=True).compute(
            (freud.box.Box(*lengths), points - lengths / 2), {"r_max": 3.5}
        ),
        ("q̄6", "d-SEAMS"): lambda *frame: pydseams.from_arrays(*frame).steinhardt(6),
        ("ice cages", "d-SEAMS"): lambda *frame: pydseams.from_arrays(*frame).cages(seeded=False),
    }
    rows = []
    for (work, peer), theirs in races.items():
        options = {"measures": "ice"} if work == "ice cages" else {"measures": (), "degrees": 6}
        for name, frame in _frames().items():
            ours = partial(cagefind.measure_waters, frame, threads=1, **options)
            times = _race(ours, partial(theirs, frame.oxygens, np.diag(frame.box)), len(frame))
            rows.append([f"{work} of {name}, {len(frame):,} waters", peer, *times])
    yield table(["work", "peer", "cagefind, µs per water", "peer, µs per water", "ratio"], rows)
    yield (
        f"freud {version('freud-analysis')} and pydseamslib {version('pydseamslib')}, on one "
        "thread, from coordinates in memory to a value for each water, with the search for "
        "neighbours within 3.5 Å. With the ice cages, cagefind also works out CHILL+.\n"
    )


def monitor(_: Bench) -> Iterator[str]:
    import MDAnalysis

    from cagefind import _core
    from cagefind._run.analyser import Analyser, Job
    from cagefind._run.settings import check_settings, without_cages
    from cagefind._search.prepared import prepare

    yield "## Inside a simulation\n"
    system, frame, rows = MDAnalysis.Universe(GRO), cagefind.read(GRO), []
    positions, box = system.atoms.positions, frame.box
    header = {"index": 0, "time": 0, "step": 0, "n_waters": len(frame), "after_break": False}
    for measures, cages in (("", True), ("guests,clusters,order", True), ("order", False)):
        live = cagefind.Monitor(GRO, measures, cages=cages)
        settings = check_settings(measures, {})
        plan = Analyser(Job(settings if cages else without_cages(settings))).plan
        core = partial(
            _core.analyse_frame, plan, header, prepare(frame).core, None, None, False, False, 1
        )
        ours, alone = median_pair(
            21, partial(best_of, 10, partial(live, positions, box)), partial(best_of, 10, core)
        )
        name = f"`{measures}`" if measures else "the counts"
        rows.append(
            [
                name + ("" if cages else ", `cages=False`"),
                f"{1000 * ours:.2f} ms",
                f"{1000 * alone:.2f} ms",
                f"**{ours / alone:.2f}×**",
            ]
        )
    yield table(["work on `methane`", "a call of a Monitor", "the core alone", "ratio"], rows)
    yield (
        "The Monitor gets all 14,498 atoms in single precision, and returns a dictionary. The core "
        "gets the waters and guests ready made, and searches and measures them.\n"
    )
