"""cagefind find"""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

from cagefind._base import checks
from cagefind._base.errors import CagefindError, warn
from cagefind._base.records import Record, Records
from cagefind._cli.main import say, say_found
from cagefind._cli.options import (
    VIEWER_FILES,
    Parser,
    add_wishes,
    angle_or_none,
    frame_range,
    ring_sizes,
    wishes_in,
)
from cagefind._cli.summary import Summary
from cagefind._input.frame_source import FrameSource
from cagefind._input.timing import Timing
from cagefind._input.trajectory import Trajectory, frame_source_of
from cagefind._measures.table import MEASURES, all_options
from cagefind._run.analyser import AnalysedFrame
from cagefind._run.run import Observer, Run
from cagefind._run.settings import Settings, check_settings, keywords
from cagefind._search.methods import METHODS
from cagefind._search.settings import Search, flag_of

if TYPE_CHECKING:
    from cagefind._view.writers.base import Writer

_READING = ("water", "guests", "guest_file", "box", "units", "repeat", *Timing._fields)


def _parser() -> Parser:
    parser = Parser(
        "find",
        "Find the cages in a trajectory. Lengths are in ångström, and angles in degrees.",
        "%(prog)s FILE... [-s TOPOLOGY] [-o DIR] [options]",
    )
    add = parser.add_argument_group("input").add_argument
    add(
        "files",
        nargs="+",
        metavar="FILE",
        help="one trajectory, perhaps in parts; - reads a .gro from standard input",
    )
    add(
        "-s",
        "--topology",
        metavar="FILE",
        help="names the atoms of an xtc, trr, dcd or NetCDF file",
    )
    add("--frames", type=frame_range, metavar="START:STOP:STEP", help="from 0, as in Python")
    add("--water", metavar="NAME,...", help="residues, atom names or types that are water")
    add("--guests", metavar="NAME,...", help="those that are guests (default: all else)")
    add("--guest-file", metavar="FILE", help="a second trajectory that holds the guests")
    add("--box", nargs="+", type=float, metavar="A", help="3 lengths, with 3 angles, or 3 vectors")
    add("--units", choices=("angstrom", "nm", "pm", "bohr"), help="if not the format's usual one")
    add("--repeat", nargs=3, type=int, metavar=("NX", "NY", "NZ"), help="repeat each frame")

    add = parser.add_argument_group("time").add_argument
    add("--dt", type=float, metavar="PS", help="the time between frames, in place of the file's")
    add("--timestep", type=float, metavar="FS", help="one MD step, for files that give steps")
    add("-b", type=float, metavar="PS", help="the first time to take")
    add("-e", type=float, metavar="PS", help="the last time to take")
    add(
        "--drop-overlap", action="store_true", help="where a restart repeats frames, keep the later"
    )

    # Settings that are not given keep the defaults of their classes.
    add = parser.add_argument_group("search", argument_default=argparse.SUPPRESS).add_argument
    add("--method", choices=METHODS, help="(default: htr)")
    add("--cutoff", type=float, metavar="A", help="the longest O-O bond (3.5)")
    add("--angle", type=angle_or_none, metavar="DEG|none", help="the widest H-O-O angle (30)")
    add(
        "--rings", type=ring_sizes, metavar="MIN-MAX", help="face sizes (4-6; fsica 3-6; cagen 4-7)"
    )
    add("--chords", type=int, metavar="N", help="faces of a cage that may have a chord (3)")
    add("--deviation", type=float, metavar="A", help="drop rings that are less flat than this")
    add("--d1", type=float, metavar="A", help="GRADE's filter for pentagons (GRADE has 1.8)")
    add("--d2", type=float, metavar="A", help="GRADE's filter for hexagons (GRADE has 2.6)")
    add("--theta", type=float, metavar="DEG", help="GRADE's filter for bent rings (GRADE has 45)")
    add("--ray-offset", type=float, metavar="A", help="for cagen: from a ring to its rays (1)")
    add("--ray-angle", type=float, metavar="DEG", help="for cagen: their widest angle (85)")
    add("--grid-spacing", type=float, metavar="A", help="for fsica-grid (1)")
    add("--grid-radius", type=float, metavar="A", help="for fsica-grid (12)")
    add("--without-ice", action="store_true", help="for fsica and cagen: drop the voids of ice")
    add("--within", metavar="ZONE", help="report only a slab, 'z 10 40', or as in '8 of PVCap'")
    add("--ions", metavar="NAME,...", help="guests that are ions, if their names do not say so")
    add("--additives", metavar="NAME,...", help="molecules that may be part of a cage's wall")
    add("--donors", metavar="ATOM,...", help="their donor atoms (default: by element)")
    add("--acceptors", metavar="ATOM,...", help="their acceptor atoms (default: by element)")

    add = parser.add_argument_group("measures", argument_default=argparse.SUPPRESS).add_argument
    add(
        "--measure",
        action="append",
        default=[],
        metavar="NAME,...",
        help=f"{', '.join(MEASURES)} or all",
    )
    for option in all_options():
        add(
            flag_of(option.name),
            type=option.parse,
            metavar=option.metavar,
            choices=option.choices,
            help=option.help,
        )

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print a line of JSON for each frame")
    add("-o", "--output", metavar="DIR", help="write a results folder")
    add("--overwrite", action="store_true", help="replace earlier results")
    add("--resume", action="store_true", help="continue the run in the results folder")
    add(
        "--keep-every",
        type=int,
        default=1,
        metavar="N",
        help="store the cages of every Nth frame only",
    )
    add("--write", action="append", default=[], metavar="FILE", help=f"cages as {VIEWER_FILES}")
    add_wishes(add)

    add = parser.add_argument_group("running").add_argument
    add("--threads", type=int, metavar="N", help="(default: OMP_NUM_THREADS, else all CPUs)")
    add("--block-size", type=float, metavar="A", help="the width of the blocks that threads share")
    add("--max-memory", metavar="SIZE", help="such as 1G; larger frames are searched from disk")
    add("--scheduler", metavar="ADDRESS", help="spread the frames over a Dask cluster")
    return parser


def run(words: Sequence[str]) -> None:
    parser = _parser()
    arguments = parser.read(words)
    try:
        settings = _settings(arguments)
        wishes = wishes_in(arguments, settings) if arguments.write else None
    except CagefindError as error:
        parser.error(str(error))

    reading = {name: getattr(arguments, name) for name in _READING}
    trajectory = Trajectory(arguments.files, arguments.topology, **reading)
    trajectory = trajectory[arguments.frames] if arguments.frames else trajectory
    source, summary = frame_source_of(trajectory), Summary(settings)
    with ExitStack() as stack:
        writers = []
        if wishes is not None:
            from cagefind._view.writers import open_writers

            threads = checks.thread_count(arguments.threads)
            writers = stack.enter_context(
                open_writers(
                    arguments.write,
                    wishes,
                    arguments.overwrite,
                    threads,
                )
            )
        client = arguments.scheduler and stack.enter_context(_connect(arguments.scheduler))
        cups = settings.search if arguments.cups else None
        terminal = _Terminal(summary, writers, cups, arguments.json, source, stack)
        job = Run(source, settings, threads=arguments.threads, client=client, observer=terminal)
        if arguments.output is None:
            job.without_folder()
        else:
            job.into_folder(arguments.output, arguments.overwrite, arguments.resume)
    if summary.last["waters"] > 20 and summary.n_bonds == 0:
        warn("no two waters are bonded; check --cutoff, and the file's unit of length (--units)")
    if not arguments.json:
        print(summary.table())
    for note in job.review.notes():
        if not note.is_warning:
            say(f"cagefind: note: {note.text}")
    if arguments.output is not None:
        import shlex

        folder = shlex.quote(arguments.output)
        say(f"next, try: cagefind report {folder}   or: cagefind plot {folder}")


def _settings(arguments: argparse.Namespace) -> Settings:
    """Checks all that can be checked without a file."""
    if arguments.resume and (arguments.overwrite or not arguments.output):
        raise CagefindError("--resume needs -o DIR, and excludes --overwrite")
    if arguments.write and (arguments.resume or arguments.scheduler):
        raise CagefindError("with --resume or --scheduler, write viewer files by 'cagefind export'")
    for name in ("types", "only", "cups", "view", "colour", "dpi"):
        if getattr(arguments, name) and not arguments.write:
            raise CagefindError(f"--{name} is for --write, which is missing")
    if arguments.box and len(arguments.box) not in (3, 6, 9):
        raise CagefindError("--box takes 3, 6 or 9 numbers")
    if arguments.box and len(arguments.box) == 9:
        arguments.box = [arguments.box[i : i + 3] for i in (0, 3, 6)]
    Timing.checked(**{name: getattr(arguments, name) for name in Timing._fields})
    checks.thread_count(arguments.threads)
    for count in arguments.repeat or ():
        checks.whole_number(count, "--repeat", 1)
    known = keywords()
    given = {name: value for name, value in vars(arguments).items() if name in known}
    return check_settings(",".join(arguments.measure), given)


def _connect(address: str) -> Any:
    from cagefind._base.extras import need

    try:
        return need("distributed", "cluster").Client(address, timeout=20)
    except (OSError, ValueError) as error:
        raise CagefindError(f"cannot reach the Dask scheduler at {address}: {error}") from None


def _print_json(records: Iterable[Record]) -> None:
    import json

    print(*map(json.dumps, records), sep="\n", flush=True)


class _Terminal(Observer):
    """Prints what is found as the run goes, and feeds the summary and the viewer files."""

    def __init__(
        self,
        summary: Summary,
        writers: list[Writer],
        cups: Search | None,
        prints_json: bool,
        source: FrameSource,
        stack: ExitStack,
    ) -> None:
        """With `cups`, the writers get the cups that it finds, in place of the cages."""
        self._cups = cups
        self._summary, self._writers, self._prints_json = summary, writers, prints_json
        self.needs_cages, self.needs_records = bool(writers), prints_json
        self._source, self._bar = source, None
        # Lines on the same terminal show the progress themselves, and would tear a bar.
        if sys.stderr.isatty() and not (prints_json and sys.stdout.isatty()):
            from tqdm import tqdm

            self._bar = stack.enter_context(tqdm(unit=" frames", leave=False))

    def on_found(self, found: dict[str, str]) -> None:
        say_found(found)

    def on_resume(self, earlier: Iterable[Records]) -> None:
        for records in earlier:
            self._summary.add(records)
            self._advance(len(records))
            if self._prints_json:
                _print_json(records)

    def on_frame(self, frame: AnalysedFrame) -> None:
        self._advance(1)
        if self._prints_json:
            _print_json([frame.record()])
        if self._writers:
            from cagefind._search.cups import cups_beside

            assert frame.cages is not None
            found = frame.cages if self._cups is None else cups_beside(frame.cages, self._cups)
            for writer in self._writers:
                writer.add(found)

    def on_records(self, records: Records) -> None:
        self._summary.add(records)

    def _advance(self, n_frames: int) -> None:
        if self._bar is not None:
            estimate = self._source.estimate()
            self._bar.total = estimate and max(estimate, self._bar.n + n_frames)
            self._bar.update(n_frames)
