"""cagefind as a collective variable of OpenPathSampling. Importing this module imports that."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from openpathsampling import CoordinateFunctionCV

from cagefind._base import checks
from cagefind._measures.keys import number_at, resolve_key
from cagefind._run.monitor import Monitor
from cagefind._run.signatures import defaults_of, taking

__all__ = ["cage_variable"]


@taking(defaults_of(Monitor, "output", "overwrite", "resume"))
def cage_variable(
    key: str,
    topology: str | os.PathLike[str],
    measures: str | Iterable[str] = (),
    *,
    name: str | None = None,
    **options: Any,
) -> Any:
    """One number of a frame's record, as a collective variable that a storage file can keep.

    Parameters
    ----------
    key : str
        Its keys in the record, with dots, such as "order.mcg" or "counts.512".
    topology : path
        A file that names the atoms.
    measures, **options
        As for `cagefind.Monitor`. With `cages=False`, MCG costs no search for cages.
    name : str, optional
        The variable's, by default `key`.

    Returns
    -------
    openpathsampling.CoordinateFunctionCV
        Of snapshots of OpenMM's engine, or of any with lengths in nm. It gives NaN for null.

    Examples
    --------
    >>> from cagefind.openpathsampling import cage_variable
    >>> cage_variable("order.mcg", "examples/methane.gro", ["order"], cages=False).name
    'order.mcg'
    """
    resolve_key(key)
    arguments = {
        "topology": os.path.abspath(topology),
        "measures": checks.names(measures, "measures"),
    }
    recipe = json.dumps(arguments | options)
    _monitor_for(recipe)
    return CoordinateFunctionCV(name or key, _stored_function, key=key, recipe=recipe)


def _stored_function(snapshot: Any, key: str, recipe: str) -> float:
    # A storage file keeps its code, which may thus use no global name.
    from cagefind.openpathsampling import _value_of

    return _value_of(snapshot, key, recipe)


class _Evaluator(Monitor):
    _keeps_results = False


@lru_cache(maxsize=8)
def _monitor_for(recipe: str) -> Monitor:
    return _Evaluator(**json.loads(recipe))


def _value_of(snapshot: Any, key: str, recipe: str) -> float:
    positions, box = (
        lengths if lengths is None or hasattr(lengths, "unit") else 10 * lengths
        for lengths in (snapshot.coordinates, snapshot.box_vectors)
    )
    value = number_at(_monitor_for(recipe)(positions, box), key)
    return math.nan if value is None else float(value)
