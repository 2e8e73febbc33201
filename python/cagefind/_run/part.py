"""Some of the frames of a store, for a slice of Results."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from cagefind._base.errors import CagefindError
from cagefind._base.records import Record, Records
from cagefind._run.store import Batch, Store
from cagefind._search.cages import Cages


class PartOfStore(Store):
    """It has each frame's numbers, but not the lives of cages, which run on beyond its frames."""

    def __init__(self, whole: Store, key: slice) -> None:
        super().__init__(whole.run, whole.threads)
        self._chosen: range = (
            whole._chosen if isinstance(whole, PartOfStore) else range(len(whole))
        )[key]
        self._whole: Store = whole._whole if isinstance(whole, PartOfStore) else whole
        self.folder = whole.folder

    def __len__(self) -> int:
        return len(self._chosen)

    @property
    def tracks(self) -> bool:
        return False

    def record(self, place: int) -> Record:
        return self._whole.record(self._chosen[place])

    def each_records(self) -> Iterator[Records]:
        return self._whole.records_at(self._chosen)

    def batches(self, with_events: bool) -> Iterator[Batch]:
        if with_events:
            raise CagefindError(
                "the tables of lives and stays are of the whole run, not of a slice"
            )
        for records in self.each_records() if self._chosen else [Records.from_dicts([])]:
            yield Batch(records, None)

    def cages(self, place: int) -> Cages:
        return self._whole.cages(self._chosen[place])

    def kept(self) -> Sequence[int]:
        kept = self._whole.kept()
        return [place for place, own in enumerate(self._chosen) if own in kept]
