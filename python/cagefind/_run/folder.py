"""Writes a results folder so that a kill at any moment leaves it sound."""

from __future__ import annotations

import errno
import json
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import IO, Any

from cagefind._base.errors import CagefindError, warn
from cagefind._run.analyser import Survey
from cagefind._run.chunks import chunk_name, list_chunks, read_chunk, write_chunk
from cagefind._run.results import Results
from cagefind._run.store import FolderStore, read_run, table_names
from cagefind._view.report import is_report

_LOCK, _PARTIAL = ".lock", ".partial"
_FRAMES_A_CHUNK, _WATERS_A_CHUNK = 100, 100_000
# What may differ when a run is resumed, since the frames' checksums or nothing depend on it.
_FREE_TO_CHANGE = ("block_size", "files", "topology", "guest_files", "stop")


class Folder:
    """Holds the folder's lock from its making until `close`."""

    def __init__(
        self, path: str, run: dict[str, Any], overwrite: bool, resume: bool, threads: int
    ) -> None:
        if overwrite and resume:
            raise CagefindError("a run cannot both resume and overwrite")
        self.path, self.run, self._threads = path, run, threads
        self._chunks = os.path.join(path, "chunks")
        self._pending: list[Survey] = []
        self._first = 0  # the place in the run of the first pending frame
        self._unsaved = False
        self.started = False
        #: The frames that an earlier run has done.
        self.earlier: FolderStore | None = None
        self._made = not os.path.lexists(path)
        with self._writing():
            self._check(overwrite, resume)  # before the lock, so that a refusal leaves no trace
            os.makedirs(path, exist_ok=True)
            self._lock = _lock(path)
        try:
            self._check(overwrite, resume)
            if resume and self._has("run.json"):
                self._resume()
        except BaseException:
            self._lock.close()
            raise

    def _has(self, name: str) -> bool:
        return os.path.lexists(os.path.join(self.path, name))

    def _check(self, overwrite: bool, resume: bool) -> None:
        if os.path.lexists(self.path) and not os.path.isdir(self.path):
            raise CagefindError(f"{self.path} is a file, and results need a folder")
        names = os.listdir(self.path) if os.path.isdir(self.path) else []
        if all(name == _LOCK or name.endswith(_PARTIAL) for name in names):
            return
        if not overwrite and not (resume and "run.json" in names):
            if _LOCK in names and not hasattr(self, "_lock"):
                _lock(self.path).close()  # a run in progress is the better thing to report
            remedy = "--resume to continue it, or " * ("run.json" in names)
            raise CagefindError(
                f"{self.path} is not empty; pass {remedy}--overwrite, or choose another"
            )
        ours = self._own_files()
        for name in _file_names(self.run):
            if name in names and name not in ours and overwrite:
                raise CagefindError(
                    f"{os.path.join(self.path, name)} is not cagefind's; move it away"
                )
        if list_chunks(self._chunks) and not ours:
            raise CagefindError(f"{self._chunks} has files of no known run; move them away")

    def _own_files(self) -> list[str]:
        return _file_names(read_run(self.path)) if self._has("run.json") else []

    def _resume(self) -> None:
        earlier = FolderStore(self.path)
        for part in ("settings", "input"):
            for name, value in self.run[part].items():
                before = earlier.run[part].get(name, value)
                if name not in _FREE_TO_CHANGE and before != value:
                    raise CagefindError(
                        f"cannot resume {self.path}: it was run with {name} {before}, not {value}"
                    )
        self.earlier = earlier
        self.run["found"] = earlier.run.get("found")
        if earlier.chunks:
            # The last chunk is filled up, so that the folder ends as an unbroken run's would.
            self._first, last = earlier.chunks[-1]
            self._pending = read_chunk(last)

    def add(self, survey: Survey) -> None:
        with self._writing():
            if not self.started:
                self.start()
            if self._is_full():
                self._first += len(self._pending)
                self._pending = []
            self._pending.append(survey._replace(cages=None))
            self._unsaved = True
            if self._is_full():
                self._save_chunk()

    def start(self) -> None:
        """Old results go only now that the new input has given a frame."""
        if self.earlier is None and self._has("run.json"):
            stale = self._own_files()
            self._write_run(read_run(self.path) | {"frames": 0, "complete": False})
            for _, path in reversed(list_chunks(self._chunks)):
                os.remove(path)
            for name in filter(self._has, {*stale, "report.html"} - {"run.json"}):
                path = os.path.join(self.path, name)
                if name != "report.html" or is_report(path):
                    os.remove(path)
        frames = 0 if self.earlier is None else self.earlier.run["frames"]
        self._write_run(self.run | {"frames": frames, "complete": False})
        os.makedirs(self._chunks, exist_ok=True)
        self.started = True

    def _is_full(self) -> bool:
        waters = sum(survey.record["waters"] for survey in self._pending)
        return len(self._pending) >= _FRAMES_A_CHUNK or waters >= _WATERS_A_CHUNK

    def _save_chunk(self) -> None:
        with self._replacing(os.path.join(self._chunks, chunk_name(self._first)), "wb") as file:
            write_chunk(file, self._pending)
        self._unsaved = False

    def finish(self, complete: bool, most_frames: int = sys.maxsize) -> None:
        """Saves the frames in hand, and writes the tables unless they cover over `most_frames`."""
        with self._writing():
            if complete and not self.started:
                self.start()
            if self._unsaved:
                self._save_chunk()
            if not self.started or self._first + len(self._pending) > most_frames:
                return
            results = Results(FolderStore(self.path, self._threads))
            with ExitStack() as files:
                results._write_tables(
                    lambda name: files.enter_context(
                        self._replacing(os.path.join(self.path, f"{name}.csv"), "w")
                    )
                )
            self._write_run(self.run | {"frames": len(results), "complete": complete})

    def close(self) -> None:
        if self._made and not self.started:
            with suppress(OSError):
                os.remove(os.path.join(self.path, _LOCK))
                os.rmdir(self.path)
        self._lock.close()

    def _write_run(self, run: dict[str, Any]) -> None:
        with self._replacing(os.path.join(self.path, "run.json"), "w") as file:
            json.dump(run, file, indent=2)
            file.write("\n")

    @contextmanager
    def _replacing(self, path: str, mode: str) -> Iterator[IO[Any]]:
        """The file appears whole, by a rename, or not at all."""
        text: dict[str, Any] = {} if "b" in mode else {"encoding": "utf-8", "newline": ""}
        try:
            with open(path + _PARTIAL, mode, **text) as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            os.replace(path + _PARTIAL, path)
        except BaseException:
            with suppress(OSError):
                os.remove(path + _PARTIAL)
            raise

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
            remedy = "; make room on the disk, then run again with --resume" * full
            raise CagefindError(f"cannot write to {self.path}: {error.strerror}{remedy}") from None


def _file_names(run: dict[str, Any]) -> list[str]:
    return ["run.json", *(f"{name}.csv" for name in table_names(run["settings"]))]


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
    return file
