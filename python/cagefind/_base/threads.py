"""Python's threads, for whole frames."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Iterable
from itertools import chain, islice
from typing import TYPE_CHECKING, TypeVar

from cagefind._base.errors import CagefindError

if TYPE_CHECKING:
    from cagefind._base.workers import Task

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
    from cagefind._base.workers import Workers

    helps = threads <= FEW_THREADS
    workers = Workers(threads - helps)
    pending: deque[Task[_Result]] = deque()

    def results(leaving: int) -> Generator[_Result, None, None]:
        while pending and (len(pending) > leaving or pending[0].is_done()):
            if pending[0].is_done() or not (helps and workers.help()):
                yield pending.popleft().result()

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
            pending.append(workers.submit(function, item))
            yield from results(threads + max(threads // 4, min(threads, FEW_THREADS)))
        yield from results(0)
        if failure:
            raise failure
    finally:
        workers.cancel()


def threads_within(waters: int, threads: int) -> int:
    """The number of a run's threads that work on one frame."""
    return threads if waters > SMALL_FRAME else 1
