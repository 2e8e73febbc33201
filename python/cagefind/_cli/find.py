"""cagefind find"""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import fields
from typing import TYPE_CHECKING, Any

from cagefind._base import checks
from cagefind._base.errors import CagefindError, warn
from cagefind._cli.main import say
from cagefind._cli.options import (
    VIEWER_FILES,
    Parser,
    angle_or_none,
    cage_types,
    frame_range,
    ring_sizes,
)
from cagefind._cli.summary import Summary
from cagefind._run.settings import MEASURES, RUN_OPTIONS, Settings
from cagefind._search.settings import METHODS, Search

if TYPE_CHECKING:
    from cagefind._input.trajectory import Trajectory
    from cagefind._run.analyser import Survey

_SETTINGS = [field.name for field in fields(Search)] + [*RUN_OPTIONS]
_READING = ("water", "guests", "guest_file", "box", "units", "repeat")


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

    # Settings that are not given keep the defaults of their classes.
    add = parser.add_argument_group("search", argument_default=argparse.SUPPRESS).add_argument
    add("--method", choices=METHODS, help="(default: ico)")
    add("--cutoff", type=float, metavar="A", help="the longest O-O bond (3.5)")
    add("--angle", type=angle_or_none, metavar="DEG|none", help="the widest H-O-O angle (30)")
    add(
        "--rings", type=ring_sizes, metavar="MIN-MAX", help="face sizes (4-6; fsica 3-6; cagen 4-7)"
    )
    add("--chords", type=int, metavar="N", help="faces of a cage that may have a chord (3)")
    add("--deviation", type=float, metavar="A", help="drop rings that are less flat than this")
    add("--grid-spacing", type=float, metavar="A", help="for fsica-grid (1)")
    add("--grid-radius", type=float, metavar="A", help="for fsica-grid (12)")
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
    add("--gap", type=int, metavar="N", help="frames that a cage may be missing and live on (0)")
    add("--profile", choices=("x", "y", "z"), help="profiles of order and cages along this axis")
    add("--bins", type=int, metavar="N", help="slabs in a profile (25)")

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
    add("--types", type=cage_types, metavar="TYPE,...", help="the types to --write (default: all)")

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
    except CagefindError as error:
        parser.error(str(error))

    from cagefind._input.trajectory import Trajectory
    from cagefind._run.run import Run

    reading = {name: getattr(arguments, name) for name in _READING}
    trajectory = Trajectory(arguments.files, arguments.topology, **reading)
    trajectory = trajectory[arguments.frames] if arguments.frames else trajectory
    summary = Summary()
    with ExitStack() as stack:
        writers = []
        if arguments.write:
            from cagefind._view.writers import open_writers

            threads = checks.thread_count(arguments.threads)
            writers = stack.enter_context(
                open_writers(arguments.write, arguments.types, arguments.overwrite, threads)
            )
        job = Run(
            trajectory,
            settings,
            output=arguments.output,
            overwrite=arguments.overwrite,
            resume=arguments.resume,
            threads=arguments.threads,
            client=arguments.scheduler and stack.enter_context(_connect(arguments.scheduler)),
            keep_cages=bool(writers),
            announce=_announce,
        )
        surveys = stack.enter_context(closing(iter(job)))
        for survey in _with_progress(surveys, trajectory, arguments.json, stack):
            if arguments.json:
                print(json.dumps(survey.record), flush=True)
            summary.add(survey.record)
            for writer in writers:
                assert survey.cages is not None
                writer.add(survey.cages)
    if summary.last["waters"] > 20 and summary.sums["bonds"] == 0:
        warn("no two waters are bonded; check --cutoff, and the file's unit of length (--units)")
    if not arguments.json:
        print(summary.table())


def _settings(arguments: argparse.Namespace) -> Settings:
    """Checks all that can be checked without a file."""
    if arguments.resume and (arguments.overwrite or not arguments.output):
        raise CagefindError("--resume needs -o DIR, and excludes --overwrite")
    if arguments.write and (arguments.resume or arguments.scheduler):
        raise CagefindError("with --resume or --scheduler, write viewer files by 'cagefind export'")
    if arguments.types and not arguments.write:
        raise CagefindError("--types chooses the cages for --write, which is missing")
    if arguments.box and len(arguments.box) not in (3, 6, 9):
        raise CagefindError("--box takes 3, 6 or 9 numbers")
    if arguments.box and len(arguments.box) == 9:
        arguments.box = [arguments.box[i : i + 3] for i in (0, 3, 6)]
    checks.thread_count(arguments.threads)
    for count in arguments.repeat or ():
        checks.whole_number(count, "--repeat", 1)
    given = {name: value for name, value in vars(arguments).items() if name in _SETTINGS}
    return Settings.from_options(",".join(arguments.measure), given)


def _announce(found: dict[str, str]) -> None:
    for name, text in found.items():
        say(f"{name + ':':8}{text}")


def _connect(address: str) -> Any:
    from cagefind._base.extras import need

    try:
        return need("distributed", "cluster").Client(address, timeout=20)
    except (OSError, ValueError) as error:
        raise CagefindError(f"cannot reach the Dask scheduler at {address}: {error}") from None


def _with_progress(
    surveys: Iterator[Survey], trajectory: Trajectory, prints_lines: bool, stack: ExitStack
) -> Iterator[Survey]:
    # Lines on the same terminal show the progress themselves, and would tear a bar.
    if not sys.stderr.isatty() or (prints_lines and sys.stdout.isatty()):
        yield from surveys
        return
    from tqdm import tqdm

    bar = stack.enter_context(tqdm(unit=" frames", leave=False))
    for survey in surveys:
        estimate = trajectory._estimate()
        bar.total = estimate and max(estimate, bar.n + 1)
        bar.update()
        yield survey
