"""One self-contained HTML page about a run."""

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
from cagefind._measures.charts import MOST_TYPES, Graph, Heatmap, Series
from cagefind._run.folder import is_report
from cagefind._run.results import Results, as_store
from cagefind._run.review import review_of
from cagefind._run.store import Store
from cagefind._search.cages import selection_of
from cagefind._search.methods import METHODS
from cagefind._view.catalogue import Catalogue, time_unit
from cagefind._view.figures import as_figure
from cagefind._view.placing import placed
from cagefind._view.prose import findings_of, settings_used, title_of
from cagefind._view.scene import STYLES, central, layout_for, packed_scene

# A vertex takes about 25 bytes, plotly 5 MB and the graphs up to 5, so the page stays under 20 MB.
_MOST_VERTICES, _MAX_PER_SCENE, _MOST_SCENES = 340_000, 70_000, 40


def write_report(
    folder: str | os.PathLike[str] | Results, output: str | os.PathLike[str] | None = None
) -> str:
    """Writes one HTML page with a run's findings, its cages in 3D and its figures.

    The page opens offline. Writing it needs the extra `report`.

    Parameters
    ----------
    folder : path or Results
        A results folder, or results. Only those that are in a folder have cages to show.
    output : path, optional
        By default report.html in the folder, or without one in the working directory. Only an
        earlier report is replaced.

    Returns
    -------
    str
        The path of the page.

    Examples
    --------
    >>> import cagefind
    >>> results = cagefind.analyze("examples/sI.cif", "guests", "crystal", overwrite=True)
    >>> cagefind.write_report(results)
    'crystal/report.html'
    """
    store = as_store(folder)
    path = checks.path(output or os.path.join(store.folder or "", "report.html"), "output")
    page = _page(store)
    try:
        if os.path.lexists(path) and not is_report(path):
            raise CagefindError(f"{path} exists and is no cagefind report; choose another with -o")
        with open(path, "w", encoding="utf-8", errors="replace") as file:
            file.write(page)
    except OSError as error:
        raise CagefindError(f"cannot write {path}: {error.strerror}") from None
    return path


def _page(store: Store) -> str:
    jinja, plotly = need("jinja2", "report"), need("plotly.offline", "report")
    catalogue, run, method = Catalogue(store), store.run, store.run["settings"]["method"]
    series, measures, charts = catalogue.series, catalogue.measures, catalogue.charts().values()
    scenes, layout, thinned = _scenes(store, series)
    if series.stride > 1:
        thinned.append(f"The graphs show one frame in {series.stride}; the tables have them all.")
    if len(series.all_types) > MOST_TYPES:
        thinned.append(
            f"The {MOST_TYPES} commonest of {len(series.all_types)} types are shown by name."
        )
    figures = []
    for chart in charts:
        is_timed = isinstance(chart, Graph) or (
            isinstance(chart, Heatmap) and chart.x_title == series.x_title
        )
        figures.append(as_figure(chart, series) | {"is_timed": is_timed})
    data = {"figures": figures, "scenes": scenes, "layout": layout, "styles": STYLES}

    papers = [METHODS[method].paper] if method in METHODS else []
    papers += [paper for measure in measures for paper in measure.papers]
    notes = review_of(store).notes()
    warnings = [*run.get("warnings", ()), *(note.text for note in notes if note.is_warning)]
    if series.x_key != "time" and None not in series.get("time"):
        warnings.append(
            "the time does not run one way, so frames may be repeated; see --drop-overlap"
        )
    files = resources.files("cagefind._view")
    page: str = (
        jinja.Environment(autoescape=True)
        .from_string(files.joinpath("report.html").read_text(encoding="utf-8"))
        .render(
            version=__version__,
            title=title_of(store),
            findings=findings_of(store, catalogue),
            warnings=list(dict.fromkeys(map(str, warnings))),
            notes=[note.text for note in notes if not note.is_warning]
            + [note for fit in catalogue.fits for note in fit.notes],
            found=run.get("found") or {},
            charts=charts,
            fits=catalogue.fits,
            scenes=len(scenes),
            thinned=thinned,
            settings=settings_used(run),
            units={
                key: unit for each in measures for key, unit in each.record_keys.items() if unit
            },
            papers=list(dict.fromkeys(papers)),
            plotly=plotly.get_plotlyjs(),
            script=files.joinpath("report.js").read_text(encoding="utf-8"),
            # With no "<" left, nothing in the data can end its script element.
            data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        )
    )
    return page


def _scenes(store: Store, series: Series) -> tuple[list[dict[str, Any]], Any, list[str]]:
    """The frames of the 3D view, its layout, and what was left out of it."""
    kept = store.kept()
    if not kept:
        return [], {}, ["These results hold no cages, only their numbers, so there is no 3D view."]
    samples = (store.cages(place) for place in sorted({kept[0], kept[len(kept) // 2], kept[-1]}))
    vertices = max(len(selection_of(cages).table.listing.waters) for cages in samples)
    room = _MOST_VERTICES // max(int(1.2 * min(vertices, _MAX_PER_SCENE)), 1)
    count = min(len(kept), _MOST_SCENES, room)
    scenes, is_cropped = [], False
    for i in np.linspace(len(kept) - 1, 0, count).round().astype(int)[::-1].tolist():
        cages = placed(selection_of(store.cages(kept[i])))
        shown = central(cages, min(_MOST_VERTICES // count, _MAX_PER_SCENE))
        time = "" if cages.frame.time is None else f", {cages.frame.time:g} ps"
        part = f"{len(shown):,} of " if len(shown) < len(cages) else ""
        is_cropped |= bool(part)
        caption = f"Frame {cages.frame.index}{time}: {part}{len(cages):,} cages"
        x = store.record(kept[i]).get(series.x_key)
        x = x and x / time_unit(series.x_title, series.x)[1]
        scenes.append(packed_scene(shown, series.types, not part) | {"caption": caption, "x": x})
    notes = []
    if count < len(store):
        notes.append(f"The 3D view shows {count} of {len(store):,} frames.")
    if is_cropped:
        notes.append("Where cages are too many, the 3D view shows those in the middle.")
    return scenes, layout_for(cages), notes
