"""One self-contained HTML page about a results folder."""

from __future__ import annotations

import json
import os
from importlib import resources
from typing import Any

import numpy as np

from cagefind import __version__
from cagefind._base import checks
from cagefind._base.errors import CagefindError
from cagefind._base.extras import need
from cagefind._base.type_names import typeset
from cagefind._measures.charts import MOST_TYPES
from cagefind._measures.measure import Measure
from cagefind._measures.table import measures_of
from cagefind._rates.summaries import kept_in
from cagefind._run.folder import is_report
from cagefind._run.review import notes_on
from cagefind._run.store import FolderStore
from cagefind._run.tables import series_of
from cagefind._search.cages import selection_of
from cagefind._search.methods import METHODS
from cagefind._view.figures import as_figure
from cagefind._view.scene import GUEST_STYLE, LAYOUT, central, packed_scene

# A vertex takes about 35 bytes and plotly 5 MB, so the page stays under 20 MB.
_MOST_VERTICES, _MOST_IN_A_SCENE, _MOST_SCENES = 280_000, 70_000, 40


def write_report(
    folder: str | os.PathLike[str], output: str | os.PathLike[str] | None = None
) -> str:
    """Writes the report of a results folder, by default as its report.html. Returns the path."""
    store = FolderStore(os.fsdecode(folder), checks.thread_count(None))
    path = os.fsdecode(output or os.path.join(folder, "report.html"))
    if len(store) == 0:
        raise CagefindError(f"{os.fsdecode(folder)} has no frames yet")
    page = _page(store, os.path.basename(os.path.abspath(folder)))
    try:
        if os.path.lexists(path) and not is_report(path):
            raise CagefindError(f"{path} exists and is no cagefind report; choose another with -o")
        with open(path, "w", encoding="utf-8", errors="replace") as file:
            file.write(page)
    except OSError as error:
        raise CagefindError(f"cannot write {path}: {error.strerror}") from None
    return path


def _page(store: FolderStore, title: str) -> str:
    jinja, plotly = need("jinja2", "report"), need("plotly.offline", "report")
    series, run, settings = series_of(store), store.run, store.run["settings"]
    measures = measures_of(settings)
    charts = [chart for each in measures if each.figures for chart in each.figures(series)]
    fits = kept_in(store.path)
    charts[1:1] = [chart for fit in fits for chart in fit.charts]
    scenes, thinned = _scenes(store, series.types)
    if series.stride > 1:
        thinned.append(f"The graphs show one frame in {series.stride}; the tables have them all.")
    if len(series.all_types) > MOST_TYPES:
        thinned.append(
            f"The {MOST_TYPES} commonest of {len(series.all_types)} types are shown by name."
        )
    data = {
        "figures": [as_figure(chart, series) for chart in charts],
        "scenes": scenes,
        "layout": LAYOUT,
        "guests": GUEST_STYLE,
    }

    papers = [METHODS[settings["method"]].paper] if settings["method"] in METHODS else []
    papers += [paper for measure in measures for paper in measure.papers]
    template = resources.files("cagefind._view").joinpath("report.html").read_text(encoding="utf-8")
    page: str = (
        jinja.Environment(autoescape=True)
        .from_string(template)
        .render(
            version=__version__,
            title=title,
            frames=len(store),
            complete=run["complete"],
            found=run["found"] or {},
            means={typeset(name): mean for name, mean in list(series.means.items())[:4]},
            titles=[chart.title for chart in charts],
            fits=fits,
            notes=notes_on(store),
            scenes=len(scenes),
            thinned=thinned,
            settings={
                name: _spell(value)
                for name, value in (run["input"] | settings).items()
                if value not in (None, [])
            },
            units=_units(measures),
            papers=list(dict.fromkeys(papers)),
            plotly=plotly.get_plotlyjs(),
            # With no "<" left, nothing in the data can end its script element.
            data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        )
    )
    return page


def _spell(value: Any) -> str:
    return ", ".join(map(str, value)) if isinstance(value, list) else str(value)


def _units(measures: list[Measure]) -> dict[str, str]:
    return {key: unit for measure in measures for key, unit in measure.keys.items() if unit}


def _scenes(store: FolderStore, types: list[str]) -> tuple[list[dict[str, Any]], list[str]]:
    """The frames of the 3D view, and what was left out of it."""
    kept = store.kept()
    if not kept:
        return [], ["The folder holds counts but no cages, so there is no 3D view."]
    samples = (store.cages(place) for place in sorted({kept[0], kept[len(kept) // 2], kept[-1]}))
    vertices = max(len(selection_of(cages).table.listing.waters) for cages in samples)
    room = _MOST_VERTICES // max(int(1.2 * min(vertices, _MOST_IN_A_SCENE)), 1)
    count = min(len(kept), _MOST_SCENES, room)
    scenes, is_cropped = [], False
    for i in np.linspace(len(kept) - 1, 0, count).round().astype(int)[::-1].tolist():
        cages = selection_of(store.cages(kept[i]))
        shown = central(cages, min(_MOST_VERTICES // count, _MOST_IN_A_SCENE))
        time = "" if cages.frame.time is None else f", {cages.frame.time:g} ps"
        part = f"{len(shown):,} of " if len(shown) < len(cages) else ""
        is_cropped |= bool(part)
        caption = f"Frame {cages.frame.index}{time}: {part}{len(cages):,} cages"
        scenes.append(packed_scene(shown, types) | {"caption": caption})
    notes = []
    if count < len(store):
        notes.append(f"The 3D view shows {count} of {len(store):,} frames.")
    if is_cropped:
        notes.append("Where cages are too many, the 3D view shows those in the middle.")
    return scenes, notes
