"""cagefind grade, and the GRADE command."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence

from cagefind import __version__
from cagefind._base.errors import CagefindError
from cagefind._cli.main import UsageError
from cagefind._compat.grade_options import parse
from cagefind._compat.grade_output import encode

_USAGE = """\
usage: {program} -i FILE [-o NAME] [options]      (lengths are in nm)

  -i FILE     the trajectory; -s FILE names the atoms of an xtc, trr, dcd or NetCDF file
  -o NAME     outputs are named after NAME, less its extension (default: FILE)
  -r X        the longest O-O distance between neighbours (0.35)
  -d1 X       slack on the diagonals of pentagons ({defaults[0]})
  -d2 X       slack on the diagonals of hexagons ({defaults[1]})
  -theta N    the sharpest fold in a ring, in degrees ({defaults[2]})
  -fr N       analyse every Nth frame
  -dt N       write the 5¹² and 6²5¹² files for every Nth frame
  -f4         also write F4.xvg
  -s1, -s2 S  names to print for the solutes

'GRADE' and 'cagefind grade --compat' give GRADE 1.00's numbers; 'cagefind grade' the correct ones.

"""


def _show(text: str) -> None:
    """Prints the text as bytes, whatever the locale and the platform's line ends."""
    sys.stdout.buffer.write(encode(text))
    sys.stdout.buffer.flush()


def run(words: Sequence[str], program: str = "GRADE") -> None:
    compat = "--compat" in words
    program = program if compat else "cagefind grade"
    try:
        options = parse([word for word in words if word != "--compat"])
        options.check()
    except CagefindError as error:
        raise UsageError(str(error)) from None

    _show(
        f"\ncagefind {__version__}, "
        f"{'reproducing GRADE 1.00' if compat else 'correcting GRADE'}\n\n"
    )
    wants_help = bool({"-h", "--help"} & set(words))
    for skipped in options.skipped if options.input or not wants_help else ():
        _show(f"Skipped unknown option(s): '{skipped}'\n\n")
    defaults = ("0.18", "0.26", "45") if compat else ("no limit",) * 3
    usage = _USAGE.format(program=program, defaults=defaults)
    if options.input is None:
        if not compat and not wants_help:
            raise UsageError("name the trajectory with -i FILE (see 'cagefind grade -h')")
        _show(
            usage if wants_help else f"**No Input Provided!**\n\n{usage}**No Input Provided!**\n\n"
        )
        return
    _show(f"{usage * (compat or wants_help)}Command line:\n{options.echo(program)}\n\n")
    try:
        if os.path.isfile(options.input) or not os.path.exists(options.input):
            open(options.input, "rb").close()
    except OSError as error:
        if compat:
            print("Error Reading File", file=sys.stderr)
        raise CagefindError(f"{options.input}: {error.strerror}") from None

    from cagefind._compat.grade import write_rows

    for _ in write_rows(options, compat, None, _show):
        pass
