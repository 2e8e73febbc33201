"""Frames on threads: the order of results and errors, and what is left running."""

import subprocess
import sys
import threading
import time

import pytest

from cagefind import CagefindError
from cagefind._base.threads import map_in_order


def uneven_square(number):
    time.sleep(0.001 * (number * 7 % 4))
    return number * number


@pytest.mark.parametrize("threads", [1, 2, 5])
@pytest.mark.parametrize("count", [0, 1, 3, 40])
def test_each_item_is_done_once_and_comes_in_order(threads, count):
    seen = []
    results = map_in_order(lambda n: seen.append(n) or uneven_square(n), range(count), threads)
    assert list(results) == [n * n for n in range(count)]
    assert sorted(seen) == list(range(count))


@pytest.mark.parametrize("threads", [2, 4])
def test_as_many_items_as_threads_run_at_once(threads):
    everyone = threading.Barrier(threads, timeout=60)
    arrivals = map_in_order(lambda _: everyone.wait(), range(threads), threads)
    assert sorted(arrivals) == list(range(threads))


@pytest.mark.parametrize("threads", [1, 2, 5])
@pytest.mark.parametrize("bad", [0, 1, 2, 17])
def test_the_first_error_comes_after_all_that_precede_it(threads, bad):
    def fails_late(number):
        if number >= bad:
            raise CagefindError(f"item {number}")
        return uneven_square(number)

    def ends_badly():
        yield from range(bad)
        raise CagefindError(f"item {bad}")

    for items in (range(30), ends_badly()):
        results, before = [], set(threading.enumerate())
        with pytest.raises(CagefindError, match=f"item {bad}$"):
            for result in map_in_order(fails_late, items, threads):
                results.append(result)
        assert results == [n * n for n in range(bad)]
        assert set(threading.enumerate()) <= before


def test_a_slow_item_does_not_let_the_input_pile_up():
    taken = []
    items = (taken.append(n) or n for n in range(1000))
    results = map_in_order(lambda n: time.sleep(0.2 * (n == 0)), items, 2)
    next(results)
    results.close()
    assert len(taken) < 10


def test_python_leaves_although_results_were_not_taken():
    script = (
        "from cagefind._base.threads import map_in_order\n"
        "left = map_in_order(abs, range(100), 8)\n"
        "print(next(left))\n"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60)
    assert (done.returncode, done.stdout.strip(), done.stderr) == (0, b"0", b"")
