"""cagefind find"""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

from cagefind._base import checks
from cagefind._base.errors import CagefindError, warn
from cagefind._base.records import Records, json_of
from cagefind._base.shell import command_line
from cagefind._cli.main import say, say_found
from cagefind._cli.options import (
    SWITCH,
    VIEWER_FILES,
    Parser,
    add_export_options,
    angle_or_none,
    export_options_in,
    frame_range,
    ring_sizes,
)
from cagefind._cli.summary import Summary
from cagefind._input.formats import is_folder
from cagefind._input.frame_source import FrameSource
from cagefind._input.recognise.words import as_names, as_sites
from cagefind._input.timing import Timing
from cagefind._input.trajectory import Trajectory, frame_source_of
from cagefind._measures.options import all_options
from cagefind._measures.table import MEASURES
from cagefind._run.analyser import AnalysedFrame
from cagefind._run.feed import run_over
from cagefind._run.run import Observer
from cagefind._run.settings import Settings, check_settings, keywords
from cagefind._search.methods import METHODS
from cagefind._search.settings import Search, flag_of

if TYPE_CHECKING:
    from cagefind._view.writers.base import Writer

_USUAL = (
    "-s --frames --water --guests --dt --smooth --measure --profile --json -o --resume --threads"
)
_READING = (
    "water",
    "guests",
    "guest_file",
    "box",
    "units",
    "repeat",
    "names",
    "guest_sites",
    *Timing._fields,
)


def _parser() -> Parser:
    parser = Parser(
        "find",
        "Find the cages in a trajectory. Lengths are in ångström, and angles in degrees.",
        "%(prog)s FILE|DIR... [-s TOPOLOGY] [-o DIR] [options]",
    )
    add = parser.adder("input")
    add(
        "files",
        "FILE",
        "one trajectory, perhaps in parts, or a results folder; - is a .gro on standard input",
        nargs="+",
    )
    add("-s --topology", "FILE", "names the atoms of an xtc, trr, dcd or NetCDF file")
    add("--frames", "START:STOP:STEP", "from 0, as in Python", frame_range)
    add("--water", "NAME,...", "residues, atom names or types that are water")
    add("--guests", "NAME,...", "those that are guests (default: all else)")
    add("--names", "OLD=NEW,...", "new names for species, as in 2=CH4,3+4+5=THF")
    add("--guest-sites", "MOL:ATOM,...", "atoms, or groups A+B, that are guests of their own")
    add("--guest-file", "FILE", "a second trajectory that holds the guests")
    add("--box", "A", "3 lengths, with 3 angles, or 3 vectors", float, nargs="+")
    add("--units", None, "if not the format's usual one", choices=("angstrom", "nm", "pm", "bohr"))
    add("--repeat", ("NX", "NY", "NZ"), "repeat each frame", int, nargs=3)

    add = parser.adder("time")
    add("--dt", "PS", "the time between frames, in place of the file's", float)
    add("--timestep", "FS", "one MD step, for files that give steps", float)
    add("-b", "PS", "the first time to take", float)
    add("-e", "PS", "the last time to take", float)
    add("--drop-overlap", SWITCH, "where a restart repeats frames, keep the later")

    # Settings that are not given keep the defaults of their classes.
    add = parser.adder("search", argparse.SUPPRESS)
    add("--method", None, "(default: htr)", choices=METHODS)
    add("--cutoff", "A", "the longest O-O bond (3.5)", float)
    add("--angle", "DEG|none", "the widest H-O-O angle (30)", angle_or_none)
    add("--smooth", "N", "bonds by the vote of N frames, such as 3, against thermal noise", int)
    add("--rings", "MIN-MAX", "face sizes (4-6; fsica 3-6; cagen 4-7)", ring_sizes)
    add("--chords", "N", "faces of a cage that may have a chord (3)", int)
    add("--deviation", "A", "drop rings that are less flat than this", float)
    add("--d1", "A", "GRADE's filter for pentagons (GRADE has 1.8)", float)
    add("--d2", "A", "GRADE's filter for hexagons (GRADE has 2.6)", float)
    add("--theta", "DEG", "GRADE's filter for bent rings (GRADE has 45)", float)
    add("--ray-offset", "A", "for cagen: from a ring to its rays (1)", float)
    add("--ray-angle", "DEG", "for cagen: their widest angle (85)", float)
    add("--grid-spacing", "A", "for fsica-grid (1)", float)
    add("--grid-radius", "A", "for fsica-grid (12)", float)
    add("--without-ice", SWITCH, "for fsica and cagen: drop the voids of ice")
    add("--within", "ZONE", "report only a slab, 'z 10 40', or as in '8 of PVCap'")
    add("--ions", "NAME,...", "guests that are ions, if their names do not say so")
    add("--additives", "NAME,...", "molecules that may be part of a cage's wall")
    add("--donors", "ATOM,...", "their donor atoms (default: by element)")
    add("--acceptors", "ATOM,...", "their acceptor atoms (default: by element)")

    add = parser.adder("measures", argparse.SUPPRESS)
    add("--measure", "NAME,...", f"{', '.join(MEASURES)} or all", action="append", default=[])
    for option in all_options():
        add(flag_of(option.name), option.metavar, option.help, option.parse, choices=option.choices)

    add = parser.adder("output")
    add("--json", SWITCH, "print a line of JSON for each frame")
    add("-o --output", "DIR", "write a results folder")
    add("--overwrite", SWITCH, "replace earlier results")
    add("--resume", SWITCH, "continue the run in the results folder")
    add("--keep-every", "N", "store the cages of every Nth frame only", int, default=1)
    add("--write", "FILE", f"cages as {VIEWER_FILES}", action="append", default=[])
    add_export_options(add)

    add = parser.adder("running")
    add("--threads", "N", "(default: OMP_NUM_THREADS, else all CPUs)", int)
    add("--block-size", "A", "the width of the blocks that threads share", float)
    add("--max-memory", "SIZE", "such as 1G; larger frames are searched from disk")
    add("--scheduler", "ADDRESS", "spread the frames over a Dask cluster")
    parser.shorten_help(_USUAL)
    return parser


def run(words: Sequence[str]) -> None:
    parser = _parser()
    arguments = parser.read(words)
    try:
        settings = _settings(arguments)
        options = export_options_in(arguments, settings) if arguments.write else None
    except CagefindError as error:
        parser.error(str(error))

    reading = {name: getattr(arguments, name) for name in _READING}
    trajectory = Trajectory(arguments.files, arguments.topology, **reading)
    trajectory = trajectory[arguments.frames] if arguments.frames else trajectory
    source, summary = frame_source_of(trajectory), Summary(settings)
    with ExitStack() as stack:
        writers = []
        if options is not None:
            from cagefind._view.writers import open_writers

            threads = checks.thread_count(arguments.threads)
            opened = open_writers(arguments.write, options, arguments.overwrite, threads)
            writers = stack.enter_context(opened)
        client = arguments.scheduler and stack.enter_context(_connect(arguments.scheduler))
        cups = settings.search if arguments.cups else None
        terminal = _Terminal(summary, writers, cups, arguments.json, source, stack)
        flags = arguments.overwrite, arguments.resume
        done = run_over(
            source, settings, arguments.threads, client, arguments.output, *flags, observer=terminal
        )
    if summary.last["waters"] > 20 and summary.n_bonds == 0:
        warn("no two waters are bonded; check --cutoff, and the file's unit of length (--units)")
    if not arguments.json:
        print(summary.table())
    if getattr(arguments, "method", None) == "ico" != settings.search.method:
        say("cagefind: note: ico takes no rings above six, so htr ran, which finds the same cages")
    for note in done.review.notes():
        if not note.is_warning:
            say(f"cagefind: note: {note.text}")
    if arguments.output is not None:
        folder = command_line(arguments.output)
        say(f"next, try: cagefind report {folder}   or: cagefind plot {folder}")


def _settings(arguments: argparse.Namespace) -> Settings:
    """Checks all that can be checked without a file."""
    if arguments.resume and (arguments.overwrite or not arguments.output):
        raise CagefindError("--resume needs -o DIR, and excludes --overwrite")
    if arguments.write and (arguments.resume or arguments.scheduler):
        raise CagefindError("with --resume or --scheduler, write viewer files by 'cagefind export'")
    for name in ("types", "only", "cups", "view", "colour", "show", "slice", "dpi"):
        if getattr(arguments, name) and not arguments.write:
            raise CagefindError(f"--{name} is for --write, which is missing")
    if arguments.box and len(arguments.box) not in (3, 6, 9):
        raise CagefindError("--box takes 3, 6 or 9 numbers")
    if arguments.box and len(arguments.box) == 9:
        arguments.box = [arguments.box[i : i + 3] for i in (0, 3, 6)]
    Timing.checked(**{name: getattr(arguments, name) for name in Timing._fields})
    checks.thread_count(arguments.threads)
    as_names(arguments.names)
    as_sites(arguments.guest_sites)
    for count in arguments.repeat or ():
        checks.whole_number(count, "--repeat", 1)
    known = keywords()
    given = {name: value for name, value in vars(arguments).items() if name in known}
    if is_folder(arguments.files[0]):
        from cagefind._run.folder_input import with_search_of

        given = with_search_of(arguments.files[0], given)
    lasting_ids = ["grains"] if arguments.colour == "grain" else []
    return check_settings(",".join([*arguments.measure, *lasting_ids]), given)


def _connect(address: str) -> Any:
    from cagefind._base.extras import need

    try:
        return need("distributed", "cluster").Client(address, timeout=20)
    except (OSError, ValueError) as error:
        raise CagefindError(f"cannot reach the Dask scheduler at {address}: {error}") from None


def _print_lines(lines: Iterable[str]) -> None:
    print("\n".join(lines), flush=True)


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
        if sys.stderr and sys.stderr.isatty() and not (prints_json and sys.stdout.isatty()):
            from tqdm import tqdm

            self._bar = stack.enter_context(tqdm(unit=" frames", leave=False))

    def on_found(self, found: dict[str, str]) -> None:
        say_found(found)

    def on_resume(self, earlier: Iterable[Records]) -> None:
        for records in earlier:
            self._summary.add(records)
            self._advance(len(records))
            if self._prints_json:
                import json

                _print_lines(map(json.dumps, records))

    def on_frames(self, frames: list[AnalysedFrame]) -> None:
        self._advance(len(frames))
        if self._prints_json:
            _print_lines(json_of(frame.result) for frame in frames)
        for frame in frames if self._writers else ():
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
