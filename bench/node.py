"""What a node with many cores can give, and the tables of each cage, guest and water."""

from __future__ import annotations

import lzma
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from harness import EXAMPLES, GRO, XTC, Bench, script, table

_SEVEN = ("--measure", "guests,shape,isomers,links,clusters,order,lifetimes", "-o", "out")
_THREADS = 64
_FROM_DISK = "the first, with the file read from the disk"


def _set_cached(path: Path, is_cached: bool) -> None:
    with path.open("rb") as file:
        os.fsync(file.fileno())
        if not is_cached:
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        while is_cached and file.read(1 << 24):
            pass


def serial_shares(bench: Bench) -> Iterator[str]:
    yield "## On a whole node\n"
    packed = EXAMPLES / "nucleation.lammpstrj.xz"
    dump = bench.input("mW.dump", lambda to: to.write_bytes(lzma.decompress(packed.read_bytes())))
    xtc = bench.copies(XTC, 200), "-s", GRO
    runs: dict[str, tuple[Path, *tuple[Path | str, ...]]] = {
        "the count of `methane`, 10,000 frames of xtc": xtc,
        "the count of `nucleation`, 6,000 frames of a dump": (bench.copies(dump, 150),),
        "seven measures and a folder, on that xtc": (*xtc, *_SEVEN),
        "the same with `fsica`": (*xtc, *_SEVEN, "--method", "fsica"),
        _FROM_DISK: xtc,
    }
    meter, rows = Path(__file__).with_name("serial_share.py"), []
    for name, words in runs.items():
        _set_cached(words[0], name != _FROM_DISK)
        command = [sys.executable, meter, "find", *words, "--threads", _THREADS]
        run = bench.time(command, read=lambda folder: (folder / "stdout").read_text())
        seconds, in_order, held = map(float, run.result.splitlines()[-1].split())
        share = in_order + held
        cap = 1 / (share + (1 - share) / _THREADS)
        shares = f"{in_order:.1%}", f"{held:.1%}", f"**{share:.1%}**"
        rows.append(
            [name, f"{seconds:.0f} s", *shares, f"{cap:.0f}×", f"{run.peak_bytes >> 20} MB"]
        )
    yield (
        f"These run with {_THREADS} threads. The serial share is all the CPU time of the main "
        "thread, start-up included, and the other threads' under the GIL. The cap is Amdahl's for "
        f"{_THREADS} cores: **a projection from two cores**, and not a measurement. The seven "
        f"measures are `{_SEVEN[1]}`. Only in the last row is the file not in the page cache.\n"
    )
    yield table(["work", "CPU time", "in order", "GIL", "serial share", "cap", "peak memory"], rows)


def each_tables(bench: Bench) -> Iterator[str]:
    yield "## Tables of each cage, guest and water\n"
    command, rows = script("cagefind"), []
    folders = {copies: bench.work / f"each-{copies}" for copies in (20, 100)}
    for copies, folder in folders.items():
        words = bench.copies(XTC, copies), "-s", GRO, *_SEVEN[:-1], folder, "--resume"
        bench.time([command, "find", *words], threads=2)

    def count_rows(folder: Path) -> int:
        import pyarrow.parquet

        return int(pyarrow.parquet.read_metadata(folder / "a.parquet").num_rows)

    for name in ("each_cage", "each_guest", "each_water"):
        short, long = (
            bench.time(
                [command, "table", folder, name, "-o", "a.parquet"], 2, count_rows, threads=2
            )
            for folder in folders.values()
        )
        peaks = (f"{run.peak_bytes >> 20} MB" for run in (short, long))
        rows.append(
            [f"`{name}`", f"{long.result:,}", f"{1e6 * long.seconds / long.result:.2f} s", *peaks]
        )
    yield "From a folder of `methane` with those seven measures to Parquet, on two threads.\n"
    yield table(
        ["table", "rows of 5,000 frames", "per million rows", "peak for 1,000 frames", "for 5,000"],
        rows,
    )
