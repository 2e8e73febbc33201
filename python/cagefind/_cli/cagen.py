"""cagefind cagen: cagen's flags and defaults, for any trajectory."""

from __future__ import annotations

from collections.abc import Sequence

from cagefind._base import checks
from cagefind._base.errors import CagefindError
from cagefind._cli.main import say_found
from cagefind._cli.options import Parser, frame_range
from cagefind._cli.summary import Summary
from cagefind._compat.cagen import write_files
from cagefind._compat.files import check_outputs
from cagefind._input.trajectory import Trajectory, frame_source_of
from cagefind._run.feed import NO_FRAMES
from cagefind._run.run import describe
from cagefind._run.settings import check_settings


def run(words: Sequence[str]) -> None:
    parser = Parser(
        "cagen", "Find cages by cagen's rays. Lengths are in ångström, angles in degrees."
    )
    add = parser.adder()
    add("-f", "FILE", "the trajectory (conf.gro)", default="conf.gro")
    add("-s", "FILE", "names the atoms of an xtc, trr, dcd or NetCDF file")
    add("-wat", "NAME", "the water's residue (SOL, or whatever is recognised)")
    add("-oxy", "NAME", "its oxygen (OW, or whatever is recognised)")
    add("-or", "FILE", "(conf~ring.pdb)", dest="rings", default="conf~ring.pdb")
    add("-oc", "FILE", "(conf~cage.pdb)", dest="cages", default="conf~cage.pdb")
    add("-od", "FILE", "(conf~cage.dat)", dest="counts", default="conf~cage.dat")
    add("-hb", ("DISTANCE", "ANGLE"), "of a bond (3.5 30)", float, nargs=2, default=[3.5, 30])
    add(
        "-ring",
        ("MIN", "MAX", "DEVIATION"),
        "sizes, and the furthest that a water may be from the plane (4 7 100)",
        float,
        nargs=3,
        default=[4, 7, 100],
    )
    add(
        "-cage",
        ("DISTANCE", "ANGLE"),
        "how far from a ring its rays start, and how wide they go (1 85)",
        float,
        nargs=2,
        default=[1, 85],
    )
    add("--frames", "START:STOP:STEP", None, frame_range, default=slice(None))
    add("--threads", "N", None, int)
    arguments = parser.read(words)

    *sizes, deviation = arguments.ring
    smallest, largest = (int(size) if size % 1 == 0 else size for size in sizes)
    try:
        threads = checks.thread_count(arguments.threads)
        search = {
            "method": "cagen",
            "cutoff": arguments.hb[0],
            "angle": arguments.hb[1],
            "rings": (smallest, largest),
            "deviation": deviation,
            "ray_offset": arguments.cage[0],
            "ray_angle": arguments.cage[1],
        }
        settings = check_settings((), search)
    except CagefindError as error:
        parser.error(str(error))

    outputs = (arguments.rings, arguments.cages, arguments.counts)
    check_outputs(outputs, [arguments.f, arguments.s])
    water = ":".join(filter(None, [arguments.wat, arguments.oxy]))
    trajectory = Trajectory(arguments.f, arguments.s, water=water)[arguments.frames]
    summary = Summary(settings)
    for frame, record in write_files(frame_source_of(trajectory), settings, threads, *outputs):
        if summary.n_frames == 0:
            say_found(describe(frame, settings.search))
        summary.add(record)
    if summary.n_frames == 0:
        raise CagefindError(NO_FRAMES)
    print(summary.table())
