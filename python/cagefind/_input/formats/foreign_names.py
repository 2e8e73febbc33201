"""Which files ASE or MDAnalysis reads for us, and what each calls their format."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Iterator
from importlib import import_module
from importlib.util import find_spec
from typing import NamedTuple

from cagefind._input.formats.compression import plain_name
from cagefind._input.formats.lines import Lines


class Foreign(NamedTuple):
    library: str
    name: str
    module: str


def _ase(name: str) -> Foreign:
    return Foreign("ASE", name, "ase")


def _mdanalysis(name: str) -> Foreign:
    return Foreign("MDAnalysis", name, "MDAnalysis")


# These are known without the libraries, so that a message can name the missing extra.
_BY_EXTENSION = {
    ".vasp": _ase("vasp"),
    ".poscar": _ase("vasp"),
    ".g96": _ase("gromos"),
    ".xsd": _ase("xsd"),
    ".xtd": _ase("xtd"),
    ".traj": _ase("traj"),
    ".tng": Foreign("chemfiles", "TNG", "chemfiles"),
    ".txyz": _mdanalysis("TXYZ"),
    ".arc": _mdanalysis("ARC"),
    ".config": _mdanalysis("CONFIG"),
    ".history": _mdanalysis("HISTORY"),
}
# VASP and DL_POLY have fixed file names, to which people add.
_BY_WORD = {
    "XDATCAR": _ase("vasp-xdatcar"),
    "POSCAR": _ase("vasp"),
    "CONTCAR": _ase("vasp"),
    "OUTCAR": _ase("vasp-out"),
    "HISTORY": _mdanalysis("HISTORY"),
    "CONFIG": _mdanalysis("CONFIG"),
    "REVCON": _mdanalysis("CONFIG"),
}

_NUMBER = r"[ \t]+-?\d*\.\d+"
# A count and a title, perhaps a box, and the first atom with its number, name, place and type.
TINKER = (
    r"\A\s*\d+[^\n]*\n"
    rf"(?:[ \t]*[-.\d]+(?:{_NUMBER}){{5}}\s*\n)?"
    rf"[ \t]*1[ \t]+[A-Za-z]\S*(?:{_NUMBER}){{3}}[ \t]+\d+"
)


def foreign_formats(path: str, ask_libraries: bool = True) -> Iterator[Foreign]:
    """The ways to read a file that is none of ours, best first. Asking a library takes a second."""
    name = os.path.basename(plain_name(path))
    extension = os.path.splitext(name)[1]
    found = _BY_EXTENSION.get(extension.lower())
    found = found or next((each for word, each in _BY_WORD.items() if word in name), None)
    with Lines(path) as lines:
        if re.search(TINKER, lines.peek(4096).decode("latin-1")):
            found = _mdanalysis("ARC")
    if found:
        yield found
    elif ask_libraries:
        # MDAnalysis keeps names and residues, but turns FHI-aims's cell without the atoms.
        asked = (_ask_ase,) if extension.lower() == ".in" else (_ask_mdanalysis, _ask_ase)
        for ask in asked:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                found = ask(path)
            yield from filter(None, [found])


def _ask_mdanalysis(path: str) -> Foreign | None:
    name = os.path.splitext(plain_name(path))[1][1:].upper()
    is_known = find_spec("MDAnalysis") and name in import_module("MDAnalysis")._READERS
    return _mdanalysis(name) if is_known else None


def _ask_ase(path: str) -> Foreign | None:
    if not find_spec("ase"):
        return None
    formats = import_module("ase.io.formats")
    # ASE goes by the extension first, and many programs' inputs end in .in.
    with Lines(path) as lines:
        head = lines.peek(50_000)
    if re.search(rb"(?im)^\s*&system\b", head) and not re.search(rb"Program PWSCF", head):
        return _ase("espresso-in")
    try:
        name = formats.filetype(path)
        return _ase(name) if formats.ioformats[name].can_read else None
    except (formats.UnknownFileTypeError, KeyError, OSError, EOFError):
        return None
