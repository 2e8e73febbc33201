"""Writes a results folder so that a kill at any moment leaves it sound."""

from __future__ import annotations

import errno
import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, TYPE_CHECKING, Any
from weakref import WeakSet

from cagefind._base.errors import CagefindError, warn
from cagefind._base.files import PARTIAL, renaming
from cagefind._input.timing import Timing
from cagefind._measures.table import table_names
from cagefind._run import series
from cagefind._run.archives import chunk_name, list_chunks, write_archive
from cagefind._run.chunks import for_folder
from cagefind._run.collector import NewChunk
from cagefind._run.old_formats import TWO_ORIGINS, unwritten_files
from cagefind._run.store import FORMAT, FolderStore, read_run
from cagefind._run.table_files import TableFiles
from cagefind._search.methods import same_cages

if TYPE_CHECKING:
    from cagefind._base.workers import Workers

#: Where `cagefind plot` writes by default.
FIGURES = "figures"
_LOCK = ".lock"
_REPORT_SIGNATURE = b'name="generator" content="cagefind'
# How file systems say that they have no fsync.
_UNSUPPORTED = (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP)
# What may differ when a run is resumed, since the frames' checksums or nothing depend on it.
_FREE_TO_CHANGE = ("block_size", "files", "topology", "guest_files", "stop")


class Folder:
    """Other runs are locked out from its making until `close`.

    A run that resumes redoes any damaged chunk, and the ones after it, if it `can_redo` frames.
    """

    def __init__(
        self, path: str, run: dict[str, Any], overwrite: bool, resume: bool, can_redo: bool = False
    ) -> None:
        if overwrite and resume:
            raise CagefindError("a run cannot both resume and overwrite")
        self.path, self.run = path, run
        self._chunks = os.path.join(path, "chunks")
        self._is_started, self._can_sync = False, True
        #: The frames that an earlier run has done.
        self.earlier: FolderStore | None = None
        #: Each method that has run, and from which place in the run on.
        self._methods: list[dict[str, Any]] = []
        #: The chunks that have a temporary file, and whether that is whole.
        self._drafts: dict[str, bool] = {}
        #: The tables of all the chunks so far, unless the run has resumed or they have failed.
        self._tables: TableFiles | None = None
        self._made = not os.path.lexists(path)
        with self._writing():
            self._check(overwrite, resume)  # before the lock, so that a refusal leaves no trace
            os.makedirs(path, exist_ok=True)
            self._lock = _lock(path)
        try:
            self._check(overwrite, resume)
            if resume and self._has("run.json"):
                self._resume(can_redo)
        except BaseException:
            _unlock(self._lock)
            raise

    def _has(self, name: str) -> bool:
        return os.path.lexists(os.path.join(self.path, name))

    def _check(self, overwrite: bool, resume: bool) -> None:
        if os.path.lexists(self.path) and not os.path.isdir(self.path):
            raise CagefindError(f"{self.path} is a file, and results need a folder")
        names = os.listdir(self.path) if os.path.isdir(self.path) else []
        if all(name == _LOCK or name.endswith(PARTIAL) for name in names):
            return
        if not overwrite and not (resume and "run.json" in names):
            if _LOCK in names and not hasattr(self, "_lock"):
                _unlock(_lock(self.path))  # a run in progress is the better thing to report
            remedy = "--resume to continue it, or " if "run.json" in names else ""
            raise CagefindError(
                f"{self.path} is not empty; pass {remedy}--overwrite, or choose another"
            )
        ours = self._own_files()
        for name in _file_names(self.run):
            if name in names and name not in ours:
                raise CagefindError(
                    f"{os.path.join(self.path, name)} is not cagefind's; move it away"
                )
        if list_chunks(self._chunks) and not ours:
            raise CagefindError(f"{self._chunks} has files of no known run; move them away")

    def _own_files(self) -> list[str]:
        if not self._has("run.json"):
            return []
        run = read_run(self.path)
        return [name for name in _file_names(run) if name not in unwritten_files(run)]

    def _resume(self, can_redo: bool) -> None:
        earlier = FolderStore(self.path, only_sound=True)
        if earlier.is_cut_short:
            fault = (
                f"{self.path} has a damaged or missing chunk after its first {len(earlier)} frames"
            )
            if not can_redo:
                raise CagefindError(
                    f"{fault}, which can still be read; with no trajectory to redo the rest from, "
                    "go on in another folder"
                )
            warn(f"{fault}, so the rest are redone from the trajectory")
        if (halo := earlier.run["settings"]["smooth"] // 2) and len(earlier):
            # The trajectory may have grown, and with it the windows of its last frames.
            earlier = FolderStore(self.path, only_sound=True, most=len(earlier) - halo)
        # These are listed only where they were given.
        defaults = dict.fromkeys((*Timing._fields, "names", "guest_sites")) | {"cages": True}
        for part in ("settings", "input"):
            now, then = self.run[part], earlier.run[part]
            for name in now | then:
                usual = defaults.get(name, then.get(name))
                before, value = then.get(name, usual), now.get(name, usual)
                is_free = name in _FREE_TO_CHANGE or (
                    name == "method" and same_cages(before, value)
                )
                is_free |= name == "atoms" and now.get("topology") is None  # LAMMPS's may change
                if not is_free and before != value:
                    raise CagefindError(
                        f"cannot resume {self.path}: it was run with {name} {before}, not {value}"
                    )
        self.earlier = earlier
        self.run["found"] = earlier.run.get("found")
        self.run["warnings"], self._methods = earlier.run["warnings"], earlier.run["methods"]

    def start(self) -> None:
        """Called once the input has given a new frame; only then do old results go."""
        earlier, method = self.earlier, self.run["settings"]["method"]
        done = 0 if earlier is None else len(earlier)
        self._methods = [each for each in self._methods if each["from"] < done]
        if not self._methods or self._methods[-1]["method"] != method:
            self._methods.append({"from": done, "method": method})
        with self._writing():
            if earlier is None and self._has("run.json"):
                self._remove_results()
            # The format is raised before any chunk of it is written.
            frames = 0 if earlier is None else min(earlier.run["frames"], done)
            if earlier and self.run["settings"]["profile"] and earlier.has_first_format:
                warn(TWO_ORIGINS)
                self.run["warnings"] = [*dict.fromkeys([*self.run["warnings"], TWO_ORIGINS])]
            self._write_run(self._described(FORMAT, frames, complete=False))
            for name in filter(self._has, series.FITS.values()):  # they are of fewer frames
                os.remove(os.path.join(self.path, name))
            for _, path in reversed([] if earlier is None else earlier.set_aside):
                os.remove(path)
            os.makedirs(self._chunks, exist_ok=True)
        self._tables = None if done else TableFiles(self.path, self.run["settings"])
        self._is_started = True

    def _remove_results(self) -> None:
        stale = [name + ending for name in self._own_files() for ending in ("", PARTIAL)]
        self._write_run(read_run(self.path) | {"frames": 0, "complete": False})
        for _, path in reversed(list_chunks(self._chunks)):
            os.remove(path)
        for name in filter(
            self._has, {*stale, *series.FITS.values(), "report.html"} - {"run.json"}
        ):
            path = os.path.join(self.path, name)
            if name != "report.html" or is_report(path):
                os.remove(path)
        if self._has(FIGURES):  # they may be in a paper by now, so they stay
            warn(
                f"{os.path.join(self.path, FIGURES)} still shows the earlier run; "
                "`cagefind plot` draws the new one"
            )

    def draft(self, chunk: NewChunk) -> None:
        """Writes a chunk under a temporary name, on any thread. A failure is left to `save`."""
        path = os.path.join(self._chunks, chunk_name(chunk.first))
        with suppress(OSError):
            self._drafts[path] = False
            with open(path + PARTIAL, "wb") as file:
                self._write_chunk(chunk, file)
            self._drafts[path] = True

    def save(self, chunk: NewChunk, workers: Workers | None) -> None:
        """Any `workers` help with the tables, here and in `finish`."""
        path = os.path.join(self._chunks, chunk_name(chunk.first))
        with self._writing(), renaming(path) as partial:
            if not self._drafts.pop(path, False):
                with open(partial, "wb") as file:
                    self._write_chunk(chunk, file)
        self._tabulate(chunk, workers)

    def _tabulate(self, chunk: NewChunk, workers: Workers | None) -> None:
        """After any failure, the tables are left to `finish`, which reads them from the chunks."""
        tables = self._tables
        if tables is None:
            return
        try:
            if tables.n_frames == chunk.first:  # an interrupted delivery comes again
                with suppress(OSError):
                    tables.add(chunk, workers)
        finally:
            if tables.n_frames != chunk.first + len(chunk.records):
                self._drop_tables()

    def _drop_tables(self) -> None:
        tables, self._tables = self._tables, None
        if tables is not None:
            tables.close()

    def _write_chunk(self, chunk: NewChunk, file: IO[bytes]) -> None:
        write_archive(file, for_folder(chunk.arrays))
        self._sync(file)

    def finish(self, complete: bool, threads: int, workers: Workers | None) -> None:
        """Writes the tables, unless an earlier run has left them as they would be."""
        if not (self._is_started or complete):
            return
        store = FolderStore(self.path, threads)
        are_current = store.run["complete"] and all(map(self._has, self._own_files()))
        with self._writing():
            if not are_current:
                if unwritten_files(store.run):  # the files must be claimed before they exist
                    self._write_run(store.run | {"tables": table_names(self.run["settings"])})
                self._write_tables(store, workers)
            run = self._described(store.run["format"], len(store), complete)
            if are_current:  # only the files may have moved
                run = store.run | {"input": run["input"]}
            if run != store.run:
                self._write_run(run)

    def _write_tables(self, store: FolderStore, workers: Workers | None) -> None:
        if self._tables is None or self._tables.n_frames != len(store):
            self._drop_tables()
            self._tables = TableFiles(self.path, store.run["settings"])
        try:
            self._tables.finish(store, workers, self._sync)
        finally:
            self._drop_tables()

    def close(self) -> None:
        if self._lock.closed:
            return
        self._drop_tables()
        for path in self._drafts:
            with suppress(OSError):
                os.remove(path + PARTIAL)
        if self._made and not self._is_started:
            if sys.platform == "win32":  # it removes no file that is open
                self._lock.close()
            with suppress(OSError):
                os.remove(os.path.join(self.path, _LOCK))
                os.rmdir(self.path)
        _unlock(self._lock)

    def _described(self, version: int, frames: int, complete: bool) -> dict[str, Any]:
        settings = self.run["settings"] | {"method": self._methods[-1]["method"]}
        return {
            "format": version,
            **self.run,
            "settings": settings,
            "methods": self._methods,
            "tables": table_names(settings),
            "frames": frames,
            "complete": complete,
        }

    def _write_run(self, run: dict[str, Any]) -> None:
        with self._replacing(os.path.join(self.path, "run.json")) as file:
            file.write(f"{json.dumps(run, indent=2)}\n".encode())

    @contextmanager
    def _replacing(self, path: str) -> Iterator[IO[bytes]]:
        """The file appears whole, by a rename, or not at all."""
        with renaming(path) as partial, open(partial, "wb") as file:
            yield file
            self._sync(file)

    def _sync(self, file: IO[bytes]) -> None:
        file.flush()
        try:
            if self._can_sync:
                os.fsync(file.fileno())
        except OSError as error:
            if error.errno not in _UNSUPPORTED:
                raise
            self._can_sync = False
            warn(
                f"the file system of {self.path} has no fsync, so a power cut may damage the "
                "newest results"
            )

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            remedy = ""
            if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
                remedy = "; make room on the disk, then run again with --resume"
            elif isinstance(error, PermissionError) and error.filename2:
                # Windows does not replace a file that is open, as in a spreadsheet.
                name = os.path.basename(error.filename2)
                remedy = f"; close {name} if another program has it open, then use --resume"
            raise CagefindError(f"cannot write to {self.path}: {error.strerror}{remedy}") from None


def is_report(path: str) -> bool:
    """Whether cagefind wrote it, and so may replace it."""
    with open(path, "rb") as file:
        head = file.read(500)
    return _REPORT_SIGNATURE in head or not head


def _file_names(run: dict[str, Any]) -> list[str]:
    return ["run.json", series.FILE, *(f"{name}.csv" for name in table_names(run["settings"]))]


def _lock(folder: str) -> IO[bytes]:
    """The system frees the lock when its holder ends, however that happens."""
    file = open(os.path.join(folder, _LOCK), "ab")  # noqa: SIM115
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        file.close()
        raise CagefindError(f"another run is writing to {folder}") from None
    except OSError:
        warn(f"the file system of {folder} has no locks; make sure that no other run writes there")
    _held.add(file)
    return file


def _unlock(file: IO[bytes]) -> None:
    """Closing alone would leave the lock to a child that has just been forked."""
    if sys.platform != "win32":
        import fcntl

        with suppress(OSError):
            fcntl.flock(file, fcntl.LOCK_UN)
    file.close()


# A forked child shares its parent's locks for as long as it has their files open.
_held: WeakSet[IO[bytes]] = WeakSet()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: [file.close() for file in list(_held)])
