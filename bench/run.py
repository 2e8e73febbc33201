"""Runs the benchmarks against the installed cagefind, and writes docs/performance.md.

Needs cagefind's extra [bench], Linux, a C compiler, 10 GB of memory and 12 GB of disk. A peer that
is not given is skipped; SQQ, freud and d-SEAMS (pydseamslib) are used if they are installed.
"""

from __future__ import annotations

import argparse
import os
import platform
import re
import tempfile
from pathlib import Path

import cagefind
import following
import node
import order
import peers
import scaling
from cagefind import _core
from harness import GRO, Bench

PAGE = Path(__file__).resolve().parent.parent / "docs" / "performance.md"
SECTIONS = {
    "trace": peers.against_trace,
    "grade": peers.against_grade,
    "programs": peers.all_programs,
    "dseams": peers.against_dseams,
    "order": order.against_specialists,
    "monitor": order.monitor,
    "methods": peers.methods,
    "sizes": scaling.sizes,
    "blocks": scaling.blocks,
    "rates": scaling.rates,
    "parallel": scaling.parallel,
    "node": node.serial_shares,
    "tables": node.each_tables,
    "following": following.costs,
    "overheads": scaling.overheads,
}


def introduction(bench: Bench) -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return f"""\
# Performance

This page is written by

    python bench/run.py --trace TRACE_BINARY --grade GRADE_BINARY --htr HTR_JAR --amorphous FILE

cagefind {cagefind.__version__} on {model[1] if model else platform.machine()}, \
{os.cpu_count()} cores, \
{_core.simd_level().upper()}, Python {platform.python_version()}.

Times are of whole processes on one thread, start-up included, unless a table says otherwise. Short
runs are repeated and the fastest counts; peers and other long runs are timed once. Both sides of a
ratio come from one run of a section. On a shared virtual machine, times can vary twofold.
The amorphous frames are `{bench.amorphous.name}`, repeated.
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("trace", "grade", "htr"):
        parser.add_argument(
            f"--{name}", type=lambda text: Path(text).resolve(), help="that program"
        )
    parser.add_argument(
        "--amorphous",
        type=Path,
        default=GRO,
        help="the frame to repeat, such as TRACE's example of 8,832 waters",
    )
    parser.add_argument(
        "--only",
        nargs="+",
        choices=SECTIONS,
        default=SECTIONS,
        help="rerun these, and keep the rest of the page",
    )
    parser.add_argument("--work", type=Path, help="a folder that keeps the generated inputs")
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory() as scratch:
        work = (arguments.work or Path(scratch)).resolve()
        work.mkdir(exist_ok=True)
        programs = [
            path if path and path.exists() else None
            for path in (arguments.trace, arguments.grade, arguments.htr)
        ]
        bench = Bench(work, arguments.amorphous, *programs)
        for name in arguments.only:
            text = "\n".join(SECTIONS[name](bench))
            print(text, flush=True)
            page = PAGE.read_text("utf-8") if PAGE.exists() else ""
            parts = dict(re.findall(r"(?s)<!-- (\w+) -->\n(.*?)(?=\n<!--|\Z)", page)) | {name: text}
            sections = [f"<!-- {key} -->\n{parts[key]}" for key in SECTIONS if key in parts]
            PAGE.write_text("\n".join([introduction(bench), *sections]), "utf-8")


if __name__ == "__main__":
    main()
