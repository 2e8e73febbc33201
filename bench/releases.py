"""Beside an earlier release of cagefind."""

from __future__ import annotations

import re
import shutil
import sysconfig
from collections.abc import Callable, Iterator
from pathlib import Path

from harness import GRO, XTC, Bench, Timing, script, table

_MEASURES = ("--measure", "guests,shape,isomers,links,clusters,order,lifetimes")
_SAMPLES_PER_SECOND = 500
_READ_TABLE = """
import sys, time, cagefind
load = cagefind.load
start = time.perf_counter()
load(sys.argv[1]).table(sys.argv[2])
print(time.perf_counter() - start)
"""

#: Times some work, given the folder of a release's scripts.
_Work = Callable[[Path], Timing]


def against_baseline(bench: Bench) -> Iterator[str]:
    yield "## Against the release of folder format 1\n"
    if bench.baseline is None:
        yield "That release was not given.\n"
        return
    releases = (bench.baseline, Path(sysconfig.get_path("scripts")))
    xtc = bench.copies(XTC, 20)
    folders = {scripts: _long_folder(bench, scripts, n) for n, scripts in enumerate(releases)}

    def find(*words: object) -> _Work:
        return lambda scripts: bench.time([scripts / "cagefind", "find", *words], read=_size)

    def read_table(name: str) -> _Work:
        def work(scripts: Path) -> Timing:
            command = [scripts / "python", "-c", _READ_TABLE, folders[scripts], name]
            run = bench.time(command, read=lambda folder: (folder / "stdout").read_text())
            return run._replace(seconds=float(run.result))

        return work

    def resume(scripts: Path) -> Timing:
        return find(*_long_run(bench), "-o", folders[scripts], "--resume")(scripts)

    def grade(scripts: Path) -> Timing:
        return bench.run_grade(scripts / "GRADE", bench.methane(guests=True))

    analysis, large = (xtc, "-s", GRO, *_MEASURES, "-o", "out"), bench.large(4, 4, 4)
    works: dict[str, tuple[_Work, int]] = {
        "1,000 frames, every measure and a folder": (find(*analysis), 9),
        "the same with `fsica`": (find(*analysis, "--method", "fsica"), 5),
        '`table("order")` of 10,000 frames, less start-up': (read_table("order"), 3),
        '`table("cage_lives")` of those': (read_table("cage_lives"), 3),
        "`--resume` of those, with nothing to do": (resume, 3),
        "1,000 frames, counted": (find(xtc, "-s", GRO), 9),
        "the amorphous frame, counted": (find(large), 21),
        "that frame, every measure and a folder": (find(large, *_MEASURES, "-o", "out"), 5),
        "`GRADE` on 50 frames": (grade, 21),
        "start-up: one frame of 3,487 waters": (find(GRO), 41),
    }
    pairs = {name: _median_pair(count, work, *releases) for name, (work, count) in works.items()}
    yield (
        "The earlier release is commit 5fb9e0d. The two are run in turn on `methane`, and the "
        "pair with the median ratio is shown.\n"
    )
    yield table(
        ["work", "5fb9e0d", "its peak", "now", "its peak", "ratio"],
        [
            [name, *_cells(old), *_cells(new), f"**{old.seconds / new.seconds:.2f}×**"]
            for name, (old, new) in pairs.items()
        ],
    )
    rows = []
    for method, runs in zip(("htr", "fsica"), pairs.values(), strict=False):
        sizes = (f"{run.result / xtc.stat().st_size:.2f}×" for run in runs)
        shares = (_gil_share(bench, each, *analysis, "--method", method) for each in releases)
        rows.append([f"`{method}`", *sizes, *shares])
    yield "The first two again. The GIL is sampled by `py-spy --gil`, less a run on one frame.\n"
    yield table(
        ["method", "5fb9e0d: folder less CSV, over the xtc", "now", "5fb9e0d: GIL held", "now"],
        rows,
    )


def _cells(run: Timing) -> tuple[str, str]:
    return f"{run.seconds:.2f} s", f"{run.peak_bytes / 2**20:.0f} MB"


def _median_pair(count: int, work: _Work, old: Path, new: Path) -> tuple[Timing, Timing]:
    pairs = [(work(old), work(new)) for _ in range(count)]
    return sorted(pairs, key=lambda pair: pair[0].seconds / pair[1].seconds)[count // 2]


def _size(folder: Path) -> int:
    files = (path for path in folder.glob("out/**/*") if path.is_file() and path.suffix != ".csv")
    return sum(path.stat().st_size for path in files)


def _long_run(bench: Bench) -> list[object]:
    return [bench.copies(XTC, 200), "-s", GRO, *_MEASURES]


def _long_folder(bench: Bench, scripts: Path, number: int) -> Path:
    folder = bench.work / f"long-run-{number}"
    command = [scripts / "cagefind", "find", *_long_run(bench), "-o", folder, "--resume"]
    bench.time(command, threads=2)
    return folder


def _gil_share(bench: Bench, scripts: Path, *words: object) -> str:
    """The median of three runs."""
    spy = script("py-spy") or shutil.which("py-spy")
    if spy is None:
        return "needs py-spy"
    options = ["--gil", "--nonblocking", "-r", _SAMPLES_PER_SECOND, "-f", "raw", "-o", "stacks"]
    find = [spy, "record", *options, "--", scripts / "python", scripts / "cagefind", "find", *words]

    def seconds_held(folder: Path) -> float:
        counts = re.findall(r"(?m) (\d+)$", (folder / "stacks").read_text(errors="replace"))
        return sum(map(int, counts)) / _SAMPLES_PER_SECOND

    shares = []
    for _ in range(3):
        start, run = (
            bench.time([*find, *more], read=seconds_held) for more in (["--frames", 0], [])
        )
        shares.append((run.result - start.result) / (run.seconds - start.seconds))
    return f"{sorted(shares)[1]:.1%}"
