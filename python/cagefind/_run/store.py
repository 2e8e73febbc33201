"""Where results are read from: a results folder, or memory."""

from __future__ import annotations

import json
import os
import sys
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from copy import copy
from itertools import groupby
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from cagefind import _core
from cagefind._base.arrays import Arrays, offsets_of
from cagefind._base.cached import cached_property
from cagefind._base.errors import CagefindError, DamagedError
from cagefind._base.frame import Frame
from cagefind._base.records import Record, Records
from cagefind._base.threads import map_in_order, threads_within
from cagefind._measures.measure import Events
from cagefind._measures.table import measures_of
from cagefind._run import chunks, old_formats
from cagefind._run.archives import list_chunks, naming_damage, read_archive, remedy
from cagefind._run.collector import Collector, NewChunk
from cagefind._run.settings import Settings, settings_of
from cagefind._search.cages import Cages

if TYPE_CHECKING:
    from cagefind._run.out_of_core.large_frame import LargeFrame

#: Raise it, and add a fixture, whenever an older release would misread a folder.
FORMAT = 3

# Tables are a few percent of the work, and each thread holds a chunk or two.
_MOST_TABLE_THREADS = 16
_Result = TypeVar("_Result")

_OF_RECORDS = chunks.OF_RECORDS | old_formats.MARKS
_OF_TABLES = _OF_RECORDS | chunks.OF_EVENTS | chunks.OF_TRACKER | chunks.OF_GROUPS
_NO_CAGES = "the cages themselves are kept only in a folder; pass output= to analyze"


class Batch(NamedTuple):
    """What tables are made from, for the frames of one chunk."""

    records: Records
    events: Events | None


class KeptFrames(NamedTuple):
    """Some frames of one chunk whose cages were kept."""

    records: Records
    stored: chunks.StoredCages
    #: Their places in the chunk.
    places: list[int]
    #: The chunk's file.
    name: str


class Store:
    """The chunks of a run, and its description as run.json has it."""

    def __init__(self, run: dict[str, Any], threads: int) -> None:
        self.run, self.threads = run, threads
        #: The results folder, if they are in one.
        self.folder: str | None = None
        #: For each chunk, the place in the run of its first frame.
        self._firsts: list[int] = []
        self._count = 0
        self._latest: tuple[int, Records] | None = None
        #: Whether a folder's damaged chunk, and any after it, have been left out.
        self.is_cut_short = False

    def __len__(self) -> int:
        return self._count

    @property
    def tracks(self) -> bool:
        return any(measure.tracks for measure in measures_of(self.run["settings"]))

    def name_of(self, chunk: int) -> str:
        raise NotImplementedError

    def _arrays(self, chunk: int, names: frozenset[str] | None) -> Arrays:
        """A chunk's arrays: at least the ones among `names`, and all for None."""
        raise NotImplementedError

    def cages(self, place: int) -> Cages:
        raise CagefindError(_NO_CAGES)

    def kept_frames(self, places: range, keys: list[str]) -> Iterator[KeptFrames]:
        """The frames at some places that have their cages, for a table with these columns."""
        raise CagefindError(_NO_CAGES)

    def kept(self) -> Sequence[int]:
        """The places of the frames whose cages `cages` can give."""
        return range(0)

    def record(self, place: int) -> Record:
        chunk, row = self._locate(place)
        latest = self._latest
        if latest is None or latest[0] != chunk:
            latest = self._latest = chunk, self._records(chunk, self._arrays(chunk, _OF_RECORDS), 0)
        self._check_length(chunk, latest[1], row + 1)
        return latest[1][row]

    def each_records(self) -> Iterator[Records]:
        return self.map_records(lambda records: records)

    def map_records(self, function: Callable[[Records], _Result]) -> Iterator[_Result]:
        """A function of each chunk's records, which workers read and call it on."""

        def work(chunk: int) -> _Result:
            return function(self._records(chunk, self._arrays(chunk, _OF_RECORDS)))

        return self._map_chunks(work)

    def _map_chunks(self, work: Callable[[int], _Result]) -> Iterator[_Result]:
        count = len(self._firsts)
        threads = min(self.threads, _MOST_TABLE_THREADS, count // 4 + 1)
        return map_in_order(work, range(count), threads)

    def records_at(self, places: range) -> Iterator[Records]:
        for chunk, found in groupby(map(self._locate, places), key=lambda pair: pair[0]):
            rows = [row for _, row in found]
            yield self._records(chunk, self._arrays(chunk, _OF_RECORDS), max(rows) + 1).take(rows)

    def batches(self, with_events: bool, window: range | None = None) -> Iterator[Batch]:
        """One at least. With events, the last is `cut_off`, and a `window` is taken for a run."""
        if not with_events:
            each = self.each_records() if self._firsts else [Records.from_dicts([])]
            yield from (Batch(records, None) for records in each)
            return
        clock, n_identities = _core.Clock(), 0
        arrays: Arrays | None = None
        for chunk, (records, arrays) in enumerate(self._tracked(window)):
            if window is not None:
                records, arrays = _in_window(records, arrays, window, self._firsts[chunk])
            n_identities += len(arrays["identity_sizes"])
            events = chunks.events_in(arrays, records, clock)
            yield self._checked(Batch(records, events), chunk, n_identities)
        last = self._cut_off(arrays, clock, window)
        yield self._checked(last, len(self._firsts) - 1, n_identities)

    def cut_off(self, clock: _core.Clock) -> Batch:
        """No frames, and the events that the end of the run cuts off. It must be of this format."""
        return self._cut_off(self._arrays(len(self._firsts) - 1, _OF_TABLES), clock, None)

    def _cut_off(self, state: Arrays | None, clock: _core.Clock, window: range | None) -> Batch:
        with naming_damage(self.name_of(len(self._firsts) - 1) if state else ""):
            tracker, none = self._tracker(state), Records.from_dicts([])
            last = self._places(len(self._firsts) - 1) if self._firsts else range(0)
            found = _core.read_events(tracker.cut_off() | tracker.state(), last, window)
        return Batch(none, chunks.events_in(found, none, clock))

    def _checked(self, batch: Batch, chunk: int, n_identities: int) -> Batch:
        """The one check of events that needs the chunks before."""
        if batch.events and batch.events.lives["identity"].max(initial=-1) >= n_identities:
            with naming_damage(self.name_of(chunk)):
                raise DamagedError("its events do not fit its frames")
        return batch

    def hand_over(self, collector: Collector) -> None:
        """Makes a collector carry on from its last frame."""
        tracker = self._last_tracker() if self.tracks else None
        last = self._arrays(len(self._firsts) - 1, _OF_TABLES)
        with naming_damage(self.folder or ""):
            groups = _core.GroupTracker(last) if last.keys() >= chunks.OF_GROUPS else None
            collector.resume(len(self), tracker, groups, self._last_chunk())

    def _last_chunk(self) -> Arrays | None:
        """All its arrays, if more frames can be added to it."""
        return None

    def _last_tracker(self) -> _core.Tracker:
        """The tracker as the last frame left it."""
        names = _OF_TABLES - _OF_RECORDS
        events = [{n: arrays[n] for n in names & arrays.keys()} for _, arrays in self._tracked()]
        with naming_damage(self.name_of(len(events) - 1) if events else ""):
            tracker = self._tracker(events[-1] if events else None)
            for arrays in events:
                tracker.remember(arrays)
        return tracker

    def _tracked(self, window: range | None = None) -> Iterator[tuple[Records, Arrays]]:
        """Each chunk's records and checked events, and for the last one the tracker's state."""
        convert, last = old_formats.EventConverter(self.run["settings"]), len(self._firsts) - 1

        def checked(chunk: int, arrays: Arrays) -> Arrays:
            with naming_damage(self.name_of(chunk)):
                return arrays | _core.read_events(arrays, self._places(chunk), window)

        def read(chunk: int) -> tuple[Records, Arrays]:
            names = _OF_TABLES if chunk == last else _OF_RECORDS | chunks.OF_EVENTS
            arrays = self._arrays(chunk, names)
            records = self._records(chunk, arrays)
            return records, arrays if old_formats.is_old(arrays) else checked(chunk, arrays)

        for chunk, (records, arrays) in enumerate(self._map_chunks(read)):
            if old_formats.is_old(arrays):  # which must be converted in order
                with naming_damage(self.name_of(chunk)):
                    arrays = convert(self._arrays(chunk, None), records)
                arrays = checked(chunk, arrays)
            yield records, arrays

    def _tracker(self, state: Arrays | None) -> _core.Tracker:
        return _core.Tracker(self.run["settings"]["gap"], state)

    def _records(self, chunk: int, arrays: Arrays, needed: int | None = None) -> Records:
        """A chunk's records: at least so many, and by default all up to the next chunk."""
        with naming_damage(self.name_of(chunk)):
            records = old_formats.records_in(arrays)
            if len(records) > len(self._places(chunk)):
                raise DamagedError("it overlaps the chunk after it")
        self._check_length(chunk, records, len(self._places(chunk)) if needed is None else needed)
        return records

    def _check_length(self, chunk: int, records: Records, needed: int) -> None:
        if len(records) < needed:
            raise CagefindError(
                f"{self.folder} is damaged: the chunk after {self.name_of(chunk)} is missing"
                + remedy(self._firsts[chunk] + len(records))
            )

    def _places(self, chunk: int) -> range:
        is_last = chunk + 1 == len(self._firsts)
        return range(self._firsts[chunk], self._count if is_last else self._firsts[chunk + 1])

    def _locate(self, place: int) -> tuple[int, int]:
        """A frame's chunk, and its place in that."""
        chunk = bisect_right(self._firsts, place) - 1
        return chunk, place - self._firsts[chunk]


class MemoryStore(Store):
    def __init__(self) -> None:
        super().__init__({}, 1)
        self._chunks: list[Arrays] = []

    @staticmethod
    def copy_of(folder: Store) -> MemoryStore:
        """A folder's frames, without their cages."""
        own = MemoryStore()
        own.run, own._firsts, own._count = folder.run, [*folder._firsts], len(folder)
        for chunk in range(len(own._firsts)):
            arrays = folder._arrays(chunk, _OF_TABLES)
            own._chunks.append(
                folder._arrays(chunk, None) if old_formats.is_old(arrays) else arrays
            )
        return own

    def save(self, chunk: NewChunk) -> None:
        if self._chunks:  # only the last state of the tracker is ever needed
            stale = (chunks.OF_TRACKER | chunks.OF_GROUPS) - chunks.OF_EVENTS
            self._chunks[-1] = {n: a for n, a in self._chunks[-1].items() if n not in stale}
        self._chunks.append({n: array for n, array in chunk.arrays.items() if n in _OF_TABLES})
        self._firsts.append(chunk.first)
        self._count = chunk.first + len(chunk.arrays["checksums"])

    def snapshot(self) -> MemoryStore:
        """A copy that later chunks do not change."""
        other = copy(self)
        other.run, other._chunks, other._firsts = {**self.run}, [*self._chunks], [*self._firsts]
        return other

    def name_of(self, chunk: int) -> str:
        return "a result in memory"

    def _arrays(self, chunk: int, names: frozenset[str] | None) -> Arrays:
        return self._chunks[chunk]


class FolderStore(Store):
    """The frames that the folder has when this is made. Each chunk may be of any format.

    Damage is reported when its frames are asked for. With `only_sound`, all chunks are checked at
    once, and it ends before the first that is damaged or missing, or that passes `most` frames.
    """

    def __init__(
        self, path: str, threads: int = 1, only_sound: bool = False, most: int = sys.maxsize
    ) -> None:
        super().__init__(read_run(path), threads)
        self.path = self.folder = path
        listed = list_chunks(os.path.abspath(os.path.join(path, "chunks")))
        n_sound = _count_sound(listed, threads, most) if only_sound else len(listed)
        #: The chunks after the sound ones, each with the place of its first frame.
        listed, self.set_aside = listed[:n_sound], listed[n_sound:]
        self._firsts, self._paths = [first for first, _ in listed], [name for _, name in listed]
        self._stored: tuple[int, chunks.StoredCages | old_formats.FirstCages] | None = None
        #: Read now, since a run that is still going may add to the last chunk.
        self._last: Arrays = {}
        if listed:
            self._count = self._firsts[-1] + 1
            with suppress(CagefindError) if len(listed) > 1 else naming_damage(self._paths[-1]):
                last = _read_chunk(self._paths[-1], _OF_TABLES)
                self._count, self._last = self._firsts[-1] + len(old_formats.records_in(last)), last
        if only_sound:
            self.is_cut_short = bool(self.set_aside) or self._count < self.run["frames"]
            return
        self._count = max(self._count, self.run["frames"])
        if self._count and self._firsts[:1] != [0]:
            raise CagefindError(f"{path} is damaged: its first chunk is missing{remedy(0)}")

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_stored": None, "_latest": None}

    def name_of(self, chunk: int) -> str:
        return self._paths[chunk]

    def _arrays(self, chunk: int, names: frozenset[str] | None) -> Arrays:
        if names and names <= _OF_TABLES and chunk + 1 == len(self._paths) and self._last:
            return self._last
        return _read_chunk(self._paths[chunk], names)

    def cages(self, place: int) -> Cages:
        (chunk, row), record = self._locate(place), self.record(place)
        stored = self._stored_cages(chunk)
        if row not in stored:
            raise CagefindError(
                f"the cages of frame {record['frame']} were not kept, only their counts"
            )
        with naming_damage(self._paths[chunk]):
            threads = threads_within(record["waters"], self.threads)
            return stored.restore(row, record, threads)

    def kept_frames(self, places: range, keys: list[str]) -> Iterator[KeptFrames]:
        again = old_formats.Reanalysis(self.run, keys, self._kept_in, self.threads)
        for chunk, found in groupby(map(self._locate, places), key=lambda pair: pair[0]):
            arrays, stored = self._arrays(chunk, _OF_RECORDS), self._stored_cages(chunk)
            if rows := [row for _, row in found if row in stored]:
                own: Any = again(chunk) if old_formats.is_old(arrays) else stored
                yield KeptFrames(
                    self._records(chunk, arrays).take(rows), own, rows, self._paths[chunk]
                )

    def _kept_in(self, chunk: int) -> Iterator[tuple[int, Record, Cages]]:
        """The frames of a chunk that have their cages, each with its place in the chunk."""
        for row, place in enumerate(self._places(chunk)):
            if row in self._stored_cages(chunk):
                yield row, self.record(place), self.cages(place)

    @cached_property
    def settings(self) -> Settings:
        return settings_of(self.run)

    def has_all_cages(self, place: int) -> bool:
        """Whether a frame is stored with the cages that are not in the run's zone too."""
        chunk, zone = self._locate(place)[0], self.settings.search.within
        return not (zone and old_formats.is_old(self._arrays(chunk, old_formats.MARKS)))

    def kept(self) -> range:
        has_cages = len(self) > 0 and 0 in self._stored_cages(0)
        return range(0, len(self) if has_cages else 0, self.run["settings"]["keep_every"])

    def _stored_cages(self, chunk: int) -> chunks.StoredCages | old_formats.FirstCages:
        stored = self._stored
        if stored is None or stored[0] != chunk:
            arrays = self._arrays(chunk, None)
            with naming_damage(self._paths[chunk]):
                stored = self._stored = chunk, old_formats.stored_cages(arrays, self.settings)
        return stored[1]

    def was_run_on(self, place: int, frame: Frame | LargeFrame) -> bool:
        chunk, row = self._locate(place)
        self.record(place)  # which reports a missing chunk
        return is_frame_of(self._paths[chunk], row, frame)

    @property
    def has_first_format(self) -> bool:
        return bool(self._paths) and old_formats.is_first(self._arrays(0, old_formats.MARKS))

    def _last_chunk(self) -> Arrays | None:
        can_grow = self._paths and not old_formats.is_old(self._last)
        return _read_chunk(self._paths[-1]) if can_grow else None


def _in_window(
    records: Records, arrays: Arrays, window: range, first: int
) -> tuple[Records, Arrays]:
    """A chunk's records and transitions in a window. `first` is the place of its first frame."""
    start, stop = window.start - first, window.stop - first
    ends = offsets_of(records.column("lifetimes", "transitions", absent=0).astype(int))
    own = slice(*ends.take([start + 1, stop], mode="clip"))
    return records.between(start, stop), arrays | {"transitions": arrays["transitions"][own]}


def is_frame_of(path: str, row: int, frame: Frame | LargeFrame) -> bool:
    """Whether a row of a chunk was made from a frame."""
    arrays = _read_chunk(path, old_formats.MARKS | {"checksums", "checksum", "layouts"})
    with naming_damage(path):
        stored, own = old_formats.checksums_of(arrays, frame)
    return stored[row : row + 1] == [own]


def _count_sound(listed: list[tuple[int, str]], threads: int, most: int) -> int:
    """The chunks from the first on that can be read whole, and that follow one another."""

    def length(path: str) -> int | None:
        with suppress(CagefindError):
            return len(old_formats.records_in(_read_chunk(path)))
        if not os.access(path, os.R_OK):
            raise CagefindError(f"cannot read {path}")
        return None

    end, paths = 0, [path for _, path in listed]
    with closing(map_in_order(length, paths, min(threads, _MOST_TABLE_THREADS))) as lengths:
        for number, ((first, _), count) in enumerate(zip(listed, lengths, strict=True)):
            if count is None or first != end or end + count > most:
                return number
            end += count
    return len(listed)


def _read_chunk(path: str, names: frozenset[str] | None = None) -> Arrays:
    with naming_damage(path):
        return chunks.from_folder(read_archive(path, names))


def read_run(folder: str) -> dict[str, Any]:
    path = os.path.join(folder, "run.json")
    if not os.path.isfile(path):
        raise CagefindError(f"{folder} is not a results folder: it has no run.json")
    try:
        with open(path, encoding="utf-8") as file:
            run: dict[str, Any] = json.load(file)
        if run["program"] != "cagefind":
            raise ValueError("it is another program's")
        if run["format"] > FORMAT:
            raise CagefindError(
                f"{folder} has format {run['format']}, from cagefind {run['version']}; "
                f"this version reads up to format {FORMAT}, so upgrade it"
            )
        if not _makes_sense(run):
            raise ValueError("its settings make no sense")
        run = old_formats.upgraded_run(run)
    except OSError as error:
        raise CagefindError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, LookupError, TypeError) as error:
        raise CagefindError(f"{path} is damaged ({type(error).__name__}: {error})") from None
    return run


def _makes_sense(run: dict[str, Any]) -> bool:
    """The names of the measures become those of files."""
    settings = run["settings"]
    counts = (run["frames"], settings["gap"], settings["keep_every"] - 1)
    return (
        all(isinstance(count, int) and 0 <= count < 2**62 for count in counts)
        and all(isinstance(part, dict) for part in (run["input"], run["found"] or {}))
        and isinstance(run["complete"], bool)
        and isinstance(run.get("warnings", []), list)
        and all(map(str.isidentifier, settings["measures"]))
        and isinstance(settings["method"], str)
        and all(isinstance(each["from"], int) and each["method"] for each in run.get("methods", []))
        and 0 < settings["cutoff"] <= 1000
    )
