"""Guards round the libraries that read files for us."""

from __future__ import annotations

import mmap
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from cagefind._base.errors import CagefindError, collecting_warnings, warn

_VASP = rb"(?m)^([ \t]*\d[ \t\d]*)(?:[!#].*|\r)?\n(?=\s*[CcDdKkSs])"
_TINKER = rb"\A\s*(\d+)"
# For formats whose readers allocate what a header announces: where it does so.
_COUNTS = {
    "vasp": _VASP,
    "vasp-xdatcar": _VASP,
    "HISTORY": rb"(?m)(?:\A.*\n\s*\d+\s+\d+|^timestep\s+\d+)[ \t]+(\d+)",
    "ARC": _TINKER,
    "TXYZ": _TINKER,
    "psf": rb"(?m)^[ \t]*(\d+)[ \t]+!N",
    "prmtop": rb"%FLAG POINTERS.*\n(?:%.*\n)*(.{8})",
}
# In bytes: no atom, bond or line of a title takes less.
_LEAST_ROW = 4


@contextmanager
def library_errors(library: str, advice: str = "") -> Iterator[None]:
    """The libraries' parsers raise whatever they meet, and warn of whatever they guess."""
    try:
        with warnings.catch_warnings(), collecting_warnings() as ours:
            warnings.simplefilter("ignore")
            yield
    except (CagefindError, MemoryError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # that of chemfiles is no Exception
        cause = " ".join(str(error).split()) or type(error).__name__
        raise CagefindError(f"{library} cannot read it: {cause}{advice}") from None
    for message in ours:
        warn(message)


def check_counts(path: str, form: str) -> None:
    """Refuses a file whose header announces more than it has room for."""
    if form not in _COUNTS:
        return
    with open(path, "rb") as file:
        if not file.peek(1):
            raise CagefindError("the file is empty")
        with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
            size, stated = len(text), set(re.findall(_COUNTS[form], text))
    for words in stated:
        count = sum(int(word[:30]) for word in re.findall(rb"\d+", words))
        if count * _LEAST_ROW > size:
            raise CagefindError(
                f"a header announces a count of {count:,}, but the file has only {size:,} bytes; "
                "it is cut off, or that count is wrong"
            )
