"""What a measure declares. The command line, the tables, the report and the adapters read that."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, ClassVar

from cagefind._base.errors import DamagedError
from cagefind._base.light_types import NamedTuple
from cagefind._base.records import ASIDE
from cagefind._search.columns import COLUMNS, Column

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from cagefind._base.arrays import Coded, Rows
    from cagefind._base.records import Path, Record, Records
    from cagefind._core import Clock
    from cagefind._measures.charts import Chart, Series
    from cagefind._search.cages import Cages

#: In a declared key, the place of a cage's type.
TYPE = "TYPE"


class Events(NamedTuple):
    """What the tracker saw end in some frames, with the fields of the core's structs."""

    lives: NDArray[Any]
    transitions: NDArray[Any]
    stays: NDArray[Any]
    residences: NDArray[Any]
    hops: NDArray[Any]
    #: The waters of each identity that is new.
    identities: Rows
    #: The type and the kind of each label.
    types: list[str]
    kinds: list[str]
    species: list[str]
    #: The run's, which has had these frames.
    clock: Clock


#: Rows of a table, by column.
Block = Mapping[str, "NDArray[Any] | Coded"]


class Tabulator:
    """Makes a table other than a measure's own, from the chunks of a run in their order."""

    name: ClassVar[str]
    #: The option without which there is no such table.
    option: ClassVar[str | None] = None
    #: Whether a folder has no file of it.
    is_on_request: ClassVar[bool] = False
    #: Whether it must `expect` the run's length first, and so waits for its end. It gets no events.
    needs_length: ClassVar[bool] = False

    def __init__(self, measures: Iterable[Measure]) -> None:
        self.measures = list(measures)

    def expect(self, n_frames: int) -> None:
        """Takes the number of frames that are to come."""

    def add(self, records: Records, events: Events | None) -> Block | None:
        """The rows that are known so far. There are events if the measure `tracks`.

        There may be no records, as with the events that the end of the run cuts off.
        """
        raise NotImplementedError

    def finish(self) -> Block | None:
        """The rest."""
        return None


def lists_aside(records: Records, key: str, wholes: str, reals: str = "") -> dict[str, Any]:
    """A row for each item of the lists that the core has set aside under a key."""
    rows = records.items(ASIDE, key, wholes.split()[0])[0]
    kinds = dict.fromkeys(wholes.split(), "i8") | dict.fromkeys(reals.split(), "f8")
    lists = {name: records.items(ASIDE, key, name)[1].astype(kind) for name, kind in kinds.items()}
    if any(len(each) != len(rows) for each in lists.values()):
        raise DamagedError(f"the lists of its {key} differ in length")
    return records.stamps(rows) | lists


class Note(NamedTuple):
    text: str
    #: Whether some of the run's numbers are probably wrong, and not just easy to misread.
    is_warning: bool = False


class Reviewer:
    """Looks through the records of a run, in their order, for one thing that a user should know."""

    def add(self, records: Records) -> None:
        raise NotImplementedError

    def finish(self) -> Note | None:
        raise NotImplementedError


def keys_in(parent: str, names: str, **units: str) -> dict[str, str]:
    """An object's members for `Measure.keys`: first the ones without a unit, then the rest."""
    members = dict.fromkeys(names.split(), "") | units
    return {f"{parent}.{name}": unit for name, unit in members.items()}


class Measure(NamedTuple):
    #: Its kernel in the core, and its table with one row per frame, have the same name.
    name: str
    #: What it adds to a record, each with its unit, in the order of its table. Dots part the keys
    #: of a path, TYPE stands for a type of cage, and * for any other name.
    keys: Mapping[str, str]
    #: Its lines in the summary that `cagefind find` prints. A * stands for each key there.
    summary: Mapping[str, Path] = {}
    figures: Callable[[Series], Iterable[Chart]] | None = None
    #: Its sentences at the top of the report.
    findings: Callable[[Series], Iterable[str]] | None = None
    tables: tuple[type[Tabulator], ...] = ()
    reviewers: tuple[type[Reviewer], ...] = ()
    #: The numbers of each frame that a rate may be fitted to, and that are quick to read.
    series: tuple[Path, ...] = ()
    papers: tuple[str, ...] = ()
    #: Whether its kernel can add up the blocks of a frame that is larger than memory.
    by_blocks: bool = False
    #: For that: how much further than the search it looks, in ångström, and what it needs read.
    halo: Callable[[Mapping[str, Any]], float] | None = None
    uses_guests: bool = False
    uses_hydrogens: bool = False
    #: Whether its kernel lists the oxygens within the cutoff, which the search can then share.
    uses_neighbours: bool = False
    #: Whether it needs the cages, perhaps only with some options; and if not, whether the rings.
    needs_cages: bool | Callable[[Mapping[str, Any]], bool] = True
    needs_rings: bool = False
    #: Whether it comes from the tracker, which takes the frames in order, and not from a kernel.
    tracks: bool = False
    #: Whether its kernel leaves bodies or grains, for lasting ids; and needs the guests' masses.
    has_groups: bool = False
    uses_masses: bool = False
    #: In place of a kernel, to try a measure out in Python: its keys, from the cages and options.
    compute: Callable[[Cages, Mapping[str, Any]], Record] | None = None
    #: For an object that can be null, the member that its table then gives as 0.
    null_objects: Mapping[Path, str] = {}
    #: The object of a record that has the means of its columns by type, if not NAME.types.
    means_at: Path = ()

    @property
    def means(self) -> tuple[Path, list[Column]]:
        """Where its record has means by type, and of which columns."""
        columns = [c for c in COLUMNS.values() if c.measure == self.name and c.is_averaged]
        return self.means_at or (self.name, "types"), columns

    @property
    def record_keys(self) -> dict[str, str]:
        """`keys`, and then its means by type."""
        path, columns = self.means
        return {**self.keys, **{".".join((*path, TYPE, c.name)): c.unit for c in columns}}

    @property
    def has_water_columns(self) -> bool:
        return any(c.measure == self.name and c.owner == "water" for c in COLUMNS.values())

    def uses_cages(self, options: Mapping[str, Any]) -> bool:
        return self.needs_cages(options) if callable(self.needs_cages) else self.needs_cages
