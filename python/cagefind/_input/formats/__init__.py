"""Opens a file, or an object of another library, with the reader for its format."""

from __future__ import annotations

import os
import re
import sys
from importlib import import_module
from typing import Any

from cagefind._base.errors import CagefindError
from cagefind._input.formats.compression import plain_name
from cagefind._input.formats.lines import Lines, decode, is_filler
from cagefind._input.formats.text import is_count
from cagefind._input.snapshot import FileIndex, Parts, Reader

# Each format's module, reader and extensions. A module is imported when a file needs it.
_FORMATS = {
    "gro": ("gro", "GroReader", ".gro"),
    "dump": ("dump", "DumpReader", ".lammpstrj .lammpsdump"),
    "data": ("lammps_data", "DataReader", ".data"),
    "pdb": ("pdb", "PdbReader", ".pdb .ent"),
    "xyz": ("xyz", "XyzReader", ".xyz .exyz .extxyz"),
    "cif": ("cif", "CifReader", ".cif .mmcif .mcif .pdbx"),
    "xtc": ("xdr", "XtcReader", ".xtc"),
    "trr": ("xdr", "TrrReader", ".trr"),
    "dcd": ("dcd", "DcdReader", ".dcd"),
    "nc": ("netcdf", "NetcdfReader", ".nc .ncdf .netcdf .ncrst .ncrestrt"),
    "biosym": ("biosym", "BiosymReader", ".car"),
    "restart": ("amber", "RestartReader", ".inpcrd .rst7 .restrt"),
    "gsd": ("hoomd", "GsdReader", ".gsd"),
    "h5md": ("h5md", "H5mdReader", ".h5md"),
    "foreign": ("foreign", "open_foreign", ""),
}
_BY_EXTENSION = {e: name for name, (_, _, listed) in _FORMATS.items() for e in listed.split()}
_NEVER_COMPRESSED = ("xtc", "trr", "dcd", "nc")
#: Formats that hold coordinates alone, and so need a topology.
NAMELESS = ("xtc", "trr", "dcd", "restart")

# How a file shows its format when its name does not.
_SIGNATURES = {
    "xtc": r"\A\0\0\x07[\xcb\xe7]",
    "trr": r"\A\0\0\x07\xc9",
    "dcd": r"\A(?s:.{4}|.{8})CORD",
    "nc": r"\ACDF[\x01\x02\x05]",
    "gsd": r"\A\xdf\x65\xdf\x65",
    "dump": r"\A\s*ITEM:",
    "biosym": r"\A(?:\xef\xbb\xbf)?!BIOSYM archive",
    "restart": r"\A.*\n *\d+(?: +\S+){0,2}\s*\n(?:[ \d-]{4}\.\d{7}){6}\s*\n",
    "data": r"^[ \t]*\d+[ \t]+atom[ \t]+types\b",
    "cif": r"^_(?:atom_site|cell)[._]",
    "pdb": r"^(?:ATOM  |HETATM|CRYST1)",
}


def open_reader(source: Any, index: FileIndex, threads: int) -> Reader:
    if isinstance(source, Parts):
        from cagefind._input.formats.dump import PartsReader

        return PartsReader(source, index, threads)
    if not isinstance(source, str):
        from cagefind._input.formats import objects

        kind = objects.AseReader if objects.is_ase(source) else objects.MDAnalysisReader
        return kind(source, index, threads)
    if is_folder(source):
        from cagefind._run.folder_input import FolderReader

        return FolderReader(source, index, threads)
    module, name, _ = _FORMATS[format_of(source)]
    reader: Reader = getattr(import_module(f".{module}", __name__), name)(source, index, threads)
    return reader


def format_of(path: str) -> str:
    name = _BY_EXTENSION.get(os.path.splitext(plain_name(path))[1].lower())
    if os.path.isfile(path) and os.path.getsize(path) == 0:
        raise CagefindError("the file is empty")
    if name in _NEVER_COMPRESSED and plain_name(path) != path:
        raise CagefindError(f"a compressed {name} file cannot be read; unpack it first")
    if is_pipe(path):
        return name or "gro"
    # LAMMPS users call their dumps anything, .data and .xyz included.
    return _sniff(path, name) if name in (None, "data", "xyz", "restart") else str(name)


def is_folder(source: Any) -> bool:
    """Whether it is a results folder."""
    return isinstance(source, str) and os.path.isfile(os.path.join(source, "run.json"))


def is_pipe(source: Any) -> bool:
    if not isinstance(source, str):
        return False
    special = os.path.exists(source) and not os.path.isfile(source) and not os.path.isdir(source)
    return source == "-" or special


def _sniff(path: str, expected: str | None) -> str:
    from cagefind._input.formats.foreign_names import TINKER, foreign_formats

    with Lines(path) as lines:
        head = lines.peek(1 << 16).decode("latin-1")
    for name, signature in _SIGNATURES.items():
        if (not expected or name in ("dump", "nc")) and re.search(signature, head, re.MULTILINE):
            return name
    if head.startswith("\x89HDF"):
        return "nc" if "AMBER" in head else "h5md"
    if expected == "xyz" and re.search(TINKER, head):
        return "foreign"
    if expected:
        return expected
    if any(foreign_formats(path, ask_libraries=False)):
        return "foreign"
    first, second, *_ = [*decode(head.encode("latin-1")).split("\n", 2), ""]
    if is_count(second) and not is_filler(first):
        return "gro"
    if is_count(first):
        return "xyz"
    if any(foreign_formats(path)):
        return "foreign"
    raise CagefindError(
        f"the format is unknown; those that can be read are {' '.join(_BY_EXTENSION)}, and with "
        "the extra [formats] all those of ASE and MDAnalysis"
    )


def name_of(source: Any) -> str:
    if isinstance(source, Parts):
        return source.name
    if not isinstance(source, str):
        return f"the {type(source).__name__}"
    return "standard input" if source == "-" else source


class errors_name_file:
    """Puts the name of the file, and the frame if given, before any error.

    It is a class since it is entered several times for each frame, and a generator is slower.
    """

    def __init__(self, source: Any, frame: int | None = None) -> None:
        self._source, self._frame = source, frame

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if error is None:
            return
        name = name_of(self._source)
        if isinstance(error, CagefindError):
            where = "" if self._frame is None else f", frame {self._frame}"
            joint = ", " if str(error).startswith(("line ", "frame ")) else ": "
            raise type(error)(f"{name}{where}{joint}{error}") from None
        if isinstance(error, MemoryError):
            raise CagefindError(f"{name}: there is not enough memory to read it") from None
        if isinstance(error, OSError):
            raise CagefindError(f"{name}: {error.strerror or error}") from None


def as_source(source: Any) -> Any:
    """A path as text, or an object that has a reader."""
    if isinstance(source, str | bytes | os.PathLike):
        path = os.fsdecode(source)
        if "\0" in path:
            raise CagefindError(f"{path!r} is not a file name")
        if path == "-" and sys.stdin is None:
            raise CagefindError("there is no standard input")
        return path
    from cagefind._input.formats import objects

    if objects.is_mdanalysis(source) or objects.is_ase(source):
        return source
    raise CagefindError(
        "expected a file name, an MDAnalysis Universe or AtomGroup, or ASE Atoms, "
        f"not {type(source).__name__}"
    )
