"""What the measures have to say about a whole run."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from cagefind._base.errors import warn
from cagefind._base.records import Records
from cagefind._measures.counts import COUNTS
from cagefind._measures.measure import Measure, Note
from cagefind._measures.table import measures_of

if TYPE_CHECKING:
    from cagefind._run.store import Store


class Review:
    def __init__(self, measures: Iterable[Measure]) -> None:
        kinds = dict.fromkeys(kind for each in (COUNTS, *measures) for kind in each.reviewers)
        self._reviewers = [kind() for kind in kinds]

    def add(self, records: Records) -> None:
        for reviewer in self._reviewers if len(records) else ():
            reviewer.add(records)

    def notes(self) -> list[Note]:
        return [note for reviewer in self._reviewers if (note := reviewer.finish())]

    def warn(self) -> None:
        for note in self.notes():
            if note.is_warning:
                warn(note.text)


def review_of(store: Store) -> Review:
    """The review of all the frames in a store."""
    review = Review(measures_of(store.run["settings"]))
    for records in store.each_records():
        review.add(records)
    return review


def notes_on(store: Store) -> list[str]:
    return [note.text for note in review_of(store).notes()]
