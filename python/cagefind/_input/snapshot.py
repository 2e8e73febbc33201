"""What every reader returns: a file's atoms, before water and guests are told apart."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from copy import copy
from typing import Any

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Floats, Indices, Integers, Periodic
from cagefind._base.errors import CagefindError, warn
from cagefind._base.frame import Frame
from cagefind._base.light_types import NamedTuple, NDArray, dataclass
from cagefind._base.source import Numbering
from cagefind._input.stretches import Stretches


def threads_for(atoms: int, threads: int) -> int:
    """On a small frame, waking other threads costs more than they save."""
    return threads if atoms > 100_000 else 1


class Label(NamedTuple):
    """All that a file says of a kind of atom. What it does not say is empty."""

    residue: str = ""
    name: str = ""
    element: str = ""
    type: str = ""
    mass: float | None = None
    #: Of a crystallographic site.
    occupancy: float = 1

    @property
    def partial(self) -> bool:
        return self.occupancy < 0.9

    def matches(self, word: str) -> bool:
        return word.upper() in (self.name.upper(), self.element.upper(), self.type.upper())


class Atoms(NamedTuple):
    labels: Sequence[Label]
    label_of: Indices
    #: A number that neighbouring atoms of one molecule share, where the file has one.
    molecules: Indices | None = None
    #: If they are a selection: the index of each in the whole system.
    indices: Indices | None = None
    #: The file's chemical bonds, as rows of two atoms. It may list only some.
    bonds: Indices | None = None
    #: The number that the file gives each atom's residue.
    residues: NDArray[Any] | None = None
    #: A row for each run of atoms whose numbers rise by one: its first atom, and that one's number.
    #: With None they count from 1, and with no rows they have no numbers.
    serials: Integers | None = None

    def numbering(self, atoms: Indices) -> Numbering:
        residues = None if self.residues is None else self.residues.take(atoms)
        return Numbering(atoms, self.serials, residues)

    def only(self, atoms: Indices | None) -> Atoms:
        """A small copy, with narrow labels, no bonds, and only some atoms' molecule numbers."""
        label_of = self.label_of.astype(np.min_scalar_type(len(self.labels)))
        return Atoms(
            list(self.labels), label_of, self._numbers(atoms), self.indices, serials=self.serials
        )

    def fit(self, other: Atoms, atoms: Indices | None) -> bool:
        """Whether these, as `only` kept them, could have been made from the other."""
        if len(self.label_of) != len(other.label_of):
            return False
        own, label_of = self.label_of, other.label_of
        if self.labels != other.labels:  # another reader may have numbered them differently
            numbers = {label: i for i, label in enumerate(self.labels)}
            own = np.array([numbers[label] for label in self.labels], int).take(own)
            label_of = np.array([numbers.get(x, -1) for x in other.labels], int).take(label_of)
        mine: tuple[Any, ...] = own, self.molecules, self.indices, self.serials
        theirs: tuple[Any, ...] = label_of, other._numbers(atoms), other.indices, other.serials
        return all(a is b or np.array_equal(a, b) for a, b in zip(mine, theirs, strict=True))

    def _numbers(self, atoms: Indices | None) -> Indices | None:
        if self.molecules is None or atoms is None:
            return self.molecules
        return self.molecules.take(atoms)


#: The `serials` of atoms that symmetry has made.
NO_SERIALS = np.empty((0, 2), np.int64)


def atoms_from_labels(
    labels: Sequence[Label], molecules: Any = None, residues: Any = None, ids: Any = None
) -> Atoms:
    """Atoms from a label for each, and perhaps its molecule, its residue's number and its own."""
    numbers = {label: i for i, label in enumerate(dict.fromkeys(labels))}
    return Atoms(
        list(numbers),
        np.fromiter(map(numbers.__getitem__, labels), np.uint32, len(labels)),
        None if molecules is None else np.asarray(molecules, np.uint32),
        residues=None if residues is None else np.asarray(residues, np.int64),
        serials=None if ids is None else _core.serial_starts(np.ascontiguousarray(ids, np.int64)),
    )


class Stamp(NamedTuple):
    """When a frame is, so far as its file says."""

    #: In picoseconds.
    time: float | None = None
    step: int | None = None


@dataclass
class Snapshot:
    """All that a frame can state. A reader fills in whatever its format has a place for.

    Rows are in the order of the atoms' ids, and the box's vectors as the file has them, never
    rebuilt from lengths and angles. A topology gives what is left unstated.
    """

    positions: Floats
    #: None for formats that hold coordinates alone.
    atoms: Atoms | None
    box: Floats | None
    periodic: Periodic = (True, True, True)
    time: float | None = None
    step: int | None = None
    #: The length in ångström that one unit in the file was taken to be.
    unit: float = 1.0
    #: If the positions are not Cartesian ones in ångström yet: their three axes and their origin.
    transform: Floats | None = None
    #: The corner of the box, in the box's unit, where the file gives it.
    origin: Floats | None = None
    #: From a results folder, which has molecules in place of atoms.
    frame: Frame | None = None
    #: Whether `periodic` is the file's word, and not just the usual.
    states_periodic: bool = False

    def with_atoms(self, positions: Floats, atoms: Atoms) -> Snapshot:
        other = copy(self)
        other.positions, other.atoms = positions, atoms
        return other


def in_id_order(snapshot: Snapshot, ids: Any, types: Any) -> Snapshot:
    """Sorts a snapshot's rows by `ids`, and names its atoms by `types`. Either may be None.

    A negative id marks a row that holds no atom in this frame.
    """
    if ids is not None:
        rows = np.flatnonzero(ids >= 0)
        rows = rows[np.argsort(ids[rows], kind="stable")]
        snapshot.positions, ids = snapshot.positions[rows], ids[rows].astype(np.int64)
        types = None if types is None else types[rows]
    if types is not None:
        kinds, label_of = np.unique(types, return_inverse=True)
        labels = [Label(type=str(kind)) for kind in kinds.astype(int).tolist()]
        # Ids that count from 0 are places, and no numbers of the user's.
        serials = _core.serial_starts(ids) if ids is not None and ids[:1].all() else None
        snapshot.atoms = Atoms(labels, label_of.astype(np.uint32), serials=serials)
    return snapshot


def in_unit(snapshot: Snapshot, of_positions: float, of_box: float) -> Snapshot:
    """Says of a snapshot as it was read how many ångström its numbers stand for."""
    if of_positions != 1:
        snapshot.unit, snapshot.transform = of_positions, of_positions * np.eye(4, 3)
    if snapshot.box is not None:
        snapshot.box = snapshot.box * of_box
    if snapshot.origin is not None:
        snapshot.origin = snapshot.origin * of_box
    return snapshot


class Mark(NamedTuple):
    """Where a frame of a text file starts, and what the frames before it have set."""

    offset: int
    line: int
    carried: Any


@dataclass
class FileIndex:
    """What has been learnt of a file's frames. It outlives the readers of that file."""

    count: int | None = None
    #: Of the count, for a progress bar.
    estimate: int | None = None
    #: Whether it is a dump without ids, whose atoms may thus be in another order in each frame.
    lacks_ids: bool = False
    #: How a DCD's cells are meant.
    convention: str | None = None
    #: What a topology says of the first frame: its number of atoms, and its box in ångström.
    topology_size: int | None = None
    topology_box: Floats | None = None
    #: For a results folder: its frames' numbers in the trajectory that they came from.
    numbers: Sequence[int] = ()

    def __post_init__(self) -> None:
        self.marks: list[Mark] = []


class Parts(NamedTuple):
    """The dumps that LAMMPS's ranks have written side by side, which hold each frame together."""

    #: With % for the rank.
    name: str
    paths: tuple[str, ...]


class CutOffError(CagefindError):
    """The file ends inside a frame."""


def report_cut(path: str, whole_frames: int) -> None:
    if whole_frames == 0:
        raise CutOffError("the file ends inside its first frame")
    warn(f"{path} is cut off in frame {whole_frames}; the frames before it are used")


def is_cut_off(warning: object) -> bool:
    return " is cut off in frame " in str(warning)


#: Takes the positions and labels of some atoms, and their molecules and ids if the file has those.
Sink = Callable[[Floats, Indices, Indices, Integers], None]
#: Given a frame's number of atoms: None if they fit in memory, else what takes them piece by piece.
Overflow = Callable[[int], Sink | None]


class Reader:
    """The frames of one file or object, in any order, though fastest in ascending order."""

    #: Only text formats that announce their atom count can honour it.
    overflow: Overflow | None = None
    #: Whether `stretches` may be called, for which a text format must keep each frame's text.
    keeps_model = False

    def __init__(self, source: Any, index: FileIndex, threads: int) -> None:
        self.source = source
        self.index = index
        self.threads = threads

    def read(self, frame: int) -> Snapshot | None:
        """A frame's snapshot; None beyond the last whole frame, and `index.count` is then set."""
        raise NotImplementedError

    def stamps(self) -> Iterator[Stamp]:
        """The time and step of every frame, without reading its atoms where the format allows."""
        for frame in itertools.count():
            if (snapshot := self.read(frame)) is None:
                return
            yield Stamp(snapshot.time, snapshot.step)

    def stretches(self) -> Stretches | None:
        """The frames after the one that was just read, if workers can read them."""
        return None

    def close(self) -> None:
        pass
