"""Some of the frames of a store: a slice of Results, or the frames from -b to -e."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from cagefind._base.errors import CagefindError
from cagefind._base.records import Record, Records
from cagefind._input.timing import Timing
from cagefind._run.series import read_series
from cagefind._run.store import Batch, KeptFrames, Store
from cagefind._search.cages import Cages


class PartOfStore(Store):
    """Some frames of a store. Lives run on beyond them, so only a window has those."""

    def __init__(self, whole: Store, key: slice, is_window: bool = False) -> None:
        super().__init__(whole.run, whole.threads)
        self._chosen: range = getattr(whole, "_chosen", range(len(whole)))[key]
        self._whole: Store = getattr(whole, "_whole", whole)
        self.folder, self._is_window = whole.folder, is_window

    def __len__(self) -> int:
        return len(self._chosen)

    @property
    def tracks(self) -> bool:
        return self._is_window and self._whole.tracks

    def record(self, place: int) -> Record:
        return self._whole.record(self._chosen[place])

    def each_records(self) -> Iterator[Records]:
        return self._whole.records_at(self._chosen)

    def map_records(self, function: Callable[[Records], Any]) -> Iterator[Any]:
        return map(function, self.each_records())

    def batches(self, with_events: bool, window: range | None = None) -> Iterator[Batch]:
        if with_events and not self._is_window:
            raise CagefindError(
                "the tables of lives and stays are of the whole run, not of a slice"
            )
        if with_events:
            return self._whole.batches(True, self._chosen)
        each = self.each_records() if self._chosen else [Records.from_dicts([])]
        return (Batch(records, None) for records in each)

    def cages(self, place: int) -> Cages:
        return self._whole.cages(self._chosen[place])

    def kept_frames(self, places: range, keys: list[str]) -> Iterator[KeptFrames]:
        return self._whole.kept_frames(self._chosen[places.start : places.stop], keys)

    def kept(self) -> Sequence[int]:
        kept = self._whole.kept()
        return [place for place, own in enumerate(self._chosen) if own in kept]


def window_of(store: Store, timing: Timing) -> Store:
    """The frames from `b` to `e`, as a run of their own."""
    if not timing.has_window:
        return store
    places = timing.window(read_series(store, ["time"])["time"])
    return PartOfStore(store, slice(places.start, places.stop), is_window=True)
