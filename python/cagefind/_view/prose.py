"""The words of the report: its title, the findings, and the settings that had an effect."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

from cagefind._measures.options import OPTIONS
from cagefind._run.store import Store
from cagefind._search.methods import METHODS
from cagefind._view.catalogue import Catalogue

# What these are when they are not given.
_USUAL = {"start": 0, "step": 1, "keep_every": 1}


def title_of(store: Store) -> str:
    """The name of the input."""
    given = store.run.get("input", {})
    files = given.get("files") or [given.get("topology") or store.folder or "Frames in memory"]
    names = [os.path.basename(os.path.abspath(str(name))) for name in files]
    return " and ".join(names) if len(names) < 3 else f"{names[0]} and {len(names) - 1} more files"


def findings_of(store: Store, catalogue: Catalogue) -> list[str]:
    series, count = catalogue.series, len(store)
    span = f", from {series.x[0]:g} to {series.x[-1]:g} ps" if series.x_key == "time" else ""
    state = "" if store.run["complete"] else " The run is unfinished."
    found = [f"{count:,} frames{span}.{state}" if count > 1 else f"One frame.{state}"]
    found += [
        text for each in catalogue.measures if each.findings for text in each.findings(series)
    ]
    for fit in catalogue.fits:
        rates = ("speed of a front", "rate", "three-phase temperature")
        found += [
            f"{fit.title}: the {name} is {value}."
            for name, value in fit.lines
            if name in rates and value != "-"
        ]
    return found


def settings_used(run: Mapping[str, Any]) -> dict[str, str]:
    """Without those of other methods and measures, and those that were left empty."""
    settings = run["settings"]
    own = METHODS[settings["method"]].options if settings["method"] in METHODS else ()
    unused = {name for method in METHODS.values() for name in method.options} - {*own}
    for measure, options in OPTIONS.items():
        for option in options:
            lacks_other = option.needs is not None and settings.get(option.needs) is None
            if lacks_other or measure not in settings["measures"]:
                unused.add(option.name)
    if "by distance alone" in str((run.get("found") or {}).get("bonds")):
        unused.add("angle")
    return {
        name: ("-" if name == "rings" else ", ").join(map(str, value))
        if isinstance(value, list)
        else str(value)
        for name, value in (run.get("input", {}) | settings).items()
        if name not in unused
        and value not in (None, [], _USUAL.get(name))
        and (value is not False or name == "cages")
    }
