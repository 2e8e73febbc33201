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
from cagefind._run.run import NO_FRAMES, describe
from cagefind._run.settings import check_settings


def run(words: Sequence[str]) -> None:
    parser = Parser(
        "cagen", "Find cages by cagen's rays. Lengths are in ångström, angles in degrees."
    )
    add = parser.add_argument
    add("-f", default="conf.gro", metavar="FILE", help="the trajectory (conf.gro)")
    add("-s", metavar="FILE", help="names the atoms of an xtc, trr, dcd or NetCDF file")
    add("-wat", metavar="NAME", help="the water's residue (SOL, or whatever is recognised)")
    add("-oxy", metavar="NAME", help="its oxygen (OW, or whatever is recognised)")
    add("-or", dest="rings", default="conf~ring.pdb", metavar="FILE", help="(conf~ring.pdb)")
    add("-oc", dest="cages", default="conf~cage.pdb", metavar="FILE", help="(conf~cage.pdb)")
    add("-od", dest="counts", default="conf~cage.dat", metavar="FILE", help="(conf~cage.dat)")
    add(
        "-hb",
        nargs=2,
        type=float,
        default=[3.5, 30],
        metavar=("DISTANCE", "ANGLE"),
        help="of a bond (3.5 30)",
    )
    add(
        "-ring",
        nargs=3,
        type=float,
        default=[4, 7, 100],
        metavar=("MIN", "MAX", "DEVIATION"),
        help="sizes, and the furthest that a water may be from the plane (4 7 100)",
    )
    add(
        "-cage",
        nargs=2,
        type=float,
        default=[1, 85],
        metavar=("DISTANCE", "ANGLE"),
        help="how far from a ring its rays start, and how wide they go (1 85)",
    )
    add("--frames", type=frame_range, default=slice(None), metavar="START:STOP:STEP")
    add("--threads", type=int, metavar="N")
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
