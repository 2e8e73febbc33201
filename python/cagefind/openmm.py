"""cagefind as a reporter of OpenMM. Importing this module imports OpenMM."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any

from openmm import unit

from cagefind._base import checks
from cagefind._base.errors import CagefindError
from cagefind._measures.keys import number_at, resolve_key
from cagefind._run.monitor import Monitor
from cagefind._run.results import Results
from cagefind._run.signatures import defaults_of, taking

__all__ = ["CageReporter", "LimitReached"]


class LimitReached(Exception):
    """Ends `Simulation.step` when a quantity has passed a `CageReporter`'s limit.

    Attributes
    ----------
    key : str
        The quantity.
    record : dict
        The record of the frame in which it passed.
    """

    def __init__(self, key: str, record: dict[str, Any]) -> None:
        super().__init__(key, record)
        self.key, self.record = key, record

    def __str__(self) -> str:
        return f"{self.key} is {number_at(self.record, self.key):g} at {self.record['time']:g} ps"


class CageReporter:
    """Analyses a `Simulation` every so many steps. Append it to `simulation.reporters`.

    Parameters
    ----------
    interval : int
        The steps from one frame to the next.
    measures, output, **options
        As for `cagefind.Monitor`. The topology is the simulation's, unless one is among them.
    stop_above, stop_below : dict of str to float, optional
        Limits by a record's keys, with dots: `{"clusters.largest": 50}`. When a quantity is above,
        or below, its limit, the folder is closed and `LimitReached` is raised.

    Attributes
    ----------
    record : dict or None
        The latest frame's record.

    Examples
    --------
    >>> from cagefind.openmm import CageReporter
    >>> reporter = CageReporter(500, ["clusters"], stop_above={"clusters.largest": 50})
    >>> reporter.record is None
    True
    """

    @taking({"topology": None} | defaults_of(Monitor))
    def __init__(
        self,
        interval: int,
        measures: str | Iterable[str] = (),
        output: str | os.PathLike[str] | None = None,
        *,
        stop_above: Mapping[str, float] | None = None,
        stop_below: Mapping[str, float] | None = None,
        **options: Any,
    ) -> None:
        self._interval = checks.whole_number(interval, "interval", 1)
        self._limits = [
            (key, sign, checks.number(limit, f"the limit of {key}"))
            for sign, limits in ((1, stop_above), (-1, stop_below))
            for key, limit in (limits or {}).items()
        ]
        for key, _, _ in self._limits:
            resolve_key(key)
        options = {
            name: value
            for name, value in options.items()
            if name != "topology" or value is not None
        }
        self._arguments = {"measures": measures, "output": output, **options}
        self._monitor: Monitor | None = None
        self.record: dict[str, Any] | None = None

    def _monitor_of(self, simulation: Any) -> Monitor:
        if self._monitor is None:
            self._monitor = Monitor(**{"topology": simulation.topology} | self._arguments)
        return self._monitor

    @property
    def results(self) -> Results:
        """The `Results` of the frames so far."""
        if self._monitor is None:
            raise CagefindError("the reporter has had no frame yet")
        return self._monitor.results

    def describeNextReport(self, simulation: Any) -> tuple[Any, ...]:
        """For OpenMM: the steps until the next frame, which needs positions alone, unwrapped."""
        self._monitor_of(simulation)  # so that a wrong argument shows before the first step
        steps = self._interval - simulation.currentStep % self._interval
        return steps, True, False, False, False, False

    def report(self, simulation: Any, state: Any) -> None:
        """For OpenMM: analyses a `State`."""
        is_periodic = simulation.system.usesPeriodicBoundaryConditions()
        record = self.record = self._monitor_of(simulation)(
            state.getPositions(asNumpy=True),
            state.getPeriodicBoxVectors(asNumpy=True) if is_periodic else None,
            time=state.getTime().value_in_unit(unit.picosecond),
            step=simulation.currentStep,
        )
        for key, sign, limit in self._limits:
            value = number_at(record, key)
            if value is not None and sign * value > sign * limit:
                self.close()
                raise LimitReached(key, record)

    def close(self) -> None:
        """Writes the folder's tables and frees it."""
        if self._monitor is not None:
            self._monitor.close()
