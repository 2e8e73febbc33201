"""Timing whole processes, and the inputs that the benchmarks share."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

import cagefind
from inputs import gro_lines

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
XTC, GRO = EXAMPLES / "methane.xtc", EXAMPLES / "methane.gro"

# Started from a small process, since a child's peak memory is never below its parent's size.
_STOPWATCH = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
seconds = time.perf_counter() - start
open(".timing", "w").write(f"{seconds} {usage.ru_utime} {usage.ru_stime} {usage.ru_maxrss}")
sys.exit(os.waitstatus_to_exitcode(status))
"""


class Timing(NamedTuple):
    seconds: float
    #: On the processor, in the program and in the kernel; on one thread, the rest is waiting.
    user_seconds: float
    kernel_seconds: float
    peak_bytes: int
    #: What `read` made of the run's folder.
    result: Any


def script(name: str) -> str | None:
    return shutil.which(name, path=sysconfig.get_path("scripts"))


def best_of(repeats: int, call: Callable[[], object]) -> float:
    times = []
    for _ in range(repeats):
        start = perf_counter()
        call()
        times.append(perf_counter() - start)
    return min(times)


def median_pair(
    count: int, first: Callable[[], float], second: Callable[[], float]
) -> tuple[float, float]:
    """Timed in turn, since a shared machine's speed drifts from one second to the next."""
    pairs = [(first(), second()) for _ in range(count)]
    return sorted(pairs, key=lambda pair: pair[0] / pair[1])[count // 2]


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines)


@dataclass
class Bench:
    work: Path
    #: The frame that is repeated to make large ones.
    amorphous: Path
    trace: Path | None
    grade: Path | None
    htr: Path | None

    def time(
        self,
        command: Sequence[object],
        repeats: int = 1,
        read: Callable[[Path], Any] = lambda _: None,
        threads: int = 1,
    ) -> Timing:
        """The fastest of some runs, each in an empty folder."""
        runs = []
        for _ in range(repeats):
            with (
                tempfile.TemporaryDirectory(dir=self.work) as name,
                open(Path(name, "stdout"), "w") as out,
            ):
                subprocess.run(
                    [sys.executable, "-S", "-c", _STOPWATCH, *map(str, command)],
                    cwd=name,
                    stdout=out,
                    stderr=subprocess.DEVNULL,
                    env=os.environ | {"OMP_NUM_THREADS": str(threads), "TMPDIR": str(self.work)},
                    check=True,
                )
                *times, kilobytes = Path(name, ".timing").read_text().split()
                runs.append(Timing(*map(float, times), 1024 * int(kilobytes), read(Path(name))))
        return min(runs, key=lambda run: run.seconds)

    def find(self, *words: object, repeats: int = 5, threads: int = 1) -> Timing:
        """Its result is the records."""

        def records(folder: Path) -> list[dict[str, Any]]:
            return [json.loads(line) for line in (folder / "stdout").read_text().splitlines()]

        return self.time([script("cagefind"), "find", *words, "--json"], repeats, records, threads)

    def run_trace(self, path: Path, *more: object) -> Timing:
        """Its result is one row per frame: SECs, non-SECs, incomplete cages, others, each type."""
        command = [self.trace, "-w", path, *more, "-r", 0.35, "-th", 30, "-mr", 6, "-nt", 1]
        return self.time(
            command, read=lambda folder: np.loadtxt(folder / "cage.txt", int, ndmin=2)[:, 1:]
        )

    def run_grade(self, program: object, path: Path, repeats: int = 1) -> Timing:
        """Its result is the number of cages, and the table's text."""

        def read(folder: Path) -> tuple[int, str]:
            text = (folder / "out.xvg").read_text("utf-8")
            return sum(
                int(n) for line in text.splitlines()[4:] for n in line.split("|")[1::2]
            ), text

        return self.time([program, "-i", path, "-o", "out"], repeats, read)

    def input(self, name: str, write: Callable[[Path], object]) -> Path:
        if not (self.work / name).exists():
            write(self.work / "partial")
            (self.work / "partial").rename(self.work / name)
        return self.work / name

    def copies(self, path: Path, count: int) -> Path:
        def write(to: Path) -> None:
            with to.open("wb") as file:
                file.writelines([path.read_bytes()] * count)

        return self.input(f"{count}x-{path.name}", write)

    def methane(self, guests: bool) -> Path:
        """The example's 50 frames as .gro."""

        def write(path: Path) -> None:
            with path.open("wb") as file:
                for frame in cagefind.Trajectory(XTC, GRO):
                    file.writelines(gro_lines(frame, sites=4, guests=guests))

        return self.input(f"methane{'' if guests else '-water'}.gro", write)

    def methane_guests(self) -> Path:
        """The guests of those frames on their own."""

        def write(path: Path) -> None:
            with path.open("wb") as file:
                for frame in cagefind.Trajectory(XTC, GRO):
                    guests = cagefind.Frame(
                        [], np.empty((0, 2, 3)), frame.box, guests=frame.guests, time=frame.time
                    )
                    file.writelines(gro_lines(guests, sites=4, guests=True))

        return self.input("methane-guests.gro", write)

    def large(self, *repeat: int) -> Path:
        def write(path: Path) -> None:
            with path.open("wb") as file:
                file.writelines(gro_lines(cagefind.read(self.amorphous).repeat(*repeat), sites=3))

        return self.input(
            "{}-{}x{}x{}.gro".format(self.amorphous.name.split(".")[0], *repeat), write
        )
