"""Graphs that are averaged: over neighbouring frames, or over replicas."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from typing import Any

import numpy as np

from cagefind._base.errors import CagefindError
from cagefind._base.noise import students_t
from cagefind._base.type_names import typeset
from cagefind._measures.charts import Chart, Graph, Series


def with_running_mean(chart: Chart, width: int) -> Chart:
    """A graph with the mean of so many points about each; any other chart as it is."""
    if width < 2 or not isinstance(chart, Graph) or chart.is_scatter:
        return chart

    def averaged(line: list[Any]) -> Any:
        values = np.array(line, float)
        kernel = np.ones(min(width, len(values)))
        sums, counts = (
            np.convolve(x, kernel, "same") for x in (np.nan_to_num(values), ~np.isnan(values))
        )
        return np.where(np.isnan(values), np.nan, sums / np.maximum(counts, 1)).tolist()

    return chart._replace(lines={name: averaged(line) for name, line in chart.lines.items()})


def mean_of_runs(
    runs: Sequence[tuple[Series, dict[str, Chart]]],
) -> tuple[Series, dict[str, Chart], dict[tuple[str, str], Any]]:
    """The mean graphs where all the runs reach, and half the width of each line's 95% interval."""
    axes = [np.array(series.x, float) for series, _ in runs]
    if len({series.x_title for series, _ in runs}) > 1:
        raise CagefindError(
            "the runs have unlike axes; give each its times, with --dt or --timestep"
        )
    x = axes[0][(axes[0] >= max(map(np.min, axes))) & (axes[0] <= min(map(np.max, axes)))]
    if len(x) < 2:
        raise CagefindError("the runs share no stretch of time, so they have no mean")
    shared, charts, bands = copy(runs[0][0]), dict[str, Chart](), {}
    shared.x = x.tolist()
    for name, first in runs[0][1].items():
        if not isinstance(first, Graph) or first.is_scatter:
            continue
        lines = {}
        # A run in which a count is always 0 may lack its line.
        absent = 0 if first.y_title.startswith("Number") else np.nan
        for key in first.lines:
            own = (
                getattr(each.get(name), "lines", {}).get(key, [absent] * len(s.x))
                for s, each in runs
            )
            rows = np.ma.masked_invalid(
                [
                    np.interp(x, np.sort(at), np.array(y, float)[at.argsort()])
                    for at, y in zip(axes, own, strict=True)
                ]
            )
            counts = rows.count(axis=0)
            errors = rows.std(axis=0, ddof=1) / np.sqrt(np.maximum(counts, 1))
            lines[key] = rows.mean(axis=0).filled(np.nan).tolist()
            bands[name, typeset(key)] = (errors * students_t(np.maximum(counts - 1, 1))).filled(
                np.nan
            )
        charts[name] = first._replace(lines=lines, marks={})
    return shared, charts, bands
