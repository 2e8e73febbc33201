"""The atoms' names, from a file other than the one that has their coordinates."""

from __future__ import annotations

import warnings
from typing import Any

from cagefind._base.errors import CagefindError
from cagefind._base.extras import need
from cagefind._input.chain import Chain, Files
from cagefind._input.formats import BINARY, errors_name_file, format_of
from cagefind._input.snapshot import Atoms

_THROUGH_MDANALYSIS = (".tpr", ".psf", ".prmtop", ".parm7")


def read_topology(source: Any) -> Atoms:
    with errors_name_file(source):
        if isinstance(source, str) and source.lower().endswith(_THROUGH_MDANALYSIS):
            return _through_mdanalysis(source)
        if isinstance(source, str) and format_of(source) in BINARY:
            raise CagefindError("this format names no atoms, so it cannot be the topology")
    with Chain(Files([source]), 1) as chain:
        first = chain.read(0)
    assert first is not None
    assert first[0].atoms is not None
    return first[0].atoms


def _through_mdanalysis(path: str) -> Atoms:
    from cagefind._input.formats.objects import mdanalysis_atoms

    mdanalysis = need("MDAnalysis", "mdanalysis")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return mdanalysis_atoms(mdanalysis.Universe(path).atoms)
    except Exception as error:  # its parsers raise whatever they meet
        raise CagefindError(f"MDAnalysis cannot read it: {' '.join(str(error).split())}") from None
