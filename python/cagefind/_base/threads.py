"""Python's threads, for whole frames."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Iterable
from itertools import chain, islice
from typing import TypeVar

from cagefind import _core
from cagefind._base.errors import CagefindError

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

#: Frames of up to this many waters get a thread each; threads share the work on larger ones.
SMALL_FRAME = 50_000
#: With more threads, the one that keeps the order does nothing else, since all the others would
#: wait for it.
FEW_THREADS = 4


def map_in_order(
    function: Callable[[_Item], _Result], items: Iterable[_Item], threads: int
) -> Generator[_Result, None, None]:
    """Like map, on threads. Taking the next items overlaps with the work on earlier ones.

    Of a few threads, the caller's is one: it takes the items, and works when it would have to wait.
    One thread more than there are CPUs would be put aside while it held the GIL.
    """
    remaining = iter(items)
    first = list(islice(remaining, 1))
    remaining = chain(first, remaining)
    if threads == 1 or not first:
        yield from map(function, remaining)
        return
    import threading
    from concurrent.futures import Future, ThreadPoolExecutor

    workers: set[int] = set()
    helps = threads <= FEW_THREADS
    pool = ThreadPoolExecutor(
        threads - helps, initializer=lambda: workers.add(threading.get_ident())
    )
    pending: deque[tuple[_Item, Future[_Result]]] = deque()

    def take_over() -> bool:
        """Does the oldest item that no worker has begun, if there is one."""
        for place, (item, queued) in enumerate(pending):
            if queued.cancel():
                future: Future[_Result] = Future()
                try:
                    future.set_result(function(item))
                except Exception as error:  # raised in its turn
                    future.set_exception(error)
                pending[place] = item, future
                return True
        return False

    def results(leaving: int) -> Generator[_Result, None, None]:
        while pending and (len(pending) > leaving or pending[0][1].done()):
            if pending[0][1].done() or not (helps and take_over()):
                yield pending.popleft()[1].result()

    failure = None
    try:
        while True:
            try:
                item = next(remaining)
            except StopIteration:
                break
            except CagefindError as error:  # the items before a bad one still count
                failure = error
                break
            pending.append((item, pool.submit(function, item)))
            yield from results(threads + max(threads // 4, min(threads, FEW_THREADS)))
        yield from results(0)
        if failure:
            raise failure
    finally:
        _core.cancelled_threads.update(workers)
        pool.shutdown(cancel_futures=True)
        _core.cancelled_threads.difference_update(workers)


def threads_within(waters: int, threads: int) -> int:
    """The number of a run's threads that work on one frame."""
    return threads if waters > SMALL_FRAME else 1
