"""The series that a fit is given: of results, of folders, or plain arrays."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from cagefind._base import checks
from cagefind._base.arrays import Arrays, Floats
from cagefind._base.errors import CagefindError
from cagefind._input.timing import Timing
from cagefind._measures.keys import resolve_key, zero_within
from cagefind._run.results import Results, store_of
from cagefind._run.series import read_series, read_series_of_folder
from cagefind._run.store import FolderStore, read_run
from cagefind._search.methods import same_cages
from cagefind._search.settings import flag_of

# The settings that change no size and no thickness.
_UNIMPORTANT = {"block_size", "keep_every", "max_memory", "measures", "gap", "bins", "gas_link"}
# What an option is when it is not given.
_UNSET: tuple[Any, ...] = (None, [], False, "cages")


class RunSeries(NamedTuple):
    name: str
    #: In picoseconds, ascending.
    times: Floats
    #: By key; NaN where a frame has none. Plain arrays have only the first key that was asked for.
    columns: Arrays
    #: None for plain arrays.
    settings: Mapping[str, Any] | None = None


def read_runs(
    runs: Any, keys: list[str], dt: float | None, timestep: float | None
) -> list[RunSeries]:
    """`runs` is one run or several. Those with unlike settings are refused."""
    timing = Timing.checked(dt=dt, timestep=timestep)
    if not isinstance(runs, Results | str | os.PathLike | Iterable):
        raise CagefindError(f"expected Results, folders or pairs, not {type(runs).__name__}")
    given: list[Any] = [runs] if isinstance(runs, Results | str | os.PathLike) else list(runs)
    if not given:
        raise CagefindError("there are no runs")
    if len(given) == 2 and all(_is_array(each) and np.isscalar(each[0]) for each in given):
        given = [given]
    _check_distinct(given)
    found = [_read(run, f"run {i}", keys, timing) for i, run in enumerate(given)]
    _check_alike([run for run in found if run.settings is not None])
    return found


def _check_distinct(runs: list[Any]) -> None:
    """A run that is given twice would pass for two that agree."""
    names: dict[Any, str] = {}
    for number, run in enumerate(runs):
        store = store_of(run) if isinstance(run, Results) else None
        path = store.path if isinstance(store, FolderStore) else run
        if isinstance(path, str | os.PathLike):
            name, key = os.fsdecode(path), os.path.realpath(path)
        elif store is not None:
            name, key = f"run {number}", str(id(store))
        else:
            continue
        if key in names:
            raise CagefindError(f"{names[key]} and {name} are the same run; give each replica once")
        names[key] = name


def _is_array(value: Any) -> bool:
    return isinstance(value, list | tuple | range | np.ndarray) and len(value) > 0


def _read(run: Any, name: str, keys: list[str], timing: Timing) -> RunSeries:
    wanted = [*keys, "time", "step", "frame"]
    if isinstance(run, Results):
        store = store_of(run)
        name = store.path if isinstance(store, FolderStore) else name
        columns, settings = read_series(store, wanted), run.settings
    elif isinstance(run, str | os.PathLike):
        name = os.fsdecode(run)
        described = read_run(name)
        columns, settings = read_series_of_folder(name, described, wanted), described["settings"]
    else:
        return _from_pair(run, name, keys[0])
    times, dt, timestep = columns["time"], timing.dt, timing.timestep
    if dt is not None or timestep is not None:
        times = columns["frame"] * dt if dt else columns["step"] * (timestep or 0) / 1000
    if np.isnan(times).any():
        raise CagefindError(
            f"{name} has no {'steps' if timestep else 'times'}, and a rate needs times; give the "
            "time between the trajectory's frames with --dt, or that of a step with --timestep"
        )
    return RunSeries(name, _ascending(times, name), columns, settings)


def _from_pair(pair: Any, name: str, key: str) -> RunSeries:
    if not _is_array(pair) or len(pair) != 2:
        raise CagefindError(f"{name} is no Results, folder or pair of times and values")
    try:
        times, values = (np.array(each, float) for each in pair)
    except (TypeError, ValueError):
        raise CagefindError(f"the times and values of {name} must be numbers") from None
    if not (np.isfinite(times).all() and np.isfinite(values).all()):
        raise CagefindError(f"the times and values of {name} must be finite")
    if times.ndim != 1 or times.shape != values.shape:
        raise CagefindError(f"{name} must have one value for each of its times")
    return RunSeries(name, _ascending(times, name), {key: values})


def sizes_of(run: RunSeries, size: str) -> Floats:
    """A run's size of nucleus, which is 0 in a frame that has none."""
    values = run.columns[size]
    if run.settings is not None and np.isnan(values).all():
        within = zero_within(resolve_key(size))
        if within and within[0] in ("counts", *run.settings["measures"]):
            return np.zeros(len(values))
        raise CagefindError(
            f"{run.name} has no {size}; sizes are such as clusters.largest, order.mcg and "
            "solid.largest, from a run with that --measure"
        )
    return np.nan_to_num(values)


def size_key(size: object) -> str:
    if not isinstance(size, str):
        raise CagefindError(
            f"size must be a key such as 'clusters.largest', not {checks.spell(size)}"
        )
    with suppress(CagefindError):  # plain pairs may call it anything
        return resolve_key(size)
    return size


def _ascending(times: Floats, name: str) -> Floats:
    if len(times) == 0:
        raise CagefindError(f"{name} has no frames")
    if (backwards := np.diff(times) <= 0).any():
        place = backwards.argmax()
        raise CagefindError(
            f"in {name} the time goes from {times[place]:g} to {times[place + 1]:g} ps; analyse it "
            "with --drop-overlap if a restart repeats frames, or give --dt if it resets the clock"
        )
    return times


def _check_alike(runs: list[RunSeries]) -> None:
    for run in runs[1:]:
        first, other = (dict(each.settings or {}) for each in (runs[0], run))
        for key in sorted((first.keys() | other.keys()) - _UNIMPORTANT):
            a, b = first.get(key), other.get(key)
            is_alike = a == b or (a in _UNSET and b in _UNSET and key != "angle")
            if not (is_alike or (key == "method" and same_cages(str(a), str(b)))):
                raise CagefindError(
                    f"the runs have unlike settings: {flag_of(key)} is {a} in {runs[0].name}, "
                    f"and {b} in {run.name}"
                )
