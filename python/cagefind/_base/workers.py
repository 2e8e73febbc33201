"""A pool of threads. Unlike the one in concurrent.futures, it runs hardly any Python for a task,
which on a whole node would keep all the others waiting for the GIL."""

from __future__ import annotations

import threading
import weakref
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, Generic, TypeVar

from cagefind import _core

_Result = TypeVar("_Result")


class Task(Generic[_Result]):
    """One thread may ask for its result."""

    def __init__(self, function: Callable[..., _Result], arguments: tuple[Any, ...]) -> None:
        self._call: Any = function, arguments
        self._error: BaseException | None = None
        self._pending = threading.Lock()
        self._pending.acquire()

    def run(self, caught: type[BaseException]) -> None:
        (function, arguments), self._call = self._call, None
        try:
            self._result: _Result = function(*arguments)
        except caught as error:  # raised in its turn
            self._error = error
        self._pending.release()

    def is_done(self) -> bool:
        return not self._pending.locked()

    def result(self) -> _Result:
        with self._pending:
            if self._error is not None:
                raise self._error
            return self._result


_Queue = SimpleQueue[Task[Any] | None]


class Workers:
    """Up to `count` threads, which start as tasks come and stop at the latest with Python."""

    def __init__(self, count: int) -> None:
        self._count, self._queue = count, _Queue()
        self._threads: list[threading.Thread] = []
        self._stop = weakref.finalize(self, _stop, self._queue, self._threads)

    def submit(self, function: Callable[..., _Result], *arguments: Any) -> Task[_Result]:
        self._queue.put(task := Task(function, arguments))
        if len(self._threads) < self._count:
            thread = threading.Thread(target=_serve, args=(self._queue,), daemon=True)
            thread.start()
            self._threads.append(thread)
        return task

    def help(self) -> bool:
        """Does the oldest task that no worker has begun, if there is one."""
        try:
            task = self._queue.get_nowait()
        except Empty:
            return False
        assert task is not None
        task.run(Exception)
        return True

    def finish(self) -> None:
        """Waits for all the tasks."""
        self._stop()

    def cancel(self) -> None:
        """Drops the tasks that have not begun, and interrupts the others in the core."""
        with suppress(Empty):
            while True:
                self._queue.get_nowait()
        idents = {thread.ident or 0 for thread in self._threads}
        _core.cancelled_threads.update(idents)
        self._stop()
        _core.cancelled_threads.difference_update(idents)


def _serve(queue: _Queue) -> None:
    while (task := queue.get()) is not None:
        task.run(BaseException)
        del task  # or its result would stay in memory while the thread waits
    queue.put(None)  # for the next thread


def _stop(queue: _Queue, threads: list[threading.Thread]) -> None:
    queue.put(None)
    for thread in threads:
        if thread is not threading.current_thread():  # the garbage collector may run on any
            thread.join()
