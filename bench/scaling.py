"""Size, threads and memory."""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from shutil import copytree
from tempfile import TemporaryDirectory
from time import perf_counter, sleep

import cagefind
from cagefind._input.chain import Chain, Files
from cagefind._input.trajectory import frame_source_of
from harness import EXAMPLES, GRO, XTC, Bench, Timing, best_of, median_pair, table
from inputs import dump_text, gro_lines, with_hydrogens

PLOT = Path(__file__).resolve().parent.parent / "docs" / "scaling.svg"


def _cell(bench: Bench) -> Path:
    cell = with_hydrogens(cagefind.read(EXAMPLES / "sI.cif"))
    return bench.input("sI.gro", lambda path: path.write_bytes(b"".join(gro_lines(cell, 3))))


def _once(bench: Bench, *words: object, threads: int = 1) -> float:
    return bench.find(*words, repeats=1, threads=threads).seconds


def _less_start_up(bench: Bench, path: Path, threads: int = 1, *words: str) -> tuple[float, Timing]:
    """The time of one run, less that of a run on one unit cell just before."""
    start = _once(bench, _cell(bench), *words, threads=threads)
    run = bench.find(path, *words, repeats=1, threads=threads)
    return run.seconds - start, run


def _first_touch(bench: Bench) -> float:
    """Seconds a GB for a process to fill 4 GB of new memory."""
    code = (
        "import numpy, time; start = time.perf_counter(); "
        "array = numpy.ones(4 << 30, 'u1'); print((time.perf_counter() - start) / 4)"
    )
    run = bench.time([sys.executable, "-c", code], read=lambda to: (to / "stdout").read_text())
    return float(run.result)


def sizes(bench: Bench) -> Iterator[str]:
    yield "## Size and memory\n"
    yield "The sizes are timed in turn, in three rounds, and the median run of each is shown.\n"
    repeats = {(3, 2, 2): 7, (4, 4, 4): 5, (8, 8, 9): 1, (13, 13, 14): 1}
    runs: dict[Path, list[tuple[float, Timing]]] = {bench.large(*size): [] for size in repeats}
    from_disk = []
    for _ in range(3):
        for (path, timings), count in zip(runs.items(), repeats.values(), strict=True):
            timings += [_less_start_up(bench, path) for _ in range(count)]
        from_disk.append(bench.find(path, "--max-memory", "1G", repeats=1))
    rows, points = [], []
    for timings in runs.values():
        seconds, run = sorted(timings, key=lambda timing: timing[0])[len(timings) // 2]
        waters = run.result[0]["waters"]
        points.append((waters, 1e6 * seconds / waters))
        rows.append(
            [
                f"{waters:,}",
                f"{run.seconds:.2f} s",
                f"{run.kernel_seconds / run.seconds:.0%}",
                f"{points[-1][1]:.2f} µs",
                f"{run.peak_bytes / 2**20:,.0f} MB",
                run.peak_bytes // waters,
            ]
        )
    times = ["time", "in the kernel", "per water, less start-up"]
    yield table(["waters, in one .gro", *times, "peak memory", "bytes per water"], rows)
    _plot(points)
    each = [time for _, time in points]
    yield f"The longest time per water is **{max(each) / min(each):.2f}×** the shortest."
    sleep(20)  # for a virtual machine to hand its free memory back to the host
    after_pause, at_once = _first_touch(bench), _first_touch(bench)
    yield (
        "The kernel's time goes mostly to supplying memory. A process that only fills 4 GB takes "
        f"{after_pause:.1f} s a GB here after a pause, and {at_once:.1f} s a GB on the pages that "
        "another has just freed.\n"
    )
    yield "![Time a water against the number of waters](scaling.svg)\n"

    fastest, capped, slowest = sorted(from_disk, key=lambda timing: timing.seconds)
    yield (
        f"With `--max-memory 1G`, the largest frame takes {capped.seconds:.0f} s "
        f"(**{capped.seconds / run.seconds:.1f}×**) "
        f"and {capped.peak_bytes / 2**20:.0f} MB, and gives "
        f"{'the same' if capped.result == run.result else 'OTHER'} counts.\n"
        f"Of that time, {capped.seconds - capped.user_seconds:.0f} s go to the kernel and the "
        f"disk. The three runs took from {fastest.seconds:.0f} to {slowest.seconds:.0f} s.\n"
    )
    few, many = (
        bench.find(bench.copies(XTC, n), "-s", GRO, "-o", "out", repeats=1).peak_bytes / 2**20
        for n in (2, 20)
    )
    yield (
        f"Writing a results folder, 100 frames of `methane` peak at {few:.0f} MB "
        f"and 1,000 at {many:.0f} MB.\n"
    )


def blocks(bench: Bench) -> Iterator[str]:
    yield "## Measures from disk\n"
    path = bench.large(8, 6, 6)
    words = [path, "--measure", "guests,shape,isomers,links,clusters,order", "--profile", "z"]
    rows = []
    for method in ("htr", "fsica"):
        runs = [
            bench.find(*words, "--method", method, *limit, repeats=1)
            for limit in ([], ["--max-memory", "500M"], ["--max-memory", "250M"])
        ]
        nuclei = {run.result[0]["clusters"]["nucleus"]["waters"] for run in runs}
        cells = [f"{run.seconds:.1f} s, {run.peak_bytes / 2**20:,.0f} MB" for run in runs]
        rows.append([f"`{method}`", *cells, "yes" if len(nuclei) == 1 else "NO"])
    waters = runs[0].result[0]["waters"]
    yield (f"One .gro of {waters:,} waters, with `--measure {words[2]}` and a profile.\n")
    yield table(["method", "in memory", "`--max-memory 500M`", "`250M`", "same nucleus"], rows)


def rates(bench: Bench) -> Iterator[str]:
    yield "## Rates from many folders\n"
    frames = list(cagefind.Trajectory(GRO.with_name("growth.lammpstrj.xz")))
    with TemporaryDirectory(dir=bench.work) as root:
        first, start = Path(root) / "0", perf_counter()
        # The 28 frames, each held for a while, make one long run that grows.
        long = (frames[place * len(frames) // 10_000] for place in range(10_000))
        cagefind.analyze(long, "clusters,solid", first, profile="z", keep_every=1000, threads=1)
        analysis = perf_counter() - start
        folders = [
            first,
            *(copytree(first, f"{root}/{n}", copy_function=os.link) for n in range(1, 100)),
        ]
        rows = []
        for command in ("growth", "nucleation"):
            words = [sys.executable, "-m", "cagefind", command, *folders, "--dt", "1"]
            words += ["--threshold", "100"] * (command == "nucleation")
            seconds = best_of(3, partial(subprocess.run, words, check=True, capture_output=True))
            rows.append([f"`{command}`", f"{seconds:.2f} s", f"**{seconds / analysis:.1%}**"])
    yield (
        "100 copies of a folder of 10,000 frames of 1,446 waters. Its analysis, from frames in "
        f"memory, took {analysis:.1f} s.\n"
    )
    yield table(["command", "time for all", "over that analysis"], rows)


def _plot(points: list[tuple[int, float]]) -> None:
    import matplotlib.figure

    matplotlib.rcParams["svg.fonttype"] = "none"
    figure = matplotlib.figure.Figure(figsize=(5, 2.6), layout="tight")
    axes = figure.add_subplot(
        xscale="log",
        xlabel="Waters",
        ylabel="Time a water (µs)",
        ylim=(0, 1.4 * max(y for _, y in points)),
    )
    axes.plot(*zip(*points, strict=True), "o-", color="#0072B2")
    figure.savefig(PLOT, metadata={"Date": None, "Creator": None})


def parallel(bench: Bench) -> Iterator[str]:
    yield "## Threads and workers\n"
    large, long = bench.large(4, 4, 4), bench.copies(bench.methane(guests=False), 20)
    frame, short = cagefind.read(large), bench.copies(bench.methane(guests=True), 4)
    dump = bench.input("atoms.lammpstrj", lambda path: path.write_text(dump_text(frame, True)))

    def search(threads: int) -> float:
        return best_of(1, lambda: cagefind.find_cages(frame, threads=threads))

    def side_by_side(copies: int) -> float:
        with ThreadPoolExecutor(copies) as pool:
            return best_of(1, lambda: list(pool.map(search, [1] * copies))) / copies

    def process(path: Path, threads: int, flags: str = "") -> float:
        return _less_start_up(bench, path, threads, *flags.split())[0]

    timers: list[tuple[str, int, Callable[[int], float]]] = [
        ("the search alone, on the amorphous frame", 21, search),
        ("that frame as .gro, less start-up", 31, partial(process, large)),
        (
            "that frame as a shuffled dump with bare types, less start-up",
            11,
            partial(process, dump),
        ),
        ("1,000 frames as .gro, less start-up", 7, partial(process, long)),
        *(
            (f"{name} with `{flags}`, less start-up", pairs, partial(process, path, flags=flags))
            for name, pairs, path in [("the amorphous frame", 11, large), ("200 frames", 7, short)]
            for flags in ("--measure all -o out", "--write a.pdb --write a.tcl")
        ),
        ("the machine's own limit: separate searches side by side, each", 21, side_by_side),
    ]
    rows = [
        [name, *median_pair(pairs, partial(timer, 1), partial(timer, 2))]
        for name, pairs, timer in timers
    ]
    yield "One and two threads are timed in turn, and the pair with the median ratio is shown.\n"
    on_workers = median_pair(3, *(partial(_on_workers, bench, count) for count in (1, 2)))
    rows.insert(-1, ["5,000 frames of xtc, on Dask workers", *on_workers])
    yield table(
        ["work", "one", "two", "ratio"],
        [[n, f"{a:.2f} s", f"{b:.2f} s", f"**{a / b:.2f}×**"] for n, a, b in rows],
    )


def _on_workers(bench: Bench, workers: int) -> float:
    from distributed import Client

    path = bench.copies(XTC, 100)
    with Client(
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as client:
        cagefind.analyze(
            cagefind.Trajectory(path, GRO)[:200], client=client
        )  # the workers' imports
        return best_of(1, lambda: cagefind.analyze(cagefind.Trajectory(path, GRO), client=client))


def _decode(path: Path) -> None:
    import chemfiles

    with chemfiles.Trajectory(str(path)) as trajectory:
        for _ in trajectory:
            pass


def overheads(bench: Bench) -> Iterator[str]:
    yield "## Reading, measures and start-up\n"
    long = bench.copies(XTC, 20)

    def import_numpy() -> float:
        return bench.time([sys.executable, "-c", "import numpy"]).seconds

    find = partial(partial, _once, bench)
    races = [
        (
            "1,000 frames of xtc",
            find(long, "-s", GRO),
            "chemfiles decoding them",
            partial(best_of, 1, partial(_decode, long)),
            5,
        ),
        (
            "`--measure all` on `methane`",
            find(XTC, "-s", GRO, "--measure", "all"),
            "the plain search",
            find(XTC, "-s", GRO),
            7,
        ),
        ("one unit cell as .gro", find(_cell(bench)), "`import numpy`", import_numpy, 31),
        ("one unit cell as CIF", find(EXAMPLES / "sI.cif"), "`import numpy`", import_numpy, 31),
    ]
    rows = []
    for work, ours, rival, theirs, pairs in races:
        a, b = median_pair(pairs, ours, theirs)
        rows.append([work, f"{a:.3f} s", rival, f"{b:.3f} s", f"**{a / b:.2f}×**"])
    yield "The two sides are timed in turn, and the pair with the median ratio is shown.\n"
    yield table(["work", "time", "compared with", "time", "ratio"], rows)
    yield from _parsing(bench)


def _parsing(bench: Bench) -> Iterator[str]:
    import MDAnalysis

    def parse(path: Path) -> None:
        with Chain(Files([str(path)]), 1) as chain:
            chain.read(0)

    def write_dump(path: Path) -> None:
        path.write_text(dump_text(cagefind.read(bench.large(4, 4, 4))))

    readers = {
        bench.large(4, 4, 4): MDAnalysis.coordinates.GRO.GROReader,
        bench.input("large.lammpstrj", write_dump): MDAnalysis.coordinates.LAMMPS.DumpReader,
    }
    rows = []
    for path, reader in readers.items():
        ours, decoded = median_pair(
            5, *(partial(best_of, 1, partial(read, path)) for read in (parse, _decode))
        )
        whole = best_of(
            3, lambda path=path: next(frame_source_of(cagefind.Trajectory(path)).frames(1))
        )
        theirs = [best_of(1, partial(reader, str(path))), decoded]
        rows.append(
            [
                path.suffix,
                f"{ours:.3f} s",
                *(f"{t:.2f} s (**{t / ours:.1f}×**)" for t in theirs),
                f"{whole:.2f} s",
            ]
        )
    yield "Parsing the amorphous frame. The dump has bare types, so geometry finds its water."
    yield "cagefind and chemfiles are timed in turn, and the median pair is shown."
    yield "The last column is the fastest of three other runs, so it can be below the first.\n"
    yield table(
        ["format", "cagefind", "MDAnalysis", "chemfiles", "cagefind, with the water found"], rows
    )
