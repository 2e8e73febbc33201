"""How the types of cage turn into one another."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from cagefind._base.arrays import Arrays
from cagefind._base.records import Records
from cagefind._base.type_names import topology_of
from cagefind._core import MOVES
from cagefind._measures.charts import Network
from cagefind._measures.events import EventTabulator, sorted_table
from cagefind._measures.measure import Block, Events, Measure

_MOST_TYPES = 9
_REVERSE = {"insertion": "removal", "removal": "insertion"}


class Transitions(EventTabulator):
    name = "transitions"

    def add_events(self, events: Events) -> None:
        self.counts.add([events.transitions["before"], events.transitions["after"]])

    def finish(self) -> Block:
        rows = [(*self.named(a), *self.named(b), n) for (a, b), n, _ in self.counts.result()]
        return sorted_table(("from_type", "from_kind", "to_type", "to_kind", "count"), rows)


class Transformations(EventTabulator):
    name = "transformations"

    def __init__(self, measures: Iterable[Measure]) -> None:
        super().__init__(measures)
        #: Of each type, in all the frames.
        self._cages: Counter[str] = Counter()
        self._latest: Records | None = None

    def add(self, records: Records, events: Events | None) -> Block | None:
        self._cages.update(records.cages_by_type())
        self._latest = records or self._latest
        return super().add(records, events)

    def add_events(self, events: Events) -> None:
        changes = events.transitions
        self.counts.add([changes["before"], changes["after"], changes["move"] + 1])

    def finish(self) -> Block:
        if last := self._latest:  # no frame follows the last, so its cages cannot change
            self._cages.subtract(last.between(len(last) - 1, len(last)).cages_by_type())
        counts: Counter[tuple[str, str, str]] = Counter()
        for (old, new, code), count, _ in self.counts.result():
            counts[self.types[old], self.types[new], ("", *MOVES)[code]] += count
        rows = []
        for (before, after, move), count in counts.items():
            net = count - counts.get((after, before, _REVERSE.get(move, move)), 0)
            ns = self._cages[before] * self.clock.mean_time(1) / 1000
            rows.append((before, after, move, count, net, count / ns if ns else float("nan")))
        return sorted_table(("from_type", "to_type", "move", "count", "net", "rate"), rows)


def network_of(table: Arrays) -> Network:
    """From the table of transitions, less those from a type to itself."""
    counts: Counter[tuple[str, str]] = Counter()
    busy: Counter[str] = Counter()
    columns = (table[key].tolist() for key in ("from_type", "to_type", "count"))
    for before, after, count in zip(*columns, strict=True):
        if before != after:
            counts[before, after] += count
            busy.update({before: count, after: count})
    types = sorted(dict(busy.most_common(_MOST_TYPES)), key=lambda x: (topology_of(x).vertices, x))
    flows = []
    for first, second in ((a, b) for i, a in enumerate(types) for b in types[i + 1 :]):
        forth, back = counts[first, second], counts[second, first]
        ends = (first, second) if forth >= back else (second, first)
        flows += [(*ends, abs(forth - back), forth + back)] if forth + back else []
    caption = "Arrows are the net flows between types, and grey lines the changes both ways."
    return Network("transitions", "Transformations", caption, types if flows else [], flows)
