"""A fit in words and figures: for the terminal, and kept in its folders for their reports."""

from __future__ import annotations

import json
import os
from typing import Any, NamedTuple

import numpy as np

from cagefind._base.arrays import Floats
from cagefind._base.errors import CagefindError, warn
from cagefind._measures.charts import Curves
from cagefind._rates.growth import Growth, extent_of, is_radial
from cagefind._rates.nucleation import NucleationFit
from cagefind._rates.runs import RunSeries
from cagefind._rates.seeding import Seeding
from cagefind._run.series import FITS
from cagefind._run.store import read_run

# Of a curve that is kept, since a fit may be kept in a hundred folders.
_MOST_POINTS = 400
# The title and the caption of each chart. A folder keeps a chart under its title.
_CHARTS = {
    "growth_rate": (
        "Fit of the slab's thickness",
        "The slope of the line is the speed of a front times the number of fronts.",
    ),
    "radius_fit": (
        "Fit of the particle's radius",
        "The slope of the line is the speed of its surface.",
    ),
    "speeds": (
        "Speed against temperature",
        "The speed of each run. Where it is zero, the three phases coexist.",
    ),
    "committor": (
        "Committor of the seeds",
        "The share of the nuclei of each size that go on to grow. At the critical size it is ½.",
    ),
    "nucleation_rate": (
        "Survival of the replicas",
        "The runs that have yet to nucleate, and the exponential decay that gives the rate.",
    ),
    "first_passage": (
        "Mean first-passage time",
        "When the nucleus first reaches each size. The steepest point is the critical size.",
    ),
}


class FitSummary(NamedTuple):
    title: str
    #: Each quantity's name, and its value with unit and interval.
    lines: list[tuple[str, str]]
    notes: list[str]
    charts: list[Curves]

    def text(self) -> str:
        width = max((len(name) for name, _ in self.lines), default=0) + 2
        lines = [f"{name:{width}}{value}" for name, value in self.lines]
        return "\n".join([*lines, *(f"note: {note}" for note in self.notes)])


def _chart(name: str, x_title: str, y_title: str, curves: Any) -> Curves:
    dots = tuple(curves) if name in ("speeds", "committor") else ()
    return Curves(name, *_CHARTS[name], x_title, y_title, curves, dots=dots)


def _spell(value: float | None, unit: str = "", interval: Any = None) -> str:
    text = "-" if value is None else f"{value:.4g} {unit}".rstrip()
    if interval is None:
        return text
    low, high = interval
    if value is None:
        bound = f"over {low:.3g}" if high is None else f"under {high:.3g}"
        return f"{bound} {unit} (95%)"
    return f"{text} (95%: {low:.3g} to {high:.3g})"


def of_growth(growth: Growth, runs: list[RunSeries]) -> FitSummary:
    lines = []
    for run, each in zip(runs, growth.runs, strict=False):
        at = "" if each.temperature is None else f" at {each.temperature:g} K"
        lines.append((f"{run.name}{at}", _spell(each.speed, "Å/ns", each.interval)))
    if growth.three_phase_temperature:
        sides = zip(("above", "below"), growth.three_phase_temperature, strict=True)
        known = " and ".join(f"{side} {end:g} K" for side, end in sides if end is not None)
        lines.append(("three-phase temperature", known or "-"))
        if growth.coexistence_temperature is not None:
            ends = "{:.5g} to {:.5g}".format(*growth.coexistence_interval or ())
            lines.append(
                ("zero of the speed", f"{growth.coexistence_temperature:.5g} K (95%: {ends})")
            )
    else:
        lines.append(("speed of a front", _spell(growth.speed, "Å/ns", growth.interval)))
        lines.append(
            ("solid waters", _spell(growth.waters_per_ns, "per ns", growth.waters_interval))
        )
    faces = zip(
        ("lower", "upper"), growth.face_speeds or (), growth.face_intervals or (), strict=False
    )
    lines += [(f"{side} face", _spell(speed, "Å/ns", interval)) for side, speed, interval in faces]
    if growth.window:
        lines += [
            ("window", "{:g} to {:g} ps".format(*growth.window)),
            ("fronts", f"{growth.fronts}"),
        ]
    charts = []
    if points := [
        (x.temperature, x.speed)
        for x in growth.runs
        if growth.three_phase_temperature and x.speed is not None
    ]:
        curves = {"runs": tuple(np.array(points).T)}
        if growth.coexistence_temperature is not None:
            curves["zero"] = np.array([growth.coexistence_temperature]), np.zeros(1)
        charts.append(_chart("speeds", "Temperature (K)", "Speed (Å/ns)", curves))
    return FitSummary("Growth and melting", lines, growth.notes, charts)


def growth_chart(growth: Growth, run: RunSeries) -> Curves:
    """`growth` is the fit of that run alone."""
    stride, thickness = -(-len(run.times) // _MOST_POINTS), extent_of(run)
    name, quantity = ("radius_fit", "radius") if is_radial(run) else ("growth_rate", "thickness")
    curves = {quantity: (run.times[::stride], thickness[::stride].round(3))}
    if growth.speed is not None and growth.window and growth.fronts:
        ends = np.array(growth.window)
        rows = (run.times >= ends[0]) & (run.times <= ends[1])
        slope = growth.speed * growth.fronts / 1000
        curves["fit"] = ends, np.nanmean(thickness[rows]) + slope * (ends - run.times[rows].mean())
    return _chart(name, "Time (ps)", f"{quantity.title()} (Å)", curves)


def of_nucleation(fit: NucleationFit) -> FitSummary:
    result, passages, barrier = fit
    rate = "per nm³ and ns"
    lines = [
        ("nucleated", f"{result.nucleated} of {result.runs} runs"),
        ("threshold", f"{result.threshold:g} of {result.size}"),
        ("volume", _spell(result.volume / 1000, "nm³")),
        ("rate", _spell(result.rate, rate, result.interval)),
        ("induction time", _spell(result.induction_time, "ps", result.induction_interval)),
        ("critical size", _spell(result.critical_size, "", result.critical_interval)),
        ("Zeldovich factor", _spell(result.zeldovich, "", result.zeldovich_interval)),
        (
            "rate by first passage",
            _spell(result.first_passage_rate, rate, result.first_passage_interval),
        ),
    ]
    order = np.argsort(passages.times[:, -1], kind="stable")
    times, reached = passages.times[order, -1], passages.reached[order, -1]
    left = np.cumprod(1 - reached / np.arange(len(times), 0, -1))  # Kaplan and Meier's estimate
    survival = {"runs": (np.append(0, times.repeat(2)), np.append([1.0, 1.0], left.repeat(2)[:-1]))}
    if result.induction_time:
        grid = np.linspace(0, times[-1], 60)
        survival["fit"] = grid, np.exp(-grid / result.induction_time).round(5)
    means = {"runs": (passages.sizes, passages.means(np.ones(len(times))).round(3))}
    if barrier is not None:
        means["fit"] = passages.sizes, barrier.curve(passages.sizes).round(3)
    charts = [
        _chart("nucleation_rate", "Time (ps)", "Fraction not yet nucleated", survival),
        _chart("first_passage", result.size, "Time (ps)", means),
    ]
    return FitSummary("Nucleation", lines, result.notes, charts)


def of_seeding(fit: Seeding) -> FitSummary:
    lines = [
        ("seeds", f"{fit.grown} of {fit.runs} grow, and {fit.dissolved} dissolve"),
        ("critical size", _spell(fit.critical_size, f"of {fit.size}", fit.interval)),
        ("attachment rate", _spell(fit.attachment_rate, "per ns", fit.attachment_interval)),
    ]
    if fit.barrier is not None:
        lines += [
            ("barrier", _spell(fit.barrier, "kT", fit.barrier_interval)),
            ("Zeldovich factor", _spell(fit.zeldovich)),
            ("rate", _spell(fit.rate, "per nm³ and ns", fit.rate_interval)),
            (
                "interfacial energy",
                _spell(fit.interfacial_energy, "mJ/m²", fit.interfacial_interval),
            ),
        ]
    curves = {"runs": (np.array([*fit.committor]), np.array([*fit.committor.values()]).round(4))}
    if fit.critical_size is not None:
        curves["critical size"] = np.array([fit.critical_size]), np.array([0.5])
    return FitSummary(
        "Seeding", lines, fit.notes, [_chart("committor", fit.size, "Chance to grow", curves)]
    )


def keep(summaries: dict[str, FitSummary], kind: str) -> None:
    """Stores a fit in each of its folders, with how many frames all of those had."""
    frames = {os.path.abspath(folder): _count_frames(folder) for folder in summaries}
    for folder, summary in summaries.items():
        _keep(summary, kind, folder, frames)


def _keep(summary: FitSummary, kind: str, folder: str, frames: dict[str, int | None]) -> None:
    charts = [(each.title, each.x_title, each.y_title, each.curves) for each in summary.charts]
    text = json.dumps(
        [*summary[:-1], charts, frames],
        default=lambda array: [x if x == x else None for x in array.tolist()],
    )
    try:
        with open(os.path.join(folder, FITS[kind]), "w", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        warn(f"a fit cannot be kept in its folder for the report: {error.strerror}")


def _count_frames(folder: str) -> int | None:
    try:
        return int(read_run(folder)["frames"])
    except CagefindError:
        return None


def kept_in(folder: str) -> list[FitSummary]:
    found = []
    for path in filter(os.path.isfile, (os.path.join(folder, name) for name in FITS.values())):
        try:
            with open(path, encoding="utf-8") as file:
                title, lines, notes, charts, *fitted = json.load(file)
            # A folder that has been moved away may be as it was.
            if any(
                _count_frames(each) not in (None, count)
                for x in fitted
                for each, count in x.items()
            ):
                warn(f"{path} is left out, since one of its runs has changed; fit the runs again")
                continue
            names = {title: name for name, (title, _) in _CHARTS.items()}
            curves = [
                _chart(names[a], str(b), str(c), _as_curves(each)) for a, b, c, each in charts
            ]
            found.append(FitSummary(title, [(a, b) for a, b in lines], list(notes), curves))
        except (OSError, ValueError, TypeError, AttributeError, KeyError):
            warn(f"{path} is damaged, and is left out; fit the runs again")
    return found


def _as_curves(stored: Any) -> dict[str, tuple[Floats, Floats]]:
    return {name: (np.array(x, float), np.array(y, float)) for name, (x, y) in stored.items()}
