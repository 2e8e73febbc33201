"""Beside other programs."""

from __future__ import annotations

import json
import re
import sys
from collections.abc import Iterator
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from subprocess import CalledProcessError
from time import perf_counter
from typing import Any

import cagefind
from harness import EXAMPLES, GRO, XTC, Bench, Timing, best_of, script, table
from inputs import dump_text, gro_lines, jiggled, with_hydrogens

_OTHER_WORK = {
    "cagefind": "–",
    "TRACE": "non-SECs, incomplete cages, clusters; nine files",
    "GRADE": "cage files; knows three types, and bonds by distance",
    "SQQ (`-e cpp`)": "isomers, occupancy; reports and viewer files",
    "HTR": "blocks on disk; reads oxygens only, so bonds by distance",
}
_RACE = """
import json, sys, time, {0}
runs = []
for _ in range(3):
    frame = {0}.read(sys.argv[1])
    start = time.perf_counter()
    found = {1}
    runs.append((time.perf_counter() - start, found))
print(json.dumps(min(runs)))
"""
# For each program, its module and what it is asked.
_RACES = {
    "cages": (
        ("cagefind", "sum(map(cagefind.find_cages(frame).counts.get, ('5^12', '5^12 6^2')))"),
        ("pydseams", "sum(len(frame.cages_by_signature(name, 6)) for name in ('512', '51262'))"),
    ),
    "CHILL+": (
        ("cagefind", "cagefind.measure_order(frame).chill['hydrate']"),
        ("pydseams", "frame.chill_plus().get('clathrate', 0)"),
    ),
}


def total(timing: Timing) -> int:
    return sum(record["total"] for record in timing.result)


def against_trace(bench: Bench) -> Iterator[str]:
    yield "## Against TRACE\n"
    water = bench.methane(guests=False)
    rows = []
    guests = bench.copies(bench.methane_guests(), 20)
    whole_job = (
        "--guest-file",
        guests,
        "--method",
        "fsica",
        "--measure",
        "guests,clusters",
        "-o",
        "out",
    )
    for name, path, our_flags, their_flags in [
        ("one amorphous frame", bench.large(4, 4, 4), (), ()),
        ("`methane`, 50 frames", water, (), ()),
        ("`methane`, 1,000 frames", bench.copies(water, 20), (), ()),
        ("TRACE's own job on those", bench.copies(water, 20), whole_job, ("-g", guests)),
    ]:
        ours = bench.find(path, *our_flags, repeats=5)
        n_secs = sum(r["kinds"]["sec"] if our_flags else r["total"] for r in ours.result)
        rows.append(
            [
                f"{name}, {ours.result[0]['waters']:,} waters",
                f"{ours.seconds:.2f} s",
                f"{n_secs:,}",
            ]
        )
        if bench.trace:
            theirs = bench.run_trace(path, *their_flags)
            rows[-1] += [
                f"{theirs.seconds:.1f} s",
                f"{theirs.result[:, 0].sum():,}",
                f"**{theirs.seconds / ours.seconds:.0f}×**",
            ]
    of_trace = ["TRACE", "SECs", "ratio"] if bench.trace else []
    yield table(["as .gro", "cagefind", "SECs", *of_trace], rows)
    yield (
        "TRACE is built with `-O3 -march=native -fopenmp` and run with `-r 0.35 -th 30 -mr 6`. It "
        "also looks for non-SECs, incomplete cages and clusters, and writes nine files.\n"
        "In its own job both do such work: TRACE gets the guests with `-g`, and cagefind runs with "
        "`--guest-file`, `--method fsica --measure guests,clusters -o out --json`.\n"
    )


def against_grade(bench: Bench) -> Iterator[str]:
    yield "## Against GRADE\n"
    methane = cagefind.read(GRO)
    inputs = {"`methane`, 50 frames": bench.methane(guests=True)}
    for count in (1, 2, 4):
        frame = methane.repeat(count, 1, 1)
        inputs[f"one frame, {len(frame):,} waters"] = bench.input(
            f"grade-{count}.gro",
            lambda path, frame=frame: path.write_bytes(b"".join(gro_lines(frame, 4, True))),
        )
    rows = []
    for name, path in inputs.items():
        ours = bench.run_grade(script("GRADE"), path, 5)
        rows.append([name, f"{ours.seconds:.2f} s", f"{ours.result[0]:,}"])
        if bench.grade:
            theirs = bench.run_grade(bench.grade, path)
            same = "yes" if ours.result == theirs.result else "NO"
            rows[-1] += [
                f"{theirs.seconds:.1f} s",
                same,
                f"**{theirs.seconds / ours.seconds:.0f}×**",
            ]
    of_grade = ["GRADE 1.00", "same table", "ratio"] if bench.grade else []
    yield table(["input", "our `GRADE`", "cages", *of_grade], rows)
    yield (
        "GRADE is built with `-O2`. Both write all their files. "
        "On single frames, most of our time is the start of Python and NumPy.\n"
    )


def all_programs(bench: Bench) -> Iterator[str]:
    yield "## All programs on one frame\n"
    frames = {
        "one": cagefind.read(GRO).repeat(2, 2, 1),
        "noisy-sI": jiggled(with_hydrogens(cagefind.read(EXAMPLES / "sI.cif")).repeat(5, 8, 10)),
    }
    amorphous, crystal = (_race(bench, name, frame) for name, frame in frames.items())
    yield (
        "The first frame of `methane`, repeated to {:,} waters; and sI of {:,} waters with a "
        "little noise, which has 3,200 cages.\n".format(*map(len, frames.values()))
    )
    yield table(
        ["program", "`methane`", "cages", "sI", "cages", "its other work"],
        [[name, *amorphous[name], *crystal[name], _OTHER_WORK[name]] for name in amorphous],
    )
    yield "[Coming from GRADE](grade.md) explains why GRADE's counts differ.\n"


def _race(bench: Bench, name: str, frame: cagefind.Frame) -> dict[str, tuple[str, str]]:
    """Each program's time and number of cages."""
    path = bench.input(f"{name}.gro", lambda to: to.write_bytes(b"".join(gro_lines(frame, 4))))
    run = bench.find(path)
    found = {"cagefind": (run.seconds, total(run))}
    if bench.trace:
        run = bench.run_trace(path)
        found["TRACE"] = run.seconds, run.result[:, 0].sum()
    if bench.grade:
        run = bench.run_grade(bench.grade, path)
        found["GRADE"] = run.seconds, run.result[0]
    if sqq := script("sqq"):
        options = "-o out -e cpp -w 1 --order-parameter none".split()  # noqa: SIM905
        run = bench.time([sqq, "analyze", "-i", path, *options], read=_sqq_total)
        found["SQQ (`-e cpp`)"] = run.seconds, run.result
    cells = {program: (f"{time:.2f} s", f"{cages:,}") for program, (time, cages) in found.items()}
    if bench.htr:
        dump = bench.input(f"{name}.lammpstrj", lambda to: to.write_text(dump_text(frame)))
        shell = 'cp "$1" a.lammpstrj && java -jar "$0" "$PWD" a.lammpstrj -o 1 -b 12'
        try:
            run = bench.time(["sh", "-c", shell, bench.htr, dump], read=_htr_total)
            cells["HTR"] = f"{run.seconds:.2f} s", f"{run.result:,}"
        except CalledProcessError:
            cells["HTR"] = "stops with an error", "–"
    return cells


def _sqq_total(folder: Path) -> int:
    """Its report has a total of molecules, and then that of cages."""
    text = next(folder.glob("out/*/*_info.md")).read_text("utf-8")
    return int(re.findall(r"(?m)^\| total +\| (\d+)", text)[1])


def _htr_total(folder: Path) -> int:
    text = next(folder.rglob("0.txt")).read_text("utf-8")
    return sum(map(int, re.findall(r"\d+-\d+-\d+\D+(\d+)", text)))


def against_dseams(bench: Bench) -> Iterator[str]:
    yield "## Against d-SEAMS\n"
    if find_spec("pydseams") is None:
        yield "d-SEAMS was not installed.\n"
        return
    frames = {
        "methane": cagefind.read(GRO),
        "sI": jiggled(with_hydrogens(cagefind.read(EXAMPLES / "sI.cif")).repeat(4, 4, 4)),
    }
    rows = []
    for name, frame in frames.items():
        path = bench.input(f"{name}-O.lammpstrj", lambda to, f=frame: to.write_text(dump_text(f)))
        for work, calls in _RACES.items():
            (ours, n_ours), (theirs, n_theirs) = (
                bench.time([sys.executable, "-c", _RACE.format(*call), path], read=_printed).result
                for call in calls
            )
            rows.append(
                [
                    f"{work} of `{name}`, {len(frame):,} waters",
                    f"{1000 * ours:.1f} ms",
                    f"{n_ours:,}",
                    f"{1000 * theirs:,.1f} ms",
                    f"{n_theirs:,}",
                    f"**{theirs / ours:,.1f}×**",
                ]
            )
    yield table(["work", "cagefind", "found", "d-SEAMS", "found", "ratio"], rows)
    yield (
        f"d-SEAMS is pydseamslib {version('pydseamslib')}. Both get the oxygens alone, so bonds go "
        "by distance. Each time is the fastest of three, in Python, with start-up and reading left "
        "out. d-SEAMS is asked for the 5¹² and 5¹²6² cages, and cagefind finds every type but "
        "counts those two. For CHILL+ the hydrate waters are counted, and cagefind also works out "
        "F3.\n"
    )


def _printed(folder: Path) -> Any:
    return json.loads((folder / "stdout").read_text().splitlines()[-1])


def _census(found: list[cagefind.Cages]) -> list[int]:
    """The cages of sI and sII, and then each kind, over all frames."""
    crystal = sum(c.counts.get(t, 0) for c in found for t in ("5^12", "5^12 6^2", "5^12 6^4"))
    kinds = ("sec", "non-sec", "fsic")
    return [crystal, *(sum(int((c.kinds == kind).sum()) for c in found) for kind in kinds)]


def methods(bench: Bench) -> Iterator[str]:
    """Table 1 of the ICO paper."""
    yield "## The methods\n"
    yield (
        "The 50 frames of `methane`, a system like the one that the ICO paper times. "
        "Our methods are timed on frames in memory;\n"
        "the first three in turn, and the round with the median ratio is shown.\n"
    )
    frames, rows, times = list(cagefind.Trajectory(XTC, GRO)), [], {}
    grids = [
        {"method": "fsica-grid", "grid_spacing": s, "grid_radius": r}
        for s, r in ((1, 12), (1, 6), (2, 6))
    ]
    quick = [{"method": name} for name in ("htr", "ico", "fsica")]

    def search(
        options: dict[str, Any], some: list[cagefind.Frame] = frames
    ) -> tuple[float, list[cagefind.Cages]]:
        start = perf_counter()
        found = [cagefind.find_cages(frame, threads=1, **options) for frame in some]
        return perf_counter() - start, found

    rounds = [[search(options)[0] for options in quick] for _ in range(21)]
    median = sorted(rounds, key=lambda seconds: seconds[1] / seconds[0])[len(rounds) // 2]
    for options in [*quick, {"method": "cagen"}]:
        name = "`{}`".format(*options.values())
        seconds, found = search(options)
        times[name] = median[quick.index(options)] if options in quick else seconds
        rows.append([name, times[name], *_census(found)])
    if bench.grade:
        run = bench.run_grade(bench.grade, bench.methane(guests=True))
        rows.append(["GRADE", run.seconds, run.result[0], run.result[0], 0, 0])
    if bench.trace:
        run = bench.run_trace(bench.methane(guests=False))
        sums = run.result.sum(axis=0)
        rows.append(["TRACE", run.seconds, sums[[4, 5, 7]].sum(), *sums[:3]])
    header = [
        "method",
        "time",
        "over `htr`",
        "cages of sI and sII",
        "SECs",
        "non-SECs",
        "incomplete",
    ]
    yield table(
        header,
        [
            [n, f"{s:.2f} s", f"{s / times['`htr`']:,.{2 * (s < 1)}f}", *(f"{c:,}" for c in counts)]
            for n, s, *counts in rows
        ],
    )
    yield "The grid of FSICA's paper is slow, so it gets the first two frames only.\n"
    seconds, found = min((search(quick[2], frames[:2]) for _ in range(5)), key=lambda run: run[0])
    rows = [["`fsica`", f"{seconds:.3f} s", "1", *_census(found)]]
    for options in grids:
        name = "`{}` ({} Å grid, {} Å radius)".format(*options.values())
        slow, found = search(options, frames[:2])
        rows.append([name, f"{slow:.1f} s", f"{slow / seconds:,.0f}", *_census(found)])
    yield table([*header[:2], "over `fsica`", *header[3:]], rows)
    yield "The paper's settings are a 1 Å grid and a 12 Å radius.\n"
    others = {
        "`nucleation`": list(cagefind.Trajectory(GRO.with_name("nucleation.lammpstrj.xz"))),
        "the amorphous frame": [cagefind.read(bench.amorphous).repeat(3, 3, 3)],
        "ideal sI without hydrogens": [cagefind.read(GRO.with_name("sI.cif")).repeat(12, 12, 12)],
    }
    ratios = {
        name: sorted(search(quick[1], some)[0] / search(quick[0], some)[0] for _ in range(21))[10]
        for name, some in others.items()
    }
    listed = ", ".join(f"{ratio:.2f}× on {name}" for name, ratio in ratios.items())
    yield f"On other frames, `ico` over `htr` is {listed}.\n"
    larger = frames[0].repeat(2, 2, 1)
    each = [
        best_of(1, lambda f=f: cagefind.find_cages(f, "cagen", threads=1)) / len(f)
        for f in (frames[0], larger)
    ]
    yield f"On four times the waters, `cagen` takes {each[1] / each[0]:.2f}× the time per water.\n"
