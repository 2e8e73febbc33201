"""The values that each cage, guest and water has. Each is declared here, once.

The attributes of `Cages`, its DataFrame, the tables each_cage, each_guest and each_water, the means
by type, `measure_waters` and the manual's reference all come from these declarations. The core
computes a column in `measures/columns.cpp`, under the same key.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from cagefind._base.arrays import Coded
from cagefind._base.light_types import NamedTuple, NDArray
from cagefind._core import MAX_DEGREE

OWNERS = ("cage", "guest", "water")
#: A column as the core has it: doubles with NaN for null, and the names of its classes.
Raw = tuple[NDArray[Any], tuple[str, ...]]


class Column(NamedTuple):
    #: Its owner and its name, as in "cage.volume".
    key: str
    meaning: str
    #: float, int, bool, or str for a class. A folder stores all but the floats as they were found.
    kind: type = float
    unit: str = ""
    #: The attribute of `Cages` that gives it.
    attribute: str = ""
    #: The measure that it belongs to, if not to every run.
    measure: str = ""
    #: Whether its measure's record and the summary have its mean for each type of cage.
    is_averaged: bool = False
    #: Whether a table has it without being asked, and whether `Cages.to_dataframe` has it.
    in_table: bool = True
    in_dataframe: bool = True
    #: Whether only the run can give it, and not a stored frame.
    needs_run: bool = False
    #: False for whole numbers that no record counts, and that would take too much room in a folder.
    is_kept: bool = True
    #: For Steinhardt's parameters.
    degree: int = 0
    #: In place of the core, to try it out in Python: its values, from all the cages of a frame.
    compute: Callable[[Any], Any] | None = None

    @property
    def owner(self) -> str:
        return self.key.partition(".")[0]

    @property
    def name(self) -> str:
        return self.key.partition(".")[2]

    def typed(self, raw: Raw) -> NDArray[Any] | Coded:
        """Null is "" in a class. A column of numbers that has a null stays real, with NaN."""
        values, names = raw
        if self.kind is str:
            return Coded((*names, ""), np.fmin(values, len(names)).astype(np.intp))
        return values if self.kind is float or np.isnan(values).any() else values.astype(self.kind)


def as_raw(values: Any) -> Raw:
    array = np.asarray(values)
    if array.dtype.kind != "U":
        return array.astype(float), ()
    names, codes = np.unique(array, return_inverse=True)
    return codes.astype(float), tuple(names.tolist())


def _position(owner: str, point: str) -> Iterator[Column]:
    return (Column(f"{owner}.{axis}", f"{axis} of {point}", float, "Å") for axis in "xyz")


_id = partial(Column, kind=int, measure="lifetimes", needs_run=True, in_dataframe=False)
_shape = partial(Column, measure="shape", is_averaged=True)
_own = partial(Column, in_dataframe=False)
_extra = partial(Column, in_table=False, in_dataframe=False)
_network = partial(Column, measure="network", needs_run=True)
_ice = partial(Column, kind=str, measure="ice", needs_run=True)
_steinhardt = partial(Column, measure="steinhardt")
_STRUCTURE = 'by its links, "sI", "sII", "sH", "boundary" if several, or else "amorphous"'
_ISOMER = '"standard" for the five cages of sI, sII and sH, or else a digest of its code'
_CONVEXITY = "over all faces, the least share of the other waters on one side of the face's plane"
_CAGES = (
    Column("cage.index", "its place in `results.cages(i)`", int, in_dataframe=False),
    Column("cage.type", 'its faces by size, as in "5^12 6^2"', str),
    Column("cage.kind", '"sec", "non-sec" or "fsic", as `Cage.kind` has it', str, "", "kinds"),
    _id("cage.cage", "the id of its life, as in `cage_lives`"),
    _id("cage.identity", "the id of its waters, as in `cage_lives`"),
    Column("cage.isomer", _ISOMER, str, "", "isomers", "isomers"),
    Column("cage.structure", _STRUCTURE, str, "", "structures", "links"),
    Column(
        "cage.cluster", "the number of its set of linked cages", int, "", "clusters", "clusters"
    ),
    _own(
        "cage.filling",
        'its guests, as "CH4", "2 H2", "H2 + THF" or "empty"',
        str,
        "",
        "fillings",
        "composition",
    ),
    _own("cage.grain", "the id of its grain, as in `grain_list`", int, "", "grains", "grains"),
    _own("cage.crystal", "that grain's crystal", str, "", "crystals", "grains"),
    _own("cage.boundary", "whether it is of a boundary between grains", bool, measure="grains"),
    *_position("cage", "the mean of its oxygens"),
    _shape("cage.area", "its surface area", float, "Å²", "areas"),
    _shape("cage.volume", "its volume", float, "Å³", "volumes"),
    _shape(
        "cage.vertex_radius", "its centre's mean distance to a water", float, "Å", "vertex_radii"
    ),
    _shape("cage.face_radius", "its centre's mean distance to a face's", float, "Å", "face_radii"),
    _shape("cage.convex", "whether its convexity is above 0.8", bool, "", "convex"),
    Column("cage.guests", "the number of guests in it", int, "", "occupancies", "guests"),
    _extra("cage.convexity", _CONVEXITY, attribute="convexities"),
    _extra("cage.zeta_v", "the share of its waters that have 3 or more edges", attribute="zeta_v"),
    _extra(
        "cage.isomer_code", "its arrangement of faces, mirrored or not", str, "", "isomer_codes"
    ),
    _extra("cage.enclosed_waters", "the number of waters in it", int),
)
_GUESTS = (
    Column("guest.guest", "its place in `frame.guests`", int),
    Column("guest.species", "its name", str),
    Column("guest.atom", "the file's number for its first atom", int),
    Column("guest.residue", "the file's number for that atom's residue", int),
    *_position("guest", "its centre"),
    Column("guest.class", "where it is, as `Cages.guest_classes` has it", str),
    Column("guest.cage_type", "the type of the cage that it is in", str),
    Column("guest.cage", "that cage's id, as in `cage_lives`; it needs `lifetimes`", int),
    Column("guest.cage_index", "that cage's `index` in `each_cage`", int),
    Column("guest.phase", '"caged", "trapped", "dissolved", "gas" or "ion"', str, measure="phases"),
    Column(
        "guest.body",
        "the id of its body of gas, as in `gas_bodies`",
        int,
        measure="phases",
        needs_run=True,
    ),
    Column(
        "guest.binding",
        'whether it sits in a "cage" or a "half-cage", or is "free"',
        str,
        measure="phases",
    ),
    Column(
        "guest.hydrate_distance",
        "its distance to the nearest water of a cluster of four or more cages",
        float,
        "Å",
        measure="phases",
    ),
)
_DEGREES = range(1, MAX_DEGREE + 1)
_WATERS = (
    Column("water.water", "its place in `frame.oxygens`", int),
    Column("water.atom", "the file's number for its oxygen", int),
    Column("water.residue", "the file's number for that atom's residue", int),
    *_position("water", "its oxygen"),
    Column("water.f3", "F3, which is 0 for a perfect tetrahedron", measure="order"),
    Column("water.f4", "F4, the mean over its neighbours; it needs hydrogens", measure="order"),
    Column("water.chill", "its CHILL+ class", str, measure="order"),
    *(_steinhardt(f"water.q{n}", "Steinhardt's bond order", degree=n) for n in _DEGREES),
    *(_steinhardt(f"water.qbar{n}", "that order, averaged", degree=n) for n in _DEGREES),
    Column("water.tetrahedral", "the tetrahedral order of its 4 nearest", measure="network"),
    _network("water.bonds", "the number of its hydrogen bonds", int),
    Column("water.rings", "the number of rings through it", int, measure="network", is_kept=False),
    _network("water.dhop", "whether it counts in DHOP", bool),
    _ice("water.ice", '"hexagonal", "cubic", "mixed" or "other", by the cages of ice'),
    _ice("water.ice_chill", "its CHILL+ class by the rule of that paper"),
    Column("water.solid", "whether it counts as solid", bool, measure="solid", needs_run=True),
)

#: In the order of `Cages.to_dataframe`.
COLUMNS = {column.key: column for column in (*_CAGES, *_GUESTS, *_WATERS)}


def columns_of(measure: str, options: Mapping[str, Any]) -> list[Column]:
    """The columns that a measure gives with a run's options. The measure "" is in every run."""
    degrees = (0, *options.get("degrees", ()))
    return [each for each in COLUMNS.values() if each.measure == measure and each.degree in degrees]
