"""Which files ASE or MDAnalysis reads for us, and what each calls their format."""

from __future__ import annotations

import os
import re
import warnings
from importlib import import_module
from importlib.util import find_spec
from typing import NamedTuple

from cagefind._input.formats.lines import Lines

COMPRESSIONS = {".gz": "gzip", ".xz": "lzma", ".bz2": "bz2"}


class Foreign(NamedTuple):
    library: str
    name: str
    #: All that must be installed.
    modules: tuple[str, ...]


def _ase(name: str) -> Foreign:
    return Foreign("ASE", name, ("ase",))


def _mdanalysis(name: str, *more: str) -> Foreign:
    return Foreign("MDAnalysis", name, ("MDAnalysis", *more))


# These are known without the libraries, so that a message can name the missing extra.
_BY_EXTENSION = {
    ".vasp": _ase("vasp"),
    ".poscar": _ase("vasp"),
    ".g96": _ase("gromos"),
    ".xsd": _ase("xsd"),
    ".xtd": _ase("xtd"),
    ".car": _ase("dmol-car"),
    ".traj": _ase("traj"),
    ".gsd": _mdanalysis("GSD", "gsd"),
    ".h5md": _mdanalysis("H5MD", "h5py"),
    ".tng": Foreign("chemfiles", "TNG", ("chemfiles",)),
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


def foreign_format(path: str, ask_libraries: bool = True) -> Foreign | None:
    """The format of a file that is none of ours. Asking the libraries takes a second."""
    stem, extension = os.path.splitext(os.path.basename(path))
    if extension.lower() in COMPRESSIONS:
        stem, extension = os.path.splitext(stem)
    found = _BY_EXTENSION.get(extension.lower())
    found = found or next(
        (each for word, each in _BY_WORD.items() if word in stem + extension), None
    )
    with Lines(path) as lines:
        head = lines.peek(4096).decode("latin-1")
    if head.startswith("!BIOSYM") and extension.lower() != ".car":
        return _ase("dmol-arc")
    if re.search(TINKER, head):
        return _mdanalysis("ARC")
    if head.startswith("\x89HDF") and found is None:
        return _BY_EXTENSION[".h5md"]
    return found or (_ask_libraries(path, extension[1:].upper()) if ask_libraries else None)


def _ask_libraries(path: str, extension: str) -> Foreign | None:
    """MDAnalysis first, since it keeps names and residues."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if find_spec("MDAnalysis") and extension in import_module("MDAnalysis")._READERS:
            return _mdanalysis(extension)
        if not find_spec("ase"):
            return None
        formats = import_module("ase.io.formats")
        try:
            name = formats.filetype(path)
            return _ase(name) if formats.ioformats[name].can_read else None
        except (formats.UnknownFileTypeError, KeyError, OSError, EOFError):
            return None
