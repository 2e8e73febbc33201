"""The time axis of a trajectory: the user's times, choosing frames by time, and overlaps."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from cagefind._base import checks
from cagefind._base.arrays import Integers
from cagefind._base.errors import CagefindError, warn
from cagefind._base.light_types import NamedTuple
from cagefind._input.snapshot import Stamp

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# Times that differ by less than this share are the same, since files hold them in single precision.
_ROUNDING = 1e-7
# Of a frame, in ps, or a step, in fs. Sums of such times and their squares stay finite.
_LONGEST = 1e30


class Timing(NamedTuple):
    """The arguments of `Trajectory` that concern time, which describes them."""

    dt: float | None = None
    timestep: float | None = None
    b: float | None = None
    e: float | None = None
    drop_overlap: bool = False

    @staticmethod
    def checked(**given: Any) -> Timing:
        for name, low in {"dt": 0, "timestep": 0, "b": -math.inf, "e": -math.inf}.items():
            if given.get(name) is not None:
                given[name] = checks.number(given[name], name, low, math.inf if low else _LONGEST)
                if not low and given[name] < 1 / _LONGEST:
                    raise CagefindError(f"{name} must be at least {1 / _LONGEST:g}")
        timing = Timing(**given)
        if timing.dt and timing.timestep:
            raise CagefindError("--dt and --timestep both give the times; pass one of them")
        if timing.b is not None and timing.e is not None and timing.e < timing.b:
            raise CagefindError(f"-e {timing.e:g} is before -b {timing.b:g}")
        return timing

    @property
    def has_window(self) -> bool:
        return self.b is not None or self.e is not None

    def time_of(self, number: int, stamp: Stamp) -> float | None:
        """The time, in ps, of the frame with that number in the trajectory."""
        if self.dt is not None:
            return _tidy(number * self.dt)
        if self.timestep is None:
            return stamp.time
        if stamp.step is None:
            raise CagefindError(
                "--timestep needs step numbers, and the file has none; give the time between its "
                "frames with --dt"
            )
        return _tidy(stamp.step * self.timestep / 1000)

    def window(self, given: ArrayLike) -> range:
        """The places of the times from `b` to `e`, both included."""
        times = np.array(given, dtype=float)
        if np.isnan(times).any() or len(times) == 0:
            raise CagefindError(
                "-b and -e need times, and the frames have none; give find --dt or --timestep, "
                "or choose frames with --frames"
            )
        first = -math.inf if self.b is None else self.b - _ROUNDING * abs(self.b)
        last = math.inf if self.e is None else self.e + _ROUNDING * abs(self.e)
        inside = np.flatnonzero((first <= times) & (times <= last)).tolist()
        if not inside:
            raise CagefindError(
                f"no frame is within -b and -e; the times run from {times.min():g} to "
                f"{times.max():g} ps"
            )
        if inside[-1] - inside[0] >= len(inside):
            raise CagefindError(
                "time goes back, so -b and -e choose several stretches of frames; pass "
                "--drop-overlap"
            )
        return range(inside[0], inside[-1] + 1)


def _tidy(time: float) -> float:
    """0.3, not 0.30000000000000004."""
    return float(f"{time:.15g}")


def check_order(stamps: Sequence[Stamp], counts: list[int], names: list[str]) -> None:
    """Refuses a file that ends before the one ahead of it begins, since no restart does that."""
    ends = accumulate(counts)
    files = [
        (stamps[end - n], stamps[end - 1], name)
        for end, n, name in zip(ends, counts, names, strict=True)
        if n
    ]
    for (start, _, ahead), (_, end, name) in pairwise(files):
        if _is_before(end, start):
            raise CagefindError(
                f"the files are out of order: {name} ends before {ahead} begins, so --drop-overlap "
                "would drop frames that are not repeated; list them in the order of time"
            )


def _is_before(first: Stamp, second: Stamp) -> bool:
    """By time, or else by step."""
    known = [(a, b) for a, b in zip(first, second, strict=True) if a is not None and b is not None]
    return bool(known) and known[0][0] < known[0][1]


def without_overlap(stamps: Sequence[Stamp]) -> Integers:
    """The places of the frames that are before every later one, by time or else by step."""
    for values in zip(*stamps, strict=True):
        if None not in values and (len(stamps) == 1 or len(set(values)) > 1):
            earliest_later = np.minimum.accumulate([math.inf, *values[:0:-1]])[::-1]
            return np.flatnonzero(np.array(values) < earliest_later)
    raise CagefindError("--drop-overlap needs the frames' own times or steps, and they have none")


class OverlapWatch:
    """Warns once if time goes back from one frame that is read to a later one."""

    def __init__(self) -> None:
        self._last: tuple[int, int, Stamp] | None = None
        self._has_warned = False
        #: Of the first frame that was read of the latest file.
        self._start = Stamp()

    def note(self, number: int, place: int, stamp: Stamp) -> None:
        """`place` is the frame's in its own file."""
        last, self._last = self._last, (number, place, stamp)
        start = self._start
        if last is None or number - place != last[0] - last[1]:
            self._start = stamp
        if last is None or number <= last[0] or self._has_warned:
            return
        # Many files give all their frames one time, but a restart begins with the last one's.
        is_restart = place == 0 and last[1] > 0
        for before, now, form in zip(last[2], stamp, ("{:.10g} ps", "step {}"), strict=True):
            if before is None or now is None:
                continue
            if now < before or (now == before and is_restart):
                self._has_warned = True
                advice = "if a restart repeats part of the run, --drop-overlap keeps the later copy"
                if self._start is stamp and _is_before(stamp, start):
                    advice = "the files seem to be out of order; list them in the order of time"
                warn(
                    f"time does not advance from frame {last[0]} ({form.format(before)}) to frame "
                    f"{number} ({form.format(now)}); {advice}"
                )
            return
