"""--colour: the column or the array by which cages are coloured."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from cagefind._base.arrays import Floats, Strings, spelled
from cagefind._base.errors import CagefindError
from cagefind._search.cage_table import Selection
from cagefind._search.columns import COLUMNS, Column, Raw, as_raw
from cagefind._view.colours import NONE, colour_of_filling, distinct_colours

# Whole numbers that name a set of cages, and are no amounts.
_IDS = ("grain", "cluster", "cage", "identity")


class Colouring(NamedTuple):
    column: Column
    #: For an array of the user's: a value for each cage of the table.
    given: Raw | None = None

    @property
    def is_scale(self) -> bool:
        """Whether its values are amounts, which get a colour bar."""
        return self.column.kind is float

    @property
    def title(self) -> str:
        unit = f" ({self.column.unit})" if self.column.unit else ""
        return self.column.name.replace("_", " ").capitalize() + unit

    def values(self, cages: Selection) -> Floats | Strings:
        """For each of `cages.numbers`: an amount, or else a label for the legend."""
        column, ordered = self.column, Selection(cages.table, cages.numbers.astype(np.int64))
        if cages.table.are_cups and column.name != "type" and self.given is None:
            raise CagefindError(f"cups have no {column.name} to be coloured by")
        if column.needs_run and not cages.table.has(column.key):
            raise CagefindError(f"only a run's table each_cage has {column.name}; pass an array")
        if self.given is None:
            values, names = ordered.column(column.key)
        else:
            values, names = self.given[0][ordered.chosen], self.given[1]
        if self.is_scale:
            return values
        if column.kind is str:
            labels = spelled(column.typed((values, names)))
            return np.where(labels == "", NONE, labels)
        levels, codes = np.unique(values, return_inverse=True)
        return np.array([self._label(level) for level in levels.tolist()], str)[codes]

    def _label(self, level: float) -> str:
        name = self.column.name.replace("_", " ")
        if np.isnan(level):
            return NONE
        if self.column.kind is bool:
            return name if level else f"not {name}"
        return f"{name} {level:.0f}" if name in _IDS else f"{name}: {level:.0f}"

    def colours(self, labels: list[str]) -> dict[str, str]:
        if self.column.name == "filling":
            return {label: colour_of_filling(label) for label in labels}
        return distinct_colours(labels)


BY_TYPE = Colouring(COLUMNS["cage.type"])


def check_colour(colour: Any, cages: Selection | None = None) -> Colouring:
    """An array needs the cages that it has a value for each of."""
    if isinstance(colour, str) and f"cage.{colour}" in COLUMNS:
        return Colouring(COLUMNS[f"cage.{colour}"])
    try:
        array = np.asarray(colour)
    except ValueError:
        array = np.array(None)
    array = array.astype(str) if array.dtype.kind == "O" else array
    if array.ndim != 1 or array.dtype.kind not in "biufU":
        names = ", ".join(
            each.name for each in COLUMNS.values() if each.owner == "cage" and not each.needs_run
        )
        raise CagefindError(f"colour must be a column of the cages ({names}), not {colour!r}")
    if cages is None or len(array) != len(cages):
        raise CagefindError(
            "an array of colours needs the cages of one frame, and a value for each"
        )
    values, labels = as_raw(array)
    whole = np.full(len(cages.table.type_of), np.nan)
    whole[cages.chosen] = np.where(np.isfinite(values), values, np.nan)
    kind = {"U": str, "b": bool}.get(array.dtype.kind, float)
    name = getattr(colour, "name", None) or ("chosen" if kind is bool else "value")
    return Colouring(Column(f"cage.{name}", "", kind), (whole, labels))
