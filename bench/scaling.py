"""Size, threads and memory."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import cagefind
from cagefind._readers.chain import Chain
from harness import EXAMPLES, GRO, XTC, Bench, best_of, dump_text, gro_lines, table

PLOT = Path(__file__).resolve().parent.parent / "docs" / "scaling.svg"


def _start_up(bench: Bench, suffix: str = "gro") -> float:
    def write(path: Path) -> None:
        cell = cagefind.read(EXAMPLES / "sI.cif")
        arms = cell.oxygens[:, None] + [[0.96, 0, 0], [-0.24, 0.93, 0]]
        path.write_bytes(b"".join(gro_lines(cagefind.Frame(cell.oxygens, arms, cell.box), 3)))

    path = bench.input("cell.gro", write) if suffix == "gro" else EXAMPLES / "sI.cif"
    return bench.find(path, "--angle", "none", repeats=15).seconds


def sizes(bench: Bench) -> Iterator[str]:
    yield "## Size and memory\n"
    start, rows, points = _start_up(bench), [], []
    for repeat in ((3, 2, 2), (4, 4, 4), (8, 8, 9), (13, 13, 14)):
        run = bench.find(
            path := bench.large(*repeat), repeats=5 if repeat[0] < 8 else 2 if repeat[0] < 13 else 1
        )
        waters = run.result[0]["waters"]
        points.append((waters, 1e6 * (run.seconds - start) / waters))
        rows.append(
            [
                f"{waters:,}",
                f"{run.seconds:.2f} s",
                f"{points[-1][1]:.2f} µs",
                f"{run.peak_bytes / 2**20:,.0f} MB",
                run.peak_bytes // waters,
            ]
        )
    yield table(
        ["waters, in one .gro", "time", "a water, less start-up", "peak memory", "bytes a water"],
        rows,
    )
    _plot(points)
    yield "![Time a water against the number of waters](scaling.svg)\n"

    capped = bench.find(path, "--max-memory", "1G", repeats=1)
    yield (
        f"With `--max-memory 1G`, the largest frame takes {capped.seconds:.0f} s "
        f"(**{capped.seconds / run.seconds:.1f}×**) "
        f"and {capped.peak_bytes / 2**20:.0f} MB, and gives "
        f"{'the same' if capped.result == run.result else 'OTHER'} counts.\n"
    )
    few, many = (
        bench.find(bench.copies(XTC, n), "-s", GRO, "-o", "out", repeats=1).peak_bytes / 2**20
        for n in (2, 20)
    )
    yield (
        f"Writing a results folder, 100 frames of `methane` peak at {few:.0f} MB "
        f"and 1,000 at {many:.0f} MB.\n"
    )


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


def _median_pair(
    count: int, first: Callable[[], float], second: Callable[[], float]
) -> tuple[float, float]:
    """Timed in turn, since a shared machine's speed drifts from one second to the next."""
    pairs = [(first(), second()) for _ in range(count)]
    return sorted(pairs, key=lambda pair: pair[0] / pair[1])[count // 2]


def parallel(bench: Bench) -> Iterator[str]:
    yield "## Threads and workers\n"
    start, rows = _start_up(bench), []
    large, long = bench.large(4, 4, 4), bench.copies(bench.methane(guests=False), 20)
    frame = cagefind.read(large)

    def search(threads: int) -> float:
        return best_of(1, lambda: cagefind.find_cages(frame, threads=threads))

    def process(path: Path, threads: int) -> float:
        return bench.find(path, repeats=1, threads=threads).seconds - start

    timers: list[tuple[str, int, Callable[[int], float]]] = [
        ("the search alone, on the amorphous frame", 9, search),
        ("that frame as .gro, less start-up", 7, partial(process, large)),
        ("1,000 frames as .gro, less start-up", 3, partial(process, long)),
    ]
    for name, pairs, timer in timers:
        rows.append([name, *_median_pair(pairs, partial(timer, 1), partial(timer, 2))])
    yield "One and two threads are timed in turn, and the pair with the median ratio is shown.\n"
    rows.append(["5,000 frames of xtc, on Dask workers", *(_on_workers(bench, n) for n in (1, 2))])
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


def overheads(bench: Bench) -> Iterator[str]:
    yield "## Reading, measures and start-up\n"
    import chemfiles

    def decode(path: Path) -> None:
        with chemfiles.Trajectory(str(path)) as trajectory:
            for _ in trajectory:
                pass

    long = bench.copies(XTC, 20)
    numpy = bench.time([sys.executable, "-c", "import numpy"], 15).seconds
    plain = bench.find(XTC, "-s", GRO).seconds
    rows = [
        (
            "1,000 frames of xtc",
            bench.find(long, "-s", GRO, repeats=2).seconds,
            "chemfiles decoding them",
            best_of(2, lambda: decode(long)),
        ),
        (
            "`--measure all` on `methane`",
            bench.find(XTC, "-s", GRO, "--measure", "all").seconds,
            "the plain search",
            plain,
        ),
        ("one unit cell as .gro", _start_up(bench), "`import numpy`", numpy),
        ("one unit cell as CIF", _start_up(bench, "cif"), "`import numpy`", numpy),
    ]
    yield table(
        ["work", "time", "compared with", "time", "ratio"],
        [[n, f"{a:.3f} s", m, f"{b:.3f} s", f"**{a / b:.2f}×**"] for n, a, m, b in rows],
    )

    import MDAnalysis

    def parse(path: Path) -> None:
        with Chain(cagefind.Trajectory(path)._files, 1) as chain:
            chain.read(0)

    def write_dump(path: Path) -> None:
        path.write_text(dump_text(cagefind.read(bench.large(4, 4, 4))))

    readers = {
        bench.large(4, 4, 4): MDAnalysis.coordinates.GRO.GROReader,
        bench.input("large.lammpstrj", write_dump): MDAnalysis.coordinates.LAMMPS.DumpReader,
    }
    rows2 = []
    for path, reader in readers.items():
        ours, decoded = _median_pair(
            5, *(partial(best_of, 1, partial(read, path)) for read in (parse, decode))
        )
        whole = best_of(3, lambda path=path: next(cagefind.Trajectory(path)._frames(1)))
        theirs = [best_of(1, partial(reader, str(path))), decoded]
        rows2.append(
            [
                path.suffix,
                f"{ours:.3f} s",
                *(f"{t:.2f} s (**{t / ours:.1f}×**)" for t in theirs),
                f"{whole:.2f} s",
            ]
        )
    yield "Parsing the amorphous frame. The dump has bare types, so geometry finds its water."
    yield "cagefind and chemfiles are timed in turn, and the median pair is shown.\n"
    yield table(
        ["format", "cagefind", "MDAnalysis", "chemfiles", "cagefind, with the water found"], rows2
    )
