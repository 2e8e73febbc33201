"""The atoms' names, from a file other than the one that has their coordinates."""

from __future__ import annotations

import re
from contextlib import ExitStack
from typing import Any, NamedTuple

from cagefind._base.arrays import Floats
from cagefind._base.errors import CagefindError
from cagefind._base.extras import need
from cagefind._input.chain import Chain, Files
from cagefind._input.formats import BINARY, errors_name_file, format_of, is_folder
from cagefind._input.formats.objects import is_mdanalysis, mdanalysis_atoms
from cagefind._input.snapshot import Atoms

# Formats with no coordinates, or none that MDAnalysis reads in all its versions.
_THROUGH_MDANALYSIS = re.compile(r"\.(tpr|psf|prmtop|parm7|top)(\.gz|\.xz|\.bz2)?$", re.IGNORECASE)
_NO_NAMES = "this format names no atoms, so it cannot be the topology"


class Topology(NamedTuple):
    atoms: Atoms
    #: In ångström, if the file has one. It only helps to tell what a doubtful cell means.
    box: Floats | None = None
    #: Positions that are all zero are none.
    has_positions: bool = False


def read_topology(source: Any) -> Topology:
    if is_mdanalysis(source) and not hasattr(source.universe, "trajectory"):
        return Topology(mdanalysis_atoms(source.atoms))
    with errors_name_file(source):
        if isinstance(source, str) and _THROUGH_MDANALYSIS.search(source):
            return Topology(_through_mdanalysis(source))
        if is_folder(source) or (isinstance(source, str) and format_of(source) in BINARY):
            raise CagefindError(_NO_NAMES)
    with Chain(Files([source]), 1) as chain:
        first = chain.read(0)
    assert first is not None
    with errors_name_file(source):
        if first[0].atoms is None:
            raise CagefindError(_NO_NAMES)
    return Topology(first[0].atoms, first[0].box, has_positions=bool(first[0].positions.any()))


def _through_mdanalysis(path: str) -> Atoms:
    from cagefind._input.formats.foreign import library_errors, unpacked

    mdanalysis = need("MDAnalysis", "mdanalysis")
    with ExitStack() as files, library_errors("MDAnalysis"):
        return mdanalysis_atoms(mdanalysis.Universe(unpacked(path, files)).atoms)
